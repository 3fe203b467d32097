"""All solutions of a system at once, in the order in which a slower way goes through them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from math import inf
from time import monotonic
from typing import Any

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Work
from sage_kpf.resources import ResourceLimitError
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import FreeModuleElement
from sage_kpf.sweeps.frontier import Sweeper, count_of
from sage_kpf.sweeps.systems import System

_FIRST_POINTS = 2000  # So many come in the slow way in any case.
_SECONDS_PER_ENTRY = 4e-8  # Of the whole array.
_SECONDS_PER_VECTOR, _SECONDS_PER_COORDINATE = 2e-6, 8e-8
_SECONDS_TO_IMPORT = 0.1


class WholeArray:
    """
    The solutions of a bounded ``system``, by the values of some ``forms``.

    Both are made only when they are needed.
    """

    def __init__(self, system: Work[System], forms: Callable[[], Sequence[IntVector]]) -> None:
        self._work, self._next_seconds = self._find(system, forms), 0.0
        self._count = 0

    def _find(self, work: Work[System], forms: Callable[[], Sequence[IntVector]]) -> Work[Any]:
        system = yield from work
        sweep = yield from Sweeper(keeps_layers=True).swept(system)
        if not (count := count_of(sweep)):
            return None
        self._count = count
        yield _SECONDS_PER_ENTRY * min(count * len(system.bounds), 10**100) + _SECONDS_TO_IMPORT
        from sage_kpf.sweeps import arrays

        return arrays.listed(system, sweep, forms())

    def within(self, seconds: float, most: float = inf) -> Any:  # noqa: ANN401
        """
        Go on while no stretch takes longer, and there are not known to be over ``most`` points.

        Return the NumPy array once, or else ``None``.
        """
        try:
            while self._next_seconds < seconds and self._count <= most:
                self._next_seconds = next(self._work)
        except StopIteration as end:
            self._next_seconds = inf
            return end.value
        except (NotApplicable, ResourceLimitError):
            self._next_seconds = inf
        return None


def hastened(
    slow: Iterator[FreeModuleElement], whole: WholeArray, first: int = 0
) -> Iterator[FreeModuleElement]:
    """
    Yield the solutions from the number ``first`` on, as ``slow`` does.

    The rest come from the array, once that would take about as long as they have so far.
    """
    start, given, due = monotonic(), 0, _FIRST_POINTS
    while True:
        for point in islice(slow, due - given):
            given += 1
            yield point
        if given < due:
            return
        seconds, due = monotonic() - start, 2 * due
        is_slow = seconds > given * (_SECONDS_PER_VECTOR + _SECONDS_PER_COORDINATE * len(point))
        if is_slow and (points := whole.within(2 * seconds)) is not None:
            from sage_kpf.sweeps import arrays

            yield from arrays.as_vectors(points[first + given :])
            return
