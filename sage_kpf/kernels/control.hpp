// What every kernel shares with its caller: threads, a memory limit, and a way to be stopped.
#pragma once

#include <atomic>
#include <cfenv>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <thread>

namespace kpf {

// The caller asked to stop.
struct Interrupted {};

// The next step needs about this many bytes, which is more than the limit.
struct OverMemory {
  double bytes;
  bool at_least;  // Whether later steps may need more.
};

// A search used up the steps that the caller allowed it.
struct OutOfSteps {};

// The input is past a fixed limit of the kernel; the message says which.
struct Unsupported : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// What different threads write is kept this far apart, so that they do not fight over a cache line.
constexpr std::size_t kApart = 128;

// The lane arithmetic is exact only when doubles round to nearest. New threads inherit the mode.
class RoundToNearest {
 public:
  RoundToNearest() : saved_(std::fegetround()) { std::fesetround(FE_TONEAREST); }
  ~RoundToNearest() { std::fesetround(saved_); }

 private:
  int saved_;
};

// One call of a kernel. Doubles round to nearest for as long as it lasts.
class Control {
 public:
  // Is told the share of the work that is done, or -1 if that is unknown, and returns nonzero to
  // stop the work. Only the thread that made the Control calls it.
  using Poll = int (*)(double share);
  using Task = std::function<void(std::size_t task, std::size_t worker)>;

  Control(std::size_t threads, double memory_limit, Poll poll);

  // Throws Interrupted once the work should stop. Long loops call it every millisecond or so.
  void check();

  // For the display of progress: the whole work, in any unit, and a part of it that is now done.
  void expect(double work) { expected_ = work; }
  void advance(double work);

  // A search on one thread counts its rough seconds, which also looks at the interrupt. Once those
  // allowed are spent, the next step throws OutOfSteps.
  void allow(double seconds) { allowed_ = seconds, spent_ = next_check_ = 0; }
  void spend(double seconds) {
    if (spent_ > allowed_) throw OutOfSteps{};
    if ((spent_ += seconds) < next_check_) return;
    next_check_ = spent_ + 1e-3;
    check();
  }

  double memory_limit() const { return memory_limit_; }
  // Both throw OverMemory. The first is for what a search has needed so far.
  void require(double bytes) const;
  void require_in_all(double bytes) const;

  // How many workers suit `tasks` tasks that take `seconds` in all, if each worker needs
  // `private_bytes` on top of `shared_bytes`. Throws OverMemory if not even one fits.
  std::size_t workers(double tasks, double seconds, double shared_bytes,
                      double private_bytes) const;

  // Runs the tasks in order of their numbers. The calling thread is worker 0, and no other thread
  // outlives the call, so the process may fork afterwards. Only a run with one worker may nest
  // another.
  void run(std::size_t tasks, std::size_t workers, const Task& task);

 private:
  RoundToNearest rounding_;
  std::size_t threads_;
  double memory_limit_;
  Poll poll_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<bool> stopped_{false};
  bool interrupted_ = false;
  double expected_ = 0;
  double allowed_ = HUGE_VAL, spent_ = 0, next_check_ = 0;
  alignas(kApart) std::atomic<double> done_{0};
};

// Calls Control::check about once in a million words of work.
class Pace {
 public:
  explicit Pace(Control& control) : control_(control) {}
  void spend(std::size_t words) {
    if ((spent_ += words) >> 20 == 0) return;
    spent_ = 0;
    control_.check();
  }

 private:
  Control& control_;
  std::size_t spent_ = 0;
};

}  // namespace kpf
