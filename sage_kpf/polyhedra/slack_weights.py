"""
Sums and integrals of a polynomial over a polytope, as counts and volumes of higher ones.

Over a point with the slack `s`, let `m` more variables be natural numbers that add up to at most
`s`. They weigh it by `binomial(s + m, m)` in a count, and by `s^m / m!` in a volume. The chambers
stay the same.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product
from math import comb, factorial, prod

from sage_kpf.counting.polynomial_sums import rising_binomials
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, linear_form, polynomials_in, substitute
from sage_kpf.geometry.moving_polytope import MovingPolytope
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, dot, echelon, unit_vectors
from sage_kpf.support.sage_imports import QQ, Element, Polynomial, Ring, matrix


def _lifted(polytope: MovingPolytope, owners: Sequence[int]) -> MovingPolytope:
    """
    Return the polytope with one more natural variable for each entry of ``owners``.

    An owner is the number of an inequality. Its new variables add up to at most its slack.
    """
    normals = [
        (*normal, *(-(owner == k) for owner in owners)) for k, normal in enumerate(polytope.normals)
    ]
    normals += unit_vectors(polytope.dimension + len(owners))[polytope.dimension :]
    constants = [*polytope.constants, *[(0,) * (polytope.length + 1)] * len(owners)]
    return MovingPolytope(polytope.length, normals, constants, polytope.denominator)


def _in_slacks(
    polytope: MovingPolytope,
    chosen: Sequence[int],
    variables: Sequence[tuple[IntVector, IntVector]],
    coefficients: Mapping[IntVector, Element],
) -> Polynomial:
    """
    Return the polynomial, rewritten in the parameters and then the independent slacks ``chosen``.
    """
    d, length = polytope.dimension, polytope.length
    ring = polynomials_in([f"z{i}" for i in range(length + d)])

    def affine(form: IntVector) -> Polynomial:
        return (linear_form(ring, form[1:]) + form[0]) / polytope.denominator

    pairs = zip(ring.gens()[length:], chosen, strict=True)
    values = [slack - affine(polytope.constants[k]) for slack, k in pairs]
    inverse = matrix(QQ, d, d, [polytope.normals[k] for k in chosen]).inverse()
    coordinates = [dot(list(row), values) for row in inverse]
    images = [affine(constant) + dot(normal, coordinates) for normal, constant in variables]
    degree = max(map(sum, coefficients), default=0)
    require_memory(BYTES_PER_TERM * comb(degree + length + d, degree))
    given = polynomials_in([f"z{i}" for i in range(len(images) + length)])
    return substitute(given(coefficients), [*images, *ring.gens()[:length]], ring)


def weighted_terms(
    polytope: MovingPolytope,
    variables: Sequence[tuple[IntVector, IntVector]],
    coefficients: Mapping[IntVector, Element],
    ring: Ring,
    *,
    volume: bool,
) -> list[tuple[Polynomial, MovingPolytope]]:
    """
    Return pairs of a weight and a polytope, whose weighted counts add up to a polynomial's sum.

    With ``volume``, their weighted volumes add up to its integral. The weights are in the ``ring``
    of the parameters. The ``variables`` are as in a ``Family``. The exponents are theirs, and then
    the parameters'.
    """
    normals, constants = polytope.normals, polytope.constants
    order = sorted(range(len(normals)), key=lambda k: sum(map(abs, normals[k] + constants[k])))
    chosen = [order[i] for i in echelon(normals[k] for k in order).pivots]
    weights: dict[IntVector, Polynomial] = defaultdict(ring.zero)
    for exponents, c in _in_slacks(polytope, chosen, variables, coefficients).dict().items():
        outer = c * prod(map(pow, ring.gens(), exponents), start=ring.one())
        inner = [*map(int, exponents)][ring.ngens() :]
        options = ({n: factorial(n)} if volume else rising_binomials(n) for n in inner)
        for choice in product(*(option.items() for option in options)):
            tick()
            require_memory_so_far(BYTES_PER_TERM * len(weights) * (1 + sum(inner)))
            owners = tuple(k for k, (m, _) in zip(chosen, choice, strict=True) for _ in range(m))
            weights[owners] += prod(factor for _, factor in choice) * outer
    return [(weight, _lifted(polytope, owners)) for owners, weight in weights.items() if weight]
