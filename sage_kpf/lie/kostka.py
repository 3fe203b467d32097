"""The ways to a Kostka number whose cost grows with the size of the shape."""

from __future__ import annotations

from collections.abc import Sequence

from sage_kpf.algorithms import pieri, roots_of_unity
from sage_kpf.algorithms.protocol import Plan, Route, known_route
from sage_kpf.planning.chooser import cheapest, cheapest_if_any, explained

_ALGORITHMS = {"pieri": pieri.tableaux_route, "roots_of_unity": roots_of_unity.tableaux_route}


def _route(name: str, outer: Sequence[int], inner: Sequence[int], content: Sequence[int]) -> Route:
    padded = [*inner, *[0] * (len(outer) - len(inner))]
    fits = len(padded) == len(outer) and all(x <= y for x, y in zip(padded, outer, strict=True))
    if not fits or sum(outer) != sum(inner) + sum(content):
        return known_route(0)
    # Rows without boxes can go, and so can the columns left of all the boxes.
    rows = [(x, y) for x, y in zip(padded, outer, strict=True) if x < y]
    if not rows:
        return known_route(1)
    margin = rows[-1][0]
    letters = sorted(filter(None, content), reverse=True)
    return _ALGORITHMS[name]([y - margin for _, y in rows], [x - margin for x, _ in rows], letters)


def kostka_plan(outer: Sequence[int], inner: Sequence[int], content: Sequence[int]) -> Plan | None:
    return cheapest_if_any(_route(name, outer, inner, content) for name in _ALGORITHMS)


def kostka_by(
    algorithm: str, outer: Sequence[int], inner: Sequence[int], content: Sequence[int]
) -> int:
    if not isinstance(algorithm, str) or algorithm not in _ALGORITHMS:
        names = ", ".join(map(repr, _ALGORITHMS))
        raise ValueError(f"unknown algorithm {algorithm!r} here: choose one of {names}, or None")
    with explained(algorithm):
        return int(cheapest([_route(algorithm, outer, inner, content)]).run()[0])
