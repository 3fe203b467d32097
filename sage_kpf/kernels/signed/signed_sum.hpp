// The signed kernel: Kostant's function of types B, C and D, in the coordinates e_1, ..., e_n.
#pragma once

#include <cstddef>
#include <vector>

#include "signed/loops.hpp"
#include "signed/signed_layout.hpp"

namespace kpf {

class SignedSum {
 public:
  // Plans for the chambers of the regular `points`. `kappa` is 1, 2 or 0 for type B, C or D.
  SignedSum(int kappa, const std::vector<BigVector>& points, Quantity quantity, Control& control);

  // For each point, the seconds of one vector modulo eight primes.
  const std::vector<double>& costs() const { return costs_; }
  double seconds(std::size_t primes, std::size_t rounds) const;  // Of so many vectors at each.

  // Workers either share one vector, or each take vectors of their own.
  struct Schedule {
    std::size_t workers;
    bool sharing;
  };
  // Throws OverMemory if `evaluate` would.
  Schedule schedule(std::size_t primes, std::size_t rounds, const Control& control) const;

  // Modulo each prime, the value at each vector of the formula of its own point's chamber. The
  // vectors take the points in turn, for some whole number of rounds.
  Rows evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                const SignedLoops& loops, Control& control) const;

 private:
  int sides() const { return kappa_ == 1 && quantity_ == Quantity::kCount ? 2 : 1; }

  int kappa_;
  int rank_;
  Quantity quantity_;
  std::vector<SignedPlan> plans_;
  std::vector<double> costs_;
  double shared_bytes_ = 0;
  double vector_bytes_ = 0;
  double coupling_seconds_ = 0;
};

}  // namespace kpf
