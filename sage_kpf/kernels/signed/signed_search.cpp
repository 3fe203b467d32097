#include "signed/signed_search.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace kpf {
namespace {

bool has(Nodes nodes, int node) { return (nodes >> node & 1) != 0; }

// The sign from writing each factor Y_i - Y_j, i < j, as an outer node less an inner one.
int order_sign(Nodes inner, Nodes outer) {
  int pairs = 0;
  for (; outer != 0; outer &= outer - 1) pairs += node_count(inner & ((outer & -outer) - 1));
  return pairs % 2 == 0 ? 1 : -1;
}

struct Path {
  Nodes members;
  Nodes negatives;
  int last;

  int last_sign() const { return has(negatives, last) ? -1 : 1; }
  bool allows(int node, bool negative, int s) const {
    return node > last ? last_sign() == s : negative == (s > 0);
  }
  Path extended(int node, bool negative) const {
    return {members | 1u << node, negatives | Nodes{negative} << node, node};
  }
};

// The clusters of one root, whose other nodes are among the `candidates`.
class ClusterSearch {
 public:
  ClusterSearch(const BigVector& point, Nodes candidates, double& bytes, Control& control)
      : point_(point), candidates_(candidates), bytes_(bytes), control_(control) {}

  std::vector<ClusterLayer> layers(int root) {
    std::vector<ClusterLayer> found(1);
    for (std::vector<Path> paths{{1u << root, 0, root}};;) {
      std::map<std::pair<Nodes, Nodes>, ClusterLayer::States> groups;
      for (std::uint32_t i = 0; i < paths.size(); ++i)
        groups[{paths[i].members, paths[i].negatives}].push_back(i);
      ClusterLayer next;
      std::vector<Path> longer;
      for (const auto& [nodes, states] : groups) {
        control_.check();
        control_.require(bytes_);
        add_ending(paths, states, found.back());
        add_steps(paths, states, next, longer);
      }
      if (longer.empty()) return found;
      found.push_back(std::move(next));
      paths = std::move(longer);
    }
  }

 private:
  int sum_sign(const Path& path) const {
    return point_.sign_of_terms([&](const auto& term) {
      for (int i = 0; i < point_.length(); ++i) {
        if (has(path.members, i)) term(i, has(path.negatives, i) ? -1 : 1);
      }
    });
  }

  bool can_end(const Path& path) {
    const int s = sum_sign(path);
    if (path.last_sign() == s) return true;
    const std::uint64_t key = (std::uint64_t{path.members} << 16 | path.negatives) << 8 | path.last;
    if (const auto known = ending_.find(key); known != ending_.end()) return known->second;
    bool ends = false;
    for (int node = 0; node < path.last && !ends; ++node)
      ends = has(candidates_ & ~path.members, node) && can_end(path.extended(node, s > 0));
    return ending_[key] = ends;
  }

  // In both, the `states` have the same signed nodes.
  void add_ending(const std::vector<Path>& paths, const ClusterLayer::States& states,
                  ClusterLayer& layer) {
    const Path& any = paths[states[0]];
    ClusterLayer::Ending ending{any.negatives, sum_sign(any), {}};
    for (const std::uint32_t state : states) {
      if (paths[state].last_sign() == ending.sign) ending.inputs.push_back(state);
    }
    if (ending.inputs.empty()) return;
    if (layer.clusters.empty() || layer.clusters.back().members != any.members)
      layer.clusters.push_back({any.members, {}});
    layer.clusters.back().endings.push_back(std::move(ending));
    bytes_ += kBytesPerStep;
  }

  void add_steps(const std::vector<Path>& paths, const ClusterLayer::States& states,
                 ClusterLayer& next, std::vector<Path>& longer) {
    const Path& any = paths[states[0]];
    const int s = sum_sign(any);
    for (Nodes rest = candidates_ & ~any.members; rest != 0; rest &= rest - 1) {
      const int node = __builtin_ctz(rest);
      for (const bool negative : {false, true}) {
        ClusterLayer::Step step{node, negative, -s * order_sign(any.members, 1u << node), {}};
        for (const std::uint32_t state : states) {
          if (paths[state].allows(node, negative, s)) step.inputs.push_back(state);
        }
        if (step.inputs.empty() || !can_end(any.extended(node, negative))) continue;
        next.steps.push_back(std::move(step));
        longer.push_back(any.extended(node, negative));
        bytes_ += kBytesPerStep;
      }
    }
  }

  static constexpr double kBytesPerStep = 120;

  const BigVector& point_;
  Nodes candidates_;
  double& bytes_;
  Control& control_;
  std::unordered_map<std::uint64_t, bool> ending_;
};

// A large entry fixes the sign of its cluster's sum, which leaves few paths. So the large entries
// come first, while there are many nodes to choose from.
std::vector<int> order_of_roots(const BigVector& point) {
  const auto entry_sign = [&](int i) {
    return point.sign_of_terms([&](const auto& term) { term(i, 1); });
  };
  std::vector<int> order(point.length());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) {
    const int x = entry_sign(a), y = -entry_sign(b);
    return point.sign_of_terms([&](const auto& term) { term(a, x), term(b, y); }) > 0;
  });
  return order;
}

}  // namespace

SignedPlan plan_signed_permutations(const BigVector& point, Control& control) {
  const Nodes all = (Nodes{1} << point.length()) - 1;
  SignedPlan plan;
  std::vector<bool> reached(all + 1);  // The sets that earlier clusters can fill.
  reached[0] = true;
  Nodes candidates = all;
  for (const int root : order_of_roots(point)) {
    candidates ^= 1u << root;
    const std::vector<bool> before = reached;
    plan.roots.push_back(ClusterSearch(point, candidates, plan.bytes, control).layers(root));
    for (ClusterLayer& layer : plan.roots.back()) {
      layer.joins.resize(point.length());
      for (std::uint32_t i = 0; i < layer.clusters.size(); ++i) {
        control.check();
        const Nodes members = layer.clusters[i].members, others = all ^ members;
        for (Nodes inner = others;; inner = (inner - 1) & others) {
          if (before[inner]) {
            layer.joins[node_count(inner)].push_back({inner, i, order_sign(inner, members)});
            reached[inner | members] = true;
            plan.bytes += 2 * sizeof(ClusterLayer::Join);
          }
          if (inner == 0) break;
        }
      }
      control.require(plan.bytes);
    }
  }
  return plan;
}

}  // namespace kpf
