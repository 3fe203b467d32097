#include "flag_search.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

namespace kpf {
namespace {

// A positive multiple of the walk's position is `matrix * point`; row i is matrix[i].
using Projection = std::array<Vector, kMaxRank>;

class FlagSearch {
 public:
  FlagSearch(Flats& flats, const BigVector& point, Pivots pivots, Control& control)
      : flats_(flats),
        rank_(flats.columns().rank),
        point_(point),
        direction_(point.direction()),
        pivots_(pivots),
        control_(control) {}

  std::vector<Flag> find(Mask columns) {
    Projection identity{};
    for (int i = 0; i < rank_; ++i) identity[i][i] = 1;
    Flat& flat = flats_.spanning(columns);
    for (const Facet& facet : flats_.facets(flat, flats_.top())) {
      if (side_of(facet.wall->normal, identity) != facet.side) return {};
    }
    descend(flat, flats_.top(), identity);
    return std::move(flags_);
  }

 private:
  // The position lies inside the cone of `flat`.
  void descend(Flat& flat, const Flat& parent, const Projection& position) {
    if (flat.rank == 1) {
      flag_[0] = static_cast<std::uint8_t>(first_column(flat.columns));
      flags_.push_back(flag_);
      return;
    }
    control_.check();
    control_.require(flats_.bytes() + 2.0 * sizeof(Flag) * static_cast<double>(flags_.size()));
    flats_.expand(flat, parent, control_);
    const int theta =
        pivots_ == Pivots::kHighest ? last_column(flat.columns) : cheapest_pivot(flat, position);
    flag_[flat.rank - 1] = static_cast<std::uint8_t>(theta);
    for (const Hyperplane& hyperplane : flat.hyperplanes) {
      tick();
      if (meets(hyperplane, flat, theta, position)) {
        descend(*hyperplane.flat, flat, project(position, *hyperplane.wall, theta));
      }
    }
  }

  // Whether the walk against theta meets the hyperplane inside its cone.
  bool meets(const Hyperplane& hyperplane, const Flat& flat, int theta,
             const Projection& position) {
    const Wall& wall = *hyperplane.wall;
    const Int slope = wall.values[theta];
    if (slope == 0 || side_of(wall.normal, position) != sign(slope)) return false;
    for (const Facet& facet : flats_.facets(*hyperplane.flat, flat)) {
      Vector form{};
      for (int i = 0; i < rank_; ++i) {
        form[i] = cross(slope, facet.wall->normal[i], facet.wall->values[theta], wall.normal[i]);
      }
      if (side_of(form, position) * sign(slope) != facet.side) return false;
    }
    return true;
  }

  Vector pull_back(const Vector& form, const Projection& position) const {
    Vector result{};
    for (int i = 0; i < rank_; ++i) {
      if (form[i] == 0) continue;
      for (int j = 0; j < rank_; ++j) result[j] = narrow(result[j] + Wide{form[i]} * position[i][j]);
    }
    return result;
  }

  // Every form asked about here pulls back to the normal of a wall, so the sign is never zero.
  int side_of(const Vector& form, const Projection& position) const {
    const int side = point_.sign_of(pull_back(form, position).data());
    if (side == 0) throw std::logic_error("the point that selects the chamber lies on a wall");
    return side;
  }

  Projection project(const Projection& position, const Wall& wall, int theta) const {
    const Int slope = wall.values[theta];
    const Vector& column = flats_.columns().vectors[theta];
    const Vector distance = pull_back(wall.normal, position);
    Projection result{};
    Int divisor = 0;
    for (int i = 0; i < rank_; ++i) {
      for (int j = 0; j < rank_; ++j) {
        result[i][j] = sign(slope) * cross(slope, position[i][j], column[i], distance[j]);
        if (divisor != 1) divisor = std::gcd(divisor, result[i][j]);
      }
    }
    for (int i = 0; i < rank_ && divisor > 1; ++i) {
      for (int j = 0; j < rank_; ++j) result[i][j] /= divisor;
    }
    return result;
  }

  // Repeats the test of `meets` for every column, in floating point. Any column gives the right
  // result, so rounding can cost only time.
  int cheapest_pivot(const Flat& flat, const Projection& position) {
    std::array<double, kMaxRank> place{};
    for (int i = 0; i < rank_; ++i) {
      for (int j = 0; j < rank_; ++j) place[i] += static_cast<double>(position[i][j]) * direction_[j];
    }
    const auto value = [&](const Wall& wall) {
      return std::inner_product(place.begin(), place.begin() + rank_, wall.normal.begin(), 0.0);
    };

    std::array<double, kMaxColumns> cost{};
    std::vector<double> heights;
    for (const Hyperplane& hyperplane : flat.hyperplanes) {
      tick();
      const Wall& wall = *hyperplane.wall;
      const double distance = value(wall);
      Mask ahead = flat.columns & (distance > 0 ? wall.positive : wall.negative);
      if (ahead == 0) continue;
      const std::vector<Facet>& facets = flats_.facets(*hyperplane.flat, flat);
      heights.clear();
      for (const Facet& facet : facets) heights.push_back(value(*facet.wall));
      const double weight = hyperplane_cost(*hyperplane.flat);
      for (; ahead != 0; ahead &= ahead - 1) {
        const int a = first_column(ahead);
        const double time = distance / static_cast<double>(wall.values[a]);
        std::size_t i = 0;
        while (i < facets.size() &&
               facets[i].side * (heights[i] - time * static_cast<double>(facets[i].wall->values[a])) >= 0) {
          ++i;
        }
        if (i == facets.size()) cost[a] += weight;
      }
    }

    // The walk leaves the cone somewhere, so a cost of zero comes from rounding.
    int best = last_column(flat.columns);
    for (Mask rest = flat.columns; rest != 0; rest &= rest - 1) {
      const int a = first_column(rest);
      if (cost[a] > 0 && (cost[best] == 0 || cost[a] <= cost[best])) best = a;
    }
    return best;
  }

  // Both the number of flags in a flat and the size of their series grow like a power of its size.
  static double hyperplane_cost(const Flat& flat) {
    static const double G = getenv("G") ? atof(getenv("G")) : 1;
    return std::pow(cardinality(flat.columns), G*(flat.rank - 1));
  }

  static int last_column(Mask mask) {
    while ((mask & (mask - 1)) != 0) mask &= mask - 1;
    return first_column(mask);
  }

  void tick() {
    if (++ticks_ % 256 == 0) control_.check();
  }

  Flats& flats_;
  int rank_;
  const BigVector& point_;
  std::vector<double> direction_;
  Pivots pivots_;
  Control& control_;
  Flag flag_{};
  std::vector<Flag> flags_;
  std::size_t ticks_ = 0;
};

}  // namespace

std::vector<Flag> find_flags(Flats& flats, Mask columns, const BigVector& point, Pivots pivots,
                             Control& control) {
  return FlagSearch(flats, point, pivots, control).find(columns);
}

}  // namespace kpf
