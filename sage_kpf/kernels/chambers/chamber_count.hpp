// The number of chambers, by reverse search: nothing is stored, and subtrees are independent.
//
// Fix a regular point p. Every chamber but that of p has facets beyond which p lies; its parent is
// the neighbour across the first of them. The chambers are the normal cones of a polyhedron, and
// each such step improves p as an objective on its vertices. So the parents form a tree.
#pragma once

#include <cstddef>
#include <cstdint>

#include "chambers/surveyor.hpp"

namespace kpf {

class ChamberCount {
 public:
  ChamberCount(Flats& flats, const BigVector& start, const BitLoops& loops, Control& control);

  // A subtree is known by an interior point of its first chamber. This is the whole tree.
  std::vector<Int> root() const;

  struct Progress {
    std::uint64_t counted;
    Rows subtrees;  // Those that are left.
  };
  // Counts in some disjoint subtrees, and stops at about `budget` chambers for each thread.
  Progress advance(const Rows& subtrees, std::uint64_t budget, Control& control) const;

 private:
  Pyramids pyramids_;
  Bits start_;  // The tope of p.
};

}  // namespace kpf
