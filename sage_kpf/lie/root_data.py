"""
The roots and walls of a finite Cartan type.

Sage's own root lattices take longer to set up than most counts take, so these are generated here by
simple reflections.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, compress
from operator import mul, neg

from sage_kpf.geometry.configuration import Configuration, Flat
from sage_kpf.lie.cartan_types import (
    Diagram,
    cartan_name,
)
from sage_kpf.resources import require_few_entries, require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    primitive,
    products,
    quotient,
    unit_vectors,
)
from sage_kpf.support.sage_imports import (
    CartanType_abstract,
)

_BYTES_PER_COORDINATE = 100
_BYTES_PER_WALL_COLUMN = 25

# Setting up one of these spaces in Sage takes longer than most multiplicities do.
_HALF = Fraction(1, 2)
_E8: list[RationalVector] = [
    (_HALF, *[-_HALF] * 6, _HALF),
    (1, 1, *[0] * 6),
    *((*[0] * i, -1, 1, *[0] * (6 - i)) for i in range(6)),
]
_EXCEPTIONAL: dict[str, list[RationalVector]] = {
    "G2": [(0, 1, -1), (1, -2, 1)],
    "F4": [(0, 1, -1, 0), (0, 0, 1, -1), (0, 0, 0, 1), (_HALF, -_HALF, -_HALF, -_HALF)],
    **{f"E{rank}": _E8[:rank] for rank in (6, 7, 8)},
}


def _ambient_simple_roots(cartan_type: CartanType_abstract) -> tuple[list[RationalVector], int]:
    """Return the simple roots in Sage's ambient space, and its dimension."""
    name, rank = cartan_name(cartan_type) or "", int(cartan_type.rank())
    if "x" in name:
        factors = [*map(_ambient_simple_roots, cartan_type.component_types())]
        *starts, total = accumulate((length for _, length in factors), initial=0)
        blocks = zip(starts, factors, strict=True)
        return [
            (0,) * i + (*a,) + (0,) * (total - i - n) for i, (own, n) in blocks for a in own
        ], total
    if name in _EXCEPTIONAL:
        return _EXCEPTIONAL[name], len(_EXCEPTIONAL[name][0])
    if name[:1] in tuple("ABCD"):
        length = rank + (name[0] == "A")
        roots: list[RationalVector] = [
            (0,) * i + (1, -1) + (0,) * (length - 2 - i) for i in range(length - 1)
        ]
        if name[0] != "A":
            last = {"B": (1,), "C": (2,), "D": (1, 1)}[name[0]]
            roots.append((0,) * (length - len(last)) + last)
        return roots, length
    space = cartan_type.root_system().ambient_space()
    if space is None:
        raise ValueError(f"Sage has no ambient space for {cartan_type}: pass the type by its name")
    vectors = (space.simple_root(i).to_vector() for i in cartan_type.index_set())
    return [tuple(map(read_number, v)) for v in vectors], int(space.dimension())


