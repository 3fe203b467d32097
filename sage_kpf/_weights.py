"""Sums over the solutions: of a monomial `z^x`, and of a polynomial in `x`."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Any

from sage_kpf._cone import extreme_rays
from sage_kpf._inputs import read_list, read_number, sage_rational
from sage_kpf._linear import IntVector, RationalVector, combination, dot, unit_vectors
from sage_kpf._sage import (
    AA,
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    Polynomial,
    PolynomialRing,
    QQbar,
    Ring,
    SageSequence,
    number_field_elements_from_algebraics,
    stirling_number2,
)
from sage_kpf._series import Term, power, value_at
from sage_kpf._vertex_cones import System, system_of
from sage_kpf.algorithms import solve
from sage_kpf.configuration import Configuration
from sage_kpf.kernels.progress import stage
from sage_kpf.resources import require_memory


def read_weights(z: object, length: int) -> tuple[list[Element], Ring]:
    """Return the weights in one exact field, or in the symbolic ring."""
    given = read_list(z, "z as a list with a weight for each column")
    if len(given) != length:
        raise ValueError(
            f"expected z of length {length}, a weight for each column, not {len(given)}"
        )

    def exact(x: Any) -> bool:  # noqa: ANN401
        if isinstance(x, Expression):
            return x.is_exact()
        return isinstance(x, Element) and x.parent().is_exact() and x.parent().characteristic() == 0

    weights = SageSequence(
        [QQ.one(), *(x if exact(x) else sage_rational(read_number(x)) for x in given)]
    )
    ring = weights.universe() if weights.universe() is SR else weights.universe().fraction_field()
    return [ring(x) for x in weights[1:]], ring


@stage("adding up weights")
def weighted_count(
    vectors: Sequence[IntVector],
    h: RationalVector,
    z: Sequence[Element],
    ring: Ring,
    expand: Callable[[System, IntVector], list[Term]],
) -> Element:
    """Return the sum of `z^x` over the solutions; ``expand`` gives their generating function."""
    vectors = [a for a, x in zip(vectors, z, strict=True) if not x.is_zero()]
    z = [x for x in z if not x.is_zero()]
    system, point = system_of(vectors, h)
    terms = [] if point is None else expand(system, point)
    if not terms:
        return ring.zero()

    rows = [tuple(map(int, row)) for row in system.matrix]
    walls = [*unit_vectors(len(z)), *rows, *(combination([-1], [row]) for row in rows)]
    for ray in extreme_rays(walls, len(z)):
        if _diverges(power(z, ray, ring.one())):
            # Where the series converges, its value tells whether there is any solution.
            if value_at(terms, [QQ((1, 2))] * len(z), QQ) == 0:
                return ring.zero()
            raise ValueError(
                f"the series diverges: {ray} can be added to any solution, on the coordinates "
                f"whose weight is not 0, and multiplies z^x by {power(z, ray, ring.one())}"
            )

    if ring is QQ:
        sizes = [math.log2(x.height()) for x in z]
        require_memory(
            max(
                sum(int(abs(n)) * math.ceil(s) for n, s in zip(v, sizes, strict=True))
                for t in terms
                for v in t.apexes
            )
        )
    if ring in (AA, QQbar):  # Long chains of their own arithmetic are very slow to make exact.
        field, z, embedding = number_field_elements_from_algebraics([*z, ring.one()])
        return ring(embedding(value_at(terms, z[:-1], field)))
    return value_at(terms, z, ring)


def _diverges(ratio: Element) -> bool:
    """Whether a geometric series diverges. With a parameter in the ratio it is a formal series."""
    try:
        return bool(abs(QQbar(ratio)) >= 1)
    except (TypeError, ValueError, NotImplementedError):
        if isinstance(ratio, Expression) and not ratio.variables():
            return bool(abs(ratio) >= 1)
        if hasattr(ratio, "complex_embeddings"):
            raise ValueError(
                "whether the series converges needs a number field with an embedding"
            ) from None
        return False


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


def _with_number_of_parts(configuration: Configuration) -> Configuration:
    rank = configuration.rank
    forms = [*((*form, 0) for form in configuration.forms), unit_vectors(rank + 1)[-1]]
    return Configuration([(*a, 1) for a in configuration.columns], rank + 1, forms)


def q_sum(configuration: Configuration, signs: Mapping[IntVector, int]) -> Polynomial:
    """Add up the `q`-analogs at some points. The number of parts is one more equation."""
    ring = PolynomialRing(ZZ, "q")
    graded = configuration.remember(_with_number_of_parts)
    height = combination([1] * len(configuration.forms), configuration.forms)
    steps = [dot(height, a) for a in configuration.columns] or [1]
    ranges = {
        h: range(max(-(-dot(height, h) // max(steps)), 0), dot(height, h) // min(steps) + 1)
        for h in signs
    }
    require_memory(2000 * sum(r.stop - r.start for r in ranges.values()))
    points = [(*h, parts) for h, numbers in ranges.items() for parts in numbers]
    counts = solve(graded, [graded.lattice.coordinates(point) for point in points], None)
    coefficients: Counter[int] = Counter()
    for point, count in zip(points, counts, strict=True):
        coefficients[point[-1]] += signs[point[:-1]] * int(count)
    return ring(dict(coefficients))
