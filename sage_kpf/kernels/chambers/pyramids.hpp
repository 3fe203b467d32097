// The pyramids, each spanned by the columns of a wall and one more. A chamber needs a side of a
// wall if it lies in a pyramid over that wall on that side, and it is the intersection of the sides
// that it needs. Those are its key.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "chambers/loops.hpp"
#include "flats/flats.hpp"

namespace kpf {

using Bits = std::vector<std::uint64_t>;

inline bool has(const std::uint64_t* bits, std::size_t i) {
  return (bits[i / 64] >> i % 64 & 1) != 0;
}
inline void set(std::uint64_t* bits, std::size_t i) { bits[i / 64] |= std::uint64_t{1} << i % 64; }

// A side is a half-space of a wall: 2 * wall for normal >= 0, and 2 * wall + 1 for normal <= 0.
inline int side_number(std::size_t wall, int sign) {
  return static_cast<int>(2 * wall) + (sign < 0);
}

// Once built it is only read, so threads may share it.
class Pyramids {
 public:
  Pyramids(Flats& flats, const BitLoops& loops, Control& control);

  int rank() const { return rank_; }
  std::size_t walls() const { return normals_.size(); }
  const Vector& normal(std::size_t wall) const { return normals_[wall]; }
  bool bounds_the_cone(std::size_t wall) const { return outer_[wall]; }
  double bytes() const { return sizeof(BitBlock) * static_cast<double>(excluded_.size()); }

  // Of a set of sides.
  std::size_t words() const { return (2 * walls() + 63) / 64; }

  struct Scratch {
    std::vector<const BitBlock*> sets;
    std::vector<BitBlock> outside;
  };
  // From a tope, which is one side of every wall, to the key of its chamber.
  void key(const std::uint64_t* tope, std::uint64_t* key, Scratch& scratch) const;

 private:
  static constexpr std::size_t kGroup = 4;  // Walls whose sides are looked up together.

  void exclude(int side, std::size_t pyramid);

  int rank_;
  const BitLoops& loops_;
  std::vector<Vector> normals_;
  std::vector<bool> outer_;
  std::size_t blocks_;  // Of a set of pyramids.
  // For each group of walls and each choice of their sides, the pyramids that lie beyond a side.
  std::vector<BitBlock> excluded_;
  std::vector<int>
      bases_;      // The side over which each pyramid stands; those of a side are adjacent.
  Bits run_ends_;  // The last pyramid of each side, and of each word.
};

}  // namespace kpf
