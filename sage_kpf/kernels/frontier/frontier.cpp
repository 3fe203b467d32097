#include "frontier/frontier.hpp"

#include <algorithm>
#include <numeric>

#include "arithmetic/masks.hpp"
#include "arithmetic/naturals.hpp"

namespace kpf {
namespace {

struct End {
  explicit End(const Int* given)
      : shift(static_cast<int>(given[0])),
        mask((Mask{1} << given[1]) - 1),
        offset(given[2]),
        largest(given[3]) {}

  Int value(Mask state) const { return static_cast<Int>(state >> shift & mask) + offset; }
  Mask cleared(Mask state) const { return state & ~(mask << shift); }

  int shift;
  Mask mask;
  Int offset, largest;
};

// States in the order in which they were met, and a hash table of their numbers.
class States {
 public:
  std::size_t size() const { return states_.size(); }
  Mask operator[](std::size_t i) const { return states_[i]; }
  double bytes() const { return 3.0 * sizeof(Mask) / 2 * static_cast<double>(places_.size()); }

  // Adds the state if it is new.
  std::size_t number(Mask state, Control& control) {
    std::uint32_t& place = find(state);
    if (place != 0) return place - 1;
    states_.push_back(state);
    place = static_cast<std::uint32_t>(size());
    if (2 * size() > places_.size()) grow(control);
    return size() - 1;
  }

 private:
  std::uint32_t& find(Mask state) {
    const std::uint64_t mixed = (MaskHash{}(state) ^ MaskHash{}(state) >> 29) * 0xbf58476d1ce4e5b9u;
    for (std::size_t i = mixed >> 32;; ++i) {
      std::uint32_t& place = places_[i & (places_.size() - 1)];
      if (place == 0 || states_[place - 1] == state) return place;
    }
  }

  void grow(Control& control) {
    if (static_cast<double>(places_.size()) >= kMostSummands)
      throw Unsupported("it has over 2^30 states");
    control.require(3 * bytes());
    places_.assign(2 * places_.size(), 0);
    Pace pace(control);
    for (std::uint32_t i = 0; i < size(); ++i, pace.spend(32)) find(states_[i]) = i + 1;
  }

  std::vector<Mask> states_;
  std::vector<std::uint32_t> places_ = std::vector<std::uint32_t>(16);  // 0, or 1 + a number.
};

// Calls visit(number, next state) for each state and each flow on the arc that suits it.
template <typename Visit>
void for_each_flow(const States& states, const std::vector<Int>& arc, Control& control,
                   const Visit& visit) {
  const End tail(&arc[1]), head(&arc[5]);
  Pace pace(control);
  for (std::size_t i = 0; i < states.size(); ++i, pace.spend(8)) {
    const Int sending = tail.value(states[i]), receiving = head.value(states[i]);
    const Mask others = tail.cleared(head.cleared(states[i]));
    const Int most = std::min({arc[0], sending, head.largest - receiving});
    for (Int flow = std::max({Int{0}, sending - tail.largest, -receiving}); flow <= most; ++flow) {
      visit(i, others | static_cast<Mask>(sending - flow) << tail.shift |
                   static_cast<Mask>(receiving + flow) << head.shift);
      pace.spend(64);
    }
  }
}

}  // namespace

// A state reaches another by at most one flow, so each sum has fewer terms than there are states.
std::vector<Int> count_along_arcs(const Rows& arcs, const std::vector<double>& shares,
                                  Control& control) {
  control.expect(std::accumulate(shares.begin(), shares.end(), 0.0));
  States states;
  states.number(0, control);
  Naturals counts(1, 1, 0, control);
  *counts.at(0) = 1;
  for (std::size_t j = 0; j < arcs.size(); ++j) {
    States next;
    for_each_flow(states, arcs[j], control,
                  [&](std::size_t, Mask state) { next.number(state, control); });
    Naturals sums(next.size(), counts.digits(), counts.bytes() + states.bytes() + next.bytes(),
                  control);
    for_each_flow(states, arcs[j], control, [&](std::size_t i, Mask state) {
      add_words(sums.at(next.number(state, control)), counts.at(i), counts.digits());
    });
    sums.carry(control);
    states = std::move(next);
    counts = std::move(sums);
    control.advance(shares[j]);
  }
  return counts.total(control);
}

}  // namespace kpf
