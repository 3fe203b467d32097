#include "subsets/folded_sum.hpp"

#include <algorithm>
#include <cmath>

namespace kpf {
namespace {

// Takes one vector after another through a plan.
class FoldedPass {
 public:
  FoldedPass(const FoldedPlan& plan, const SubsetLoops& loops, Control& control)
      : plan_(plan), loops_(loops), control_(control) {
    const Catalog& catalog = plan.catalog();
    for (const SchurShape& shape : catalog.shapes()) bases_.emplace_back(shape, control);
    for (const Transition& each : catalog.transitions())
      numbers_.push_back(bases_[each.from].numbers_in(bases_[each.to], each.rows, control));
    workers_.resize(control.workers(HUGE_VAL, plan.seconds(), 0, 0));
  }

  int dimension() const { return (plan_.point().length() - 1) * (plan_.point().length() - 2) / 2; }

  Word value(const BigVector& vector, const Field& field) {
    find_series(vector, field);
    const FoldedPlan::Layer& bases = plan_.layers()[0];
    Word* signs = states_[0].reserve(bases.states);
    for (const FoldedPlan::Group& group : bases.groups) {
      if (group.cuts != 0)
        std::fill_n(signs[group.first_state].lane, kLanes, plan_.base_sign(group));
    }
    const std::size_t last = plan_.layers().size() - 1;
    for (std::size_t layer = 1; layer <= last; ++layer) pass_layer(layer, field);
    return plan_.layers()[last].states == 0 ? Word{} : *states_[last % 2].data();
  }

 private:
  struct alignas(kApart) Worker {
    SchurWorkspace workspace;
    SubsetStep step;
  };

  // The factor of each node, for each choice of its entries.
  void find_series(const BigVector& vector, const Field& field) {
    const int length = plan_.point().length();
    std::vector<Word> excesses{Word{}};
    for (int row = 0; row < plan_.point().rows(); ++row) {
      std::vector<Word> longer(excesses.size() * length);
      for (int i = 0; i < length; ++i) {
        const Word entry = field.entry(vector, row * length + i);
        for (std::size_t j = 0; j < excesses.size(); ++j)
          loops_.add(field, &entry, &(longer[j * length + i] = excesses[j]), 1);
      }
      excesses = std::move(longer);
    }
    const std::size_t for_a_node = excesses.size() / length;
    series_.resize(excesses.size() * (dimension() + 1));
    for (std::size_t letter = 0; letter < excesses.size(); ++letter) {
      const auto out_degree = static_cast<Int>(length - 1 - letter / for_a_node);
      loops_.series(field, Quantity::kCount, excesses[letter], out_degree - 1, dimension(),
                    &series_[letter * (dimension() + 1)]);
    }
  }

  // A task fills the states of one set of nodes, which no other task touches.
  void pass_layer(std::size_t number, const Field& field) {
    const FoldedPlan::Layer& layer = plan_.layers()[number];
    const Transition& transition = plan_.catalog().transitions()[layer.transition];
    const SchurBasis &from = bases_[transition.from], &to = bases_[transition.to];
    Word* after = states_[number % 2].reserve(layer.states * to.size());
    const auto first_word = [&](std::size_t group) {
      return to.size() *
             (group < layer.groups.size() ? layer.groups[group].first_state : layer.states);
    };
    const auto fill = [&](std::size_t set, std::size_t worker) {
      SubsetStep& step = workers_[worker].step;
      const SchurStep work{step,
                           transition,
                           from,
                           to,
                           numbers_[layer.transition].data(),
                           states_[1 - number % 2].data(),
                           after,
                           series_.data(),
                           static_cast<std::size_t>(dimension() + 1),
                           nullptr};
      std::fill(after + first_word(layer.starts[set]), after + first_word(layer.starts[set + 1]),
                Word{});
      Pace pace(control_);
      plan_.for_each_source(number, layer.node_sets[set],
                            [&](const FoldedPlan::Group& source, int node, int position) {
                              list_step(number, source, node, position, step);
                              if (!step.outputs.empty())
                                loops_.whole_step(work, field, workers_[worker].workspace, pace);
                            });
      control_.advance(layer.seconds / static_cast<double>(layer.node_sets.size()));
    };
    const std::size_t workers = control_.workers(HUGE_VAL, layer.seconds, 0, 0);
    control_.run(layer.node_sets.size(), std::min(workers, workers_.size()), fill);
  }

  void list_step(std::size_t number, const FoldedPlan::Group& source, int node, int position,
                 SubsetStep& step) const {
    const FoldedPlan::Layer& layer = plan_.layers()[number];
    const std::size_t from = bases_[plan_.layers()[number - 1].shape].size(),
                      to = bases_[layer.shape].size();
    step.inputs.clear();
    step.outputs.clear();
    for (unsigned cuts = source.cuts_for(position); cuts != 0; cuts &= cuts - 1)
      step.inputs.push_back(source.state(first_place(cuts)) * from);
    plan_.for_each_choice(
        number, source, node, position, [&](Places, std::uint32_t slot, int letter, int sign) {
          if (slot == FoldedPlan::kClosed) return;
          const FoldedPlan::Group& target = layer.groups[slot - FoldedPlan::kFirstGroup];
          if ((target.cuts >> position & 1) != 0)
            step.outputs.push_back({letter, sign, target.state(position) * to});
        });
  }

  const FoldedPlan& plan_;
  const SubsetLoops& loops_;
  Control& control_;
  std::vector<SchurBasis> bases_;
  std::vector<std::vector<std::int32_t>> numbers_;
  std::vector<Worker> workers_;
  std::vector<Word> series_;
  Buffer states_[2];  // After an even and an odd number of removals.
};

}  // namespace

Rows folded_subset_sum(const FoldedPlan& plan, const std::vector<BigVector>& vectors,
                       const std::vector<Int>& primes, const SubsetLoops& loops, Control& control) {
  FoldedPass pass(plan, loops, control);
  control.expect(plan.seconds() * static_cast<double>(vectors.size() * primes.size() / kLanes));
  Rows residues(vectors.size());
  for (const Field& field :
       make_fields(primes, std::vector<Int>(primes.size(), 1), pass.dimension(), control)) {
    for (std::size_t i = 0; i < vectors.size(); ++i)
      field.append(pass.value(vectors[i], field), residues[i]);
  }
  return residues;
}

}  // namespace kpf
