// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"
#include "necklaces/necklaces.hpp"

namespace kpf {

// What all necklaces share in one field. A point y stands for root^y.
struct CircleTables {
  std::vector<Word> powers;      // Of the root.
  std::vector<Word> chords;      // 1 / (root^d - 1), for 0 < d < order.
  std::vector<Word> all_chords;  // 1 / (root^y - root^x) by x and y, if the order is small.
  // If all exponents are equal: the monomial of y over a divisor, by divisor and y.
  std::vector<Word> weights;
  std::vector<std::vector<Word>> monomials;  // For each Assignments: by point, then by exponent.
  std::vector<Word> differences;             // Those of necklace_loops.inc, after the point 0.
};

struct NecklaceLoops : ArithmeticLoops {
  CircleTables (*circle_tables)(const NecklaceTerm&, const Field&, Control&);

  // Adds the terms of some units to `sum`.
  void (*add_necklaces)(const NecklaceTerm&, const CircleTables&, const NecklaceUnit* units,
                        std::size_t count, const Field&, Buffer& scratch, Word& sum, Control&);
};

const NecklaceLoops& necklace_loops(const std::string& instruction_set);

}  // namespace kpf
