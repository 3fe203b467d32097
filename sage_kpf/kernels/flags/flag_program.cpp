#include "flags/flag_program.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "arithmetic/field.hpp"

namespace kpf {
namespace {

// Lanes take the coordinates of a frame as reduced residues, and no prime may divide a lead.
Int lane_sized(Int value) {
  if (std::abs(value) >> 31 != 0) overflow();
  return value;
}

// The number of exponents of each total degree.
using Census = std::vector<double>;

Census product(const Census& a, const Census& b) {
  Census result(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) result[i + j] += a[i] * b[j];
  }
  return result;
}

// The entries (row, j) with j >= 0 of stage k become the rows of stage k + 1.
void link_rows(const Stage& stage, int k, Stage& next, std::vector<std::uint16_t>& exponents,
               Control& control) {
  const std::size_t rows = stage.first.back();
  std::vector<std::uint16_t> longer;
  longer.reserve(rows * (k + 1));
  next.up.reserve(rows * (k + 1));
  for (std::size_t row = 0; row < stage.rows(); ++row) {
    if (row % 4096 == 4095) control.check();
    for (int j = 0; j <= stage.top[row]; ++j) {
      for (int i = 0; i < k; ++i) {
        const std::int32_t above = stage.up[row * k + i];
        next.up.push_back(above >= 0 && j <= stage.top[above] ? stage.first[above] + j : -1);
        longer.push_back(exponents[row * k + i]);
      }
      next.up.push_back(j < stage.top[row] ? stage.first[row] + j + 1 : -1);
      longer.push_back(static_cast<std::uint16_t>(j));
    }
  }
  exponents = std::move(longer);
}

}  // namespace

FlagTerm::FlagTerm(const Columns& columns, const TorusPoint& point, const Flag& flag,
                   Quantity quantity, bool whole_orbit, const std::vector<Vector>& differences)
    : frame_(columns, flag),
      quantity_(quantity),
      point_order_(point.order),
      width_(whole_orbit ? point.order : 1) {
  for (const Vector& column : columns.vectors) phases_.push_back(point.phase(column));
  grow_forest();
  frame_.sparsify(parent_);
  widest_.assign(frame_.rank(), Sweep::kRaising);
  for (int a = 0; a < frame_.size(); ++a) {
    Sweep& widest = widest_[frame_.stage(a)];
    if (widest != Sweep::kMixed && sweep(a) != Sweep::kRaising) widest = sweep(a);
    for (int k = 0; k < frame_.rank(); ++k) lane_sized(frame_.coordinate(a, k));
  }
  for (int k = 0; k < frame_.rank(); ++k) {
    for (int i = 0; i < frame_.rank(); ++i) lane_sized(frame_.form(k)[i]);
  }
  for (const Vector& vector : differences) {
    Difference& own = differences_.emplace_back(Difference{{}, point.phase(vector)});
    for (int k = 0; k < frame_.rank(); ++k) {
      Vector form{};
      std::copy_n(frame_.form(k), frame_.rank(), form.begin());
      own.coordinates[k] = lane_sized(dot(form, vector, frame_.rank()));
    }
  }
}

void FlagTerm::grow_forest() {
  const int rank = frame_.rank();
  parent_.assign(rank, -1);
  below_.assign(rank, 0);
  starts_.assign(rank, -1);
  degrees_.assign(rank, 0);
  for (int k = 0; k < rank; ++k) {
    for (int a = 0; a < frame_.size(); ++a) {
      if (frame_.stage(a) != k || !vanishes(a)) continue;
      ++starts_[k];
      for (int i = 0; i < k; ++i) {
        if (frame_.coordinate(a, i) == 0 || is_below(i, k)) continue;
        int root = i;
        while (parent_[root] >= 0) root = parent_[root];
        parent_[root] = k;
        below_[k] |= below_[root] | 1u << root;
        degrees_[k] += degrees_[root];
      }
    }
    degrees_[k] += starts_[k];
  }
}

Sweep FlagTerm::sweep(int column) const {
  if (!vanishes(column)) return Sweep::kLowering;
  if (quantity_ == Quantity::kVolume || std::abs(frame_.lead(column)) == 1) return Sweep::kRaising;
  for (int i = 0; i < frame_.stage(column); ++i) {
    if (frame_.coordinate(column, i) != 0 && degrees_[i] > 0) return Sweep::kMixed;
  }
  return Sweep::kLowering;
}

