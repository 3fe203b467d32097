#include "pieces/vertex_sums.hpp"

#include <atomic>
#include <set>
#include <utility>

#include "arithmetic/wrapped.hpp"

namespace kpf {
namespace {

template <typename Visit>
void each_vertex(const MovingPolytope& polytope, const Rows& cobases, Control& control,
                 const Visit& visit) {
  Vertex<Int> vertex(polytope.system);
  for (const std::vector<Int>& cobasis : cobases) {
    vertex.move_to(Cobasis(cobasis.begin(), cobasis.end()));
    visit(vertex);
    control.check();
  }
}

// The values of all monomials at some slopes, by their sizes and signs.
class SlopePowers {
 public:
  SlopePowers(const std::vector<Int>& slopes, const Monomials& monomials, int degree)
      : sizes_(monomials.up_to(degree), limbs_for(static_cast<double>(bits(slopes)) * degree)),
        signs_(sizes_.size()) {
    *sizes_.at(0) = signs_[0] = 1;
    for (std::size_t m = 0; m < monomials.up_to(degree - 1); ++m) {
      // A monomial is reached from the one that has its first variable once less.
      for (int i = 0; i < monomials.variables() && signs_[m] != 0; ++i) {
        const std::size_t next = monomials.multiples(m)[i];
        signs_[next] = static_cast<signed char>(signs_[m] * sign(slopes[i]));
        add_times(sizes_.at(next), sizes_.at(m), std::abs(slopes[i]), sizes_.limbs());
        if (monomials.exponent(m, i) > 0) break;
      }
    }
  }

  static std::size_t bits(const std::vector<Int>& slopes) {
    Int all = 0;
    for (const Int slope : slopes) all |= std::abs(slope);
    return Big(all).bits();
  }

  // Adds a coefficient times the values of a range of monomials.
  void add(const Big& coefficient, std::size_t first, std::size_t end, Wrapped& sums) const {
    const std::size_t limbs = sums.limbs();
    Wrapped both(2, limbs);
    coefficient.store(both.at(0), limbs);
    subtract_from(both.at(1), both.at(0), limbs);
    for (std::size_t m = first; m < end; ++m) {
      for (std::size_t j = 0; j < std::min(limbs, sizes_.limbs()) && signs_[m] != 0; ++j) {
        if (const Limb digit = sizes_.at(m)[j])
          add_times(sums.at(m) + j, both.at(signs_[m] < 0), digit, limbs - j);
      }
    }
  }

