#include "chambers/chamber_walk.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kpf {
namespace {

constexpr std::size_t kChambersPerTask = 32, kTasksPerThread = 64;
constexpr double kSecondsPerChamber = 1e-5;
constexpr std::int32_t kBoundary = -1, kUnknown = -2;

const std::uint64_t* as_words(const Int* ray) {
  return reinterpret_cast<const std::uint64_t*>(ray);
}

}  // namespace

std::size_t Numbering::slot(const std::vector<std::int32_t>& table,
                            const std::uint64_t* record) const {
  for (std::size_t i = hash_words(record, length_);; ++i) {
    const std::int32_t entry = table[i &= table.size() - 1];
    if (entry < 0 || std::equal(record, record + length_, (*this)[entry])) return i;
  }
}

void Numbering::make_room(std::size_t more, Control& control) {
  if (size() + more > INT32_MAX) throw Unsupported("there are over 2^31 chambers");
  std::size_t slots = table_.size();
  while (slots < 2 * (size() + more)) slots *= 2;
  if (slots == table_.size()) return;
  std::vector<std::int32_t> larger(slots, -1);
  for (std::size_t number = 0; number < size(); ++number) {
    if (number % 4096 == 4095) control.check();
    larger[slot(larger, (*this)[number])] = static_cast<std::int32_t>(number);
  }
  table_ = std::move(larger);
}

std::int32_t Numbering::find_or_add(const std::uint64_t* record) {
  std::int32_t& entry = table_[slot(table_, record)];
  if (entry < 0) {
    records_.insert(records_.end(), record, record + length_);
    entry = static_cast<std::int32_t>(size() - 1);
  }
  return entry;
}

// Some consecutive chambers. Neighbours and rays that had no number yet are written out, in order.
struct alignas(kApart) ChamberWalk::Report {
  std::vector<std::pair<std::size_t, std::size_t>> ends;  // Of each chamber's facets and rays.
  std::vector<std::int32_t> facets, neighbors, ray_numbers;
  Bits new_keys;
  std::vector<Int> new_rays;
};

ChamberWalk::ChamberWalk(Flats& flats, const BigVector& start, const Rows& domain,
                         const BitLoops& loops, Control& control)
    : pyramids_(flats, loops, control),
      domain_(domain),
      surveyors_{Surveyor(pyramids_, domain)},
      keys_(pyramids_.words()),
      rays_(pyramids_.rank()),
      parents_{-1} {
  for (std::size_t w = 0; w < pyramids_.walls(); ++w)
    lists_.normals.emplace_back(pyramids_.normal(w).begin(),
                                pyramids_.normal(w).begin() + pyramids_.rank());
  Bits tope, key(pyramids_.words());
  surveyors_[0].tope_of(start, tope);
  surveyors_[0].key_of(tope, key.data());
  keys_.find_or_add(key.data());
}

// The keys are not saved. Each is found again across the facet at which the walk first met it.
void ChamberWalk::resume(ChamberLists saved, Control& control) {
  const auto require = [](bool holds) {
    if (!holds) throw std::logic_error("the saved chambers do not fit the matrix");
  };
  require(described() == 0 && saved.normals == lists_.normals && !saved.ray_starts.empty());
  const std::size_t count = saved.ray_starts.size() - 1;
  saved.facet_starts.resize(count + 1);
  saved.facets.resize(saved.facet_starts.back());
  saved.neighbors.resize(saved.facet_starts.back());
  saved.ray_numbers.resize(saved.ray_starts.back());
  rays_.make_room(saved.rays.size(), control);
  for (const std::vector<Int>& ray : saved.rays) {
    require(ray.size() == static_cast<std::size_t>(pyramids_.rank()));
    rays_.find_or_add(as_words(ray.data()));
  }

  Cell cell;
  Bits tope, key(pyramids_.words());
  for (std::size_t chamber = 0; chamber < count; ++chamber) {
    if (chamber % 64 == 0) control.check();
    cell.rays.clear();
    for (auto i = saved.facet_starts[chamber]; i < saved.facet_starts[chamber + 1]; ++i) {
      const std::int32_t neighbor = saved.neighbors.at(i), facet = saved.facets.at(i);
      require(0 <= facet && facet < static_cast<int>(2 * pyramids_.walls()));
      if (neighbor < static_cast<std::int32_t>(keys_.size())) continue;
      if (cell.rays.empty()) {
        for (auto r = saved.ray_starts[chamber]; r < saved.ray_starts[chamber + 1]; ++r) {
          const std::vector<Int>& ray = saved.rays.at(saved.ray_numbers.at(r));
          std::copy(ray.begin(), ray.end(), cell.rays.emplace_back().begin());
        }
        surveyors_[0].place_rays(cell);
      }
      surveyors_[0].cross(cell, facet, tope);
      surveyors_[0].key_of(tope, key.data());
      keys_.make_room(1, control);
      require(keys_.find_or_add(key.data()) == neighbor);
      parents_.push_back(static_cast<std::int32_t>(chamber));
    }
  }
  require(count <= keys_.size());
  lists_ = std::move(saved);
}

