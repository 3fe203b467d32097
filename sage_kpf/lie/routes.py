"""
The choice of a route to a multiplicity: a Weyl sum, a recursion, or a list of tableaux.

:mod:`sage_kpf.multiplicities` states the formulas.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from itertools import count, takewhile
from math import lcm, prod

from sage_kpf.algorithms.protocol import Plan
from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.lie import tableaux
from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.weyl_groups import BYTES_PER_WEIGHT, Levi, TooLong, within
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.queries.kostka import kostka_plan
from sage_kpf.queries.q_analogs import q_sum
from sage_kpf.resources import ResourceLimitError, options, require_memory_so_far
from sage_kpf.runtime.checkpoints import remembered
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
)
from sage_kpf.support.sage_imports import (
    Polynomial,
)

# Rough costs on one core.
_SECONDS_PER_TERM = 1e-4
_SECONDS_PER_ROOT = 3e-6
_SECONDS_PER_FLAG = 3e-6
_SECONDS_PER_ENTRY = 1e-9

_FIRST_BUDGET = 0.004

# Listing tableaux is quickest within these limits.
_DEPTH_FOR_TABLEAUX = 20
_FEW_WEIGHTS = 300
_FEW_BOXES = 10**6  # In all the tableaux together.


def _race(
    algebra: Algebra,
    levi: Levi,
    depth: IntVector,
    walked: Sequence[IntVector],
    recursion: Callable[[float], int],
    rival: Callable[[], Plan | None] = lambda: None,
) -> int:
    """
    Return a multiplicity by the Weyl sum over the ``walked`` weights, or by the ``recursion``.

    Both are tried with growing budgets of time, and give up after a small part of a budget. A
    ``rival`` plan runs as soon as a budget covers it, or if they are refused.
    """
    box, size = prod(c + 1 for c in depth), len(levi.roots)
    # Many dominant weights lie in a box that is large for the group.
    crowded = BYTES_PER_WEIGHT * (box // levi.order()) > options.memory_limit
    others = max(levi.rank - 1, 1)
    type_a = 2 * size == levi.rank * (levi.rank + 1)
    each = 2.5**levi.rank / 10 if type_a else ((size - 1) / others) ** min(others, 50)
    plan = rival() if type_a else None
    if plan is not None and plan.seconds <= _FIRST_BUDGET:
        return int(plan.run()[0])
    least = max(levi.least_terms(weight, depth) for weight in walked)
    budgets: Iterable[float] = (_FIRST_BUDGET * 4.0**n for n in count())
    if plan is not None:
        budgets = takewhile(lambda seconds: 2 * seconds < plan.seconds, budgets)
    elif crowded:
        require_memory_so_far(3 * BYTES_PER_WEIGHT * least)
        algebra.alternating_sum(levi, depth, {(0,) * levi.rank: 1})  # This refuses the hopeless.
        budgets = [math.inf]
    with suppress(ResourceLimitError) if plan is not None else nullcontext():
        for seconds in budgets:
            if not crowded:
                with suppress(TooLong):
                    return recursion(seconds / (_SECONDS_PER_ROOT * (size + 20)))
            in_a_table = (
                _SECONDS_PER_ENTRY * size * min(box, 10**30) <= seconds
                and 8 * box <= options.memory_limit
            )
            limit = seconds / (_SECONDS_PER_TERM + (0 if in_a_table else _SECONDS_PER_FLAG * each))
            if least <= limit:
                with suppress(TooLong):
                    return algebra.alternating_sum(levi, depth, _drops(levi, depth, walked, limit))
    assert plan is not None
    return int(plan.run()[0])


def _drops(
    levi: Levi, depth: IntVector, walked: Sequence[IntVector], limit: float
) -> dict[IntVector, int]:
    """Return the signed number of ways to drop by each amount, with a walk from each weight."""
    total = levi.alternation(walked[0], lambda drop: within(drop, depth), limit)
    if len(walked) == 1:
        return total
    second = sorted(levi.alternation(walked[1], lambda drop: within(drop, depth), limit).items())
    pairs: Counter[IntVector] = Counter()
    for drop, sign in total.items():
        room = combination((1, -1), (depth, drop))
        for other, other_sign in second:
            if other[0] > room[0]:
                break
            if within(other, room):
                pairs[tuple(x + y for x, y in zip(drop, other, strict=True))] += sign * other_sign
        if len(pairs) > limit:
            raise TooLong
        require_memory_so_far(3 * BYTES_PER_WEIGHT * len(pairs))
        tick()
    return {drop: sign for drop, sign in pairs.items() if sign}


@stage("finding a multiplicity", preparing=True)
def of_weight(algebra: Algebra, highest: IntVector, weight: RationalVector) -> int:
    parts = algebra.parts(combination((1, -1), (highest, algebra.dominant(weight))))
    if parts is None:
        return 0

    def factor(levi: Levi, depth: IntVector) -> int:
        top = levi.restrict(highest)

        def recursion(limit: float) -> int:
            return levi.freudenthal(top, levi.dominant_weights(top, depth, limit))[
                levi.lowered(top, depth)
            ]

        def by_tableaux() -> Plan | None:
            if not _is_standard_a(levi):
                return None
            shape, content = tableaux.shape_and_content(top, depth)
            return kostka_plan(shape, [], content)

        race = partial(_race, algebra, levi, depth, [top], recursion, by_tableaux)
        return remembered(race, "weight multiplicity", [*levi.nodes], top, depth)

    return prod(factor(*part) for part in parts)


@stage("finding a multiplicity", preparing=True)
def in_product(algebra: Algebra, lam: IntVector, mu: IntVector, nu: IntVector) -> int:
    # The multiplicity is that of the invariants of a triple product, so any of the three can be nu.
    whole = algebra.levi(range(algebra.data.rank))
    dual = [whole.raised([-x for x in weight])[0] for weight in (lam, mu, nu)]
    triples = [(lam, mu, nu), (lam, dual[2], dual[1]), (dual[2], mu, dual[0])]
    lam, mu, nu = min(triples, key=lambda t: sum(algebra.depth(combination((1, 1, -1), t))))
    parts = algebra.parts(combination((1, 1, -1), (lam, mu, nu)))
    if parts is None:
        return 0
    return prod(
        _tensor_factor(algebra, levi, depth, *map(levi.restrict, (lam, mu)))
        for levi, depth in parts
    )


def _is_standard_a(levi: Levi) -> bool:
    """Whether this is type A with its nodes along the path."""
    neighbours = ((0,) * i + (1, 1) + (0,) * (levi.rank - 2 - i) for i in range(levi.rank - 1))
    return 2 * len(levi.roots) == levi.rank * (levi.rank + 1) and all(
        a in levi.roots for a in neighbours
    )


def _tensor_factor(
    algebra: Algebra, levi: Levi, depth: IntVector, lam: IntVector, mu: IntVector
) -> int:
    key = "tensor multiplicity", [*levi.nodes], lam, mu, depth
    if _is_standard_a(levi) and max(depth) <= _DEPTH_FOR_TABLEAUX:
        with suppress(ImportError):
            return remembered(partial(tableaux.tensor_multiplicity, lam, mu, depth), *key)

    def size(weight: IntVector) -> int:
        return sum(levi.pairing(root, weight) for root in levi.roots)

    small, large = sorted((lam, mu), key=size)

    def recursion(limit: float) -> int:
        """Brauer and Klimyk: an alternating sum of the multiplicities in the smaller factor."""
        nu = levi.lowered(combination((1, 1), (lam, mu)), depth)

        def below_top(drop: IntVector) -> IntVector:
            return combination((1, 1), (depth, drop))

        def short_enough(drop: IntVector) -> bool:
            weight = levi.lowered(small, below_top(drop))
            return levi.pairing(below_top(drop), combination((1, 1), (small, weight))) >= 0

        multiplicities = levi.freudenthal(small, levi.dominant_weights(small, depth, limit))
        signs = levi.alternation(nu, short_enough, 2 * limit).items()
        weights = (
            (sign, levi.raised(levi.lowered(small, below_top(drop)))[0]) for drop, sign in signs
        )
        return sum(sign * multiplicities.get(weight, 0) for sign, weight in weights)

    race = partial(_race, algebra, levi, depth, [small, large], recursion)
    return remembered(race, *key)


def stretched(
    algebra: Algebra,
    highest: Sequence[IntVector],
    difference: RationalVector,
    value: Callable[[int], int],
) -> QuasiPolynomial:
    r"""
    Interpolate a stretched multiplicity.

    It counts the lattice points of the dilates of a rational polytope (Berenstein and Zelevinsky),
    so one quasi-polynomial holds for every `t \geq 1`. For large `t` each term of the Weyl sum
    stays in one chamber, whatever `\rho` does for small `t`. That bounds the degree by that of `K`,
    and the period by that of `K` times the least `t` that puts the ``difference`` in the root
    lattice. The dimensions of the modules bound the degree too.
    """
    ring = QuasiPolynomialRing("t")
    step = clear_denominators(algebra.depth(difference))[1]
    parts = algebra.parts([step * x for x in difference])
    if parts is None:
        return ring.zero()

    def degree(levi: Levi) -> int:
        moved = (
            sum(levi.pairing(a, levi.restrict(weight)) > 0 for a in levi.roots)
            for weight in highest
        )
        return min(len(levi.roots) - levi.rank, *moved)

    d, period = (
        sum(degree(levi) for levi, _ in parts),
        step * lcm(*(levi.period for levi, _ in parts)),
    )
    require_short_period(period)
    t = polynomials_in(["t"]).gen()
    constituents = [0 * t] * period
    with stage("stretching", period // step * (d + 1)) as progress:
        for first in range(period, 0, -step):  # The largest first, so that a refusal comes early.
            values = []
            for n in range(d, -1, -1):
                values.append(value(first + period * n))
                progress.advance()
            constituents[first % period] = interpolate(values[::-1], d, [(t - first) / period])
    return ring(constituents)


@stage("finding a multiplicity", preparing=True)
def q_factor(algebra: Algebra, levi: Levi, depth: IntVector, top: IntVector) -> Polynomial:
    weight = levi.lowered(top, depth)
    if _is_standard_a(levi) and min(weight) >= 0 and levi.rank > 5:
        with suppress(TooLong):
            count = levi.freudenthal(top, levi.dominant_weights(top, depth, _FEW_WEIGHTS))[weight]
            if count * tableaux.boxes(top, depth) <= _FEW_BOXES:
                return tableaux.kostka_foulkes(top, depth)
    require_memory_so_far(3 * BYTES_PER_WEIGHT * levi.least_terms(top, depth))
    signs = _drops(levi, depth, [top], math.inf)
    return q_sum(*algebra.terms(levi, depth, signs))
