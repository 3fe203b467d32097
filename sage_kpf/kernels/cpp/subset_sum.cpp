#include "subset_sum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kpf {
namespace {

// One vector modulo one field, on its way through the layers.
struct Job {
  std::size_t vector;
  const SubsetPlan* plan;
  const Field* field;
  std::vector<Word> series;  // For each node, the coefficients of its factor.
  Buffer layers[2];          // The states after an even and an odd number of removals.
};

}  // namespace

SubsetSum::SubsetSum(const Rows& arcs, const std::vector<BigVector>& points, Quantity quantity,
                     double budget, Control& control)
    : network_(arcs), quantity_(quantity) {
  double bytes = 0;
  for (const BigVector& point : points) {
    plans_.push_back(plan_subsets(network_, point, budget, catalog_, control));
    control.require(bytes += plans_.back().bytes);
  }
}

double SubsetSum::seconds(std::size_t primes) const {
  double total = 0;
  for (const SubsetPlan& plan : plans_) {
    for (const SubsetPlan::Layer& layer : plan.layers) total += layer.seconds;
  }
  return total * static_cast<double>(primes / kLanes);
}

SubsetSum::Schedule SubsetSum::schedule(std::size_t primes, std::size_t rounds,
                                        const Control& control) const {
  constexpr double kBatchBytes = 4 << 20;
  const double duration = seconds(primes) * static_cast<double>(rounds);
  double shared =
      catalog_.bytes() + static_cast<double>(primes / kLanes) * field_bytes(network_.dimension);
  std::size_t widest = 1, words[2] = {1, 1};
  for (const SubsetPlan& plan : plans_) {
    shared += plan.bytes;
    for (std::size_t i = 0; i < plan.layers.size(); ++i) {
      widest = std::max(widest, plan.layers[i].steps.size());
      words[i % 2] = std::max(words[i % 2], plan.layers[i].words);
    }
  }
  const double job = sizeof(Word) * (static_cast<double>(words[0] + words[1]) +
                                     network_.nodes * (network_.dimension + 1.0));
  const double scratch = 2 * sizeof(Word) * catalog_.largest_words();

  // Workers share the steps of one job if it has enough of them, and otherwise bring their own.
  const std::size_t sharing = control.workers(HUGE_VAL, duration, shared + job, scratch);
  const auto small_jobs =
      static_cast<std::size_t>(std::min(kBatchBytes, control.memory_limit() - shared) / job);
  if (widest >= 4 * sharing) return {sharing, std::max<std::size_t>(small_jobs, 1)};
  const std::size_t workers = control.workers(HUGE_VAL, duration, shared, job + scratch);
  return {workers, std::max(small_jobs, workers)};
}

Rows SubsetSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                         const LaneKernels& kernels, Control& control) const {
  if (vectors.size() % plans_.size() != 0) throw std::logic_error("each vector needs its point");
  const Schedule schedule = this->schedule(primes.size(), vectors.size() / plans_.size(), control);
  const int nodes = network_.nodes, dimension = network_.dimension;
  const std::vector<Field> fields =
      make_fields(primes, std::vector<Int>(primes.size(), 1), dimension, control);
  std::vector<SchurBasis> bases;
  for (const SchurShape& shape : catalog_.shapes()) bases.emplace_back(shape, control);
  std::vector<std::vector<std::int32_t>> numbers;
  for (const Transition& transition : catalog_.transitions()) {
    control.check();
    numbers.push_back(
        bases[transition.from].numbers_in(bases[transition.to], transition.rows, control));
  }
  const std::size_t length = dimension + 1;
  std::vector<SchurWorkspace> workspaces(schedule.workers);

  const auto start = [&](Job& job) {
    job.series.resize(nodes * length);
    for (int node = 0; node < nodes; ++node) {
      kernels.series(*job.field, quantity_, job.field->entry(vectors[job.vector], node),
                     network_.out_degree[node] - 1, dimension, &job.series[node * length]);
    }
    std::fill_n(job.layers[0].reserve(1)->lane, kLanes, 1.0);
  };
  const auto take_step = [&](Job& job, const SubsetStep& step, int removed, std::size_t worker) {
    const Transition& transition = catalog_.transitions()[step.transition];
    const SchurStep work{step,
                         transition,
                         bases[transition.from],
                         bases[transition.to],
                         numbers[step.transition].data(),
                         job.layers[removed % 2].data(),
                         job.layers[1 - removed % 2].data(),
                         job.series.data(),
                         length};
    kernels.schur_step(work, *job.field, workspaces[worker], control);
  };
  const auto pass_layer = [&](std::vector<Job>& jobs, int removed) {
    std::vector<std::pair<Job*, const SubsetStep*>> tasks;
    double seconds = 0;
    for (Job& job : jobs) {
      const SubsetPlan::Layer& layer = job.plan->layers[removed];
      job.layers[1 - removed % 2].reserve(layer.words);
      for (const SubsetStep& step : layer.steps) tasks.emplace_back(&job, &step);
      seconds += layer.seconds;
    }
    const std::size_t workers =
        std::min(schedule.workers, control.workers(HUGE_VAL, seconds, 0, 0));
    control.run(tasks.size(), workers, [&](std::size_t task, std::size_t worker) {
      take_step(*tasks[task].first, *tasks[task].second, removed, worker);
    });
  };

  Rows residues(vectors.size());
  const std::size_t total = vectors.size() * fields.size();
  std::vector<Job> jobs;  // Their buffers serve one batch after another.
  for (std::size_t first = 0; first < total; first += schedule.batch) {
    jobs.resize(std::min(total - first, schedule.batch));
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      jobs[i].vector = (first + i) / fields.size();
      jobs[i].plan = &plans_[jobs[i].vector % plans_.size()];
      jobs[i].field = &fields[(first + i) % fields.size()];
    }
    control.run(jobs.size(), 1, [&](std::size_t i, std::size_t) { start(jobs[i]); });
    for (int removed = 0; removed < nodes; ++removed) pass_layer(jobs, removed);
    for (const Job& job : jobs) {
      Word sum{};
      for (std::size_t i = 0; i < job.plan->layers.back().words; ++i) {
        kernels.add(*job.field, job.layers[nodes % 2].data() + i, &sum, 1);
      }
      job.field->append(sum, residues[job.vector]);
    }
  }
  return residues;
}

}  // namespace kpf
