// The Schur polynomials in which the subset kernel holds its states for a complete graph.
//
// After k of the r nodes are removed, the partial residue is prod z_i^-(k+1) times a symmetric
// polynomial in the 1 / z_i that are left. It involves only the s_lambda with
// |lambda| <= k (k - 1) / 2 and at most min(k - 1, r - k) rows.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "control.hpp"

namespace kpf {

// Two partitions of one slab that differ by one box, as positions in the slab.
struct Cover {
  std::uint32_t smaller;
  std::uint32_t larger;
};

// The partitions with one first part. The rest of a partition is its tail. Tails are in order of
// size, and lexicographic within a size, so that those of a smaller first part come first.
struct Slab {
  std::size_t offset;               // In the state.
  std::vector<std::size_t> starts;  // The position of the first tail of each size, then the end.
  // For each row of the tail, the covers with their box in it, by rising size, and how many of them
  // stay within each size.
  std::vector<std::vector<Cover>> covers;
  std::vector<std::vector<std::size_t>> covers_within;

  std::size_t tails(int size) const { return starts[size + 1] - starts[size]; }
};

// The partitions with bounded size and number of rows. A step works on one slab at a time, which
// fits in the processor's cache when the whole state does not.
class SchurLayer {
 public:
  SchurLayer(int nodes, int removed, Control& control);

  int removed() const { return removed_; }
  int degree() const { return degree_; }
  std::size_t size() const { return size_; }
  std::size_t widest_slab() const { return widest_slab_; }
  const Slab& slab(int first_part) const { return slabs_[first_part]; }

  // In an array with room for the tails of all slabs at once, where those of a size start.
  std::size_t tail_start(int size) const { return tail_starts_[size]; }

  // For each partition, its position in its slab of `other`, or -1 if it is not there.
  std::vector<std::int32_t> positions_in(const SchurLayer& other, Control& control) const;

 private:
  // How many partitions of `size` have at most `rows` parts, none above `largest`.
  std::uint32_t& count(int rows, int size, int largest) {
    return counts_[cell(rows, size, largest)];
  }
  std::size_t cell(int rows, int size, int largest) const {
    return (static_cast<std::size_t>(rows) * (degree_ + 1) + size) * (degree_ + 1) + largest;
  }
  std::uint32_t position(const std::vector<int>& parts, int tail_size) const;
  template <typename Visit>
  void for_each_tail(int first_part, int size, Control& control, const Visit& visit) const;
  void find_covers(int first_part, Control& control);

  int removed_;
  int rows_;
  int degree_;
  std::size_t size_ = 0;
  std::size_t widest_slab_ = 0;
  std::vector<std::uint32_t> counts_;
  std::vector<Slab> slabs_;
  std::vector<std::size_t> tail_starts_;
};

// What a layer would hold, found without building it.
struct LayerSize {
  double partitions;
  double bytes;
  int rows;
  int degree;
};
LayerSize layer_size(int nodes, int removed);

}  // namespace kpf
