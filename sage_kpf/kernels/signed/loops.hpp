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

struct SignedLoops : ArithmeticLoops {
  // See signed_loops.inc and coupling_loops.inc for these five.
  void (*node_series)(SignedIntegrand&);
  void (*cluster_step)(const SignedIntegrand&, int members, const ClusterLayer::Step&,
                       const Word* before, Word* after, SchurWorkspace&, Control&);
  void (*cluster_moments)(const SignedIntegrand&, const ClusterLayer::Cluster&, const Word* states,
                          Word* moments, SchurWorkspace&, Control&);
  void (*join_clusters)(const SignedIntegrand&, const JoinBatch&, Word* results, SchurWorkspace&,
                        Control&);
  std::vector<Word> (*coupling)(const CouplingRecipe&, const Field&, Control&);
};

const SignedLoops& signed_loops(const std::string& instruction_set);

}  // namespace kpf
