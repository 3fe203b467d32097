"""The routes to the count, the volume and the Ehrhart function of a polytope."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from math import factorial
from typing import Any

from sage_kpf.algorithms import brion, normaliz, project_and_lift
from sage_kpf.algorithms.cone_sums import (
    Cones,
    most_vertices,
    require_room_for_vertices,
    vertex_search,
)
from sage_kpf.algorithms.protocol import Problem
from sage_kpf.counting.counts import as_count, special_routes, sweep_routes
from sage_kpf.counting.ehrhart import as_ray
from sage_kpf.counting.long_periods import sum_over_vertices
from sage_kpf.formulas.dilations import as_series, fraction, from_series
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.moving_polytope import MovingPolytope
from sage_kpf.kernels.brion.driver import BrionSum, EdgeFan, polytope_data
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose, is_begun
from sage_kpf.planning.policy import admission, is_usual
from sage_kpf.planning.routes import (
    Found,
    Plan,
    Results,
    Route,
    deferred,
    in_turns,
    mapped,
    search,
    within_time,
)
from sage_kpf.polyhedra.bounded_slacks import BoundedSlacks, slabs
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.polyhedra.polytope import Polytope
from sage_kpf.resources import LongPeriod
from sage_kpf.support.linear_algebra import RationalVector
from sage_kpf.support.sage_imports import QQ, Element, PolynomialRing
from sage_kpf.sweeps import ehrhart, frontier, recognition

_NORMALIZ_SHARE = 2
_BITS_IN_A_WORD, _SLOWNESS_OF_LONG_MINORS, _MANY_WORDS = 70, 8, 3
_BITS_OF_THE_KERNEL = 4000  # Near twice this it gives up, and Sage's matrices take over.
_FEW_VERTICES = 3000
_FIRST_SEEKING, _LONGEST_SEEKING = 0.06, 1  # Seconds. It mostly starts with a fork.
_SECONDS_PER_SLACKS = 0.02

# The matrix of the slacks, and the point at which it gives the full polytope.
Slacks = Callable[[], tuple[Configuration, RationalVector | None]]


class Goal(Enum):
    COUNT = auto()
    VOLUME = auto()
    FORMULA = auto()
    SERIES = auto()  # The rational function of the waves, whose period may be of any length.

    @property
    def gives_waves(self) -> bool:
        return self in (Goal.FORMULA, Goal.SERIES)

    @property
    def question(self) -> Question:
        return Question.DILATES if self.gives_waves else Question.POLYTOPE


def _plan_for(goal: Goal, cones: Cones) -> Plan:
    if goal.gives_waves:
        return cones.series_plan(as_fraction=goal is Goal.SERIES)
    return cones.volume_plan() if goal is Goal.VOLUME else cones.count_plan()


def dual_fan(full: FullPolytope, budget: float = math.inf) -> BrionSum:
    facets, d = len(full.rows), full.dimension
    if not full.has_vertices and facets < 3 * d:
        require_room_for_vertices(facets, d, budget)
    normals, constants = [row[1:] for row in full.rows], [row[0] for row in full.rows]
    return BrionSum(*polytope_data(normals, constants), budget)


def _minor_bits(full: FullPolytope) -> int:
    return full.dimension * max(abs(x) for row in full.rows for x in row[1:]).bit_length()


def _slowness(full: FullPolytope) -> float:
    """Return how many times longer a pivot takes than in machine words."""
    words = _minor_bits(full) / _BITS_IN_A_WORD
    return 1 if words <= 1 else _SLOWNESS_OF_LONG_MINORS * min(words, _MANY_WORDS) ** 2


def _dual_routes(full: FullPolytope, plan: Callable[[BrionSum], Plan]) -> Iterator[Route]:
    """
    Yield the route by pivots on the facets. It comes late for long minors, or for few vertices.
    """
    d, facets = full.dimension, len(full.rows)
    handicap = min(max(facets / len(full.vertices), 1) ** 2, 10) if full.has_vertices else 1
    slowness = _slowness(full) * handicap
    yield vertex_search(lambda budget: plan(dual_fan(full, budget)), facets, d, slowness)


def _with_vertices(name: str, full: FullPolytope, route: Callable[[], Route]) -> Route:
    """
    Return a ``route`` that needs the vertices, and serves if they are few.

    Where many facets meet in a vertex, they are far fewer than their bound. So the default seeks
    them for a short time.
    """

    def seek(budget: float) -> list[Route]:
        if budget > _LONGEST_SEEKING:
            return [deferred(name, lambda: [route()], budget)._replace(on_request=True)]
        if not full.finds_vertices(budget):
            raise OutOfSteps
        return [route()]

    return route() if full.has_vertices else in_turns(name, seek, _FIRST_SEEKING, handicap=1.5)


def _primal_routes(full: FullPolytope, plan: Callable[[BrionSum], Plan]) -> Iterator[Route]:
    """Yield the route by the edges at each vertex."""
    name, d, facets = "brion.edges", full.dimension, len(full.rows)

    def searches() -> list[Route]:
        edges = full.edges()
        fan = EdgeFan(edges, [vertex[0] for vertex in full.vertices])
        numerators = [x for vertex in full.vertices for x in vertex[1:]]

        def with_budget(budget: float) -> Plan:
            return plan(BrionSum(fan, [numerators], budget))

        most = sum(most_vertices(len(own) + 1, d) for own in edges)
        seconds = 2e-6 + 4e-9 * d * (d + max(map(len, edges)) + 40)
        return [search(name, with_budget, seconds, float(min(most, 10**100)), least=len(edges))]

    def route_for(vertices: int) -> Route:
        seconds = 5e-4 + 3e-7 * min(vertices * (facets + vertices), 10**100)
        is_long = vertices > _FEW_VERTICES and not full.has_vertices
        return Route(name, seconds, searches, on_request=is_long)

    by_bound = route_for(most_vertices(facets, d))
    if by_bound.seconds < _FIRST_SEEKING and not full.has_vertices:
        yield by_bound
    else:
        yield _with_vertices(name, full, lambda: route_for(len(full.vertices)))


def cone_routes(full: FullPolytope, plan: Callable[[Cones], Plan]) -> list[Route]:
    """Return the routes through the cones of the facets, and through those of the edges."""

    def with_cones(kernel: BrionSum) -> Plan:
        d = full.dimension
        return plan(Cones(kernel, d, full.count_bound, factorial(d) * full.count_bound(1)))

    return [*_dual_routes(full, with_cones), *_primal_routes(full, with_cones)]


def seconds_for_slacks(full: FullPolytope) -> float:
    return _SECONDS_PER_SLACKS + 1e-6 * len(full.rows) ** 3


def _bounded_routes(full: FullPolytope, goal: Goal) -> Iterator[Route]:
    name, intervals = "bounded_slacks", slabs(full.rows)

    def prepare() -> list[Route]:
        slacks = BoundedSlacks(intervals)
        if goal.gives_waves:
            require_short_period(slacks.period)
            last = slacks.dilates[-1]
            seconds = slacks.seconds(last) * min(last, 10**100)
            return [within_time(name, lambda within: [slacks.waves(within)], seconds)]
        t = 1 if goal is Goal.COUNT else None
        return [within_time(name, partial(slacks.values, [t]), slacks.seconds(t) + 1e-3)]

    if any(high is not None for _, high in intervals.values()):
        yield Route(name, _SECONDS_PER_SLACKS / 2 + 2e-7 * len(intervals) ** 3, prepare)


def _slack_route(full: FullPolytope, goal: Goal, slacks: Slacks) -> Route:
    """Return the passage to the matrix of the slacks. Its cones serve where the kernel's cannot."""

    def look() -> Found:
        with_cones = _minor_bits(full) > _BITS_OF_THE_KERNEL
        configuration, point = slacks()
        if goal.gives_waves:
            return as_ray(configuration, point, with_cones=with_cones)

        def routes(problem: Problem) -> list[Route]:
            (cones,) = brion.routes(problem)
            sweeps = sweep_routes(problem) if problem.configuration.network else ()
            return [*special_routes(problem), *sweeps, cones._replace(on_request=not with_cones)]

        return as_count("slacks", configuration, point, routes, volume=goal is Goal.VOLUME)

    return Route("slacks", seconds_for_slacks(full), look)


