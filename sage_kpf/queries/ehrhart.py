"""The count along a ray: from one chamber's formula, or from values at small multiples."""

from __future__ import annotations

from contextlib import suppress

from sage_kpf.algorithms.choice import (
    cheapest_plan,
    check_formula_choice,
    explained,
    formula,
    solve,
)
from sage_kpf.algorithms.protocol import Problem, Span
from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import Waves, from_polynomial
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.queries.formulas import product_of, spans_of
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, RationalVector, combination, dot

# Below this rank a formula is quick whatever the vector.
_VALUES_FROM_RANK = 7


def _samples(configuration: Configuration, point: IntVector) -> dict[int, IntVector]:
    r"""
    Return consecutive `t` that determine the polynomial, each with a vector to count at.

    If the point is inside the cone, the value at `-t` is `(-1)^d` times the number of positive
    solutions at `t`, by Ehrhart's reciprocity. Of the two ends, the one with the lower vector
    grows.
    """
    height = combination([1] * len(configuration.forms), configuration.forms)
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


def _by_values(configuration: Configuration, span: Span) -> Waves | None:
    """A network has a polynomial at a lattice point. Each of its values has a cheapest method."""
    if (
        configuration.network is None
        or span.denominator > 1
        or configuration.rank < _VALUES_FROM_RANK
    ):
        return None
    samples, d = _samples(configuration, span.columns[0]), configuration.dimension
    largest = Problem(configuration, [samples[max(samples)]], volume=False)
    try:
        if not cheapest_plan(largest, None).by_size:
            return None
    except (NotApplicable, ResourceLimitError):
        return None
    counts: dict[IntVector, int] = {}
    weights = {
        vector: float(abs(t) + 1) ** min(configuration.rank / 2, 30)
        for t, vector in samples.items()
    }
    with stage("finding values", sum(weights.values())) as progress:
        for vector, weight in weights.items():
            progress.step = weight
            counts[vector] = int(solve(configuration, [vector], None)[0])
            progress.advance(weight)
    values = [counts[samples[t]] * (-1 if t < 0 and d % 2 else 1) for t in sorted(samples)]
    return from_polynomial(interpolate(values, d, [span.polynomials.gen() - min(samples)]))


def _by_formula(configuration: Configuration, span: Span, algorithm: str | None) -> Waves:
    source = formula(configuration, span.columns[0], algorithm, expanding=False, volume=False)
    with explained(algorithm):
        return source.expand(span)


def _by_default(configuration: Configuration, span: Span) -> Waves:
    """Residues have the periods of the minors. Those of the vertices can be far shorter."""
    if (found := _by_values(configuration, span)) is not None:
        return found
    try:
        return _by_formula(configuration, span, None)
    except ResourceLimitError as refusal:
        with suppress(ResourceLimitError):
            return _by_formula(configuration, span, "brion")
        raise refusal from None


@stage("finding a formula", preparing=True)
def ehrhart_quasipolynomial(
    configuration: Configuration, point: RationalVector | None, algorithm: str | None
) -> QuasiPolynomial:
    """Return the count at `t` times ``point``. Only the columns of its face take part."""
    check_formula_choice(configuration, algorithm)
    ring, polynomials = QuasiPolynomialRing("t"), polynomials_in(["t"])
    face = None if point is None else configuration.face(point)
    if (
        point is None
        or face is None
        or face.split(point) is None
        or not configuration.contains(point)
    ):
        return ring.zero()
    waves = []
    for factor, span in zip(face.factors, spans_of(face, [point], polynomials, 1), strict=True):
        waves.append(
            _by_formula(factor, span, algorithm) if algorithm else _by_default(factor, span)
        )
    return ring.element_class(ring, product_of(waves, polynomials))