// A raising sweep reads one entry below the start, which is stored as a zero. Differences
// fill the last stage down to 0.
int FlagTerm::lowest_exponent(int k, int row_degree) const {
  const bool is_filled = k + 1 == frame_.rank() && !differences_.empty();
  if (widest_[k] == Sweep::kRaising && !is_filled) return starts_[k] - 1;
  return std::min(starts_[k] - 1, widest_[k] == Sweep::kMixed ? -row_degree : 0);
}

FlagTerm::Cost FlagTerm::cost() const {
  // Rough figures for one core, in seconds.
  constexpr double kPerTerm = 5e-5, kPerRow = 4e-8, kPerEntry = 8e-9, kPerMonomial = 2.5e-9;
  const auto width = static_cast<double>(width_);
  const double share = width_ > 1 ? 0.6 * width : 1;  // The places of an entry are independent.
  Cost cost{0, width_ > 1 ? kPerTerm / 3 : kPerTerm, 0};
  std::vector<Census> trees;
  for (int k = 0; k < frame_.rank(); ++k) {
    Census below{1};
    double beside = 1;
    for (int i = 0; i < k; ++i) {
      if (parent_[i] == k) below = product(below, trees[i]);
      if (parent_[i] > k || parent_[i] < 0) {
        double size = 0;
        for (const double count : trees[i]) size += count;
        beside *= size;
      }
    }
    double rows = 0, words = 0, entries[3] = {};  // By sweep.
    trees.emplace_back(degrees_[k] + 1);
    for (int degree = 0; degree < static_cast<int>(below.size()); ++degree) {
      const double count = beside * below[degree], length = degrees_[k] - degree + 1;
      rows += count;
      words += count * (length - lowest_exponent(k, degree));
      entries[static_cast<int>(Sweep::kRaising)] += count * (length - starts_[k]);
      entries[static_cast<int>(Sweep::kMixed)] += count * (length + degree);
      entries[static_cast<int>(Sweep::kLowering)] += count * length;
      for (int total = degree; total <= degrees_[k]; ++total) trees[k][total] += below[degree];
    }
    for (int a = 0; a < frame_.size(); ++a) {
      if (frame_.stage(a) != k) continue;
      double monomials[2] = {1, 1};
      for (int i = 0; i <= k; ++i) {
        const Int entry = frame_.coordinate(a, i);
        monomials[entry < 0] *=
            1 + static_cast<double>(std::min<Int>(std::abs(entry), degrees_[i]));
      }
      const double each = kPerEntry + kPerMonomial * std::min(monomials[0] + monomials[1], words);
      cost.solve_seconds += rows * kPerRow + entries[static_cast<int>(sweep(a))] * each * share;
    }
    if (k + 1 == frame_.rank() && !differences_.empty()) {
      cost.solve_seconds +=
          static_cast<double>(differences_.size()) * k * words * kPerEntry * share;
      cost.bytes += width * words * sizeof(Word);
    }
    cost.bytes += width * words * sizeof(Word) + rows * (sizeof(Word) + 20 + 5 * k);
    cost.evaluate_seconds += kPerEntry / 2 * (words + 8 * degrees_[k]);
  }
  return cost;
}

void FlagTerm::lay_out(Stage& stage, int k, const std::vector<std::uint16_t>& exponents,
                       Control& control) const {
  const std::size_t rows = k == 0 ? 1 : exponents.size() / k;
  stage.start = starts_[k];
  stage.degree = degrees_[k];
  stage.top.resize(rows);
  stage.bottom.resize(rows);
  stage.zero.resize(rows);
  stage.first.resize(rows + 1);
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % 65536 == 65535) control.check();
    int degree = 0;
    for (int i = 0; i < k; ++i) degree += is_below(i, k) ? exponents[row * k + i] : 0;
    const int top = stage.top[row] = degrees_[k] - degree;
    const int bottom = stage.bottom[row] = lowest_exponent(k, degree);
    stage.zero[row] = static_cast<std::ptrdiff_t>(stage.words) - bottom;
    stage.words += top - bottom + 1;
    if (k + 1 == frame_.rank()) continue;
    if (stage.first[row] > INT32_MAX - kMaxDegree - 1)
      throw Unsupported("a series has over 2^31 rows");
    stage.first[row + 1] = stage.first[row] + top + 1;
  }
}

