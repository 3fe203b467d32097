"""The folded Weyl sums of the subset kernel and the signed kernel, whose units are the vectors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues

if BUILT:
    from sage_kpf.kernels.signed import bridge as signed
    from sage_kpf.kernels.subsets import bridge as subsets


class FoldedSum(BatchedSum):
    """
    There is one point, as in ``folding.hpp``. The data are the number of its rows, and outside type
    A also ``kappa`` and ``flips`` of ``signed/folded_signed_sum.hpp``.
    """

    name, by_vector = "folded Weyl sum", True

    def __init__(self, data: Sequence[Any], points: Rows, seconds: float = math.inf) -> None:
        super().__init__(data, points)
        rows, *signs = data
        kind = signed.FoldedSum if signs else subsets.FoldedSum
        self.native = kind(points[0], rows, seconds, *signs)

    def costs(self, vectors: int) -> list[float]:
        return [self.native.seconds() + 1e-5] * vectors

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return self.native.evaluate(vectors, moduli.primes)
