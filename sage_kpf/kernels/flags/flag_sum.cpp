#include "flags/flag_sum.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace kpf {

FlagSum::FlagSum(Flats& flats, const Rows& parallel, const Rows& differences,
                 const std::vector<BigVector>& points, Quantity quantity, bool whole_orbits,
                 Control& control)
    : columns_(flats.columns()),
      directions_(columns_.size()),
      quantity_(quantity),
      whole_orbits_(whole_orbits),
      points_(points.size()),
      leads_(columns_.rank) {
  std::iota(directions_.begin(), directions_.end(), 0);
  for (const std::vector<Int>& column : parallel) {
    directions_.push_back(static_cast<int>(column.at(0)));
    Vector& entries = columns_.vectors.emplace_back();
    for (int i = 0; i < columns_.rank; ++i) entries[i] = narrow(column.at(i + 1));
  }
  for (const std::vector<Int>& given : differences) {
    Vector& entries = differences_.emplace_back();
    for (int i = 0; i < columns_.rank; ++i) entries[i] = narrow(given.at(i));
  }
  if (columns_.size() > kMaxDegree) throw Unsupported("it takes at most 10000 columns");

  std::map<std::vector<bool>, std::size_t> tope_numbers;
  if (points.size() > 1) control.expect(static_cast<double>(points.size()));
  for (std::size_t i = 0; i < points.size(); ++i) {
    control.check();
    if (points[i].length() != columns_.rank) throw std::logic_error("a point has a wrong length");
    control.spend(3e-8 * static_cast<double>(flats.walls().size()));
    std::vector<bool> sides;
    for (const Wall& wall : flats.walls()) {
      sides.push_back(points[i].sign_of(wall.normal.data()) > 0);
    }
    const auto [tope, is_new] = tope_numbers.try_emplace(std::move(sides), topes_.size());
    if (is_new) add_tope(flats, points[i], control);
    topes_[tope->second].push_back(i);
    control.advance(1);
  }
  bytes_ += flats.bytes();
  // The search meets the flags in an order that depends on what `flats` has served before.
  std::vector<Term> sorted;
  for (const auto& entry : term_numbers_) sorted.push_back(std::move(terms_[entry.second]));
  terms_ = std::move(sorted);
  term_numbers_.clear();
}

void FlagSum::add_tope(Flats& flats, const BigVector& point, Control& control) {
  constexpr std::size_t kMaxPoints = 1 << 20;
  topes_.emplace_back();
  Discardable<std::set<TorusPoint>> orbits;
  for (const Flag& flag : find_flags(flats, flats.columns().all(), point, control)) {
    add_term(TorusPoint{}, flag, control);
    control.spend(5e-8 * columns_.size() * columns_.rank);
    const Frame frame(columns_, flag);
    for (int a = 0; a < frame.size(); ++a) leads_[frame.stage(a)].insert(std::abs(frame.lead(a)));
    if (quantity_ == Quantity::kCount) add_compatible_orbits(frame, orbits, control);
  }
  orbits.erase(TorusPoint{});

  // Each torus point has fewer poles than the identity, and so fewer flags of its own.
  std::map<Mask, std::vector<Flag>> flags;
  Discardable<std::map<TorusPoint, const std::vector<Flag>*>> torus_points;
  for (const TorusPoint& first : orbits) {
    control.check();
    const auto [entry, is_new] = flags.try_emplace(fixed_directions(first));
    if (is_new) entry->second = find_flags(flats, entry->first, point, control);
    if (entry->second.empty()) continue;
    torus_points[first] = &entry->second;
    if (is_whole(first)) continue;
    order_ = common_order(order_, first.order);
    for (Int unit = 2; unit < first.order; ++unit) {
      if (std::gcd(unit, first.order) == 1) torus_points[first.power(unit)] = &entry->second;
      if (torus_points.size() > kMaxPoints) overflow();
      if (unit % 1024 == 0) control.check();
    }
  }
  for (const auto& [torus_point, own] : torus_points) {
    for (const Flag& flag : *own) add_term(torus_point, flag, control);
  }
}

Mask FlagSum::fixed_directions(const TorusPoint& point) const {
  Mask fixed = 0;
  for (int a = 0; a < columns_.size(); ++a) {
    if (point.phase(columns_.vectors[a]) == 0) fixed |= bit(directions_[a]);
  }
  return fixed;
}

FlagTerm FlagSum::term_of(const TorusPoint& point, const Flag& flag) const {
  return FlagTerm(columns_, point, flag, quantity_, is_whole(point), differences_);
}

void FlagSum::add_term(const TorusPoint& point, const Flag& flag, Control& control) {
  constexpr double kMapNode = 48;
  control.check();
  const auto [number, is_new_point] = torus_point_numbers_.try_emplace(point, torus_points_.size());
  if (is_new_point) {
    torus_points_.push_back(point);
    bytes_ += 3 * sizeof(TorusPoint) + kMapNode;
  }
  const auto [term, is_new] = term_numbers_.try_emplace({number->second, flag}, terms_.size());
  if (is_new) {
    control.spend(2e-6 + 1e-7 * columns_.size() * columns_.rank);
    const FlagTerm::Cost cost = term_of(point, flag).cost();
    control.require(cost.bytes);
    terms_.push_back({number->second, flag, cost, {}});
    bytes_ += 2 * sizeof(Term) + 2 * kMapNode;
  }
  terms_[term->second].topes.push_back(topes_.size() - 1);
  bytes_ += 2 * sizeof(std::size_t);
  control.require(bytes_);
}

