// The terms of brion_sum.hpp, on Lanes. The primes must exceed 2^46, so that the entries of a
// dictionary are reduced residues. Terms are added to fractions, which share one denominator.

// Writes B_n / n! for n <= degree, and after them 1 / n!.
void bernoulli(const Field& field, int degree, Word* numbers) {
  const Modulus modulus(field);
  Word* factorials = numbers + degree + 1;
  Word one;
  store(one, splat(1));
  series(field, Quantity::kVolume, one, 0, degree, factorials);
  store(numbers[0], splat(1));
  for (int n = 1; n <= degree; ++n) {
    Lanes sum = splat(0);
    for (int j = 0; j < n; ++j) {
      const Lanes weight =
          modulus.multiply(load(factorials[n - j]), load(field.small_inverse(n - j + 1)));
      sum = modulus.reduce(sum - modulus.multiply(load(numbers[j]), weight));
    }
    store(numbers[n], sum);
  }
}

// The coefficients are `stride` apart.
void combine(const Field& field, const Int* coefficients, std::size_t stride, const Word* values,
             int length, Word& result) {
  const Modulus modulus(field);
  Lanes sum = splat(0);
  for (int k = 0; k < length; ++k, coefficients += stride) {
    if (*coefficients != 0)
      sum = sum + modulus.multiply(splat(static_cast<double>(*coefficients)), load(values[k]));
    if (k % 64 == 63) sum = modulus.reduce(sum);
  }
  store(result, modulus.reduce(sum));
}

// The sign times the product of the negated slopes.
Lanes pole(const ConeTerm& term, const Modulus& modulus) {
  Lanes product = splat(term.dimension % 2 == 0 ? term.sign : -term.sign);
  for (int i = 0; i < term.dimension; ++i)
    product = modulus.multiply(product, load(term.slopes[i]));
  return product;
}

// Writes the coefficients of the even series  prod_i (s_i t / 2) / sinh(s_i t / 2)  for the slopes
// s_i, from the power sums in its logarithm. It needs 3 * degree + 2 words in all.
void todd_series(const ConeTerm& term, const Field& field, Word* series) {
  const Modulus modulus(field);
  const int dimension = term.dimension, half = term.degree / 2;
  Word *logarithm = series + half + 1, *squares = logarithm + half + 1;
  Word* powers = squares + dimension;
  for (int i = 0; i < dimension; ++i) {
    store(squares[i], modulus.multiply(load(term.slopes[i]), load(term.slopes[i])));
    powers[i] = squares[i];
  }
  store(series[0], splat(1));
  for (int n = 1; n <= half; ++n) {
    Lanes sum = splat(0);
    for (int i = 0; i < dimension; ++i) {
      sum = sum + load(powers[i]);
      if (n < half) store(powers[i], modulus.multiply(load(powers[i]), load(squares[i])));
      if (i % 64 == 63) sum = modulus.reduce(sum);
    }
    store(logarithm[half - n], modulus.multiply(modulus.reduce(sum), load(term.bernoulli[2 * n])));
    const Lanes derivative = modulus.dot(logarithm + half - n, series, n);
    store(series[n], splat(0) - modulus.multiply(derivative, load(field.small_inverse(2 * n))));
  }
}

// The heights of the points of a parallelepiped, less that of its middle.
class Heights {
 public:
  Heights(const ConeTerm& term, const Field& field, Word* steps)
      : term_(term), modulus_(field), steps_(steps), middle_(splat(0)) {
    for (int i = 0; i < term.dimension; ++i) {
      middle_ = modulus_.reduce(middle_ + load(term.slopes[i]));
      if (term.index > 1)
        store(steps[i], modulus_.multiply(load(term.slopes[i]), load(*term.inverse_index)));
    }
    middle_ = modulus_.multiply(middle_, load(field.small_inverse(2)));
  }

  Lanes of(std::size_t slot, int point) const {
    const int dimension = term_.dimension, index = term_.index;
    Lanes sum = load(term_.heights[slot]) - middle_;
    for (int i = 0; i < dimension && index > 1; ++i) {
      const int entry = term_.group[point * dimension + i] + term_.starts[slot * dimension + i];
      sum = sum + modulus_.multiply(splat(entry - (entry >= index ? index : 0)), load(steps_[i]));
      if (i % 64 == 63) sum = modulus_.reduce(sum);
    }
    return modulus_.reduce(sum);
  }

 private:
  const ConeTerm& term_;
  Modulus modulus_;
  const Word* steps_;
  Lanes middle_;
};

