// Barvinok's signed decomposition of a simplicial cone.
//
// In the dual, the generators are the facets. The decomposition then holds up to cones with a line,
// whose generating functions vanish, and goes on to index 1.
//
// In the primal, they are the rays, and the cones are half-open, so it holds exactly (M. Koeppe and
// S. Verdoolaege, 2008). It stops where a sum over the parallelepiped is quicker.
#pragma once

#include <random>
#include <vector>

#include "brion/short_form.hpp"

namespace kpf {

enum class Side { kDual, kPrimal };

template <typename N>
struct SignedCone {
  Dictionary<N> dictionary;
  std::vector<N> generators;  // One after another, in coordinates of the caller's choice.
  std::vector<char> is_open;  // In the primal: whether the facet opposite each ray is left out.
  int sign = 1;
};

// Rough figures for one core and eight primes.
inline double seconds_per_point(double dimension) { return 6e-9 + 4e-9 * dimension; }
inline double seconds_per_cone(double dimension, double rows) {
  return 1e-6 + 3e-9 * rows * dimension + 5e-9 * dimension * (dimension + 10);
}

template <typename N>
class Splitter {
 public:
  static constexpr Int kMostPoints = 1 << 16;

  // The points of a parallelepiped will be summed `passes` times.
  Splitter(Side side, double passes) : side_(side), passes_(passes) {}

  template <typename Visit>
  void each_part(const SignedCone<N>& cone, const Visit& visit) const {
    const std::vector<N> form = new_generator(cone.dictionary);
    if (form.empty()) return visit(cone);
    const std::vector<N> generator = combination(cone, form);
    SignedCone<N> part = cone;
    for (std::size_t i = 0; i < form.size(); ++i) {
      if (sign(form[i]) == 0) continue;
      exchange(cone, i, form, generator, part);
      each_part(part, visit);
    }
  }

  // Knuth's estimate: a random part, and the product of the choices on the way to it.
  double random_part(Dictionary<N>& cone, std::mt19937_64& random) const {
    double parts = 1;
    for (Dictionary<N> next = cone;; std::swap(cone, next)) {
      const std::vector<N> form = new_generator(cone);
      if (form.empty()) return parts;
      std::vector<int> choices;
      for (int i = 0; i < cone.dimension(); ++i) {
        if (sign(form[i]) != 0) choices.push_back(i);
      }
      parts = std::min(parts * static_cast<double>(choices.size()), 1e100);
      next.exchange(cone, choices[random() % choices.size()], form.data());
    }
  }

 private:
  // It is empty if the cone stays whole.
  std::vector<N> new_generator(const Dictionary<N>& cone) const {
    if (cone.index() == 1) return {};
    if (side_ == Side::kDual || cone.index() > kMostPoints) return short_form(cone);
    const double d = cone.dimension(), index = static_cast<double>(word(cone.index()));
    const double overhead = 2 * seconds_per_cone(d, 2 * d) / (passes_ * seconds_per_point(d)) + d;
    if (index < d * overhead) return {};
    std::vector<N> form = short_form(cone);
    double points = 0;
    for (const N& entry : form) points += sign(entry) == 0 ? 0 : std::abs(word(entry)) + overhead;
    return points < index ? form : std::vector<N>();
  }

  static std::vector<N> combination(const SignedCone<N>& cone, const std::vector<N>& form) {
    const std::size_t dimension = form.size();
    const ExactDivisor<N> divide(cone.dictionary.index());
    std::vector<N> generator(dimension);
    for (std::size_t j = 0; j < dimension; ++j) {
      Product<N> sum{};
      for (std::size_t i = 0; i < dimension; ++i)
        sum += product(form[i], cone.generators[i * dimension + j]);
      generator[j] = divide(sum);
    }
    return generator;
  }

  // A half-open cone holds the points that a small step along some y takes inside. Any y with the
  // right signs will do, so let each of its coefficients dwarf the later ones.
  static void exchange(const SignedCone<N>& cone, std::size_t i, const std::vector<N>& form,
                       const std::vector<N>& generator, SignedCone<N>& part) {
    part.dictionary.exchange(cone.dictionary, static_cast<int>(i), form.data());
    part.generators = cone.generators;
    std::copy(generator.begin(), generator.end(), part.generators.begin() + i * form.size());
    part.sign = cone.sign * sign(form[i]);
    for (std::size_t j = 0; j < cone.is_open.size(); ++j) {
      const bool is_below = (cone.is_open[i] != 0) != (sign(form[i]) < 0);
      if (j == i) {
        part.is_open[j] = is_below;
      } else {
        part.is_open[j] =
            j < i || sign(form[j]) == 0 ? cone.is_open[j] != 0 : is_below != (sign(form[j]) > 0);
      }
    }
  }

  Side side_;
  double passes_;
};

}  // namespace kpf
