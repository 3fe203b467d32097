// A count of paths through layers of states, for a sparse system or for margins.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

constexpr std::size_t kMostWords = 16;  // Of a state.

class Sweep {
 public:
  virtual ~Sweep() = default;

  // Goes on, or throws OutOfSteps before the step that would pass so many more rough seconds.
  virtual void finish(double seconds, Control& control) = 0;
  // The rough seconds so far, and those of the remaining steps if no layer were larger or smaller.
  virtual double spent() const = 0;
  virtual double ahead() const = 0;
  // The number of steps that are done, and that of the states after them.
  virtual std::size_t steps() const = 0;
  virtual std::size_t states() const = 0;

  // The rest is for a finished sweep. The count is in little-endian bytes.
  virtual std::string count() const = 0;

  // These need kept layers and a solution, and write `length` entries for each. Only the solutions
  // of a system can be listed.
  virtual std::size_t length() const = 0;
  virtual void draw(const std::vector<std::uint32_t>& seed, std::size_t number, Int* solutions,
                    Control& control) const = 0;
  virtual void list(Int* solutions, Control& control) const = 0;
};

// A field is its first bit and its number of bits. Each step is one row with:
// - the place of its variable x in a solution, which starts as the `origin`;
// - the bound on x, below 2^30;
// - the number of fields that end here, and those fields;
// - for each check: a source field, a target field, a scale, a constant, a positive slope, a width.
// The caller keeps the value of each check below 2^62, and all fields end.
std::unique_ptr<Sweep> system_sweep(const Rows& steps, const std::vector<Int>& origin,
                                    std::size_t words, bool keeps_layers);

// Positive sums, below 2^40, and at least one. A table's have one total, and its rows are falling.
struct Margins {
  std::vector<Int> rows, columns;
  Int bound;      // On an entry, or 0 for none.
  bool is_graph;  // Then the columns are the degrees, and there are no rows.
  Int loops;      // The most at a vertex.
};

std::unique_ptr<Sweep> margin_sweep(const Margins& margins, bool keeps_layers, Control& control);

}  // namespace kpf
