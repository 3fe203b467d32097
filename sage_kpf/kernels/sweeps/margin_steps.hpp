// The steps of a table with given margins, or of a graph with given degrees.
//
// Columns with one remaining sum, their *level*, have the same future, so a state has only the
// number at each level (J. W. Miller and M. T. Harrison, Exact sampling and counting for
// fixed-margin matrices, 2013). A row is filled in steps, each of which chooses some columns of one
// level and lowers them by one amount. With a bound on the entries the levels rise, so that no
// column is taken twice. Without one they fall, and a column may go down again and again.
//
// In a graph the columns are the vertices, and the next row is one of those at the highest level.
#pragma once

#include <functional>
#include <memory>
#include <numeric>

#include "sweeps/paths.hpp"
#include "sweeps/sweep.hpp"

namespace kpf {

// Where a key has the number at each level, and at index 0 a graph's total at the end of its row.
struct LevelFields {
  explicit LevelFields(const Margins& margins) {
    const std::vector<Int>& columns = margins.columns;
    const Int total = std::accumulate(columns.begin(), columns.end(), Int{0});
    for (Int level = 0, first = 0;; ++level) {
      const Int most = level == 0 ? (margins.is_graph ? total : 0)
                                  : std::count_if(columns.begin(), columns.end(),
                                                  [&](Int c) { return c >= level; });
      if (level > 0 && most == 0) return;
      const int bits = bit_length(most);
      if (first % 64 + bits > 64) first += 64 - first % 64;
      fields.emplace_back(first, bits);
      capacities.push_back(static_cast<int>(level == 0 ? 0 : most));
      first += bits, words = (first + 63) / 64;
      if (words > kMostWords) throw Unsupported("the margins are too large");
    }
  }

  std::vector<Field> fields;
  std::vector<int> capacities;
  std::size_t words = 0;
};

template <std::size_t kWords>
class MarginSteps {
  // Level 0 stands for the start of a graph's row.
  struct Lowering {
    int level, amount;
  };

 public:
  // A position is the number of columns that stay at the level.
  struct Step {
    bool is_idle(const Key<kWords>& present) const {
      return level == 0 ? is_same(present, Key<kWords>{}) : all.fields_[level].of(present) == 0;
    }

    template <typename Emit>
    void spread(const Key<kWords>& key, const Emit& emit) const {
      if (level == 0) return all.take_vertex(key, emit);
      const auto number = static_cast<std::uint16_t>(all.fields_[level].of(key));
      emit(moved(key, -number, direction), Span{0, number, number});
    }

    // The row must not be overspent, and the later steps must be able to fill it. By the condition
    // of Gale and Ryser, the sum of min(m, column) must also cover the needs of the later rows.
    void clip(const Key<kWords>& line, int& least, int& most) const {
      if (level == 0) return;
      Int below = 0, columns = 0, room = 0, over = 0, shortage = INT64_MIN;
      for (int m = top; m > level; --m) {
        const Int number = all.fields_[m].of(line);
        shortage = std::max(shortage, needs[m] + over);
        room += number * std::min<Int>(m, all.margins_.bound);
        over += columns += number;  // Now the sum of what exceeds m - 1.
      }
      shortage = std::max(shortage, needs[level] + over);
      for (int m = 1; m < level; ++m) below += m * all.fields_[m].of(line);
      const Int total = below + level * columns + over;
      const Int unspent = total - (all.margins_.is_graph ? all.fields_[0].of(line) : target);
      const Int highest =
          all.margins_.bound == 0 ? floor_quotient(below - unspent, level) : room - unspent;
      least = static_cast<int>(std::clamp<Int>(
          -floor_quotient(std::min(unspent, total - shortage), amount), least, most + 1));
      most = static_cast<int>(std::clamp<Int>(highest, -1, most));
    }

    const MarginSteps& all;
    int level, amount;
    int top;     // No state has a higher level.
    Int target;  // The total at the end of a table's row.
    const Int* needs;
    Key<kWords> direction{};
    const Binomials* binomials = nullptr;
    int weight_bits = 0;
  };

