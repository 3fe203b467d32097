"""The bridge to Brion's sum."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

class BrionSum:
    """See ``brion_sum.hpp``, and ``vertices.hpp`` for the first three arguments."""

    def __init__(
        self, rays: Rows, index: int, zeros: Sequence[int], point: Sequence[int], *, budget: float
    ) -> None: ...
    def singular_vertices(self) -> list[list[int]]: ...
    def seconds(self, primes: int) -> float: ...
    def vertices(self) -> int: ...
    def evaluate(
        self, solutions: Rows, primes: Sequence[int], seed: int, first: int, end: int
    ) -> list[list[int]]: ...
