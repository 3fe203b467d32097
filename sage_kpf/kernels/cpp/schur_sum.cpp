#include "schur_sum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kpf {
namespace {

// One vector modulo one field, on its way through the layers.
struct Job {
  std::size_t vector;
  const std::vector<SubsetLayer>* plan;
  const Field* field;
  std::vector<Word> series;  // For each node, the coefficients of its factor.
  Buffer layers[2];          // The states after an even and an odd number of removals.
};

}  // namespace

SchurSum::SchurSum(int nodes, const std::vector<BigVector>& points, Quantity quantity,
                   Control& control)
    : nodes_(nodes), quantity_(quantity) {
  // Even a single permutation needs about two arrays of the largest layer.
  double largest = 0;
  for (int removed = 0; removed <= nodes; ++removed) {
    control.check();
    sizes_.push_back(layer_size(nodes, removed));
    largest = std::max(largest, sizes_.back().partitions);
  }
  double bytes = table_bytes() + 2 * sizeof(Word) * largest;
  control.require(bytes);
  for (const BigVector& point : points) {
    if (point.length() != nodes) throw std::logic_error("a point has a wrong length");
    plans_.push_back(subset_steps(point, control));
    control.require(bytes += subset_bytes(plans_.back()));
  }
}

double SchurSum::layer_seconds(const Plan& plan, int removed) const {
  constexpr double kPerEntry = 4e-9, kPerStep = 3e-7;  // Rough figures for one core.
  const LayerSize &from = sizes_[removed], &to = sizes_[removed + 1];
  // Each degree of the input takes a pass over the partitions up to that degree.
  const double passes = 1.0 + from.degree / (from.rows + 1.0);
  const auto steps = static_cast<double>(plan[removed].steps.size());
  const double strips = from.partitions * from.rows + to.partitions * (to.rows + 1);
  const double scaling = 2 * to.partitions * static_cast<double>(plan[removed].outputs);
  return steps * kPerStep + (steps * strips + scaling) * passes * kPerEntry;
}

double SchurSum::seconds(std::size_t primes) const {
  double total = 0;
  for (const Plan& plan : plans_) {
    for (int removed = 0; removed < nodes_; ++removed) total += layer_seconds(plan, removed);
  }
  return total * static_cast<double>(primes / kLanes);
}

double SchurSum::state_bytes(const Plan& plan) const {
  double largest[2] = {1, 1};
  for (int removed = 0; removed < nodes_; ++removed) {
    const double words =
        sizes_[removed + 1].partitions * static_cast<double>(plan[removed].outputs);
    largest[removed % 2] = std::max(largest[removed % 2], words);
  }
  return sizeof(Word) * (largest[0] + largest[1] + nodes_ * (dimension() + 1.0));
}

double SchurSum::table_bytes() const {
  double bytes = 0;
  for (const LayerSize& size : sizes_) bytes += size.bytes;
  return bytes;
}

SchurSum::Schedule SchurSum::schedule(std::size_t primes, std::size_t rounds,
                                      const Control& control) const {
  constexpr double kBatchBytes = 4 << 20;
  const auto fields = static_cast<double>(primes / kLanes);
  const double duration = seconds(primes) * static_cast<double>(rounds);
  double shared = table_bytes() + fields * field_bytes(dimension()), job = 1, scratch = 0;
  std::size_t widest = 1;
  for (const Plan& plan : plans_) {
    shared += subset_bytes(plan);
    job = std::max(job, state_bytes(plan));
    for (const SubsetLayer& layer : plan) widest = std::max(widest, layer.steps.size());
  }
  for (const LayerSize& size : sizes_)
    scratch = std::max(scratch, sizeof(Word) * size.partitions / 2);

  // Workers share the steps of one job if it has enough of them, and otherwise bring their own.
  const std::size_t sharing = control.workers(HUGE_VAL, duration, shared + job, scratch);
  const auto small_jobs =
      static_cast<std::size_t>(std::min(kBatchBytes, control.memory_limit() - shared) / job);
  if (widest >= 4 * sharing) return {sharing, std::max<std::size_t>(small_jobs, 1)};
  const std::size_t workers = control.workers(HUGE_VAL, duration, shared, job + scratch);
  return {workers, std::max(small_jobs, workers)};
}

void SchurSum::require_memory(std::size_t primes, const Control& control) const {
  schedule(primes, 1, control);
}

Rows SchurSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                        const LaneKernels& kernels, Control& control) const {
  if (vectors.size() % plans_.size() != 0) throw std::logic_error("each vector needs its point");
  const Schedule schedule = this->schedule(primes.size(), vectors.size() / plans_.size(), control);
  const std::vector<Field> fields =
      make_fields(primes, std::vector<Int>(primes.size(), 1), dimension(), control);
  std::vector<SchurLayer> layers;
  std::vector<std::vector<std::int32_t>> positions;
  for (int removed = 0; removed <= nodes_; ++removed) {
    layers.emplace_back(nodes_, removed, control);
    if (removed > 0)
      positions.push_back(layers[removed - 1].positions_in(layers[removed], control));
  }
  const std::size_t length = dimension() + 1;
  std::vector<SchurWorkspace> workspaces(schedule.workers);

  const auto start = [&](Job& job) {
    job.series.resize(nodes_ * length);
    for (int node = 0; node < nodes_; ++node) {
      kernels.series(*job.field, quantity_, job.field->entry(vectors[job.vector], node),
                     nodes_ - 1 - node, dimension(), &job.series[node * length]);
    }
    std::fill_n(job.layers[0].reserve(1)->lane, kLanes, 1.0);
  };
  const auto take_step = [&](Job& job, const SubsetStep& step, int removed, std::size_t worker) {
    SchurStep work{layers[removed], layers[removed + 1], positions[removed], {}, {}};
    for (const std::size_t input : step.inputs) {
      work.inputs.push_back(job.layers[removed % 2].data() + input * work.from.size());
    }
    for (const int node : step.nodes) {
      const int later = __builtin_popcount(step.left >> (node + 1));
      const std::size_t output = step.first_output + work.outputs.size();
      work.outputs.push_back({job.layers[1 - removed % 2].data() + output * work.to.size(),
                              &job.series[node * length], later % 2 == 0 ? step.sign : -step.sign});
    }
    kernels.schur_step(work, *job.field, workspaces[worker], control);
  };
  const auto pass_layer = [&](std::vector<Job>& jobs, int removed) {
    std::vector<std::pair<Job*, const SubsetStep*>> tasks;
    double seconds = 0;
    for (Job& job : jobs) {
      const SubsetLayer& layer = (*job.plan)[removed];
      job.layers[1 - removed % 2].reserve(layer.outputs * layers[removed + 1].size());
      for (const SubsetStep& step : layer.steps) tasks.emplace_back(&job, &step);
      seconds += layer_seconds(*job.plan, removed);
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
    for (int removed = 0; removed < nodes_; ++removed) pass_layer(jobs, removed);
    for (const Job& job : jobs) {
      Word sum{};
      for (std::size_t i = 0; i < job.plan->back().outputs; ++i) {
        kernels.add(*job.field, job.layers[nodes_ % 2].data() + i, &sum, 1);
      }
      job.field->append(sum, residues[job.vector]);
    }
  }
  return residues;
}

}  // namespace kpf
