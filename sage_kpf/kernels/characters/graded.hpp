// A recursion for Lusztig's q-analogs m(mu), which are the coefficients of
//
//     F = sum of sign(w) e^(w (lambda + rho) - rho)  /  product of (1 - q e^-alpha).
//
// The derivative in q gives   q m'(mu) = sum of q^k m(mu + k alpha)   over k > 0 and positive
// roots. For a simple root alpha, e^rho (1 - q e^-alpha) F is antisymmetric under its reflection.
// So a weight with the label -n < 0 at its node gives way to higher ones:
//
//     m(mu) = q m(mu + alpha) + q m(mu + n alpha) - m(mu + (n - 1) alpha),
//
// which for n = 1 comes down to m(mu) = q m(mu + alpha).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/wrapped.hpp"
#include "characters/dominant_weights.hpp"
#include "control.hpp"

namespace kpf {

class GradedRecursion {
 public:
  // Calls nest as deep as the depth is high.
  static constexpr int kMostHeight = 2000;

  // The coefficients of the result, and of all dominant weights, are below 2^bits in size.
  GradedRecursion(const DominantWeights& weights, double bits);

  // The coefficients at the depth of the weights, from q^0, in two's complement. Throws OutOfSteps
  // after some more `seconds`, and can then be called again.
  Wrapped polynomial(double seconds, Control& control);

 private:
  // Coefficients from some power of q on.
  struct Polynomial {
    int lowest;
    Wrapped coefficients;
  };

  void solve_dominant(std::size_t number, Control& control);
  void add_value(Labels& weight, int shift, bool negated, Wrapped& sum, Control& control);
  std::size_t straighten(const Labels& weight, Control& control);
  std::size_t keep(const Label* drop, const Wrapped& coefficients, Control& control);
  Wrapped zero_at(const Label* drop) const;

  const DominantWeights& weights_;
  const Roots& roots_;
  std::size_t limbs_;
  std::vector<std::uint32_t> order_;
  std::size_t solved_ = 0;
  VectorTable drops_;
  std::vector<Polynomial> values_;
  double bytes_ = 0;
};

}  // namespace kpf
