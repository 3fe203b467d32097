#include "tableaux/few_boxes.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <unordered_map>

namespace kpf {
namespace {

constexpr int kMostBoxes = 60, kMostSteps = 30000;

int boxes(const Parts& parts) { return std::accumulate(parts.begin(), parts.end(), 0); }

// Fills a skew shape row by row from the right, so that the letters so far are a lattice word.
class Fillings {
 public:
  Fillings(const Parts& outer, const Parts& inner, const Parts& content) : content_(content) {
    const auto start = [&](std::size_t row) { return row < inner.size() ? inner[row] : 0; };
    for (std::size_t row = 0, above = 0; row < outer.size(); ++row) {
      const std::size_t first = cells_.size();
      for (int column = outer[row] - 1; column >= start(row); --column) {
        const bool is_covered = row > 0 && column >= start(row - 1);
        cells_.push_back({is_covered ? static_cast<int>(above) + outer[row - 1] - 1 - column : -1,
                          cells_.size() == first, 0});
      }
      above = first;
    }
  }

  std::int64_t count() {
    const std::int64_t total = fill(0);
    return steps_ > kMostSteps ? kTooLarge : total;
  }

 private:
  struct Cell {
    int above;  // The number of that cell, or -1.
    bool is_rightmost;
    int letter;
  };

  std::int64_t fill(std::size_t place) {
    if (place == cells_.size()) return 1;
    if (++steps_ > kMostSteps) return 0;
    Cell& cell = cells_[place];
    const int most =
        cell.is_rightmost ? static_cast<int>(content_.size()) - 1 : cells_[place - 1].letter;
    std::int64_t total = 0;
    for (int x = cell.above < 0 ? 0 : cells_[cell.above].letter + 1; x <= most; ++x) {
      if (used_[x] == content_[x] || (x > 0 && used_[x] == used_[x - 1])) continue;
      ++used_[cell.letter = x];
      total += fill(place + 1);
      --used_[x];
    }
    return total;
  }

  const Parts& content_;
  std::vector<Cell> cells_;
  int used_[kMostBoxes] = {}, steps_ = 0;
};

// A shape has a bit for each part plus the number of later rows. Up to 63 boxes fit.
using ShapeBits = std::uint64_t;

ShapeBits bits_of(const Parts& parts) {
  ShapeBits shape = 0;
  for (std::size_t i = 0; i < parts.size(); ++i)
    shape |= ShapeBits{1} << (parts[i] + parts.size() - 1 - i);
  return shape;
}

// Calls visit(smaller) for each way to remove a horizontal strip from the rows in `rows`.
template <typename Visit>
void remove_strips(ShapeBits rows, ShapeBits done, int size, int& steps, const Visit& visit) {
  if (size == 0) return visit(rows | done);
  if (rows == 0 || ++steps > kMostSteps) return;
  const int top = 63 - __builtin_clzll(rows);
  rows ^= ShapeBits{1} << top;
  const int room = rows == 0 ? top : top - (64 - __builtin_clzll(rows));
  const int below = top - room - __builtin_popcountll(rows);  // The length of the next row.
  for (int taken = std::max(size - below, 0); taken <= std::min(room, size); ++taken)
    remove_strips(rows, done | ShapeBits{1} << (top - taken), size - taken, steps, visit);
}

// The characters of the symmetric groups, on classes in the lexicographic order of their cycle
// types. Those with no cycle over k come first, so by the rule of Murnaghan and Nakayama a row is
// made of the beginnings of the rows of smaller shapes.
//
// A value is at most the root of n!, which is under the prime. Sums on the way may wrap around.
class CharacterRows {
 public:
  static constexpr int kLargestGroup = 30;
  static constexpr std::uint64_t kPrime = (std::uint64_t{1} << 61) - 1;
  using Row = std::vector<std::uint64_t>;

  CharacterRows() {
    for (int n = 0; n <= kLargestGroup; ++n) {
      classes_[n][0] = n == 0;
      for (int k = 1; k <= kLargestGroup; ++k)
        classes_[n][k] = classes_[n][k - 1] + (k <= n ? classes_[n - k][k] : 0);
    }
  }

  void keep_within(double bytes) {
    if (bytes_ > bytes) rows_.clear(), bytes_ = 0;
  }

  // At least up to the cycles of length `longest`. It stays in place until the rows are cleared.
  const Row& row(ShapeBits shape, int n, int longest) {
    while (shape & 1) shape >>= 1;
    Row& own = rows_[shape];
    const std::size_t known = own.size(), size = classes_[n][longest];
    if (known >= size) return own;
    Row longer(size, n == 0);
    std::copy(own.begin(), own.end(), longer.begin());
    for (int k = 1; k <= std::min(longest, n); ++k) {
      if (classes_[n][k] > known) add_ribbons(shape, n, k, &longer[classes_[n][k - 1]]);
    }
    bytes_ += 8.0 * static_cast<double>(size - known) + 100;
    return own = std::move(longer);
  }

