#include "subset_steps.hpp"

#include <array>
#include <map>
#include <unordered_map>
#include <utility>

namespace kpf {
namespace {

constexpr double kBytesPerSubset = 48, kBytesPerState = 192;

// Explores subsets only as the permutations reach them: often that is a small part of all.
class Subsets {
 public:
  Subsets(const BigVector& excess, Control& control) : excess_(excess), control_(control) {}

  struct Facts {
    bool positive;
    Subset tried = 0;
    Subset good = 0;  // Of the nodes tried, those whose removal can be completed.
  };

  Facts& facts(Subset left) {
    const auto [entry, is_new] = facts_.try_emplace(left);
    if (is_new) {
      if (facts_.size() % 1024 == 0) {
        control_.check();
        control_.require(kBytesPerSubset * static_cast<double>(facts_.size()));
      }
      std::array<Int, kMaxNodes> form{};
      for (int i = 0; i < excess_.length(); ++i) form[i] = left >> i & 1;
      entry->second.positive = excess_.sign_of(form.data()) > 0;
    }
    return entry->second;
  }

  Subset allowed(Subset left, int last) {
    const Subset before = (Subset{1} << last) - 1;
    return left & (facts(left).positive ? before : ~before);
  }

  bool can_finish(Subset left, int node) {
    const Subset only = Subset{1} << node;
    if (left == only) return true;
    Facts& known = facts(left);
    if ((known.tried & only) == 0) {
      known.tried |= only;
      for (Subset next = allowed(left ^ only, node); next != 0; next &= next - 1) {
        if (can_finish(left ^ only, __builtin_ctz(next))) {
          known.good |= only;
          break;
        }
      }
    }
    return (known.good & only) != 0;
  }

 private:
  const BigVector& excess_;
  Control& control_;
  std::unordered_map<Subset, Facts> facts_;
};

}  // namespace

std::vector<SubsetLayer> subset_steps(const BigVector& excess, Control& control) {
  const int nodes = excess.length();
  if (nodes > kMaxNodes) throw Unsupported("it takes at most 31 nodes");
  Subsets subsets(excess, control);
  std::vector<SubsetLayer> layers(nodes);

  // For each subset, its states as (last, number). The sink counts as the first node removed.
  using States = std::map<Subset, std::vector<std::pair<int, std::size_t>>>;
  States states{{(Subset{1} << nodes) - 1, {{nodes, 0}}}};
  double bytes = 0;
  for (SubsetLayer& layer : layers) {
    States next;
    for (const auto& [left, arrivals] : states) {
      control.check();
      for (Subset rest = left; rest != 0; rest &= rest - 1) {
        const int node = __builtin_ctz(rest);
        std::vector<std::size_t> inputs;
        for (const auto& [last, number] : arrivals) {
          if (subsets.allowed(left, last) >> node & 1) inputs.push_back(number);
        }
        if (inputs.empty() || !subsets.can_finish(left, node)) continue;
        if (layer.steps.empty() || layer.steps.back().inputs != inputs) {
          const int sign = subsets.facts(left).positive ? 1 : -1;
          layer.steps.push_back({left, sign, std::move(inputs), {}, layer.outputs});
        }
        layer.steps.back().nodes.push_back(node);
        next[left ^ Subset{1} << node].emplace_back(node, layer.outputs++);
        control.require(bytes += kBytesPerState);
      }
    }
    states = std::move(next);
  }
  return layers;
}

double subset_bytes(const std::vector<SubsetLayer>& layers) {
  double bytes = 0;
  for (const SubsetLayer& layer : layers)
    bytes += kBytesPerState * static_cast<double>(layer.outputs);
  return bytes;
}

}  // namespace kpf
