#include "pieces/slice_walk.hpp"

#include <chrono>
#include <set>
#include <unordered_map>
#include <utility>

#include "pieces/regions.hpp"
#include "pivots/vertices.hpp"

namespace kpf {
namespace {

// Breadth first, in rounds. Threads share the geometry of a round, and one gives out the numbers,
// so the result does not depend on them.
template <typename N>
class SliceWalk {
 public:
  SliceWalk(const Slice& slice, double bytes_per_chamber, Control& control)
      : slice_(slice),
        rank_(static_cast<int>(slice.constants.at(0).size())),
        system_(Inequalities::in_coordinates(slice.normals,
                                             static_cast<int>(slice.normals.at(0).size()))),
        constants_(vectors_of<N>(slice.constants)),
        bytes_per_chamber_(bytes_per_chamber),
        control_(control) {
    for (const std::vector<Big>& row : slice.context)
      context_.push_back(sides_.number(vector_of<N>(row)));
    boundary_.insert(context_.begin(), context_.end());
  }

  SliceLists walk(const std::vector<Big>& first) {
    std::vector<Crossing> round(1);
    round[0].point = first;
    for (std::size_t next = 0; !round.empty(); round = open_facets(next)) {
      enter(round);
      if (lists_.vertices_of.empty()) throw std::logic_error("the first polytope is empty");
    }
    lists_.normals = sides_.rows(rank_);
    return std::move(lists_);
  }

 private:
  using Direction = VectorOf<N>;
  static constexpr std::size_t kRound = 256;

  struct Crossing {
    Int chamber = -1;
    std::size_t facet = 0;
    std::vector<Big> point;  // Just beyond it.
    std::vector<Cobasis> cobases;
  };

  struct Shape {
    Int parent;
    std::vector<Int> vertices;
    std::vector<int> facets = {};
    std::vector<Direction> centres = {}, rays = {};
  };

  // The work so far tells whether a step is worth more threads.
  void in_parallel(std::size_t tasks, const Control::Task& task) {
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    const double each = spent.count() / static_cast<double>(tasks_done_ + 1);
    const auto count = static_cast<double>(tasks);
    control_.run(tasks, control_.workers(count, 4 * each * count, bytes_, 0), task);
    tasks_done_ += tasks;
  }

  std::vector<Crossing> open_facets(std::size_t& next) {
    std::vector<Crossing> round;
    for (; next < lists_.facets_of.size() && round.size() < kRound; ++next) {
      for (std::size_t i = 0; i < lists_.facets_of[next].size(); ++i) {
        const auto side = static_cast<int>(lists_.facets_of[next][i]);
        if (lists_.neighbours_of[next][i] >= 0 || boundary_.count(side) != 0) continue;
        // No other wall lies within so short a step.
        Big stretch = 1;
        for (const N& entry : sides_[side]) stretch += slice_.bound * magnitude(entry);
        std::vector<Big> point = entries_of(sides_[side ^ 1], rank_);
        add_scaled(point, stretch, entries_of(*centres_[next][i], rank_), rank_);
        round.push_back({static_cast<Int>(next), i, std::move(point), {}});
      }
      centres_[next] = {};
    }
    return round;
  }

  void find_cobases(Crossing& crossing) {
    std::vector<Big> slacks(system_.rows.size());
    for (std::size_t k = 0; k < constants_.size(); ++k)
      slacks[k] = dot(slice_.constants[k], crossing.point, rank_);
    double budget = HUGE_VAL;
    crossing.cobases = find_vertices<N>(system_, big_vector(slacks), budget, control_).cobases;
  }

  void enter(std::vector<Crossing>& round) {
    in_parallel(round.size(), [&](std::size_t i, std::size_t) { find_cobases(round[i]); });
    std::vector<Shape> shapes;
    std::set<std::vector<Int>> seen;
    std::vector<Cobasis> fresh;
    for (const Crossing& crossing : round) {
      std::vector<Int> vertices;
      for (const Cobasis& cobasis : crossing.cobases) {
        const auto [entry, is_new] = numbers_.try_emplace(cobasis, numbers_.size());
        if (is_new) fresh.push_back(cobasis);
        vertices.push_back(entry->second);
      }
      std::sort(vertices.begin(), vertices.end());
      if (vertices.empty() && crossing.chamber >= 0)
        boundary_.insert(static_cast<int>(lists_.facets_of[crossing.chamber][crossing.facet]));
      if (!vertices.empty() && seen.insert(vertices).second)
        shapes.push_back({crossing.chamber, std::move(vertices)});
      control_.check();
    }
    add_walls(fresh);
    in_parallel(shapes.size(), [&](std::size_t i, std::size_t) { describe(shapes[i]); });
    for (Shape& shape : shapes) add_chamber(shape);
    for (const Crossing& crossing : round) {
      if (crossing.chamber >= 0 && !crossing.cobases.empty() &&
          lists_.neighbours_of[crossing.chamber][crossing.facet] < 0)
        throw std::logic_error("two chambers do not meet face to face");
    }
  }

