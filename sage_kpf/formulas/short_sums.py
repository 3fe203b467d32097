r"""Short sums of rational functions `\pm \sum z^v / \prod (1 - z^u)`, and their values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import count
from math import factorial, prod
from random import Random
from typing import NamedTuple

from sage_kpf.runtime.progress import tick
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    FreeModuleElement,
    PowerSeriesRing,
    Ring,
    Zmod,
    vector,
)


class Term(NamedTuple):
    """The generating function of the lattice points of a cone, with a sign."""

    sign: int
    apexes: list[FreeModuleElement]
    rays: list[FreeModuleElement]


def generic_forms(length: int) -> Iterator[FreeModuleElement]:
    """Yield ever larger linear forms. No result depends on one, and a bad one divides by zero."""
    random = Random(0)
    for bits in count(12, 4):
        yield vector(ZZ, [random.getrandbits(bits) for _ in range(length)])


def power(z: Sequence[Element], exponents: Iterable[Element], one: Element) -> Element:
    return prod((x**n for x, n in zip(z, exponents, strict=True) if n and x is not one), start=one)


def symbols(letter: str, length: int) -> list[Expression]:
    return [SR.symbol(f"{letter}{j + 1}") for j in range(length)]


def as_expression(terms: Iterable[Term], z: Sequence[Expression]) -> Expression:
    """Apexes and rays may also be tuples. Terms share most of their rays."""
    one = SR.one()
    factor = cache(lambda ray: 1 / (1 - power(z, ray, one)))
    summands = []
    for sign, apexes, rays in terms:
        tick()
        top = sum(power(z, v, one) for v in apexes)
        summands.append(SR(sign).mul(top, *(factor(tuple(u)) for u in rays)))
    return SR.zero().add(*summands)


def value_at(terms: Sequence[Term], z: Sequence[Element], ring: Ring) -> Element:
    r"""
    Return the value of the sum at a point without zeros where it has no pole, though its terms may.

    Along the curve `z_k e^{c_k t}` the value is the constant term in `t`, and that is the sum of
    the terms' constant terms.
    """
    z = [ring.one() if equals(x, 1) else x for x in z]
    for c in generic_forms(len(z)):
        with suppress(ZeroDivisionError):
            return sum((_constant_term(term, z, c, ring) for term in terms), ring.zero())
    raise AssertionError


def count_modulo(terms: Sequence[Term], modulus: int) -> int:
    """Return the value of the sum at `(1, ..., 1)`, as its remainder of the least size."""
    # Series over the remainders would first test the modulus for primality, which can take minutes.
    ring, length = Zmod(modulus), len(terms[0].apexes[0]) if terms else 0
    for c in generic_forms(length):
        with suppress(ZeroDivisionError):
            values = (_constant_term(term, [QQ.one()] * length, c, QQ) for term in terms)
            return int(sum(map(ring, values), ring.zero()).lift_centered())
    raise AssertionError


def _constant_term(term: Term, z: Sequence[Element], c: FreeModuleElement, ring: Ring) -> Element:
    tick()
    one = ring.one()
    weights = [power(z, u, one) for u in term.rays]
    singular = [equals(w, 1) for w in weights]
    order = sum(singular)
    if order == 0:
        return (
            term.sign
            * sum(power(z, v, one) for v in term.apexes)
            / prod((1 - w for w in weights), start=one)
        )
    series = PowerSeriesRing(ring, "t_")
    factorials = [ring(QQ((1, factorial(n)))) for n in range(order + 2)]

    def exponential(slope: Element) -> Element:
        return series([ring(slope) ** n * f for n, f in enumerate(factorials)], order + 2)

    bottom = series.one()
    for u, w, is_singular in zip(term.rays, weights, singular, strict=True):
        bottom *= (1 - exponential(c * u)).shift(-1) if is_singular else 1 - w * exponential(c * u)
    top = sum((power(z, v, one) * exponential(c * v) for v in term.apexes), series.zero())
    scale = ~bottom[0]
    return term.sign * scale * (top * ~(scale * bottom))[order]
