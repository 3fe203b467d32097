#include "arithmetic/integers.hpp"

#include <utility>

namespace kpf {

Int inverse_mod(Int value, Int modulus) {
  Int a = residue(value, modulus), b = modulus, x = 1, y = 0;
  while (b != 0) {
    const Int quotient = a / b;
    a = std::exchange(b, a - quotient * b);
    x = std::exchange(y, x - quotient * y);
  }
  if (a != 1) throw std::logic_error("a denominator vanishes modulo a prime");
  return residue(x, modulus);
}

BigVector::BigVector(const unsigned char* bytes, int length, int limbs)
    : length_(length), levels_(limbs), limbs_(static_cast<std::size_t>(length) * limbs) {
  for (int index = 0; index < length; ++index) {
    for (int level = limbs - 1; level >= 0; --level, bytes += 4) {
      Int value = bytes[0] | Int{bytes[1]} << 8 | Int{bytes[2]} << 16 | Int{bytes[3]} << 24;
      if (level == 0 && value >= kBase / 2) value -= kBase;
      limbs_[static_cast<std::size_t>(level) * length + index] = value;
    }
  }
}

Int BigVector::entry_mod(int index, Int modulus) const {
  Int value = 0;
  for (int level = 0; level < levels_; ++level) {
    value = residue(Wide{value} * kBase + limb(level)[index], modulus);
  }
  return value;
}

}  // namespace kpf
