// Exact integers: machine words that refuse to overflow, and the caller's vectors of any size.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "control.hpp"

namespace kpf {

using Int = std::int64_t;
using Rows = std::vector<std::vector<Int>>;
__extension__ using Wide = __int128;

struct Overflow : Unsupported {
  Overflow() : Unsupported("the minors of the matrix are too large") {}
};

[[noreturn]] inline void overflow() { throw Overflow(); }

// Results stay clear of the most negative word, so negating one is always safe.
inline Int narrow(Wide value) {
  if (value > INT64_MAX || value < -INT64_MAX) overflow();
  return static_cast<Int>(value);
}

inline Int times(Int a, Int b) { return narrow(Wide{a} * b); }

// a * x - b * y
inline Int cross(Int a, Int x, Int b, Int y) { return narrow(Wide{a} * x - Wide{b} * y); }

inline int sign(Wide value) { return (value > 0) - (value < 0); }

// The representative in [0, modulus).
inline Int residue(Wide value, Int modulus) {
  const auto word = static_cast<Int>(value);  // Dividing words is several times quicker.
  const Int rest = word == value ? word % modulus : static_cast<Int>(value % modulus);
  return rest < 0 ? rest + modulus : rest;
}

// The inverse of a unit modulo `modulus`.
Int inverse_mod(Int value, Int modulus);

// A vector of integers of any size.
class BigVector {
 public:
  BigVector() = default;

  // `bytes` holds `length` little-endian two's complement integers of `limbs` 32-bit limbs each.
  BigVector(const unsigned char* bytes, int length, int limbs);

  int length() const { return length_; }

  // The sign of the scalar product with `form`.
  int sign_of(const Int* form) const {
    return sign_of_terms([&](const auto& term) {
      for (int i = 0; i < length_; ++i) term(i, form[i]);
    });
  }

  // The same for a sparse form: `terms` calls its argument with each place and coefficient.
  template <typename Terms>
  int sign_of_terms(const Terms& terms) const {
    Wide norm = 0, sum = 0;
    terms([&](int, Int coefficient) { norm += coefficient < 0 ? -coefficient : coefficient; });
    // The lower levels together add less than `norm` units of the current one.
    for (int level = 0; level < levels_ && -norm < sum && sum < norm; ++level) {
      sum *= kBase;
      terms([&](int place, Int coefficient) { sum += Wide{coefficient} * limb(level)[place]; });
    }
    return sign(sum);
  }

  // An entry divided by a power of 2 that is the same for all, rounded down. It is 1 if is_short().
  Wide leading(int index) const {
    return levels_ == 1 ? limb(0)[index] : Wide{limb(0)[index]} * kBase + limb(1)[index];
  }
  bool is_short() const { return levels_ <= 2; }

  Int entry_mod(int index, Int modulus) const;

  // The digits in base 2^32, from the highest. Only that one has a sign.
  int levels() const { return levels_; }
  Int digit(int level, int index) const { return limb(level)[index]; }

 private:
  static constexpr Int kBase = Int{1} << 32;

  const Int* limb(int level) const { return &limbs_[static_cast<std::size_t>(level) * length_]; }

  int length_ = 0;
  int levels_ = 0;
  std::vector<Int> limbs_;  // Most significant level first; only that level has signs.
};

}  // namespace kpf
