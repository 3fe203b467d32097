// One step of a sweep, from a layer of states to the next.
//
// A step moves each state to a span of positions on a line, and all lines have one direction. The
// moves are first sorted into buckets by their line, so that each bucket fits the cache and belongs
// to one thread. A span of weight 1 costs two additions however long it is, by running sums.
//
// A step has:
//   direction                   the key from one position to the next;
//   binomials, weight_bits      its weights, as in Layer, and the bits of the largest;
//   spread(key, emit)           calls emit(line, span), where `line` is the key at position 0;
//   clip(line, least, most)     narrows the positions that are worth keeping.
#pragma once

#include <atomic>
#include <cmath>
#include <cstring>

#include "sweeps/states.hpp"

namespace kpf {

// Rough seconds on one core. They do not depend on the threads, so neither does any choice of
// route.
constexpr double kSecondsPerState = 1.6e-8, kSecondsPerLimb = 3e-9;

template <std::size_t kWords, typename Step>
class Transition {
 public:
  // `kept_bytes` are in use already. The step throws OutOfSteps if it would take more `seconds`.
  Transition(const Layer& before, const Step& step, bool keeps_links, double kept_bytes,
             double seconds, Control& control)
      : before_(before),
        step_(step),
        keeps_links_(keeps_links),
        control_(control),
        seconds_each_(kSecondsPerState +
                      kSecondsPerLimb * static_cast<double>(kWords + before.limbs)),
        most_work_(seconds / seconds_each_),
        bytes_(static_cast<std::size_t>(kept_bytes)),
        workers_(control.workers(static_cast<double>(before.parts.size()),
                                 seconds_each_ * static_cast<double>(before.size), 0, 0)) {
    while (before.size >> bucket_bits_ > kBucket && bucket_bits_ < kMostBucketBits) ++bucket_bits_;
  }

  // Also gives the union of the bits of all keys.
  Layer next(Key<kWords>& present) {
    const std::size_t buckets = std::size_t{1} << bucket_bits_;
    moves_.resize(workers_ * buckets);
    control_.run(workers_, workers_, [&](std::size_t share, std::size_t) { scatter(share); });

    // Each move adds at most one term to a count.
    after_.binomials = step_.binomials, after_.words = kWords;
    after_.limbs = (before_.bits + step_.weight_bits + bit_length(work_) + 63) / 64;
    after_.stride = kWords + after_.limbs + (keeps_links_ ? 2 : 0);
    after_.parts.resize(buckets);
    std::vector<Bucket> scratch(workers_);
    control_.run(buckets, workers_,
                 [&](std::size_t bucket, std::size_t worker) { gather(bucket, scratch[worker]); });

    present = {};
    for (const Bucket& own : scratch) {
      for (std::size_t i = 0; i < kWords; ++i) present[i] |= own.present[i];
      after_.bits = std::max(after_.bits, own.bits);
    }
    for (const Layer::Part& part : after_.parts) {
      after_.size += part.states.size() / after_.stride;
      after_.bytes +=
          static_cast<double>(sizeof(Limb) * part.states.size() + sizeof(Link) * part.links.size());
    }
    return std::move(after_);
  }

  double seconds() const { return seconds_each_ * static_cast<double>(work_); }

 private:
  static constexpr std::size_t kBucket = 3000, kAhead = 8;
  static constexpr int kMostBucketBits = 11;

  struct Move {
    Key<kWords> line;
    Link link;
  };
  struct Line {
    Key<kWords> key;
    int least, most;
    std::uint32_t links;
    std::size_t first;  // Its place among the sums.
  };
  struct alignas(kApart) Bucket {
    std::vector<std::uint32_t> slots, line_of;  // A slot is 0, or 1 plus the number of a line.
    std::vector<Line> lines;
    std::vector<Limb> sums;
    Key<kWords> present{};
    int bits = 0;
  };

  void charge(std::size_t work, std::size_t bytes) {
    if (static_cast<double>(work_ += work) > most_work_) throw OutOfSteps{};
    control_.require(static_cast<double>(bytes_ += bytes));
    control_.check();
  }

