#include "signed/signed_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "signed/joins.hpp"

namespace kpf {
namespace {

// For each set of nodes, the form that it gives at the origin.
using Forms = std::vector<std::vector<Word>>;

// Takes one integrand through a plan.
class Residues : Team {
 public:
  using Team::Team;

  Forms forms(const SignedPlan& plan, SignedIntegrand& integrand, const Couplings& couplings) {
    const SignedLayout& layout = integrand.layout;
    loops.node_series(integrand);
    Forms forms(std::size_t{1} << layout.rank);
    for (Nodes nodes = 0; nodes < forms.size(); ++nodes) {
      if (nodes % 64 == 63) control.check();
      forms[nodes].resize(layout.inner[node_count(nodes)].size());
    }
    forms[0][0] = constant(1);
    for (const std::vector<ClusterLayer>& layers : plan.roots) {
      *states_[0].reserve(1) = constant(1);
      for (int members = 0; members < static_cast<int>(layers.size()); ++members) {
        if (members > 0) take_steps(layers[members], members, integrand);
        find_moments(layers[members], members, integrand);
        join_layer(layers[members], members, integrand, couplings, forms);
      }
    }
    return forms;
  }

 private:
  void take_steps(const ClusterLayer& layer, int members, const SignedIntegrand& integrand) {
    const std::size_t words = integrand.layout.clusters[members].words(),
                      count = layer.steps.size();
    const Word* before = states_[1 - members % 2].data();
    Word* after = states_[members % 2].reserve(count * words);
    // Neighbouring steps read the same states, so they should run on one core.
    const std::size_t piece = std::clamp<std::size_t>(count / (16 * workspaces.size()), 1, 64);
    run((count + piece - 1) / piece, prices.step(members) * static_cast<double>(count),
        [&](std::size_t task, std::size_t worker) {
          Pace pace(control);
          for (std::size_t i = task * piece; i < std::min(count, (task + 1) * piece); ++i) {
            const ClusterLayer::Step& step = layer.steps[i];
            const ClusterOutput output{step.node, step.sign, after + i * words};
            std::fill_n(output.state, words, Word{});
            loops.cluster_step(integrand,
                               {members - 1, step.negative, step.inputs, before, &output, 1},
                               workspaces[worker], pace);
            control.advance(prices.step(members));
          }
        });
  }

  void find_moments(const ClusterLayer& layer, int members, const SignedIntegrand& integrand) {
    const auto words = static_cast<std::size_t>(prices.moment_words(members));
    Word* moments = moments_.reserve(layer.clusters.size() * words);
    const Word signs[] = {constant(1), constant(-1)};
    run(layer.clusters.size(), prices.ending(members) * static_cast<double>(layer.steps.size()),
        [&](std::size_t i, std::size_t worker) {
          const ClusterLayer::Cluster& cluster = layer.clusters[i];
          Pace pace(control);
          std::fill_n(moments + i * words, words, Word{});
          for (const ClusterLayer::Ending& ending : cluster.endings) {
            Word slope{};
            for (Nodes rest = cluster.members; rest != 0; rest &= rest - 1) {
              const int node = __builtin_ctz(rest);
              loops.add_multiple(integrand.field, signs[ending.negatives >> node & 1],
                                 &integrand.slopes[node], &slope, 1);
            }
            loops.add_moments(
                integrand,
                {members, slope, ending.sign, ending.inputs, states_[members % 2].data()},
                moments + i * words, workspaces[worker], pace);
          }
          control.advance(prices.ending(members) * static_cast<double>(cluster.endings.size()));
        });
  }

  // The sets that are read lack the root, and those that are written have it.
  void join_layer(const ClusterLayer& layer, int members, const SignedIntegrand& integrand,
                  const Couplings& couplings, Forms& forms) {
    const auto words = static_cast<std::size_t>(prices.moment_words(members));
    for (int inner = 0; inner + members < integrand.layout.rank; ++inner) {
      joins_.clear();
      for (const ClusterLayer::Join& each : layer.joins[inner]) {
        joins_.push_back({forms[each.inner].data(), moments_.data() + each.cluster * words,
                          forms[each.inner | layer.clusters[each.cluster].members].data(),
                          each.sign});
      }
      join(joins_, inner, members, integrand, couplings);
    }
  }

