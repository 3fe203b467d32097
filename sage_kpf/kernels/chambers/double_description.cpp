#include "chambers/double_description.hpp"

#include <algorithm>
#include <utility>

namespace kpf {

void Cone::reset(int rank) {
  rank_ = rank;
  cuts_ = 0;
  rays_.clear();
  lines_.assign(rank, Vector{});
  for (int i = 0; i < rank; ++i) lines_[i][i] = 1;
}

Int Cone::value(const Vector& normal, int side, const Vector& vector) const {
  return side * dot(normal, vector, rank_);
}

// The primitive vector on the hyperplane that is a positive multiple of `other` modulo `above`.
Vector Cone::meet(const Vector& above, Int height, const Vector& other, Int other_height) const {
  if (other_height == 0) return other;
  Wide entries[kMaxRank];
  bool fits = true;
  for (int i = 0; i < rank_; ++i) {
    entries[i] = Wide{height} * other[i] - Wide{other_height} * above[i];
    fits &= entries[i] == static_cast<Int>(entries[i]);
  }
  // Most of a large vector's size is a common divisor.
  Wide divisor = fits;
  for (int i = 0; i < rank_ && divisor != 1; ++i) {
    for (Wide rest = entries[i] < 0 ? -entries[i] : entries[i]; rest != 0;)
      divisor = std::exchange(rest, divisor % rest);
  }
  Vector result{};
  for (int i = 0; i < rank_; ++i) result[i] = narrow(fits ? entries[i] : entries[i] / divisor);
  make_primitive(result);
  return result;
}

Mask Cone::next_cut() {
  if (cuts_ == kMaxColumns - 1) throw Unsupported("a chamber has too many walls");
  return bit(cuts_++);
}

bool Cone::cuts_a_line(const Vector& normal) const {
  return std::any_of(lines_.begin(), lines_.end(),
                     [&](const Vector& line) { return value(normal, 1, line) != 0; });
}

// A line that leaves the hyperplane becomes a ray, and everything else slides along it onto it.
bool Cone::cut_line(const Vector& normal, int side) {
  const auto leaves = [&](const Vector& line) { return value(normal, side, line) != 0; };
  const auto found = std::find_if(lines_.begin(), lines_.end(), leaves);
  if (found == lines_.end()) return false;
  Vector above = *found;
  lines_.erase(found);
  if (value(normal, side, above) < 0) {
    for (Int& entry : above) entry = -entry;
  }
  const Int height = value(normal, side, above);
  const Mask cut = next_cut();
  for (Vector& line : lines_) line = meet(above, height, line, value(normal, side, line));
  for (Ray& ray : rays_) {
    ray = {meet(above, height, ray.direction, value(normal, side, ray.direction)), ray.tight | cut};
  }
  rays_.push_back({above, cut - 1});
  return true;
}

bool Cone::adjacent(std::size_t a, std::size_t b) const {
  const Mask common = rays_[a].tight & rays_[b].tight;
  if (cardinality(common) + 2 + static_cast<int>(lines_.size()) < rank_) return false;
  for (std::size_t c = 0; c < rays_.size(); ++c) {
    if (c != a && c != b && is_subset(common, rays_[c].tight)) return false;
  }
  return true;
}

bool Cone::cut(const Vector& normal, int side) {
  if (cut_line(normal, side)) return true;
  heights_.clear();
  for (const Ray& ray : rays_) heights_.push_back(value(normal, side, ray.direction));
  if (std::none_of(heights_.begin(), heights_.end(), [](Int height) { return height < 0; }))
    return false;

  const Mask cut = next_cut();
  kept_.clear();
  for (std::size_t a = 0; a < rays_.size(); ++a) {
    if (heights_[a] < 0) continue;
    kept_.push_back({rays_[a].direction, rays_[a].tight | (heights_[a] == 0 ? cut : 0)});
    for (std::size_t b = 0; b < rays_.size() && heights_[a] > 0; ++b) {
      if (heights_[b] >= 0 || !adjacent(a, b)) continue;
      kept_.push_back({meet(rays_[a].direction, heights_[a], rays_[b].direction, heights_[b]),
                       (rays_[a].tight & rays_[b].tight) | cut});
    }
  }
  rays_.swap(kept_);
  return true;
}

// A face that is not a facet lies in some other cut.
bool Cone::is_facet(int cut) const {
  Mask containing = bit(cuts_) - 1;
  for (const Ray& ray : rays_) {
    if (ray.tight & bit(cut)) containing &= ray.tight;
  }
  return containing == bit(cut);
}

}  // namespace kpf
