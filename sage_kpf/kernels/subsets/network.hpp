// A connected multigraph in which every arc goes up. The last node is the base, where z = 0.
#pragma once

#include <vector>

#include "arithmetic/integers.hpp"
#include "arithmetic/masks.hpp"

namespace kpf {

constexpr int kMaxNodes = 127;  // Besides the base.

struct Network {
  // Each arc is its tail and its head.
  explicit Network(const Rows& arcs);

  // The arcs between a node and a set of nodes, in either direction.
  int arcs_between(int node, Mask others) const;

  // The nodes that `start` reaches within `inside`, along `links`: one of the three lists below.
  static Mask reach(Mask start, Mask inside, const std::vector<Mask>& links);

  int nodes = 0;                               // Besides the base.
  int dimension;                               // Of the flow polytope.
  std::vector<std::vector<int>> multiplicity;  // Symmetric.
  std::vector<Mask> heads, tails, neighbors;
  std::vector<int> out_degree;

  // Twins have as many arcs to each third node. A partial residue is symmetric in them.
  std::vector<Mask> twins;
  std::vector<int> twin_class;
};

}  // namespace kpf
