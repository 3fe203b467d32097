"""
A route of the default for polytopes with few points, or few lines of them: go through them all.

Linear programs bound one coordinate after another, in ``kernels/pivots/lifting.hpp``. The
coordinates are those of a reduced basis, in which there are few dead ends. With few vertices, the
facets of the polytope's shadows take the place of the programs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from sage_kpf import kernels
from sage_kpf.algorithms.protocol import Problem, require_counts, require_kernels
from sage_kpf.geometry.cones import shadow_facets
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.vertex_cones import own_system
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.policy import is_usual
from sage_kpf.planning.rivals import expect_of_rival
from sage_kpf.planning.routes import PATIENCE, Found, Plan, Route, finished, growing, known
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import stage, time_limit
from sage_kpf.support.inputs import sage_vector
from sage_kpf.support.lattices import plain_rows
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.pari import reducing_change
from sage_kpf.support.sage_imports import ZZ, FreeModuleElement

if kernels.BUILT:
    from sage_kpf.kernels.brion import bridge

_REDUCED, SHADOWS = "lifting.reduced", "lifting.shadows"
_SECONDS_TO_START = 0.02  # Sage's matrices are slow on first use.
_SECONDS_TO_PROBE = 0.003
_SECONDS_TO_PROJECT, _SECONDS_PER_PAIR = 0.008, 2e-6
_LARGEST_BATCH = 3
_MOST_RUNS = 1024
_MOST_ENTRIES = 2 * 10**7


class EnumerationStalled(Exception):
    """Lifting has met nothing but dead ends for a long time."""


def _seconds_to_prepare(rows: int, dimension: int) -> float:
    return 1e-4 + 3e-7 * rows * dimension + 2e-9 * rows * dimension**3


def _attempt(name: str, walk: bridge.Lifting, seconds: float) -> Route:
    """
    Return the route that counts by advancing ``walk`` in growing budgets, starting from
    ``seconds``.

    The estimate can be far off, so the walk goes on only while nothing else is quicker.
    """

    def go_on(own: float) -> Plan:
        with stage("listing points"):
            if not walk.advance(3 * own, 0):
                raise OutOfSteps
        return finished([walk.count()])

    return growing(name, go_on, seconds, 2)


def _probed(name: str, walk: bridge.Lifting, setup: float) -> Route:
    """Return the route of a ``walk`` that takes ``setup`` seconds to start, with its estimate."""
    estimate = walk.estimate(_SECONDS_TO_PROBE + setup)
    expect_of_rival(lambda: estimate)
    return _attempt(name, walk, estimate / 2 + 1e-4)


def route(rows: Sequence[IntVector], name: str = _REDUCED) -> Route:
    """Return the route to the number of integer points with `b + ay >= 0` for all rows `(b, a)`."""
    if len(rows[0]) == 1:
        return known(name, int(min(rows)[0] >= 0))
    setup = _seconds_to_prepare(len(rows), len(rows[0]) - 1)
    return Route(name, setup, lambda: [_probed(name, bridge.Lifting(rows), setup)])


def shadow_route(rows: Sequence[IntVector], vertices: Sequence[IntVector]) -> Route:
    """Return the same route through the shadows of a full polytope, which may have many facets."""

    def project(budget: float) -> list[Route]:
        with time_limit(PATIENCE * budget):
            return [_probed(SHADOWS, bridge.Lifting([*rows, *shadow_facets(vertices)], True), 0)]
        raise OutOfSteps

    seconds = _SECONDS_TO_PROJECT + _SECONDS_PER_PAIR * len(vertices) * (len(vertices) + len(rows))
    return growing(SHADOWS, project, seconds, 4)


def seconds(rows: Sequence[IntVector]) -> float:
    return bridge.Lifting(rows).estimate(_SECONDS_TO_PROBE)


class Lines:
    """
    The points of runs, in terms of a basis: an origin, and the step of each coordinate.

    They are Sage's vectors, which take far longer to make from entries than to add.
    """

    def __init__(self, basis: Sequence[IntVector]) -> None:
        self._point, *self._steps = map(sage_vector, basis)
        self._start: Sequence[int] = [0] * len(self._steps)

    def points(self, start: Sequence[int], length: int) -> Iterator[FreeModuleElement]:
        point = self._point
        for old, new, step in zip(self._start, start, self._steps, strict=True):
            if new != old:  # Consecutive runs differ in few coordinates.
                point = point + (step if new == old + 1 else step * ZZ(new - old))
        self._point, self._start = point, start
        for number in range(length):
            point = point + self._steps[-1] if number else point
            point.set_immutable()
            yield point


def _split_runs(entries: list[int], size: int) -> Iterator[tuple[list[int], int]]:
    for end in range(size - 1, len(entries), size):
        yield entries[end - size + 1 : end], entries[end] - entries[end - 1] + 1


def runs(rows: Sequence[IntVector], patience: float = math.inf) -> Iterator[tuple[list[int], int]]:
    """
    Yield the points in lexicographic order, as the first of each line and the length of that.

    :class:`EnumerationStalled` is raised after ``patience`` seconds without a point.
    """
    walk, most, is_done = bridge.Lifting(rows), 1, False
    while not is_done:
        with stage("listing points"):
            is_done = walk.advance(patience, most)
        entries = walk.take_runs()
        if not entries and not is_done:
            raise EnumerationStalled
        yield from _split_runs(entries, len(rows[0]))
        most = min(2 * most, _MOST_RUNS)


def suits_matrix(configuration: Configuration) -> bool:
    """Return whether the default should ever lift. Roots and networks have better ways."""
    return (
        not configuration.of_roots and configuration.network is None and configuration.dimension > 0
    )


def suits(problem: Problem) -> bool:
    """Return whether it should for this problem. A batch has better ways too."""
    return len(problem.points) <= _LARGEST_BATCH and suits_matrix(problem.configuration)


def _reduced_relations(configuration: Configuration) -> list[IntVector]:
    """
    Return a reduced basis of the integer relations among the columns, with the shortest last.

    Each column weighs its height, as it does in the polytope.
    """
    relations = configuration.cached(own_system).relations
    heights = [sum(map(abs, column)) for column in configuration.columns]

    def reduce() -> list[IntVector]:
        weighted = relations.__copy__()
        for j, height in enumerate(heights):
            weighted.rescale_col(j, height)
        rows = (reducing_change(weighted) * relations).rows()[::-1]
        return plain_rows(rows)

    return isolated_if_large(len(heights) ** 2, reduce)


def echelon_basis(configuration: Configuration, point: IntVector) -> list[IntVector]:
    """Return an integer solution that is not far out, and a basis of the steps to the others."""
    system = configuration.cached(own_system)
    origin, *steps = (tuple(map(int, x)) for x in (system.solution(point), *system.relations))
    for step in steps:
        lead = next(j for j, entry in enumerate(step) if entry)
        origin = combination((1, -(origin[lead] // step[lead])), (origin, step))
    return [origin, *steps]


def _reduced_basis(configuration: Configuration, point: IntVector) -> list[IntVector]:
    return [echelon_basis(configuration, point)[0], *configuration.cached(_reduced_relations)]


def _reduced_rows(configuration: Configuration, point: IntVector) -> list[IntVector]:
    return [*zip(*_reduced_basis(configuration, point), strict=True)]


def _count_each(problem: Problem) -> list[int]:
    counts = []
    for point in problem.points:
        walk = bridge.Lifting(_reduced_rows(problem.configuration, point))
        with stage("listing points"):
            walk.advance(math.inf, 0)
        counts.append(walk.count())
    return counts


class WholeList:
    """All solutions at once, found in the reduced basis, if they are few enough to sort."""

    def __init__(self, configuration: Configuration, point: IntVector) -> None:
        self._basis = _reduced_basis(configuration, point)
        self._walk = bridge.Lifting([*zip(*self._basis, strict=True)])

    def after(self, seconds: float) -> list[FreeModuleElement] | None:
        """Go on for this long, and return the sorted solutions if that completes them."""
        walk, basis = self._walk, self._basis
        most = _MOST_ENTRIES // len(basis[0])
        with stage("listing points"):
            is_done = walk.count() < most and walk.advance(seconds, most - walk.count())
        if not is_done or walk.count() > most:
            return None
        lines, found = Lines(basis), _split_runs(walk.take_runs(), len(basis))
        return sorted(x for run in found for x in lines.points(*run))


def routes(problem: Problem) -> Iterator[Route]:
    configuration, points, volume = problem
    size = len(configuration.columns)

    def look() -> Found:
        require_kernels()
        require_counts(volume=volume)
        if not configuration.dimension:  # The points are in the cone of a basis.
            return finished([1] * len(points))
        if len(points) > 1:
            return Plan(math.inf, partial(_count_each, problem))
        return [route(_reduced_rows(configuration, points[0]))]

    is_suited = kernels.BUILT and suits(problem) and not volume and len(points) == 1
    if is_suited or not is_usual(Question.COUNT):
        yield Route(_REDUCED, _SECONDS_TO_START + 1e-7 * size**3 * (1 + size / 6), look)
