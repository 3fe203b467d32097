"""Pictures of a piecewise function of one or two parameters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from math import ceil, floor, gcd
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.formulas.line_breaks import width
from sage_kpf.regions.display import Display, Writable
from sage_kpf.regions.fractions import FunctionQuotient
from sage_kpf.regions.region import Region, envelope, region_of
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.support.inputs import VectorLike, read_vector, sage_vector
from sage_kpf.support.linear_algebra import unit_vectors
from sage_kpf.support.plots import INK, colors, convex_patch, label_at, total_picture, with_options
from sage_kpf.support.sage_imports import QQ, SR, Graphics, Polyhedron, latex, plotting

Span: TypeAlias = tuple[Any, Any]

_FONT_SIZE = 13
_INCHES_PER_CHARACTER, _INCHES_PER_LINE = 0.11, 0.26
_SHARE_OF_AXES = 0.72  # Of the width of a figure.
_LONGEST_LABEL = 40
_MOST_DOTS = 400
_FEW_PIECES = 12  # Among more, the label of a line or a point would hide others.
_MOST_STRETCH = 2  # A longer window does not keep its angles.


class Drawn:
    """A formula or a ratio: its pieces as they are shown, and its values."""

    def __init__(self, display: Display, own: FunctionQuotient) -> None:
        self.names, self.cases, self._own = display.names, display.pieces, own

    @cached_property
    def regions(self) -> list[Region]:
        found = (region_of(len(self.names), rows) for rows, _ in self.cases)
        return [region for region in found if region and region.point is not None]

    def values(self, places: Iterable[int]) -> Iterator[tuple[int, float]]:
        """Yield the pairs of a place on a line and the value there, where there is one."""
        if symbols := self._own.symbols():
            raise ValueError(f"a plot needs numbers: give {min(symbols)} a value with subs()")
        for place in places:
            with suppress(ZeroDivisionError):
                yield place, float(self._own.at((place,)))


class _Box(NamedTuple):
    """The room that a label takes: its centre, and half its width and height."""

    x: float
    y: float
    dx: float
    dy: float

    def is_inside(self, rows: Sequence[Sequence[Any]]) -> bool:
        return all(
            b + p * self.x + q * self.y >= abs(p) * self.dx + abs(q) * self.dy for b, p, q in rows
        )

    def meets(self, other: _Box) -> bool:
        return (
            abs(self.x - other.x) < self.dx + other.dx
            and abs(self.y - other.y) < self.dy + other.dy
        )


def _labels(number: int, value: Writable) -> Iterator[tuple[str, float]]:
    """Yield the labels that a piece may have, the best first, each with its inches."""
    if value.size <= _LONGEST_LABEL:
        typeset = value.typeset()
        if width(typeset) <= _LONGEST_LABEL and not re.search(r"\\(bmod|text|begin)", typeset):
            yield f"${typeset}$", _INCHES_PER_CHARACTER * (width(typeset) + 1)
    yield f"[{number}]", _INCHES_PER_CHARACTER * (len(str(number)) + 1.5)


def _inches(options: Mapping[str, Any]) -> tuple[float, float]:
    size = options["figsize"]
    wide, high = size if isinstance(size, list | tuple) else (size, 0.75 * size)
    return _SHARE_OF_AXES * float(wide), _SHARE_OF_AXES * float(high)


def _span(function: Drawn, axis: int, given: VectorLike) -> Span:
    """Read a range. By default it holds all vertices, with a margin where there are pieces."""
    if given is not None:
        low, high = sage_vector(read_vector(given, 2, "the two ends of a range"))
        if low >= high:
            raise ValueError(f"a range must go from a lower to a higher end, not {low} to {high}")
        return low, high
    regions = function.regions
    axes = [
        [0, *(x[j] for region in regions for x in region.vertices())]
        for j in range(len(function.names))
    ]
    margin = max(10, *(ceil((max(own) - min(own)) / 2) for own in axes))
    unit = unit_vectors(len(axes))[axis]
    low, high = floor(min(axes[axis])), ceil(max(axes[axis]))
    is_open_below = not all(region.satisfies((-low, *unit)) for region in regions)
    return QQ(low - (margin if is_open_below else ceil(margin / 10))), QQ(high + margin)


def _in_the_plane(
    function: Drawn, spans: Sequence[Span], labels: bool, options: dict[str, Any]
) -> Iterator[Graphics]:
    (left, right), (bottom, top) = spans
    window = [(-left, 1, 0), (right, -1, 0), (-bottom, 0, 1), (top, 0, -1)]
    if not 1 / _MOST_STRETCH <= (right - left) / (top - bottom) <= _MOST_STRETCH:
        options.setdefault("aspect_ratio", "automatic")
    per_inch = [
        float(high - low) / own for (low, high), own in zip(spans, _inches(options), strict=True)
    ]
    if options.get("aspect_ratio") != "automatic":
        per_inch = [max(per_inch)] * 2

    def corners(rows: Sequence[Sequence[Any]]) -> list[Any]:
        return Polyhedron(ieqs=[*rows, *window], base_ring=QQ).vertices_list()

    support = envelope(function.regions).rows if function.regions else ()
    has_gaps = any(row[0] for rows, _ in function.cases for row in rows if row not in support)
    fills, boxes = colors(None, len(function.cases)), list[_Box]()
    shapes = [(corners(rows), number) for number, (rows, _) in enumerate(function.cases)]
    for vertices, number in sorted(shapes, key=lambda shape: len(shape[0]) < 3):
        rows, value = function.cases[number]
        # A strip between two pieces has no integer point. Left white, it would look like zeros.
        if (
            has_gaps
            and len(halo := corners([*support, *((b + QQ(1) / 2, *a) for b, *a in rows)])) > 2
        ):
            yield convex_patch(halo, fills[number], is_behind=True)
        if not vertices:
            continue
        yield convex_patch(vertices, fills[number])
        x, y = (float(sum(axis)) / len(axis) for axis in zip(*vertices, strict=True))
        for text, inches in _labels(number, value) if labels else ():
            box = _Box(x, y, inches * per_inch[0] / 2, _INCHES_PER_LINE * per_inch[1] / 2)
            is_flat = len(vertices) < 3
            has_room = len(shapes) <= _FEW_PIECES if is_flat else box.is_inside([*rows, *window])
            if has_room and not any(map(box.meets, boxes)):
                boxes.append(box)
                yield label_at(text, (x, y), _FONT_SIZE, fills[number] if is_flat else None)
                break


def _on_a_line(
    function: Drawn, spans: Sequence[Span], labels: bool, options: dict[str, Any]
) -> Iterator[Graphics]:
    low, high = ceil(spans[0][0]), floor(spans[0][1])
    options.setdefault("aspect_ratio", "automatic")
    # An odd step that is no multiple of 3 or 5 meets all classes of the usual periods.
    step = next(k for k in count(max(-((low - high) // _MOST_DOTS), 1)) if gcd(k, 30) == 1)
    dots = [*function.values(range(low, high + 1, step))] or [(low, 0.0)]
    least, most = min(0, *(y for _, y in dots)), max(0, *(y for _, y in dots))
    head = most + 0.14 * ((most - least) or 1)
    yield plotting.point(dots, color=INK, size=14 if len(dots) > 60 else 28, zorder=5)
    per_inch, fills = (high - low + 1) / _inches(options)[0], colors(None, len(function.cases))
    for number, (rows, value) in enumerate(function.cases):
        start = max([low, *(-(b // a) for b, a in rows if a > 0)]) - 0.5
        end = min([high, *(b // -a for b, a in rows if a < 0)]) + 0.5
        if start < end:
            band = [(start, least), (end, least), (end, head), (start, head)]
            yield plotting.polygon2d(band, color=fills[number], thickness=0, zorder=1)
            fitting = (
                x for x, inches in _labels(number, value) if inches * per_inch <= end - start
            )
            if labels and (text := next(fitting, None)):
                yield label_at(text, ((start + end) / 2, (most + head) / 2), _FONT_SIZE)


@between_calls()
def picture(
    function: Drawn, ranges: Sequence[VectorLike], labels: bool, options: Mapping[str, Any]
) -> Graphics:
    """With one parameter, the second of the ``ranges`` is that of the values."""
    if (size := len(function.names)) not in (1, 2):
        raise ValueError(f"a plot needs one or two parameters, not {size}: fix some with subs()")
    spans = [_span(function, axis, given) for axis, given in enumerate(ranges[:size])]
    names = [f"${latex(SR.var(name))}$" for name in function.names]
    own = {"axes": True, "axes_labels": [*names, ""][:2], "figsize": 8, **options}
    whole = total_picture(
        [Graphics(), *(_on_a_line, _in_the_plane)[size - 1](function, spans, labels, own)]
    )
    if size == 1 and ranges[1] is not None:
        spans.append(_span(function, 1, ranges[1]))
    if len(spans) == 2:
        whole.set_axes_range(*map(float, spans[0]), *map(float, spans[1]))
    return with_options(whole, own)
