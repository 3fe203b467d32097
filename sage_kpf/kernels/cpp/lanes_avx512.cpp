#include "lane_kernels.hpp"

#if defined(__x86_64__)
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx512f"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f")
#endif

namespace kpf::avx512 {

struct Lanes {
  __m512d all;
};

inline Lanes load(const Word& word) { return {_mm512_load_pd(word.lane)}; }
inline void store(Word& word, Lanes a) { _mm512_store_pd(word.lane, a.all); }
inline Lanes splat(double value) { return {_mm512_set1_pd(value)}; }
inline Lanes operator+(Lanes a, Lanes b) { return {a.all + b.all}; }
inline Lanes operator-(Lanes a, Lanes b) { return {a.all - b.all}; }
inline Lanes operator*(Lanes a, Lanes b) { return {a.all * b.all}; }
inline Lanes plus_product(Lanes c, Lanes a, Lanes b) {
  return {_mm512_fmadd_pd(a.all, b.all, c.all)};
}
inline Lanes minus_product(Lanes c, Lanes a, Lanes b) {
  return {_mm512_fnmadd_pd(a.all, b.all, c.all)};
}

#define KPF_FUSED_LANES
#include "lane_kernels.inc"

}  // namespace kpf::avx512

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
