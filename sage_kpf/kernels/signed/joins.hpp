// Joining clusters to the nodes at the origin, and pairing the two sides of the torus.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

#include "signed/loops.hpp"
#include "signed/prices.hpp"

namespace kpf {

inline Word constant(double value) {
  Word word;
  std::fill_n(word.lane, kLanes, value);
  return word;
}

// The couplings of signed_layout.hpp, modulo one field at a time.
class Couplings {
 public:
  // Only those for which is_used(inner, members).
  Couplings(const SignedLayout& layout, const Prices& prices,
            const std::function<bool(int, int)>& is_used, Control& control);

  void find(const Field& field, const SignedLoops& loops, std::size_t workers, Control& control);
  const Word* of(int inner, int members) const { return words_[inner * rank_ + members].data(); }

 private:
  int rank_;
  const Prices& prices_;
  std::vector<CouplingRecipe> recipes_;  // The largest first.
  std::vector<std::vector<Word>> words_;
};

// Some workers who share the work on one vector.
class Team {
 public:
  Team(const Prices& prices, const SignedLoops& loops, std::size_t workers, Control& control)
      : prices(prices), loops(loops), control(control), workspaces(workers) {}

  // With one worker, this may be called inside a task of another run.
  void run(std::size_t tasks, double seconds, const Control::Task& task);

  struct Join {
    const Word* form;
    const Word* moments;
    Word* target;
    int sign;
  };
  // Adds joins of one size to their targets, which none of them reads.
  void join(const std::vector<Join>& joins, int inner, int members,
            const SignedIntegrand& integrand, const Couplings& couplings);

  const Prices& prices;
  const SignedLoops& loops;
  Control& control;
  std::vector<SchurWorkspace> workspaces;
};

// The nodes at x = 1 and at x = -1 meet in the Cauchy kernel of their Y and 1 / Y.
void add_pairing(const std::vector<Word>& plus, const std::vector<Word>& minus, bool negated,
                 const Field& field, const SignedLoops& loops, Word& total);

// Divides by the power of 2 in the integrand.
Word halved(const Word& sum, int halvings, const Field& field, const SignedLoops& loops);

}  // namespace kpf
