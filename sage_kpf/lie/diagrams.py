"""The weight diagram of a module of rank 2, and the regions of its formula."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.decompositions import decomposition
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.piecewise import ParametricFormula
from sage_kpf.support.collections import quoted
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.plots import INK, colors, convex_patch, total_picture, with_options
from sage_kpf.support.sage_imports import QQ, Graphics, Polyhedron, plotting

_MOST_LABELS = 100  # In the sum of those of the highest weight.
_INCHES = 7
_LEAST_POINTS_FOR_A_DIGIT = 3


def _orbit(levi: Levi, weight: IntVector) -> list[IntVector]:
    return [image for level in levi.orbit(weight) for image in level.values()]


def _place(levi: Levi, weight: Sequence[float]) -> tuple[float, float]:
    """The first simple root points to the right, and a short root has length 1."""
    first, second = map(math.sqrt, levi.norms)
    cosine = levi.rows[0][1] * second / (2 * first)
    x, along_second = weight[0] * first / 2, weight[1] * second / 2
    return x, (along_second - cosine * x) / math.sqrt(1 - cosine**2)


def require_rank_2(algebra: Algebra) -> None:
    if (rank := algebra.data.rank) != 2:
        raise ValueError(f"a weight diagram needs rank 2, and {algebra.data.name} has rank {rank}")


def region_diagram(
    levi: Levi, formula: ParametricFormula, highest: IntVector, options: Mapping[str, Any]
) -> Graphics:
    """Draw the slice of a ``formula`` in the labels of a highest weight and then of a weight."""
    if not any(highest):
        raise ValueError("the highest weight 0 has no regions: its only weight is 0")
    shapes = {}
    for cone, piece in formula:
        rows = [
            (b + a1 * highest[0] + a2 * highest[1], *rest)
            for b, a1, a2, *rest in cone.inequalities_list()
        ]
        corners = Polyhedron(ieqs=rows, base_ring=QQ).vertices_list()
        if len(corners) > 2:
            centre = (sum(axis) / len(axis) for axis in zip(*corners, strict=True))
            shapes[frozenset(map(tuple, corners))] = piece.constituent([0] * 4)(*highest, *centre)
    most = max(shapes.values(), default=1)
    fills = colors([float(height / most) for height in shapes.values()], len(shapes))
    patches = [
        convex_patch([_place(levi, [*map(float, corner)]) for corner in corners], fill)
        for corners, fill in zip(shapes, fills, strict=True)
    ]
    return with_options(
        total_picture([Graphics(), *patches]), {"figsize": [_INCHES] * 2, **options}
    )


def diagram(algebra: Algebra, highest: IntVector, options: Mapping[str, Any]) -> Graphics:
    levi = algebra.whole
    require_rank_2(algebra)
    if sum(highest) > _MOST_LABELS:
        raise ValueError(
            f"a weight diagram takes Dynkin labels that add up to at most {_MOST_LABELS}, not "
            f"{quoted(highest)}: dominant_character gives the numbers"
        )
    places: dict[int, list[tuple[float, float]]] = {}
    for weight, n in decomposition(algebra, [highest], highest, "fundamental_weights").items():
        images = _orbit(levi, tuple(map(int, weight)))
        places.setdefault(int(n), []).extend(_place(levi, image) for image in images)

    corners = [_place(levi, image) for image in _orbit(levi, highest)]
    corners.sort(key=lambda corner: math.atan2(corner[1], corner[0]))
    picture = plotting.line([*corners, corners[0]], color=INK, thickness=0.7, zorder=1)
    radius = math.hypot(*corners[0]) + 0.6
    for unit in (1, 0), (0, 1):
        wall = _place(levi, unit)
        end = [radius * x / math.hypot(*wall) for x in wall]
        picture += plotting.line([(0, 0), end], color="gray", linestyle=":", zorder=0)

    # Sizes are in printer's points.
    width = min(0.6 * 72 * _INCHES / (2 * radius), 30)
    digit = width / (1 + 0.6 * len(str(max(places))))
    for (n, points), color in zip(places.items(), colors([*places], len(places)), strict=True):
        picture += plotting.point(
            points,
            size=width**2,
            color=color,
            markeredgecolor=INK if width > 8 else color,
            zorder=2,
        )
        if digit >= _LEAST_POINTS_FOR_A_DIGIT:
            for point in points:
                picture.add_primitive(
                    plotting.text(
                        str(n), point, fontsize=min(1.3 * digit, 13), color=INK, zorder=3
                    )[0]
                )
    limits = {"xmin": -radius, "xmax": radius, "ymin": -radius, "ymax": radius}
    return with_options(picture, {"figsize": [_INCHES, _INCHES], **limits, **options})
