#include "pieces/vertex_waves.hpp"

#include <set>
#include <utility>

#include "brion/splitting.hpp"

namespace kpf {
namespace {

constexpr std::size_t kMostCosets = 9999;

Int scalar_product(const std::vector<Int>& a, const std::vector<Int>& b) {
  Int sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum = narrow(sum + Wide{a[i]} * b[i]);
  return sum;
}

// The columns of the rows that generate the lattice.
Rows rays_in(const Dictionary<Int>& dictionary) {
  const int d = dictionary.dimension(), first = dictionary.size() - d;
  Rows rays(d, std::vector<Int>(d));
  for (int j = 0; j < d; ++j) {
    for (int i = 0; i < d; ++i) rays[i][j] = dictionary.row(first + j)[i];
  }
  return rays;
}

// Minus the coordinate j of a vertex, times its index, as a combination of the `constants`.
std::vector<Big> coordinate_of(const Rows& edges, const std::vector<int>& zeros, std::size_t j,
                               const BigRows& constants) {
  std::vector<Big> form(constants[0].size());
  for (std::size_t i = 0; i < zeros.size(); ++i) {
    for (std::size_t k = 0; k < form.size() && edges[i][j] != 0; ++k)
      form[k] += edges[i][j] * constants[zeros[i]][k];
  }
  return form;
}

Int phase_of(const Character& character, const std::vector<Int>& q) {
  Wide sum = 0;
  for (std::size_t k = 0; k < q.size(); ++k) sum += Wide{character[k + 1]} * q[k];
  return residue(sum, character[0]);
}

Character in_lowest_terms(Character character) {
  Int divisor = 0;
  for (const Int entry : character) divisor = std::gcd(divisor, entry);
  for (Int& entry : character) entry /= divisor;
  return character;
}

Character product_of(const Character& a, const Character& b) {
  const Int order = times(a[0], b[0] / std::gcd(a[0], b[0]));
  if (order > static_cast<Int>(kMostCosets)) throw Unsupported("a period is too long for tables");
  Character result{order};
  for (std::size_t k = 1; k < a.size(); ++k)
    result.push_back((a[k] * (order / a[0]) + b[k] * (order / b[0])) % order);
  return in_lowest_terms(result);
}

bool is_first_conjugate(const Character& character) {
  Character other = character;
  for (Int unit = 2; unit < character[0]; ++unit) {
    for (std::size_t k = 1; k < other.size(); ++k) other[k] = unit * character[k] % character[0];
    if (std::gcd(unit, character[0]) == 1 && other < character) return false;
  }
  return true;
}

std::set<Character> group_of(const std::vector<Character>& generators, std::size_t length) {
  std::vector<Character> pending(1, Character(length + 1));
  pending[0][0] = 1;
  std::set<Character> group(pending.begin(), pending.end());
  for (std::size_t i = 0; i < pending.size(); ++i) {
    if (pending.size() > kMostCosets) throw Unsupported("a period is too long for tables");
    for (const Character& generator : generators) {
      Character next = product_of(pending[i], generator);
      if (group.insert(next).second) pending.push_back(std::move(next));
    }
  }
  return group;
}

// A point q for each combination of phases that the generators can have.
Rows cosets_of(const std::vector<Character>& generators, std::size_t length) {
  Rows points(1, std::vector<Int>(length));
  std::set<std::vector<Int>> seen{std::vector<Int>(generators.size())};
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t k = 0; k < length && !generators.empty(); ++k) {
      std::vector<Int> q = points[i], phases;
      ++q[k];
      for (const Character& generator : generators) phases.push_back(phase_of(generator, q));
      if (seen.insert(phases).second) points.push_back(q);
    }
  }
  return points;
}

