#include "signed/joins.hpp"

#include <cmath>
#include <mutex>
#include <utility>

namespace kpf {

Couplings::Couplings(const SignedLayout& layout, const Prices& prices,
                     const std::function<bool(int, int)>& is_used, Control& control)
    : rank_(layout.rank), prices_(prices) {
  std::vector<std::pair<int, int>> sizes;
  for (int inner = 0; inner < rank_; ++inner) {
    for (int members = 0; inner + members < rank_; ++members) {
      if (is_used(inner, members)) sizes.emplace_back(inner, members);
    }
  }
  std::sort(sizes.begin(), sizes.end(), [&](const auto& a, const auto& b) {
    return prices.coupling(a.first, a.second) > prices.coupling(b.first, b.second);
  });
  for (const auto& [inner, members] : sizes) {
    const int joined = inner + members + 1;
    recipes_.push_back({layout.inner[inner], layout.clusters[members], inner,
                        jacobi_trudi(signed_shape(inner, rank_ - inner), control),
                        jacobi_trudi(signed_shape(joined, rank_ - joined), control)});
  }
}

void Couplings::find(const Field& field, const SignedLoops& loops, std::size_t workers,
                     Control& control) {
  words_.assign(rank_ * rank_, {});
  workers = std::min(workers, control.workers(HUGE_VAL, prices_.coupling_seconds(), 0, 0));
  control.run(recipes_.size(), workers, [&](std::size_t i, std::size_t) {
    const CouplingRecipe& recipe = recipes_[i];
    words_[recipe.inner * rank_ + recipe.cluster.members] = loops.coupling(recipe, field, control);
    control.advance(prices_.coupling(recipe.inner, recipe.cluster.members));
  });
}

void Team::run(std::size_t tasks, double seconds, const Control::Task& task) {
  const auto workers = std::min(workspaces.size(), control.workers(HUGE_VAL, seconds, 0, 0));
  if (workers > 1) return control.run(tasks, workers, task);
  for (std::size_t i = 0; i < tasks; ++i) {
    if (i % 16 == 15 || seconds > 1e-3) control.check();
    task(i, 0);
  }
}

void Team::join(const std::vector<Join>& joins, int inner, int members,
                const SignedIntegrand& integrand, const Couplings& couplings) {
  const double each = prices.join(inner, members);
  const std::size_t size = integrand.layout.inner[inner + members + 1].size();
  std::mutex targets_lock;
  const auto take_batch = [&](std::size_t task, std::size_t worker) {
    const std::size_t first = task * JoinBatch::kMost;
    JoinBatch batch{inner,
                    members,
                    couplings.of(inner, members),
                    std::min(JoinBatch::kMost, joins.size() - first),
                    {},
                    {}};
    for (std::size_t i = 0; i < batch.count; ++i) {
      batch.forms[i] = joins[first + i].form;
      batch.moments[i] = joins[first + i].moments;
    }
    Word* results = workspaces[worker].removed.reserve(batch.count * size);
    loops.join_clusters(integrand, batch, results, workspaces[worker], control);
    control.advance(each * static_cast<double>(batch.count));
    const std::lock_guard<std::mutex> lock(targets_lock);
    for (std::size_t i = 0; i < batch.count; ++i) {
      const Join& own = joins[first + i];
      loops.add_multiple(integrand.field, constant(own.sign), results + i * size, own.target, size);
    }
  };
  if (joins.empty()) return;
  run((joins.size() - 1) / JoinBatch::kMost + 1, each * static_cast<double>(joins.size()),
      std::cref(take_batch));
}

void add_pairing(const std::vector<Word>& plus, const std::vector<Word>& minus, bool negated,
                 const Field& field, const SignedLoops& loops, Word& total) {
  Word sum{};
  for (std::size_t i = 0; i < std::min(plus.size(), minus.size()); ++i)
    loops.add_multiple(field, plus[i], &minus[i], &sum, 1);
  loops.add_multiple(field, constant(negated ? -1 : 1), &sum, &total, 1);
}

Word halved(const Word& sum, int halvings, const Field& field, const SignedLoops& loops) {
  Word result{};
  loops.add_multiple(field, field.power(field.small_inverse(2), halvings), &sum, &result, 1);
  return result;
}

}  // namespace kpf
