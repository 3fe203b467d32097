// From residues to integers, as `reconstruction` in primes.py, for the many terms of a polynomial.
#pragma once

#include <vector>

#include "arithmetic/big.hpp"

namespace kpf {

class Reconstruction {
 public:
  // The results are multiplied by `scale`, and `bound` is then a proven bound on them. It must
  // leave one of the primes to spare, which is a check.
  Reconstruction(const std::vector<Int>& primes, const Big& scale, Big bound, Control& control);

  Big operator()(const std::vector<Int>& residues) const;

 private:
  std::vector<Int> primes_;
  std::vector<Int> weights_;  // The scale over the product of the other primes.
  Big bound_;
};

}  // namespace kpf
