// The hot loops of this kernel. arithmetic/loops.hpp says how they are compiled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "arithmetic/loops.hpp"
#include "schur/workspace.hpp"
#include "signed/signed_layout.hpp"

namespace kpf {

// A state to add to, and the number of the new node's slope in the integrand.
struct ClusterOutput {
  int slope;
  int sign;
  Word* state;
};

// A node is added to the sum of some `states`, which have so many `members` besides the root.
struct ClusterStep {
  int members;
  bool negative;
  const ClusterLayer::States& inputs;
  const Word* states;
  const ClusterOutput* outputs;
  std::size_t output_count;
};

// Some states end. `slope` is the signed sum of the slopes of their nodes.
struct ClusterEnding {
  int members;
  Word slope;
  int sign;
  const ClusterLayer::States& inputs;
  const Word* states;
};

struct SignedLoops : ArithmeticLoops {
  // See signed_loops.inc and coupling_loops.inc for these five.
  void (*node_series)(SignedIntegrand&);
  void (*cluster_step)(const SignedIntegrand&, const ClusterStep&, SchurWorkspace&, Pace&);
  void (*add_moments)(const SignedIntegrand&, const ClusterEnding&, Word* moments, SchurWorkspace&,
                      Pace&);
  void (*join_clusters)(const SignedIntegrand&, const JoinBatch&, Word* results, SchurWorkspace&,
                        Control&);
  std::vector<Word> (*coupling)(const CouplingRecipe&, const Field&, Control&);
};

const SignedLoops& signed_loops(const std::string& instruction_set);

}  // namespace kpf
