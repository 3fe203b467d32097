#include "schur_layers.hpp"

#include <algorithm>
#include <numeric>

namespace kpf {

LayerSize layer_size(int nodes, int removed) {
  const int rows = std::max(0, std::min(removed - 1, nodes - removed));
  const int degree = rows == 0 ? 0 : removed * (removed - 1) / 2;
  std::vector<double> counts(degree + 1);
  counts[0] = 1;
  for (int part = 1; part <= rows; ++part) {
    for (int size = part; size <= degree; ++size) counts[size] += counts[size - part];
  }
  const double partitions = std::accumulate(counts.begin(), counts.end(), 0.0);
  const double table = 4.0 * (rows + 1) * (degree + 1) * (degree + 1);
  return {partitions, table + partitions * (4 + sizeof(Cover) * rows), rows, degree};
}

SchurLayer::SchurLayer(int nodes, int removed, Control& control) : removed_(removed) {
  const LayerSize expected = layer_size(nodes, removed);
  if (expected.partitions > INT32_MAX) throw Unsupported("a state has over 2^31 entries");
  rows_ = expected.rows;
  degree_ = expected.degree;
  const std::size_t side = degree_ + 1;
  counts_.resize((rows_ + 1) * side * side);
  for (int rows = 0; rows <= rows_; ++rows) {
    for (int size = 0; size <= degree_; ++size) {
      std::uint32_t* count = &counts_[(rows * side + size) * side];
      count[0] = size == 0;
      for (int largest = 1; largest <= degree_; ++largest) {
        const bool fits = rows > 0 && largest <= size;
        count[largest] = count[largest - 1] +
                         (fits ? counts_[((rows - 1) * side + size - largest) * side + largest] : 0);
      }
    }
  }
  starts_.push_back(0);
  for (int size = 0; size <= degree_; ++size) {
    starts_.push_back(starts_.back() + counts_[(rows_ * side + size) * side + degree_]);
  }

  covers_.resize(rows_);
  for (std::vector<Cover>& covers : covers_) covers.reserve(size());
  cover_counts_.assign(rows_, std::vector<std::size_t>(side));
  for_each(control, [&](std::vector<int>& parts, int size, std::uint32_t index) {
    for (int row = 0; row < rows_; ++row) {
      if (parts[row] > parts[row + 1]) {
        --parts[row];
        covers_[row].push_back({number(parts.data(), size - 1), index});
        ++parts[row];
      }
      cover_counts_[row][size] = covers_[row].size();
    }
  });
}

// Partitions of one size are numbered in lexicographic order. `parts` ends with a zero.
std::uint32_t SchurLayer::number(const int* parts, int size) const {
  const std::size_t side = degree_ + 1;
  std::size_t index = starts_[size];
  for (int row = 0; parts[row] > 0; size -= parts[row++]) {
    index += counts_[((rows_ - row) * side + size) * side + parts[row] - 1];
  }
  return static_cast<std::uint32_t>(index);
}

template <typename Visit>
void SchurLayer::for_each(Control& control, const Visit& visit) const {
  std::vector<int> parts(rows_ + 1);
  std::uint32_t index = 0;
  const auto fill = [&](const auto& self, int row, int left, int size) -> void {
    if (left == 0) {
      if (index % 16384 == 16383) control.check();
      return visit(parts, size, index++);
    }
    const int most = row == 0 ? left : std::min(left, parts[row - 1]);
    for (int part = (left - 1) / (rows_ - row) + 1; part <= most; ++part) {
      parts[row] = part;
      self(self, row + 1, left - part, size);
    }
    parts[row] = 0;
  };
  for (int size = 0; size <= degree_; ++size) fill(fill, 0, size, size);
}

std::vector<std::int32_t> SchurLayer::numbers_in(const SchurLayer& other, Control& control) const {
  std::vector<std::int32_t> numbers(size());
  for_each(control, [&](const std::vector<int>& parts, int size, std::uint32_t index) {
    const bool fits = other.rows_ >= rows_ || parts[other.rows_] == 0;
    numbers[index] = fits ? static_cast<std::int32_t>(other.number(parts.data(), size)) : -1;
  });
  return numbers;
}

}  // namespace kpf
