// A multiplicity of type A: the subset kernel, with the Weyl sum folded into it.
#pragma once

#include <cstddef>
#include <vector>

#include "subsets/folded_plan.hpp"
#include "subsets/loops.hpp"

namespace kpf {

// Modulo each prime, the sum of the formulas of the plan's terms, at each vector. A vector has the
// form of the plan's point.
Rows folded_subset_sum(const FoldedPlan& plan, const std::vector<BigVector>& vectors,
                       const std::vector<Int>& primes, const SubsetLoops& loops, Control& control);

}  // namespace kpf
