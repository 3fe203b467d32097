// The steps, moments and joins of signed_layout.hpp, on Lanes.

#include "schur/strip_sums.inc"

// Adds or removes strips, in a state whose entries have `length` words each.
void sum_strips(Strips strips, const SchurBasis& basis, int degree, const Field& field, Word* state,
                std::size_t length, Pace& pace) {
  for_each_strip_step(strips, basis, {0, basis.rows()}, degree, pace,
                      [&](std::size_t to, std::size_t from) {
                        add(field, state + from * length, state + to * length, length);
                      });
}

// The coefficient of z^m in G(v sqrt(1 + z)) is binomial(v/2 d/dv, m) G, which gives a recurrence.
// G is the node's factor over v, for the change from dv to dz.
void node_series(SignedIntegrand& integrand) {
  const Modulus modulus(integrand.field);
  integrand.series.resize(2 * integrand.slopes.size() * integrand.series_words());
  for (std::size_t i = 0; i < 2 * integrand.slopes.size(); ++i) {
    const Lanes slope = load(integrand.slopes[i / 2]) * splat(i % 2 == 0 ? 1 : -1);
    Word* series = &integrand.series[i * integrand.series_words()];
    store(series[0], splat(1));
    for (int m = 0; m < pairs(integrand.layout.rank - 1); ++m) {
      const auto old = [&](int j) {
        return j < 0 || j > 2 * m ? splat(0) : load(series[m * m + j]);
      };
      for (int j = 0; j <= 2 * m + 2; ++j) {
        const int lead = j - 1 - integrand.sigma - 2 * m;
        Lanes sum = modulus.multiply(splat(lead), old(j)) + modulus.multiply(slope, old(j - 1));
        if (integrand.quantity == Quantity::kCount)
          sum =
              sum - modulus.multiply(splat(lead - 2 - 2 * m + integrand.exponent_sum), old(j - 2));
        store(
            series[(m + 1) * (m + 1) + j],
            modulus.multiply(modulus.reduce(sum), load(integrand.field.small_inverse(2 * m + 2))));
      }
    }
  }
}

// Writes `sign` times the sum of the states' polynomials that have so many boxes.
void gather(const ClusterLayout& layout, int boxes, const ClusterLayer::States& inputs, int sign,
            const Word* states, const Modulus& modulus, Word* sum) {
  for (std::size_t i = layout.starts[boxes]; i < layout.starts[boxes + 1]; ++i) {
    Lanes total = splat(0);
    for (const std::uint32_t input : inputs)
      total = total + load(states[input * layout.words() + i]);
    store(*sum++, modulus.reduce(total) * splat(sign));
  }
}

// Adds `sign` times coefficient `power` of the product of two polynomials to `sum`.
inline void add_product(const Modulus& modulus, int sign, const Word* a, int a_length,
                        const Word* b, int b_length, int power, Word& sum) {
  Lanes total = splat(0);
  for (int i = std::max(power - b_length + 1, 0); i <= std::min(power, a_length - 1); ++i) {
    total = total + modulus.multiply(load(a[i]), load(b[power - i]));
    if (i % 64 == 63) total = modulus.reduce(total);
  }
  store(sum, modulus.reduce(plus_product(load(sum), total, splat(sign))));
}

// The step of subset_plan.hpp for a complete graph, with polynomials in v for coefficients.
void cluster_step(const SignedIntegrand& integrand, const ClusterStep& step,
                  SchurWorkspace& workspace, Pace& pace) {
  const Field& field = integrand.field;
  const Modulus modulus(field);
  const int members = step.members, sign = step.negative && integrand.sigma == 1 ? -1 : 1;
  const ClusterLayout &from = integrand.layout.clusters[members],
                      &to = integrand.layout.clusters[members + 1];

  for (int degree = 0; degree <= from.basis.degree(); ++degree) {
    const int length = from.length(degree), largest = std::min(members + degree, to.basis.degree());
    Word* removed = workspace.removed.reserve(from.basis.below(degree + 1) * length);
    Word* added = workspace.added.reserve(to.basis.below(largest + 1) * length);
    clear(removed, from.basis.below(degree) * length, pace);
    gather(from, degree, step.inputs, sign, step.states, modulus,
           removed + from.basis.below(degree) * length);
    sum_strips(Strips::kRemove, from.basis, degree, field, removed, length, pace);

    clear(added, to.basis.below(largest + 1) * length, pace);
    for (std::size_t i = 0; i < from.basis.below(degree + 1); ++i) {
      if (from.numbers[i] >= 0)
        std::copy_n(removed + i * length, length, added + from.numbers[i] * length);
    }
    sum_strips(Strips::kAdd, to.basis, largest, field, added, length, pace);

    for (const ClusterOutput* output = step.outputs; output < step.outputs + step.output_count;
         ++output) {
      const Word* series =
          &integrand.series[(2 * output->slope + step.negative) * integrand.series_words()];
      for (int boxes = 0; boxes <= largest; ++boxes) {
        const int m = members + degree - boxes;
        Word* sum = output->state + to.starts[boxes];
        for (std::size_t i = to.basis.below(boxes); i < to.basis.below(boxes + 1); ++i) {
          for (int power = 0; power < to.length(boxes); ++power)
            add_product(modulus, output->sign, added + i * length, length, series + m * m,
                        2 * m + 1, power, *sum++);
          pace.spend(length * (2 * m + 1));
        }
      }
    }
  }
}

