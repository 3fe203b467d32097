#include "flags/loops.hpp"

#include <numeric>
#include <utility>

#define KPF_LOOPS "flags/flag_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const FlagLoops& flag_loops(const std::string& instruction_set) {
  return loops_for(instruction_set);
}

}  // namespace kpf
