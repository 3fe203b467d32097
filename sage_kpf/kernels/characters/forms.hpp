// Two ways to hold a weight of roots.hpp, for the walks that are written once against both.
//
// In both, weight[node] is a label. A key is the drop, as a table takes it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

#include "characters/roots.hpp"

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace kpf {

template <typename Number>
class GeneralForm {
 public:
  using Weight = std::vector<Number>;
  using Table = VectorTable;

  explicit GeneralForm(const Roots& roots) : roots(roots) {}

  Weight packed(const Number* weight) const { return Weight(weight, weight + 2 * roots.rank()); }
  Table table() const { return Table(roots.rank()); }
  const Weight& key(const Weight& weight) const { return weight; }
  const Number* entries(const Weight& key) const { return &key[roots.rank()]; }
  void unpack(const Number* entries, Number* drop) const {
    std::copy_n(entries, roots.rank(), drop);
  }

  void reflect(Weight& weight, int node) const { roots.reflect(weight.data(), node); }
  void add_root(Weight& weight, std::size_t root) const { roots.add(weight.data(), root); }
  void add(const Weight& a, const Weight& b, Weight& sum) const {
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] = a[i] + b[i];
  }

  // It is known not to lie before the node `from`. The rank stands for none.
  int first_negative(const Weight& weight, int from) const {
    while (from < roots.rank() && weight[from] >= 0) ++from;
    return from;
  }
  bool has_zero(const Weight& weight) const {
    return std::find(&weight[0], &weight[roots.rank()], 0) != &weight[roots.rank()];
  }
  // Reflections can have changed it only at this node.
  bool has_natural_drop(const Weight& weight, int node) const {
    return weight[roots.rank() + node] >= 0;
  }

  const Roots& roots;
};

// Up to 8 labels and their drop in 16 bits each, so that a reflection is a few vector instructions.
class ShortForm {
 public:
  static constexpr int kNodes = 8;
  using Shorts = std::int16_t __attribute__((vector_size(2 * kNodes)));
  struct Weight {
    Shorts labels, drop;

    std::int16_t operator[](int node) const { return labels[node]; }
  };
  using Table = KeyTable<kNodes / 2>;
  using Key = std::array<Label, kNodes / 2>;

  explicit ShortForm(const Roots& roots) : roots(roots), rank_(roots.rank()) {
    for (std::size_t root = 0; root < roots.size(); ++root) {
      Labels weight(2 * roots.rank());
      roots.add(weight.data(), root);
      roots_.push_back(packed(weight.data()));
    }
    for (int node = roots.rank(); node < kNodes; ++node) unused_[node] = 1;
  }

  Weight packed(const Label* weight) const {
    Weight result{};
    for (int node = 0; node < roots.rank(); ++node) {
      result.labels[node] = static_cast<std::int16_t>(weight[node]);
      result.drop[node] = static_cast<std::int16_t>(weight[roots.rank() + node]);
    }
    return result;
  }
  Table table() const { return Table(); }
  Key key(const Weight& weight) const {
    Key result;
    std::memcpy(result.data(), &weight.drop, sizeof(Shorts));
    return result;
  }
  const Label* entries(const Key& key) const { return key.data(); }
  void unpack(const Label* entries, Label* drop) const {
    std::int16_t shorts[kNodes];
    std::memcpy(shorts, entries, sizeof(Shorts));
    std::copy_n(shorts, roots.rank(), drop);
  }

  void reflect(Weight& weight, int node) const {
    const std::int16_t times = weight[node];
    weight.labels -= roots_[node].labels * times;
    weight.drop -= roots_[node].drop * times;
  }
  void add_root(Weight& weight, std::size_t root) const { add(weight, roots_[root], weight); }
  void add(const Weight& a, const Weight& b, Weight& sum) const {
    sum = {a.labels + b.labels, a.drop + b.drop};
  }

  int first_negative(const Weight& weight, int) const {
    return __builtin_ctz(two_bits_each(weight.labels < 0) | 1u << 2 * rank_) / 2;
  }
  bool has_zero(const Weight& weight) const {
    return two_bits_each(weight.labels + unused_ == 0) != 0;
  }
  bool has_natural_drop(const Weight& weight, int) const {
    return two_bits_each(weight.drop < 0) == 0;
  }

  const Roots& roots;

 private:
  static unsigned two_bits_each(Shorts flags) {
#if defined(__SSE2__)
    return _mm_movemask_epi8(reinterpret_cast<__m128i>(flags));
#else
    unsigned bits = 0;
    for (int node = 0; node < kNodes; ++node) bits |= (flags[node] & 3u) << 2 * node;
    return bits;
#endif
  }

  int rank_;
  std::vector<Weight> roots_;
  Shorts unused_{};
};

// Reflects a weight until it is dominant. Gives up if go_on(node) is false after a reflection.
template <typename Form, typename GoOn>
bool raise(const Form& form, typename Form::Weight& weight, const GoOn& go_on) {
  for (int node = form.first_negative(weight, 0); node < form.roots.rank();) {
    form.reflect(weight, node);
    if (!go_on(node)) return false;
    node = form.first_negative(weight, form.roots.first_link(node));
  }
  return true;
}

// Calls visit(length, node) as a dominant weight goes through its images, and skips those below one
// where that is false. The parent of an image is its reflection in its first negative node.
template <typename Form, typename Visit>
void walk_orbit(const Form& form, typename Form::Weight& weight, const Visit& visit) {
  const Roots& roots = form.roots;
  if (!visit(std::size_t{0}, -1)) return;
  std::vector<int> word{roots.rank()};
  for (int node = 0;; ++node) {
    if (node == roots.rank()) {
      if (word.size() == 1) return;
      node = word.back();
      word.pop_back();
      form.reflect(weight, node);
      continue;
    }
    // The first negative label of this image must not survive in the child.
    if (weight[node] <= 0 || roots.first_link(node) > word.back()) continue;
    form.reflect(weight, node);
    if (form.first_negative(weight, roots.first_link(node)) == node && visit(word.size(), node)) {
      word.push_back(node);
      node = -1;
    } else {
      form.reflect(weight, node);
    }
  }
}

// Calls use(form) with the best form for all that lies within a root of the weights of a module. No
// label or drop of those weights is larger than the drop to the lowest.
template <typename Use>
auto with_form(const Roots& roots, const Labels& highest, const Use& use) {
  const GeneralForm<Label> general(roots);
  if (roots.rank() > ShortForm::kNodes) return use(general);
  Labels weight = without_drop(highest);
  for (Label& label : weight) label = -label;
  raise(general, weight, [](int) { return true; });
  if (*std::min_element(weight.begin(), weight.end()) < -INT16_MAX / 2) return use(general);
  return use(ShortForm(roots));
}

}  // namespace kpf
