"""Sums of a polynomial over the solutions, and its integrals over their polytope."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from itertools import product
from typing import Any

from sage_kpf.algorithms.choice import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import read_number, sage_rational
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    unit_vectors,
)
from sage_kpf.support.sage_imports import (
    QQ,
    Element,
    Expression,
    PolynomialRing,
    Ring,
    stirling_number2,
)


def read_polynomial(p: Any, length: int) -> tuple[dict[IntVector, Element], Ring]:  # noqa: ANN401
    """Return the coefficients of a polynomial in the coordinates `x`, and their ring."""
    if isinstance(p, Expression) and p.variables():
        if not p.is_exact() or not all(p.is_polynomial(x) for x in p.variables()):
            raise ValueError(f"{p} is not a polynomial with exact coefficients")
        p = p.polynomial(QQ)
    if not hasattr(p, "constant_coefficient"):
        return {(0,) * length: sage_rational(read_number(p))}, QQ
    names, base = p.parent().variable_names(), p.base_ring()
    if not base.is_exact() or base.characteristic() != 0:
        raise ValueError(
            f"the polynomial must have exact coefficients, such as in QQ, not in {base}"
        )
    places = [int(x[1:]) - 1 if re.fullmatch("x[1-9][0-9]*", x) else length for x in names]
    if max(places, default=0) >= length:
        if len(names) != length:
            raise ValueError(
                f"the polynomial's ring must have {length} variables, one for each column, or its "
                f"variables must be among x1, ..., x{length}"
            )
        places = list(range(length))
    p = PolynomialRing(base, len(names), names)(p)
    units = [unit_vectors(length)[i] for i in places]
    return {combination(tuple(e), units): c for e, c in p.dict().items()}, (base.one() / 2).parent()


def _rising_binomials(n: int) -> dict[int, int]:
    r"""Write `x^n` as a combination of the `\binom{x + m}{m}`, through `y = x + 1`."""
    return {
        m: math.factorial(m) * (-1) ** (n - m) * int(stirling_number2(n + 1, m + 1))
        for m in range(n + 1)
    }


def moment(
    configuration: Configuration,
    point: RationalVector | None,
    coefficients: Mapping[IntVector, Element],
    *,
    volume: bool,
) -> Element:
    r"""
    Sum, or integrate, a polynomial over a polytope ([BBCV]_, section 1).

    Splitting `x_j` among `m + 1` copies of its column weighs a solution by `\binom{x_j + m}{m}`,
    and a point of the polytope by `x_j^m / m!`.
    """
    weights: Counter[IntVector] = Counter()
    for exponents, coefficient in coefficients.items():
        options = [{n: math.factorial(n)} if volume else _rising_binomials(n) for n in exponents]
        for choice in product(*(option.items() for option in options)):
            weights[tuple(m for m, _ in choice)] += coefficient * math.prod(c for _, c in choice)
    total = QQ.zero()
    with stage("adding up terms", len(weights)) as progress:
        for copies, weight in weights.items():
            if weight and point is not None:
                repeated = configuration.repeated(copies)
                (value,) = solve(
                    repeated, [repeated.lattice.coordinates(point)], None, volume=volume
                )
                total += weight * sage_rational(value)
            progress.advance()
    return total
