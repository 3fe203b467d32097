#include "arithmetic/loops.hpp"

#include <algorithm>

namespace kpf {

std::vector<std::string> instruction_sets() {
  std::vector<std::string> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) sets.emplace_back("avx512");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.emplace_back("avx2");
#endif
  sets.emplace_back("portable");
  return sets;
}

std::string checked_instruction_set(const std::string& name) {
  const std::vector<std::string> sets = instruction_sets();
  if (name.empty()) return sets.front();
  if (std::find(sets.begin(), sets.end(), name) != sets.end()) return name;
  throw std::invalid_argument("this processor does not run the instruction set " + name);
}

}  // namespace kpf
