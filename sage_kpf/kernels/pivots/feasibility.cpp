#include "pivots/feasibility.hpp"

#include "pivots/dictionary.hpp"

namespace kpf {
namespace {

// Column 0 is the constant, which stays. The rows after the constraints are (1, y) itself.
template <typename N>
class Feasibility {
 public:
  Feasibility(const Inequalities& system, Control& control)
      : table_(system.rows, 1),
        spare_(table_),
        zeros_(system.zeros),
        constraints_(system.constraints),
        pace_(control) {}

  std::string point() {
    // A coordinate that is left over is in no constraint.
    for (int i = 1; i < columns(); ++i) {
      for (int k = 0; k < constraints_ && zeros_[i] >= constraints_; ++k) {
        if (sign(table_.row(k)[i]) != 0) pivot(i, k);
      }
    }
    // The sum of the constraints that are now 0 is least here, and it rises with each pivot.
    Dictionary<N> cost({std::vector<Big>(columns(), Big(table_.index()))}, Big(table_.index()));
    for (int pivots = 0;; ++pivots) {
      const int violated = most_violated(pivots < kGreedyPivots * columns());
      if (violated < 0) break;
      const int edge = cheapest_edge(cost.row(0), table_.row(violated));
      if (edge < 0) return {};
      cost.exchange(Dictionary<N>(cost), edge, table_.row(violated));
      pivot(edge, violated);
    }
    std::string text;
    for (int i = 0; i < columns(); ++i) Big(table_.row(constraints_ + i)[0]).write(text);
    return text;
  }

 private:
  // After so many for each column, Bland's rule ensures an end.
  static constexpr int kGreedyPivots = 20;

  int columns() const { return table_.dimension(); }

  // Or the first that is violated, unless `greedy`.
  int most_violated(bool greedy) const {
    int worst = -1;
    for (int k = 0; k < constraints_ && (greedy || worst < 0); ++k) {
      const N& value = table_.row(k)[0];
      if (sign(value) < 0 && (worst < 0 || value < table_.row(worst)[0])) worst = k;
    }
    return worst;
  }

  int cheapest_edge(const N* cost, const N* slopes) const {
    int edge = -1;
    for (int i = 1; i < columns(); ++i) {
      if (sign(slopes[i]) <= 0) continue;
      const int side =
          edge < 0 ? -1 : sign(product(cost[i], slopes[edge]) - product(cost[edge], slopes[i]));
      if (side < 0 || (side == 0 && zeros_[i] < zeros_[edge])) edge = i;
    }
    return edge;
  }

  void pivot(int i, int constraint) {
    spare_.exchange(table_, i, table_.row(constraint));
    std::swap(spare_, table_);
    zeros_[i] = constraint;
    pace_.spend(static_cast<std::size_t>(table_.size()) * columns() * (kIsWord<N> ? 1 : 1000));
  }

  Dictionary<N> table_, spare_;
  std::vector<int> zeros_;
  int constraints_;
  Pace pace_;
};

}  // namespace

std::string some_point(const std::vector<BigVector>& rows, Control& control) {
  const BigRows forms = big_rows(rows);
  const auto system = Inequalities::in_coordinates(forms, static_cast<int>(forms.at(0).size()));
  bool is_wide = false;
  return in_words_if_possible(
      is_wide, [&](auto zero) { return Feasibility<decltype(zero)>(system, control).point(); });
}

}  // namespace kpf
