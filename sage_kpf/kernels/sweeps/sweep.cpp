#include "sweeps/sweep.hpp"

#include <type_traits>
#include <utility>

#include "sweeps/lines.hpp"
#include "sweeps/margin_steps.hpp"
#include "sweeps/system_steps.hpp"

namespace kpf {
namespace {

constexpr double kSecondsPerStep = 1e-6;

template <std::size_t kWords, typename Steps>
class SweepBy : public Sweep {
 public:
  SweepBy(Steps steps, bool keeps_layers)
      : steps_(std::move(steps)), keeps_layers_(keeps_layers), present_(steps_.start()) {
    Layer& first = layers_.emplace_back();
    first.words = kWords, first.stride = kWords + 1, first.size = 1;
    std::vector<Limb>& state = first.parts.emplace_back().states;
    state.assign(present_.begin(), present_.end());
    state.push_back(1);
  }

  void finish(double seconds, Control& control) override {
    const double end = spent_ + seconds;
    control.expect(static_cast<double>(steps_.size()));
    control.advance(static_cast<double>(done_));
    for (; done_ < steps_.size() && layers_.back().size > 0; ++done_, control.advance(1)) {
      const auto& step = steps_.at(done_, present_);
      if (step.is_idle(present_)) continue;
      const double kept = steps_.bytes() + earlier_bytes_ + layers_.back().bytes;
      Transition<kWords, typename Steps::Step> transition(layers_.back(), step, keeps_layers_, kept,
                                                          end - spent_, control);
      Layer next = transition.next(present_);
      next.step = done_;
      spent_ += last_seconds_ = kSecondsPerStep + transition.seconds();
      keeps_layers_ ? static_cast<void>(earlier_bytes_ += layers_.back().bytes + kBytesPerLayer)
                    : layers_.clear();
      layers_.push_back(std::move(next));
    }
  }

  double spent() const override { return spent_; }
  double ahead() const override {
    return last_seconds_ * static_cast<double>(steps_.size() - done_);
  }
  std::size_t steps() const override { return done_; }
  std::size_t states() const override { return layers_.back().size; }

  std::string count() const override {
    const Layer& last = layers_.back();
    if (last.size > 1) throw std::logic_error("a sweep ended in several states");
    Wrapped number(1, last.limbs);
    if (last.size == 1) std::copy_n(last.count(first_state(last)).limbs, last.limbs, number.at(0));
    return number.bytes(0);
  }

  std::size_t length() const override { return steps_.length(); }

  void draw(const std::vector<std::uint32_t>& seed, std::size_t number, Int* solutions,
            Control& control) const override {
    Random random(seed);
    Path path(steps_.size());
    control.expect(static_cast<double>(number));
    for (std::size_t i = 0; i < number; ++i, control.advance(1)) {
      control.check();
      draw_path(layers_, random, path);
      steps_.write(path, random, solutions + i * length());
    }
  }

  void list(Int* solutions, Control& control) const override {
    Random unused({});
    Path path(steps_.size());
    Pace pace(control);
    list_paths(layers_, path, [&] {
      steps_.write(path, unused, solutions);
      solutions += length();
      pace.spend(4 * length());
    });
  }

 private:
  static constexpr double kBytesPerLayer = 300;

  const Steps steps_;
  const bool keeps_layers_;
  Key<kWords> present_;  // The union of the bits of the last layer's keys.
  std::vector<Layer> layers_;
  std::size_t done_ = 0;
  double spent_ = 0, last_seconds_ = 0, earlier_bytes_ = 0;
};

template <template <std::size_t> class Steps, std::size_t kWords = 1, typename... Arguments>
std::unique_ptr<Sweep> sweep_with(std::size_t words, bool keeps_layers, Arguments&... arguments) {
  if (words <= kWords)
    return std::make_unique<SweepBy<kWords, Steps<kWords>>>(Steps<kWords>(arguments...),
                                                            keeps_layers);
  if constexpr (kWords < kMostWords) {
    return sweep_with<Steps, 2 * kWords>(words, keeps_layers, arguments...);
  } else {
    throw Unsupported("a state would have over 1024 bits");
  }
}

}  // namespace

std::unique_ptr<Sweep> system_sweep(const Rows& steps, const std::vector<Int>& origin,
                                    std::size_t words, bool keeps_layers) {
  return sweep_with<SystemSteps>(words, keeps_layers, steps, origin);
}

std::unique_ptr<Sweep> margin_sweep(const Margins& margins, bool keeps_layers, Control& control) {
  if (margins.columns.size() > UINT16_MAX) throw Unsupported("it has over 65535 columns");
  const LevelFields layout(margins);
  return sweep_with<MarginSteps>(layout.words, keeps_layers, margins, layout, control);
}

}  // namespace kpf
