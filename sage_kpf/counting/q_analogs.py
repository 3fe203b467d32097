"""Counts that keep track of the number of parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage_kpf.algorithms import table
from sage_kpf.algorithms.protocol import Problem
from sage_kpf.counting.counts import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Results, Route, deferred, direct, mapped, within_time
from sage_kpf.resources import require_memory_so_far
from sage_kpf.support.linear_algebra import (
    IntVector,
    dot,
    unit_vectors,
)
from sage_kpf.support.sage_imports import (
    ZZ,
    Polynomial,
    PolynomialRing,
)

_SECONDS_PER_POINT = 1e-4
_REMAINDERS_FROM_RANK = 5  # Below it, the counts are quick at any size.


def _with_number_of_parts(configuration: Configuration) -> Configuration:
    rank = configuration.rank
    forms = [*((*form, 0) for form in configuration.forms), unit_vectors(rank + 1)[-1]]
    return Configuration([(*a, 1) for a in configuration.columns], rank + 1, forms)


def _remainders_route(configuration: Configuration, points: Sequence[IntVector]) -> Route:
    """Return the route to the coefficients at each point, by a table of polynomials."""

    def routes() -> list[Route]:
        if not (inside := [*filter(configuration.contains, points)]):
            return [direct("table.remainders", lambda: [[]] * len(points))]

        def at_all_points(lists: Results) -> list[list[int]]:
            found = dict(zip(inside, lists, strict=True))
            return [found.get(point, []) for point in points]

        route = table.graded_route(Problem(configuration, inside, volume=False))
        return [mapped(route, at_all_points)]

    is_usual = configuration.rank >= _REMAINDERS_FROM_RANK
    return deferred("table.remainders", routes)._replace(on_request=not is_usual)


def q_sum(configuration: Configuration, signs: Mapping[IntVector, int]) -> Polynomial:
    """Add up the `q`-analogs at some points. The number of parts is one more equation."""
    ring = PolynomialRing(ZZ, "q")
    if not signs:
        return ring.zero()
    graded = configuration.cached(_with_number_of_parts)
    height = configuration.height
    steps = [dot(height, a) for a in configuration.columns] or [1]
    ranges = {
        h: range(max(-(-dot(height, h) // max(steps)), 0), dot(height, h) // min(steps) + 1)
        for h in signs
    }
    require_memory_so_far(2000 * sum(r.stop - r.start for r in ranges.values()))
    points = [(*h, parts) for h, numbers in ranges.items() for parts in numbers]
    own = [graded.lattice.coordinates(point) for point in points]

    def by_counts(within: float) -> list[list[int]]:
        counts = map(int, solve(graded, own, None, within=within))
        return [[0] * r.start + [next(counts) for _ in r] for r in ranges.values()]

    routes = [within_time("number_of_parts", by_counts, _SECONDS_PER_POINT * (len(points) + 10))]
    if configuration.columns:
        routes.append(_remainders_route(configuration, [*signs]))
    lists = choose(Question.Q_ANALOG, routes, (configuration.columns, [*signs]))
    return ring(sum(sign * ring(each) for sign, each in zip(signs.values(), lists, strict=True)))
