#include "flags/flag_expansion.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

namespace kpf {
namespace {

Monomials checked_monomials(int variables, int degree, Control& control) {
  if (variables > kMaxVariables) throw Unsupported("a polynomial has too many variables");
  control.require(Monomials::bytes(variables, degree) +
                  sizeof(Word) * Monomials::count(variables, degree));
  return Monomials(variables, degree, control);
}

}  // namespace

FlagExpansion::FlagExpansion(const FlagSum& sum, const Rows& combinations,
                             const std::vector<BigVector>& directions,
                             const std::vector<Int>& primes, const std::vector<Int>& roots,
                             const FlagLoops& loops, Control& control)
    : waves_(combinations.size()),
      fields_(make_fields(primes, roots, sum.largest_inverse(), control)),
      monomials_(checked_monomials(static_cast<int>(directions.size()) - 1,
                                   sum.columns().size() - sum.columns().rank, control)) {
  const Columns& columns = sum.columns();
  const Orbits orbits = find_orbits(sum.torus_points(), control);

  std::map<std::size_t, std::vector<std::pair<Wave*, int>>> uses;  // By term.
  double bytes = 0;
  for (std::size_t c = 0; c < combinations.size(); ++c) {
    control.check();
    for (std::size_t i = 0; i + 1 < combinations[c].size(); i += 2) {
      const std::size_t term = combinations[c][i],
                        orbit = orbits.members[sum.torus_point(term)].orbit;
      const TorusPoint& first = orbits.firsts[orbit];
      Wave& wave = waves_[c][orbit];
      if (wave.monomials == 0) {
        const auto fixed = std::count_if(columns.vectors.begin(), columns.vectors.end(),
                                         [&](const Vector& a) { return first.phase(a) == 0; });
        wave.monomials = monomials_.up_to(static_cast<int>(fixed) - columns.rank);
        bytes += sizeof(Word) * static_cast<double>(first.order) *
                 static_cast<double>(wave.monomials * fields_.size());
      }
      uses[term].emplace_back(&wave, static_cast<int>(combinations[c][i + 1]));
    }
  }
  const double largest =
      sizeof(Word) * static_cast<double>(monomials_.up_to(columns.size() - columns.rank));
  const std::size_t workers = control.workers(static_cast<double>(uses.size()),
                                              1e-9 * largest * static_cast<double>(uses.size()),
                                              bytes + largest, sum.term_bytes() + 2 * largest);
  for (auto& waves : waves_) {
    for (auto& [orbit, wave] : waves) {
      const std::size_t tables = orbits.firsts[orbit].order * fields_.size();
      Word* words = wave.words.reserve(tables * wave.monomials);
      for (std::size_t i = 0; i < tables; ++i) {
        control.check();
        std::fill_n(words + i * wave.monomials, wave.monomials, Word{});
      }
    }
  }

  const std::vector<Word> entries = field_entries(fields_, directions, control);
  const std::vector<std::pair<std::size_t, std::vector<std::pair<Wave*, int>>>> tasks(uses.begin(),
                                                                                      uses.end());
  std::vector<FlagWorkspace> workspaces(workers);
  std::mutex waves_lock;
  control.expect(static_cast<double>(tasks.size()));
  control.run(tasks.size(), workers, [&](std::size_t task, std::size_t worker) {
    const FlagProgram program = sum.compile(tasks[task].first, control);
    const Orbits::Member member = orbits.members[sum.torus_point(tasks[task].first)];
    const Int order = orbits.firsts[member.orbit].order;
    for (std::size_t f = 0; f < fields_.size(); ++f) {
      FlagWorkspace& workspace = workspaces[worker];
      loops.solve_flag(program, fields_[f], workspace, control);
      const Word* variables = &entries[f * directions.size() * columns.rank];
      // A whole orbit has a polynomial for each phase, and a single point adds to all of them.
      for (std::size_t phase = 0; phase < program.width; ++phase) {
        const Word* polynomial =
            loops.expand_flag(program, fields_[f], variables, static_cast<Int>(phase), monomials_,
                              workspace, control);
        const std::lock_guard<std::mutex> lock(waves_lock);
        for (const auto& [wave, sign] : tasks[task].second) {
          const std::size_t stride = fields_.size() * wave->monomials;
          Word* words = wave->words.data() + phase * stride + f * wave->monomials;
          WaveUpdate update{words, stride, wave->monomials, 1, 0, sign};
          if (program.width == 1)
            update.order = order, update.phase = member.power * (sum.order() / order);
          loops.add_to_wave(update, fields_[f], polynomial, control);
        }
        if (phase % 1024 == 1023) control.check();
      }
    }
    control.advance(1);
  });
}

std::vector<Int> FlagExpansion::orbits(std::size_t combination) const {
  std::vector<Int> numbers;
  for (const auto& wave : waves_.at(combination)) numbers.push_back(static_cast<Int>(wave.first));
  return numbers;
}

std::vector<Big> FlagExpansion::coefficients(std::size_t combination, std::size_t orbit,
                                             std::size_t phase, std::size_t first,
                                             std::size_t limit,
                                             const Reconstruction& reconstruction) const {
  const Wave& wave = waves_.at(combination).at(orbit);
  const Word* words = wave.words.data() + phase * fields_.size() * wave.monomials;
  std::vector<Big> found;
  std::vector<Int> residues;
  for (std::size_t m = first; m < std::min(wave.monomials, first + limit); ++m) {
    residues.clear();
    for (std::size_t f = 0; f < fields_.size(); ++f)
      fields_[f].append(words[f * wave.monomials + m], residues);
    const bool is_zero =
        std::all_of(residues.begin(), residues.end(), [](Int x) { return x == 0; });
    found.push_back(is_zero ? Big() : reconstruction(residues));
  }
  return found;
}

}  // namespace kpf
