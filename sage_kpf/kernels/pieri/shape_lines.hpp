// Sets of partitions, laid out so that a running sum along any row adds whole runs of memory.
//
// The partitions that differ only in their first row form a line. Lines are in lexicographic order
// from the last row up, so two sets of partitions list their common members in the same order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"
#include "schur/schur_basis.hpp"

namespace kpf {

// The partitions of at least `least` boxes in which row i lies from lower[i] to upper[i], and has
// at most tails[i] boxes together with those below it. The rows past these lists are empty.
struct Shapes {
  std::vector<Int> lower, upper, tails;
  Int least = 0;

  int rows() const { return static_cast<int>(upper.size()); }
  bool allows(int row, Int length, Int tail) const;

  // The lengths that the first row can have, from first to second, given the rows below it.
  std::pair<Int, Int> first_row(Int second_row, Int rest) const;

  // Rough numbers of lines and of partitions, found without listing them.
  std::pair<double, double> estimate() const;
};

// A set that holds every partition between a member of one set and a member of the other, or if
// `from_empty`, every partition inside a member of either.
Shapes hull(const Shapes& a, const Shapes& b, bool from_empty);

class ShapeLines {
 public:
  // A run of partitions whose first rows have the lengths from `first` on.
  struct Line {
    std::uint32_t start;  // The number of its first partition.
    std::int32_t first, count;
    std::int32_t rest;  // The boxes below the first row.
  };

  ShapeLines(const Shapes& shapes, double other_bytes, Control& control);

  int rows() const { return static_cast<int>(tree_.size()); }
  const Shapes& bounds() const { return bounds_; }
  std::size_t size() const { return size_; }
  const std::vector<Line>& lines() const { return lines_; }
  double bytes() const;

  // For each line, its part in a subset. The starts number the partitions of that subset.
  std::vector<Line> within(const Shapes& subset, Control& control) const;

  // The rows of a line, with 0 for the first.
  std::vector<std::int32_t> rows_of(std::size_t line) const;

  // The number of a partition, or size() if it is not here.
  std::size_t number_of(std::vector<std::int32_t> lengths) const;

  // The pairs of lines that differ by a box in `row`, which is not the first. They come in so many
  // parts, of which no two share a line.
  std::vector<std::vector<Cover>> covers(int row, std::size_t parts, Control& control) const;

 private:
  // The rows from some row down. Its children choose the row above, and have consecutive lengths.
  struct Node {
    std::int32_t length, tail;
    std::uint32_t parent, first_child;
  };

  std::uint32_t child(int row, std::uint32_t parent, std::int32_t length) const;

  Shapes bounds_;
  // tree_[i] lists the choices of the rows below row i, and ends with a node that only marks the
  // end of the children. tree_[0] has one node for each line.
  std::vector<std::vector<Node>> tree_;
  std::vector<Line> lines_;
  std::size_t size_ = 0;
};

}  // namespace kpf
