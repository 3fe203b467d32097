#include "brion/brion_sum.hpp"

#include <algorithm>
#include <map>
#include <random>

#include "brion/cone_sum.hpp"

namespace kpf {
namespace {

constexpr double kSlownessOfBig = 4;

int degree_of(const BigVector& moment) { return static_cast<int>(moment.entry_mod(0, INT32_MAX)); }

// By field, and then by moment.
std::vector<FieldData> field_data(const std::vector<Field>& fields, const std::vector<Int>& primes,
                                  Int seed, int dimension, const std::vector<BigVector>& vectors,
                                  const std::vector<BigVector>& moments, const ConeLoops& loops,
                                  Control& control) {
  if (*std::min_element(primes.begin(), primes.end()) >> 46 == 0)
    throw std::logic_error("a prime is too small");
  std::vector<FieldData> data;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const Field& field = fields[f];
    std::vector<Word> generic(dimension);
    for (int lane = 0; lane < kLanes; ++lane) {
      std::mt19937_64 random(static_cast<std::uint64_t>(primes[f * kLanes + lane] + (seed << 47)));
      for (Word& word : generic) word.lane[lane] = static_cast<double>(random() >> 19);
    }
    const std::vector<Word> entries = field_entries({field}, vectors, control);
    for (const BigVector& moment : moments) {
      control.check();
      const int degree = dimension + degree_of(moment);
      data.push_back({field, degree, field.entry(moment, 1), generic,
                      std::vector<Word>(2 * degree + 2), entries});
      loops.bernoulli(field, degree, data.back().bernoulli.data());
      for (int i = 0; i < dimension; ++i) {
        const Word slope = field.entry(moment, i + 2);
        loops.add(field, &slope, &data.back().form[i], 1);
      }
    }
  }
  return data;
}

// Adds one worker's fractions to the totals, which are by the data and then by row. Returns false
// if c vanished on a ray modulo some prime.
bool add_fractions(const std::map<Int, std::vector<Fractions>>& sums,
                   const std::map<Int, std::size_t>& first_rows, const std::vector<FieldData>& data,
                   const ConeLoops& loops, std::vector<Word>& totals) {
  for (const auto& [period, parts] : sums) {
    for (std::size_t f = 0; f < data.size(); ++f) {
      const auto& [numerators, denominator] = parts[f];
      if (std::count(denominator.lane, denominator.lane + kLanes, 0.0) != 0) return false;
      Word* rows = totals.data() + totals.size() / data.size() * f + first_rows.at(period);
      loops.add_multiple(data[f].field, data[f].field.inverse(denominator), numerators.data(), rows,
                         numerators.size());
    }
  }
  return true;
}

template <typename N>
void write_all(const N* entries, std::size_t count, std::string& text) {
  for (std::size_t i = 0; i < count; ++i) Big(entries[i]).write(text);
}

template <typename N>
void write_rows(const Dictionary<N>& dictionary, std::string& text) {
  write_all(dictionary.row(0), dictionary.size() * dictionary.dimension(), text);
}

}  // namespace

BrionSum::BrionSum(const std::vector<BigVector>& rows, const BigVector& index,
                   const std::vector<int>& zeros, int free, const BigVector& point, double budget,
                   Control& control)
    : fan_{Side::kDual, static_cast<int>(zeros.size()), {}, {}} {
  const int constraints = static_cast<int>(rows.size()) - free;
  add_part({{big_rows(rows), Big::entry(index, 0), zeros, constraints}, 1, 0}, point, budget,
           control);
}

BrionSum::BrionSum(const std::vector<std::vector<BigVector>>& edges, const BigVector& denominators,
                   double budget, Control& control)
    : fan_{Side::kPrimal, edges.at(0).at(0).length(), {}, {}} {
  for (const std::vector<BigVector>& own : edges) {
    const int length = static_cast<int>(own.size()) + fan_.dimension;
    const BigVector origin(std::vector<unsigned char>(4 * length).data(), length, 1);
    const Big denominator = Big::entry(denominators, static_cast<int>(fan_.parts.size()));
    add_part({Inequalities::in_coordinates(big_rows(own), fan_.dimension), denominator, 0}, origin,
             budget, control);
  }
}

