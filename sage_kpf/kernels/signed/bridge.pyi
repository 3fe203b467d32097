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
