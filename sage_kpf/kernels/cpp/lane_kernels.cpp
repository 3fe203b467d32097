#include "lane_kernels.hpp"

namespace kpf {
namespace {

std::vector<std::pair<std::string, const LaneKernels*>> available() {
  std::vector<std::pair<std::string, const LaneKernels*>> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) sets.emplace_back("avx512", &avx512::kernels);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.emplace_back("avx2", &avx2::kernels);
  }
#endif
  sets.emplace_back("portable", &portable::kernels);
  return sets;
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const auto& set : available()) names.push_back(set.first);
  return names;
}

const LaneKernels* lane_kernels(const std::string& instruction_set) {
  for (const auto& [name, kernels] : available()) {
    if (name == instruction_set) return kernels;
  }
  throw std::invalid_argument("this processor does not run the instruction set " + instruction_set);
}

}  // namespace kpf
