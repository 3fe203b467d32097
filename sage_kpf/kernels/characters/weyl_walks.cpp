#include "characters/weyl_walks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "characters/forms.hpp"
#include "control.hpp"

namespace kpf {

// Drops grow along reduced words, so nothing lies beyond one that is too deep.
Rows alternation(const Roots& roots, const std::vector<Int>& highest, const std::vector<Int>& depth,
                 double most, double bytes_each, Control& control) {
  const int rank = roots.rank();
  std::vector<Int> weight = without_drop(highest);
  for (int node = 0; node < rank; ++node) ++weight[node];
  Rows found;
  walk_orbit(GeneralForm<Int>(roots), weight, [&](std::size_t length, int node) {
    if (node >= 0 && weight[rank + node] > depth[node]) return false;
    if (static_cast<double>(found.size()) >= most) throw OutOfSteps{};
    if (found.size() % 1024 == 0) control.check();
    control.require(bytes_each * static_cast<double>(found.size()));
    std::vector<Int>& row = found.emplace_back(weight.begin() + rank, weight.end());
    row.insert(row.end(), {static_cast<Int>(length), node});
    return true;
  });
  return found;
}

// Each term lies between the next one along a reduced word and a reflection of that. So after a
// term that is no weight of the module none is, and all terms are at least as high as the first.
WeightTerms::WeightTerms(const DominantWeights& weights, const Labels& other, const Labels& depth,
                         double seconds, Control& control)
    : times_(weights.size()) {
  const Roots& roots = weights.roots();
  const int rank = roots.rank();
  Labels shifted(2 * rank), term(2 * rank);
  for (int node = 0; node < rank; ++node) shifted[node] = weights.labels(0)[node] + other[node] + 1;
  for (int node = 0; node < rank; ++node) roots.lower(shifted.data(), node, depth[node]);
  control.allow(seconds);
  const GeneralForm<Label> form(roots);
  walk_orbit(form, shifted, [&](std::size_t length, int) {
    control.spend(1e-7 + 4e-8 * rank);
    term = shifted;
    for (int node = 0; node < rank; ++node) term[node] -= other[node] + 1;
    if (!raise(form, term, [&](int node) { return form.has_natural_drop(term, node); }))
      return false;
    const std::size_t number = weights.drops().find(form.entries(term));
    if (number == kAbsent) return false;
    times_[number] += length % 2 == 0 ? 1 : -1;
    return true;
  });
}

WeightTerms::WeightTerms(const DominantWeights& weights, const Roots& subgroup, const Rows& forms,
                         const Labels& nu, const std::vector<Int>& height, Int least,
                         double seconds, Control& control)
    : times_(weights.size()) {
  const int rank = weights.roots().rank(), subrank = subgroup.rank();
  const GeneralForm<Label> form(weights.roots());
  control.allow(seconds);
  Labels weight;
  std::vector<Int> rest(2 * subrank);
  const auto value = [&](const std::vector<Int>& row) {
    return std::inner_product(row.begin(), row.end(), weight.begin(), Int{0});
  };
  // The sign of the w that takes rho to the rest, or 0.
  const auto sign_of_rest = [&] {
    for (std::size_t charge = subrank; charge < forms.size(); ++charge) {
      if (value(forms[charge]) != nu[charge]) return 0;
    }
    if (subrank == 0) return 1;
    for (int node = 0; node < subrank; ++node) {
      rest[node] = nu[node] + 1 - value(forms[node]), rest[subrank + node] = 0;
      if (rest[node] == 0 || std::abs(rest[node]) > static_cast<Int>(subgroup.size())) return 0;
    }
    for (int sign = 1;; sign = -sign) {
      const auto end = rest.begin() + subrank;
      const auto lowest = std::min_element(rest.begin(), end);
      if (*lowest >= 0) return std::count(rest.begin(), end, 1) == subrank ? sign : 0;
      subgroup.reflect(rest.data(), static_cast<int>(lowest - rest.begin()));
    }
  };
  for (std::size_t number = 0; number < weights.size(); ++number) {
    weight = without_drop(Labels(weights.labels(number), weights.labels(number) + rank));
    walk_orbit(form, weight, [&](std::size_t, int) {
      control.spend(3e-8 + 8e-9 * rank);
      if (value(height) < least) return false;
      times_[number] += sign_of_rest();
      return true;
    });
  }
}

Wrapped WeightTerms::sum(const Wrapped& multiplicities) const {
  Wrapped parts(2, multiplicities.limbs());
  for (std::size_t i = 0; i < times_.size(); ++i)
    add_times(parts.at(times_[i] < 0), multiplicities.at(i), std::abs(times_[i]), parts.limbs());
  subtract_from(parts.at(0), parts.at(1), parts.limbs());
  parts.resize(1);
  return parts;
}

}  // namespace kpf
