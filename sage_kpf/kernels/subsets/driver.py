"""The sum over subsets, whose units are the vectors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.subsets import bridge


class SubsetSum(BatchedSum):
    """The data are the arcs, and whether volumes are meant."""

    name, by_vector = "subsets", True

    def __init__(self, data: Sequence[Any], points: Rows, budget: float = math.inf) -> None:
        super().__init__(data, points)
        self.native = bridge.SubsetSum(data[0], points, volume=data[1], budget=budget)

    def costs(self, vectors: int) -> list[float]:
        return self.native.costs() * (vectors // len(self.points))

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return self.native.evaluate(vectors, moduli.primes)
