"""The lattice points of one polytope: in its own coordinates, or as the solutions of its slacks."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, islice, starmap
from operator import indexOf
from typing import Any, NamedTuple

from sage_kpf import kernels
from sage_kpf.algorithms import project_and_lift
from sage_kpf.counting.calls import along_multiples, values_at
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.long_periods import tables_or_floors
from sage_kpf.counting.sampling import (
    Sampler,
    changed,
    sampler_from,
)
from sage_kpf.counting.solutions import solutions
from sage_kpf.formulas.dilations import stretched
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, polynomials_in
from sage_kpf.formulas.waves import Waves, require_short_period
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning import format_1
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import DEFAULT, admits, current_policy, named
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import known
from sage_kpf.polyhedra import products, samplers
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.polyhedra.numbered_points import QUICK_LIST, NumberedPoints
from sage_kpf.polyhedra.polytope import Polytope, from_constraints
from sage_kpf.polyhedra.routes import Goal, answer, must_stay_whole, of_dilates
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import LongPeriod, require_memory
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import sage_rational, sage_vector
from sage_kpf.support.linear_algebra import Basis, IntVector, RationalVector, combination
from sage_kpf.support.matrix_input import read_columns
from sage_kpf.support.sage_imports import (
    ZZ,
    Element,
    FreeModuleElement,
    Integer,
    Rational,
)
from sage_kpf.sweeps.listing import WholeArray, hastened

_WORTH_ANOTHER_ORDER = 20  # If listing is so many times quicker in it.
_MANY_DEAD_ENDS, _LONGEST_START, _FEW_POINTS = 0.3, 1.0, 10**5  # The first two are seconds.
_SLOWNESS_OF_LISTING = 20  # Of lines in Python, against counting them.


class _Order(NamedTuple):
    """The points of a ``full`` polytope, whose origin and directions are ``basis`` for the user."""

    points: NumberedPoints
    full: FullPolytope
    basis: list[IntVector]

    def shown(self, point: IntVector | None) -> IntVector | None:
        return None if point is None else combination((1, *point), self.basis)

    def directions(self) -> Basis:
        return Basis(self.basis[1:], len(self.basis[0]))

    def own(self, point: IntVector) -> IntVector:
        """Undo :meth:`shown`."""
        step = combination((1, -1), (point, self.basis[0]))
        return tuple(map(int, self.directions().coordinates(step) or ()))


class PointSet:
    """
    The lattice points of a polytope that is not empty.

    Most work is on ``full``, its first dilate that has a lattice in its hull. The rest goes to the
    matrix of its ``slacks``.
    """

    def __init__(self, polytope: Polytope) -> None:
        self.polytope = polytope

    @cached_property
    def slacks(self) -> UserCoordinates:
        return UserCoordinates(None, *read_columns(self.polytope.slacks.relations))

    @cached_property
    def step(self) -> int:
        """The least dilate whose affine hull has a lattice point."""
        return int(self.polytope.hull[0, 0])

    @cached_property
    def full(self) -> FullPolytope | None:
        """That dilate in the coordinates of its lattice, or ``None`` if it is a point."""
        return self.polytope.full() if self.polytope.dimension else None

    def _slacks_of_full(self) -> tuple[Configuration, RationalVector | None]:
        return self.slacks.configuration, self.slacks.point(self.step * self.polytope.slacks.h)

    def _needs_matrix(self, algorithm: str | None, checkpoint: PathLike | None) -> bool:
        """Return whether a call must be one to the matrix of the slacks, with its checkpoint."""
        if algorithm not in (None, "brion", "normaliz") or not kernels.BUILT:
            return True
        with stage("preparing", preparing=True):
            return format_1.went_through_slacks(checkpoint) or self.full is None

    @staticmethod
    def _of_factor(factor: Polytope, goal: Goal) -> Any:  # noqa: ANN401
        return PointSet(factor)._answer(goal, None, None)

    def _by_factors_or_whole(self, goal: Goal) -> Any:  # noqa: ANN401
        """Return the answer for ``full``. A series of too long a period is no product of waves."""
        full = self.full
        assert full is not None
        may_split = self.step == 1 and full.dimension >= products.LEAST_DIMENSION
        factors = products.factors_of(self.polytope) if may_split else []
        if factors and not must_stay_whole(full, goal):
            with suppress(LongPeriod):
                return products.product_over(factors, goal, self._of_factor)
        return answer(self.polytope, full, goal, self._slacks_of_full)

    def _answer(self, goal: Goal, algorithm: str | None, checkpoint: PathLike | None) -> Any:  # noqa: ANN401
        """Return the answer for ``full``."""
        what = f"the {'series' if goal.gives_waves else goal.name.lower()} of a polytope"
        compute = partial(self._by_factors_or_whole, goal)

        def problem() -> object:
            return sorted(self.polytope.inequalities), sorted(self.polytope.equations)

        with checkpoint_file(checkpoint, what, problem), stage("counting"), named(algorithm):
            if goal.gives_waves:
                return compute()
            return checkpointed(compute, what, algorithm, with_normaliz=algorithm != "brion")

    def _of_matrix(
        self, algorithm: str | None, checkpoint: PathLike | None, *, volume: bool
    ) -> Rational:
        point = self.slacks.point(self.polytope.slacks.h)
        (value,) = values_at(self.slacks, [point], algorithm, checkpoint, volume=volume)
        return sage_rational(value)

    def count(self, algorithm: str | None, checkpoint: PathLike | None) -> Integer:
        if algorithm is None and checkpoint is None:
            corners = self.polytope.vertices_in_a_cell()
            if corners is not None and admits(Question.POLYTOPE, "cell"):
                return ZZ(choose(Question.POLYTOPE, [known("cell", corners)])[0])
            if self.step > 1:
                return ZZ.zero()
        if self._needs_matrix(algorithm, checkpoint) or self.step > 1:
            return ZZ(self._of_matrix(algorithm, checkpoint, volume=False))
        return ZZ(self._answer(Goal.COUNT, algorithm, checkpoint))

    def volume(self, algorithm: str | None, checkpoint: PathLike | None) -> Rational:
        if self._needs_matrix(algorithm, checkpoint):
            return self._of_matrix(algorithm, checkpoint, volume=True)
        volume = sage_rational(self._answer(Goal.VOLUME, algorithm, checkpoint))
        return volume / self.step**self.polytope.dimension

    def ehrhart_quasipolynomial(
        self, algorithm: str | None, checkpoint: PathLike | None
    ) -> QuasiPolynomial:
        if self._needs_matrix(algorithm, checkpoint):
            return along_multiples(self.slacks, self.polytope.slacks.h, algorithm, checkpoint)

        def tables() -> Waves:
            waves = self._answer(Goal.FORMULA, algorithm, checkpoint)
            require_short_period(self.step * max(character.order for character in waves))
            return stretched(waves, self.step, polynomials_in(["t"]).gen())

        def floors() -> FloorForm:
            assert self.full is not None
            return of_dilates(self.full, self.step)

        ring = QuasiPolynomialRing("t")
        with named(algorithm):
            return ring.element_class(ring, tables_or_floors(Question.DILATES, tables, floors))

    def ehrhart_series(self, algorithm: str | None, checkpoint: PathLike | None) -> Element:
        if self._needs_matrix(algorithm, checkpoint):
            return self.ehrhart_quasipolynomial(algorithm, checkpoint).series()
        series = self._answer(Goal.SERIES, algorithm, checkpoint)
        if self.step == 1:
            return series
        require_memory(BYTES_PER_TERM * self.step * int(series.denominator().degree()))
        return series(series.parent().gen() ** self.step)

    def _point(self, slacks: Sequence[int]) -> IntVector:
        return tuple(map(int, self.polytope.coordinates * sage_vector(slacks)))[1:]

    def _by_slacks(self) -> Iterator[IntVector]:
        configuration, point = self._slack_problem()
        found = () if point is None else solutions(configuration, point)
        return (self._point([*map(int, x)]) for x in found)

    def basis(self, full: FullPolytope) -> list[IntVector]:
        """Return the origin and the directions of ``full``, in the user's coordinates."""
        hull = [tuple(map(int, row[1:])) for row in self.polytope.hull]
        return [combination(row, hull) for row in full.basis]

    def _count_of(self, rows: Sequence[IntVector]) -> int:
        part = from_constraints(len(rows[0]) - 1, rows, [])
        return 0 if part is None else int(PointSet(part).count(None, None))

    @cached_property
    def _order(self) -> _Order | None:
        """The points in the coordinates in which they are listed, if lifting can do that."""
        if not kernels.BUILT or self.step > 1 or (full := self.full) is None:
            return None
        basis = self.basis(full)
        if not full.has_vertices and (seconds := project_and_lift.seconds(full.rows)) > QUICK_LIST:
            rounded = full.rounded
            if _WORTH_ANOTHER_ORDER * project_and_lift.seconds(rounded.rows) < seconds:
                full, basis = rounded, [combination(row, basis) for row in rounded.basis]
        return _Order(NumberedPoints(full.rows, self._count_of), full, basis)

    def __iter__(self) -> Iterator[FreeModuleElement]:
        return self.starting_at(0)

    def _whole_array(self, order: _Order) -> WholeArray:
        return WholeArray(self.polytope.dilates.bounded_at(1), lambda: order.directions().forms())

    @cached_property
    def _few_by_sweep(self) -> Any:  # noqa: ANN401
        """The array of the points, if they are few and lifting would meet many dead ends."""
        if (order := self._order) is None:
            return None
        seconds = project_and_lift.seconds(order.full.rows)
        if seconds < _MANY_DEAD_ENDS:
            return None
        return self._whole_array(order).within(min(seconds, _LONGEST_START), _FEW_POINTS)

    def array(self) -> Any:  # noqa: ANN401
        """Return the points as the rows of a NumPy array. The caller has seen that they fit."""
        from sage_kpf.sweeps import arrays

        if self._few_by_sweep is not None:
            return self._few_by_sweep.copy()
        if (order := self._order) is None or not self.total:
            return arrays.from_points(iter(self), self.polytope.length)
        seconds = project_and_lift.seconds(order.full.rows)
        whole = self._whole_array(order).within(_SLOWNESS_OF_LISTING * seconds)
        return arrays.from_runs(order.points.lines(), order.basis) if whole is None else whole

    def starting_at(self, number: int) -> Iterator[FreeModuleElement]:
        """Yield the points from the one with this number on."""
        if (order := self._order) is None:
            yield from map(sage_vector, islice(self._by_slacks(), min(number, sys.maxsize), None))
            return
        if self._few_by_sweep is not None:
            yield from (
                sage_vector(x.tolist()) for x in self._few_by_sweep[min(number, _FEW_POINTS) :]
            )
            return
        vectors = project_and_lift.Lines(order.basis)
        slow = chain.from_iterable(starmap(vectors.points, order.points.lines(number)))
        yield from hastened(slow, self._whole_array(order), number)

    def number_of(self, point: IntVector) -> int:
        """Return the place of one of the points in the iteration."""
        if self._order is None:
            return indexOf(self._by_slacks(), point)
        return self._order.points.number(self._order.own(point))

    def after(self, point: IntVector) -> IntVector | None:
        """Return the point that follows one in the iteration, or ``None`` for the last."""
        if self._order is None:
            return next(islice(self._by_slacks(), self.number_of(point) + 1, None), None)
        return self._order.shown(self._order.points.after(self._order.own(point)))

    def last(self) -> IntVector | None:
        if self._order is None:
            return next(iter(deque(self._by_slacks(), maxlen=1)), None)
        return self._order.shown(self._order.points.last())

    def quick_count(self) -> int | None:
        """Return the number of points, if they are quick to list."""
        order = self._order
        return order.points.total if order is not None and order.points.are_few() else None

    @cached_property
    def total(self) -> int:
        return int(self.count(None, None)) if (few := self.quick_count()) is None else few

    def _slack_problem(self) -> tuple[Configuration, IntVector | None]:
        return self.slacks.configuration, self.slacks.lattice_point(self.polytope.slacks.h)

    def _new_sampler(self) -> Sampler:
        by_slacks = samplers.slack_route(self.polytope, self._slack_problem)
        if self.full is None or self.step > 1:
            return sampler_from([changed(by_slacks, self._point)])
        others = samplers.routes(self.polytope, self.full, self.basis(self.full))
        return sampler_from([changed(by_slacks, self._point), *others])

    @cached_property
    def _usual_sampler(self) -> Sampler:
        return self._new_sampler()

    def random_point(self) -> IntVector:
        """Take one of the points if they are quick to list, or else use a sampler."""
        if (order := self._order) is not None and (total := self.quick_count()) is not None:
            if not total:
                raise ValueError("there is no solution to choose from")
            return order.shown(order.points.point(int(ZZ.random_element(total)))) or ()
        sampler = self._usual_sampler if current_policy() is DEFAULT else self._new_sampler()
        return tuple(next(iter(sampler(1))))
