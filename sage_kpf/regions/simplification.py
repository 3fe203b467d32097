"""
Fewer and shorter pieces for the same function.

A piece is dropped if it is 0, if its neighbours hold all its integer points, or if one of them has
a formula that holds on it too and their union is convex. Each step is proved, and one that would
take long is not made.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import reduce

from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.regions.pieces import Case, Piece, ZeroTest, added, as_cases, as_pieces
from sage_kpf.regions.region import Region, envelope, region_of
from sage_kpf.regions.values import Value
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors

_TERMS_TO_COMPARE, WORK_TO_COMPARE = 2 * 10**4, 1500
_FEW_LAYERS, _VERY_FEW_LAYERS = 6, 3
_FEW_PIECES, _FEW_TERMS = 50, 5000  # Nobody reads more, so those get less work.


def _is_shown_zero(value: Value, region: Region) -> bool:
    try:
        return ZeroTest(_TERMS_TO_COMPARE // (value.size + 10), WORK_TO_COMPARE)(value, region)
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

    If they are ``all_pieces``, then the function is 0 outside them. Unless the work is to be
    ``thorough``, only the narrowest pieces are compared with other formulas.
    """

    def __init__(self, pieces: Iterable[Piece], *, all_pieces: bool, thorough: bool) -> None:
        self._all_pieces, self._thorough = all_pieces, thorough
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

    def _facing(self, number: int, gap: int = 0) -> set[int]:
        """Return the pieces that may be neighbours of one, with so many layers between them."""
        region = self.pieces[number].region
        if region.equations:
            return self.pieces.keys() - {number}
        return {
            other
            for row in region.rows
            for other, constant in self._with_normal[opposite(row[1:])].items()
            if -1 - gap <= row[0] + constant <= 0 and other != number
        }

    def neighbours(self, number: int) -> list[int]:
        region = self.pieces[number].region
        widened = region_of(region.length, [(b + 1, *a) for b, *a in region.rows])
        assert widened is not None
        near = widened.among((n, self.pieces[n].region) for n in sorted(self._facing(number)))
        return sorted(near, key=lambda n: _rank(self.pieces[n]), reverse=True)

    def _with_same_formula(self, number: int) -> list[int]:
        """Return the pieces that face one, and seem to have its formula."""
        own = self.pieces[number].value.fingerprint
        facing = sorted(self._facing(number, _FEW_LAYERS))
        return [n for n in facing if self.pieces[n].value.fingerprint == own]

    def _fills(self, formula: Value, gap: Region) -> bool:
        """Return whether a formula gives the zeros that the function has in a region."""
        return (
            self._all_pieces
            and _is_shown_zero(formula, gap)
            and all(gap.misses(piece.region) for piece in self.pieces.values())
        )

    def _is_narrow(self, region: Region) -> bool:
        """Return whether it is worth asking if another formula holds on a region."""
        if region.equations or region.is_wide:
            return bool(region.equations)
        return self._thorough or region.layers.number <= _VERY_FEW_LAYERS

    def _absorb(self, number: int) -> list[int]:
        """Give the points of a piece to others if they can go. Return those that have grown."""
        region, value = self.pieces[number]
        if not self._is_narrow(region):
            takers = self._with_same_formula(number)
        else:
            assert region.point is not None
            near, numbers = self.neighbours(number), value.numbers_at(region.point)
            around = [self.pieces[n].region for n in near]
            if any(own.holds(region.point) for own in around) and region.is_covered(around):
                self.remove(number)
                return []
            takers = [n for n in near if self.pieces[n].value.numbers_at(region.point) == numbers]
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
        return []

    def merge(self) -> None:
        pending = sorted(self.pieces, key=lambda n: _rank(self.pieces[n]))
        while pending:
            again: dict[int, None] = {}
            for number in tracked(pending, "joining pieces"):
                for grown in self._absorb(number) if number in self.pieces else ():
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
        layers = (Piece(layer, value) for layer in map(region.layer, region.layers.values) if layer)
        own = [*(self.pieces[n] for n in near), *filter(None, map(_tidy, layers))]
        trial = _Patchwork(own, all_pieces=False, thorough=False)
        trial.merge()
        is_wordy = region.dimension == 1 and value.size > 2 * region.layers.number
        if is_wordy or len(trial.pieces) <= len(near):
            for old in number, *near:
                self.remove(old)
            for piece in trial.pieces.values():
                self.add(piece)


def _is_readable(pieces: Collection[Piece]) -> bool:
    return len(pieces) <= _FEW_PIECES and sum(piece.value.size for piece in pieces) <= _FEW_TERMS


def _roughly_simplified(pieces: Sequence[Piece], *, thorough: bool = False) -> list[Piece]:
    different = [*{piece.region.rows: piece for piece in pieces}.values()]
    live = filter(None, map(_tidy, tracked(different, "joining pieces")))
    patchwork = _Patchwork(live, all_pieces=True, thorough=thorough)
    patchwork.merge()
    return [*patchwork.pieces.values()]


def simplified(pieces: Sequence[Piece]) -> list[Piece]:
    is_thorough = _is_readable(pieces)
    pieces = _roughly_simplified(pieces, thorough=is_thorough)
    if not _is_readable(pieces):
        return pieces
    patchwork = _Patchwork(pieces, all_pieces=True, thorough=True)
    if not is_thorough:
        patchwork.merge()
    for number in [*patchwork.pieces]:
        if number in patchwork.pieces:
            patchwork.try_layers(number)
    return [*patchwork.pieces.values()]


@between_calls()
def total(functions: Iterable[Sequence[Case]]) -> list[Case]:
    """Return the simplified sum. Functions that have the same regions are added first."""
    by_regions: dict[tuple[tuple[IntVector, ...], ...], list[Value]] = {}
    for cases in functions:
        regions, values = tuple(rows for rows, _ in cases), [value for _, value in cases]
        if regions in by_regions:
            values = [a + b for a, b in zip(by_regions[regions], values, strict=True)]
        by_regions[regions] = values
    summands = [as_pieces(zip(*item, strict=True)) for item in by_regions.items() if item[0]]
    while len(summands) > 2:
        pairs = [summands[i : i + 2] for i in range(0, len(summands), 2)]
        summands = [
            _roughly_simplified(added(*pair)) if len(pair) == 2 else pair[0]
            for pair in tracked(pairs, "adding formulas")
        ]
    return as_cases(simplified(reduce(added, summands))) if summands else []
