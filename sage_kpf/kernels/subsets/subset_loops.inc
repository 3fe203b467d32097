// The step of subset_plan.hpp, on Lanes.
//
// A sum over horizontal strips is a running sum along each row in turn: downwards to remove them,
// which keeps each row within the one above, and upwards to add them.

void remove_strips(const SchurBasis& basis, RowRange rows, int degree, const Field& field,
                   Word* state, Pace& pace) {
  const Modulus modulus(field);
  for (int row = rows.first; row < rows.second; ++row) {
    const std::size_t count = basis.covers_within(row, degree);
    const Cover* covers = basis.covers(row);
    paced(0, count, pace, [=](std::size_t i) {
      const Cover cover = covers[count - 1 - i];
      store(state[cover.smaller],
            modulus.reduce(load(state[cover.smaller]) + load(state[cover.larger])));
    });
  }
}

void add_strips(const SchurBasis& basis, RowRange rows, int degree, const Field& field, Word* state,
                Pace& pace) {
  const Modulus modulus(field);
  for (int row = rows.second; row-- > rows.first;) {
    const Cover* covers = basis.covers(row);
    const std::size_t count = basis.covers_within(row, degree);
    paced(0, count, pace, [=](std::size_t i) {
      const Cover cover = covers[i];
      store(state[cover.larger],
            modulus.reduce(load(state[cover.larger]) + load(state[cover.smaller])));
    });
  }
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
  remove_strips(work.from, rows, degree, field, removed, pace);
  const std::int32_t* numbers = work.numbers;
  paced(first, end, pace, [=](std::size_t i) {
    if (numbers[i] >= 0) store(added[numbers[i]], load(removed[i]));
  });
}

// The binomial depends on the degree of the input, so that goes through one degree at a time.
void schur_step(const SchurStep& work, int degree, const Field& field, SchurWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const Modulus modulus(field);
  const SchurBasis& to = work.to;
  Word* removed = workspace.removed.reserve(work.from.size());
  Word* added = workspace.added.reserve(to.size());
  const int exponent = work.transition.pole - 1 + degree, largest = std::min(exponent, to.degree());
  clear(added, to.below(largest + 1), pace);
  carry_over(work, degree, field, removed, added, pace);
  for (const RowRange& rows : work.transition.adding)
    add_strips(to, rows, largest, field, added, pace);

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

const SubsetLoops loops = {kArithmetic, schur_step};
