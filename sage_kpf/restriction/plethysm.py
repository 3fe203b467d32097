r"""
The multiplicity of `S_\lambda(V)` in `S_\mu(S_\nu V)`, by three routes.

Write `s_\mu` in power sums, and first let `\nu` be one row `k`. On a cycle type `\rho`, the
multiplicity of a weight is the number of tables with a row for each cycle, whose rows add up to `k`
and whose columns, weighted by `\rho`, give the weight (Kahle and Michałek, *Plethysm and lattice
point counting*, 2016). For any other `\nu`, each cycle takes a term of Jacobi and Trudi, and a row
for each of its factors.

With few rows in `\mu` too, write `\lambda` and `\mu` by Jacobi and Trudi. A product of symmetric
powers of `S_\nu V` has the multiplicities of one partition function, whose columns are the weights
of `S_\nu V`, once for each factor.

For small `\nu`, Euler's identity `n s_\mu = \sum_r p_r \, p_r^\perp s_\mu` gives a recursion on
pairs of smaller shapes, since the adjoints of `p_r` and of `p_r[h_k]` both remove ribbons.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, combinations, groupby, pairwise, product
from math import factorial, inf, perm, prod
from time import monotonic

from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.weyl_groups import BYTES_PER_TERM
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route, SumOfSteps, finished, in_turns
from sage_kpf.resources import require_few_entries, require_memory_so_far
from sage_kpf.restriction.alternating import (
    FIRST_SECONDS,
    SECONDS_PER_TERM,
    AlternatingSum,
    Terms,
    attempt,
)
from sage_kpf.restriction.jacobi_trudi import complete_terms
from sage_kpf.restriction.symmetric_groups import (
    Shapes,
    character_products,
    cycle_type_estimate,
    without_ribbons,
)
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.linear_algebra import IntVector, unit_vectors
from sage_kpf.support.shapes import as_shape, conjugate

_LONGEST_ROW = 2000
_MOST_MONOMIALS = 1000
_SECONDS_PER_CYCLE_TYPE = 5e-4
_SECONDS_PER_STRIP = 3e-7
_BYTES_PER_PAIR = 200


def tables_on(cycles: IntVector, rows_each: int, columns: int) -> AlternatingSum:
    lengths = [length for length in cycles for _ in range(rows_each)]
    pairs = product(zip(lengths, unit_vectors(len(lengths)), strict=True), unit_vectors(columns))
    cells = [(*row, *(length * x for x in column)) for (length, row), column in pairs]
    return AlternatingSum(cells, len(lengths) + columns)


def _row_sums(cycles: IntVector, inner: Terms) -> Terms:
    """Choose a term of the ``inner`` shape for each cycle. Rows of equal cycles may be sorted."""
    terms: Terms = {(): 1}
    for _, equal in groupby(cycles):
        start = len(next(iter(terms)))
        for _ in equal:
            longer = Counter[IntVector]()
            require_memory_so_far(BYTES_PER_TERM * len(terms) * len(inner))
            for (sums, a), (more, b) in product(terms.items(), inner.items()):
                tick()
                longer[(*sums[:start], *sorted(sums[start:] + more))] += a * b
            terms = {sums: weight for sums, weight in longer.items() if weight}
    return terms


def _joined(left: Terms, right: Terms, seconds: float) -> Terms:
    if SECONDS_PER_TERM * len(left) * len(right) > seconds:
        raise OutOfSteps
    require_memory_so_far(BYTES_PER_TERM * len(left) * len(right))
    return {x + y: a * b for (y, b), (x, a) in product(right.items(), left.items())}


def counting_route(lam: IntVector, mu: IntVector, nu: IntVector, budget: float) -> Route:
    """Return the route by tables, with its first ``budget``. Each try goes on where one stopped."""
    found: list[Terms] = []
    classes = (pair for pair in character_products([mu]) if pair[1])  # Too many to list.
    pending: tuple[IntVector, int] | None = None
    total = done = 0

    def plan(seconds: float) -> Plan:
        nonlocal pending, total, done
        end = monotonic() + 3 * seconds
        if not found:
            rows = sum(mu) * len(nu)  # Those of the identity.
            require_few_entries(rows + len(lam), rows * len(lam))
            found.extend([complete_terms(lam, seconds), complete_terms(nu, seconds)])
            pending = next(classes)
        with stage("adding up cycle types", cycle_type_estimate(sum(mu))) as progress:
            progress.done = done
            while pending is not None:
                if monotonic() > end:
                    raise OutOfSteps
                cycles, weight = pending
                points = _joined(_row_sums(cycles, found[1]), found[0], 6 * seconds)
                (count,) = tables_on(cycles, len(nu), len(lam)).sums([points], 6 * seconds)
                pending, total, done = next(classes, None), total + weight * count, done + 1
                progress.advance()
        return finished([total // factorial(sum(mu))])

    return in_turns("cycle_types", plan, budget, handicap=2)  # Its counts overrun their turns.


def _contents(parts: IntVector) -> Iterator[IntVector]:
    """Yield that of each tableau with a letter for each of the parts, without its last entry."""
    if len(parts) == 1:
        yield ()
        return
    for smaller in product(*(range(a, b - 1, -1) for a, b in pairwise(parts))):
        yield from ((sum(parts) - sum(smaller), *rest) for rest in _contents(smaller))


def monomial_routes(lam: IntVector, mu: IntVector, nu: IntVector) -> Iterator[Route]:
    """Yield the route by the weights of the inner module, unless they are too many."""
    rows = len(lam)
    padded = nu + (0,) * (rows - len(nu))

    def columns() -> AlternatingSum:
        pairs = product(unit_vectors(len(mu)), _contents(padded))
        return AlternatingSum([unit + content for unit, content in pairs], len(mu) + rows - 1)

    def walk(seconds: float) -> list[Terms]:
        weights = {h[1:]: sign for h, sign in complete_terms(lam, seconds).items()}
        return [_joined(complete_terms(mu, seconds), weights, 6 * seconds)]

    if rows**2 <= _MOST_MONOMIALS:
        places = [*combinations(range(rows), 2)]
        top = prod(padded[i] - padded[j] + j - i for i, j in places)
        if len(mu) * top <= _MOST_MONOMIALS * prod(j - i for i, j in places):  # Weyl's dimension.
            yield in_turns("monomials", attempt(columns, walk), FIRST_SECONDS)


def _shapes_inside(lam: IntVector) -> int:
    ways = [1] * (lam[0] + 1)  # By the length of the last row so far.
    for part in lam[1:]:
        ways = [*accumulate(reversed(ways))][::-1][: part + 1]
    return sum(ways)


def _without_inner(shape: int, length: int, inner: Terms) -> Shapes:
    """Apply the adjoint of `p_r` of a sum of products of the `h_k`, for the ``length`` `r`."""
    found = Counter[int]()
    for degrees, weight in inner.items():
        shapes: Shapes = {shape: weight}
        for k in filter(None, degrees):
            larger, shapes = shapes, Counter()
            for own, times in larger.items():
                for smaller, sign in without_ribbons(own, length, k).items() if times else ():
                    shapes[smaller] += times * sign
        found.update(shapes)
    return {smaller: times for smaller, times in found.items() if times}


def ribbon_route(lam: IntVector, mu: IntVector, nu: IntVector) -> Route:
    """
    Return the route by ribbons. A pair with `n` boxes left in `mu` is scaled by ``size! / n!``.
    """
    if len(nu) > nu[0]:  # The involution of the symmetric functions leaves fewer terms.
        return ribbon_route(conjugate(lam), conjugate(mu) if sum(nu) % 2 else mu, conjugate(nu))
    size, without_strip = sum(mu), cache(lambda shape, length: without_ribbons(shape, length, 1))

    def steps() -> Iterator[int]:
        levels: dict[int, dict[int, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        levels[size][as_shape(lam)][as_shape(mu)] = 1
        pairs, terms = 0, complete_terms(nu, inf)
        for n in range(size, 0, -1):
            for (outer, inner), length in product(levels.pop(n, {}).items(), range(1, n + 1)):
                smaller: Counter[int] = Counter()
                for shape, weight in inner.items():
                    for rest, sign in without_strip(shape, length).items():
                        smaller[rest] += sign * weight * perm(n - 1, length - 1)
                live = [pair for pair in smaller.items() if pair[1]]
                for shape, sign in _without_inner(outer, length, terms).items() if live else ():
                    weights = levels[n - length][shape]
                    pairs += len(live) * (not weights)
                    for rest, weight in live:
                        weights[rest] += sign * weight
                require_memory_so_far(_BYTES_PER_PAIR * pairs)
                yield 0
        yield sum(sum(inner.values()) for inner in levels[0].values()) // factorial(size)

    k = sum(nu)
    # The first strip can take any amount from the end of each row.
    choices = prod(min(a - b, k) + 1 for a, b in zip(lam, [*lam[1:], 0], strict=True)) // (k + 1)
    strips = _shapes_inside(lam) // k * (choices + size) * len(nu) ** 2
    return in_turns("ribbons", SumOfSteps(steps()), 1e-4 + _SECONDS_PER_STRIP * min(strips, 10**30))


def coefficient(lam: IntVector, mu: IntVector, nu: IntVector) -> int:
    size, k = sum(mu), sum(nu)
    if sum(lam) != k * size or len(lam) > size * len(nu):
        return 0
    if k == 0 or size == 0:
        return int(len(mu) <= 1)
    if k == 1 or size == 1:
        return int(lam == (mu if k == 1 else nu))
    if len(lam) < len(nu) or lam[0] > size * nu[0]:
        return 0
    if len(lam) == len(nu):  # Full columns are determinants.
        if lam[-1] < size * nu[-1]:
            return 0
        lam = tuple(x - size * nu[-1] for x in lam if x > size * nu[-1])
        return coefficient(lam, mu, tuple(x - nu[-1] for x in nu if x > nu[-1]))
    routes = [*monomial_routes(lam, mu, nu)]
    routes += [ribbon_route(lam, mu, nu)] if lam[0] <= _LONGEST_ROW else []
    seconds = _SECONDS_PER_CYCLE_TYPE * cycle_type_estimate(size) if routes else inf
    routes.append(counting_route(lam, mu, nu, seconds))
    return int(choose(Question.PLETHYSM, routes)[0])
