#include "flags/frame.hpp"

#include <algorithm>
#include <cmath>

namespace kpf {

Frame::Frame(const Columns& columns, const Flag& flag)
    : rank_(columns.rank),
      size_(columns.size()),
      entries_(static_cast<std::size_t>(rank_) * (size_ + rank_)),
      stages_(size_) {
  for (int k = 0; k < rank_; ++k) {
    for (int a = 0; a < size_; ++a) row(k)[a] = columns.vectors[a][k];
    row(k)[size_ + k] = 1;
  }
  for (int k = 0; k < rank_; ++k) make_pivot(k, flag[k]);
  for (int a = 0; a < size_; ++a) {
    stages_[a] = rank_ - 1;
    while (coordinate(a, stages_[a]) == 0) --stages_[a];
  }
}

void Frame::subtract(int target, Int multiple, int source) {
  if (multiple == 0) return;
  for (int j = 0; j < size_ + rank_; ++j) {
    row(target)[j] = cross(1, row(target)[j], multiple, row(source)[j]);
  }
}

// Euclid's algorithm on the rows from k on, then reduction of the rows before k.
void Frame::make_pivot(int k, int column) {
  for (int i = k + 1; i < rank_; ++i) {
    while (coordinate(column, i) != 0) {
      subtract(k, coordinate(column, k) / coordinate(column, i), i);
      std::swap_ranges(row(k), row(k) + size_ + rank_, row(i));
    }
  }
  if (coordinate(column, k) < 0) subtract(k, 2, k);
  for (int i = 0; i < k; ++i) subtract(i, coordinate(column, i) / coordinate(column, k), k);
}

// Subtracts a multiple of one row from another if that makes it shorter. Columns of late stages
// weigh most, because their series are the largest.
bool Frame::shorten(int target, int source) {
  const auto length = [&](double multiple) {
    double sum = 0;
    for (int a = 0; a < size_; ++a) {
      const double entry = static_cast<double>(coordinate(a, target)) -
                           multiple * static_cast<double>(coordinate(a, source));
      sum += std::abs(entry) * (1 << stages_[a]);
    }
    return sum;
  };
  // The margin is far above the rounding error, so the true length falls and the loops end.
  const double goal = length(0) * (1 - 1e-9);
  for (Int multiple : {1, -1}) {
    double best = length(static_cast<double>(multiple));
    if (best >= goal) continue;
    for (double next; (next = length(2 * static_cast<double>(multiple))) < best; best = next) {
      multiple = times(multiple, 2);
    }
    subtract(target, multiple, source);
    return true;
  }
  return false;
}

void Frame::sparsify(const std::vector<int>& parent) {
  constexpr int kMaxRounds = 64;
  for (int i = rank_ - 2; i >= 0; --i) {
    bool changed = true;
    for (int round = 0; changed && round < kMaxRounds; ++round) {
      changed = false;
      for (int k = parent[i]; k >= 0; k = parent[k]) changed |= shorten(i, k);
    }
  }
}

}  // namespace kpf