// The wave of a character in a function with these values on the cosets, times their number.
BigRows wave_of(const Character& character, const Rows& cosets, const BigRows& values) {
  const Int order = character[0];
  const std::size_t size = values[0].size();
  BigRows table(order, std::vector<Big>(size));
  for (std::size_t c = 0; c < cosets.size(); ++c) {
    std::vector<Big>& sums = table[phase_of(character, cosets[c])];
    for (std::size_t n = 0; n < size; ++n) sums[n] += values[c][n];
  }
  // Each prime p of the order takes away the means over a subgroup, and multiplies by p.
  Int rest = order, factor = order;
  for (Int p = 2; rest > 1; ++p) {
    if (rest % p != 0) continue;
    while (rest % p == 0) rest /= p;
    factor /= p;
    for (Int first = 0; first < order / p; ++first) {
      for (std::size_t n = 0; n < size; ++n) {
        Big sum;
        for (Int k = first; k < order; k += order / p) sum += table[k][n];
        for (Int k = first; k < order; k += order / p) table[k][n] = p * table[k][n] - sum;
      }
    }
  }
  for (std::vector<Big>& row : table) {
    for (std::size_t n = 0; n < size && factor > 1; ++n) row[n] = factor * row[n];
  }
  return table;
}

// Those of the product of  s t / (e^(s t) - 1)  over the slopes s, where t is `scale` units.
std::vector<Big> cumulants_of(const std::vector<Int>& slopes, const Big& scale,
                              const Cumulants& cumulants) {
  std::vector<Big> result(cumulants.scaled.size());
  for (const Int slope : slopes) {
    const Big step = slope * scale, square = step * step;
    Big power = square;
    result[1] += step;
    for (std::size_t k = 2; k < result.size(); k += 2, power = power * square) result[k] += power;
  }
  for (std::size_t k = 0; k < result.size(); ++k) result[k] = result[k] * cumulants.scaled[k];
  return result;
}

// The moments, times a factor.
std::vector<Big> moments_of(const std::vector<Big>& cumulants, const Big& factor) {
  std::vector<Big> moments{factor}, binomials;  // The row n - 1 of Pascal's triangle.
  for (std::size_t n = 1; n < cumulants.size(); ++n) {
    for (std::size_t k = binomials.size(); k-- > 1;) binomials[k] += binomials[k - 1];
    binomials.push_back(1);
    Big sum;
    for (std::size_t k = 1; k <= n; ++k) {
      if (sign(cumulants[k]) != 0) sum += binomials[k - 1] * cumulants[k] * moments[n - k];
    }
    moments.push_back(std::move(sum));
  }
  return moments;
}

}  // namespace

MovingVertex::MovingVertex(const MovingPolytope& polytope, const Vertex<Int>& vertex, bool volume,
                           Control& control)
    : polytope_(polytope),
      volume_(volume),
      index_(vertex.dictionary().index()),
      zeros_(vertex.zeros()),
      edges_(rays_in(vertex.dictionary())) {
  if (volume || index_ == 1) {
    parts_.push_back({1, {}, edges_});
    return;
  }
  const int d = vertex.dimension();
  SignedCone<Int> whole{
      Dictionary<Int>(vertex.dictionary(), vertex.constraints()), std::vector<Int>(d * d), {}};
  for (int i = 0; i < d; ++i) whole.generators[i * d + i] = index_;
  Splitter<Int>(Side::kDual, 1).each_part(whole, [&](const SignedCone<Int>& part) {
    parts_.push_back({part.sign, part.generators, rays_in(part.dictionary)});
    control.require(40.0 * d * d * static_cast<double>(parts_.size()));
    control.check();
  });
}

Big MovingVertex::period(const MovingPolytope& polytope, const Vertex<Int>& vertex) {
  const Big scale = vertex.dictionary().index() * polytope.denominator;
  const Rows edges = scale == 1 ? Rows() : rays_in(vertex.dictionary());
  Big divisor = scale;
  for (std::size_t j = 0; j < edges.size() && divisor != 1; ++j) {
    const std::vector<Big> form = coordinate_of(edges, vertex.zeros(), j, polytope.constants);
    for (std::size_t k = 1; k < form.size(); ++k) divisor = common_divisor(divisor, form[k]);
  }
  return scale / divisor;
}

