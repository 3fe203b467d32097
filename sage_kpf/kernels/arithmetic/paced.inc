// Loops over whole states go in pieces, with a look at the interrupt between them.
template <typename Body>
void paced(std::size_t first, std::size_t end, Pace& pace, const Body& body) {
  constexpr std::size_t kPiece = 1 << 14;
  for (; first < end; first += kPiece) {
    const std::size_t last = std::min(end, first + kPiece);
    for (std::size_t i = first; i < last; ++i) body(i);
    pace.spend(4 * (last - first));
  }
}
