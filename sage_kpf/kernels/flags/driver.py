"""The sum over flags, whose units are the flags."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.flags import bridge
    from sage_kpf.kernels.flats.bridge import Flats


class FlagSum(BatchedSum):
    """The data are the columns, their walls or an empty list, and whether volumes are meant."""

    name = "flags"

    def __init__(self, data: Sequence[Any], points: Rows, flats: Flats | None = None) -> None:
        super().__init__(data, points)
        columns, walls, volume = data
        flats = flats or Flats(columns, walls)
        self.native = bridge.FlagSum(flats, points, volume=volume)

    def identity(self) -> object:
        columns, _, volume = self.data
        return self.name, columns, volume, self.points

    def costs(self, vectors: int) -> list[float]:
        return self.native.costs(vectors // len(self.points))

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return self.native.evaluate(vectors, *moduli, first, end)
