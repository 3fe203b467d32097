"""The sum over flags, whose units are the flags."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd, inf, lcm
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.flags import bridge
    from sage_kpf.kernels.flats.bridge import Flats


_MOST_DIRECTIONS = 128


def fits_flats(columns: Rows) -> bool:
    """Whether a table of flats can hold all the columns, and not only one in each direction."""
    return len(columns) <= _MOST_DIRECTIONS


def _by_direction(columns: Rows) -> tuple[Rows, Rows]:
    """Return the first column in each direction, and the others after the number of theirs."""
    numbers: dict[tuple[int, ...], int] = {}
    firsts: list[Sequence[int]] = []
    others = []
    for column in columns:
        divisor = gcd(*column)
        number = numbers.setdefault(tuple(x // divisor for x in column), len(firsts))
        if number < len(firsts):
            others.append([number, *column])
        else:
            firsts.append(column)
    return firsts, others


class FlagSum(BatchedSum):
    """
    The data are the columns, their walls or an empty list, whether volumes are meant, and whether
    orbits may stay whole. Any further ones are the vectors `b` of differences, each of which turns
    the count `N(h)` into `N(h) - N(h - b)`.

    ``flats`` is the table of all columns, if the caller has it. The searches
    for walls and for flags each raise ``OutOfSteps`` after so many ``seconds``.
    """

    name = "flags"

    def __init__(
        self, data: Sequence[Any], points: Rows, flats: Flats | None = None, seconds: float = inf
    ) -> None:
        super().__init__(data, points)
        columns, walls, volume, whole_orbits, *self.differences = data
        parallel: Rows = []
        if not fits_flats(columns):
            (columns, parallel), walls = _by_direction(columns), []
        self.native = bridge.FlagSum(
            flats or Flats(columns, walls, seconds),
            parallel,
            points,
            seconds,
            volume=volume,
            whole_orbits=whole_orbits,
            differences=self.differences,
        )

    @cached_property
    def orders(self) -> list[int]:
        """Of the orbits of torus points."""
        return [order for order, _ in self.native.orbits(0)]

    @cached_property
    def period(self) -> int:
        return lcm(*self.orders)

    def identity(self) -> object:
        """Where no orbit is whole, the units are those of the first release."""
        columns, _, volume, *_ = self.data
        mark = ["whole orbits"] * (self.period != self.native.order())
        return self.name, columns, volume, self.points, *mark, *self.differences

    def costs(self, vectors: int) -> list[float]:
        return self.native.costs(vectors // len(self.points))

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return self.native.evaluate(vectors, *moduli, first, end)
