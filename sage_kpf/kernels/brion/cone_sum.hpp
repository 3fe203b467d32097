// One worker's part of Brion's sum, modulo primes.
#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "brion/brion_sum.hpp"

namespace kpf {

// What all workers share, modulo one field and for one moment.
struct FieldData {
  const Field& field;
  int degree;  // The dimension, plus that of the moment.
  Word constant;
  std::vector<Word> form;  // The coefficients of c + a, on the coordinates of the lattice if those
                           // are known, and else on the zeros of the first basic solution.
  std::vector<Word> bernoulli;
  std::vector<Word> entries;  // By vector, then coordinate.
};

inline Word in_all_lanes(double value) {
  Word result;
  std::fill_n(result.lane, kLanes, value);
  return result;
}

struct Fractions {
  explicit Fractions(std::size_t size = 0) : numerators(size), denominator(in_all_lanes(1)) {}

  std::vector<Word> numerators;
  Word denominator;
};

// Integers in the lanes of one field.
class Lanework {
 public:
  Lanework(const Field& field, const ConeLoops& loops) : field_(field), loops_(loops) {}

  Word combine(const Int* coefficients, std::size_t stride, const Word* values, int length) {
    Word sum;
    loops_.combine(field_, coefficients, stride, values, length, sum);
    return sum;
  }

  // By Horner's rule, on pieces that fit a lane.
  Word combine(const Big* coefficients, std::size_t stride, const Word* values, int length) {
    std::size_t bits = 0;
    for (int k = 0; k < length; ++k) bits = std::max(bits, coefficients[k * stride].bits());
    pieces_.resize(length);
    Word sum{};
    for (std::size_t piece = bits / kEntryBits + 1; piece-- > 0;) {
      for (int k = 0; k < length; ++k)
        pieces_[k] = coefficients[k * stride].piece(piece * kEntryBits, kEntryBits);
      sum = plus(combine(pieces_.data(), 1, values, length), sum, kPiece);
    }
    return sum;
  }

  template <typename N>
  Word of(const N& value) {
    return combine(&value, 1, &kOne, 1);
  }

  // sum + a * b
  Word plus(const Word& sum, const Word& a, const Word& b) const {
    Word result = sum;
    loops_.add_multiple(field_, a, &b, &result, 1);
    return result;
  }

  template <typename N>
  Word inverse(const N& value) {
    const bool is_kept = value <= Splitter<N>::kMostPoints;
    if (is_kept && inverses_.count(word(value)) != 0) return inverses_[word(value)];
    const Word unit = of(value);
    if (std::count(unit.lane, unit.lane + kLanes, 0.0) != 0)
      throw Unsupported("a minor of the matrix is a multiple of one of the kernel's primes");
    return is_kept ? inverses_[word(value)] = field_.inverse(unit) : field_.inverse(unit);
  }

 private:
  inline static const Word kOne = in_all_lanes(1), kPiece = in_all_lanes(Int{1} << kEntryBits);

  const Field& field_;
  const ConeLoops& loops_;
  std::vector<Int> pieces_;
  std::unordered_map<Int, Word> inverses_;
};

template <typename N>
class ConeSum {
 public:
  ConeSum(const Fan& fan, Goal goal, const std::vector<BigVector>& vectors,
          const std::vector<FieldData>& data, const ConeLoops& loops, Control& control);

  void add_vertex(std::size_t number);

  // By period, then as the data are. Only a series has a period other than 1.
  const std::map<Int, std::vector<Fractions>>& sums() const { return sums_; }

 private:
  struct PerForm {
    Lanework lanes;
    std::vector<Word> apexes;  // Their heights, by vector.
    Word inverse_denominator;
    Fractions series;  // Of this vertex.
  };

  bool has_shift() const { return goal_ == Goal::kSeries && vectors_ > 1; }
  std::vector<Fractions>& sums_of(Int period);
  void find_slopes(const SignedCone<N>& cone, std::size_t f);
  void find_apexes(const SignedCone<N>& cone, std::size_t f);
  void find_corners(const SignedCone<N>& cone);
  void list_group(const Dictionary<N>& cone);
  void add_cone(const SignedCone<N>& cone);
  ConeTerm term(int sign, std::size_t f);

  Goal goal_;
  int dimension_;
  std::size_t vectors_, slots_;
  const std::vector<FieldData>& data_;
  const ConeLoops& loops_;
  Pace pace_;
  VertexCone<N> vertex_;
  std::vector<int> support_;  // The rows of a cone's dictionary that c involves, in the dual.
  std::vector<PerForm> forms_;
  std::map<Int, std::vector<Fractions>> sums_;
  std::vector<Word> slopes_, heights_, scratch_;
  std::vector<N> rays_;    // Those rows.
  std::vector<N> shifts_;  // From the apex to the corner, by slot, times index and denominator.
  std::vector<int> starts_, group_;
};

}  // namespace kpf
