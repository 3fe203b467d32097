"""Proven bounds on counts, volumes and formulas. They tell how many primes a kernel needs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import starmap
from math import comb, factorial, isqrt, prod

from sage_kpf.geometry.configuration import Configuration
from sage_kpf.support.linear_algebra import IntVector, combination, dot
from sage_kpf.support.sage_imports import ZZ

_FEW_BITS = 300  # One set of lanes holds as many.


def _points_in_simplex(height: int, weights: Sequence[int]) -> int:
    """Bound the natural `x` with ``weights * x <= height``, whose unit cubes fit in a simplex."""
    d = len(weights)
    return int((height + sum(weights)) ** d // (factorial(d) * prod(weights)))


def steepness(configuration: Configuration) -> int:
    """Bound the length of a wall's primitive normal, whose entries divide minors (Hadamard)."""
    norms = sorted((dot(a, a) for a in configuration.columns), reverse=True)[
        : configuration.rank - 1
    ]
    return isqrt(prod(norms)) + 1


def _simplices(
    configuration: Configuration, point: Sequence[int]
) -> Iterable[tuple[int, list[int]]]:
    r"""
    Yield pairs `(H, w)` such that the polytope of ``point`` projects into `w \cdot x \leq H`.

    The projection forgets the coordinates of ``basis``, so it is one to one. A positive form
    `u` gives `H = u(point)` and `w_a = u(a)`; the second choice suits a lopsided point.
    """
    values = [max(dot(form, point), 0) + 1 for form in configuration.forms]
    largest = max(values)
    basis = set(configuration.basis)
    others = [a for j, a in enumerate(configuration.columns) if j not in basis]
    # Sage's integers divide and multiply long numbers far more quickly.
    largest = ZZ(largest)
    for weights in ([1] * len(values), [int(4 * largest // value) for value in values]):
        u = combination(weights, configuration.forms)
        yield ZZ(max(dot(u, point), 0)), [dot(u, a) for a in others]


def count_bound(configuration: Configuration, point: Sequence[int]) -> int:
    """Bound the count at a point."""
    return min(starmap(_points_in_simplex, _simplices(configuration, point)))


def count_bounds(configuration: Configuration, points: Sequence[IntVector]) -> list[int]:
    """Bound many counts. Among the unit vectors, one corner above all the points serves."""
    if len(points) > 8 and configuration.is_orthant:
        return [count_bound(configuration, [*map(max, zip(*points, strict=True))])] * len(points)
    if len(points) > 8:  # The first simplex grows with the height alone.
        highest = max(points, key=lambda h: dot(configuration.height, h))
        bound = _points_in_simplex(*next(iter(_simplices(configuration, highest))))
        if bound.bit_length() < _FEW_BITS:
            return [bound] * len(points)
    return [count_bound(configuration, point) for point in points]


def volume_bound(configuration: Configuration, point: Sequence[int]) -> int:
    """Bound ``dimension!`` times the volume. The projection does not shrink lattice volumes."""
    return int(
        min(H**configuration.dimension // prod(w) + 1 for H, w in _simplices(configuration, point))
    )


def formula_bound(configuration: Configuration, norm: int) -> int:
    """
    Bound any chamber's formula at the lattice points whose entries add up to ``norm`` in size.

    For any `h` the formula is the Brianchon-Gram sum over the faces of the chamber's polytope.
    So it counts the integer solutions of `Ax = h` in bounded cells of the arrangement
    `x_i = 0`, each with a weight of at most the number of faces (N. Berline and M. Vergne,
    *Analytic continuation of a parametric polytope and wall-crossing*, 2012). Those cells lie
    in the hull of the basic solutions, whose coordinates Cramer's rule bounds.
    """
    return (
        2 ** len(configuration.columns)
        * (2 * configuration.cached(steepness) * norm + 1) ** configuration.dimension
    )


def coefficient_bounds(
    configuration: Configuration, period: int, directions: Sequence[IntVector]
) -> tuple[int, int]:
    """
    Return a denominator `D` for the coefficients of a formula's waves, and a bound on `D` times
    them.

    The waves are taken at `h = y_1 w_1 + y_2 w_2 + ...` for the ``directions`` `w_i`. On a
    coset of ``period`` times the lattice the formula is a polynomial with integer values, so
    Newton's interpolation gives its denominators and, from its values on a grid, its size. A
    wave is a combination of these polynomials, with weights of total size at most ``period``
    that are multiples of ``period^-rank``.
    """
    size, d = len(configuration.columns), configuration.dimension
    denominator = factorial(d) * period**size
    values = formula_bound(configuration, period * (configuration.rank + d))
    stretch = max(sum(map(abs, entries)) for entries in zip(*directions, strict=True))
    coefficients = period * values * 4**d * comb(size, d) * max(stretch, 1) ** d
    return denominator, denominator * coefficients
