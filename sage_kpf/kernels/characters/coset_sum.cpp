#include "characters/coset_sum.hpp"

#include <map>
#include <utility>

#include "control.hpp"

namespace kpf {
namespace {

// The shortest element w of a coset, by the forms at the images of the weight and the simple roots.
class Coset {
 public:
  Coset(const Rows& cartan, const BigVector& labels, Rows images, const BigVector& start)
      : cartan_(cartan),
        labels_(big_entries(labels)),
        values_(big_entries(start)),
        images_(std::move(images)) {}

  const std::vector<Big>& values() const { return values_; }

  // Whether w s_i is longer, is still the shortest of its coset, and has i as its first descent.
  bool has_child(std::size_t i) const {
    if (images_[i][0] <= 0) return false;
    for (std::size_t j = 0; j < i; ++j) {
      if (images_[j][0] < cartan_[j][i] * images_[i][0]) return false;
    }
    return true;
  }

  bool keeps_bounds(std::size_t i, int bounds) const {
    for (int k = 0; k < bounds; ++k) {
      if (images_[i][k + 1] != 0 && values_[k] < labels_[i] * images_[i][k + 1]) return false;
    }
    return true;
  }

  // Becomes w s_i.
  void reflect(std::size_t i) {
    std::vector<Int>& root = images_[i];
    for (std::size_t k = 0; k < values_.size(); ++k) {
      if (root[k + 1] != 0) values_[k] -= labels_[i] * root[k + 1];
    }
    for (std::size_t j = 0; j < images_.size(); ++j) {
      for (std::size_t k = 0; k < root.size() && cartan_[j][i] < 0; ++k)
        images_[j][k] = cross(1, images_[j][k], cartan_[j][i], root[k]);
    }
    for (Int& entry : root) entry = -entry;
  }

 private:
  const Rows& cartan_;
  std::vector<Big> labels_, values_;
  Rows images_;
};

}  // namespace

std::string coset_sum(const Rows& cartan, const BigVector& labels, Rows images,
                      const BigVector& start, int bounds, int size, double seconds,
                      double seconds_each, double bytes_each, Control& control) {
  Coset coset(cartan, labels, std::move(images), start);
  control.allow(seconds);
  std::map<std::vector<Big>, Big> terms;
  std::vector<std::size_t> word;
  const auto add_term = [&] {
    const auto point = coset.values().begin() + bounds;
    Big weight = word.size() % 2 == 0 ? 1 : -1;
    for (auto factor = point + size; factor != coset.values().end(); ++factor)
      weight = weight * *factor;
    const auto [term, is_new] = terms.try_emplace({point, point + size});
    term->second += weight;
    control.spend(5e-7 + 6e-8 * start.length() + (is_new ? seconds_each : 0));
    control.require(bytes_each * static_cast<double>(terms.size()));
  };
  add_term();
  for (std::size_t node = 0; node < cartan.size() || !word.empty();) {
    if (node == cartan.size()) {
      coset.reflect(word.back());
      node = word.back() + 1;
      word.pop_back();
    } else if (coset.has_child(node) && coset.keeps_bounds(node, bounds)) {
      coset.reflect(node);
      word.push_back(std::exchange(node, 0));
      add_term();
    } else {
      ++node;
    }
  }
  std::string text;
  for (const auto& [point, weight] : terms) {
    if (sign(weight) == 0) continue;
    for (const Big& entry : point) entry.write(text);
    weight.write(text);
  }
  return text;
}

}  // namespace kpf
