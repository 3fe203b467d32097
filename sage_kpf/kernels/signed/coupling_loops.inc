// The coupling of signed_layout.hpp, on Lanes.
//
// By Cauchy's identity, the coefficient of a Schur polynomial in H(t_1) H(t_2) ... is a
// Jacobi-Trudi determinant of the coefficients of H. Both lambda and nu are found in that way. A
// series is held as one element of the ring after another, and is only ever multiplied by H.

// `multiply` is given a series and its number of terms.
template <typename Multiply>
std::vector<Word> determinants(const std::vector<Cofactors>& levels, std::vector<Word> minors,
                               const Field& field, Pace& pace, const Multiply& multiply) {
  const std::size_t ring = minors.size();
  Word minus_one;
  store(minus_one, splat(-1));
  std::vector<Word> series;
  for (const Cofactors& level : levels) {
    std::vector<Word> sums(level.targets * ring);
    for (auto term = level.terms.begin(); term != level.terms.end();) {
      const auto end = std::find_if(term, level.terms.end(), [&](const Cofactor& other) {
        return other.source != term->source;
      });
      const int terms = (end - 1)->degree + 1;
      series.assign(terms * ring, Word{});
      std::copy_n(&minors[term->source * ring], ring, series.data());
      multiply(series.data(), terms);
      for (; term != end; ++term) {
        const Word* product = &series[term->degree * ring];
        if (term->sign > 0) add(field, product, &sums[term->target * ring], ring);
        if (term->sign < 0)
          add_multiple(field, minus_one, product, &sums[term->target * ring], ring);
      }
      pace.spend(16 * series.size());
    }
    minors = std::move(sums);
  }
  return minors;
}

// Divides by (1 - t) prod_i (1 - t - t z_i) if `raising`, and by (1 - t) prod_i (1 - t + z_i) if
// not. An element of the ring has `copies` coefficients for each mu.
void divide_by_cluster(const ClusterLayout& cluster, std::size_t copies, bool raising,
                       const Field& field, Word* series, int terms, Pace& pace) {
  const Modulus modulus(field);
  const std::size_t mus = cluster.basis.size(), ring = copies * mus;
  for (int node = 0; node <= cluster.members; ++node) {
    for (int r = 1; r < terms; ++r) add(field, series + (r - 1) * ring, series + r * ring, ring);
  }
  for (std::size_t copy = 0; copy < copies; ++copy) {
    Word* part = series + copy * mus;
    for_each_strip_step(Strips::kAdd, cluster.basis, {0, cluster.basis.rows()},
                        cluster.basis.degree(), pace, [&](std::size_t to, std::size_t from) {
                          Lanes sum = splat(0);
                          for (int r = 0; r + raising < terms; ++r) {
                            sum = modulus.reduce(sum + load(part[r * ring + from]));
                            Word& entry = part[(r + raising) * ring + to];
                            store(entry,
                                  modulus.reduce(raising ? load(entry) + sum : load(entry) - sum));
                          }
                        });
  }
}

std::vector<Word> coupling(const CouplingRecipe& recipe, const Field& field, Control& control) {
  Pace pace(control);
  const std::size_t mus = recipe.cluster.basis.size(), ring = recipe.lambda.size() * mus;
  const auto denominator = [&](Word* series, int terms) {
    divide_by_cluster(recipe.cluster, 1, false, field, series, terms, pace);
  };
  const auto alphabet = [&](Word* series, int terms) {
    divide_by_cluster(recipe.cluster, recipe.lambda.size(), true, field, series, terms, pace);
    for_each_strip_step(Strips::kAdd, recipe.lambda, {0, recipe.lambda.rows()},
                        recipe.lambda.degree(), pace, [&](std::size_t to, std::size_t from) {
                          for (int r = 1; r < terms; ++r)
                            add(field, series + (r - 1) * ring + from * mus,
                                series + r * ring + to * mus, mus);
                        });
  };

  std::vector<Word> element(mus);
  store(element[0], splat(1));
  // An empty row of lambda still brings the constant term of H.
  for (int row = recipe.lambda.rows(); row < recipe.inner; ++row) denominator(element.data(), 1);
  element = determinants(recipe.lambda_levels, std::move(element), field, pace, denominator);
  return determinants(recipe.nu_levels, std::move(element), field, pace, alphabet);
}
