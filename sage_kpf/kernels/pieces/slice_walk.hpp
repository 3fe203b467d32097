// The chambers of a moving polytope. polyhedra/slice_chambers.py takes the same steps.
#pragma once

#include <vector>

#include "arithmetic/big.hpp"

namespace kpf {

// The polytope  normals * y + constants * (1, x) >= 0,  where the forms `context` in (1, x) are not
// negative.
struct Slice {
  BigRows normals;
  BigRows constants;
  BigRows context;
  std::vector<int> axes;  // They span a complement of the lines that all chambers share.
  Big bound;              // On the entries of all walls.
};

// Each chamber but the first has an earlier neighbour.
struct SliceLists {
  Rows cobases;
  BigRows normals;
  BigRows rays;
  // For each chamber: the numbers of its cobases, inward normals and rays, and for each of those
  // normals the chamber beyond, or -1.
  Rows vertices_of, facets_of, rays_of, neighbours_of;
};

// `first` is an inner point of a chamber. The caller will need so many more bytes for each.
SliceLists walk_slice(const Slice& slice, const std::vector<Big>& first, double bytes_per_chamber,
                      Control& control);

}  // namespace kpf
