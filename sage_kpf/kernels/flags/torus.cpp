#include "flags/torus.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>
#include <utility>

namespace kpf {
namespace {

// A term of this order needs gigabytes. The product of two residues fits a word.
constexpr Int kMaxOrder = Int{1} << 26;

Int pairing(const Int* a, const Int* b, int length, Int modulus) {
  Wide sum = 0;  // One factor is below kMaxOrder, so the sum fits.
  for (int i = 0; i < length; ++i) sum += Wide{a[i]} * b[i];
  return residue(sum, modulus);
}

// The power that takes a point to the least of its conjugates, one coordinate after another.
Int unit_to_least(const TorusPoint& point) {
  const Int order = point.order;
  Int unit = 1, settled = 1;  // Only powers that are 1 modulo `settled` keep the earlier ones.
  for (int i = 0; i < kMaxRank && settled < order && order > 2; ++i) {
    const Int entry = point.numerators[i] * unit % order;
    const Int step = std::gcd(entry * settled, order), growth = order / step;
    if (growth == 1) continue;
    Int least = entry % step;
    while (std::gcd(least * settled, order) != step) least += step;
    const Int moves = (least - entry) / step * inverse_mod(entry * settled / step, growth);
    Int power = 1 + settled * residue(moves, growth);
    settled *= growth;
    while (std::gcd(power, order) != 1) power += settled;
    unit = residue(Wide{unit} * power, order);
  }
  return unit;
}

// Solves for the phases of the frame's basis vectors, one stage at a time, up to conjugation.
class OrbitSearch {
 public:
  OrbitSearch(const Frame& frame, std::set<TorusPoint>& firsts, Control& control)
      : frame_(frame), firsts_(firsts), control_(control) {}

  // `known` has the first k phases.
  void extend(const TorusPoint& known, int k) {
    if (k == frame_.rank()) return record(known);
    for (const auto& [growth, numerator] : extensions(known, k)) {
      TorusPoint longer = known;
      longer.order *= growth;
      for (int i = 0; i < k; ++i) longer.numerators[i] *= growth;
      longer.numerators[k] = numerator;
      extend(longer, k + 1);
    }
  }

 private:
  // The factor by which the order grows, and the new phase's numerator over the new order.
  using Extension = std::pair<Int, Int>;

  std::vector<Extension> extensions(const TorusPoint& known, int k) const {
    std::vector<Extension> found;
    for (int a = 0; a < frame_.size(); ++a) {
      if (frame_.stage(a) != k) continue;
      const Int lead = std::abs(frame_.lead(a));
      if (lead > kMaxOrder / known.order) overflow();
      Vector column{};
      for (int i = 0; i < k; ++i) column[i] = -sign(frame_.lead(a)) * frame_.coordinate(a, i);
      const Int rest = pairing(column.data(), known.numerators.data(), k, known.order);
      for (Int divisor = 1; divisor * divisor <= lead; ++divisor) {
        if (lead % divisor != 0) continue;
        add_solutions(known.order, rest, divisor, lead / divisor, found);
        if (divisor * divisor < lead)
          add_solutions(known.order, rest, lead / divisor, divisor, found);
      }
    }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  // The phases n / (order * growth) with divisor * n = rest modulo the order, and n prime to the
  // growth. Those that agree modulo the order are conjugate, and the least stands for them.
  static void add_solutions(Int order, Int rest, Int divisor, Int growth,
                            std::vector<Extension>& found) {
    if (divisor == 1 && growth == 1) return found.push_back({1, rest});
    const Int common = std::gcd(order, divisor), step = order / common;
    if (rest % common != 0) return;
    const Int shared = std::gcd(order, growth);
    for (Int n = rest / common * inverse_mod(divisor / common, step) % step; n < order; n += step) {
      if (std::gcd(n, shared) != 1) continue;
      Int least = n;
      while (std::gcd(least, growth) != 1) least += order;
      found.push_back({growth, least});
    }
  }

  void record(const TorusPoint& in_frame) {
    control_.spend(3e-7 + 1e-7 * frame_.rank());
    TorusPoint point{in_frame.order, {}};
    for (int j = 0; j < frame_.rank() && point.order > 1; ++j) {
      Vector unit{};
      for (int k = 0; k < frame_.rank(); ++k) unit[k] = frame_.form(k)[j];
      point.numerators[j] = in_frame.phase(unit);
    }
    firsts_.insert(point.power(unit_to_least(point)));
    if (++recorded_ % 1024 == 0) {
      control_.require(static_cast<double>(firsts_.size()) * (sizeof(TorusPoint) + 48));
      control_.check();
    }
  }

  const Frame& frame_;
  std::set<TorusPoint>& firsts_;
  Control& control_;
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

TorusPoint TorusPoint::power(Int unit) const {
  TorusPoint result = *this;
  if (unit == 1) return result;
  for (Int& numerator : result.numerators)
    numerator = numerator == 0 ? 0 : numerator * unit % order;
  return result;
}

Int common_order(Int a, Int b) {
  const Int order = times(a / std::gcd(a, b), b);
  if (order > kMaxCommonOrder) overflow();
  return order;
}

void add_compatible_orbits(const Frame& frame, std::set<TorusPoint>& firsts, Control& control) {
  OrbitSearch(frame, firsts, control).extend(TorusPoint{}, 0);
}

Orbits find_orbits(const std::vector<TorusPoint>& points, Control& control) {
  Orbits orbits;
  std::map<TorusPoint, std::size_t> numbers;
  for (const TorusPoint& point : points) {
    if (orbits.members.size() % 1024 == 0) control.check();
    const Int unit = unit_to_least(point);
    const auto [entry, is_new] = numbers.try_emplace(point.power(unit), orbits.firsts.size());
    if (is_new) orbits.firsts.push_back(entry->first);
    orbits.members.push_back({entry->second, unit == 1 ? 1 : inverse_mod(unit, point.order)});
  }
  return orbits;
}

}  // namespace kpf
