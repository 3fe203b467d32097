// All chambers, found by crossing facets (BDV, Corollary 27). chambers.py explains the method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "flats.hpp"

namespace kpf {

// Chamber c has the entries from starts[c] up to starts[c + 1] of each list.
struct ChamberLists {
  Rows normals;
  Rows rays;
  std::vector<std::int64_t> facet_starts{0};
  std::vector<std::int32_t> facets;  // 2 * wall for normal >= 0, and 2 * wall + 1 for normal <= 0.
  std::vector<std::int32_t> neighbors;  // Across each facet, or -1 on the boundary.
  std::vector<std::int64_t> ray_starts{0};
  std::vector<std::int32_t> ray_numbers;
};

// Chambers are numbered as a breadth-first walk meets them, from that of the regular point `start`.
// Only the parts of them on which the forms `domain` are nonnegative are visited and listed; the
// facets that these forms add are left out.
ChamberLists walk_chambers(Flats& flats, const BigVector& start, const Rows& domain,
                           Control& control);

}  // namespace kpf
