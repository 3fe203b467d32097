"""From what users pass as a network or a table to numbered arcs, excesses and bounds."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.support.collections import as_mapping, quoted, read_list
from sage_kpf.support.inputs import VectorLike, is_symbolic, read_number, read_vector
from sage_kpf.support.linear_algebra import Number, RationalVector
from sage_kpf.support.sage_imports import DiGraph, Expression, Infinity, Matrix

# A Sage DiGraph, or a directed graph of networkx.
GraphLike: TypeAlias = Any


class Edge(NamedTuple):
    """An arc by the numbers of its ends, as its user sees it, and the keys that name it."""

    arc: tuple[int, int]
    given: tuple[Hashable, Hashable, Any]
    keys: list[Any]


def _sorted_vertices(G: GraphLike) -> list[Hashable]:
    try:
        return G.vertices(sort=True) if isinstance(G, DiGraph) else sorted(G)
    except TypeError:
        return sorted(G, key=str)


def read_graph(G: GraphLike) -> tuple[tuple[Hashable, ...], list[Edge]]:
    """Return the vertices and the edges, both in order. A label of networkx is a dictionary."""
    networkx = sys.modules.get("networkx")
    if not isinstance(G, DiGraph) and not (networkx and isinstance(G, networkx.DiGraph)):
        raise TypeError(f"expected a DiGraph, not {G!r}; a flow needs a direction on each edge")
    vertices = _sorted_vertices(G)
    places = {vertex: i for i, vertex in enumerate(vertices)}
    if isinstance(G, DiGraph):
        given = list(G.edges(sort=False))
        with suppress(TypeError):
            given = list(G.edges(sort=True))
        named = [(edge, edge) for edge in given]
    elif G.is_multigraph():
        named = [((u, v, data), (u, v, key)) for u, v, key, data in G.edges(keys=True, data=True)]
    else:
        named = [(edge, edge) for edge in G.edges(data=True)]
    edges = [Edge((places[e[0]], places[e[1]]), e, [full, e[:2]]) for e, full in named]
    return tuple(vertices), sorted(edges, key=lambda edge: edge.arc)


def read_excess(excess: VectorLike, vertices: Sequence[Hashable]) -> RationalVector:
    amounts = as_mapping(excess)
    if amounts is None:
        return read_vector(excess, len(vertices), "outflow minus inflow at each vertex")
    for vertex in amounts.keys() - set(vertices):
        raise ValueError(f"the excess names {vertex!r}, which is not a vertex of the graph")
    return tuple(read_number(amounts.get(vertex, 0)) for vertex in vertices)


def _is_pair(label: object) -> bool:
    return isinstance(label, tuple | list) and len(label) == 2


def _from_labels(edges: Sequence[Edge], name: str) -> list[object]:
    """
    Return the bound ``name``, ``"lower"`` or ``"capacity"``, that the label of each edge gives.

    A label is the bound itself, a pair of both bounds, or a dictionary that has ``name``.
    """
    labels = [edge.given[2] for edge in edges]
    attributes = {key for label in labels if isinstance(label, Mapping) for key in label}
    if attributes and name not in attributes:
        raise ValueError(
            f"no edge has the attribute {name!r}, only {sorted(attributes, key=str)}: pass a "
            "function of the edge (u, v, attributes)"
        )

    if name == "lower" and len({_is_pair(x) for x in labels if x is not None}) > 1:
        raise ValueError(
            "some labels are pairs (lower, capacity), so a single number could be either"
        )

    def bound(label: Any) -> object:  # noqa: ANN401
        if _is_pair(label):
            return label[name == "capacity"]
        return label.get(name) if isinstance(label, Mapping) else label

    return [*map(bound, labels)]


def _from_mapping(edges: Sequence[Edge], bounds: Mapping[Any, object], name: str) -> list[object]:
    known, found = set(), []
    has_default, defaults = hasattr(bounds, "__missing__"), copy(bounds)
    for edge in edges:
        keys = []
        for key in edge.keys:
            with suppress(TypeError):  # A label need not be hashable.
                keys += [key] * (key in bounds)
        known.update(keys)
        found.append(bounds[keys[0]] if keys else defaults[edge.given[:2]] if has_default else None)
    for key in bounds.keys() - known:
        raise ValueError(f"a {name} is given for {key!r}, which is not an arc (u, v) of the graph")
    return found


def _given_bounds(edges: Sequence[Edge], bounds: Any, name: str) -> list[object]:  # noqa: ANN401
    if isinstance(bounds, str) and bounds == "labels":
        return _from_labels(edges, name.split()[0])
    if isinstance(getattr(bounds, "__self__", None), Mapping):  # Such as its method get.
        bounds = bounds.__self__
    if (mapping := as_mapping(bounds)) is not None:
        return _from_mapping(edges, mapping, name)
    if isinstance(bounds, bool | str | list | tuple | set | Matrix):
        raise ValueError(
            f'a {name} must be given by "labels", a number, a dictionary by arc or a function of '
            f"the edge, not {quoted(bounds)}"
        )
    if callable(bounds) and not isinstance(bounds, Expression):
        return [bounds(edge.given) for edge in edges]
    return [bounds] * len(edges)


def _read_bounds(
    edges: Sequence[Edge], bounds: Sequence[object], name: str, is_absent: Callable[[object], bool]
) -> list[Number | None]:
    found = []
    for edge, value in zip(edges, bounds, strict=True):
        try:
            found.append(None if is_absent(value) else read_number(value))
        except (TypeError, ValueError) as error:
            message = f"the {name} of the edge {quoted(edge.given)} is not usable: {error}"
            raise type(error)(message) from None
    return found


def is_unbounded(value: Any) -> bool:  # noqa: ANN401
    return value is None or value is Infinity or (_is_number(value) and value == math.inf)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number)


def bounds_by_edge(
    edges: Sequence[Edge], capacities: object, lower: object
) -> tuple[list[object], list[object]]:
    """Return the lower bound of each edge, and the capacity of each, as the user gave them."""
    labels = (edge.given[2] for edge in edges)
    if (
        lower is None
        and isinstance(capacities, str)
        and any(_is_pair(x) or (isinstance(x, Mapping) and "lower" in x) for x in labels)
    ):
        raise ValueError('the labels hold lower bounds too: pass lower="labels", or lower=0')
    return _given_bounds(edges, lower, "lower bound"), _given_bounds(edges, capacities, "capacity")


def read_bounds(
    edges: Sequence[Edge], lower: Sequence[object], capacities: Sequence[object]
) -> list[tuple[int, int | None]]:
    """Return the least and the most whole flow on each edge; ``None`` is no limit."""
    floors = _read_bounds(edges, lower, "lower bound", lambda value: value is None)
    ceilings = _read_bounds(edges, capacities, "capacity", is_unbounded)
    for edge, least, most in zip(edges, floors, ceilings, strict=True):
        if least is None and most is not None and most < 0:
            raise ValueError(f"the capacity of the edge {quoted(edge.given)} is negative")
    return [
        (math.ceil(least or 0), None if most is None else math.floor(most))
        for least, most in zip(floors, ceilings, strict=True)
    ]


def cell_bounds(bound: object, m: int, n: int) -> object:
    """Return the one bound of a table as it is, or a list with a row of bounds for each row."""
    if (
        is_unbounded(bound)
        or _is_number(bound)
        or isinstance(bound, Expression)
        or is_symbolic(bound)
    ):
        return bound
    expected = f"bound as a number or a {m} x {n} matrix"
    rows = bound.tolist() if hasattr(bound, "tolist") else bound
    rows = [read_list(row, f"{expected}, so a row of bounds") for row in read_list(rows, expected)]
    if len(rows) != m or any(len(row) != n for row in rows):
        raise ValueError(f"expected {expected}, with an entry for each cell")
    return rows


def read_bound(value: object) -> int | None:
    if is_unbounded(value):
        return None
    if (number := read_number(value)) < 0:
        raise ValueError(f"the bound {quoted(value)} on an entry is negative")
    return math.floor(number)


def read_sums(given: object, expected: str = "a list of sums") -> list[Number]:
    return [*map(read_number, read_list(given, expected))]


def read_cell_bounds(bound: object, m: int, n: int) -> list[list[int | None]] | int | None:
    """Return one bound for all the cells of a table, or a row of bounds for each of its rows."""
    if not isinstance(rows := cell_bounds(bound, m, n), list):
        return read_bound(rows)
    cells = [[*map(read_bound, row)] for row in rows]
    different = {x for row in cells for x in row}
    return cells if len(different) > 1 else next(iter(different), None)
