// The signed paths of signed_search.hpp, for all terms of a Weyl sum of type B, C or D at once.
//
// When a node joins a path it takes an unused entry from each row, with either sign (see
// folding.hpp). The signed sum along the path depends only on the signed places that it has used,
// so all terms that reach those are added up. The root of a path is its first node. A sum of 0
// counts as positive, which pushes each term toward (2^n, ..., 4, 2), inside every cone.
//
// The sign of a place in a row of entries is its sign in that sum. The Weyl group has *flipped* the
// entry if its node has the other sign. In types B and C a flip is a factor -1. In type D only
// their number is restricted, so clusters and forms keep its parity for each row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "containers.hpp"
#include "control.hpp"
#include "folding.hpp"
#include "signed/prices.hpp"

namespace kpf {

class FoldedPaths {
 public:
  // The states that have the same signed places. A set of last nodes has a bit for each.
  struct Group {
    Places used, negatives;
    std::uint32_t first_state;
    std::uint16_t lasts;
    bool is_positive;

    std::uint32_t state(int last) const {
      return first_state + count_places(lasts & ((1u << last) - 1));
    }

    // The last nodes after which a path may end, and those after which it may take a signed node.
    unsigned endings() const { return (is_positive ? ~negatives : negatives) & lasts; }
    unsigned lasts_for(int node, bool negative) const {
      const unsigned earlier = (1u << node) - 1;
      return (endings() & earlier) | (negative == is_positive ? lasts & ~earlier : 0);
    }

    // A bit for each row of entries that has an odd number of flips.
    unsigned flips(int rows) const;
  };

  // What is known of some signed places: the last nodes that have been looked into, those from
  // which a path can end, and the number of the group, counted from 1.
  struct Slot {
    std::uint16_t seen, open;
    std::uint32_t group;
  };

  // Some places without their signs, and in type D the parities of the flips.
  struct Support {
    Places used;
    unsigned flips;

    Places key() const { return used | Places{flips} << 3 * kRowBits; }
  };

  struct Cluster {
    Support support;
    std::vector<std::uint32_t> groups;
  };

  struct Layer {
    std::vector<std::pair<unsigned, unsigned>> node_sets;  // The nodes, and the negative ones.
    std::vector<std::size_t> starts{0};  // Of the groups of each of those, and their end.
    std::vector<Group> groups;
    LazyTable<Slot> slots;
    std::size_t signed_sets = 0;
    std::size_t states = 0;
    Discardable<std::vector<Cluster>> clusters;
    double step_seconds = 0, ending_seconds = 0;
  };

  struct Join {
    std::uint32_t form, cluster, target;
    int sign;
  };
  struct Joins {
    int inner, members;
    std::vector<Join> joins;
  };

  // The point is doubled, and its rows of entries fall to no less than 0. Throws OutOfSteps after
  // some `seconds`.
  FoldedPaths(int kappa, const BigVector& point, int rows, double seconds, Control& control);

  int kappa() const { return kappa_; }
  const FoldedPoint& point() const { return point_; }
  const Prices& prices() const { return prices_; }

  // By the number of nodes besides the root.
  const std::vector<Layer>& layers() const { return layers_; }
  // The first is empty.
  const std::vector<Support>& forms() const { return forms_; }
  const std::uint32_t* form_number(const Support& support) const {
    return form_numbers_.find(support.key());
  }
  // In the order in which they must be taken.
  const std::vector<Joins>& joins() const { return joins_; }

  double seconds() const { return (kappa_ == 1 ? 2 : 1) * seconds_ + prices_.coupling_seconds(); }

  // Calls visit(group, node, negative) for the steps that lead to one set of nodes of a layer.
  template <typename Visit>
  void for_each_source(int members, std::size_t set, const Visit& visit) const {
    const auto [nodes, negatives] = layers_[members].node_sets[set];
    const Layer& before = layers_[members - 1];
    for (unsigned rest = nodes & (nodes - 1); rest != 0; rest &= rest - 1) {
      const int node = first_place(rest);
      const bool negative = (negatives >> node & 1) != 0;
      const std::size_t from = rank(nodes ^ 1u << node, negatives & ~(1u << node), 0);
      for (std::size_t i = before.starts[from]; i < before.starts[from + 1]; ++i) {
        if (before.groups[i].lasts_for(node, negative) != 0)
          visit(before.groups[i], node, negative);
      }
    }
  }

  // Some signed places that have just grown by a node and its entries. The letter numbers those,
  // with a digit for each row, and `sign` is what they add to that of the permutations.
  struct Choice {
    Places used, negatives;
    std::size_t slot;
    int letter;
    int sign;
  };

  // Calls visit(choice) for each choice of entries for a signed node, until that returns true.
  template <typename Visit>
  bool any_choice(Places used, Places negatives, int node, bool negative,
                  const Visit& visit) const {
    const int later_nodes = count_places(in_row(used, 0) >> node);
    const std::size_t sets = layers_[count_places(in_row(used, 0))].signed_sets;
    const auto in_each_place = [&](int row, const Choice& so_far, const auto& go_on) {
      for (unsigned rest = in_row(point_.all() ^ used, row); rest != 0; rest &= rest - 1) {
        const int i = first_place(rest);
        const bool is_odd = (later_nodes + count_places(in_row(used, row) >> i)) % 2 == 1;
        for (const bool minus : {false, true}) {
          Choice next{so_far.used | place(row, i), so_far.negatives | place(row, i) * minus, 0,
                      2 * (so_far.letter * point_.length() + i) + (minus != negative),
                      is_odd ? -so_far.sign : so_far.sign};
          next.slot = so_far.slot * sets + rank(next.used, next.negatives, row);
          if (go_on(next)) return true;
        }
      }
      return false;
    };
    Choice first{used | place(0, node), negatives | place(0, node) * negative, 0, node, 1};
    first.slot = rank(first.used, first.negatives, 0);
    return in_each_place(1, first, [&](const Choice& choice) {
      return point_.rows() == 2 ? visit(choice) : in_each_place(2, choice, visit);
    });
  }

 private:
  // Of a signed set among those of its size.
  std::size_t rank(Places used, Places negatives, int row) const {
    return ranks_[ternary_[in_row(used, row)] + ternary_[in_row(negatives, row)]];
  }

  void number_signed_sets(Control& control);
  Group group_of(const Choice& choice) const;
  bool can_fill(Places left) const;
  bool is_open(const Choice& choice, int last, Control& control);
  bool search(const Choice& choice, int last, Control& control);
  void add_layer(int members, Control& control);
  void add_clusters(int members, Control& control);
  void add_joins(int root, Control& control);

  int kappa_;
  FoldedPoint point_;
  Prices prices_;
  std::vector<std::uint32_t> ternary_, ranks_;
  std::vector<Layer> layers_;
  std::vector<Support> forms_;
  PartedMap<Places, std::uint32_t> form_numbers_;
  std::vector<Joins> joins_;
  double seconds_ = 0;
  double bytes_ = 0;
  double most_words_[2] = {0, 0};  // In an even and in an odd layer.
};

}  // namespace kpf
