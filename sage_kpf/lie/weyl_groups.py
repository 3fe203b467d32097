"""
Walks in a Weyl group, and Freudenthal's recursion, for one irreducible set of simple roots.

A weight is a tuple of Dynkin labels. A *drop* is a sum of simple roots by which one weight lies
below another, as a tuple of coefficients.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from math import lcm, prod
from operator import le

from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination

BYTES_PER_WEIGHT = 600


class TooLong(Exception):
    """A walk passed the number of steps that it was allowed."""


class Levi:
    """
    The roots that are sums of some connected simple roots, the ``nodes``.

    ``roots`` gives the labels of every positive root, and ``norms`` the squared lengths of the
    simple roots, in any common unit.
    """

    def __init__(
        self, roots: dict[IntVector, IntVector], norms: Sequence[int], nodes: Sequence[int]
    ) -> None:
        self.nodes, self.rank = nodes, len(nodes)
        self.norms = self.restrict(norms)
        self.roots = {
            self.restrict(a): self.restrict(x)
            for a, x in tracked([*roots.items()], "listing roots")
            if sum(self.restrict(a)) == sum(a)
        }
        simple = sorted((a for a in self.roots if sum(a) == 1), reverse=True)
        self._rows = [self.roots[a] for a in simple]
        self._links = [[(j, x) for j, x in enumerate(row) if x] for row in self._rows]
        self._orbits: dict[tuple[bool, ...], list[tuple[IntVector, IntVector, int]]] = {}

    def restrict(self, vector: Sequence[int]) -> IntVector:
        return tuple(vector[i] for i in self.nodes)

    def pairing(self, drop: Sequence[int], weight: Sequence[int]) -> int:
        """Return twice the scalar product."""
        return sum(c * n * x for c, n, x in zip(drop, self.norms, weight, strict=True))

    def lowered(self, weight: Sequence[int], drop: Sequence[int]) -> IntVector:
        return combination((1, *(-c for c in drop)), (weight, *self._rows))

    def order(self, nodes: Sequence[int] | None = None) -> int:
        """Return the order of the Weyl group, or of that of some nodes, from the roots' heights."""
        heights = [
            sum(a) for a in self.roots if nodes is None or sum(a[i] for i in nodes) == sum(a)
        ]
        return prod(h + 1 for h in heights) // prod(heights)

    @cached_property
    def period(self) -> int:
        """The coefficients of the highest root bound the orders of the torus points."""
        return lcm(*max(self.roots, key=sum))

    def raised(
        self, weight: Sequence[int], nodes: Sequence[int] | None = None
    ) -> tuple[IntVector, IntVector]:
        """Reflect in the ``nodes`` until their labels are not negative; also return the gain."""
        labels, gain = list(weight), [0] * self.rank
        allowed = range(self.rank) if nodes is None else nodes
        pending = [i for i in allowed if labels[i] < 0]
        while pending:
            i = pending.pop()
            if (x := labels[i]) < 0:
                gain[i] -= x
                for j, entry in self._links[i]:
                    labels[j] -= x * entry
                    if labels[j] < 0 and j in allowed:
                        pending.append(j)
        return tuple(labels), tuple(gain)

    def alternation(
        self, weight: IntVector, keep: Callable[[IntVector], bool], limit: float
    ) -> dict[IntVector, int]:
        """
        Return the sign of each `w` by the drop from ``weight`` plus `rho` to its image under `w`.

        Drops grow along reduced words, so a walk that stops where ``keep`` fails misses nothing, if
        that keeps failing as they grow.
        """
        level = {(0,) * self.rank: tuple(x + 1 for x in weight)}
        signs: dict[IntVector, int] = {}
        sign = 1
        while level := {drop: labels for drop, labels in level.items() if keep(drop)}:
            signs.update(dict.fromkeys(level, sign))
            if len(signs) > limit:
                raise TooLong
            require_memory_so_far(BYTES_PER_WEIGHT * len(signs) * 3)
            tick()
            longer = {}
            for drop, labels in level.items():
                for i, x in enumerate(labels):
                    if (
                        x > 0
                        and (further := (*drop[:i], drop[i] + x, *drop[i + 1 :])) not in longer
                    ):
                        longer[further] = tuple(
                            y - x * entry for y, entry in zip(labels, self._rows[i], strict=True)
                        )
            level, sign = longer, -sign
        return signs

    def least_terms(self, weight: IntVector, depth: IntVector) -> int:
        """Return the order of a parabolic subgroup whose drops all stay within ``depth``."""
        nodes: list[int] = []
        for i in range(self.rank):
            if within(self.raised([-x - 1 for x in weight], [*nodes, i])[1], depth):
                nodes.append(i)
        return self.order(nodes)

    def _root_orbits(self, weight: IntVector) -> list[tuple[IntVector, IntVector, int]]:
        """Sort the positive roots into the stabilizer's classes: a root, its labels, the size."""
        key = tuple(x == 0 for x in weight)
        if key not in self._orbits:
            nodes = [i for i, fixed in enumerate(key) if fixed]
            classes: dict[IntVector, IntVector] = {}
            for root, labels in reversed(self.roots.items()):
                i = next((i for i in nodes if labels[i] < 0), None)
                classes[root] = (
                    root if i is None else classes[(*root[:i], root[i] - labels[i], *root[i + 1 :])]
                )
            self._orbits[key] = [
                (a, self.roots[a], n) for a, n in Counter(classes.values()).items()
            ]
        return self._orbits[key]

    def dominant_weights(
        self, highest: IntVector, depth: IntVector, limit: float
    ) -> dict[IntVector, IntVector]:
        """
        Return the dominant weights that lie within ``depth`` below ``highest``, with their drops.

        By a theorem of Stembridge, they are connected by steps along positive roots.
        """
        drops = {highest: (0,) * self.rank}
        pending = [highest]
        for weight in pending:
            if len(pending) > limit:
                raise TooLong
            require_memory_so_far(BYTES_PER_WEIGHT * len(pending))
            tick()
            for root, labels in self.roots.items():
                if within(labels, weight):
                    lower, drop = (
                        combination((1, -1), (weight, labels)),
                        combination((1, 1), (drops[weight], root)),
                    )
                    if lower not in drops and within(drop, depth):
                        drops[lower] = drop
                        pending.append(lower)
        return drops

    def freudenthal(
        self, highest: IntVector, drops: dict[IntVector, IntVector]
    ) -> dict[IntVector, int]:
        """Return the multiplicities of the weights of :meth:`dominant_weights`."""
        known = {highest: 1}
        tails: dict[tuple[IntVector, IntVector], int] = {}

        def tail(weight: IntVector, root: IntVector, labels: IntVector) -> int:
            """Sum the multiplicities times the pairings along the string above ``weight``."""
            total, start = 0, weight
            while (weight, root) not in tails:
                weight = tuple(x + y for x, y in zip(weight, labels, strict=True))
                if not (multiplicity := known.get(self.raised(weight)[0], 0)):
                    break
                total += multiplicity * self.pairing(root, weight)
            else:
                total += tails[weight, root]
            tails[start, root] = total
            return total

        for weight in tracked(
            sorted(drops, key=lambda x: sum(drops[x]))[1:], "Freudenthal's recursion"
        ):
            total = sum(
                n * tail(weight, root, labels) for root, labels, n in self._root_orbits(weight)
            )
            tick()
            both = [x + y + 2 for x, y in zip(highest, weight, strict=True)]
            known[weight] = 2 * total // self.pairing(drops[weight], both)
        return known


def within(drop: Sequence[int], depth: Sequence[int]) -> bool:
    return all(map(le, drop, depth))
