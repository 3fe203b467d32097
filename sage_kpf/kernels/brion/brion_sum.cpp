#include "brion/brion_sum.hpp"

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "brion/short_form.hpp"

namespace kpf {
namespace {

// Knuth's estimate of the number of unimodular cones: the product of the choices on a random path.
double sample_cones(Dictionary cone, std::mt19937_64& random) {
  double cones = 1;
  for (Dictionary next = cone; cone.index() > 1; std::swap(cone, next)) {
    const std::vector<Int> form = short_form(cone);
    std::vector<int> choices;
    for (int i = 0; i < cone.dimension(); ++i) {
      if (form[i] != 0) choices.push_back(i);
    }
    cones *= static_cast<double>(choices.size());
    next.exchange(cone, choices[random() % choices.size()], form.data());
  }
  return cones;
}

// What all workers share, modulo one field. The form c involves only the coordinates `support`.
struct FieldData {
  std::vector<Word> form;
  std::vector<Word> bernoulli;
  std::vector<Word> entries;  // By vector, then coordinate.
};

// One worker's part of the sum, as a fraction for each field.
class ConeSum {
 public:
  ConeSum(const Vertex& start, const std::vector<BigVector>& solutions,
          const std::vector<Field>& fields, const std::vector<FieldData>& data,
          const ConeLoops& loops, Control& control)
      : vertex_(start),
        support_(start.zeros()),
        dimension_(start.dimension()),
        solutions_(solutions),
        fields_(fields),
        data_(data),
        loops_(loops),
        control_(control),
        heights_(fields.size() * solutions.size()),
        numerators_(heights_.size()),
        denominators_(fields.size()),
        remainders_(solutions.size() * dimension_),
        shifts_(remainders_.size()),
        facets_(dimension_),
        scratch_(4 * dimension_ + 2) {
    for (Word& one : denominators_) std::fill_n(one.lane, kLanes, 1.0);
  }

  void add_vertex(const Cobasis& cobasis) {
    vertex_.move_to(cobasis);
    const Dictionary& cone = vertex_.dictionary();
    index_ = cone.index();
    for (std::size_t v = 0; v < solutions_.size(); ++v) {
      for (int i = 0; i < dimension_; ++i) {
        remainders_[v * dimension_ + i] =
            index_ == 1 ? 0 : solutions_[v].entry_mod(vertex_.zeros()[i], index_);
      }
    }
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      loops_.vertex_heights(term(cone, f, 1), vertex_.zeros().data(), data_[f].entries.data(),
                            &heights_[f * solutions_.size()], fields_[f]);
    }
    for (int i = 0; i < dimension_; ++i) {
      facets_[i].assign(dimension_, 0);
      facets_[i][i] = index_;
    }
    split(cone, 1);
  }

  // Returns false if c vanished on a ray modulo some prime.
  bool add_to(std::vector<Word>& totals) const {
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      const double* lanes = denominators_[f].lane;
      if (std::count(lanes, lanes + kLanes, 0.0) != 0) return false;
      const std::size_t first = f * solutions_.size();
      loops_.add_multiple(fields_[f], fields_[f].inverse(denominators_[f]), &numerators_[first],
                          &totals[first], solutions_.size());
    }
    return true;
  }

 private:
  ConeTerm term(const Dictionary& cone, std::size_t f, int sign) {
    return {cone, support_.data(),   data_[f].form.data(), data_[f].bernoulli.data(), index_,
            sign, solutions_.size(), scratch_.data()};
  }

  void split(const Dictionary& cone, int sign) {
    if (cone.index() == 1) return add_cone(cone, sign);
    const std::vector<Int> form = short_form(cone);
    const ExactDivisor divide(cone.index());
    std::vector<Int> facet(dimension_);
    for (int j = 0; j < dimension_; ++j) {
      Wide sum = 0;
      for (int i = 0; i < dimension_; ++i) sum += Wide{form[i]} * facets_[i][j];
      facet[j] = divide(sum);
    }
    Dictionary part = cone;
    for (int i = 0; i < dimension_; ++i) {
      if (form[i] == 0) continue;
      part.exchange(cone, i, form.data());
      facets_[i].swap(facet);
      split(part, form[i] > 0 ? sign : -sign);
      facets_[i].swap(facet);
    }
  }

  // Beyond the vertex, each facet's first value on the lattice is its fractional part at a
  // solution.
  void add_cone(const Dictionary& cone, int sign) {
    if ((work_ += 1 + heights_.size()) > 256) work_ = 0, control_.check();
    for (std::size_t slot = 0; slot < shifts_.size(); ++slot) {
      const std::vector<Int>& facet = facets_[slot % dimension_];
      const Int* remainders = &remainders_[slot - slot % dimension_];
      Wide sum = 0;
      for (int j = 0; j < dimension_ && index_ > 1; ++j) sum += Wide{facet[j]} * remainders[j];
      shifts_[slot] = residue(sum, index_);
    }
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      const std::size_t first = f * solutions_.size();
      loops_.add_cone(term(cone, f, sign), shifts_.data(), &heights_[first], &numerators_[first],
                      denominators_[f], fields_[f]);
    }
  }

  Vertex vertex_;
  std::vector<int> support_;
  int dimension_;
  const std::vector<BigVector>& solutions_;
  const std::vector<Field>& fields_;
  const std::vector<FieldData>& data_;
  const ConeLoops& loops_;
  Control& control_;
  Int index_ = 1;              // Of the vertex.
  std::vector<Word> heights_;  // <c, vertex> times that index, by field and vector.
  std::vector<Word> numerators_, denominators_;
  std::vector<Int> remainders_;  // Of the solutions' coordinates that vanish at the vertex.
  std::vector<Int> shifts_;
  Rows facets_;  // In those coordinates, times the index of the vertex.
  std::vector<Word> scratch_;
  std::size_t work_ = 0;
};

}  // namespace

