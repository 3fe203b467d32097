#include "pivots/dictionary.hpp"

namespace kpf {

template <typename N>
void Dictionary<N>::exchange(const Dictionary& source, int i, const N* form) {
  const ExactDivisor<N> divide(source.index_);
  const bool flip = sign(form[i]) < 0;
  const N index = index_ = magnitude(form[i]), zero{};
  const int dimension = dimension_;
  for (int k = 0; k < size_; ++k) {
    const N* old = source.row(k);
    N* entries = entries_.data() + static_cast<std::size_t>(k) * dimension;
    const N lead = flip ? -old[i] : old[i];
    if (sign(lead) == 0) {  // Such rows are mostly zeros.
      for (int j = 0; j < dimension; ++j)
        entries[j] = sign(old[j]) == 0 ? zero : divide.cross(old[j], index, zero, zero);
      continue;
    }
    for (int j = 0; j < dimension; ++j) entries[j] = divide.cross(old[j], index, lead, form[j]);
    entries[i] = lead;
  }
}

Inequalities Inequalities::in_coordinates(BigRows normals, int dimension) {
  const int constraints = static_cast<int>(normals.size());
  std::vector<int> zeros;
  for (int i = 0; i < dimension; ++i) {
    zeros.push_back(constraints + i);
    normals.emplace_back(dimension)[i] = 1;
  }
  return {std::move(normals), 1, std::move(zeros), constraints};
}

template <typename N>
Vertex<N>::Vertex(const Inequalities& system)
    : dictionary_(system.rows, system.index),
      spare_(dictionary_),
      zeros_(system.zeros),
      constraints_(system.constraints) {
  if (system.rows.size() > UINT16_MAX) throw Unsupported("it takes at most 65535 columns");
  for (int i = 0; i < dimension(); ++i) {
    for (int k = 0; zeros_[i] >= constraints_; ++k) {
      if (k == constraints_) throw std::logic_error("the polyhedron contains a line");
      if (sign(dictionary_.row(k)[i]) != 0) pivot(i, k);
    }
  }
}

template <typename N>
Cobasis Vertex<N>::cobasis() const {
  Cobasis result(zeros_.begin(), zeros_.end());
  std::sort(result.begin(), result.end());
  return result;
}

template <typename N>
void Vertex<N>::pivot(int i, int blocking) {
  spare_.exchange(dictionary_, i, dictionary_.row(blocking));
  std::swap(spare_, dictionary_);
  zeros_[i] = blocking;
}

template <typename N>
void Vertex<N>::move_to(const Cobasis& target) {
  for (const int k : target) {
    if (std::count(zeros_.begin(), zeros_.end(), k) != 0) continue;
    int i = 0;
    while (sign(dictionary_.row(k)[i]) == 0 ||
           std::binary_search(target.begin(), target.end(), zeros_[i]))
      ++i;
    pivot(i, k);
  }
}

template class Dictionary<Int>;
template class Dictionary<Big>;
template class Vertex<Int>;
template class Vertex<Big>;

}  // namespace kpf
