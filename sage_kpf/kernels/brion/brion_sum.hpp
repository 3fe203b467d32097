// Brion's sum over the vertex cones, each split into unimodular cones by Barvinok's method.
//
// The split is in the dual, where it holds up to cones of lower dimension. Those correspond to
// cones with a line, whose generating functions vanish. For a generic linear form c, a unimodular
// cone with apex x and rays u_i contributes the constant term of
//
//     exp(<c, x> t) / prod_i (1 - exp(<c, u_i> t)).
#pragma once

#include <cstddef>
#include <vector>

#include "brion/loops.hpp"
#include "brion/vertices.hpp"

namespace kpf {

class BrionSum {
 public:
  // `start` is any basic solution, and `point` an integer solution for the vector that selects the
  // chamber. Throws OutOfSteps after `budget` pivots.
  BrionSum(const Vertex& start, const BigVector& point, double budget, Control& control);

  // The cobases of the vertices whose cones are not unimodular.
  Rows singular_vertices() const;

  // The different denominators of the basic solutions, for the vector with this integer `solution`.
  std::vector<Int> denominators(const BigVector& solution, Control& control) const;

  std::size_t vertices() const { return vertices_.cobases.size(); }

  // For one vector.
  double seconds(std::size_t primes) const;

  // Modulo each prime, the chamber's formula at the vectors with these integer `solutions`, as far
  // as it comes from the vertices from `first` up to `end`. A part of the sum depends on c, so that
  // is fixed by the prime and the `seed`. The result is empty in the rare case that c vanishes on a
  // ray: the whole sum then needs another seed.
  Rows evaluate(const std::vector<BigVector>& solutions, const std::vector<Int>& primes, Int seed,
                std::size_t first, std::size_t end, const ConeLoops& loops, Control& control) const;

 private:
  Vertex start_;
  VertexList vertices_;
  double cones_ = 0;  // An estimate.
};

}  // namespace kpf
