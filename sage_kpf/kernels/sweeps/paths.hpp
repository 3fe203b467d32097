// Walks back through the kept layers of a sweep. A path has a choice for each step.
#pragma once

#include <functional>
#include <random>

#include "sweeps/states.hpp"

namespace kpf {

// The choice is 0 in a step that was left out.
using Path = std::vector<std::int32_t>;

// Exactly uniform numbers. They are the same on all platforms, unlike the standard distributions.
class Random {
 public:
  explicit Random(const std::vector<std::uint32_t>& seed);

  void below(Digits bound, Limb* number);
  std::size_t below(std::size_t bound);

 private:
  std::mt19937_64 words_;
};

// In both, the last of the layers has one state. A path is drawn as often as its weights say.
void draw_path(const std::vector<Layer>& layers, Random& random, Path& path);
void list_paths(const std::vector<Layer>& layers, Path& path, const std::function<void()>& visit);

const Limb* first_state(const Layer& layer);

}  // namespace kpf
