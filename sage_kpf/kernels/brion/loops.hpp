// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"
#include "brion/dictionary.hpp"

namespace kpf {

// A cone in Brion's sum, and the generic form c.
struct ConeTerm {
  const Dictionary& cone;
  const int* support;  // The coordinates that c involves, ...
  const Word* form;    // ... and its coefficients there.
  const Word* bernoulli;
  Int vertex_index;
  int sign;
  std::size_t vectors;
  Word* scratch;  // 4 * dimension + 2 words.
};

struct ConeLoops : ArithmeticLoops {
  // See cone_loops.inc for these three.
  void (*bernoulli)(const Field&, int degree, Word* numbers);
  void (*vertex_heights)(const ConeTerm&, const int* zeros, const Word* solutions, Word* heights,
                         const Field&);
  void (*add_cone)(const ConeTerm&, const Int* shifts, const Word* heights, Word* numerators,
                   Word& denominator, const Field&);
};

const ConeLoops& cone_loops(const std::string& instruction_set);

}  // namespace kpf
