// Counts the rough seconds of a search, and looks at the interrupt about once a millisecond.
#pragma once

#include "control.hpp"

namespace kpf {

class Budget {
 public:
  Budget(double seconds, Control& control) : seconds_(seconds), control_(control) {}

  // Throws OutOfSteps.
  void spend(double seconds) {
    if (spent_ > seconds_) throw OutOfSteps{};
    if ((spent_ += seconds) < next_check_) return;
    next_check_ = spent_ + 1e-3;
    control_.check();
  }

 private:
  double seconds_;
  double spent_ = 0;
  double next_check_ = 0;
  Control& control_;
};

}  // namespace kpf
