#include "chambers/chamber_count.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <utility>

namespace kpf {
namespace {

std::vector<Int> centre(const Cell& cell, int rank) {
  std::vector<Int> sum(rank);
  for (const Vector& ray : cell.rays) {
    for (int i = 0; i < rank; ++i) sum[i] = narrow(Wide{sum[i]} + ray[i]);
  }
  return sum;
}

// One thread's depth-first search.
class Descent {
 public:
  Descent(const Pyramids& pyramids, const Bits& start)
      : pyramids_(pyramids), start_(start), surveyor_(pyramids, {}), key_(start.size()) {}

  std::size_t waiting() const { return waiting_; }

  void enter(const std::vector<Int>& point) {
    Vector inside{};
    for (int i = 0; i < pyramids_.rank(); ++i) inside[i] = narrow(point.at(i));
    surveyor_.tope_near(inside, tope_);
    surveyor_.key_of(tope_, key_.data());
    surveyor_.describe(key_.data(), {}, next_cell());
    ++waiting_;
  }

  // Replaces the last chamber that waits by its children.
  void expand() {
    std::swap(cell_, stack_[--waiting_]);
    for (const int facet : cell_.facets) {
      if (has(start_.data(), facet) && !pyramids_.bounds_the_cone(facet / 2) && has_child(facet))
        ++waiting_;
    }
  }

  // Gives up the largest subtree that waits.
  std::vector<Int> give_up_first() {
    std::rotate(stack_.begin(), stack_.begin() + 1, stack_.begin() + waiting_--);
    return centre(stack_[waiting_], pyramids_.rank());
  }

 private:
  Cell& next_cell() {
    if (stack_.size() == waiting_) stack_.emplace_back();
    return stack_[waiting_];
  }

  // Whether a side would make a neighbour choose another parent than the one across `facet`.
  bool precedes(int side, int facet) const {
    return side / 2 < facet / 2 && !has(start_.data(), side);
  }

  bool has_child(int facet) {
    surveyor_.cross(cell_, facet, tope_);
    find_ridges(facet);
    if (some_ridge_precedes(tope_, facet)) return false;
    surveyor_.key_of(tope_, key_.data());
    if (some_ridge_precedes(key_, facet)) return false;

    hints_.assign(1, facet ^ 1);
    for (std::size_t i = 0, word = 0; i < ridges_.size(); ++i, ++word) {
      if (word == key_.size()) word = 0;
      for (std::uint64_t sides = ridges_[i] & key_[word]; sides != 0; sides &= sides - 1)
        hints_.push_back(static_cast<int>(64 * word) + __builtin_ctzll(sides));
    }
    Cell& child = next_cell();
    surveyor_.describe(key_.data(), hints_, child);
    return std::none_of(child.facets.begin(), child.facets.end(),
                        [&](int side) { return precedes(side, facet); });
  }

  // For each ridge of the facet, both sides of the other walls that hold it.
  void find_ridges(int facet) {
    const std::size_t words = key_.size();
    on_facet_.clear();
    for (std::size_t first = 0; first < cell_.open_sides.size(); first += words) {
      if (!has(&cell_.open_sides[first], facet)) on_facet_.push_back(&cell_.open_sides[first]);
    }
    on_ridge_.resize(on_facet_.size());
    ridges_.clear();
    for (const int other : cell_.facets) {
      int rays = 0;
      for (const std::uint64_t* sides : on_facet_) {
        on_ridge_[rays] = sides;
        rays += !has(sides, other);
      }
      if (other == facet || rays + 2 < pyramids_.rank()) continue;
      for (std::size_t i = 0; i < words; ++i) {
        std::uint64_t left = static_cast<int>(i) == facet / 64 ? std::uint64_t{1} << facet % 64 : 0;
        for (int r = 0; r < rays; ++r) left |= on_ridge_[r][i];
        ridges_.push_back(~(left | opposites(left)));
      }
    }
  }

  // Each ridge lies in one more facet of the neighbour. If all candidates for that precede, there
  // is no need to find out which it is.
  bool some_ridge_precedes(const Bits& candidates, int facet) const {
    const std::size_t words = key_.size(), last = facet / 64;
    const std::uint64_t earlier = (std::uint64_t{1} << (facet & 62)) - 1;
    for (std::size_t first = 0; first < ridges_.size(); first += words) {
      std::uint64_t others = 0;
      for (std::size_t i = 0; i < words; ++i) {
        const std::uint64_t preceding = ~start_[i] & (i < last    ? ~std::uint64_t{0}
                                                      : i == last ? earlier
                                                                  : 0);
        others |= ridges_[first + i] & candidates[i] & ~preceding;
      }
      if (others == 0) return true;
    }
    return false;
  }

  const Pyramids& pyramids_;
  const Bits& start_;
  Surveyor surveyor_;
  std::vector<Cell> stack_;  // The cells past `waiting_` are kept for their memory.
  std::size_t waiting_ = 0;
  Cell cell_;
  Bits tope_, key_, ridges_;
  std::vector<const std::uint64_t*> on_facet_, on_ridge_;  // The open sides of some rays.
  std::vector<int> hints_;
};

}  // namespace

ChamberCount::ChamberCount(Flats& flats, const BigVector& start, const BitLoops& loops,
                           Control& control)
    : pyramids_(flats, loops, control) {
  Surveyor(pyramids_, {}).tope_of(start, start_);
}

std::vector<Int> ChamberCount::root() const {
  Surveyor surveyor(pyramids_, {});
  Bits key(pyramids_.words());
  Cell cell;
  surveyor.key_of(start_, key.data());
  surveyor.describe(key.data(), {}, cell);
  return centre(cell, pyramids_.rank());
}

ChamberCount::Progress ChamberCount::advance(const Rows& subtrees, std::uint64_t budget,
                                             Control& control) const {
  constexpr std::uint64_t kStride = 64;
  const std::size_t workers =
      control.workers(static_cast<double>(subtrees.size()), HUGE_VAL, pyramids_.bytes(), 0);
  Progress progress{0, subtrees};
  std::mutex mutex;
  std::size_t busy = 0;

  // Between strides a worker reports, takes a subtree if it has none, and keeps others supplied.
  control.run(workers, workers, [&](std::size_t, std::size_t) {
    Descent descent(pyramids_, start_);
    bool is_busy = false;
    for (std::uint64_t counted = 0;;) {
      control.check();
      std::unique_lock<std::mutex> lock(mutex);
      progress.counted += std::exchange(counted, 0);
      const bool over = progress.counted >= budget * workers;
      while (descent.waiting() > (over ? 0 : 1) && (over || progress.subtrees.size() + 1 < workers))
        progress.subtrees.push_back(descent.give_up_first());
      if (!over && descent.waiting() == 0 && !progress.subtrees.empty()) {
        descent.enter(progress.subtrees.back());
        progress.subtrees.pop_back();
      }
      busy -= is_busy;
      busy += is_busy = descent.waiting() > 0;
      if (over || busy == 0) return;
      lock.unlock();
      if (!is_busy) std::this_thread::yield();
      for (; counted < kStride && descent.waiting() > 0; ++counted) descent.expand();
    }
  });
  return progress;
}

}  // namespace kpf
