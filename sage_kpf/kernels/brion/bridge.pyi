"""The bridge to Brion's sum and to lifting."""

from collections.abc import Sequence

from sage_kpf.kernels import Rows

class BrionSum:
    """See ``brion_sum.hpp``. Its texts are lists of integers here, and a goal is its number."""

    @staticmethod
    def dual(
        rows: Rows, index: int, zeros: Sequence[int], free: int, point: Sequence[int], budget: float
    ) -> BrionSum: ...
    @staticmethod
    def primal(edges: Sequence[Rows], denominators: Sequence[int], budget: float) -> BrionSum: ...
    def vertices(self) -> int: ...
    def cobases(self, singular: bool) -> list[list[int]]: ...
    def denominators(self, solution: Sequence[int]) -> list[int]: ...
    def is_feasible(self, solution: Sequence[int]) -> bool: ...
    def seconds(self, goal: int, solution: Sequence[int]) -> tuple[float, float]: ...
    def describe(self, cobasis: Sequence[int], split: bool) -> list[int]: ...
    def evaluate(
        self,
        goal: int,
        solutions: Rows,
        periods: Sequence[int],
        moments: Rows,
        primes: Sequence[int],
        seed: int,
        first: int,
        end: int,
        seconds: float,
    ) -> list[list[int]]: ...

def some_point(rows: Rows) -> list[int]:
    """See ``pivots/simplex.hpp``."""

def greatest_values(forms: Rows, rows: Rows) -> list[int]:
    """See ``pivots/simplex.hpp``."""

class Lifting:
    """See ``pivots/lifting.hpp``."""

    def __init__(self, rows: Rows, has_shadows: bool = False) -> None: ...
    def estimate(self, seconds: float) -> float: ...
    def advance(self, seconds: float, runs: int) -> bool: ...
    def take_runs(self) -> list[int]: ...
    def count(self) -> int: ...
