#include "signed/signed_sum.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

namespace kpf {
namespace {

// The words and the rough seconds on one core of each piece of work, found without listing a basis.
class Prices {
 public:
  explicit Prices(int rank) : rank_(rank) {
    for (int nodes = 0; nodes <= rank; ++nodes) {
      inner_.push_back(signed_shape(nodes, rank - nodes).sizes().back());
      clusters_.push_back(signed_shape(nodes, rank - 1 - nodes).sizes());
      double words = 0;
      for (int boxes = 0; boxes < degrees(nodes); ++boxes)
        words += elements(nodes, boxes) * length(nodes, boxes);
      states_.push_back(words);
    }
    steps_.push_back(0);
    for (int members = 1; members < rank; ++members) {
      double products = 0;
      for (int degree = 0; degree < degrees(members - 1); ++degree) {
        for (int boxes = 0; boxes < std::min(members + degree, degrees(members)); ++boxes) {
          products += elements(members, boxes) * length(members - 1, degree) *
                      (2 * (members + degree - boxes) + 12);
        }
      }
      steps_.push_back(kPerCall + kPerProduct * products);
    }
  }

  double state_words(int members) const { return states_[members]; }
  double moment_words(int members) const { return (pairs(rank_) + 1) * clusters_[members].back(); }
  double coupling_words(int inner, int members) const {
    return inner_[inner] * clusters_[members].back() * inner_[inner + members + 1];
  }
  double form_words() const {
    double words = 0, sets = 1;
    for (int nodes = 0; nodes <= rank_; sets = sets * (rank_ - nodes) / (nodes + 1), ++nodes)
      words += sets * inner_[nodes];
    return words;
  }

  double step(int members) const { return steps_[members]; }
  double ending(int members) const {
    return kPerCall + kPerProduct * pairs(rank_) * (states_[members] + 2 * pairs(members) + 20);
  }
  double join(int inner, int members) const {
    return kPerCall + kPerProduct * coupling_words(inner, members);
  }
  double coupling(int inner, int members) const {
    return 10 * kPerCall + 40 * kPerProduct * coupling_words(inner, members);
  }

  double layer(const ClusterLayer& layer, int members) const {
    double seconds = step(members) * static_cast<double>(layer.steps.size());
    for (const ClusterLayer::Cluster& cluster : layer.clusters)
      seconds += ending(members) * static_cast<double>(cluster.endings.size());
    for (int inner = 0; inner + members < rank_; ++inner)
      seconds += join(inner, members) * static_cast<double>(layer.joins[inner].size());
    return seconds;
  }

 private:
  static constexpr double kPerProduct = 3e-9, kPerCall = 4e-7;

  int degrees(int members) const { return static_cast<int>(clusters_[members].size()); }
  double elements(int members, int boxes) const {
    return clusters_[members][boxes] - (boxes > 0 ? clusters_[members][boxes - 1] : 0);
  }
  static double length(int members, int boxes) { return 2 * (pairs(members) - boxes) + 1; }

  int rank_;
  std::vector<double> inner_, states_, steps_;
  std::vector<std::vector<double>> clusters_;
};

// By the number of inner nodes, and then of members.
using Couplings = std::vector<std::vector<Word>>;

// For each set of nodes, the form that it gives at the origin.
using Forms = std::vector<std::vector<Word>>;

Word constant(double value) {
  Word word;
  std::fill_n(word.lane, kLanes, value);
  return word;
}

// Takes one integrand through a plan.
class Residues {
 public:
  Residues(const Prices& prices, const SignedLoops& loops, std::size_t workers, Control& control)
      : prices_(prices), loops_(loops), control_(control), workspaces_(workers) {}

