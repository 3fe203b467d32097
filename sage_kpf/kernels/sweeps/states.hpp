// The states of a sweep: fields packed into words, each with a count of several limbs.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"
#include "arithmetic/wrapped.hpp"

namespace kpf {

// Each word wraps around by itself, so a key is a linear function of its fields. Only the keys of
// true states need have all their fields in range.
template <std::size_t kWords>
using Key = std::array<Limb, kWords>;

template <std::size_t kWords>
Key<kWords> moved(Key<kWords> key, Int times, const Key<kWords>& direction) {
  for (std::size_t i = 0; i < kWords; ++i) key[i] += static_cast<Limb>(times) * direction[i];
  return key;
}

template <std::size_t kWords>
bool is_same(const Key<kWords>& a, const Key<kWords>& b) {
  Limb difference = 0;
  for (std::size_t i = 0; i < kWords; ++i) difference |= a[i] ^ b[i];
  return difference == 0;
}

template <std::size_t kWords>
Limb hash_of(const Key<kWords>& key) {
  Limb hash = 0;
  for (const Limb word : key) {
    hash = (hash ^ word) * 0x9e3779b97f4a7c15u;
    hash ^= hash >> 32;
  }
  return hash * 0xbf58476d1ce4e5b9u;
}

// Under 64 bits within one word. One without bits is always 0.
struct Field {
  Field() = default;
  Field(Int first_bit, Int bits)
      : word(static_cast<int>(first_bit / 64)),
        shift(static_cast<int>(first_bit % 64)),
        mask((Limb{1} << bits) - 1) {}

  template <std::size_t kWords>
  Int of(const Key<kWords>& key) const {
    return static_cast<Int>(key[kWords == 1 ? 0 : word] >> shift & mask);
  }
  template <std::size_t kWords>
  void add(Key<kWords>& key, Int amount) const {
    key[kWords == 1 ? 0 : word] += mask == 0 ? 0 : static_cast<Limb>(amount) << shift;
  }
  template <std::size_t kWords>
  void clear(Key<kWords>& key) const {
    key[word] &= ~(mask << shift);
  }

  int word = 0, shift = 0;
  Limb mask = 0;
};

inline int bit_length(Limb x) { return x == 0 ? 0 : 64 - __builtin_clzll(x); }

inline int bit_length(const Limb* number, std::size_t limbs) {
  while (limbs > 1 && number[limbs - 1] == 0) --limbs;
  return 64 * static_cast<int>(limbs - 1) + bit_length(number[limbs - 1]);
}

// Rounded down, for a positive divisor, which is mostly 1.
inline Int floor_quotient(Int a, Int divisor) {
  return divisor == 1 ? a : a / divisor - (a % divisor < 0);
}

// A number that is kept elsewhere.
struct Digits {
  const Limb* limbs;
  std::size_t size;
};

// sum += factor * term, modulo the limbs of the sum.
inline void add_multiple(Limb* sum, std::size_t limbs, Digits term, Limb factor) {
  Limb carry = 0;
  std::size_t i = 0;
  for (; i < std::min(limbs, term.size); ++i) {
    const TwoLimbs total = TwoLimbs{term.limbs[i]} * factor + sum[i] + carry;
    sum[i] = static_cast<Limb>(total), carry = static_cast<Limb>(total >> 64);
  }
  for (; i < limbs; ++i) carry = __builtin_add_overflow(sum[i], carry, &sum[i]);
}

inline void add_product(Limb* sum, std::size_t limbs, Digits term, Digits factor) {
  for (std::size_t i = 0; i < std::min(limbs, factor.size); ++i) {
    if (factor.limbs[i] != 0) add_multiple(sum + i, limbs - i, term, factor.limbs[i]);
  }
}

// The positions on a line to which a state moves. The choice that leads to one is that less `base`.
struct Span {
  std::uint16_t from, to;
  std::int32_t base;
};

// The binomial coefficients with n and k up to some bounds.
class Binomials {
 public:
  Binomials(int most_n, int most_k, Control& control)
      : width_(std::min(most_n, most_k) + 1),
        limbs_(limbs_for(std::min(most_n, (width_ - 1) * bit_length(most_n)))) {
    control.require(bytes_ = (most_n + 1.0) * width_ * static_cast<double>(sizeof(Limb) * limbs_));
    entries_ = Wrapped(static_cast<std::size_t>(most_n + 1) * width_, limbs_);
    for (int n = 0; n <= most_n; ++n) {
      control.check();
      *entries_.at(place(n, 0)) = 1;
      for (int k = 1; k < std::min(n + 1, width_); ++k)
        set_to_sum(entries_.at(place(n, k)), at(n - 1, k - 1).limbs, at(n - 1, k).limbs, 1, limbs_);
    }
  }

  Digits at(int n, int k) const { return {entries_.at(place(n, k)), limbs_}; }
  // Of the largest one with this n.
  int bits(int n) const { return bit_length(at(n, std::min(n / 2, width_ - 1)).limbs, limbs_); }
  double bytes() const { return bytes_; }

 private:
  std::size_t place(int n, int k) const { return static_cast<std::size_t>(n) * width_ + k; }

  int width_;
  std::size_t limbs_;
  Wrapped entries_;
  double bytes_ = 0;
};

// A state of the layer before, and where it moves on one line.
struct Link {
  const Limb* state;
  Span span;
};

// The states after one step, in parts. A state is its key and its count, which is not 0. In a layer
// that is kept, the address of the first link of its line follows, and then a word with the number
// of those links and, in its lowest 16 bits, the position.
struct Layer {
  struct Part {
    std::vector<Limb> states;
    std::vector<Link> links;
  };

  Digits count(const Limb* state) const { return {state + words, limbs}; }

  std::size_t step = 0;
  // If there are any, the move from position p down to q has the weight "p choose q", and else 1.
  const Binomials* binomials = nullptr;
  std::size_t words = 0, limbs = 1, stride = 0, size = 0;
  int bits = 1;  // Of the largest count.
  double bytes = 0;
  std::vector<Part> parts;
};

}  // namespace kpf
