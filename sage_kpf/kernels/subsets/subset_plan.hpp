// The moves of subset_search.hpp, laid out as operations on arrays of Schur coefficients.
//
// Node j carries (1 + z_j)^(a_j + outdegree - 1), and has a pole of some order p from the nodes
// removed before it. Its residue sends a basis element of degree D to
//
//     sum of  binomial(a_j + outdegree - 1, p - 1 + D - |nu|) s_nu,
//
// where nu arises by removing a horizontal strip from the partition of j's class, and then adding
// one to the partition of a class for each arc from j to one of its members. For volumes the
// binomial becomes a_j^n / n!.
#pragma once

#include <cstddef>
#include <map>
#include <tuple>
#include <vector>

#include "schur/schur_basis.hpp"
#include "subsets/subset_search.hpp"

namespace kpf {

// A removal, apart from the node's excess. Steps that look alike share one.
struct Transition {
  std::size_t from, to;  // Numbers of shapes.
  int pole;
  std::vector<int> rows;  // As for SchurBasis::numbers_in.
  RowRange removing;      // Empty if kIgnored does the removal.
  std::vector<RowRange> adding;

  bool operator<(const Transition& other) const {
    return std::tie(from, to, pole, rows, removing, adding) <
           std::tie(other.from, other.to, other.pole, other.rows, other.removing, other.adding);
  }
};

// The shapes and transitions of some plans, and what they cost.
class Catalog {
 public:
  std::size_t add(const SchurShape& shape, Control& control);
  std::size_t add(const Transition& transition, Control& control);

  const std::vector<SchurShape>& shapes() const { return shapes_; }
  const std::vector<Transition>& transitions() const { return transitions_; }
  double words(std::size_t shape) const { return sizes_[shape].back(); }
  double seconds(std::size_t transition, std::size_t outputs) const;
  double bytes() const { return bytes_; }
  double largest_words() const { return largest_words_; }

 private:
  std::map<SchurShape, std::size_t> shape_numbers_;
  std::map<Transition, std::size_t> transition_numbers_;
  std::vector<SchurShape> shapes_;
  std::vector<std::vector<double>> sizes_;
  std::vector<Transition> transitions_;
  std::vector<std::pair<double, double>> entries_;  // Touched by the strips, and for each output.
  double bytes_ = 0;
  double largest_words_ = 1;
};

// From the sum of some states, remove each of some twins in turn. There is one state for each
// position, known by its offset in the array of its layer.
struct SubsetStep {
  struct Output {
    int node;
    int sign;
    std::size_t offset;
  };
  std::size_t transition;
  std::vector<std::size_t> inputs;
  std::vector<Output> outputs;
};

// The steps of each layer read the states of the layer before. The first reads the number 1.
struct SubsetPlan {
  struct Layer {
    Discardable<std::vector<SubsetStep>> steps;
    std::size_t words = 0;
    double seconds = 0;
  };
  std::vector<Layer> layers;
  double bytes = 0;
};

SubsetPlan plan_subsets(const Network& network, const BigVector& excess, double budget,
                        Catalog& catalog, Control& control);

}  // namespace kpf
