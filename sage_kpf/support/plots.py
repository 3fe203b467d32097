"""Pictures of chambers and nested sets, for the ``plot`` methods of those objects."""

from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    dot,
    echelon,
    primitive,
    unit_vectors,
)
from sage_kpf.support.sage_imports import RDF, FreeModuleElement, Graphics, plotting, vector

Rgb: TypeAlias = tuple[float, float, float]
Point: TypeAlias = FreeModuleElement
LabelledColumns: TypeAlias = Sequence[tuple[IntVector, str]]

INK = (0.15, 0.17, 0.22)
_CORNERS: dict[int, list[tuple[float, ...]]] = {
    3: [(0, 0), (0.5, math.sqrt(3) / 2), (1, 0)],
    4: [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)],
}
_SHRINK = 0.8  # In space, chambers are pulled apart so that the inner ones show.


class Shape(Protocol):
    @property
    def facets(self) -> Sequence[IntVector]: ...
    @property
    def rays(self) -> Sequence[IntVector]: ...


def _pastel(i: int) -> Rgb:
    return plotting.Color(0.58 + i * (math.sqrt(5) - 1) / 2, 0.28, 0.98, space="hsv").rgb()


def colors(values: Sequence[Any] | None, count: int) -> list[Rgb]:
    """Return a colour for each of the user's values, or ``count`` different ones."""
    if values is None:
        return [_pastel(i) for i in range(count)]
    if all(isinstance(x, numbers.Real) for x in values):
        low, high = min(values), max(values)
        shades = (float((x - low) / (high - low)) if high > low else 0.5 for x in values)
        return [plotting.colormaps["YlGnBu"](0.05 + 0.55 * shade)[:3] for shade in shades]
    if all(isinstance(x, plotting.Color) or (isinstance(x, str) and _is_color(x)) for x in values):
        return [plotting.Color(x).rgb() for x in values]
    if all(isinstance(x, tuple) and len(x) == 3 and all(0 <= y <= 1 for y in x) for x in values):
        return [tuple(map(float, x)) for x in values]  # type: ignore[misc]
    kinds: dict[str, int] = {}
    return [_pastel(kinds.setdefault(repr(x), len(kinds))) for x in values]


def _is_color(name: str) -> bool:
    return name in plotting.colors or name.startswith("#")


def with_options(picture: Graphics, options: Mapping[str, Any]) -> Graphics:
    flat = isinstance(picture, Graphics)
    defaults = {"axes": False, "aspect_ratio": 1, "figsize": 8} if flat else {"frame": False}
    picture._extra_kwds = {**defaults, **picture._extra_kwds, **options}
    return picture


def _centre(points: Sequence[Point]) -> Point:
    return sum(points) / len(points)


def _plane_axes(vectors: Sequence[Point]) -> tuple[Point, Point]:
    """Return an orthonormal basis of the plane of the vectors that starts along the first."""
    first = vectors[0] / vectors[0].norm()
    second = max((v - (v * first) * first for v in vectors), key=lambda v: v.norm())
    return first, second / second.norm()


def _cyclic(points: Sequence[Point]) -> list[Point]:
    """Order the vertices of a convex polygon."""
    centre = _centre(points)
    x, y = _plane_axes([point - centre for point in points])
    return sorted(points, key=lambda point: math.atan2((point - centre) * y, (point - centre) * x))


def _text(words: str, place: Point, size: int, side: str = "center") -> Graphics:
    if len(place) == 3:
        return plotting.text3d(words, place, color=INK)
    return plotting.text(
        words, place, fontsize=size, color=INK, zorder=10, horizontal_alignment=side
    )


def _polygon(points: Sequence[Point], color: Rgb) -> Graphics:
    if len(points[0]) == 3:
        face = plotting.polygon3d(points, color=color, opacity=0.75)
        return face + plotting.line([*points, points[0]], color=INK)
    return plotting.polygon2d(points, color=color, edgecolor=INK, thickness=0.8, zorder=1)


def _by_direction(columns: LabelledColumns) -> dict[IntVector, str]:
    """Give parallel columns one label."""
    names = defaultdict(list)
    for column, name in columns:
        names[primitive(column)].append(name)
    return {ray: ", ".join(dict.fromkeys(group)) for ray, group in names.items()}


def _unit(entries: Sequence[Any]) -> Point:
    """Return a vector of length 1, even if the entries are too large for floating point."""
    largest = max(map(abs, entries))
    direction = vector(RDF, [float(entry / largest) for entry in entries])
    return direction / direction.norm()


def sectors(
    shapes: Sequence[Shape],
    columns: LabelledColumns,
    shown: Callable[[IntVector], RationalVector],
    labels: Sequence[str] | None,
    fills: Sequence[Rgb],
) -> Graphics:
    """Draw chambers of rank 2 with the angles that they have in the coordinates ``shown``."""
    names = _by_direction(columns)
    directions = [_unit(shown(ray)) for ray in names]
    axes = _plane_axes(directions if len(directions[0]) > 2 else [*map(_unit, unit_vectors(2))])

    def place(ray: IntVector) -> Point:
        return vector(RDF, [_unit(shown(ray)) * axis for axis in axes])

    picture = Graphics()
    for i, shape in enumerate(shapes):
        start, end = map(place, shape.rays)
        arc = [_unit(start * (24 - k) + end * k) for k in range(25)]
        picture += _polygon([0 * start, *arc], fills[i])
        if labels:
            picture += _text(labels[i], 0.7 * arc[12], 12)
    for ray, name in names.items():
        picture += plotting.arrow2d((0, 0), 1.08 * place(ray), color=INK, width=1.2, arrowsize=3)
        picture += _text(name, 1.24 * place(ray), 13)
    return picture


