#include "pivots/simplex.hpp"

#include "pivots/dictionary.hpp"

namespace kpf {
namespace {

// Column 0 is the constant, which stays. After the constraints come (1, y) itself, and any forms.
template <typename N>
class Simplex {
 public:
  Simplex(const Inequalities& system, Control& control)
      : table_(system.rows, 1),
        spare_(table_),
        zeros_(system.zeros),
        constraints_(system.constraints),
        pace_(control) {}

  bool find_point() {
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
      if (violated < 0) return true;
      const int edge = cheapest_edge(cost.row(0), table_.row(violated));
      if (edge < 0) return false;
      cost.exchange(Dictionary<N>(cost), edge, table_.row(violated));
      pivot(edge, violated);
    }
  }

  // Goes on from a solution to one where a row is greatest. Returns whether there is one.
  bool maximize(int objective) {
    for (int pivots = 0;; ++pivots) {
      const N* const gains = table_.row(objective);
      const bool greedy = pivots < kGreedyPivots * columns();
      int edge = -1;
      for (int i = 1; i < columns(); ++i) {
        if (zeros_[i] >= constraints_ && sign(gains[i]) != 0) return false;
        if (sign(gains[i]) <= 0) continue;
        if (edge < 0 || (greedy ? gains[edge] < gains[i] : zeros_[i] < zeros_[edge])) edge = i;
      }
      if (edge < 0) return true;
      const int blocking = first_blocking(edge);
      if (blocking < 0) return false;
      pivot(edge, blocking);
    }
  }

  // Its value times that of the row of the constant 1.
  void write(int row, std::string& text) const { Big(table_.row(row)[0]).write(text); }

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

  int first_blocking(int edge) const {
    int first = -1;
    for (int k = 0; k < constraints_; ++k) {
      const N* const own = table_.row(k);
      if (sign(own[edge]) >= 0) continue;
      const N* const best = first < 0 ? nullptr : table_.row(first);
      if (!best || sign(product(own[0], best[edge]) - product(best[0], own[edge])) > 0) first = k;
    }
    return first;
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
  return in_words_if_possible(is_wide, [&](auto zero) {
    Simplex<decltype(zero)> simplex(system, control);
    std::string text;
    if (!simplex.find_point()) return text;
    for (std::size_t k = forms.size(); k < system.rows.size(); ++k)
      simplex.write(static_cast<int>(k), text);
    return text;
  });
}

std::string greatest_values(const std::vector<BigVector>& forms, const std::vector<BigVector>& rows,
                            Control& control) {
  const BigRows objectives = big_rows(forms);
  auto system =
      Inequalities::in_coordinates(big_rows(rows), static_cast<int>(objectives.at(0).size()));
  const int first = static_cast<int>(system.rows.size());
  system.rows.insert(system.rows.end(), objectives.begin(), objectives.end());
  bool is_wide = false;
  return in_words_if_possible(is_wide, [&](auto zero) {
    Simplex<decltype(zero)> simplex(system, control);
    std::string text;
    if (!simplex.find_point()) return text;
    for (int k = first; k < static_cast<int>(system.rows.size()); ++k) {
      if (!simplex.maximize(k)) return std::string();
      simplex.write(k, text);
      simplex.write(system.constraints, text);
    }
    return text;
  });
}

}  // namespace kpf
