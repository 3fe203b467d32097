"""Recognizing the incidence matrix of a network, and numbering its nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    primitive,
    products,
    unit_vectors,
)

Arc: TypeAlias = tuple[int, int]


class Network(NamedTuple):
    """For each column its tail and head, and for each node the form that gives its excess."""

    arcs: list[Arc]
    forms: list[IntVector]

    def excess(self, point: Sequence[int]) -> list[int]:
        return [dot(form, point) for form in self.forms]

    def reversed(self) -> Network:
        """Return the network with the same flows in which every arc points the other way."""
        return Network([(j, i) for i, j in self.arcs], [tuple(-x for x in f) for f in self.forms])

    def renumbered(self, order: Sequence[int]) -> Network:
        places = {node: place for place, node in enumerate(order)}
        return Network(
            [(places[i], places[j]) for i, j in self.arcs], [self.forms[i] for i in order]
        )

    def narrow_order(self) -> list[int] | None:
        """
        Return an order of the nodes in which every arc goes up, or ``None`` if there is a cycle.

        It is built from the end, each time with the node that touches the fewest new ones. That
        follows a thin network along its length.
        """
        tails: list[set[int]] = [set() for _ in self.forms]
        for tail, head in self.arcs:
            tails[head].add(tail)
        waiting = Counter(tail for group in tails for tail in group)
        ready = {node for node in range(len(self.forms)) if not waiting[node]}
        order: list[int] = []
        touched: set[int] = set()
        while ready:
            costs = ((len(tails[i] - touched) * (1 if order else -1), -i) for i in ready)
            order.append(-min(costs)[1])
            touched |= tails[order[-1]]
            waiting.subtract(tails[order[-1]])
            ready = ready - {order[-1]} | {i for i in tails[order[-1]] if not waiting[i]}
        return order[::-1] if len(order) == len(self.forms) else None


def incidence_columns(arcs: Sequence[Arc], nodes: int) -> list[IntVector]:
    columns = []
    for tail, head in arcs:
        column = [0] * nodes
        column[tail] += 1
        column[head] -= 1
        columns.append(tuple(column))
    return columns


def two_sides(nodes: int, links: Iterable[tuple[int, int, bool]]) -> list[bool] | None:
    """Return a side for each node, so that a link's ends differ just if it says so, or ``None``."""
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in range(nodes)]
    for i, j, differ in links:
        neighbours[i].append((j, differ))
        neighbours[j].append((i, differ))
    sides: dict[int, bool] = {}
    for first in range(nodes):
        pending = [] if first in sides else [(first, False)]
        for node, side in pending:
            if node not in sides:
                tick()
                sides[node] = side
                pending += [(other, side != differ) for other, differ in neighbours[node]]
            elif sides[node] != side:
                return None
    return [sides[node] for node in range(nodes)]


def as_network(forms: Sequence[IntVector], columns: Sequence[IntVector]) -> Network | None:
    """
    Read the forms as nodes, if that makes each column an arc.

    A form may have the wrong sign, as the rows of a contingency table do, and one may be missing.
    """
    if columns and sum(abs(dot(form, columns[-1])) for form in forms) > 2:  # A quick no.
        return None
    values = [pair for pair in zip(forms, products(forms, columns), strict=True) if any(pair[1])]
    forms, ends = [form for form, _ in values], []
    for j in tracked(range(len(columns)), "preparing"):
        ends.append([(i, row[j]) for i, (_, row) in enumerate(values) if row[j]])
        if not 1 <= len(ends[-1]) <= 2 or any(abs(value) > 1 for _, value in ends[-1]):
            return None
    pairs = (pair for pair in ends if len(pair) == 2)
    sides = two_sides(len(forms), [(i, j, x == y) for (i, x), (j, y) in pairs])
    if sides is None:
        return None

    signs = [-1 if side else 1 for side in sides]
    forms = [tuple(signs[i] * x for x in form) for i, form in enumerate(forms)]
    nodes = [{signs[i] * value: i for i, value in pair} for pair in ends]
    arcs = [(node.get(1, len(forms)), node.get(-1, len(forms))) for node in nodes]
    if any(len(pair) == 1 for pair in ends):
        forms.append(combination([-1] * len(forms), forms))
    return Network(arcs, forms)


def find_network(rows: Sequence[IntVector], columns: Sequence[IntVector]) -> Network | None:
    """
    Return the columns as an acyclic network, if some likely choice of nodes shows them to be one.

    ``rows`` are the forms that the user wrote down. In a matrix with consecutive ones, such as type
    A in the simple roots, the nodes are the differences of the rows.
    """
    for forms in _likely_nodes([primitive(row) for row in rows if any(row)], columns):
        network = as_network(forms, columns)
        if network is not None and (order := network.narrow_order()) is not None:
            return network.renumbered(order)
    return None


def _likely_nodes(rows: list[IntVector], columns: Sequence[IntVector]) -> Iterator[list[IntVector]]:
    if not columns:
        return
    zero = (0,) * len(columns[0])
    yield rows
    for path in (rows, _along_dynkin_diagram(columns)):
        if path:
            yield [combination((-1, 1), pair) for pair in pairwise([zero, *path, zero])]


def _along_dynkin_diagram(columns: Sequence[IntVector]) -> list[IntVector] | None:
    """Return the coordinates in the order of a path that the columns with two entries trace."""
    rank = len(columns[0])
    supports = ([i for i, x in enumerate(a) if x] for a in columns)
    edges = [support for support in supports if len(support) == 2]
    neighbours = [{j for edge in edges if i in edge for j in edge} - {i} for i in range(rank)]
    path = [min(range(rank), key=lambda i: len(neighbours[i]))]
    while len(onward := neighbours[path[-1]].difference(path)) == 1:
        path += onward
    units = unit_vectors(rank)
    return [units[i] for i in path] if len(path) == rank else None
