#include "subsets/subset_plan.hpp"

#include <algorithm>
#include <deque>

#include "arithmetic/field.hpp"

namespace kpf {
namespace {

// The states that have the same nodes left share a shape, which has an entry for every class.
struct Subset {
  SchurShape shape;
  std::vector<std::pair<Mask, std::size_t>> states;  // Their outlets and offsets.
};

SchurShape without_empty_classes(SchurShape shape) {
  shape.rows.erase(std::remove(shape.rows.begin(), shape.rows.end(), 0), shape.rows.end());
  return shape;
}

class Planner {
 public:
  Planner(const Network& network, const BigVector& excess, double budget, Catalog& catalog,
          Control& control)
      : network_(network),
        search_(network, excess, budget, control),
        catalog_(catalog),
        control_(control) {}

  // Follows one permutation, which shows at once if the states are far too large.
  void probe() {
    SchurShape shape = empty_shape();
    for (Position position = search_.start(); position.left != 0;) {
      const std::vector<Move> moves = search_.moves(position, true);
      if (moves.empty()) return;
      shape = after(shape, position.left, moves[0].node);
      control_.require(3 * sizeof(Word) * shape.sizes().back());
      position = moves[0].next;
    }
  }

  SubsetPlan plan() {
    const Position start = search_.start();
    subsets_[start.left] = {empty_shape(), {{start.outlets, 0}}};
    for (int removed = 0; removed < network_.nodes; ++removed) add_layer();
    return std::move(plan_);
  }

 private:
  struct Removal {
    Mask left;
    Move move;
    std::vector<std::size_t> inputs;
  };

  SchurShape empty_shape() const { return {std::vector<int>(network_.twins.size()), 0}; }

  // How many arcs join the node to each member of a class among `others`.
  int strips(int node, std::size_t twins, Mask others) const {
    const Mask members = network_.twins[twins] & others;
    return members == 0 ? 0 : network_.multiplicity[node][first_column(members)];
  }

  // A simple pole with a constant numerator passes nothing on, and a strip adds at most one row.
  SchurShape after(SchurShape shape, Mask left, int node) const {
    const Mask others = left ^ bit(node);
    const int pole = network_.arcs_between(node, ~left);
    const bool spreads = pole > 1 || shape.rows[network_.twin_class[node]] > 0;
    for (std::size_t c = 0; c < shape.rows.size(); ++c) {
      const int rows = shape.rows[c] + (spreads ? strips(node, c, others) : 0);
      shape.rows[c] = std::min(rows, cardinality(network_.twins[c] & others));
    }
    if (network_.neighbors[node] & others) shape.degree += pole - 1;
    if (shape.total_rows() == 0) shape.degree = 0;
    return shape;
  }

  std::size_t transition(const SchurShape& from, const SchurShape& to, Mask left, int node) {
    const Mask others = left ^ bit(node);
    Transition result{catalog_.add(without_empty_classes(from), control_),
                      catalog_.add(without_empty_classes(to), control_),
                      network_.arcs_between(node, ~left),
                      {},
                      {0, 0},
                      {}};
    int first = 0;
    for (std::size_t c = 0; c < from.rows.size(); first += to.rows[c++]) {
      const bool own = static_cast<int>(c) == network_.twin_class[node],
                 last = (network_.twins[c] & others) == 0;
      const int here = static_cast<int>(result.rows.size());
      if (own && !last && from.rows[c] > 0) result.removing = {here, here + from.rows[c]};
      for (int row = 0; row < from.rows[c]; ++row) {
        result.rows.push_back(row < to.rows[c] ? first + row
                              : last           ? SchurBasis::kIgnored
                                               : SchurBasis::kDropped);
      }
      if (to.rows[c] > 0)
        result.adding.insert(result.adding.end(), strips(node, c, others),
                             {first, first + to.rows[c]});
    }
    return catalog_.add(result, control_);
  }

  // Within one subset, the states that allow a node all lead to the same position, unless they
  // differ on another connected part.
  void collect(Mask left, const Subset& subset, std::deque<Removal>& removals) {
    std::map<std::pair<int, Mask>, Removal> found;
    for (const auto& [outlets, offset] : subset.states) {
      for (const Move& move : search_.moves({left, outlets}, false)) {
        found.try_emplace({move.node, move.next.outlets}, Removal{left, move, {}})
            .first->second.inputs.push_back(offset);
      }
    }
    for (auto& entry : found) {
      plan_.bytes += 400 + 16 * static_cast<double>(entry.second.inputs.size());
      removals.push_back(std::move(entry.second));
    }
    control_.check();
    control_.require(plan_.bytes + catalog_.bytes());
  }

