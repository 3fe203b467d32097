// A symmetric polynomial in the Schur basis, taken through a list of steps by Pieri's rule.
//
// algorithms/pieri.py has the formulas. Coefficients are exact: see arithmetic/naturals.hpp.
#pragma once

#include <vector>

#include "pieri/shape_lines.hpp"

namespace kpf {

enum class PieriMove {
  kLetter,     // Add a horizontal strip.
  kNode,       // Remove one, and add one.
  kSignedNode  // The same on symplectic characters: remove three, and add one.
};

struct PieriStep {
  Shapes shapes;  // Those that are kept after the step.
  PieriMove move;
  // For a signed node: its entry, the variables after it, and the multiple of e_i that is a root.
  Int entry, variables, kappa;
};

// The first step only gives the shapes whose coefficients start at 1.
using PieriWalk = std::vector<PieriStep>;

struct PieriCost {
  double seconds, bytes;
};

// A rough cost on one core, if the last coefficients have so many bits.
PieriCost pieri_cost(const PieriWalk& walk, double bits, Control& control);

// The digits of the sum of the last coefficients.
std::vector<Int> pieri_total(const PieriWalk& walk, Control& control);

// The digits of the scalar product of two results, with the second one's shapes perhaps transposed.
std::vector<Int> pieri_product(const PieriWalk& first, const PieriWalk& second, bool transposed,
                               Control& control);

}  // namespace kpf
