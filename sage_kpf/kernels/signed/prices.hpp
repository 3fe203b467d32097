// What the pieces of the signed kernel cost.
#pragma once

#include <algorithm>
#include <vector>

#include "signed/signed_layout.hpp"

namespace kpf {

// The words and the rough seconds on one core of each piece of work, found without listing a basis.
class Prices {
 public:
  explicit Prices(int rank) : rank_(rank) {
    for (int nodes = 0; nodes <= rank; ++nodes) {
      inner_.push_back(signed_shape(nodes, rank - nodes).sizes().back());
      clusters_.push_back(signed_shape(nodes, rank - 1 - nodes).sizes());
      double words = 0;
      for (int boxes = 0; boxes < degrees(nodes); ++boxes)
        words += elements(nodes, boxes) * length(nodes, boxes);
      states_.push_back(words);
    }
    steps_.push_back(0);
    for (int members = 1; members < rank; ++members) {
      double products = 0;
      for (int degree = 0; degree < degrees(members - 1); ++degree) {
        for (int boxes = 0; boxes < std::min(members + degree, degrees(members)); ++boxes) {
          products += elements(members, boxes) * length(members - 1, degree) *
                      (2 * (members + degree - boxes) + 12);
        }
      }
      steps_.push_back(kPerCall + kPerProduct * products);
    }
  }

  double state_words(int members) const { return states_[members]; }
  double moment_words(int members) const { return (pairs(rank_) + 1) * clusters_[members].back(); }
  double coupling_words(int inner, int members) const {
    return inner_[inner] * clusters_[members].back() * inner_[inner + members + 1];
  }
  double form_words(int nodes) const { return inner_[nodes]; }
  double form_words() const {
    double words = 0, sets = 1;
    for (int nodes = 0; nodes <= rank_; sets = sets * (rank_ - nodes) / (nodes + 1), ++nodes)
      words += sets * inner_[nodes];
    return words;
  }

  double step(int members) const { return steps_[members]; }
  double further_output(int members) const {
    return 2e-8 + std::max(steps_[members] - kPerCall, 0.0) / 4;
  }
  double ending(int members) const {
    return kPerCall + kPerProduct * pairs(rank_) * (states_[members] + 2 * pairs(members) + 20);
  }
  double join(int inner, int members) const {
    return kPerCall + kPerProduct * coupling_words(inner, members);
  }
  double coupling(int inner, int members) const {
    return 10 * kPerCall + 40 * kPerProduct * coupling_words(inner, members);
  }

  // For all the couplings of this rank.
  double coupling_bytes() const {
    double words = 0, largest = 0;
    for (int inner = 0; inner < rank_; ++inner) {
      for (int members = 0; inner + members < rank_; ++members) {
        words += coupling_words(inner, members);
        largest = std::max(largest, coupling_words(inner, members));
      }
    }
    return sizeof(Word) * (words + largest);
  }
  double coupling_seconds() const {
    double seconds = 0;
    for (int inner = 0; inner < rank_; ++inner) {
      for (int members = 0; inner + members < rank_; ++members) seconds += coupling(inner, members);
    }
    return seconds;
  }

  double layer(const ClusterLayer& layer, int members) const {
    double seconds = step(members) * static_cast<double>(layer.steps.size());
    for (const ClusterLayer::Cluster& cluster : layer.clusters)
      seconds += ending(members) * static_cast<double>(cluster.endings.size());
    for (int inner = 0; inner + members < rank_; ++inner)
      seconds += join(inner, members) * static_cast<double>(layer.joins[inner].size());
    return seconds;
  }

 private:
  static constexpr double kPerProduct = 3e-9, kPerCall = 4e-7;

  int degrees(int members) const { return static_cast<int>(clusters_[members].size()); }
  double elements(int members, int boxes) const {
    return clusters_[members][boxes] - (boxes > 0 ? clusters_[members][boxes - 1] : 0);
  }
  static double length(int members, int boxes) { return 2 * (pairs(members) - boxes) + 1; }

  int rank_;
  std::vector<double> inner_, states_, steps_;
  std::vector<std::vector<double>> clusters_;
};

}  // namespace kpf
