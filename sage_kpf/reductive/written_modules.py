"""
Modules that are read from a user's coordinates, and are written back in them.

Ambient coordinates of type A have a sum, which the labels lack. Each such sum is carried along as
one more charge, so results are those of `GL(n)`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from sage_kpf.lie.decompositions import Weights
from sage_kpf.lie.weights import basis_of_keys
from sage_kpf.reductive.groups import Group
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import VectorLike, sage_number
from sage_kpf.support.linear_algebra import IntVector, RationalVector, common_denominator
from sage_kpf.support.sage_imports import ZZ


class WrittenModules:
    """Some ``modules`` of a ``group`` that has the sums as further charges, after its own."""

    def __init__(self, group: Group, given: Sequence[VectorLike]) -> None:
        self._own, self._basis = group, basis_of_keys(group.basis)
        self._blocks: list[list[int]] = []
        if group.algebra is not None and self._basis == "ambient":
            self._blocks = group.algebra.data.type_a_blocks
        summands = [(i, *pair) for i, module in enumerate(given) for pair in group.summands(module)]
        highest = [group.read_highest(weight) for _, weight, _ in summands]
        sums, self._scale = common_denominator(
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
        if group.charges:
            weight = read_list(weight, "a weight")[: -group.charges]
        entries = group.algebra.written(weight, highest[: group.rank], group.basis)
        return tuple(sum(entries[i] for i in block) for block in self._blocks)

    def _key(self, highest: IntVector) -> RationalVector:
        algebra, rank = self._own.algebra, self._own.rank
        end = rank + self._own.charges
        if algebra is None or self._basis == "fundamental_weights":
            return highest
        entries = [*algebra.data.write(algebra.depth(highest[:rank]), self._basis)]
        for block, total in zip(self._blocks, highest[end:], strict=True):
            for i in block:
                entries[i] += Fraction(total, self._scale * len(block))
        return (*entries, *highest[rank:end])

    def written(self, module: Counter[IntVector]) -> Weights:
        """Return a dict from highest weights to multiplicities, from the largest labels down."""
        found: Weights = {}
        for highest in tracked(sorted(module, reverse=True), "listing weights"):
            found[tuple(map(sage_number, self._key(highest)))] = ZZ(module[highest])
        return found
