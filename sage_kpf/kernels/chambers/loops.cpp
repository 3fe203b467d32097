#include "chambers/loops.hpp"

#define KPF_LOOPS "chambers/bit_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const BitLoops& bit_loops(const std::string& instruction_set) { return loops_for(instruction_set); }

}  // namespace kpf
