#include "necklaces/loops.hpp"

#define KPF_LOOPS "necklaces/necklace_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const NecklaceLoops& necklace_loops(const std::string& instruction_set) {
  return loops_for(instruction_set);
}

}  // namespace kpf
