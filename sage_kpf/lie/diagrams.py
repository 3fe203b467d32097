"""The weight diagram of a module of rank 2."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.decompositions import decomposition
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.support.collections import quoted
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.plots import INK, colors, with_options
from sage_kpf.support.sage_imports import Graphics, plotting

_MOST_LABELS = 100  # In the sum of those of the highest weight.
_INCHES = 7
_LEAST_POINTS_FOR_A_DIGIT = 3


def _orbit(levi: Levi, weight: IntVector) -> list[IntVector]:
    images = [weight]
    for image in images:
        reflected = (
            combination((1, -x), (image, row)) for x, row in zip(image, levi.rows, strict=True)
        )
        images += [other for other in reflected if other not in images]
    return images


def _place(levi: Levi, weight: IntVector) -> tuple[float, float]:
    """The first simple root points to the right, and a short root has length 1."""
    first, second = map(math.sqrt, levi.norms)
    cosine = levi.rows[0][1] * second / (2 * first)
    x, along_second = weight[0] * first / 2, weight[1] * second / 2
    return x, (along_second - cosine * x) / math.sqrt(1 - cosine**2)


def diagram(algebra: Algebra, highest: IntVector, options: Mapping[str, Any]) -> Graphics:
    levi = algebra.whole
    if levi.rank != 2:
        raise ValueError(
            f"a weight diagram needs rank 2, and {algebra.data.name} has rank {levi.rank}"
        )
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
