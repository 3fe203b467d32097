"""The ways to a Kostka number whose cost grows with the size of the shape."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from sage_kpf.algorithms import pieri, roots_of_unity
from sage_kpf.planning.routes import Route, deferred, known

_ALGORITHMS = {"pieri": pieri.tableaux_route, "roots_of_unity": roots_of_unity.tableaux_route}


def _route(name: str, outer: Sequence[int], inner: Sequence[int], content: Sequence[int]) -> Route:
    padded = [*inner, *[0] * (len(outer) - len(inner))]
    fits = len(padded) == len(outer) and all(x <= y for x, y in zip(padded, outer, strict=True))
    if not fits or sum(outer) != sum(inner) + sum(content):
        return known(name, 0)
    # Rows without boxes can go, and so can the columns left of all the boxes.
    rows = [(x, y) for x, y in zip(padded, outer, strict=True) if x < y]
    if not rows:
        return known(name, 1)
    margin = rows[-1][0]
    letters = sorted(filter(None, content), reverse=True)
    return _ALGORITHMS[name]([y - margin for _, y in rows], [x - margin for x, _ in rows], letters)


def kostka_routes(
    outer: Sequence[int], inner: Sequence[int], content: Sequence[int], seconds: float = 0
) -> list[Route]:
    """Return the routes to the tableaux of a skew shape. Setting each up takes so many seconds."""

    def routes_by(name: str) -> list[Route]:
        return [_route(name, outer, inner, content)]

    return [deferred(name, partial(routes_by, name), seconds) for name in _ALGORITHMS]


def require_kostka_algorithm(algorithm: object) -> None:
    if algorithm is not None and not (isinstance(algorithm, str) and algorithm in _ALGORITHMS):
        names = ", ".join(map(repr, _ALGORITHMS))
        raise ValueError(f"unknown algorithm {algorithm!r} here: choose one of {names}, or None")
