"""Counts and volumes of a matrix: the split into irreducible factors, and the routes to each."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import prod
from time import monotonic
from typing import TypeAlias

from sage_kpf.algorithms import long_entries, normaliz, project_and_lift
from sage_kpf.algorithms.protocol import Problem
from sage_kpf.counting.factor_formulas import expansion
from sage_kpf.counting.registry import ALGORITHMS, check_choice
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import is_usual, named
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Found, Restated, Route, Slower, finished, within_time
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    quotient,
)
from sage_kpf.sweeps import ehrhart, frontier, recognition

_Parts: TypeAlias = list[tuple[Configuration, IntVector, int]] | None

_SPECIAL = [name for name in ALGORITHMS if name not in ("brion", "normaliz")]

_SECONDS_TO_OFFER = 4e-5
_SECONDS_TO_SPLIT = 0.02
_SECONDS_PER_POINT = 7e-5  # Of a batch, in Python, for each route that is looked into.


@stage("counting")
def solve(
    configuration: Configuration,
    points: Sequence[RationalVector | None],
    algorithm: str | None,
    *,
    volume: bool = False,
    within: float = math.inf,
) -> list[Number]:
    """
    Return the count, or the volume, at each point; ``None`` is a point outside the span.

    Each point splits over the irreducible factors of its face. All the parts that fall in one
    factor are solved together. :class:`Slower` is raised for a factor that would not be done
    ``within`` so many seconds.
    """
    with stage("preparing", preparing=True):
        check_choice(configuration, algorithm, volume=volume)
        parts: list[_Parts] = []
        end = monotonic() + within
        for h in tracked(points, "preparing"):
            if parts and monotonic() > end:  # Each new face takes long, and is kept for a next try.
                raise Slower
            parts.append(_split(configuration, h, volume=volume))
    values: dict[Configuration, dict[IntVector, Number]] = defaultdict(dict)
    for factors in parts:
        for factor, point, _ in factors or ():
            values[factor][point] = 0
    for factor, at_points in tracked([*values.items()], "counting"):
        batch = list(at_points)
        found = _solve_factor(Problem(factor, batch, volume), algorithm, within)
        at_points.update(zip(batch, found, strict=True))
    return [
        0
        if factors is None
        else prod(quotient(values[f][point], scale**f.dimension) for f, point, scale in factors)
        for factors in parts
    ]


def _split(configuration: Configuration, point: RationalVector | None, *, volume: bool) -> _Parts:
    """Return each factor with a multiple of its part and the multiplier; ``None`` for zero."""
    if point is None or (face := configuration.face(point)) is None:
        return None
    if volume and sum(factor.dimension for factor in face.factors) < configuration.dimension:
        return None
    if face.lattice is None and all(type(entry) is int for entry in point):
        return [(configuration, tuple(map(int, point)), 1)]
    parts = face.split(point)
    if parts is None:
        return None
    factors = [(f, *clear_denominators(part)) for f, part in zip(face.factors, parts, strict=True)]
    for factor, part, scale in factors:
        if factor.face(part) is None or (scale > 1 and not volume):
            return None
    return factors


def _solve_factor(problem: Problem, algorithm: str | None, within: float) -> Sequence[Number]:
    is_raced = algorithm is None and project_and_lift.suits_matrix(problem.configuration)
    key = "values", problem.configuration.columns, problem.points, problem.volume, algorithm
    with named(algorithm):
        run = partial(_run, problem, within)
        return checkpointed(run, *key, with_normaliz=is_raced or algorithm == "normaliz")


def _run(problem: Problem, within: float) -> Sequence[Number]:
    configuration, points, volume = problem
    subject, extra = (configuration.columns, points, volume), _SECONDS_PER_POINT * (len(points) - 1)
    try:
        return choose(Question.COUNT, count_routes(problem), subject, within, extra)
    except ResourceLimitError:
        if len(points) == 1:
            raise
    # The points may fit one at a time, or suit different algorithms.
    halves = points[: len(points) // 2], points[len(points) // 2 :]
    return [x for half in halves for x in _run(problem._replace(points=half), within)]


def _routes_by(name: str, problem: Problem) -> list[Route]:
    return [*ALGORITHMS[name].routes(problem)]


def _algorithm_routes(names: Iterable[str], problem: Problem) -> Iterator[Route]:
    """
    Yield a route for each algorithm, which stands for its own ones. A tiny table needs no other.
    """
    is_default = is_usual(Question.COUNT)
    for name in names:
        if not is_default or ALGORITHMS[name].by_default(problem.configuration):
            seconds = 0 if name == "table" else _SECONDS_TO_OFFER
            yield Route(name, seconds, partial(_routes_by, name, problem))


def special_routes(problem: Problem) -> Iterator[Route]:
    """Yield the routes that use the matrix, and not only its polytope."""
    yield from long_entries.routes(problem, expansion)
    yield from _algorithm_routes(_SPECIAL, problem)


def sweep_routes(problem: Problem) -> Iterator[Route]:
    configuration, points, volume = problem
    is_default = is_usual(Question.COUNT)
    if not is_default or (ehrhart.suits if volume else frontier.suits)(configuration):
        if volume:
            yield ehrhart.matrix_route(configuration, points, volume=True)
        else:
            yield frontier.count_route(configuration, points)
    if not is_default or (frontier.suits(configuration) and not configuration.of_roots):
        yield recognition.count_route(problem)


def count_routes(problem: Problem, *, with_sweeps: bool = True) -> Iterator[Route]:
    """Yield all routes to a problem. A passage may leave out the sweeps, if its caller has them."""
    yield from special_routes(problem)
    if with_sweeps:
        yield from sweep_routes(problem)
    yield from project_and_lift.routes(problem)
    yield from _algorithm_routes(["brion"], problem)
    if project_and_lift.suits(problem) or not is_usual(Question.COUNT):
        yield normaliz.count_route(problem)


def as_count(
    passage: str,
    configuration: Configuration,
    point: RationalVector | None,
    routes: Callable[[Problem], Iterable[Route]],
    *,
    volume: bool = False,
) -> Found:
    """
    Return what a ``passage`` finds that restates its question as the count, or volume, at a point.

    If only one factor matters, its ``routes`` join the caller's choice. Otherwise all the factors
    are tried together, for ever longer.
    """
    if (parts := _split(configuration, point, volume=volume)) is None:
        return finished([0])
    large = [(factor, part) for factor, part, _ in parts if factor.dimension]
    if len(large) == 1 and all(scale == 1 for *_, scale in parts):
        ((factor, part),) = large
        return Restated(Question.COUNT, routes(Problem(factor, [part], volume)))
    compute = partial(solve, configuration, [point], None, volume=volume)
    seconds = _SECONDS_TO_SPLIT if large else _SECONDS_PER_POINT * (len(parts) + 1)
    return [within_time(passage, lambda within: compute(within=within), seconds)]
