// The choice of a new facet in Barvinok's decomposition.
#pragma once

#include <vector>

#include "brion/dictionary.hpp"

namespace kpf {

// A form that takes whole steps between integer solutions, with small coefficients in the facets of
// a cone of index above 1. As in a row of the dictionary they are multiplied by the index. Some are
// positive, and none exceeds half of the index in size. Floating point guides the search, and
// cannot break these properties.
std::vector<Int> short_form(const Dictionary& cone);

}  // namespace kpf
