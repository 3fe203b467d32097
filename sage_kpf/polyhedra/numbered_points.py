"""
The lattice points of a polytope in lexicographic order, and the passage to and from their numbers.

Lifting walks through the points one line at a time. A point that is far away, or that lies behind a
long run of dead ends, is found one coordinate after another by counting parts of the polytope.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate
from math import ceil, floor
from time import monotonic
from typing import NamedTuple

from sage_kpf.algorithms import project_and_lift
from sage_kpf.counting.sampling import AmountSearch
from sage_kpf.geometry.cones import value_ranges
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, dot, unit_vectors

# Seconds of lifting: without any point, for all the points, and before counts take over.
_PATIENCE = 2.0
QUICK_LIST = 0.05
_SHORT_WALK = 0.05
_LONGEST_WALK = 1.0


class Line(NamedTuple):
    """A run of ``length`` consecutive points from ``start`` on, along the last coordinate."""

    start: IntVector
    length: int

    def point(self, steps: int) -> IntVector:
        return (*self.start[:-1], self.start[-1] + steps)


def _section(rows: Sequence[IntVector], prefix: Sequence[int]) -> list[IntVector]:
    """Return the rows in the later coordinates, when the first ones have these values."""
    return [(dot(row, (1, *prefix)), *row[len(prefix) + 1 :]) for row in rows]


def _at_least(rows: Sequence[IntVector], least: int, sign: int = 1) -> list[IntVector]:
    """Return the rows of the part in which the first coordinate, times a sign, is at least this."""
    return [*rows, (-least, sign, *[0] * (len(rows[0]) - 2))]


def _lines(rows: Sequence[IntVector], prefix: IntVector = ()) -> Iterator[Line]:
    for start, length in project_and_lift.runs(rows, _PATIENCE):
        yield Line((*prefix, *start), length)


class NumberedPoints:
    """
    The integer points `y` with `b + ay >= 0` for all ``rows`` `(b, a)`, numbered from 0.

    ``count`` gives the number of points of any such rows.
    """

    def __init__(
        self, rows: Sequence[IntVector], count: Callable[[Sequence[IntVector]], int]
    ) -> None:
        self.rows, self._count, self._dimension = rows, count, len(rows[0]) - 1

    @cached_property
    def _table(self) -> tuple[list[Line], list[int]] | None:
        """All lines if they are quick to list, and the number of points before each and in all."""
        with suppress(project_and_lift.EnumerationStalled):
            if project_and_lift.seconds(self.rows) <= QUICK_LIST:
                lines = [*_lines(self.rows)]
                return lines, [*accumulate((line.length for line in lines), initial=0)]
        return None

    def are_few(self) -> bool:
        return self._table is not None

    @cached_property
    def total(self) -> int:
        return self._count(self.rows) if self._table is None else self._table[1][-1]

    def lines(self, first: int = 0) -> Iterator[Line]:
        """Yield the points from the one with this number on."""
        point = self.point(first) if first else None
        if first and point is None:
            return
        while True:
            with suppress(project_and_lift.EnumerationStalled):
                for line in _lines(self.rows) if point is None else self._lines_from(point):
                    yield line
                    first += line.length
                return
            if (point := self._by_counts(first)) is None:
                return

    def _lines_from(self, point: IntVector) -> Iterator[Line]:
        """Yield the rest of the point's line, and then the points that leave it ever earlier."""
        last = _section(self.rows, point[:-1])
        yield Line(point, min(b // -a for b, a in last if a < 0) - point[-1] + 1)
        for i in reversed(range(self._dimension - 1)):
            yield from _lines(_at_least(_section(self.rows, point[:i]), point[i] + 1), point[:i])

    def point(self, number: int) -> IntVector | None:
        """Return the point with this number, or ``None`` if there are too few."""
        if self._table is not None:
            lines, before = self._table
            place = bisect_right(before, number) - 1
            return lines[place].point(number - before[place]) if place < len(lines) else None
        passed, start = 0, monotonic()
        with suppress(project_and_lift.EnumerationStalled):
            for line in _lines(self.rows):
                if number < passed + line.length:
                    return line.point(number - passed)
                passed, seconds = passed + line.length, monotonic() - start
                if seconds > _SHORT_WALK and number // passed > _LONGEST_WALK / seconds:
                    break
        return self._by_counts(number)

    def _by_counts(self, number: int) -> IntVector | None:
        if number >= self.total:
            return None
        point: IntVector = ()
        later, total = self.total - 1 - number, self.total
        with stage("finding a point", self._dimension) as progress:
            while len(point) < self._dimension:
                rows = _section(self.rows, point)
                ((low, high),) = value_ranges(unit_vectors(len(rows[0]))[1:2], rows)
                search = AmountSearch(later, total, floor(high) - ceil(low) + 1)
                while search.high > search.low + 1:
                    amount = search.guess()
                    search.learn(amount, self._count(_at_least(rows, ceil(low) + amount)))
                point += (ceil(low) + search.low,)
                later, total = later - search.at_high, search.at_low - search.at_high
                progress.advance()
        return point

    def number(self, point: IntVector) -> int:
        """Return the number of one of the points."""
        if self._table is not None:
            lines, before = self._table
            place = bisect_left(lines, point[:-1], key=lambda line: line.start[:-1])
            return before[place] + point[-1] - lines[place].start[-1]
        passed, start = 0, monotonic()
        with suppress(project_and_lift.EnumerationStalled):
            for line in _lines(self.rows):
                if line.start[:-1] == point[:-1]:
                    return passed + point[-1] - line.start[-1]
                passed += line.length
                if monotonic() - start > _SHORT_WALK:
                    break
        earlier = (
            _at_least(_section(self.rows, point[:i]), 1 - y, -1) for i, y in enumerate(point)
        )
        return sum(map(self._count, earlier))

    def after(self, point: IntVector) -> IntVector | None:
        """Return the point that follows one, or ``None`` for the last."""
        with suppress(project_and_lift.EnumerationStalled):
            lines = self._lines_from(point)
            own = next(lines)
            return own.point(1) if own.length > 1 else next((line.start for line in lines), None)
        return self._by_counts(self.number(point) + 1)

    def last(self) -> IntVector | None:
        """Return the last point, if there is any. Its negative is the first of the mirror image."""
        mirrored = [(b, *(-x for x in a)) for b, *a in self.rows]
        first = NumberedPoints(mirrored, self._count).point(0)
        return None if first is None else tuple(-x for x in first)
