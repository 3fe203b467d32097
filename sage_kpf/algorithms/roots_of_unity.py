r"""
``algorithm="roots_of_unity"``: a mean over a finite torus, for tables and Kostka numbers.

The number of tables is the coefficient of `x^r` in `\prod_j h_{c_j}(x_1, \dots, x_n)`. Take `q`
above every `r_i`. Exponents that are congruent to `r` modulo `q` are then at least `r`, and the
degree forces equality. So the count is

.. MATH::

    q^{-n} \sum_{x_1^q = \dots = x_n^q = 1} x^{-r} \prod_j h_{c_j}(x),

as in the work of E. R. Canfield and B. D. McKay on matrices with equal line sums. With entries at
most `b`, the factor of a column is `\sum_k (-1)^k e_k(x^{b + 1}) h_{c - k (b + 1)}(x)`. A Kostka
number is the coefficient of `x^{\lambda + \delta}` in the same product times the alternant `a_{\mu
+ \delta}`.

The product is symmetric, and no term changes under a common rotation. So the kernel visits only the
necklaces of ``kernels/necklaces/necklaces.hpp``: about `\binom{q + n - 1}{n - 1} / n` of them.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sage_kpf.algorithms.batches import table_by_table, tables_of
from sage_kpf.algorithms.protocol import Algorithm, Problem, require_counts, require_kernels
from sage_kpf.geometry.flow_problems import Table
from sage_kpf.kernels.arithmetic.primes import LANES, checked_lane_moduli, reconstruction
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.necklaces.driver import NecklaceSum
from sage_kpf.planning.routes import Plan, Route, known
from sage_kpf.resources import require_memory

_NAME = "roots_of_unity"
_MOST_POINTS = 1000
_MOST_NECKLACES = 10**14
_MOST_SETS = 2**20
_LARGEST_MARGIN = 2**29
_SECONDS_PER_LOOK = 1e-4
_SECONDS_PER_PRODUCT = 4e-9
_SECONDS_PER_FIELD = 4e-4


class _Coefficient(NamedTuple):
    """
    The coefficient of `x^{wanted}` in the product of the factors of the ``columns``.

    With ``given`` exponents, the product also has their alternant.
    """

    wanted: Sequence[int]
    columns: Sequence[int]
    bound: int | None = None
    given: Sequence[int] | None = None

    def order(self) -> int:
        return self.wanted[0] + 1

    def factors(self) -> list[list[int]]:
        """Return the power of each different column, followed by its degrees."""
        factors = []
        for c, power in Counter(self.columns).items():
            degrees = [c] if self.bound is None else range(c, -1, -self.bound - 1)
            factors.append([power, *degrees[: len(self.wanted) + 1]])
        return factors

    def count_bound(self) -> int:
        """Each column is a composition, and the last is determined. So it is for a table's rows."""
        sides = [(self.columns, len(self.wanted))]
        if self.given is None:
            sides.append((self.wanted, len(self.columns)))
        return min(
            math.prod(math.comb(c + n - 1, c) ** k for c, k in Counter(sums[1:]).items())
            for sums, n in sides
        )

    def necklaces(self) -> float:
        n = len(self.wanted)
        if n > _MOST_POINTS or max(self.wanted[0], self.columns[0]) > _LARGEST_MARGIN:
            raise NotApplicable(f"it takes at most {_MOST_POINTS} rows, and margins up to 2^29")
        if (count := math.comb(self.order() + n - 1, n - 1) // n + 1) > _MOST_NECKLACES:
            raise NotApplicable("it would need over 10^14 terms")
        return float(count)

    def seconds_per_necklace(self) -> float:
        """With `k` points still to come there are about ``share^k`` starts for each necklace."""
        n, copies = len(self.wanted), Counter(self.wanted).values()
        if math.prod(m + 1 for m in copies) > _MOST_SETS:
            raise NotApplicable("it has too many different margins")
        sets = [1]  # By their size.
        for m in copies:
            sets = [sum(sets[max(k - m, 0) : k + 1]) for k in range(len(sets) + m)]
        share, assigning, dividing = 1.0, 0.0, 0.0
        for left in range(n - 1):
            assigning += share * (sets[left] * min(len(copies), n - left) + 4)
            dividing += share * (left + 1)
            share *= min(2.0 * (n - 1 - left) / (n + self.order() - left), 1)
        factors = self.factors()
        products = assigning * (1 if self.given is None else 2)
        for power, *degrees in factors:
            products += (
                len(degrees) * (dividing + 2 * (len(degrees) > 1)) + 1.5 * math.log2(power) + 1
            )
        return _SECONDS_PER_PRODUCT * products


def _plan(coefficient: _Coefficient) -> Plan:
    require_kernels()
    wanted, _, bound, given = coefficient
    necklaces, each = coefficient.necklaces(), coefficient.seconds_per_necklace()
    order, n, factors = coefficient.order(), len(wanted), coefficient.factors()
    table_words = order * (2 + sum(map(len, factors)) * n * (n + 1) / 2)
    require_memory(64 * table_words + 200 * order)
    largest = coefficient.count_bound()

    def run() -> list[int]:
        exponents = [[-x % order for x in wanted], *([] if given is None else [given])]
        period = 0 if bound is None else (bound + 1) % order
        kernel = NecklaceSum([order, exponents, given is not None, factors, period], seconds=each)
        moduli = checked_lane_moduli(largest, order)
        (residues,) = kernel.residues([[]], moduli)
        # The kernel takes each multiset once, and one rotation of it.
        orderings = math.prod(map(math.factorial, Counter(wanted).values()))
        pairs = zip(residues, moduli.primes, strict=True)
        means = [x * orderings * pow(order, 1 - n, p) % p for x, p in pairs]
        return [reconstruction(moduli.primes)(means, largest)]

    fields = (largest.bit_length() + 20) // (47 * LANES) + 1
    setting_up = _SECONDS_PER_FIELD + 5e-8 * (table_words / n + n * n)
    return Plan(fields * (necklaces * each + setting_up), run, by_size=True)


def table_route(table: Table | None) -> Route:
    """The variables are the rows or the columns, whichever is cheaper."""
    if table is None or min(len(table.rows), len(table.columns)) <= 1:
        return known(_NAME, int(table is not None))

    def plan() -> Plan:
        plans, failures = [], []
        for side in table, table.transposed():
            try:
                plans.append(_plan(_Coefficient(*side)))
            except (NotApplicable, MemoryError) as failure:
                failures.append(failure)
        if not plans:
            raise failures[len(table.rows) > len(table.columns)]
        return min(plans, key=lambda each: each.seconds)

    return Route(_NAME, _SECONDS_PER_LOOK, plan)


def tableaux_route(outer: Sequence[int], inner: Sequence[int], content: Sequence[int]) -> Route:
    """The tableaux of a skew shape that is not empty, with a falling content that fills it."""
    if len(outer) == 1:
        return known(_NAME, 1)
    wanted, given = ([x + len(outer) - 1 - i for i, x in enumerate(s)] for s in (outer, inner))
    return Route(
        _NAME, _SECONDS_PER_LOOK, partial(_plan, _Coefficient(wanted, content, None, given))
    )


def routes(problem: Problem) -> Iterator[Route]:
    require_kernels()
    require_counts(volume=problem.volume)
    if tables_of(problem._replace(points=[])) is None:
        raise NotApplicable("it needs a table whose cells do not differ in their bounds")
    yield table_by_table(_NAME, problem, table_route)


ALGORITHM = Algorithm(routes, by_default=lambda _: True)
