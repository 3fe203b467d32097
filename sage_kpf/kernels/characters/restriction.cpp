#include "characters/restriction.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "characters/product.hpp"
#include "characters/shifted_orbits.hpp"

namespace kpf {
namespace {

// The workers of one pass, each with its own sum.
class Sums {
 public:
  Sums(Decomposition empty, double seconds, double kept_bytes, double bytes_each, Control& control)
      : parts_(control.workers(HUGE_VAL, seconds / 4, 0, 0), empty),
        kept_bytes_(kept_bytes),
        bytes_each_(bytes_each),
        control_(control) {}

  // Calls task(number, sum, report) for each number. It calls report(images) now and then.
  template <typename Task>
  Decomposition over(std::size_t tasks, const Task& task) {
    control_.run(tasks, parts_.size(), [&](std::size_t number, std::size_t worker) {
      Decomposition& sum = parts_[worker];
      task(number, sum, [&](std::size_t images) {
        control_.advance(static_cast<double>(images));
        control_.require(kept_bytes_ + static_cast<double>(parts_.size() + 1) * sum.bytes() +
                         bytes_each_ * static_cast<double>(sum.keys.size()));
        control_.check();
      });
    });
    return added_up(std::move(parts_), control_);
  }

 private:
  std::vector<Decomposition> parts_;
  double kept_bytes_, bytes_each_;
  Control& control_;
};

// Adds the dominant restrictions of one orbit. `path` starts as that of its dominant weight, and
// gets one more for each length. Heights only fall along the walk, and none that counts is
// negative.
template <typename Form, typename Add, typename Report>
void restrict_orbit(const Form& form, typename Form::Weight weight, Labels path,
                    const Labels& steps, const std::vector<Int>& heights, const Add& add,
                    const Report& report) {
  const std::size_t size = path.size();
  std::size_t images = 0;
  walk_orbit(form, weight, [&](std::size_t length, int node) {
    if (path.size() == length * size) path.resize(path.size() + size);
    Label* const own = &path[length * size];
    if (node >= 0) {
      const Label *const before = own - size, *const step = &steps[node * size];
      for (std::size_t j = 0; j < size; ++j) own[j] = before[j] + weight[node] * step[j];
    }
    if (++images % kAtOnce == 0) report(kAtOnce);
    Label signs = 0;
    Int height = 0;
    for (std::size_t j = 0; j < heights.size(); ++j) signs |= own[j], height += heights[j] * own[j];
    if (signs >= 0) add(own);
    return height >= 0;
  });
  report(images % kAtOnce);
}

Decomposition dominant_restrictions(const DominantWeights& weights, const Wrapped& multiplicities,
                                    const Labels& top, const Rows& rows,
                                    const std::vector<Int>& heights, Sums sums) {
  Labels steps;
  for (const std::vector<Int>& row : rows) {
    for (const Int entry : row) steps.push_back(static_cast<Label>(entry));
  }
  return with_form(weights.roots(), weights.highest(), [&](const auto& form) {
    return sums.over(weights.size(), [&](std::size_t number, Decomposition& sum,
                                         const auto& report) {
      Labels weight(2 * rows.size()), first = top;
      weights.write(number, weight.data());
      for (std::size_t i = 0; i < steps.size(); ++i)
        first[i % top.size()] -= weights.drop(number)[i / top.size()] * steps[i];
      const auto add = [&](const Label* key) { sum.add(key, false, multiplicities.at(number)); };
      restrict_orbit(form, form.packed(weight.data()), first, steps, heights, add, report);
    });
  });
}

Decomposition highest_weights(const Roots& roots, const Decomposition& character,
                              std::size_t length, Sums sums) {
  const int rank = roots.rank();
  const Labels rho = without_drop(Labels(rank, 1));
  Labels largest(rank, 1);
  for (std::size_t i = 0; i < character.keys.size(); ++i) {
    for (int node = 0; node < rank; ++node)
      largest[node] = std::max(largest[node], character.keys.at(i)[node] + 1);
  }
  return with_form(roots, largest, [&](const auto& form) {
    return sums.over(
        character.keys.size(), [&](std::size_t number, Decomposition& sum, const auto& report) {
          const Label* const own = character.keys.at(number);
          Labels key(own, own + length);
          const auto add = [&](const auto& dominant, bool negated) {
            for (int node = 0; node < rank; ++node) key[node] = dominant[node] - 1;
            sum.add(key.data(), negated, character.values.at(number));
          };
          const Labels weight = without_drop(Labels(own, own + rank));
          shift_orbit(form, form.packed(weight.data()), form.packed(rho.data()), add, report);
        });
  });
}

}  // namespace

// No multiplicity exceeds the dimension of the module, so the limbs are enough.
Decomposition restriction(const DominantWeights& weights, const Wrapped& multiplicities,
                          const Roots& subgroup, const Labels& top, const Rows& steps,
                          const std::vector<Int>& heights, double bytes_each, Control& control) {
  const Decomposition empty{VectorTable(top.size()), Wrapped(0, multiplicities.limbs())};
  const double seconds = product_seconds(weights);
  const auto sums = [&](double kept_bytes) {
    return Sums(empty, seconds, kept_bytes, bytes_each, control);
  };
  control.expect(1.5 * weights.images());
  Decomposition character =
      dominant_restrictions(weights, multiplicities, top, steps, heights, sums(weights.bytes()));
  if (subgroup.rank() == 0) return character;
  return highest_weights(subgroup, character, top.size(),
                         sums(weights.bytes() + character.bytes()));
}

}  // namespace kpf
