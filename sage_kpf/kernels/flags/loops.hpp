// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"
#include "flags/flag_program.hpp"
#include "polynomials/monomials.hpp"

namespace kpf {

constexpr int kMaxVariables = kMaxWeight - 2;  // Of an expansion.

// One monomial of a division, as one row sees it.
struct RowSource {
  const Word* coefficient;
  std::ptrdiff_t zero;  // Entry j reads zero + j in the array.
  int top;              // The largest j that does.
  bool negative_part;
};

struct FlagWorkspace {
  Buffer stages[2];  // The last stage is in stages[0].
  Buffer slice;      // Of a whole orbit's last stage, at one phase.
  Buffer partial;
  std::vector<Word> series;
  std::vector<Word> coefficients;
  std::vector<std::int32_t> rows;
  std::vector<RowSource> sources;
};

// For k < order, add sign * root^(phase * k) times a polynomial to the one at words + k * stride.
struct WaveUpdate {
  Word* words;
  std::size_t stride;
  std::size_t monomials;
  Int order;
  Int phase;
  int sign;
};

struct FlagLoops : ArithmeticLoops {
  // Leaves the principal part of a flag's term in the workspace.
  void (*solve_flag)(const FlagProgram&, const Field&, FlagWorkspace&, Control&);

  // Adds the solved term's value at h to `sum`, given that g(h) = root^phase.
  void (*add_flag_value)(const FlagProgram&, const Field&, const Word* h, Int phase, FlagWorkspace&,
                         Word& sum, Control&);

  // The solved term without g(h), at h = origin + sum_i y_i directions_i, as a polynomial in the
  // y_i. The origin follows the directions. A whole orbit has its g(h), at the given phase.
  const Word* (*expand_flag)(const FlagProgram&, const Field&, const Word* directions, Int phase,
                             const Monomials&, FlagWorkspace&, Control&);

  void (*add_to_wave)(const WaveUpdate&, const Field&, const Word* polynomial, Control&);
};

const FlagLoops& flag_loops(const std::string& instruction_set);

}  // namespace kpf
