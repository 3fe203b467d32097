// Walks through an orbit of the Weyl group, and the alternating sums that they give.
#pragma once

#include <cstddef>
#include <vector>

#include "characters/dominant_weights.hpp"
#include "characters/wrapped.hpp"

namespace kpf {

// The w that lower `highest` + rho by at most `depth`. Each row has the drop, the length of w, and
// the first letter of a reduced word. The rest of that word is the last row before that is shorter.
// Throws OutOfSteps if there are more than `most`.
Rows alternation(const Roots& roots, const std::vector<Int>& highest, const std::vector<Int>& depth,
                 double most, double bytes_each, Control& control);

// The multiplicity of V(nu) in the product of V(other) and the module of the `weights`, by Brauer
// and Klimyk: the sum of sign(w) m(w (nu + rho) - rho - other).
class ProductTerms {
 public:
  // nu is `depth` below the top of the product. Throws OutOfSteps after so many `seconds`.
  ProductTerms(const DominantWeights& weights, const Labels& other, const Labels& depth,
               double seconds, Control& control);

  Wrapped sum(const Wrapped& multiplicities) const;

 private:
  std::vector<Int> times_;  // Of each dominant weight.
};

}  // namespace kpf
