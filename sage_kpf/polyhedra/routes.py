"""The default's routes to the count, the volume and the Ehrhart function of a polytope."""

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
from sage_kpf.algorithms.protocol import Plan, Problem, Route
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.counts import solve, special_routes
from sage_kpf.counting.ehrhart import special_ray_routes
from sage_kpf.counting.long_periods import sum_over_vertices
from sage_kpf.formulas.dilations import as_series, fraction, from_series
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.geometry.moving_polytope import MovingPolytope
from sage_kpf.kernels.brion.driver import BrionSum, polytope_data
from sage_kpf.planning.chooser import cheapest, search_route, within_time
from sage_kpf.planning.rivals import raced
from sage_kpf.polyhedra.bounded_slacks import BoundedSlacks, slabs
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.support.linear_algebra import RationalVector
from sage_kpf.support.sage_imports import QQ, PolynomialRing

_NORMALIZ_SHARE = 2
_BITS_IN_A_WORD, _SLOWNESS_OF_LONG_MINORS = 70, 8
_BITS_OF_THE_KERNEL = 4000  # Near twice this it gives up, and Sage's matrices take over.
_FEW_VERTICES = 3000
_SECONDS_PER_SLACKS = 0.02

# The matrix of the slacks, and the vector at which it gives the body.
Slacks = Callable[[], tuple[UserCoordinates, RationalVector]]


class Goal(Enum):
    COUNT = auto()
    VOLUME = auto()
    FORMULA = auto()
    SERIES = auto()  # The rational function of the waves, whose period may be of any length.

    @property
    def gives_waves(self) -> bool:
        return self in (Goal.FORMULA, Goal.SERIES)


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


def _dual_routes(full: FullPolytope, plan: Callable[[BrionSum], Plan]) -> Iterator[Route]:
    """Long minors make pivots slow. With more facets than vertices, the edges go first."""
    d, facets = full.dimension, len(full.rows)
    slowness = _SLOWNESS_OF_LONG_MINORS if _minor_bits(full) > _BITS_IN_A_WORD else 1
    handicap = min(max(facets / len(full.vertices), 1) ** 2, 10) if full.has_vertices else 1
    yield vertex_search(lambda budget: plan(dual_fan(full, budget)), facets, d, slowness * handicap)


def _primal_routes(full: FullPolytope, plan: Callable[[BrionSum], Plan]) -> Iterator[Route]:
    d, facets = full.dimension, len(full.rows)
    vertex_count = len(full.vertices) if full.has_vertices else most_vertices(facets, d)

    def searches() -> list[Route]:
        edges = full.edges()
        data = [edges, [vertex[0] for vertex in full.vertices]]
        numerators = [x for vertex in full.vertices for x in vertex[1:]]

        def search(budget: float) -> Plan:
            return plan(BrionSum(data, [numerators], budget))

        most = sum(most_vertices(len(own) + 1, d) for own in edges)
        seconds = 2e-6 + 4e-9 * d * (d + max(map(len, edges)) + 40)
        return [search_route(search, seconds, float(min(most, 10**100)), least=len(edges))]

    if full.has_vertices or vertex_count <= _FEW_VERTICES:
        yield Route(5e-4 + 3e-7 * vertex_count * (facets + vertex_count), searches)


def cone_routes(full: FullPolytope, plan: Callable[[Cones], Plan]) -> list[Route]:
    """Return the routes through the cones of the facets, and through those of the edges."""

    def with_cones(kernel: BrionSum) -> Plan:
        d = full.dimension
        return plan(Cones(kernel, d, full.count_bound, factorial(d) * full.count_bound(1)))

    return [*_dual_routes(full, with_cones), *_primal_routes(full, with_cones)]


def seconds_for_slacks(full: FullPolytope) -> float:
    return _SECONDS_PER_SLACKS + 1e-6 * len(full.rows) ** 3


