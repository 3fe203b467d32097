// The dominant weights of an irreducible module, down to some depth below the highest one.
//
// By a theorem of Stembridge, neighbours in their order differ by a positive root, which outside G2
// has no negative label in its own support.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "characters/roots.hpp"

namespace kpf {

// The positive roots by their orbits, up to sign, under the stabilizer of a dominant weight.
struct RootClasses {
  RootClasses(const Roots& roots, const Label* weight);

  std::vector<std::uint32_t> class_of;
  std::vector<std::uint32_t> leaders;  // The highest root of each class.
  std::vector<std::uint32_t> sizes;
  double orbit = 1;  // About the number of images of the weight.
};

class DominantWeights {
 public:
  DominantWeights(const Roots& roots, const Labels& highest, const Labels& depth);

  // Goes on listing, and throws OutOfSteps if that takes more `seconds`. The caller will need
  // `bytes_each` for a weight. What follows is for a finished list.
  void list(double seconds, double bytes_each, Control& control);

  const Roots& roots() const { return roots_; }
  const Labels& depth() const { return depth_; }
  std::size_t size() const { return drops_.size(); }
  double bytes() const { return bytes_; }

  // The highest weight has number 0.
  const Label* labels(std::size_t number) const { return &labels_[number * roots_.rank()]; }
  const Label* drop(std::size_t number) const { return drops_.at(number); }
  Labels highest() const { return Labels(labels(0), labels(0) + roots_.rank()); }
  const VectorTable& drops() const { return drops_; }
  void write(std::size_t number, Label* weight) const;
  const RootClasses& classes(std::size_t number) const { return classes_[stabilizer_[number]]; }

  // The numbers of the weights at each height of the drop that occurs, from the highest weight.
  std::vector<std::vector<std::uint32_t>> levels() const;

  // Over all weights: the classes of roots, and the images.
  std::size_t strings() const { return strings_; }
  double images() const { return images_; }

  // Enough for a multiplicity, times its divisor in Freudenthal's recursion.
  std::size_t limbs() const { return limbs_; }

 private:
  // A root to subtract, and a bit for each of the first 64 nodes that lies strictly below it.
  struct Step {
    std::uint32_t root;
    std::uint64_t below;
  };

  void add(const Labels& weight);

  const Roots& roots_;
  Labels depth_;
  std::size_t limbs_;
  VectorTable drops_;
  Labels labels_;
  VectorTable zero_labels_;
  std::vector<RootClasses> classes_;
  std::vector<std::uint32_t> stabilizer_;
  std::vector<std::vector<Step>> steps_;  // By their first positive label.
  Labels zeros_;
  std::size_t expanded_ = 0;
  std::size_t strings_ = 0;
  double images_ = 0;
  double bytes_ = 0;
};

}  // namespace kpf
