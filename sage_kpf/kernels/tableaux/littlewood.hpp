// The rule of Littlewood and Richardson, with all partial tableaux merged that have one future.
//
// The letters are added in turn, each as a horizontal strip from the top row down. A letter may be
// as frequent in the first r + 1 rows as the one before it is in the first r. So a state is a shape
// and, for each row, that limit: below the current row for this letter, and above it for the next.
#pragma once

#include <cstddef>

#include "characters/product.hpp"
#include "characters/roots.hpp"

namespace kpf {

class LittlewoodRichardson {
 public:
  // Adds the `content` to a shape, within the rows of `inner`. If `outer` is not empty, it is the
  // one shape that is wanted. No result has more than so many `bits`.
  LittlewoodRichardson(const Labels& inner, const Labels& content, const Labels& outer,
                       double bits);

  // Each key starts with a shape. Throws OutOfSteps after some more `seconds`, and can then be
  // called again. The caller will need `bytes_each` for a result.
  Decomposition run(double seconds, double bytes_each, Control& control);

 private:
  // The fewest and the most letters that the current row of a state can take.
  std::pair<Label, Label> choices(const Label* state) const;
  void add_letters(std::size_t number, Label count, Labels& next);
  Label later(std::size_t letters) const;
  Decomposition no_states() const;

  int rows_;
  Labels content_, outer_;
  std::size_t limbs_;
  int letter_ = 0, row_ = 0;
  std::size_t expanded_ = 0;
  // A state has the shape, the limits, the letters placed so far, and the old length of the row
  // above.
  Decomposition states_, next_;
};

}  // namespace kpf
