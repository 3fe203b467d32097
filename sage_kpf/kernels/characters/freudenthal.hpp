// Freudenthal's recursion for the multiplicities m of the dominant weights:
//
//     (|lambda + rho|^2 - |mu + rho|^2) m(mu) = 2 sum of T(mu, alpha) over the positive roots,
//     T(mu, alpha) = sum of m(mu + k alpha) (mu + k alpha, alpha) over k > 0.
//
// T is invariant under the Weyl group, so one root of each class is enough (Moody and Patera). If w
// makes mu + alpha dominant, T(mu, alpha) is its first term plus T(w (mu + alpha), w alpha). So
// with all the T kept, a string costs one look-up.
#pragma once

#include "arithmetic/wrapped.hpp"
#include "characters/dominant_weights.hpp"

namespace kpf {

double freudenthal_seconds(const DominantWeights& weights);

Wrapped freudenthal(const DominantWeights& weights, Control& control);

}  // namespace kpf
