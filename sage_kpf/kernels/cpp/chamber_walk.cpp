#include "chamber_walk.hpp"

#include <algorithm>
#include <map>
#include <string_view>

#include "cone.hpp"

namespace kpf {
namespace {

using Bits = std::vector<std::uint64_t>;

bool has(const std::uint64_t* bits, std::size_t i) { return (bits[i / 64] >> i % 64 & 1) != 0; }
void set(std::uint64_t* bits, std::size_t i) { bits[i / 64] |= std::uint64_t{1} << i % 64; }
std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

// A side is a half-space of a wall, numbered as in ChamberLists::facets.
int side_number(std::size_t wall, int sign) { return static_cast<int>(2 * wall) + (sign < 0); }

// The pyramids, each spanned by the columns of a wall and one more. A chamber needs a side if it
// lies in a pyramid over that wall on that side, and it is the intersection of the sides it needs.
class Pyramids {
 public:
  Pyramids(Flats& flats, Control& control) {
    const Columns& columns = flats.columns();
    const std::vector<Wall>& walls = flats.walls();
    std::map<Vector, int> sides;
    for (std::size_t w = 0; w < walls.size(); ++w) {
      Vector opposite = walls[w].normal;
      for (Int& entry : opposite) entry = -entry;
      sides[walls[w].normal] = side_number(w, 1);
      sides[opposite] = side_number(w, -1);
      for (const Mask apexes : {walls[w].positive, walls[w].negative}) {
        starts_.push_back(starts_.back() + cardinality(apexes));
      }
    }
    words_ = words_for(starts_.back());
    control.require(16.0 * static_cast<double>(walls.size()) * static_cast<double>(words_));
    excluded_.resize(2 * walls.size() * words_);
    outside_.resize(words_);

    std::size_t pyramid = 0;
    for (std::size_t w = 0; w < walls.size(); ++w) {
      control.check();
      const Wall& wall = walls[w];
      const auto& facets = flats.facets(*flats.top().hyperplanes[w].flat, flats.top());
      for (const int sign : {1, -1}) {
        for (Mask rest = sign > 0 ? wall.positive : wall.negative; rest != 0;
             rest &= rest - 1, ++pyramid) {
          const int apex = first_column(rest);
          exclude(side_number(w, -sign), pyramid);
          for (const Facet& facet : facets) {
            Vector outward{};
            for (int i = 0; i < columns.rank; ++i) {
              outward[i] = sign * facet.side *
                           cross(facet.wall->values[apex], wall.normal[i], wall.values[apex],
                                 facet.wall->normal[i]);
            }
            make_primitive(outward);
            exclude(sides.at(outward), pyramid);
          }
        }
      }
    }
  }

  // From the side of each wall on which a point lies, to the set of sides that its chamber needs.
  void needed(const std::vector<int>& sides, std::uint64_t* key) {
    std::fill(outside_.begin(), outside_.end(), 0);
    for (const int side : sides) {
      const std::uint64_t* excluded = &excluded_[side * words_];
      for (std::size_t i = 0, words = words_; i < words; ++i) outside_[i] |= excluded[i];
    }
    for (const int side : sides) {
      std::size_t pyramid = starts_[side];
      while (pyramid < starts_[side + 1]) {
        const std::uint64_t inside = ~outside_[pyramid / 64] >> pyramid % 64;
        pyramid += inside != 0 ? __builtin_ctzll(inside) : 64 - pyramid % 64;
        if (inside != 0) break;
      }
      if (pyramid < starts_[side + 1]) set(key, side);
    }
  }

 private:
  void exclude(int side, std::size_t pyramid) { set(&excluded_[side * words_], pyramid); }

  std::vector<std::size_t> starts_{0};  // The first pyramid over each side.
  std::size_t words_;
  Bits excluded_;  // For each side, the pyramids that lie beyond it.
  Bits outside_;
};

class ChamberWalk {
 public:
  ChamberWalk(Flats& flats, Control& control)
      : walls_(flats.walls()),
        rank_(flats.columns().rank),
        key_words_(words_for(2 * walls_.size())),
        control_(control),
        pyramids_(flats, control),
        sides_(walls_.size()) {}

  ChamberLists walk(const BigVector& start, const Rows& domain) {
    for (const std::vector<Int>& form : domain)
      std::copy_n(form.begin(), rank_, domain_.emplace_back().begin());
    for (std::size_t w = 0; w < walls_.size(); ++w) {
      sides_[w] = side_number(w, start.sign_of(walls_[w].normal.data()));
      lists_.normals.emplace_back(walls_[w].normal.begin(), walls_[w].normal.begin() + rank_);
    }
    find_or_add(-1);
    for (std::size_t chamber = 0; chamber < parents_.size(); ++chamber) {
      control_.check();
      control_.require(bytes());
      describe(chamber);
    }
    return std::move(lists_);
  }

 private:
  // Vectors double as they grow, and the caller copies the lists.
  double bytes() const {
    const std::size_t lists = 8 * lists_.facets.size() + 4 * lists_.ray_numbers.size();
    return 3.0 * static_cast<double>(lists + parents_.size() * (32 + 8 * key_words_) +
                                     150 * ray_numbers_.size());
  }