BrionSum::BrionSum(const Vertex& start, const BigVector& point, double budget, Control& control)
    : start_(start), vertices_(find_vertices(start, point, budget, control)) {
  const std::size_t count = vertices_.cobases.size(),
                    samples = std::min<std::size_t>(2 * count, 32);
  std::mt19937_64 random;
  Vertex vertex = start;
  for (std::size_t i = 0; i < samples; ++i) {
    control.check();
    vertex.move_to(vertices_.cobases[i * count / samples]);
    cones_ += sample_cones(vertex.dictionary(), random) * static_cast<double>(count) /
              static_cast<double>(samples);
  }
}

Rows BrionSum::singular_vertices() const {
  Rows cobases;
  for (std::size_t i = 0; i < vertices_.cobases.size(); ++i) {
    if (vertices_.indices[i] > 1)
      cobases.emplace_back(vertices_.cobases[i].begin(), vertices_.cobases[i].end());
  }
  return cobases;
}

std::vector<Int> BrionSum::denominators(const BigVector& solution, Control& control) const {
  std::set<Int> found{1};
  Vertex vertex = start_;
  std::vector<Int> remainders(vertex.dimension());
  for (std::size_t number = 0; number < vertices(); ++number) {
    const Int index = vertices_.indices[number];
    if (index == 1) continue;
    control.check();
    vertex.move_to(vertices_.cobases[number]);
    for (int i = 0; i < vertex.dimension(); ++i)
      remainders[i] = solution.entry_mod(vertex.zeros()[i], index);
    // The vertex differs from the solution by the rays, times the coordinates that vanish at it.
    Int common = index;
    for (int k = 0; k < vertex.dictionary().size() && common > 1; ++k) {
      Wide sum = 0;
      for (int i = 0; i < vertex.dimension(); ++i)
        sum += Wide{vertex.dictionary().row(k)[i]} * remainders[i];
      common = std::gcd(common, residue(sum, index));
    }
    found.insert(index / common);
  }
  return {found.begin(), found.end()};
}

double BrionSum::seconds(std::size_t primes) const {
  const double d = start_.dimension(),
               size = start_.dictionary().size();  // Rough figures for one core.
  return cones_ *
         (1e-6 + 6e-9 * size * d + 5e-9 * d * (d + 10) * static_cast<double>(primes / kLanes));
}

Rows BrionSum::evaluate(const std::vector<BigVector>& solutions, const std::vector<Int>& primes,
                        Int seed, std::size_t first, std::size_t end, const ConeLoops& loops,
                        Control& control) const {
  const int dimension = start_.dimension();
  end = std::min(end, vertices());
  const std::size_t count = end - std::min(first, end),
                    slots = solutions.size() * primes.size() / kLanes;
  const double bytes = sizeof(Word) * static_cast<double>(slots);
  const std::size_t workers = control.workers(static_cast<double>(count), seconds(primes.size()),
                                              bytes * (start_.dictionary().size() + 1), 3 * bytes);
  const std::vector<Field> fields =
      make_fields(primes, std::vector<Int>(primes.size(), 1), dimension + 2, control);
  if (*std::min_element(primes.begin(), primes.end()) >> 46 == 0)
    throw std::logic_error("a prime is too small");
  std::vector<FieldData> data;
  for (const Field& field : fields) {
    data.push_back({std::vector<Word>(dimension), std::vector<Word>(2 * dimension + 2),
                    field_entries({field}, solutions, control)});
    loops.bernoulli(field, dimension, data.back().bernoulli.data());
  }

  for (std::size_t i = 0; i < primes.size(); ++i) {
    std::mt19937_64 random(static_cast<std::uint64_t>(primes[i] + (seed << 47)));
    for (Word& word : data[i / kLanes].form)
      word.lane[i % kLanes] = static_cast<double>(random() >> 19);
  }

  std::vector<ConeSum> sums(workers, ConeSum(start_, solutions, fields, data, loops, control));
  const std::size_t chunk = std::clamp<std::size_t>(count / (64 * workers), 1, 256);
  control.expect(static_cast<double>(count));
  control.run((count + chunk - 1) / chunk, workers, [&](std::size_t task, std::size_t worker) {
    for (std::size_t i = task * chunk; i < std::min(count, (task + 1) * chunk); ++i) {
      sums[worker].add_vertex(vertices_.cobases[first + i]);
      control.advance(1);
    }
  });
  std::vector<Word> totals(slots);
  for (const ConeSum& sum : sums) {
    if (!sum.add_to(totals)) return {};
  }
  Rows residues(solutions.size());
  for (std::size_t slot = 0; slot < slots; ++slot)
    fields[slot / solutions.size()].append(totals[slot], residues[slot % solutions.size()]);
  return residues;
}

}  // namespace kpf