void ChamberWalk::survey(std::size_t first, std::size_t end, Surveyor& surveyor,
                         Report& report) const {
  Cell cell;
  std::vector<int> hints;
  Bits tope, key(pyramids_.words());
  for (std::size_t chamber = first; chamber < end; ++chamber) {
    // Most facets are shared with the chamber that led here.
    hints.clear();
    if (const std::int32_t parent = parents_[chamber]; parent >= 0) {
      for (auto i = lists_.facet_starts[parent]; i < lists_.facet_starts[parent + 1]; ++i)
        hints.push_back(lists_.facets[i] ^
                        (lists_.neighbors[i] == static_cast<std::int32_t>(chamber)));
    }
    surveyor.describe(keys_[chamber], hints, cell);
    for (const int facet : cell.facets) {
      report.facets.push_back(facet);
      std::int32_t& neighbor = report.neighbors.emplace_back(kBoundary);
      if (pyramids_.bounds_the_cone(facet / 2)) continue;
      surveyor.cross(cell, facet, tope);
      surveyor.key_of(tope, key.data());
      if ((neighbor = keys_.find(key.data())) >= 0) continue;
      neighbor = kUnknown;
      report.new_keys.insert(report.new_keys.end(), key.begin(), key.end());
    }
    const std::size_t known = report.ray_numbers.size();
    for (const Vector& ray : cell.rays)
      report.ray_numbers.push_back(rays_.find(as_words(ray.data())));
    const auto unknown =
        std::count(report.ray_numbers.begin() + known, report.ray_numbers.end(), -1);
    // The order in which rays are numbered shows in ChamberComplex.rays, so it must not change.
    if (unknown > 1) surveyor.describe(keys_[chamber], hints, cell, true);
    for (std::size_t r = 0; r < cell.rays.size() && unknown > 0; ++r) {
      const Vector& ray = cell.rays[r];
      if ((report.ray_numbers[known + r] = rays_.find(as_words(ray.data()))) < 0)
        report.new_rays.insert(report.new_rays.end(), ray.begin(), ray.begin() + pyramids_.rank());
    }
    report.ends.emplace_back(report.facets.size(), report.ray_numbers.size());
  }
}

void ChamberWalk::merge(const Report& report) {
  const std::uint64_t* key = report.new_keys.data();
  const Int* ray = report.new_rays.data();
  std::size_t f = 0, r = 0;
  for (const auto& [facets_end, rays_end] : report.ends) {
    for (; f < facets_end; ++f) {
      std::int32_t neighbor = report.neighbors[f];
      if (neighbor == kUnknown) {
        neighbor = keys_.find_or_add(std::exchange(key, key + pyramids_.words()));
        parents_.resize(keys_.size(), static_cast<std::int32_t>(described()));
      }
      lists_.facets.push_back(report.facets[f]);
      lists_.neighbors.push_back(neighbor);
    }
    for (; r < rays_end; ++r) {
      std::int32_t number = report.ray_numbers[r];
      if (number < 0) {
        number = rays_.find_or_add(as_words(ray));
        if (rays_.size() > lists_.rays.size())
          lists_.rays.emplace_back(ray, ray + pyramids_.rank());
        ray += pyramids_.rank();
      }
      lists_.ray_numbers.push_back(number);
    }
    std::sort(lists_.ray_numbers.begin() + lists_.ray_starts.back(), lists_.ray_numbers.end());
    lists_.facet_starts.push_back(static_cast<std::int64_t>(lists_.facets.size()));
    lists_.ray_starts.push_back(static_cast<std::int64_t>(lists_.ray_numbers.size()));
  }
}

bool ChamberWalk::advance(Control& control) {
  // Vectors double as they grow, and the caller copies the lists.
  const std::size_t lists = 8 * lists_.facets.size() + 4 * lists_.ray_numbers.size() +
                            20 * keys_.size() + 150 * rays_.size();
  const double bytes = pyramids_.bytes() + 3 * static_cast<double>(lists) + 2 * keys_.bytes();
  const std::size_t first = described(), waiting = keys_.size() - first;
  const std::size_t workers =
      control.workers(HUGE_VAL, kSecondsPerChamber * static_cast<double>(waiting), bytes, 0);
  const std::size_t end = first + std::min(waiting, workers * kTasksPerThread * kChambersPerTask);
  while (surveyors_.size() < workers) surveyors_.emplace_back(pyramids_, domain_);

  std::vector<Report> reports((end - first + kChambersPerTask - 1) / kChambersPerTask);
  control.run(reports.size(), workers, [&](std::size_t task, std::size_t worker) {
    const std::size_t from = first + task * kChambersPerTask;
    survey(from, std::min(from + kChambersPerTask, end), surveyors_[worker], reports[task]);
  });
  for (const Report& report : reports) {
    keys_.make_room(report.facets.size(), control);
    rays_.make_room(report.ray_numbers.size(), control);
    merge(report);
  }
  return described() < keys_.size();
}

}  // namespace kpf
