// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"

namespace kpf {

struct alignas(64) BitBlock {
  std::uint64_t word[8];
};

struct BitLoops : ArithmeticLoops {
  // Writes the union of some sets of bits, each of which fills so many blocks.
  void (*unite)(const BitBlock* const* sets, std::size_t count, std::size_t blocks, BitBlock* sum);
};

const BitLoops& bit_loops(const std::string& instruction_set);

}  // namespace kpf
