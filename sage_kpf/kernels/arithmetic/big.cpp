#include "arithmetic/big.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace kpf {
namespace {

using Limb = std::uint64_t;
using Magnitude = std::vector<Limb>;
__extension__ using TwoLimbs = unsigned __int128;

int compare_magnitudes(const Magnitude& a, const Magnitude& b) {
  if (a.size() != b.size()) return a.size() < b.size() ? -1 : 1;
  for (std::size_t i = a.size(); i-- > 0;) {
    if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
  }
  return 0;
}

// target += factor * source, over the length of the source. Returns what is carried out of it.
Limb add_multiple_of(Limb* target, const Magnitude& source, Limb factor) {
  TwoLimbs carry = 0;
  for (std::size_t i = 0; i < source.size(); ++i, carry >>= 64) {
    carry += TwoLimbs{source[i]} * factor + target[i];
    target[i] = static_cast<Limb>(carry);
  }
  return static_cast<Limb>(carry);
}

// The same for target -= factor * source, and what is borrowed.
Limb subtract_multiple_of(Limb* target, const Magnitude& source, Limb factor) {
  TwoLimbs borrow = 0;
  for (std::size_t i = 0; i < source.size(); ++i) {
    borrow += TwoLimbs{source[i]} * factor;
    const auto low = static_cast<Limb>(borrow);
    borrow = (borrow >> 64) + (target[i] < low);
    target[i] -= low;
  }
  return static_cast<Limb>(borrow);
}

// It has one more limb, which may be zero.
Magnitude shifted_up(const Magnitude& a, int bits) {
  Magnitude result(a.size() + 1);
  result.back() = add_multiple_of(result.data(), a, Limb{1} << bits);
  return result;
}

void negate(Limb* words, std::size_t count) {
  bool carry = true;
  for (std::size_t i = 0; i < count; ++i) {
    words[i] = ~words[i] + carry;
    carry &= words[i] == 0;
  }
}

// Appends the lowest so many bytes of a value in two's complement.
void append_bytes(const Big& value, std::size_t count, std::string& bytes) {
  Magnitude words(count / 8 + 1);
  value.store(words.data(), words.size());
  for (std::size_t i = 0; i < count; ++i) bytes += static_cast<char>(words[i / 8] >> 8 * (i % 8));
}

}  // namespace

Big::Big(int sign, Limbs limbs) : word_(sign) {
  while (!limbs.empty() && limbs.back() == 0) limbs.pop_back();
  if (limbs.empty()) {
    word_ = 0;
  } else if (limbs.size() == 1 && limbs[0] >> 63 == 0) {
    word_ *= static_cast<Int>(limbs[0]);
  } else {
    limbs_ = std::move(limbs);
  }
}

void Big::widen(Wide value) {
  const TwoLimbs size = value < 0 ? -static_cast<TwoLimbs>(value) : value;
  *this = Big(kpf::sign(value), {static_cast<Limb>(size), static_cast<Limb>(size >> 64)});
}

const Big::Limbs& Big::magnitude(Limbs& spare) const {
  if (!is_word()) return limbs_;
  spare.assign(word_ != 0, std::abs(word_));
  return spare;
}

Big Big::entry(const BigVector& vector, int index) {
  const int levels = vector.levels();
  if (vector.is_short()) return vector.leading(index);
  // Only the first level has a sign.
  Limbs lower(levels / 2 + 1), unit(lower);
  for (int place = 0; place < levels - 1; ++place)
    lower[place / 2] |= static_cast<Limb>(vector.digit(levels - 1 - place, index))
                        << 32 * (place % 2);
  unit[(levels - 1) / 2] = Limb{1} << 32 * ((levels - 1) % 2);
  return Big(1, std::move(unit)) * vector.digit(0, index) + Big(1, std::move(lower));
}

Big Big::rounded(long double value) {
  if (std::abs(value) < 0x1p62L) return std::llround(value);
  int exponent = 0;
  const Big leading = std::llround(std::ldexp(std::frexp(value, &exponent), 62));
  Limbs power((exponent - 62) / 64 + 1);
  power.back() = Limb{1} << (exponent - 62) % 64;
  return leading * Big(1, std::move(power));
}

std::size_t Big::bits() const {
  if (word_ == 0) return 0;
  if (is_word()) return 64 - __builtin_clzll(std::abs(word_));
  return 64 * limbs_.size() - __builtin_clzll(limbs_.back());
}

long double Big::real() const {
  long double size = is_word() ? 1 : 0;
  for (std::size_t i = limbs_.size(); i-- > 0;) size = size * 0x1p64L + limbs_[i];
  return size * word_;
}

Int Big::piece(std::size_t first, int count) const {
  const auto limb = [&](std::size_t i) -> TwoLimbs {
    if (is_word()) return i == 0 ? std::abs(word_) : 0;
    return i < limbs_.size() ? limbs_[i] : 0;
  };
  const TwoLimbs window = (limb(first / 64) | limb(first / 64 + 1) << 64) >> first % 64;
  return sign() * static_cast<Int>(window & ((Limb{1} << count) - 1));
}

void Big::store(Limb* words, std::size_t count) const {
  std::fill_n(words, count, 0);
  std::copy_n(limbs_.begin(), std::min(count, limbs_.size()), words);
  if (is_word()) words[0] = std::abs(word_);
  if (word_ < 0) negate(words, count);
}

Big Big::load(const Limb* words, std::size_t count) {
  Limbs limbs(words, words + count);
  const bool is_negative = limbs.back() >> 63 != 0;
  if (is_negative) negate(limbs.data(), count);
  return Big(is_negative ? -1 : 1, std::move(limbs));
}

