// Eight lanes in plain C++.

struct Lanes {
  double lane[kLanes];
};

template <typename Entry>
inline Lanes each(const Entry& entry) {
  Lanes result;
  for (int i = 0; i < kLanes; ++i) result.lane[i] = entry(i);
  return result;
}

inline Lanes load(const Word& word) {
  return each([&](int i) { return word.lane[i]; });
}
inline void store(Word& word, Lanes a) { std::copy_n(a.lane, kLanes, word.lane); }
inline Lanes splat(double value) {
  return each([&](int) { return value; });
}
inline Lanes operator+(Lanes a, Lanes b) {
  return each([&](int i) { return a.lane[i] + b.lane[i]; });
}
inline Lanes operator-(Lanes a, Lanes b) {
  return each([&](int i) { return a.lane[i] - b.lane[i]; });
}
inline Lanes operator*(Lanes a, Lanes b) {
  return each([&](int i) { return a.lane[i] * b.lane[i]; });
}

#if defined(FP_FAST_FMA)
#define KPF_FUSED_LANES
inline Lanes plus_product(Lanes c, Lanes a, Lanes b) {
  return each([&](int i) { return std::fma(a.lane[i], b.lane[i], c.lane[i]); });
}
inline Lanes minus_product(Lanes c, Lanes a, Lanes b) {
  return each([&](int i) { return std::fma(-a.lane[i], b.lane[i], c.lane[i]); });
}
#else
inline Lanes plus_product(Lanes c, Lanes a, Lanes b) { return c + a * b; }
inline Lanes minus_product(Lanes c, Lanes a, Lanes b) { return c - a * b; }

// a * b - q * p. The result is small, so it survives arithmetic modulo 2^64.
inline Lanes remainder(Lanes a, Lanes b, Lanes q, Lanes p) {
  return each([&](int i) {
    const auto word = [&](const Lanes& x) {
      return static_cast<std::uint64_t>(static_cast<Int>(x.lane[i]));
    };
    return static_cast<double>(static_cast<Int>(word(a) * word(b) - word(q) * word(p)));
  });
}
#endif
