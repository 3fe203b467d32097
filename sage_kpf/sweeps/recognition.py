"""Finding a table or a graph in a system, whose equations are then its lines or its vertices."""

from __future__ import annotations

from collections.abc import Callable
from math import comb
from typing import NamedTuple

from sage_kpf.algorithms.batches import one_by_one, table_by_table, tables_of
from sage_kpf.algorithms.protocol import Problem, require_counts
from sage_kpf.geometry.flow_problems import Margins
from sage_kpf.geometry.incidence import two_sides
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Found, Route, finished
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.sweeps import margins, sources
from sage_kpf.sweeps.systems import System

_WHAT_IT_TAKES = "it takes a table or a complete graph, whose entries do not differ in their bounds"


class Recognized(NamedTuple):
    """
    Margins among whose solutions are all those of a system. If it ``is_exact``, there are no more.

    ``cells`` has the row and the column of each variable that is not fixed outside the equations.
    The entry there is what the variable has above its least value.
    """

    margins: Margins
    cells: dict[int, tuple[int, int]]
    is_exact: bool


def _edges(system: System) -> dict[int, tuple[int, int]] | None:
    """Return the two equations of each variable. A coefficient 2 makes a loop."""
    ends: list[list[int]] = [[] for _ in system.bounds]
    for node, (form, (low, high)) in enumerate(system.rows.items()):
        if low != high or any(a not in (1, 2) for _, a in form):
            return None
        for j, a in form:
            ends[j] += [node] * a
    edges = {}
    for j, (own, (low, high)) in enumerate(zip(ends, system.bounds, strict=True)):
        if len(own) == 2 and isinstance(low, int):
            edges[j] = own[0], own[1]
        elif own or low != high:
            return None
    return edges if edges and len(set(edges.values())) == len(edges) else None


def recognized(system: System) -> Recognized | None:
    """Remove the slacks of a system, and read it as a table or as a graph."""
    system.remove_slacks()
    if system.is_empty or (edges := _edges(system)) is None:
        return None
    sums = [low for low, _ in system.rows.values()]
    for j, ends in edges.items():
        for node in ends:
            sums[node] -= system.bounds[j][0]
    rooms = []  # What each entry may be, and what its margins allow.
    for j, (u, v) in edges.items():
        most = max(sums[u] // 2 if u == v else min(sums[u], sums[v]), 0)
        rooms.append((min(system.bounds[j][1] - system.bounds[j][0], most), most))
    bound = max(room for room, _ in rooms)
    is_even = all(room == min(bound, most) for room, most in rooms)
    sides = two_sides(len(sums), [(u, v, True) for u, v in edges.values()])
    if sides is None:
        loops = any(u == v for u, v in edges.values())
        is_complete = len(edges) == comb(len(sums) + loops, 2)
        return Recognized(Margins(None, sums, bound, loops), edges, is_even and is_complete)
    lines: tuple[list[int], list[int]] = [], []
    places = []
    for side, own in zip(sides, sums, strict=True):
        places.append(len(lines[side]))
        lines[side].append(own)
    cells = {
        j: (places[v], places[u]) if sides[u] else (places[u], places[v])
        for j, (u, v) in edges.items()
    }
    is_complete = len(edges) == len(lines[0]) * len(lines[1])
    return Recognized(Margins(*lines, bound), cells, is_even and is_complete)


def system_route(system: Callable[[], System], seconds: float) -> Route:
    """Return the route ``margins`` to the count of a ``system``, which takes so long to make."""

    def look() -> Found:
        own = system()
        found = recognized(own)
        if own.is_empty:
            return finished([0])
        if found is None or not found.is_exact:
            raise NotApplicable(_WHAT_IT_TAKES)
        return margins.route(found.margins).look()

    return Route(margins.NAME, seconds / 2, look)


def count_route(problem: Problem) -> Route:
    configuration, points, volume = problem
    seconds = sources.seconds_for_matrix(configuration)

    def route_at(point: IntVector) -> Route:
        return system_route(lambda: sources.of_matrix(configuration, point), seconds)

    def look() -> Found:
        require_counts(volume=volume)
        if tables_of(problem._replace(points=[])) is not None:
            return [table_by_table(margins.NAME, problem, margins.table_route)]
        return [one_by_one(margins.NAME, [*map(route_at, points)])]

    return Route(margins.NAME, seconds / 2, look)
