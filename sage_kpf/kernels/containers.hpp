// Containers for searches that may grow to gigabytes, and must still stop at once.
#pragma once

#include <array>
#include <cstddef>
#include <exception>
#include <memory>
#include <thread>
#include <unordered_map>
#include <utility>

namespace kpf {

// Freeing millions of nodes takes seconds. If an exception is on its way to the user, a thread of
// its own does that, and then ends.
template <typename Container>
class Discardable : public Container {
 public:
  Discardable() = default;
  Discardable(const Discardable&) = default;
  Discardable(Discardable&&) = default;
  Discardable& operator=(const Discardable&) = default;
  Discardable& operator=(Discardable&&) = default;

  ~Discardable() {
    constexpr std::size_t kFreedAtOnce = 1 << 18;
    if (this->size() <= kFreedAtOnce || std::uncaught_exceptions() == 0) return;
    try {
      auto taken = std::make_unique<Container>(std::move(static_cast<Container&>(*this)));
      std::thread([held = std::move(taken)] {}).detach();
    } catch (const std::exception&) {
      // Without memory or a thread to spare, it is freed here.
    }
  }
};

// A hash map in parts that grow one at a time, so that no single growth takes long.
template <typename Key, typename Value, typename Hash = std::hash<Key>>
class PartedMap {
 public:
  std::size_t size() const { return size_; }

  const Value* find(const Key& key) const {
    const auto& part = parts_[part_of(key)];
    const auto entry = part.find(key);
    return entry == part.end() ? nullptr : &entry->second;
  }

  void insert(const Key& key, const Value& value) {
    size_ += parts_[part_of(key)].emplace(key, value).second;
  }

 private:
  static constexpr std::size_t kParts = 61;
  static std::size_t part_of(const Key& key) { return Hash{}(key) % kParts; }

  std::array<std::unordered_map<Key, Value, Hash>, kParts> parts_;
  std::size_t size_ = 0;
};

}  // namespace kpf
