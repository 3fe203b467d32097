#include "flats/walls.hpp"

#include <algorithm>
#include <numeric>
#include <string>

namespace kpf {
namespace {

// Visits each flat once, through its lexicographically first basis. A flat is held as a basis of
// the linear forms that vanish on it, so a wall is a flat with one form left.
class WallFinder {
 public:
  WallFinder(const Columns& columns, Control& control)
      : columns_(columns), control_(control), forms_(columns.rank + 1) {
    for (int corank = 0; corank <= columns.rank; ++corank) {
      forms_[corank].assign(corank, Form{{}, std::vector<Int>(columns.size())});
    }
    for (int i = 0; i < columns.rank; ++i) {
      Form& form = forms_[columns.rank][i];
      form.normal[i] = 1;
      for (int a = 0; a < columns.size(); ++a) form.values[a] = columns.vectors[a][i];
    }
  }

  std::vector<Wall> find(const Rows& known) {
    if (known.empty()) visit(columns_.rank, 0, 0);
    for (const std::vector<Int>& wall : known) {
      control_.check();
      int corank = columns_.rank;
      for (std::size_t i = 0; corank > 1; ++i) {
        const int a = static_cast<int>(wall.at(i)), pivot = pivot_form(corank, a);
        if (pivot < corank) eliminate(corank--, pivot, a);
      }
      record(forms_[1][0]);
    }
    return std::move(walls_);
  }

 private:
  struct Form {
    Vector normal;
    std::vector<Int> values;
  };

  void visit(int corank, Mask flat, int first) {
    control_.spend(2e-7 + 1.5e-8 * columns_.size() * corank);
    if (corank == 1) return record(forms_[1][0]);
    Mask seen = flat;
    for (int a = first; a + corank - 1 <= columns_.size(); ++a) {
      if (seen & bit(a)) continue;
      const int pivot = pivot_form(corank, a);
      const Mask added = parallel_columns(corank, pivot, a, columns_.all() & ~seen);
      seen |= added;
      if (first_column(added) < a) continue;
      eliminate(corank, pivot, a);
      visit(corank - 1, flat | added, a + 1);
    }
  }

  // The first form that is not zero on column a; `corank` if the column is in the flat.
  int pivot_form(int corank, int a) const {
    int pivot = 0;
    while (pivot < corank && forms_[corank][pivot].values[a] == 0) ++pivot;
    return pivot;
  }

  // The candidates that are multiples of column a modulo the flat.
  Mask parallel_columns(int corank, int pivot, int a, Mask candidates) const {
    const std::vector<Form>& forms = forms_[corank];
    const std::vector<Int>& lead = forms[pivot].values;
    Mask parallel = 0;
    for (; candidates != 0; candidates &= candidates - 1) {
      const int b = first_column(candidates);
      const auto proportional = [&](const Form& form) {
        return Wide{lead[a]} * form.values[b] == Wide{lead[b]} * form.values[a];
      };
      if (lead[b] != 0 && std::all_of(forms.begin(), forms.end(), proportional)) parallel |= bit(b);
    }
    return parallel;
  }

  // Fills the next level with the forms that also vanish on column a.
  void eliminate(int corank, int pivot, int a) {
    const Form& lead = forms_[corank][pivot];
    for (int i = 0; i + 1 < corank; ++i) {
      const Form& old = forms_[corank][i < pivot ? i : i + 1];
      Form& form = forms_[corank - 1][i];
      const Int x = lead.values[a], y = old.values[a];
      if (y == 0) {
        form = old;
        continue;
      }
      for (int j = 0; j < columns_.rank; ++j) {
        form.normal[j] = cross(x, old.normal[j], y, lead.normal[j]);
      }
      const Int divisor = make_primitive(form.normal);
      for (int b = 0; b < columns_.size(); ++b) {
        const Int value = cross(x, old.values[b], y, lead.values[b]);
        form.values[b] = divisor == 1 ? value : value / divisor;
      }
    }
  }

  void record(const Form& form) {
    control_.require(wall_bytes(columns_) * static_cast<double>(walls_.size()));
    Wall wall{form.normal, 0, 0, form.values};
    for (int a = 0; a < columns_.size(); ++a) {
      if (form.values[a] > 0) wall.positive |= bit(a);
      if (form.values[a] < 0) wall.negative |= bit(a);
    }
    walls_.push_back(std::move(wall));
  }

  const Columns& columns_;
  Control& control_;
  std::vector<std::vector<Form>> forms_;  // By corank, along the current chain of flats.
  std::vector<Wall> walls_;
};

}  // namespace

Columns::Columns(const Rows& columns) : rank(static_cast<int>(columns.at(0).size())) {
  if (rank > kMaxRank || columns.size() > kMaxColumns) {
    throw Unsupported("it takes at most " + std::to_string(kMaxColumns) +
                      " columns in different directions, and rank " + std::to_string(kMaxRank));
  }
  for (const std::vector<Int>& column : columns) {
    vectors.emplace_back();
    for (int i = 0; i < rank; ++i) vectors.back()[i] = narrow(column.at(i));
  }
}

std::vector<Wall> find_walls(const Columns& columns, const Rows& known, Control& control) {
  return WallFinder(columns, control).find(known);
}

Int make_primitive(Vector& vector) {
  Int all = 0;
  bool has_unit = false;
  for (const Int entry : vector) all |= entry, has_unit |= entry == 1 || entry == -1;
  if (has_unit || all == 0) return has_unit;
  // Most common divisors are powers of 2, and those need no division.
  const int twos = __builtin_ctzll(all);
  has_unit = false;
  for (Int& entry : vector) entry >>= twos, has_unit |= entry == 1 || entry == -1;
  Int odd = has_unit;
  for (std::size_t i = 0; i < vector.size() && odd != 1; ++i) odd = std::gcd(odd, vector[i]);
  for (std::size_t i = 0; i < vector.size() && odd != 1; ++i) vector[i] /= odd;
  return odd << twos;
}

}  // namespace kpf
