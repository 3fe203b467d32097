"""Sums of a monomial `z^x` over the solutions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from sage_kpf.algorithms import lasserre_zeron
from sage_kpf.counting.calls import counts_at
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.solutions import solutions
from sage_kpf.formulas.short_sums import Term, power, value_at
from sage_kpf.geometry.cones import extreme_rays
from sage_kpf.geometry.vertex_cones import System, system_of
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Route, direct
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import read_list
from sage_kpf.support.exact_comparison import diverges, equals
from sage_kpf.support.inputs import VectorLike, from_sympy, read_number, sage_rational
from sage_kpf.support.lattices import plain_rows
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    unit_vectors,
)
from sage_kpf.support.pari import require_safe_ring
from sage_kpf.support.sage_imports import (
    AA,
    QQ,
    SR,
    Element,
    Expression,
    QQbar,
    Ring,
    SageSequence,
    number_field_elements_from_algebraics,
)

_FEW_SOLUTIONS, _LOW_POWER, _SECONDS_TO_COUNT = 1000, 1000, 0.003


def read_weights(z: object, length: int) -> tuple[list[Element], Ring]:
    """Return the weights in one exact field, or in the symbolic ring."""
    given = [*map(from_sympy, read_list(z, "z as a list with a weight for each column"))]
    if len(given) != length:
        raise ValueError(
            f"expected z of length {length}, a weight for each column, not {len(given)}"
        )

    def exact(x: Any) -> bool:  # noqa: ANN401
        if isinstance(x, Expression):
            return x.is_exact()
        return isinstance(x, Element) and x.parent().is_exact() and x.parent().characteristic() == 0

    for x in filter(exact, given):
        require_safe_ring(x.parent())
    weights = SageSequence(
        [QQ.one(), *(x if exact(x) else sage_rational(read_number(x)) for x in given)]
    )
    ring = weights.universe() if weights.universe() is SR else weights.universe().fraction_field()
    return [ring(x) for x in weights[1:]], ring


@stage("adding up weights")
def short_sum_value(
    vectors: Sequence[IntVector],
    h: RationalVector,
    z: Sequence[Element],
    ring: Ring,
    expand: Callable[[System, IntVector], list[Term]],
) -> Element:
    """Return the sum of `z^x` over the solutions; ``expand`` gives their generating function."""
    used = [j for j, x in enumerate(z) if not equals(x, 0)]
    vectors, z = [vectors[j] for j in used], [z[j] for j in used]
    system, point = system_of(vectors, h)
    terms = [] if point is None else expand(system, point)
    if not terms:
        return ring.zero()

    rows = plain_rows(system.matrix)
    walls = [*unit_vectors(len(z)), *rows, *(combination([-1], [row]) for row in rows)]
    for ray in extreme_rays(walls, len(z)):
        if diverges(power(z, ray, ring.one())):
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


def _finite_count(coordinates: UserCoordinates, h: VectorLike) -> int:
    try:
        return int(counts_at(coordinates, [h], None, None)[0])
    except ValueError as error:  # As for a matrix whose counts can be infinite.
        raise NotApplicable(str(error)) from None


def weighted_count(coordinates: UserCoordinates, h: VectorLike, z: VectorLike) -> Element:
    """Return the sum of `z^x` over the solutions at ``h``, for arguments as the user gave them."""
    given, (vectors, _) = coordinates.read(h), coordinates.vectors
    weights, ring = read_weights(z, len(vectors))
    if given is None:
        return ring.zero()

    def by_short_sum(name: str, expand: Callable[[System, IntVector], list[Term]]) -> Route:
        return direct(name, lambda: [short_sum_value(vectors, given, weights, ring, expand)], 1)

    def if_few(largest_entry: float = math.inf) -> Plan | None:
        try:
            if _finite_count(coordinates, h) > _FEW_SOLUTIONS:
                return None
        except NotApplicable:
            return None
        point = coordinates.lattice_point(h)
        points = [] if point is None else [*solutions(coordinates.configuration, point)]
        if any(int(entry) > largest_entry for x in points for entry in x):
            return None
        return Plan(0, lambda: [sum((power(weights, x, ring.one()) for x in points), ring.zero())])

    routes = [
        by_short_sum("brion.sage", System.terms),
        by_short_sum("lasserre_zeron", lasserre_zeron.terms)._replace(on_request=True),
        # It divides by nothing, so it serves where a pole cannot be decided.
        Route("listing", math.inf, if_few),
    ]
    # It is also the quickest, where sums have a short normal form. High powers are left to the
    # short sums, which refuse those that would not fit in memory.
    if ring not in (SR, AA, QQbar):
        routes.append(Route("listing", _SECONDS_TO_COUNT, lambda: if_few(_LOW_POWER)))
    if all(str(x) == "1" for x in weights):  # Comparing may start Maxima.
        routes.append(direct("plain_count", lambda: [ring(_finite_count(coordinates, h))]))
    return choose(Question.WEIGHTED, routes)[0]
