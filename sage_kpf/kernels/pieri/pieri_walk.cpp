#include "pieri/pieri_walk.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "arithmetic/naturals.hpp"

namespace kpf {
namespace {

// clang-format off: the second builds on the first.
#include "arithmetic/paced.inc"
#include "schur/strip_sums.inc"
// clang-format on

using Line = ShapeLines::Line;

// The coefficients of a set of shapes, in their order.
struct Level {
  Naturals numbers;
  std::size_t bits;
};

Int most_boxes(const Shapes& shapes) { return shapes.tails.empty() ? 0 : shapes.tails[0]; }

std::size_t size_of(const std::vector<Line>& lines) {
  return lines.empty() ? 0 : lines.back().start + static_cast<std::size_t>(lines.back().count);
}

Shapes shapes_during(const PieriStep& before, const PieriStep& step) {
  return hull(before.shapes, step.shapes, step.move != PieriMove::kLetter);
}

// A signed node has to remember a sum of sizes, so each coefficient is split into so many grades.
Int grades_during(const PieriStep& before, const PieriStep& step) {
  if (step.move != PieriMove::kSignedNode) return 1;
  return 1 + std::max(2 * most_boxes(before.shapes), most_boxes(before.shapes) + step.entry);
}

// The state in the middle of one step.
class Sweeper {
 public:
  Sweeper(const PieriStep& before, const PieriStep& step, const Level& level, Control& control)
      : control_(control),
        shapes_(shapes_during(before, step), level.numbers.bytes(), control),
        grades_(static_cast<std::size_t>(grades_during(before, step))),
        numbers_(entries(), digits_for(level.bits + (step.move == PieriMove::kLetter ? 0 : 16)),
                 level.numbers.bytes() + shapes_.bytes(), control),
        workers_(control.workers(HUGE_VAL, 1e-9 * words(), 0, 0)),
        covers_(shapes_.rows()) {
    control.run(covers_.size() - 1, workers_, [&](std::size_t i, std::size_t) {
      const std::size_t row = covers_.size() - 1 - i;
      covers_[row] = shapes_.covers(static_cast<int>(row), workers_, control);
    });
    const std::size_t digits = std::min(digits_for(level.bits), level.numbers.digits());
    for_each_shape(shapes_.within(before.shapes, control), [&](auto own, auto number, Int boxes) {
      const std::size_t grade = grades_ > 1 ? static_cast<std::size_t>(boxes) : 0;
      std::copy_n(level.numbers.at(number), digits, numbers_.at(own * grades_ + grade));
    });
  }

  void remove_strips(int rows) {
    sum_strips(Strips::kRemove, rows);
    numbers_.carry(control_);
  }

  void sum_strips(Strips strips, int rows) {
    for_each_row(strips, {0, rows}, [&](int row) {
      if (row == 0) return sum_within_lines(strips);
      control_.run(workers_, workers_, [&](std::size_t part, std::size_t) {
        Pace pace(control_);
        const std::vector<Cover>& covers = covers_[row][part];
        running_sum(strips, covers.data(), covers.size(), pace,
                    [&](std::size_t to, std::size_t from) { pace.spend(add_line(to, from)); });
      });
    });
  }

  // Raises each grade by `offset` plus `slope` times the boxes. What leaves the range is dropped.
  void regrade(Int offset, Int slope) {
    for_each_shape(shapes_.lines(), [&](std::size_t own, std::size_t, Int boxes) {
      const Int shift = offset + slope * boxes;
      const std::size_t all = grades_ * numbers_.digits();
      const std::size_t gap =
          std::min(all, static_cast<std::size_t>(std::abs(shift)) * numbers_.digits());
      Digit* words = numbers_.at(own * grades_);
      std::memmove(words + (shift > 0 ? gap : 0), words + (shift > 0 ? 0 : gap),
                   sizeof(Digit) * (all - gap));
      std::fill_n(words + (shift > 0 ? 0 : all - gap), gap, 0);
    });
  }

  void drop_taller_than(int rows) {
    if (rows >= shapes_.rows()) return;
    Shapes taller;  // Those with a box in the next row.
    taller.lower.assign(shapes_.rows(), 0);
    taller.lower[rows] = 1;
    taller.upper = shapes_.bounds().upper;
    taller.tails = shapes_.bounds().tails;
    for_each_shape(shapes_.within(taller, control_), [&](std::size_t own, std::size_t, Int) {
      std::fill_n(numbers_.at(own * grades_), grades_ * numbers_.digits(), 0);
    });
  }

