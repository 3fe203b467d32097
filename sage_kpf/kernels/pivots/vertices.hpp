// The vertices of a polyhedron, found by pivoting.
//
// Each inequality x_k >= 0 is relaxed by e^(k + 1) for a tiny e. That makes the polyhedron simple,
// and puts h into a chamber whose closure holds it. If the polyhedron is a cone, the cobases of the
// vertices triangulate the cone of its normals.
#pragma once

#include <vector>

#include "containers.hpp"
#include "pivots/dictionary.hpp"

namespace kpf {

struct VertexList {
  Discardable<std::vector<Cobasis>> cobases;  // Consecutive ones are mostly neighbours.
  std::vector<bool> is_singular;              // Whether the index is above 1.
};

// `solution` holds the forms x_k at any lattice point. Each pivot takes 1 from `budget`, and
// OutOfSteps is thrown when none is left.
template <typename N>
VertexList find_vertices(const Inequalities& system, const BigVector& solution, double& budget,
                         Control& control);

}  // namespace kpf
