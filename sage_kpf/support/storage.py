"""What ``save()`` and ``pickle`` keep of our objects: a version number and plain data."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from sage_kpf.support.linear_algebra import Number, RationalVector
from sage_kpf.support.sage_imports import SageObject

# The formats are described in CONTRIBUTING.md, and tests/data has a sample of each.
# An object is saved in the first one that can hold it.
FORMAT = 1
FORMAT_WITH_FLOORS = 2
LATEST_FORMAT = 3

State: TypeAlias = dict[str, Any]
StoredVector: TypeAlias = tuple[int | tuple[int, int], ...]


def check_format(state: State) -> None:
    if state["format"] > LATEST_FORMAT:
        raise ValueError(
            f"this object was saved in format {state['format']}, and this version of sage_kpf "
            f"reads formats up to {LATEST_FORMAT}: upgrade sage_kpf"
        )


class Stored(SageObject):
    """An immutable object that is saved as, compared by and hashed by its defining data."""

    def _state(self) -> State:
        """Return the defining data. Its values are hashable."""
        raise NotImplementedError

    def _restore(self, state: State) -> None:
        raise NotImplementedError

    def __getstate__(self) -> State:
        return {"format": FORMAT, **self._state()}

    def __setstate__(self, state: State) -> None:
        check_format(state)
        self._restore(state)

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and self._state() == other._state())

    def __hash__(self) -> int:
        return hash(tuple(self._state().values()))


class StoredFunction(Stored):
    """A partition function. Its chambers and formulas save it, and work with its coordinates."""

    _coordinates: Any


def coordinates_of(function: StoredFunction) -> Any:  # noqa: ANN401
    return function._coordinates


def store_vectors(vectors: Iterable[Sequence[Number]]) -> tuple[StoredVector, ...]:
    """Write each entry as an integer, or as the pair of its numerator and denominator."""
    return tuple(
        tuple(x.numerator if x.denominator == 1 else (x.numerator, x.denominator) for x in vector)
        for vector in vectors
    )


def restore_vectors(vectors: Iterable[StoredVector]) -> list[RationalVector]:
    return [tuple(x if isinstance(x, int) else Fraction(*x) for x in vector) for vector in vectors]
