"""Orders of the variables of a system in which few rows are open at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from sage_kpf.runtime.progress import tick
from sage_kpf.sweeps.systems import System

_LINKS_PER_TERM, _FEW_LINKS = 12, 2000
_SMALL_SYSTEM = 50000


def _farthest(neighbours: Sequence[set[int]], start: int) -> int:
    order, seen = [start], {start}
    for node in order:
        order += sorted(neighbours[node] - seen)
        seen |= neighbours[node]
    return order[-1]


def _node_order(neighbours: Sequence[set[int]], start: int) -> list[int]:
    """Take each time the node that opens the fewest others, and of those the longest known."""
    closed = [len(others) + 1 for others in neighbours]  # Among a node and its neighbours.
    known = {start: 0}
    is_open, done = set[int](), dict[int, None]()
    for first in start, *range(len(neighbours)):
        pending = [(0, 0, first)]
        while pending:
            tick()
            _, _, node = heappop(pending)
            if node in done:
                continue
            done[node] = None
            for opened in sorted(({node} | neighbours[node]) - is_open):
                is_open.add(opened)
                for other in opened, *neighbours[opened]:
                    closed[other] -= 1
                    if other not in done:
                        age = known.setdefault(other, len(known))
                        heappush(pending, (closed[other], age, other))
    return list(done)


def _node_orders(nodes: int, cliques: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """Yield orders from some far ends of a graph, unless its cliques make it dense."""
    if sum(len(own) * (len(own) - _LINKS_PER_TERM) for own in cliques) > _FEW_LINKS:
        return
    neighbours: list[set[int]] = [set() for _ in range(nodes)]
    for clique in cliques:
        for node in clique:
            neighbours[node].update(clique)
    for node, others in enumerate(neighbours):
        others.discard(node)
    end = _farthest(neighbours, max(range(nodes), key=lambda node: len(neighbours[node])))
    for start in sorted({end, _farthest(neighbours, end), min(neighbours[end], default=end)}):
        yield _node_order(neighbours, start)


def _by_open_sums(supports: Sequence[Sequence[int]], rows_of: Sequence[Sequence[int]]) -> list[int]:
    """
    Take each time the variable of an open row that leaves the fewest different partial sums.

    Of those, take one in the rows that were met last. This follows rows that lie within each other.
    """
    left, met = [*map(len, supports)], [0] * len(supports)
    starts: list[tuple[int, ...]] = [()] * len(supports)  # The variables of each row so far.
    sharing = Counter(starts)  # How many unfinished rows have each.
    order: list[int] = []

    def rank(j: int) -> tuple[int, ...]:
        touched = Counter(starts[i] for i in rows_of[j])
        ended = sum(count == sharing[start] for start, count in touched.items() if start)
        begun = len({starts[i] for i in rows_of[j] if left[i] > 1})
        latest = max((met[i] for i in rows_of[j]), default=0)
        soonest_end = min((left[i] for i in rows_of[j]), default=0)
        return not latest, begun - ended if latest else 0, -latest, -len(rows_of[j]), soonest_end

    pending = {*range(len(rows_of))}
    while pending:
        tick()
        order.append(chosen := min(pending, key=rank))
        pending.remove(chosen)
        for i in rows_of[chosen]:
            sharing[starts[i]] -= 1
            starts[i], left[i], met[i] = (*starts[i], chosen), left[i] - 1, len(order)
            sharing[starts[i]] += left[i] > 0
    return order


def other_orders(system: System) -> Iterator[list[int]]:
    """Yield the reverse of the given order, and greedy ones: by the rows, or by the variables."""
    variables = range(len(system.bounds))
    yield [*reversed(variables)]
    supports = [[j for j, _ in form] for form in system.rows]
    if not supports:
        return
    rows_of: list[list[int]] = [[] for _ in variables]
    for i, support in enumerate(supports):
        for j in support:
            rows_of[j].append(i)
    for order in _node_orders(len(supports), rows_of):
        places = {i: place for place, i in enumerate(order)}
        keys = [sorted(map(places.__getitem__, own)) for own in rows_of]
        yield sorted(variables, key=keys.__getitem__)
    if max(map(len, rows_of)) > 2:  # Otherwise it is a graph, whose nodes are the rows.
        yield from _node_orders(len(variables), supports)
    if max(map(len, rows_of)) > 3 and len(variables) * system.size() <= _SMALL_SYSTEM:
        yield _by_open_sums(supports, rows_of)
