r"""
A module of a classical group as a signed sum of Schur functors of the defining module `V`.

Such a sum restricts to any subgroup without a look at the large group. Traces are removed by the
adjoint of a product over pairs of variables (Littlewood; Koike and Terada):

- for `SO(n)`, of `1 - x_i x_j` over `i \leq j`, which is `\exp -\sum (p_k^2 + p_{2k}) / 2k`;
- for `Sp(n)`, the same over `i < j`, which changes the sign of `p_{2k}`;
- for `GL(n)`, with one shape for `V` and one for its dual, of all `1 - x_i y_j`.

The adjoint of a power sum removes a border strip.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import accumulate, product
from typing import NamedTuple

from sage_kpf.lie.partitions import partition_of
from sage_kpf.lie.weyl_groups import Classical
from sage_kpf.reductive.powers import Module, schur_power_of
from sage_kpf.restriction.embeddings import Embedding
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.shapes import as_shape, parts_of_shape, without_strips

_MOST_BOXES = 60

# A signed sum of pairs of shapes, for the defining module and its dual.
Pairs = Counter[tuple[int, int]]


class Tensors(NamedTuple):
    """The traceless tensors of a classical type, with ``upper`` and ``lower`` partitions."""

    classical: Classical
    upper: IntVector
    lower: IntVector

    @property
    def boxes(self) -> int:
        return sum(self.upper) + sum(self.lower)


def as_tensors(embedding: Embedding, highest: IntVector) -> Tensors | None:
    """Return ``None`` unless the group is simple and classical, and the module has few boxes."""
    algebra = embedding.group.algebra
    if algebra is None or len(algebra.factors) > 1 or (kind := algebra.whole.classical) is None:
        return None
    parts = partition_of(highest, kind.order)
    *_, before, last, _ = [0, *parts]
    if (kind.letter == "B" and last % 2) or (kind.letter == "D" and before != 2 * last):
        return None  # Spinors, or half of a module of O(2n).
    shift = {"A": parts[len(parts) // 2], "B": last // 2, "C": 0, "D": last}[kind.letter]
    upper = tuple(x - shift for x in parts if x > shift)
    lower = tuple(shift - x for x in parts[::-1] if x < shift and kind.letter == "A")
    tensors = Tensors(kind, upper, lower)
    return tensors if tensors.boxes <= _MOST_BOXES else None


def _contractions(
    letter: str, pair: tuple[int, int], k: int
) -> Iterator[tuple[tuple[int, int], int]]:
    """Apply the adjoint of `2k` times the term of degree `2k` in the exponent."""
    once = without_strips({pair[0]: 1}, k)
    if letter == "A":
        for (upper, a), (lower, b) in product(
            once.items(), without_strips({pair[1]: 1}, k).items()
        ):
            yield (upper, lower), -2 * a * b
        return
    long = without_strips({pair[0]: -1 if letter == "C" else 1}, 2 * k)
    for upper, times in (*without_strips(once, k).items(), *long.items()):
        yield (upper, pair[1]), -times


def _functors(tensors: Tensors) -> Iterator[tuple[tuple[int, int], int]]:
    """Yield the terms with `d` traces from those with fewer, as for any exponential."""
    levels = [Pairs({(as_shape(tensors.upper), as_shape(tensors.lower)): 1})]
    for d in range(1, tensors.boxes // 2 + 1):
        total = Pairs()
        for k in range(1, d + 1):
            for pair, times in levels[d - k].items():
                tick()
                for smaller, factor in _contractions(tensors.classical.letter, pair, k):
                    total[smaller] += times * factor
        levels.append(Pairs({pair: n // (2 * d) for pair, n in total.items() if n}))
    return (term for level in levels for term in level.items())


def _defining_weights(embedding: Embedding, kind: Classical) -> list[IntVector]:
    """Return their restrictions. From the highest, they go down by one simple root at a time."""
    steps = [embedding.simple_roots[i] for i in kind.order[: None if kind.letter == "A" else -1]]
    first = embedding.weights[kind.order[0]]
    found = [*accumulate(steps, lambda x, a: combination((1, -1), (x, a)), initial=first)]
    if kind.letter != "A":
        found += [combination([-1], [weight]) for weight in found]
    return found + [embedding.subgroup.zero] * (kind.letter == "B")


def restricted_tensors(embedding: Embedding, tensors: Tensors) -> Module:
    """Return the highest weights of the restriction, for a module without charges."""
    subgroup = embedding.subgroup
    defining = embedding.checked(
        subgroup.decomposed(Counter(_defining_weights(embedding, tensors.classical)))
    )
    spaces, found = (defining, subgroup.dual(defining)), Module()
    for pair, times in _functors(tensors):
        shapes = zip(spaces, map(parts_of_shape, pair), strict=True)
        factors = [schur_power_of(subgroup, space, parts) for space, parts in shapes if parts]
        for highest, n in reduce(subgroup.product, factors or [Module([subgroup.zero])]).items():
            found[highest] += times * n
    return Module({highest: n for highest, n in found.items() if n})
