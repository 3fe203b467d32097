// The terms of necklaces.hpp, on Lanes.
//
// h_c of n points is the divided difference of F(z) = z^(c + n - 1) at them. For the points X that
// are placed, a table holds F[X, y], F[X, y, y], ... for every place y that can still come. Placing
// x costs one product for each entry of the next table, and the last table holds the h_c
// themselves:
//
//     F[X, x, y^k] = (F[X, y^k] - F[X, x, y^(k - 1)]) / (y - x),   F[X, x, x^k] = F[X, x^(k + 1)].
//
// A difference of two reduced residues may be multiplied by a third: the quotient stays below 2^47.

// 1 / (root^y - root^x)
inline Lanes chord(const NecklaceTerm& term, const CircleTables& tables, const Modulus& modulus,
                   int x, int y) {
  return modulus.multiply(load(tables.powers[x == 0 ? 0 : term.order - x]),
                          load(tables.chords[y >= x ? y - x : y - x + term.order]));
}

// Writes the entries of the places from `lowest` to `highest`, when so many points are `left` after
// x.
[[gnu::always_inline]] inline void divide_differences(const NecklaceTerm& term,
                                                      const CircleTables& tables,
                                                      const Modulus& modulus, const Word* before,
                                                      Word* after, std::size_t left, int x,
                                                      int lowest, int highest) {
  const std::size_t degrees = term.degrees.size();
  const Word* at_x = before + x * degrees * (left + 1);
  const Word* from = before + lowest * degrees * (left + 1);
  Word* to = after + lowest * degrees * left;
  const Word* known = tables.all_chords.empty() ? nullptr : &tables.all_chords[x * term.order];
  for (int y = lowest; y <= highest; ++y) {
    if (y == x) {
      for (std::size_t i = 0; i < degrees; ++i, ++from) {
        for (std::size_t k = 0; k < left; ++k) store(*to++, load(*++from));
      }
      continue;
    }
    const Lanes inverse = known ? load(known[y]) : chord(term, tables, modulus, x, y);
    for (std::size_t i = 0; i < degrees; ++i, ++from) {
      Lanes value = load(at_x[i * (left + 1)]);
      for (std::size_t k = 0; k < left; ++k)
        store(*to++, value = modulus.multiply(load(*from++) - value, inverse));
    }
  }
}

CircleTables circle_tables(const NecklaceTerm& term, const Field& field, Control& control) {
  const Modulus modulus(field);
  Pace pace(control);
  const std::size_t order = term.order, points = term.points, degrees = term.degrees.size();
  CircleTables tables;
  tables.powers.resize(order);
  tables.chords.resize(order);
  const auto power = [&](Int exponent) { return load(tables.powers[exponent % term.order]); };
  Lanes running = splat(1), product = splat(1);
  for (std::size_t d = 0; d < order; ++d, pace.spend(16)) {
    store(tables.powers[d], running);
    store(tables.chords[d], product);
    if (d > 0) product = modulus.multiply(running - splat(1), product);
    running = modulus.multiply(running, load(field.root));
  }
  Word all;
  store(all, product);
  Lanes inverse = load(field.inverse(all));
  for (std::size_t d = order; --d > 0; pace.spend(16)) {
    store(tables.chords[d], modulus.multiply(load(tables.chords[d]), inverse));
    inverse = modulus.multiply(load(tables.powers[d]) - splat(1), inverse);
  }

  constexpr std::size_t kSmallOrder = 64;
  for (int x = 0; order <= kSmallOrder && x < term.order; ++x) {
    for (int y = 0; y < term.order; ++y)
      store(tables.all_chords.emplace_back(), chord(term, tables, modulus, x, y));
  }

  for (const Assignments& each : term.assignments) {
    std::vector<Word>& monomials = tables.monomials.emplace_back(order * each.exponents.size());
    for (std::size_t i = 0; i < monomials.size(); ++i, pace.spend(16)) {
      const auto y = static_cast<Int>(i / each.exponents.size());
      store(monomials[i], power(y * each.exponents[i % each.exponents.size()]));
    }
  }

  if (term.has_one_exponent()) {
    tables.weights.resize(order * (term.largest_divisor() + 1));
    for (std::size_t i = order; i < tables.weights.size(); ++i, pace.spend(16)) {
      const Lanes share = load(field.small_inverse(static_cast<int>(i / order)));
      store(tables.weights[i], modulus.multiply(load(tables.monomials[0][i % order]), share));
    }
  }

  // With no point placed, F[y^(k + 1)] is binomial(e, k) y^(e - k).
  std::vector<Word> start(order * degrees * points), binomials(points);
  for (std::size_t i = 0; i < degrees; ++i) {
    const Int e = term.degrees[i] + term.points - 1;
    series(field, Quantity::kCount, Word{}, e, term.points - 1, binomials.data());
    for (Int y = 0; y < term.order; ++y, pace.spend(16 * points)) {
      for (Int k = 0; k < term.points; ++k) {
        store(start[(y * degrees + i) * points + k],
              modulus.multiply(load(binomials[k]), power((e - k) % term.order * y)));
      }
    }
  }
  tables.differences.resize(order * degrees * (points - 1));
  for (int y = 0; y < term.order; ++y, pace.spend(16 * points * degrees)) {
    divide_differences(term, tables, modulus, start.data(), tables.differences.data(),
                       term.points - 1, 0, y, y);
  }
  return tables;
}

