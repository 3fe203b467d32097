// The exception in flight, as plain data for the bridge to Python.
#pragma once

#include <exception>
#include <new>

#include "control.hpp"

namespace kpf {

enum class Cause {
  kInterrupted,
  kOverMemory,
  kOverMemorySoFar,
  kOutOfMemory,
  kOutOfSteps,
  kUnsupported,
  kBug
};

struct Failure {
  Cause cause;
  double bytes;
  const char* message;  // Valid until the caller's catch block ends.
};

inline Failure current_failure() {
  try {
    throw;
  } catch (const Interrupted&) {
    return {Cause::kInterrupted, 0, ""};
  } catch (const OverMemory& error) {
    return {error.at_least ? Cause::kOverMemorySoFar : Cause::kOverMemory, error.bytes, ""};
  } catch (const OutOfSteps&) {
    return {Cause::kOutOfSteps, 0, ""};
  } catch (const std::bad_alloc&) {
    return {Cause::kOutOfMemory, 0, ""};
  } catch (const Unsupported& error) {
    return {Cause::kUnsupported, 0, error.what()};
  } catch (const std::exception& error) {
    return {Cause::kBug, 0, error.what()};
  }
}

}  // namespace kpf
