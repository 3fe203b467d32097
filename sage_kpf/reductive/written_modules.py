"""
Modules that are read from a user's coordinates, and are written back in them.

Ambient coordinates of type A have a sum, which the labels lack. Each such sum is carried along as
one more charge, so results are those of `GL(n)`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import lcm

from sage_kpf.lie.decompositions import Weights, as_weights
from sage_kpf.lie.weights import basis_of_keys
from sage_kpf.reductive.groups import Group
from sage_kpf.support.inputs import VectorLike
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    common_denominator,
    unit_vectors,
)


def blocks_of(group: Group) -> list[list[int]]:
    """Return the coordinates of each sum that the keys of a group's modules have."""
    if group.algebra is None or basis_of_keys(group.basis) != "ambient":
        return []
    return group.algebra.data.type_a_blocks


def _units(group: Group, sum_scale: int | None) -> tuple[list[IntVector], int]:
    """Return a multiple of the key of each unit weight, and the multiplier."""
    rows, scale = list[IntVector](), 1
    if group.algebra is not None:
        rows, scale = group.algebra.fundamental_weights_in(basis_of_keys(group.basis))
    width, blocks = len(rows[0]) if rows else 0, blocks_of(group)
    shares = [] if sum_scale is None else [sum_scale * len(block) for block in blocks]
    total = lcm(scale, *shares)
    units = [(*(total // scale * x for x in row), *[0] * group.charges) for row in rows]
    units += (combination([total], [unit]) for unit in unit_vectors(width + group.charges)[width:])
    for block, share in zip(blocks, shares, strict=False):
        units.append(tuple(total // share * (i in block) for i in range(width + group.charges)))
    return units, total


def written(group: Group, module: Counter[IntVector], sum_scale: int | None) -> Weights:
    """
    Return a dict from highest weights in the group's basis to multiplicities, from the top down.

    Each weight ends with its sums times ``sum_scale``. Without that it has none, and they are 0.
    """
    if not module:
        return {}
    units, scale = _units(group, sum_scale)
    steps, top = [combination([-1], [unit]) for unit in units], (0,) * len(units[0])
    highest = sorted(module, reverse=True)
    columns = [*map(list, zip(*highest, strict=True))]
    depths = [-height for height in map(group.levi.height, highest)]
    return as_weights(top, steps, scale, (columns, [*map(module.__getitem__, highest)]), depths)


class WrittenModules:
    """Some ``modules`` of a ``group`` that has the sums as further charges, times ``sum_scale``."""

    def __init__(self, group: Group, given: Sequence[VectorLike]) -> None:
        self._own, self._blocks = group, blocks_of(group)
        summands = [(i, *pair) for i, module in enumerate(given) for pair in group.summands(module)]
        highest = [group.read_highest(weight) for _, weight, _ in summands]
        sums, self.sum_scale = common_denominator(
            [self._sums(weight, top) for (_, weight, _), top in zip(summands, highest, strict=True)]
        )
        self.modules = [Counter[IntVector]() for _ in given]
        for (i, _, copies), top, own in zip(summands, highest, sums, strict=True):
            if copies:
                self.modules[i][(*top, *own)] += copies
        self.group = group.times_torus(len(self._blocks))

    def _sums(self, weight: VectorLike, highest: IntVector) -> RationalVector:
        group = self._own
        if group.algebra is None or not self._blocks:
            return ()
        entries = group.algebra.written(group.split(weight)[0], highest[: group.rank], group.basis)
        return tuple(sum(entries[i] for i in block) for block in self._blocks)

    def written(self, module: Counter[IntVector]) -> Weights:
        return written(self._own, module, self.sum_scale)
