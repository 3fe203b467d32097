#include "necklaces/necklaces.hpp"

namespace kpf {
namespace {

double compositions(Int total, int parts) {
  double count = 1;
  for (Int k = 1; k <= std::min<Int>(parts - 1, total); ++k)
    count = count * static_cast<double>(total + parts - k) / static_cast<double>(k);
  return count;
}

// Roughly, the lists of so many gaps of at most `widest` that add up to `total`.
double bounded_compositions(Int total, int parts, int widest) {
  total = std::min(total, Int{parts} * widest - total);
  double count = 0, ways = 1;
  for (int over = 0; over <= parts && total >= 0; ++over, total -= widest + 1) {
    count += ways * compositions(total, parts);
    ways *= -static_cast<double>(parts - over) / (over + 1);
  }
  return std::max(count, 1.0);
}

void split(NecklaceUnit unit, int order, int points, double largest,
           std::vector<NecklaceUnit>& units) {
  const int last = unit.inner.empty() ? 0 : unit.inner.back();
  const int left = points - 2 - static_cast<int>(unit.inner.size());
  unit.necklaces = bounded_compositions(order - unit.gap - last, left + 1, unit.gap);
  if (left <= 1 || unit.necklaces <= largest) return units.push_back(std::move(unit));
  const auto [lowest, highest] = next_places(order, unit.gap, last, left);
  unit.inner.push_back(0);
  for (int place = lowest; place <= highest; ++place) {
    unit.inner.back() = place;
    split(unit, order, points, largest, units);
  }
}

}  // namespace

Assignments::Assignments(std::vector<Int> given, bool with_signs) : moves(given.size()) {
  // A set is numbered by how often it holds each exponent, in a mixed radix.
  std::vector<std::size_t> strides, copies;
  for (const Int exponent : given) {
    if (exponents.empty() || exponent != exponents.back()) {
      exponents.push_back(exponent);
      copies.push_back(0);
    }
    ++copies.back();
  }
  for (const std::size_t count : copies) {
    strides.push_back(sets);
    if ((sets *= count + 1) > 1 << 20) throw Unsupported("it has too many different margins");
  }
  for (std::size_t set = 1; set < sets; ++set) {
    std::size_t size = 0;
    for (std::size_t i = 0; i < copies.size(); ++i) size += set / strides[i] % (copies[i] + 1);
    double sign = 1;
    for (std::size_t i = copies.size(); i-- > 0;) {
      if (set / strides[i] % (copies[i] + 1) == 0) continue;
      moves[size - 1].push_back({set - strides[i], set, i, sign});
      if (with_signs) sign = -sign;
    }
  }
}

NecklaceTerm::NecklaceTerm(Int order, const Rows& exponents, bool with_signs, const Rows& columns,
                           Int period)
    : order(static_cast<int>(order)),
      points(static_cast<int>(exponents[0].size())),
      period(period) {
  if (order < 2 || order > INT32_MAX / 2 || points < 2) throw std::logic_error("no necklaces");
  for (const std::vector<Int>& each : exponents) assignments.emplace_back(each, with_signs);
  for (const std::vector<Int>& column : columns) {
    this->columns.push_back({column[0], degrees.size(), column.size() - 1});
    degrees.insert(degrees.end(), column.begin() + 1, column.end());
    elementary = std::max(elementary, column.size() - 1);
  }
}

std::vector<NecklaceUnit> necklace_units(int order, int points, Control& control) {
  constexpr double kFewestNecklaces = 2e4, kMostParts = 1e4;
  const double largest =
      std::max(kFewestNecklaces, compositions(order, points) / points / kMostParts);
  std::vector<NecklaceUnit> units;
  for (int gap = (order + points - 1) / points; gap <= order; ++gap) {
    split({gap, {}, 0}, order, points, largest, units);
    control.require(200 * static_cast<double>(units.size()));
    if (gap % 256 == 0) control.check();
  }
  return units;
}

}  // namespace kpf
