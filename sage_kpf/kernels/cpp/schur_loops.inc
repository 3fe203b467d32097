// The step of schur_sum.hpp, on Lanes.

// Loops over whole states go in pieces of this size, with a look at the interrupt between them.
constexpr std::size_t kPiece = 1 << 14;

void clear(Word* words, std::size_t size, Pace& pace) {
  for (std::size_t first = 0; first < size; first += kPiece) {
    const std::size_t end = std::min(size, first + kPiece);
    for (std::size_t i = first; i < end; ++i) store(words[i], splat(0));
    pace.spend(16 * (end - first));  // New memory is slow to touch.
  }
}

// Each entry becomes the sum over the partitions that contain it with a horizontal strip to spare.
// Going down the rows keeps each row of the larger partition within the row above in the smaller.
void remove_strips(const SchurLayer& layer, int size, const Field& field, Word* state, Pace& pace) {
  const Modulus modulus(field);
  for (int row = 0; row < layer.rows(); ++row) {
    const Cover* covers = layer.covers(row).data();
    for (std::size_t end = layer.covers_within(row, size); end > 0;) {
      const std::size_t first = end - std::min(end, kPiece);
      pace.spend(end - first);
      while (end > first) {
        const Cover cover = covers[--end];
        store(state[cover.smaller], modulus.reduce(load(state[cover.smaller]) + load(state[cover.larger])));
      }
    }
  }
}

// The transpose of remove_strips.
void add_strips(const SchurLayer& layer, int size, const Field& field, Word* state, Pace& pace) {
  const Modulus modulus(field);
  for (int row = layer.rows() - 1; row >= 0; --row) {
    const Cover* covers = layer.covers(row).data();
    const std::size_t count = layer.covers_within(row, size);
    for (std::size_t first = 0; first < count; first += kPiece) {
      const std::size_t end = std::min(count, first + kPiece);
      pace.spend(end - first);
      for (std::size_t i = first; i < end; ++i) {
        const Cover cover = covers[i];
        store(state[cover.larger], modulus.reduce(load(state[cover.larger]) + load(state[cover.smaller])));
      }
    }
  }
}

// The binomial depends on |lambda|, so the input goes through one degree at a time.
void schur_step(const SchurStep& step, const Field& field, SchurWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const Modulus modulus(field);
  const SchurLayer &from = step.from, &to = step.to;
  Word* removed = workspace.removed.reserve(from.size());
  Word* added = workspace.added.reserve(to.size());
  for (const SchurStep::Output& output : step.outputs) clear(output.state, to.size(), pace);

  for (int degree = 0; degree <= from.degree(); ++degree) {
    const std::size_t first = from.below(degree), end = from.below(degree + 1);
    clear(removed, end, pace);
    for (const Word* input : step.inputs) add(field, input + first, removed + first, end - first);
    remove_strips(from, degree, field, removed, pace);

    const int pole = from.removed() + degree, largest = std::min(pole, to.degree());
    clear(added, to.below(largest + 1), pace);
    for (std::size_t i = 0; i < end; ++i) {
      if (step.numbers[i] >= 0) store(added[step.numbers[i]], load(removed[i]));
    }
    add_strips(to, largest, field, added, pace);

    for (const SchurStep::Output& output : step.outputs) {
      for (int size = 0; size <= largest; ++size) {
        const Lanes factor = load(output.series[pole - size]) * splat(output.sign);
        const std::size_t last = to.below(size + 1);
        for (std::size_t i = to.below(size); i < last; ++i) {
          store(output.state[i], modulus.reduce(load(output.state[i]) + modulus.multiply(factor, load(added[i]))));
        }
        pace.spend(last - to.below(size));
      }
    }
  }
}
