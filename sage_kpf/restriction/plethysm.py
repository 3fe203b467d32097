r"""
The multiplicity of `S_\lambda(V)` in `S_\mu(Sym^k V)`, by three routes.

Write `s_\mu` in power sums. On a cycle type `\rho`, the multiplicity of a weight is the number of
tables with a row for each cycle, whose rows add up to `k` and whose columns, weighted by `\rho`,
give the weight (Kahle and Michałek, *Plethysm and lattice point counting*, 2016).

With few rows in `\mu` too, write both shapes by Jacobi and Trudi. A product of symmetric powers of
`Sym^k V` has the multiplicities of one partition function, whose columns are the monomials of
degree `k`, once for each factor.

For small `k`, Euler's identity `n s_\mu = \sum_r p_r \, p_r^\perp s_\mu` gives a recursion on pairs
of smaller shapes, since the adjoints of `p_r` and of `p_r[h_k]` both remove ribbons.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import accumulate, product
from math import comb, factorial, inf, perm, prod
from time import monotonic

from sage_kpf.formulas.polynomials import grid
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.partitions import as_shape
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route, SumOfSteps, finished, in_turns
from sage_kpf.resources import require_few_entries, require_memory_so_far
from sage_kpf.restriction.alternating import FIRST_SECONDS, AlternatingSum, Terms, attempt
from sage_kpf.restriction.jacobi_trudi import complete_terms
from sage_kpf.restriction.symmetric_groups import (
    character_products,
    cycle_type_estimate,
    without_ribbons,
)
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, unit_vectors

_LONGEST_ROW = 2000
_MOST_MONOMIALS = 1000
_SECONDS_PER_CYCLE_TYPE = 5e-4
_SECONDS_PER_STRIP = 3e-7
_BYTES_PER_PAIR = 200


def tables_on(cycles: IntVector, rows: int) -> AlternatingSum:
    pairs = product(zip(cycles, unit_vectors(len(cycles)), strict=True), unit_vectors(rows))
    cells = [(*row, *(length * x for x in column)) for (length, row), column in pairs]
    return AlternatingSum(cells, len(cycles) + rows)


def counting_route(lam: IntVector, mu: IntVector, k: int, budget: float) -> Route:
    """Return the route by tables, with its first ``budget``. Each try goes on where one stopped."""
    found: list[Terms] = []
    classes = (pair for pair in character_products([mu]) if pair[1])  # Too many to list.
    pending: tuple[IntVector, int] | None = None
    total = done = 0

    def plan(seconds: float) -> Plan:
        nonlocal pending, total, done
        end = monotonic() + 3 * seconds
        if not found:
            require_few_entries(sum(mu) + len(lam), sum(mu) * len(lam))  # That of the identity.
            found.append(complete_terms(lam, seconds))
            pending = next(classes)
        with stage("adding up cycle types", cycle_type_estimate(sum(mu))) as progress:
            progress.done = done
            while pending is not None:
                if monotonic() > end:
                    raise OutOfSteps
                cycles, weight = pending
                points = {(k,) * len(cycles) + h: sign for h, sign in found[0].items()}
                (count,) = tables_on(cycles, len(lam)).sums([points], 6 * seconds)
                pending, total, done = next(classes, None), total + weight * count, done + 1
                progress.advance()
        return finished([total // factorial(sum(mu))])

    return in_turns("cycle_types", plan, budget)


def _monomials(k: int, rows: int, factors: int) -> AlternatingSum:
    """The last exponent of a monomial follows from the others."""
    columns = [(*unit, *y) for unit in unit_vectors(factors) for y in grid(rows - 1, k)]
    return AlternatingSum(columns, factors + rows - 1)


def monomial_routes(lam: IntVector, mu: IntVector, k: int) -> Iterator[Route]:
    """Yield the route by monomials, unless they are too many."""

    def walk(seconds: float) -> list[Terms]:
        weights, degrees = (complete_terms(own, seconds).items() for own in (lam, mu))
        return [{(*n, *h[1:]): a * b for (h, a), (n, b) in product(weights, degrees)}]

    if len(mu) * comb(k + len(lam) - 1, k) <= _MOST_MONOMIALS:
        columns = partial(_monomials, k, len(lam), len(mu))
        yield in_turns("monomials", attempt(columns, walk), FIRST_SECONDS)


def _shapes_inside(lam: IntVector) -> int:
    ways = [1] * (lam[0] + 1)  # By the length of the last row so far.
    for part in lam[1:]:
        ways = [*accumulate(reversed(ways))][::-1][: part + 1]
    return sum(ways)


def ribbon_route(lam: IntVector, mu: IntVector, k: int) -> Route:
    """
    Return the route by ribbons. A pair with `n` boxes left in `mu` is scaled by ``size! / n!``.
    """
    size, without_strip = sum(mu), cache(lambda shape, length: without_ribbons(shape, length, 1))

    def steps() -> Iterator[int]:
        levels: dict[int, dict[int, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        levels[size][as_shape(lam)][as_shape(mu)] = 1
        pairs = 0
        for n in range(size, 0, -1):
            for (outer, inner), length in product(levels.pop(n, {}).items(), range(1, n + 1)):
                smaller: Counter[int] = Counter()
                for shape, weight in inner.items():
                    for rest, sign in without_strip(shape, length).items():
                        smaller[rest] += sign * weight * perm(n - 1, length - 1)
                live = [pair for pair in smaller.items() if pair[1]]
                for shape, sign in without_ribbons(outer, length, k).items() if live else ():
                    weights = levels[n - length][shape]
                    pairs += len(live) * (not weights)
                    for rest, weight in live:
                        weights[rest] += sign * weight
                require_memory_so_far(_BYTES_PER_PAIR * pairs)
                yield 0
        yield sum(sum(inner.values()) for inner in levels[0].values()) // factorial(size)

    # The first strip can take any amount from the end of each row.
    choices = prod(min(a - b, k) + 1 for a, b in zip(lam, [*lam[1:], 0], strict=True)) // (k + 1)
    strips = _shapes_inside(lam) // k * (choices + size)
    return in_turns("ribbons", SumOfSteps(steps()), 1e-4 + _SECONDS_PER_STRIP * min(strips, 10**30))


def coefficient(lam: IntVector, mu: IntVector, k: int) -> int:
    size = sum(mu)
    if sum(lam) != k * size or len(lam) > size:
        return 0
    if k <= 1 or size <= 1:
        return int(lam == mu if k == 1 else len(mu) <= 1)
    routes = [*monomial_routes(lam, mu, k)]
    routes += [ribbon_route(lam, mu, k)] if lam[0] <= _LONGEST_ROW else []
    seconds = _SECONDS_PER_CYCLE_TYPE * cycle_type_estimate(size) if routes else inf
    routes.append(counting_route(lam, mu, k, seconds))
    return int(choose(Question.PLETHYSM, routes)[0])