void BrionSum::add_part(Fan::Part part, const BigVector& point, double& budget, Control& control) {
  VertexList found = in_words_if_possible(is_wide_, [&](auto zero) {
    return find_vertices<decltype(zero)>(part.system, point, budget, control);
  });
  VertexList& all = fan_.cones;
  for (Cobasis& cobasis : found.cobases) all.cobases.push_back(std::move(cobasis));
  all.is_singular.insert(all.is_singular.end(), found.is_singular.begin(), found.is_singular.end());
  control.require(static_cast<double>(vertices()) * (64.0 + 2 * fan_.dimension));
  part.end = vertices();
  fan_.parts.push_back(std::move(part));
}

Rows BrionSum::cobases(bool singular) const {
  Rows cobases;
  for (std::size_t i = 0; i < vertices(); ++i) {
    if (!singular || fan_.cones.is_singular[i])
      cobases.emplace_back(fan_.cones.cobases[i].begin(), fan_.cones.cobases[i].end());
  }
  return cobases;
}

std::string BrionSum::denominators(const BigVector& vector, Control& control) const {
  const std::vector<BigVector> vectors{vector};
  const std::map<Big, Int> found = in_words_if_possible(is_wide_, [&](auto zero) {
    std::map<Big, Int> counts;
    VertexCone<decltype(zero)> cone(fan_, vectors);
    for (std::size_t number = 0; number < vertices(); ++number) {
      const bool is_whole = cone.is_dual() && !fan_.cones.is_singular[number];
      if (!is_whole) control.check(), cone.move_to(number);
      ++counts[is_whole ? Big(1) : Big(cone.period())];
    }
    return counts;
  });
  std::string text;
  for (const auto& [denominator, count] : found) denominator.write(text), Big(count).write(text);
  return text;
}

bool BrionSum::is_feasible(const BigVector& vector, Control& control) const {
  const std::vector<Big> solution = big_entries(vector);
  return in_words_if_possible(is_wide_, [&](auto zero) {
    Vertex<decltype(zero)> vertex(fan_.parts[0].system);
    for (const Cobasis& cobasis : fan_.cones.cobases) {
      control.check();
      vertex.move_to(cobasis);
      for (int k = 0; k < vertex.constraints(); ++k) {
        if (std::binary_search(cobasis.begin(), cobasis.end(), k)) continue;
        Big slack = solution[k] * vertex.dictionary().index();
        for (int i = 0; i < fan_.dimension; ++i) {
          const Big& entry = solution[vertex.zeros()[i]];
          if (sign(entry) != 0) slack -= entry * vertex.dictionary().row(k)[i];
        }
        if (sign(slack) < 0) return false;
      }
    }
    return true;
  });
}

std::vector<double> BrionSum::seconds(Goal goal, const BigVector& vector, Control& control) const {
  const std::vector<BigVector> vectors{vector};
  const std::size_t count = vertices(), samples = std::min<std::size_t>(2 * count, 32);
  return in_words_if_possible(is_wide_, [&](auto zero) {
    using N = decltype(zero);
    const double d = fan_.dimension, slowness = kIsWord<N> ? 1 : kSlownessOfBig;
    std::mt19937_64 random;
    VertexCone<N> cone(fan_, vectors);
    std::vector<double> seconds(2);
    for (std::size_t i = 0; i < samples; ++i) {
      control.check();
      cone.move_to(i * count / samples);
      const double share = static_cast<double>(count) / static_cast<double>(samples);
      seconds[0] += share * slowness * (3e-7 + 4e-9 * cone.vertex().dictionary().size() * d);
      seconds[1] += share * slowness * (2e-7 + 2e-9 * d * (d + 10));
      if (goal == Goal::kVolume) continue;
      const double period = static_cast<double>(std::min<long double>(real(cone.period()), 1e50));
      const double slots = goal == Goal::kSeries ? period : 1;
      Dictionary<N> part = cone.whole().dictionary;
      const double parts = share * Splitter<N>(fan_.side, slots).random_part(part, random);
      const double per_slot = static_cast<double>(word(part.index())) * seconds_per_point(d) +
                              (goal == Goal::kSeries ? 1e-9 * d * (d + 30) * slowness : 0);
      seconds[0] += parts * slowness * seconds_per_cone(d, part.size()) / 2;
      seconds[1] += parts * (slowness * seconds_per_cone(d, 0) / 2 + slots * per_slot);
    }
    return seconds;
  });
}

