// The choice of a new generator in Barvinok's decomposition.
#pragma once

#include <vector>

#include "pivots/dictionary.hpp"

namespace kpf {

// A triangular basis of the lattice, in the terms of a row of the dictionary.
template <typename N>
std::vector<std::vector<N>> triangular_basis(const Dictionary<N>& cone);

// A vector of the lattice with small coefficients in the generators of a cone of index above 1. As
// in a row of the dictionary they are multiplied by the index. Some are positive, and none exceeds
// half of the index in size. Floating point guides the search, and cannot break these properties.
template <typename N>
std::vector<N> short_form(const Dictionary<N>& cone);

}  // namespace kpf