class RootData:
    """The roots of a finite Cartan type, and the three bases in which weights are written."""

    @stage("preparing", preparing=True)
    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.cartan_type = cartan_type = diagram.in_order()
        self.rank = int(cartan_type.rank())
        require_memory(_BYTES_PER_COORDINATE * self.rank**3 // 2)
        ambient, length = _ambient_simple_roots(cartan_type)
        # Row i is the i-th simple root in the fundamental weights.
        gram = products(ambient, ambient)
        self.cartan_rows = [tuple(2 * x // gram[j][j] for j, x in enumerate(row)) for row in gram]
        self._squares = [gram[i][i] for i in range(self.rank)]
        self.norms = clear_denominators(self._squares)[0]
        self.simple_roots: dict[str, Sequence[RationalVector]] = {
            "ambient": ambient,
            "simple_roots": unit_vectors(self.rank),
            "fundamental_weights": self.cartan_rows,
        }
        self.lengths = dict.fromkeys(self.simple_roots, self.rank) | {"ambient": length}
        self._bases: dict[str, Basis] = {}

    def reflect(self, root: IntVector, i: int, pairing: int) -> IntVector:
        return (*root[:i], root[i] - pairing, *root[i + 1 :])

    @cached_property
    def positive_roots(self) -> dict[IntVector, IntVector]:
        """The positive roots from the lowest to the highest, each with its Dynkin labels."""
        labels = dict(zip(unit_vectors(self.rank), self.cartan_rows, strict=True))
        pending = list(labels)
        links = [[(j, x) for j, x in enumerate(row) if x] for row in self.cartan_rows]
        # Types B and C have this many roots, which is near enough for the others.
        with stage("listing roots", self.rank**2, preparing=True) as progress:
            for root in pending:
                own = labels[root]
                for i in compress(range(self.rank), own):
                    if own[i] < 0 and (higher := self.reflect(root, i, own[i])) not in labels:
                        image = list(own)
                        for j, x in links[i]:
                            image[j] -= own[i] * x
                        labels[higher] = tuple(image)
                        pending.append(higher)
                progress.advance()
            heights = {root: self._height(root) for root in tracked(pending, "listing roots")}
        return {root: labels[root] for root in sorted(labels, key=heights.__getitem__)}

    @cached_property
    def _doubled(self) -> list[int]:
        """The factor of each simple root over that of type B: 2 for `2 e_n` in type C, else 1."""
        return [2 if [*filter(None, a)] == [2] else 1 for a in self.simple_roots["ambient"]]

    def _height(self, root: IntVector) -> tuple[int, ...]:
        """
        Order roots by height, and equal heights as in [BBCV]_, section 7.2.

        Type C has the walls of type B and takes its order, which gives fewer nested sets.
        """
        root = primitive([*map(mul, root, self._doubled)])
        return (sum(root), *map(neg, root))

    def walls(self) -> Iterator[Flat]:
        """
        Yield the walls: the images under the Weyl group of the spans of all simple roots but one.

        In types A to D these are the hyperplanes of [BBCV]_, Lemmas 7.3, 8.6 and 10.4.
        """
        roots = list(self.positive_roots)
        size = _BYTES_PER_WALL_COLUMN * len(roots)
        # An irreducible system has at least 2^rank - 1 walls, and the highest root tells the rank.
        require_memory_so_far(size * 2 ** max((len(a) - a.count(0) for a in roots), default=0))
        numbers = {root: j for j, root in enumerate(roots)}
        # A simple root is sent to its negative, which spans the same line.
        reflections = [
            [
                numbers.get(self.reflect(root, i, labels[i]), numbers[root])
                for root, labels in self.positive_roots.items()
            ]
            for i in range(self.rank)
        ]
        walls = {frozenset(j for a, j in numbers.items() if not a[i]) for i in range(self.rank)}
        pending = list(walls)
        for wall in pending:
            images = {frozenset(map(image.__getitem__, wall)) for image in reflections} - walls
            walls |= images
            pending += images
            require_memory_so_far(size * len(walls))
            yield wall

    def configuration(self, subset: Sequence[IntVector] | None = None) -> Configuration:
        """Return the positive roots, or some of them, as columns."""
        roots = list(self.positive_roots if subset is None else subset)
        require_few_entries(self.rank, len(roots))
        heights = {root: j for j, root in enumerate(self.positive_roots)}
        walls = self.walls if subset is None else None
        forms = unit_vectors(self.rank)
        return Configuration(roots, self.rank, forms, [heights[a] for a in roots], walls)

    def write(self, coordinates: Sequence[Number], basis: str) -> RationalVector:
        """Return the weight with these coefficients of the simple roots, in ``basis``."""
        return combination(coordinates, self.simple_roots[basis]) or (0,) * self.lengths[basis]

    def labels(self, ambient: RationalVector) -> RationalVector:
        roots = self.simple_roots["ambient"]
        values = (
            Fraction(2 * x, n)
            for x, n in zip(products([ambient], roots)[0], self._squares, strict=True)
        )
        return tuple(quotient(x, 1) for x in values)

    def coordinates(self, weight: Sequence[Number], basis: str) -> RationalVector | None:
        """Return the coefficients of the simple roots, or ``None`` if there are none."""
        if basis not in self._bases:
            with stage("preparing", preparing=True):
                self._bases[basis] = Basis(self.simple_roots[basis], self.lengths[basis])
        return self._bases[basis].coordinates(weight)

    @cached_property
    def name(self) -> str:
        return cartan_name(self.cartan_type) or str(self.cartan_type)

    @cached_property
    def type_a_blocks(self) -> list[list[int]]:
        """The ambient coordinates of each factor of type A."""
        blocks: list[set[int]] = []
        for root in self.simple_roots["ambient"]:
            support = {i for i, x in enumerate(root) if x}
            touched = [block for block in blocks if block & support]
            blocks = [*(block for block in blocks if block not in touched), support.union(*touched)]
        others = [a for a in self.simple_roots["ambient"] if sorted(filter(None, a)) != [-1, 1]]
        return [sorted(block) for block in blocks if not any(a[i] for a in others for i in block)]