  // Each share is a run of parts, so the order in a bucket does not depend on the threads.
  void scatter(std::size_t share) {
    std::vector<Move>* const own = &moves_[share << bucket_bits_];
    const std::size_t expected = before_.size / workers_ >> bucket_bits_,
                      parts = before_.parts.size();
    control_.require(static_cast<double>(bytes_ + kMoveBytes * before_.size));
    for (std::size_t i = 0; i >> bucket_bits_ == 0; ++i)
      own[i].reserve(expected + expected / 6 + 8);
    std::size_t count = 0;
    const auto emit = [&](const Key<kWords>& line, Link link) {
      own[hash_of(line) >> 1 >> (63 - bucket_bits_)].push_back({line, link});
      if (++count == kBucket) charge(count, count * kMoveBytes), count = 0;
    };
    for (std::size_t i = parts * share / workers_; i < parts * (share + 1) / workers_; ++i) {
      const std::vector<Limb>& states = before_.parts[i].states;
      control_.check();
      for (std::size_t place = 0; place < states.size(); place += before_.stride) {
        Key<kWords> key;
        std::memcpy(key.data(), &states[place], sizeof key);
        step_.spread(
            key, [&](const Key<kWords>& line, Span span) { emit(line, {&states[place], span}); });
      }
    }
    charge(count, count * kMoveBytes);
  }

  // Calls visit(move, number) for all moves of a bucket.
  template <typename Visit>
  void each_move(std::size_t bucket, bool reads_counts, const Visit& visit) {
    std::size_t number = 0;
    for (std::size_t share = 0; share < workers_; ++share) {
      const std::vector<Move>& moves = moves_[share << bucket_bits_ | bucket];
      for (std::size_t i = 0; i < moves.size(); ++i) {
        if (reads_counts && i + kAhead < moves.size()) {
          const Limb* const count = moves[i + kAhead].link.state + kWords;
          for (std::size_t j = 0; j < before_.limbs + 7; j += 8)
            __builtin_prefetch(count + std::min(j, before_.limbs - 1));
        }
        if (i % 8192 == 8191) control_.check();
        visit(moves[i], number++);
      }
    }
  }

  void find_lines(std::size_t bucket, std::size_t moves, Bucket& own) {
    if (moves >> 30 != 0) throw Unsupported("it has too many states");
    const int bits = bit_length(moves) + 1;
    own.slots.assign(std::size_t{1} << bits, 0);
    own.line_of.resize(moves);
    own.lines.clear();
    each_move(bucket, false, [&](const Move& move, std::size_t number) {
      std::size_t place = hash_of(move.line) << bucket_bits_ >> (64 - bits);
      while (own.slots[place] != 0 && !is_same(own.lines[own.slots[place] - 1].key, move.line))
        place = (place + 1) & (own.slots.size() - 1);
      if (own.slots[place] == 0) {
        own.lines.push_back({move.line, UINT16_MAX, 0, 0, 0});
        own.slots[place] = static_cast<std::uint32_t>(own.lines.size());
      }
      Line& line = own.lines[own.line_of[number] = own.slots[place] - 1];
      line.least = std::min<int>(line.least, move.link.span.from);
      line.most = std::max<int>(line.most, move.link.span.to);
      ++line.links;
    });
  }

  // Without weights, the sums first hold their differences along each line.
  void add_move(const Link& link, const Line& line, Limb* sums) const {
    const std::size_t limbs = after_.limbs;
    const Digits count{link.state + kWords, static_cast<std::size_t>(before_.bits + 63) / 64};
    const int from = std::max<int>(link.span.from, line.least),
              to = std::min<int>(link.span.to, line.most);
    if (from > to) return;
    Limb* sum = sums + (line.first + (from - line.least)) * limbs;
    if (step_.binomials != nullptr) {
      const std::size_t size = (step_.weight_bits + 63) / 64;
      for (int q = from; q <= to; ++q, sum += limbs)
        add_product(sum, limbs, count,
                    {step_.binomials->at(link.span.to, link.span.to - q).limbs, size});
      return;
    }
    add_multiple(sum, limbs, count, 1);
    if (to == line.most) return;
    sum += (to + 1 - from) * limbs;
    Limb borrow = 0;
    for (std::size_t i = 0; i < limbs; ++i) {
      const TwoLimbs difference = TwoLimbs{sum[i]} - (i < count.size ? count.limbs[i] : 0) - borrow;
      sum[i] = static_cast<Limb>(difference), borrow = static_cast<Limb>(difference >> 127);
    }
  }

