#include "chambers/pyramids.hpp"

#include <algorithm>
#include <map>

namespace kpf {

Pyramids::Pyramids(Flats& flats, const BitLoops& loops, Control& control)
    : rank_(flats.columns().rank), loops_(loops) {
  const std::vector<Wall>& walls = flats.walls();
  std::map<Vector, int> sides;
  double count = 0;
  for (const Wall& wall : walls) count += cardinality(wall.outside());
  blocks_ = static_cast<std::size_t>(count) / 512 + 1;
  const std::size_t sets = (walls.size() + kGroup - 1) / kGroup << kGroup;
  control.require(sizeof(BitBlock) * static_cast<double>(sets) * static_cast<double>(blocks_));
  for (std::size_t w = 0; w < walls.size(); ++w) {
    normals_.push_back(walls[w].normal);
    outer_.push_back(walls[w].positive == 0 || walls[w].negative == 0);
    Vector opposite = walls[w].normal;
    for (Int& entry : opposite) entry = -entry;
    sides[walls[w].normal] = side_number(w, 1);
    sides[opposite] = side_number(w, -1);
  }
  excluded_.reserve(sets * blocks_);
  for (std::size_t i = 0; i < sets; ++i) {
    control.check();
    excluded_.resize(excluded_.size() + blocks_);
  }
  run_ends_.assign(static_cast<std::size_t>(count + 63) / 64, std::uint64_t{1} << 63);

  for (std::size_t w = 0; w < walls.size(); ++w) {
    control.check();
    const Wall& wall = walls[w];
    const auto& facets = flats.facets(*flats.top().hyperplanes[w].flat, flats.top());
    for (const int sign : {1, -1}) {
      for (Mask rest = sign > 0 ? wall.positive : wall.negative; rest != 0; rest &= rest - 1) {
        const std::size_t pyramid = bases_.size();
        const int apex = first_column(rest);
        bases_.push_back(side_number(w, sign));
        if (rest == bit(apex)) set(run_ends_.data(), pyramid);
        exclude(side_number(w, -sign), pyramid);
        for (const Facet& facet : facets) {
          Vector outward{};
          for (int i = 0; i < rank_; ++i) {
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
  // No tope lies in the unused places of the last word.
  for (std::size_t unused = bases_.size(); unused % 64 != 0; ++unused)
    exclude(0, unused), exclude(1, unused);
}

void Pyramids::exclude(int side, std::size_t pyramid) {
  const std::size_t wall = side / 2;
  for (std::size_t choice = 0; choice < 1 << kGroup; ++choice) {
    if (static_cast<int>(choice >> wall % kGroup & 1) != side % 2) continue;
    BitBlock* beyond = &excluded_[((wall / kGroup << kGroup) + choice) * blocks_];
    set(beyond[pyramid / 512].word, pyramid % 512);
  }
}

void Pyramids::key(const std::uint64_t* tope, std::uint64_t* key, Scratch& scratch) const {
  scratch.sets.resize((walls() + kGroup - 1) / kGroup);
  scratch.outside.resize(blocks_);
  for (std::size_t group = 0; group < scratch.sets.size(); ++group) {
    const std::uint64_t sides = tope[group / 8] >> 8 * (group % 8);  // Its odd bits are the choice.
    const std::size_t choice =
        (sides >> 1 & 1) | (sides >> 2 & 2) | (sides >> 3 & 4) | (sides >> 4 & 8);
    scratch.sets[group] = &excluded_[((group << kGroup) + choice) * blocks_];
  }
  loops_.unite(scratch.sets.data(), scratch.sets.size(), blocks_, scratch.outside.data());

  std::fill_n(key, words(), 0);
  for (std::size_t i = 0; i < run_ends_.size(); ++i) {
    // A carry takes any bit of a run to its end.
    const std::uint64_t inside = ~scratch.outside[i / 8].word[i % 8], ends = run_ends_[i];
    for (auto met = (((inside & ~ends) + ~ends) | inside) & ends; met != 0; met &= met - 1)
      set(key, bases_[64 * i + __builtin_ctzll(met)]);
  }
}

}  // namespace kpf
