// The moves of subset_search.hpp on a complete graph, for all terms of a Weyl sum of type A at
// once.
//
// The sum over permutations is a determinant, which is expanded along each node as it is removed
// (see folding.hpp). The last node goes first, as the base. The excess of the nodes that are left
// depends only on the places left in each row, so all terms that reach those places are added up.
// Their states differ by the *cut*: how many of the nodes left lie before the last one removed.
//
// An excess of 0 counts as positive, which pushes each term toward (1, ..., 1, -n), inside the
// cone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "control.hpp"
#include "folding.hpp"
#include "subsets/subset_plan.hpp"

namespace kpf {

class FoldedPlan {
 public:
  // The states that have the same places left. A set of cuts has a bit for each.
  struct Group {
    Places left;
    std::size_t first_state;
    std::uint16_t cuts;
    std::uint16_t open_cuts;  // Those from which some term can finish.
    bool is_positive;

    std::size_t state(int cut) const {
      return first_state + count_places(cuts & ((1u << cut) - 1));
    }

    // The cuts from which the node in some position can be removed.
    unsigned cuts_for(int position) const {
      const unsigned before = (2u << position) - 1;
      return cuts & (is_positive ? ~before : before);
    }
  };

  struct Layer {
    std::vector<unsigned> node_sets;
    std::vector<std::size_t> starts;  // Of the groups of each set of nodes, and their end.
    std::vector<Group> groups;
    LazyTable<std::uint32_t> numbers;  // Of the groups, from kFirstGroup on.
    std::size_t entry_sets = 0;
    std::size_t states = 0;
    std::size_t shape = 0, transition = 0;  // In the catalog. The transition leads here.
    double seconds = 0;
  };

  // Throws OutOfSteps after some `seconds`. The rows of entries must not increase.
  FoldedPlan(const BigVector& point, int rows, double seconds, Control& control);

  const FoldedPoint& point() const { return point_; }
  const Catalog& catalog() const { return catalog_; }

  // By the number of nodes removed. The first has one state in a group, which is a sign.
  const std::vector<Layer>& layers() const { return layers_; }
  int base_sign(const Group& group) const;

  double seconds() const;
  double words(std::size_t layer) const {
    return catalog_.words(layers_[layer].shape) * static_cast<double>(layers_[layer].states);
  }

  // Calls visit(group, node, position) for the removals that leave one set of nodes of a layer.
  template <typename Visit>
  void for_each_source(std::size_t layer, unsigned nodes, const Visit& visit) const {
    const Layer& before = layers_[layer - 1];
    for (int node = 0; node + 1 < point_.length(); ++node) {
      if ((nodes >> node & 1) != 0) continue;
      const int position = count_places(nodes & ((1u << node) - 1));
      const std::size_t set = ranks_[nodes | 1u << node];
      for (std::size_t i = before.starts[set]; i < before.starts[set + 1]; ++i) {
        if (before.groups[i].cuts_for(position) != 0) visit(before.groups[i], node, position);
      }
    }
  }

  // Calls visit(left, slot, letter, sign) for each choice of entries in such a removal. The letter
  // numbers the node and its entries, with a digit for each row.
  template <typename Visit>
  void for_each_choice(std::size_t layer, const Group& group, int node, int position,
                       const Visit& visit) const {
    const std::size_t sets = layers_[layer].entry_sets;
    const auto in_each_place = [&](int row, Places left, std::size_t index, int letter, int sign,
                                   const auto& go_on) {
      if (position % 2 == 1) sign = -sign;
      for (unsigned rest = in_row(left, row); rest != 0; rest &= rest - 1, sign = -sign) {
        const Places after = left ^ place(row, first_place(rest));
        go_on(after, index * sets + ranks_[in_row(after, row)],
              letter * point_.length() + first_place(rest), sign);
      }
    };
    const auto finish = [&](Places left, std::size_t index, int letter, int sign) {
      visit(left, layers_[layer].numbers[index], letter, sign);
    };
    const Places left = group.left ^ place(0, node);
    // Each arc to a later node that is left flips the sign.
    const int flips = count_places(in_row(left, 0)) - position + !group.is_positive;
    in_each_place(1, left, ranks_[in_row(left, 0)], node, flips % 2 == 0 ? 1 : -1,
                  [&](Places after, std::size_t index, int letter, int sign) {
                    if (point_.rows() == 2) return finish(after, index, letter, sign);
                    in_each_place(2, after, index, letter, sign, finish);
                  });
  }

  // What a slot holds.
  static constexpr std::uint32_t kUnseen = 0, kClosed = 1, kFirstGroup = 2;

 private:
  Group group_at(Places left) const;
  std::uint32_t add_group(Layer& layer, Places left) const;
  void add_bases(Control& control);
  void add_layer(int removed, Control& control);

  FoldedPoint point_;
  std::vector<std::uint32_t> ranks_;  // Of each set among those of its size.
  Catalog catalog_;
  std::vector<Layer> layers_;
  double bytes_ = 0;
  double most_words_[2] = {0, 0};  // In an even and in an odd layer.
};

}  // namespace kpf
