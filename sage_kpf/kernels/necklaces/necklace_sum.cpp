#include "necklaces/necklace_sum.hpp"

namespace kpf {

NecklaceSum::NecklaceSum(Int order, const Rows& exponents, bool with_signs, const Rows& columns,
                         Int period, Control& control)
    : term_(order, exponents, with_signs, columns, period),
      units_(necklace_units(term_.order, term_.points, control)) {}

std::vector<double> NecklaceSum::sizes() const {
  std::vector<double> result;
  for (const NecklaceUnit& unit : units_) result.push_back(unit.necklaces);
  return result;
}

std::vector<Int> NecklaceSum::evaluate(const std::vector<Int>& primes,
                                       const std::vector<Int>& roots, std::size_t first,
                                       std::size_t end, const NecklaceLoops& loops,
                                       Control& control) const {
  // A task is some units, with enough necklaces to pay for setting up its walk.
  const double enough =
      std::max(2e4 / static_cast<double>(term_.degrees.size()), 1.0 * term_.order);
  std::vector<std::size_t> starts{first = std::min(first, end = std::min(end, units_.size()))};
  std::vector<double> sizes(1);
  double necklaces = 0;
  for (std::size_t i = first; i < end; ++i) {
    if (sizes.back() >= enough) {
      starts.push_back(i);
      sizes.push_back(0);
    }
    sizes.back() += units_[i].necklaces;
    necklaces += units_[i].necklaces;
  }
  starts.push_back(end);

  const double points = term_.points, degrees = static_cast<double>(term_.degrees.size());
  double own_words = term_.order * degrees * (points - 1) * (points - 2) / 2;
  for (const Assignments& each : term_.assignments) own_words += static_cast<double>(each.sets);
  const std::size_t workers = control.workers(
      static_cast<double>(sizes.size()), 1e-8 * necklaces * degrees,
      sizeof(Word) * term_.order * (2 + 2 * points * (degrees + 1)), sizeof(Word) * own_words);
  std::vector<Buffer> scratch(workers);
  std::vector<Int> residues;
  control.expect(necklaces * static_cast<double>(primes.size() / kLanes));
  for (std::size_t lane = 0; lane < primes.size(); lane += kLanes) {
    const Field field(&primes[lane], &roots[lane], term_.largest_divisor());
    const CircleTables tables = loops.circle_tables(term_, field, control);
    std::vector<Word> sums(sizes.size());
    control.run(sizes.size(), workers, [&](std::size_t task, std::size_t worker) {
      Word sum{};
      loops.add_necklaces(term_, tables, units_.data() + starts[task],
                          starts[task + 1] - starts[task], field, scratch[worker], sum, control);
      sums[task] = sum;
      control.advance(sizes[task]);
    });
    Word total{};
    for (const Word& sum : sums) loops.add(field, &sum, &total, 1);
    field.append(total, residues);
  }
  return residues;
}

}  // namespace kpf
