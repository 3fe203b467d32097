// Eight lanes in one AVX-512 register.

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
