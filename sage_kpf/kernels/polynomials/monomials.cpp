#include "polynomials/monomials.hpp"

namespace kpf {

double Monomials::count(int variables, int degree) {
  double result = 1;
  for (int i = 1; i <= variables; ++i) result = result * (degree + i) / i;
  return result;
}

// A monomial is known by its degrees s_i in the variables from the i-th on, and monomials are in
// lexicographic order of those. So raising s_i by one passes all monomials of degree at most s_i in
// the variables after the i-th, and a product with the i-th variable raises s_0, ..., s_i.
Monomials::Monomials(int variables, int degree, Control& control)
    : variables_(variables), starts_{0} {
  if (count(variables, degree + 1) > UINT32_MAX)
    throw Unsupported("a polynomial has over 2^32 terms");
  const auto entries = static_cast<std::size_t>(count(variables, degree)) * variables;
  multiples_.reserve(entries);
  exponents_.reserve(entries);
  std::vector<int> s(variables + 1);
  for (std::uint32_t index = 0; s[0] <= degree;) {
    if (index % 4096 == 4095) control.check();
    std::uint32_t product = index++;
    for (int i = 0; i < variables; ++i) {
      product += static_cast<std::uint32_t>(count(variables - 1 - i, s[i]));
      multiples_.push_back(product);
      exponents_.push_back(static_cast<std::uint16_t>(s[i] - s[i + 1]));
    }
    int last = variables - 1;
    for (; last > 0 && s[last] == s[last - 1]; --last) {
    }
    ++s[last];
    for (int i = last + 1; i < variables; ++i) s[i] = 0;
    if (last == 0) starts_.push_back(index);
  }
}

}  // namespace kpf
