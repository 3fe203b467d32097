"""The lattice points of one polytope: from its slacks, or in low dimension by lifting."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate, islice
from typing import Any

from sage_kpf.geometry.lifting import MOST_DIMENSIONS, Lifting, Run
from sage_kpf.geometry.polytope import Polytope
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import ZZ, FreeModuleElement, Integer, Matrix

# From so many more facets than dimensions, slacks are slow. Lifting then gets so many steps.
_MANY_FACETS = 8
_MOST_STEPS = 5 * 10**6
_MOST_DEAD_ENDS = 10**5  # In a row.


class PointSet:
    """``function_of`` makes the partition function of a matrix."""

    def __init__(self, polytope: Polytope, function_of: Callable[[Matrix], Any]) -> None:
        self.polytope, self._function_of = polytope, function_of

    @cached_property
    def function(self) -> Any:  # noqa: ANN401
        return self._function_of(self.polytope.slacks.relations)

    @cached_property
    def _lifting(self) -> Lifting | None:
        polytope = self.polytope
        applies = 0 < polytope.dimension <= MOST_DIMENSIONS and polytope.hull[0, 0] == 1
        return Lifting(polytope) if applies else None

    @cached_property
    def _runs(self) -> tuple[list[Run], list[int]] | None:
        """All the points if they are few and the facets many, with the number before each run."""
        facets, dimension = len(self.polytope.inequalities), self.polytope.dimension
        if facets - dimension < _MANY_FACETS or self._lifting is None:
            return None
        most = _MOST_STEPS // facets
        if self._lifting.most_runs() > most * 3**dimension:
            return None
        with stage("listing points", preparing=True):
            runs = [*islice(self._lifting.runs(), most + 1)]
        if len(runs) > most:
            return None
        return runs, [*accumulate((run.size for run in runs), initial=0)]

    def count(self, algorithm: str | None, checkpoint: PathLike | None) -> Integer:
        if algorithm is None and checkpoint is None and self._runs is not None:
            return ZZ(self._runs[1][-1])
        return self.function(self.polytope.slacks.h, algorithm, checkpoint)

    def _point(self, slacks: FreeModuleElement) -> IntVector:
        return tuple(map(int, self.polytope.coordinates * slacks))[1:]

    def _by_slacks(self) -> Iterator[IntVector]:
        return map(self._point, self.function.solutions(self.polytope.slacks.h))

    def __iter__(self) -> Iterator[IntVector]:
        """If lifting meets only dead ends, counts lead to the points that are still to come."""
        if (lifting := self._lifting) is None:
            yield from self._by_slacks()
            return
        dead_ends = 0
        for run in lifting.runs():
            dead_ends = 0 if run.size else dead_ends + 1
            if dead_ends > _MOST_DEAD_ENDS:
                yield from (x for x in self._by_slacks() if lifting.coordinates(x) > run.start)
                return
            for last in range(run.low, run.high + 1):
                yield lifting.point(run, last)

    def random_point(self) -> IntVector:
        if self._runs is None or self._lifting is None:
            return self._point(self.function.random_solution(self.polytope.slacks.h))
        runs, starts = self._runs
        if not starts[-1]:
            raise ValueError("there is no solution to choose from")
        number = int(ZZ.random_element(starts[-1]))
        place = bisect_right(starts, number) - 1
        return self._lifting.point(runs[place], runs[place].low + number - starts[place])
