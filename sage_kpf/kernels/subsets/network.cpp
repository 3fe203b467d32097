#include "subsets/network.hpp"

#include <algorithm>

namespace kpf {

Network::Network(const Rows& arcs) {
  for (const std::vector<Int>& arc : arcs) nodes = std::max(nodes, static_cast<int>(arc.at(1)));
  if (nodes > kMaxNodes) throw Unsupported("it takes at most 128 nodes");
  dimension = static_cast<int>(arcs.size()) - nodes;
  multiplicity.assign(nodes + 1, std::vector<int>(nodes + 1));
  heads = tails = neighbors = std::vector<Mask>(nodes + 1);
  out_degree.resize(nodes + 1);
  for (const std::vector<Int>& arc : arcs) {
    const auto tail = static_cast<int>(arc[0]), head = static_cast<int>(arc[1]);
    if (tail < 0 || tail >= head) throw std::logic_error("an arc does not go up");
    multiplicity[head][tail] = ++multiplicity[tail][head];
    heads[tail] |= bit(head);
    tails[head] |= bit(tail);
    ++out_degree[tail];
  }
  for (int node = 0; node <= nodes; ++node) neighbors[node] = heads[node] | tails[node];

  for (int node = 0; node < nodes; ++node) {
    const auto is_twin = [&](Mask members) {
      const int other = first_column(members);
      for (int third = 0; third <= nodes; ++third) {
        if (third != node && third != other &&
            multiplicity[node][third] != multiplicity[other][third])
          return false;
      }
      return true;
    };
    const auto found = std::find_if(twins.begin(), twins.end(), is_twin) - twins.begin();
    twins.resize(std::max<std::size_t>(twins.size(), found + 1));
    twins[found] |= bit(node);
    twin_class.push_back(static_cast<int>(found));
  }
}

int Network::arcs_between(int node, Mask others) const {
  int count = 0;
  for (Mask rest = others & neighbors[node]; rest != 0; rest &= rest - 1) {
    count += multiplicity[node][first_column(rest)];
  }
  return count;
}

Mask Network::reach(Mask start, Mask inside, const std::vector<Mask>& links) {
  Mask reached = start;
  for (Mask pending = start; pending != 0;) {
    const Mask fresh = links[first_column(pending)] & inside & ~reached;
    reached |= fresh;
    pending = (pending & (pending - 1)) | fresh;
  }
  return reached;
}

}  // namespace kpf
