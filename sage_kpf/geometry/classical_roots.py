"""Recognizing all the positive roots of type A, B, C or D, in any coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from sage_kpf.geometry.configuration import Configuration
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import Basis, IntVector, combination, unit_vectors

# The coefficient of e_i in a root of its own, if there is one. Type A is a face of type B.
KAPPA = {"A": 1, "B": 1, "C": 2, "D": 0}


class Embedding(NamedTuple):
    """A linear map that takes the columns to the roots in their usual coordinates."""

    letter: str
    images: list[IntVector]  # Of the unit vectors.

    def vector(self, point: IntVector) -> IntVector:
        return combination(point, self.images)


def _simple_roots(configuration: Configuration) -> list[IntVector]:
    columns = configuration.columns
    if configuration.is_orthant:
        return unit_vectors(configuration.rank)
    sums = {combination((1, 1), pair) for pair in combinations(columns, 2)}
    return [a for a in columns if a not in sums]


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


def _standard(letter: str, rank: int) -> tuple[list[IntVector], set[IntVector]]:
    """Return the simple roots and the positive roots."""
    e = unit_vectors(rank + (letter == "A"))
    kappa = KAPPA[letter]
    simple = [combination((1, -1), e[i : i + 2]) for i in range(len(e) - 1)]
    roots = {combination((1, -1), pair) for pair in combinations(e, 2)}
    if letter != "A":
        simple.append(combination([kappa], e[-1:]) if kappa else combination((1, 1), e[-2:]))
        roots |= {combination((1, 1), pair) for pair in combinations(e, 2)}
        roots |= {combination([kappa], [unit]) for unit in e if kappa}
    return simple, roots


def find_embedding(configuration: Configuration) -> Embedding | None:
    rank, columns = configuration.rank, configuration.columns
    sizes = {"B": rank**2, "C": rank**2, "D": rank * (rank - 1), "A": rank * (rank + 1) // 2}
    letters = [letter for letter, size in sizes.items() if size == len(columns)]
    if len(set(columns)) < len(columns):
        return None
    if not letters or len(simple := _simple_roots(configuration)) != rank:
        return None
    for letter in letters:
        targets, roots = _standard(letter, rank)
        for order in _numberings(simple, set(columns)):
            if len(order) == rank:
                basis = Basis(order, rank)
                coordinates = (basis.coordinates(unit) or () for unit in unit_vectors(rank))
                images = [tuple(map(int, combination(x, targets))) for x in coordinates]
                if all(combination(a, images) in roots for a in columns):
                    return Embedding(letter, images)
    return None