// With one exponent, as for equal margins, a term's weight is just a product over its points.
template <bool kOneExponent>
class NecklaceWalk {
 public:
  NecklaceWalk(const NecklaceTerm& term, const CircleTables& tables, const Field& field,
               Buffer& scratch, Word& sum, Control& control)
      : term_(term),
        tables_(tables),
        field_(field),
        sum_(sum),
        pace_(control),
        differences_(term.points),
        copies_(term.order),
        elementary_((term.points + 1) * term.elementary),
        values_(term.columns.size() * kBlock) {
    const std::size_t row = term.order * term.degrees.size(), points = term.points;
    Word* next = scratch.reserve(row * (points - 1) * (points - 2) / 2);
    for (std::size_t left = 1; left + 1 < points; next += row * left++) differences_[left] = next;
    for (const Assignments& each : term.assignments)
      store(partial_.emplace_back(each.sets)[0], splat(1));
    store(elementary_[0], splat(1));
    assign(0, 0);
    copies_[0] = 1;
  }

  void add(const NecklaceUnit* units, std::size_t count) {
    Word one;
    store(one, splat(1));
    for (unit_ = units; unit_ < units + count; ++unit_) {
      end_ = term_.order - unit_->gap;
      if (term_.points == 2) {
        finish(one, 0, 1, end_, end_);
      } else if (term_.points == 3) {
        place_last(end_, 0, one, 1);
      } else {
        place(end_, 0, term_.points - 2, one, 1);
      }
    }
    flush();
  }

 private:
  static constexpr int kBlock = 8;

  // Multiplies out the necklaces that wait. They go side by side, to hide the time of a product.
  void flush() {
    const Modulus modulus(field_);
    std::fill(weights_ + waiting_, weights_ + kBlock, Word{});
    for (std::size_t c = 0; c < term_.columns.size(); ++c) {
      const Word* bases = &values_[c * kBlock];
      const Int exponent = term_.columns[c].power;
      Lanes powers[kBlock];
      for (int i = 0; i < kBlock; ++i) powers[i] = load(bases[i]);
      for (int bit = 62 - __builtin_clzll(exponent); bit >= 0; --bit) {
        for (int i = 0; i < kBlock; ++i) powers[i] = modulus.multiply(powers[i], powers[i]);
        if ((exponent >> bit & 1) == 0) continue;
        for (int i = 0; i < kBlock; ++i) powers[i] = modulus.multiply(powers[i], load(bases[i]));
      }
      for (int i = 0; i < kBlock; ++i)
        store(weights_[i], modulus.multiply(load(weights_[i]), powers[i]));
    }
    Lanes total = load(sum_);
    for (int i = 0; i < kBlock; ++i) total = total + load(weights_[i]);
    store(sum_, modulus.reduce(total));
    waiting_ = 0;
    pace_.spend(64 * term_.columns.size());
  }

