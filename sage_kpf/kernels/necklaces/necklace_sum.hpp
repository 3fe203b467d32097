// The sum of the terms of necklaces.hpp, modulo primes that hold the roots of unity.
#pragma once

#include <cstddef>
#include <vector>

#include "necklaces/loops.hpp"

namespace kpf {

class NecklaceSum {
 public:
  NecklaceSum(Int order, const Rows& exponents, bool with_signs, const Rows& columns, Int period,
              Control& control);

  // The rough number of necklaces in each unit.
  std::vector<double> sizes() const;

  // The residues of the sum over the units from `first` to `end`.
  std::vector<Int> evaluate(const std::vector<Int>& primes, const std::vector<Int>& roots,
                            std::size_t first, std::size_t end, const NecklaceLoops& loops,
                            Control& control) const;

 private:
  NecklaceTerm term_;
  std::vector<NecklaceUnit> units_;
};

}  // namespace kpf
