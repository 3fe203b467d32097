// Arrays of integers modulo a power of 2^64.
//
// Sums may wrap around or go negative on the way. A number is divided or read only where it is
// known to be natural and to fit, and it is then exact.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace kpf {

using Limb = std::uint64_t;
__extension__ using TwoLimbs = unsigned __int128;

// For numbers below 2^bits.
inline std::size_t limbs_for(double bits) { return static_cast<std::size_t>(bits / 64) + 1; }

// sum = start + factor * term
inline void set_to_sum(Limb* sum, const Limb* start, const Limb* term, Limb factor,
                       std::size_t limbs) {
  Limb carry = 0;
  for (std::size_t i = 0; i < limbs; ++i) {
    const TwoLimbs total = TwoLimbs{term[i]} * factor + start[i] + carry;
    sum[i] = static_cast<Limb>(total);
    carry = static_cast<Limb>(total >> 64);
  }
}

inline void add_times(Limb* sum, const Limb* term, Limb factor, std::size_t limbs) {
  set_to_sum(sum, sum, term, factor, limbs);
}

inline void add_to(Limb* sum, const Limb* term, std::size_t limbs) {
  add_times(sum, term, 1, limbs);
}

inline void subtract_from(Limb* sum, const Limb* term, std::size_t limbs) {
  Limb borrow = 0;
  for (std::size_t i = 0; i < limbs; ++i) {
    const TwoLimbs difference = TwoLimbs{sum[i]} - term[i] - borrow;
    sum[i] = static_cast<Limb>(difference);
    borrow = static_cast<Limb>(difference >> 127);
  }
}

// A remainder would show a fault anywhere before.
inline void divide_exactly(Limb* number, Limb divisor, std::size_t limbs) {
  Limb rest = 0;
  for (std::size_t i = limbs; i-- > 0;) {
    const TwoLimbs part = TwoLimbs{rest} << 64 | number[i];
    number[i] = rest == 0 ? number[i] / divisor : static_cast<Limb>(part / divisor);
    rest = static_cast<Limb>(part) - number[i] * divisor;
  }
  if (rest != 0) throw std::logic_error("a division left a remainder");
}

class Wrapped {
 public:
  Wrapped() = default;
  Wrapped(std::size_t size, std::size_t limbs) : limbs_(limbs), words_(size * limbs) {}

  std::size_t size() const { return words_.size() / limbs_; }
  std::size_t limbs() const { return limbs_; }
  void resize(std::size_t size) { words_.resize(size * limbs_); }

  // The limbs of a number, from the lowest. Those of the next number follow.
  Limb* at(std::size_t i) { return words_.data() + i * limbs_; }
  const Limb* at(std::size_t i) const { return words_.data() + i * limbs_; }

  // In little-endian order.
  std::string bytes(std::size_t i) const {
    std::string result(sizeof(Limb) * limbs_, 0);
    for (std::size_t j = 0; j < result.size(); ++j)
      result[j] = static_cast<char>(at(i)[j / sizeof(Limb)] >> 8 * (j % sizeof(Limb)));
    return result;
  }

 private:
  std::size_t limbs_ = 1;
  std::vector<Limb> words_;
};

}  // namespace kpf
