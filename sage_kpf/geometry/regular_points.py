r"""
Vectors on no wall, each of which stands for a chamber.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_kpf.geometry.bounds import steepness
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    combination,
    common_denominator,
    dot,
    products,
)


def perturb(point: Sequence[int], push: Sequence[int], radix: int) -> IntVector:
    """
    Return a multiple of ``point + e push + e^2 e_1 + e^3 e_2 + ...`` with ``e = 1 / radix``.

    On an integer form whose values at ``push`` and the ``e_i`` are below ``radix / 2``, its sign is
    that of the first term on which the form is not zero.
    """
    length = len(point)
    return tuple(
        (x * radix + y) * radix**length + radix ** (length - 1 - i)
        for i, (x, y) in enumerate(zip(point, push, strict=True))
    )


def lexicographic_point(configuration: Configuration) -> IntVector:
    """Return the regular vector `a_1 + e a_2 + e^2 a_3 + ...` of [BDV]_, section 4."""
    radix = (
        2
        * configuration.cached(steepness)
        * max((sum(map(abs, a)) for a in configuration.columns), default=0)
        + 1
    )
    return combination(
        [radix**j for j in reversed(range(len(configuration.columns)))], configuration.columns
    )


def regular_point(
    configuration: Configuration, point: Sequence[int], push: Sequence[int] | None = None
) -> IntVector:
    """
    Return a vector on no wall, whose chamber has ``point`` in its closure.

    The default ``push``, the sum of the columns, keeps it inside the cone if ``point`` is.
    """
    push = configuration.column_sum if push is None else push
    return perturb(point, push, 2 * configuration.cached(steepness) * (sum(map(abs, push)) + 1) + 1)


_RECENT = 12


def _least_squares(configuration: Configuration) -> tuple[list[IntVector], int]:
    """
    Return forms that write a vector with small coefficients of the columns, and their divisor.
    """
    rows = [*zip(*configuration.columns, strict=True)]
    gram = Basis(products(rows, rows), configuration.rank)
    return common_denominator([gram.coordinates(a) or () for a in configuration.columns])


def shared_regular_points(
    configuration: Configuration, points: Sequence[IntVector]
) -> list[IntVector]:
    """
    Return for each point a regular one, whose chamber's formula holds there. Close points share it.

    The formula of a chamber `c` holds on all of `c - Z`, where `Z` is the zonotope of the columns
    (Szenes and Vergne, *Residue formulae for vector partitions and Euler-MacLaurin sums*, 2003). So
    the chamber at a point plus the centre of `Z` serves all points that differ from it by less than
    half of each column.
    """
    forms, divisor = configuration.cached(_least_squares)
    mean = tuple((2 * sum(x) + len(points)) // (2 * len(points)) for x in zip(*points, strict=True))

    def anchor(point: IntVector) -> tuple[list[int], IntVector]:
        shifted = combination((2, 1), (point, configuration.column_sum))
        return [dot(form, point) for form in forms], regular_point(configuration, shifted)

    anchors, found = [anchor(mean)], []
    for point in tracked(points, "preparing"):
        own = [dot(form, point) for form in forms]
        for coefficients, regular in [anchors[0], *anchors[:-_RECENT:-1]]:
            if all(2 * abs(x - y) < divisor for x, y in zip(own, coefficients, strict=True)):
                found.append(regular)
                break
        else:
            anchors.append(anchor(point))
            found.append(anchors[-1][1])
    return found