  const std::uint64_t* key(std::size_t chamber) const { return &keys_[chamber * key_words_]; }

  // The slot of the table that holds the chamber with this key, or is free for it.
  std::int32_t& slot(const std::uint64_t* wanted) {
    const std::string_view text(reinterpret_cast<const char*>(wanted), 8 * key_words_);
    for (std::size_t i = std::hash<std::string_view>{}(text);; ++i) {
      std::int32_t& entry = table_[i & (table_.size() - 1)];
      if (entry < 0 || std::equal(wanted, wanted + key_words_, key(entry))) return entry;
    }
  }

  // The number of the chamber of `sides_`.
  std::int32_t find_or_add(std::int32_t parent) {
    const std::size_t count = parents_.size();
    if (count == INT32_MAX) throw Unsupported("there are over 2^31 chambers");
    if (2 * count >= table_.size()) {
      table_.assign(std::max<std::size_t>(2 * table_.size(), 64), -1);
      for (std::size_t chamber = 0; chamber < count; ++chamber) {
        if (chamber % 65536 == 65535) control_.check();
        slot(key(chamber)) = static_cast<std::int32_t>(chamber);
      }
    }
    keys_.resize(count * key_words_);
    keys_.resize((count + 1) * key_words_);
    pyramids_.needed(sides_, &keys_[count * key_words_]);
    std::int32_t& entry = slot(key(count));
    if (entry < 0) {
      entry = static_cast<std::int32_t>(count);
      parents_.push_back(parent);
    }
    return entry;
  }

  void describe(std::size_t chamber) {
    cone_.reset(rank_);
    cuts_.clear();
    for (const Vector& form : domain_) {
      if (cone_.cut(form, 1)) cuts_.push_back(-1);
    }
    const auto cut = [&](int side) {
      if (has(key(chamber), side) && cone_.cut(walls_[side / 2].normal, side % 2 == 0 ? 1 : -1))
        cuts_.push_back(side);
    };
    // Most facets are shared with the chamber that led here. After them, little is left to cut.
    if (const std::int32_t parent = parents_[chamber]; parent >= 0) {
      for (auto i = lists_.facet_starts[parent]; i < lists_.facet_starts[parent + 1]; ++i) {
        cut(lists_.facets[i] ^ (lists_.neighbors[i] == static_cast<std::int32_t>(chamber)));
      }
    }
    for (int side = 0; side < static_cast<int>(2 * walls_.size()); ++side) cut(side);

    for (int i = 0; i < static_cast<int>(cuts_.size()); ++i) {
      if (cuts_[i] < 0 || !cone_.is_facet(i)) continue;
      lists_.facets.push_back(cuts_[i]);
      lists_.neighbors.push_back(cross_facet(i, static_cast<std::int32_t>(chamber)));
    }
    for (const Cone::Ray& ray : cone_.rays()) {
      const auto [entry, is_new] =
          ray_numbers_.try_emplace(ray.direction, static_cast<std::int32_t>(lists_.rays.size()));
      if (is_new) lists_.rays.emplace_back(ray.direction.begin(), ray.direction.begin() + rank_);
      lists_.ray_numbers.push_back(entry->second);
    }
    lists_.facet_starts.push_back(static_cast<std::int64_t>(lists_.facets.size()));
    lists_.ray_starts.push_back(static_cast<std::int64_t>(lists_.ray_numbers.size()));
  }

  // From the sum of the facet's rays, step outwards, and then along each axis in turn to break
  // ties.
  std::int32_t cross_facet(int cut, std::int32_t chamber) {
    const Wall& crossed = walls_[cuts_[cut] / 2];
    if (crossed.positive == 0 || crossed.negative == 0) return -1;
    Vector centre{};
    for (const Cone::Ray& ray : cone_.rays()) {
      for (int i = 0; i < rank_ && (ray.tight & bit(cut)); ++i)
        centre[i] = narrow(Wide{centre[i]} + ray.direction[i]);
    }
    const int outward = cuts_[cut] % 2 == 0 ? -1 : 1;
    for (std::size_t w = 0; w < walls_.size(); ++w) {
      const Vector& normal = walls_[w].normal;
      Int value = dot(normal, centre, rank_);
      if (value == 0) value = outward * dot(normal, crossed.normal, rank_);
      for (int i = 0; value == 0; ++i) value = normal[i];
      sides_[w] = side_number(w, sign(value));
    }
    return find_or_add(chamber);
  }

  const std::vector<Wall>& walls_;
  int rank_;
  std::size_t key_words_;
  Control& control_;
  Pyramids pyramids_;
  std::vector<int> sides_;
  Bits keys_;  // The sides that each chamber needs.
  std::vector<std::int32_t> parents_;
  std::vector<std::int32_t> table_;  // Chambers by key, with open addressing.
  std::map<Vector, std::int32_t> ray_numbers_;
  Cone cone_;
  std::vector<Vector> domain_;
  std::vector<int> cuts_;  // Their sides; -1 for the domain.
  ChamberLists lists_;
};

}  // namespace

ChamberLists walk_chambers(Flats& flats, const BigVector& start, const Rows& domain,
                           Control& control) {
  return ChamberWalk(flats, control).walk(start, domain);
}

}  // namespace kpf
