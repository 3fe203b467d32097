"""The poles of a series at roots of unity, and products of binomials that clear them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice, product
from math import gcd, lcm

from sage_kpf.runtime.progress import tick
from sage_kpf.support.collections import quoted
from sage_kpf.support.linear_algebra import IntVector, combination, primitive
from sage_kpf.support.pari import prime_divisors
from sage_kpf.support.sage_imports import QQ, Polynomial, PolynomialRing

_MOST_TRIALS, _LONGEST_TRIAL = 500, 5000


def _totient(n: int) -> int:
    for p in prime_divisors(n):
        n = n // p * (p - 1)
    return n


def _orders(polynomial: Polynomial) -> Counter[int] | None:
    """Return how often each cyclotomic polynomial divides one, or ``None`` if it has more."""
    ring, found, order = polynomial.parent(), Counter[int](), 0
    # An order is less than its totient times its number of bits, plus 2.
    while (degree := int(polynomial.degree())) > 0:
        if (order := order + 1) > (degree + 2) * order.bit_length():
            return None
        tick()
        if _totient(order) > degree:
            continue
        factor = ring.cyclotomic_polynomial(order)
        while not (division := polynomial.quo_rem(factor))[1]:
            polynomial = division[0]
            found[order] += 1
    return found


def exponents_of(polynomial: Polynomial) -> dict[IntVector, Polynomial]:
    """Return its terms by tuples, also if it is univariate."""
    terms = polynomial.dict().items()
    return {tuple(map(int, e if hasattr(e, "__len__") else [e])): c for e, c in terms}


def pole_orders(denominator: Polynomial) -> dict[IntVector, Counter[int]]:
    r"""
    Return for each primitive `u` the exponent of each `\Phi_n(t^u)` in a polynomial.

    Raise ``ValueError`` if it has any other factor than those and a monomial.
    """
    ring, found = PolynomialRing(QQ, "t"), defaultdict[IntVector, Counter[int]](Counter)
    factors = [(denominator, 1)] if denominator.parent().ngens() == 1 else denominator.factor()
    for factor, exponent in factors:
        terms = exponents_of(factor)
        if len(terms) == 1:
            continue
        steps = {combination((1, -1), (e, min(terms))): c for e, c in terms.items()}
        direction, orders = primitive(max(steps)), None
        if all(primitive(step) == direction for step in steps if any(step)):
            orders = _orders(ring({gcd(*step): c for step, c in steps.items()}))
        if orders is None:
            raise ValueError(
                f"no product of binomials 1 - t^d clears the poles: {quoted(factor)} has other "
                "roots"
            )
        found[direction].update({n: e * int(exponent) for n, e in orders.items()})
    return dict(found)


def small_degrees(orders: Counter[int]) -> list[int]:
    """
    Return the fewest `d` such that each `n` divides so many of them.

    From the largest down, each `n` goes where it adds least.
    """
    degrees = [1] * max(orders.values(), default=0)
    for n in sorted(orders, reverse=True):
        degrees.sort(key=lambda d: lcm(d, n) - d)
        degrees[: orders[n]] = (lcm(d, n) for d in degrees[: orders[n]])
    return sorted(degrees)


def _multiples(degrees: Sequence[int]) -> Iterator[list[int]]:
    """Yield the degrees with one or two of them doubled or tripled, from the smallest sum."""
    changes, found = [*product(range(len(degrees)), (2, 3))], set[IntVector]()
    for chosen in [*zip(changes), *combinations_with_replacement(changes, 2)]:
        own = [*degrees]
        for place, factor in chosen:
            own[place] *= factor
        found.add(tuple(sorted(own)))
    return map(list, sorted(found, key=lambda own: (sum(own), own)))


def natural_degrees(numerator: Polynomial, degrees: Sequence[int]) -> list[int]:
    """
    Return close multiples of the degrees that leave no negative coefficient, if any are found.

    The ``numerator`` is that over the given ones.
    """
    if min(numerator.list(), default=0) >= 0 or numerator.degree() > _LONGEST_TRIAL:
        return [*degrees]
    for own in islice(_multiples(degrees), _MOST_TRIALS):
        tick()
        top, given = numerator, Counter(degrees)
        for d in (Counter(own) - given).elements():
            top -= top.shift(d)
        for d in (given - Counter(own)).elements():
            top //= 1 - top.parent().gen() ** d
        if min(top.list()) >= 0:
            return own
    return [*degrees]
