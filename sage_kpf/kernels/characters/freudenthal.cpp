#include "characters/freudenthal.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "characters/forms.hpp"

namespace kpf {
namespace {

template <typename Form>
class Recursion {
 public:
  Recursion(const Form& form, const DominantWeights& weights, Control& control)
      : form_(form),
        weights_(weights),
        limbs_(weights.limbs()),
        numbers_(form.table()),
        multiplicities_(weights.size(), limbs_),
        tails_(new Limb[weights.strings() * limbs_]) {
    std::size_t strings = 0;
    Labels scratch(2 * form.roots.rank());
    for (std::size_t number = 0; number < weights.size(); ++number) {
      if (number % 4096 == 0) control.check();
      weights.write(number, scratch.data());
      numbers_.insert(form.entries(form.key(form.packed(scratch.data()))));
      places_.push_back({&tails_[strings * limbs_], weights.classes(number).class_of.data()});
      strings += weights.classes(number).leaders.size();
    }
    for (std::size_t root = 0; root < form.roots.size(); ++root) {
      std::fill(scratch.begin(), scratch.end(), 0);
      form.roots.add(scratch.data(), root);
      squares_.push_back(form.roots.pairing(form.roots.coefficients(root), scratch.data()));
    }
  }

  // All higher weights are done.
  void solve(std::size_t number, Label* scratch) {
    const Roots& roots = form_.roots;
    const RootClasses& classes = weights_.classes(number);
    weights_.write(number, scratch);
    const typename Form::Weight weight = form_.packed(scratch);
    typename Form::Weight above = weight;
    Limb *multiplicity = multiplicities_.at(number), *tail = places_[number].tails;
    for (std::size_t i = 0; i < classes.leaders.size(); ++i, tail += limbs_) {
      const std::uint32_t root = classes.leaders[i];
      form_.add_root(above = weight, root);
      sum_string(above, root, roots.pairing(roots.coefficients(root), scratch) + squares_[root],
                 tail);
      add_times(multiplicity, tail, 2 * classes.sizes[i], limbs_);
    }
    if (number == 0) {
      *multiplicity = 1;
      return;
    }
    for (int i = 0; i < roots.rank(); ++i) scratch[i] += weights_.labels(0)[i] + 2;
    divide_exactly(multiplicity, roots.pairing(weights_.drop(number), scratch), limbs_);
  }

  Wrapped finish() { return std::move(multiplicities_); }

 private:
  struct Place {
    Limb* tails;
    const std::uint32_t* class_of;
  };

  // From its first weight. The root keeps a positive product with that, so it stays positive.
  void sum_string(typename Form::Weight& weight, std::uint32_t root, Int pairing, Limb* sum) const {
    const bool is_below = raise(form_, weight, [&](int node) {
      root = form_.roots.image(root, node);
      return form_.has_natural_drop(weight, node);
    });
    const std::size_t first = is_below ? numbers_.find(form_.entries(form_.key(weight))) : kAbsent;
    if (first == kAbsent) {
      std::fill_n(sum, limbs_, 0);
    } else {
      const Place place = places_[first];
      set_to_sum(sum, place.tails + place.class_of[root] * limbs_, multiplicities_.at(first),
                 pairing, limbs_);
    }
  }

  const Form& form_;
  const DominantWeights& weights_;
  std::size_t limbs_;
  typename Form::Table numbers_;
  Wrapped multiplicities_;
  std::unique_ptr<Limb[]> tails_;
  std::vector<Place> places_;
  std::vector<Int> squares_;  // The pairing of each root with itself.
};

}  // namespace

double freudenthal_seconds(const DominantWeights& weights) {
  const int rank = weights.roots().rank();
  const double each = rank <= ShortForm::kNodes ? 1e-7 : 1e-7 + 2e-8 * rank;
  return each * static_cast<double>(weights.strings() + 2 * weights.size());
}

Wrapped freudenthal(const DominantWeights& weights, Control& control) {
  constexpr std::size_t kPiece = 16;
  const double each = freudenthal_seconds(weights) / static_cast<double>(weights.size());
  control.expect(static_cast<double>(weights.size()));
  return with_form(weights.roots(), weights.highest(), [&](const auto& form) {
    Recursion recursion(form, weights, control);
    for (const std::vector<std::uint32_t>& level : weights.levels()) {
      const auto solve = [&](std::size_t piece, std::size_t) {
        Labels scratch(2 * weights.roots().rank());
        const std::size_t end = std::min(level.size(), (piece + 1) * kPiece);
        for (std::size_t i = piece * kPiece; i < end; ++i)
          recursion.solve(level[i], scratch.data());
        control.advance(static_cast<double>(end - piece * kPiece));
      };
      const double seconds = each * static_cast<double>(level.size());
      control.run((level.size() + kPiece - 1) / kPiece, control.workers(HUGE_VAL, seconds, 0, 0),
                  solve);
    }
    return recursion.finish();
  });
}

}  // namespace kpf
