"""
The points of a set with logic in one fixed order, with their numbers, and uniform samples of them.

Its disjoint cells come one after another. A cell that avoids some hyperplanes is filtered if it is
small, and else split along the first of them.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice
from operator import indexOf

from sage_kpf.formulas import forms
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.flats import by_shape, flats
from sage_kpf.polyhedra.input import Description
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.sets.cells import Lifted, disjoint_cells, lifted
from sage_kpf.sets.terms import finite_parts, section, sides
from sage_kpf.support.inputs import sage_vector
from sage_kpf.support.linear_algebra import IntVector, dot
from sage_kpf.support.sage_imports import ZZ, FreeModuleElement

_FEW_POINTS = 10**5  # The order of the points depends on it.
_MOST_REJECTIONS = 1000


class _Part:
    """The points of one cell, in its own coordinates."""

    def __init__(self, cell: Lifted, convex: ConvexSet) -> None:
        self.cell, self._convex = cell, convex

    @cached_property
    def size(self) -> int:
        """The number of points with those on the hyperplanes."""
        return 0 if self._convex.points is None else self._convex.points.total

    def is_off_hyperplanes(self, point: Sequence[int]) -> bool:
        form = (1, *point)
        return all(dot(row, form) for row in self.cell.hyperplanes)

    def __contains__(self, point: IntVector) -> bool:
        form, equations = (1, *point), self.cell.polyhedron.equations
        return (
            all(dot(row, form) >= 0 for row in self._convex.weak_rows)
            and not any(dot(row, form) for row in equations)
            and self.is_off_hyperplanes(point)
        )

    @cached_property
    def _halves(self) -> list[_Part] | None:
        if not self.cell.hyperplanes or self.size <= _FEW_POINTS:
            return None
        return [_Part(side, ConvexSet(side.polyhedron)) for side in sides(self.cell)]

    def _unfiltered(self, number: int) -> Iterator[IntVector]:
        for point in self._convex.points.starting_at(number) if self._convex.points else ():
            yield tuple(map(int, point))

    def _filtered(self) -> Iterator[IntVector]:
        tick()
        return filter(self.is_off_hyperplanes, self._unfiltered(0))

    @cached_property
    def total(self) -> int:
        if not self.cell.hyperplanes or not self.size:
            return self.size
        if self._halves is None:
            return sum(1 for _ in self._filtered())
        convex, total = self._convex, 0
        sections = flats(
            convex.weak_rows, convex.given.equations, self.cell.hyperplanes, len(self.cell.keys)
        )
        for factor, equations, _ in tracked(by_shape(sections), "adding up polyhedra"):
            if (points := section(convex, equations).points) is not None:
                total += factor * int(points.count(None, None))
        return total

    def starting_at(self, number: int) -> Iterator[IntVector]:
        if self._halves is not None:
            return _chained(self._halves, number)
        if self.cell.hyperplanes:
            return islice(self._filtered(), number, None)
        return self._unfiltered(number)

    def number_of(self, point: IntVector) -> int:
        if self._halves is not None:
            place = next(i for i, half in enumerate(self._halves) if point in half)
            earlier = sum(half.total for half in self._halves[:place])
            return earlier + self._halves[place].number_of(point)
        if self.cell.hyperplanes:
            return indexOf(self._filtered(), point)
        assert self._convex.points is not None
        return self._convex.points.number_of(point)

    def random_point(self) -> IntVector:
        """Return a uniform one among all ``size`` points."""
        assert self._convex.points is not None
        return self._convex.points.random_point()


def _chained(parts: Sequence[_Part], number: int) -> Iterator[IntVector]:
    for part in parts:
        if number and number >= part.total:
            number -= part.total
        else:
            yield from part.starting_at(number)
            number = 0


class OrderedUnion:
    """The points of a description without parameters. Its methods are those of a ``PointSet``."""

    def __init__(self, given: Description) -> None:
        self._length = given.length
        cells = (lifted(cell, given) for cell in disjoint_cells(given))
        self._parts = [_Part(*pair) for cell in cells for pair in finite_parts(cell)]

    @cached_property
    def total(self) -> int:
        return sum(part.total for part in tracked(self._parts, "adding up polyhedra"))

    def __iter__(self) -> Iterator[FreeModuleElement]:
        return self.starting_at(0)

    def starting_at(self, number: int) -> Iterator[FreeModuleElement]:
        return (sage_vector(point[: self._length]) for point in _chained(self._parts, number))

    def _point(self, number: int) -> IntVector | None:
        return next((point[: self._length] for point in _chained(self._parts, number)), None)

    def number_of(self, point: IntVector) -> int:
        earlier = 0
        for part in self._parts:
            if (own := tuple(forms.key_value(key, point) for key in part.cell.keys)) in part:
                return earlier + part.number_of(own)
            earlier += part.total
        raise AssertionError("a point of the set lies in none of its cells")

    def after(self, point: IntVector) -> IntVector | None:
        return self._point(self.number_of(point) + 1)

    def last(self) -> IntVector | None:
        return self._point(self.total - 1) if self.total else None

    def random_point(self) -> IntVector:
        """Try points of the cells' polyhedra, or else take a random number. Both are uniform."""
        sizes = [*accumulate(part.size for part in self._parts)]
        for _ in range(_MOST_REJECTIONS if any(sizes) else 0):
            tick()
            part = self._parts[bisect_right(sizes, int(ZZ.random_element(sizes[-1])))]
            if part.is_off_hyperplanes(point := part.random_point()):
                return point[: self._length]
        if not self.total:
            raise ValueError("there is no solution to choose from")
        return self._point(int(ZZ.random_element(self.total))) or ()
