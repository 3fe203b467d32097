// The flag kernel: the sum over torus points and flags, for a batch of vectors.
#pragma once

#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "containers.hpp"
#include "flags/flag_program.hpp"
#include "flags/loops.hpp"

namespace kpf {

class FlagSum {
 public:
  // Finds the terms for the chambers of the regular `points`. Their order depends only on the
  // columns and the points, so another process finds the same one.
  //
  // Each of the `parallel` columns comes on top of those of `flats`. It is given as the number of
  // one with its direction, followed by its entries. With `whole_orbits`, an orbit of torus points
  // whose order does not divide kSplitOrders has one term for each flag, and needs no root of
  // unity. The `differences` of flag_program.hpp are taken of all counts.
  FlagSum(Flats& flats, const Rows& parallel, const Rows& differences,
          const std::vector<BigVector>& points, Quantity quantity, bool whole_orbits,
          Control& control);

  static constexpr Int kSplitOrders = 60;
  bool is_whole(const TorusPoint& point) const {
    return whole_orbits_ && kSplitOrders % point.order != 0;
  }

  // The primes must hold roots of unity of this order.
  Int order() const { return order_; }

  // For each stage, the leads that occur. The determinant of a basis whose cone holds one of the
  // points is a product of one lead from each stage (BBCV, Lemma 4.3).
  Rows leads() const;

  // For `rounds` vectors at each point: the seconds of each term modulo eight primes, and of all.
  std::vector<double> costs(std::size_t rounds) const;
  double seconds(std::size_t primes, std::size_t rounds) const;

  // Throws OverMemory if `evaluate` would.
  std::size_t workers(std::size_t primes, std::size_t rounds, const Control& control) const;

  // Modulo each prime, the value at each vector of the formula of a point's chamber, as far as it
  // comes from the terms from `first` up to `end`. The vectors take the points in turn, for some
  // whole number of rounds.
  Rows evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                const std::vector<Int>& roots, std::size_t first, std::size_t end,
                const FlagLoops& loops, Control& control) const;

  // For each point, the numbers of the terms of its sum.
  Rows terms_by_point() const;

  const Columns& columns() const { return columns_; }
  const std::vector<TorusPoint>& torus_points() const { return torus_points_; }
  std::size_t torus_point(std::size_t term) const { return terms_.at(term).torus_point; }
  FlagProgram compile(std::size_t term, Control& control) const;
  double term_bytes() const;  // Of the largest.
  int largest_inverse() const;

 private:
  struct Term {
    std::size_t torus_point;
    Flag flag;
    FlagTerm::Cost cost;
    std::vector<std::size_t> topes;  // Those whose sum has this term.
  };

  void add_tope(Flats& flats, const BigVector& point, Control& control);
  Mask fixed_directions(const TorusPoint& point) const;
  FlagTerm term_of(const TorusPoint& point, const Flag& flag) const;
  void add_term(const TorusPoint& point, const Flag& flag, Control& control);

  Columns columns_;
  std::vector<int> directions_;  // For each column, the one of `flats` that has its direction.
  std::vector<Vector> differences_;
  Quantity quantity_;
  bool whole_orbits_;
  std::size_t points_;
  Int order_ = 1;
  double bytes_ = 0;
  // Points on the same side of every wall share one search. Each tope lists its points.
  std::vector<std::vector<std::size_t>> topes_;
  std::vector<TorusPoint> torus_points_;
  std::vector<Term> terms_;
  std::map<TorusPoint, std::size_t> torus_point_numbers_;
  Discardable<std::map<std::pair<std::size_t, Flag>, std::size_t>> term_numbers_;
  std::vector<std::set<Int>> leads_;
};

}  // namespace kpf
