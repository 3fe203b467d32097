"""The Young diagrams of partitions: their conjugates, and their border strips in bits."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from operator import neg

from sage_kpf.support.linear_algebra import IntVector


def conjugate(parts: Sequence[int]) -> IntVector:
    """Return the lengths of the columns, for ``parts`` in falling order."""
    width = parts[0] if parts else 0
    return tuple(bisect_right(parts, -level, key=neg) for level in range(1, width + 1))


def as_shape(parts: Sequence[int]) -> int:
    """Return a bit for each part plus the number of later rows."""
    return sum(1 << (x + i) for i, x in enumerate(parts[::-1]))


def parts_of_shape(shape: int) -> IntVector:
    """Undo :func:`as_shape`, and leave out any zeros."""
    bits = [i for i in range(shape.bit_length()) if shape >> i & 1]
    return tuple(bit - i for i, bit in enumerate(bits) if bit > i)[::-1]


def without_strips(shapes: dict[int, int], length: int) -> dict[int, int]:
    """
    Remove a border strip in all ways from a signed sum of shapes.

    They are as from :func:`as_shape`. A removal moves one bit down, with a sign for each that it
    passes.
    """
    found: dict[int, int] = {}
    window = (1 << length) - 1
    for shape, times in shapes.items():
        free = shape >> length & ~shape
        while free:
            target = free & -free
            free ^= target
            smaller = shape ^ target ^ target << length
            is_odd = (shape & window * target).bit_count() & 1
            found[smaller] = found.get(smaller, 0) + (-times if is_odd else times)
    return {shape: times for shape, times in found.items() if times}
