#include "brion/loops.hpp"

#define KPF_LOOPS "brion/cone_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const ConeLoops& cone_loops(const std::string& instruction_set) {
  return loops_for(instruction_set);
}

}  // namespace kpf
