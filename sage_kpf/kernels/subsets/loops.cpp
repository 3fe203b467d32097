#include "subsets/loops.hpp"

#define KPF_LOOPS "subsets/subset_loops.inc"
#include "arithmetic/each_instruction_set.inc"

namespace kpf {

const SubsetLoops& subset_loops(const std::string& instruction_set) {
  return loops_for(instruction_set);
}

}  // namespace kpf
