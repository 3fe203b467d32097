// The chambers of type A, counted with no code of the package.
//
// Usage: resonance NODES REGIONS, where the resonance arrangement of all subset sums, on the points
// whose NODES coordinates add up to 0, has so many REGIONS. Each lies in one chamber, or outside
// the cone of the positive roots.
//
// Random points are drawn until their orbits under the symmetric group hold all regions. Two points
// lie in one chamber just if they lie in the cones of the same increasing trees. A random
// polynomial in those trees tells them apart, and a collision could only make the count too small.
#include <algorithm>
#include <bitset>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <unordered_set>
#include <vector>

namespace {

constexpr int kMostNodes = 8, kSubsets = 1 << kMostNodes;
constexpr long kLargestEntry = 100000;
using Point = std::vector<long>;
using Signs = std::bitset<kSubsets>;

// Returns false for a point on a hyperplane.
bool find_signs(const Point& point, Signs& signs) {
  long sums[kSubsets] = {};
  for (unsigned set = 1; set + 1 < 1u << point.size(); ++set) {
    sums[set] = sums[set & (set - 1)] + point[__builtin_ctz(set)];
    if (sums[set] == 0) return false;
    signs[set] = sums[set] > 0;
  }
  return true;
}

// The region of a sorted point stands for its orbit. Its stabilizer permutes runs of coordinates.
struct Orbit {
  Orbit(const Point& sorted, const Signs& signs) : point(sorted), is_like_previous(sorted.size()) {
    for (std::size_t i = 1, run = 1; i < point.size(); ++i) {
      Point swapped = point;
      std::swap(swapped[i - 1], swapped[i]);
      Signs others;
      find_signs(swapped, others);
      is_like_previous[i] = others == signs;
      run = is_like_previous[i] ? run + 1 : 1;
      size = size * (i + 1) / run;
    }
  }

  Point point;
  std::vector<bool> is_like_previous;
  std::size_t size = 1;
};

// Small regions are found by steps of all lengths from the points so far.
std::vector<Orbit> all_orbits(int nodes, std::size_t regions, std::mt19937_64& random) {
  std::vector<Orbit> orbits;
  std::unordered_set<Signs> seen;
  std::size_t covered = 0;
  while (covered < regions) {
    Point point = orbits.empty() ? Point(nodes) : orbits[random() % orbits.size()].point;
    const long reach = kLargestEntry >> random() % 12;
    for (int step = 0; step < nodes; ++step) {
      const long amount = static_cast<long>(random() % reach);
      point[random() % nodes] += amount, point[random() % nodes] -= amount;
    }
    std::sort(point.begin(), point.end());
    Signs signs;
    if (!find_signs(point, signs) || !seen.insert(signs).second) continue;
    covered += orbits.emplace_back(point, signs).size;
  }
  if (covered != regions) std::fputs("there are more regions than that\n", stderr), std::exit(1);
  return orbits;
}

// Gives the coordinates of a point to the nodes from the last to the first, in all ways that stay
// in the cone. Bit i of a set stands for the node that is i-th from the end.
//
// A tree holds the point if each subtree without the first node has a negative sum. Its monomial is
// the product of the weights of those subtrees.
class Chambers {
 public:
  explicit Chambers(std::mt19937_64& random) {
    for (std::uint64_t& weight : weights_) weight = random();
  }

  void add(const Orbit& orbit, unsigned used = 0, int placed = 0) {
    const unsigned node = 1u << placed, nodes = orbit.point.size();
    const bool is_last = placed + 2 == static_cast<int>(nodes);
    for (unsigned i = 0; i < nodes; ++i) {
      if (used >> i & 1 || (orbit.is_like_previous[i] && !(used >> (i - 1) & 1))) continue;
      if (sums_[node - 1] + orbit.point[i] > 0) continue;
      for (unsigned later = 0; later < node; ++later) {
        sums_[node | later] = sums_[later] + orbit.point[i];
        trees_[later] = sums_[node | later] < 0 ? weights_[node | later] * forests_[later] : 0;
      }
      for (unsigned later = is_last ? node - 1 : 0; later < node; ++later)
        forests_[node | later] = with_first_node(later);
      is_last ? hashes_.push_back(forests_[2 * node - 1]) : add(orbit, used | 1u << i, placed + 1);
    }
  }

  std::size_t regions() const { return hashes_.size(); }
  std::size_t count() {
    std::sort(hashes_.begin(), hashes_.end());
    return std::unique(hashes_.begin(), hashes_.end()) - hashes_.begin();
  }

 private:
  // The forests on the newest node and some later ones. That node is the root of its tree.
  std::uint64_t with_first_node(unsigned later) const {
    std::uint64_t total = trees_[0] * forests_[later];
    for (unsigned below = later; below != 0; below = (below - 1) & later)
      total += trees_[below] * forests_[later ^ below];
    return total;
  }

  long sums_[kSubsets] = {};
  std::uint64_t weights_[kSubsets], trees_[kSubsets] = {}, forests_[kSubsets] = {1};
  std::vector<std::uint64_t> hashes_;
};

}  // namespace

int main(int count, char** arguments) {
  const int nodes = count == 3 ? std::atoi(arguments[1]) : 0;
  if (nodes < 2 || nodes > kMostNodes) return std::fputs("usage: NODES REGIONS\n", stderr), 2;
  std::mt19937_64 random;
  Chambers chambers(random);
  for (const Orbit& orbit : all_orbits(nodes, std::strtoull(arguments[2], nullptr, 10), random))
    chambers.add(orbit);
  const std::size_t regions = chambers.regions();
  std::printf("%zu %zu\n", regions, chambers.count());
}
