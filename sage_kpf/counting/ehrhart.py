"""The count along a ray: from a chamber's formula, from cones, or from the first few values."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from sage_kpf import kernels
from sage_kpf.algorithms import brion, nested_sets, normaliz
from sage_kpf.algorithms.interpolation import along
from sage_kpf.algorithms.protocol import Plan, Problem, Route, Span
from sage_kpf.counting.counts import (
    ALGORITHMS,
    NORMALIZ_SHARE,
    cheapest_plan,
    check_formula_choice,
    formula,
    solve,
)
from sage_kpf.counting.formulas import product_of, spans_of
from sage_kpf.counting.long_periods import on_chamber, tables_or_floors
from sage_kpf.formulas.dilations import from_series
from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import Waves, from_polynomial, require_short_period
from sage_kpf.geometry.configuration import Configuration, Face
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.chooser import cheapest, explained
from sage_kpf.planning.rivals import raced
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.checkpoints import is_from_first_release
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    dot,
)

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


def _plan_values(configuration: Configuration, point: IntVector) -> Plan | None:
    """A network has a polynomial at a lattice point. Each of its values has a cheapest method."""
    if configuration.network is None or configuration.rank < _VALUES_FROM_RANK:
        return None
    samples, d = _samples(configuration, point), configuration.dimension
    try:
        largest = cheapest_plan(Problem(configuration, [samples[max(samples)]], volume=False), None)
    except (NotApplicable, ResourceLimitError):
        return None
    weights = {
        vector: float(abs(t) + 1) ** min(configuration.rank / 2, 30)
        for t, vector in samples.items()
    }

    def run() -> list[Waves]:
        counts: dict[IntVector, int] = {}
        with stage("finding values", sum(weights.values())) as progress:
            for vector, weight in weights.items():
                progress.step = weight
                counts[vector] = int(solve(configuration, [vector], None)[0])
                progress.advance(weight)
        values = [counts[samples[t]] * (-1 if t < 0 and d % 2 else 1) for t in sorted(samples)]
        return [from_polynomial(interpolate(values, d, [_T.gen() - min(samples)]))]

    return Plan(3 * largest.seconds, run) if largest.by_size else None


def _by_formula(configuration: Configuration, point: IntVector, algorithm: str | None) -> Waves:
    with explained(algorithm):
        if algorithm is not None and (along_ray := ALGORITHMS[algorithm].along_ray) is not None:
            return along_ray(configuration, point)
        source = formula(configuration, point, algorithm, expanding=False, volume=False)
        return source.expand(Span([point], _T, 1))


def _has_structure(configuration: Configuration) -> bool:
    return configuration.of_roots or configuration.network is not None


def _flag_routes(configuration: Configuration, point: IntVector) -> Iterator[Route]:
    """Residues have the periods of the minors. Those of the vertices can be far shorter."""

    def plan(budget: float) -> Plan:
        source = nested_sets.Formula(configuration, point, volume=False, budget=budget)
        return Plan(source.seconds_along_ray(), lambda: [source.expand(Span([point], _T, 1))])

    yield nested_sets.flag_search(plan, configuration)


def _general(configuration: Configuration, point: IntVector) -> Waves:
    def plan() -> Plan:
        return cheapest(
            [*_flag_routes(configuration, point), *brion.ray_routes(configuration, point)]
        )

    cone = normaliz.cone_of(configuration, point)
    rival = normaliz.as_rival(lambda: [normaliz.series(cone)])
    with explained(None):
        (found,) = raced(plan, rival, NORMALIZ_SHARE, normaliz.DELAY)
    return from_series(*found) if isinstance(found, tuple) else found


def _by_default(configuration: Configuration, point: IntVector) -> Waves:
    if kernels.BUILT and not _has_structure(configuration) and not is_from_first_release():
        return _general(configuration, point)
    if (plan := _plan_values(configuration, point)) is not None:
        return plan.run()[0]
    try:
        return _by_formula(configuration, point, None)
    except ResourceLimitError as refusal:
        if not nested_sets.suits_roots(configuration) and kernels.BUILT:
            raise
        with suppress(ResourceLimitError):
            return _by_formula(configuration, point, "brion")
        raise refusal from None


def _waves(face: Face, point: RationalVector, algorithm: str | None) -> Waves:
    waves = []
    for factor, span in zip(face.factors, spans_of(face, [point], _T, 1), strict=True):
        (whole,) = span.columns
        own = _by_formula(factor, whole, algorithm) if algorithm else _by_default(factor, whole)
        require_short_period(span.denominator * max((c.order for c in own), default=0))
        waves.append(along(own, span))
    return product_of(waves, _T)


def _face_of(configuration: Configuration, point: RationalVector | None) -> Face | None:
    """Return the columns that take part, unless the point is outside the cone."""
    if point is None or (face := configuration.face(point)) is None or face.split(point) is None:
        return None
    return face if configuration.contains(point) else None


def special_ray_routes(configuration: Configuration, point: RationalVector) -> Iterator[Route]:
    """Yield the routes to the waves that use the matrix, and not only its polytope."""
    if (face := _face_of(configuration, point)) is None:
        return
    large = [factor for factor in face.factors if factor.dimension]
    if len(large) != 1 or _has_structure(large[0]):
        yield Route(0, lambda: Plan(0, lambda: [_waves(face, point, None)]))
        return
    if (part := face.one_part(point)) is not None:
        yield from _flag_routes(*part)


@stage("finding a formula", preparing=True)
def ehrhart_quasipolynomial(
    configuration: Configuration, point: RationalVector | None, algorithm: str | None
) -> QuasiPolynomial:
    """Return the count at `t` times ``point``. Only the columns of its face take part."""
    check_formula_choice(configuration, algorithm, along_ray=True)
    ring = QuasiPolynomialRing("t")
    if point is None or (face := _face_of(configuration, point)) is None:
        return ring.zero()
    spans = spans_of(face, [point], _T, 1)
    floors = partial(on_chamber, face.factors, [span.columns[0] for span in spans], spans)
    tables = partial(_waves, face, point, algorithm)
    return ring.element_class(ring, tables_or_floors(algorithm, tables, floors))
