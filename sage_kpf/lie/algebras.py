"""A semisimple Lie algebra: how its weights are read, and how they split over Levi factors."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain
from operator import sub

from sage_kpf.geometry.configuration import Configuration
from sage_kpf.lie.cartan_types import CartanTypeLike, Diagram, read_diagram
from sage_kpf.lie.root_data import RootData
from sage_kpf.lie.weights import basis_of_keys, highest_weight_of, read_weight
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import in_parentheses, quoted
from sage_kpf.support.inputs import VectorLike
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    common_denominator,
    products,
    unit_vectors,
)

_LOW_RANK = 40


class Algebra:
    """A semisimple Lie algebra. Weights are Dynkin labels."""

    def __init__(self, data: RootData) -> None:
        self.data = data
        self._levis: dict[IntVector, Levi] = {}
        self._configurations: dict[IntVector, Configuration] = {}
        self._fundamental_weights: dict[str, tuple[list[IntVector], int]] = {}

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
            self._levis[tuple(nodes)] = Levi(self.data, nodes)
        return self._levis[tuple(nodes)]

    @cached_property
    def whole(self) -> Levi:
        return self.levi(range(self.data.rank))

    @cached_property
    def factors(self) -> list[Levi]:
        return self.connected(range(self.data.rank))

    def connected(self, nodes: Iterable[int]) -> list[Levi]:
        """Return the connected parts of some nodes."""
        groups: list[list[int]] = []
        for i in nodes:
            touching = [
                group for group in groups if any(self.data.cartan_rows[i][j] for j in group)
            ]
            groups = [
                *(group for group in groups if group not in touching),
                sorted([i, *chain(*touching)]),
            ]
        return [*map(self.levi, groups)]

    def read(self, weight: VectorLike, basis: str) -> RationalVector | None:
        """Return the labels of a weight, or ``None`` if it is outside the span of the roots."""
        both, rank = self.labels_and_defect(weight, basis), self.data.rank
        return None if any(both[rank:]) else both[:rank]

    def labels_and_defect(self, weight: VectorLike, basis: str) -> RationalVector:
        """Return the labels, and then linear forms that are 0 just on the span of the roots."""
        entries, basis = read_weight(self.data, weight, basis)
        if basis == "simple_roots":
            return self.data.write(entries, "fundamental_weights")
        if basis == "ambient":
            return (*self.data.labels(entries), *self._defect(entries))
        return entries

    def _defect(self, ambient: RationalVector) -> RationalVector:
        """
        Return what the roots do not span of a vector, apart from the sum in each factor of type A.
        """
        if len(ambient) == self.data.rank + len(self.data.type_a_blocks):
            return ()
        centred: list[Number] = list(ambient)
        for block in self.data.type_a_blocks:
            for i in block:
                centred[i] -= Fraction(sum(ambient[j] for j in block), len(block))
        inside = self.data.write(self.depth(self.data.labels(ambient)), "ambient")
        return combination((1, -1), (centred, inside))

    def read_highest(self, weight: VectorLike, basis: str) -> IntVector:
        labels = self.read(highest_weight_of(weight), basis)
        if labels is None or any(x < 0 or x.denominator > 1 for x in labels):
            cause = (
                "it is outside the span of the roots"
                if labels is None
                else f"its Dynkin labels are {in_parentheses(labels)}"
            )
            if basis != "fundamental_weights":
                cause += "; for Dynkin labels, pass basis='fundamental_weights'"
            raise ValueError(
                f"the highest weight {quoted(weight)} is not dominant and integral: {cause}"
            )
        return tuple(map(int, labels))

    def written(self, given: VectorLike, labels: IntVector, basis: str) -> RationalVector:
        """Return a highest weight in a basis. Ambient coordinates of type A keep their sum."""
        entries, own = read_weight(self.data, highest_weight_of(given), basis)
        basis = basis_of_keys(basis)
        return entries if own == basis else self.data.write(self.depth(labels), basis)

    def fundamental_weights_in(self, basis: str) -> tuple[list[IntVector], int]:
        """Return a whole multiple of them, and the multiplier."""
        if basis == "fundamental_weights":
            return unit_vectors(self.data.rank), 1
        if basis not in self._fundamental_weights:
            drops, scale = common_denominator(self.whole.fundamental_weights)
            roots, own = common_denominator(self.data.simple_roots[basis])
            self._fundamental_weights[basis] = (
                products(drops, [*zip(*roots, strict=True)]),
                scale * own,
            )
        return self._fundamental_weights[basis]

    def checkpoint_file(
        self, path: PathLike | None, what: str, *weights: RationalVector | None
    ) -> AbstractContextManager[None]:
        return checkpoint_file(path, what, lambda: (self.data.cartan_rows, weights))

    def depth(self, labels: Sequence[Number]) -> RationalVector:
        return self.whole.as_drop(labels)

    def parts(self, difference: Sequence[Number]) -> list[tuple[Levi, IntVector]] | None:
        """Split a sum of positive roots over the connected parts of its support."""
        depth = self.depth(difference)
        if any(c < 0 or c.denominator > 1 for c in depth):
            return None
        support = self.connected(i for i, c in enumerate(depth) if c)
        return [(levi, levi.restrict([*map(int, depth)])) for levi in support]

    def dominant(self, weight: RationalVector) -> RationalVector:
        whole, scale = clear_denominators(weight)
        return tuple(Fraction(x, scale) for x in self.whole.raised(whole)[0])

    def terms(
        self, levi: Levi, depth: IntVector, signs: dict[IntVector, int]
    ) -> tuple[Configuration, dict[IntVector, int]]:
        """Return some roots, and in their lattice the arguments of `K` that the drops leave."""
        configuration, points = self._configuration(levi), {}
        for drop, sign in signs.items():
            rest = tuple(map(sub, depth, drop))
            points[rest if configuration.rank == levi.rank else self._spread(levi, rest)] = sign
        return configuration, points


@lru_cache(maxsize=64)
def _algebra_of(diagram: Diagram) -> Algebra:
    return Algebra(RootData(diagram))


def read_algebra(cartan_type: CartanTypeLike) -> Algebra:
    return _algebra_of(read_diagram(cartan_type))
