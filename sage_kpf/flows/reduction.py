"""
The reduction of a network on its graph, in about linear time.

Arcs whose flow is forced are removed, two arcs in series become one, and what is left splits at its
cut nodes into blocks, whose counts multiply. A bridge is a block with one arc.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from sage_kpf.geometry.flow_problems import BoundedArc, FlowProblem
from sage_kpf.runtime.progress import tick
from sage_kpf.support.sage_imports import Graph


class _NoFlow(Exception):
    pass


class _Network:
    """A network that is being simplified. Its count times ``factor`` stays the same."""

    def __init__(self, problem: FlowProblem, *, for_matrix: bool) -> None:
        self._for_matrix = for_matrix
        self.factor, self.excess = 1, list(problem.excess)
        self.arcs: dict[int, BoundedArc] = {}
        self._ends: list[set[int]] = [set() for _ in self.excess]
        for number, arc in enumerate(problem.arcs):
            self._add(number, arc)

    def _add(self, number: int, arc: BoundedArc) -> None:
        tail, head, capacity = arc
        if capacity is not None and capacity < 0:
            raise _NoFlow
        if tail == head:
            assert capacity is not None
            self.factor *= capacity + 1
        elif capacity != 0:
            self.arcs[number] = arc
            self._ends[tail].add(number)
            self._ends[head].add(number)

    def _remove(self, number: int, flow: int) -> None:
        """Remove an arc, and move ``flow`` units of excess from its tail to its head."""
        tail, head, _ = self.arcs.pop(number)
        self._ends[tail].remove(number)
        self._ends[head].remove(number)
        self.excess[tail] -= flow
        self.excess[head] += flow

    def _sign(self, number: int, node: int) -> int:
        return 1 if self.arcs[number][0] == node else -1

    def _saturates(self, node: int, sign: int) -> bool:
        """Whether the excess needs all the room of the arcs out, or for sign -1, of the arcs in."""
        rooms = [self.arcs[j][2] for j in self._ends[node] if self._sign(j, node) == sign]
        if None in rooms:
            return False
        if (room := sum(filter(None, rooms))) < sign * self.excess[node]:
            raise _NoFlow
        return room == sign * self.excess[node]

    def _is_fork(self, node: int) -> bool:
        """Whether the two arcs of a node both leave it or both enter it, without capacities."""
        first, second = (self.arcs[j] for j in self._ends[node])
        return first[2] is second[2] is None and (first[0] == second[0]) != (first[1] == second[1])

    def _join(self, node: int) -> None:
        """
        Replace the two arcs of a node by one arc between their other ends, keeping the count.

        The flow on the second arc is ``offset + slope * x``, with x on the first.
        """
        first, second = sorted(self._ends[node])
        signs = self._sign(first, node), self._sign(second, node)
        offset, slope = signs[1] * self.excess[node], -signs[0] * signs[1]
        (*near, capacity), (*far, other) = self.arcs[first], self.arcs[second]
        if slope > 0:
            least, limits = max(0, -offset), [capacity, None if other is None else other - offset]
        else:
            least, limits = 0 if other is None else max(0, offset - other), [capacity, offset]
        most = min((limit for limit in limits if limit is not None), default=None)
        self._remove(first, least)
        self._remove(second, offset + slope * least)
        start, end = sum(near) - node, sum(far) - node
        tail, head = (start, end) if signs[0] < 0 else (end, start)
        self._add(first, (tail, head, None if most is None else most - least))

    def _simplify_at(self, node: int) -> bool:
        numbers = self._ends[node]
        for sign in 1, -1:
            if self._saturates(node, sign):
                for j in list(numbers):
                    self._remove(j, (self.arcs[j][2] or 0) if self._sign(j, node) == sign else 0)
                return True
        if len(numbers) == 1:
            (j,) = numbers
            self._remove(j, self._sign(j, node) * self.excess[node])
        elif len(numbers) == 2 and not (self._for_matrix and self._is_fork(node)):
            self._join(node)
        return not numbers

    def simplify(self) -> None:
        """
        Remove the arcs whose flow is forced, and join arcs in series. Raise ``_NoFlow`` on a
        conflict.

        Nodes with many arcs wait longest, so that they are looked at only a few times.
        """
        pending = sorted((len(numbers), node) for node, numbers in enumerate(self._ends))
        waiting = set(range(len(self._ends)))
        while pending:
            tick()
            _, node = heappop(pending)
            waiting.remove(node)
            neighbours = {end for j in self._ends[node] for end in self.arcs[j][:2]} - {node}
            for other in neighbours - waiting if self._simplify_at(node) else ():
                waiting.add(other)
                heappush(pending, (len(self._ends[other]), other))

    def blocks(self) -> Iterator[FlowProblem]:
        """
        Yield the flow problem of each block. Raise ``_NoFlow`` if one cannot be balanced.

        One block at a time is cut off that has at most one cut node, which balances it.
        """
        pairs = {(min(i, j), max(i, j)) for i, j, _ in self.arcs.values()}
        graph = Graph(list(pairs), format="list_of_edges")
        blocks = [sorted(nodes) for nodes in graph.blocks_and_cut_vertices()[0]] if pairs else []
        homes = defaultdict(set)
        for b, nodes in enumerate(blocks):
            for node in nodes:
                homes[node].add(b)
        arcs = defaultdict(list)
        for _, arc in sorted(self.arcs.items()):
            (b,) = homes[arc[0]] & homes[arc[1]]
            arcs[b].append(arc)
        cuts = Counter(b for shared in homes.values() if len(shared) > 1 for b in shared)
        leaves = [b for b in range(len(blocks)) if cuts[b] <= 1]
        for b in leaves:
            excess = {node: self.excess[node] for node in blocks[b] if len(homes[node]) == 1}
            for node in set(blocks[b]) - excess.keys():
                excess[node] = -sum(excess.values())
                self.excess[node] -= excess[node]
                homes[node].remove(b)
                if len(homes[node]) == 1:
                    (last,) = homes[node]
                    cuts[last] -= 1
                    leaves += [last] * (cuts[last] == 1)
            if sum(excess.values()) != 0:
                raise _NoFlow
            places = {node: place for place, node in enumerate(blocks[b])}
            yield FlowProblem(
                [excess[node] for node in blocks[b]],
                [(places[i], places[j], capacity) for i, j, capacity in arcs[b]],
            )


def reduced(problem: FlowProblem, *, for_matrix: bool = False) -> tuple[int, list[FlowProblem]]:
    """
    Return a factor, and blocks that reduce no further. The count is the product of all.

    Joining the arcs of a fork makes a capacity. ``for_matrix`` avoids that: there a capacity would
    be a new sink, and each sink multiplies the cost of the residues.
    """
    factor, pending = 1, [problem]
    done: list[FlowProblem] = []
    try:
        while pending:
            network = _Network(pending.pop(), for_matrix=for_matrix)
            network.simplify()
            factor *= network.factor
            blocks = list(network.blocks())
            # A cut node has fewer arcs within each block, which may then simplify again.
            (done if len(blocks) == 1 else pending).extend(blocks)
    except _NoFlow:
        return 0, []
    return factor, [block.with_binding_capacities() for block in done]
