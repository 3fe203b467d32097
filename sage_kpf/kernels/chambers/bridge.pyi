"""The bridge to the chamber kernels."""

from array import array
from collections.abc import Sequence
from typing import TypeAlias

from sage_kpf.kernels import Rows
from sage_kpf.kernels.flats.bridge import Flats

Lists: TypeAlias = tuple[
    list[tuple[int, ...]],
    list[tuple[int, ...]],
    array[int],
    array[int],
    array[int],
    array[int],
    array[int],
]

class ChamberWalk:
    """See ``chamber_walk.hpp``, also for the fields of the lists."""

    def __init__(self, flats: Flats, start: Sequence[int], domain: Rows) -> None: ...
    def resume(self, saved: Lists) -> None: ...
    def advance(self) -> bool: ...
    def described(self) -> int: ...
    def lists(self) -> Lists: ...

class ChamberCount:
    """See ``chamber_count.hpp``."""

    def __init__(self, flats: Flats, start: Sequence[int]) -> None: ...
    def root(self) -> list[int]: ...
    def advance(self, subtrees: Rows, budget: int) -> tuple[int, list[list[int]]]: ...
