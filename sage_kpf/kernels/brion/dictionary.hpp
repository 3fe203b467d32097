// A simplicial cone in the solution space of A x = h, and the exchange of one of its facets.
#pragma once

#include <cstddef>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// The cone is  g_1, ..., g_d >= 0  for affine forms g_i that take whole steps between integer
// solutions. Row k holds the coefficients of x_k in the g_i, times the index of the cone. So column
// i is the ray that leaves the facet g_i = 0, and the index is 1 if the cone is unimodular.
class Dictionary {
 public:
  Dictionary(const Rows& rows, Int index);

  int size() const { return size_; }
  int dimension() const { return dimension_; }
  Int index() const { return index_; }
  const Int* row(int k) const { return entries_.data() + static_cast<std::size_t>(k) * dimension_; }

  // Becomes `source` with g_i replaced by  sum_j form[j] g_j / index.
  void exchange(const Dictionary& source, int i, const Int* form);

 private:
  int size_;
  int dimension_;
  Int index_;
  std::vector<Int> entries_;
};

// Division by one positive number, of multiples of it, without a division instruction.
class ExactDivisor {
 public:
  explicit ExactDivisor(Int divisor);

  // Quotients have to fit a lane as reduced residues, with room to spare.
  static constexpr int kQuotientBits = 45;

  Int operator()(Wide multiple) const {
    if (multiple >= limit_ || multiple <= -limit_) overflow();
    return static_cast<Int>(static_cast<std::uint64_t>(multiple >> twos_) * inverse_);
  }

 private:
  Wide limit_;
  int twos_;
  std::uint64_t inverse_;  // Of the odd part, modulo 2^64.
};

}  // namespace kpf
