"""
The Weyl group of some simple roots, and walks in it.

A weight is a tuple of Dynkin labels. A *drop* is a sum of simple roots by which one weight lies
below another, as a tuple of coefficients.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm, prod
from operator import le
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.lie.root_data import RootData
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    dot,
    primitive,
    quotient,
    unit_vectors,
)

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

BYTES_PER_TERM = 1800


class Classical(NamedTuple):
    """A type from A to D, and the places of its nodes in their usual order."""

    letter: str
    order: list[int]


class Levi:
    """The roots that are sums of some simple roots, the ``nodes``."""

    def __init__(self, data: RootData, nodes: Sequence[int]) -> None:
        self._data, self.nodes, self.rank = data, nodes, len(nodes)
        self.norms = primitive(self.restrict(data.norms))
        self.rows = [self.restrict(data.cartan_rows[i]) for i in nodes]
        self._links = [[(j, x) for j, x in enumerate(row) if x] for row in self.rows]

    @cached_property
    def roots(self) -> dict[IntVector, IntVector]:
        """The labels of each positive root, from the lowest."""
        if [*self.nodes] == [*range(self._data.rank)]:
            return self._data.positive_roots
        return {
            self.restrict(a): self.restrict(x)
            for a, x in tracked([*self._data.positive_roots.items()], "listing roots")
            if sum(self.restrict(a)) == sum(a)
        }

    @cached_property
    def native(self) -> bridge.Roots:
        return bridge.Roots(self.rows, self.norms)

    def fits(self, bits: int, *vectors: Sequence[int]) -> bool:
        """Whether the kernel can walk from these labels and drops, in integers of so many bits."""
        size = self.rank + sum(abs(x) for vector in vectors for x in vector)
        return kernels.BUILT and 16 * (self.rank + 1) * size < 2 ** (bits - 1)

    def require_listable(self, *vectors: Sequence[int]) -> None:
        """The Python versions take integers of any size."""
        if kernels.BUILT and not self.fits(32, *vectors):
            raise NotApplicable("the weights are too large to list")

    @cached_property
    def classical(self) -> Classical | None:
        """This is for connected nodes."""
        for start in range(self.rank):
            if len(self._links[start]) > 2:
                continue
            order = [start]
            for i in order:
                order += [j for j, _ in self._links[i] if j not in order]
            *body, last = (self.norms[i] for i in order)
            forks = [i for i in order if len(self._links[i]) > 3]
            if len(set(body)) > 1 or 3 in self.norms:
                continue
            if not forks:
                return Classical("A" if max(self.norms) == 1 else "BC"[last - 1], order)
            if all(self.rows[forks[0]][i] and len(self._links[i]) == 2 for i in order[-2:]):
                return Classical("D", order)
        return None

    @property
    def path(self) -> list[int] | None:
        """The order of the nodes, if this is of type A."""
        return self.classical.order if self.classical and self.classical.letter == "A" else None

    @cached_property
    def _elimination(self) -> list[tuple[int, int | None, Fraction]]:
        """The diagram is a forest. Return each node after its children, with parent and pivot."""
        parents: dict[int, int | None] = {}
        for root in range(self.rank):
            tree = [] if root in parents else [root]
            parents.setdefault(root, None)
            for i in tree:
                children = [j for j, _ in self._links[i] if j not in parents]
                parents |= dict.fromkeys(children, i)
                tree += children
        pivots = [Fraction(2)] * self.rank
        for i, parent in reversed(parents.items()):
            if parent is not None:
                pivots[parent] -= self.rows[i][parent] * self.rows[parent][i] / pivots[i]
        return [(i, parent, pivots[i]) for i, parent in reversed(parents.items())]

    def as_drop(self, labels: Sequence[Number]) -> RationalVector:
        """Return the coefficients of the simple roots."""
        x = list(labels)
        for i, parent, pivot in self._elimination:
            x[i] /= pivot
            if parent is not None:
                x[parent] -= self.rows[i][parent] * x[i]
        for i, parent, pivot in reversed(self._elimination):
            if parent is not None:
                x[i] -= self.rows[parent][i] * x[parent] / pivot
        return tuple(quotient(c, 1) for c in x)

    @cached_property
    def _opposite(self) -> IntVector:
        """The node that the longest element, negated, puts in each place."""
        return tuple(x - 1 for x in self.raised(range(-1, -self.rank - 1, -1))[0])

    def dual(self, highest: Sequence[int]) -> IntVector:
        return tuple(highest[i] for i in self._opposite)

    def drop_to_lowest(self, highest: Sequence[int]) -> IntVector:
        return tuple(map(int, self.as_drop(combination((1, 1), (highest, self.dual(highest))))))

    @cached_property
    def twice_rho(self) -> IntVector:
        """The sum of the positive roots, as a drop."""
        return tuple(map(int, self.as_drop([2] * self.rank)))

    @cached_property
    def fundamental_weights(self) -> list[RationalVector]:
        """As drops."""
        return [*map(self.as_drop, tracked(unit_vectors(self.rank), "preparing"))]

    def restrict(self, vector: Sequence[int]) -> IntVector:
        return tuple(vector[i] for i in self.nodes)

    def pairing(self, drop: Sequence[int], weight: Sequence[int]) -> int:
        """Return twice the scalar product."""
        return sum(c * n * x for c, n, x in zip(drop, self.norms, weight, strict=True))

    @cached_property
    def heights(self) -> IntVector:
        """Of the fundamental weights, in some unit. They are those of `rho` in the dual group."""
        scaled = self.as_drop([Fraction(1, n) for n in self.norms])
        return clear_denominators([c * n for c, n in zip(scaled, self.norms, strict=True)])[0]

    def height(self, weight: Sequence[int]) -> int:
        return dot(self.heights, weight)

    def size(self, weight: Sequence[int]) -> int:
        return self.pairing(self.twice_rho, weight)

    def dimension(self, highest: Sequence[int]) -> int:
        """Return that of an irreducible module, by Weyl's formula."""
        shifted, rho = [x + 1 for x in highest], [1] * self.rank
        top, bottom = (prod(self.pairing(a, own) for a in self.roots) for own in (shifted, rho))
        return top // bottom

    def orbit_size(self, dominant: Sequence[int]) -> int:
        return self.order() // self.order([i for i, x in enumerate(dominant) if not x])

    def lowered(self, weight: Sequence[int], drop: Sequence[int]) -> IntVector:
        labels = list(weight)
        for times, links in zip(drop, self._links, strict=True):
            for j, entry in links:
                labels[j] -= times * entry
        return tuple(labels)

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

    def straightened(self, shifted: Sequence[int]) -> tuple[IntVector, IntVector, int]:
        """Return :meth:`raised`, and the sign of the element that does it, which is 0 on a wall."""
        labels, gain = self.raised(shifted)
        if 0 in labels:
            return labels, gain, 0
        length = sum(self.pairing(root, shifted) < 0 for root in self.roots) if any(gain) else 0
        return labels, gain, -1 if length % 2 else 1

    def reduced_words(
        self, weight: IntVector, depth: IntVector, limit: float, bytes_each: float
    ) -> list[list[int]]:
        """
        List the `w` that lower ``weight`` plus `rho` by at most ``depth``, each after its parent.

        A row has the drop, the length of `w`, and the first letter of a reduced word. The rest of
        the word is the last shorter row. Drops grow along reduced words, so a walk that stops at
        those that are too deep misses nothing.
        """
        if self.fits(64, weight, depth):
            return self.native.alternation(weight, depth, limit, bytes_each)
        found: list[list[int]] = []
        pending = [(tuple(x + 1 for x in weight), [0] * self.rank + [0, -1])]
        while pending:
            labels, row = pending.pop()
            found.append(row)
            if len(found) > limit:
                raise OutOfSteps
            require_memory_so_far(bytes_each * len(found))
            tick()
            for i, x in enumerate(labels):
                if 0 < x <= depth[i] - row[i]:
                    image = combination((1, -x), (labels, self.rows[i]))
                    if min(image[:i], default=1) > 0:
                        pending.append(
                            (image, [*row[:i], row[i] + x, *row[i + 1 : -2], row[-2] + 1, i])
                        )
        return found

    def alternation(
        self, weight: IntVector, depth: IntVector, limit: float
    ) -> dict[IntVector, int]:
        """Return the sign of each of those `w` by its drop."""
        if checkpoints.in_use():  # A checkpoint knows a batch of terms in the order of this walk.
            return self.alternation_while(weight, lambda drop: within(drop, depth), limit)
        rows = self.reduced_words(weight, depth, limit, BYTES_PER_TERM)
        return {tuple(row[:-2]): -1 if row[-2] % 2 else 1 for row in rows}

    def alternation_while(
        self, weight: IntVector, keep: Callable[[IntVector], bool], limit: float
    ) -> dict[IntVector, int]:
        """Do the same by rising length, for any test that keeps failing as drops grow."""
        signs: dict[IntVector, int] = {}
        for length, level in enumerate(self.orbit(tuple(x + 1 for x in weight), keep)):
            signs.update(dict.fromkeys(level, -1 if length % 2 else 1))
            if len(signs) > limit:
                raise OutOfSteps
            require_memory_so_far(BYTES_PER_TERM * len(signs))
        return signs

    def orbit(
        self, weight: IntVector, keep: Callable[[IntVector], bool] = lambda _: True
    ) -> Iterator[dict[IntVector, IntVector]]:
        """
        Yield the images of a dominant weight by their drops, for each length of the Weyl group.

        The walk does not go on from a drop that fails ``keep``.
        """
        level = {(0,) * self.rank: weight}
        while level := {drop: labels for drop, labels in level.items() if keep(drop)}:
            yield level
            tick()
            longer = {}
            for drop, labels in level.items():
                for i, x in enumerate(labels):
                    further = (*drop[:i], drop[i] + x, *drop[i + 1 :])
                    if x > 0 and further not in longer:
                        longer[further] = combination((1, -x), (labels, self.rows[i]))
            level = longer

    def least_terms(self, weight: IntVector, depth: IntVector) -> int:
        """Return the order of a parabolic subgroup whose drops all stay within ``depth``."""
        nodes: list[int] = []
        for i in range(self.rank):
            if within(self.raised([-x - 1 for x in weight], [*nodes, i])[1], depth):
                nodes.append(i)
        return self.order(nodes)


def within(drop: Sequence[int], depth: Sequence[int]) -> bool:
    return all(map(le, drop, depth))
