#include "brion/vertices.hpp"

#include <algorithm>
#include <utility>

namespace kpf {
namespace {

class VertexSearch {
 public:
  VertexSearch(Vertex vertex, const BigVector& solution, double budget, Control& control)
      : vertex_(std::move(vertex)), solution_(solution), budget_(budget), control_(control) {}

  // Depth first, so that one dictionary serves throughout.
  VertexList find() {
    if (!make_feasible()) return {};
    struct Visit {
      int edge;     // The next to try.
      int retreat;  // The coordinate that vanished before the pivot that led here.
    };
    record(vertex_.cobasis());
    std::vector<Visit> path{{0, -1}};
    while (!path.empty()) {
      const Visit visit = path.back();
      if (visit.edge == vertex_.dictionary().dimension()) {
        path.pop_back();
        if (!path.empty()) vertex_.pivot(path.back().edge - 1, visit.retreat);
        continue;
      }
      ++path.back().edge;
      const int blocking = first_to_vanish(visit.edge), leaving = vertex_.zeros()[visit.edge];
      Cobasis next = vertex_.cobasis();
      next.erase(next.find(static_cast<char16_t>(leaving)), 1);
      next.insert(std::lower_bound(next.begin(), next.end(), blocking),
                  static_cast<char16_t>(blocking));
      if (seen_.find(next) != nullptr) continue;
      vertex_.pivot(visit.edge, blocking);
      record(next);
      path.push_back({0, leaving});
    }
    return std::move(list_);
  }

 private:
  void spend() {
    if (--budget_ < 0) throw OutOfSteps{};
    control_.check();
  }

  void record(const Cobasis& cobasis) {
    spend();
    seen_.insert(cobasis, true);
    list_.cobases.push_back(cobasis);
    list_.indices.push_back(vertex_.dictionary().index());
    control_.require(static_cast<double>(seen_.size()) *
                     (160.0 + 4.0 * static_cast<double>(cobasis.size())));
  }

  // The sign of  a x_k + b x_l  at the vertex, as a form in the relaxed solution.
  int sign_at_vertex(Int a, int k, Int b, int l) {
    const Dictionary& dictionary = vertex_.dictionary();
    const ExactDivisor divide(b == 0 ? 1 : dictionary.index());
    const Int scale = b == 0 ? dictionary.index() : 1;
    terms_.assign({{k, a * scale}, {l, b}});
    for (int i = 0; i < dictionary.dimension(); ++i) {
      terms_.emplace_back(vertex_.zeros()[i],
                          -divide(Wide{a} * dictionary.row(k)[i] + Wide{b} * dictionary.row(l)[i]));
    }
    const int side = solution_.sign_of_terms([&](const auto& term) {
      for (const auto& [place, coefficient] : terms_) term(place, coefficient);
    });
    if (side != 0) return side;
    std::pair<int, Int> first = terms_[0];
    for (const auto& term : terms_) {
      if (term.second != 0 && term.first < first.first) first = term;
    }
    return sign(first.second);
  }

  // Bland's rule: raise the first negative coordinate along the first ray that does so.
  bool make_feasible() {
    const std::vector<int>& zeros = vertex_.zeros();
    for (int k = 0; k < vertex_.dictionary().size(); ++k) {
      if (std::count(zeros.begin(), zeros.end(), k) != 0 || sign_at_vertex(1, k, 0, k) > 0)
        continue;
      int best = -1;
      for (int i = 0; i < static_cast<int>(zeros.size()); ++i) {
        if (vertex_.dictionary().row(k)[i] > 0 && (best < 0 || zeros[i] < zeros[best])) best = i;
      }
      if (best < 0) return false;
      spend();
      vertex_.pivot(best, k);
      k = -1;
    }
    return true;
  }

  int first_to_vanish(int edge) {
    const Dictionary& dictionary = vertex_.dictionary();
    int best = -1;
    for (int k = 0; k < dictionary.size(); ++k) {
      const Int slope = dictionary.row(k)[edge];
      if (slope < 0 &&
          (best < 0 || sign_at_vertex(dictionary.row(best)[edge], k, -slope, best) > 0))
        best = k;
    }
    if (best < 0) throw std::logic_error("the polytope is unbounded");
    return best;
  }

  Vertex vertex_;
  const BigVector& solution_;
  double budget_;
  Control& control_;
  std::vector<std::pair<int, Int>> terms_;
  Discardable<PartedMap<Cobasis, bool>> seen_;
  VertexList list_;
};

}  // namespace

Vertex::Vertex(const Rows& rows, Int index, const std::vector<Int>& zeros)
    : dictionary_(rows, index), spare_(dictionary_), zeros_(zeros.begin(), zeros.end()) {
  if (rows.size() > UINT16_MAX) throw Unsupported("it takes at most 65535 columns");
}

Cobasis Vertex::cobasis() const {
  Cobasis result(zeros_.begin(), zeros_.end());
  std::sort(result.begin(), result.end());
  return result;
}

void Vertex::pivot(int i, int blocking) {
  spare_.exchange(dictionary_, i, dictionary_.row(blocking));
  std::swap(spare_, dictionary_);
  zeros_[i] = blocking;
}

void Vertex::move_to(const Cobasis& target) {
  for (const int k : target) {
    if (std::count(zeros_.begin(), zeros_.end(), k) != 0) continue;
    int i = 0;
    while (dictionary_.row(k)[i] == 0 ||
           std::binary_search(target.begin(), target.end(), zeros_[i]))
      ++i;
    pivot(i, k);
  }
}

VertexList find_vertices(Vertex vertex, const BigVector& solution, double budget,
                         Control& control) {
  return VertexSearch(std::move(vertex), solution, budget, control).find();
}

}  // namespace kpf
