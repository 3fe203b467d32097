r"""
Kostant's partition function.

For a finite root system, `K(h)` is the number of ways to write the weight `h` as a sum of positive
roots. Roots are held in the basis of simple roots, where they generate `\ZZ^r` and their cone is
the positive orthant. Sage's own root lattices take longer to set up than most counts take, so the
roots and walls are generated here by simple reflections.
"""

from __future__ import annotations

if __name__ != "sage_kpf.rootsystems":  # Sage's load(): see _loading.py.
    _before_load = dict(globals())
    __import__("sys").path.append("")

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from sage_kpf._cartan import CartanTypeLike, cartan_name, read_cartan_type
from sage_kpf._inputs import VectorLike, read_list, read_number, read_vector, sage_vector
from sage_kpf._linear import (
    Basis,
    IntVector,
    Number,
    RationalVector,
    combination,
    dot,
    primitive,
    unit_vectors,
)
from sage_kpf._loading import finish_load
from sage_kpf._sage import (
    AmbientSpace,
    CartanType_abstract,
    Element,
    RootSpace,
    WeightSpace,
    latex,
)
from sage_kpf._storage import State
from sage_kpf.configuration import Configuration, Flat
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.resources import require_memory

__all__ = ["KostantPartitionFunction"]

_LAYOUTS = {
    "ambient": "ambient coordinates",
    "simple_roots": "coefficients of the simple roots",
    "fundamental_weights": "coefficients of the fundamental weights",
}
_SUBSCRIPTS = {ord("0") + i: ord("\N{SUBSCRIPT ZERO}") + i for i in range(10)}
_BYTES_PER_COORDINATE = 100
_BYTES_PER_WALL_COLUMN = 25


