#include "control.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <vector>

namespace kpf {
namespace {

constexpr std::chrono::milliseconds kPollInterval{20};

// Shorter work is over before a second thread has paid for its start.
constexpr double kSecondsWorthAThread = 4e-4;

}  // namespace

Control::Control(std::size_t threads, double memory_limit, Poll poll)
    : threads_(threads),
      memory_limit_(memory_limit),
      poll_(poll),
      owner_(std::this_thread::get_id()),
      next_poll_(std::chrono::steady_clock::now() + kPollInterval) {}

void Control::check() {
  if (std::this_thread::get_id() == owner_ && !interrupted_) {
    const auto now = std::chrono::steady_clock::now();
    if (now >= next_poll_) {
      next_poll_ = now + kPollInterval;
      const double share = expected_ > 0 ? done_.load(std::memory_order_relaxed) / expected_ : -1;
      if (poll_(share) != 0) stopped_ = interrupted_ = true;
    }
  }
  if (stopped_.load(std::memory_order_relaxed)) throw Interrupted{};
}

// An update that two workers make at once may be lost, which only a progress bar would show.
void Control::advance(double work) {
  done_.store(done_.load(std::memory_order_relaxed) + work, std::memory_order_relaxed);
}

void Control::require(double bytes) const {
  if (bytes > memory_limit_) throw OverMemory{bytes, true};
}

void Control::require_in_all(double bytes) const {
  if (bytes > memory_limit_) throw OverMemory{bytes, false};
}

std::size_t Control::workers(double tasks, double seconds, double shared_bytes,
                             double private_bytes) const {
  require_in_all(shared_bytes + private_bytes);
  const double fitting = (memory_limit_ - shared_bytes) / std::max(private_bytes, 1.0);
  const double count =
      std::min({static_cast<double>(threads_), tasks, fitting, seconds / kSecondsWorthAThread});
  return static_cast<std::size_t>(std::max(count, 1.0));
}

void Control::run(std::size_t tasks, std::size_t workers, const Task& task) {
  std::atomic<std::size_t> next{0};
  std::mutex mutex;
  std::condition_variable finished;
  std::size_t done = 0;
  std::exception_ptr failure;

  const auto guarded = [&](const auto& action) {
    try {
      action();
    } catch (const Interrupted&) {
      // stopped_ is set, and whoever set it has recorded the cause.
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      stopped_ = true;
    }
  };
  const auto work = [&](std::size_t worker) {
    guarded([&] {
      for (std::size_t i = next++; i < tasks; i = next++) {
        check();
        task(i, worker);
      }
    });
  };

  std::vector<std::thread> helpers;
  try {
    for (std::size_t worker = 1; worker < std::min(workers, tasks); ++worker) {
      helpers.emplace_back([&, worker] {
        // The runtime allocates a thread's exception state on first use and aborts if it cannot,
        // so that use must come before memory runs out.
        [[maybe_unused]] volatile int primed = std::uncaught_exceptions();
        work(worker);
        const std::lock_guard<std::mutex> lock(mutex);
        ++done;
        finished.notify_one();
      });
    }
  } catch (const std::exception&) {
    // The system has no more threads to give: those that started share the tasks.
  }

  work(0);
  const auto helpers_done = [&] {
    std::unique_lock<std::mutex> lock(mutex);
    return finished.wait_for(lock, kPollInterval, [&] { return done == helpers.size(); });
  };
  while (!helpers_done()) guarded([&] { check(); });
  for (std::thread& helper : helpers) helper.join();

  if (interrupted_) throw Interrupted{};
  stopped_ = false;  // The caller may catch the failure, and try another way.
  if (failure) std::rethrow_exception(failure);
}

}  // namespace kpf
