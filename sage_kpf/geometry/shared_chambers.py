r"""
One chamber for many points that lie close together.

The formula of a chamber `c` holds on all of `c - Z`, where `Z` is the zonotope of the columns
(Szenes and Vergne, *Residue formulae for vector partitions and Euler-MacLaurin sums*, 2003). So the
chamber at a point plus the centre of `Z` serves all points that differ from it by less than half of
each column.
"""

from __future__ import annotations

from collections.abc import Sequence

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
    """Return for each point a regular one, whose chamber's formula holds there."""
    forms, divisor = configuration.cached(_least_squares)
    mean = tuple((2 * sum(x) + len(points)) // (2 * len(points)) for x in zip(*points, strict=True))

    def anchor(point: IntVector) -> tuple[list[int], IntVector]:
        shifted = combination((2, 1), (point, configuration.column_sum))
        return [dot(form, point) for form in forms], configuration.regular_point(shifted)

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
