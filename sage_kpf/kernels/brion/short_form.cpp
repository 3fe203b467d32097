#include "brion/short_form.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <utility>

namespace kpf {
namespace {

// Vectors matter modulo the generators, so they make up a group whose order is the index.
template <typename N>
class Candidates {
 public:
  Candidates(const N& index, std::size_t dimension) : index_(index), form_(dimension) {}

  // The sum of the coefficients' sizes is the sum of the indices of the new cones.
  void consider(const N* form) {
    N length{};
    for (std::size_t i = 0; i < form_.size(); ++i) {
      const N entry = magnitude(form[i]) < index_ ? form[i] : form[i] % index_;
      const N twice = entry + entry;
      form_[i] = twice > index_ ? entry - index_ : twice <= -index_ ? entry + index_ : entry;
      length += magnitude(form_[i]);
    }
    if (sign(length) > 0 && (best_.empty() || length < best_length_))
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

  std::vector<N> best() {
    if (std::none_of(best_.begin(), best_.end(), [](const N& entry) { return sign(entry) > 0; })) {
      for (N& entry : best_) entry = -entry;
    }
    return std::move(best_);
  }

 private:
  N index_;
  std::vector<N> form_, best_;
  N best_length_{};
};

// target -= multiple * source
void subtract(std::vector<Int>& target, double multiple, const std::vector<Int>& source) {
  const Int factor = static_cast<Int>(std::clamp(multiple, -0x1p62, 0x1p62));
  for (std::size_t i = 0; i < target.size(); ++i)
    target[i] = cross(1, target[i], factor, source[i]);
}

void subtract(std::vector<Big>& target, long double multiple, const std::vector<Big>& source) {
  if (!std::isfinite(multiple)) throw Unsupported("the minors of the matrix are too large");
  const Big factor = Big::rounded(multiple);
  for (std::size_t i = 0; i < target.size(); ++i) target[i] -= factor * source[i];
}

// The algorithm of Lenstra, Lenstra and Lovasz, with a limit on its steps.
template <typename N>
void reduce(std::vector<std::vector<N>>& basis, double bits) {
  using Real = decltype(real(N{}));
  const std::size_t size = basis.size();
  std::vector<Real> stars(size * size), norms(size);
  const auto star = [&](std::size_t k) { return stars.data() + k * size; };
  const auto along = [&](std::size_t k, std::size_t j) {
    return std::inner_product(star(k), star(k + 1), star(j), Real{}) / norms[j];
  };
  const auto load = [&](std::size_t k) {
    for (std::size_t i = 0; i < size; ++i) star(k)[i] = real(basis[k][i]);
    return std::inner_product(star(k), star(k) + size, star(k), Real{});
  };
  double steps = 10 * (bits + 10) * static_cast<double>(size * size);
  for (std::size_t k = 0; k < size && --steps > 0;) {
    const Real before = load(k);
    Real after = before;
    for (std::size_t j = k; j-- > 0;) {
      const Real multiple = std::nearbyint(along(k, j));
      if (multiple != 0) subtract(basis[k], multiple, basis[j]), after = load(k);
    }
    if (after < before * 0x1p-60) continue;  // What is left is mostly the error of rounding.
    Real last = 0;
    for (std::size_t j = 0; j < k; ++j) {
      last = along(k, j);
      for (std::size_t i = 0; i < size; ++i) star(k)[i] -= last * star(j)[i];
    }
    norms[k] = std::inner_product(star(k), star(k) + size, star(k), Real{});
    if (k == 0 || (norms[k] > 0 && norms[k] >= (0.9 - last * last) * norms[k - 1])) {
      ++k;
    } else {
      std::swap(basis[k], basis[k - 1]);
      --k;
    }
  }
}

}  // namespace

// Euclid's algorithm modulo the index.
template <typename N>
std::vector<std::vector<N>> triangular_basis(const Dictionary<N>& cone) {
  const int dimension = cone.dimension();
  const N& index = cone.index();
  std::vector<std::vector<N>> basis(dimension, std::vector<N>(dimension));
  for (int i = 0; i < dimension; ++i) basis[i][i] = index;
  N order = 1;
  for (int k = 0; k < cone.size() && order < index; ++k) {
    std::vector<N> form(cone.row(k), cone.row(k) + dimension);
    order = 1;
    for (int i = 0; i < dimension; ++i) {
      for (form[i] = residue(form[i], index); sign(form[i]) != 0; std::swap(form, basis[i])) {
        const N quotient = basis[i][i] / form[i];
        basis[i][i] -= quotient * form[i];
        for (int j = i + 1; j < dimension; ++j)
          basis[i][j] = residue(basis[i][j] - product(quotient, form[j]), index);
      }
      order = order * (index / basis[i][i]);
    }
  }
  return basis;
}

template <typename N>
std::vector<N> short_form(const Dictionary<N>& cone) {
  const int dimension = cone.dimension();
  Candidates<N> candidates(cone.index(), dimension);
  const std::size_t bits = Big(cone.index()).bits();
  if constexpr (kIsWord<N>) {
    if (cone.index() <= 25 * dimension * dimension) {
      int k = 0;
      while (k < cone.size() && candidates.consider_multiples(cone.row(k)) < cone.index()) ++k;
      return candidates.best();
    }
  } else if (bits < kEntryBits - 5) {
    BigRows rows(cone.size());
    for (int k = 0; k < cone.size(); ++k) {
      for (int i = 0; i < dimension; ++i) rows[k].push_back(cone.row(k)[i] % cone.index());
    }
    const std::vector<Int> form = short_form(Dictionary<Int>(rows, cone.index()));
    return {form.begin(), form.end()};
  } else if (2 * bits + 100 > std::numeric_limits<long double>::max_exponent) {
    throw Unsupported("the minors of the matrix are too large");
  }
  std::vector<std::vector<N>> basis = triangular_basis(cone);
  reduce(basis, static_cast<double>(bits));
  for (std::vector<N>& form : basis) {
    for (N& entry : form) entry = entry % cone.index();
  }
  std::vector<N> sum(dimension);
  for (int a = 0; a < dimension; ++a) {
    candidates.consider(basis[a].data());
    for (int b = 0; b < a; ++b) {
      for (const bool flip : {true, false}) {
        for (int i = 0; i < dimension; ++i)
          sum[i] = basis[a][i] + (flip ? -basis[b][i] : basis[b][i]);
        candidates.consider(sum.data());
      }
    }
  }
  return candidates.best();
}

template Rows triangular_basis(const Dictionary<Int>&);
template BigRows triangular_basis(const Dictionary<Big>&);
template std::vector<Int> short_form(const Dictionary<Int>&);
template std::vector<Big> short_form(const Dictionary<Big>&);

}  // namespace kpf
