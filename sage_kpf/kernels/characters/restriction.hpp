// The restriction of a module to a reductive subgroup, from all its weights.
//
// Those that restrict to dominant weights of the subgroup give its dominant character. The orbit of
// each is then shifted by rho and reflected, which leaves the highest weights.
#pragma once

#include "characters/decomposition.hpp"
#include "characters/dominant_weights.hpp"

namespace kpf {

// A restricted weight has the subgroup's labels and then any charges. `top` is that of the highest
// weight, and `steps` those of the simple roots. `heights` is a form in the subgroup's
// labels that is natural on dominant weights and on the steps. The caller keeps all entries far
// from their limits.
//
// If the map comes from no subgroup, multiplicities can be negative. Their limbs hold the sign.
Decomposition restriction(const DominantWeights& weights, const Wrapped& multiplicities,
                          const Roots& subgroup, const Labels& top, const Rows& steps,
                          const std::vector<Int>& heights, double bytes_each, Control& control);

}  // namespace kpf
