"""What a replacement for one of Sage's methods declares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sage_kpf.support.sage_imports import Integer, Rational


class NotCovered(Exception):
    """Sage's own method should serve this call."""


class Replacement(NamedTuple):
    """
    A function that can ``compute`` the method ``name`` of a class, or raises :class:`NotCovered`.

    The class is the ``owner``, in the first of some ``modules`` of Sage that has it. The function
    takes the object and the ``arguments`` with these names. ``is_pickled`` is how Sage caches the
    method, if it does. One that ``is_inherited`` comes from the category.
    """

    modules: Sequence[str]
    owner: str
    name: str
    compute: Callable[..., object]
    arguments: Sequence[str] = ()
    is_pickled: bool = False
    is_inherited: bool = False


def require(condition: object) -> None:
    if not condition:
        raise NotCovered


def naturals(values: Iterable[object]) -> list[int]:
    """Return natural numbers as Python's. Sage's own method decides what anything else means."""
    found = []
    for x in values:
        if not isinstance(x, int | Integer | Rational) or x < 0 or x != int(x):
            raise NotCovered
        found.append(int(x))
    return found
