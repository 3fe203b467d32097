#include "pieces/preimages.hpp"

#include <atomic>
#include <set>
#include <utility>

#include "pieces/regions.hpp"

namespace kpf {
namespace {

// The preimages of one map meet face to face, and their union is convex. So a walk finds them all.
template <typename N>
class PreimageWalk {
 public:
  using Direction = VectorOf<N>;
  struct Found {
    Bits key;
    std::vector<Direction> facets = {};  // Without those of the context.
    Direction centre = {};
  };

  PreimageWalk(const Pyramids& pyramids, const PushedMap& map)
      : pyramids_(pyramids), map_(map), rank_(static_cast<int>(map.rows.at(0).size())) {}

  std::vector<Found> walk(Region<N> domain, Control& control) {
    const std::vector<Direction> rows = vectors_of<N>(map_.rows);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (is_zero_vector(rows[i]) ? map_.push[i] < 0 : domain.side_of(rows[i]) < 0) return {};
      domain.cut(rows[i], kOrthant - static_cast<int>(i));
    }
    pull_back_walls(rows);
    visit(domain.centre(), zero_vector<N>(rank_));
    for (std::size_t next = 0; next < found_.size(); ++next) {
      Region<N> region = domain;
      for (int side = 0; side < static_cast<int>(forms_.size()); ++side) {
        if (has(found_[next].key.data(), side)) region.cut(forms_[side], side);
      }
      found_[next].centre = region.centre();
      for (const int label : region.facets()) {
        if (label == kContext) continue;
        found_[next].facets.push_back(label < 0 ? rows[kOrthant - label] : forms_[label]);
        if (label >= 0) visit(region.centre_of(label), forms_[label ^ 1]);
      }
      control.require(1000.0 * static_cast<double>(found_.size()));
      control.check();
    }
    return std::move(found_);
  }

  // Labels of cuts that are no sides of walls.
  static constexpr int kContext = -1, kOrthant = -2;

 private:
  void pull_back_walls(const std::vector<Direction>& rows) {
    for (std::size_t wall = 0; wall < pyramids_.walls(); ++wall) {
      for (const Int side : {1, -1}) {
        Direction& form = forms_.emplace_back(zero_vector<N>(rank_));
        for (int i = 0; i < pyramids_.rank(); ++i)
          add_scaled(form, side * pyramids_.normal(wall)[i], rows[i], rank_);
      }
    }
  }

  // At a point that is moved by ever shorter steps: along `step`, each axis, and the push.
  int side_at(std::size_t wall, const Direction& point, const Direction& step) const {
    const Direction& form = forms_[2 * wall];
    if (const int side = sign(dot(form, point, rank_))) return side;
    if (const int side = sign(dot(form, step, rank_))) return side;
    for (const N& entry : form) {
      if (sign(entry) != 0) return sign(entry);
    }
    const int size = pyramids_.rank();
    const int side = sign(dot(entries_of(pyramids_.normal(wall), size), map_.push, size));
    if (side == 0) throw Unsupported("the direction into the support lies on a wall");
    return side;
  }

  void visit(const Direction& point, const Direction& step) {
    Bits tope(pyramids_.words()), key(tope);
    for (std::size_t wall = 0; wall < pyramids_.walls(); ++wall)
      set(tope.data(), side_number(wall, side_at(wall, point, step)));
    pyramids_.key(tope.data(), key.data(), scratch_);
    if (seen_.insert(key).second) found_.push_back({key});
  }

  const Pyramids& pyramids_;
  const PushedMap& map_;
  int rank_;
  std::vector<Direction> forms_;  // In (1, x), for each side of a wall.
  Pyramids::Scratch scratch_;
  std::set<Bits> seen_;
  std::vector<Found> found_;
};

template <typename N>
Preimages all_preimages(const Pyramids& pyramids, const BigRows& context,
                        const std::vector<PushedMap>& maps, Control& control) {
  using Walk = PreimageWalk<N>;
  const int rank = static_cast<int>(context.at(0).size());
  Preimages result;
  Sides<N> sides;
  Region<N> domain(rank);
  for (const VectorOf<N>& row : vectors_of<N>(context)) {
    domain.cut(row, Walk::kContext);
    result.context.push_back(sides.number(row));
  }
  std::vector<std::vector<typename Walk::Found>> found(maps.size());
  std::atomic<std::size_t> count{0};
  const auto tasks = static_cast<double>(maps.size());
  control.expect(tasks);
  control.run(maps.size(), control.workers(tasks, 2e-5 * tasks, pyramids.bytes(), 0),
              [&](std::size_t i, std::size_t) {
                found[i] = Walk(pyramids, maps[i]).walk(domain, control);
                control.require(3000.0 * static_cast<double>(count += found[i].size()));
                control.advance(1);
              });
  std::map<Bits, Int> chambers;
  for (std::size_t i = 0; i < maps.size(); ++i) {
    for (const auto& [key, facets, centre] : found[i]) {
      const Int chamber = chambers.try_emplace(key, chambers.size()).first->second;
      result.regions.push_back({static_cast<Int>(i), chamber, {}, entries_of(centre, rank)});
      for (const VectorOf<N>& row : facets)
        result.regions.back().facets.push_back(sides.number(row));
    }
    control.check();
  }
  result.normals = sides.rows(rank);
  return result;
}

}  // namespace

Preimages find_preimages(const Pyramids& pyramids, const BigRows& context,
                         const std::vector<PushedMap>& maps, Control& control) {
  bool is_wide = false;
  return in_words_if_possible(is_wide, [&](auto zero) {
    return all_preimages<decltype(zero)>(pyramids, context, maps, control);
  });
}

}  // namespace kpf
