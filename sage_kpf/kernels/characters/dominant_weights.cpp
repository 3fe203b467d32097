#include "characters/dominant_weights.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "arithmetic/wrapped.hpp"
#include "control.hpp"

namespace kpf {

namespace {

// Freudenthal's divisors are at most 2 |lambda + rho|^2. That is below the sum over the positive
// roots of their squared pairings with lambda + rho.
double divisor_bits(const Roots& roots, Labels shifted) {
  for (Label& label : shifted) ++label;
  double squares = 0;
  for (std::size_t root = 0; root < roots.size(); ++root)
    squares +=
        std::pow(static_cast<double>(roots.pairing(roots.coefficients(root), shifted.data())), 2);
  return std::log2(squares) + 1;
}

}  // namespace

RootClasses::RootClasses(const Roots& roots, const Label* weight) : class_of(roots.size()) {
  for (std::size_t root = roots.size(); root-- > 0;) {
    const Roots::Sparse& labels = roots.labels(root);
    const auto rising = std::find_if(labels.begin(), labels.end(), [&](Roots::Entry label) {
      return label.value < 0 && weight[label.node] == 0;
    });
    if (rising != labels.end()) {
      class_of[root] = class_of[roots.image(root, rising->node)];
    } else {
      class_of[root] = static_cast<std::uint32_t>(leaders.size());
      leaders.push_back(static_cast<std::uint32_t>(root));
      sizes.push_back(0);
    }
    ++sizes[class_of[root]];
  }
  // The order of a Weyl group is the product of 1 + 1 / height over its positive roots.
  std::vector<bool> moves;
  for (const std::uint32_t leader : leaders)
    moves.push_back(roots.pairing(roots.coefficients(leader), weight) > 0);
  for (std::size_t root = 0; root < roots.size(); ++root) {
    if (moves[class_of[root]]) orbit *= 1 + 1.0 / roots.height(root);
  }
}

DominantWeights::DominantWeights(const Roots& roots, const Labels& highest, const Labels& depth)
    : roots_(roots),
      depth_(depth),
      limbs_(limbs_for(roots.dimension_bits(highest.data()) + divisor_bits(roots, highest))),
      drops_(roots.rank()),
      zero_labels_(roots.rank()),
      steps_(roots.rank()),
      zeros_(roots.rank()) {
  for (std::uint32_t root = 0; root < roots.size(); ++root) {
    const Label* own = roots.coefficients(root);
    if (!std::equal(own, own + roots.rank(), depth.begin(), std::less_equal{})) continue;
    const Roots::Sparse& labels = roots.labels(root);
    const auto inside = [&](Roots::Entry label) { return label.value < 0 && own[label.node] > 0; };
    if (roots.height(root) > 2 && std::any_of(labels.begin(), labels.end(), inside)) continue;
    Step step{root, 0};
    for (int node = 0; node < std::min(roots.rank(), 64) && roots.height(root) > 1; ++node)
      step.below |= std::uint64_t{own[node] > 0} << node;
    const auto positive = [](Roots::Entry label) { return label.value > 0; };
    steps_[std::find_if(labels.begin(), labels.end(), positive)->node].push_back(step);
  }
  add(without_drop(highest));
}

void DominantWeights::add(const Labels& weight) {
  const int rank = roots_.rank();
  if (drops_.insert(&weight[rank]) < stabilizer_.size()) return;
  labels_.insert(labels_.end(), weight.begin(), weight.begin() + rank);
  for (int node = 0; node < rank; ++node) zeros_[node] = weight[node] == 0;
  stabilizer_.push_back(static_cast<std::uint32_t>(zero_labels_.insert(zeros_.data())));
  if (stabilizer_.back() == classes_.size()) classes_.emplace_back(roots_, weight.data());
  strings_ += classes_[stabilizer_.back()].leaders.size();
  images_ += classes_[stabilizer_.back()].orbit;
}

void DominantWeights::write(std::size_t number, Label* weight) const {
  std::copy_n(drop(number), roots_.rank(), std::copy_n(labels(number), roots_.rank(), weight));
}

void DominantWeights::list(double seconds, double bytes_each, Control& control) {
  const int rank = roots_.rank();
  const auto roots = static_cast<double>(roots_.size());
  control.allow(seconds);
  Labels weight(2 * rank), lower(2 * rank);
  for (; expanded_ < size(); ++expanded_) {
    control.spend((rank <= 8 ? 4e-7 : 2e-7 * rank) + 6e-9 * roots);
    write(expanded_, weight.data());
    // A longer step is needless if it passes a simple root that can be subtracted.
    std::uint64_t simple = 0;
    for (int node = 0; node < std::min(rank, 64); ++node)
      simple |= std::uint64_t{weight[node] > 1} << node;
    for (int node = 0; node < rank; ++node) {
      if (weight[node] == 0) continue;
      for (const auto [root, below] : steps_[node]) {
        if ((below & simple) != 0) continue;
        const Roots::Sparse& labels = roots_.labels(root);
        const auto fits = [&](Roots::Entry label) { return label.value <= weight[label.node]; };
        if (!std::all_of(labels.begin(), labels.end(), fits)) continue;
        lower = weight;
        for (const Roots::Entry label : labels) lower[label.node] -= label.value;
        Label room = 0;
        for (int i = 0; i < rank; ++i)
          room |= depth_[i] - (lower[rank + i] += roots_.coefficients(root)[i]);
        if (room >= 0) add(lower);
      }
    }
    bytes_ = 2 * drops_.bytes() + 12 * roots * static_cast<double>(classes_.size()) +
             sizeof(Limb) * static_cast<double>(limbs_ * (strings_ + size()));
    control.require(bytes_ + bytes_each * static_cast<double>(size()));
  }
}

std::vector<std::vector<std::uint32_t>> DominantWeights::levels() const {
  std::map<Int, std::vector<std::uint32_t>> by_height;
  for (std::uint32_t number = 0; number < size(); ++number)
    by_height[std::accumulate(drop(number), drop(number) + roots_.rank(), Int{0})].push_back(
        number);
  std::vector<std::vector<std::uint32_t>> result;
  for (auto& [height, numbers] : by_height) result.push_back(std::move(numbers));
  return result;
}

}  // namespace kpf
