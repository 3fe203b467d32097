#include "flags/torus.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>

namespace kpf {
namespace {

constexpr double kMaxPoints = 1 << 20;

Int pairing(const Int* a, const Int* b, int length, Int modulus) {
  Wide sum = 0;  // One factor is below kMaxOrder, so the sum fits.
  for (int i = 0; i < length; ++i) sum += Wide{a[i]} * b[i];
  return residue(sum, modulus);
}

// Solves for the phases of the frame's basis vectors, one stage at a time.
class PhaseSearch {
 public:
  PhaseSearch(const Frame& frame, std::set<TorusPoint>& points, Control& control)
      : frame_(frame), points_(points), control_(control) {
    for (int k = 0; k < frame.rank(); ++k) {
      Int leads = 1;
      for (int a = 0; a < frame.size(); ++a) {
        if (frame.stage(a) == k) leads = common_order(leads, std::abs(frame.lead(a)));
      }
      denominator_ = common_order(1, times(denominator_, leads));
    }
  }

  void extend(int k) {
    if (k == frame_.rank()) return record();
    for (const Int phase : solutions(k)) {
      phases_[k] = phase;
      extend(k + 1);
    }
  }

 private:
  // The earlier phases are multiples of this stage's leads, so every division is exact.
  std::vector<Int> solutions(int k) const {
    std::vector<Int> phases;
    for (int a = 0; a < frame_.size(); ++a) {
      if (frame_.stage(a) != k) continue;
      const Int lead = std::abs(frame_.lead(a));
      if (static_cast<double>(lead) > kMaxPoints) overflow();
      Vector column{};
      for (int i = 0; i < k; ++i) column[i] = -sign(frame_.lead(a)) * frame_.coordinate(a, i);
      const Int first = pairing(column.data(), phases_.data(), k, denominator_) / lead;
      for (Int j = 0; j < lead; ++j) phases.push_back(first + j * (denominator_ / lead));
    }
    std::sort(phases.begin(), phases.end());
    phases.erase(std::unique(phases.begin(), phases.end()), phases.end());
    return phases;
  }

  void record() {
    TorusPoint point;
    Int divisor = denominator_;
    for (int j = 0; j < frame_.rank(); ++j) {
      Vector unit{};
      for (int k = 0; k < frame_.rank(); ++k) unit[k] = frame_.form(k)[j];
      point.numerators[j] = pairing(unit.data(), phases_.data(), frame_.rank(), denominator_);
      divisor = std::gcd(divisor, point.numerators[j]);
    }
    point.order = denominator_ / divisor;
    for (int j = 0; j < frame_.rank(); ++j) point.numerators[j] /= divisor;
    points_.insert(point);
    if (++recorded_ % 1024 == 0) {
      const auto count = static_cast<double>(points_.size());
      if (count > kMaxPoints) overflow();
      control_.require(count * (sizeof(TorusPoint) + 48));
      control_.check();
    }
  }

  const Frame& frame_;
  std::set<TorusPoint>& points_;
  Control& control_;
  Int denominator_ = 1;
  Vector phases_{};
  std::size_t recorded_ = 0;
};

}  // namespace

Int TorusPoint::phase(const Vector& v) const {
  return order == 1 ? 0 : pairing(numerators.data(), v.data(), kMaxRank, order);
}

Int TorusPoint::phase(const BigVector& v) const {
  Vector reduced{};
  for (int i = 0; i < v.length() && order > 1; ++i) reduced[i] = v.entry_mod(i, order);
  return phase(reduced);
}

Mask TorusPoint::fixed_columns(const Columns& columns) const {
  Mask fixed = 0;
  for (int a = 0; a < columns.size(); ++a) {
    if (phase(columns.vectors[a]) == 0) fixed |= bit(a);
  }
  return fixed;
}

Int common_order(Int a, Int b) {
  const Int order = times(a / std::gcd(a, b), b);
  if (order > kMaxOrder) overflow();
  return order;
}

void add_compatible_points(const Frame& frame, std::set<TorusPoint>& points, Control& control) {
  PhaseSearch(frame, points, control).extend(0);
}

Orbits find_orbits(const std::vector<TorusPoint>& points, Control& control) {
  Orbits orbits;
  std::map<TorusPoint, Orbits::Member> known;
  for (const TorusPoint& point : points) {
    if (known.count(point) == 0) {
      for (Int power = 1; power <= point.order; ++power) {
        if (power % 1024 == 0) control.check();
        if (std::gcd(power, point.order) != 1) continue;
        TorusPoint conjugate = point;
        for (Int& numerator : conjugate.numerators)
          numerator = residue(Wide{numerator} * power, point.order);
        known[conjugate] = {orbits.firsts.size(), power};
      }
      orbits.firsts.push_back(point);
    }
    orbits.members.push_back(known.at(point));
  }
  return orbits;
}

}  // namespace kpf
