#include "signed/folded_paths.hpp"

#include <cmath>
#include <unordered_map>

namespace kpf {
namespace {

constexpr int kMaxFoldedRank = 10;

const BigVector& checked_rank(const BigVector& point, int rows) {
  if (point.length() > kMaxFoldedRank * rows)
    throw Unsupported("the Weyl group is too large to fold");
  return point;
}

}  // namespace

unsigned FoldedPaths::Group::flips(int rows) const {
  unsigned parities = 0;
  for (int row = 1; row < rows; ++row)
    parities |= count_places(in_row(negatives, row) ^ in_row(negatives, 0)) % 2 << row;
  return parities;
}

FoldedPaths::FoldedPaths(int kappa, const BigVector& point, int rows, double seconds,
                         Control& control)
    : kappa_(kappa),
      point_(checked_rank(point, rows), rows),
      prices_(point_.length()),
      layers_(point_.length()) {
  control.require(bytes_ = prices_.coupling_bytes());
  number_signed_sets(control);
  control.allow(seconds);
  for (const Layer& layer : layers_) control.spend(layer.slots.seconds());
  for (int members = 0; members < point_.length(); ++members) {
    add_layer(members, control);
    add_clusters(members, control);
  }
  forms_.push_back({0, 0});
  form_numbers_.insert(0, 0);
  for (int root = 0; root < point_.length(); ++root) add_joins(root, control);
}

void FoldedPaths::number_signed_sets(Control& control) {
  const int length = point_.length();
  ternary_ = {0};
  for (unsigned set = 1; set >> length == 0; ++set)
    ternary_.push_back(3 * ternary_[set >> 1] + (set & 1));
  ranks_.resize(2 * ternary_.back() + 1);
  for (unsigned set = 1; set >> length == 0; ++set) {
    Layer& layer = layers_[count_places(set) - 1];
    for (unsigned negatives = 0;; negatives = (negatives - set) & set) {
      ranks_[ternary_[set] + ternary_[negatives]] = static_cast<std::uint32_t>(layer.signed_sets++);
      layer.node_sets.emplace_back(set, negatives);
      if (negatives == set) break;
    }
  }
  for (Layer& layer : layers_) {
    layer.slots = LazyTable<Slot>(std::pow(layer.signed_sets, point_.rows()));
    control.require(bytes_ += layer.slots.bytes());
  }
}

FoldedPaths::Group FoldedPaths::group_of(const Choice& choice) const {
  return {choice.used, choice.negatives, 0, 0,
          point_.reaches(choice.used ^ choice.negatives, choice.negatives)};
}

// Whether other paths can take the places left: at best the nodes get the entries in order.
bool FoldedPaths::can_fill(Places left) const {
  for (Places before = 0; before != left;) {
    before |= point_.heads(left ^ before);
    if (!point_.reaches(before, 0)) return false;
  }
  return true;
}

inline bool FoldedPaths::is_open(const Choice& choice, int last, Control& control) {
  Slot& slot = layers_[count_places(in_row(choice.used, 0)) - 1].slots[choice.slot];
  if ((slot.seen >> last & 1) == 0) {
    slot.seen |= 1u << last;
    slot.open |= unsigned{search(choice, last, control)} << last;
  }
  return (slot.open >> last & 1) != 0;
}

bool FoldedPaths::search(const Choice& choice, int last, Control& control) {
  Group path = group_of(choice);
  path.lasts = static_cast<std::uint16_t>(1u << last);
  const Places left = point_.all() ^ path.used;
  control.spend(1.5e-7);
  if (path.endings() != 0 && can_fill(left)) return true;
  for (int node = first_place(path.used) + 1; node < point_.length(); ++node) {
    for (const bool negative : {false, true}) {
      if ((left >> node & 1) == 0 || path.lasts_for(node, negative) == 0) continue;
      const auto leads_on = [&](const Choice& next) { return is_open(next, node, control); };
      if (any_choice(path.used, path.negatives, node, negative, leads_on)) return true;
    }
  }
  return false;
}

void FoldedPaths::add_layer(int members, Control& control) {
  Layer& layer = layers_[members];
  const double choices = std::pow(2 * (point_.length() - members), point_.rows() - 1);
  const auto add_steps = [&](const Group& source, int node, bool negative) {
    control.spend(3e-8 + 1e-8 * choices);
    layer.step_seconds += 1e-7;
    any_choice(source.used, source.negatives, node, negative, [&](const Choice& choice) {
      if (!is_open(choice, node, control)) return false;
      Slot& slot = layer.slots[choice.slot];
      if (slot.group == 0) {
        layer.groups.push_back(group_of(choice));
        slot.group = static_cast<std::uint32_t>(layer.groups.size());
      }
      layer.groups[slot.group - 1].lasts |= 1u << node;
      layer.step_seconds += prices_.further_output(members);
      return false;
    });
  };
  for (std::size_t set = 0; set < layer.node_sets.size(); ++set) {
    const auto [nodes, negatives] = layer.node_sets[set];
    if (members > 0) {
      for_each_source(members, set, add_steps);
    } else if (negatives == 0) {
      add_steps(Group{}, first_place(nodes), false);
    }
    for (std::size_t i = layer.starts.back(); i < layer.groups.size(); ++i) {
      layer.groups[i].first_state = static_cast<std::uint32_t>(layer.states);
      layer.states += count_places(layer.groups[i].lasts);
    }
    bytes_ += 3.0 * sizeof(Group) * static_cast<double>(layer.groups.size() - layer.starts.back());
    layer.starts.push_back(layer.groups.size());
    double& most = most_words_[members % 2];
    most = std::max(most, prices_.state_words(members) * static_cast<double>(layer.states));
    control.require(bytes_ + sizeof(Word) * (most_words_[0] + most_words_[1]));
  }
  seconds_ += layer.step_seconds;
}

void FoldedPaths::add_clusters(int members, Control& control) {
  Layer& layer = layers_[members];
  std::unordered_map<Places, std::size_t> numbers;
  for (std::uint32_t i = 0; i < layer.groups.size(); ++i) {
    const Group& group = layer.groups[i];
    control.spend(5e-8);
    if (group.endings() == 0 || !can_fill(point_.all() ^ group.used)) continue;
    const Support support{group.used, kappa_ == 0 ? group.flips(point_.rows()) : 0};
    const auto [entry, is_new] = numbers.try_emplace(support.key(), layer.clusters.size());
    if (is_new) layer.clusters.push_back({support, {}});
    layer.clusters[entry->second].groups.push_back(i);
    layer.ending_seconds += prices_.ending(members);
  }
  bytes_ +=
      sizeof(Word) * prices_.moment_words(members) * static_cast<double>(layer.clusters.size());
  seconds_ += layer.ending_seconds;
}

void FoldedPaths::add_joins(int root, Control& control) {
  const int length = point_.length(), rows = point_.rows();
  std::vector<std::vector<std::uint32_t>> by_nodes(std::size_t{1} << length);
  for (std::uint32_t i = 0; i < forms_.size(); ++i)
    by_nodes[in_row(forms_[i].used, 0)].push_back(i);

  const auto add_join = [&](std::uint32_t form, const Support& outer, std::uint32_t cluster,
                            Joins& list) {
    const Support inner = forms_[form], both{inner.used | outer.used, inner.flips ^ outer.flips};
    if (form_number(both) == nullptr) {
      if (!can_fill(point_.all() ^ both.used)) return;
      form_numbers_.insert(both.key(), static_cast<std::uint32_t>(forms_.size()));
      forms_.push_back(both);
      bytes_ += 2 * sizeof(Word) * (2 + prices_.form_words(list.inner + list.members + 1));
    }
    // The order of the nodes counts once for their own factors, and once for each row of entries.
    const int parity = shuffle_parity(outer.used, inner.used, rows % 2 == 0 ? 1 : 0, rows);
    list.joins.push_back({form, cluster, *form_number(both), parity == 0 ? 1 : -1});
    seconds_ += prices_.join(list.inner, list.members);
    bytes_ += 4 * sizeof(Join);
  };
  for (int members = 0; root + members < length; ++members) {
    const std::size_t first = joins_.size();
    for (int inner = 0; inner + members < length; ++inner) joins_.push_back({inner, members, {}});
    for (std::uint32_t i = 0; i < layers_[members].clusters.size(); ++i) {
      const Support& outer = layers_[members].clusters[i].support;
      if (first_place(outer.used) != root) continue;
      const unsigned others = in_row(point_.all() ^ outer.used, 0);
      for (unsigned nodes = others;; nodes = (nodes - 1) & others) {
        control.spend(1e-8 * static_cast<double>(1 + by_nodes[nodes].size()));
        for (const std::uint32_t form : by_nodes[nodes]) {
          if ((forms_[form].used & outer.used) == 0)
            add_join(form, outer, i, joins_[first + count_places(nodes)]);
        }
        if (nodes == 0) break;
      }
      control.require(bytes_ + sizeof(Word) * (most_words_[0] + most_words_[1]));
    }
  }
}

}  // namespace kpf
