"""
The lattice points of a polytope of low dimension, one coordinate after another.

The projection to the first coordinates bounds the next one exactly, so the only dead ends are
intervals that hold no integer. Coordinates are those of a reduced basis of the hull's directions.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import prod
from typing import NamedTuple

from sage_kpf.geometry.cones import facet_normals
from sage_kpf.geometry.polytope import Polytope
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import Basis, IntVector, RationalVector, combination, dot

MOST_DIMENSIONS = 7


class Run(NamedTuple):
    """The points that start with 1 and some coordinates, and end in an interval, if any."""

    start: IntVector
    low: int
    high: int

    @property
    def size(self) -> int:
        return max(self.high - self.low + 1, 0)


class Lifting:
    """The polytope has a dimension of at least 1, and its hull has a lattice point."""

    def __init__(self, polytope: Polytope) -> None:
        hull = polytope.hull
        basis = hull[:1].stack(hull[1:].LLL()[::-1])  # The last direction is the shortest.
        self._basis = Basis([tuple(map(int, row)) for row in basis], polytope.length + 1)
        change = [tuple(map(int, row)) for row in basis.solve_left(hull)]
        self._corners = [combination(corner, change) for corner in polytope.corners]
        self._last = [
            tuple(int(dot(row, b)) for b in self._basis.vectors) for row in polytope.inequalities
        ]
        self._dimension = polytope.dimension
        self._levels: dict[int, list[IntVector]] = {}

    def most_runs(self) -> int:
        values = ([x[i] // x[0] for x in self._corners] for i in range(1, self._dimension))
        return prod(max(each) - min(each) + 1 for each in values)

    def rows(self, level: int) -> list[IntVector]:
        """Return the facets that bound a coordinate, in terms of it and those before."""
        if level not in self._levels:
            shadow = partial(facet_normals, [x[: level + 1] for x in self._corners], level + 1)
            size = len(self._corners) * 2**level
            facets = self._last if level == self._dimension else isolated_if_large(size, shadow)
            self._levels[level] = [row for row in facets if row[level]]
        return self._levels[level]

    def runs(self, start: IntVector = (1,)) -> Iterator[Run]:
        """Yield the points in lexicographic order, and an empty run for each dead end."""
        tick()
        level = len(start)
        values = [(dot(row, start), row[level]) for row in self.rows(level)]
        run = Run(
            start,
            max(-(value // slope) for value, slope in values if slope > 0),
            min(value // -slope for value, slope in values if slope < 0),
        )
        if level == self._dimension or not run.size:
            yield run
            return
        for x in range(run.low, run.high + 1):
            yield from self.runs((*start, x))

    def point(self, run: Run, last: int) -> IntVector:
        return tuple(map(int, combination([*run.start, last], self._basis.vectors)[1:]))

    def coordinates(self, point: IntVector) -> RationalVector:
        return self._basis.coordinates((1, *point)) or ()
