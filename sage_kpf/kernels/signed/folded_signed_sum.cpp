#include "signed/folded_signed_sum.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "signed/joins.hpp"

namespace kpf {
namespace {

// Takes one vector after another through a plan.
class FoldedResidues : Team {
 public:
  FoldedResidues(const FoldedPaths& plan, const SignedLayout& layout, const Couplings& couplings,
                 const SignedLoops& loops, Control& control)
      : Team(plan.prices(), loops, control.workers(HUGE_VAL, plan.seconds(), 0, 0), control),
        plan_(plan),
        layout_(layout),
        couplings_(couplings),
        rank_(layout.rank),
        rows_(plan.point().rows()),
        moments_(rank_) {}

  Word value(const BigVector& vector, unsigned flips, const Field& field) {
    const int kappa = plan_.kappa();
    SignedIntegrand integrand{
        layout_, field, Quantity::kCount, std::min(kappa, 1), 2 * rank_ - 4 + kappa, {}, {}};
    find_slopes(vector, integrand);
    // At x = -1 each node has a factor (-1)^h. In a row of odd entries, a flip changes that.
    unsigned odd_rows = 0;
    for (int row = 1; row < rows_; ++row)
      odd_rows |= static_cast<unsigned>(vector.entry_mod(row * rank_, 2)) << row;
    const FormList plus = forms(integrand, kappa == 0 ? 0 : ~0u);
    if (kappa != 1) return pair(plus, plus, vector, flips, odd_rows, field);
    integrand.sigma = 0;
    return pair(plus, forms(integrand, ~odd_rows), vector, flips, odd_rows, field);
  }

 private:
  using Group = FoldedPaths::Group;
  using FormList = std::vector<std::vector<Word>>;

  // For each letter; and for each row, the sum of each set of places.
  void find_slopes(const BigVector& vector, SignedIntegrand& integrand) {
    const Field& field = integrand.field;
    sums_.assign(rows_, std::vector<Word>(std::size_t{1} << rank_));
    for (int row = 0; row < rows_; ++row) {
      std::vector<Word> longer;
      std::vector<Word> entries;
      for (int i = 0; i < rank_; ++i) {
        const Word twice_rho = constant(row == 0 ? 2 * (rank_ - 1 - i) + plan_.kappa() : 0);
        loops.add(field, &twice_rho, &entries.emplace_back(field.entry(vector, row * rank_ + i)),
                  1);
      }
      for (unsigned set = 1; set >> rank_ == 0; ++set)
        loops.add(field, &entries[first_place(set)],
                  &(sums_[row][set] = sums_[row][set & (set - 1)]), 1);
      for (const Word& so_far : integrand.slopes) {
        for (const Word& entry : entries) {
          for (const int sign : {1, -1})
            loops.add_multiple(field, constant(sign), &entry, &longer.emplace_back(so_far), 1);
        }
      }
      integrand.slopes = row == 0 ? entries : longer;
    }
  }

  // A flip is a factor -1 in the `alternating` rows.
  FormList forms(SignedIntegrand& integrand, unsigned alternating) {
    loops.node_series(integrand);
    const std::size_t roots = plan_.layers()[0].states;
    std::fill_n(states_[0].reserve(roots), roots, constant(1));
    for (int members = 0; members < rank_; ++members) {
      if (members > 0) take_steps(members, integrand);
      find_moments(members, integrand, alternating);
    }
    FormList found;
    for (const FoldedPaths::Support& form : plan_.forms())
      found.emplace_back(layout_.inner[count_places(in_row(form.used, 0))].size());
    found[0][0] = constant(1);
    for (const auto& [inner, members, numbered] : plan_.joins()) {
      const auto words = static_cast<std::size_t>(prices.moment_words(members));
      std::vector<Join> joins;
      for (const FoldedPaths::Join& each : numbered) {
        joins.push_back({found[each.form].data(), moments_[members].data() + each.cluster * words,
                         found[each.target].data(), each.sign});
      }
      join(joins, inner, members, integrand, couplings_);
    }
    return found;
  }

  static void list_states(const Group& group, unsigned lasts, ClusterLayer::States& states) {
    for (states.clear(); lasts != 0; lasts &= lasts - 1)
      states.push_back(group.state(first_place(lasts)));
  }

  // A task fills the states of one signed set of nodes, which no other task touches.
  void take_steps(int members, const SignedIntegrand& integrand) {
    const FoldedPaths::Layer& layer = plan_.layers()[members];
    const std::size_t words = layout_.clusters[members].words();
    Word* after = states_[members % 2].reserve(layer.states * words);
    const auto first_word = [&](std::size_t group) {
      return after +
             words * (group < layer.groups.size() ? layer.groups[group].first_state : layer.states);
    };
    const auto fill = [&](std::size_t set, std::size_t worker) {
      std::fill(first_word(layer.starts[set]), first_word(layer.starts[set + 1]), Word{});
      Pace pace(control);
      ClusterLayer::States inputs;
      std::vector<ClusterOutput> outputs;
      plan_.for_each_source(members, set, [&](const Group& source, int node, bool negative) {
        const int flips =
            source.is_positive + count_places(in_row(source.used, 0) & ((1u << node) - 1));
        outputs.clear();
        plan_.any_choice(
            source.used, source.negatives, node, negative, [&](const FoldedPaths::Choice& choice) {
              const FoldedPaths::Slot slot = layer.slots[choice.slot];
              if ((slot.open >> node & 1) != 0) {
                outputs.push_back({choice.letter, flips % 2 == 0 ? choice.sign : -choice.sign,
                                   after + words * layer.groups[slot.group - 1].state(node)});
              }
              return false;
            });
        if (outputs.empty()) return;
        list_states(source, source.lasts_for(node, negative), inputs);
        const ClusterStep step{members - 1,    negative,
                               inputs,         states_[1 - members % 2].data(),
                               outputs.data(), outputs.size()};
        loops.cluster_step(integrand, step, workspaces[worker], pace);
      });
      control.advance(layer.step_seconds / static_cast<double>(layer.node_sets.size()));
    };
    run(layer.node_sets.size(), layer.step_seconds, fill);
  }