  Forms forms(const SignedPlan& plan, SignedIntegrand& integrand, const Couplings& couplings) {
    const SignedLayout& layout = integrand.layout;
    loops_.node_series(integrand);
    Forms forms(std::size_t{1} << layout.rank);
    for (Nodes nodes = 0; nodes < forms.size(); ++nodes) {
      if (nodes % 64 == 63) control_.check();
      forms[nodes].resize(layout.inner[node_count(nodes)].size());
    }
    forms[0][0] = constant(1);
    for (const std::vector<ClusterLayer>& layers : plan.roots) {
      *states_[0].reserve(1) = constant(1);
      for (int members = 0; members < static_cast<int>(layers.size()); ++members) {
        if (members > 0) take_steps(layers[members], members, integrand);
        find_moments(layers[members], members, integrand);
        join(layers[members], members, integrand, couplings, forms);
      }
    }
    return forms;
  }

 private:
  void run(std::size_t tasks, double seconds, const Control::Task& task) {
    const auto workers = std::min(workspaces_.size(), control_.workers(HUGE_VAL, seconds, 0, 0));
    if (workers > 1) return control_.run(tasks, workers, task);
    for (std::size_t i = 0; i < tasks; ++i) {
      if (i % 16 == 15 || seconds > 1e-3) control_.check();
      task(i, 0);
    }
  }

  void take_steps(const ClusterLayer& layer, int members, const SignedIntegrand& integrand) {
    const std::size_t words = integrand.layout.clusters[members].words(),
                      count = layer.steps.size();
    const Word* before = states_[1 - members % 2].data();
    Word* after = states_[members % 2].reserve(count * words);
    // Neighbouring steps read the same states, so they should run on one core.
    const std::size_t piece = std::clamp<std::size_t>(count / (16 * workspaces_.size()), 1, 64);
    run((count + piece - 1) / piece, prices_.step(members) * static_cast<double>(count),
        [&](std::size_t task, std::size_t worker) {
          for (std::size_t i = task * piece; i < std::min(count, (task + 1) * piece); ++i) {
            if (words > 1000) control_.check();
            loops_.cluster_step(integrand, members - 1, layer.steps[i], before, after + i * words,
                                workspaces_[worker], control_);
            control_.advance(prices_.step(members));
          }
        });
  }

  void find_moments(const ClusterLayer& layer, int members, const SignedIntegrand& integrand) {
    const auto words = static_cast<std::size_t>(prices_.moment_words(members));
    Word* moments = moments_.reserve(layer.clusters.size() * words);
    run(layer.clusters.size(), prices_.ending(members) * static_cast<double>(layer.steps.size()),
        [&](std::size_t i, std::size_t worker) {
          const ClusterLayer::Cluster& cluster = layer.clusters[i];
          loops_.cluster_moments(integrand, cluster, states_[members % 2].data(),
                                 moments + i * words, workspaces_[worker], control_);
          control_.advance(prices_.ending(members) * static_cast<double>(cluster.endings.size()));
        });
  }

  // The sets that are read lack the root, and those that are written have it.
  void join(const ClusterLayer& layer, int members, const SignedIntegrand& integrand,
            const Couplings& couplings, Forms& forms) {
    const int rank = integrand.layout.rank;
    const auto words = static_cast<std::size_t>(prices_.moment_words(members));
    std::vector<std::pair<int, std::size_t>> tasks;
    double seconds = 0;
    for (int inner = 0; inner + members < rank; ++inner) {
      for (std::size_t first = 0; first < layer.joins[inner].size(); first += JoinBatch::kMost)
        tasks.emplace_back(inner, first);
      seconds += prices_.join(inner, members) * static_cast<double>(layer.joins[inner].size());
    }
    std::mutex forms_lock;
    run(tasks.size(), seconds, [&](std::size_t task, std::size_t worker) {
      const auto [inner, first] = tasks[task];
      const ClusterLayer::Join* joins = &layer.joins[inner][first];
      JoinBatch batch{inner,
                      members,
                      couplings[inner * rank + members].data(),
                      std::min(JoinBatch::kMost, layer.joins[inner].size() - first),
                      {},
                      {}};
      for (std::size_t i = 0; i < batch.count; ++i) {
        batch.forms[i] = forms[joins[i].inner].data();
        batch.moments[i] = moments_.data() + joins[i].cluster * words;
      }
      const std::size_t size = integrand.layout.inner[inner + members + 1].size();
      Word* results = workspaces_[worker].removed.reserve(batch.count * size);
      loops_.join_clusters(integrand, batch, results, workspaces_[worker], control_);
      control_.advance(prices_.join(inner, members) * static_cast<double>(batch.count));
      const std::lock_guard<std::mutex> lock(forms_lock);
      for (std::size_t i = 0; i < batch.count; ++i) {
        Word* form = forms[joins[i].inner | layer.clusters[joins[i].cluster].members].data();
        loops_.add_multiple(integrand.field, constant(joins[i].sign), results + i * size, form,
                            size);
      }
    });
  }

