// The list of all chambers, found by crossing facets (BDV, Corollary 27).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "chambers/surveyor.hpp"

namespace kpf {

// Chamber c has the entries from starts[c] up to starts[c + 1] of each list.
struct ChamberLists {
  Rows normals;
  Rows rays;
  std::vector<std::int64_t> facet_starts{0};
  std::vector<std::int32_t> facets;     // Their sides, as numbered in pyramids.hpp.
  std::vector<std::int32_t> neighbors;  // Across each facet, or -1 on the boundary.
  std::vector<std::int64_t> ray_starts{0};
  std::vector<std::int32_t> ray_numbers;
};

// Numbers some records of a fixed length in the order in which they are added.
class Numbering {
 public:
  explicit Numbering(std::size_t length) : length_(length), table_(64, -1) {}

  std::size_t size() const { return records_.size() / length_; }
  const std::uint64_t* operator[](std::size_t number) const { return &records_[number * length_]; }
  double bytes() const { return 8.0 * static_cast<double>(records_.size() + table_.size() / 2); }

  std::int32_t find(const std::uint64_t* record) const { return table_[slot(table_, record)]; }

  // Adding needs room made beforehand, so that it cannot be interrupted.
  void make_room(std::size_t more, Control& control);
  std::int32_t find_or_add(const std::uint64_t* record);

 private:
  std::size_t slot(const std::vector<std::int32_t>& table, const std::uint64_t* record) const;

  std::size_t length_;
  Bits records_;
  std::vector<std::int32_t> table_;  // With open addressing; -1 is free.
};

// Chambers are numbered as a breadth-first walk meets them, from that of the regular point `start`,
// whatever the number of threads. `domain` is as for a Surveyor.
class ChamberWalk {
 public:
  ChamberWalk(Flats& flats, const BigVector& start, const Rows& domain, const BitLoops& loops,
              Control& control);

  // Goes on from the lists of another walk with the same arguments, instead of the beginning.
  void resume(ChamberLists saved, Control& control);

  // Describes some more chambers, and returns whether any are left.
  bool advance(Control& control);

  std::size_t described() const { return lists_.ray_starts.size() - 1; }

  // After an exception, whatever follows the last described chamber is to be ignored.
  const ChamberLists& lists() const { return lists_; }

 private:
  struct Report;
  void survey(std::size_t first, std::size_t end, Surveyor& surveyor, Report& report) const;
  void merge(const Report& report);

  Pyramids pyramids_;
  Rows domain_;
  std::vector<Surveyor> surveyors_;
  Numbering keys_;
  Numbering rays_;
  std::vector<std::int32_t> parents_;
  ChamberLists lists_;
};

}  // namespace kpf
