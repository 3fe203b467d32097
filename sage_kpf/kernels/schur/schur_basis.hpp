// The products of Schur polynomials in which the subset kernel holds a partial residue.
//
// Apart from a power of each z_i, a partial residue is a polynomial in the 1 / z_i of the nodes
// that are left, symmetric in each class of twins. Its basis has one partition for each class. For
// a node without twins that is a single row, the exponent of a monomial.
#pragma once

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "control.hpp"

namespace kpf {

// The most rows of each partition, and the most boxes in all of them.
struct SchurShape {
  std::vector<int> rows;
  int degree = 0;

  // The number of basis elements with at most 0, 1, ..., degree boxes.
  std::vector<double> sizes() const;
  int total_rows() const;

  bool operator<(const SchurShape& other) const {
    return std::tie(rows, degree) < std::tie(other.rows, other.degree);
  }
};

// Two basis elements that differ by one box.
struct Cover {
  std::uint32_t smaller;
  std::uint32_t larger;
};

// Consecutive rows of a basis: those of one partition.
using RowRange = std::pair<int, int>;

enum class Strips { kAdd, kRemove };

// The basis, numbered by rising degree. The rows of all classes are numbered in one sequence.
class SchurBasis {
 public:
  SchurBasis(const SchurShape& shape, Control& control);

  int degree() const { return degree_; }
  int rows() const { return static_cast<int>(heights_.size()); }
  std::size_t size() const { return starts_.back(); }

  // The number of elements with fewer boxes.
  std::size_t below(int degree) const { return starts_[degree]; }

  // The covers whose box is in `row`, by rising degree, and how many stay within a degree.
  const Cover* covers(int row) const { return covers_[row].data(); }
  std::size_t covers_within(int row, int degree) const { return cover_counts_[row][degree]; }

  // For each element its number in `other`, given the row there of each row here. An element that
  // uses a kDropped row has number -1; a kIgnored row is left out of the element.
  static constexpr int kDropped = -1, kIgnored = -2;
  std::vector<std::int32_t> numbers_in(const SchurBasis& other, const std::vector<int>& rows,
                                       Control& control) const;

  // For a shape with one class: its elements in order, each with a length for every row.
  std::vector<std::vector<int>> partitions(Control& control) const;
  std::uint32_t number_of(std::vector<int> partition) const;

 private:
  // An element is given by how far each row overhangs the next. An overhang of 1 in the i-th row of
  // a partition stands for a column of i boxes.
  using Overhangs = std::vector<int>;

  std::uint32_t number(const Overhangs& overhangs) const;
  template <typename Visit>
  void for_each(Control& control, const Visit& visit) const;

  int degree_;
  std::vector<int> heights_;
  std::vector<std::vector<std::size_t>> counts_;  // Of the ways to put so many boxes from a row on.
  std::vector<std::size_t> starts_{0};
  std::vector<std::vector<Cover>> covers_;
  std::vector<std::vector<std::size_t>> cover_counts_;
};

}  // namespace kpf