std::string Big::bytes() const {
  std::string result;
  append_bytes(*this, 8 * (bits() / 64 + 1), result);
  return result;
}

void Big::write(std::string& text) const {
  if (word_ < 0) text += '-';
  for (std::size_t digit = std::max<std::size_t>((bits() + 3) / 4, 1); digit-- > 0;)
    text += "0123456789abcdef"[std::abs(piece(4 * digit, 4))];
  text += ' ';
}

Big Big::sum(const Big& a, const Big& b, int flip) {
  Limbs spare_a, spare_b;
  const Limbs *larger = &a.magnitude(spare_a), *smaller = &b.magnitude(spare_b);
  int sign = a.sign(), other_sign = flip * b.sign();
  if (compare_magnitudes(*larger, *smaller) < 0)
    std::swap(larger, smaller), std::swap(sign, other_sign);
  Limbs result(larger->size() + 1);
  std::copy(larger->begin(), larger->end(), result.begin());
  std::size_t i = smaller->size();
  if (sign == other_sign) {
    for (bool carry = add_multiple_of(result.data(), *smaller, 1); carry;)
      carry = ++result[i++] == 0;
  } else {
    for (bool borrow = subtract_multiple_of(result.data(), *smaller, 1); borrow;)
      borrow = result[i++]-- == 0;
  }
  return Big(sign, std::move(result));
}

// Knuth's Algorithm D. With the divisor's top bit set, a digit is overestimated by at most 2.
Big Big::division(const Big& a, const Big& b, bool remainder) {
  Limbs spare_a, spare_b;
  const Limbs &top = a.magnitude(spare_a), &bottom = b.magnitude(spare_b);
  if (bottom.empty()) throw std::logic_error("division by zero");
  if (compare_magnitudes(top, bottom) < 0) return remainder ? a : Big();
  const int shift = __builtin_clzll(bottom.back());
  const std::size_t length = bottom.size();
  Limbs rest = shifted_up(top, shift), divisor = shifted_up(bottom, shift);
  divisor.pop_back();
  Limbs quotient(rest.size() - length);
  for (std::size_t j = quotient.size(); j-- > 0;) {
    Limb& head = rest[j + length];
    const TwoLimbs leading = TwoLimbs{head} << 64 | rest[j + length - 1];
    quotient[j] = head >= divisor.back() ? ~Limb{0} : static_cast<Limb>(leading / divisor.back());
    for (head -= subtract_multiple_of(&rest[j], divisor, quotient[j]); head != 0; --quotient[j])
      head += add_multiple_of(&rest[j], divisor, 1);
  }
  if (!remainder) return Big(a.sign() * b.sign(), std::move(quotient));
  for (std::size_t i = 0; i < length; ++i)
    rest[i] = static_cast<Limb>((TwoLimbs{rest[i + 1]} << 64 | rest[i]) >> shift);
  return Big(a.sign(), std::move(rest));
}

Big operator-(const Big& a) {
  Big result = a;
  result.word_ = -a.word_;
  return result;
}

Big operator+(const Big& a, const Big& b) {
  return a.is_word() && b.is_word() ? Big(Wide{a.word_} + b.word_) : Big::sum(a, b, 1);
}

Big operator-(const Big& a, const Big& b) {
  return a.is_word() && b.is_word() ? Big(Wide{a.word_} - b.word_) : Big::sum(a, b, -1);
}

Big operator*(const Big& a, const Big& b) {
  if (a.is_word() && b.is_word()) return Wide{a.word_} * b.word_;
  Magnitude spare_a, spare_b;
  const Magnitude &x = a.magnitude(spare_a), &y = b.magnitude(spare_b);
  Magnitude product(x.size() + y.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    product[i + y.size()] = add_multiple_of(&product[i], y, x[i]);
  return Big(a.sign() * b.sign(), std::move(product));
}

Big operator/(const Big& a, const Big& b) {
  return a.is_word() && b.is_word() ? Big(a.word_ / b.word_) : Big::division(a, b, false);
}

Big operator%(const Big& a, const Big& b) {
  return a.is_word() && b.is_word() ? Big(a.word_ % b.word_) : Big::division(a, b, true);
}

int compare(const Big& a, const Big& b) {
  if ((a.is_word() && b.is_word()) || a.sign() != b.sign()) return sign(Wide{a.word_} - b.word_);
  return a.sign() * compare_magnitudes(a.limbs_, b.limbs_);
}

Big residue(const Big& value, const Big& modulus) {
  const Big rest = value % modulus;
  return rest.sign() < 0 ? rest + modulus : rest;
}

std::vector<Big> big_entries(const BigVector& vector) {
  std::vector<Big> entries;
  for (int i = 0; i < vector.length(); ++i) entries.push_back(Big::entry(vector, i));
  return entries;
}

BigVector big_vector(const std::vector<Big>& entries) {
  std::size_t limbs = 1;
  for (const Big& entry : entries) limbs = std::max(limbs, entry.bits() / 32 + 1);
  std::string bytes;
  for (const Big& entry : entries) append_bytes(entry, 4 * limbs, bytes);
  return BigVector(reinterpret_cast<const unsigned char*>(bytes.data()),
                   static_cast<int>(entries.size()), static_cast<int>(limbs));
}

BigRows big_rows(const std::vector<BigVector>& vectors) {
  BigRows rows;
  for (const BigVector& vector : vectors) rows.push_back(big_entries(vector));
  return rows;
}

}  // namespace kpf
