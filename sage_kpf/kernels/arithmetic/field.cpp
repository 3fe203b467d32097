#include "arithmetic/field.hpp"

namespace kpf {

Field::Field(const Int* primes, const Int* roots, int largest_inverse)
    : inverses_(largest_inverse + 1) {
  for (int lane = 0; lane < kLanes; ++lane) {
    const Int p = primes_[lane] = primes[lane];
    if (p >> 32 == 0 || p >> 47 != 0) throw std::logic_error("a prime does not fit a lane");
    prime.lane[lane] = static_cast<double>(p);
    reciprocal.lane[lane] = 1 / prime.lane[lane];
    root.lane[lane] = reduced(roots[lane], lane);
    for (int n = 1; n <= largest_inverse; ++n) {
      // From p = (p / n) * n + p % n.
      const Int smaller = static_cast<Int>(inverses_[p % n].lane[lane]);
      inverses_[n].lane[lane] = n == 1 ? 1 : reduced(residue(Wide{-(p / n)} * smaller, p), lane);
    }
  }
}

double Field::reduced(Int value, int lane) const {
  return static_cast<double>(2 * value > primes_[lane] ? value - primes_[lane] : value);
}

Word Field::inverse(const Word& value) const {
  Word result;
  for (int lane = 0; lane < kLanes; ++lane) {
    const Int unit = static_cast<Int>(value.lane[lane]);
    result.lane[lane] = reduced(inverse_mod(unit, primes_[lane]), lane);
  }
  return result;
}

Word Field::power(const Word& value, int exponent) const {
  Word result;
  for (int lane = 0; lane < kLanes; ++lane) {
    Int product = 1, base = static_cast<Int>(value.lane[lane]);
    for (int rest = exponent; rest > 0;
         rest /= 2, base = residue(Wide{base} * base, primes_[lane])) {
      if (rest % 2 == 1) product = residue(Wide{product} * base, primes_[lane]);
    }
    result.lane[lane] = reduced(product, lane);
  }
  return result;
}

Word Field::entry(const BigVector& vector, int index) const {
  Word result;
  for (int lane = 0; lane < kLanes; ++lane) {
    result.lane[lane] = reduced(vector.entry_mod(index, primes_[lane]), lane);
  }
  return result;
}

void Field::append(const Word& value, std::vector<Int>& residues) const {
  for (int lane = 0; lane < kLanes; ++lane) {
    residues.push_back(residue(static_cast<Int>(value.lane[lane]), primes_[lane]));
  }
}

std::vector<Field> make_fields(const std::vector<Int>& primes, const std::vector<Int>& roots,
                               int largest_inverse, Control& control) {
  if (primes.size() % kLanes != 0 || roots.size() != primes.size()) {
    throw std::logic_error("the primes do not fill the lanes");
  }
  std::vector<Field> fields;
  for (std::size_t first = 0; first < primes.size(); first += kLanes) {
    control.check();
    fields.emplace_back(&primes[first], &roots[first], largest_inverse);
  }
  return fields;
}

std::vector<Word> field_entries(const std::vector<Field>& fields,
                                const std::vector<BigVector>& vectors, Control& control) {
  std::vector<Word> entries;
  for (const Field& field : fields) {
    for (const BigVector& vector : vectors) {
      control.check();
      for (int i = 0; i < vector.length(); ++i) entries.push_back(field.entry(vector, i));
    }
  }
  return entries;
}

}  // namespace kpf
