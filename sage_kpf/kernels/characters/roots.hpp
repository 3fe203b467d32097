// The positive roots of a Cartan matrix, and the action of the simple reflections.
//
// A weight is held in one array: its Dynkin labels, and then its *drop*, the coefficients of the
// simple roots by which it lies below some fixed weight.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "arithmetic/integers.hpp"
#include "characters/vector_table.hpp"

namespace kpf {

using Labels = std::vector<Label>;

class Roots {
 public:
  // The nonzero entries of a vector, from the first.
  struct Entry {
    int node;
    Label value;
  };
  using Sparse = std::vector<Entry>;

  // Row i has the labels of simple root i, and `norms` their squared lengths in some unit.
  Roots(const Rows& cartan, const std::vector<Int>& norms, Control& control);

  int rank() const { return rank_; }

  // The roots are numbered by rising height, so the simple ones come first.
  std::size_t size() const { return labels_.size(); }
  const Label* coefficients(std::size_t root) const { return table_.at(root); }
  const Sparse& labels(std::size_t root) const { return labels_[root]; }
  // The first node whose label a simple reflection changes.
  int first_link(int node) const { return first_links_[node]; }
  int height(std::size_t root) const { return heights_[root]; }

  // A simple reflection permutes the positive roots, except that here it fixes its own.
  std::uint32_t image(std::size_t root, int node) const { return images_[root * rank_ + node]; }

  // Twice the scalar product of a sum of simple roots and a weight.
  Int pairing(const Label* coefficients, const Label* labels) const {
    Int sum = 0;
    for (int i = 0; i < rank_; ++i) sum += Int{coefficients[i]} * norms_[i] * labels[i];
    return sum;
  }

  template <typename Number>
  void lower(Number* weight, int node, Number times) const {
    for (const Entry link : labels_[node]) weight[link.node] -= times * link.value;
    weight[rank_ + node] += times;
  }

  template <typename Number>
  void reflect(Number* weight, int node) const {
    lower(weight, node, weight[node]);
  }

  // Adds a root to a weight, and returns whether the drop is still natural.
  bool add(Label* weight, std::size_t root) const {
    for (const Entry entry : labels_[root]) weight[entry.node] += entry.value;
    Label signs = 0;
    for (int i = 0; i < rank_; ++i) signs |= weight[rank_ + i] -= coefficients(root)[i];
    return signs >= 0;
  }

  // More than the logarithm to base 2 of the dimension of a module, by Weyl's formula.
  double dimension_bits(const Label* highest) const;

 private:
  int rank_;
  std::vector<Int> norms_;
  VectorTable table_;
  std::vector<Sparse> labels_;
  std::vector<int> heights_, first_links_;
  std::vector<std::uint32_t> images_;
};

// The weight with these labels, as the fixed one.
template <typename Number>
std::vector<Number> without_drop(std::vector<Number> labels) {
  labels.resize(2 * labels.size());
  return labels;
}

}  // namespace kpf