  const Prices& prices_;
  const SignedLoops& loops_;
  Control& control_;
  std::vector<SchurWorkspace> workspaces_;
  Buffer states_[2];  // After an even and an odd number of steps.
  Buffer moments_;
};

// Those that some plan uses, the largest first.
std::vector<CouplingRecipe> coupling_recipes(const std::vector<SignedPlan>& plans,
                                             const SignedLayout& layout, const Prices& prices,
                                             Control& control) {
  const int rank = layout.rank;
  std::vector<std::pair<int, int>> sizes;
  for (int inner = 0; inner < rank; ++inner) {
    for (int members = 0; inner + members < rank; ++members) {
      const auto in_layers = [&](const std::vector<ClusterLayer>& layers) {
        return members < static_cast<int>(layers.size()) && !layers[members].joins[inner].empty();
      };
      const auto in_plan = [&](const SignedPlan& plan) {
        return std::any_of(plan.roots.begin(), plan.roots.end(), in_layers);
      };
      if (std::any_of(plans.begin(), plans.end(), in_plan)) sizes.emplace_back(inner, members);
    }
  }
  std::sort(sizes.begin(), sizes.end(), [&](const auto& a, const auto& b) {
    return prices.coupling(a.first, a.second) > prices.coupling(b.first, b.second);
  });
  std::vector<CouplingRecipe> recipes;
  for (const auto& [inner, members] : sizes) {
    const int joined = inner + members + 1;
    recipes.push_back({layout.inner[inner], layout.clusters[members], inner,
                       jacobi_trudi(signed_shape(inner, rank - inner), control),
                       jacobi_trudi(signed_shape(joined, rank - joined), control)});
  }
  return recipes;
}

// The nodes at x = 1 and at x = -1 meet in the Cauchy kernel of their Y and 1 / Y.
Word pair_sides(const Forms& plus, const Forms& minus, const BigVector& h, const Field& field,
                const SignedLoops& loops) {
  Nodes odd = 0;
  for (int i = 0; i < h.length(); ++i) odd |= static_cast<Nodes>(h.entry_mod(i, 2)) << i;
  Word total{};
  for (Nodes nodes = 0; nodes < minus.size(); ++nodes) {
    const std::vector<Word>&first = plus[minus.size() - 1 - nodes], &second = minus[nodes];
    Word sum{};
    for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i)
      loops.add_multiple(field, first[i], &second[i], &sum, 1);
    loops.add_multiple(field, constant(node_count(nodes & odd) % 2 == 0 ? 1 : -1), &sum, &total, 1);
  }
  return total;
}

}  // namespace