  // For each class, the inverse of the order of its centralizer, modulo the prime.
  const Row& weights(int n) {
    if (weights_[n].empty()) {
      Row found;
      list_weights(n, n, 0, 1, found);
      weights_[n] = std::move(found);
    }
    return weights_[n];
  }

  static std::uint64_t times(std::uint64_t a, std::uint64_t b) {
    const unsigned __int128 product = static_cast<unsigned __int128>(a) * b;
    return reduced(static_cast<std::uint64_t>(product & kPrime) +
                   static_cast<std::uint64_t>(product >> 61));
  }
  static std::uint64_t reduced(std::uint64_t sum) { return sum >= kPrime ? sum - kPrime : sum; }
  static std::uint64_t residue(std::uint64_t value) { return value >> 63 ? value + kPrime : value; }

 private:
  void add_ribbons(ShapeBits shape, int n, int length, std::uint64_t* values) {
    for (ShapeBits free = shape >> length & ~shape; free != 0; free &= free - 1) {
      const ShapeBits target = free & -free;
      const Row& smaller = row(shape ^ target ^ target << length, n - length, length);
      const bool is_odd = __builtin_parityll(shape & ((target << length) - target));
      for (std::size_t i = 0; i < classes_[n - length][length]; ++i)
        values[i] += is_odd ? -smaller[i] : smaller[i];
    }
  }

  static std::uint64_t inverse(std::uint64_t x) {
    return x == 1 ? 1 : times(kPrime - kPrime / x, inverse(kPrime % x));
  }

  // So many `copies` of the cycle of length `longest` came last.
  static void list_weights(int rest, int longest, int copies, std::uint64_t weight, Row& found) {
    if (rest == 0) found.push_back(weight);
    for (int k = 1; k <= std::min(longest, rest); ++k) {
      const int own = k == longest ? copies + 1 : 1;
      list_weights(rest - k, k, own, times(weight, inverse(k * own)), found);
    }
  }

  std::size_t classes_[kLargestGroup + 1][kLargestGroup + 1];  // With no cycle over some length.
  std::unordered_map<ShapeBits, Row> rows_;
  Row weights_[kLargestGroup + 1];
  double bytes_ = 0;
};

}  // namespace

std::int64_t small_littlewood_richardson(const Parts& outer, const Parts& inner,
                                         const Parts& content) {
  if (inner.size() > outer.size()) return 0;
  if (!std::equal(inner.begin(), inner.end(), outer.begin(), std::less_equal<>())) return 0;
  return boxes(content) > kMostBoxes ? kTooLarge : Fillings(outer, inner, content).count();
}

std::int64_t small_kostka(const Parts& shape, const Parts& content) {
  if (boxes(shape) > kMostBoxes) return kTooLarge;
  std::vector<std::pair<ShapeBits, std::int64_t>> shapes{{bits_of(shape), 1}}, found;
  int steps = 0;
  for (auto letter = content.rbegin(); letter != content.rend(); ++letter) {
    found.clear();
    for (const auto& old : shapes) {
      remove_strips(old.first, 0, *letter, steps,
                    [&](ShapeBits smaller) { found.emplace_back(smaller, old.second); });
    }
    if (steps > kMostSteps) return kTooLarge;
    std::sort(found.begin(), found.end());
    shapes.clear();
    for (const auto& own : found) {
      if (shapes.empty() || shapes.back().first != own.first) shapes.emplace_back(own.first, 0);
      if (__builtin_add_overflow(shapes.back().second, own.second, &shapes.back().second))
        return kTooLarge;
    }
  }
  return shapes.empty() ? 0 : shapes[0].second;
}

// The coefficient is at most the dimension of each module, so its residue is itself.
std::int64_t small_kronecker(const Parts& a, const Parts& b, const Parts& c, double most_bytes) {
  using Table = CharacterRows;
  static Table table;
  const int n = boxes(a);
  if (n > Table::kLargestGroup) return kTooLarge;
  Table::Row terms = table.weights(n);
  for (const Parts* parts : {&a, &b, &c}) {
    const Table::Row& row = table.row(bits_of(*parts), n, n);
    for (std::size_t i = 0; i < terms.size(); ++i)
      terms[i] = Table::times(terms[i], Table::residue(row[i]));
    table.keep_within(most_bytes);
  }
  std::uint64_t total = 0;
  for (const std::uint64_t term : terms) total = Table::reduced(total + term);
  return static_cast<std::int64_t>(total);
}

}  // namespace kpf
