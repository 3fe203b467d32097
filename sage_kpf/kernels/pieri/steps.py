"""The steps of a walk, as ``pieri_walk.hpp`` and ``shape_lines.hpp`` describe them."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Move(IntEnum):
    LETTER = 0
    NODE = 1
    SIGNED_NODE = 2


class Step(NamedTuple):
    move: Move
    lower: Sequence[int]
    upper: Sequence[int]
    tails: Sequence[int]
    least: int
    entry: int = 0
    variables: int = 0
    kappa: int = 0
