// The subset kernel: the integer flows on an acyclic network (BDV, Theorem 16).
#pragma once

#include <cstddef>
#include <vector>

#include "subsets/loops.hpp"
#include "subsets/subset_plan.hpp"

namespace kpf {

class SubsetSum {
 public:
  // Plans for the chambers of the regular `points`, which are excesses of all nodes but the base.
  // Throws OutOfSteps if one of them takes more than `budget` positions.
  SubsetSum(const Rows& arcs, const std::vector<BigVector>& points, Quantity quantity,
            double budget, Control& control);

  // For each point, the seconds of one vector modulo eight primes.
  std::vector<double> costs() const;
  double seconds(std::size_t primes) const;

  // A batch is some pairs of a vector and a field that pass through the layers together.
  struct Schedule {
    std::size_t workers;
    std::size_t batch;
  };
  // Throws OverMemory if `evaluate` would.
  Schedule schedule(std::size_t primes, std::size_t rounds, const Control& control) const;

  // Modulo each prime, the value at each vector of the formula of a point's chamber. The vectors
  // take the points in turn, for some whole number of rounds.
  Rows evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                const SubsetLoops& loops, Control& control) const;

 private:
  Network network_;
  Quantity quantity_;
  Catalog catalog_;
  std::vector<SubsetPlan> plans_;
};

}  // namespace kpf
