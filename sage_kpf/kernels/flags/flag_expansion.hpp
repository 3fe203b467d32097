// Sums of flag terms written out as polynomials, for h = y_1 w_1 + ... + y_n w_n.
//
// The torus points fall into Galois orbits. If G / n is the first of an orbit, its terms add up to
// a polynomial with rational coefficients that depends only on <G, h> modulo n. That is a wave: a
// table of n polynomials.
#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "flags/flag_sum.hpp"
#include "flags/monomials.hpp"

namespace kpf {

class FlagExpansion {
 public:
  // Each combination lists pairs of a term's number and its coefficient, 1 or -1.
  FlagExpansion(const FlagSum& sum, const Rows& combinations,
                const std::vector<BigVector>& directions, const std::vector<Int>& primes,
                const std::vector<Int>& roots, const FlagLoops& loops, Control& control);

  // The orbits that a combination involves, numbered as by find_orbits.
  std::vector<Int> orbits(std::size_t combination) const;

  // The terms of one polynomial of a wave, from monomial `first` on and at most `limit` monomials
  // further. Each is the n exponents followed by the coefficient modulo each prime.
  Rows terms(std::size_t combination, std::size_t orbit, std::size_t phase, std::size_t first,
             std::size_t limit) const;

  std::size_t monomials(std::size_t combination, std::size_t orbit) const {
    return waves_.at(combination).at(orbit).monomials;
  }

 private:
  struct Wave {
    std::size_t monomials = 0;
    Buffer words;  // By phase, then field, then monomial.
  };

  std::vector<std::map<std::size_t, Wave>> waves_;
  std::vector<Field> fields_;
  Monomials monomials_;
};

}  // namespace kpf
