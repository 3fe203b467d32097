#include "pivots/lifting.hpp"

#include <cmath>
#include <optional>
#include <random>

namespace kpf {

constexpr int kSlackBits = 62;

// Adds up the work, and looks at the interrupt about once a millisecond.
template <typename N>
class Meter {
 public:
  static constexpr double kSecondsPerProduct = kIsWord<N> ? 1.5e-9 : 3e-8;

  explicit Meter(Control& control) : control_(control) {}
  double seconds() const { return seconds_; }

  void spend(double products) {
    seconds_ += (products + 20) * kSecondsPerProduct;
    if (seconds_ < next_check_) return;
    next_check_ = seconds_ + 1e-3;
    control_.check();
  }

 private:
  Control& control_;
  double seconds_ = 0, next_check_ = 0;
};

// The least value of the first coordinate, or with `side` -1 of its negative.
template <typename N>
class Program {
 public:
  // The primal simplex method on the cone of the normals finds a start that is dual feasible.
  Program(const Inequalities& system, int side, Meter<N>& meter) : vertex_(system), side_(side) {
    const std::vector<int>& zeros = vertex_.zeros();
    for (int pivots = 0;; ++pivots) {
      const bool greedy = pivots < kGreedyPivots * vertex_.dimension();
      int edge = -1, blocking = -1;
      for (int i = 0; i < vertex_.dimension(); ++i) {
        if (sign(cost(i)) >= 0) continue;
        if (edge < 0 || (greedy ? cost(i) < cost(edge) : zeros[i] < zeros[edge])) edge = i;
      }
      if (edge < 0) return;
      for (int k = 0; k < vertex_.constraints(); ++k) {
        if (sign(row(k)[edge]) >= 0) continue;
        if (blocking < 0 || (greedy && row(k)[edge] < row(blocking)[edge])) blocking = k;
      }
      if (blocking < 0) throw std::logic_error("the polyhedron is unbounded");
      pivot(edge, blocking, meter);
    }
  }

  // Rounded up, where the constraints have these `slacks` at the origin; nothing if none is met.
  std::optional<N> least(const std::vector<N>& slacks, Meter<N>& meter) {
    const int dimension = vertex_.dimension();
    const std::vector<int>& zeros = vertex_.zeros();
    for (int pivots = 0;; ++pivots) {
      tight_.resize(dimension);
      for (int i = 0; i < dimension; ++i) tight_[i] = slacks[zeros[i]];
      const int violated = most_violated(slacks, pivots < kGreedyPivots * dimension);
      meter.spend(vertex_.constraints() * (dimension + 1));
      if (violated < 0) break;
      const N* slopes = row(violated);
      int edge = -1;
      for (int i = 0; i < dimension; ++i) {
        if (sign(slopes[i]) <= 0) continue;
        const int side =
            edge < 0 ? -1 : sign(product(cost(i), slopes[edge]) - product(cost(edge), slopes[i]));
        if (side < 0 || (side == 0 && zeros[i] < zeros[edge])) edge = i;
      }
      if (edge < 0) return std::nullopt;
      pivot(edge, violated, meter);
    }
    Product<N> descent{};
    for (int i = 0; i < dimension; ++i) descent += product(cost(i), tight_[i]);
    const N& index = vertex_.dictionary().index();
    if (index != 1) descent = (descent - residue(descent, index)) / index;
    return -checked<N>(descent, kSlackBits);
  }

 private:
  // After so many for each dimension, Bland's rule ensures an end.
  static constexpr int kGreedyPivots = 10;

  const N* row(int k) const { return vertex_.dictionary().row(k); }

  N cost(int i) const {
    const N& entry = row(vertex_.constraints())[i];
    return side_ > 0 ? entry : -entry;
  }

  void pivot(int edge, int blocking, Meter<N>& meter) {
    vertex_.pivot(edge, blocking);
    meter.spend(2.0 * vertex_.dictionary().size() * vertex_.dimension());
  }

