// Eight lanes in two AVX2 registers.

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
