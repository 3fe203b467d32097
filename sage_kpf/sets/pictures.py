"""The picture of a set of points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from sage_kpf.resources import ResourceLimitError
from sage_kpf.support.plots import INK, with_options
from sage_kpf.support.sage_imports import SR, FreeModuleElement, Graphics, latex, plotting

_MOST_POINTS = 10**5


def picture_of_points(
    points: Iterable[FreeModuleElement],
    length: int,
    names: Sequence[str] | None,
    options: Mapping[str, Any],
) -> Graphics:
    if not 1 <= length <= 3:
        raise ValueError(f"a plot needs points with 1 to 3 coordinates, not {length}")
    listed = [(*point, 0)[: max(length, 2)] for point in islice(points, _MOST_POINTS + 1)]
    if len(listed) > _MOST_POINTS:
        raise ResourceLimitError(f"the set has over {_MOST_POINTS} points, the most for a plot")
    if length == 3 and listed:
        return with_options(plotting.point(listed, color=INK, size=12), {"frame": True, **options})
    labels = [f"${latex(SR.var(name))}$" for name in names or ()]
    size = min(40, max(2, 8000 // (len(listed) + 1)))
    picture = plotting.point(listed, color=INK, size=size) if listed else Graphics()
    own = {"axes": True, "axes_labels": [*labels, "", ""][:2], "figsize": 6}
    return with_options(picture, {**own, **options})
