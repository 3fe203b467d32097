"""Flows, tables and degrees as plain combinatorial data, with no matrix."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, TypeAlias

from sage_kpf.geometry.incidence import Arc
from sage_kpf.runtime.progress import tick

# A tail, a head, and a capacity or None.
BoundedArc: TypeAlias = tuple[int, int, int | None]


class Margins(NamedTuple):
    """
    The sums of a table, or without ``rows`` the degrees of a graph, which may have ``loops``.

    The ``bound`` is on each entry, or on the edges between two vertices and the loops at one.
    """

    rows: Sequence[int] | None
    columns: Sequence[int]
    bound: int | None
    loops: bool = False

    def _full_sums(self) -> tuple[int, int]:
        """Return the sum of a row and that of a column, if all entries are at the bound."""
        assert self.bound is not None
        others = len(self.columns) + (1 if self.loops else -1)
        if self.rows is None:
            return 0, self.bound * others
        return self.bound * len(self.columns), self.bound * len(self.rows)

    def is_impossible(self) -> bool:
        """Return whether it is plain that nothing has these margins."""
        rows, total = self.rows or (), sum(self.columns)
        if min([*rows, *self.columns], default=0) < 0:
            return True
        if total % 2 if self.rows is None else total != sum(rows):
            return True
        full_row, full_column = (inf, inf) if self.bound is None else self._full_sums()
        return any(r > full_row for r in rows) or any(c > full_column for c in self.columns)

    def is_over_half_full(self) -> bool:
        if self.bound is None:
            return False
        return 2 * sum(self.columns) > self._full_sums()[1] * len(self.columns)

    def has_full_line(self) -> bool:
        full_row, full_column = self._full_sums()
        return full_row in (self.rows or ()) or full_column in self.columns

    def complement(self) -> Margins:
        """Return the margins after each entry is taken from the bound."""
        full_row, full_column = self._full_sums()
        rows = None if self.rows is None else [full_row - r for r in self.rows]
        return self._replace(rows=rows, columns=[full_column - c for c in self.columns])


class Table(NamedTuple):
    """Positive margins in falling order with one total, and any bound on all the entries."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    bound: int | None = None

    def transposed(self) -> Table:
        return Table(self.columns, self.rows, self.bound)


def table_of(rows: Sequence[int], columns: Sequence[int], bound: int | None = None) -> Table | None:
    """
    Return a table with as many solutions, or ``None`` for margins that plainly have none.

    A bound that cannot bind is dropped. Taking each entry from the bound makes a table that is over
    half full less so, and it empties a full line.
    """
    while True:
        tick()
        rows, columns = (tuple(sorted(filter(None, x), reverse=True)) for x in (rows, columns))
        if (margins := Margins(rows, columns, bound)).is_impossible():
            return None
        if bound is None or not rows:
            return Table(rows, columns)
        if not margins.is_over_half_full() and not margins.has_full_line():
            return Table(rows, columns, bound if bound < min(rows[0], columns[0]) else None)
        other = margins.complement()
        rows, columns = other.rows or (), other.columns


def cells_as_arcs(bounds: Sequence[Sequence[int | None]]) -> list[BoundedArc]:
    """The nodes are the rows, and then the columns."""
    return [(i, len(bounds) + j, b) for i, row in enumerate(bounds) for j, b in enumerate(row)]


def sides(arcs: Sequence[Arc]) -> tuple[list[int], list[int]] | None:
    """Return the tails and the heads, if there is just one arc from each tail to each head."""
    tails, heads = {tail for tail, _ in arcs}, {head for _, head in arcs}
    is_complete = len(tails) * len(heads) == len(arcs) == len(set(arcs)) and tails.isdisjoint(heads)
    return (sorted(tails), sorted(heads)) if is_complete else None


class FlowProblem(NamedTuple):
    """The outflow less the inflow of each node, and arcs of which each cycle has a bounded one."""

    excess: Sequence[int]
    arcs: Sequence[BoundedArc]

    def as_table(self) -> Table | None:
        """Return a table with as many solutions, if this is one and it has some."""
        found = sides([(tail, head) for tail, head, _ in self.arcs])
        if found is None or len(found[0]) + len(found[1]) < len(self.excess):
            return None
        limits = [(min(self.excess[i], -self.excess[j]), capacity) for i, j, capacity in self.arcs]
        bound = next((c for most, c in limits if c is not None and c < most), None)
        for most, capacity in limits if bound is not None else ():
            if min(most, most if capacity is None else capacity) != min(most, bound or 0):
                return None
        return table_of(
            [self.excess[i] for i in found[0]], [-self.excess[j] for j in found[1]], bound
        )

    def without_capacities(self) -> tuple[list[int], list[Arc]]:
        """
        BDV, Lemma 1: a new sink takes an arc's flow from its tail, and the slack from its head.
        """
        excess, arcs = list(self.excess), []
        for tail, head, capacity in self.arcs:
            if capacity is None:
                arcs.append((tail, head))
            else:
                arcs += [(tail, len(excess)), (head, len(excess))]
                excess[head] += capacity
                excess.append(-capacity)
        return excess, arcs

    def is_acyclic(self) -> bool:
        heads: list[list[int]] = [[] for _ in self.excess]
        waiting = [0] * len(self.excess)
        for tail, head, _ in self.arcs:
            heads[tail].append(head)
            waiting[head] += 1
        ready = [node for node, count in enumerate(waiting) if not count]
        for node in ready:
            for head in heads[node]:
                waiting[head] -= 1
                if not waiting[head]:
                    ready.append(head)
        return len(ready) == len(self.excess)

    def most_flow(self) -> int:
        """Bound the flow through any node. What is not on a path from the supply is on a cycle."""
        supply = sum(amount for amount in self.excess if amount > 0)
        return supply if self.is_acyclic() else supply + sum(c or 0 for _, _, c in self.arcs)

    def with_binding_capacities(self) -> FlowProblem:
        """Drop the capacities that no flow can pass. In a cycle they may be what bounds it."""
        if not self.is_acyclic():
            return self
        supply, tails = self.most_flow(), {tail for tail, _, _ in self.arcs}
        heads = {head for _, head, _ in self.arcs}
        arcs = []
        for tail, head, capacity in self.arcs:
            most = min(
                supply if tail in heads else self.excess[tail],
                supply if head in tails else -self.excess[head],
            )
            arcs.append(
                (tail, head, capacity if capacity is not None and capacity < most else None)
            )
        return FlowProblem(self.excess, arcs)