  void add_layer() {
    Discardable<std::deque<Removal>> removals;
    for (const auto& [left, subset] : subsets_) collect(left, subset, removals);
    Discardable<std::map<Mask, Subset>> next;
    for (const Removal& removal : removals) {
      control_.check();
      const SchurShape needed =
          after(subsets_[removal.left].shape, removal.left, removal.move.node);
      SchurShape& shape =
          next.try_emplace(removal.move.next.left, Subset{needed, {}}).first->second.shape;
      shape.degree = std::max(shape.degree, needed.degree);
      for (std::size_t c = 0; c < shape.rows.size(); ++c)
        shape.rows[c] = std::max(shape.rows[c], needed.rows[c]);
    }

    SubsetPlan::Layer& layer = plan_.layers.emplace_back();
    for (Removal& removal : removals) {
      control_.check();
      const Move& move = removal.move;
      Subset& target = next[move.next.left];
      const std::size_t kind =
          transition(subsets_[removal.left].shape, target.shape, removal.left, move.node);
      if (layer.steps.empty() || layer.steps.back().transition != kind ||
          layer.steps.back().inputs != removal.inputs) {
        layer.steps.push_back({kind, std::move(removal.inputs), {}});
      }
      const auto same = [&](const auto& state) { return state.first == move.next.outlets; };
      auto state = std::find_if(target.states.begin(), target.states.end(), same);
      if (state == target.states.end()) {
        state = target.states.emplace(state, move.next.outlets, layer.words);
        layer.words += static_cast<std::size_t>(catalog_.words(catalog_.transitions()[kind].to));
      }
      layer.steps.back().outputs.push_back({move.node, move.sign, state->second});
    }
    for (const SubsetStep& step : layer.steps)
      layer.seconds += catalog_.seconds(step.transition, step.outputs.size());
    control_.require(sizeof(Word) * static_cast<double>(layer.words));
    subsets_ = std::move(next);
  }

  const Network& network_;
  SubsetSearch search_;
  Catalog& catalog_;
  Control& control_;
  Discardable<std::map<Mask, Subset>> subsets_;
  SubsetPlan plan_;
};

}  // namespace

std::size_t Catalog::add(const SchurShape& shape, Control& control) {
  const auto [entry, is_new] = shape_numbers_.try_emplace(shape, shapes_.size());
  if (is_new) {
    shapes_.push_back(shape);
    sizes_.push_back(shape.sizes());
    largest_words_ = std::max(largest_words_, sizes_.back().back());
    bytes_ += sizeof(Cover) * shape.total_rows() * (sizes_.back().back() + 2 * shape.degree);
    control.require(bytes_ + sizeof(Word) * largest_words_);
  }
  return entry->second;
}

std::size_t Catalog::add(const Transition& transition, Control& control) {
  const auto [entry, is_new] = transition_numbers_.try_emplace(transition, transitions_.size());
  if (is_new) {
    const std::vector<double>&from = sizes_[transition.from], &to = sizes_[transition.to];
    const int removing = transition.removing.second - transition.removing.first;
    double adding = 0, strips = from.back(), scaled = 0;
    for (const auto& [first, end] : transition.adding) adding += end - first;
    for (std::size_t degree = 0; degree < from.size(); ++degree) {
      const double reached = to[std::min(degree + transition.pole - 1, to.size() - 1)];
      strips += from[degree] * removing + reached * adding;
      scaled += reached;
    }
    transitions_.push_back(transition);
    entries_.emplace_back(strips, scaled);
    control.require(bytes_ += 4 * from.back() + 400);
  }
  return entry->second;
}

double Catalog::seconds(std::size_t transition, std::size_t outputs) const {
  constexpr double kPerEntry = 2.5e-9, kPerStep = 4e-7;  // Rough figures for one core.
  const auto [strips, scaled] = entries_[transition];
  // Sweeps over a state that outgrows the caches run at the speed of the memory.
  const double slowdown = words(transitions_[transition].to) > 1e5 ? 4 : 1;
  return kPerStep + slowdown * kPerEntry * (strips + 2 * scaled * static_cast<double>(outputs));
}

SubsetPlan plan_subsets(const Network& network, const BigVector& excess, double budget,
                        Catalog& catalog, Control& control) {
  Planner planner(network, excess, budget, catalog, control);
  planner.probe();
  return planner.plan();
}

}  // namespace kpf
