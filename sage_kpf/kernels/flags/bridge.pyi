"""The bridge to the flag kernel."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows
from sage_kpf.kernels.flats.bridge import Flats

class FlagSum:
    """See ``flag_sum.hpp``. ``points`` are regular vectors, and ``seconds`` limit the search."""

    def __init__(
        self,
        flats: Flats,
        parallel: Rows,
        points: Rows,
        seconds: float,
        *,
        volume: bool,
        whole_orbits: bool,
        differences: Rows,
    ) -> None: ...
    def order(self) -> int: ...
    def leads(self) -> list[list[int]]: ...
    def terms_by_point(self) -> list[list[int]]: ...
    def orbits(self, rank: int) -> list[tuple[int, tuple[int, ...]]]:
        """Return the order and numerators of one torus point from each Galois orbit."""

    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def costs(self, rounds: int) -> list[float]: ...
    def evaluate(
        self, vectors: Rows, primes: Sequence[int], roots: Sequence[int], first: int, end: int
    ) -> list[list[int]]: ...

class FlagExpansion:
    """See ``flag_expansion.hpp``."""

    def __init__(
        self,
        terms: FlagSum,
        combinations: Rows,
        directions: Rows,
        primes: Sequence[int],
        roots: Sequence[int],
        scale: int,
        bound: int,
    ) -> None: ...
    def orbits(self, combination: int) -> list[int]: ...
    def terms(self, combination: int, orbit: int, phase: int) -> dict[tuple[int, ...], int]:
        """Return the coefficients times the scale, by their exponents."""
