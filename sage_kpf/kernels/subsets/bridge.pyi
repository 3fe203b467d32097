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

class FoldedSum:
    """See ``folded_plan.hpp``. Planning raises ``OutOfSteps`` after so many ``seconds``."""

    def __init__(self, point: Sequence[int], rows: int, seconds: float) -> None: ...
    def seconds(self) -> float:
        """Estimate the time of one vector modulo eight primes, on one core."""

    def evaluate(self, vectors: Rows, primes: Sequence[int]) -> list[list[int]]: ...
