// The decomposition of a tensor product, by Brauer and Klimyk: each weight x of one factor gives
// the character of x plus the other highest weight, which a Weyl group element makes dominant or
// zero.
#pragma once

#include "characters/decomposition.hpp"
#include "characters/dominant_weights.hpp"

namespace kpf {

double product_seconds(const DominantWeights& weights);

// All the modules in the product, by their drops. Some have multiplicity 0.
Decomposition product(const DominantWeights& weights, const Wrapped& multiplicities,
                      const Labels& other, double bytes_each, Control& control);

}  // namespace kpf