  // The table while so many points are left.
  const Word* table(int left) const {
    return left == term_.points - 1 ? tables_.differences.data() : differences_[left];
  }

  // Takes the point x into the sums over exponents, and into the e_k.
  void assign(int x, int placed) {
    const Modulus modulus(field_);
    for (std::size_t a = 0; !kOneExponent && a < partial_.size(); ++a) {
      const Assignments& each = term_.assignments[a];
      const Word* monomials = &tables_.monomials[a][x * each.exponents.size()];
      Word* sums = partial_[a].data();
      std::size_t set = 0;
      for (const Assignments::Move& move : each.moves[placed]) {
        const Lanes value =
            modulus.multiply(load(sums[move.from]), load(monomials[move.exponent])) *
            splat(move.sign);
        store(sums[move.to], move.to == set ? modulus.reduce(load(sums[set]) + value) : value);
        set = move.to;
      }
      pace_.spend(4 * each.moves[placed].size());
    }
    if (term_.elementary > 1) extend_elementary(x, placed);
  }

  void extend_elementary(int x, int placed) {
    const Modulus modulus(field_);
    const Word* before = &elementary_[placed * term_.elementary];
    Word* after = &elementary_[(placed + 1) * term_.elementary];
    const Lanes power = load(tables_.powers[x * term_.period % term_.order]);
    after[0] = before[0];
    for (std::size_t k = 1; k < term_.elementary; ++k)
      store(after[k],
            modulus.reduce(load(before[k]) - modulus.multiply(power, load(before[k - 1]))));
  }

  // Returns `scale` over a divisor, and with one exponent also times the monomial of the point.
  Lanes scaled(const Modulus& modulus, const Word& scale, int point, int divisor) const {
    if (kOneExponent)
      return modulus.multiply(
          load(scale),
          load(tables_.weights[static_cast<std::size_t>(divisor) * term_.order + point]));
    return divisor == 1 ? load(scale)
                        : modulus.multiply(load(scale), load(field_.small_inverse(divisor)));
  }

  // Places x, after which two or more points are `left`, and those start from `last`.
  void place(int x, int last, int left, const Word& scale_before, int widest) {
    const Modulus modulus(field_);
    const int gap = unit_->gap;
    Word scale;
    store(scale, scaled(modulus, scale_before, x, ++copies_[x]));
    assign(x, term_.points - 1 - left);
    auto [lowest, highest] = next_places(term_.order, gap, last, left);
    const int reach = static_cast<int>(std::min<Int>(end_, last + Int{left} * gap));
    divide_differences(term_, tables_, modulus, table(left + 1), differences_[left], left, x,
                       lowest, reach);
    pace_.spend(4 * static_cast<std::size_t>(reach - lowest + 1) * left * term_.degrees.size());
    const auto inner = static_cast<std::size_t>(term_.points - 2 - left);
    if (inner < unit_->inner.size()) lowest = highest = unit_->inner[inner];
    for (int y = lowest; y <= highest; ++y) {
      if (left == 2) {
        place_last(y, y, scale, widest + (y - last == gap));
      } else {
        place(y, y, left - 1, scale, widest + (y - last == gap));
      }
    }
    --copies_[x];
  }

