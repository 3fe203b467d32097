// One real solution of a system of inequalities, by the dual simplex method in exact arithmetic.
#pragma once

#include <string>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// A row (b, a) stands for b + a y >= 0, and there is at least one. Returns a positive multiple of
// (1, y) for some solution, in hexadecimal, or nothing if there is none.
std::string some_point(const std::vector<BigVector>& rows, Control& control);

}  // namespace kpf
