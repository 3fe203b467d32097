// The signed permutations of a vector in type B, C or D, merged by the sets that they have used.
//
// algorithms/signed_permutations.py states the formula. A cluster is a path of nodes that starts at
// its root, with a sign for each; the root's is +. Let s be the sign of the signed sum of h over
// the path so far. The path may go on to a later node if its last sign is s, and to an earlier node
// with the sign -s. It may end, and join the nodes that sit at the origin, if its last sign is s.
// The root of a cluster precedes its other nodes in some fixed order, and clusters join in the
// order of their roots.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

constexpr int kMaxSignedRank = 16;

// A set of coordinates.
using Nodes = std::uint32_t;

inline int node_count(Nodes nodes) { return __builtin_popcount(nodes); }

// The paths of one length from one root. Those with the same signed nodes and the same last node
// share a state.
struct ClusterLayer {
  using States = std::vector<std::uint32_t>;

  // Step i leads from the sum of some states of the layer before to state i.
  struct Step {
    int node;
    bool negative;
    int sign;
    States inputs;
  };
  struct Ending {
    Nodes negatives;
    int sign;
    States inputs;
  };
  struct Cluster {
    Nodes members;
    std::vector<Ending> endings;
  };
  struct Join {
    Nodes inner;
    std::uint32_t cluster;
    int sign;
  };

  std::vector<Step> steps;  // None in the first layer, whose one state is the root.
  std::vector<Cluster> clusters;
  std::vector<std::vector<Join>> joins;  // By the number of inner nodes.
};

struct SignedPlan {
  std::vector<std::vector<ClusterLayer>> roots;  // For each root, its layers.
  double bytes = 0;
};

// No signed sum of entries of `point` is zero.
SignedPlan plan_signed_permutations(const BigVector& point, Control& control);

}  // namespace kpf