def _lifting_routes(full: FullPolytope) -> Iterator[Route]:
    yield project_and_lift.route(full.rows)

    def by_shadows() -> Route:
        shaped = full if full.has_vertices else FullPolytope(full.rows, full.vertices)
        return project_and_lift.shadow_route(shaped.rows, shaped.vertices)

    yield _with_vertices(project_and_lift.SHADOWS, full, by_shadows)
    name = "lifting.rounded"
    seconds = (
        _SECONDS_PER_SLACKS + 2e-6 * _slowness(full) ** 0.5 * len(full.rows) ** 2 * full.dimension
    )
    rounded = deferred(name, lambda: [project_and_lift.route(full.rounded.rows, name)], seconds)
    yield rounded._replace(on_request=full.has_vertices)


def _normaliz_route(full: FullPolytope, goal: Goal) -> Route:
    cone = normaliz.GradedCone(
        full.dimension, full.sizes, full.rows, rays=full.vertices if full.has_vertices else None
    )
    if goal.gives_waves:
        read = fraction if goal is Goal.SERIES else from_series
        series = partial(normaliz.series, cone)
        return normaliz.route(series, lambda own: [read(*own)], _NORMALIZ_SHARE)
    compute = normaliz.count if goal is Goal.COUNT else normaliz.volume
    return normaliz.route(lambda: [compute(cone)], list, _NORMALIZ_SHARE)


