"""
The steps of a sweep through a bounded system, one for each variable.

After some variables, all that the others need to know is the partial sum of each row that has begun
and not ended. Partial sums that are multiples of each other are one, so rows that begin alike cost
no more than one does. Each sum is a multiple of an earlier one plus a multiple of one variable.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, log2
from typing import NamedTuple

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.runtime.progress import tick
from sage_kpf.sweeps.systems import Range, System, meet, over, times

_MOST_VALUES, _MOST_SIZE, _MOST_WORDS = 2**30, 2**62, 16
_LONG_RANGE = 4
_WORD = 2**64 - 1


class NoSolution(Exception):
    """The ranges of a system contradict each other."""


class Steps(NamedTuple):
    """The arguments of the kernel. A layer, from the first on, has at most ``2^bits`` states."""

    rows: list[list[int]]
    origin: list[int]
    words: int
    bits: list[float]


class _Sum:
    """``scale`` times an ``earlier`` sum plus ``slope`` times a variable, of use until ``last``."""

    __slots__ = ("earlier", "field", "last", "range", "scale", "slope")

    def __init__(self, earlier: _Sum | None, scale: int, slope: int, own: Range) -> None:
        self.earlier, self.scale, self.slope, self.range = earlier, scale, slope, own
        self.last, self.field = -1, (0, 0)

    @property
    def width(self) -> int:
        return int(self.range[1] - self.range[0])


def _partial_sums(system: System, order: Sequence[int]) -> list[list[_Sum]]:
    """Return the sums that end in each variable of the order. The other variables are fixed."""
    places = {j: place for place, j in enumerate(order)}
    sums: list[dict[tuple[_Sum | None, int, int], _Sum]] = [{} for _ in order]
    for form, (low, high) in system.rows.items():
        tick()
        fixed = sum(a * system.bounds[j][0] for j, a in form if j not in places)
        own, factor = None, 0  # The row so far is this multiple of this sum.
        for place, a in sorted((places[j], a) for j, a in form if j in places):
            if own is not None:
                own.last = max(own.last, place)
            common = gcd(factor, a) * (1 if a > 0 else -1)
            key, factor = (own, factor // common, a // common), common
            if (own := sums[place].get(key)) is None:
                own = sums[place][key] = _Sum(*key, (-system.reach, system.reach))
        if own is not None:
            own.range = meet(own.range, over((low - fixed, high - fixed), factor))
        elif not low <= fixed <= high:
            raise NoSolution
    return [[*at_place.values()] for at_place in sums]


def _narrow_at(own: _Sum, bound: Range) -> Range:
    """Narrow a sum and the earlier one by each other, and return the bound of their variable."""
    low, high = own.range
    if (earlier := own.earlier) is None:  # Then the sum is the variable.
        own.range = meet(own.range, bound)
        return own.range
    least, most = times(own.scale, earlier.range)
    start, end = times(own.slope, bound)
    if start < low - most or end > high - least:
        bound = meet(bound, over((low - most, high - least), own.slope))
        start, end = times(own.slope, bound)
    if low < least + start or high > most + end:
        low, high = own.range = max(low, least + start), min(high, most + end)
    if least < low - end or most > high - start:
        earlier.range = meet(earlier.range, over((low - end, high - start), own.scale))
    return bound


def _narrow(sums: Sequence[Sequence[_Sum]], bounds: list[Range]) -> None:
    """Narrow all ranges, forwards and back."""
    forwards = range(len(sums))
    for place in *forwards, *reversed(forwards), *forwards:
        tick()
        for own in sums[place]:
            low, high = bounds[place] = _narrow_at(own, bounds[place])
            if low > high or own.range[0] > own.range[1]:
                raise NoSolution
    if any(own.width < 0 for at_place in sums for own in at_place):
        raise NoSolution


class _Fields:
    """The bits of a state, given out in runs that lie within one word."""

    def __init__(self) -> None:
        self.free: list[int] = []

    def take(self, bits: int) -> tuple[int, int]:
        for word in range(_MOST_WORDS):
            self.free += [_WORD] * (word == len(self.free))
            starts = self.free[word]
            for _ in range(bits - 1):
                starts &= starts >> 1
            if starts:
                first = (starts & -starts).bit_length() - 1
                self.free[word] ^= (2**bits - 1) << first
                return 64 * word + first, bits
        raise NotApplicable(f"a state would have over {64 * _MOST_WORDS} bits")

    def give_back(self, first: int, bits: int) -> None:
        self.free[first // 64] |= (2**bits - 1) << first % 64


def _check(own: _Sum, low: int, most: int) -> list[int]:
    """Return the kernel's check of a sum. Fields and the variable start at 0."""
    source, start, span = (0, 0), 0, 0
    if own.earlier is not None:
        source, start, span = own.earlier.field, own.earlier.range[0], own.earlier.width
    constant = own.scale * start + own.slope * low - own.range[0]
    size = abs(own.scale) * (span + 1) + abs(constant) + own.slope * (most + 1) + own.width
    if size >= _MOST_SIZE:
        raise NotApplicable("its sums have over 62 bits")
    return [*source, *own.field, own.scale, constant, own.slope, own.width]


def steps_of(system: System, order: Sequence[int]) -> Steps:
    """Return the steps for the variables in this order, or raise ``NoSolution``."""
    if system.is_empty:
        raise NoSolution
    order = [j for j in order if system.bounds[j][0] < system.bounds[j][1]]
    bounds = [system.bounds[j] for j in order]
    _narrow(sums := _partial_sums(system, order), bounds)
    origin, fields = [low for low, _ in system.bounds], _Fields()
    for j, (low, _) in zip(order, bounds, strict=True):
        origin[j] = low
    if order:  # A last step without a variable ends the sums that outlive their rows.
        order, bounds, sums = [*order, order[-1]], [*bounds, (0, 0)], [*sums, []]
    ending: list[list[_Sum]] = [[] for _ in order]
    rows, bits, open_bits = [], [0.0], 0.0
    for place, (j, (low, high)) in enumerate(zip(order, bounds, strict=True)):
        tick()
        if high - low >= _MOST_VALUES:
            raise NotApplicable("a variable has over 2^30 values")
        row = [j, high - low, len(ending[place])]
        if high - low > _LONG_RANGE and sums[place] and all(own.last < 0 for own in sums[place]):
            # The kernel takes a whole range at once only along a sum that it keeps.
            min(sums[place], key=lambda own: own.width).last = place + 1
        for own in ending[place]:
            fields.give_back(*own.field)
            open_bits -= log2(own.width + 1)
            row += own.field
        for own in sums[place]:
            if own.last >= 0 and 0 < own.width < _MOST_SIZE:
                own.field = fields.take(own.width.bit_length())
                open_bits += log2(own.width + 1)
                ending[own.last].append(own)
            row += _check(own, low, high - low)
        rows.append(row)
        choices = min([high - low, *(own.width // own.slope for own in sums[place])]) + 1
        bits.append(max(min(open_bits, bits[-1] + log2(choices)), 0))
    if any(abs(x) >= _MOST_SIZE - _MOST_VALUES for x in origin):
        raise NotApplicable("its entries have over 62 bits")
    return Steps(rows, origin, max(len(fields.free), 1), bits)
