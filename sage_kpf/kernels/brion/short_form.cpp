#include "brion/short_form.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <utility>

namespace kpf {
namespace {

// Forms matter modulo the facets, so they make up a group whose order is the index.
class Candidates {
 public:
  explicit Candidates(const Dictionary& cone) : index_(cone.index()), form_(cone.dimension()) {}

  // The sum of the coefficients' sizes is the sum of the indices of the new cones.
  void consider(const Int* form) {
    Wide length = 0;
    for (std::size_t i = 0; i < form_.size(); ++i) {
      const Int entry = std::abs(form[i]) < index_ ? form[i] : form[i] % index_;
      form_[i] = 2 * entry > index_     ? entry - index_
                 : 2 * entry <= -index_ ? entry + index_
                                        : entry;
      length += std::abs(form_[i]);
    }
    if (length > 0 && (best_.empty() || length < best_length_))
      best_ = form_, best_length_ = length;
  }

  // Returns the order of the form in the group.
  Int consider_multiples(const Int* form) {
    std::vector<Int> step(form, form + form_.size()), multiple(form_.size());
    Int divisor = index_;
    for (Int& entry : step) divisor = std::gcd(divisor, entry = residue(entry, index_));
    for (Int n = 0; n < index_ / divisor / 2; ++n) {
      Int length = 0;
      for (std::size_t i = 0; i < step.size(); ++i) {
        multiple[i] += step[i] - (multiple[i] + step[i] >= index_ ? index_ : 0);
        length += std::min(multiple[i], index_ - multiple[i]);
      }
      if (best_.empty() || length < best_length_) consider(multiple.data());
    }
    return index_ / divisor;
  }

  std::vector<Int> best() {
    if (std::none_of(best_.begin(), best_.end(), [](Int entry) { return entry > 0; })) {
      for (Int& entry : best_) entry = -entry;
    }
    return std::move(best_);
  }

 private:
  Int index_;
  std::vector<Int> form_, best_;
  Wide best_length_ = 0;
};

// A triangular basis of the lattice of all forms, by Euclid's algorithm modulo the index.
Rows lattice_of_forms(const Dictionary& cone) {
  const int dimension = cone.dimension();
  const Int index = cone.index();
  Rows basis(dimension, std::vector<Int>(dimension));
  for (int i = 0; i < dimension; ++i) basis[i][i] = index;
  Int order = 1;
  for (int k = 0; k < cone.size() && order < index; ++k) {
    std::vector<Int> form(cone.row(k), cone.row(k) + dimension);
    order = 1;
    for (int i = 0; i < dimension; ++i) {
      for (form[i] = residue(form[i], index); form[i] != 0; std::swap(form, basis[i])) {
        const Int quotient = basis[i][i] / form[i];
        basis[i][i] -= quotient * form[i];
        for (int j = i + 1; j < dimension; ++j)
          basis[i][j] = residue(basis[i][j] - Wide{quotient} * form[j], index);
      }
      order *= index / basis[i][i];
    }
  }
  return basis;
}

// The algorithm of Lenstra, Lenstra and Lovasz, with a limit on its steps.
void reduce(Rows& basis) {
  const std::size_t size = basis.size();
  std::vector<std::vector<double>> star(size, std::vector<double>(size));
  std::vector<double> norms(size);
  const auto along = [&](const auto& vector, std::size_t j) {
    return std::inner_product(vector.begin(), vector.end(), star[j].begin(), 0.0) / norms[j];
  };
  for (std::size_t k = 0, steps = 0; k < size && steps < 400 * size * size; ++steps) {
    for (std::size_t j = k; j-- > 0;) {
      const double multiple = std::nearbyint(along(basis[k], j));
      if (!(std::abs(multiple) < 0x1p50)) return;
      for (std::size_t i = 0; i < size && multiple != 0; ++i) {
        basis[k][i] = cross(1, basis[k][i], static_cast<Int>(multiple), basis[j][i]);
      }
    }
    star[k].assign(basis[k].begin(), basis[k].end());
    double last = 0;
    for (std::size_t j = 0; j < k; ++j) {
      last = along(star[k], j);
      for (std::size_t i = 0; i < size; ++i) star[k][i] -= last * star[j][i];
    }
    norms[k] = std::inner_product(star[k].begin(), star[k].end(), star[k].begin(), 0.0);
    if (k == 0 || norms[k] >= (0.9 - last * last) * norms[k - 1]) {
      ++k;
    } else {
      std::swap(basis[k], basis[k - 1]);
      --k;
    }
  }
}

}  // namespace

std::vector<Int> short_form(const Dictionary& cone) {
  Candidates candidates(cone);
  const int dimension = cone.dimension();
  if (cone.index() <= 100 * dimension * dimension) {
    for (int k = 0; k < cone.size() && candidates.consider_multiples(cone.row(k)) < cone.index();
         ++k) {
    }
    return candidates.best();
  }
  Rows basis = lattice_of_forms(cone);
  reduce(basis);
  std::vector<Int> sum(dimension);
  for (int a = 0; a < dimension; ++a) {
    candidates.consider(basis[a].data());
    for (int b = 0; b < a; ++b) {
      for (const Int flip : {1, -1}) {
        for (int i = 0; i < dimension; ++i) sum[i] = cross(1, basis[a][i], flip, basis[b][i]);
        candidates.consider(sum.data());
      }
    }
  }
  return candidates.best();
}

}  // namespace kpf
