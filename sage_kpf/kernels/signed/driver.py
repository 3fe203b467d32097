"""The sum over signed subsets, whose units are the vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.signed import bridge


class SignedSum(BatchedSum):
    """
    The data are ``kappa`` of ``kernels/signed/signed_layout.hpp``, and whether volumes are meant.
    """

    name, by_vector = "signed permutations", True

    def __init__(self, data: Sequence[Any], points: Rows) -> None:
        super().__init__(data, points)
        self.native = bridge.SignedSum(data[0], points, volume=data[1])

    def costs(self, vectors: int) -> list[float]:
        return self.native.costs() * (vectors // len(self.points))

    def overhead(self, vectors: int) -> float:
        return 5 * (self.native.seconds(LANES) - sum(self.native.costs())) * (vectors > 1)

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return self.native.evaluate(vectors, moduli.primes)
