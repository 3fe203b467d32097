// The step of subset_plan.hpp, on Lanes.

#include "schur/strip_sums.inc"

void sum_strips(Strips strips, const SchurBasis& basis, RowRange rows, int degree,
                const Field& field, Word* state, Pace& pace) {
  const Modulus modulus(field);
  for_each_strip_step(strips, basis, rows, degree, pace, [=](std::size_t to, std::size_t from) {
    store(state[to], modulus.reduce(load(state[to]) + load(state[from])));
  });
}

// Leaves in `added` the inputs' part of one degree, with its strips removed, in the new basis.
void carry_over(const SchurStep& work, int degree, const Field& field, Word* removed, Word* added,
                Pace& pace) {
  const RowRange rows = work.transition.removing;
  const std::size_t level = work.from.below(degree), end = work.from.below(degree + 1);
  const std::size_t first = rows.first == rows.second ? level : 0;
  clear(removed + first, end - first, pace);
  for (const std::size_t input : work.step.inputs)
    add(field, work.before + input + level, removed + level, end - level);
  sum_strips(Strips::kRemove, work.from, rows, degree, field, removed, pace);
  const std::int32_t* numbers = work.numbers;
  paced(first, end, pace, [=](std::size_t i) {
    if (numbers[i] >= 0) store(added[numbers[i]], load(removed[i]));
  });
}

// Also adds the new strips. Returns the highest degree that the outputs take.
int pass_strips(const SchurStep& work, int degree, const Field& field, Word* removed, Word* added,
                Pace& pace) {
  const int largest = std::min(work.transition.pole - 1 + degree, work.to.degree());
  clear(added, work.to.below(largest + 1), pace);
  carry_over(work, degree, field, removed, added, pace);
  for (const RowRange& rows : work.transition.adding)
    sum_strips(Strips::kAdd, work.to, rows, largest, field, added, pace);
  return largest;
}

// The binomial depends on the degree of the input, so that goes through one degree at a time.
void schur_step(const SchurStep& work, int degree, const Field& field, SchurWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const Modulus modulus(field);
  const SchurBasis& to = work.to;
  Word* removed = workspace.removed.reserve(work.from.size());
  Word* added = workspace.added.reserve(to.size());
  const int exponent = work.transition.pole - 1 + degree;
  const int largest = pass_strips(work, degree, field, removed, added, pace);

  for (const SubsetStep::Output& output : work.step.outputs) {
    Word* state = work.after + output.offset;
    std::unique_lock<std::mutex> lock;
    if (work.locks != nullptr)
      lock = std::unique_lock(work.locks[output.offset / to.size() % kStateLocks]);
    for (int boxes = 0; boxes <= largest; ++boxes) {
      const Lanes factor = load(work.series[output.node * work.series_length + exponent - boxes]) *
                           splat(output.sign);
      paced(to.below(boxes), to.below(boxes + 1), pace, [=](std::size_t i) {
        store(state[i], modulus.reduce(load(state[i]) + modulus.multiply(factor, load(added[i]))));
      });
    }
  }
}

// The inputs of at most 16 nodes have under kMaxWeight degrees, so one reduction serves them all.
void whole_step(const SchurStep& work, const Field& field, SchurWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
  const SchurBasis& to = work.to;
  const int top = work.from.degree(), least = work.transition.pole - 1;
  const std::size_t size = to.size();
  Word* removed = workspace.removed.reserve(work.from.size());
  Word* added = workspace.added.reserve((top + 1) * size);
  for (int degree = 0; degree <= top; ++degree)
    pass_strips(work, degree, field, removed, added + degree * size, pace);

  for (const SubsetStep::Output& output : work.step.outputs) {
    Word* state = work.after + output.offset;
    const Word* series = work.series + output.node * work.series_length;
    for (int boxes = 0; boxes <= to.degree(); ++boxes) {
      for (std::size_t i = to.below(boxes); i < to.below(boxes + 1); ++i) {
        Lanes sum = splat(0);
        for (int degree = std::max(boxes - least, 0); degree <= top; ++degree)
          sum = sum + modulus.multiply(load(series[least + degree - boxes]),
                                       load(added[degree * size + i]));
        store(state[i], modulus.reduce(plus_product(load(state[i]), sum, splat(output.sign))));
      }
    }
    pace.spend((top + 1) * size);
  }
}

const SubsetLoops loops = {kArithmetic, schur_step, whole_step};
