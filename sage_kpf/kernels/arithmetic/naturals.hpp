// Arrays of natural numbers of any size, for kernels that only add.
//
// A digit has 32 bits and lies in a word of 64. So any sum of at most 2^31 of the numbers can be
// taken word by word, without carries. carry() then makes room for the next such sum, and adds a
// digit when one is needed. Nothing is reduced or bounded in advance, and nothing can overflow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <vector>

#include "arithmetic/integers.hpp"

namespace kpf {

using Digit = std::uint64_t;
constexpr int kDigitBits = 32;
constexpr double kMostSummands = 0x1p31;

inline void add_words(Digit* __restrict sum, const Digit* __restrict terms, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) sum[i] += terms[i];
}

class Naturals {
 public:
  // So many zeros, if they fit in the memory that is left beside `other_bytes`.
  Naturals(std::size_t size, std::size_t digits, double other_bytes, Control& control);

  std::size_t size() const { return size_; }
  std::size_t digits() const { return digits_; }
  double bytes() const { return sizeof(Digit) * static_cast<double>(size_ * digits_); }

  // The digits of a number, from the lowest. Those of the next number follow.
  Digit* at(std::size_t i) { return words_.get() + i * digits_; }
  const Digit* at(std::size_t i) const { return words_.get() + i * digits_; }

  // Brings every digit below 2^32, and returns the bits of the largest number.
  std::size_t carry(Control& control);

  // The digits of the sum of all the numbers, which are carried.
  std::vector<Int> total(Control& control) const;

 private:
  struct Free {
    void operator()(Digit* words) const { std::free(words); }
  };

  std::size_t size_, digits_;
  double other_bytes_;
  std::unique_ptr<Digit[], Free> words_;
};

inline std::size_t digits_for(std::size_t bits) {
  return bits == 0 ? 1 : (bits - 1) / kDigitBits + 1;
}

// The digits of a number that is given by larger ones.
std::vector<Int> carried(const std::vector<Wide>& digits);

// Calls work(first, end) on pieces of a range, on as many threads as suit so many `words` in all.
void in_pieces(std::size_t size, double words, Control& control,
               const std::function<void(std::size_t, std::size_t)>& work);

}  // namespace kpf
