// The extreme rays and facets of a cone given by inequalities: the double description method.
#pragma once

#include <cstddef>
#include <vector>

#include "flats/walls.hpp"

namespace kpf {

class Cone {
 public:
  struct Ray {
    Vector direction;
    Mask tight;  // The cuts that vanish on it.
  };

  // Starts again from the whole space.
  void reset(int rank);

  // Intersects with side * normal >= 0, which must leave an interior. Returns false, and forgets
  // the inequality, if it cuts nothing off. The others are the cuts, numbered from 0.
  bool cut(const Vector& normal, int side);

  bool has_lines() const { return !lines_.empty(); }
  bool cuts_a_line(const Vector& normal) const;

  // These two need a cone without lines.
  const std::vector<Ray>& rays() const { return rays_; }
  bool is_facet(int cut) const;

 private:
  bool cut_line(const Vector& normal, int side);
  bool adjacent(std::size_t a, std::size_t b) const;
  Int value(const Vector& normal, int side, const Vector& vector) const;
  Vector meet(const Vector& above, Int height, const Vector& other, Int other_height) const;
  Mask next_cut();

  int rank_ = 0;
  int cuts_ = 0;
  std::vector<Vector> lines_;
  std::vector<Ray> rays_;
  std::vector<Ray> kept_;
  std::vector<Int> heights_;
};

}  // namespace kpf
