"""Recognizing all the positive roots of type A, B, C or D, in any coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sage_kpf.geometry.configuration import Configuration
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    combination,
    dot,
    products,
    unit_vectors,
)

# The coefficient of e_i in a root of its own, if there is one. Type A is a face of type B.
KAPPA = {"A": 1, "B": 1, "C": 2, "D": 0}


class StandardRoots(NamedTuple):
    """A linear map that takes the columns to the roots in their usual coordinates."""

    letter: str
    images: list[IntVector]  # Of the unit vectors.

    def vector(self, point: IntVector) -> IntVector:
        return combination(point, self.images)


def _simple_roots(configuration: Configuration) -> list[IntVector]:
    columns = configuration.columns
    if configuration.is_orthant:
        return unit_vectors(configuration.rank)
    # Any other positive root is a lower one plus a simple root.
    roots, simple = set(columns), list[IntVector]()
    for a in sorted(columns, key=partial(dot, configuration.height)):
        tick()
        if not any(combination((1, -1), (a, b)) in roots for b in simple):
            simple.append(a)
    return sorted(simple, key=columns.index)


def _numberings(simple: Sequence[IntVector], roots: set[IntVector]) -> Iterator[list[IntVector]]:
    """Yield the simple roots by their distance from each end of the Dynkin diagram in turn."""
    neighbours = {a: [b for b in simple if combination((1, 1), (a, b)) in roots] for a in simple}
    for first in simple:
        if len(neighbours[first]) <= 1 or len(simple) == 3:  # D3 starts in the middle.
            tick()
            order = [first]
            for a in order:
                order += [b for b in neighbours[a] if b not in order]
            yield order


def _standard_simple_roots(letter: str, rank: int) -> list[IntVector]:
    e, kappa = unit_vectors(rank + (letter == "A")), KAPPA[letter]
    simple = [combination((1, -1), e[i : i + 2]) for i in range(len(e) - 1)]
    if letter != "A":
        simple.append(combination([kappa], e[-1:]) if kappa else combination((1, 1), e[-2:]))
    return simple


def _is_positive_root(letter: str, vector: IntVector) -> bool:
    entries = [*filter(None, vector)]
    return entries == [1, -1] or (letter != "A" and entries in ([1, 1], [KAPPA[letter]]))


def find_standard_roots(configuration: Configuration) -> StandardRoots | None:
    rank, columns = configuration.rank, configuration.columns
    sizes = {"B": rank**2, "C": rank**2, "D": rank * (rank - 1), "A": rank * (rank + 1) // 2}
    letters = [letter for letter, size in sizes.items() if size == len(columns)]
    if len(set(columns)) < len(columns):
        return None
    if not letters or len(simple := _simple_roots(configuration)) != rank:
        return None
    for letter in letters:
        targets = _standard_simple_roots(letter, rank)
        for order in _numberings(simple, set(columns)):
            if len(order) == rank:
                basis = Basis(order, rank)
                coordinates = (basis.coordinates(unit) or () for unit in unit_vectors(rank))
                images = [tuple(map(int, combination(x, targets))) for x in coordinates]
                roots = products(columns, [*zip(*images, strict=True)])
                if all(_is_positive_root(letter, root) for root in roots):
                    return StandardRoots(letter, images)
    return None
