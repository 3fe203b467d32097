#include "brion/cone_sum.hpp"

namespace kpf {

template <typename N>
ConeSum<N>::ConeSum(const Fan& fan, Goal goal, const std::vector<BigVector>& vectors,
                    const std::vector<FieldData>& data, const ConeLoops& loops, Control& control)
    : goal_(goal),
      dimension_(fan.dimension),
      vectors_(vectors.size()),
      slots_(vectors_),
      data_(data),
      loops_(loops),
      pace_(control),
      vertex_(fan, vectors),
      slopes_(dimension_),
      rays_(dimension_ * dimension_ + 1) {
  for (const int k : fan.parts[0].system.zeros) support_.push_back(k - vertex_.first_row());
  for (const FieldData& each : data) {
    forms_.push_back({{each.field, loops}, std::vector<Word>(vectors_), {}, Fractions()});
    scratch_.resize(std::max<std::size_t>(scratch_.size(), 5 * each.degree + 3));
  }
}

template <typename N>
std::vector<Fractions>& ConeSum<N>::sums_of(Int period) {
  std::vector<Fractions>& sums = sums_[period];
  if (sums.empty())
    sums.resize(data_.size(),
                Fractions(goal_ == Goal::kSeries ? period * (dimension_ + 1) : slots_));
  return sums;
}

template <typename N>
ConeTerm ConeSum<N>::term(int sign, std::size_t f) {
  return {dimension_,
          data_[f].degree,
          sign,
          slopes_.data(),
          data_[f].bernoulli.data(),
          scratch_.data(),
          slots_,
          heights_.data(),
          1,
          group_.data(),
          starts_.data(),
          nullptr};
}

// In the dual they are times the index.
template <typename N>
void ConeSum<N>::find_slopes(const SignedCone<N>& cone, std::size_t f) {
  const int d = dimension_;
  for (int k = 0; k < d && f == 0 && vertex_.is_dual(); ++k)
    std::copy_n(cone.dictionary.row(support_[k]), d, &rays_[k * d]);
  for (int i = 0; i < d; ++i) {
    slopes_[i] = vertex_.is_dual()
                     ? forms_[f].lanes.combine(&rays_[i], d, data_[f].form.data(), d)
                     : forms_[f].lanes.combine(&cone.generators[i * d], 1, data_[f].form.data(), d);
  }
}

// In the dual, slide from each solution along the rays until the facets vanish. A volume's heights
// stay multiplied by the denominator there, like the slopes.
template <typename N>
void ConeSum<N>::find_apexes(const SignedCone<N>& cone, std::size_t f) {
  PerForm& own = forms_[f];
  const FieldData& data = data_[f];
  const bool is_scaled = goal_ == Goal::kVolume && vertex_.is_dual();
  own.inverse_denominator = own.lanes.inverse(is_scaled ? N(1) : vertex_.denominator());
  const Word scale = own.lanes.of(vertex_.denominator()), minus = in_all_lanes(-1);
  find_slopes(cone, f);
  const Word* entries = data.entries.data();
  for (std::size_t v = 0; v < vectors_; ++v, entries += data.entries.size() / vectors_) {
    Word height = vertex_.is_dual() ? data.constant : own.lanes.plus({}, data.constant, scale);
    Word descent{};
    for (int i = 0; i < dimension_; ++i) {
      const int place = vertex_.is_dual() ? support_[i] + vertex_.first_row() : vertex_.place(i);
      height = own.lanes.plus(height, data.form[i], entries[place]);
      if (vertex_.is_dual())
        descent = own.lanes.plus(descent, slopes_[i], entries[vertex_.place(i)]);
    }
    if (vertex_.is_dual())
      height = own.lanes.plus(own.lanes.plus({}, descent, minus), height, scale);
    own.apexes[v] = own.lanes.plus({}, height, own.inverse_denominator);
  }
}

// In the terms of the rays, an apex is at -offset / (index * denominator), and the lattice lies in
// the multiples of 1 / index. The corner is the first of those multiples in the cone.
template <typename N>
void ConeSum<N>::find_corners(const SignedCone<N>& cone) {
  const int d = dimension_;
  const N &denominator = vertex_.denominator(), &index = cone.dictionary.index();
  const N modulus = denominator * index;
  shifts_.resize(slots_ * d + 1), starts_.resize(slots_ * d);
  for (int i = 0; i < d; ++i) {
    const auto offset_of = [&](std::size_t vector) -> N {
      const N* remainders = vertex_.remainders(vector);
      Product<N> sum{};
      for (int j = 0; j < d && denominator != 1; ++j) {
        sum += vertex_.is_dual() ? product(cone.generators[i * d + j], remainders[j])
                                 : -product(cone.dictionary.row(j)[i], remainders[j]);
      }
      return residue(sum, modulus);
    };
    // The slots of a series are the dilates 0, 1, ... of one apex, each plus that of any shift.
    const N step = goal_ == Goal::kSeries ? offset_of(0) : N{};
    N offset = (has_shift() ? offset_of(1) : N{}) - step;
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      offset = goal_ == Goal::kSeries ? offset + step : offset_of(slot);
      if (offset >= modulus) offset -= modulus;
      N& shift = shifts_[slot * d + i] = index == 1 ? offset : offset % denominator;
      Int start = index == 1 ? 0 : word(offset / denominator);
      if (!vertex_.is_dual() && cone.is_open[i] && sign(shift) == 0)
        shift = denominator, start = (start == 0 ? word(index) : start) - 1;
      starts_[slot * d + i] = static_cast<int>(start);
    }
  }
}