SignedSum::SignedSum(int kappa, const std::vector<BigVector>& points, Quantity quantity,
                     Control& control)
    : kappa_(kappa), rank_(points.at(0).length()), quantity_(quantity) {
  if (rank_ > kMaxSignedRank) throw Unsupported("it takes at most 16 coordinates");
  const Prices prices(rank_);
  double largest = 0;
  for (int inner = 0; inner < rank_; ++inner) {
    for (int members = 0; inner + members < rank_; ++members) {
      largest = std::max(largest, prices.coupling_words(inner, members));
      shared_bytes_ += sizeof(Word) * prices.coupling_words(inner, members);
      coupling_seconds_ += prices.coupling(inner, members);
    }
  }
  control.require(shared_bytes_ += sizeof(Word) * largest);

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

double SignedSum::seconds(std::size_t primes) const {
  return std::accumulate(costs_.begin(), costs_.end(), coupling_seconds_) *
         static_cast<double>(primes / kLanes);
}

SignedSum::Schedule SignedSum::schedule(std::size_t primes, const Control& control) const {
  const double shared = shared_bytes_ + sizeof(Word) * static_cast<double>(plans_.size() * primes);
  const std::size_t workers = control.workers(HUGE_VAL, seconds(primes), shared + vector_bytes_, 0);
  const bool apart = plans_.size() >= 8 * workers &&
                     control.workers(HUGE_VAL, seconds(primes), shared, vector_bytes_) == workers;
  return {workers, !apart};
}

Rows SignedSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                         const SignedLoops& loops, Control& control) const {
  if (vectors.size() != plans_.size()) throw std::logic_error("each vector needs its point");
  const Schedule schedule = this->schedule(primes.size(), control);
  control.expect(seconds(primes.size()));
  const Prices prices(rank_);
  const SignedLayout layout(rank_, control);
  const std::vector<CouplingRecipe> recipes = coupling_recipes(plans_, layout, prices, control);
  std::vector<Residues> teams;
  for (std::size_t i = 0; i < (schedule.sharing ? 1 : schedule.workers); ++i)
    teams.emplace_back(prices, loops, schedule.sharing ? schedule.workers : 1, control);

  const bool counting = quantity_ == Quantity::kCount;
  const auto value = [&](std::size_t i, const Field& field, const Couplings& couplings,
                         Residues& team) {
    SignedIntegrand integrand{layout, field, quantity_, std::min(kappa_, 1), 2 * rank_ - 4 + kappa_,
                              {},     {}};
    for (int node = 0; node < rank_; ++node) {
      Word slope = constant(counting ? 2 * (rank_ - 1 - node) + kappa_ : 0);
      const Word entry = field.entry(vectors[i], node);
      loops.add_multiple(field, constant(2), &entry, &slope, 1);
      integrand.slopes.push_back(slope);
    }
    const Forms plus = team.forms(plans_[i], integrand, couplings);
    if (!counting) return plus.back()[0];
    if (sides() == 1) return pair_sides(plus, plus, vectors[i], field, loops);
    integrand.sigma = 0;
    return pair_sides(plus, team.forms(plans_[i], integrand, couplings), vectors[i], field, loops);
  };
  // The roots of types C and D generate a lattice of index 2, which doubles a volume.
  const int halvings = kappa_ * rank_ + 2 * pairs(rank_) - (!counting && kappa_ != 1);

  Rows residues(vectors.size());
  for (const Field& field :
       make_fields(primes, std::vector<Int>(primes.size(), 1), rank_ * rank_ + 2, control)) {
    Couplings couplings(rank_ * rank_);
    control.run(recipes.size(),
                std::min(schedule.workers, control.workers(HUGE_VAL, coupling_seconds_, 0, 0)),
                [&](std::size_t i, std::size_t) {
                  const CouplingRecipe& recipe = recipes[i];
                  couplings[recipe.inner * rank_ + recipe.cluster.members] =
                      loops.coupling(recipe, field, control);
                  control.advance(prices.coupling(recipe.inner, recipe.cluster.members));
                });
    control.run(vectors.size(), teams.size(), [&](std::size_t i, std::size_t team) {
      Word result{};
      const Word sum = value(i, field, couplings, teams[team]);
      loops.add_multiple(field, field.power(field.small_inverse(2), halvings), &sum, &result, 1);
      field.append(result, residues[i]);
    });
  }
  return residues;
}

}  // namespace kpf
