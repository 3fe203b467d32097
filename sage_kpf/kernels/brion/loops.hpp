// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"

namespace kpf {

// A cone in Brion's sum, as the generic form c sees it.
struct ConeTerm {
  int dimension;
  int degree;  // The dimension, plus the power of t whose coefficient is wanted.
  int sign;
  const Word* slopes;  // On the rays.
  const Word* bernoulli;
  Word* scratch;  // 5 * degree + 3 words.

  // Each slot has the cone at another apex.
  std::size_t slots;
  const Word* heights;  // On the corner of the parallelepiped.

  // From there, its points are  sum_i ((element[i] + start[i]) mod index) * ray_i / index  for the
  // `index` elements of a group. Each slot has its own start.
  int index;
  const int* group;
  const int* starts;
  const Word* inverse_index;
};

struct ConeLoops : ArithmeticLoops {
  // See cone_loops.inc for these.
  void (*bernoulli)(const Field&, int degree, Word* numbers);
  void (*combine)(const Field&, const Int* coefficients, std::size_t stride, const Word* values,
                  int length, Word& sum);
  void (*add_values)(const ConeTerm&, Word* numerators, Word& denominator, const Field&);
  void (*add_volumes)(const ConeTerm&, const Word& top, const Word& bottom, Word* numerators,
                      Word& denominator, const Field&);
  void (*add_series)(const ConeTerm&, Word* numerators, Word& denominator, const Field&);
  void (*add_polynomials)(const ConeTerm&, const Word* series, const Word& bottom, Word* numerators,
                          Word& denominator, const Field&);
};

const ConeLoops& cone_loops(const std::string& instruction_set);

}  // namespace kpf
