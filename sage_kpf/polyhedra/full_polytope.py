"""A polytope of full dimension in plain integers, in coordinates that suit its shape."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial, reduce
from math import ceil, comb, floor, prod
from operator import and_

from sage_kpf.algorithms.normaliz import Size
from sage_kpf.geometry.cones import greatest_values, value_ranges, vertices_of
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import tick, time_limit
from sage_kpf.support.lattices import plain_rows
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    echelon,
    primitive,
    products,
    unit_vectors,
)
from sage_kpf.support.pari import reducing_change
from sage_kpf.support.sage_imports import ZZ, Matrix, matrix


def _reducing_change(vectors: Sequence[Sequence[int]]) -> Matrix:
    """Return the unimodular matrix that makes some independent vectors short."""
    size = len(vectors)
    if len(vectors[0]) > 4 * size:  # A sample of the coordinates gives nearly the same shape.
        columns = [*zip(*vectors, strict=True)]
        chosen = {*echelon(columns).pivots, *range(0, len(columns), len(columns) // (3 * size))}
        vectors = [[vector[j] for j in chosen] for vector in vectors]
    return isolated_if_large(size * len(vectors[0]), partial(reducing_change, matrix(ZZ, vectors)))


def _directions(
    rows: Sequence[IntVector], vertices: Sequence[IntVector] | None
) -> tuple[Matrix, Matrix | None]:
    """
    Return a basis of the lattice in which the polytope is thinnest in the first coordinate.

    With vertices, also return the dual basis.
    """
    if vertices is None:
        return _reducing_change([*zip(*rows, strict=True)][1:])[::-1], None
    scale = max(abs(x) for vertex in vertices for x in vertex) ** 2 << 8
    points = [[scale * x // vertex[0] for x in vertex[1:]] for vertex in vertices]
    axes = [[len(axis) * x - sum(axis) for x in axis] for axis in zip(*points, strict=True)]
    dual = _reducing_change(axes)
    return dual.transpose().inverse().change_ring(ZZ), dual


def _with_origin(change: Matrix) -> list[IntVector]:
    """Return the rows of a change of basis, after that of the constant 1."""
    rows = plain_rows(change)
    return [(1, *[0] * len(rows)), *((0, *row) for row in rows)]


def _weighted(rows: Sequence[IntVector], weights: Sequence[int]) -> list[IntVector]:
    return [combination([weight], [row]) for weight, row in zip(weights, rows, strict=True)]


class FullPolytope:
    """
    The points `y` with `b + ay >= 0` for all ``rows`` `(b, a)`, in a dimension of at least 1.

    ``vertices`` are the primitive multiples of `(1, v)` for the vertices, if those are known.
    ``basis`` gives the coordinates that the caller used, with the 1 in front. Without vertices, the
    shape is judged by the rows, each times its entry in any ``weights``.
    """

    def __init__(
        self,
        rows: Sequence[IntVector],
        vertices: Sequence[IntVector] | None,
        weights: Sequence[int] | None = None,
    ) -> None:
        self.dimension = len(rows[0]) - 1
        shape = rows if weights is None else _weighted(rows, weights)
        change, dual = _directions(shape, vertices)
        self.basis = _with_origin(change)
        self.rows = [*map(primitive, products(rows, self.basis))]
        self.has_vertices, self._sought_seconds = vertices is not None, 0.0
        if vertices is not None:
            self.vertices = [*map(primitive, products(vertices, _with_origin(dual)))]

    @cached_property
    def vertices(self) -> list[IntVector]:
        return vertices_of(self.rows, self.dimension + 1)

    def finds_vertices(self, seconds: float) -> bool:
        """Return whether the vertices are at hand after a try of this length, if that is new."""
        if "vertices" not in vars(self) and seconds > self._sought_seconds:
            self._sought_seconds = seconds
            with time_limit(seconds):
                return bool(self.vertices)
        return "vertices" in vars(self)

    @cached_property
    def box(self) -> list[range]:
        """
        For each coordinate, the range from the floor of its least value to that of its greatest.
        """
        values = ([x[i + 1] // x[0] for x in self.vertices] for i in range(self.dimension))
        return [range(min(each), max(each) + 1) for each in values]

    @cached_property
    def _greatest_sum(self) -> int:
        """
        An upper bound on the sum of the slacks of some independent inequalities.

        Those slacks determine a point.
        """
        rows = sorted(self.rows, key=lambda row: sum(map(abs, row[1:])))
        chosen = [rows[k] for k in echelon(row[1:] for row in rows).pivots]
        return int(greatest_values([combination([1] * len(chosen), chosen)], self.rows)[0]) + 1

    def bound(self, row: IntVector) -> int:
        """Bound the size of the form `b + ay`."""
        if self.has_vertices:
            return max(abs(dot(row, vertex)) // vertex[0] for vertex in self.vertices) + 1
        ((low, high),) = value_ranges([row], self.rows)
        return int(max(-low, high)) + 1

    def count_bound(self, t: int) -> int:
        """Bound the count of a dilate. At 1 this bounds the volume too."""
        if self.has_vertices:
            return prod(t * (side.stop - side.start) + 1 for side in self.box)
        return comb(t * self._greatest_sum + self.dimension, self.dimension)

    @cached_property
    def rounded(self) -> FullPolytope:
        """
        The same polytope in a basis that follows its true shape, given in the coordinates of this.

        Rows of very different sizes hide that shape. So each is scaled to have the same greatest
        slack, which takes a linear program.
        """
        slacks = [int(x) + 1 for x in greatest_values(self.rows, self.rows)]
        return FullPolytope(self.rows, None, [16 * max(slacks) // slack for slack in slacks])

    def sizes(self) -> Iterator[Size]:
        """
        Yield ever closer bounds on the number of lattice points, in all and on any one line.

        Each takes longer to find than the one before.
        """
        if not self.has_vertices:
            yield Size(self.count_bound(1), self._greatest_sum + 1)
        widths = [max(side.stop - side.start, 0) for side in self.integer_box]
        yield Size(prod(widths), max(widths))

    @cached_property
    def integer_box(self) -> list[range]:
        """The integers that each coordinate can take. It needs no vertices."""
        units = unit_vectors(self.dimension + 1)[1:]
        if self.has_vertices:
            axes = ([Fraction(dot(unit, x), x[0]) for x in self.vertices] for unit in units)
            ends = [(min(axis), max(axis)) for axis in axes]
        else:
            ends = value_ranges(units, self.rows)
        return [range(ceil(low), floor(high) + 1) for low, high in ends]

    def edges(self) -> list[list[IntVector]]:
        """
        Return the primitive directions of the edges that leave each vertex, the longest first.

        Two vertices share an edge if no third lies on their common facets.
        """
        vertices, count = self.vertices, len(self.vertices)
        values = matrix(ZZ, self.rows) * matrix(ZZ, vertices).transpose()
        on_row, tight = [0] * len(self.rows), [set[int]() for _ in vertices]
        for place, value in enumerate(values.list()):
            if not value:
                k, j = divmod(place, count)
                on_row[k] |= 1 << j
                tight[j].add(k)
        found: list[list[IntVector]] = [[] for _ in vertices]
        for i, start in enumerate(vertices):
            tick()
            for j, end in enumerate(vertices[:i]):
                common = tight[i] & tight[j]
                if len(common) < self.dimension - 1:
                    continue
                if reduce(and_, map(on_row.__getitem__, common), 2**count - 1).bit_count() == 2:
                    pairs = zip(start[1:], end[1:], strict=True)
                    edge = primitive([start[0] * y - end[0] * x for x, y in pairs])
                    found[i].append(edge)
                    found[j].append(opposite(edge))
        return [sorted(edges, key=lambda edge: -dot(edge, edge)) for edges in found]
