// Regions of parameters x, as cones over the points (1, x) whose inequalities have numbers.
#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "chambers/double_description.hpp"

namespace kpf {

template <typename N>
VectorOf<N> vector_of(const std::vector<Big>& entries) {
  VectorOf<N> result = zero_vector<N>(entries.size());
  for (std::size_t i = 0; i < entries.size(); ++i) result[i] = checked<N>(entries[i], 63);
  return result;
}

template <typename N>
std::vector<VectorOf<N>> vectors_of(const BigRows& rows) {
  std::vector<VectorOf<N>> result;
  for (const std::vector<Big>& row : rows) result.push_back(vector_of<N>(row));
  return result;
}

template <typename Direction>
std::vector<Big> entries_of(const Direction& vector, int rank) {
  return {vector.begin(), vector.begin() + rank};
}

// sum += factor * term
inline void add_scaled(Vector& sum, Int factor, const Vector& term, int rank) {
  for (int i = 0; i < rank; ++i) sum[i] = narrow(sum[i] + Wide{factor} * term[i]);
}

inline void add_scaled(std::vector<Big>& sum, const Big& factor, const std::vector<Big>& term,
                       int rank) {
  for (int i = 0; i < rank; ++i) sum[i] += factor * term[i];
}

template <typename Direction>
bool is_zero_vector(const Direction& vector) {
  return std::all_of(vector.begin(), vector.end(), [](const auto& x) { return sign(x) == 0; });
}

// The half-spaces that have been met. Those numbered s and s ^ 1 are opposite.
template <typename N>
class Sides {
 public:
  // The normal must not be 0.
  int number(VectorOf<N> normal) {
    make_primitive(normal);
    const auto [entry, is_new] = numbers_.emplace(normal, size());
    if (is_new) {
      normals_.push_back(normal);
      for (N& x : normal) x = -x;
      numbers_.emplace(normal, size());
      normals_.push_back(normal);
    }
    return entry->second;
  }

  int size() const { return static_cast<int>(normals_.size()); }
  const VectorOf<N>& operator[](int side) const { return normals_[side]; }

  BigRows rows(int rank) const {
    BigRows result;
    for (const VectorOf<N>& normal : normals_) result.push_back(entries_of(normal, rank));
    return result;
  }

 private:
  std::vector<VectorOf<N>> normals_;
  std::map<VectorOf<N>, int> numbers_;
};

// A cone with an interior.
template <typename N>
class Region {
 public:
  explicit Region(int rank) { cone_.reset(rank); }
  Region(int rank, const std::vector<int>& axes) { cone_.reset(rank, axes); }

  // The half-space must meet the interior.
  void cut(const VectorOf<N>& normal, int label) {
    if (cone_.is_full()) {
      labels_ = facets();
      cone_.keep_only_facets();
    }
    if (cone_.cut(normal, 1)) labels_.push_back(label);
  }

  // 1 if a form is nowhere negative on it, else -1 if it is nowhere positive, and else 0.
  int side_of(const VectorOf<N>& normal) const {
    if (cone_.cuts_a_line(normal)) return 0;
    bool above = false, below = false;
    for (const auto& ray : rays()) {
      const int side = sign(dot(normal, ray.direction, cone_.rank()));
      above |= side > 0, below |= side < 0;
      if (above && below) return 0;
    }
    return below ? -1 : 1;
  }

  const auto& rays() const { return cone_.rays(); }

  // Their labels.
  std::vector<int> facets() const {
    std::vector<int> found;
    for (int cut = 0; cut < static_cast<int>(labels_.size()); ++cut) {
      if (cone_.is_facet(cut)) found.push_back(labels_[cut]);
    }
    return found;
  }

  // The sum of its rays, which is an inner point, and the same for a facet.
  VectorOf<N> centre() const { return sum_of_rays(0); }
  VectorOf<N> centre_of(int facet) const {
    const auto cut = std::find(labels_.begin(), labels_.end(), facet) - labels_.begin();
    return sum_of_rays(bit(static_cast<int>(cut)));
  }

 private:
  VectorOf<N> sum_of_rays(Mask tight) const {
    VectorOf<N> sum = zero_vector<N>(cone_.rank());
    for (const auto& ray : rays()) {
      if (is_subset(tight, ray.tight)) add_scaled(sum, 1, ray.direction, cone_.rank());
    }
    return sum;
  }

  ConeOf<N> cone_;
  std::vector<int> labels_;  // Of the cuts.
};

}  // namespace kpf
