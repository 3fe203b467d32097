#include "polynomials/reconstruction.hpp"

#include <cmath>
#include <utility>

#include "arithmetic/exact.hpp"
#include "arithmetic/wrapped.hpp"

namespace kpf {

Reconstruction::Reconstruction(const std::vector<Int>& primes, const Big& scale, Big bound,
                               Control& control)
    : primes_(primes), bound_(std::move(bound)) {
  for (const Int prime : primes) {
    Int others = 1;
    for (const Int other : primes) {
      if (other != prime) others = residue(Wide{others} * other, prime);
    }
    weights_.push_back(residue(Wide{inverse_mod(others, prime)} * word(scale % prime), prime));
    control.check();
  }
}

// Over the product of the primes, the result is a sum of fractions less the nearest integer.
// Doubles find that integer, because the spare prime makes the difference tiny.
Big Reconstruction::operator()(const std::vector<Int>& residues) const {
  const std::size_t limbs = limbs_for(48.0 * static_cast<double>(primes_.size()) + 64);
  Wrapped numbers(3, limbs);
  Limb *const zero = numbers.at(0), *const top = numbers.at(1), *const bottom = numbers.at(2);
  *bottom = 1;
  double sum = 0;
  for (std::size_t i = 0; i < primes_.size(); ++i) {
    const Int numerator = residue(Wide{residues[i]} * weights_[i], primes_[i]);
    const std::size_t used = limbs_for(48.0 * static_cast<double>(i + 1) + 64);
    sum += static_cast<double>(numerator) / static_cast<double>(primes_[i]);
    set_to_sum(top, zero, top, primes_[i], used);
    add_times(top, bottom, numerator, used);
    set_to_sum(bottom, zero, bottom, primes_[i], used);
  }
  set_to_sum(bottom, zero, bottom, std::llround(sum), limbs);
  subtract_from(top, bottom, limbs);
  Big result = Big::load(top, limbs);
  if (magnitude(result) > bound_)
    throw std::logic_error("a result failed its check modulo a spare prime");
  return result;
}

}  // namespace kpf
