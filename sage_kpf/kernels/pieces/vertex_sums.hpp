// Signed sums of the terms of a moving polytope's vertices, written out in all its parameters.
#pragma once

#include <map>
#include <vector>

#include "pieces/vertex_waves.hpp"
#include "polynomials/monomials.hpp"

namespace kpf {

// For each character and phase, the numerators of the monomials in some of the variables x.
struct WholeWaves {
  std::vector<int> variables;
  Big denominator;
  std::map<Character, BigRows> tables;
};

// The longest among the periods in x of some vertices.
Big vertex_period(const MovingPolytope& polytope, const Rows& cobases, Control& control);

class VertexSums {
 public:
  // One generic form will be added to each of the `normals`, which are those of the powers.
  VertexSums(MovingPolytope polytope, const Rows& cobases, const Rows& normals, bool volume,
             Control& control);

  // Turns to the sum or the integral of this power. The cumulants are those up to its degree.
  void take(Power power, const Cumulants& cumulants, Control& control);

  // Each combination lists pairs of a vertex's number and its coefficient, 1 or -1.
  std::vector<WholeWaves> expand(const Rows& combinations, Control& control);

  // The order of the monomials in a result that has so many variables.
  const Monomials& numbering(std::size_t variables) const {
    return layouts_.at(variables).monomials;
  }

 private:
  void choose_generic_form(const Rows& normals, Control& control);
  std::vector<int> variables_of(const std::vector<Int>& combination) const;
  void add_up(const std::vector<Int>& combination, WholeWaves& result, Control& control) const;

  struct Layout {
    Monomials monomials;
    std::vector<Big> factors;
  };

  MovingPolytope polytope_;
  std::vector<MovingVertex> vertices_;
  std::vector<Int> generic_;
  int degree_ = 0;
  Big unit_, denominator_;
  std::map<std::size_t, Layout> layouts_;  // By the number of variables.
  std::vector<VertexWaves> terms_;         // Over that denominator.
};

}  // namespace kpf
