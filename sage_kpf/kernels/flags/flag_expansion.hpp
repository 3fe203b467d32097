// Sums of flag terms written out as polynomials, for h = w_0 + y_1 w_1 + ... + y_n w_n.
//
// The torus points fall into Galois orbits. If G / n is the first of an orbit, its terms add up to
// a polynomial with rational coefficients that depends only on <G, h> modulo n. That is a wave: a
// table of n polynomials.
#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "flags/flag_sum.hpp"
#include "polynomials/monomials.hpp"
#include "polynomials/reconstruction.hpp"

namespace kpf {

class FlagExpansion {
 public:
  // Each combination lists pairs of a term's number and its coefficient, 1 or -1. The last of the
  // `directions` is the origin w_0.
  FlagExpansion(const FlagSum& sum, const Rows& combinations,
                const std::vector<BigVector>& directions, const std::vector<Int>& primes,
                const std::vector<Int>& roots, const FlagLoops& loops, Control& control);

  // The orbits that a combination involves, numbered as by find_orbits.
  std::vector<Int> orbits(std::size_t combination) const;

  // The coefficients of one polynomial of a wave, from monomial `first` on and at most `limit`
  // monomials further.
  std::vector<Big> coefficients(std::size_t combination, std::size_t orbit, std::size_t phase,
                                std::size_t first, std::size_t limit,
                                const Reconstruction& reconstruction) const;

  const Monomials& numbering() const { return monomials_; }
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
