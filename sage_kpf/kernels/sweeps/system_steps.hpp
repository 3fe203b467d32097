// The steps of a sparse system: one variable x each, from 0 to some bound.
//
// A field holds a partial sum that later rows need. The new fields are affine in x and in one old
// field each, and the rows allow an interval of x, so a state moves along a line.
#pragma once

#include "sweeps/paths.hpp"

namespace kpf {

template <std::size_t kWords>
class SystemSteps {
 public:
  class Step {
   public:
    // The layout of `given` is that of `system_sweep`.
    explicit Step(const std::vector<Int>& given) : column(given[0]), most_(given[1]) {
      kept_.fill(~Limb{0});
      const std::size_t first_check = 3 + 2 * given[2];
      for (std::size_t i = 3; i < first_check; i += 2) Field(given[i], given[i + 1]).clear(kept_);
      for (std::size_t i = first_check; i < given.size(); i += 8) {
        const Int* const own = &given[i];
        const Check& check = checks_.emplace_back(
            Check{{own[0], own[1]}, {own[2], own[3]}, own[4], own[5], own[6], own[7]});
        check.target.add(direction, check.slope);
        if (check.target.mask != 0 && (pivot_.target.mask == 0 || check.slope < pivot_.slope))
          pivot_ = check;
      }
      // A line is cut into stretches, since its states may lie far apart.
      if (pivot_.target.mask != 0) stretch_ = (Int{1} << std::min(bit_length(most_) + 1, 16)) - 1;
    }

    bool is_idle(const Key<kWords>&) const { return false; }
    void clip(const Key<kWords>&, int&, int&) const {}

    template <typename Emit>
    void spread(const Key<kWords>& key, const Emit& emit) const {
      Key<kWords> origin;  // At x = 0.
      for (std::size_t i = 0; i < kWords; ++i) origin[i] = key[i] & kept_[i];
      Int least = 0, most = most_;
      for (const Check& check : checks_) {
        const Int value = check.at(key);
        least = std::max(least, -floor_quotient(value, check.slope));
        most = std::min(most, floor_quotient(check.width - value, check.slope));
        check.target.add(origin, value);
      }
      const Int offset = floor_quotient(pivot_.at(key), pivot_.slope);
      for (Int x = least; x <= most;) {
        const Int from = (offset + x) & stretch_, to = std::min(from + most - x, stretch_);
        emit(moved(origin, x - from, direction),
             Span{static_cast<std::uint16_t>(from), static_cast<std::uint16_t>(to),
                  static_cast<std::int32_t>(from - x)});
        x += to + 1 - from;
      }
    }

    Int column;
    Key<kWords> direction{};
    const Binomials* binomials = nullptr;
    int weight_bits = 0;

   private:
    // scale * source + constant + slope * x must lie from 0 to the width, and goes to the target.
    struct Check {
      Int at(const Key<kWords>& key) const { return scale * source.of(key) + constant; }

      Field source, target;
      Int scale = 0, constant = 0, slope = 1, width = 0;
    };

    Int most_, stretch_ = 0;
    Key<kWords> kept_;
    std::vector<Check> checks_;
    Check pivot_;
  };

  SystemSteps(const Rows& steps, const std::vector<Int>& origin)
      : steps_(steps.begin(), steps.end()), origin_(origin) {}

  Key<kWords> start() const { return {}; }
  std::size_t size() const { return steps_.size(); }
  const Step& at(std::size_t number, const Key<kWords>&) const { return steps_[number]; }
  double bytes() const { return 0; }

  std::size_t length() const { return origin_.size(); }
  void write(const Path& path, Random&, Int* solution) const {
    std::copy(origin_.begin(), origin_.end(), solution);
    for (std::size_t i = 0; i < size(); ++i) solution[steps_[i].column] += path[i];
  }

 private:
  std::vector<Step> steps_;
  std::vector<Int> origin_;
};

}  // namespace kpf
