"""Sums of a polynomial over the solutions, and its integrals over their polytope."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import compress, product

from sage_kpf import kernels
from sage_kpf.algorithms import brion
from sage_kpf.counting.counts import solve
from sage_kpf.counting.solutions import solutions
from sage_kpf.formulas.moments import difference_terms
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, evaluate
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Results, Route, growing, mapped, within_time
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.inputs import sage_rational
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
    dot,
)
from sage_kpf.support.sage_imports import (
    QQ,
    Element,
    FreeModuleElement,
    PolynomialRing,
    stirling_number2,
)

_SECONDS_PER_REPETITION = 1.5e-3
_SECONDS_PER_LISTED_ENTRY = 2e-6
_SECONDS_PER_LISTED_TERM = 1e-7
_SECONDS_PER_SHIFT = 5e-5
_BYTES_PER_SHIFT = 100


def rising_binomials(n: int) -> dict[int, int]:
    r"""
    Return the coefficients, by `m`, of `x^n` as a combination of the `\binom{x + m}{m}`.

    They come from expanding in `y = x + 1`.
    """
    return {
        m: math.factorial(m) * (-1) ** (n - m) * int(stirling_number2(n + 1, m + 1))
        for m in range(n + 1)
    }


def _repeating_route(
    configuration: Configuration,
    point: RationalVector,
    coefficients: Mapping[IntVector, Element],
    *,
    volume: bool,
) -> Route:
    r"""
    Return the route to a polynomial's sum, or integral, by counts or volumes with repeated columns.

    Splitting `x_j` among `m + 1` copies of its column weighs a solution by `\binom{x_j + m}{m}`,
    and a point of the polytope by `x_j^m / m!` ([BBCV]_, section 1).
    """
    weights: Counter[IntVector] = Counter()
    values: dict[IntVector, Element] = {}

    def compute(within: float) -> list[Element]:
        for exponents, coefficient in tracked(
            [] if weights else [*coefficients.items()], "preparing"
        ):
            more = 1 if volume else math.prod(n + 1 for n in exponents)
            require_memory_so_far((BYTES_PER_TERM + 2 * sum(exponents)) * (len(weights) + more))
            options = [{n: math.factorial(n)} if volume else rising_binomials(n) for n in exponents]
            for choice in product(*(option.items() for option in options)):
                tick()
                factor = math.prod(c for _, c in choice)
                weights[tuple(m for m, _ in choice)] += coefficient * factor
        with stage("adding up terms", len(weights)) as progress:
            for copies, weight in weights.items():
                if weight and copies not in values:
                    repeated = configuration.repeated(copies)
                    own = [repeated.lattice.coordinates(point)]
                    (value,) = solve(
                        repeated, own, None, volume=volume, within=within / len(weights)
                    )
                    values[copies] = weight * sage_rational(value)
                progress.advance()
        return [sum(values.values(), QQ.zero())]

    terms = len(coefficients) if volume else difference_terms([*coefficients])
    return within_time("repeated_columns", compute, _SECONDS_PER_REPETITION * terms)


def combined(route: Route, coefficients: Mapping[IntVector, Element], scale: int, d: int) -> Route:
    """Turn a route to the monomials on a dilate of dimension `d` into one to the polynomial."""

    def total(moments: Results) -> list[Element]:
        terms = zip(coefficients.items(), moments, strict=True)
        return [sum(c * sage_rational(x) / scale ** (d + sum(m)) for (m, c), x in terms)]

    return mapped(route, total)


def listing_seconds(points: int, length: int, terms: int) -> float:
    each = _SECONDS_PER_LISTED_ENTRY * (length + 10) + _SECONDS_PER_LISTED_TERM * terms
    return each * min(points, 10**100)


def listed_sum(
    points: Iterable[FreeModuleElement], count: int, coefficients: Mapping[IntVector, Element]
) -> Element:
    """Return the sum of a polynomial over so many points, one by one."""
    exponents, coefficient = next(iter(coefficients.items()))
    base, total = (coefficient / 2).parent(), QQ.zero()
    p = PolynomialRing(base, len(exponents), "x")(dict(coefficients))
    with stage("adding up points", count) as progress:
        for point in points:
            total += evaluate(p, point.list()) if base is QQ else p(*point)
            progress.advance()
    return total


def _shifting_route(
    configuration: Configuration, point: IntVector, coefficients: Mapping[IntVector, Element]
) -> Route:
    r"""
    Return the route to a polynomial's sum over the solutions for `h`, by counts at vectors
    `h - At`.

    The solutions with `x \geq t` are those of `h - At`, and `x^n` adds up its steps to `t = x`. So
    small entries need only counts of the matrix itself, which keeps its structure.
    """
    columns, forms = configuration.columns, configuration.forms
    most = [min(dot(f, point) // dot(f, a) for f in forms if dot(f, a)) for a in columns]

    @cache
    def weights() -> dict[IntVector, Element]:
        found: dict[IntVector, Element] = defaultdict(int)
        for exponents, coefficient in tracked([*coefficients.items()], "preparing"):
            terms = [(point, 1)]
            for column, n, last in compress(zip(columns, exponents, most, strict=True), exponents):
                tick()
                terms = [
                    (combination((1, -t), (rest, column)), weight * (t**n - (t - 1) ** n))
                    for rest, weight in terms
                    for t in range(1, last + 1)
                ]
            for rest, weight in terms:
                found[rest] += coefficient * weight
        return found

    def compute(within: float) -> list[Element]:
        require_memory(_BYTES_PER_SHIFT * len(point) * shifts)
        counts = map(sage_rational, solve(configuration, [*weights()], None, within=within))
        return [dot([*weights().values()], [*counts])]

    shifts = min(sum(math.prod(compress(most, m)) for m in coefficients), 10**100)
    return within_time(
        "lower_counts", compute, _SECONDS_PER_REPETITION + _SECONDS_PER_SHIFT * shifts
    )


def _listing_route(
    configuration: Configuration, point: IntVector, coefficients: Mapping[IntVector, Element]
) -> Route:
    def plan(seconds: float) -> Plan:
        (count,) = solve(configuration, [point], None, within=seconds)
        return Plan(
            listing_seconds(int(count), len(configuration.columns), len(coefficients)),
            lambda: [listed_sum(solutions(configuration, point), int(count), coefficients)],
        )

    return growing("listing", plan, 10 * _SECONDS_PER_REPETITION, 4)


def moment_routes(
    configuration: Configuration,
    point: RationalVector,
    coefficients: Mapping[IntVector, Element],
    *,
    volume: bool,
) -> Iterator[Route]:
    """Yield the routes that use the matrix, and not only its polytope."""
    yield _repeating_route(configuration, point, coefficients, volume=volume)
    whole, scale = clear_denominators(point)
    if scale == 1 and not volume and configuration.face(whole) is not None:
        yield _listing_route(configuration, whole, coefficients)
        yield _shifting_route(configuration, whole, coefficients)


@stage("adding up terms", preparing=True)
def moment(
    configuration: Configuration,
    point: RationalVector | None,
    coefficients: Mapping[IntVector, Element],
    *,
    volume: bool,
) -> Element:
    """Sum, or integrate, a polynomial over a polytope."""
    if point is None or not coefficients:
        return QQ.zero()
    if not configuration.columns:  # The polynomial is a constant, and there is one point.
        return coefficients[()]
    if configuration.face(point) is None or (clear_denominators(point)[1] > 1 and not volume):
        return QQ.zero()
    routes = [*moment_routes(configuration, point, coefficients, volume=volume)]
    (whole, scale), d = clear_denominators(point), configuration.dimension
    if kernels.BUILT and d:
        cones = brion.moment_routes(configuration, whole, [*coefficients], volume=volume)
        routes += (combined(route, coefficients, scale, d) for route in cones)
    return choose(Question.MOMENT, routes)[0]
