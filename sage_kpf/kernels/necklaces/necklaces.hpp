// The multisets of n points among the q-th roots of unity, up to rotation, and what is summed
// there.
//
// Going round the circle from a marked point gives n gaps that add up to q. Only the lists whose
// last gap is a widest one are visited, each divided by its number of widest gaps. So the first
// point is at 0, the last is at q less the widest gap, and the inner ones rise between them.
//
// A term is a product of complete symmetric polynomials h_c, and of sums over the ways to give some
// exponents to the points. It is divided by the factorial of each point's multiplicity.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// The sum over the distinct ways to give each point one of some exponents, as a walk through the
// sets of exponents that are given so far. With signs, it is a determinant.
struct Assignments {
  struct Move {
    std::size_t from, to, exponent;
    double sign;
  };

  Assignments(std::vector<Int> given, bool with_signs);

  std::vector<Int> exponents;            // The distinct ones.
  std::size_t sets = 1;                  // The first is empty, and the last is full.
  std::vector<std::vector<Move>> moves;  // For each point in turn, sorted by `to`.
};

// The factor (sum_k (-1)^k e_k(x^period) h_(c_k)(x))^power. Its degrees are consecutive in a list.
struct ColumnFactor {
  Int power;
  std::size_t first_degree, degrees;
};

struct NecklaceTerm {
  // A column is its power followed by its degrees c_k. Exponents and `period` are below `order`.
  NecklaceTerm(Int order, const Rows& exponents, bool with_signs, const Rows& columns, Int period);

  // A divisor is a number of widest gaps times a multiplicity, which add up to at most n + 1.
  int largest_divisor() const { return (points + 2) * (points + 2) / 4; }
  bool has_one_exponent() const {
    return assignments.size() == 1 && assignments[0].sets == points + 1u;
  }

  int order, points;
  std::vector<Assignments> assignments;
  std::vector<ColumnFactor> columns;
  std::vector<Int> degrees;
  Int period;
  std::size_t elementary = 1;  // The most degrees of a column.
};

// The necklaces with a given widest gap, whose inner points begin in a given way.
struct NecklaceUnit {
  int gap;
  std::vector<int> inner;
  double necklaces;  // A rough number.
};

// The places of the next inner point after `last`, if so many are `left`, that one included.
inline std::pair<int, int> next_places(int order, int gap, int last, int left) {
  const Int end = order - gap;
  return {static_cast<int>(std::max<Int>(last, end - Int{left} * gap)),
          static_cast<int>(std::min<Int>(Int{last} + gap, end))};
}

// Cuts all the necklaces into units. Checkpoints number them, so their order must not change.
std::vector<NecklaceUnit> necklace_units(int order, int points, Control& control);

}  // namespace kpf
