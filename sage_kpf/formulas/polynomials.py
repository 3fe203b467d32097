"""Substitution and interpolation for dense polynomials, where Sage's own are too slow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from math import comb, prod
from operator import getitem

from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.inputs import ring_name
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import (
    IS_SAGE_9,
    QQ,
    ZZ,
    Element,
    Polynomial,
    PolynomialRing,
    Ring,
)

BYTES_PER_TERM = 400
_FEW_TERMS = 100


def polynomials_in(names: Sequence[str]) -> Ring:
    """Return the ring in which waves are held. It is multivariate even with one variable."""
    return PolynomialRing(QQ, len(names), [*map(ring_name, names)])


def converted(ring: Ring, value: Element) -> Polynomial:
    """Return ``ring(value)``. With many variables, Singular would cut an exponent to 16 bits."""
    result = ring(value)
    is_rational = hasattr(value, "constant_coefficient") and value.base_ring() in (ZZ, QQ)
    if is_rational and result.degree() != value.degree():
        raise OverflowError(f"the degree {value.degree()} is too high for the {ring}")
    return result


def linear_form(ring: Ring, coefficients: Iterable[Element]) -> Polynomial:
    """Return the linear form in the first variables of ``ring``."""
    return sum((QQ(c) * x for c, x in zip(coefficients, ring.gens(), strict=False)), ring.zero())


def evaluate(polynomial: Polynomial, point: Sequence[Element]) -> Element:
    """Return the value at a rational point. With many terms, Sage 9.5 takes minutes for that."""
    if not IS_SAGE_9 or polynomial.number_of_terms() <= _FEW_TERMS:
        return QQ(polynomial(*point) if point else polynomial)
    powers = [x.powers(int(n) + 1) for x, n in zip(point, polynomial.degrees(), strict=True)]
    terms = polynomial.dict().items()
    return QQ(sum(prod(map(getitem, powers, exponents), start=c) for exponents, c in terms))


def _horner(
    polynomial: Polynomial,
    x: Polynomial,
    image: Polynomial,
    inner: Callable[[Polynomial], Polynomial],
) -> Polynomial:
    """Put ``image`` for the variable ``x``, and apply ``inner`` to its coefficients."""
    result = image.parent().zero()
    for n in range(polynomial.degree(x), -1, -1):
        tick()
        result = result * image + inner(polynomial.coefficient({x: n}))
    return result


def substitute(
    polynomial: Polynomial, images: Sequence[Polynomial], ring: Ring, first: int = 0
) -> Polynomial:
    """Replace the variables, from the ``first`` on, by elements of ``ring``."""
    if polynomial.is_constant():
        return ring(polynomial.constant_coefficient())
    x = polynomial.parent().gen(first)
    return _horner(polynomial, x, images[first], lambda c: substitute(c, images, ring, first + 1))


def renamed(polynomial: Polynomial, places: Sequence[int | None], ring: Ring) -> Polynomial:
    """Replace each variable by that of ``ring`` at its place, or for ``None`` by 1."""
    terms: dict[IntVector, Element] = defaultdict(QQ.zero)
    for exponents, coefficient in polynomial.dict().items():
        moved = [0] * ring.ngens()
        for place, exponent in zip(places, exponents, strict=True):
            if place is not None:
                moved[place] += exponent
        terms[tuple(moved)] += coefficient
    return ring(dict(terms)) if ring.ngens() else ring(terms[()])


def change_variables(polynomial: Polynomial, change: Element) -> Polynomial:
    """
    Return ``polynomial(change * z)``, for an invertible matrix and the first variables ``z``.

    Its triangular factors change one variable at a time, which keeps the intermediate results
    small.
    """
    ring = polynomial.parent()
    permutation, lower, upper = change.LU()
    places = [row.support()[0] for row in permutation.transpose()]
    places += range(len(places), ring.ngens())
    polynomial = ring({tuple(e[i] for i in places): c for e, c in polynomial.dict().items()})
    for i, row in [*enumerate(lower), *reversed([*enumerate(upper)])]:
        if (image := linear_form(ring, row)) != ring.gen(i):
            polynomial = _horner(polynomial, ring.gen(i), image, lambda c: c)
    return polynomial


def grid(variables: int, degree: int) -> list[IntVector]:
    """Return the exponents of the monomials of at most this degree."""
    require_memory(4 * BYTES_PER_TERM * comb(degree + variables, degree))
    points: list[IntVector] = [()]
    for _ in range(variables):
        points = [(*y, n) for y in points for n in range(degree + 1 - sum(y))]
    return points


def forward_differences(values: Mapping[IntVector, Element]) -> dict[IntVector, Element]:
    """Return Newton's differences at the origin, of values on a :func:`grid` in its order."""
    differences = dict(values)
    for axis in range(len(next(iter(values)))):
        lines = defaultdict(list)
        for y in values:
            lines[y[:axis] + y[axis + 1 :]].append(y)
        for line in lines.values():
            column = [differences[y] for y in line]
            for y in line:
                differences[y] = column[0]
                column = [b - a for a, b in pairwise(column)]
    return differences


def interpolate(values: Sequence[int], degree: int, arguments: Sequence[Polynomial]) -> Polynomial:
    """Return `p(arguments)`, where `p` has at most this degree and these values on its grid."""
    variables, ring = len(arguments), arguments[0].parent()
    differences = forward_differences(dict(zip(grid(variables, degree), values, strict=True)))

    def newton(start: IntVector) -> Polynomial:
        """Sum the differences times products of binomials, over the exponents that begin so."""
        if len(start) == variables:
            return ring(differences[start])
        y, result = arguments[len(start)], ring.zero()
        for n in range(degree - sum(start), -1, -1):
            result = result * (y - n) / (n + 1) + newton((*start, n))
        return result

    return newton(())
