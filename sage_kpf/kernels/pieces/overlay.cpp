#include "pieces/overlay.hpp"

#include <atomic>
#include <iterator>
#include <memory>
#include <utility>

#include "chambers/pyramids.hpp"
#include "pieces/regions.hpp"

namespace kpf {
namespace {

template <typename N>
class Overlay {
 public:
  Overlay(const BigRows& normals, const std::vector<ValuedCone>& cones, Control& control)
      : rank_(static_cast<int>(normals.at(0).size())),
        normals_(vectors_of<N>(normals)),
        cones_(cones),
        control_(control) {
    for (const ValuedCone& cone : cones) residues_.push_back(word(residue(cone.value, kModulus)));
  }

  std::vector<SumCone> add(const std::vector<Int>& context) {
    Cell whole{region_of(context),
               std::vector<signed char>(normals_.size() / 2, kUnknown),
               std::vector<int>(cones_.size()),
               Big(),
               Bits(cones_.size() / 64 + 1),
               0,
               1};
    std::iota(whole.candidates.begin(), whole.candidates.end(), 0);
    Branch root{std::move(whole)};
    std::vector<Branch*> tips;
    grow(root, kSharedDepth, tips);
    const auto tasks = static_cast<double>(tips.size());
    control_.expect(1);
    control_.run(tips.size(), control_.workers(tasks, 1e-5 * tasks, 0, 0),
                 [&](std::size_t i, std::size_t) { tips[i]->pieces = solve(tips[i]->cell); });
    std::vector<SumCone> found;
    for (Piece& piece : collect(root)) {
      const Bits summands = std::move(piece.summands);
      found.push_back({std::move(piece.facets), Big::load(summands.data(), summands.size())});
      control_.check();
    }
    return found;
  }

 private:
  static constexpr signed char kUnknown = 2;
  static constexpr int kSharedDepth = 10;
  static constexpr Int kModulus = 2305843009213693921;  // A prime of which 2 has a large order.

  // Sums are long, so a piece keeps only which they are. Residues tell most of them apart.
  struct Piece {
    std::vector<Int> facets;
    Bits summands;
    Int residue;
  };
  using Pieces = std::vector<Piece>;

  struct Cell {
    Region<N> region;
    std::vector<signed char> sides;  // Region::side_of for the even normals, as far as known.
    std::vector<int> candidates;     // The cones that may meet it, of functions not yet added.
    Big sum;
    Bits summands;
    Int residue;
    double share;  // Of the whole work, roughly.
  };

  // The top of the tree. Its tips are the tasks of the threads.
  struct Branch {
    Cell cell;
    int side = -1;
    std::unique_ptr<Branch> above = {}, below = {};
    Pieces pieces = {};
  };

  Region<N> region_of(const std::vector<Int>& facets) const {
    Region<N> region(rank_);
    for (const Int side : facets) region.cut(normals_[side], static_cast<int>(side));
    return region;
  }

  int side_of(Cell& cell, Int side) const {
    signed char& known = cell.sides[side / 2];
    if (known == kUnknown)
      known = static_cast<signed char>(cell.region.side_of(normals_[side & ~1]));
    return side % 2 == 0 ? known : -known;
  }

  // 1 if a cone holds the cell, -1 if one of its facets shows that it misses it, and else 0.
  int relation(Cell& cell, const ValuedCone& cone) const {
    int least = 1;
    for (const Int side : cone.facets) {
      if ((least = std::min(least, side_of(cell, side))) < 0) break;
    }
    return least;
  }

  // Adds the functions that are constant on a cell. Returns the side of the wall that most of the
  // other cones have through it, or -1 if none is left.
  int settle(Cell& cell) const {
    std::vector<int> left, votes(cell.sides.size());
    Int added = -1;
    for (const int number : cell.candidates) {
      const ValuedCone& cone = cones_[number];
      const int found = cone.function == added ? -1 : relation(cell, cone);
      if (found == 0) left.push_back(number);
      if (found <= 0) continue;
      cell.sum += cone.value;
      set(cell.summands.data(), number);
      cell.residue = (cell.residue + residues_[number]) % kModulus;
      added = cone.function;
      while (!left.empty() && cones_[left.back()].function == added) left.pop_back();
    }
    for (const int number : left) {
      for (const Int side : cones_[number].facets) votes[side / 2] += side_of(cell, side) == 0;
    }
    cell.candidates = std::move(left);
    if (cell.candidates.empty()) return -1;
    return 2 * static_cast<int>(std::max_element(votes.begin(), votes.end()) - votes.begin());
  }

  Cell half(const Cell& whole, int side) const {
    Cell cell = whole;
    cell.region.cut(normals_[side], side);
    std::replace(cell.sides.begin(), cell.sides.end(), static_cast<signed char>(0), kUnknown);
    cell.share /= 2;
    return cell;
  }

