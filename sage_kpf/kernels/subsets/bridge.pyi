"""The bridge to the subset kernel."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

class SubsetSum:
    """See ``subset_sum.hpp``. Points and vectors are excesses of all nodes but the last."""

    def __init__(self, arcs: Rows, points: Rows, *, volume: bool, budget: float) -> None: ...
    def costs(self) -> list[float]: ...
    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def evaluate(self, vectors: Rows, primes: Sequence[int]) -> list[list[int]]: ...
