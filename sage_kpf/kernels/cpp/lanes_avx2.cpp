#include "lane_kernels.hpp"

#if defined(__x86_64__)
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

namespace kpf::avx2 {

struct Lanes {
  __m256d low, high;
};

inline Lanes load(const Word& word) {
  return {_mm256_load_pd(word.lane), _mm256_load_pd(word.lane + 4)};
}
inline void store(Word& word, Lanes a) {
  _mm256_store_pd(word.lane, a.low);
  _mm256_store_pd(word.lane + 4, a.high);
}
inline Lanes splat(double value) { return {_mm256_set1_pd(value), _mm256_set1_pd(value)}; }
inline Lanes operator+(Lanes a, Lanes b) { return {a.low + b.low, a.high + b.high}; }
inline Lanes operator-(Lanes a, Lanes b) { return {a.low - b.low, a.high - b.high}; }
inline Lanes operator*(Lanes a, Lanes b) { return {a.low * b.low, a.high * b.high}; }
inline Lanes plus_product(Lanes c, Lanes a, Lanes b) {
  return {_mm256_fmadd_pd(a.low, b.low, c.low), _mm256_fmadd_pd(a.high, b.high, c.high)};
}
inline Lanes minus_product(Lanes c, Lanes a, Lanes b) {
  return {_mm256_fnmadd_pd(a.low, b.low, c.low), _mm256_fnmadd_pd(a.high, b.high, c.high)};
}

#define KPF_FUSED_LANES
#include "lane_kernels.inc"

}  // namespace kpf::avx2

#if defined(__clang__)
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
