// A multiplicity of type B, C or D: the signed kernel, with the Weyl sum folded into it.
#pragma once

#include <vector>

#include "signed/folded_paths.hpp"
#include "signed/loops.hpp"

namespace kpf {

// Modulo each prime, the sum of the formulas of the plan's terms, at each vector. A vector has the
// form of the plan's point. In type D, `flips` has bit r if the last entry of row r stands for its
// negative.
Rows folded_signed_sum(const FoldedPaths& plan, unsigned flips,
                       const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                       const SignedLoops& loops, Control& control);

}  // namespace kpf