Denominator FlagTerm::denominator(int column, const Stage& stage, Int order,
                                  Control& control) const {
  const int k = frame_.stage(column);
  const bool vanishing = vanishes(column), real = vanishing || 2 * phases_[column] == point_order_;
  Denominator result{phases_[column] * (order / point_order_),
                     vanishing ? frame_.lead(column) : 2,
                     real,
                     sweep(column),
                     {},
                     {}};
  std::vector<Monomial>& monomials = result.monomials;

  // Appends the multiples of monomial `index` by z_variable, ..., z_k. `row` is the row of its
  // exponents: a monomial that has none, or too high a degree, reads no entry and is left out.
  const auto grow = [&](const auto& self, int index, std::int32_t row, int variable) -> void {
    if (monomials.size() % 4096 == 0) control.check();
    const Monomial base = monomials[index];
    if (quantity_ == Quantity::kVolume && base.parent >= 0) return;
    for (int i = variable; i <= k; ++i) {
      const Int power = (base.negative_part ? -1 : 1) * frame_.coordinate(column, i);
      const int exponent = base.parent >= 0 && base.variable == i ? base.exponent + 1 : 1;
      const std::int32_t next = i == k ? row : stage.up[static_cast<std::size_t>(row) * k + i];
      const int degree = base.degree + (i == k || is_below(i, k));
      if (exponent > power || next < 0 || degree > stage.degree) continue;
      const Int factor = power - exponent + 1;
      monomials.push_back({index, i, factor, exponent, base.negative_part,
                           base.coefficient * static_cast<double>(factor) / exponent,
                           base.offset + (i == k), degree});
      self(self, static_cast<int>(monomials.size()) - 1, next, i);
    }
  };
  const int factored = vanishing ? -1 : 0;
  for (const bool negative_part : {false, true}) {
    const double unit = negative_part && vanishing ? -1 : 1;
    monomials.push_back({-1, k, 1, 1, negative_part, unit, factored, factored});
    grow(grow, static_cast<int>(monomials.size()) - 1, 0, 0);
  }

  double weight = std::abs(static_cast<double>(result.lead));
  for (int index = 0; index < static_cast<int>(monomials.size()); ++index) {
    const Monomial& monomial = monomials[index];
    if (monomial.parent < 0) continue;
    const bool is_z_k = monomial.variable == k && monomials[monomial.parent].parent < 0;
    if (vanishing && is_z_k) continue;
    result.active.push_back(index);
    weight += std::abs(monomial.coefficient);
  }
  result.small = real && weight < kMaxWeight;
  std::stable_sort(result.active.begin(), result.active.end(),
                   [&](int a, int b) { return monomials[a].degree < monomials[b].degree; });
  return result;
}

FlagProgram FlagTerm::compile(Int order, Control& control) const {
  const int rank = frame_.rank();
  FlagProgram program{quantity_, order, width_, std::vector<Stage>(rank), std::vector<Vector>(rank),
                      {}};
  std::vector<std::uint16_t> exponents;
  for (int k = 0; k < rank; ++k) {
    Stage& stage = program.stages[k];
    if (k > 0) link_rows(program.stages[k - 1], k - 1, stage, exponents, control);
    lay_out(stage, k, exponents, control);
    std::copy_n(frame_.form(k), rank, program.forms[k].begin());
    program.shifts[k] = -1;
    for (int a = 0; a < frame_.size(); ++a) {
      program.shifts[k] += std::max<Int>(frame_.coordinate(a, k), 0);
      if (frame_.stage(a) == k) stage.denominators.push_back(denominator(a, stage, order, control));
    }
    std::stable_sort(stage.denominators.begin(), stage.denominators.end(),
                     [](const Denominator& a, const Denominator& b) { return a.sweep < b.sweep; });
  }
  for (Difference difference : differences_) {
    difference.phase *= order / point_order_;
    for (int k = 0; k < rank; ++k) program.shifts[k] -= std::max<Int>(difference.coordinates[k], 0);
    program.differences.push_back(difference);
  }
  return program;
}

}  // namespace kpf
