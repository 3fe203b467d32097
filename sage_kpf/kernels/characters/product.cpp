#include "characters/product.hpp"

#include <cmath>

#include "characters/shifted_orbits.hpp"

namespace kpf {
namespace {

template <typename Form>
Decomposition product_in(const Form& form, const DominantWeights& weights,
                         const Wrapped& multiplicities, const Labels& shift, double bytes_each,
                         Control& control) {
  const std::size_t workers = control.workers(HUGE_VAL, product_seconds(weights) / 4, 0, 0);
  using Part = Tally<typename Form::Table>;
  std::vector<Part> parts(workers, Part{form.table(), Wrapped(0, multiplicities.limbs())});
  control.expect(weights.images());
  control.run(weights.size(), workers, [&](std::size_t number, std::size_t worker) {
    Part& part = parts[worker];
    const auto report = [&](std::size_t images) {
      control.advance(static_cast<double>(images));
      control.require(weights.bytes() +
                      static_cast<double>(workers) * (part.keys.bytes() + part.bytes()) +
                      bytes_each * static_cast<double>(part.keys.size()));
      control.check();
    };
    Labels scratch(shift.size());
    weights.write(number, scratch.data());
    const auto add = [&](const typename Form::Weight& dominant, bool negated) {
      part.add(form.entries(form.key(dominant)), negated, multiplicities.at(number));
    };
    shift_orbit(form, form.packed(scratch.data()), form.packed(shift.data()), add, report);
  });
  Part total = added_up(std::move(parts), control);
  Decomposition result{VectorTable(form.roots.rank()), std::move(total.values)};
  Labels drop(form.roots.rank());
  for (std::size_t i = 0; i < total.keys.size(); ++i) {
    if (i % 4096 == 0) control.check();
    form.unpack(total.keys.at(i), drop.data());
    result.keys.insert(drop.data());
  }
  return result;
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
