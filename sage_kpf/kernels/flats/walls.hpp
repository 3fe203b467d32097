// The columns of a matrix, and the hyperplanes that they span.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"
#include "arithmetic/masks.hpp"
#include "control.hpp"

namespace kpf {

constexpr int kMaxRank = 16;
constexpr int kMaxColumns = 128;

// A vector or a linear form; the entries past the rank are zero.
using Vector = std::array<Int, kMaxRank>;

// Vectors that generate the lattice Z^rank and lie in an open half-space.
struct Columns {
  explicit Columns(const Rows& columns);

  int size() const { return static_cast<int>(vectors.size()); }
  Mask all() const { return ~Mask{0} >> (kMaxColumns - size()); }

  int rank;
  std::vector<Vector> vectors;
};

struct Wall {
  Vector normal;
  Mask positive = 0;
  Mask negative = 0;
  std::vector<Int> values;  // Of the normal on each column.

  Mask outside() const { return positive | negative; }
};

inline double wall_bytes(const Columns& columns) {
  return 2.0 * sizeof(Wall) + sizeof(Int) * columns.size();
}

// `known` lists the columns of every wall, or is empty if they have to be searched for.
std::vector<Wall> find_walls(const Columns& columns, const Rows& known, Control& control);

inline Int dot(const Vector& a, const Vector& b, int rank) {
  Int sum = 0;
  for (int i = 0; i < rank; ++i) {
    Int product;
    if (__builtin_mul_overflow(a[i], b[i], &product) || __builtin_add_overflow(sum, product, &sum))
      overflow();
  }
  return narrow(sum);
}

// Divides the entries by their greatest common divisor, and returns it.
Int make_primitive(Vector& vector);

}  // namespace kpf