Rows FlagSum::leads() const {
  Rows result;
  for (const std::set<Int>& stage : leads_) result.emplace_back(stage.begin(), stage.end());
  return result;
}

int FlagSum::largest_inverse() const { return std::max(columns_.size() + 1, kMaxWeight); }

Rows FlagSum::terms_by_point() const {
  Rows numbers(points_);
  for (std::size_t term = 0; term < terms_.size(); ++term) {
    for (const std::size_t tope : terms_[term].topes) {
      for (const std::size_t point : topes_[tope]) numbers[point].push_back(static_cast<Int>(term));
    }
  }
  return numbers;
}

FlagProgram FlagSum::compile(std::size_t term, Control& control) const {
  const TorusPoint& point = torus_points_[torus_point(term)];
  return term_of(point, terms_[term].flag).compile(is_whole(point) ? point.order : order_, control);
}

double FlagSum::term_bytes() const {
  double largest = 0;
  for (const Term& term : terms_) largest = std::max(largest, term.cost.bytes);
  return largest;
}

std::vector<double> FlagSum::costs(std::size_t rounds) const {
  std::vector<double> result;
  for (const Term& term : terms_) {
    double& cost = result.emplace_back(term.cost.solve_seconds);
    for (const std::size_t tope : term.topes) {
      cost += term.cost.evaluate_seconds * static_cast<double>(topes_[tope].size() * rounds);
    }
  }
  return result;
}

double FlagSum::seconds(std::size_t primes, std::size_t rounds) const {
  const std::vector<double> each = costs(rounds);
  return std::accumulate(each.begin(), each.end(), 0.0) * static_cast<double>(primes / kLanes);
}

std::size_t FlagSum::workers(std::size_t primes, std::size_t rounds, const Control& control) const {
  const auto fields = static_cast<double>(primes / kLanes);
  const double sums = sizeof(Word) * fields * static_cast<double>(points_ * rounds);
  const double shared =
      bytes_ + fields * field_bytes(largest_inverse()) + sums * (columns_.rank + 1);
  return control.workers(fields * static_cast<double>(terms_.size()), seconds(primes, rounds),
                         shared, term_bytes() + sums);
}

Rows FlagSum::evaluate(const std::vector<BigVector>& vectors, const std::vector<Int>& primes,
                       const std::vector<Int>& roots, std::size_t first, std::size_t end,
                       const FlagLoops& loops, Control& control) const {
  const std::size_t count = vectors.size(), rank = columns_.rank;
  if (count % points_ != 0) throw std::logic_error("each vector needs its point");
  const std::size_t workers = this->workers(primes.size(), count / points_, control);
  const std::vector<Field> fields = make_fields(primes, roots, largest_inverse(), control);
  const std::vector<Word> entries = field_entries(fields, vectors, control);

  // The costliest terms go first, so that the workers finish together. A term's fields share its
  // program unless there are too few terms to keep the workers busy.
  std::vector<std::size_t> queue(std::min(end, terms_.size()) - std::min(first, terms_.size()));
  std::iota(queue.begin(), queue.end(), first);
  const std::vector<double> costs = this->costs(count / points_);
  double work = 0;
  for (const std::size_t term : queue) work += costs[term] * static_cast<double>(fields.size());
  control.expect(work);
  std::stable_sort(queue.begin(), queue.end(),
                   [&](std::size_t a, std::size_t b) { return costs[a] > costs[b]; });
  const std::size_t slices = queue.size() >= 32 * workers ? 1 : std::min(workers, fields.size());

  std::vector<FlagWorkspace> workspaces(workers);
  std::vector<std::vector<Word>> sums(workers, std::vector<Word>(fields.size() * count));
  control.run(queue.size() * slices, workers, [&](std::size_t task, std::size_t worker) {
    const Term& term = terms_[queue[task / slices]];
    const TorusPoint& point = torus_points_[term.torus_point];
    const FlagProgram program = compile(queue[task / slices], control);
    std::vector<std::pair<std::size_t, Int>> phases;
    for (const std::size_t tope : term.topes) {
      for (const std::size_t owner : topes_[tope]) {
        for (std::size_t i = owner; i < count; i += points_) {
          phases.emplace_back(i, point.phase(vectors[i]) * (program.order / point.order));
        }
      }
    }
    for (std::size_t f = task % slices; f < fields.size(); f += slices) {
      loops.solve_flag(program, fields[f], workspaces[worker], control);
      for (const auto& [i, phase] : phases) {
        const std::size_t slot = f * count + i;
        loops.add_flag_value(program, fields[f], &entries[slot * rank], phase, workspaces[worker],
                             sums[worker][slot], control);
      }
      control.advance(costs[queue[task / slices]]);
    }
  });

  Rows residues(count);
  for (std::size_t slot = 0; slot < fields.size() * count; ++slot) {
    const Field& field = fields[slot / count];
    for (std::size_t worker = 1; worker < workers; ++worker) {
      loops.add(field, &sums[worker][slot], &sums[0][slot], 1);
    }
    field.append(sums[0][slot], residues[slot % count]);
  }
  return residues;
}

}  // namespace kpf