  // With grades, a shape takes the one that equals its boxes, and each `kappa`-th after that.
  Level keep(const Shapes& kept, Int kappa) {
    const std::vector<Line> parts = shapes_.within(kept, control_);
    Naturals result(size_of(parts), numbers_.digits(), numbers_.bytes() + shapes_.bytes(),
                    control_);
    const std::size_t stride = kappa == 0 ? grades_ : static_cast<std::size_t>(kappa);
    for_each_shape(parts, [&](std::size_t own, std::size_t number, Int boxes) {
      for (auto grade = static_cast<std::size_t>(grades_ > 1 ? boxes : 0); grade < grades_;
           grade += stride) {
        add_words(result.at(number), numbers_.at(own * grades_ + grade), numbers_.digits());
      }
    });
    const std::size_t bits = result.carry(control_);
    return {std::move(result), bits};
  }

 private:
  std::size_t entries() const {
    if (static_cast<double>(shapes_.size()) * static_cast<double>(grades_) >= kMostSummands)
      throw Unsupported("a state has over 2^31 entries");
    return shapes_.size() * grades_;
  }

  double words() const { return numbers_.bytes() / sizeof(Digit); }

  // Calls visit(number here, number in the subset, boxes) for the shapes of a subset.
  template <typename Visit>
  void for_each_shape(const std::vector<Line>& parts, const Visit& visit) {
    const double work =
        static_cast<double>(parts.size() + size_of(parts) * grades_ * numbers_.digits());
    in_pieces(parts.size(), work, control_, [&](std::size_t first, std::size_t end) {
      Pace pace(control_);
      for (std::size_t i = first; i < end; ++i) {
        const Line &line = shapes_.lines()[i], &part = parts[i];
        for (Int k = 0; k < part.count; ++k, pace.spend(grades_ * numbers_.digits())) {
          visit(static_cast<std::size_t>(Int{line.start} + part.first - line.first + k),
                static_cast<std::size_t>(part.start + k), Int{part.rest} + part.first + k);
        }
      }
    });
  }

  void sum_within_lines(Strips strips) {
    const std::size_t width = grades_ * numbers_.digits();
    in_pieces(shapes_.lines().size(), words(), control_, [&](std::size_t first, std::size_t end) {
      for (std::size_t i = first; i < end; ++i) {
        const Line& line = shapes_.lines()[i];
        Digit* words = numbers_.at(line.start * grades_);
        const std::size_t size = static_cast<std::size_t>(line.count) * width;
        if (strips == Strips::kAdd) {
          for (std::size_t k = width; k < size; ++k) words[k] += words[k - width];
        } else {
          for (std::size_t k = size; k-- > width;) words[k - width] += words[k];
        }
      }
    });
  }

  // Adds the part of one line that has the first rows of another, and returns its words.
  std::size_t add_line(std::size_t to, std::size_t from) {
    const Line &sum = shapes_.lines()[to], &terms = shapes_.lines()[from];
    const Int first = std::max(sum.first, terms.first);
    const Int count = std::min(Int{sum.first} + sum.count, Int{terms.first} + terms.count) - first;
    if (count <= 0) return 0;
    const auto start = [&](const Line& line) {
      return numbers_.at(static_cast<std::size_t>(line.start + first - line.first) * grades_);
    };
    const std::size_t words = static_cast<std::size_t>(count) * grades_ * numbers_.digits();
    add_words(start(sum), start(terms), words);
    return words;
  }

