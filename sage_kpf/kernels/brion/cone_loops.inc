// The terms of brion_sum.hpp, on Lanes. The primes must exceed 2^46, so that the entries of a
// dictionary are reduced residues.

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

// The value of c on each ray of the dictionary.
void find_slopes(const ConeTerm& term, const Field& field, Word* slopes) {
  const Modulus modulus(field);
  const int dimension = term.cone.dimension();
  for (int i = 0; i < dimension; ++i) {
    Lanes sum = splat(0);
    for (int k = 0; k < dimension; ++k) {
      const Int entry = term.cone.row(term.support[k])[i];
      if (entry != 0)
        sum = sum + modulus.multiply(splat(static_cast<double>(entry)), load(term.form[k]));
      if (k % 64 == 63) sum = modulus.reduce(sum);
    }
    store(slopes[i], modulus.reduce(sum));
  }
}

// From each solution, slide along the rays until the coordinates `zeros` vanish.
void vertex_heights(const ConeTerm& term, const int* zeros, const Word* solutions, Word* heights,
                    const Field& field) {
  const Modulus modulus(field);
  const Lanes index = splat(static_cast<double>(term.vertex_index));
  find_slopes(term, field, term.scratch);
  for (std::size_t v = 0; v < term.vectors; ++v, solutions += term.cone.size()) {
    Lanes height = splat(0), descent = splat(0);
    for (int i = 0; i < term.cone.dimension(); ++i) {
      height = modulus.reduce(
          height + modulus.multiply(load(term.form[i]), load(solutions[term.support[i]])));
      descent = modulus.reduce(descent +
                               modulus.multiply(load(term.scratch[i]), load(solutions[zeros[i]])));
    }
    store(heights[v], modulus.reduce(modulus.multiply(height, index) - descent));
  }
}

// Replaces the slopes s_i by their squares, and writes the coefficients of the even series
// prod_i (s_i t / 2) / sinh(s_i t / 2), from the power sums in its logarithm.
void todd_series(const ConeTerm& term, const Field& field, Word* squares, Word* series) {
  const Modulus modulus(field);
  const int dimension = term.cone.dimension(), half = dimension / 2;
  Word *powers = squares + dimension, *logarithm = series + half + 1;
  for (int i = 0; i < dimension; ++i) {
    store(squares[i], modulus.multiply(load(squares[i]), load(squares[i])));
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

// The constant term does not change if t is scaled by the index of the vertex, which clears the
// denominators of the apex. The term is added to the fractions numerators / denominator.
void add_cone(const ConeTerm& term, const Int* shifts, const Word* heights, Word* numerators,
              Word& denominator, const Field& field) {
  const Modulus modulus(field);
  const int dimension = term.cone.dimension(), half = dimension / 2;
  Word *slopes = term.scratch, *scaled = slopes + dimension, *series = scaled + 2 * dimension;
  find_slopes(term, field, slopes);
  Lanes product = splat(dimension % 2 == 0 ? term.sign : -term.sign), total = splat(0);
  for (int i = 0; i < dimension; ++i) {
    store(scaled[i],
          modulus.multiply(load(slopes[i]), splat(static_cast<double>(term.vertex_index))));
    product = modulus.multiply(product, load(scaled[i]));
    total = modulus.reduce(total + load(scaled[i]));
  }
  const Lanes middle = modulus.multiply(total, load(field.small_inverse(2)));
  todd_series(term, field, scaled, series);
  const Word* factorials = term.bernoulli + dimension + 1;
  for (int n = 0; n <= half; ++n) {
    store(series[n],
          modulus.multiply(modulus.multiply(load(series[n]), load(factorials[dimension - 2 * n])),
                           load(denominator)));
  }

  for (std::size_t v = 0; v < term.vectors; ++v, shifts += dimension) {
    Lanes apex = load(heights[v]) - middle;
    for (int i = 0; i < dimension; ++i) {
      if (shifts[i] != 0)
        apex = apex + modulus.multiply(splat(static_cast<double>(shifts[i])), load(slopes[i]));
      if (i % 64 == 63) apex = modulus.reduce(apex);
    }
    apex = modulus.reduce(apex);
    const Lanes square = modulus.multiply(apex, apex);
    Lanes value = load(series[0]);
    for (int n = 1; n <= half; ++n)
      value = modulus.reduce(modulus.multiply(value, square) + load(series[n]));
    if (dimension % 2 == 1) value = modulus.multiply(value, apex);
    store(numerators[v], modulus.reduce(modulus.multiply(load(numerators[v]), product) + value));
  }
  store(denominator, modulus.multiply(load(denominator), product));
}

const ConeLoops loops = {kArithmetic, bernoulli, vertex_heights, add_cone};
