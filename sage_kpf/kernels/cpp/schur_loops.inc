// The step of schur_sum.hpp, on Lanes.
//
// Summing over horizontal strips is a running sum along each row in turn: downwards to remove them,
// upwards to add them. The binomial depends on |lambda|, so the input goes through one degree at a
// time. Between the two passes along the first row, everything happens within one slab.

void clear(Word* words, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) store(words[i], splat(0));
}

// Both work below the first row, on the tails of at most `size` boxes.
void remove_strips(const Slab& slab, int size, const Field& field, Word* entries) {
  const Modulus modulus(field);
  for (std::size_t row = 0; row < slab.covers.size(); ++row) {
    const Cover* covers = slab.covers[row].data();
    for (std::size_t i = slab.covers_within[row][size]; i-- > 0;) {
      Word& smaller = entries[covers[i].smaller];
      store(smaller, modulus.reduce(load(smaller) + load(entries[covers[i].larger])));
    }
  }
}

void add_strips(const Slab& slab, int size, const Field& field, Word* entries) {
  const Modulus modulus(field);
  for (std::size_t row = slab.covers.size(); row-- > 0;) {
    const Cover* covers = slab.covers[row].data();
    const std::size_t count = slab.covers_within[row][size];
    for (std::size_t i = 0; i < count; ++i) {
      Word& larger = entries[covers[i].larger];
      store(larger, modulus.reduce(load(larger) + load(entries[covers[i].smaller])));
    }
  }
}

// Sums the inputs' partitions of one degree, each of which is known by its tail.
void gather_level(const SchurStep& step, int degree, const Field& field, Word* level) {
  for (int size = 0; size <= degree; ++size) {
    const Slab& slab = step.from.slab(degree - size);
    Word* tails = level + step.from.tail_start(size);
    clear(tails, slab.tails(size));
    for (const Word* input : step.inputs) {
      add(field, input + slab.offset + slab.starts[size], tails, slab.tails(size));
    }
  }
}

// Adds to `running` the terms whose mu has this first part, for tails of nu up to size `reach`.
void pass_slab(const SchurStep& step, int degree, int first_part, int reach, const Field& field,
               SchurWorkspace& workspace) {
  const Slab &from = step.from.slab(first_part), &to = step.to.slab(first_part);
  const int largest = degree - first_part;
  Word *removed = workspace.removed.data(), *added = workspace.added.data();
  for (int size = 0; size <= largest; ++size) {
    const Word* tails = workspace.level.data() + step.from.tail_start(size);
    Word* copy = removed + from.starts[size];
    for (std::size_t i = 0, count = from.tails(size); i < count; ++i)
      store(copy[i], load(tails[i]));
  }
  remove_strips(from, largest, field, removed);

  clear(added, to.starts[reach + 1]);
  const std::int32_t* positions = &step.positions[from.offset];
  for (std::size_t i = 0, count = from.starts[largest + 1]; i < count; ++i) {
    if (positions[i] >= 0) store(added[positions[i]], load(removed[i]));
  }
  add_strips(to, reach, field, added);
  for (int size = 0; size <= reach; ++size) {
    add(field, added + to.starts[size], workspace.running.data() + step.to.tail_start(size),
        to.tails(size));
  }
}

// Adds `running` times the binomials to one slab of an output, without reducing it.
void scale_slab(const SchurStep& step, const SchurStep::Output& output, int pole, int first_part,
                int reach, const Field& field, const Word* running) {
  const Modulus modulus(field);
  const Slab& slab = step.to.slab(first_part);
  Word* entry = output.state + slab.offset;
  for (int size = 0; size <= reach; ++size) {
    const Lanes factor = load(output.series[pole - first_part - size]) * splat(output.sign);
    const Word* tail = running + step.to.tail_start(size);
    for (const Word* end = entry + slab.tails(size); entry < end; ++entry, ++tail) {
      store(*entry, load(*entry) + modulus.multiply(factor, load(*tail)));
    }
  }
}

// Clears every output, or reduces it.
void sweep_outputs(const SchurStep& step, bool keep, const Field& field, Pace& pace) {
  const Modulus modulus(field);
  for (const SchurStep::Output& output : step.outputs) {
    for (int first_part = 0; first_part <= step.to.degree(); ++first_part) {
      const Slab& slab = step.to.slab(first_part);
      for (Word *entry = output.state + slab.offset, *end = entry + slab.starts.back(); entry < end;
           ++entry) {
        store(*entry, keep ? modulus.reduce(load(*entry)) : splat(0));
      }
      pace.spend(16 * slab.starts.back());  // New memory is slow to touch.
    }
  }
}

void schur_step(const SchurStep& step, const Field& field, SchurWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const SchurLayer &from = step.from, &to = step.to;
  Word* level = workspace.level.reserve(from.tail_start(from.degree() + 1));
  Word* running = workspace.running.reserve(to.tail_start(to.degree() + 1));
  workspace.removed.reserve(from.widest_slab());
  workspace.added.reserve(to.widest_slab());
  sweep_outputs(step, false, field, pace);

  for (int degree = 0; degree <= from.degree(); ++degree) {
    const int pole = from.removed() + degree, largest = std::min(pole, to.degree());
    gather_level(step, degree, field, level);
    clear(running, to.tail_start(largest + 1));
    for (int first_part = 0; first_part <= largest; ++first_part) {
      const int reach = largest - first_part;
      if (first_part <= degree) pass_slab(step, degree, first_part, reach, field, workspace);
      for (const SchurStep::Output& output : step.outputs) {
        scale_slab(step, output, pole, first_part, reach, field, running);
      }
      pace.spend(16 * to.slab(first_part).starts[reach + 1]);
    }
    if (degree % 64 == 63 || degree == from.degree()) sweep_outputs(step, true, field, pace);
  }
}
