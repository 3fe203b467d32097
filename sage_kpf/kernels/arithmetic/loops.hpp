// The hot loops are written once, against a type Lanes, and compiled for each instruction set.
//
// A kernel lists its loops in a struct derived from ArithmeticLoops, and each_instruction_set.inc
// fills one such struct for each set. The bridge then picks one at run time.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "arithmetic/field.hpp"

namespace kpf {

enum class Quantity { kCount, kVolume };

struct ArithmeticLoops {
  // sum += values, entry by entry.
  void (*add)(const Field&, const Word* values, Word* sum, std::size_t size);

  // sum += factor * values.
  void (*add_multiple)(const Field&, const Word& factor, const Word* values, Word* sum,
                       std::size_t size);

  // The coefficients of (1 + z)^(a + shift), or for volumes of exp(a z), up to z^degree.
  void (*series)(const Field&, Quantity, const Word& a, Int shift, int degree, Word* coefficients);
};

// The instruction sets that this processor runs, fastest first.
std::vector<std::string> instruction_sets();

// Returns the name if this processor runs that set, and the fastest for an empty name.
std::string checked_instruction_set(const std::string& name);

}  // namespace kpf