  // Or the first that is violated, unless `greedy`.
  int most_violated(const std::vector<N>& slacks, bool greedy) const {
    const int dimension = vertex_.dimension();
    int worst = -1;
    Product<N> lowest{};
    for (int k = 0; k < vertex_.constraints() && (greedy || worst < 0); ++k) {
      const N* slopes = row(k);
      Product<N> value = product(vertex_.dictionary().index(), slacks[k]);
      for (int i = 0; i < dimension; ++i) value -= product(slopes[i], tight_[i]);
      if (value < lowest) lowest = value, worst = k;
    }
    return worst;
  }

  Vertex<N> vertex_;
  int side_;
  std::vector<N> tight_;
};

// One coordinate. It keeps only the constraints that involve it or a later one: the bounds on the
// earlier coordinates have met the others.
template <typename N>
struct Level {
  std::vector<N> slacks;  // Where this coordinate and the later ones are 0.
  std::vector<N> slopes;
  std::vector<int> kept;             // The constraints that the next level has.
  std::vector<int> ending[2];        // The others, with a positive and with a negative slope.
  std::vector<Program<N>> programs;  // For the same two sides, unless the shadows are known.
  N value{}, last{};

  // The least integer that this coordinate can take, or for `side` 1 that its negative can.
  std::optional<N> least(int side, Meter<N>& meter) {
    if (!programs.empty()) return programs[side].least(slacks, meter);
    if (ending[side].empty()) throw std::logic_error("a shadow is unbounded");
    std::optional<N> bound;
    for (const int k : ending[side]) {
      const N slope = magnitude(slopes[k]);
      if (bound && sign(product(slope, *bound) + slacks[k]) >= 0) continue;
      bound = -(slacks[k] / slope);
      if (sign(slacks[k] % slope) < 0) *bound += 1;
    }
    meter.spend(static_cast<double>(slacks.size()));
    return bound;
  }
};

template <typename N>
class Lifting::Walk {
 public:
  Walk(const BigRows& rows, bool has_shadows, Meter<N>& meter) : levels_(rows.at(0).size() - 1) {
    BigRows normals;
    for (const std::vector<Big>& row : rows) {
      if (involves(row, 1)) {
        normals.emplace_back(row.begin() + 1, row.end());
        levels_[0].slacks.push_back(checked<N>(row[0], kSlackBits));
      } else if (sign(row[0]) < 0) {
        is_done_ = true;
      }
    }
    for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
      Level<N>& level = levels_[depth];
      if (!has_shadows) {
        const auto system =
            Inequalities::in_coordinates(normals, static_cast<int>(levels_.size() - depth));
        for (const int side : {1, -1}) level.programs.emplace_back(system, side, meter);
      }
      level.slacks.resize(normals.size());
      BigRows later;
      for (const std::vector<Big>& normal : normals) {
        const int k = static_cast<int>(level.slopes.size());
        if (involves(normal, 1)) {
          level.kept.push_back(k);
          later.emplace_back(normal.begin() + 1, normal.end());
        } else {
          level.ending[sign(normal[0]) < 0].push_back(k);
        }
        level.slopes.push_back(checked<N>(normal[0], kSlackBits));
      }
      normals = std::move(later);
    }
  }

  bool is_done() const { return is_done_; }
  std::size_t runs() const { return runs_; }

  // Bounds one more coordinate, and returns whether that gave a run.
  bool step(Meter<N>& meter) {
    const bool is_open = enter(depth_, meter), is_last = depth_ + 1 == levels_.size();
    if (is_open && !is_last) {
      ++depth_;
      return false;
    }
    if (is_open) {
      ++runs_;
      run_.clear();
      for (const Level<N>& level : levels_) run_.push_back(level.value);
      run_.push_back(levels_.back().last);
    }
    while (depth_ > 0 && levels_[depth_ - 1].value == levels_[depth_ - 1].last) --depth_;
    is_done_ = depth_ == 0;
    if (!is_done_) levels_[depth_ - 1].value += 1;
    return is_open;
  }

  const std::vector<N>& run() const { return run_; }

