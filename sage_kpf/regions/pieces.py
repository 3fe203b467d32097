"""
The arithmetic of piecewise functions, and the test of whether one is 0.

A function is a list of *pieces*, and is 0 outside them. Pieces may meet, and the value of each is
right at all its integer points.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from math import inf
from typing import NamedTuple, TypeAlias, TypeVar

from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.regions.region import Region, envelope, region_of
from sage_kpf.regions.values import Value
from sage_kpf.resources import LongPeriod, ResourceLimitError, require_memory_so_far
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.linear_algebra import IntVector

_T = TypeVar("_T")
_FEW_LAYERS, _MOST_LAYERS = 8, 10**6


class Piece(NamedTuple):
    region: Region
    value: Value


# A piece as it is kept: the rows of its region, and its value.
Case: TypeAlias = tuple[tuple[IntVector, ...], Value]


def as_pieces(cases: Iterable[Case]) -> list[Piece]:
    """Return those that have an integer point."""
    regions = ((region_of(len(value.names), rows), value) for rows, value in cases)
    return [
        Piece(region, value) for region, value in regions if region and region.point is not None
    ]


def as_cases(pieces: Iterable[Piece]) -> list[Case]:
    return [(region.rows, value) for region, value in pieces]


class ZeroTest:
    """
    It decides whether a value is 0 at all integer points of a region.

    On a wide region it must be 0 on the whole lattice. Any other region is cut into layers, of
    which only so many may be looked at. ``most_work`` is as for a floor form. Past either limit,
    ``ResourceLimitError`` is raised.
    """

    def __init__(self, layers: int = _MOST_LAYERS, most_work: float = inf) -> None:
        self._layers_left, self._most_work = layers, most_work

    def _counted(self, layers: Iterable[_T]) -> Iterator[_T]:
        for layer in layers:
            tick()
            self._layers_left -= 1
            if self._layers_left < 0:
                raise ResourceLimitError(
                    f"comparing these formulas needs their values on over {_MOST_LAYERS} points "
                    "or layers of a bounded piece"
                )
            yield layer

    def _at(self, value: Value, point: IntVector) -> bool:
        if value.rational is None and self._most_work == inf:
            return equals(value.at(point), 0)
        return not value.numbers_at(point)

    def _on_lattice(self, value: Value, region: Region) -> bool:
        if value.size > 4 * self._most_work:
            raise LongPeriod("this formula is too long to compare it quickly")
        if region.dimension < region.length:
            assert region.lattice is not None
            names = tuple(f"step{i}" for i in range(region.dimension))
            value = value.pulled_back(names, *region.lattice)
        return value.is_zero(self._most_work)

    def __call__(self, value: Value, region: Region) -> bool:
        if not value.parts or region.point is None:
            return True
        if not self._at(value, region.point):
            return False
        if region.is_wide:
            return region.dimension == 0 or self._on_lattice(value, region)
        if region.layers.number > _FEW_LAYERS:
            with suppress(LongPeriod):
                if self._on_lattice(value, region):
                    return True
        if region.dimension == 1:
            return all(self._at(value, x) for x in self._counted(region.points_on_segment()))
        for height in self._counted(region.layers.from_the_middle()):
            if (layer := region.layer(height)) is not None and not self(value, layer):
                return False
        return True


def is_zero(pieces: Iterable[Piece]) -> bool:
    test = ZeroTest()
    return all(test(value, region) for region, value in pieces)


class _Support:
    """The pieces of one function, by which a region of another is cut up."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._pieces = pieces
        self._envelope = envelope([piece.region for piece in pieces]) if pieces else None

    def parts_of(self, region: Region) -> Iterator[tuple[Region, Value | None]]:
        """
        Yield regions that cover this one, each with the value there, or ``None`` outside.

        A piece that only touches the region is left out, unless no other has those points.
        """
        if self._envelope is None or (inside := region.meet(self._envelope)) is None:
            yield region, None
            return
        yield from ((outside, None) for outside in region.minus(self._envelope))
        touching, taken = list[Piece](), list[Region]()
        for own, value in inside.among((piece, piece.region) for piece in self._pieces):
            common = inside.meet(own)
            assert common is not None
            if common.dimension < inside.dimension:
                touching.append(Piece(own, value))
            elif not (inside.equations and any(other.contains(common) for other in taken)):
                taken.append(own)
                yield common, value
        rest = [*inside.uncovered(taken)]
        for own, value in touching if rest else ():
            if any(not part.misses(own) for part in rest):
                yield from ((common, value) for part in rest if (common := part.meet(own)))
                rest = [outside for part in rest for outside in part.uncovered([own])]
        yield from ((part, None) for part in rest)


def overlay(
    left: Sequence[Piece], right: Sequence[Piece]
) -> Iterator[tuple[Region, Value, Value | None]]:
    """Yield regions that cover the ``left`` pieces, each with the values of both functions."""
    support = _Support(right)
    for region, value in tracked(left, "cutting pieces"):
        yield from ((part, value, other) for part, other in support.parts_of(region))


def _collected(pieces: Iterable[Piece]) -> list[Piece]:
    found, terms = [], 0
    for piece in pieces:
        if piece.value.parts:
            found.append(piece)
            terms += 10 + piece.value.size
            require_memory_so_far(BYTES_PER_TERM * terms / 4)
    return found


def added(left: Sequence[Piece], right: Sequence[Piece]) -> list[Piece]:
    both = (Piece(part, a if b is None else a + b) for part, a, b in overlay(left, right))
    only_right = (Piece(part, b) for part, b, a in overlay(right, left) if a is None)
    return _collected(chain(both, only_right))


def multiplied(left: Sequence[Piece], right: Sequence[Piece]) -> list[Piece]:
    return _collected(Piece(part, a * b) for part, a, b in overlay(left, right) if b is not None)


def disjoint(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """Yield the same function in pieces that share no integer point."""
    for i, (region, value) in enumerate(pieces):
        earlier = [piece.region for piece in pieces[:i]]
        yield from (Piece(part, value) for part in region.uncovered(earlier))
