#include "characters/graded.hpp"

#include <algorithm>
#include <numeric>

namespace kpf {

GradedRecursion::GradedRecursion(const DominantWeights& weights, double bits)
    : weights_(weights),
      roots_(weights.roots()),
      limbs_(limbs_for(bits + 12)),  // With a sign, or times an exponent.
      drops_(roots_.rank()) {
  if (std::accumulate(weights.depth().begin(), weights.depth().end(), Int{0}) > kMostHeight)
    throw Unsupported("the degree is too high for the recursion");
  for (const std::vector<std::uint32_t>& level : weights.levels())
    order_.insert(order_.end(), level.begin(), level.end());
}

Wrapped GradedRecursion::polynomial(double seconds, Control& control) {
  control.allow(seconds);
  for (; solved_ < order_.size(); ++solved_) solve_dominant(order_[solved_], control);
  Labels weight(2 * roots_.rank());
  weights_.write(0, weight.data());
  for (int node = 0; node < roots_.rank(); ++node)
    roots_.lower(weight.data(), node, weights_.depth()[node]);
  Wrapped result = zero_at(weights_.depth().data());
  add_value(weight, 0, false, result, control);
  return result;
}

// The degree is the height of the drop.
Wrapped GradedRecursion::zero_at(const Label* drop) const {
  return Wrapped(std::accumulate(drop, drop + roots_.rank(), std::size_t{1}), limbs_);
}

void GradedRecursion::solve_dominant(std::size_t number, Control& control) {
  Wrapped sum = zero_at(weights_.drop(number));
  Labels above(2 * roots_.rank()), scratch;
  for (std::size_t root = 0; root < roots_.size(); ++root) {
    weights_.write(number, above.data());
    for (int k = 1; roots_.add(above.data(), root); ++k)
      add_value(scratch = above, k, false, sum, control);
  }
  control.spend(1e-9 * roots_.rank() * static_cast<double>(roots_.size()));
  *sum.at(0) = number == 0;
  for (std::size_t power = 1; power < sum.size(); ++power)
    divide_exactly(sum.at(power), power, limbs_);
  keep(weights_.drop(number), sum, control);
}

// Adds or subtracts q^shift m(weight). It changes the weight.
void GradedRecursion::add_value(Labels& weight, int shift, bool negated, Wrapped& sum,
                                Control& control) {
  const int rank = roots_.rank();
  control.spend(6e-8 + 4e-9 * rank);
  for (int node = 0; node < rank;) {
    if (weight[node] != -1) {
      ++node;
      continue;
    }
    if (weight[rank + node] == 0) return;
    roots_.reflect(weight.data(), node);
    ++shift;
    node = roots_.first_link(node);
  }
  std::size_t number = drops_.find(&weight[rank]);
  if (number == kAbsent) number = straighten(weight, control);
  const auto& [lowest, terms] = values_[number];
  control.spend(1.5e-9 * static_cast<double>(terms.size() * limbs_));
  for (std::size_t i = 0; i < terms.size(); ++i)
    (negated ? subtract_from : add_to)(sum.at(shift + lowest + i), terms.at(i), limbs_);
}

std::size_t GradedRecursion::straighten(const Labels& weight, Control& control) {
  const int rank = roots_.rank();
  // The node with the least drop is the soonest done with.
  int node = -1;
  for (int i = 0; i < rank; ++i) {
    if (weight[i] < 0 && (node < 0 || weight[rank + i] < weight[rank + node])) node = i;
  }
  if (node < 0) throw std::logic_error("a dominant weight came too late");
  control.spend(3e-7);
  const Label n = -weight[node];
  Wrapped sum = zero_at(&weight[rank]);
  Labels higher;
  const auto add_term = [&](Label steps, int shift, bool negated) {
    if (steps > weight[rank + node]) return;
    roots_.lower((higher = weight).data(), node, -steps);
    add_value(higher, shift, negated, sum, control);
  };
  add_term(1, 1, false);
  add_term(n, 1, false);
  add_term(n - 1, 0, true);
  return keep(&weight[rank], sum, control);
}

std::size_t GradedRecursion::keep(const Label* drop, const Wrapped& coefficients,
                                  Control& control) {
  const auto is_zero = [&](std::size_t power) {
    return std::all_of(coefficients.at(power), coefficients.at(power + 1),
                       [](Limb limb) { return limb == 0; });
  };
  std::size_t first = 0, end = coefficients.size();
  while (first < end && is_zero(first)) ++first;
  while (first < end && is_zero(end - 1)) --end;
  bytes_ += 150 + sizeof(Limb) * static_cast<double>((end - first) * limbs_);
  control.require(weights_.bytes() + drops_.bytes() + bytes_);
  Polynomial& kept =
      values_.emplace_back(Polynomial{static_cast<int>(first), {end - first, limbs_}});
  std::copy(coefficients.at(first), coefficients.at(end), kept.coefficients.at(0));
  return drops_.insert(drop);
}

}  // namespace kpf
