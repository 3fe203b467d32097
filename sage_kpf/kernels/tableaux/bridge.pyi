"""
The bridge to the coefficients of few boxes. See ``few_boxes.hpp``.

Each function reads its arguments as a user gave them. It returns ``None`` unless they are small
partitions of suitable sizes, in the plain ``kinds``. All hold the lock of the interpreter.
"""

from typing import Protocol

class Kinds(Protocol):
    """The types of sequences that are taken, and that of integers besides Python's."""

    @property
    def sequences(self) -> tuple[type, ...]: ...
    @property
    def integer(self) -> type: ...

def littlewood_richardson(
    outer: object, first: object, second: object, kinds: Kinds
) -> int | None: ...
def kostka(shape: object, content: object, kinds: Kinds) -> int | None: ...
def kronecker(
    first: object, second: object, third: object, kinds: Kinds, most_bytes: float
) -> int | None: ...
