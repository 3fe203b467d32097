// Exact linear programs: the dual simplex method finds a point, and the primal the best.
#pragma once

#include <string>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// A row (b, a) stands for b + a y >= 0, and there is at least one. Returns a positive multiple of
// (1, y) for some solution, in hexadecimal, or nothing if there is none.
std::string some_point(const std::vector<BigVector>& rows, Control& control);

// The numerator and the denominator of the maximum of each form b + a y, in hexadecimal. Returns
// nothing if there is no solution, or a form is unbounded.
std::string greatest_values(const std::vector<BigVector>& forms, const std::vector<BigVector>& rows,
                            Control& control);

}  // namespace kpf