  Buffer states_[2];  // After an even and an odd number of steps.
  Buffer moments_;
  std::vector<Join> joins_;
};

bool has_join(const std::vector<SignedPlan>& plans, int inner, int members) {
  const auto in_layers = [&](const std::vector<ClusterLayer>& layers) {
    return members < static_cast<int>(layers.size()) && !layers[members].joins[inner].empty();
  };
  return std::any_of(plans.begin(), plans.end(), [&](const SignedPlan& plan) {
    return std::any_of(plan.roots.begin(), plan.roots.end(), in_layers);
  });
}

Word pair_sides(const Forms& plus, const Forms& minus, const BigVector& h, const Field& field,
                const SignedLoops& loops) {
  Nodes odd = 0;
  for (int i = 0; i < h.length(); ++i) odd |= static_cast<Nodes>(h.entry_mod(i, 2)) << i;
  Word total{};
  for (Nodes nodes = 0; nodes < minus.size(); ++nodes) {
    add_pairing(plus[minus.size() - 1 - nodes], minus[nodes], node_count(nodes & odd) % 2 == 1,
                field, loops, total);
  }
  return total;
}

}  // namespace

SignedSum::SignedSum(int kappa, const std::vector<BigVector>& points, Quantity quantity,
                     Control& control)
    : kappa_(kappa), rank_(points.at(0).length()), quantity_(quantity) {
  if (rank_ > kMaxSignedRank) throw Unsupported("it takes at most 16 coordinates");
  const Prices prices(rank_);
  coupling_seconds_ = prices.coupling_seconds();
  control.require(shared_bytes_ = prices.coupling_bytes());

  double states[2] = {1, 1}, moments = 0;
  for (const BigVector& point : points) {
    if (point.length() != rank_) throw std::logic_error("a point has a wrong length");
    plans_.push_back(plan_signed_permutations(point, control));
    control.require(shared_bytes_ += plans_.back().bytes);
    double seconds = 2e-6 + 3e-9 * std::pow(rank_, 5) + 1e-7 * (1 << rank_);
    for (const std::vector<ClusterLayer>& layers : plans_.back().roots) {
      for (int members = 0; members < static_cast<int>(layers.size()); ++members) {
        const ClusterLayer& layer = layers[members];
        seconds += prices.layer(layer, members);
        states[members % 2] =
            std::max(states[members % 2],
                     prices.state_words(members) * static_cast<double>(layer.steps.size()));
        moments = std::max(
            moments, prices.moment_words(members) * static_cast<double>(layer.clusters.size()));
      }
    }
    costs_.push_back(sides() * seconds);
  }
  vector_bytes_ = sizeof(Word) * (states[0] + states[1] + moments + sides() * prices.form_words());
}

double SignedSum::seconds(std::size_t primes, std::size_t rounds) const {
  const double round = std::accumulate(costs_.begin(), costs_.end(), 0.0);
  return (coupling_seconds_ + round * static_cast<double>(rounds)) *
         static_cast<double>(primes / kLanes);
}

SignedSum::Schedule SignedSum::schedule(std::size_t primes, std::size_t rounds,
                                        const Control& control) const {
  const std::size_t vectors = plans_.size() * rounds;
  const double shared = shared_bytes_ + sizeof(Word) * static_cast<double>(vectors * primes);
  const double work = seconds(primes, rounds);
  const std::size_t workers = control.workers(HUGE_VAL, work, shared + vector_bytes_, 0);
  const bool apart =
      vectors >= 8 * workers && control.workers(HUGE_VAL, work, shared, vector_bytes_) == workers;
  return {workers, !apart};
}

Rows SignedSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                         const SignedLoops& loops, Control& control) const {
  if (vectors.size() % plans_.size() != 0) throw std::logic_error("each vector needs its point");
  const std::size_t rounds = vectors.size() / plans_.size();
  const Schedule schedule = this->schedule(primes.size(), rounds, control);
  control.expect(seconds(primes.size(), rounds));
  const Prices prices(rank_);
  const SignedLayout layout(rank_, control);
  Couplings couplings(
      layout, prices, [&](int inner, int members) { return has_join(plans_, inner, members); },
      control);
  std::vector<Residues> teams;
  for (std::size_t i = 0; i < (schedule.sharing ? 1 : schedule.workers); ++i)
    teams.emplace_back(prices, loops, schedule.sharing ? schedule.workers : 1, control);

  const bool counting = quantity_ == Quantity::kCount;
  const auto value = [&](std::size_t i, const Field& field, Residues& team) {
    SignedIntegrand integrand{layout, field, quantity_, std::min(kappa_, 1), 2 * rank_ - 4 + kappa_,
                              {},     {}};
    for (int node = 0; node < rank_; ++node) {
      Word slope = constant(counting ? 2 * (rank_ - 1 - node) + kappa_ : 0);
      const Word entry = field.entry(vectors[i], node);
      loops.add_multiple(field, constant(2), &entry, &slope, 1);
      integrand.slopes.push_back(slope);
    }
    const SignedPlan& plan = plans_[i % plans_.size()];
    const Forms plus = team.forms(plan, integrand, couplings);
    if (!counting) return plus.back()[0];
    if (sides() == 1) return pair_sides(plus, plus, vectors[i], field, loops);
    integrand.sigma = 0;
    return pair_sides(plus, team.forms(plan, integrand, couplings), vectors[i], field, loops);
  };
  // The roots of types C and D generate a lattice of index 2, which doubles a volume.
  const int halvings = kappa_ * rank_ + 2 * pairs(rank_) - (!counting && kappa_ != 1);

  Rows residues(vectors.size());
  for (const Field& field :
       make_fields(primes, std::vector<Int>(primes.size(), 1), rank_ * rank_ + 2, control)) {
    couplings.find(field, loops, schedule.workers, control);
    control.run(vectors.size(), teams.size(), [&](std::size_t i, std::size_t team) {
      field.append(halved(value(i, field, teams[team]), halvings, field, loops), residues[i]);
    });
  }
  return residues;
}

}  // namespace kpf
