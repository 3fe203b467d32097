#include "sweeps/paths.hpp"

#include <iterator>

namespace kpf {
namespace {

// The links that are left of those on a state's line.
struct Way {
  Way(const Layer& layer, const Limb* state) {
    const Limb* const tail = state + layer.words + layer.limbs;
    next = reinterpret_cast<const Link*>(static_cast<std::uintptr_t>(tail[0]));
    end = next + (tail[1] >> 16);
    position = static_cast<int>(tail[1] & UINT16_MAX);
  }

  // The next that leads to the state, or none.
  const Link* take() {
    while (next != end && (position < next->span.from || position > next->span.to)) ++next;
    return next == end ? nullptr : next++;
  }

  const Link *next, *end;
  int position;
};

bool is_less(const Limb* a, const Limb* b, std::size_t limbs) {
  while (limbs > 1 && a[limbs - 1] == b[limbs - 1]) --limbs;
  return a[limbs - 1] < b[limbs - 1];
}

}  // namespace

Random::Random(const std::vector<std::uint32_t>& seed) {
  std::seed_seq sequence(seed.begin(), seed.end());
  words_.seed(sequence);
}

void Random::below(Digits bound, Limb* number) {
  const int bits = bit_length(bound.limbs, bound.size);
  const std::size_t used = (bits + 63) / 64;
  std::fill_n(number, bound.size, 0);
  do {
    for (std::size_t i = 0; i < used; ++i) number[i] = words_();
    number[used - 1] >>= 64 * used - bits;
  } while (!is_less(number, bound.limbs, used));
}

std::size_t Random::below(std::size_t bound) {
  const Limb word = bound;
  Limb number;
  below({&word, 1}, &number);
  return number;
}

const Limb* first_state(const Layer& layer) {
  for (const Layer::Part& part : layer.parts) {
    if (!part.states.empty()) return part.states.data();
  }
  return nullptr;
}

void draw_path(const std::vector<Layer>& layers, Random& random, Path& path) {
  const Limb one = 1, *state = first_state(layers.back());
  std::vector<Limb> number, passed;
  for (std::size_t i = layers.size() - 1; i > 0; --i) {
    const Layer& layer = layers[i];
    Way way(layer, state);
    const Link* link = way.take();
    if (way.next != way.end) {
      number.resize(layer.limbs), passed.assign(layer.limbs, 0);
      random.below(layer.count(state), number.data());
      for (;; link = way.take()) {
        const int top = link->span.to;
        const Digits weight =
            layer.binomials ? layer.binomials->at(top, top - way.position) : Digits{&one, 1};
        add_product(passed.data(), layer.limbs, layers[i - 1].count(link->state), weight);
        if (is_less(number.data(), passed.data(), layer.limbs)) break;
      }
    }
    path[layer.step] = way.position - link->span.base;
    state = link->state;
  }
}

void list_paths(const std::vector<Layer>& layers, Path& path, const std::function<void()>& visit) {
  if (layers.size() == 1) return visit();
  std::vector<Way> ways{Way(layers.back(), first_state(layers.back()))};
  while (!ways.empty()) {
    const std::size_t i = layers.size() - ways.size();
    const Link* const link = ways.back().take();
    if (link == nullptr) {
      ways.pop_back();
      continue;
    }
    path[layers[i].step] = ways.back().position - link->span.base;
    i == 1 ? visit() : static_cast<void>(ways.emplace_back(layers[i - 1], link->state));
  }
}

}  // namespace kpf
