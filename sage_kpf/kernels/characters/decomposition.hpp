// Sums of vectors with multiplicities, such as the highest weights of a module.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "arithmetic/wrapped.hpp"
#include "characters/vector_table.hpp"

namespace kpf {

// A vector for each number, and a multiplicity beside it.
template <typename Table>
struct Tally {
  Table keys;
  Wrapped values;
  std::array<char, kApart> gap{};  // From the next worker's.

  // That of a new key is 0.
  Limb* at(const Label* key) {
    const std::size_t number = keys.insert(key);
    if (number + 1 == keys.size()) values.resize(keys.size());
    return values.at(number);
  }

  void add(const Label* key, bool negated, const Limb* multiplicity) {
    negated ? subtract_from(at(key), multiplicity, values.limbs())
            : add_to(at(key), multiplicity, values.limbs());
  }

  // With room for the next growth.
  double bytes() const {
    return keys.bytes() + 3.0 * sizeof(Limb) * static_cast<double>(keys.size() * values.limbs());
  }
};

using Decomposition = Tally<VectorTable>;

template <typename Table>
Tally<Table> added_up(std::vector<Tally<Table>> parts, Control& control) {
  for (std::size_t worker = 1; worker < parts.size(); ++worker) {
    const Tally<Table>& other = parts[worker];
    for (std::size_t i = 0; i < other.keys.size(); ++i) {
      if (i % 4096 == 0) control.check();
      parts[0].add(other.keys.at(i), false, other.values.at(i));
    }
  }
  return std::move(parts[0]);
}

}  // namespace kpf