  // Sorts the links by their lines, and returns where those of each line end.
  std::vector<std::size_t> keep_links(std::size_t bucket, const Bucket& own) {
    std::vector<std::size_t> ends;
    std::size_t total = 0;
    for (const Line& line : own.lines) ends.push_back(total), total += line.links;
    std::vector<Link>& links = after_.parts[bucket].links;
    charge(0, total * sizeof(Link));
    links.resize(total);
    each_move(bucket, false, [&](const Move& move, std::size_t number) {
      links[ends[own.line_of[number]]++] = move.link;
    });
    return ends;
  }

  void write_states(std::size_t bucket, std::size_t positions, Bucket& own) {
    const std::vector<std::size_t> ends =
        keeps_links_ ? keep_links(bucket, own) : std::vector<std::size_t>();
    const std::size_t limbs = after_.limbs;
    Layer::Part& part = after_.parts[bucket];
    part.states.resize(positions * after_.stride);
    Limb* state = part.states.data();
    std::vector<Limb> any(limbs);  // The bits of all counts.
    for (std::size_t number = 0; number < own.lines.size(); ++number) {
      if (number % 512 == 511) control_.check();
      const Line& line = own.lines[number];
      Limb* sum = own.sums.data() + line.first * limbs;
      for (int position = line.least; position <= line.most; ++position, sum += limbs) {
        if (step_.binomials == nullptr && position > line.least) add_to(sum, sum - limbs, limbs);
        Limb bits = 0;
        for (std::size_t i = 0; i < limbs; ++i)
          any[i] |= sum[i], bits |= state[kWords + i] = sum[i];
        if (bits == 0) continue;
        const Key<kWords> key = moved(line.key, position, step_.direction);
        for (std::size_t i = 0; i < kWords; ++i) own.present[i] |= state[i] = key[i];
        if (keeps_links_) {
          state[kWords + limbs] =
              reinterpret_cast<std::uintptr_t>(&part.links[ends[number] - line.links]);
          state[kWords + limbs + 1] = Limb{line.links} << 16 | static_cast<Limb>(position);
        }
        state += after_.stride;
      }
    }
    part.states.resize(state - part.states.data());
    if (4 * part.states.size() < 3 * part.states.capacity()) part.states.shrink_to_fit();
    own.bits = std::max(own.bits, bit_length(any.data(), limbs));
  }

  void gather(std::size_t bucket, Bucket& own) {
    std::size_t moves = 0, positions = 0;
    for (std::size_t share = 0; share < workers_; ++share)
      moves += moves_[share << bucket_bits_ | bucket].size();
    find_lines(bucket, moves, own);
    for (Line& line : own.lines) {
      step_.clip(line.key, line.least, line.most);
      line.first = positions;
      positions += std::max(line.most + 1 - line.least, 0);
    }
    const std::size_t sums = positions * after_.limbs;
    charge(positions,
           sizeof(Limb) * (positions * after_.stride + sums - std::min(sums, own.sums.capacity())));
    own.sums.assign(sums, 0);
    each_move(bucket, true, [&](const Move& move, std::size_t number) {
      add_move(move.link, own.lines[own.line_of[number]], own.sums.data());
    });
    write_states(bucket, positions, own);
    for (std::size_t share = 0; share < workers_; ++share)
      std::vector<Move>().swap(moves_[share << bucket_bits_ | bucket]);
    bytes_ -= moves * sizeof(Move);
  }

  static constexpr std::size_t kMoveBytes = sizeof(Move) * 5 / 4;  // With the room to spare.

  const Layer& before_;
  const Step& step_;
  const bool keeps_links_;
  Control& control_;
  const double seconds_each_, most_work_;
  std::atomic<std::size_t> bytes_, work_{0};
  const std::size_t workers_;
  int bucket_bits_ = 0;
  std::vector<std::vector<Move>> moves_;  // By share, and then by bucket.
  Layer after_;
};

}  // namespace kpf