def slices(
    shapes: Sequence[Shape],
    columns: LabelledColumns,
    forms: Sequence[IntVector],
    labels: Sequence[str] | None,
    fills: Sequence[Rgb],
) -> Graphics:
    """Draw chambers of rank 3 or 4 in a regular simplex, with some ``forms`` as its coordinates."""
    forms = [forms[i] for i in echelon(forms).pivots]
    corners = [vector(RDF, corner) for corner in _CORNERS[len(forms)]]

    # This puts the sum of the columns in the middle, where the small chambers gather.
    sizes = [sum(dot(form, column) for column, _ in columns) for form in forms]

    def place(ray: IntVector) -> Point:
        weights = [Fraction(dot(form, ray), size) for form, size in zip(forms, sizes, strict=True)]
        return sum(
            float(w / sum(weights)) * corner for w, corner in zip(weights, corners, strict=True)
        )

    parts = []
    for i, shape in enumerate(shapes):
        points = {ray: place(ray) for ray in shape.rays}
        centre = _centre([*points.values()])
        faces = [[*points.values()]]
        if len(centre) == 3:
            points = {ray: centre + _SHRINK * (point - centre) for ray, point in points.items()}
            faces = [
                [p for ray, p in points.items() if dot(facet, ray) == 0] for facet in shape.facets
            ]
        parts += [_polygon(_cyclic(face), fills[i]) for face in faces]
        if labels:
            parts.append(_text(labels[i], centre, 10 if len(shapes) > 10 else 12))

    marks = [
        (place(ray), name, any(dot(form, ray) == 0 for form in forms))
        for ray, name in _by_direction(columns).items()
    ]
    return total_picture([*parts, *_marks(marks)])


def _marks(columns: Sequence[tuple[Point, str, bool]]) -> Iterator[Graphics]:
    """Mark and name the columns. In the plane, names of inner ones go aside, to hide no chamber."""
    points = [point for point, _, _ in columns]
    middle, flat = _centre(points), len(points[0]) == 2
    reach = max((point - middle).norm() for point in points)
    top = max(point[1] for point in points)
    rows = {-1: 0, 1: 0}
    yield plotting.point(points, color=INK, size=30 if flat else 6, zorder=5)
    for point, name, outer in sorted(columns, key=lambda column: -column[0][1]):
        if outer or not flat:
            away = _unit(point - middle) if (point - middle).norm() > 1e-9 else _unit(points[0])
            side = "center" if abs(away[0]) < 0.3 else "left" if away[0] > 0 else "right"
            yield _text(name, point + (0.05 if flat else 0.12) * reach * away, 12, side)
            continue
        sign = 1 if point[0] > middle[0] + 0.01 * reach else -1
        rows[sign] += 1
        aside = vector(RDF, [middle[0] + sign * 0.6 * reach, top - 0.16 * reach * rows[sign]])
        yield plotting.line([point, aside], color=INK, linestyle=":", thickness=0.8, zorder=4)
        yield _text(name, aside, 12, "left" if sign > 0 else "right")


def total_picture(parts: Sequence[Graphics]) -> Graphics:
    """Add in halves, because each addition copies its operands."""
    middle = len(parts) // 2
    return (
        parts[0] if middle == 0 else total_picture(parts[:middle]) + total_picture(parts[middle:])
    )


def forest(
    children: Mapping[IntVector, Sequence[IntVector]], labels: Mapping[IntVector, str]
) -> Graphics:
    """Draw trees with their roots at the bottom, as in [BBCV]_, Figure 8."""
    below = {child for group in children.values() for child in group}
    places: dict[IntVector, tuple[float, float]] = {}
    leaves = 0

    def settle(node: IntVector, depth: int) -> float:
        nonlocal leaves
        positions = [settle(child, depth + 1) for child in children[node]]
        leaves += not positions
        places[node] = (sum(positions) / len(positions) if positions else leaves, depth)
        return places[node][0]

    for root in (node for node in children if node not in below):
        settle(root, 0)
    picture = Graphics()
    box = {"boxstyle": "round,pad=0.4", "fc": _pastel(0), "ec": INK}
    for node, place in places.items():
        for child in children[node]:
            picture += plotting.line([place, places[child]], color=INK, zorder=1)
        picture += plotting.text(
            labels[node], place, color=INK, fontsize=11, bounding_box=box, zorder=5
        )
    levels = 1 + max((depth for _, depth in places.values()), default=0)
    picture.set_axes_range(0.4, leaves + 0.6, -0.5, levels - 0.5)
    size = (1 + 2.2 * leaves, 0.4 + 0.95 * levels)
    return with_options(picture, {"aspect_ratio": "automatic", "figsize": size})


def convex_patch(
    vertices: Sequence[Sequence[Any]], color: Rgb, *, is_behind: bool = False
) -> Graphics:
    """Draw a convex set of the plane. One that ``is_behind`` the others has no outline."""
    points = [vector(RDF, vertex) for vertex in vertices]
    if len(points) <= 2:
        marker = "o" if len(points) == 1 else None
        return plotting.line(points, color=INK, thickness=2, marker=marker, zorder=3)
    if is_behind:
        return plotting.polygon2d(_cyclic(points), color=color, thickness=0, zorder=0)
    return _polygon(_cyclic(points), color)


def label_at(words: str, place: Sequence[float], size: int, ground: Rgb | None = None) -> Graphics:
    """Write in the plane, perhaps on a ``ground`` that hides what lies below."""
    box = {} if ground is None else {"bounding_box": {"boxstyle": "round", "fc": ground, "ec": INK}}
    return plotting.text(words, place, fontsize=size, color=INK, zorder=10, **box)
