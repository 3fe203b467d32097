// The recurrences of flag_program.hpp, on Lanes.

// Writes the polynomial of a whole orbit that is 1 at the points of its own order, times that
// order: Ramanujan's sums. The width 1 gives the number 1.
void write_unit(std::size_t width, Word* entry, Pace& pace) {
  std::vector<std::pair<std::size_t, double>> divisors{{width, 1}};  // With the Moebius signs.
  for (std::size_t rest = width, prime = 2; rest > 1; ++prime) {
    if (prime * prime > rest) prime = rest;
    if (rest % prime != 0) continue;
    while (rest % prime == 0) rest /= prime;
    for (std::size_t i = divisors.size(); i-- > 0;)
      divisors.push_back({divisors[i].first / prime, -divisors[i].second});
  }
  for (const auto& divisor : divisors) {
    const std::size_t step = divisor.first;
    const Lanes term = splat(divisor.second * static_cast<double>(step));
    paced(0, width / step, pace,
          [=](std::size_t i) { store(entry[i * step], load(entry[i * step]) + term); });
  }
}

// Starts stage k from the entries with j >= 0 of the stage before.
void seed_stage(const FlagProgram& program, int k, const Word* before, Word* array, Pace& pace) {
  const Stage& stage = program.stages[k];
  const std::size_t width = program.width;
  clear(array, stage.words * width, pace);
  if (k == 0) return write_unit(width, array + (stage.zero[0] + stage.start) * width, pace);
  const Stage& old = program.stages[k - 1];
  for (std::size_t row = 0; row < old.rows(); ++row) {
    for (int j = std::max(old.bottom[row], 0); j <= old.top[row]; ++j) {
      const Word* entry = before + (old.zero[row] + j) * width;
      Word* copy = array + (stage.zero[old.first[row] + j] + stage.start) * width;
      for (std::size_t i = 0; i < width; ++i) store(copy[i], load(entry[i]));
      pace.spend(width);
    }
  }
}

// Writes the coefficient of each monomial of a denominator, where 1 / g(a) is `twist`.
void write_coefficients(const Denominator& denominator, Lanes twist, const Field& field,
                        std::vector<Word>& coefficients) {
  const Modulus modulus(field);
  const std::vector<Monomial>& monomials = denominator.monomials;
  coefficients.resize(monomials.size());
  for (std::size_t i = 0; i < monomials.size(); ++i) {
    const Monomial& monomial = monomials[i];
    if (denominator.small) {
      store(coefficients[i], splat(monomial.coefficient));
    } else if (monomial.parent < 0) {
      store(coefficients[i], monomial.negative_part ? splat(0) - twist : splat(1));
    } else {
      const Lanes ratio = modulus.multiply(splat(static_cast<double>(monomial.factor)),
                                           load(field.small_inverse(monomial.exponent)));
      store(coefficients[i], modulus.multiply(load(coefficients[monomial.parent]), ratio));
    }
  }
}

// The inverse of the denominator's constant term.
Lanes constant_inverse(const Denominator& denominator, Lanes twist, const Field& field) {
  if (denominator.small) {
    const auto lead = static_cast<int>(denominator.lead);
    return load(field.small_inverse(std::abs(lead))) * splat(sign(lead));
  }
  Word constant;
  store(constant,
        denominator.phase == 0 ? splat(static_cast<double>(denominator.lead)) : splat(1) - twist);
  return load(field.inverse(constant));
}

// Solves D * new = old in place. An entry needs only entries with larger exponents, which are done.
// `solve` is given its row's zero, its exponent j, and the sources that reach it.
template <typename Solve>
void for_each_entry(const Stage& stage, int k, const Denominator& denominator,
                    FlagWorkspace& workspace, Pace& pace, const Solve& solve) {
  const std::vector<Monomial>& monomials = denominator.monomials;
  workspace.rows.resize(monomials.size());
  workspace.sources.resize(denominator.active.size());
  std::int32_t* rows = workspace.rows.data();
  RowSource* sources = workspace.sources.data();

  for (std::size_t row = stage.rows(); row-- > 0;) {
    const int top = stage.top[row];
    const int bottom = denominator.sweep == Sweep::kRaising ? stage.start
                       : denominator.sweep == Sweep::kMixed ? top - stage.degree
                                                            : 0;
    for (std::size_t i = 0; i < monomials.size(); ++i) {
      const Monomial& monomial = monomials[i];
      const std::int32_t base =
          monomial.parent < 0 ? static_cast<std::int32_t>(row) : rows[monomial.parent];
      const bool stays = monomial.variable == k || base < 0;
      rows[i] = stays ? base : stage.up[static_cast<std::size_t>(base) * k + monomial.variable];
    }
    int count = 0;
    for (const int i : denominator.active) {
      if (rows[i] < 0) continue;
      sources[count++] = {&workspace.coefficients[i], stage.zero[rows[i]] + monomials[i].offset,
                          top - monomials[i].degree, monomials[i].negative_part};
    }

    const std::ptrdiff_t zero = stage.zero[row];
    int live = 0;
    for (int j = top; j >= bottom; --j) {
      while (live < count && sources[live].top >= j) ++live;
      solve(zero, j, sources, live);
    }
    pace.spend((top - bottom + 1) * monomials.size());
  }
}

