"""
A Kronecker coefficient in which one of three partitions has few boxes below its first row.

Its character is a polynomial in the numbers of short cycles, so the other two may be of any size.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import pairwise, product, zip_longest
from math import factorial, perm

from sage_kpf.planning.routes import Plan, Route, SumOfSteps, finished, in_turns
from sage_kpf.restriction.symmetric_groups import character_products, cycle_type_estimate
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.shapes import as_shape, conjugate, without_strips

_DEEPEST_TAIL = 30
_SECONDS_PER_CYCLE_TYPE = 2e-6


def _with_short_gaps(first: IntVector, second: IntVector, gap: int) -> list[IntVector]:
    """Take out the columns that both shapes have, until no more than ``gap`` are left in a run."""
    rows, shift = list[IntVector](), 0
    pairs = [*zip_longest(first, second, fillvalue=0), (0, 0)]
    for lower, upper in pairwise(pairs[::-1]):
        shift += max(min(upper) - max(lower) - gap, 0)
        rows.append((upper[0] - shift, upper[1] - shift))
    return [*zip(*rows[::-1], strict=True)]


def _polynomial_terms(tail: IntVector, first: IntVector, second: IntVector) -> Iterator[int]:
    r"""
    Yield terms that add up to the coefficient, times the factorial of the size of the ``tail``.

    On average over the group, the number of ways to choose cycles of type `\rho`, times two
    characters, is the scalar product of their shapes less such strips, over `z_\rho`. By Jacobi and
    Trudi, the long shape weighs those choices by the characters of its tail less vertical strips.
    """
    depth = sum(tail)
    pair = [{as_shape(parts): 1} for parts in _with_short_gaps(first, second, depth)]

    @cache
    def common(cycles: IntVector) -> int:
        left, right = (reduce(without_strips, cycles, own) for own in pair)
        return sum(times * right.get(rest, 0) for rest, times in left.items())

    columns = conjugate(tail)
    for shorter in product(*(range(b, a + 1) for a, b in pairwise([*columns, 0]))):
        removed = depth - sum(shorter)
        for cycles, weight in character_products([conjugate(shorter)]):
            yield weight and (-1) ** removed * perm(depth, removed) * weight * common(cycles)


def polynomial_routes(partitions: Sequence[IntVector]) -> Iterator[Route]:
    """Yield the route by a character polynomial, if one of three partitions has a short tail."""
    (_, *tail), *others = sorted(partitions, key=lambda parts: sum(parts[1:]))
    depth = sum(tail)
    if len(others) == 2 and depth <= _DEEPEST_TAIL:
        first, second = others
        apart = sum(abs(a - b) for a, b in zip_longest(first, second, fillvalue=0))
        steps = SumOfSteps(
            _polynomial_terms(tuple(tail), *others) if apart <= 2 * depth else iter(())
        )

        def plan(seconds: float) -> Plan:
            return finished([steps(seconds).run()[0] // factorial(depth)])

        seconds = _SECONDS_PER_CYCLE_TYPE * cycle_type_estimate(depth) ** 2 * (1 + len(first))
        yield in_turns("character_polynomial", plan, seconds)
