"""The bridge to the signed kernel."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

class SignedSum:
    """See ``signed_sum.hpp``."""

    def __init__(self, kappa: int, points: Rows, *, volume: bool) -> None: ...
    def costs(self) -> list[float]: ...
    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def evaluate(self, vectors: Rows, primes: Sequence[int]) -> list[list[int]]: ...

class FoldedSum:
    """See ``folded_paths.hpp``. Planning raises ``OutOfSteps`` after so many ``seconds``."""

    def __init__(
        self, point: Sequence[int], rows: int, seconds: float, kappa: int, flips: int
    ) -> None: ...
    def seconds(self) -> float:
        """Estimate the time of one vector modulo eight primes, on one core."""

    def evaluate(self, vectors: Rows, primes: Sequence[int]) -> list[list[int]]: ...
