// One vertex of a moving polytope, and its term in Brion's or in Lawrence's sum.
//
// The parameters x range over a lattice with coordinates q. The term is a polynomial in one linear
// form of x, whose coefficients are periodic in q. It is written as waves (formulas/waves.py).
#pragma once

#include <map>
#include <vector>

#include "pivots/dictionary.hpp"

namespace kpf {

// The integer points y with  normals * y + constants * (1, x) / denominator >= 0.
struct MovingPolytope {
  Inequalities system;
  BigRows constants;
  Big denominator;
  BigRows on_lattice;  // The constants over the denominator, as whole forms in (1, q).
};

// The weight f^exponent / exponent!  for  f = normal * y + constant * (1, x).
struct Power {
  int exponent;
  std::vector<Int> normal;
  std::vector<Big> constant;
};

// The order, and then the form in q, of a character. It is the least of its Galois conjugates.
using Character = std::vector<Int>;

// The coefficient of l^n in a table's polynomial is its entry n, over the denominator, times
// binomial(degree, n) / (degree! unit^(degree - n)). Here l is the form in x with the `slopes`.
struct VertexWaves {
  std::vector<Int> slopes;
  Big denominator;
  std::map<Character, BigRows> tables;
};

// The cumulants of t / (e^t - 1) up to a degree. The k-th is multiplied by unit^k, and so is whole.
struct Cumulants {
  Big unit;
  std::vector<Big> scaled;
};

class MovingVertex {
 public:
  // For an integral, the cone stays whole.
  MovingVertex(const MovingPolytope& polytope, const Vertex<Int>& vertex, bool volume,
               Control& control);

  // The least period in x of the fractional part of a vertex.
  static Big period(const MovingPolytope& polytope, const Vertex<Int>& vertex);

  struct Part {
    int sign;
    std::vector<Int> facets;  // One after another, in those of the vertex, times its index.
    Rows rays;
  };
  const std::vector<Part>& parts() const { return parts_; }

  // The power's normal must vanish on no ray.
  VertexWaves waves(const Power& power, const Cumulants& cumulants, Control& control) const;

 private:
  std::vector<Big> height(const Power& power) const;
  std::vector<Character> characters() const;
  Big offset(const Part& part, const std::vector<Int>& slopes, const std::vector<Big>& tight) const;

  const MovingPolytope& polytope_;
  bool volume_;
  Int index_;
  std::vector<int> zeros_;
  Rows edges_;  // Times the index.
  std::vector<Part> parts_;
};

inline Big common_multiple(const Big& a, const Big& b) {
  return sign(a % b) == 0 ? a : a * (magnitude(b) / common_divisor(a, b));
}

inline Big raised(const Big& base, int exponent) {
  Big result = 1;
  for (int i = 0; i < exponent; ++i) result = result * base;
  return result;
}

}  // namespace kpf
