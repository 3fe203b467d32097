#include "subsets/subset_sum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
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

// The part of a step that reads the degrees from `lowest` to `highest`.
struct Task {
  Job* job;
  const SubsetStep* step;
  int lowest, highest;
};

constexpr std::size_t kClearedAtOnce = 1 << 14;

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

std::vector<double> SubsetSum::costs() const {
  std::vector<double> result;
  for (const SubsetPlan& plan : plans_) {
    double& cost = result.emplace_back();
    for (const SubsetPlan::Layer& layer : plan.layers) cost += layer.seconds;
  }
  return result;
}

double SubsetSum::seconds(std::size_t primes) const {
  const std::vector<double> each = costs();
  return std::accumulate(each.begin(), each.end(), 0.0) * static_cast<double>(primes / kLanes);
}

SubsetSum::Schedule SubsetSum::schedule(std::size_t primes, std::size_t rounds,
                                        const Control& control) const {
  constexpr double kBatchBytes = 4 << 20;
  const double duration = seconds(primes) * static_cast<double>(rounds);
  double shared =
      catalog_.bytes() + static_cast<double>(primes / kLanes) * field_bytes(network_.dimension);
  std::size_t words[2] = {1, 1};
  for (const SubsetPlan& plan : plans_) {
    shared += plan.bytes;
    for (std::size_t i = 0; i < plan.layers.size(); ++i) {
      words[i % 2] = std::max(words[i % 2], plan.layers[i].words);
    }
  }
  const double job = sizeof(Word) * (static_cast<double>(words[0] + words[1]) +
                                     network_.nodes * (network_.dimension + 1.0));
  const double scratch = 2 * sizeof(Word) * catalog_.largest_words();

  const std::size_t workers = control.workers(HUGE_VAL, duration, shared + job, scratch);
  const auto small_jobs =
      static_cast<std::size_t>(std::min(kBatchBytes, control.memory_limit() - shared) / job);
  return {workers, std::max<std::size_t>(small_jobs, 1)};
}

Rows SubsetSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                         const SubsetLoops& loops, Control& control) const {
  if (vectors.size() % plans_.size() != 0) throw std::logic_error("each vector needs its point");
  const Schedule schedule = this->schedule(primes.size(), vectors.size() / plans_.size(), control);
  const int nodes = network_.nodes, dimension = network_.dimension;
  const std::vector<Field> fields =
      make_fields(primes, std::vector<Int>(primes.size(), 1), dimension, control);
  control.expect(seconds(primes.size()) * static_cast<double>(vectors.size() / plans_.size()));
  const auto workers_for = [&](double seconds) {
    return std::min(schedule.workers, control.workers(HUGE_VAL, seconds, 0, 0));
  };
  const std::size_t listers = workers_for(1e-9 * catalog_.bytes());
  std::vector<std::optional<SchurBasis>> bases(catalog_.shapes().size());
  control.run(bases.size(), listers,
              [&](std::size_t i, std::size_t) { bases[i].emplace(catalog_.shapes()[i], control); });
  std::vector<std::vector<std::int32_t>> numbers(catalog_.transitions().size());
  control.run(numbers.size(), listers, [&](std::size_t i, std::size_t) {
    const Transition& transition = catalog_.transitions()[i];
    numbers[i] =
        bases[transition.from]->numbers_in(*bases[transition.to], transition.rows, control);
  });
  const std::size_t length = dimension + 1;
  std::vector<SchurWorkspace> workspaces(schedule.workers);

  const auto start = [&](Job& job) {
    job.series.resize(nodes * length);
    for (int node = 0; node < nodes; ++node) {
      loops.series(*job.field, quantity_, job.field->entry(vectors[job.vector], node),
                   network_.out_degree[node] - 1, dimension, &job.series[node * length]);
    }
    std::fill_n(job.layers[0].reserve(1)->lane, kLanes, 1.0);
  };
  const auto take_step = [&](const Task& task, int removed, std::mutex* locks, std::size_t worker) {
    const SubsetStep& step = *task.step;
    const Transition& transition = catalog_.transitions()[step.transition];
    const SchurStep work{step,
                         transition,
                         *bases[transition.from],
                         *bases[transition.to],
                         numbers[step.transition].data(),
                         task.job->layers[removed % 2].data(),
                         task.job->layers[1 - removed % 2].data(),
                         task.job->series.data(),
                         length,
                         locks};
    for (int degree = task.lowest; degree <= task.highest; ++degree) {
      if (work.to.size() > kClearedAtOnce) control.check();
      loops.schur_step(work, degree, *task.job->field, workspaces[worker], control);
    }
    control.advance(catalog_.seconds(step.transition, step.outputs.size()) *
                    (task.highest - task.lowest + 1) / (work.from.degree() + 1));
  };
  const auto pass_layer = [&](std::vector<Job>& jobs, int removed) {
    std::vector<std::pair<Word*, std::size_t>> pieces;
    std::size_t steps = 0;
    double seconds = 0;
    for (Job& job : jobs) {
      const SubsetPlan::Layer& layer = job.plan->layers[removed];
      Word* states = job.layers[1 - removed % 2].reserve(layer.words);
      for (std::size_t first = 0; first < layer.words; first += kClearedAtOnce)
        pieces.emplace_back(states + first, std::min(kClearedAtOnce, layer.words - first));
      steps += layer.steps.size();
      seconds += layer.seconds;
    }
    control.run(pieces.size(), workers_for(seconds / 16), [&](std::size_t i, std::size_t) {
      std::fill_n(pieces[i].first, pieces[i].second, Word{});
    });

    // If the steps are too few to go round, the workers share their degrees, the highest first.
    const std::size_t workers = workers_for(seconds);
    std::vector<Task> tasks;
    for (Job& job : jobs) {
      for (const SubsetStep& step : job.plan->layers[removed].steps) {
        const int top = bases[catalog_.transitions()[step.transition].from]->degree();
        const int width = workers > 1 && steps < 8 * workers ? 1 : top + 1;
        for (int degree = top; degree >= 0; degree -= width)
          tasks.push_back({&job, &step, degree - width + 1, degree});
      }
    }
    std::mutex locks[kStateLocks];
    control.run(tasks.size(), workers, [&](std::size_t task, std::size_t worker) {
      take_step(tasks[task], removed, workers > 1 ? locks : nullptr, worker);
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
        loops.add(*job.field, job.layers[nodes % 2].data() + i, &sum, 1);
      }
      job.field->append(sum, residues[job.vector]);
    }
  }
  return residues;
}

}  // namespace kpf