  Word slope_of(const Group& group, const Field& field) const {
    Word slope{}, negative{};
    for (int row = 0; row < rows_; ++row) {
      loops.add(field, &sums_[row][in_row(group.used ^ group.negatives, row)], &slope, 1);
      loops.add(field, &sums_[row][in_row(group.negatives, row)], &negative, 1);
    }
    loops.add_multiple(field, constant(-1), &negative, &slope, 1);
    return slope;
  }

  // Long paths have few clusters, so the workers share the endings of each.
  void find_moments(int members, const SignedIntegrand& integrand, unsigned alternating) {
    constexpr std::size_t kPiece = 256;
    const FoldedPaths::Layer& layer = plan_.layers()[members];
    const auto words = static_cast<std::size_t>(prices.moment_words(members));
    Word* moments = moments_[members].reserve(layer.clusters.size() * words);
    std::fill_n(moments, layer.clusters.size() * words, Word{});
    std::vector<std::pair<std::size_t, std::size_t>> pieces;
    for (std::size_t i = 0; i < layer.clusters.size(); ++i) {
      for (std::size_t first = 0; first < layer.clusters[i].groups.size(); first += kPiece)
        pieces.emplace_back(i, first);
    }
    std::mutex moments_lock;
    run(pieces.size(), layer.ending_seconds, [&](std::size_t task, std::size_t worker) {
      const auto [cluster, first] = pieces[task];
      const std::vector<std::uint32_t>& groups = layer.clusters[cluster].groups;
      const std::size_t end = std::min(first + kPiece, groups.size());
      Pace pace(control);
      ClusterLayer::States inputs;
      std::vector<Word> part(words);
      for (std::size_t i = first; i < end; ++i) {
        const Group& group = layer.groups[groups[i]];
        const int flips = !group.is_positive + count_places(group.flips(rows_) & alternating);
        list_states(group, group.endings(), inputs);
        const ClusterEnding ending{members, slope_of(group, integrand.field),
                                   flips % 2 == 0 ? 1 : -1, inputs, states_[members % 2].data()};
        loops.add_moments(integrand, ending, part.data(), workspaces[worker], pace);
      }
      control.advance(prices.ending(members) * static_cast<double>(end - first));
      const std::lock_guard<std::mutex> lock(moments_lock);
      loops.add(integrand.field, part.data(), moments + cluster * words, words);
    });
  }

  Word pair(const FormList& plus, const FormList& minus, const BigVector& vector, unsigned flips,
            unsigned odd_rows, const Field& field) const {
    Int quarters[3 * kRowBits];
    for (int i = 0; i < vector.length(); ++i)
      quarters[i / rank_ * kRowBits + i % rank_] = vector.entry_mod(i, 4);
    Word total{};
    for (std::size_t i = 0; i < minus.size(); ++i) {
      const FoldedPaths::Support& own = plan_.forms()[i];
      const FoldedPaths::Support other{plan_.point().all() ^ own.used, own.flips ^ flips};
      const std::uint32_t* number = plan_.form_number(other);
      if (number == nullptr) continue;
      Int doubled = 0;
      for (Places rest = own.used; rest != 0; rest &= rest - 1)
        doubled += quarters[first_place(rest)];
      // The order of the nodes counts once for each row of entries.
      const Int parity = doubled / 2 + count_places(own.flips & odd_rows) +
                         shuffle_parity(other.used, own.used, rows_ % 2 == 0 ? 0 : 1, rows_);
      add_pairing(plus[*number], minus[i], parity % 2 == 1, field, loops, total);
    }
    return total;
  }

  const FoldedPaths& plan_;
  const SignedLayout& layout_;
  const Couplings& couplings_;
  int rank_, rows_;
  std::vector<std::vector<Word>> sums_;
  Buffer states_[2];             // After an even and an odd number of steps.
  std::vector<Buffer> moments_;  // By the number of members.
};

}  // namespace

Rows folded_signed_sum(const FoldedPaths& plan, unsigned flips,
                       const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                       const SignedLoops& loops, Control& control) {
  const int rank = plan.point().length(), halvings = plan.kappa() * rank + 2 * pairs(rank);
  const SignedLayout layout(rank, control);
  const auto is_used = [&](int inner, int members) {
    return std::any_of(
        plan.joins().begin(), plan.joins().end(), [&](const FoldedPaths::Joins& list) {
          return list.inner == inner && list.members == members && !list.joins.empty();
        });
  };
  Couplings couplings(layout, plan.prices(), is_used, control);
  FoldedResidues team(plan, layout, couplings, loops, control);
  control.expect(plan.seconds() * static_cast<double>(vectors.size() * primes.size() / kLanes));
  Rows residues(vectors.size());
  for (const Field& field :
       make_fields(primes, std::vector<Int>(primes.size(), 1), rank * rank + 2, control)) {
    couplings.find(field, loops, SIZE_MAX, control);
    for (std::size_t i = 0; i < vectors.size(); ++i)
      field.append(halved(team.value(vectors[i], flips, field), halvings, field, loops),
                   residues[i]);
  }
  return residues;
}

}  // namespace kpf
