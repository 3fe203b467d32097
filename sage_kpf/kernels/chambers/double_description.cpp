#include "chambers/double_description.hpp"

#include <algorithm>
#include <utility>

namespace kpf {
namespace {

// The primitive vector on the hyperplane that is a positive multiple of `other` modulo `above`.
Vector meet(const Vector& above, Int height, const Vector& other, Int other_height, int rank) {
  if (other_height == 0) return other;
  Wide entries[kMaxRank];
  bool fits = true;
  for (int i = 0; i < rank; ++i) {
    entries[i] = Wide{height} * other[i] - Wide{other_height} * above[i];
    fits &= entries[i] == static_cast<Int>(entries[i]);
  }
  // Most of a large vector's size is a common divisor.
  Wide divisor = fits;
  for (int i = 0; i < rank && divisor != 1; ++i) {
    for (Wide rest = entries[i] < 0 ? -entries[i] : entries[i]; rest != 0;)
      divisor = std::exchange(rest, divisor % rest);
  }
  Vector result{};
  for (int i = 0; i < rank; ++i) result[i] = narrow(fits ? entries[i] : entries[i] / divisor);
  make_primitive(result);
  return result;
}

std::vector<Big> meet(const std::vector<Big>& above, const Big& height, std::vector<Big> other,
                      const Big& other_height, int rank) {
  for (int i = 0; i < rank; ++i) other[i] = height * other[i] - other_height * above[i];
  make_primitive(other);
  return other;
}

}  // namespace

Big dot(const std::vector<Big>& a, const std::vector<Big>& b, int rank) {
  Big sum;
  for (int i = 0; i < rank; ++i) sum += a[i] * b[i];
  return sum;
}

Big make_primitive(std::vector<Big>& vector) {
  Big divisor;
  for (const Big& entry : vector) divisor = common_divisor(divisor, entry);
  if (divisor <= 1) return divisor;
  for (Big& entry : vector) entry = entry / divisor;
  return divisor;
}

template <typename N>
void ConeOf<N>::reset(int rank) {
  rank_ = dimension_ = rank;
  cuts_ = 0;
  rays_.clear();
  lines_.assign(rank, zero_vector<N>(rank));
  for (int i = 0; i < rank; ++i) lines_[i][i] = 1;
}

template <typename N>
void ConeOf<N>::reset(int rank, const std::vector<int>& axes) {
  reset(rank);
  dimension_ = static_cast<int>(axes.size());
  lines_.assign(dimension_, zero_vector<N>(rank));
  for (int i = 0; i < dimension_; ++i) lines_[i].at(axes[i]) = 1;
}

template <typename N>
N ConeOf<N>::value(const Direction& normal, int side, const Direction& vector) const {
  return side * dot(normal, vector, rank_);
}

template <typename N>
Mask ConeOf<N>::next_cut() {
  if (is_full()) throw Unsupported("a chamber has too many walls");
  return bit(cuts_++);
}

template <typename N>
bool ConeOf<N>::cuts_a_line(const Direction& normal) const {
  return std::any_of(lines_.begin(), lines_.end(),
                     [&](const Direction& line) { return value(normal, 1, line) != 0; });
}

// A line that leaves the hyperplane becomes a ray, and everything else slides along it onto it.
template <typename N>
bool ConeOf<N>::cut_line(const Direction& normal, int side) {
  const auto leaves = [&](const Direction& line) { return value(normal, side, line) != 0; };
  const auto found = std::find_if(lines_.begin(), lines_.end(), leaves);
  if (found == lines_.end()) return false;
  Direction above = *found;
  lines_.erase(found);
  if (value(normal, side, above) < 0) {
    for (N& entry : above) entry = -entry;
  }
  const N height = value(normal, side, above);
  const Mask cut = next_cut();
  const auto slid = [&](const Direction& x) {
    return meet(above, height, x, value(normal, side, x), rank_);
  };
  for (Direction& line : lines_) line = slid(line);
  for (Ray& ray : rays_) ray = {slid(ray.direction), ray.tight | cut};
  rays_.push_back({above, cut - 1});
  return true;
}

template <typename N>
bool ConeOf<N>::adjacent(std::size_t a, std::size_t b) const {
  const Mask common = rays_[a].tight & rays_[b].tight;
  if (cardinality(common) + 2 + static_cast<int>(lines_.size()) < dimension_) return false;
  for (std::size_t c = 0; c < rays_.size(); ++c) {
    if (c != a && c != b && is_subset(common, rays_[c].tight)) return false;
  }
  return true;
}

template <typename N>
bool ConeOf<N>::cut(const Direction& normal, int side) {
  if (cut_line(normal, side)) return true;
  heights_.clear();
  for (const Ray& ray : rays_) heights_.push_back(value(normal, side, ray.direction));
  if (std::none_of(heights_.begin(), heights_.end(), [](const N& height) { return height < 0; }))
    return false;

  const Mask cut = next_cut();
  kept_.clear();
  for (std::size_t a = 0; a < rays_.size(); ++a) {
    if (heights_[a] < 0) continue;
    kept_.push_back({rays_[a].direction, rays_[a].tight | (heights_[a] == 0 ? cut : 0)});
    for (std::size_t b = 0; b < rays_.size() && heights_[a] > 0; ++b) {
      if (heights_[b] >= 0 || !adjacent(a, b)) continue;
      kept_.push_back(
          {meet(rays_[a].direction, heights_[a], rays_[b].direction, heights_[b], rank_),
           (rays_[a].tight & rays_[b].tight) | cut});
    }
  }
  rays_.swap(kept_);
  kept_.clear();
  return true;
}

// A face that is not a facet lies in some other cut.
template <typename N>
bool ConeOf<N>::is_facet(int cut) const {
  Mask containing = bit(cuts_) - 1;
  for (const Ray& ray : rays_) {
    if (ray.tight & bit(cut)) containing &= ray.tight;
  }
  return containing == bit(cut);
}

template <typename N>
void ConeOf<N>::keep_only_facets() {
  std::vector<int> facets;
  for (int cut = 0; cut < cuts_; ++cut) {
    if (is_facet(cut)) facets.push_back(cut);
  }
  cuts_ = static_cast<int>(facets.size());
  for (Ray& ray : rays_) {
    const Mask tight = std::exchange(ray.tight, 0);
    for (int cut = 0; cut < cuts_; ++cut) ray.tight |= (tight >> facets[cut] & 1) << cut;
  }
}

template class ConeOf<Int>;
template class ConeOf<Big>;

}  // namespace kpf
