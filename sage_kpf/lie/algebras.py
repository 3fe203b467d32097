"""A semisimple Lie algebra: how its weights are read, and how they split over Levi factors."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from operator import sub

from sage_kpf.algorithms.choice import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.lie.cartan_types import CartanTypeLike, Diagram, read_diagram
from sage_kpf.lie.root_data import RootData
from sage_kpf.lie.weights import highest_weight_of, read_weight
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.runtime.checkpoints import PathLike, checkpointed
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import VectorLike
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    dot,
)

_LOW_RANK = 40


class Algebra:
    """A semisimple Lie algebra. Weights are Dynkin labels."""

    def __init__(self, data: RootData) -> None:
        self.data = data
        self._norms = clear_denominators([dot(a, a) for a in self.data.simple_roots["ambient"]])[0]
        self._levis: dict[IntVector, Levi] = {}
        self._configurations: dict[IntVector, Configuration] = {}

    def _configuration(self, levi: Levi) -> Configuration:
        """In high rank all the roots are too many, and only those of the Levi factor can occur."""
        nodes = tuple(levi.nodes) if self.data.rank > _LOW_RANK else ()
        if nodes not in self._configurations:
            roots = [self._spread(levi, root) for root in levi.roots] if nodes else None
            self._configurations[nodes] = self.data.configuration(roots)
        return self._configurations[nodes]

    def _spread(self, levi: Levi, coefficients: Sequence[int]) -> IntVector:
        by_node = dict(zip(levi.nodes, coefficients, strict=True))
        return tuple(by_node.get(i, 0) for i in range(self.data.rank))

    @stage("preparing", preparing=True)
    def levi(self, nodes: Sequence[int]) -> Levi:
        if tuple(nodes) not in self._levis:
            self._levis[tuple(nodes)] = Levi(self.data.positive_roots, self._norms, nodes)
        return self._levis[tuple(nodes)]

    def read(self, weight: VectorLike, basis: str) -> RationalVector | None:
        """Return the labels of a weight, or ``None`` if it is outside the span of the roots."""
        entries, basis = read_weight(self.data, weight, basis)
        centred: list[Number] = list(entries)
        for block in self.data.type_a_blocks if basis == "ambient" else ():
            for i in block:
                centred[i] -= Fraction(sum(entries[j] for j in block), len(block))
        coordinates = self.data.coordinates(centred, basis)
        return None if coordinates is None else self.data.write(coordinates, "fundamental_weights")

    def read_highest(self, weight: VectorLike, basis: str) -> IntVector:
        labels = self.read(highest_weight_of(weight), basis)
        if labels is None or any(x < 0 or x.denominator > 1 for x in labels):
            cause = (
                "it is outside the span of the roots"
                if labels is None
                else f"its Dynkin labels are ({', '.join(map(str, labels))})"
            )
            raise ValueError(
                f"the highest weight {weight} is not dominant and integral: {cause}; "
                "for Dynkin labels, pass basis='fundamental_weights'"
            )
        return tuple(map(int, labels))

    def checkpointed(
        self, path: PathLike | None, what: str, *weights: RationalVector | None
    ) -> AbstractContextManager[None]:
        return checkpointed(path, what, lambda: (self.data.cartan_rows, weights))

    def depth(self, labels: Sequence[Number]) -> RationalVector:
        return self.data.coordinates(labels, "fundamental_weights") or ()

    def parts(self, difference: Sequence[Number]) -> list[tuple[Levi, IntVector]] | None:
        """Split a sum of positive roots over the connected parts of its support."""
        depth = self.depth(difference)
        if any(c < 0 or c.denominator > 1 for c in depth):
            return None
        groups: list[list[int]] = []
        for i in (i for i, c in enumerate(depth) if c):
            touching = [
                group for group in groups if any(self.data.cartan_rows[i][j] for j in group)
            ]
            groups = [
                *(group for group in groups if group not in touching),
                sorted([i, *chain(*touching)]),
            ]
        return [(levi, levi.restrict([*map(int, depth)])) for levi in map(self.levi, groups)]

    def dominant(self, weight: RationalVector) -> RationalVector:
        whole, scale = clear_denominators(weight)
        return tuple(Fraction(x, scale) for x in self.levi(range(self.data.rank)).raised(whole)[0])

    def terms(
        self, levi: Levi, depth: IntVector, signs: dict[IntVector, int]
    ) -> tuple[Configuration, dict[IntVector, int]]:
        """Return some roots, and in their lattice the arguments of `K` that the drops leave."""
        configuration, points = self._configuration(levi), {}
        for drop, sign in signs.items():
            rest = tuple(map(sub, depth, drop))
            points[rest if configuration.rank == levi.rank else self._spread(levi, rest)] = sign
        return configuration, points

    def alternating_sum(self, levi: Levi, depth: IntVector, signs: dict[IntVector, int]) -> int:
        configuration, points = self.terms(levi, depth, signs)
        return dot([*points.values()], [*map(int, solve(configuration, [*points], None))])


@lru_cache(maxsize=8)
def _algebra_of(diagram: Diagram) -> Algebra:
    return Algebra(RootData(diagram))


def read_algebra(cartan_type: CartanTypeLike) -> Algebra:
    return _algebra_of(read_diagram(cartan_type))
