// A solved flag term as a polynomial, for flag_expansion.hpp, on Lanes.

// Horner's rule on  sum_m c_m prod_k binomial(h_k + shift_k, m_k),  with the last variable
// outermost. The first variables have the lowest degrees, so the many inner polynomials are small.
class FlagHorner {
 public:
  FlagHorner(const FlagProgram& program, const Field& field, const Word* directions, Int phase,
             const Monomials& monomials, FlagWorkspace& workspace, Control& control)
      : program_(program),
        field_(field),
        monomials_(monomials),
        rank_(static_cast<int>(program.stages.size())),
        pace_(control),
        solved_(solved_at(program, phase, workspace, pace_)) {
    std::size_t size = 0;
    for (int k = 0, degree = 0; k < rank_; ++k) {
      offsets_[k] = size;
      size += monomials.up_to(degree += program.stages[k].start);
      for (int i = 0; i < monomials.variables(); ++i) {
        Slope own{{}, i};
        store(own.value, coordinate(program, k, field, directions + i * rank_));
        if (std::any_of(own.value.lane, own.value.lane + kLanes, is_nonzero))
          slopes_[k].push_back(own);
      }
      store(origin_[k], coordinate(program, k, field, directions + monomials.variables() * rank_));
    }
    polynomials_ = workspace.partial.reserve(size);
    size_ = size - offsets_[rank_ - 1];
  }

  const Word* expand() {
    const Modulus modulus(field_);
    Word* result = polynomials_ + offsets_[rank_ - 1];
    const std::size_t filled = monomials_.up_to(sum_over(rank_ - 1));
    for (std::size_t i = 0; i < size_; ++i)
      store(result[i], i < filled ? modulus.reduce(load(result[i])) : splat(0));
    return result;
  }

 private:
  struct Slope {
    Word value;
    int variable;
  };

  static bool is_nonzero(double x) { return x != 0; }

  // The row of the last stage that holds the current exponents, or -1 if they are out of range.
  std::ptrdiff_t row() const {
    std::ptrdiff_t row = 0;
    for (int k = 0;; ++k) {
      const Stage& stage = program_.stages[k];
      if (exponents_[k] > stage.top[row]) return -1;
      if (k + 1 == rank_) return row;
      row = stage.first[row] + exponents_[k];
    }
  }

  // Sums over m_0, ..., m_k into polynomial k, and returns a bound on its degree: -1 for zero.
  // Entries are left as sums of at most kMaxVariables + 2 reduced residues.
  int sum_over(int k) {
    const Modulus modulus(field_);
    Word* polynomial = polynomials_ + offsets_[k];
    int degree = -1;
    int& j = exponents_[k];
    while (row() >= 0) ++j;
    while (j > 0) {
      --j;
      if (degree >= 0) multiply(polynomial, degree++, k, j);
      const Word* inner = k > 0 ? polynomials_ + offsets_[k - 1] : coefficient();
      const int inner_degree = k > 0 ? sum_over(k - 1) : inner != nullptr ? 0 : -1;
      const std::size_t old = monomials_.up_to(degree), count = monomials_.up_to(inner_degree);
      for (std::size_t i = 0; i < count; ++i) {
        const Lanes term = modulus.reduce(load(inner[i]));
        store(polynomial[i], i < old ? load(polynomial[i]) + term : term);
      }
      degree = std::max(degree, inner_degree);
      pace_.spend(count + rank_);
    }
    return degree;
  }

  const Word* coefficient() const {
    const Stage& last = program_.stages.back();
    const std::ptrdiff_t at = row();
    const int j = exponents_[rank_ - 1];
    return j < last.bottom[at] ? nullptr : solved_ + (last.zero[at] + j);
  }

  // Multiplies by (h_k + shift_k - j) / (j + 1), or for volumes by h_k / (j + 1).
  void multiply(Word* polynomial, int degree, int k, int j) {
    const Modulus modulus(field_);
    const Lanes inverse = load(field_.small_inverse(j + 1));
    const double shift =
        program_.quantity == Quantity::kCount ? static_cast<double>(program_.shifts[k] - j) : 0;
    const Lanes constant = modulus.reduce(modulus.reduce(splat(shift)) + load(origin_[k]));
    const std::size_t count = monomials_.up_to(degree);
    for (std::size_t m = count; m < monomials_.up_to(degree + 1); ++m)
      store(polynomial[m], splat(0));
    for (std::size_t m = count; m-- > 0;) {
      const Lanes value = modulus.multiply(modulus.reduce(load(polynomial[m])), inverse);
      store(polynomial[m], modulus.multiply(value, constant));
      for (const Slope& slope : slopes_[k]) {
        Word& target = polynomial[monomials_.multiples(m)[slope.variable]];
        store(target, load(target) + modulus.multiply(value, load(slope.value)));
      }
      pace_.spend(8);
    }
  }

  Word origin_[kMaxRank];
  std::vector<Slope> slopes_[kMaxRank];  // Of h_k, where they are not 0.
  const FlagProgram& program_;
  const Field& field_;
  const Monomials& monomials_;
  int rank_;
  Pace pace_;
  const Word* solved_;
  Word* polynomials_;
  std::size_t size_;
  std::size_t offsets_[kMaxRank];
  int exponents_[kMaxRank] = {};
};

const Word* expand_flag(const FlagProgram& program, const Field& field, const Word* directions,
                        Int phase, const Monomials& monomials, FlagWorkspace& workspace,
                        Control& control) {
  return FlagHorner(program, field, directions, phase, monomials, workspace, control).expand();
}

void add_to_wave(const WaveUpdate& update, const Field& field, const Word* polynomial,
                 Control& control) {
  Pace pace(control);
  const Modulus modulus(field);
  const Lanes step = modulus.power(load(field.root), update.phase);
  Lanes factor = splat(update.sign);
  for (Int k = 0; k < update.order; ++k, factor = modulus.multiply(factor, step)) {
    Word multiple;
    store(multiple, factor);
    add_multiple(field, multiple, polynomial, update.words + k * update.stride, update.monomials);
    pace.spend(update.monomials);
  }
}