  // The same when one point is left, which is most of the time.
  [[gnu::always_inline]] void place_last(int x, int last, const Word& scale_before, int widest) {
    const Modulus modulus(field_);
    Word scale;
    store(scale, scaled(modulus, scale_before, x, ++copies_[x]));
    assign(x, term_.points - 2);
    const auto [lowest, highest] = next_places(term_.order, unit_->gap, last, 1);
    divide_differences(term_, tables_, modulus, table(2), differences_[1], 1, x, lowest, highest);
    finish(scale, last, widest, lowest, highest);
    --copies_[x];
  }

  // Completes the necklace with each point from `lowest` to `highest`.
  [[gnu::always_inline]] void finish(const Word& scale, int last, int widest, int lowest,
                                     int highest) {
    const Modulus modulus(field_);
    const int gap = unit_->gap;
    const Word* complete = table(1);
    for (int y = lowest; y <= highest; ++y) {
      const int ties = widest + (y - last == gap) + (end_ - y == gap);
      Lanes weight = scaled(modulus, scale, y, ties * (copies_[y] + 1));
      for (std::size_t a = 0; !kOneExponent && a < partial_.size(); ++a)
        weight = modulus.multiply(weight, assigned(modulus, a, y));
      store(weights_[waiting_], weight);
      write_columns(y, complete + y * term_.degrees.size());
      if (++waiting_ == kBlock) flush();
    }
  }

  // The whole of one sum over exponents, when y is the last point.
  Lanes assigned(const Modulus& modulus, std::size_t a, int y) const {
    const Assignments& each = term_.assignments[a];
    const Word* monomials = &tables_.monomials[a][y * each.exponents.size()];
    Lanes total = splat(0);
    for (const Assignments::Move& move : each.moves.back()) {
      const Lanes value =
          modulus.multiply(load(partial_[a][move.from]), load(monomials[move.exponent]));
      total = plus_product(total, value, splat(move.sign));
    }
    return modulus.reduce(total);
  }

  [[gnu::always_inline]] void write_columns(int y, const Word* complete) {
    if (term_.elementary == 1) {
      for (std::size_t c = 0; c < term_.columns.size(); ++c)
        store(values_[c * kBlock + waiting_], load(complete[c]));
      return;
    }
    write_bounded_columns(y, complete);
  }

  void write_bounded_columns(int y, const Word* complete) {
    extend_elementary(y, term_.points - 1);
    const Word* signed_elementary = &elementary_[term_.points * term_.elementary];
    for (std::size_t c = 0; c < term_.columns.size(); ++c) {
      const ColumnFactor& column = term_.columns[c];
      store(values_[c * kBlock + waiting_],
            Modulus(field_).dot(signed_elementary, complete + column.first_degree,
                                static_cast<int>(column.degrees)));
    }
  }

  const NecklaceTerm& term_;
  const CircleTables& tables_;
  const Field& field_;
  Word& sum_;
  Pace pace_;
  const NecklaceUnit* unit_ = nullptr;
  int end_ = 0;                             // The place of the last point.
  std::vector<Word*> differences_;          // By the number of points that are left.
  std::vector<int> copies_;                 // Of each place among the points so far.
  std::vector<std::vector<Word>> partial_;  // For each Assignments, the sum for each set.
  std::vector<Word> elementary_;            // (-1)^k e_k(x^period), by the number of points.
  std::vector<Word> values_;                // Of each column, at the necklaces that wait.
  Word weights_[kBlock];
  int waiting_ = 0;
};

void add_necklaces(const NecklaceTerm& term, const CircleTables& tables, const NecklaceUnit* units,
                   std::size_t count, const Field& field, Buffer& scratch, Word& sum,
                   Control& control) {
  if (term.has_one_exponent()) {
    NecklaceWalk<true>(term, tables, field, scratch, sum, control).add(units, count);
  } else {
    NecklaceWalk<false>(term, tables, field, scratch, sum, control).add(units, count);
  }
}

const NecklaceLoops loops = {kArithmetic, circle_tables, add_necklaces};
