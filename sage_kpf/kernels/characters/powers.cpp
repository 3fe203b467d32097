#include "characters/powers.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kpf {
namespace {

constexpr double kSecondsPerLabel = 8e-9;

// Makes a weight dominant, and returns the sign of that element, or 0 if the weight is on a wall.
int raise_off_walls(const Roots& roots, Label* weight) {
  int sign = 1;
  for (int node = 0; node < roots.rank();) {
    const Label label = weight[node];
    if (label == 0) return 0;
    if (label > 0) {
      ++node;
      continue;
    }
    for (const Roots::Entry link : roots.labels(node)) weight[link.node] -= label * link.value;
    sign = -sign;
    node = roots.labels(node).front().node;
  }
  return sign;
}

}  // namespace

Powers::Powers(const Roots& roots, const Rows& weights, const std::vector<Int>& multiplicities,
               std::size_t length, double bits)
    : roots_(roots),
      length_(length),
      limbs_(limbs_for(bits)),
      multiplicities_(multiplicities.begin(), multiplicities.end()) {
  for (const std::vector<Int>& weight : weights) {
    for (const Int entry : weight) weights_.push_back(static_cast<Label>(entry));
  }
  Labels rho(length);
  std::fill_n(rho.begin(), roots.rank(), 1);
  modules_.push_back({VectorTable(length), Wrapped(0, limbs_)});
  *modules_[0].at(rho.data()) = 1;
}

void Powers::add_product(const Label* shifted, const Limb* times, Label k, bool negated,
                         Decomposition& sum) const {
  std::vector<Limb> opposite(limbs_);
  subtract_from(opposite.data(), times, limbs_);
  Labels weight(length_);
  for (std::size_t i = 0; i < multiplicities_.size(); ++i) {
    for (std::size_t j = 0; j < length_; ++j)
      weight[j] = shifted[j] + k * weights_[i * length_ + j];
    const int sign = raise_off_walls(roots_, weight.data());
    if (sign == 0) continue;
    const Limb* term = (sign < 0) == negated ? times : opposite.data();
    add_times(sum.at(weight.data()), term, multiplicities_[i], limbs_);
  }
}

void Powers::extend(const Rows& terms, Int divisor, double bytes_each, Control& control) {
  std::vector<std::size_t> starts{0};  // One task for each highest weight of each term.
  for (const std::vector<Int>& term : terms)
    starts.push_back(starts.back() + modules_[term[0]].keys.size());
  const double seconds =
      kSecondsPerLabel * static_cast<double>(starts.back()) * static_cast<double>(weights_.size());
  const std::size_t workers = control.workers(HUGE_VAL, seconds / 4, 0, 0);
  const Decomposition empty{VectorTable(length_), Wrapped(0, limbs_)};
  std::vector<Decomposition> parts(workers, empty);
  control.run(starts.back(), workers, [&](std::size_t task, std::size_t worker) {
    const std::size_t own =
        std::upper_bound(starts.begin(), starts.end(), task) - starts.begin() - 1;
    const Decomposition& module = modules_[terms[own][0]];
    const std::size_t number = task - starts[own];
    Decomposition& sum = parts[worker];
    add_product(module.keys.at(number), module.values.at(number), static_cast<Label>(terms[own][1]),
                terms[own][2] < 0, sum);
    control.require(kept_bytes_ + static_cast<double>(workers + 1) * sum.bytes());
    control.check();
  });
  Decomposition total = added_up(std::move(parts), control);
  Decomposition module = empty;
  for (std::size_t i = 0; i < total.keys.size(); ++i) {
    if (i % 4096 == 0) control.check();
    Limb* value = total.values.at(i);
    if (std::all_of(value, value + limbs_, [](Limb limb) { return limb == 0; })) continue;
    divide_exactly(value, static_cast<Limb>(divisor), limbs_);
    std::copy_n(value, limbs_, module.at(total.keys.at(i)));
  }
  kept_bytes_ += module.bytes();
  control.require(kept_bytes_ + bytes_each * static_cast<double>(module.keys.size()));
  modules_.push_back(std::move(module));
}

}  // namespace kpf
