// A hash table that numbers vectors of one length in the order in which they are first met.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "control.hpp"

namespace kpf {

// An entry of a small weight. The caller passes only weights that keep far from its limits.
using Label = std::int32_t;

constexpr std::size_t kAbsent = SIZE_MAX;

// A length that is known to the compiler is kLength, which is otherwise 0.
template <std::size_t kLength>
class KeyTable {
 public:
  explicit KeyTable(std::size_t length = kLength) : length_(length), factors_(length), slots_(16) {
    std::uint64_t state = 0;
    for (std::uint64_t& factor : factors_) factor = mixed(state += 0x9e3779b97f4a7c15u) | 1;
  }

  std::size_t size() const { return size_; }
  const Label* at(std::size_t number) const { return entries_.data() + number * length(); }

  // With room for the next growth.
  double bytes() const {
    return static_cast<double>(size_) * (3.0 * sizeof(Label) * static_cast<double>(length_) + 48);
  }

  std::size_t find(const Label* key) const {
    const Slot& slot = slots_[place(key, tag(key))];
    return slot.number == 0 ? kAbsent : slot.number - 1;
  }

  // The number of a vector, which is size() before the call if it is new.
  std::size_t insert(const Label* key) {
    const std::uint32_t own = tag(key);
    Slot& slot = slots_[place(key, own)];
    if (slot.number != 0) return slot.number - 1;
    if (size_ >> 30 != 0) throw Unsupported("it has over 2^30 weights");
    entries_.insert(entries_.end(), key, key + length_);
    slot = {own, static_cast<std::uint32_t>(++size_)};
    if (2 * size_ > slots_.size()) grow();
    return size_ - 1;
  }

 private:
  struct Slot {
    std::uint32_t tag;
    std::uint32_t number;  // Counted from 1; 0 marks a free slot.
  };

  std::size_t length() const { return kLength > 0 ? kLength : length_; }

  bool is_same(const Label* a, const Label* b) const {
    Label difference = 0;
    for (std::size_t i = 0; i < length(); ++i) difference |= a[i] ^ b[i];
    return difference == 0;
  }

  static std::uint64_t mixed(std::uint64_t x) {
    x = (x ^ x >> 31) * 0xbf58476d1ce4e5b9u;
    return x ^ x >> 29;
  }

  std::uint32_t tag(const Label* key) const {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < length(); ++i)
      sum += factors_[i] * static_cast<std::uint32_t>(key[i]);
    return static_cast<std::uint32_t>(mixed(sum) >> 32);
  }

  // Rising tags have rising homes, so growth goes through memory in order.
  std::size_t home(std::uint32_t own) const { return std::uint64_t{own} * slots_.size() >> 32; }

  std::size_t place(const Label* key, std::uint32_t own) const {
    for (std::size_t i = home(own);; i = (i + 1) & (slots_.size() - 1)) {
      const Slot slot = slots_[i];
      if (slot.number == 0) return i;
      if (slot.tag == own && is_same(key, at(slot.number - 1))) return i;
    }
  }

  void grow() {
    std::vector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    for (const Slot slot : old) {
      if (slot.number == 0) continue;
      std::size_t i = home(slot.tag);
      while (slots_[i].number != 0) i = (i + 1) & (slots_.size() - 1);
      slots_[i] = slot;
    }
  }

  std::size_t length_;
  std::size_t size_ = 0;
  std::vector<std::uint64_t> factors_;
  std::vector<Slot> slots_;
  std::vector<Label> entries_;
};

using VectorTable = KeyTable<0>;

}  // namespace kpf
