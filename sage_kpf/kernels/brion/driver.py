"""Brion's sum, whose units are the vertices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues, Unlucky

if BUILT:
    from sage_kpf.kernels.brion import bridge


class BrionSum(BatchedSum):
    """The data are the rays, index and zeros of a basic solution. There is one point."""

    name = "vertices"

    def __init__(self, data: Sequence[Any], points: Rows, budget: float = math.inf) -> None:
        super().__init__(data, points)
        rays, index, zeros = data
        self.native = bridge.BrionSum(rays, index, zeros, points[0], budget=budget)

    def costs(self, vectors: int) -> list[float]:
        vertices = self.native.vertices()
        return [self.native.seconds(LANES) * (1 + vectors / 4) / max(vertices, 1)] * vertices

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        residues = self.native.evaluate(vectors, moduli.primes, seed, first, end)
        if vectors and not residues:
            raise Unlucky
        return residues
