#include "pieri/shape_lines.hpp"

#include <algorithm>

#include "arithmetic/naturals.hpp"

namespace kpf {
namespace {

constexpr std::uint32_t kNoNode = UINT32_MAX;

Int entry(const std::vector<Int>& bounds, int row) {
  return row < static_cast<int>(bounds.size()) ? bounds[row] : 0;
}

void require_few_shapes(double count) {
  if (count >= kMostSummands) throw Unsupported("a state has over 2^31 entries");
}

// Whether the rows above can still be chosen, as short as possible, within their caps.
bool can_complete(const Shapes& shapes, int row, Int length, Int tail) {
  for (; tail <= shapes.tails[row]; tail += length = std::max(length, shapes.lower[--row])) {
    if (row == 0) return true;
  }
  return false;
}

}  // namespace

bool Shapes::allows(int row, Int length, Int tail) const {
  return entry(lower, row) <= length && length <= entry(upper, row) && tail <= entry(tails, row);
}

std::pair<Int, Int> Shapes::first_row(Int second_row, Int rest) const {
  return {std::max({second_row, entry(lower, 0), least - rest}),
          std::min(entry(upper, 0), entry(tails, 0) - rest)};
}

// Lengths are taken in groups of `step`, so that the table stays small.
std::pair<double, double> Shapes::estimate() const {
  const Int step = 1 + entry(upper, 1) / 64, lengths = entry(upper, 1) / step + 1;
  const Int sums = std::min(entry(tails, 1) / step, lengths * rows()) + 1;
  std::vector<std::vector<double>> ways(lengths, std::vector<double>(sums));
  ways[0][0] = 1;
  for (int row = rows() - 1; row > 0; --row) {
    std::vector<double> shorter(sums);
    for (Int length = 0; length < lengths && length * step <= upper[row]; ++length) {
      const Int choices =
          std::min(upper[row], (length + 1) * step - 1) - std::max(lower[row], length * step) + 1;
      for (Int sum = 0; sum < sums; ++sum) {
        shorter[sum] += ways[length][sum];
        const bool fits = choices > 0 && sum >= length && sum * step <= tails[row];
        ways[length][sum] = fits ? static_cast<double>(choices) * shorter[sum - length] : 0;
      }
    }
  }
  double lines = 0, partitions = 0;
  for (Int length = 0; length < lengths; ++length) {
    for (Int sum = 0; sum < sums; ++sum) {
      const auto [first, last] = first_row(length * step, sum * step);
      if (length * step + sum * step <= entry(tails, 0)) lines += ways[length][sum];
      partitions += ways[length][sum] * static_cast<double>(std::max<Int>(last - first + 1, 0));
    }
  }
  return {lines, partitions};
}

Shapes hull(const Shapes& a, const Shapes& b, bool from_empty) {
  Shapes both;
  both.least = from_empty ? 0 : std::min(a.least, b.least);
  for (int row = 0; row < std::max({a.rows(), b.rows(), 1}); ++row) {
    both.lower.push_back(from_empty ? 0 : std::min(entry(a.lower, row), entry(b.lower, row)));
    both.upper.push_back(std::max(entry(a.upper, row), entry(b.upper, row)));
    both.tails.push_back(std::max(entry(a.tails, row), entry(b.tails, row)));
  }
  return both;
}

ShapeLines::ShapeLines(const Shapes& shapes, double other_bytes, Control& control)
    : bounds_(shapes), tree_(shapes.rows()) {
  require_few_shapes(static_cast<double>(shapes.tails[0]));
  Pace pace(control);
  tree_.back().push_back({0, 0, 0, 0});
  for (int row = rows() - 1; row > 0; --row) {
    std::vector<Node>&parents = tree_[row], &children = tree_[row - 1];
    for (std::uint32_t i = 0; i < parents.size(); ++i) {
      Node& parent = parents[i];
      parent.first_child = static_cast<std::uint32_t>(children.size());
      for (auto length = static_cast<std::int32_t>(std::max<Int>(parent.length, shapes.lower[row]));
           length <= shapes.upper[row] &&
           can_complete(shapes, row, length, Int{parent.tail} + length);
           ++length, pace.spend(16)) {
        if (children.size() == children.capacity()) {
          require_few_shapes(static_cast<double>(children.size()));
          control.require(other_bytes + bytes() + 2.0 * sizeof(Node) * children.size());
        }
        children.push_back({length, parent.tail + length, i, 0});
      }
    }
    parents.push_back({0, 0, 0, static_cast<std::uint32_t>(children.size())});
  }
  tree_[0].push_back({});
  lines_ = within(shapes, control);
  if (!lines_.empty()) size_ = lines_.back().start + static_cast<std::size_t>(lines_.back().count);
}

// Beside the lines there are at times two subsets of them, and the covers of every row.
double ShapeLines::bytes() const {
  double total = (3 * sizeof(Line) + sizeof(Cover) * rows()) * static_cast<double>(tree_[0].size());
  for (const std::vector<Node>& nodes : tree_)
    total += sizeof(Node) * static_cast<double>(nodes.size());
  return total;
}

std::vector<ShapeLines::Line> ShapeLines::within(const Shapes& subset, Control& control) const {
  Pace pace(control);
  std::vector<char> inside(1, true);
  for (int row = 1; row < rows(); ++row) {
    const int level = rows() - 1 - row;
    std::vector<char> next(tree_[level].size() - 1);
    for (std::size_t i = 0; i < next.size(); ++i, pace.spend(4)) {
      const Node& node = tree_[level][i];
      next[i] = inside[node.parent] && subset.allows(level + 1, node.length, node.tail);
    }
    inside = std::move(next);
  }
  std::vector<Line> parts(inside.size());
  Int start = 0;
  for (std::size_t i = 0; i < parts.size(); ++i, pace.spend(8)) {
    const Node& node = tree_[0][i];
    const auto [first, last] = subset.first_row(node.length, node.tail);
    const Int count = inside[i] ? std::max<Int>(last - first + 1, 0) : 0;
    parts[i] = {static_cast<std::uint32_t>(start), static_cast<std::int32_t>(first),
                static_cast<std::int32_t>(count), node.tail};
    require_few_shapes(static_cast<double>(start += count));
  }
  return parts;
}

std::vector<std::int32_t> ShapeLines::rows_of(std::size_t line) const {
  std::vector<std::int32_t> lengths(1);
  for (int level = 0; level + 1 < rows(); line = tree_[level++][line].parent)
    lengths.push_back(tree_[level][line].length);
  return lengths;
}

std::size_t ShapeLines::number_of(std::vector<std::int32_t> lengths) const {
  if (lengths.size() > tree_.size()) return size_;
  lengths.resize(tree_.size());
  std::uint32_t node = 0;
  for (int row = rows() - 1; row > 0 && node != kNoNode; --row)
    node = child(row, node, lengths[row]);
  if (node == kNoNode) return size_;
  const Line& line = lines_[node];
  const Int place = Int{lengths[0]} - line.first;
  return 0 <= place && place < line.count ? static_cast<std::size_t>(line.start + place) : size_;
}

std::uint32_t ShapeLines::child(int row, std::uint32_t parent, std::int32_t length) const {
  const std::uint32_t first = tree_[row][parent].first_child,
                      end = tree_[row][parent + 1].first_child;
  const Int place = Int{first} + length - tree_[row - 1][first].length;
  return first <= place && place < end ? static_cast<std::uint32_t>(place) : kNoNode;
}

// In its own row, the neighbour with a box fewer is the sibling before. Above that row, it is the
// child with the same length of the parent's neighbour.
std::vector<std::vector<Cover>> ShapeLines::covers(int row, std::size_t parts,
                                                   Control& control) const {
  struct Neighbour {
    std::uint32_t node;
    std::int32_t length;  // Of the node's own `row`.
  };
  Pace pace(control);
  const std::vector<Node>& own = tree_[row - 1];
  std::vector<Neighbour> smaller(own.size() - 1);
  for (std::uint32_t i = 0; i < smaller.size(); ++i, pace.spend(4))
    smaller[i] = {i > 0 && own[i - 1].parent == own[i].parent ? i - 1 : kNoNode, own[i].length};
  for (int level = row - 2; level >= 0; --level) {
    const std::vector<Node>& nodes = tree_[level];
    std::vector<Neighbour> next(nodes.size() - 1);
    for (std::size_t i = 0; i < next.size(); ++i, pace.spend(4)) {
      const auto [parent, length] = smaller[nodes[i].parent];
      next[i] = {parent == kNoNode ? kNoNode : child(level + 1, parent, nodes[i].length), length};
    }
    smaller = std::move(next);
  }
  // The boxes in the other rows are the same all along a running sum.
  std::vector<std::vector<Cover>> result(parts);
  for (std::uint32_t i = 0; i < smaller.size(); ++i, pace.spend(4)) {
    const auto others = static_cast<std::uint32_t>(lines_[i].rest - smaller[i].length);
    if (smaller[i].node != kNoNode && lines_[i].count > 0)
      result[others % static_cast<std::uint32_t>(parts)].push_back({smaller[i].node, i});
  }
  return result;
}

}  // namespace kpf
