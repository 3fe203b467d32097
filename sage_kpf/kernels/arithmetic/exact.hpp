// What code that is written once for a number type N needs of it. N is Int, which throws Overflow
// where an entry of a matrix would exceed kEntryBits, or Big.
#pragma once

#include <cstdlib>
#include <numeric>
#include <type_traits>
#include <utility>
#include <vector>

#include "arithmetic/big.hpp"

namespace kpf {

// Entries have to fit a lane as reduced residues, with room to spare.
constexpr int kEntryBits = 45;

template <typename N>
constexpr bool kIsWord = std::is_same_v<N, Int>;

// It holds a sum of products of entries.
template <typename N>
using Product = std::conditional_t<kIsWord<N>, Wide, Big>;

inline Wide product(Int a, Int b) { return Wide{a} * b; }
inline Big product(const Big& a, const Big& b) { return a * b; }

inline double real(Int value) { return static_cast<double>(value); }
inline long double real(const Big& value) { return value.real(); }

// Of a value that is known to fit.
inline Int word(Int value) { return value; }
inline Int word(const Big& value) {
  if (!value.is_word()) throw std::logic_error("an integer does not fit a word");
  return value.word();
}

template <typename N>
N magnitude(const N& value) {
  return sign(value) < 0 ? -value : value;
}

template <typename N>
N common_divisor(N a, N b) {
  while (sign(b) != 0) a = std::exchange(b, a % b);
  return magnitude(a);
}

template <typename N>
N checked(const Big& value, std::size_t bits = kEntryBits) {
  if constexpr (kIsWord<N>) {
    if (value.bits() > bits) overflow();
    return value.word();
  } else {
    return value;
  }
}

// Division by one positive number, of multiples of it.
template <typename N>
class ExactDivisor;

// It needs no division instruction.
template <>
class ExactDivisor<Int> {
 public:
  explicit ExactDivisor(Int divisor)
      : limit_(Wide{divisor} << kEntryBits), twos_(__builtin_ctzll(divisor)) {
    const auto odd = static_cast<std::uint64_t>(divisor >> twos_);
    inverse_ = odd;  // Right in three bits; each of Newton's steps doubles that.
    for (int step = 0; step < 5; ++step) inverse_ *= 2 - odd * inverse_;
  }

  Int operator()(Wide multiple) const {
    if (multiple >= limit_ || multiple <= -limit_) overflow();
    return static_cast<Int>(static_cast<std::uint64_t>(multiple >> twos_) * inverse_);
  }

  // Of a * x - b * y.
  Int cross(Int a, Int x, Int b, Int y) const { return (*this)(Wide{a} * x - Wide{b} * y); }

 private:
  Wide limit_;
  int twos_;
  std::uint64_t inverse_;  // Of the odd part, modulo 2^64.
};

template <>
class ExactDivisor<Big> {
 public:
  explicit ExactDivisor(const Big& divisor) : divisor_(divisor) {}

  Big operator()(const Big& multiple) const { return multiple / divisor_; }

  Big cross(const Big& a, const Big& x, const Big& b, const Big& y) const {
    if (a.is_word() && x.is_word() && b.is_word() && y.is_word() && divisor_.is_word())
      return (Wide{a.word()} * x.word() - Wide{b.word()} * y.word()) / divisor_.word();
    return (a * x - b * y) / divisor_;
  }

 private:
  Big divisor_;
};

// Returns work(Int{}), or work(Big{}) if that overflows. `is_wide` remembers that it did.
template <typename Flag, typename Work>
auto in_words_if_possible(Flag& is_wide, const Work& work) {
  if (!is_wide) {
    try {
      return work(Int{});
    } catch (const Overflow&) {
      is_wide = true;
    }
  }
  return work(Big{});
}

}  // namespace kpf
