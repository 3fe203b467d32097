// The hot loops, compiled once for each instruction set and chosen at run time.
//
// lanes_avx512.cpp, lanes_avx2.cpp and lanes_portable.cpp each define one type, Lanes, and then
// include lane_kernels.inc. Every other header they need is included here, before they switch the
// target, so that no shared inline function is compiled for a processor that may be absent.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "dictionary.hpp"
#include "field.hpp"
#include "flag_program.hpp"
#include "monomials.hpp"
#include "signed_layout.hpp"
#include "subset_plan.hpp"

namespace kpf {

// One monomial of a division, as one row sees it.
struct RowSource {
  const Word* coefficient;
  std::ptrdiff_t zero;  // Entry j reads zero + j in the array.
  int top;              // The largest j that does.
};

struct FlagWorkspace {
  Buffer stages[2];  // The last stage is in stages[0].
  Buffer partial;
  std::vector<Word> series;
  std::vector<Word> coefficients;
  std::vector<std::int32_t> rows;
  std::vector<RowSource> sources;
};

// For k < order, add sign * root^(phase * k) times a polynomial to the one at words + k * stride.
struct WaveUpdate {
  Word* words;
  std::size_t stride;
  std::size_t monomials;
  Int order;
  Int phase;
  int sign;
};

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

struct SchurWorkspace {
  Buffer removed;
  Buffer added;
};

// A cone in Brion's sum, and the generic form c.
struct ConeTerm {
  const Dictionary& cone;
  const int* support;  // The coordinates that c involves, ...
  const Word* form;    // ... and its coefficients there.
  const Word* bernoulli;
  Int vertex_index;
  int sign;
  std::size_t vectors;
  Word* scratch;  // 4 * dimension + 2 words.
};

struct alignas(64) BitBlock {
  std::uint64_t word[8];
};

struct LaneKernels {
  // sum += values, entry by entry.
  void (*add)(const Field&, const Word* values, Word* sum, std::size_t size);

  // sum += factor * values.
  void (*add_multiple)(const Field&, const Word& factor, const Word* values, Word* sum,
                       std::size_t size);

  // The coefficients of (1 + z)^(a + shift), or for volumes of exp(a z), up to z^degree.
  void (*series)(const Field&, Quantity, const Word& a, Int shift, int degree, Word* coefficients);

  // Leaves the principal part of a flag's term in the workspace.
  void (*solve_flag)(const FlagProgram&, const Field&, FlagWorkspace&, Control&);

  // Adds the solved term's value at h to `sum`, given that g(h) = root^phase.
  void (*add_flag_value)(const FlagProgram&, const Field&, const Word* h, Int phase, FlagWorkspace&,
                         Word& sum, Control&);

  // The solved term without g(h), at h = sum_i y_i directions_i, as a polynomial in the y_i.
  const Word* (*expand_flag)(const FlagProgram&, const Field&, const Word* directions,
                             const Monomials&, FlagWorkspace&, Control&);

  void (*add_to_wave)(const WaveUpdate&, const Field&, const Word* polynomial, Control&);

  // Takes the part of the inputs that has one degree.
  void (*schur_step)(const SchurStep&, int degree, const Field&, SchurWorkspace&, Control&);

  // See signed_loops.inc and coupling_loops.inc for these five.
  void (*node_series)(SignedIntegrand&);
  void (*cluster_step)(const SignedIntegrand&, int members, const ClusterLayer::Step&,
                       const Word* before, Word* after, SchurWorkspace&, Control&);
  void (*cluster_moments)(const SignedIntegrand&, const ClusterLayer::Cluster&, const Word* states,
                          Word* moments, SchurWorkspace&, Control&);
  void (*join_clusters)(const SignedIntegrand&, const JoinBatch&, Word* results, SchurWorkspace&,
                        Control&);
  std::vector<Word> (*coupling)(const CouplingRecipe&, const Field&, Control&);

  // Writes the union of some sets of bits, each of which fills so many blocks.
  void (*unite)(const BitBlock* const* sets, std::size_t count, std::size_t blocks, BitBlock* sum);

  // See cone_loops.inc for these three.
  void (*bernoulli)(const Field&, int degree, Word* numbers);
  void (*vertex_heights)(const ConeTerm&, const int* zeros, const Word* solutions, Word* heights,
                         const Field&);
  void (*add_cone)(const ConeTerm&, const Int* shifts, const Word* heights, Word* numerators,
                   Word& denominator, const Field&);
};

namespace avx512 {
extern const LaneKernels kernels;
}
namespace avx2 {
extern const LaneKernels kernels;
}
namespace portable {
extern const LaneKernels kernels;
}

// The instruction sets that this processor runs, fastest first.
std::vector<std::string> instruction_sets();

const LaneKernels* lane_kernels(const std::string& instruction_set);

}  // namespace kpf