def _ambient_simple_roots(cartan_type: CartanType_abstract) -> tuple[list[RationalVector], int]:
    """Return the simple roots in Sage's ambient space, and its dimension."""
    name, rank = cartan_name(cartan_type) or "", int(cartan_type.rank())
    if name[:1] in tuple("ABCD") and "x" not in name:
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

    def __init__(self, cartan_type: CartanType_abstract) -> None:
        self.cartan_type = cartan_type
        self.rank = int(cartan_type.rank())
        require_memory(_BYTES_PER_COORDINATE * self.rank**3 // 2)
        ambient, length = _ambient_simple_roots(cartan_type)
        # Row i is the i-th simple root in the fundamental weights.
        self.cartan_rows = [tuple(2 * dot(a, b) // dot(b, b) for b in ambient) for a in ambient]
        self.simple_roots: dict[str, Sequence[RationalVector]] = {
            "ambient": ambient,
            "simple_roots": unit_vectors(self.rank),
            "fundamental_weights": self.cartan_rows,
        }
        self.lengths = dict.fromkeys(_LAYOUTS, self.rank) | {"ambient": length}
        self._bases: dict[str, Basis] = {}

    def reflect(self, root: IntVector, i: int, pairing: int) -> IntVector:
        return (*root[:i], root[i] - pairing, *root[i + 1 :])

    @cached_property
    def positive_roots(self) -> dict[IntVector, IntVector]:
        """The positive roots from the lowest to the highest, each with its Dynkin labels."""
        labels = dict(zip(unit_vectors(self.rank), self.cartan_rows, strict=True))
        pending = list(labels)
        for root in pending:
            for i, pairing in enumerate(labels[root]):
                if pairing < 0 and (higher := self.reflect(root, i, pairing)) not in labels:
                    pairs = zip(labels[root], self.cartan_rows[i], strict=True)
                    labels[higher] = tuple(x - pairing * y for x, y in pairs)
                    pending.append(higher)
        return {root: labels[root] for root in sorted(labels, key=self._height)}

    @cached_property
    def _doubled(self) -> list[int]:
        """The factor of each simple root over that of type B: 2 for `2 e_n` in type C, else 1."""
        return [2 if [*filter(None, a)] == [2] else 1 for a in self.simple_roots["ambient"]]

    def _height(self, root: IntVector) -> tuple[int, ...]:
        """
        Order roots by height, and equal heights as in [BBCV]_, section 7.2.

        Type C has the walls of type B and takes its order, which gives fewer nested sets.
        """
        root = primitive([x * factor for x, factor in zip(root, self._doubled, strict=True)])
        return (sum(root), *(-x for x in root))

    def walls(self) -> Iterator[Flat]:
        """
        Yield the walls: the images under the Weyl group of the spans of all simple roots but one.

        In types A to D these are the hyperplanes of [BBCV]_, Lemmas 7.3, 8.6 and 10.4.
        """
        roots = list(self.positive_roots)
        size = _BYTES_PER_WALL_COLUMN * len(roots)
        # An irreducible system has at least 2^rank - 1 walls, and the highest root tells the rank.
        require_memory(size * 2 ** max((len(a) - a.count(0) for a in roots), default=0))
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
            require_memory(size * len(walls))
            yield wall

    def write(self, coordinates: Sequence[Number], basis: str) -> RationalVector:
        """Return the weight with these coefficients of the simple roots, in ``basis``."""
        return combination(coordinates, self.simple_roots[basis]) or (0,) * self.lengths[basis]

    def coordinates(self, weight: Sequence[Number], basis: str) -> RationalVector | None:
        """Return the coefficients of the simple roots, or ``None`` if there are none."""
        if basis not in self._bases:
            self._bases[basis] = Basis(self.simple_roots[basis], self.lengths[basis])
        return self._bases[basis].coordinates(weight)

    def read(self, weight: VectorLike, basis: str) -> tuple[RationalVector, str]:
        """Return the entries of a weight and their basis, which is its own if it has one."""
        space = weight.parent() if isinstance(weight, Element) else None
        if not isinstance(space, RootSpace | WeightSpace | AmbientSpace):
            layout = f"{_LAYOUTS[basis]} for {self.name}; the argument basis selects others"
            return read_vector(weight, self.lengths[basis], layout), basis
        if read_cartan_type(space.cartan_type()) != self.cartan_type:
            raise ValueError(f"{weight} lies in the {space}, but the type here is {self.name}")
        if isinstance(space, AmbientSpace):
            return tuple(map(read_number, weight.to_vector())), "ambient"
        entries = tuple(read_number(weight[i]) for i in self.cartan_type.index_set())
        return entries, "simple_roots" if isinstance(space, RootSpace) else "fundamental_weights"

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


class KostantPartitionFunction(VectorPartitionFunction):
    r"""
    The number of ways to write a weight as a sum of positive roots.

    INPUT:

    - ``cartan_type`` -- a finite Cartan type, such as ``"B3"``, ``["B", 3]`` or ``"A2xB2"``, or a
      :class:`~sage.combinat.root_system.root_system.RootSystem`
    - ``basis`` -- how lists and vectors are read: ``"ambient"``, ``"simple_roots"`` or
      ``"fundamental_weights"``. An element of one of Sage's root or weight spaces means itself.
    - ``roots`` -- the positive roots to use, in the order of the columns; by default all of them,
      by increasing height

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction
        sage: K = KostantPartitionFunction("B5"); K
        Kostant partition function of type B5 in the basis 'ambient'
        sage: K([1047, 974, 20, 44, -35])
        279950922592714118990746207443597772508306175133

    One weight, written in four ways::

        sage: KostantPartitionFunction("B2")([7, 3])
        30
        sage: KostantPartitionFunction("B2", basis="simple_roots")([7, 10])
        30
        sage: KostantPartitionFunction("B2", basis="fundamental_weights")([4, 6])
        30
        sage: Lambda = RootSystem("B2").weight_lattice().fundamental_weights()
        sage: KostantPartitionFunction("B2")(4 * Lambda[1] + 6 * Lambda[2])
        30

    The noncompact roots of `\mathfrak{sp}(4, \RR)`, as in Blattner's formula::

        sage: KostantPartitionFunction("C2", roots=[[2, 0], [1, 1], [0, 2]])([1000, 600])
        301

    Sage's weights of type A need not add up to zero, as roots do::

        sage: KostantPartitionFunction("A2")(RootSystem("A2").ambient_space().rho())
        Traceback (most recent call last):
        ...
        ValueError: in type A the ambient coordinates must add up to 0, but (2, 1, 0) has sum 3:
        subtract the mean and pass (1, 0, -1), or pass an element of the root or weight lattice
    """

    def __init__(
        self,
        cartan_type: CartanTypeLike,
        basis: str = "ambient",
        roots: Iterable[VectorLike] | None = None,
    ) -> None:
        if not isinstance(basis, str) or basis not in _LAYOUTS:
            raise ValueError(f"unknown basis {basis!r}: choose {', '.join(map(repr, _LAYOUTS))}")
        self._data = RootData(read_cartan_type(cartan_type))
        self._basis = basis
        self._length = self._data.lengths[basis]
        self._subset = None if roots is None else self._read_roots(roots)

    def _read_roots(self, roots: Iterable[VectorLike]) -> tuple[IntVector, ...]:
        unordered = isinstance(roots, set | frozenset)
        chosen: dict[IntVector, None] = {}
        for root in read_list(list(roots) if unordered else roots, "roots as a list of roots"):
            coordinates = self._read(root)
            if coordinates is None or coordinates not in self._data.positive_roots:
                raise ValueError(
                    f"{root} is not a positive root of {self._data.name} in the basis "
                    f"{self._basis!r}; VectorPartitionFunction takes any vectors"
                )
            if coordinates in chosen:
                raise ValueError(
                    f"the root {root} is listed twice; VectorPartitionFunction takes repetitions"
                )
            chosen[tuple(map(int, coordinates))] = None
        return (
            tuple(a for a in self._data.positive_roots if a in chosen) if unordered else (*chosen,)
        )

    def _state(self) -> State:
        cartan_type = cartan_name(self._data.cartan_type) or self._data.cartan_type
        return {"cartan_type": cartan_type, "basis": self._basis, "roots": self._subset}

    def _restore(self, state: State) -> None:
        KostantPartitionFunction.__init__(self, state["cartan_type"], state["basis"])
        self._subset = state["roots"]

    def _repr_(self) -> str:
        subset = "" if self._subset is None else f", restricted to {len(self._subset)} roots,"
        return (
            f"Kostant partition function of type {self._data.name}{subset} "
            f"in the basis {self._basis!r}"
        )

    def _latex_(self) -> str:
        return f"K_{{{latex(self._data.cartan_type)}}}"

    @cached_property
    def _roots(self) -> list[IntVector]:
        return list(self._data.positive_roots if self._subset is None else self._subset)

    @cached_property
    def _columns(self) -> Sequence[RationalVector]:
        return [self._data.write(root, self._basis) for root in self._roots]

    @cached_property
    def _vectors(self) -> tuple[Sequence[IntVector], int]:
        return self._roots, self._data.rank

    @cached_property
    def _configuration(self) -> Configuration:
        rank = self._data.rank
        walls = self._data.walls if self._subset is None else None
        heights = {root: j for j, root in enumerate(self._data.positive_roots)}
        return Configuration(
            self._roots, rank, unit_vectors(rank), [heights[a] for a in self._roots], walls
        )

    def _read(self, h: VectorLike) -> RationalVector | None:
        return self._data.coordinates(*self._entries(h))

    def _entries(self, h: VectorLike) -> tuple[RationalVector, str]:
        entries, basis = self._data.read(h, self._basis)
        for block in self._data.type_a_blocks if basis == "ambient" else ():
            part = [entries[i] for i in block]
            if sum(part) != 0:
                shown = sage_vector(part)
                centred = shown - sage_vector([1] * len(part)) * sum(shown) / len(part)
                raise ValueError(
                    f"in type A the ambient coordinates must add up to 0, but {shown} has sum "
                    f"{sum(shown)}: subtract the mean and pass {centred}, or pass an element of "
                    "the root or weight lattice"
                )
        return entries, basis

    def _rewrite(self, h: VectorLike, target: str) -> RationalVector:
        entries, basis = self._entries(h)
        if basis == target:
            return entries
        coordinates = self._data.coordinates(entries, basis)
        if coordinates is None:
            raise ValueError(
                f"{h} is outside the span of the roots, so it has no {_LAYOUTS[target]}"
            )
        return self._data.write(coordinates, target)

    def _shown(self, h: VectorLike) -> RationalVector:
        return self._rewrite(h, self._basis)

    def _network(self, h: VectorLike) -> tuple[Sequence[RationalVector], RationalVector]:
        return [self._data.write(a, "ambient") for a in self._roots], self._rewrite(h, "ambient")

    def _column_label(self, j: int) -> str:
        """Write a root in the simple roots, or in the `e_i` if it has at most two of those."""
        letter, entries = "e", self._data.write(self._roots[j], "ambient")
        if self._basis != "ambient" or any(sum(map(bool, a)) > 2 for a in self._columns):
            letter, entries = "\N{GREEK SMALL LETTER ALPHA}", self._roots[j]
        terms = (f"{int(x):+}{letter}{i + 1}" for i, x in enumerate(entries) if x)
        label = "".join(re.sub("^(.)1(?=[^0-9])", r"\1", term) for term in terms).removeprefix("+")
        return re.sub(f"(?<={letter})[0-9]+", lambda index: index[0].translate(_SUBSCRIPTS), label)

    def cartan_type(self) -> CartanType_abstract:
        r"""
        Return the Cartan type.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("a2 x b2").cartan_type()
            A2xB2
        """
        return self._data.cartan_type


if __name__ != "sage_kpf.rootsystems":
    finish_load(globals(), _before_load, "rootsystems")
