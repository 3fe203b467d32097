// The regions of parameters x that linear maps of (1, x) take into each chamber of a matrix.
#pragma once

#include <vector>

#include "arithmetic/big.hpp"
#include "chambers/pyramids.hpp"

namespace kpf {

// The chambers must cover the positive orthant. An image is moved a little along `push`, which lies
// on no wall.
struct PushedMap {
  BigRows rows;
  std::vector<Big> push;
};

struct Preimage {
  Int map;
  Int chamber;  // Numbered from 0 on, in the order in which they first come.
  std::vector<Int> facets;
  std::vector<Big> centre;
};

// The normals numbered s and s ^ 1 are opposite.
struct Preimages {
  BigRows normals;
  std::vector<Int> context;
  std::vector<Preimage> regions;  // In the order of their maps.
};

// Returns those that have an interior within the cone on which no form of `context` is negative.
// That cone must have one.
Preimages find_preimages(const Pyramids& pyramids, const BigRows& context,
                         const std::vector<PushedMap>& maps, Control& control);

}  // namespace kpf