  // The forms in (1, x) that are not negative where this is a vertex.
  std::vector<Direction> walls_at(const Vertex<N>& vertex) const {
    std::vector<Direction> walls;
    const Dictionary<N>& dictionary = vertex.dictionary();
    for (int k = 0; k < vertex.constraints(); ++k) {
      Direction wall = zero_vector<N>(rank_);
      add_scaled(wall, dictionary.index(), constants_[k], rank_);
      for (int i = 0; i < vertex.dimension(); ++i) {
        if (sign(dictionary.row(k)[i]) != 0)
          add_scaled(wall, -dictionary.row(k)[i], constants_[vertex.zeros()[i]], rank_);
      }
      if (!is_zero_vector(wall)) walls.push_back(std::move(wall));
    }
    return walls;
  }

  void add_walls(const std::vector<Cobasis>& fresh) {
    Vertex<N> vertex(system_);
    for (const Cobasis& cobasis : fresh) {
      vertex.move_to(cobasis);
      std::vector<int>& own = walls_.emplace_back();
      for (const Direction& wall : walls_at(vertex)) own.push_back(sides_.number(wall));
      lists_.cobases.emplace_back(cobasis.begin(), cobasis.end());
      control_.require(bytes_ += 400 + 30.0 * static_cast<double>(constants_.size()));
      control_.check();
    }
  }

  void describe(Shape& shape) const {
    std::vector<char> is_wall(sides_.size());
    for (const int side : context_) is_wall[side] = true;
    for (const Int vertex : shape.vertices) {
      for (const int side : walls_[vertex]) is_wall[side] = true;
    }
    Region<N> region(rank_, slice_.axes);
    const auto cut = [&](Int side) {
      if (!std::exchange(is_wall[side], false)) return;
      region.cut(sides_[static_cast<int>(side)], static_cast<int>(side));
      if (region.rays().size() > 200) control_.check();
    };
    // With the likely facets first, the double description method meets few other rays.
    if (shape.parent >= 0) {
      for (const Int side : lists_.facets_of[shape.parent]) cut(side), cut(side ^ 1);
    }
    for (int side = 0; side < sides_.size(); ++side) cut(side);
    shape.facets = region.facets();
    for (const int side : shape.facets) shape.centres.push_back(region.centre_of(side));
    for (const auto& ray : region.rays()) shape.rays.push_back(ray.direction);
  }

  void add_chamber(Shape& shape) {
    const auto number = static_cast<Int>(lists_.facets_of.size());
    const std::size_t entries = shape.vertices.size() + 2 * shape.facets.size() + shape.rays.size();
    control_.require(bytes_ += bytes_per_chamber_ + 500 + 60.0 * static_cast<double>(entries));
    lists_.vertices_of.push_back(std::move(shape.vertices));
    lists_.facets_of.emplace_back(shape.facets.begin(), shape.facets.end());
    std::vector<Int>& rays = lists_.rays_of.emplace_back();
    for (const Direction& ray : shape.rays) {
      const auto [entry, is_new] = rays_.try_emplace(ray, rays_.size());
      if (is_new) lists_.rays.push_back(entries_of(ray, rank_));
      rays.push_back(entry->second);
    }
    lists_.neighbours_of.emplace_back(shape.facets.size(), -1);
    centres_.emplace_back(shape.facets.size());
    for (std::size_t i = 0; i < shape.facets.size(); ++i) {
      if (boundary_.count(shape.facets[i]) != 0) continue;
      const auto [entry, is_new] = unmatched_.try_emplace(shape.centres[i], number, i);
      if (is_new) {
        centres_[number][i] = &entry->first;
        continue;
      }
      const auto [other, facet] = entry->second;
      lists_.neighbours_of[number][i] = other;
      lists_.neighbours_of[other][facet] = number;
      unmatched_.erase(entry);
    }
  }

  const Slice& slice_;
  int rank_;
  Inequalities system_;
  std::vector<Direction> constants_;
  double bytes_per_chamber_, bytes_ = 0;
  Control& control_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::size_t tasks_done_ = 0;

  Sides<N> sides_;
  std::vector<int> context_;
  std::set<int> boundary_;
  std::unordered_map<Cobasis, Int> numbers_;
  std::vector<std::vector<int>> walls_;  // By the number of a cobasis.
  std::map<Direction, Int> rays_;
  // By its centre, each facet that has only one chamber so far, and its place in that one.
  Discardable<std::map<Direction, std::pair<Int, std::size_t>>> unmatched_;
  std::vector<std::vector<const Direction*>> centres_;  // The same keys, by chamber and place.
  SliceLists lists_;
};

}  // namespace

SliceLists walk_slice(const Slice& slice, const std::vector<Big>& first, double bytes_per_chamber,
                      Control& control) {
  bool is_wide = false;
  return in_words_if_possible(is_wide, [&](auto zero) {
    return SliceWalk<decltype(zero)>(slice, bytes_per_chamber, control).walk(first);
  });
}

}  // namespace kpf
