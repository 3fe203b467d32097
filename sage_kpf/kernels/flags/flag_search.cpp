#include "flags/flag_search.hpp"

#include <numeric>

namespace kpf {
namespace {

// A positive multiple of the walk's position is `matrix * point`; row i is matrix[i].
using Projection = std::array<Vector, kMaxRank>;

class FlagSearch {
 public:
  FlagSearch(Flats& flats, const BigVector& point, Control& control)
      : flats_(flats), rank_(flats.columns().rank), point_(point), control_(control) {}

  std::vector<Flag> find(Mask columns) {
    Projection identity{};
    for (int i = 0; i < rank_; ++i) identity[i][i] = 1;
    Flat& flat = flats_.spanning(columns);
    for (const Facet& facet : facets(flat, flats_.top())) {
      if (side_of(facet.wall->normal, identity) != facet.side) return {};
    }
    descend(flat, flats_.top(), identity);
    return std::move(flags_);
  }

 private:
  const std::vector<Facet>& facets(Flat& flat, const Flat& parent) {
    const std::size_t walls = flat.facets.empty() ? parent.hyperplanes.size() : 0;
    control_.spend(3e-7 + 1e-8 * static_cast<double>(walls));
    return flats_.facets(flat, parent);
  }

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
    const int theta = last_column(flat.columns);
    flag_[flat.rank - 1] = static_cast<std::uint8_t>(theta);
    for (const Hyperplane& hyperplane : flat.hyperplanes) {
      if (++tests_ % 256 == 0) control_.check();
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
    for (const Facet& facet : facets(*hyperplane.flat, flat)) {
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
      for (int j = 0; j < rank_; ++j)
        result[j] = narrow(result[j] + Wide{form[i]} * position[i][j]);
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

  static int last_column(Mask mask) {
    while ((mask & (mask - 1)) != 0) mask &= mask - 1;
    return first_column(mask);
  }

  Flats& flats_;
  int rank_;
  const BigVector& point_;
  Control& control_;
  Flag flag_{};
  std::vector<Flag> flags_;
  std::size_t tests_ = 0;
};

}  // namespace

std::vector<Flag> find_flags(Flats& flats, Mask columns, const BigVector& point, Control& control) {
  return FlagSearch(flats, point, control).find(columns);
}

}  // namespace kpf
