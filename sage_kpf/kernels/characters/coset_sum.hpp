// The terms of an alternating sum over the cosets of a Weyl group, as far as they lie in a cone.
//
// Some linear forms are followed along the orbit of a regular weight. They come in three groups:
// the first `bounds` must not be negative, the next `size` are the point of a term, and the product
// of the others is its weight. Each bound must be natural on the positive roots, so that it only
// falls along a reduced word.
#pragma once

#include <string>
#include <vector>

#include "arithmetic/big.hpp"

namespace kpf {

// `labels` are those of the weight, and `start` holds the forms there. Row i of `images` is 0 if
// node i belongs to the parabolic subgroup and else 1, and then holds the forms at simple root i.
//
// Returns each point and its signed weight, as by Big::write. Throws OutOfSteps after so many
// `seconds`. The caller needs `seconds_each` and `bytes_each` for a point.
std::string coset_sum(const Rows& cartan, const BigVector& labels, Rows images,
                      const BigVector& start, int bounds, int size, double seconds,
                      double seconds_each, double bytes_each, Control& control);

}  // namespace kpf
