// The sum of functions that are constant on each of some cones, and 0 outside them.
//
// A tree of cuts splits the context until each function is constant on each cell. On the way back,
// cells on both sides of a cut are joined if they have one sum and a convex union. So a cut leaves
// no trace where the jumps across it cancel. Boundaries are ignored throughout.
#pragma once

#include <vector>

#include "arithmetic/big.hpp"

namespace kpf {

// The cones of one function are consecutive, and their interiors are disjoint within the context.
struct ValuedCone {
  Int function;
  std::vector<Int> facets;  // The numbers of its inward normals.
  Big value;
};

// The sum on it is that of the values of some given cones, one for each bit of `summands`.
struct SumCone {
  std::vector<Int> facets;
  Big summands;
};

// The normals are primitive and distinct, and those numbered s and s ^ 1 are opposite. Returns the
// cones on which the sum is not 0.
std::vector<SumCone> add_functions(const BigRows& normals, const std::vector<Int>& context,
                                   const std::vector<ValuedCone>& cones, Control& control);

}  // namespace kpf