  void grow(Branch& branch, int depth, std::vector<Branch*>& tips) const {
    control_.check();
    if (depth == 0 || (branch.side = settle(branch.cell)) < 0) return tips.push_back(&branch);
    branch.above.reset(new Branch{half(branch.cell, branch.side)});
    branch.below.reset(new Branch{half(branch.cell, branch.side ^ 1)});
    grow(*branch.above, depth - 1, tips);
    grow(*branch.below, depth - 1, tips);
  }

  Pieces collect(Branch& branch) {
    if (branch.side < 0) return std::move(branch.pieces);
    Pieces above = collect(*branch.above);
    return joined(std::move(above), collect(*branch.below), branch.side);
  }

  static std::size_t bytes_of(const Piece& piece) {
    return 16 * piece.summands.size() + 40 * piece.facets.size() + 1000;  // With Python's copy.
  }

  Pieces solve(Cell& cell) {
    control_.check();
    if (const int side = settle(cell); side >= 0) {
      Cell own = half(cell, side);
      Pieces above = solve(own);
      own = half(cell, side ^ 1);
      return joined(std::move(above), solve(own), side);
    }
    control_.advance(cell.share);
    if (sign(cell.sum) == 0) return {};
    const std::vector<int> facets = cell.region.facets();
    Pieces pieces(1);
    pieces[0] = {{facets.begin(), facets.end()}, std::move(cell.summands), cell.residue};
    control_.require(static_cast<double>(bytes_ += bytes_of(pieces[0])));
    return pieces;
  }

  static bool has_facet(const Piece& piece, Int side) {
    return std::count(piece.facets.begin(), piece.facets.end(), side) != 0;
  }

  // Whether all facets of a piece but one hold on another.
  bool is_bounded_by(const Piece& other, const Piece& piece, Int except) const {
    std::unique_ptr<Region<N>> region;
    for (const Int side : piece.facets) {
      if (side == except || has_facet(other, side)) continue;
      if (has_facet(other, side ^ 1)) return false;
      if (!region) region = std::make_unique<Region<N>>(region_of(other.facets));
      if (region->side_of(normals_[side]) <= 0) return false;
    }
    return true;
  }

  bool have_one_sum(const Piece& a, const Piece& b) const {
    Big difference;
    for (std::size_t i = 0; i < a.summands.size(); ++i) {
      for (std::uint64_t rest = a.summands[i] ^ b.summands[i]; rest != 0; rest &= rest - 1) {
        const std::size_t number = 64 * i + __builtin_ctzll(rest);
        const Big& value = cones_[number].value;
        difference = has(a.summands.data(), number) ? difference + value : difference - value;
      }
    }
    return sign(difference) == 0;
  }

  // The other facets of both pieces then cut out their union.
  bool absorbs(Piece& high, const Piece& low, Int side) {
    if (!is_bounded_by(low, high, side) || !is_bounded_by(high, low, side ^ 1)) return false;
    if (!have_one_sum(high, low)) return false;
    bytes_ -= bytes_of(high) + bytes_of(low);
    high.facets.erase(std::find(high.facets.begin(), high.facets.end(), side));
    for (const Int own : low.facets) {
      if (own != (side ^ 1) && !has_facet(high, own)) high.facets.push_back(own);
    }
    bytes_ += bytes_of(high);
    return true;
  }

  Pieces joined(Pieces above, Pieces below, int side) {
    std::multimap<Int, std::size_t> waiting;
    for (std::size_t i = 0; i < above.size(); ++i) {
      if (has_facet(above[i], side)) waiting.emplace(above[i].residue, i);
    }
    const auto is_absorbed = [&](const Piece& low) {
      if (!has_facet(low, side ^ 1)) return false;
      control_.check();
      for (auto [entry, end] = waiting.equal_range(low.residue); entry != end; ++entry) {
        if (!absorbs(above[entry->second], low, side)) continue;
        waiting.erase(entry);
        return true;
      }
      return false;
    };
    below.erase(std::remove_if(below.begin(), below.end(), is_absorbed), below.end());
    std::move(below.begin(), below.end(), std::back_inserter(above));
    return above;
  }

  int rank_;
  std::vector<VectorOf<N>> normals_;
  const std::vector<ValuedCone>& cones_;
  std::vector<Int> residues_;
  Control& control_;
  std::atomic<std::size_t> bytes_{0};
};

}  // namespace

std::vector<SumCone> add_functions(const BigRows& normals, const std::vector<Int>& context,
                                   const std::vector<ValuedCone>& cones, Control& control) {
  bool is_wide = false;
  return in_words_if_possible(is_wide, [&](auto zero) {
    return Overlay<decltype(zero)>(normals, cones, control).add(context);
  });
}

}  // namespace kpf
