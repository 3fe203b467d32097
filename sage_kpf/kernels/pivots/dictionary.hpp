// A simplicial cone, the exchange of one of its generators, and the basic solutions of a system.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "arithmetic/exact.hpp"

namespace kpf {

// Some vectors of a lattice in terms of independent ones g_1, ..., g_d: row k holds the
// coefficients of vector k times the index of the g_i in the lattice.
//
// Mostly the vectors are the affine forms x_k, which take whole steps between integer solutions of
// A x = h. Column i is then the ray of the cone  g >= 0  that leaves the facet g_i = 0.
template <typename N>
class Dictionary {
 public:
  Dictionary(const BigRows& rows, const Big& index)
      : size_(static_cast<int>(rows.size())),
        dimension_(static_cast<int>(rows.at(0).size())),
        index_(checked<N>(index)) {
    for (const std::vector<Big>& row : rows) {
      for (int i = 0; i < dimension_; ++i) entries_.push_back(checked<N>(row.at(i)));
    }
  }

  // The rows from `first` on.
  Dictionary(const Dictionary& source, int first)
      : size_(source.size_ - first),
        dimension_(source.dimension_),
        index_(source.index_),
        entries_(source.row(first), source.row(source.size_)) {}

  int size() const { return size_; }
  int dimension() const { return dimension_; }
  const N& index() const { return index_; }
  const N* row(int k) const { return entries_.data() + static_cast<std::size_t>(k) * dimension_; }

  // Becomes `source` with g_i replaced by  sum_j form[j] g_j / index.
  void exchange(const Dictionary& source, int i, const N* form);

 private:
  int size_;
  int dimension_;
  N index_;
  std::vector<N> entries_;
};

// The forms x_k as a dictionary, in which g_i is the one numbered zeros[i]. The first `constraints`
// of them must not be negative. The others are free in sign; if there are any, they are the
// coordinates of the lattice.
struct Inequalities {
  BigRows rows;
  Big index;
  std::vector<int> zeros;
  int constraints;

  // Those with these normals on Z^dimension.
  static Inequalities in_coordinates(BigRows normals, int dimension);
};

// The constraints that are tight at a vertex, in increasing order.
using Cobasis = std::u16string;

// A basic solution: the dictionary whose g_i is the constraint zeros[i].
template <typename N>
class Vertex {
 public:
  explicit Vertex(const Inequalities& system);

  const Dictionary<N>& dictionary() const { return dictionary_; }
  int dimension() const { return dictionary_.dimension(); }
  int constraints() const { return constraints_; }
  const std::vector<int>& zeros() const { return zeros_; }
  Cobasis cobasis() const;

  // Lets zeros[i] grow, until the constraint `blocking` is tight.
  void pivot(int i, int blocking);
  void move_to(const Cobasis& target);

 private:
  Dictionary<N> dictionary_;
  Dictionary<N> spare_;
  std::vector<int> zeros_;
  int constraints_;
};

}  // namespace kpf