// The lattice modulo the rays.
template <typename N>
void ConeSum<N>::list_group(const Dictionary<N>& cone) {
  const int d = dimension_, index = static_cast<int>(word(cone.index()));
  const std::vector<std::vector<N>> basis = triangular_basis(cone);
  group_.resize(static_cast<std::size_t>(index) * d);
  std::fill_n(group_.begin(), d, 0);
  std::vector<int> step(d);
  for (int k = 0, known = d; k < d; ++k) {
    for (int i = 0; i < d; ++i)
      step[i] = static_cast<int>(word(residue(basis[k][i], cone.index())));
    const int end = known * (index / static_cast<int>(word(basis[k][k])));
    for (int first = known; first < end; first += d) {
      for (int i = 0; i < d; ++i) {
        const int entry = group_[first - known + i] + step[i];
        group_[first + i] = entry - (entry >= index ? index : 0);
      }
    }
    known = end;
  }
}

template <typename N>
void ConeSum<N>::add_cone(const SignedCone<N>& cone) {
  const int d = dimension_;
  const N& index = cone.dictionary.index();
  if (index != 1) list_group(cone.dictionary);
  find_corners(cone);
  for (std::size_t f = 0; f < forms_.size(); ++f) {
    pace_.spend((slots_ * word(index) + data_[f].degree) * (data_[f].degree + 10) * 4);
    PerForm& own = forms_[f];
    find_slopes(cone, f);
    const Word inverse_index = index == 1 ? in_all_lanes(1) : own.lanes.inverse(index);
    const Word unit = own.lanes.plus({}, inverse_index, own.inverse_denominator);
    const Word shift = has_shift() ? own.apexes[1] : Word{};
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      heights_[slot] = own.lanes.plus(goal_ == Goal::kSeries ? shift : own.apexes[slot], unit,
                                      own.lanes.combine(&shifts_[slot * d], 1, slopes_.data(), d));
    }
    ConeTerm part = term(cone.sign, f);
    part.index = static_cast<int>(word(index)), part.inverse_index = &inverse_index;
    Fractions& sum = goal_ == Goal::kSeries ? own.series : sums_of(1)[f];
    (goal_ == Goal::kSeries ? loops_.add_series : loops_.add_values)(
        part, sum.numerators.data(), sum.denominator, data_[f].field);
  }
}

template <typename N>
void ConeSum<N>::add_vertex(std::size_t number) {
  vertex_.move_to(number);
  const SignedCone<N> whole = vertex_.whole();
  if (goal_ == Goal::kSeries) slots_ = word(vertex_.period());
  heights_.resize(std::max(slots_, vectors_));
  for (std::size_t f = 0; f < forms_.size(); ++f) {
    pace_.spend((slots_ + dimension_) * (dimension_ + 10) * 4);
    PerForm& own = forms_[f];
    find_apexes(whole, f);
    if (goal_ == Goal::kSeries) own.series = Fractions(slots_ * (dimension_ + 1));
    if (goal_ != Goal::kVolume) continue;
    std::copy(own.apexes.begin(), own.apexes.end(), heights_.begin());
    const Word one = in_all_lanes(1), index = own.lanes.of(whole.dictionary.index());
    Word bottom = one;
    for (int k = dimension_; k <= data_[f].degree && vertex_.is_dual(); ++k)
      bottom = own.lanes.plus({}, bottom, index);
    Fractions& sum = sums_of(1)[f];
    loops_.add_volumes(term(1, f), vertex_.is_dual() ? one : index, bottom, sum.numerators.data(),
                       sum.denominator, data_[f].field);
  }
  if (goal_ == Goal::kVolume) return;
  const Splitter<N> splitter(vertex_.is_dual() ? Side::kDual : Side::kPrimal,
                             static_cast<double>(slots_ * forms_.size()));
  splitter.each_part(whole, [&](const SignedCone<N>& part) { add_cone(part); });
  for (std::size_t f = 0; f < forms_.size() && goal_ == Goal::kSeries; ++f) {
    const PerForm& own = forms_[f];
    Fractions& sum = sums_of(static_cast<Int>(slots_))[f];
    heights_[0] = own.apexes[0];
    loops_.add_polynomials(term(1, f), own.series.numerators.data(), own.series.denominator,
                           sum.numerators.data(), sum.denominator, data_[f].field);
  }
}

template class ConeSum<Int>;
template class ConeSum<Big>;

}  // namespace kpf
