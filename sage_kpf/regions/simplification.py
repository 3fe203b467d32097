"""
Fewer and shorter pieces for the same function.

A piece is dropped if it is 0, if its neighbours hold all its integer points, or if one of them has
a formula that holds on it too and their union is convex. Each step is proved, and one that would
take long is not made.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.regions.pieces import Case, Piece, ZeroTest, added, as_cases, as_pieces
from sage_kpf.regions.region import Region, envelope, region_of
from sage_kpf.regions.values import Value
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors

_LAYERS_TO_COMPARE, WORK_TO_COMPARE = 300, 1500
_FEW_LAYERS = 6


def _is_shown_zero(value: Value, region: Region) -> bool:
    try:
        return ZeroTest(_LAYERS_TO_COMPARE, WORK_TO_COMPARE)(value, region)
    except ResourceLimitError:
        return False


def _shortened(piece: Piece) -> Piece:
    """Use the equations of the region to write its formula in fewer terms."""
    region, value = piece
    if region.dimension == 0:
        assert region.point is not None
        numbers = value.numbers_at(region.point).items()
        parts = ((c, from_polynomial(value.ring(number))) for c, number in numbers)
        return Piece(region, Value(value.names, parts))
    units = unit_vectors(region.length)
    for constant, *slopes in region.equations if value.size > 1 else ():
        for j in reversed([j for j, slope in enumerate(slopes) if abs(slope) == 1]):
            # The parameter j becomes what the equation makes it.
            origin = combination([-constant * slopes[j]], [units[j]])
            steps = [
                combination((1, -a * slopes[j]), (u, units[j]))
                for a, u in zip(slopes, units, strict=True)
            ]
            if (other := value.pulled_back(value.names, origin, steps)).size < value.size:
                value = other
                break
    return Piece(region, value)


def _tidy(piece: Piece) -> Piece | None:
    """Return a piece with tight rows and a short formula, or ``None`` if it is 0."""
    region = piece.region
    if region.equations:  # Only then can its rows be tighter than its facets.
        region = region.cut(region.rows) or region
    if _is_shown_zero(piece.value, region):
        return None
    return _shortened(Piece(region, piece.value)) if region.equations else piece


def _rank(piece: Piece) -> tuple[int, int, int]:
    """A piece of a higher rank is the better one to keep."""
    return piece.region.reach, piece.region.dimension, -piece.value.size


class _Patchwork:
    """
    Some pieces by their numbers, and the numbers of those that have each normal.

    If they are ``all_pieces``, then the function is 0 outside them.
    """

    def __init__(self, pieces: Iterable[Piece], *, all_pieces: bool = False) -> None:
        self._all_pieces = all_pieces
        self.pieces: dict[int, Piece] = {}
        self._with_normal: dict[IntVector, dict[int, int]] = defaultdict(dict)
        self._next = 0
        for piece in pieces:
            self.add(piece)

    def add(self, piece: Piece) -> int:
        number, self._next = self._next, self._next + 1
        self.pieces[number] = piece
        for row in piece.region.rows:
            self._with_normal[row[1:]][number] = row[0]
        return number

    def remove(self, number: int) -> None:
        for row in self.pieces.pop(number).region.rows:
            self._with_normal[row[1:]].pop(number, None)

    def _facing(self, number: int) -> set[int]:
        """Return the pieces that may be neighbours of one, or only a few layers away."""
        region = self.pieces[number].region
        if region.equations:
            return self.pieces.keys() - {number}
        return {
            other
            for row in region.rows
            for other, constant in self._with_normal[opposite(row[1:])].items()
            if -_FEW_LAYERS <= row[0] + constant <= 0 and other != number
        }

    def neighbours(self, number: int) -> list[int]:
        region = self.pieces[number].region
        widened = region_of(region.length, [(b + 1, *a) for b, *a in region.rows])
        assert widened is not None
        near = [
            n for n in sorted(self._facing(number)) if not widened.misses(self.pieces[n].region)
        ]
        return sorted(near, key=lambda n: _rank(self.pieces[n]), reverse=True)

    def _may_take(self, number: int) -> list[int]:
        """Return the pieces whose formulas agree with that of one at a point of it."""
        region, value = self.pieces[number]
        if region.reach == region.length:
            facing = sorted(self._facing(number))
            return [n for n in facing if self.pieces[n].value.fingerprint == value.fingerprint]
        assert region.point is not None
        own = value.numbers_at(region.point)
        near = self.neighbours(number)
        return [n for n in near if self.pieces[n].value.numbers_at(region.point) == own]

    def _fills(self, formula: Value, gap: Region) -> bool:
        """Return whether a formula gives the zeros that the function has in a region."""
        return (
            self._all_pieces
            and _is_shown_zero(formula, gap)
            and all(gap.misses(piece.region) for piece in self.pieces.values())
        )

    def _absorb(self, number: int) -> list[int] | None:
        """Give the points of a piece to others. Return those that have grown, or ``None``."""
        region, value = self.pieces[number]
        takers = self._may_take(number)
        if region.reach < region.length and takers:
            near = [self.pieces[n].region for n in self.neighbours(number)]
            if region.is_covered(near):
                self.remove(number)
                return []
        for other in takers:
            own, formula = self.pieces[other]
            union = envelope([region, own])
            gaps = union.uncovered([own, region])
            if all(self._fills(formula, gap) for gap in gaps) and _is_shown_zero(
                formula - value, region
            ):
                self.remove(number)
                self.remove(other)
                return [self.add(Piece(union, formula))]
        return None

    def merge(self) -> None:
        pending = sorted(self.pieces, key=lambda n: _rank(self.pieces[n]))
        while pending:
            again: dict[int, None] = {}
            for number in tracked(pending, "joining pieces"):
                for grown in (self._absorb(number) or ()) if number in self.pieces else ():
                    again |= dict.fromkeys([grown, *self.neighbours(grown)])
            pending = sorted(again.keys() & self.pieces, key=lambda n: (_rank(self.pieces[n]), n))

    def try_layers(self, number: int) -> None:
        """
        Cut a narrow piece into layers, which may go to different neighbours.

        That is kept if it saves a piece, or if it turns a long formula into a few numbers.
        """
        region, value = self.pieces[number]
        if region.is_wide or not 1 < region.layers.number <= _FEW_LAYERS:
            return
        near = self.neighbours(number)
        layers = (Piece(own, value) for own in map(region.layer, region.layers.values) if own)
        trial = _Patchwork([*(self.pieces[n] for n in near), *filter(None, map(_tidy, layers))])
        trial.merge()
        is_wordy = region.dimension == 1 and value.size > 2 * region.layers.number
        if is_wordy or len(trial.pieces) <= len(near):
            for old in number, *near:
                self.remove(old)
            for piece in trial.pieces.values():
                self.add(piece)


def simplified(pieces: Sequence[Piece]) -> list[Piece]:
    live = filter(None, map(_tidy, tracked(pieces, "joining pieces")))
    patchwork = _Patchwork(live, all_pieces=True)
    patchwork.merge()
    for number in tracked([*patchwork.pieces], "joining pieces"):
        if number in patchwork.pieces:
            patchwork.try_layers(number)
    return [*patchwork.pieces.values()]


def total(functions: Iterable[Sequence[Case]]) -> list[Case]:
    """Return the simplified sum. Functions that have the same regions are added first."""
    by_regions: dict[tuple[tuple[IntVector, ...], ...], list[Value]] = {}
    for cases in functions:
        regions, values = tuple(rows for rows, _ in cases), [value for _, value in cases]
        if regions in by_regions:
            values = [a + b for a, b in zip(by_regions[regions], values, strict=True)]
        by_regions[regions] = values
    summands = [as_pieces(zip(*item, strict=True)) for item in by_regions.items() if item[0]]
    if len(summands) == 1:
        return as_cases(simplified(summands[0]))
    while len(summands) > 1:
        pairs = [summands[i : i + 2] for i in range(0, len(summands), 2)]
        summands = [
            simplified(added(*pair)) if len(pair) == 2 else pair[0]
            for pair in tracked(pairs, "adding formulas")
        ]
    return as_cases(summands[0]) if summands else []
