// The extreme rays and facets of a cone given by inequalities: the double description method.
#pragma once

#include <cstddef>
#include <vector>

#include "arithmetic/exact.hpp"
#include "flats/walls.hpp"

namespace kpf {

// A vector or a linear form, with entries of a type N as in exact.hpp.
template <typename N>
using VectorOf = std::conditional_t<kIsWord<N>, Vector, std::vector<Big>>;

template <typename N>
VectorOf<N> zero_vector(std::size_t rank) {
  if constexpr (kIsWord<N>) {
    if (rank > kMaxRank) overflow();
    return Vector{};
  } else {
    return std::vector<Big>(rank);
  }
}

Big dot(const std::vector<Big>& a, const std::vector<Big>& b, int rank);
Big make_primitive(std::vector<Big>& vector);

template <typename N>
class ConeOf {
 public:
  using Direction = VectorOf<N>;
  struct Ray {
    Direction direction;  // Up to the lines.
    Mask tight;           // The cuts that vanish on it.
  };

  // Starts again from the whole space, or from the span of some axes.
  void reset(int rank);
  void reset(int rank, const std::vector<int>& axes);

  // Intersects with side * normal >= 0, which must leave an interior. Returns false, and forgets
  // the inequality, if it cuts nothing off. The others are the cuts, numbered from 0.
  bool cut(const Direction& normal, int side);

  // Whether there is room for no further cut. Forgetting those that are no facets may make some.
  // It numbers the others anew, in the same order.
  bool is_full() const { return cuts_ == kMaxColumns - 1; }
  void keep_only_facets();

  int rank() const { return rank_; }
  bool has_lines() const { return !lines_.empty(); }
  bool cuts_a_line(const Direction& normal) const;
  const std::vector<Ray>& rays() const { return rays_; }
  bool is_facet(int cut) const;

 private:
  bool cut_line(const Direction& normal, int side);
  bool adjacent(std::size_t a, std::size_t b) const;
  N value(const Direction& normal, int side, const Direction& vector) const;
  Mask next_cut();

  int rank_ = 0;
  int dimension_ = 0;
  int cuts_ = 0;
  std::vector<Direction> lines_;
  std::vector<Ray> rays_;
  std::vector<Ray> kept_;
  std::vector<N> heights_;
};

using Cone = ConeOf<Int>;

}  // namespace kpf
