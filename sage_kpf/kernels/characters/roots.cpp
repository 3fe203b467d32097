#include "characters/roots.hpp"

#include <cmath>

namespace kpf {

Roots::Roots(const Rows& cartan, const std::vector<Int>& norms, Control& control)
    : rank_(static_cast<int>(cartan.size())), norms_(norms), table_(cartan.size()) {
  // Each root is the image of a lower one. Those of one height wait together, with their labels.
  std::vector<std::vector<Labels>> waiting(2);
  for (int node = 0; node < rank_; ++node) {
    Labels& root =
        waiting[1].emplace_back(without_drop(Labels(cartan[node].begin(), cartan[node].end())));
    root[rank_ + node] = 1;
  }
  for (std::size_t height = 1; height < waiting.size(); ++height) {
    control.check();
    control.require(2 * table_.bytes());
    for (const Labels& root : std::vector(std::move(waiting[height]))) {
      if (table_.insert(&root[rank_]) < size()) continue;
      Sparse& own = labels_.emplace_back();
      heights_.push_back(static_cast<int>(height));
      for (int node = 0; node < rank_; ++node) {
        if (root[node] != 0) own.push_back({node, root[node]});
        if (root[node] >= 0) continue;
        waiting.resize(std::max(waiting.size(), height - root[node] + 1));
        Labels& higher = waiting[height - root[node]].emplace_back(root);
        for (int i = 0; i < rank_; ++i)
          higher[i] -= root[node] * static_cast<Label>(cartan[node][i]);
        higher[rank_ + node] -= root[node];
      }
    }
  }

  for (int node = 0; node < rank_; ++node) first_links_.push_back(labels_[node].front().node);
  for (std::uint32_t root = 0; root < size(); ++root) {
    if (root % 256 == 0) control.check();
    images_.insert(images_.end(), rank_, root);
    Labels moved(coefficients(root), coefficients(root) + rank_);
    for (const Entry label : labels_[root]) {
      moved[label.node] -= label.value;
      if (const std::size_t found = table_.find(moved.data()); found != kAbsent)
        images_[std::size_t{root} * rank_ + label.node] = static_cast<std::uint32_t>(found);
      moved[label.node] += label.value;
    }
  }
}

// Each of the under 2^30 logarithms and partial sums is off by less than 2^-32.
double Roots::dimension_bits(const Label* highest) const {
  const Labels rho(rank_, 1);
  double bits = 1;
  for (std::size_t root = 0; root < size(); ++root) {
    const auto above = static_cast<double>(pairing(coefficients(root), highest));
    if (above > 0)
      bits += std::log2(1 + above / static_cast<double>(pairing(coefficients(root), rho.data())));
  }
  return bits;
}

}  // namespace kpf
