#include "chambers/surveyor.hpp"

#include <algorithm>
#include <cstdlib>

namespace kpf {

Surveyor::Surveyor(const Pyramids& pyramids, const Rows& domain)
    : pyramids_(pyramids), words_(pyramids.words()), slots_(64) {
  for (const std::vector<Int>& form : domain)
    std::copy_n(form.begin(), pyramids.rank(), domain_.emplace_back().begin());
  while (slots_ < pyramids.walls() * pyramids.walls() && slots_ * (words_ + 8) < 1 << 17)
    slots_ *= 2;
  known_rays_.resize(slots_ * pyramids.rank());
  known_sides_.resize(slots_ * words_);

  values_.resize(32 * words_);
  small_normals_.resize(pyramids.rank() * values_.size());
  for (std::size_t w = 0; w < pyramids.walls(); ++w) {
    for (int i = 0; i < pyramids.rank(); ++i) {
      const Int entry = pyramids.normal(w)[i];
      if (entry == 0) continue;
      largest_small_ray_ =
          std::min(largest_small_ray_, INT16_MAX / pyramids.rank() / std::abs(entry));
      if (largest_small_ray_ > 0)
        small_normals_[i * values_.size() + w] = static_cast<std::int16_t>(entry);
    }
  }
}

void Surveyor::find_values(const Vector& ray) {
  const int rank = pyramids_.rank();
  const auto is_small = [&](Int entry) { return std::abs(entry) <= largest_small_ray_; };
  if (!std::all_of(ray.begin(), ray.begin() + rank, is_small)) {
    for (std::size_t w = 0; w < pyramids_.walls(); ++w)
      values_[w] = static_cast<std::int16_t>(sign(dot(pyramids_.normal(w), ray, rank)));
    return;
  }
  std::fill(values_.begin(), values_.end(), 0);
  for (int i = 0; i < rank; ++i) {
    const auto entry = static_cast<std::int16_t>(ray[i]);
    const std::int16_t* normals = &small_normals_[i * values_.size()];
    for (std::size_t w = 0; w < values_.size(); ++w)
      values_[w] = static_cast<std::int16_t>(values_[w] + entry * normals[w]);
  }
}

const std::uint64_t* Surveyor::open_sides(const Vector& ray) {
  const int rank = pyramids_.rank();
  const std::size_t slot = hash_words(ray.data(), rank) & (slots_ - 1);
  Int* known = &known_rays_[slot * rank];
  std::uint64_t* sides = &known_sides_[slot * words_];
  if (std::equal(known, known + rank, ray.begin())) return sides;
  find_values(ray);
  for (std::size_t i = 0; i < words_; ++i) {
    std::uint64_t word = 0;
    for (int w = 0; w < 32; ++w) {
      const std::int16_t value = values_[32 * i + w];
      word |= static_cast<std::uint64_t>((value > 0) + 2 * (value < 0)) << 2 * w;
    }
    sides[i] = word;
  }
  std::copy_n(ray.begin(), rank, known);
  return sides;
}

void Surveyor::tope_of(const BigVector& point, Bits& tope) const {
  tope.assign(words_, 0);
  for (std::size_t w = 0; w < pyramids_.walls(); ++w)
    set(tope.data(), side_number(w, point.sign_of(pyramids_.normal(w).data())));
}

void Surveyor::tope_near(const Vector& point, Bits& tope) {
  const std::uint64_t* sides = open_sides(point);
  tope.assign(sides, sides + words_);
  for (std::size_t w = 0; w < pyramids_.walls(); ++w) {
    if (has(sides, 2 * w) || has(sides, 2 * w + 1)) continue;
    const Vector& normal = pyramids_.normal(w);
    const Int lead = *std::find_if(normal.begin(), normal.end(), [](Int x) { return x != 0; });
    set(tope.data(), side_number(w, sign(lead)));
  }
}

void Surveyor::cut(int side) {
  if (cone_.cut(pyramids_.normal(side / 2), side % 2 == 0 ? 1 : -1)) cuts_.push_back(side);
}

// A side of the key that some ray of the cone is strictly outside of, or -1.
int Surveyor::violated_side(const std::uint64_t* key) {
  const std::vector<Cone::Ray>& rays = cone_.rays();
  for (auto ray = rays.rbegin(); ray != rays.rend(); ++ray) {
    const std::uint64_t* sides = open_sides(ray->direction);
    for (std::size_t i = 0; i < words_; ++i) {
      if (const std::uint64_t violated = key[i] & opposites(sides[i]); violated != 0)
        return static_cast<int>(64 * i) + __builtin_ctzll(violated);
    }
  }
  return -1;
}

void Surveyor::describe(const std::uint64_t* key, const std::vector<int>& hints, Cell& cell,
                        bool in_turn) {
  cone_.reset(pyramids_.rank());
  cuts_.clear();
  for (const Vector& form : domain_) {
    if (cone_.cut(form, 1)) cuts_.push_back(-1);
  }
  for (const int side : hints) {
    if (has(key, side)) cut(side);
  }
  const auto hinted = static_cast<int>(cuts_.size());
  for (int side = 0; in_turn && side < static_cast<int>(2 * pyramids_.walls()); ++side) {
    if (has(key, side)) cut(side);
  }
  for (int side = 0; cone_.has_lines(); ++side) {
    if (side == static_cast<int>(64 * words_)) throw std::logic_error("a chamber holds a line");
    if (has(key, side) && cone_.cuts_a_line(pyramids_.normal(side / 2))) cut(side);
  }
  for (int side; (side = violated_side(key)) >= 0;) cut(side);

  cell.facets.clear();
  std::ptrdiff_t first_unhinted = 0;
  for (int i = 0; i < static_cast<int>(cuts_.size()); ++i) {
    if (cuts_[i] < 0 || !cone_.is_facet(i)) continue;
    cell.facets.push_back(cuts_[i]);
    first_unhinted += i < hinted;
  }
  std::sort(cell.facets.begin() + first_unhinted, cell.facets.end());
  cell.rays.clear();
  for (const Cone::Ray& ray : cone_.rays()) cell.rays.push_back(ray.direction);
  place_rays(cell);
}

void Surveyor::place_rays(Cell& cell) {
  cell.open_sides.resize(cell.rays.size() * words_);
  for (std::size_t r = 0; r < cell.rays.size(); ++r)
    std::copy_n(open_sides(cell.rays[r]), words_, &cell.open_sides[r * words_]);
}

// The point is the facet's first ray, plus a little of the second, and so on. They span its wall,
// so no other wall holds them all.
void Surveyor::cross(const Cell& cell, int facet, Bits& tope) const {
  tope.assign(words_, 0);
  for (std::size_t r = 0; r < cell.rays.size(); ++r) {
    const std::uint64_t* sides = &cell.open_sides[r * words_];
    if (has(sides, facet)) continue;
    for (std::size_t i = 0; i < words_; ++i) tope[i] |= sides[i] & ~opposites(tope[i]);
  }
  set(tope.data(), facet ^ 1);
}

}  // namespace kpf
