// The divisions of a term that is a whole orbit, on Lanes. See flag_program.hpp.

// Divides an entry by 1 - x^-turn. Along each cycle of the turn it adds up to zero, and so must the
// quotient. `share` is the inverse of the length of a cycle.
void divide_by_turn(Word* entry, std::size_t width, std::size_t turn, Lanes share,
                    const Modulus& modulus, Pace& pace) {
  constexpr std::size_t kUnreduced = 64;
  const std::size_t cycles = std::gcd(width, turn), length = width / cycles;
  for (std::size_t start = 0; start < cycles; ++start) {
    Lanes running = splat(0), total = splat(0);
    std::size_t place = start;
    for (std::size_t done = 0; done < length; done += kUnreduced) {
      const std::size_t steps = std::min(kUnreduced, length - done);
      for (std::size_t i = 0; i < steps; ++i) {
        const Lanes value = modulus.reduce(running);
        running = running - load(entry[place]);
        store(entry[place], value);
        total = total + value;
        place += place + turn < width ? turn : turn - width;
      }
      running = modulus.reduce(running), total = modulus.reduce(total);
      pace.spend(8 * steps);
    }
    const Lanes mean = modulus.multiply(total, share);
    paced(0, length, pace, [=](std::size_t i) {
      Word& word = entry[start + i * cycles];
      store(word, modulus.reduce(load(word) - mean));
    });
  }
}

// Subtracts from an entry its sources. Those of the negative part are times x^-turn.
void subtract_sources(Word* array, std::ptrdiff_t zero, int j, const RowSource* sources, int count,
                      std::size_t width, std::size_t turn, const Modulus& modulus, Pace& pace) {
  Word* entry = array + (zero + j) * width;
  for (std::size_t place = 0; place < width; ++place) {
    const std::size_t turned = place + (place + turn < width ? turn : turn - width);
    Lanes sum = load(entry[place]);
    for (int i = 0; i < count; ++i) {
      const Word* known = array + (sources[i].zero + j) * width;
      sum = sum - modulus.multiply(load(*sources[i].coefficient),
                                   load(known[sources[i].negative_part ? turned : place]));
      if (i % 64 == 63) sum = modulus.reduce(sum);
    }
    store(entry[place], modulus.reduce(sum));
    pace.spend(count);
  }
}

void divide_orbit(const FlagProgram& program, int k, const Field& field, Word* array,
                  FlagWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
  const Stage& stage = program.stages[k];
  const std::size_t width = program.width;
  Word width_inverse;
  store(width_inverse, splat(static_cast<double>(width)));
  width_inverse = field.inverse(width_inverse);

  for (const Denominator& denominator : stage.denominators) {
    // The coefficients of a small denominator have its g(a), which is 1 or -1.
    const std::size_t turn = denominator.small ? 0 : denominator.phase;
    write_coefficients(denominator, splat(1), field, workspace.coefficients);
    const Lanes cycles = splat(static_cast<double>(std::gcd(width, turn)));
    const Lanes inverse = turn == 0 ? constant_inverse(denominator, splat(1), field)
                                    : modulus.multiply(cycles, load(width_inverse));
    const auto solve = [&](std::ptrdiff_t zero, int j, const RowSource* sources, int count) {
      if (count > 0) subtract_sources(array, zero, j, sources, count, width, turn, modulus, pace);
      Word* entry = array + (zero + j) * width;
      if (turn != 0) return divide_by_turn(entry, width, turn, inverse, modulus, pace);
      paced(0, width, pace,
            [=](std::size_t i) { store(entry[i], modulus.multiply(load(entry[i]), inverse)); });
    };
    for_each_entry(stage, k, denominator, workspace, pace, solve);
  }
}

// The solved last stage. That of a whole orbit is times g(h) = x^phase, and added up over it.
const Word* solved_at(const FlagProgram& program, Int phase, FlagWorkspace& workspace, Pace& pace) {
  const std::size_t width = program.width, words = program.stages.back().words;
  if (width == 1) return workspace.stages[0].data();
  const Word* first = workspace.stages[0].data() + (width - phase) % width;
  Word* slice = workspace.slice.reserve(words);
  paced(0, words, pace, [=](std::size_t i) { store(slice[i], load(first[i * width])); });
  return slice;
}