 private:
  Wrapped sizes_;
  std::vector<signed char> signs_;
};

// For each monomial x^e of degree n:  unit^n degree! / ((degree - n)! e!).
std::vector<Big> monomial_factors(const Monomials& monomials, int degree, const Big& unit) {
  std::vector<Big> factors(monomials.up_to(degree));
  factors[0] = 1;
  for (int n = 0; n < degree; ++n) {
    for (std::size_t m = monomials.up_to(n - 1); m < monomials.up_to(n); ++m) {
      for (int i = 0; i < monomials.variables(); ++i) {
        const int exponent = monomials.exponent(m, i);
        factors[monomials.multiples(m)[i]] = factors[m] * unit * (degree - n) / (exponent + 1);
        if (exponent > 0) break;
      }
    }
  }
  return factors;
}

template <typename Waves, typename Visit>
void each_entry(Waves& waves, const Visit& visit) {
  for (auto& wave : waves.tables) {
    for (auto& row : wave.second) std::for_each(row.begin(), row.end(), visit);
  }
}

void cancel(WholeWaves& waves, Pace& pace) {
  constexpr std::size_t kWordsPerDivision = 100;
  Big divisor = waves.denominator;
  each_entry(waves, [&](const Big& entry) {
    if (sign(entry) != 0) divisor = common_divisor(entry, divisor);
    pace.spend(kWordsPerDivision);
  });
  each_entry(waves, [&](Big& entry) {
    if (sign(entry) != 0) entry = entry / divisor;
    pace.spend(kWordsPerDivision);
  });
  waves.denominator = waves.denominator / divisor;
}

}  // namespace

Big vertex_period(const MovingPolytope& polytope, const Rows& cobases, Control& control) {
  Big period = 1;
  each_vertex(polytope, cobases, control, [&](const Vertex<Int>& vertex) {
    period = std::max(period, MovingVertex::period(polytope, vertex));
  });
  return period;
}

VertexSums::VertexSums(MovingPolytope polytope, const Rows& cobases, const Rows& normals,
                       bool volume, Control& control)
    : polytope_(std::move(polytope)) {
  double bytes = 0;
  each_vertex(polytope_, cobases, control, [&](const Vertex<Int>& vertex) {
    const std::size_t parts =
        vertices_.emplace_back(polytope_, vertex, volume, control).parts().size();
    const double side = vertex.dimension() + 3;
    control.require(bytes += 16 * side * side * static_cast<double>(parts + 1));
  });
  choose_generic_form(normals, control);
}

// Each coordinate is the smallest that suits the rays which end there. Small slopes keep the
// common denominator short.
void VertexSums::choose_generic_form(const Rows& normals, Control& control) {
  std::vector<std::set<std::vector<Int>>> ending(normals.at(0).size());
  for (const MovingVertex& vertex : vertices_) {
    for (const MovingVertex::Part& part : vertex.parts()) {
      for (const std::vector<Int>& ray : part.rays) {
        std::size_t last = ray.size() - 1;
        while (ray[last] == 0) --last;
        ending[last].insert(ray);
      }
      control.check();
    }
  }
  for (std::size_t last = 0; last < ending.size(); ++last) {
    std::set<Int> barred;
    for (const std::vector<Int>& ray : ending[last]) {
      for (const std::vector<Int>& normal : normals) {
        Int rest = times(normal[last], ray[last]);
        for (std::size_t j = 0; j < last; ++j)
          rest = narrow(rest + (Wide{generic_[j]} + normal[j]) * ray[j]);
        if (rest % ray[last] == 0) barred.insert(-rest / ray[last]);
      }
      control.check();
    }
    Int entry = 0;
    while (barred.count(entry) != 0) entry = entry > 0 ? -entry : 1 - entry;
    generic_.push_back(entry);
  }
}

void VertexSums::take(Power power, const Cumulants& cumulants, Control& control) {
  for (std::size_t j = 0; j < generic_.size(); ++j)
    power.normal.at(j) = narrow(Wide{power.normal[j]} + generic_[j]);
  degree_ = static_cast<int>(generic_.size()) + power.exponent;
  unit_ = cumulants.unit;
  terms_.assign(vertices_.size(), {});
  layouts_.clear();
  const auto count = static_cast<double>(terms_.size());
  const std::size_t workers = control.workers(count, 2e-7 * degree_ * degree_ * count, 0, 0);
  std::atomic<std::size_t> bytes{0};
  control.run(terms_.size(), workers, [&](std::size_t v, std::size_t) {
    terms_[v] = vertices_[v].waves(power, cumulants, control);
    std::size_t own = 0;
    each_entry(terms_[v], [&](const Big& entry) { own += 60 + entry.bits() / 8; });
    control.require(static_cast<double>(bytes += own));
  });
  denominator_ = 1;
  for (const VertexWaves& term : terms_) {
    denominator_ = common_multiple(denominator_, term.denominator);
    control.check();
  }
  bytes = 0;
  control.run(terms_.size(), workers, [&](std::size_t v, std::size_t) {
    const Big factor = denominator_ / terms_[v].denominator;
    std::size_t own = 0;
    each_entry(terms_[v], [&](Big& entry) { own += 60 + (entry = entry * factor).bits() / 8; });
    control.require(static_cast<double>(bytes += own));
  });
}

// Those on which some of the terms depend, or else just one.
std::vector<int> VertexSums::variables_of(const std::vector<Int>& combination) const {
  std::set<int> used;
  for (std::size_t i = 0; i < combination.size(); i += 2) {
    const std::vector<Int>& slopes = terms_.at(combination[i]).slopes;
    for (int k = 0; k < static_cast<int>(slopes.size()); ++k) {
      if (slopes[k] != 0) used.insert(k);
    }
  }
  if (used.empty()) return {0};
  return {used.begin(), used.end()};
}

void VertexSums::add_up(const std::vector<Int>& combination, WholeWaves& result,
                        Control& control) const {
  const auto& [monomials, factors] = layouts_.at(result.variables.size());
  // Each sum has at most one summand for each vertex, so its size is below 2^bits.
  std::size_t bits = 0;
  for (std::size_t i = 0; i < combination.size(); i += 2) {
    const VertexWaves& term = terms_.at(combination[i]);
    const std::size_t steepness = SlopePowers::bits(term.slopes);
    std::size_t place = 0;
    each_entry(term, [&](const Big& entry) {
      bits = std::max(bits, entry.bits() + steepness * (place++ % (degree_ + 1)));
    });
  }
  bits += Big(static_cast<Int>(combination.size())).bits();
  const std::size_t limbs = limbs_for(static_cast<double>(bits));

  std::map<Character, std::vector<Wrapped>> sums;
  Pace pace(control);
  double bytes = 0;
  for (std::size_t i = 0; i < combination.size(); i += 2) {
    const VertexWaves& term = terms_[combination[i]];
    std::vector<Int> slopes;
    for (const int variable : result.variables) slopes.push_back(term.slopes[variable]);
    const SlopePowers powers(slopes, monomials, degree_);
    for (const auto& [character, table] : term.tables) {
      std::vector<Wrapped>& own = sums[character];
      if (own.empty()) {
        control.require(bytes += static_cast<double>((16 * limbs + 200) * table.size()) *
                                 static_cast<double>(factors.size()));
        own.assign(table.size(), Wrapped(factors.size(), limbs));
      }
      for (std::size_t phase = 0; phase < table.size(); ++phase) {
        for (int n = 0; n <= degree_; ++n) {
          const Big& entry = table[phase][n];
          if (sign(entry) == 0) continue;
          powers.add(combination[i + 1] > 0 ? entry : -entry, monomials.up_to(n - 1),
                     monomials.up_to(n), own[phase]);
        }
        pace.spend(factors.size() * limbs);
      }
    }
  }

  result.denominator = denominator_ * raised(unit_, degree_);
  for (int n = 2; n <= degree_; ++n) result.denominator = result.denominator * n;
  for (const auto& [character, table] : sums) {
    for (const Wrapped& own : table) {
      std::vector<Big>& row = result.tables[character].emplace_back();
      for (std::size_t m = 0; m < factors.size(); ++m)
        row.push_back(Big::load(own.at(m), limbs) * factors[m]);
      control.check();
    }
  }
  cancel(result, pace);
}

std::vector<WholeWaves> VertexSums::expand(const Rows& combinations, Control& control) {
  std::vector<WholeWaves> results(combinations.size());
  double work = 0;
  for (std::size_t i = 0; i < results.size(); ++i) {
    const std::size_t count = (results[i].variables = variables_of(combinations[i])).size();
    if (layouts_.count(count) == 0) {
      Monomials monomials(static_cast<int>(count), degree_, control);
      std::vector<Big> factors = monomial_factors(monomials, degree_, unit_);
      layouts_.emplace(count, Layout{std::move(monomials), std::move(factors)});
    }
    work += static_cast<double>((combinations[i].size() + 20) * layouts_.at(count).factors.size());
  }
  const auto tasks = static_cast<double>(results.size());
  control.expect(tasks);
  control.run(results.size(), control.workers(tasks, 2e-8 * work, 0, 0),
              [&](std::size_t i, std::size_t) {
                add_up(combinations[i], results[i], control);
                control.advance(1);
              });
  return results;
}

}  // namespace kpf
