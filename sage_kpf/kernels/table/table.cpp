#include "table/table.hpp"

#include <algorithm>
#include <memory>
#include <numeric>

namespace kpf {
namespace {

class Table {
 public:
  // Axes go from the shortest to the longest, which is contiguous.
  Table(const Rows& columns, const Rows& targets) : columns_(columns), targets_(targets) {
    const std::size_t length = targets.at(0).size();
    least_ = most_ = targets[0];
    for (const std::vector<Int>& target : targets) {
      for (std::size_t i = 0; i < length; ++i) {
        least_[i] = std::min(least_[i], target.at(i));
        most_[i] = std::max(most_[i], target[i]);
      }
    }
    axes_.resize(length);
    std::iota(axes_.begin(), axes_.end(), 0);
    std::stable_sort(axes_.begin(), axes_.end(),
                     [&](std::size_t a, std::size_t b) { return most_[a] < most_[b]; });
    strides_.resize(length);
    for (std::size_t i = length; i-- > 0;) {
      strides_[axes_[i]] = size_;
      size_ = times(size_, narrow(Wide{most_[axes_[i]]} + 1));
    }
  }

  double bytes() const { return 8 * static_cast<double>(size_); }

  // Takes the columns one axis at a time. Once no column is left that moves along an axis, only the
  // targets' own range on it matters.
  template <typename Entry, typename Add>
  std::vector<Entry> fill(const Add& add, Control& control) const {
    const std::unique_ptr<Entry[]> entries(new Entry[size_]);
    for (Int first = 0; first < size_; first += kPiece) {
      control.check();
      std::fill_n(&entries[first], std::min(kPiece, size_ - first), Entry{0});
    }
    entries[0] = 1;
    std::vector<Int> floor(most_.size());
    std::vector<bool> used(columns_.size());
    for (const std::size_t axis : axes_) {
      for (std::size_t a = 0; a < columns_.size(); ++a) {
        if (used[a] || columns_[a].at(axis) == 0) continue;
        used[a] = true;
        divide(columns_[a], floor, entries.get(), add, control);
        control.advance(1);
      }
      floor[axis] = least_[axis];
    }
    std::vector<Entry> values;
    for (const std::vector<Int>& target : targets_) values.push_back(entries[position(target)]);
    return values;
  }

 private:
  static constexpr Int kPiece = 1 << 18;

  Int position(const std::vector<Int>& point) const {
    return std::inner_product(point.begin(), point.end(), strides_.begin(), Int{0});
  }

  // entry[v] += entry[v - column], for rising v above both the floor and the column.
  template <typename Entry, typename Add>
  void divide(const std::vector<Int>& column, std::vector<Int> low, Entry* entries, const Add& add,
              Control& control) const {
    for (std::size_t i = 0; i < low.size(); ++i) {
      low[i] = std::max(low[i], column[i]);
      if (low[i] > most_[i]) return;
    }
    // Trailing axes that are covered whole join the last partial one in a single run.
    std::size_t outer = axes_.size() - 1;
    while (outer > 0 && low[axes_[outer]] == 0) --outer;
    const Int run = (most_[axes_[outer]] - low[axes_[outer]] + 1) * strides_[axes_[outer]];
    const Int step = position(column);
    std::vector<Int> point = low;
    for (Int start = position(low), work = 0;;) {
      for (Int first = start; first < start + run; first += kPiece) {
        const Int end = std::min(first + kPiece, start + run);
        for (Int i = first; i < end; ++i) entries[i] = add(entries[i], entries[i - step]);
        if ((work += end - first + 8) >= kPiece) work = 0, control.check();
      }
      std::size_t level = outer;
      for (; level > 0 && point[axes_[level - 1]] == most_[axes_[level - 1]]; --level) {
        const std::size_t axis = axes_[level - 1];
        start -= (point[axis] - low[axis]) * strides_[axis];
        point[axis] = low[axis];
      }
      if (level == 0) return;
      ++point[axes_[level - 1]];
      start += strides_[axes_[level - 1]];
    }
  }

  const Rows& columns_;
  const Rows& targets_;
  std::vector<Int> least_;
  std::vector<Int> most_;
  std::vector<std::size_t> axes_;
  std::vector<Int> strides_;
  Int size_ = 1;
};

}  // namespace

// An entry is the end of a chain of fewer than 2^50 additions, each off by at most 2^-52 of its
// value.
std::vector<double> table_estimates(const Rows& columns, const Rows& targets, Control& control) {
  const Table table(columns, targets);
  control.require_in_all(table.bytes());
  control.expect(static_cast<double>(columns.size()));
  return table.fill<double>([](double a, double b) { return a + b; }, control);
}

Rows table_residues(const Rows& columns, const Rows& targets, const std::vector<Int>& moduli,
                    Control& control) {
  const Table table(columns, targets);
  const auto tasks = static_cast<double>(moduli.size());
  const std::size_t workers = control.workers(tasks, 1e-9 * table.bytes(), 0, table.bytes());
  control.expect(tasks * static_cast<double>(columns.size()));
  Rows residues(targets.size(), moduli);
  control.run(moduli.size(), workers, [&](std::size_t task, std::size_t) {
    const Int modulus = moduli[task];
    const auto add = [modulus](Int a, Int b) {
      const Int excess = a + b - modulus;
      return excess + (excess >> 63 & modulus);
    };
    const std::vector<Int> values = table.fill<Int>(add, control);
    for (std::size_t i = 0; i < values.size(); ++i) residues[i][task] = values[i];
  });
  return residues;
}

}  // namespace kpf
