"""The sum over necklaces, whose units are the necklaces that begin in the same way."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.necklaces import bridge


class NecklaceSum(BatchedSum):
    """
    The data are the arguments of ``NecklaceTerm``. There is one point and one vector, both empty.

    ``seconds`` is the estimated time of one necklace, which only the sender of batches needs.
    """

    name = "necklaces"

    def __init__(self, data: Sequence[Any], points: Rows = ((),), seconds: float = 0) -> None:
        super().__init__(data, points)
        self.native, self._seconds = bridge.NecklaceSum(*data), seconds

    def costs(self, vectors: int) -> list[float]:
        return [self._seconds * size for size in self.native.sizes()]

    def overhead(self, vectors: int) -> float:
        """Each batch makes the tables of the whole circle."""
        return 50 * self.data[0] * self._seconds

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return [self.native.evaluate(*moduli, first, end)]
