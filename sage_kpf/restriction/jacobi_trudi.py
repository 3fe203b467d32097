"""A Schur function as a signed sum of products of complete symmetric functions."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

from sage_kpf.restriction.alternating import Orbit, Terms
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors


def row_orbit(n: int) -> Orbit:
    """Return the walk through the determinant's terms, which moves boxes to earlier rows."""
    units = unit_vectors(n)
    cartan = [tuple({0: 2, 1: -1}.get(abs(i - j), 0) for j in range(n - 1)) for i in range(n - 1)]
    images = [combination((1, -1), (units[i + 1], units[i])) for i in range(n - 1)]
    tails = [*accumulate(units[::-1], lambda total, unit: combination((1, 1), (total, unit)))]
    return Orbit(cartan, images, tails)


def complete_terms(parts: IntVector, seconds: float) -> Terms:
    """Return the degrees of each product in decreasing order, with any zeros."""
    n, terms = len(parts), Counter[IntVector]()
    for degrees, sign in row_orbit(n).terms([1] * (n - 1), parts, (), seconds).items():
        if min(degrees, default=0) >= 0:
            terms[tuple(sorted(degrees, reverse=True))] += sign
    return {degrees: weight for degrees, weight in terms.items() if weight}
