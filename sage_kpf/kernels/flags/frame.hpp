// A basis of the lattice whose first k vectors span the k-th flat of a flag.
#pragma once

#include <vector>

#include "flags/flag_search.hpp"

namespace kpf {

class Frame {
 public:
  // The Hermite basis: theta_k has a positive k-th coordinate, which fixes the orientation of the
  // residue, and is itself the k-th basis vector wherever the lattice allows.
  Frame(const Columns& columns, const Flag& flag);

  int rank() const { return rank_; }
  int size() const { return size_; }

  Int coordinate(int column, int k) const { return row(k)[column]; }

  // The linear form that gives the k-th coordinate of any vector.
  const Int* form(int k) const { return row(k) + size_; }

  // The last nonzero coordinate of a column, and its value there.
  int stage(int column) const { return stages_[column]; }
  Int lead(int column) const { return coordinate(column, stage(column)); }

  // Makes the columns sparse by adding basis vectors to their ancestors in the forest `parent`,
  // where a root has parent -1. Flag, orientation and forest stay as they are.
  void sparsify(const std::vector<int>& parent);

 private:
  Int* row(int k) { return &entries_[static_cast<std::size_t>(k) * (size_ + rank_)]; }
  const Int* row(int k) const { return &entries_[static_cast<std::size_t>(k) * (size_ + rank_)]; }

  void subtract(int target, Int multiple, int source);
  void make_pivot(int k, int column);
  bool shorten(int target, int source);

  int rank_;
  int size_;
  std::vector<Int> entries_;  // Row k: the k-th coordinate of every column, then form(k).
  std::vector<int> stages_;
};

}  // namespace kpf
