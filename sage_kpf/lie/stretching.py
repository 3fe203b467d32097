r"""
Multiplicities along a ray.

They count the lattice points of the dilates of a rational polytope (Berenstein and Zelevinsky), so
one quasi-polynomial holds for every `t \geq 1`. For large `t` each term of the Weyl sum stays in
one chamber, whatever `\rho` does for small `t`. That bounds the degree and the period by those of
`K`. The dimensions of the modules bound the degree too. Values then determine it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from math import lcm, prod

from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.lie.folded_sums import folded_routes
from sage_kpf.lie.parabolic_sums import parabolic_routes
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.routes import answer, recursion_routes
from sage_kpf.lie.tableaux import tableaux_routes
from sage_kpf.lie.weyl_sums import weyl_sum_routes
from sage_kpf.planning import format_1
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose, plan_of
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Plan, Route, in_turns
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import combination
from sage_kpf.support.sage_imports import Polynomial

_FIRST_SECONDS = 4e-4
_SECONDS_PER_VALUE = 5e-4


def _degree(question: Multiplicity) -> int:
    """
    A module has a polytope of one dimension for each root that moves its highest weight. That maps
    onto the weight polytope, and no fibre is larger than a general one. A multiplicity in a product
    is at most that of a weight in any of its three modules.
    """
    levi = question.levi
    weights = (
        question.highest_weights
        if len(question.highest_weights) == 1
        else (*question.highest_weights, question.bottom())
    )
    moved = min(sum(levi.pairing(a, weight) > 0 for a in levi.roots) for weight in weights)
    return max(moved - levi.rank, 0)


def _interior(question: Multiplicity, factor: int) -> Multiplicity | None:
    r"""
    Return the question that counts strict patterns or hives of a multiple, or ``None`` for none.

    Taking away the one in which every inequality has slack 1 leaves an ordinary pattern or hive,
    with `2 \rho` less in each highest weight.
    """
    whole = question.times(factor)
    inner = whole._replace(
        highest_weights=tuple(tuple(x - 2 for x in top) for top in whole.highest_weights),
        depth=combination((1, -1), (whole.depth, question.levi.twice_rho)),
    )
    return (
        inner if min(map(min, (*inner.highest_weights, inner.depth, inner.bottom()))) >= 0 else None
    )


def _negative_factors(question: Multiplicity, degree: int) -> int:
    """Return how many of the values had better come from reciprocity, if it holds."""
    if question.levi.path is None or not format_1.conventions().shared_multiples:
        return 0
    height, shift = sum(question.depth), sum(question.levi.twice_rho)
    count = min((degree * height + shift) // (2 * height), degree)
    return count if _interior(question, count) is not None else 0


def _one_by_one(question: Multiplicity, factors: Sequence[int], degree: int) -> list[int]:
    """
    Return the values at the ``factors``, each by its own cheapest route.

    In type A, a strict pattern or hive shows that the polytope has full dimension and that the
    strict ones are its interior points. By Ehrhart's reciprocity they then give the values at
    negative factors, which about halves the largest factor.
    """
    count = _negative_factors(question, degree)
    with stage("stretching", len(factors)) as progress:

        def value(own: Multiplicity | None) -> int:
            result = 0 if own is None else answer(own)
            progress.advance()
            return result

        # The largest come first, so that a refusal comes early.
        if not count or not (lowest := value(_interior(question, count))):
            return [value(question.times(factor)) for factor in reversed(factors)][::-1]
        below = [lowest, *(value(_interior(question, s)) for s in range(count - 1, 0, -1))]
        above = [value(question.times(s)) for s in range(1, degree - count + 1)]
    known = [*((-1) ** degree * x for x in below), 1, *above]
    polynomial = interpolate(known, degree, [polynomials_in(["t"]).gen() + count])
    return [int(polynomial(factor)) for factor in factors]


def _separate_route(question: Multiplicity, factors: Sequence[int], degree: int) -> Route:
    """
    Return the passage to each value by itself, with an estimate from the largest.

    Only recursions and tableaux can win in that way. Their costs grow at least as the factor to the
    power of the rank.
    """
    largest = question.times(max(factors[-1] - _negative_factors(question, degree) - 1, 1))
    times = max(len(factors) / (question.levi.rank + 1), 3)
    routes = cache(lambda: [*recursion_routes(largest), *tableaux_routes(largest)])

    def plan(seconds: float) -> Plan:
        own = plan_of(Question.MULTIPLICITY, routes(), within=6 * seconds)
        total = times * (seconds + own.seconds) + _SECONDS_PER_VALUE * len(factors)
        return Plan(total, partial(_one_by_one, question, factors, degree))

    return in_turns("value_by_value", plan, _FIRST_SECONDS, times)


def _values(question: Multiplicity, factors: Sequence[int], degree: int) -> list[int]:
    if not format_1.conventions().shared_multiples:
        return _one_by_one(question, factors, degree)
    routes = [
        *folded_routes(question, factors),
        *weyl_sum_routes(question, factors),
        *parabolic_routes(question, factors),
        _separate_route(question, factors, degree),
    ]
    return [*map(int, choose(Question.STRETCHING, routes, question.key()))]


def _constituents(question: Multiplicity, variable: Polynomial) -> list[Polynomial]:
    """Return the polynomial for each residue of the factor."""
    degree, period = _degree(question), question.levi.period
    factors = range(1, period * (degree + 1) + 1)
    known = checkpointed(partial(_values, question, factors, degree), "stretched", *question.key())
    return [
        interpolate(known[first - 1 :: period], degree, [(variable - first) / period])
        for first in (period, *range(1, period))
    ]


@stage("stretching", preparing=True)
def stretched(step: int, parts: Sequence[Multiplicity] | None) -> QuasiPolynomial:
    """Return the multiplicity with these parts at ``step``, which is 0 off its multiples."""
    ring = QuasiPolynomialRing("t")
    if parts is None:
        return ring.zero()
    period = lcm(*(part.levi.period for part in parts))
    require_short_period(step * period)
    t = polynomials_in(["t"]).gen()
    factors = [_constituents(part, t / step) for part in parts]
    constituents = [0 * t] * (step * period)
    for s in range(period):
        constituents[step * s] = prod((own[s % len(own)] for own in factors), start=t**0)
    return ring(constituents)
