// The differences of flag_program.hpp, on Lanes. Only the entries with j >= 0 matter here.

// Multiplies a principal part by (1 + z_i)^power. An entry gains those with higher exponents, which
// come after it.
void multiply_by_power(const FlagProgram& program, int i, Int power, const Field& field,
                       Word* array, FlagWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
  const Stage& stage = program.stages.back();
  const int k = static_cast<int>(program.stages.size()) - 1;
  const int reach = static_cast<int>(std::min<Int>(power, program.stages[i].degree));
  if (reach == 0) return;
  workspace.series.resize(reach + 1);
  Word* binomials = workspace.series.data();
  series(field, Quantity::kCount, Word{}, power, reach, binomials);
  const std::size_t width = program.width;
  const auto add = [&](int t, const Word* source, Word* target, std::size_t count) {
    const Lanes factor = load(binomials[t]);
    for (std::size_t n = 0; n < count; ++n)
      store(target[n], modulus.reduce(load(target[n]) + modulus.multiply(factor, load(source[n]))));
    pace.spend(count);
  };
  for (std::size_t row = 0; row < stage.rows(); ++row) {
    Word* own = array + stage.zero[row] * width;
    for (int j = 0; i == k && j < stage.top[row]; ++j) {
      for (int t = 1; t <= std::min(reach, stage.top[row] - j); ++t)
        add(t, own + (j + t) * width, own + j * width, width);
    }
    std::ptrdiff_t above = row;
    for (int t = 1; i < k && t <= reach && (above = stage.up[above * k + i]) >= 0; ++t)
      add(t, array + stage.zero[above] * width, own, (stage.top[above] + 1) * width);
  }
}

void take_difference(const FlagProgram& program, const Difference& difference, const Field& field,
                     FlagWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
  const std::size_t width = program.width, words = program.stages.back().words;
  Word *const positive = workspace.stages[0].data(), *const negative =
                                                         workspace.slice.reserve(words * width);
  paced(0, words * width, pace, [=](std::size_t n) { store(negative[n], load(positive[n])); });
  for (int i = 0; i < static_cast<int>(program.stages.size()); ++i) {
    const Int power = difference.coordinates[i];
    multiply_by_power(program, i, std::abs(power), field, power > 0 ? positive : negative,
                      workspace, pace);
  }
  // The negative part is over g(b), which in a whole orbit turns its coefficients.
  const Int inverse = width > 1 ? 0 : (program.order - difference.phase) % program.order;
  const Lanes twist = modulus.power(load(field.root), inverse);
  const std::size_t turn = width > 1 ? difference.phase : 0;
  for (std::size_t first = 0; first < words * width; first += width) {
    for (std::size_t place = 0; place < width; ++place) {
      const std::size_t turned = place + (place + turn < width ? turn : turn - width);
      const Lanes other = modulus.multiply(twist, load(negative[first + turned]));
      store(positive[first + place], modulus.reduce(load(positive[first + place]) - other));
    }
    pace.spend(width);
  }
}
