#include "signed/signed_layout.hpp"

#include <algorithm>
#include <numeric>

namespace kpf {
namespace {

Cofactors last_column(const SchurBasis& minors, const SchurBasis& determinants, Control& control) {
  Cofactors result{determinants.size(), {}};
  const int rows = determinants.rows();
  std::uint32_t source = 0;
  for (const std::vector<int>& minor : minors.partitions(control)) {
    control.check();
    const int boxes = std::accumulate(minor.begin(), minor.end(), 0);
    // The new row starts last and moves up as it grows. Each row that it passes takes a box.
    std::vector<int> parts = minor;
    parts.push_back(0);
    for (int degree = 0, place = rows - 1; boxes + degree <= determinants.degree(); ++degree) {
      parts[place] = degree - (rows - 1 - place);
      if (place > 0 && parts[place] > parts[place - 1]) {
        parts[place] = parts[place - 1] + 1;
        --place;
        continue;
      }
      const int sign = (rows - 1 - place) % 2 == 0 ? 1 : -1;
      result.terms.push_back({source, determinants.number_of(parts), degree, sign});
    }
    ++source;
  }
  return result;
}

}  // namespace

SchurShape signed_shape(int variables, int left) {
  if (variables <= 1 || left <= 0) return {};
  return {{std::min(variables, left)}, pairs(variables)};
}

ClusterLayout::ClusterLayout(int rank, int members, Control& control)
    : members(members), basis(signed_shape(members, rank - 1 - members), control), starts{0} {
  for (int boxes = 0; boxes <= basis.degree(); ++boxes) {
    const std::size_t elements = basis.below(boxes + 1) - basis.below(boxes);
    starts.push_back(starts.back() + elements * length(boxes));
  }
}

SignedLayout::SignedLayout(int rank, Control& control) : rank(rank) {
  for (int nodes = 0; nodes <= rank; ++nodes)
    inner.emplace_back(signed_shape(nodes, rank - nodes), control);
  for (int members = 0; members < rank; ++members) clusters.emplace_back(rank, members, control);
  for (int members = 0; members + 1 < rank; ++members) {
    const SchurBasis &from = clusters[members].basis, &to = clusters[members + 1].basis;
    std::vector<int> rows(from.rows(), SchurBasis::kDropped);
    std::iota(rows.begin(), rows.begin() + std::min(from.rows(), to.rows()), 0);
    clusters[members].numbers = from.numbers_in(to, rows, control);
  }
}

std::vector<Cofactors> jacobi_trudi(const SchurShape& shape, Control& control) {
  std::vector<Cofactors> levels;
  SchurBasis minors({}, control);
  for (int rows = 1; rows <= shape.total_rows(); ++rows) {
    SchurBasis determinants({{rows}, shape.degree}, control);
    levels.push_back(last_column(minors, determinants, control));
    minors = std::move(determinants);
  }
  return levels;
}

}  // namespace kpf
