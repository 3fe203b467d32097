// The lattice points of a polytope in lexicographic order, one coordinate after another.
//
// Two linear programs bound each coordinate, given those before it. Only their right-hand sides
// change from one branch to the next, so the dual simplex method goes on from the last optimum, and
// mostly needs no pivot. The only dead ends are intervals that hold no integer.
//
// A shadow is the projection to the first so many coordinates. If the rows include the facets of
// all shadows, no program is needed: the rows that end in a coordinate bound it.
#pragma once

#include <memory>
#include <string>

#include "pivots/dictionary.hpp"

namespace kpf {

// The work is measured in rough seconds.
class Lifting {
 public:
  // A row (b, a) stands for b + a y >= 0. The dimension is at least 1, and the set is bounded.
  Lifting(const std::vector<BigVector>& rows, bool has_shadows);
  ~Lifting();

  // Knuth's estimate of the work for all points, from random branches that take about `seconds`.
  double estimate(double seconds, Control& control);

  // Goes on for so many more seconds, or until it has found `runs` more runs, and returns whether
  // it is done. A run is all coordinates of a point, and the last one of the point that ends it.
  // The runs are written out, unless `runs` is 0: then they are only counted.
  bool advance(double seconds, std::size_t runs, Control& control);

  // The runs that were written since the last call.
  std::string take_runs();
  // The points so far.
  std::string count() const;

  template <typename N>
  class Walk;

 private:
  BigRows rows_;
  bool has_shadows_;
  bool is_wide_ = false;
  std::unique_ptr<Walk<Int>> in_words_;
  std::unique_ptr<Walk<Big>> wide_;
  std::size_t runs_ = 0;  // So far.
  Big count_;
  std::string text_;
};

}  // namespace kpf
