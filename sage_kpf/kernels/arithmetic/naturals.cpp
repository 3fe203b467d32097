#include "arithmetic/naturals.hpp"

#include <algorithm>
#include <mutex>
#include <new>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace kpf {
namespace {

constexpr Digit kDigitMask = (Digit{1} << kDigitBits) - 1;

// With large pages, a large array takes far fewer faults to fill.
void ask_for_large_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t kPage = 1 << 21;
  if (bytes > 16 * kPage && std::align(kPage, kPage, start, bytes))
    madvise(start, bytes - bytes % kPage, MADV_HUGEPAGE);
#endif
}

}  // namespace

// The system clears the pages of calloc as they are used, so no interrupt has to wait for that.
Naturals::Naturals(std::size_t size, std::size_t digits, double other_bytes, Control& control)
    : size_(size), digits_(digits), other_bytes_(other_bytes) {
  control.require(other_bytes + bytes());
  words_.reset(static_cast<Digit*>(std::calloc(size * digits + 1, sizeof(Digit))));
  if (!words_) throw std::bad_alloc();
  ask_for_large_pages(words_.get(), sizeof(Digit) * size * digits);
}

std::size_t Naturals::carry(Control& control) {
  std::vector<Digit> used(digits_);  // The union of the bits in each place.
  std::mutex mutex;
  in_pieces(size_, 2 * static_cast<double>(size_ * digits_), control, [&](auto first, auto end) {
    const std::size_t top = digits_ - 1;
    std::vector<Digit> seen(digits_);
    for (std::size_t i = first; i < end; ++i) {
      Digit* number = at(i);
      Digit rest = 0;
      for (std::size_t k = 0; k < top; ++k) {
        rest += number[k];
        seen[k] |= number[k] = rest & kDigitMask;
        rest >>= kDigitBits;
      }
      seen[top] |= number[top] += rest;
    }
    const std::lock_guard<std::mutex> lock(mutex);
    for (std::size_t k = 0; k <= top; ++k) used[k] |= seen[k];
  });
  if (used.back() > kDigitMask) {
    Naturals wider(size_, digits_ + 1, other_bytes_ + bytes(), control);
    in_pieces(size_, static_cast<double>(size_ * digits_), control, [&](auto first, auto end) {
      for (std::size_t i = first; i < end; ++i) {
        Digit* top = std::copy_n(at(i), digits_, wider.at(i)) - 1;
        top[1] = top[0] >> kDigitBits;
        top[0] &= kDigitMask;
      }
    });
    words_ = std::move(wider.words_);
    ++digits_;
  }
  while (!used.empty() && used.back() == 0) used.pop_back();
  return used.empty() ? 0 : kDigitBits * (used.size() - 1) + 64 - __builtin_clzll(used.back());
}

std::vector<Int> Naturals::total(Control& control) const {
  std::vector<Wide> sum(digits_);
  Pace pace(control);
  for (std::size_t i = 0; i < size_; ++i, pace.spend(digits_)) {
    for (std::size_t k = 0; k < digits_; ++k) sum[k] += at(i)[k];
  }
  return carried(sum);
}

std::vector<Int> carried(const std::vector<Wide>& digits) {
  std::vector<Int> result;
  Wide rest = 0;
  for (std::size_t k = 0; k < digits.size() || rest > 0; ++k, rest >>= kDigitBits) {
    if (k < digits.size()) rest += digits[k];
    result.push_back(static_cast<Int>(rest & kDigitMask));
  }
  return result;
}

void in_pieces(std::size_t size, double words, Control& control,
               const std::function<void(std::size_t, std::size_t)>& work) {
  constexpr double kWordsPerPiece = 1 << 18;
  const std::size_t pieces = std::min(size, static_cast<std::size_t>(words / kWordsPerPiece) + 1);
  const std::size_t workers = control.workers(static_cast<double>(pieces), 1e-9 * words, 0, 0);
  control.run(pieces, workers, [&](std::size_t piece, std::size_t) {
    work(piece * size / pieces, (piece + 1) * size / pieces);
  });
}

}  // namespace kpf
