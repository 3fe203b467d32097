// Coefficients of a few boxes, with no set-up, for loops over very many of them.
//
// Each takes partitions without zeros, of sizes that suit each other. It returns kTooLarge unless
// it is done in about a millisecond, or ten for characters that it has not seen before.
#pragma once

#include <cstdint>
#include <vector>

namespace kpf {

using Parts = std::vector<int>;
constexpr std::int64_t kTooLarge = -1;

std::int64_t small_littlewood_richardson(const Parts& outer, const Parts& inner,
                                         const Parts& content);

std::int64_t small_kostka(const Parts& shape, const Parts& content);

// It keeps up to so many bytes of characters between calls, so only one thread may call at a time.
std::int64_t small_kronecker(const Parts& a, const Parts& b, const Parts& c, double most_bytes);

}  // namespace kpf
