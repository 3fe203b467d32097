"""
The compiled kernels. Each call obeys ``options``, releases the GIL, reports its progress and
stops on a signal.

Residues come back as one list for each vector, with an entry for each prime.
"""

from array import array
from collections.abc import Iterator, Sequence
from typing import TypeAlias

_Rows: TypeAlias = Sequence[Sequence[int]]

def instruction_sets() -> list[str]:
    """Return those that this processor runs. The first is the fastest and the default."""

def use_instruction_set(name: str) -> None: ...

class Flats:
    """The walls of some columns, and the flats met so far. One search at a time may use it."""

    def __init__(self, columns: _Rows, walls: _Rows = ()) -> None: ...
    def size(self) -> float:
        """Return the bytes held."""

class FlagSum:
    """See ``cpp/flag_sum.hpp``. ``points`` are regular vectors."""

    def __init__(self, flats: Flats, points: _Rows, *, volume: bool) -> None: ...
    def order(self) -> int: ...
    def leads(self) -> list[list[int]]: ...
    def terms_by_point(self) -> list[list[int]]: ...
    def orbits(self, rank: int) -> list[tuple[int, tuple[int, ...]]]:
        """Return the order and numerators of one torus point from each Galois orbit."""

    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def costs(self, rounds: int) -> list[float]: ...
    def evaluate(
        self, vectors: _Rows, primes: Sequence[int], roots: Sequence[int], first: int, end: int
    ) -> list[list[int]]: ...

class FlagExpansion:
    """See ``cpp/flag_expansion.hpp``."""

    def __init__(
        self,
        terms: FlagSum,
        combinations: _Rows,
        directions: _Rows,
        primes: Sequence[int],
        roots: Sequence[int],
    ) -> None: ...
    def orbits(self, combination: int) -> list[int]: ...
    def terms(self, combination: int, orbit: int, phase: int) -> Iterator[list[int]]: ...

_Lists: TypeAlias = tuple[
    list[tuple[int, ...]],
    list[tuple[int, ...]],
    array[int],
    array[int],
    array[int],
    array[int],
    array[int],
]

class ChamberWalk:
    """See ``cpp/chamber_walk.hpp``, also for the fields of the lists."""

    def __init__(self, flats: Flats, start: Sequence[int], domain: _Rows) -> None: ...
    def resume(self, saved: _Lists) -> None: ...
    def advance(self) -> bool: ...
    def described(self) -> int: ...
    def lists(self) -> _Lists: ...

class ChamberCount:
    """See ``cpp/chamber_count.hpp``."""

    def __init__(self, flats: Flats, start: Sequence[int]) -> None: ...
    def root(self) -> list[int]: ...
    def advance(self, subtrees: _Rows, budget: int) -> tuple[int, list[list[int]]]: ...

class SignedSum:
    """See ``cpp/signed_sum.hpp``."""

    def __init__(self, kappa: int, points: _Rows, *, volume: bool) -> None: ...
    def costs(self) -> list[float]: ...
    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def evaluate(self, vectors: _Rows, primes: Sequence[int]) -> list[list[int]]: ...

class SubsetSum:
    """See ``cpp/subset_sum.hpp``. Points and vectors are excesses of all nodes but the last."""

    def __init__(self, arcs: _Rows, points: _Rows, *, volume: bool, budget: float) -> None: ...
    def costs(self) -> list[float]: ...
    def seconds(self, primes: int) -> float:
        """Estimate the time on one core, or raise ``ResourceLimitError``."""

    def evaluate(self, vectors: _Rows, primes: Sequence[int]) -> list[list[int]]: ...

class BrionSum:
    """See ``cpp/brion_sum.hpp``, and ``cpp/vertices.hpp`` for the first three arguments."""

    def __init__(
        self, rays: _Rows, index: int, zeros: Sequence[int], point: Sequence[int], *, budget: float
    ) -> None: ...
    def singular_vertices(self) -> list[list[int]]: ...
    def seconds(self, primes: int) -> float: ...
    def vertices(self) -> int: ...
    def evaluate(
        self, solutions: _Rows, primes: Sequence[int], seed: int, first: int, end: int
    ) -> list[list[int]]: ...

def table_estimates(columns: _Rows, targets: _Rows) -> list[float]:
    """See ``cpp/table.hpp``."""

def table_residues(columns: _Rows, targets: _Rows, moduli: Sequence[int]) -> list[list[int]]:
    """See ``cpp/table.hpp``."""
