// The scratch space of one worker, for a step between two arrays of Schur coefficients.
#pragma once

#include "arithmetic/field.hpp"

namespace kpf {

struct SchurWorkspace {
  Buffer removed;
  Buffer added;
};

}  // namespace kpf
