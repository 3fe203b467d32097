// Walks through an orbit of the Weyl group, and the alternating sums that they give.
#pragma once

#include <cstddef>
#include <vector>

#include "arithmetic/wrapped.hpp"
#include "characters/dominant_weights.hpp"

namespace kpf {

// The w that lower `highest` + rho by at most `depth`. Each row has the drop, the length of w, and
// the first letter of a reduced word. The rest of that word is the last row before that is shorter.
// Throws OutOfSteps if there are more than `most`.
Rows alternation(const Roots& roots, const std::vector<Int>& highest, const std::vector<Int>& depth,
                 double most, double bytes_each, Control& control);

// A multiplicity as a signed sum of those of some dominant `weights`. Both constructors throw
// OutOfSteps after so many `seconds`.
class WeightTerms {
 public:
  // That of V(nu) in the product of V(other) and their module, by Brauer and Klimyk: the sum of
  // sign(w) m(w (nu + rho) - rho - other). nu is `depth` below the top of the product.
  WeightTerms(const DominantWeights& weights, const Labels& other, const Labels& depth,
              double seconds, Control& control);

  // That of V(nu) in their restriction to a subgroup: the sum of sign(w) m(x), over the x that
  // restrict to nu + rho - w rho. The `forms` give the subgroup's labels and charges. `height` is a
  // dominant form, and no such x is below `least` on it.
  WeightTerms(const DominantWeights& weights, const Roots& subgroup, const Rows& forms,
              const Labels& nu, const std::vector<Int>& height, Int least, double seconds,
              Control& control);

  Wrapped sum(const Wrapped& multiplicities) const;

 private:
  std::vector<Int> times_;  // Of each dominant weight.
};

}  // namespace kpf
