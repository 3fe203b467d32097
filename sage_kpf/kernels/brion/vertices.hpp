// The vertices of  {x >= 0 : A x = h},  found by pivoting.
//
// Each inequality x_k >= 0 is relaxed by e^(k + 1) for a tiny e. That makes the polytope simple,
// and puts h into a chamber whose closure holds it.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brion/dictionary.hpp"
#include "containers.hpp"

namespace kpf {

// The coordinates that vanish at a vertex, in increasing order.
using Cobasis = std::u16string;

// A basic solution: the dictionary whose g_i is the coordinate zeros[i].
class Vertex {
 public:
  Vertex(const Rows& rows, Int index, const std::vector<Int>& zeros);

  const Dictionary& dictionary() const { return dictionary_; }
  int dimension() const { return dictionary_.dimension(); }
  const std::vector<int>& zeros() const { return zeros_; }
  Cobasis cobasis() const;

  // Lets zeros[i] grow, until the coordinate `blocking` vanishes.
  void pivot(int i, int blocking);
  void move_to(const Cobasis& target);

 private:
  Dictionary dictionary_;
  Dictionary spare_;
  std::vector<int> zeros_;
};

struct VertexList {
  Discardable<std::vector<Cobasis>> cobases;  // Consecutive ones are mostly neighbours.
  std::vector<Int> indices;
};

// `solution` is any integer solution of A x = h. Throws OutOfSteps after `budget` pivots.
VertexList find_vertices(Vertex vertex, const BigVector& solution, double budget, Control& control);

}  // namespace kpf
