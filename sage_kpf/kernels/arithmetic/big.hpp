// Integers of any size. One that fits a word takes no memory of its own, and little time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

class Big {
 public:
  Big() = default;
  Big(Wide value) : word_(static_cast<Int>(value)) {
    if (value > INT64_MAX || value < -INT64_MAX) widen(value);
  }

  static Big entry(const BigVector& vector, int index);
  static Big rounded(long double value);

  bool is_word() const { return limbs_.empty(); }
  Int word() const { return word_; }  // If it is one.
  int sign() const { return kpf::sign(word_); }
  std::size_t bits() const;
  long double real() const;

  // `count` bits of the absolute value from the bit `first` on, with the sign. There are under 63.
  Int piece(std::size_t first, int count) const;

  // To and from two's complement, from the lowest word. What does not fit is cut off.
  void store(std::uint64_t* words, std::size_t count) const;
  static Big load(const std::uint64_t* words, std::size_t count);
  std::string bytes() const;  // The same in whole words, in little-endian order.

  // Appends it in hexadecimal, and a space.
  void write(std::string& text) const;

  friend Big operator-(const Big& a);
  friend Big operator+(const Big& a, const Big& b);
  friend Big operator-(const Big& a, const Big& b);
  friend Big operator*(const Big& a, const Big& b);
  // These two round towards zero, as for words.
  friend Big operator/(const Big& a, const Big& b);
  friend Big operator%(const Big& a, const Big& b);
  friend int compare(const Big& a, const Big& b);

 private:
  using Limbs = std::vector<std::uint64_t>;

  Big(int sign, Limbs limbs);
  void widen(Wide value);
  const Limbs& magnitude(Limbs& spare) const;
  static Big sum(const Big& a, const Big& b, int flip);
  static Big division(const Big& a, const Big& b, bool remainder);

  Int word_ = 0;  // The value if there are no limbs, and else its sign.
  Limbs limbs_;   // From the lowest. They hold only what exceeds a word.
};

using BigRows = std::vector<std::vector<Big>>;

std::vector<Big> big_entries(const BigVector& vector);
BigVector big_vector(const std::vector<Big>& entries);
BigRows big_rows(const std::vector<BigVector>& vectors);

inline bool operator==(const Big& a, const Big& b) { return compare(a, b) == 0; }
inline bool operator!=(const Big& a, const Big& b) { return compare(a, b) != 0; }
inline bool operator<(const Big& a, const Big& b) { return compare(a, b) < 0; }
inline bool operator>(const Big& a, const Big& b) { return compare(a, b) > 0; }
inline bool operator<=(const Big& a, const Big& b) { return compare(a, b) <= 0; }
inline bool operator>=(const Big& a, const Big& b) { return compare(a, b) >= 0; }
inline Big& operator+=(Big& a, const Big& b) { return a = a + b; }
inline Big& operator-=(Big& a, const Big& b) { return a = a - b; }

inline int sign(const Big& value) { return value.sign(); }

// The representative in [0, modulus).
Big residue(const Big& value, const Big& modulus);

}  // namespace kpf
