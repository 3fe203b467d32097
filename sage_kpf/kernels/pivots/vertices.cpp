#include "pivots/vertices.hpp"

#include <algorithm>
#include <utility>

namespace kpf {
namespace {

template <typename N>
class VertexSearch {
 public:
  VertexSearch(const Inequalities& system, const BigVector& solution, double& budget,
               Control& control)
      : vertex_(system), solution_(solution), budget_(budget), control_(control) {
    if constexpr (!kIsWord<N>) entries_ = big_entries(solution);
  }

  // Depth first, so that one dictionary serves throughout.
  VertexList find() {
    if (!make_feasible()) return {};
    const int dimension = vertex_.dimension();
    struct Visit {
      int edge;     // The next to try.
      int retreat;  // The constraint that was tight before the pivot that led here.
    };
    Cobasis here = vertex_.cobasis(), next;
    arrive(here);
    std::vector<Visit> path{{0, -1}};
    while (!path.empty()) {
      const Visit visit = path.back();
      if (visit.edge == dimension) {
        path.pop_back();
        blockers_.resize(path.size() * dimension);
        if (!path.empty()) vertex_.pivot(path.back().edge - 1, visit.retreat);
        here = vertex_.cobasis();
        continue;
      }
      ++path.back().edge;
      const char16_t blocking = blockers_[blockers_.size() - dimension + visit.edge];
      if (blocking == kNone) continue;
      const int leaving = vertex_.zeros()[visit.edge];
      next = here;
      next.erase(next.find(static_cast<char16_t>(leaving)), 1);
      next.insert(std::lower_bound(next.begin(), next.end(), blocking), blocking);
      if (seen_.find(next) != nullptr) continue;
      vertex_.pivot(visit.edge, blocking);
      arrive(here = next);
      path.push_back({0, leaving});
    }
    return std::move(list_);
  }

 private:
  static constexpr char16_t kNone = UINT16_MAX;

  void spend() {
    if (--budget_ < 0) throw OutOfSteps{};
    control_.check();
  }

  void arrive(const Cobasis& cobasis) {
    spend();
    seen_.insert(cobasis, true);
    list_.cobases.push_back(cobasis);
    list_.is_singular.push_back(vertex_.dictionary().index() != 1);
    control_.require(static_cast<double>(seen_.size()) *
                     (160.0 + 6.0 * static_cast<double>(cobasis.size())));
    order_edges();
    slack_.clear(), tight_.clear();
    find_values(cobasis);
    for (int k = 0; k < vertex_.constraints(); ++k) {
      if (!std::binary_search(cobasis.begin(), cobasis.end(), k))
        (plain_sign(1, k, 0, k) == 0 ? tight_ : slack_).push_back(k);
    }
    for (int edge = 0; edge < vertex_.dimension(); ++edge) blockers_ += first_to_vanish(edge);
  }

  // Keeps the slacks times the index, if their products with entries will fit.
  void find_values(const Cobasis& cobasis) {
    values_.clear();
    if constexpr (kIsWord<N>) {
      if (!solution_.is_short()) return;
      const Dictionary<N>& dictionary = vertex_.dictionary();
      at_zeros_.clear();
      for (const int k : vertex_.zeros())
        at_zeros_.push_back(static_cast<Int>(solution_.leading(k)));
      values_.resize(vertex_.constraints());
      for (int k = 0; k < vertex_.constraints(); ++k) {
        if (std::binary_search(cobasis.begin(), cobasis.end(), k)) continue;
        Wide value = solution_.leading(k) * dictionary.index();
        for (int i = 0; i < dictionary.dimension(); ++i)
          value -= product(dictionary.row(k)[i], at_zeros_[i]);
        if (value >> (125 - kEntryBits) != 0) return values_.clear();
        values_[k] = value;
      }
    }
  }

  void order_edges() {
    const std::vector<int>& zeros = vertex_.zeros();
    edges_.resize(zeros.size());
    std::iota(edges_.begin(), edges_.end(), 0);
    std::sort(edges_.begin(), edges_.end(), [&](int i, int j) { return zeros[i] < zeros[j]; });
  }

