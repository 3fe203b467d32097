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
  const double table = 8.0 * (rows + 1) * (degree + 1) * (degree + 1);
  return {partitions, table + partitions * (4 + sizeof(Cover) * rows), rows, degree};
}

SchurLayer::SchurLayer(int nodes, int removed, Control& control) : removed_(removed) {
  const LayerSize expected = layer_size(nodes, removed);
  if (expected.partitions > INT32_MAX) throw Unsupported("a state has over 2^31 entries");
  rows_ = std::max(expected.rows, 1);
  degree_ = expected.degree;
  counts_.resize(cell(rows_, 0, 0));
  for (int rows = 0; rows < rows_; ++rows) {
    for (int size = 0; size <= degree_; ++size) {
      count(rows, size, 0) = size == 0;
      for (int largest = 1; largest <= degree_; ++largest) {
        const bool fits = rows > 0 && largest <= size;
        count(rows, size, largest) =
            count(rows, size, largest - 1) + (fits ? count(rows - 1, size - largest, largest) : 0);
      }
    }
  }
  tail_starts_.push_back(0);
  for (int size = 0; size <= degree_; ++size) {
    tail_starts_.push_back(tail_starts_.back() + count(rows_ - 1, size, degree_ - size));
  }
  for (int first_part = 0; first_part <= degree_; ++first_part) {
    Slab& slab = slabs_.emplace_back(Slab{size_, {0}, {}, {}});
    for (int size = 0; first_part + size <= degree_; ++size) {
      slab.starts.push_back(slab.starts.back() + count(rows_ - 1, size, first_part));
    }
    size_ += slab.starts.back();
    widest_slab_ = std::max(widest_slab_, slab.starts.back());
    find_covers(first_part, control);
  }
}

// `parts` ends with a zero.
std::uint32_t SchurLayer::position(const std::vector<int>& parts, int tail_size) const {
  std::size_t index = slabs_[parts[0]].starts[tail_size];
  for (int row = 1; parts[row] > 0; tail_size -= parts[row++]) {
    index += counts_[cell(rows_ - row, tail_size, parts[row] - 1)];
  }
  return static_cast<std::uint32_t>(index);
}

template <typename Visit>
void SchurLayer::for_each_tail(int first_part, int size, Control& control,
                               const Visit& visit) const {
  if (slabs_[first_part].tails(size) == 0) return;
  std::vector<int> parts(rows_ + 1);
  parts[0] = first_part;
  auto index = static_cast<std::uint32_t>(slabs_[first_part].starts[size]);
  const auto fill = [&](const auto& self, int row, int left) -> void {
    if (left == 0) {
      if (index % 4096 == 4095) control.check();
      return visit(parts, index++);
    }
    for (int part = (left - 1) / (rows_ - row) + 1; part <= std::min(left, parts[row - 1]);
         ++part) {
      parts[row] = part;
      self(self, row + 1, left - part);
    }
    parts[row] = 0;
  };
  fill(fill, 1, size);
}

void SchurLayer::find_covers(int first_part, Control& control) {
  Slab& slab = slabs_[first_part];
  slab.covers.resize(rows_ - 1);
  slab.covers_within.resize(rows_ - 1);
  for (std::vector<Cover>& covers : slab.covers) covers.reserve(slab.starts.back());
  for (int size = 0; first_part + size <= degree_; ++size) {
    for_each_tail(first_part, size, control, [&](std::vector<int>& parts, std::uint32_t index) {
      for (int row = 1; row < rows_; ++row) {
        if (parts[row] == parts[row + 1]) continue;
        --parts[row];
        slab.covers[row - 1].push_back({position(parts, size - 1), index});
        ++parts[row];
      }
    });
    for (int row = 0; row + 1 < rows_; ++row) {
      slab.covers_within[row].push_back(slab.covers[row].size());
    }
  }
}

std::vector<std::int32_t> SchurLayer::positions_in(const SchurLayer& other,
                                                   Control& control) const {
  std::vector<std::int32_t> positions(size_, -1);
  for (int first_part = 0; first_part <= degree_; ++first_part) {
    for (int size = 0; first_part + size <= std::min(degree_, other.degree_); ++size) {
      for_each_tail(first_part, size, control, [&](std::vector<int>& parts, std::uint32_t index) {
        if (other.rows_ < rows_ && parts[other.rows_] > 0) return;
        positions[slabs_[first_part].offset + index] =
            static_cast<std::int32_t>(other.position(parts, size));
      });
    }
  }
  return positions;
}

}  // namespace kpf
