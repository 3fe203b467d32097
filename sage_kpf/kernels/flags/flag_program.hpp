// One iterated residue of BBCV, Theorems 3.3 and 4.12, laid out as linear recurrences.
//
// In the coordinates of a frame, with 1 + z_k the exponential of the k-th basis vector, the term of
// a torus point g and a flag is the coefficient of 1 / (z_1 ... z_r), for |z_1| << ... << |z_r|, in
//
//     g(h) prod_k (1 + z_k)^(h_k + shift_k) / prod_a D_a,
//     D_a = (1 + z)^(a+) - (1 + z)^(a-) / g(a),
//
// where a+ and a- are the positive and negative parts of a column. Only the numerator depends on h.
// So the kernel finds the principal part  sum_m c_m z^(-m-1)  of  1 / prod_a D_a  once, and the
// term is  g(h) sum_m c_m prod_k binomial(h_k + shift_k, m_k)  for every h. For volumes, D_a is
// replaced by its linear part and the binomial by h_k^m_k / m_k!.
//
// Stage k divides by the columns whose last nonzero coordinate is the k-th. Its array has a row for
// each exponent (m_1, ..., m_(k-1)) of the stage before, and along the row the exponent j of z_k.
//
// A term may stand for the whole Galois orbit of a point of order n. Then g is a variable x with
// x^n = 1, and each entry is a polynomial in x, of *width* n, that vanishes at the roots of unity
// of lower order. Multiplying by g(a) turns its coefficients, dividing by 1 - 1 / g(a) is a running
// sum, and the sum over the orbit is one coefficient. So the primes need no roots of unity.
//
// A *difference* by a vector b turns the term T(h) into T(h) - T(h - b). It is one more factor
// D_b / (1 + z)^(b+) in the numerator, and is applied to the principal part.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/loops.hpp"
#include "flags/torus.hpp"

namespace kpf {

constexpr int kMaxDegree = 10000;

// A monomial of (1 + z)^(a+) or (1 + z)^(a-): its parent times z_variable. Its coefficient is the
// parent's times factor / exponent.
struct Monomial {
  int parent;  // -1 for the monomial 1.
  int variable;
  Int factor;
  int exponent;
  bool negative_part;
  double coefficient;  // With its sign in D_a; meaningful only if the denominator is small.
  int offset;          // Dividing by it reads the entry j + offset ...
  int degree;          // ... which exists if j + degree is within the row.
};

// Which entries of a row a division can change, or needs, in the order of the divisions.
enum class Sweep {
  kRaising,   // No offset is positive: j stays at or above its start.
  kMixed,     // An entry may sink below j = 0 and come back, one step for each degree of its row.
  kLowering,  // No offset is negative: what sinks below j = 0 never returns.
};

struct Denominator {
  Int phase;  // g(a) = root^phase. If it is 0, z_k has been factored out.
  Int lead;   // The constant term, unless the denominator is not small and has a phase.
  // Whether the coefficients are integers of total weight below kMaxWeight.
  bool small;
  Sweep sweep;
  std::vector<Monomial> monomials;  // Parents first.
  std::vector<int> active;          // The monomials other than the constant, by rising degree.
};

struct Stage {
  int start;   // The exponent j before any division: the order of the pole, less one.
  int degree;  // The bound on j plus the row's degree in the variables below z_k in the forest.
  std::size_t words = 0;
  // For each row:
  std::vector<std::int32_t> top;     // its largest j,
  std::vector<std::int32_t> bottom;  // its smallest stored j,
  std::vector<std::ptrdiff_t> zero;  // where its entry j = 0 is, or would be, in the array,
  std::vector<std::int32_t> first;   // the row of the next stage that this entry becomes,
  std::vector<std::int32_t> up;      // the row with one more z_i, or -1, at up[row * k + i].
  std::vector<Denominator> denominators;

  std::size_t rows() const { return top.size(); }
};

struct Difference {
  Vector coordinates;
  Int phase;
};

struct FlagProgram {
  Quantity quantity;
  Int order;          // Of the root of unity that the phases refer to.
  std::size_t width;  // Of an entry: 1, or the order if the term is a whole orbit.
  std::vector<Stage> stages;
  std::vector<Vector> forms;  // h_k as a form in h.
  Vector shifts{};
  std::vector<Difference> differences = {};
};

// A term in its best frame, and what it will cost.
class FlagTerm {
 public:
  FlagTerm(const Columns& columns, const TorusPoint& point, const Flag& flag, Quantity quantity,
           bool whole_orbit, const std::vector<Vector>& differences);

  struct Cost {
    double bytes;
    double solve_seconds;     // For each eight primes.
    double evaluate_seconds;  // For each eight primes and each vector.
  };
  Cost cost() const;

  // `order` is a multiple of the torus point's, and for a whole orbit that order itself.
  FlagProgram compile(Int order, Control& control) const;

 private:
  bool vanishes(int column) const { return phases_[column] == 0; }
  bool is_below(int i, int k) const { return (below_[k] >> i & 1) != 0; }
  Sweep sweep(int column) const;
  int lowest_exponent(int k, int row_degree) const;

  void grow_forest();
  void lay_out(Stage& stage, int k, const std::vector<std::uint16_t>& exponents,
               Control& control) const;
  Denominator denominator(int column, const Stage& stage, Int order, Control& control) const;

  Frame frame_;
  Quantity quantity_;
  Int point_order_;
  std::size_t width_;
  std::vector<Int> phases_;
  std::vector<Difference> differences_;
  // The variables form a forest: z_i is below z_k if a vanishing column of stage k involves z_i or
  // a variable of its tree. Scaling a whole subtree shows that its exponents add up to at most its
  // number of vanishing columns less its number of variables (compare BBCV, Proposition 6.5).
  std::vector<int> parent_;
  std::vector<unsigned> below_;
  std::vector<int> starts_;
  std::vector<int> degrees_;
  std::vector<Sweep> widest_;  // kMixed if the stage has such a column, else its last sweep.
};

}  // namespace kpf
