#include "signed/loops.hpp"

#define KPF_LOOPS "signed/signed_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const SignedLoops& signed_loops(const std::string& instruction_set) {
  return loops_for(instruction_set);
}

}  // namespace kpf
