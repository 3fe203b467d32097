// The Schur polynomials in which the subset kernel holds its states for a complete graph.
//
// After k of the r nodes are removed, the partial residue is prod z_i^-(k+1) times a symmetric
// polynomial in the 1 / z_i that are left. It involves only the s_lambda with
// |lambda| <= k (k - 1) / 2 and at most min(k - 1, r - k) rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "control.hpp"

namespace kpf {

// Two partitions that differ by one box.
struct Cover {
  std::uint32_t smaller;
  std::uint32_t larger;
};

// The partitions with bounded size and number of rows, numbered by rising size.
class SchurLayer {
 public:
  SchurLayer(int nodes, int removed, Control& control);

  int removed() const { return removed_; }
  int rows() const { return rows_; }
  int degree() const { return degree_; }
  std::size_t size() const { return below(degree_ + 1); }

  // The number of partitions smaller than `size`.
  std::size_t below(int size) const { return starts_[size]; }

  // The covers whose box is in `row`, by rising size, and how many stay within `size` boxes.
  const std::vector<Cover>& covers(int row) const { return covers_[row]; }
  std::size_t covers_within(int row, int size) const { return cover_counts_[row][size]; }

  // For each partition, its number in `other`, or -1 if it has too many rows.
  std::vector<std::int32_t> numbers_in(const SchurLayer& other, Control& control) const;

 private:
  std::uint32_t number(const int* parts, int size) const;
  template <typename Visit>
  void for_each(Control& control, const Visit& visit) const;

  int removed_;
  int rows_;
  int degree_;
  // counts_[(rows * (degree + 1) + size) * (degree + 1) + largest]: how many partitions of `size`
  // have at most `rows` parts, none above `largest`.
  std::vector<std::uint32_t> counts_;
  std::vector<std::size_t> starts_;
  std::vector<std::vector<Cover>> covers_;
  std::vector<std::vector<std::size_t>> cover_counts_;
};

// What a layer would hold, found without building it.
struct LayerSize {
  double partitions;
  double bytes;
  int rows;
  int degree;
};
LayerSize layer_size(int nodes, int removed);

}  // namespace kpf
