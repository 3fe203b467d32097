// Points of finite order on the torus: the characters g of BBCV, Theorem 3.3.
#pragma once

#include <cstddef>
#include <set>
#include <tuple>
#include <vector>

#include "flags/frame.hpp"

namespace kpf {

// The character v -> exp(2 pi i <numerators, v> / order), in lowest terms.
struct TorusPoint {
  Int order = 1;
  Vector numerators{};

  // <numerators, v> modulo the order.
  Int phase(const Vector& v) const;
  Int phase(const BigVector& v) const;

  TorusPoint power(Int unit) const;

  bool operator<(const TorusPoint& other) const {
    return std::tie(order, numerators) < std::tie(other.order, other.numerators);
  }
};

// Past this order there are too few primes that hold the roots of unity and fit a lane.
constexpr Int kMaxCommonOrder = Int{1} << 42;

// The least common multiple of two orders, if it is within the limit.
Int common_order(Int a, Int b);

// Adds the least point of each Galois orbit that is 1 on some column of every stage of the frame.
// No other orbit has a residue along its flag (BBCV, Remark 8.8).
void add_compatible_orbits(const Frame& frame, std::set<TorusPoint>& firsts, Control& control);

// Some torus points, sorted into Galois orbits. The first point of an orbit is its least.
struct Orbits {
  struct Member {
    std::size_t orbit;
    Int power;  // The point is this power of the first of its orbit.
  };
  std::vector<TorusPoint> firsts;
  std::vector<Member> members;  // For each point.
};

Orbits find_orbits(const std::vector<TorusPoint>& points, Control& control);

}  // namespace kpf