// The highest power of Y at which a cluster of this size has a residue, and the power of v that is
// then read from its series.
std::pair<int, int> highest_moment(int size, int sigma) {
  const int power = size * (size - 2 + sigma), parity = (power + 2) % 2;
  return {(power - parity) / 2, parity};
}

// Writes the series of the product of the cluster's powers of 1 + v and 1 - v.
void cluster_series(const SignedIntegrand& integrand, const ClusterEnding& ending, int length,
                    Word* series) {
  const Modulus modulus(integrand.field);
  const Lanes slope = load(ending.slope);
  const int exponents = (ending.members + 1) * integrand.exponent_sum;
  store(series[0], splat(2));  // The other nodes have a factor 1/2 that the root lacks.
  for (int q = 0; q + 1 < length; ++q) {
    Lanes sum = modulus.multiply(slope, load(series[q]));
    if (integrand.quantity == Quantity::kCount && q > 0)
      sum = sum + modulus.multiply(splat(q - 1 - exponents), load(series[q - 1]));
    store(series[q + 1],
          modulus.multiply(modulus.reduce(sum), load(integrand.field.small_inverse(q + 1))));
  }
}

void add_moments(const SignedIntegrand& integrand, const ClusterEnding& ending, Word* moments,
                 SchurWorkspace& workspace, Pace& pace) {
  const Modulus modulus(integrand.field);
  const int size = ending.members + 1, others = integrand.layout.rank - size;
  const ClusterLayout& layout = integrand.layout.clusters[size - 1];
  const auto [highest, parity] = highest_moment(size, integrand.sigma);
  const int count = highest + others * size + pairs(others) + 1, length = 2 * count + 1;
  Word* series = workspace.added.reserve(length);
  Word* polynomials = workspace.removed.reserve(layout.words());

  cluster_series(integrand, ending, length, series);
  for (int boxes = pairs(size - 1); boxes >= 0; --boxes) {
    if (boxes <= layout.basis.degree()) {
      gather(layout, boxes, ending.inputs, ending.sign, ending.states, modulus, polynomials);
      const Word* polynomial = polynomials;
      for (std::size_t mu = layout.basis.below(boxes); mu < layout.basis.below(boxes + 1); ++mu) {
        for (int d = 0; d < count; ++d) {
          add_product(modulus, 1, polynomial, layout.length(boxes), series, length, 2 * d + parity,
                      moments[d * layout.basis.size() + mu]);
        }
        polynomial += layout.length(boxes);
        pace.spend(count * layout.length(boxes));
      }
    }
    // The next depth has one more factor 1 / (1 - v^2).
    for (int q = 2; q < length && integrand.quantity == Quantity::kCount; ++q)
      store(series[q], modulus.reduce(load(series[q]) + load(series[q - 2])));
  }
}

// Writes the form of each join, one after another, without its sign.
void join_clusters(const SignedIntegrand& integrand, const JoinBatch& batch, Word* results,
                   SchurWorkspace& workspace, Control& control) {
  Pace pace(control);
  const Modulus modulus(integrand.field);
  const int size = batch.members + 1;
  const SchurBasis &lambda = integrand.layout.inner[batch.inner],
                   &nu = integrand.layout.inner[batch.inner + size];
  const std::size_t mus = integrand.layout.clusters[batch.members].basis.size(),
                    ring = lambda.size() * mus;
  Word* weights = workspace.added.reserve(batch.count * ring);
  clear(results, batch.count * nu.size(), pace);

  // The coupling is homogeneous, so the boxes of lambda and nu tell which moment they meet.
  const int reach = highest_moment(size, integrand.sigma).first + batch.inner * size;
  for (int boxes = 0; boxes <= std::min(nu.degree(), reach + lambda.degree()); ++boxes) {
    const int fewest = std::max(boxes - reach, 0);
    for (std::size_t join = 0; join < batch.count; ++join) {
      for (int inner = fewest; inner <= lambda.degree(); ++inner) {
        const Word* moments = batch.moments[join] + (reach + inner - boxes) * mus;
        for (std::size_t i = lambda.below(inner); i < lambda.below(inner + 1); ++i) {
          for (std::size_t mu = 0; mu < mus; ++mu) {
            store(weights[join * ring + i * mus + mu],
                  modulus.multiply(load(batch.forms[join][i]), load(moments[mu])));
          }
        }
      }
    }
    const std::size_t first = lambda.below(fewest) * mus;
    for (std::size_t i = nu.below(boxes); i < nu.below(boxes + 1); ++i) {
      for (std::size_t join = 0; join < batch.count; ++join) {
        store(results[join * nu.size() + i],
              modulus.dot(batch.coupling + i * ring + first, weights + join * ring + first,
                          static_cast<int>(ring - first)));
      }
      pace.spend(batch.count * ring);
    }
  }
}

#include "signed/coupling_loops.inc"

const SignedLoops loops = {kArithmetic, node_series,   cluster_step,
                           add_moments, join_clusters, coupling};