// Adds the wanted coefficient for each slot.
void add_values(const ConeTerm& term, Word* numerators, Word& denominator, const Field& field) {
  const Modulus modulus(field);
  const int degree = term.degree, half = degree / 2;
  const Heights heights(term, field, term.scratch);
  const Lanes product = pole(term, modulus);
  Word* series = term.scratch + term.dimension;
  todd_series(term, field, series);
  const Word* factorials = term.bernoulli + degree + 1;
  for (int n = 0; n <= half; ++n) {
    store(series[n],
          modulus.multiply(modulus.multiply(load(series[n]), load(factorials[degree - 2 * n])),
                           load(denominator)));
  }
  for (std::size_t slot = 0; slot < term.slots; ++slot) {
    Lanes sum = modulus.multiply(load(numerators[slot]), product);
    for (int point = 0; point < term.index; ++point) {
      const Lanes height = heights.of(slot, point), square = modulus.multiply(height, height);
      Lanes value = load(series[0]);
      for (int n = 1; n <= half; ++n)
        value = modulus.reduce(modulus.multiply(value, square) + load(series[n]));
      sum = modulus.reduce(sum + (degree % 2 == 1 ? modulus.multiply(value, height) : value));
    }
    store(numerators[slot], sum);
  }
  store(denominator, modulus.multiply(load(denominator), product));
}

// Adds Lawrence's term for each slot, times top / bottom and without its factorial.
void add_volumes(const ConeTerm& term, const Word& top, const Word& bottom, Word* numerators,
                 Word& denominator, const Field& field) {
  const Modulus modulus(field);
  const Lanes product = modulus.multiply(pole(term, modulus), load(bottom));
  const Lanes weight = modulus.multiply(load(denominator), load(top));
  for (std::size_t slot = 0; slot < term.slots; ++slot) {
    const Lanes power = modulus.power(load(term.heights[slot]), term.degree);
    store(numerators[slot], modulus.reduce(modulus.multiply(load(numerators[slot]), product) +
                                           modulus.multiply(power, weight)));
  }
  store(denominator, modulus.multiply(load(denominator), product));
}

// Adds the coefficients from the pole up to the constant term, for each slot.
void add_series(const ConeTerm& term, Word* numerators, Word& denominator, const Field& field) {
  const Modulus modulus(field);
  const int dimension = term.dimension;
  const Heights heights(term, field, term.scratch);
  const Lanes product = pole(term, modulus);
  Word *moments = term.scratch + dimension, *series = moments + dimension + 1;
  todd_series(term, field, series);
  for (int n = 0; n <= dimension / 2; ++n)
    store(series[n], modulus.multiply(load(series[n]), load(denominator)));
  const Word* factorials = term.bernoulli + dimension + 1;
  for (std::size_t slot = 0; slot < term.slots; ++slot, numerators += dimension + 1) {
    for (int k = 0; k <= dimension; ++k) store(moments[k], splat(0));
    for (int point = 0; point < term.index; ++point) {
      const Lanes height = heights.of(slot, point), square = modulus.multiply(height, height);
      // Two chains of powers keep the processor busy.
      Lanes powers[2] = {splat(1), height};
      for (int k = 0; k <= dimension; ++k) {
        const Lanes sum = load(moments[k]) + powers[0];
        store(moments[k], point % 64 == 63 ? modulus.reduce(sum) : sum);
        powers[0] = std::exchange(powers[1], modulus.multiply(powers[0], square));
      }
    }
    for (int k = 0; k <= dimension; ++k) {
      store(moments[k], modulus.multiply(modulus.reduce(load(moments[k])), load(factorials[k])));
      Lanes sum = modulus.multiply(load(numerators[k]), product);
      for (int n = 0; 2 * n <= k; ++n) {
        sum = sum + modulus.multiply(load(series[n]), load(moments[k - 2 * n]));
        if (n % 64 == 63) sum = modulus.reduce(sum);
      }
      store(numerators[k], modulus.reduce(sum));
    }
  }
  store(denominator, modulus.multiply(load(denominator), product));
}

// Moves those coefficients, over `bottom`, to the dilates of an apex at the first height. For each
// slot the constant term is then a polynomial in the dilation, which is added.
void add_polynomials(const ConeTerm& term, const Word* series, const Word& bottom, Word* numerators,
                     Word& denominator, const Field& field) {
  const Modulus modulus(field);
  const int dimension = term.dimension;
  Lanes power = load(denominator);
  for (int k = 0; k <= dimension; ++k, power = modulus.multiply(power, load(term.heights[0]))) {
    const Lanes weight = modulus.multiply(power, load(term.bernoulli[dimension + 1 + k]));
    for (std::size_t first = 0; first < term.slots * (dimension + 1); first += dimension + 1) {
      Word& sum = numerators[first + k];
      store(sum, modulus.reduce(modulus.multiply(load(sum), load(bottom)) +
                                modulus.multiply(load(series[first + dimension - k]), weight)));
    }
  }
  store(denominator, modulus.multiply(load(denominator), load(bottom)));
}

const ConeLoops loops = {kArithmetic, bernoulli,  combine,        add_values,
                         add_volumes, add_series, add_polynomials};