// How an entry is finished once the other terms are subtracted from it.
enum class Finish { kKeep, kNegate, kScale, kGeneral };

template <Finish finish>
void divide_as(const Stage& stage, int k, const Denominator& denominator, Lanes inverse,
               const Field& field, Word* array, FlagWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
  const auto solve = [=](std::ptrdiff_t zero, int j, const RowSource* sources, int count) {
    Lanes sum = load(array[zero + j]);
    for (int i = 0; i < count; ++i) {
      const Lanes coefficient = load(*sources[i].coefficient),
                  known = load(array[sources[i].zero + j]);
      if constexpr (finish == Finish::kGeneral) {
        sum = sum - modulus.multiply(coefficient, known);
        if (i % 64 == 63) sum = modulus.reduce(sum);
      } else {
        sum = minus_product(sum, coefficient, known);
      }
    }
    sum = modulus.reduce(sum);
    if constexpr (finish == Finish::kNegate) sum = splat(0) - sum;
    if constexpr (finish >= Finish::kScale) sum = modulus.multiply(sum, inverse);
    store(array[zero + j], sum);
  };
  for_each_entry(stage, k, denominator, workspace, pace, solve);
}

void divide(const FlagProgram& program, int k, const Denominator& denominator, const Field& field,
            Word* array, FlagWorkspace& workspace, Pace& pace) {
  const Int turn = denominator.small ? 0 : (program.order - denominator.phase) % program.order;
  const Lanes twist = Modulus(field).power(load(field.root), turn);
  write_coefficients(denominator, twist, field, workspace.coefficients);
  const auto method = !denominator.small       ? divide_as<Finish::kGeneral>
                      : denominator.lead == 1  ? divide_as<Finish::kKeep>
                      : denominator.lead == -1 ? divide_as<Finish::kNegate>
                                               : divide_as<Finish::kScale>;
  method(program.stages[k], k, denominator, constant_inverse(denominator, twist, field), field,
         array, workspace, pace);
}

#include "flags/difference_loops.inc"
#include "flags/orbit_loops.inc"

void solve_flag(const FlagProgram& program, const Field& field, FlagWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const int rank = static_cast<int>(program.stages.size());
  for (int k = 0; k < rank; ++k) {
    const Stage& stage = program.stages[k];
    const int side = (rank - 1 - k) % 2;
    Word* array = workspace.stages[side].reserve(stage.words * program.width);
    seed_stage(program, k, workspace.stages[1 - side].data(), array, pace);
    if (program.width > 1) {
      divide_orbit(program, k, field, array, workspace, pace);
      continue;
    }
    for (const Denominator& denominator : stage.denominators)
      divide(program, k, denominator, field, array, workspace, pace);
  }
  for (const Difference& difference : program.differences)
    take_difference(program, difference, field, workspace, pace);
}

// The k-th coordinate of h in the flag's frame.
Lanes coordinate(const FlagProgram& program, int k, const Field& field, const Word* h) {
  const Modulus modulus(field);
  Lanes sum = splat(0);
  for (std::size_t i = 0; i < program.stages.size(); ++i) {
    sum = sum + modulus.multiply(splat(static_cast<double>(program.forms[k][i])), load(h[i]));
  }
  return modulus.reduce(sum);
}

// Sums out the variables from the last to the first.
void add_flag_value(const FlagProgram& program, const Field& field, const Word* h, Int phase,
                    FlagWorkspace& workspace, Word& sum, Control& control) {
  control.check();
  Pace pace(control);
  const Modulus modulus(field);
  const int rank = static_cast<int>(program.stages.size());
  const Word* solved = solved_at(program, phase, workspace, pace);
  Word* partial = workspace.partial.reserve(program.stages.back().rows());
  for (int k = rank - 1; k >= 0; --k) {
    const Stage& stage = program.stages[k];
    Word exponent;
    store(exponent, coordinate(program, k, field, h));
    workspace.series.resize(stage.degree + 1);
    series(field, program.quantity, exponent, program.shifts[k], stage.degree,
           workspace.series.data());
    for (std::size_t row = 0; row < stage.rows(); ++row) {
      const int bottom = k + 1 == rank ? std::max(stage.bottom[row], 0) : 0;
      const Word* entries =
          k + 1 == rank ? solved + (stage.zero[row] + bottom) : partial + stage.first[row];
      const int length = stage.top[row] - bottom + 1;
      store(partial[row], modulus.dot(entries, &workspace.series[bottom], length));
      pace.spend(length);
    }
  }
  const Lanes factor = modulus.power(load(field.root), program.width > 1 ? 0 : phase);
  store(sum, modulus.reduce(load(sum) + modulus.multiply(load(partial[0]), factor)));
}

#include "flags/expansion_loops.inc"

const FlagLoops loops = {kArithmetic, solve_flag, add_flag_value, expand_flag, add_to_wave};
