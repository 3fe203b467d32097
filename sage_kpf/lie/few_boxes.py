"""
The route ``few_boxes``: coefficients that take less time than a choice among routes.

Each function takes partitions as a user gave them, and returns ``None`` if they do not suit it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.planning.chooser import is_watched
from sage_kpf.planning.routes import Plan, Route, finished
from sage_kpf.resources import options
from sage_kpf.support.sage_imports import Integer, Partition

if kernels.BUILT:
    from sage_kpf.kernels.tableaux import bridge

_KEPT_BYTES = 64 * 10**6


class _Kinds(NamedTuple):
    sequences: tuple[type, ...]
    integer: type


_PLAIN = _Kinds((list, tuple, Partition), Integer)


def littlewood_richardson(outer: object, first: object, second: object) -> int | None:
    return bridge.littlewood_richardson(outer, first, second, _PLAIN)


def kostka(shape: object, content: object) -> int | None:
    return bridge.kostka(shape, content, _PLAIN)


def kronecker(*partitions: object) -> int | None:
    if len(partitions) != 3 or options.memory_limit < 4 * _KEPT_BYTES:
        return None
    return bridge.kronecker(partitions[0], partitions[1], partitions[2], _PLAIN, _KEPT_BYTES)


def at_once(count: Callable[..., int | None], *partitions: object) -> Integer | None:
    """Return a count before any other reading of its arguments, unless someone could tell."""
    value = count(*partitions) if kernels.BUILT and not is_watched() else None
    return None if value is None else Integer(value)


def route(count: Callable[..., int | None], *partitions: object) -> Route:
    def look() -> Plan | None:
        value = count(*partitions) if kernels.BUILT else None
        return None if value is None else finished([value])

    return Route("few_boxes", 0, look)
