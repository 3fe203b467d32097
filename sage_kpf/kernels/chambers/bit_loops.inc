// Sets of bits, in whole registers.

void unite(const BitBlock* const* sets, std::size_t count, std::size_t blocks, BitBlock* sum) {
  using Bits __attribute__((vector_size(sizeof(BitBlock)), may_alias)) = std::uint64_t;
  for (std::size_t block = 0; block < blocks; ++block) {
    Bits all{};
    for (std::size_t i = 0; i < count; ++i) all |= *reinterpret_cast<const Bits*>(sets[i] + block);
    *reinterpret_cast<Bits*>(sum + block) = all;
  }
}

const BitLoops loops = {kArithmetic, unite};
