// The simplicial cones at the vertices of a polytope, which are the units of Brion's sum.
#pragma once

#include <vector>

#include "brion/splitting.hpp"
#include "pivots/vertices.hpp"

namespace kpf {

// In the dual there is one part: the inequalities, and the cobases of the relaxed polytope. A
// vector then holds the forms x_k at a lattice point, and so gives a right-hand side.
//
// In the primal, each vertex is a part: its edges, and the cobases that triangulate their cone. A
// vector holds the numerators of all vertices, one after another.
struct Fan {
  struct Part {
    Inequalities system;
    Big denominator;
    std::size_t end;  // Of its cones.
  };

  Side side;
  int dimension;
  std::vector<Part> parts;
  VertexList cones;
};

// One cone of a fan at a time, with its apex for some vectors.
template <typename N>
class VertexCone {
 public:
  VertexCone(const Fan& fan, const std::vector<BigVector>& vectors)
      : fan_(fan), vectors_(vectors), vertex_(fan.parts.at(0).system) {
    if constexpr (!kIsWord<N>) entries_ = big_rows(vectors);
  }

  void move_to(std::size_t number) {
    const std::size_t before = part_;
    while (number >= fan_.parts[part_].end) ++part_;
    while (part_ > 0 && number < fan_.parts[part_ - 1].end) --part_;
    if (part_ != before) vertex_ = Vertex<N>(fan_.parts[part_].system);
    move_to(fan_.cones.cobases[number]);
  }

  void move_to(const Cobasis& cobasis) {
    vertex_.move_to(cobasis);
    denominator_ =
        is_dual() ? vertex_.dictionary().index() : checked<N>(fan_.parts[part_].denominator);
    remainders_.clear();
    for (std::size_t v = 0; v < vectors_.size(); ++v) {
      for (int i = 0; i < fan_.dimension; ++i) remainders_.push_back(remainder(v, place(i)));
    }
  }

  bool is_dual() const { return fan_.side == Side::kDual; }
  const Vertex<N>& vertex() const { return vertex_; }
  const N& denominator() const { return denominator_; }

  // Where a vector has the i-th of the entries that determine the apex.
  int place(int i) const {
    return is_dual() ? vertex_.zeros()[i] : static_cast<int>(part_) * fan_.dimension + i;
  }

  // Those entries modulo the denominator.
  const N* remainders(std::size_t vector) const {
    return remainders_.data() + vector * fan_.dimension;
  }

  // The least dilation that makes the apex of the first vector a lattice point.
  N period() const {
    N common = denominator_;
    const Dictionary<N>& dictionary = vertex_.dictionary();
    for (int k = first_row(); is_dual() && k < dictionary.size() && common != 1; ++k) {
      Product<N> sum{};
      for (int i = 0; i < fan_.dimension; ++i) sum += product(dictionary.row(k)[i], remainders_[i]);
      common = common_divisor<N>(common, residue(sum, denominator_));
    }
    return is_dual() ? denominator_ / common : denominator_;
  }

  // The rows from here on generate the lattice.
  int first_row() const {
    return vertex_.constraints() < vertex_.dictionary().size() ? vertex_.constraints() : 0;
  }

  // In the dual, the generators are in terms of those of the vertex, times its index. In the primal
  // the direction that opens the facets is the sum of the edges, each far longer than the next.
  SignedCone<N> whole() const {
    const int d = fan_.dimension;
    const Dictionary<N>& dictionary = vertex_.dictionary();
    SignedCone<N> cone{Dictionary<N>(dictionary, first_row()), std::vector<N>(d * d), {}};
    for (int i = 0; i < d; ++i) {
      if (is_dual()) {
        cone.generators[i * d + i] = dictionary.index();
        continue;
      }
      const std::vector<Big>& edge = fan_.parts[part_].system.rows[vertex_.zeros()[i]];
      for (int j = 0; j < d; ++j) cone.generators[i * d + j] = checked<N>(edge[j]);
      int k = 0;
      while (sign(dictionary.row(k)[i]) == 0) ++k;
      cone.is_open.push_back(sign(dictionary.row(k)[i]) < 0);
    }
    return cone;
  }

 private:
  N remainder(std::size_t vector, int place) const {
    if (denominator_ == 1) return N{};
    if constexpr (kIsWord<N>) {
      return vectors_[vector].entry_mod(place, denominator_);
    } else {
      return residue(entries_[vector][place], denominator_);
    }
  }

  const Fan& fan_;
  const std::vector<BigVector>& vectors_;
  BigRows entries_;  // The same, for a wide denominator.
  std::size_t part_ = 0;
  Vertex<N> vertex_;
  N denominator_{};
  std::vector<N> remainders_;
};

}  // namespace kpf
