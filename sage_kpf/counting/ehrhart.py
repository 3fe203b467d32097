"""The count along a ray: from a chamber's formula, from cones, or from the first few values."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from operator import attrgetter

from sage_kpf import kernels
from sage_kpf.algorithms import brion, nested_sets, normaliz
from sage_kpf.algorithms.interpolation import along
from sage_kpf.algorithms.protocol import Formula, Preference, Problem, Span
from sage_kpf.counting.counts import count_routes, solve
from sage_kpf.counting.factor_formulas import formula_routes
from sage_kpf.counting.formulas import product_of, spans_of
from sage_kpf.counting.long_periods import on_chamber, tables_or_floors
from sage_kpf.counting.registry import check_formula_choice
from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import Waves, from_polynomial, require_short_period
from sage_kpf.geometry.configuration import Configuration, Face
from sage_kpf.planning import format_1
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose, plan_of
from sage_kpf.planning.policy import named
from sage_kpf.planning.routes import Found, Plan, Restated, Route, direct
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    dot,
)
from sage_kpf.sweeps import ehrhart

_T = polynomials_in(["t"])

# Below this rank a formula is quick whatever the vector.
_VALUES_FROM_RANK = 7


def _samples(configuration: Configuration, point: IntVector) -> dict[int, IntVector]:
    r"""
    Return consecutive `t` that determine the polynomial, each with a vector to count at.

    If the point is inside the cone, the value at `-t` is `(-1)^d` times the number of positive
    solutions at `t`, by Ehrhart's reciprocity. Of the two ends, the one with the lower vector
    grows.
    """
    height = configuration.height
    pair = point, configuration.column_sum
    # If each arc has flow in some vertex of the polytope, it has in a sum of so many vertices.
    is_inside = configuration.contains(combination((len(configuration.columns), -1), pair))
    samples, low, high = {}, -1, 0
    for _ in range(configuration.dimension + 1):
        inner, whole = combination((-low, -1), pair), combination((high, 0), pair)
        if is_inside and dot(height, inner) <= dot(height, whole):
            samples[low], low = inner, low - 1
        else:
            samples[high], high = whole, high + 1
    return samples


def _by_values(configuration: Configuration, point: IntVector) -> list[Waves]:
    """Interpolate the polynomial of a network. Each of its values has a cheapest route."""
    samples, d = _samples(configuration, point), configuration.dimension
    weights = {
        vector: float(abs(t) + 1) ** min(configuration.rank / 2, 30)
        for t, vector in samples.items()
    }
    counts: dict[IntVector, int] = {}
    with stage("finding values", sum(weights.values())) as progress:
        for vector, weight in weights.items():
            progress.step = weight
            counts[vector] = int(solve(configuration, [vector], None)[0])
            progress.advance(weight)
    values = [counts[samples[t]] * (-1 if t < 0 and d % 2 else 1) for t in sorted(samples)]
    return [from_polynomial(interpolate(values, d, [_T.gen() - min(samples)]))]


def _value_routes(configuration: Configuration, point: IntVector) -> Iterator[Route]:
    """Yield the routes by interpolation. It goes first if the counts profit from small entries."""
    run = partial(_by_values, configuration, point)

    def if_small() -> Plan | None:
        samples = _samples(configuration, point)
        largest = Problem(configuration, [samples[max(samples)]], volume=False)
        return Plan(0, run) if plan_of(Question.COUNT, count_routes(largest)).by_size else None

    if configuration.network is not None:
        if configuration.rank >= _VALUES_FROM_RANK:
            yield Route("interpolation", 0, if_small)
        yield direct("interpolation", run, Preference.ON_REQUEST.seconds)._replace(on_request=True)


def _formula_routes(configuration: Configuration, point: IntVector) -> list[Route]:
    def along_ray(formula: Formula) -> Waves:
        return formula.expand(Span([point], _T, 1))

    return [*formula_routes(configuration, point, along_ray, expanding=False, volume=False)]


def _has_structure(configuration: Configuration) -> bool:
    return configuration.of_roots or configuration.network is not None


def _structured_routes(configuration: Configuration, point: IntVector) -> Iterator[Route]:
    """Yield the routes for roots and networks, in the order of the preferences for formulas."""
    yield from _value_routes(configuration, point)
    routes = {route.name: route for route in _formula_routes(configuration, point)}
    if (cones := routes["brion.facets"]).on_request:  # Roots have many vertices to a flag.
        del routes[cones.name]
        last = max((x for x in routes.values() if not x.on_request), key=attrgetter("seconds"))
        routes[last.name] = last.or_else(cones._replace(on_request=False), ResourceLimitError)
    yield from routes.values()
    in_sage = brion.ray_route_in_sage(configuration, point)
    yield in_sage._replace(seconds=math.inf, on_request=True)


def _special_routes(configuration: Configuration, point: IntVector) -> Iterator[Route]:
    """Yield the routes for other matrices that use more than the polytope. Only flags are usual."""

    def plan(budget: float) -> Plan:
        source = nested_sets.Formula(configuration, point, volume=False, budget=budget)
        return Plan(source.seconds_along_ray(), lambda: [source.expand(Span([point], _T, 1))])

    yield nested_sets.flag_search(plan, configuration)
    for route in _formula_routes(configuration, point):
        if route.name not in ("nested_sets", "brion.facets"):
            yield route._replace(seconds=math.inf, on_request=True)


def _routes(configuration: Configuration, point: IntVector) -> list[Route]:
    rival = normaliz.ray_route(configuration, point)
    swept = ehrhart.matrix_route(configuration, [point], volume=False)
    has_series = kernels.BUILT and format_1.conventions().series_in_one_pass
    if _has_structure(configuration) or not has_series:
        on_request = (route._replace(on_request=True) for route in (swept, rival))
        return [*_structured_routes(configuration, point), *on_request]
    cones = brion.ray_route(configuration, point)
    return [*_special_routes(configuration, point), cones, swept, rival]


def _waves(face: Face, point: RationalVector) -> Waves:
    waves = []
    for factor, span in zip(face.factors, spans_of(face, [point], _T, 1), strict=True):
        (whole,) = span.columns
        (own,) = choose(Question.RAY, _routes(factor, whole), (factor.columns, whole))
        require_short_period(span.denominator * max((c.order for c in own), default=0))
        waves.append(along(own, span))
    return product_of(waves, _T)


def _face_of(configuration: Configuration, point: RationalVector | None) -> Face | None:
    """Return the columns that take part, unless the point is outside the cone."""
    if point is None or (face := configuration.face(point)) is None or face.split(point) is None:
        return None
    return face if configuration.contains(point) else None


def as_ray(
    configuration: Configuration, point: RationalVector | None, *, with_cones: bool
) -> Found:
    """
    Return what a passage finds that restates its question as the waves along a ray.

    Its caller has the polytope's cones, so those of the matrix take part only on request or
    ``with_cones``.
    """
    if point is None or (face := _face_of(configuration, point)) is None:
        return None
    large = [factor for factor in face.factors if factor.dimension]
    if len(large) != 1 or _has_structure(large[0]):
        return Plan(0, lambda: [_waves(face, point)])
    if (part := face.one_part(point)) is None:
        return Plan(math.inf, lambda: [_waves(face, point)])
    cones = brion.ray_route(*part)._replace(on_request=not with_cones)
    return Restated(Question.RAY, [*_special_routes(*part), cones])


@stage("finding a formula", preparing=True)
def ehrhart_quasipolynomial(
    configuration: Configuration, point: RationalVector | None, algorithm: str | None
) -> QuasiPolynomial:
    """Return the count at `t` times ``point``. Only the columns of its face take part."""
    check_formula_choice(configuration, algorithm, Question.RAY)
    ring = QuasiPolynomialRing("t")
    if point is None or (face := _face_of(configuration, point)) is None:
        return ring.zero()
    spans = spans_of(face, [point], _T, 1)
    floors = partial(on_chamber, face.factors, [span.columns[0] for span in spans], spans)
    with named(algorithm):
        content = tables_or_floors(Question.RAY, partial(_waves, face, point), floors)
    return ring.element_class(ring, content)
