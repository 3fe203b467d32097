"""A Schur function as a signed sum of products of complete symmetric functions."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

from sage_kpf.restriction.alternating import Orbit, Terms
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors


def complete_terms(parts: IntVector, seconds: float) -> Terms:
    """Return the degrees of each product in decreasing order, with any zeros."""
    n, units, terms = len(parts), unit_vectors(len(parts)), Counter[IntVector]()
    cartan = [tuple({0: 2, 1: -1}.get(abs(i - j), 0) for j in range(n - 1)) for i in range(n - 1)]
    # The walk takes boxes from the later rows to the earlier ones.
    images = [combination((1, -1), (units[i + 1], units[i])) for i in range(n - 1)]
    tails = [*accumulate(units[::-1], lambda total, unit: combination((1, 1), (total, unit)))]
    for degrees, sign in (
        Orbit(cartan, images, tails).terms([1] * (n - 1), parts, (), seconds).items()
    ):
        if min(degrees, default=0) >= 0:
            terms[tuple(sorted(degrees, reverse=True))] += sign
    return {degrees: weight for degrees, weight in terms.items() if weight}
