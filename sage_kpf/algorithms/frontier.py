"""
A route of the default for thin networks with small flows: take the arcs one by one.

Only the nodes that have arcs both behind and ahead need a state, and a capacity just limits one
step. This module chooses the order and bounds each node; ``kernels/frontier/frontier.hpp`` does the
rest.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from sage_kpf.algorithms.batches import one_by_one
from sage_kpf.algorithms.protocol import Problem
from sage_kpf.geometry.flow_problems import FlowProblem
from sage_kpf.kernels import BUILT
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.resources import options
from sage_kpf.runtime.progress import stage, tick

if BUILT:
    from sage_kpf.kernels.frontier import bridge

_STATE_BITS = 127
_MOST_FLOW = 2**30
_SECONDS_PER_ARC = 6e-5
_SECONDS_PER_MOVE = 4e-8
_BYTES_PER_STATE = 150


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
    is_open, done, pending = set[int](), dict[int, None](), [(0, 0, start)]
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
                    heappush(pending, (closed[other], known.setdefault(other, len(known)), other))
    return list(done)


class _Room:
    """What a node must still send: from ``least`` to ``most``, by its arcs behind and ahead."""

    def __init__(self, excess: int, most_flow: int) -> None:
        self.least = self.most = self._excess = excess
        self._most_flow = most_flow
        # The capacities out and in.
        self.behind, self.ahead = [0, 0], [0, 0]

    def pass_arc(self, end: int, capacity: int) -> int:
        """Move an arc behind, of which this is ``end`` 0 or 1. Return how far ``least`` falls."""
        self.behind[end] += capacity
        self.ahead[end] -= capacity
        sent, received, to_send, to_receive = (
            min(x, self._most_flow) for x in (*self.behind, *self.ahead)
        )
        before = self.least
        self.least = max(self._excess - sent, -to_receive)
        self.most = min(self._excess + received, to_send)
        return before - self.least


def _states(rooms: Sequence[_Room], total: int) -> float:
    """Estimate the ways to give each room an amount, so that they add up to ``total``."""
    widths = [room.most - room.least for room in rooms if room.most > room.least]
    above = total - sum(room.least for room in rooms)
    slack = max(min(above, sum(widths) - above), 0)
    if len(widths) <= 1:
        return 1
    widths = [min(width, slack) for width in widths]
    spread = math.sqrt(math.pi / 6 * sum(w * (w + 2) for w in widths)) + 1
    return min(math.prod(w + 1 for w in widths) / spread, math.comb(slack + len(widths) - 1, slack))


class _Sweep(NamedTuple):
    """The arguments of the kernel."""

    arcs: list[list[int]]
    seconds: list[float]


def _sweep(problem: FlowProblem, order: Sequence[int], most_flow: int) -> _Sweep | None:
    places = {node: place for place, node in enumerate(order)}
    arcs = [
        (i, j, most_flow if c is None else min(c, most_flow))
        for i, j, c in sorted(
            problem.arcs, key=lambda arc: sorted((places[arc[0]], places[arc[1]]))
        )
    ]
    rooms = [_Room(excess, most_flow) for excess in problem.excess]
    last_arcs = {}
    for number, (tail, head, capacity) in enumerate(arcs):
        rooms[tail].ahead[0] += capacity
        rooms[head].ahead[1] += capacity
        last_arcs[tail] = last_arcs[head] = number

    slots: dict[int, int] = {}  # Of the open nodes.
    bits: list[int] = []  # Of the slots.
    steps, seconds, total, states = [], [], 0, 1.0
    for number, (*ends, capacity) in enumerate(arcs):
        tick()
        step = []
        for end, node in enumerate(ends):
            if node not in slots:
                slots[node] = min(set(range(len(slots) + 1)).difference(slots.values()))
                bits += [0] * (slots[node] == len(bits))
                total += problem.excess[node]
            offset, width = (
                rooms[node].pass_arc(end, capacity),
                rooms[node].most - rooms[node].least,
            )
            bits[slots[node]] = max(bits[slots[node]], width.bit_length(), 1)
            step.append((slots[node], offset, width))
        steps.append((capacity, step))
        before, states = states, _states([rooms[node] for node in slots], total)
        if sum(bits) > _STATE_BITS or _BYTES_PER_STATE * states > options.memory_limit:
            return None
        flows = min(capacity, *(max(width, 0) for _, _, width in step)) / 2 + 1
        seconds.append(_SECONDS_PER_MOVE * max(before * flows, states) * (1 + number / 400))
        slots = {node: slot for node, slot in slots.items() if last_arcs[node] > number}

    def field(slot: int, offset: int, width: int) -> list[int]:
        return [sum(bits[:slot]), bits[slot], offset, width]

    return _Sweep([[c, *field(*tail), *field(*head)] for c, (tail, head) in steps], seconds)


def _plan(problem: FlowProblem) -> Plan | None:
    most_flow = problem.most_flow()
    if not BUILT or max(most_flow, *map(abs, problem.excess)) > _MOST_FLOW:
        return None
    neighbours: list[set[int]] = [set() for _ in problem.excess]
    for tail, head, _ in problem.arcs:
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    end = _farthest(neighbours, 0)
    starts = {end, _farthest(neighbours, end), min(neighbours[end])}
    sweeps = (
        _sweep(problem, _node_order(neighbours, start), most_flow) for start in sorted(starts)
    )
    best = min(filter(None, sweeps), key=lambda sweep: sum(sweep.seconds), default=None)
    if best is None:
        return None

    @stage("sweeping the network")
    def run() -> list[int]:
        return [bridge.count(*best)]

    return Plan(sum(best.seconds), run, by_size=True)


def flow_route(problem: FlowProblem) -> Route:
    """Return the route to the flows of a connected network, which has arcs but no loops."""
    return Route("frontier", _SECONDS_PER_ARC * len(problem.arcs), partial(_plan, problem))


def routes(problem: Problem) -> Iterator[Route]:
    if not problem.volume and (network := problem.configuration.network) is not None:
        arcs = [(tail, head, None) for tail, head in network.arcs]
        yield one_by_one(
            "frontier", [flow_route(FlowProblem(network.excess(h), arcs)) for h in problem.points]
        )
