#include "subsets/folded_plan.hpp"

#include <numeric>

#include "arithmetic/field.hpp"

namespace kpf {
namespace {

// All the nodes of a complete graph are twins.
SchurShape complete_shape(int nodes, int removed) {
  const int rows = std::min(removed - 1, nodes - removed);
  return rows > 0 ? SchurShape{{rows}, removed * (removed - 1) / 2} : SchurShape{};
}

Transition complete_transition(int nodes, int removed, Catalog& catalog, Control& control) {
  const SchurShape from = complete_shape(nodes, removed - 1), to = complete_shape(nodes, removed);
  const bool is_last = removed == nodes;
  Transition result{catalog.add(from, control), catalog.add(to, control), removed, {}, {0, 0}, {}};
  for (int row = 0; row < from.total_rows(); ++row) {
    result.rows.push_back(row < to.total_rows() ? row
                          : is_last             ? SchurBasis::kIgnored
                                                : SchurBasis::kDropped);
  }
  if (!is_last) result.removing = {0, from.total_rows()};
  if (to.total_rows() > 0) result.adding.push_back({0, to.total_rows()});
  return result;
}

}  // namespace

FoldedPlan::FoldedPlan(const BigVector& point, int rows, double seconds, Control& control)
    : point_(point, rows) {
  const int length = point_.length();
  std::vector<std::uint32_t> counts(length + 1);
  for (unsigned set = 0; set >> length == 0; ++set) ranks_.push_back(counts[count_places(set)]++);
  layers_.reserve(length);
  for (int removed = 0; removed < length; ++removed) {
    Layer& layer = layers_.emplace_back();
    const int left = length - 1 - removed;
    layer.entry_sets = counts[left];
    layer.numbers =
        LazyTable<std::uint32_t>(subsets_of(length - 1, left) * std::pow(counts[left], rows - 1));
    control.require(bytes_ += layer.numbers.bytes());
  }
  for (unsigned set = 0; set >> (length - 1) == 0; ++set)
    layers_[length - 1 - count_places(set)].node_sets.push_back(set);

  add_bases(control);
  control.allow(seconds);
  for (const Layer& layer : layers_) control.spend(layer.numbers.seconds());
  for (int removed = 1; removed < length; ++removed) add_layer(removed, control);
}

// The best choice for all cuts gives the entries to the nodes in order. Then the nodes before the
// cut must produce, and those after it must consume.
FoldedPlan::Group FoldedPlan::group_at(Places left) const {
  const int nodes = count_places(in_row(left, 0));
  unsigned open = (2u << nodes) - 1;
  Places before = 0;
  for (int i = 0; i < nodes; ++i) {
    const unsigned up_to_here = (2u << i) - 1;
    if (point_.reaches(left ^ before, 0)) open &= ~up_to_here;
    before |= point_.heads(left ^ before);
    if (!point_.reaches(before, 0)) open &= up_to_here;
  }
  return {left, 0, 0, static_cast<std::uint16_t>(open), point_.reaches(left, 0)};
}

void FoldedPlan::add_bases(Control& control) {
  Layer& layer = layers_[0];
  const int nodes = point_.length() - 1;
  const bool has_two = point_.rows() == 3;
  for (int i = 0; i <= nodes; ++i) {
    for (int j = 0; j <= nodes * has_two; ++j) {
      Group group = group_at(point_.all() ^ place(0, nodes) ^ place(1, i) ^ place(2, j) * has_two);
      group.cuts = group.open_cuts & 1u << nodes;
      group.first_state = layer.states;
      layer.states += group.cuts != 0;
      layer.groups.push_back(group);
    }
  }
  layer.starts = {0, layer.groups.size()};
  layer.shape = catalog_.add(SchurShape{}, control);
}

int FoldedPlan::base_sign(const Group& group) const {
  int flips = 0;
  for (int row = 1; row < point_.rows(); ++row)
    flips += point_.length() - 1 + first_place(~in_row(group.left, row));
  return flips % 2 == 0 ? 1 : -1;
}

void FoldedPlan::add_layer(int removed, Control& control) {
  Layer& layer = layers_[removed];
  const int nodes = point_.length() - 1;
  layer.transition = catalog_.add(complete_transition(nodes, removed, catalog_, control), control);
  layer.shape = catalog_.transitions()[layer.transition].to;
  const double choices = std::pow(nodes - removed + 1, point_.rows() - 1),
               strips = catalog_.seconds(layer.transition, 0),
               products = catalog_.seconds(layer.transition, 1) - strips;
  layer.starts = {0};
  for (const unsigned set : layer.node_sets) {
    for_each_source(removed, set, [&](const Group& source, int node, int position) {
      control.spend(6e-8 + 2e-8 * choices);
      layer.seconds += strips;
      for_each_choice(removed, source, node, position,
                      [&](Places left, std::uint32_t& slot, int, int) {
                        if (slot == kUnseen) slot = add_group(layer, left);
                        if (slot == kClosed) return;
                        Group& target = layer.groups[slot - kFirstGroup];
                        if ((target.open_cuts >> position & 1) == 0) return;
                        target.cuts |= 1u << position;
                        layer.seconds += 2e-8 + products / 3;
                      });
    });
    for (std::size_t i = layer.starts.back(); i < layer.groups.size(); ++i) {
      layer.groups[i].first_state = layer.states;
      layer.states += count_places(layer.groups[i].cuts);
    }
    bytes_ += 3.0 * sizeof(Group) * static_cast<double>(layer.groups.size() - layer.starts.back());
    layer.starts.push_back(layer.groups.size());
    most_words_[removed % 2] = std::max(most_words_[removed % 2], words(removed));
    control.require(bytes_ + sizeof(Word) * (most_words_[0] + most_words_[1]));
  }
}

std::uint32_t FoldedPlan::add_group(Layer& layer, Places left) const {
  const Group group = group_at(left);
  if (group.open_cuts == 0) return kClosed;
  layer.groups.push_back(group);
  return static_cast<std::uint32_t>(layer.groups.size() - 1 + kFirstGroup);
}

double FoldedPlan::seconds() const {
  return std::accumulate(layers_.begin(), layers_.end(), 0.0,
                         [](double sum, const Layer& layer) { return sum + layer.seconds; });
}

}  // namespace kpf