def _bounded_routes(full: FullPolytope, goal: Goal) -> Iterator[Route]:
    intervals = slabs(full.rows)

    def prepare() -> list[Route]:
        slacks = BoundedSlacks(intervals)
        if goal.gives_waves:
            require_short_period(slacks.period)
            last = slacks.dilates[-1]
            seconds = slacks.seconds(last) * min(last, 10**100)
            return [within_time(lambda within: [slacks.waves(within)], seconds)]
        t = 1 if goal is Goal.COUNT else None
        return [within_time(partial(slacks.values, [t]), slacks.seconds(t) + 1e-3)]

    if any(high is not None for _, high in intervals.values()):
        yield Route(_SECONDS_PER_SLACKS / 2 + 2e-7 * len(intervals) ** 3, prepare)


def _slack_routes(full: FullPolytope, goal: Goal, slacks: Slacks) -> Iterator[Route]:
    def prepare() -> list[Route]:
        coordinates, vector = slacks()
        configuration, point = coordinates.configuration, coordinates.point(vector)
        if point is None:
            return []
        if goal.gives_waves:
            return [*special_ray_routes(configuration, point)]
        volume, face = goal is Goal.VOLUME, configuration.face(point)
        if face is not None and (part := face.one_part(point)) is not None:
            problem = Problem(part[0], [part[1]], volume)
            in_sage = brion.routes(problem) if _minor_bits(full) > _BITS_OF_THE_KERNEL else ()
            return [*special_routes(problem), *in_sage]
        compute = partial(solve, configuration, [point], None, volume=volume)
        return [within_time(lambda within: compute(within=within), _SECONDS_PER_SLACKS)]

    yield Route(seconds_for_slacks(full), prepare)


def _lifting_routes(full: FullPolytope) -> Iterator[Route]:
    yield project_and_lift.route(full.rows)
    if not full.has_vertices:
        seconds = _SECONDS_PER_SLACKS + 2e-6 * len(full.rows) ** 2 * full.dimension
        yield Route(seconds, lambda: [project_and_lift.route(full.rounded.rows)])


def by_cones(full: FullPolytope, goal: Goal) -> Any:  # noqa: ANN401
    return cheapest(cone_routes(full, partial(_plan_for, goal))).run()[0]


def _question(full: FullPolytope, goal: Goal) -> Callable[[], Any]:
    cone = normaliz.GradedCone(
        full.dimension, full.sizes, full.rows, rays=full.vertices if full.has_vertices else None
    )
    compute = {Goal.COUNT: normaliz.count, Goal.VOLUME: normaliz.volume}.get(goal, normaliz.series)
    return partial(compute, cone)


def _read(result: Any, goal: Goal) -> Any:  # noqa: ANN401
    """Normaliz's series comes as plain data, because its fork must not call Sage."""
    if isinstance(result, tuple):
        return fraction(*result) if goal is Goal.SERIES else from_series(*result)
    is_due = goal is Goal.SERIES and isinstance(result, dict)
    return as_series(result, 1, PolynomialRing(QQ, "t")) if is_due else result


def by_normaliz(full: FullPolytope, goal: Goal) -> Any:  # noqa: ANN401
    return _read(normaliz.alone(_question(full, goal)), goal)


def by_default(full: FullPolytope, goal: Goal, slacks: Slacks) -> Any:  # noqa: ANN401
    """Return the count, the volume, the waves or the series."""

    def plan() -> Plan:
        routes = [
            *cone_routes(full, partial(_plan_for, goal)),
            *_bounded_routes(full, goal),
            *_slack_routes(full, goal, slacks),
        ]
        if goal is Goal.COUNT:
            routes += _lifting_routes(full)
        return cheapest(routes)

    question = _question(full, goal)
    rival = normaliz.as_rival(lambda: [question()])
    return _read(raced(plan, rival, _NORMALIZ_SHARE, normaliz.DELAY)[0], goal)


def of_dilates(full: FullPolytope, step: int) -> FloorForm:
    """Return the count of the dilate `t / step`, and 0 where that is not whole."""
    normals, constants = [row[1:] for row in full.rows], [(0, row[0]) for row in full.rows]
    ring, slacks = polynomials_in(["t"]), [row[0] for row in full.rows]
    total = sum_over_vertices(MovingPolytope(1, normals, constants, step), slacks, ring, 1)
    return FloorForm(ring, 1, [[*wholeness([(0, 1)], step), total]])
