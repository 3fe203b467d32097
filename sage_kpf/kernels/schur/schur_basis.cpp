#include "schur/schur_basis.hpp"

#include <algorithm>
#include <numeric>

namespace kpf {

std::vector<double> SchurShape::sizes() const {
  std::vector<double> counts(degree + 1);
  counts[0] = 1;
  for (const int most : rows) {
    for (int height = 1; height <= most; ++height) {
      for (int boxes = height; boxes <= degree; ++boxes) counts[boxes] += counts[boxes - height];
    }
  }
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return counts;
}

int SchurShape::total_rows() const { return std::accumulate(rows.begin(), rows.end(), 0); }

SchurBasis::SchurBasis(const SchurShape& shape, Control& control) : degree_(shape.degree) {
  if (shape.sizes().back() > INT32_MAX) throw Unsupported("a state has over 2^31 entries");
  for (const int most : shape.rows) {
    for (int height = 1; height <= most; ++height) heights_.push_back(height);
  }
  const std::size_t rows = heights_.size();
  counts_.assign(rows + 1, std::vector<std::size_t>(degree_ + 1));
  counts_[rows][0] = 1;
  for (std::size_t row = rows; row-- > 0;) {
    counts_[row] = counts_[row + 1];
    for (int boxes = heights_[row]; boxes <= degree_; ++boxes)
      counts_[row][boxes] += counts_[row][boxes - heights_[row]];
  }
  for (const std::size_t count : counts_[0]) starts_.push_back(starts_.back() + count);

  covers_.resize(rows);
  for (std::vector<Cover>& covers : covers_) covers.reserve(size());
  cover_counts_.assign(rows, std::vector<std::size_t>(degree_ + 1));
  for_each(control, [&](Overhangs& overhangs, int degree, std::uint32_t index) {
    for (std::size_t row = 0; row < rows; ++row) {
      if (overhangs[row] > 0) {
        const auto shift = [&](int boxes) {
          overhangs[row] += boxes;
          if (heights_[row] > 1) overhangs[row - 1] -= boxes;
        };
        shift(-1);
        covers_[row].push_back({number(overhangs), index});
        shift(1);
      }
      cover_counts_[row][degree] = covers_[row].size();
    }
  });
}

// Within a degree, elements are in lexicographic order of their overhangs.
std::uint32_t SchurBasis::number(const Overhangs& overhangs) const {
  std::size_t index = 0;
  int boxes = 0;
  for (std::size_t row = heights_.size(); row-- > 0;) {
    index -= counts_[row][boxes];
    boxes += overhangs[row] * heights_[row];
    index += counts_[row][boxes];
  }
  return static_cast<std::uint32_t>(starts_[boxes] + index);
}

template <typename Visit>
void SchurBasis::for_each(Control& control, const Visit& visit) const {
  Overhangs overhangs(heights_.size());
  std::uint32_t index = 0;
  const auto fill = [&](const auto& self, std::size_t row, int left, int degree) -> void {
    if (left == 0) {
      if (index % 16384 == 16383) control.check();
      return visit(overhangs, degree, index++);
    }
    const int first = row + 1 == heights_.size() ? left / heights_[row] : 0;
    for (int& count = overhangs[row] = first; count * heights_[row] <= left; ++count) {
      const int rest = left - count * heights_[row];
      if (counts_[row + 1][rest] > 0) self(self, row + 1, rest, degree);
    }
    overhangs[row] = 0;
  };
  for (int degree = 0; degree <= degree_; ++degree) {
    if (counts_[0][degree] > 0) fill(fill, 0, degree, degree);
  }
}

std::vector<std::vector<int>> SchurBasis::partitions(Control& control) const {
  std::vector<std::vector<int>> result;
  for_each(control, [&](const Overhangs& overhangs, int, std::uint32_t) {
    std::vector<int>& parts = result.emplace_back(overhangs);
    std::partial_sum(parts.rbegin(), parts.rend(), parts.rbegin());
  });
  return result;
}

std::uint32_t SchurBasis::number_of(std::vector<int> partition) const {
  std::adjacent_difference(partition.rbegin(), partition.rend(), partition.rbegin());
  return number(partition);
}

std::vector<std::int32_t> SchurBasis::numbers_in(const SchurBasis& other,
                                                 const std::vector<int>& rows,
                                                 Control& control) const {
  std::vector<std::int32_t> numbers(size(), -1);
  Overhangs image(other.heights_.size());
  for_each(control, [&](const Overhangs& overhangs, int, std::uint32_t index) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (rows[row] == kDropped && overhangs[row] > 0) return;
      if (rows[row] >= 0) image[rows[row]] = overhangs[row];
    }
    numbers[index] = static_cast<std::int32_t>(other.number(image));
  });
  return numbers;
}

}  // namespace kpf
