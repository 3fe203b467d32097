"""
The columns of a matrix in coordinates of their own lattice.

Every algorithm works on a :class:`Configuration`, so none has to deal with dependent rows,
sublattices, or vectors on the boundary of the cone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from math import inf
from typing import Any, NamedTuple, TypeAlias, TypeVar

from sage_kpf import kernels
from sage_kpf.geometry.cones import in_cone
from sage_kpf.geometry.incidence import Network, find_network
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.resources import options
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.lattices import hermite_basis
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    dot,
    echelon,
    primitive,
    products,
    unit_vectors,
)
from sage_kpf.support.sage_imports import QQ, Matroid, matrix

if kernels.BUILT:
    from sage_kpf.kernels.flats.bridge import Flats

# A set of columns, by their numbers.
Flat: TypeAlias = frozenset[int]

_T = TypeVar("_T")
_CACHED_FACES = 256


def own_lattice(
    vectors: Sequence[IntVector], length: int, order: Sequence[int]
) -> tuple[Basis, list[IntVector], list[int]]:
    """
    Return a basis of the lattice of the vectors, their coordinates in it, and a basis among them.

    That is the first one in the given ``order``, and it is used for the lattice if it generates it.
    """
    reduced = echelon(vectors[j] for j in order)
    basis = [order[j] for j in reduced.pivots]
    if basis and all(row[j] == 1 for j, row in zip(*reduced, strict=True)):
        columns = dict(zip(order, zip(*reduced.rows, strict=True), strict=True))
        return (
            Basis([vectors[j] for j in basis], length),
            [columns[j] for j in sorted(order)],
            basis,
        )

    rows = isolated_if_large(len(vectors) * length, partial(hermite_basis, vectors, length))
    lattice = Basis(rows, length)
    coordinates = (lattice.coordinates(a) or () for a in tracked(vectors, "preparing"))
    return lattice, [tuple(map(int, x)) for x in coordinates], basis


class Configuration:
    """
    Vectors in an open half-space, rewritten so that they generate the lattice ``Z^rank``.

    INPUT:

    - ``vectors`` -- nonzero integer vectors of the given ``length``
    - ``forms`` -- linear forms that are nonnegative on them and separate the points of their span
    - ``heights`` -- for roots, a sort key for each in an order that gives few nested sets
    - ``walls`` -- a quicker way to list the walls, if the caller knows one
    - ``rows`` -- the forms that the user wrote down, which separate the points of the span too

    ``columns``, ``forms`` and ``rows`` hold the rewritten vectors and forms, ``lattice`` converts
    to the new coordinates, ``ascending`` numbers the columns by height, and ``basis`` is the first
    basis in that order.
    """

    @stage("preparing", preparing=True)
    def __init__(
        self,
        vectors: Sequence[IntVector],
        length: int,
        forms: Sequence[IntVector],
        heights: Sequence[int] | None = None,
        walls: Callable[[], Iterable[Flat]] | None = None,
        rows: Sequence[IntVector] | None = None,
    ) -> None:
        self.of_roots = heights is not None
        if heights is None:
            total = combination([1] * len(forms), forms)
            heights = [dot(total, a) for a in vectors]
        self._heights = heights
        self.ascending = sorted(range(len(vectors)), key=heights.__getitem__)
        self.lattice, self.columns, self.basis = own_lattice(vectors, length, self.ascending)
        self.rank = len(self.basis)
        self.dimension = len(vectors) - self.rank

        def pull_back(given: Sequence[IntVector]) -> list[IntVector]:
            images = (primitive([*map(int, x)]) for x in products(given, self.lattice.vectors))
            return [form for form in images if any(form)]

        self.forms = list(dict.fromkeys(pull_back(forms)))
        self.rows = pull_back(unit_vectors(length) if rows is None else rows)
        self._idle_flats: list[Flats] = []
        self._knows_walls = walls is not None
        self._list_walls = walls or self._matroid_walls
        self._faces: dict[tuple[bool, ...], Face] = {}
        self._cached: dict[object, Any] = {}

    def repeated(self, copies: Sequence[int]) -> Configuration:
        """Return the configuration with so many more copies of each column."""
        numbers = [j for j, n in enumerate(copies) for _ in range(n + 1)]
        return self.of_columns(numbers)

    def of_columns(self, numbers: Sequence[int]) -> Configuration:
        heights = [self._heights[j] for j in numbers] if self.of_roots else None
        return Configuration(
            [self.columns[j] for j in numbers], self.rank, self.forms, heights, rows=self.rows
        )

    def cached(self, compute: Callable[[Configuration], _T]) -> _T:
        """Return ``compute(self)``, computed once: algorithms keep their tables here."""
        if compute not in self._cached:
            self._cached[compute] = compute(self)
        return self._cached[compute]

    @cached_property
    def walls(self) -> list[Flat]:
        """The hyperplanes that columns span, each as the set of columns in it."""
        return list(self._list_walls())

    def _matroid_walls(self) -> Iterable[Flat]:
        return Matroid(matrix=matrix(QQ, self.columns).transpose()).hyperplanes()

    @cached_property
    def plain(self) -> tuple[list[IntVector], list[list[int]]]:
        """For the kernels: the columns by height, and the walls if those are quick to list."""
        places = {j: place for place, j in enumerate(self.ascending)}
        walls = [[places[j] for j in wall] for wall in self.walls] if self._knows_walls else []
        return [self.columns[j] for j in self.ascending], walls

    @contextmanager
    def native_flats(self, seconds: float = inf) -> Iterator[Flats]:
        """
        Lend the kernels' table of flats, whose walls may take so many ``seconds`` to find.

        A borrower that fails or overlaps spoils nothing. One that runs out of steps leaves the
        table whole, so the next try goes further.
        """
        flats = self._idle_flats.pop() if self._idle_flats else Flats(*self.plain, seconds)

        def keep() -> None:
            if flats.size() < options.memory_limit / 8:
                self._idle_flats[:] = [flats]

        try:
            yield flats
        except OutOfSteps:
            keep()
            raise
        keep()

    @cached_property
    def height(self) -> IntVector:
        """A form that is positive on all columns."""
        return combination([1] * len(self.forms), self.forms)

    @cached_property
    def column_sum(self) -> IntVector:
        return combination([1] * len(self.columns), self.columns)

    @cached_property
    def is_orthant(self) -> bool:
        """Whether the unit vectors are columns, and span the cone."""
        return all(min(a) >= 0 for a in self.columns) and {*unit_vectors(self.rank)} <= {
            *self.columns
        }

    @cached_property
    def network(self) -> Network | None:
        return find_network(self.rows, self.columns)

    def contains(self, point: Sequence[Number]) -> bool:
        """Return whether ``point`` is in the cone of the columns."""
        if self.is_orthant:
            return all(entry >= 0 for entry in point)
        return in_cone(self.columns, clear_denominators(point)[0])

    def nested_set_estimate(self) -> int:
        """
        Estimate the number of all maximal proper nested sets, without listing anything.

        For a root system it is the product of the exponents. The first is 1 and they add up to the
        number of roots, so this is an upper bound, and a close one.
        """
        others = max(self.rank - 1, 0)
        return (len(self.columns) - 1) ** others // others**others

    def face(self, point: Sequence[Number]) -> Face | None:
        """
        Return the columns that can take part in a partition of ``point``, as far as ``forms`` tell.

        ``None`` means that the point is outside the cone.
        """
        values = [dot(form, point) for form in self.forms]
        if any(value < 0 for value in values):
            return None
        tight = tuple(value == 0 for value in values)
        if tight not in self._faces:
            if len(self._faces) >= _CACHED_FACES:
                del self._faces[next(reversed(self._faces))]
            self._faces[tight] = self._build_face(tight)
        return self._faces[tight]

    @cached_property
    def whole(self) -> Face:
        """All the columns, as irreducible factors."""
        return self._split(range(len(self.columns)))

    def _build_face(self, tight: Sequence[bool]) -> Face:
        if not any(tight):
            return self.whole
        normal = combination([int(flag) for flag in tight], self.forms)
        return self._split([j for j, a in enumerate(self.columns) if dot(normal, a) == 0])

    def _split(self, numbers: Sequence[int]) -> Face:
        components = echelon(self.columns[j] for j in numbers).components()
        if len(components) == 1 and len(numbers) == len(self.columns):
            return Face([self], None)
        factors = [
            self.of_columns([numbers[i] for i in each]) for each in tracked(components, "preparing")
        ]
        generators = [b for factor in factors for b in factor.lattice.vectors]
        return Face(factors, Basis(generators, self.rank))


class Face(NamedTuple):
    """Some columns as a direct sum of irreducible configurations. Counts and volumes multiply."""

    factors: list[Configuration]
    lattice: Basis | None  # None if the one factor is the whole.

    def one_part(self, point: Sequence[Number]) -> tuple[Configuration, IntVector] | None:
        """Return the only factor that has a choice and its part, if all the parts are whole."""
        parts = [*map(clear_denominators, self.split(point) or ())]
        large = [
            (f, part) for f, (part, _) in zip(self.factors, parts, strict=False) if f.dimension
        ]
        return large[0] if len(large) == 1 and all(scale == 1 for _, scale in parts) else None

    def split(self, point: Sequence[Number]) -> list[RationalVector] | None:
        """Return the part of ``point`` in each factor, or ``None`` if it is outside their span."""
        if self.lattice is None:
            return [tuple(point)]
        coordinates = self.lattice.coordinates(point)
        if coordinates is None:
            return None
        entries = iter(coordinates)
        return [tuple(next(entries) for _ in range(factor.rank)) for factor in self.factors]