  // The work for all points, if every branch were like a random one.
  double probe(std::mt19937_64& random, Meter<N>& meter) {
    double branches = 1, seconds = 0;
    for (std::size_t depth = 0; depth < levels_.size() && !is_done_; ++depth) {
      const double before = meter.seconds();
      const bool is_open = enter(depth, meter);
      Level<N>& level = levels_[depth];
      double own = meter.seconds() - before;
      if (!level.programs.empty()) {  // A neighbouring branch needs fewer pivots than a random one.
        const auto products = level.slacks.size() * (levels_.size() - depth + 1) + 40;
        own = std::sqrt(own * 2 * Meter<N>::kSecondsPerProduct * static_cast<double>(products));
      }
      seconds += branches * own;
      if (!is_open) break;
      const Big width = Big(level.last) - level.value + 1;
      branches = std::min(branches * static_cast<double>(std::min(width.real(), 1e50L)), 1e200);
      level.value += checked<N>(width * static_cast<Int>(random() >> 32) / (Int{1} << 32), 63);
    }
    return seconds;
  }

 private:
  static bool involves(const std::vector<Big>& row, std::size_t first) {
    return std::any_of(row.begin() + first, row.end(), [](const Big& x) { return sign(x) != 0; });
  }

  // Finds the interval of a coordinate, and returns whether it holds an integer.
  bool enter(std::size_t depth, Meter<N>& meter) {
    Level<N>& level = levels_[depth];
    for (std::size_t k = 0; depth > 0 && k < level.slacks.size(); ++k) {
      const Level<N>& above = levels_[depth - 1];
      const int old = above.kept[k];
      const Product<N> slack = product(above.slopes[old], above.value) + above.slacks[old];
      if constexpr (kIsWord<N>) {
        if (slack >> kSlackBits != 0 && slack >> kSlackBits != -1) overflow();
      }
      level.slacks[k] = static_cast<N>(slack);
    }
    const std::optional<N> low = level.least(0, meter);
    if (!low) return false;
    level.value = *low;
    level.last = -level.least(1, meter).value();
    return level.value <= level.last;
  }

  std::vector<Level<N>> levels_;
  std::size_t depth_ = 0, runs_ = 0;
  std::vector<N> run_;
  bool is_done_ = false;
};

Lifting::Lifting(const std::vector<BigVector>& rows, bool has_shadows)
    : rows_(big_rows(rows)), has_shadows_(has_shadows) {}
Lifting::~Lifting() = default;

double Lifting::estimate(double seconds, Control& control) {
  return in_words_if_possible(is_wide_, [&](auto zero) {
    using N = decltype(zero);
    Meter<N> meter(control);
    Walk<N> walk(rows_, has_shadows_, meter);
    const double start = meter.seconds();
    std::mt19937_64 random;
    double total = 0, probes = 0;
    do {
      total += walk.probe(random, meter);
    } while (++probes < 1000 && meter.seconds() - start < std::min(seconds, total / probes / 4));
    return start + total / probes;
  });
}

// After an overflow the wide walk starts again, and passes over the runs that are known.
bool Lifting::advance(double seconds, std::size_t runs, Control& control) {
  const std::size_t end = runs_ + runs;
  const auto go_on = [&](auto& walk, auto& meter) {
    if (!walk) walk.reset(new std::decay_t<decltype(*walk)>(rows_, has_shadows_, meter));
    while (!walk->is_done() && meter.seconds() < seconds && (runs == 0 || runs_ < end)) {
      if (!walk->step(meter) || walk->runs() <= runs_) continue;
      ++runs_;
      const auto& run = walk->run();
      count_ += Big(run.back()) - run[run.size() - 2] + 1;
      for (std::size_t i = 0; runs > 0 && i < run.size(); ++i) Big(run[i]).write(text_);
    }
    return walk->is_done();
  };
  return in_words_if_possible(is_wide_, [&](auto zero) {
    Meter<decltype(zero)> meter(control);
    if constexpr (kIsWord<decltype(zero)>) {
      return go_on(in_words_, meter);
    } else {
      return go_on(wide_, meter);
    }
  });
}

std::string Lifting::take_runs() { return std::exchange(text_, {}); }

std::string Lifting::count() const {
  std::string text;
  count_.write(text);
  return text;
}

}  // namespace kpf
