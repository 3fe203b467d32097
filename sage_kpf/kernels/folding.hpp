// What the two kernels share that take a sum over a classical Weyl group inside their recursion.
//
// In coordinates, Kostant's sum has the terms K(w a - c) and Steinberg's K(w a + w' b - c). A point
// here is -c, then a, and perhaps b. These are its *rows*. Each node, which is a place of row 0,
// takes an unused entry from each other row when its turn comes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

// A set of places in each row, with 16 bits for a row.
using Places = std::uint64_t;
constexpr int kRowBits = 16;

inline Places place(int row, int i) { return Places{1} << (kRowBits * row + i); }
inline unsigned in_row(Places places, int row) { return places >> kRowBits * row & 0xffff; }
inline int count_places(Places places) { return __builtin_popcountll(places); }
inline int first_place(Places places) { return __builtin_ctzll(places); }

// The parity of the pairs, within the rows from `first` on, in which `later` has the earlier place.
inline int shuffle_parity(Places earlier, Places later, int first, int rows) {
  int pairs = 0;
  for (int row = first; row < rows; ++row) {
    for (unsigned rest = in_row(earlier, row); rest != 0; rest &= rest - 1)
      pairs += count_places(in_row(later, row) & ((rest & -rest) - 1));
  }
  return pairs % 2;
}

class FoldedPoint {
 public:
  FoldedPoint(const BigVector& point, int rows)
      : point_(point), rows_(rows), length_(point.length() / rows), sums_(rows) {
    if (length_ > kRowBits) throw Unsupported("it takes at most 16 coordinates");
    for (int row = 0; row < rows; ++row) {
      sums_[row].resize(std::size_t{1} << length_);
      for (unsigned set = 1; set >> length_ == 0; ++set) {
        sums_[row][set] =
            sums_[row][set & (set - 1)] + point.leading(row * length_ + first_place(set));
      }
    }
  }

  int rows() const { return rows_; }
  int length() const { return length_; }

  // The first `count` places of a row, and all places.
  Places first(int row, int count) const { return place(row, count) - place(row, 0); }
  Places all() const {
    Places places = 0;
    for (int row = 0; row < rows_; ++row) places |= first(row, length_);
    return places;
  }

  // The first place in each row. None may be empty.
  Places heads(Places places) const {
    Places found = 0;
    for (int row = 0; row < rows_; ++row) found |= place(row, first_place(in_row(places, row)));
    return found;
  }

  // Whether the sum of some entries is at least that of some others.
  bool reaches(Places some, Places others) const {
    Wide sum = 0;
    for (int row = 0; row < rows_; ++row)
      sum += sums_[row][in_row(some, row)] - sums_[row][in_row(others, row)];
    // Each entry has lost less than 1.
    if (point_.is_short() || sum > 3 * kRowBits || sum < -3 * kRowBits) return sum >= 0;
    return point_.sign_of_terms([&](const auto& term) {
      for (Places rest = some | others; rest != 0; rest &= rest - 1) {
        const int at = first_place(rest);
        term(at / kRowBits * length_ + at % kRowBits, (some >> at & 1) != 0 ? 1 : -1);
      }
    }) >= 0;
  }

 private:
  BigVector point_;
  int rows_, length_;
  std::vector<std::vector<Wide>> sums_;
};

// A table of zeros that costs memory only where it is touched.
template <typename Entry>
class LazyTable {
 public:
  LazyTable() = default;
  explicit LazyTable(double size) {
    if (size > 0x1p27) throw Unsupported("the Weyl group is too large to fold");
    bytes_ = size * sizeof(Entry);
    entries_.reset(static_cast<Entry*>(std::calloc(static_cast<std::size_t>(size), sizeof(Entry))));
    if (!entries_) throw std::bad_alloc();
  }

  Entry& operator[](std::size_t i) const { return entries_[i]; }
  double bytes() const { return bytes_; }
  // To touch all of its pages.
  double seconds() const { return 5e-10 * bytes_; }

 private:
  struct Free {
    void operator()(Entry* entries) const { std::free(entries); }
  };
  std::unique_ptr<Entry[], Free> entries_;
  double bytes_ = 0;
};

inline double subsets_of(int size, int chosen) {
  double count = 1;
  for (int i = 0; i < chosen; ++i) count = count * (size - i) / (i + 1);
  return count;
}

}  // namespace kpf
