// The facets and rays of one chamber, and the way to its neighbours. chambers.py explains the
// method.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "chambers/double_description.hpp"
#include "chambers/pyramids.hpp"

namespace kpf {

struct Cell {
  std::vector<int> facets;  // Their sides.
  std::vector<Vector> rays;
  Bits open_sides;  // For each ray, the set of the sides that hold it strictly.
};

// Each thread needs its own.
class alignas(kApart) Surveyor {
 public:
  // Chambers are cut down to where the forms `domain` are nonnegative. The facets that this adds
  // are left out.
  Surveyor(const Pyramids& pyramids, const Rows& domain);

  // The tope of a point on no wall.
  void tope_of(const BigVector& point, Bits& tope) const;

  // The tope of a point moved a little along each axis in turn.
  void tope_near(const Vector& point, Bits& tope);

  void key_of(const Bits& tope, std::uint64_t* key) { pyramids_.key(tope.data(), key, scratch_); }

  // `hints` are sides that are likely to be facets. Those that are come first, in their order, and
  // the other facets follow by their numbers. With `in_turn` the cone is also cut in that order,
  // which is slower, and fixes the order of the rays.
  void describe(const std::uint64_t* key, const std::vector<int>& hints, Cell& cell,
                bool in_turn = false);

  // Fills `open_sides` from the rays.
  void place_rays(Cell& cell);

  // A tope just beyond a facet. The chambers form a fan, so any of them lies in the one neighbour.
  void cross(const Cell& cell, int facet, Bits& tope) const;

 private:
  const std::uint64_t* open_sides(const Vector& ray);
  void find_values(const Vector& ray);
  int violated_side(const std::uint64_t* key);
  void cut(int side);

  const Pyramids& pyramids_;
  std::size_t words_;
  std::vector<Vector> domain_;
  Pyramids::Scratch scratch_;
  // Where all products fit 16 bits: the normals by coordinate, which the compiler can vectorize.
  std::vector<std::int16_t> small_normals_;
  Int largest_small_ray_ = INT16_MAX;
  std::vector<std::int16_t> values_;  // With the signs of a ray's values on the walls.
  Cone cone_;
  std::vector<int> cuts_;  // Their sides; -1 for the domain.
  // Nearby chambers share most rays, so the latest are kept with their open sides, by their hash.
  std::size_t slots_;
  std::vector<Int> known_rays_;
  Bits known_sides_;
};

// The opposites of a set of sides, in one word of it.
inline std::uint64_t opposites(std::uint64_t sides) {
  constexpr std::uint64_t kEven = 0x5555555555555555;
  return (sides & kEven) << 1 | (sides >> 1 & kEven);
}

template <typename Entry>
std::size_t hash_words(const Entry* words, std::size_t count) {
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < count; ++i) {
    hash = (hash + static_cast<std::uint64_t>(words[i])) * 0x9e3779b97f4a7c15u;
    hash ^= hash >> 29;
  }
  return static_cast<std::size_t>(hash);
}

}  // namespace kpf