std::string BrionSum::describe(const std::vector<int>& cobasis, bool split,
                               Control& control) const {
  const std::vector<BigVector> none;
  return in_words_if_possible(is_wide_, [&](auto zero) {
    using N = decltype(zero);
    VertexCone<N> cone(fan_, none);
    cone.move_to(Cobasis(cobasis.begin(), cobasis.end()));
    std::string text;
    Big(cone.denominator()).write(text);
    write_all(cone.vertex().zeros().data(), cobasis.size(), text);
    write_rows(cone.vertex().dictionary(), text);
    if (!split) return text;
    Splitter<N>(Side::kDual, 1).each_part(cone.whole(), [&](const SignedCone<N>& part) {
      control.check();
      control.require(30 * static_cast<double>(text.size()));  // As Python's objects.
      Big(part.sign).write(text);
      write_all(part.generators.data(), part.generators.size(), text);
      write_rows(part.dictionary, text);
    });
    return text;
  });
}

Rows BrionSum::evaluate(Goal goal, const std::vector<BigVector>& vectors,
                        const std::vector<Int>& periods, const std::vector<BigVector>& moments,
                        const std::vector<Int>& primes, Int seed, std::size_t first,
                        std::size_t end, double seconds, const ConeLoops& loops,
                        Control& control) const {
  std::map<Int, std::size_t> first_rows{{1, 0}};
  std::size_t rows = goal == Goal::kSeries ? 0 : vectors.size();
  for (const Int period : periods)
    first_rows[period] = std::exchange(rows, rows + period * (fan_.dimension + 1));
  end = std::min(end, vertices());
  const std::size_t count = end - std::min(first, end),
                    slots = rows * moments.size() * primes.size() / kLanes;
  int degree = fan_.dimension;
  for (const BigVector& moment : moments)
    degree = std::max(degree, fan_.dimension + degree_of(moment));
  const double bytes = sizeof(Word) * static_cast<double>(slots);
  const double length = goal == Goal::kSeries || vectors.empty() ? 0 : vectors[0].length();
  const double tables = sizeof(Word) * (3.0 * degree + 16) *
                        static_cast<double>(moments.size() * primes.size() / kLanes);
  const std::size_t workers = control.workers(static_cast<double>(count), seconds,
                                              bytes * (length + 2) + tables, 3 * bytes + tables);
  const std::vector<Field> fields =
      make_fields(primes, std::vector<Int>(primes.size(), 1), degree + 2, control);
  const std::vector<FieldData> data =
      field_data(fields, primes, seed, fan_.dimension, vectors, moments, loops, control);

  std::vector<Word> totals(slots);
  control.expect(static_cast<double>(count));
  const bool is_generic = in_words_if_possible(is_wide_, [&](auto zero) {
    using Sum = ConeSum<decltype(zero)>;
    std::vector<std::unique_ptr<Sum>> sums(workers);
    const std::size_t chunk = std::clamp<std::size_t>(count / (64 * workers), 1, 256);
    control.run((count + chunk - 1) / chunk, workers, [&](std::size_t task, std::size_t worker) {
      if (!sums[worker]) sums[worker].reset(new Sum(fan_, goal, vectors, data, loops, control));
      for (std::size_t i = task * chunk; i < std::min(count, (task + 1) * chunk); ++i) {
        sums[worker]->add_vertex(first + i);
        control.advance(1);
      }
    });
    return std::all_of(sums.begin(), sums.end(), [&](const std::unique_ptr<Sum>& sum) {
      return !sum || add_fractions(sum->sums(), first_rows, data, loops, totals);
    });
  });
  if (!is_generic) return {};
  Rows residues(rows * moments.size());
  for (std::size_t slot = 0; slot < slots; ++slot)
    data[slot / rows].field.append(totals[slot], residues[slot % residues.size()]);
  return residues;
}

}  // namespace kpf
