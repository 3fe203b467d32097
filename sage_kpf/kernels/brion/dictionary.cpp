#include "brion/dictionary.hpp"

#include <cstdlib>

namespace kpf {

ExactDivisor::ExactDivisor(Int divisor)
    : limit_(Wide{divisor} << kQuotientBits), twos_(__builtin_ctzll(divisor)) {
  const auto odd = static_cast<std::uint64_t>(divisor >> twos_);
  inverse_ = odd;  // Right in three bits; each of Newton's steps doubles that.
  for (int step = 0; step < 5; ++step) inverse_ *= 2 - odd * inverse_;
}

Dictionary::Dictionary(const Rows& rows, Int index)
    : size_(static_cast<int>(rows.size())), dimension_(static_cast<int>(rows.at(0).size())) {
  const ExactDivisor checked(1);
  index_ = checked(index);
  for (const std::vector<Int>& row : rows) {
    for (int i = 0; i < dimension_; ++i) entries_.push_back(checked(row.at(i)));
  }
}

void Dictionary::exchange(const Dictionary& source, int i, const Int* form) {
  const ExactDivisor divide(source.index_);
  const Int flip = sign(form[i]);
  index_ = std::abs(form[i]);
  for (int k = 0; k < size_; ++k) {
    const Int* old = source.row(k);
    Int* entries = entries_.data() + static_cast<std::size_t>(k) * dimension_;
    const Int lead = flip * old[i];
    for (int j = 0; j < dimension_; ++j)
      entries[j] = divide(Wide{old[j]} * index_ - Wide{lead} * form[j]);
    entries[i] = lead;
  }
}

}  // namespace kpf
