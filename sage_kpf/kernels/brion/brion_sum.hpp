// Brion's sum over the vertex cones, each split by Barvinok's method.
//
// For a generic linear form c, a cone with rays u_i contributes the constant term of
//
//     sum_x exp(<c, x> t) / prod_i (1 - exp(<c, u_i> t)),
//
// where x runs over the lattice points of the parallelepiped at its apex. The leading part of this,
// which needs no splitting, is Lawrence's term of the volume. At the dilate n of a vertex v, the
// points are n v plus offsets that depend only on n modulo the denominator of v. So one pass gives
// the Ehrhart function, as a table of polynomials for each denominator.
//
// For a *moment* (e, b, a), c is replaced by c + a with the constant b, and the coefficient of t^e
// is taken. That is the sum, or the integral, of  (b + <c + a, x>)^e / e!.
//
// The work is in words. If they overflow, it starts again with integers of any size.
#pragma once

#include <atomic>
#include <cstddef>
#include <string>
#include <vector>

#include "brion/loops.hpp"
#include "brion/vertex_cones.hpp"

namespace kpf {

enum class Goal { kValues, kVolume, kSeries };

// Numbers of any size are returned as text, as by Big::write. Vectors are as for a Fan.
class BrionSum {
 public:
  // The dual fan of the chamber of `point`. The last `free` rows are no constraints. Both
  // constructors throw OutOfSteps after `budget` pivots.
  BrionSum(const std::vector<BigVector>& rows, const BigVector& index,
           const std::vector<int>& zeros, int free, const BigVector& point, double budget,
           Control& control);

  // The primal fan of vertices with these edges and denominators.
  BrionSum(const std::vector<std::vector<BigVector>>& edges, const BigVector& denominators,
           double budget, Control& control);

  std::size_t vertices() const { return fan_.cones.cobases.size(); }

  // All of them, or only those of the cones that are not unimodular.
  Rows cobases(bool singular) const;

  // Each denominator of the apexes for this vector, and the number of cones that have it.
  std::string denominators(const BigVector& vector, Control& control) const;

  // In the dual: whether no apex violates a constraint, so that the chamber's closure holds it.
  bool is_feasible(const BigVector& vector, Control& control) const;

  // For one vector and eight primes: the part that depends on neither, and the rest.
  std::vector<double> seconds(Goal goal, const BigVector& vector, Control& control) const;

  // In the dual: the index, the zeros and the dictionary of any cobasis. If it is to `split`, there
  // follow the sign, the generators and the rows that generate the lattice, for each unimodular
  // cone.
  std::string describe(const std::vector<int>& cobasis, bool split, Control& control) const;

  // Modulo each prime, as far as it comes from the cones from `first` up to `end`: the formula at
  // each vector, or its volume times the factorial of the dimension. For the series of one vector
  // the rows are by `periods`, which are its denominators, then by remainder, then by exponent.
  // In the dual, a second vector is a shift that is added to each dilate of the first.
  //
  // With `moments`, those rows come for each of them in turn, and a volume is times (dimension +
  // e)!.
  //
  // A part of the sum depends on c, so that is fixed by the prime and the `seed`. The result is
  // empty in the rare case that c vanishes on a ray: the whole sum then needs another seed.
  Rows evaluate(Goal goal, const std::vector<BigVector>& vectors, const std::vector<Int>& periods,
                const std::vector<BigVector>& moments, const std::vector<Int>& primes, Int seed,
                std::size_t first, std::size_t end, double seconds, const ConeLoops& loops,
                Control& control) const;

 private:
  void add_part(Fan::Part part, const BigVector& point, double& budget, Control& control);

  Fan fan_;
  mutable std::atomic<bool> is_wide_{false};
};

}  // namespace kpf
