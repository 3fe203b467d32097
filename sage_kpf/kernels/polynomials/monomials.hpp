// The monomials of bounded degree in some variables, numbered by rising degree.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

class Monomials {
 public:
  Monomials(int variables, int degree, Control& control);

  static double count(int variables, int degree);
  static double bytes(int variables, int degree) {
    return 6.0 * variables * count(variables, degree);
  }

  int variables() const { return variables_; }

  // The number of monomials of at most this degree, which may be -1.
  std::size_t up_to(int degree) const { return starts_[degree + 1]; }

  // The numbers of the monomial times each variable in turn.
  const std::uint32_t* multiples(std::size_t monomial) const {
    return &multiples_[monomial * variables_];
  }

  int exponent(std::size_t monomial, int variable) const {
    return exponents_[monomial * variables_ + variable];
  }

 private:
  int variables_;
  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> multiples_;
  std::vector<std::uint16_t> exponents_;
};

}  // namespace kpf