  // The sign of  a x_k + b x_l  at the vertex, before the inequalities are relaxed.
  int plain_sign(const N& a, int k, const N& b, int l) {
    if constexpr (kIsWord<N>) {
      if (!values_.empty()) return sign(a * values_[k] + b * values_[l]);
    }
    const Dictionary<N>& dictionary = vertex_.dictionary();
    const bool alone = sign(b) == 0;
    const ExactDivisor<N> divide(alone ? N(1) : dictionary.index());
    terms_.clear();
    terms_.emplace_back(k, alone ? a * dictionary.index() : a);
    terms_.emplace_back(l, b);
    const N negative = -a;
    for (int i = 0; i < dictionary.dimension(); ++i) {
      terms_.emplace_back(vertex_.zeros()[i],
                          divide.cross(negative, dictionary.row(k)[i], b, dictionary.row(l)[i]));
    }
    if constexpr (kIsWord<N>) {
      return solution_.sign_of_terms([&](const auto& term) {
        for (const auto& [place, coefficient] : terms_) term(place, coefficient);
      });
    } else {
      Big sum;
      for (const auto& [place, coefficient] : terms_) sum += coefficient * entries_[place];
      return sign(sum);
    }
  }

  // The sign of what the relaxation adds to that. The edges are in order.
  int relaxed_sign(const N& a, int k, const N& b, int l) const {
    const Dictionary<N>& dictionary = vertex_.dictionary();
    for (const int i : edges_) {
      if (vertex_.zeros()[i] > std::min(k, l)) break;
      const int side = sign(product(a, dictionary.row(k)[i]) + product(b, dictionary.row(l)[i]));
      if (side != 0) return -side;
    }
    return sign(k <= l ? a : b);
  }

  int sign_at_vertex(const N& a, int k, const N& b, int l) {
    const int side = plain_sign(a, k, b, l);
    return side != 0 ? side : relaxed_sign(a, k, b, l);
  }

  // Bland's rule: raise the first negative constraint along the first ray that does so.
  bool make_feasible() {
    const std::vector<int>& zeros = vertex_.zeros();
    order_edges();
    for (int k = 0; k < vertex_.constraints(); ++k) {
      if (std::count(zeros.begin(), zeros.end(), k) != 0 || sign_at_vertex(1, k, 0, k) > 0)
        continue;
      const N* row = vertex_.dictionary().row(k);
      const auto rising =
          std::find_if(edges_.begin(), edges_.end(), [&](int i) { return sign(row[i]) > 0; });
      if (rising == edges_.end()) return false;
      spend();
      vertex_.pivot(*rising, k);
      order_edges();
      k = -1;
    }
    return true;
  }

  char16_t first_to_vanish(int edge) {
    const Dictionary<N>& dictionary = vertex_.dictionary();
    int best = kNone;
    for (const bool is_tight : {true, false}) {
      for (const int k : is_tight ? tight_ : slack_) {
        const N& slope = dictionary.row(k)[edge];
        if (sign(slope) >= 0) continue;
        if (best != kNone) {
          const N &a = dictionary.row(best)[edge], b = -slope;
          if ((is_tight ? relaxed_sign(a, k, b, best) : sign_at_vertex(a, k, b, best)) < 0)
            continue;
        }
        best = k;
      }
      if (best != kNone) break;
    }
    return static_cast<char16_t>(best);
  }

  Vertex<N> vertex_;
  const BigVector& solution_;
  std::vector<Big> entries_;  // The same, for wide coefficients.
  double& budget_;
  Control& control_;
  std::vector<std::pair<int, N>> terms_;
  std::vector<Wide> values_;
  std::vector<Int> at_zeros_;
  std::vector<int> edges_;          // By their constraints.
  std::vector<int> tight_, slack_;  // The other constraints.
  Cobasis blockers_;                // Of each edge, for each vertex of the path.
  Discardable<PartedMap<Cobasis, bool>> seen_;
  VertexList list_;
};

}  // namespace

template <typename N>
VertexList find_vertices(const Inequalities& system, const BigVector& solution, double& budget,
                         Control& control) {
  return VertexSearch<N>(system, solution, budget, control).find();
}

template VertexList find_vertices<Int>(const Inequalities&, const BigVector&, double&, Control&);
template VertexList find_vertices<Big>(const Inequalities&, const BigVector&, double&, Control&);

}  // namespace kpf
