"""
Multiplicities of type A by listing tableaux, which is quickest while there are few.

A multiplicity at a given depth is the dimension of that part of the enveloping algebra of the
negative roots, modulo `f_i^{n + 1}` for each label `n` at node `i`. So it does not change when a
label above the depth of its node is lowered to that depth, and tableaux can be kept small.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from math import comb, prod

from sage_kpf.runtime.forks import isolated
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import ZZ, Polynomial, PolynomialRing, lrcoef

# lrcalc heeds no interrupt, so it runs in a fork unless it surely ends within so many steps.
_QUICK_STEPS = 10**8


def _partition(labels: Sequence[int], depth: Sequence[int]) -> list[int]:
    """Cap the labels at twice the depth, which keeps the lower weight dominant."""
    capped = [min(x, 2 * c) for x, c in zip(labels, depth, strict=True)]
    return [*accumulate(reversed(capped), initial=0)][::-1]


def _lowered(parts: Sequence[int], depth: Sequence[int]) -> list[int]:
    return [x - (b - a) for x, (a, b) in zip(parts, pairwise([0, *depth, 0]), strict=True)]


def _most_tableaux(depth: IntVector, boxes: int) -> int:
    """
    Bound the number of Littlewood-Richardson tableaux.

    Each is a partition of ``depth`` into roots, and is known by how it shares the depth of each
    node among the roots that end there. Its word is also that of a standard tableau.
    """
    shares = min(prod(comb(c + i, i) for i, c in enumerate(x)) for x in (depth, depth[::-1]))
    before, standard = 1, 1
    for n in range(1, boxes):
        if standard > shares:
            break
        before, standard = standard, standard + n * before
    return min(shares, standard)


def tensor_multiplicity(lam: IntVector, mu: IntVector, depth: IntVector) -> int:
    """Ask lrcalc, or raise ``ImportError``. The caps keep it far from overflowing its integers."""
    inner = _partition(lam, depth), _partition(mu, depth)
    outer, boxes = _lowered(combination((1, 1), inner), depth), min(map(sum, inner))

    def count() -> int:
        return int(lrcoef(outer, *inner))

    is_quick = _most_tableaux(depth, boxes) * boxes <= _QUICK_STEPS
    return count() if is_quick else isolated(count)


def shape_and_content(labels: IntVector, depth: IntVector) -> tuple[list[int], list[int]]:
    """Return a Kostka number for the dominant weight at ``depth`` below the highest one."""
    shape = _partition(labels, depth)
    return shape, _lowered(shape, depth)


def boxes(labels: IntVector, depth: IntVector) -> int:
    return sum(_partition(labels, depth))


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


def kostka_foulkes(labels: IntVector, depth: IntVector) -> Polynomial:
    """
    Return the `q`-analog of the multiplicity of a dominant weight, at ``depth`` below the top.
    """
    shape, content = shape_and_content(labels, depth)
    charges = Counter(map(_charge, _patterns(tuple(shape), content)))
    return PolynomialRing(ZZ, "q")(dict(charges))