def _as_series(waves: Results) -> list[Element]:
    return [as_series(own, 1, PolynomialRing(QQ, "t")) for own in waves]


def _sweep_routes(polytope: Polytope, goal: Goal) -> Iterator[Route]:
    """Yield the routes that work in the user's own coordinates, in which the rows may be sparse."""
    dilates = polytope.dilates
    if is_usual(goal.question) and dilates.is_dense():
        return
    if goal is Goal.COUNT:
        yield recognition.system_route(partial(dilates.rows_at, 1), dilates.seconds())
        yield frontier.polytope_route(dilates)
        yield from ehrhart.dilate_routes(dilates, polytope.dimension)
    else:
        denominator = polytope.denominator() if polytope.has_vertices else None
        shape = ehrhart.Shape(polytope.dimension, int(polytope.hull[0, 0]), denominator)
        yield ehrhart.polytope_route(dilates, shape, volume=goal is Goal.VOLUME)


def answer(polytope: Polytope, full: FullPolytope, goal: Goal, slacks: Slacks) -> Any:  # noqa: ANN401
    """Return the count, the volume, the waves or the series of ``full``, by the cheapest route."""
    by_values = [
        *_sweep_routes(polytope, goal),
        deferred("bounded_slacks", partial(_bounded_routes, full, goal), _SECONDS_PER_SLACKS / 2),
        _slack_route(full, goal, slacks),
    ]
    cones, rival = cone_routes(full, partial(_plan_for, goal)), _normaliz_route(full, goal)

    def cheapest(*routes: Route) -> Any:  # noqa: ANN401
        return choose(goal.question, routes, _subject(full, goal))[0]

    if goal is not Goal.SERIES:
        lifting = _lifting_routes(full) if goal is Goal.COUNT else ()
        return cheapest(*cones, *by_values, rival, *lifting)
    try:
        return cheapest(*cones, *(mapped(route, _as_series) for route in by_values), rival)
    except LongPeriod:  # A route that goes through waves may find that out only in its run.
        if admission(goal.question).names:
            raise
        return cheapest(*cones, rival)


def _subject(full: FullPolytope, goal: Goal) -> object:
    return full.rows, goal.name


def must_stay_whole(full: FullPolytope, goal: Goal) -> bool:
    """Return whether a route is named for this polytope, or a checkpoint has begun one."""
    return bool(admission(goal.question).names) or is_begun(goal.question, _subject(full, goal))


def of_dilates(full: FullPolytope, step: int) -> FloorForm:
    """Return the count of the dilate `t / step`, and 0 where that is not whole."""
    normals, constants = [row[1:] for row in full.rows], [(0, row[0]) for row in full.rows]
    ring, slacks = polynomials_in(["t"]), [row[0] for row in full.rows]
    total = sum_over_vertices(MovingPolytope(1, normals, constants, step), slacks, ring, 1)
    return FloorForm(ring, 1, [[*wholeness([(0, 1)], step), total]])
