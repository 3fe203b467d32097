// The subset kernel for a complete graph: Kostant's function of type A (BDV, Corollary 18).
//
// Node j of r, counted from 1, carries (1 + z_j)^(a_j + r - j). Removing it as the (k + 1)-th sends
// s_lambda to
//
//     sum of  binomial(a_j + r - j, k + |lambda| - |nu|) s_nu
//
// over mu and nu such that lambda / mu and nu / mu are horizontal strips, with a sign -1 for each
// later node that is left. For volumes the binomial becomes a_j^n / n!.
#pragma once

#include <cstddef>
#include <vector>

#include "lane_kernels.hpp"
#include "subset_steps.hpp"

namespace kpf {

class SchurSum {
 public:
  // Finds the steps for the chambers of the regular `points`, which are excesses of `nodes` nodes.
  SchurSum(int nodes, const std::vector<BigVector>& points, Quantity quantity, Control& control);

  double seconds(std::size_t primes) const;

  // Throws OverMemory if `evaluate` would.
  void require_memory(std::size_t primes, const Control& control) const;

  // Modulo each prime, the value at each vector of the formula of a point's chamber. The vectors
  // take the points in turn, for some whole number of rounds.
  Rows evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                const LaneKernels& kernels, Control& control) const;

 private:
  using Plan = std::vector<SubsetLayer>;

  // A batch is some pairs of a vector and a field that pass through the layers together.
  struct Schedule {
    std::size_t workers;
    std::size_t batch;
  };
  Schedule schedule(std::size_t primes, std::size_t rounds, const Control& control) const;

  double layer_seconds(const Plan& plan, int removed) const;
  double state_bytes(const Plan& plan) const;
  double table_bytes() const;
  int dimension() const { return nodes_ * (nodes_ - 1) / 2; }

  int nodes_;
  Quantity quantity_;
  std::vector<LayerSize> sizes_;
  std::vector<Plan> plans_;
};

}  // namespace kpf
