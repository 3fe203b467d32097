"""Kostka-Foulkes polynomials by listing tableaux, which is quickest while there are few."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector


def _strips(shape: IntVector, size: int, floors: Sequence[int]) -> list[IntVector]:
    """
    Return what is left of a shape without a horizontal strip of some size, with a row fewer.

    The sums of the first rows must reach the ``floors``, for the rest to hold a tableau.
    """
    left = sum(shape) - size
    starts: list[tuple[IntVector, int]] = [((), 0)]
    for i in range(len(shape) - 1):
        least_after, most_after = sum(shape[i + 2 :]), sum(shape[i + 1 : -1])
        starts = [
            ((*rows, n), total + n)
            for rows, total in starts
            for n in range(
                max(shape[i + 1], floors[i] - total, left - total - most_after),
                min(shape[i], left - total - least_after) + 1,
            )
        ]
    return [rows for rows, _ in starts]


def _patterns(shape: IntVector, content: Sequence[int]) -> Iterator[list[IntVector]]:
    """Yield each tableau as the shapes of its letters up to 1, up to 2, and so on."""
    floors, pending = list(accumulate(content)), [[shape]]
    while pending:
        tick()
        pattern = pending.pop()
        if (letters := len(pattern[0])) == 1:
            yield pattern
        else:
            strips = _strips(pattern[0], content[letters - 1], floors)
            pending += [[rest, *pattern] for rest in strips]


def _charge(pattern: Sequence[IntVector]) -> int:
    """
    Return the charge of Lascoux and Schützenberger.

    In the reading word a letter stands left of the one before it exactly when it is in a lower row.
    """
    rows_of = [
        [i for i, (a, b) in enumerate(zip(outer, (*inner, 0), strict=True)) for _ in range(a - b)]
        for inner, outer in pairwise([(), *pattern])
    ]
    charge = 0
    while rows_of[0]:
        row, index = -1, 0
        for rows in filter(None, rows_of):
            place = bisect_right(rows, row)
            if place == len(rows):
                place, index = 0, index + 1
            row, charge = rows.pop(place), charge + index
    return charge


def kostka_foulkes(shape: Sequence[int], content: Sequence[int]) -> list[int]:
    """Return the coefficients, for two partitions of one size and length."""
    charges = Counter(map(_charge, _patterns(tuple(shape), content)))
    return [charges[power] for power in range(max(charges, default=-1) + 1)]
