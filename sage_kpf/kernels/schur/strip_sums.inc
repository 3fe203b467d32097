// Pieri's rule as running sums. This is included beside its callers, so that it is compiled for
// their instruction set.
//
// A sum over horizontal strips is a running sum along each row in turn: from the top row down to
// remove them, which keeps each row within the one above, and from the bottom row up to add them.

template <typename Sum>
void for_each_row(Strips strips, RowRange rows, const Sum& sum_along) {
  for (int i = 0; i < rows.second - rows.first; ++i)
    sum_along(strips == Strips::kAdd ? rows.second - 1 - i : rows.first + i);
}

// Calls add(to, from) for the covers of one row, which are listed from the smaller shapes up.
template <typename Add>
void running_sum(Strips strips, const Cover* covers, std::size_t count, Pace& pace,
                 const Add& add) {
  if (strips == Strips::kAdd) {
    paced(0, count, pace, [=](std::size_t i) { add(covers[i].larger, covers[i].smaller); });
  } else {
    paced(0, count, pace, [=](std::size_t i) {
      const Cover cover = covers[count - 1 - i];
      add(cover.smaller, cover.larger);
    });
  }
}

// Both together, for some rows of a basis and its elements up to a degree.
template <typename Add>
void for_each_strip_step(Strips strips, const SchurBasis& basis, RowRange rows, int degree,
                         Pace& pace, const Add& add) {
  for_each_row(strips, rows, [&](int row) {
    running_sum(strips, basis.covers(row), basis.covers_within(row, degree), pace, add);
  });
}
