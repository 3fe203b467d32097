// Residues modulo eight primes at once, held in doubles.
//
// Every prime p lies between 2^32 and 2^47. A residue is *reduced* if it is an integer of absolute
// value at most 0.6 p. A combination of reduced residues whose integer coefficients add up to at
// most kMaxWeight in absolute value stays below 2^53, so doubles hold it exactly.
#pragma once

#include <array>
#include <cfloat>
#include <cstddef>
#include <memory>
#include <vector>

#include "arithmetic/integers.hpp"

#if defined(__FAST_MATH__) || (FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16)
#error "The lane arithmetic needs plain IEEE 754 doubles: build without -ffast-math or x87."
#endif

namespace kpf {

constexpr int kLanes = 8;
constexpr int kMaxWeight = 100;

struct alignas(64) Word {
  double lane[kLanes];
};

// Scratch space that grows on demand. It is never cleared: clearing gigabytes at once would delay
// an interrupt.
class Buffer {
 public:
  Word* reserve(std::size_t size) {
    if (size > size_) {
      release();
      words_.reset(new Word[size]);
      size_ = size;
    }
    return words_.get();
  }
  void release() {
    words_.reset();
    size_ = 0;
  }
  Word* data() const { return words_.get(); }

 private:
  std::unique_ptr<Word[]> words_;
  std::size_t size_ = 0;
};

class Field {
 public:
  // `roots` are roots of unity of one common order, modulo `primes`.
  Field(const Int* primes, const Int* roots, int largest_inverse);

  Word prime;
  Word reciprocal;  // 1 / prime, rounded
  Word root;

  // 1 / n, for 0 < n <= largest_inverse.
  const Word& small_inverse(int n) const { return inverses_[n]; }

  Word inverse(const Word& value) const;
  Word power(const Word& value, int exponent) const;
  Word entry(const BigVector& vector, int index) const;

  // Appends the residues of `value`, each in [0, prime).
  void append(const Word& value, std::vector<Int>& residues) const;

 private:
  double reduced(Int value, int lane) const;

  std::array<Int, kLanes> primes_;
  std::vector<Word> inverses_;
};

// One field for each eight primes.
std::vector<Field> make_fields(const std::vector<Int>& primes, const std::vector<Int>& roots,
                               int largest_inverse, Control& control);

// The residues of some vectors, by field, then vector, then coordinate.
std::vector<Word> field_entries(const std::vector<Field>& fields,
                                const std::vector<BigVector>& vectors, Control& control);

inline double field_bytes(int largest_inverse) {
  return sizeof(Field) + sizeof(Word) * (largest_inverse + 1.0);
}

}  // namespace kpf
