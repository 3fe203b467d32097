// The special permutations of BDV, Theorem 16, merged into steps between subsets.
//
// A permutation removes the nodes one at a time, innermost residue first. With R the nodes left and
// `last` the node just removed, node j may go next if (j < last) == (excess(R) > 0), and the step
// counts negatively if excess(R) < 0. So all permutations that reach (R, last) can be added up.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "integers.hpp"

namespace kpf {

using Subset = std::uint32_t;
constexpr int kMaxNodes = 30;

// From the sum of some states of one layer, remove each of some nodes in turn. The results are the
// states first_output, first_output + 1, ... of the next layer.
struct SubsetStep {
  Subset left;
  int sign;
  std::vector<std::size_t> inputs;
  std::vector<int> nodes;
  std::size_t first_output;
};

struct SubsetLayer {
  std::vector<SubsetStep> steps;
  std::size_t outputs = 0;
};

// `excess` has an entry for each node but the last, and no subset of them adds up to zero. Only
// steps on the way to a complete permutation are kept. Layer 0 reads the single state number 0.
std::vector<SubsetLayer> subset_steps(const BigVector& excess, Control& control);

double subset_bytes(const std::vector<SubsetLayer>& layers);

}  // namespace kpf
