// Modular arithmetic on Lanes, and the loops that every kernel has. See loops.hpp.

#if defined(KPF_FUSED_LANES)
// a * b - q * p. The rounding error of a product is itself a double, and one fused step finds it.
inline Lanes remainder(Lanes a, Lanes b, Lanes q, Lanes p) {
  const Lanes rounded = a * b;
  return minus_product(rounded, q, p) - minus_product(rounded, a, b);
}
#endif

// Quotients stay below 2^47 and suffer three roundings, so they are off by less than 0.5 + 2^-4:
// both operations return reduced residues in the sense of field.hpp.
class Modulus {
 public:
  explicit Modulus(const Field& field)
      : prime_(load(field.prime)), reciprocal_(load(field.reciprocal)) {}

  // Of a combination of reduced residues of weight at most kMaxWeight.
  Lanes reduce(Lanes x) const { return minus_product(x, quotient(x), prime_); }

  // Of two reduced residues.
  Lanes multiply(Lanes a, Lanes b) const { return remainder(a, b, quotient(a * b), prime_); }

  Lanes power(Lanes base, Int exponent) const {
    Lanes result = splat(1);
    for (; exponent > 0; exponent /= 2, base = multiply(base, base)) {
      if (exponent % 2 == 1) result = multiply(result, base);
    }
    return result;
  }

  Lanes dot(const Word* a, const Word* b, int length) const {
    Lanes sum = splat(0);
    for (int i = 0; i < length; ++i) {
      sum = sum + multiply(load(a[i]), load(b[i]));
      if (i % 64 == 63) sum = reduce(sum);
    }
    return reduce(sum);
  }

 private:
  // Doubles near 1.5 * 2^52 are integers, so adding that number rounds.
  Lanes quotient(Lanes x) const {
    const Lanes shift = splat(0x1.8p52);
    return plus_product(shift, x, reciprocal_) - shift;
  }

  Lanes prime_;
  Lanes reciprocal_;
};

#include "arithmetic/paced.inc"

inline void clear(Word* words, std::size_t size, Pace& pace) {
  paced(0, size, pace, [=](std::size_t i) { store(words[i], splat(0)); });
}

void add(const Field& field, const Word* values, Word* sum, std::size_t size) {
  const Modulus modulus(field);
  for (std::size_t i = 0; i < size; ++i)
    store(sum[i], modulus.reduce(load(sum[i]) + load(values[i])));
}

void add_multiple(const Field& field, const Word& factor, const Word* values, Word* sum,
                  std::size_t size) {
  const Modulus modulus(field);
  for (std::size_t i = 0; i < size; ++i) {
    store(sum[i], modulus.reduce(load(sum[i]) + modulus.multiply(load(factor), load(values[i]))));
  }
}

void series(const Field& field, Quantity quantity, const Word& a, Int shift, int degree,
            Word* coefficients) {
  const Modulus modulus(field);
  store(coefficients[0], splat(1));
  for (int n = 1; n <= degree; ++n) {
    const double offset = quantity == Quantity::kCount ? static_cast<double>(shift - n + 1) : 0;
    const Lanes ratio =
        modulus.multiply(modulus.reduce(load(a) + splat(offset)), load(field.small_inverse(n)));
    store(coefficients[n], modulus.multiply(load(coefficients[n - 1]), ratio));
  }
}

constexpr ArithmeticLoops kArithmetic = {add, add_multiple, series};
