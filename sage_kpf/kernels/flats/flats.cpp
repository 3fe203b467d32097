#include "flats/flats.hpp"

#include <algorithm>

namespace kpf {

Flats::Flats(const Rows& columns, const Rows& known_walls, Control& control)
    : columns_(columns),
      walls_(find_walls(columns_, known_walls, control)),
      bytes_(wall_bytes(columns_) * static_cast<double>(walls_.size())) {
  top_ = &spanning(columns_.all());
  for (const Wall& wall : walls_) {
    if (top_->hyperplanes.size() % 4096 == 0) control.check();
    Flat& flat = intern(columns_.all() & ~wall.outside(), columns_.rank - 1);
    top_->hyperplanes.push_back({&wall, &flat});
  }
}

Flat& Flats::intern(Mask columns, int rank) {
  const auto [position, is_new] = flats_.try_emplace(columns);
  if (is_new) {
    position->second.columns = columns;
    position->second.rank = rank;
    bytes_ += sizeof(Flat) + 64;
  }
  return position->second;
}

// The hyperplanes of a flat are its maximal proper intersections with those of its parent.
void Flats::expand(Flat& flat, const Flat& parent, Control& control) {
  if (!flat.hyperplanes.empty()) return;
  struct Cut {
    Mask columns;
    int size;
    const Wall* wall;
  };
  control.spend(1e-6 + 1e-7 * static_cast<double>(parent.hyperplanes.size()));
  std::vector<Cut> cuts;
  for (const Hyperplane& hyperplane : parent.hyperplanes) {
    const Mask inside = flat.columns & ~hyperplane.wall->outside();
    const int size = cardinality(inside);
    if (inside != flat.columns && size + 1 >= flat.rank) {
      cuts.push_back({inside, size, hyperplane.wall});
    }
  }
  std::stable_sort(cuts.begin(), cuts.end(),
                   [](const Cut& a, const Cut& b) { return a.size > b.size; });

  std::vector<Mask> maximal;
  std::vector<Hyperplane> hyperplanes;
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    if (i % 256 == 255) control.check();
    const Mask inside = cuts[i].columns;
    const auto covers = [&](Mask larger) { return is_subset(inside, larger); };
    if (std::any_of(maximal.begin(), maximal.end(), covers)) continue;
    maximal.push_back(inside);
    hyperplanes.push_back({cuts[i].wall, &intern(inside, flat.rank - 1)});
  }
  flat.hyperplanes = std::move(hyperplanes);
  bytes_ += static_cast<double>(sizeof(Hyperplane) * flat.hyperplanes.capacity());
  control.require(bytes_);
}

// A facet has all the columns on one side, and as few as possible strictly so.
const std::vector<Facet>& Flats::facets(Flat& flat, const Flat& parent) {
  if (!flat.facets.empty()) return flat.facets;
  std::vector<Facet> facets;
  for (const Hyperplane& hyperplane : parent.hyperplanes) {
    const Wall& wall = *hyperplane.wall;
    const Mask above = wall.positive & flat.columns, below = wall.negative & flat.columns;
    if ((above != 0) == (below != 0)) continue;
    const Mask off = above | below;
    const auto implies = [&](const Facet& facet) {
      return is_subset(facet.wall->outside() & flat.columns, off);
    };
    const auto implied = [&](const Facet& facet) { return is_subset(off, facet.wall->outside()); };
    if (std::any_of(facets.begin(), facets.end(), implies)) continue;
    facets.erase(std::remove_if(facets.begin(), facets.end(), implied), facets.end());
    facets.push_back({&wall, above != 0 ? 1 : -1});
  }
  flat.facets = std::move(facets);
  bytes_ += static_cast<double>(sizeof(Facet) * flat.facets.capacity());
  return flat.facets;
}

Rows Flats::normals() const {
  Rows rows;
  for (const Wall& wall : walls())
    rows.emplace_back(wall.normal.begin(), wall.normal.begin() + columns_.rank);
  return rows;
}

}  // namespace kpf
