// Dynamic programming: the coefficients of  prod_a 1 / (1 - x^a)  in a box.
//
// Columns and targets have no negative entries, and no column is zero.
#pragma once

#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// The counts in floating point. Only positive numbers are added, so a result below 2^53 is exact,
// and any finite one is more than half of the count.
std::vector<double> table_estimates(const Rows& columns, const Rows& targets, Control& control);

// For each target, its count modulo each of `moduli`, which are below 2^62.
Rows table_residues(const Rows& columns, const Rows& targets, const std::vector<Int>& moduli,
                    Control& control);

}  // namespace kpf
