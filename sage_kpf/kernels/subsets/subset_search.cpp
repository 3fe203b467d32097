#include "subsets/subset_search.hpp"

namespace kpf {

SubsetSearch::SubsetSearch(const Network& network, const BigVector& excess, double budget,
                           Control& control)
    : network_(network), excess_(excess), budget_(budget), control_(control) {
  if (excess.length() != network.nodes) throw std::logic_error("a point has a wrong length");
}

Position SubsetSearch::start() const {
  return {bit(network_.nodes) - 1, network_.tails[network_.nodes]};
}

int SubsetSearch::excess_sign(Mask nodes) const {
  return excess_.sign_of_terms([&](const auto& term) {
    for (Mask rest = nodes; rest != 0; rest &= rest - 1) term(first_column(rest), 1);
  });
}

Mask SubsetSearch::boundary(Mask left) const {
  Mask nodes = 0;
  for (Mask rest = left; rest != 0; rest &= rest - 1) {
    if (!is_subset(network_.neighbors[first_column(rest)], left)) nodes |= bit(first_column(rest));
  }
  return nodes;
}

Mask SubsetSearch::smallest_part(Mask left) const {
  Mask smallest = left;
  for (Mask rest = left; rest != 0;) {
    const Mask part = Network::reach(bit(first_column(rest)), left, network_.neighbors);
    if (cardinality(part) <= cardinality(smallest)) smallest = part;
    rest &= ~part;
  }
  return smallest;
}

// Tries some of the subsets of `nodes` that are closed under `links`: each connected part, its ends
// in the order of the nodes, and all that one node reaches.
bool SubsetSearch::closed_sets_have_sign(Mask nodes, int sign,
                                         const std::vector<Mask>& links) const {
  for (Mask rest = nodes; rest != 0;) {
    const Mask part = Network::reach(bit(first_column(rest)), nodes, network_.neighbors);
    rest &= ~part;
    for (Mask later = part; later != 0; later &= later - 1) {
      const Mask node = bit(first_column(later)), end = sign < 0 ? later : (part & ~later) | node;
      const Mask reached = Network::reach(node, part, links);
      if (excess_sign(end) != sign || (reached != end && excess_sign(reached) != sign))
        return false;
    }
  }
  return true;
}

// What cannot send to the base must consume, and what cannot receive from it must produce.
bool SubsetSearch::may_flow(const Position& position) const {
  const Mask left = position.left, inlets = boundary(left) & ~position.outlets;
  const Mask closed_in = left & ~Network::reach(position.outlets, left, network_.tails);
  const Mask shut_out = left & ~Network::reach(inlets, left, network_.heads);
  return closed_sets_have_sign(closed_in, -1, network_.heads) &&
         closed_sets_have_sign(shut_out, 1, network_.tails);
}

bool SubsetSearch::can_finish(const Position& position) {
  constexpr double kBytesPerPosition = 80;
  if (position.left == 0) return true;
  if (const bool* known = finishing_.find(position)) return *known;
  const auto count = static_cast<double>(finishing_.size());
  if (count > budget_) throw OutOfSteps{};
  if (finishing_.size() % 64 == 0) control_.check();
  control_.require(kBytesPerPosition * count);
  const bool finishes = may_flow(position) && !moves(position, true).empty();
  finishing_.insert(position, finishes);
  return finishes;
}

std::vector<Move> SubsetSearch::moves(const Position& position, bool first_only) {
  const Mask part = smallest_part(position.left), poles = boundary(position.left) & part;
  const int sign = excess_sign(part);
  std::vector<Move> found;
  for (Mask rest = poles & (sign > 0 ? position.outlets : ~position.outlets); rest != 0;
       rest &= rest - 1) {
    const int node = first_column(rest);
    const Mask outlets = (poles | network_.neighbors[node]) & part & (bit(node) - 1);
    const Position next{position.left ^ bit(node), (position.outlets & ~part) | outlets};
    if (!can_finish(next)) continue;
    // An arc from the node to one that is left has the denominator z_node - z_i.
    const int flips = network_.arcs_between(node, network_.heads[node] & next.left);
    found.push_back({node, flips % 2 == 0 ? sign : -sign, next});
    if (first_only) break;
  }
  return found;
}

}  // namespace kpf
