// The nested sets adapted to a regular vector, as flags (BBCV, Lemma 5.1 and Figure 7).
//
// From the vector, walk against the highest column theta, which is the last. Each hyperplane that
// the walk meets inside the cone of its own columns starts a family of flags, found in the same way
// from the meeting point.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "flats/flats.hpp"

namespace kpf {

// The columns theta_1, ..., theta_rank; the first k of them span the k-th flat.
using Flag = std::array<std::uint8_t, kMaxRank>;

// The flags of the submatrix `columns`, which must span, for a `point` that lies on no wall.
std::vector<Flag> find_flags(Flats& flats, Mask columns, const BigVector& point, Control& control);

}  // namespace kpf
