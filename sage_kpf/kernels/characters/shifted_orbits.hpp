// The step of Brauer and Klimyk: shift each image of a weight, and reflect it to a dominant one.
#pragma once

#include "characters/forms.hpp"

namespace kpf {

constexpr std::size_t kAtOnce = 512;

// Calls add(dominant, negated) for each image of a weight that is on no wall after the `shift`, and
// report(images) now and then.
template <typename Add, typename Report>
void shift_orbit(const GeneralForm<Label>& form, Labels weight, const Labels& shift, const Add& add,
                 const Report& report) {
  Labels shifted = weight;
  std::size_t images = 0;
  walk_orbit(form, weight, [&](std::size_t, int) {
    bool negated = false;
    const auto is_off_walls = [&](int) {
      negated = !negated;
      return !form.has_zero(shifted);
    };
    form.add(weight, shift, shifted);
    if (!form.has_zero(shifted) && raise(form, shifted, is_off_walls)) add(shifted, negated);
    if (++images % kAtOnce == 0) report(kAtOnce);
    return true;
  });
  report(images % kAtOnce);
}

// The same without branches, which would be mispredicted: each candidate is written to the end of
// its list, and the list then grows by 0 or 1.
template <typename Add, typename Report>
void shift_orbit(const ShortForm& form, const ShortForm::Weight& weight,
                 const ShortForm::Weight& shift, const Add& add, const Report& report) {
  constexpr int kLongestWord = 120;
  const int rank = form.roots.rank();
  ShortForm::Weight stack[ShortForm::kNodes * (kLongestWord + 1)], rising[kAtOnce],
      dominant[kAtOnce];
  stack[0] = weight;
  for (std::size_t stacked = 1; stacked > 0;) {
    std::size_t count = 0;
    for (; stacked > 0 && count < kAtOnce; ++count) {
      const ShortForm::Weight image = stack[--stacked];
      form.add(image, shift, rising[count]);
      for (int node = 0; node < rank; ++node) {
        ShortForm::Weight child = image;
        form.reflect(child, node);
        stack[stacked] = child;
        stacked += form.first_negative(child, 0) == node;
      }
    }
    report(count);
    for (bool negated = false; count > 0; negated = !negated) {
      std::size_t left = 0, done = 0;
      for (std::size_t i = 0; i < count; ++i) {
        ShortForm::Weight own = dominant[done] = rising[i];
        const int node = form.first_negative(own, 0);
        const bool is_off_walls = !form.has_zero(own);
        done += is_off_walls & (node == rank);
        form.reflect(own, std::min(node, rank - 1));
        rising[left] = own;
        left += is_off_walls & (node < rank);
      }
      for (std::size_t i = 0; i < done; ++i) add(dominant[i], negated);
      count = left;
    }
  }
}

}  // namespace kpf
