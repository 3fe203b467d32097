"""
The columns of a matrix in coordinates of their own lattice. Internal.

Every algorithm works on a :class:`Configuration`, so none has to deal with dependent rows,
sublattices, or vectors on the boundary of the cone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import factorial, isqrt, prod
from typing import Any, NamedTuple, TypeAlias, TypeVar

from sage_kpf._linear import (
    Basis,
    IntVector,
    Number,
    RationalVector,
    combination,
    dot,
    echelon,
    primitive,
    unit_vectors,
)
from sage_kpf._sage import QQ, ZZ, Matroid, matrix

# A set of columns, by their numbers.
Flat: TypeAlias = frozenset[int]

_T = TypeVar("_T")
_CACHED_FACES = 256


def perturb(point: Sequence[int], push: Sequence[int], radix: int) -> IntVector:
    """
    Return a multiple of ``point + e push + e^2 e_1 + e^3 e_2 + ...`` with ``e = 1 / radix``.

    On an integer form whose values at ``push`` and the ``e_i`` are below ``radix / 2``, its sign is
    that of the first term on which the form is not zero.
    """
    length = len(point)
    return tuple(
        (x * radix + y) * radix**length + radix ** (length - 1 - i)
        for i, (x, y) in enumerate(zip(point, push, strict=True))
    )


class Configuration:
    """
    Vectors in an open half-space, rewritten so that they generate the lattice ``Z^rank``.

    INPUT:

    - ``vectors`` -- nonzero integer vectors of the given ``length``
    - ``forms`` -- linear forms that are nonnegative on them and separate the points of their span
    - ``heights`` -- a sort key for each vector, if the caller knows a good order of them
    - ``walls`` -- a quicker way to list the walls, if the caller knows one

    ``columns`` and ``forms`` hold the rewritten vectors and forms, ``lattice`` converts to the new
    coordinates, ``ascending`` numbers the columns by height, and ``basis`` is the first basis in
    that order.
    """

    def __init__(
        self,
        vectors: Sequence[IntVector],
        length: int,
        forms: Sequence[IntVector],
        heights: Sequence[int] | None = None,
        walls: Callable[[], Iterable[Flat]] | None = None,
    ) -> None:
        if heights is None:
            total = combination([1] * len(forms), forms)
            heights = [dot(total, a) for a in vectors]
        self._heights = heights
        self.ascending = sorted(range(len(vectors)), key=heights.__getitem__)
        reduced = echelon(vectors[j] for j in self.ascending)
        self.basis = [self.ascending[j] for j in reduced.pivots]
        self.rank = len(self.basis)
        self.dimension = len(vectors) - self.rank
        self.columns: list[IntVector]
        if all(row[j] == 1 for j, row in zip(*reduced, strict=True)):
            generators = [vectors[j] for j in self.basis]
            self.lattice = Basis(generators, length)
            columns = dict(zip(self.ascending, zip(*reduced.rows, strict=True), strict=True))
            self.columns = [columns[j] for j in range(len(vectors))]
        else:
            rows = matrix(ZZ, vectors).hermite_form(include_zero_rows=False)
            generators = [tuple(map(int, row)) for row in rows]
            self.lattice = Basis(generators, length)
            self.columns = [tuple(map(int, self.lattice.coordinates(a) or ())) for a in vectors]
        pulled_back = (primitive([dot(form, b) for b in generators]) for form in forms)
        self.forms = [form for form in dict.fromkeys(pulled_back) if any(form)]
        self._list_walls = walls or self._matroid_walls
        self._faces: dict[tuple[bool, ...], Face] = {}
        self._remembered: dict[object, Any] = {}

    def remember(self, compute: Callable[[Configuration], _T]) -> _T:
        """Return ``compute(self)``, computed once: algorithms keep their tables here."""
        if compute not in self._remembered:
            self._remembered[compute] = compute(self)
        return self._remembered[compute]

    @cached_property
    def walls(self) -> list[Flat]:
        """The hyperplanes that columns span, each as the set of columns in it."""
        return list(self._list_walls())

    def _matroid_walls(self) -> Iterable[Flat]:
        return Matroid(matrix=matrix(QQ, self.columns).transpose()).hyperplanes()

    @cached_property
    def _perturbation(self) -> tuple[IntVector, int]:
        push = combination([1] * len(self.columns), self.columns)
        # A wall's primitive normal takes no larger values than a determinant: Hadamard's bound.
        norms = sorted((dot(a, a) for a in self.columns), reverse=True)[: self.rank - 1]
        return push, 2 * isqrt(prod(norms) * max(dot(push, push), 1)) + 3

    def regular_point(self, point: Sequence[int]) -> IntVector:
        """
        Return a vector on no wall, whose chamber has ``point`` in its closure.

        The push towards the sum of the columns keeps it inside the cone if ``point`` is in it.
        """
        return perturb(point, *self._perturbation)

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
            return Face([self], Basis(unit_vectors(self.rank), self.rank))
        factors = [
            Configuration(
                [self.columns[numbers[i]] for i in component],
                self.rank,
                self.forms,
                [self._heights[numbers[i]] for i in component],
            )
            for component in components
        ]
        generators = [b for factor in factors for b in factor.lattice.vectors]
        return Face(factors, Basis(generators, self.rank))

    def _simplices(self, point: Sequence[int]) -> Iterable[tuple[int, list[int]]]:
        r"""
        Yield pairs `(H, w)` such that the polytope of ``point`` projects into `w \cdot x \leq H`.

        The projection forgets the coordinates of ``basis``, so it is one to one. A positive form
        `u` gives `H = u(point)` and `w_a = u(a)`; the second choice suits a lopsided point.
        """
        values = [max(dot(form, point), 0) + 1 for form in self.forms]
        largest = max(values)
        others = [a for j, a in enumerate(self.columns) if j not in self.basis]
        for weights in ([1] * len(values), [4 * largest // value for value in values]):
            u = combination(weights, self.forms)
            yield max(dot(u, point), 0), [dot(u, a) for a in others]

    def count_bound(self, point: Sequence[int]) -> int:
        """Bound the count: unit cubes at the projected solutions fit in a larger simplex."""
        d = self.dimension
        return min((H + sum(w)) ** d // (factorial(d) * prod(w)) for H, w in self._simplices(point))

    def volume_bound(self, point: Sequence[int]) -> int:
        """Bound ``dimension!`` times the volume. The projection does not shrink lattice volumes."""
        return min(H**self.dimension // prod(w) + 1 for H, w in self._simplices(point))


class Face(NamedTuple):
    """Some columns as a direct sum of irreducible configurations. Counts and volumes multiply."""

    factors: list[Configuration]
    lattice: Basis

    def split(self, point: Sequence[Number]) -> list[RationalVector] | None:
        """Return the part of ``point`` in each factor, or ``None`` if it is outside their span."""
        coordinates = self.lattice.coordinates(point)
        if coordinates is None:
            return None
        entries = iter(coordinates)
        return [tuple(next(entries) for _ in range(factor.rank)) for factor in self.factors]
