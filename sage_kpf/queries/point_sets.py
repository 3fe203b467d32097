"""The lattice points of one polytope: in its own coordinates, or as the solutions of its slacks."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import accumulate
from typing import Any

from sage_kpf import kernels
from sage_kpf.algorithms import lifting
from sage_kpf.algorithms.races import explained
from sage_kpf.formulas.dilations import stretched
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, polynomials_in
from sage_kpf.formulas.waves import Waves, require_short_period
from sage_kpf.geometry.body import Body
from sage_kpf.geometry.polytope import Polytope
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.queries.long_periods import of_dilates, tables_or_floors
from sage_kpf.queries.polytope_routes import (
    Goal,
    by_cones,
    by_default,
    by_normaliz,
)
from sage_kpf.queries.setting import Setting
from sage_kpf.resources import require_memory
from sage_kpf.runtime.checkpoints import PathLike, checkpointed, remembered, subject_of
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import sage_rational, sage_vector
from sage_kpf.support.linear_algebra import Basis, IntVector, RationalVector, combination, dot
from sage_kpf.support.sage_imports import (
    ZZ,
    Element,
    FreeModuleElement,
    Integer,
    Matrix,
    Rational,
)
from sage_kpf.support.storage import setting_of

# Seconds of lifting: without any point, and for all the points.
_PATIENCE = 2.0
_QUICK_LIST = 0.05
_MOST_REJECTIONS = 2000
_OF_SLACKS = "counts", "volumes", "an Ehrhart function"


class _ThroughSlacks(Exception):
    """The partition function of the slacks has to do the work."""


class PointSet:
    """``function_of`` makes the partition function of a matrix."""

    def __init__(self, polytope: Polytope, function_of: Callable[[Matrix], Any]) -> None:
        self.polytope, self._function_of = polytope, function_of

    @cached_property
    def function(self) -> Any:  # noqa: ANN401
        return self._function_of(self.polytope.slacks.relations)

    @cached_property
    def step(self) -> int:
        """The least dilate whose affine hull has a lattice point."""
        return int(self.polytope.hull[0, 0])

    @cached_property
    def body(self) -> Body | None:
        """That dilate."""
        return self.polytope.body() if self.polytope.dimension else None

    def _slacks(self) -> tuple[Setting, RationalVector]:
        setting = setting_of(self.function)
        return setting, setting.shown(self.step * self.polytope.slacks.h)

    def _answer(self, goal: Goal, algorithm: str | None, checkpoint: PathLike | None) -> Any:  # noqa: ANN401
        """Return the answer for the body."""
        polytope, is_direct = self.polytope, algorithm in (None, "brion") and kernels.BUILT
        what = f"the {'series' if goal.gives_waves else goal.name.lower()} of a polytope"

        def problem() -> object:
            return sorted(polytope.inequalities), sorted(polytope.equations)

        # Earlier releases, and the other algorithms, keep the checkpoint of a partition function.
        if not (is_direct or algorithm == "normaliz") or subject_of(checkpoint) in _OF_SLACKS:
            raise _ThroughSlacks
        with stage("preparing", preparing=True):
            if (body := self.body) is None or (goal is Goal.COUNT and self.step > 1):
                raise _ThroughSlacks

        def compute() -> Any:  # noqa: ANN401
            if algorithm == "normaliz":
                with explained(algorithm):
                    return by_normaliz(body, goal)
            try:
                return by_cones(body, goal) if algorithm else by_default(body, goal, self._slacks)
            except NotApplicable:
                raise _ThroughSlacks from None

        with checkpointed(checkpoint, what, problem), stage("counting"):
            return compute() if goal.gives_waves else remembered(compute, what, algorithm)

    def count(self, algorithm: str | None, checkpoint: PathLike | None) -> Integer:
        if algorithm is None and checkpoint is None:
            if (vertices := self.polytope.vertices_in_a_cell()) is not None:
                return ZZ(vertices)
            if self.step > 1:
                return ZZ.zero()
        with suppress(_ThroughSlacks):
            return ZZ(self._answer(Goal.COUNT, algorithm, checkpoint))
        return self.function(self.polytope.slacks.h, algorithm, checkpoint)

    def volume(self, algorithm: str | None, checkpoint: PathLike | None) -> Rational:
        with suppress(_ThroughSlacks):
            volume = sage_rational(self._answer(Goal.VOLUME, algorithm, checkpoint))
            return volume / self.step**self.polytope.dimension
        return self.function.volume(self.polytope.slacks.h, algorithm, checkpoint)

    def ehrhart_quasipolynomial(
        self, algorithm: str | None, checkpoint: PathLike | None
    ) -> QuasiPolynomial:
        def tables() -> Waves:
            waves = self._answer(Goal.FORMULA, algorithm, checkpoint)
            require_short_period(self.step * max(character.order for character in waves))
            return stretched(waves, self.step, polynomials_in(["t"]).gen())

        def floors() -> FloorForm:
            assert self.body is not None
            return of_dilates(self.body, self.step)

        with suppress(_ThroughSlacks):
            ring = QuasiPolynomialRing("t")
            return ring.element_class(ring, tables_or_floors(algorithm, tables, floors))
        return self.function.ehrhart_quasipolynomial(self.polytope.slacks.h, algorithm, checkpoint)

    def ehrhart_series(self, algorithm: str | None, checkpoint: PathLike | None) -> Element:
        with suppress(_ThroughSlacks):
            series = self._answer(Goal.SERIES, algorithm, checkpoint)
            if self.step == 1:
                return series
            require_memory(BYTES_PER_TERM * self.step * int(series.denominator().degree()))
            return series(series.parent().gen() ** self.step)
        h = self.polytope.slacks.h
        return self.function.ehrhart_quasipolynomial(h, algorithm, checkpoint).series()

    def _point(self, slacks: FreeModuleElement) -> IntVector:
        return tuple(map(int, self.polytope.coordinates * slacks))[1:]

    def _by_slacks(self) -> Iterator[IntVector]:
        return map(self._point, self.function.solutions(self.polytope.slacks.h))

    @cached_property
    def _lifted(self) -> tuple[Body, list[IntVector]] | None:
        """The body and its basis, if lifting can list its points."""
        if not kernels.BUILT or self.step > 1 or self.body is None:
            return None
        return self.body, self.basis(self.body)

    def basis(self, body: Body) -> list[IntVector]:
        """Return the origin and the directions of the body, in the user's coordinates."""
        hull = [tuple(map(int, row[1:])) for row in self.polytope.hull]
        return [combination(row, hull) for row in body.basis]

    def __iter__(self) -> Iterator[FreeModuleElement]:
        """If lifting meets only dead ends, counts lead to the points that are still to come."""
        if self._lifted is None:
            yield from map(sage_vector, self._by_slacks())
            return
        (body, basis), start = self._lifted, None
        lines = lifting.Lines(basis)
        try:
            for start, length in lifting.runs(body.rows, _PATIENCE):
                yield from lines.points(start, length)
        except lifting.Barren:
            origin, directions = basis[0], Basis(basis[1:], self.polytope.length)
            for x in self._by_slacks():
                y = directions.coordinates(combination((1, -1), (x, origin))) or ()
                if start is None or [*map(int, y[:-1])] > start[:-1]:
                    yield sage_vector(x)

    @cached_property
    def _runs(self) -> tuple[list[list[int]], list[int]] | None:
        """The first point of each line if those are few, and the number of points before it."""
        if self._lifted is None or lifting.seconds(self._lifted[0].rows) > _QUICK_LIST:
            return None
        try:
            runs = [*lifting.runs(self._lifted[0].rows, _PATIENCE)]
        except lifting.Barren:
            return None
        return [start for start, _ in runs], [*accumulate((n for _, n in runs), initial=0)]

    def quick_count(self) -> int | None:
        """Return the number of points, if they are quick to list."""
        return None if self._runs is None else self._runs[1][-1]

    def _random_coordinates(self, body: Body) -> list[int] | None:
        """Take one of the listed points, or try some in a box. Either way all are as likely."""
        if self._runs is not None:
            starts, totals = self._runs
            if not totals[-1]:
                raise ValueError("there is no solution to choose from")
            number = int(ZZ.random_element(totals[-1]))
            place = bisect_right(totals, number) - 1
            return [1, *starts[place][:-1], starts[place][-1] + number - totals[place]]
        for _ in range(_MOST_REJECTIONS * body.has_corners):
            point = [1, *(int(ZZ.random_element(side.start, side.stop)) for side in body.box)]
            if all(dot(row, point) >= 0 for row in body.rows):
                return point
        return None

    def random_point(self) -> IntVector:
        if self._lifted is not None and (found := self._random_coordinates(self._lifted[0])):
            return combination(found, self._lifted[1])
        return self._point(self.function.random_solution(self.polytope.slacks.h))
