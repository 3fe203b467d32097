// The flats of a matrix that a search has met, with their hyperplanes and the facets of their
// cones.
#pragma once

#include <cstddef>
#include <unordered_map>
#include <vector>

#include "flats/walls.hpp"

namespace kpf {

struct Flat;

// A hyperplane of a flat, cut out by a wall of the whole matrix.
struct Hyperplane {
  const Wall* wall;
  Flat* flat;
};

// The inequality side * wall >= 0.
struct Facet {
  const Wall* wall;
  int side;
};

// The columns of some submatrix that lie in a subspace which they span.
struct Flat {
  Mask columns = 0;
  int rank = 0;
  std::vector<Facet> facets;            // Empty until Flats::facets fills it.
  std::vector<Hyperplane> hyperplanes;  // Empty until Flats::expand fills it.
};

class Flats {
 public:
  // `known_walls` is as for find_walls.
  Flats(const Rows& columns, const Rows& known_walls, Control& control);

  const Columns& columns() const { return columns_; }
  Rows normals() const;  // Of the walls.
  const std::vector<Wall>& walls() const { return walls_; }
  double bytes() const { return bytes_; }

  // The flat of all columns, expanded.
  Flat& top() { return *top_; }

  // The flat of some columns that span the whole space.
  Flat& spanning(Mask columns) { return intern(columns, columns_.rank); }

  // In both, `parent` is an expanded flat that contains `flat`.
  void expand(Flat& flat, const Flat& parent, Control& control);
  const std::vector<Facet>& facets(Flat& flat, const Flat& parent);

 private:
  Flat& intern(Mask columns, int rank);

  Columns columns_;
  std::vector<Wall> walls_;
  std::unordered_map<Mask, Flat, MaskHash> flats_;
  Flat* top_;
  double bytes_;
};

}  // namespace kpf
