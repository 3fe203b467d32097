// Sets of up to 128 elements, as the bits of an integer.
#pragma once

#include <cstddef>
#include <cstdint>

namespace kpf {

// A set of columns, or of nodes.
__extension__ using Mask = unsigned __int128;

inline Mask bit(int column) { return Mask{1} << column; }
inline bool is_subset(Mask part, Mask whole) { return (part & ~whole) == 0; }

inline int cardinality(Mask mask) {
  return __builtin_popcountll(static_cast<std::uint64_t>(mask)) +
         __builtin_popcountll(static_cast<std::uint64_t>(mask >> 64));
}

inline int first_column(Mask mask) {
  const auto low = static_cast<std::uint64_t>(mask);
  return low != 0 ? __builtin_ctzll(low)
                  : 64 + __builtin_ctzll(static_cast<std::uint64_t>(mask >> 64));
}

struct MaskHash {
  std::size_t operator()(Mask mask) const {
    return static_cast<std::size_t>(mask) * 0x9e3779b97f4a7c15u +
           static_cast<std::size_t>(mask >> 64);
  }
};

}  // namespace kpf