// The power's form at the vertex, as one in (1, x), times the index and the denominator.
std::vector<Big> MovingVertex::height(const Power& power) const {
  std::vector<Big> form = power.constant;
  for (Big& entry : form) entry = entry * index_ * polytope_.denominator;
  for (std::size_t i = 0; i < zeros_.size(); ++i) {
    const Int slope = scalar_product(power.normal, edges_[i]);
    for (std::size_t k = 0; k < form.size(); ++k)
      form[k] -= slope * polytope_.constants[zeros_[i]][k];
  }
  return form;
}

// Their phases determine the fractional part of the vertex.
std::vector<Character> MovingVertex::characters() const {
  std::set<Character> found;
  for (std::size_t j = 0; j < edges_.size() && index_ > 1 && !volume_; ++j) {
    const std::vector<Big> form = coordinate_of(edges_, zeros_, j, polytope_.on_lattice);
    Character character{index_};
    for (std::size_t k = 1; k < form.size(); ++k)
      character.push_back(word(residue(form[k], index_)));
    if ((character = in_lowest_terms(character))[0] > 1) found.insert(character);
  }
  return {found.begin(), found.end()};
}

// How much higher than the vertex the first lattice point of a part lies, times the index.
Big MovingVertex::offset(const Part& part, const std::vector<Int>& slopes,
                         const std::vector<Big>& tight) const {
  Big sum;
  for (std::size_t i = 0, d = slopes.size(); i < d && !part.facets.empty(); ++i) {
    Big value;
    for (std::size_t j = 0; j < d; ++j) value += part.facets[i * d + j] * tight[j];
    sum += slopes[i] * residue(value, index_);
  }
  return sum;
}

// A cone with slopes s adds the coefficient of t^exponent in  e^(h t) / prod (1 - e^(s t)),  where
// h is the height of its apex. For an integral, each factor below is only -s t.
VertexWaves MovingVertex::waves(const Power& power, const Cumulants& cumulants,
                                Control& control) const {
  const int d = static_cast<int>(zeros_.size()), degree = d + power.exponent;
  const std::vector<Big> form = height(power);
  const Big scale = index_ * polytope_.denominator;
  const std::vector<Character> generators = characters();
  const std::size_t length = polytope_.on_lattice[0].size() - 1;
  const std::set<Character> group = group_of(generators, length);
  const Rows cosets = cosets_of(generators, length);

  Rows slopes;
  std::vector<Big> products;
  Big common = 1;
  for (const Part& part : parts_) {
    Big& product = products.emplace_back(part.sign);
    slopes.emplace_back();
    for (const std::vector<Int>& ray : part.rays)
      product = product * -slopes.back().emplace_back(scalar_product(power.normal, ray));
    common = common_multiple(common, product);
  }

  BigRows values(cosets.size(), std::vector<Big>(degree + 1)), tight(cosets.size());
  for (std::size_t c = 0; c < cosets.size() && index_ > 1; ++c) {
    for (const int zero : zeros_) {
      const std::vector<Big>& row = polytope_.on_lattice[zero];
      Big& value = tight[c].emplace_back(row[0]);
      for (std::size_t k = 0; k < length; ++k) value += row[k + 1] * cosets[c][k];
    }
  }
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    const Big factor = common / products[p] * raised(index_, volume_ ? d - 1 : 0);
    std::vector<Big> own = cumulants_of(volume_ ? std::vector<Int>() : slopes[p], scale, cumulants);
    const Big first = own[1];
    for (std::size_t c = 0; c < cosets.size(); ++c) {
      const Big shift = form[0] + polytope_.denominator * offset(parts_[p], slopes[p], tight[c]);
      own[1] = first + cumulants.unit * shift;
      const std::vector<Big> moments = moments_of(own, factor);
      for (int n = 0; n <= degree; ++n) values[c][n] += moments[degree - n];
      control.check();
    }
  }

  VertexWaves result{{}, common * raised(scale, degree) * static_cast<Int>(cosets.size()), {}};
  for (std::size_t k = 1; k < form.size(); ++k) result.slopes.push_back(checked<Int>(form[k], 63));
  for (const Character& character : group) {
    if (is_first_conjugate(character))
      result.tables[character] = wave_of(character, cosets, values);
    control.check();
  }
  return result;
}

}  // namespace kpf
