"""The bridge to the sum over necklaces."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

class NecklaceSum:
    """See ``necklace_sum.hpp``, and ``necklaces.hpp`` for the arguments."""

    def __init__(
        self, order: int, exponents: Rows, with_signs: bool, columns: Rows, period: int
    ) -> None: ...
    def sizes(self) -> list[float]: ...
    def evaluate(
        self, primes: Sequence[int], roots: Sequence[int], first: int, end: int
    ) -> list[int]: ...
