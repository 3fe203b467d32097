#include "tableaux/littlewood.hpp"

#include <algorithm>
#include <utility>

#include "control.hpp"

namespace kpf {

LittlewoodRichardson::LittlewoodRichardson(const Labels& inner, const Labels& content,
                                           const Labels& outer, double bits)
    : rows_(static_cast<int>(inner.size())),
      content_(content),
      outer_(outer),
      limbs_(limbs_for(bits)),
      states_(no_states()),
      next_(no_states()) {
  Labels start = inner;
  start.insert(start.end(), rows_, later(0));
  start.insert(start.end(), {0, 0});
  states_.keys.insert(start.data());
  states_.values.resize(1);
  *states_.values.at(0) = 1;
}

Decomposition LittlewoodRichardson::no_states() const {
  return {VectorTable(2 * rows_ + 2), Wrapped(0, limbs_)};
}

// The content of the letter that comes so many after the current one.
Label LittlewoodRichardson::later(std::size_t letters) const {
  return letter_ + letters < content_.size() ? content_[letter_ + letters] : 0;
}

std::pair<Label, Label> LittlewoodRichardson::choices(const Label* state) const {
  const Label *shape = state, *limits = state + rows_;
  const Label placed = state[2 * rows_], above = state[2 * rows_ + 1];
  Label most = limits[row_] - placed, fewest = 0;
  if (row_ > 0) most = std::min(most, above - shape[row_]);

  // What the rows below cannot take.
  Label here = later(0) - placed;
  for (int row = row_ + 1; row < rows_ && here > 0; ++row) {
    const Label end = outer_.empty() ? shape[row - 1] : std::min(shape[row - 1], outer_[row]);
    here -= end - shape[row];
  }
  fewest = std::max(fewest, here);
  if (outer_.empty()) return {fewest, most};

  // The later letters must fill the rest: one box each in a column, and within their limits.
  const int letters = static_cast<int>(content_.size()) - letter_ - 1;
  most = std::min(most, outer_[row_] - shape[row_]);
  if (row_ + letters < rows_) fewest = std::max(fewest, outer_[row_ + letters] - shape[row_]);
  Label unfilled = 0;
  for (int row = letter_; row <= row_; ++row) unfilled += outer_[row] - shape[row];
  for (int j = 1; j <= std::min(letters, row_ - letter_); ++j)
    unfilled -= std::min(j == 1 ? placed : limits[row_ - j + 1], later(j));
  return {std::max(fewest, unfilled), most};
}

void LittlewoodRichardson::add_letters(std::size_t number, Label count, Labels& next) {
  const Label* state = states_.keys.at(number);
  next.assign(state, state + 2 * rows_ + 2);
  Label &placed = next[2 * rows_], &above = next[2 * rows_ + 1];
  next[rows_ + row_] = std::min(placed, later(1));
  placed += count;
  next[row_] += count;
  // Whatever cannot matter any more is made uniform, so that states merge.
  if (row_ + 1 < rows_) {
    above = std::min(state[row_], next[row_ + 1] + next[rows_ + row_ + 1] - placed);
    if (!outer_.empty()) above = std::min(above, outer_[row_ + 1]);
  } else {
    placed = 0;
    above = later(1) > 0 ? next[letter_] : 0;
  }
  const std::size_t target = next_.keys.insert(next.data());
  next_.values.resize(next_.keys.size());
  add_to(next_.values.at(target), states_.values.at(number), limbs_);
}

Decomposition LittlewoodRichardson::run(double seconds, double bytes_each, Control& control) {
  const double each = 8e-8 + 1e-8 * rows_;
  control.allow(seconds);
  Labels next;
  while (later(0) > 0) {
    for (; expanded_ < states_.keys.size(); ++expanded_) {
      const auto [fewest, most] = choices(states_.keys.at(expanded_));
      control.spend(each * std::max(most - fewest + 2, 1));
      for (Label count = fewest; count <= most; ++count) add_letters(expanded_, count, next);
      const auto states = static_cast<double>(states_.keys.size() + next_.keys.size());
      control.require(states_.keys.bytes() + next_.keys.bytes() +
                      3 * sizeof(Limb) * static_cast<double>(limbs_) * states);
    }
    states_ = std::exchange(next_, no_states());
    expanded_ = 0;
    // A letter stands in no row above its own.
    if (++row_ == rows_) row_ = ++letter_;
  }
  control.require_in_all(bytes_each * static_cast<double>(states_.keys.size()));
  return std::move(states_);
}

}  // namespace kpf
