// Compiles the file named by KPF_LOOPS for each instruction set, and defines loops_for(name).
//
// That file defines a constant `loops`. Every header that it needs must be included before this
// one switches the target, so that no shared inline function is compiled for a processor that may
// be absent.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <utility>

#include "arithmetic/loops.hpp"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace kpf::portable {
namespace {
#include "arithmetic/lanes_portable.inc"
#include "arithmetic/modular_loops.inc"
#include KPF_LOOPS
#undef KPF_FUSED_LANES
}  // namespace
}  // namespace kpf::portable

#if defined(__x86_64__)
#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif
namespace kpf::avx2 {
namespace {
#include "arithmetic/lanes_avx2.inc"
#include "arithmetic/modular_loops.inc"
#include KPF_LOOPS
#undef KPF_FUSED_LANES
}  // namespace
}  // namespace kpf::avx2
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f")
#endif
namespace kpf::avx512 {
namespace {
#include "arithmetic/lanes_avx512.inc"
#include "arithmetic/modular_loops.inc"
#include KPF_LOOPS
#undef KPF_FUSED_LANES
}  // namespace
}  // namespace kpf::avx512
#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

namespace kpf {
namespace {

const auto& loops_for(const std::string& name) {
  [[maybe_unused]] const std::string set = checked_instruction_set(name);
#if defined(__x86_64__)
  if (set == "avx512") return avx512::loops;
  if (set == "avx2") return avx2::loops;
#endif
  return portable::loops;
}

}  // namespace
}  // namespace kpf
