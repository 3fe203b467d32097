// Sums of products with the Adams operations of one module, by Brauer and Klimyk.
#pragma once

#include <vector>

#include "characters/product.hpp"

namespace kpf {

// A growing list of modules, of which the first is trivial. A weight is its labels and then any
// charges. A module is kept by its highest weights plus rho.
class Powers {
 public:
  // All `weights` of the module, each with its multiplicity. No sum that is divided may reach
  // 2^bits, and the caller keeps all labels far from their limits.
  Powers(const Roots& roots, const Rows& weights, const std::vector<Int>& multiplicities,
         std::size_t length, double bits);

  // Appends a sum over a divisor, which must be a true module. A term is the number of a module, a
  // k and a sign: that module times the weights multiplied by k.
  void extend(const Rows& terms, Int divisor, double bytes_each, Control& control);

  const Decomposition& last() const { return modules_.back(); }

 private:
  void add_product(const Label* shifted, const Limb* times, Label k, bool negated,
                   Decomposition& sum) const;

  const Roots& roots_;
  std::size_t length_, limbs_;
  Labels weights_;
  std::vector<Limb> multiplicities_;
  std::vector<Decomposition> modules_;
  double kept_bytes_ = 0;
};

}  // namespace kpf
