// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"
#include "schur/workspace.hpp"
#include "subsets/subset_plan.hpp"

namespace kpf {

// A step of a plan, with the arrays that it refers to. It adds to its outputs.
struct SchurStep {
  const SubsetStep& step;
  const Transition& transition;
  const SchurBasis& from;
  const SchurBasis& to;
  const std::int32_t* numbers;  // Of the elements of `from` in `to`.
  const Word* before;
  Word* after;
  const Word* series;
  std::size_t series_length;
  std::mutex* locks;  // kStateLocks of them, if other workers add to the same states.
};

constexpr std::size_t kStateLocks = 61;

struct SubsetLoops : ArithmeticLoops {
  // Takes the part of the inputs that has one degree.
  void (*schur_step)(const SchurStep&, int degree, const Field&, SchurWorkspace&, Control&);
  // Takes all degrees, for a step with many outputs, and no locks.
  void (*whole_step)(const SchurStep&, const Field&, SchurWorkspace&, Pace&);
};

const SubsetLoops& subset_loops(const std::string& instruction_set);

}  // namespace kpf