  Control& control_;
  ShapeLines shapes_;
  std::size_t grades_;
  Naturals numbers_;
  std::size_t workers_;
  std::vector<std::vector<std::vector<Cover>>> covers_;  // By row, and then by worker.
};

// In one sum over strips an old coefficient reaches a new one at most once, and so it does in the
// sum over grades. There are fewer than 2^31 coefficients, so one carry after each sum is enough.
Level take_step(const PieriStep& before, const PieriStep& step, const Level& level,
                Control& control) {
  Sweeper state(before, step, level, control);
  const int rows = before.shapes.rows();
  if (step.move != PieriMove::kLetter) state.remove_strips(rows);
  if (step.move == PieriMove::kSignedNode) {
    const Int offset = most_boxes(before.shapes);  // It keeps the grades from being negative.
    state.regrade(offset, -2);
    state.remove_strips(rows);
    state.drop_taller_than(static_cast<int>(step.variables));
    state.remove_strips(rows);
    state.regrade(step.entry - offset, 2);
  }
  state.sum_strips(Strips::kAdd, step.shapes.rows());
  return state.keep(step.shapes, step.kappa);
}

PieriCost cost_of_step(const PieriWalk& walk, std::size_t i, double bits) {
  constexpr double kPerWord = 1.5e-9, kPerLine = 2.5e-8, kPerStep = 5e-6;  // Rough, for one core.
  const Shapes shapes = shapes_during(walk[i - 1], walk[i]);
  const auto [lines, partitions] = shapes.estimate();
  const double share = static_cast<double>(i) / static_cast<double>(walk.size());
  const double words = partitions * static_cast<double>(grades_during(walk[i - 1], walk[i])) *
                       (1 + share * bits / kDigitBits);
  const PieriMove move = walk[i].move;
  const double sums = move == PieriMove::kLetter ? 1 : move == PieriMove::kNode ? 2 : 4;
  return {
      kPerStep + sums * (kPerWord * words * (shapes.rows() + 4) + kPerLine * lines * shapes.rows()),
      sizeof(Digit) * words + (100 + 8.0 * shapes.rows()) * lines};
}

std::vector<double> shares_of_steps(const PieriWalk& walk, Control& control) {
  std::vector<double> seconds(walk.size());
  for (std::size_t i = 1; i < walk.size(); ++i, control.check())
    seconds[i] = cost_of_step(walk, i, 256).seconds;
  return seconds;
}

// The walk fills one unit of the progress.
Level run_walk(const PieriWalk& walk, Control& control) {
  const std::vector<double> seconds = shares_of_steps(walk, control);
  double total = 0;
  for (const double each : seconds) total += each;
  const Shapes start = hull(walk[0].shapes, walk[0].shapes, false);
  Level level{Naturals(ShapeLines(start, 0, control).size(), 1, 0, control), 1};
  std::fill_n(level.numbers.at(0), level.numbers.size(), 1);
  for (std::size_t i = 1; i < walk.size(); ++i) {
    level = take_step(walk[i - 1], walk[i], level, control);
    control.advance(seconds[i] / total);
  }
  return level;
}

using Partition = std::vector<std::int32_t>;

// Calls visit(partition, number), in order. A partition has no empty rows.
template <typename Visit>
void for_each_partition(const Shapes& shapes, Control& control, const Visit& visit) {
  const ShapeLines listed(hull(shapes, shapes, false), 0, control);
  Pace pace(control);
  for (std::size_t i = 0; i < listed.lines().size(); ++i) {
    const Line& line = listed.lines()[i];
    for (std::int32_t k = 0; k < line.count; ++k, pace.spend(256)) {
      Partition rows = listed.rows_of(i);
      rows[0] = line.first + k;
      rows.erase(std::find(rows.begin(), rows.end(), 0), rows.end());
      visit(rows, line.start + static_cast<std::size_t>(k));
    }
  }
}

Partition transpose(const Partition& rows) {
  Partition columns(rows.empty() ? 0 : rows[0]);
  for (const std::int32_t length : rows) {
    for (std::int32_t j = 0; j < length; ++j) ++columns[j];
  }
  return columns;
}

}  // namespace

PieriCost pieri_cost(const PieriWalk& walk, double bits, Control& control) {
  PieriCost total{0, 0};
  for (std::size_t i = 1; i < walk.size(); ++i, control.check()) {
    const PieriCost cost = cost_of_step(walk, i, bits);
    total = {total.seconds + cost.seconds, std::max(total.bytes, cost.bytes)};
    control.require(total.bytes / 1e3);  // The rest of a hopeless walk is not worth its time.
  }
  return total;
}

std::vector<Int> pieri_total(const PieriWalk& walk, Control& control) {
  control.expect(1);
  return run_walk(walk, control).numbers.total(control);
}

std::vector<Int> pieri_product(const PieriWalk& first, const PieriWalk& second, bool transposed,
                               Control& control) {
  control.expect(2);
  const Naturals a = run_walk(first, control).numbers, b = run_walk(second, control).numbers;
  const Shapes& other_shapes = second.back().shapes;
  const ShapeLines others(hull(other_shapes, other_shapes, false), a.bytes() + b.bytes(), control);
  // Fewer than 2^31 products of two digits, for each of fewer than 2^32 pairs of places.
  std::vector<Wide> sum(a.digits() + b.digits());
  for_each_partition(first.back().shapes, control, [&](const Partition& rows, std::size_t i) {
    const std::size_t j = others.number_of(transposed ? transpose(rows) : rows);
    if (j == others.size()) return;
    for (std::size_t k = 0; k < a.digits(); ++k) {
      for (std::size_t l = 0; l < b.digits(); ++l) sum[k + l] += a.at(i)[k] * b.at(j)[l];
    }
  });
  return carried(sum);
}

}  // namespace kpf
