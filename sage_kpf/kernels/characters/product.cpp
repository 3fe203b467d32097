#include "characters/product.hpp"

#include <cmath>

#include "characters/forms.hpp"

namespace kpf {
namespace {

// One worker's part of a product.
template <typename Form>
class alignas(kApart) ProductPart {
 public:
  ProductPart(const Form& form, std::size_t limbs)
      : form_(form), keys_(form.table()), values_(0, limbs) {}

  void add(const typename Form::Weight& dominant, bool negated, const Limb* multiplicity) {
    Limb* sum = at(form_.entries(form_.key(dominant)));
    negated ? subtract_from(sum, multiplicity, values_.limbs())
            : add_to(sum, multiplicity, values_.limbs());
  }

  void take_in(const ProductPart& other, Control& control) {
    for (std::size_t i = 0; i < other.size(); ++i) {
      if (i % 4096 == 0) control.check();
      add_to(at(other.keys_.at(i)), other.values_.at(i), values_.limbs());
    }
  }

  std::size_t size() const { return keys_.size(); }
  double bytes() const {
    return 2 * keys_.bytes() + 3.0 * sizeof(Limb) * static_cast<double>(size() * values_.limbs());
  }

  Decomposition finish(Control& control) {
    Decomposition result{VectorTable(form_.roots.rank()), std::move(values_)};
    Labels drop(form_.roots.rank());
    for (std::size_t i = 0; i < size(); ++i) {
      if (i % 4096 == 0) control.check();
      form_.unpack(keys_.at(i), drop.data());
      result.keys.insert(drop.data());
    }
    return result;
  }

 private:
  Limb* at(const Label* key) {
    const std::size_t number = keys_.insert(key);
    if (number + 1 == size()) values_.resize(size());
    return values_.at(number);
  }

  const Form& form_;
  typename Form::Table keys_;
  Wrapped values_;
};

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

template <typename Form>
Decomposition product_in(const Form& form, const DominantWeights& weights,
                         const Wrapped& multiplicities, const Labels& shift, double bytes_each,
                         Control& control) {
  const std::size_t workers = control.workers(HUGE_VAL, product_seconds(weights) / 4, 0, 0);
  std::vector<ProductPart<Form>> parts(workers, ProductPart<Form>(form, multiplicities.limbs()));
  control.expect(weights.images());
  control.run(weights.size(), workers, [&](std::size_t number, std::size_t worker) {
    ProductPart<Form>& part = parts[worker];
    const auto report = [&](std::size_t images) {
      control.advance(static_cast<double>(images));
      control.require(weights.bytes() + static_cast<double>(workers) * part.bytes() +
                      bytes_each * static_cast<double>(part.size()));
      control.check();
    };
    Labels scratch(shift.size());
    weights.write(number, scratch.data());
    const auto add = [&](const typename Form::Weight& dominant, bool negated) {
      part.add(dominant, negated, multiplicities.at(number));
    };
    shift_orbit(form, form.packed(scratch.data()), form.packed(shift.data()), add, report);
  });
  for (std::size_t worker = 1; worker < workers; ++worker) parts[0].take_in(parts[worker], control);
  return parts[0].finish(control);
}

}  // namespace

double product_seconds(const DominantWeights& weights) {
  const int rank = weights.roots().rank();
  return (rank <= ShortForm::kNodes ? 5e-8 : 1.5e-8 * rank) * weights.images();
}

// No multiplicity exceeds the dimension of a factor, so the limbs are enough.
Decomposition product(const DominantWeights& weights, const Wrapped& multiplicities,
                      const Labels& other, double bytes_each, Control& control) {
  Labels shift = other, top = weights.highest();
  for (std::size_t node = 0; node < top.size(); ++node) top[node] += ++shift[node];
  return with_form(weights.roots(), top, [&](const auto& form) {
    return product_in(form, weights, multiplicities, without_drop(shift), bytes_each, control);
  });
}

}  // namespace kpf