  MarginSteps(const Margins& margins, const LevelFields& layout, Control& control)
      : margins_(margins),
        fields_(layout.fields),
        capacities_(layout.capacities),
        top_(static_cast<int>(fields_.size()) - 1) {
    const std::vector<Int>& rows = margins.is_graph ? margins.columns : margins.rows;
    const Int longest = std::min<Int>(*std::max_element(rows.begin(), rows.end()), UINT16_MAX);
    binomials_ = std::make_unique<Binomials>(capacities_[1], static_cast<int>(longest), control);
    if (margins.is_graph) lowerings_.push_back({0, 0});
    for (int i = 1; i <= top_; ++i) {
      if (margins.bound == 0) lowerings_.push_back({top_ + 1 - i, 1});
      for (Int amount = std::min<Int>(i, margins.bound); amount > 0; --amount)
        lowerings_.push_back({i, static_cast<int>(amount)});
    }
    targets_.assign(rows.size(), 0);
    for (std::size_t i = rows.size() - 1; i > 0; --i) targets_[i - 1] = targets_[i] + rows[i];
    // Any n later rows need their sum, of which a column gives at most n times the bound.
    needs_.assign(rows.size(), std::vector<Int>(top_ + 1));
    for (std::size_t i = 0; i < rows.size() && !margins.is_graph && margins.bound > 0; ++i) {
      for (int m = 1; m <= top_; ++m)
        needs_[i][m] =
            targets_[i] - targets_[std::min<std::size_t>(i + m / margins.bound, rows.size() - 1)];
    }
  }

  Key<kWords> start() const {
    Key<kWords> key{};
    for (const Int column : margins_.columns) fields_[column].add(key, 1);
    return key;
  }
  std::size_t size() const { return targets_.size() * lowerings_.size(); }
  double bytes() const { return binomials_->bytes(); }

  Step at(std::size_t number, const Key<kWords>& present) const {
    const std::size_t row = number / lowerings_.size();
    const auto [level, amount] = lowerings_[number % lowerings_.size()];
    Step step{*this, level, amount, top_, targets_[row], needs_[row].data()};
    while (step.top > level && fields_[step.top].of(present) == 0) --step.top;
    if (level > 0) {
      fields_[level].add(step.direction, 1);
      if (level > amount) fields_[level - amount].add(step.direction, -1);
      step.binomials = binomials_.get(),
      step.weight_bits = binomials_->bits(
          std::min<int>(capacities_[level], static_cast<int>(fields_[level].of(present))));
    }
    return step;
  }

  // A solution is a matrix, row after row. That of a graph has each edge twice, and each loop once.
  std::size_t length() const { return targets_.size() * margins_.columns.size(); }

  // The path says how many columns each step lowers. Any of those at its level are as likely.
  void write(const Path& path, Random& random, Int* solution) const {
    const std::size_t width = margins_.columns.size();
    std::vector<std::vector<std::size_t>> levels(top_ + 1);
    for (std::size_t j = 0; j < width; ++j) levels[margins_.columns[j]].push_back(j);
    std::fill_n(solution, length(), 0);
    for (std::size_t number = 0, row = 0; number < size(); ++number) {
      auto [level, amount] = lowerings_[number % lowerings_.size()];
      if (!margins_.is_graph) row = number / lowerings_.size();
      if (level == 0) {
        for (level = top_; levels[level].empty();) {
          if (--level == 0) return;
        }
        row = levels[level].back();
        levels[level].pop_back();
        solution[row * width + row] = path[number];
        continue;
      }
      for (int left = -path[number]; left > 0; --left) {
        std::vector<std::size_t>& own = levels[level];
        std::swap(own[random.below(own.size())], own.back());
        solution[row * width + own.back()] += amount;
        if (margins_.is_graph) solution[own.back() * width + row] += amount;
        levels[level - amount].push_back(own.back());
        own.pop_back();
      }
    }
  }

 private:
  // The choice is its number of loops.
  template <typename Emit>
  void take_vertex(Key<kWords> key, const Emit& emit) const {
    Int degree = 0, total = 0;
    for (int m = 1; m <= top_; ++m) {
      total += m * fields_[m].of(key);
      if (fields_[m].of(key) > 0) degree = m;
    }
    if (degree > 0) fields_[degree].add(key, -1);
    for (Int loops = 0; loops <= std::min(degree / 2, margins_.loops); ++loops) {
      const Int target = total - 2 * (degree - loops);
      if (target < 0) continue;
      fields_[0].clear(key);
      fields_[0].add(key, target);
      emit(key, Span{0, 0, static_cast<std::int32_t>(-loops)});
    }
  }

  Margins margins_;
  std::vector<Field> fields_;
  std::vector<int> capacities_;
  int top_;
  std::unique_ptr<Binomials> binomials_;
  std::vector<Lowering> lowerings_;  // Those of one row.
  std::vector<Int> targets_;
  Rows needs_;
};

}  // namespace kpf
