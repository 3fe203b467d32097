// The recurrences of flag_program.hpp, on Lanes.

// Starts stage k from the entries with j >= 0 of the stage before.
void seed_stage(const FlagProgram& program, int k, const Word* before, Word* array, Pace& pace) {
  const Stage& stage = program.stages[k];
  for (std::size_t row = 0; row < stage.rows(); ++row) {
    for (int j = stage.bottom[row]; j <= stage.top[row]; ++j)
      store(array[stage.zero[row] + j], splat(0));
    pace.spend(16 * (stage.degree + 1));  // New memory is slow to touch.
  }
  if (k == 0) return store(array[stage.zero[0] + stage.start], splat(1));
  const Stage& old = program.stages[k - 1];
  for (std::size_t row = 0; row < old.rows(); ++row) {
    for (int j = std::max(old.bottom[row], 0); j <= old.top[row]; ++j) {
      store(array[stage.zero[old.first[row] + j] + stage.start], load(before[old.zero[row] + j]));
    }
    pace.spend(old.degree + 1);
  }
}

// Writes the coefficient of each monomial of a denominator, and returns the inverse of its
// constant.
Lanes prepare_division(const Denominator& denominator, Int order, const Field& field,
                       std::vector<Word>& coefficients) {
  const Modulus modulus(field);
  const std::vector<Monomial>& monomials = denominator.monomials;
  coefficients.resize(monomials.size());
  if (denominator.small) {
    for (std::size_t i = 0; i < monomials.size(); ++i)
      store(coefficients[i], splat(monomials[i].coefficient));
    const auto lead = static_cast<int>(denominator.lead);
    return load(field.small_inverse(std::abs(lead))) * splat(sign(lead));
  }
  const Lanes twist = modulus.power(load(field.root), (order - denominator.phase) % order);
  for (std::size_t i = 0; i < monomials.size(); ++i) {
    const Monomial& monomial = monomials[i];
    if (monomial.parent < 0) {
      store(coefficients[i], monomial.negative_part ? splat(0) - twist : splat(1));
      continue;
    }
    const Lanes ratio = modulus.multiply(splat(static_cast<double>(monomial.factor)),
                                         load(field.small_inverse(monomial.exponent)));
    store(coefficients[i], modulus.multiply(load(coefficients[monomial.parent]), ratio));
  }
  Word constant;
  store(constant,
        denominator.phase == 0 ? splat(static_cast<double>(denominator.lead)) : splat(1) - twist);
  return load(field.inverse(constant));
}

// How an entry is finished once the other terms are subtracted from it.
enum class Finish { kKeep, kNegate, kScale, kGeneral };

// Solves D * new = old in place. An entry needs only entries with larger exponents, which are done.
template <Finish finish>
void divide(const Stage& stage, int k, const Denominator& denominator, Lanes inverse,
            const Field& field, Word* array, FlagWorkspace& workspace, Pace& pace) {
  const Modulus modulus(field);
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
                          top - monomials[i].degree};
    }

    const std::ptrdiff_t zero = stage.zero[row];
    int live = 0;
    for (int j = top; j >= bottom; --j) {
      while (live < count && sources[live].top >= j) ++live;
      Lanes sum = load(array[zero + j]);
      for (int i = 0; i < live; ++i) {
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
    }
    pace.spend((top - bottom + 1) * monomials.size());
  }
}

void solve_flag(const FlagProgram& program, const Field& field, FlagWorkspace& workspace,
                Control& control) {
  Pace pace(control);
  const int rank = static_cast<int>(program.stages.size());
  for (int k = 0; k < rank; ++k) {
    const Stage& stage = program.stages[k];
    const int side = (rank - 1 - k) % 2;
    Word* array = workspace.stages[side].reserve(stage.words);
    seed_stage(program, k, workspace.stages[1 - side].data(), array, pace);
    for (const Denominator& denominator : stage.denominators) {
      const Lanes inverse =
          prepare_division(denominator, program.order, field, workspace.coefficients);
      const auto method = !denominator.small       ? divide<Finish::kGeneral>
                          : denominator.lead == 1  ? divide<Finish::kKeep>
                          : denominator.lead == -1 ? divide<Finish::kNegate>
                                                   : divide<Finish::kScale>;
      method(stage, k, denominator, inverse, field, array, workspace, pace);
    }
  }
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
      const Word* entries = k + 1 == rank ? workspace.stages[0].data() + (stage.zero[row] + bottom)
                                          : partial + stage.first[row];
      const int length = stage.top[row] - bottom + 1;
      store(partial[row], modulus.dot(entries, &workspace.series[bottom], length));
      pace.spend(length);
    }
  }
  const Lanes value = modulus.multiply(load(partial[0]), modulus.power(load(field.root), phase));
  store(sum, modulus.reduce(load(sum) + value));
}

#include "flags/expansion_loops.inc"

const FlagLoops loops = {kArithmetic, solve_flag, add_flag_value, expand_flag, add_to_wave};
