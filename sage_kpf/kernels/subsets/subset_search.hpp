// The special permutations of BDV, Theorem 16, as moves between subsets of the nodes.
//
// A permutation removes the nodes one at a time, innermost residue first. Removed nodes merge with
// the base, and the poles z_i = 0 that they leave behind count as arcs from i to the base if i lies
// before the node just removed, and as arcs from the base otherwise. With R the nodes left, the
// next node is one with an arc to the base if excess(R) > 0, and one with an arc from it, at the
// price of a sign, if not. So all permutations that reach one position can be added up.
//
// Three things keep sparse networks cheap. A node without a pole has no residue. The connected
// parts of R are independent, so the smallest is finished first, after which positions merge again.
// And a position whose excess cannot flow contributes nothing.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "containers.hpp"
#include "subsets/network.hpp"

namespace kpf {

struct Position {
  Mask left;
  Mask outlets;  // The nodes with an arc to the base.

  bool operator==(const Position& other) const {
    return left == other.left && outlets == other.outlets;
  }
};

struct Move {
  int node;
  int sign;
  Position next;
};

class SubsetSearch {
 public:
  // No set of nodes has `excess` zero. Throws OutOfSteps after `budget` positions.
  SubsetSearch(const Network& network, const BigVector& excess, double budget, Control& control);

  Position start() const;

  // The moves that can be completed to a permutation; with `first_only`, just one of them.
  std::vector<Move> moves(const Position& position, bool first_only);

 private:
  struct Hash {
    std::size_t operator()(const Position& position) const {
      return MaskHash{}(position.left * 1000003 + position.outlets);
    }
  };

  bool can_finish(const Position& position);
  bool may_flow(const Position& position) const;
  bool closed_sets_have_sign(Mask nodes, int sign, const std::vector<Mask>& links) const;
  Mask boundary(Mask left) const;
  Mask smallest_part(Mask left) const;
  int excess_sign(Mask nodes) const;

  const Network& network_;
  const BigVector& excess_;
  double budget_;
  Control& control_;
  Discardable<PartedMap<Position, bool, Hash>> finishing_;
};

}  // namespace kpf
