"""
Graphs with given degrees, and samples of those and of tables.

Both are multisets of some edges with a given number at each node. A table's are its cells.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import combinations, combinations_with_replacement
from math import comb
from operator import add
from typing import NamedTuple

from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.sampling import bisection_route, changed, sampler_from, system_routes
from sage_kpf.flows.counts import incidence_route
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import BoundedArc, Margins
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import ready
from sage_kpf.resources import require_few_entries, require_memory_so_far
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, unit_vectors
from sage_kpf.sweeps import frontier, margins
from sage_kpf.sweeps.sources import SECONDS_PER_TERM
from sage_kpf.sweeps.systems import System

BYTES_PER_EDGE = 1500


class Degrees(NamedTuple):
    """The number of ends at each node, and the edges that may be taken, each up to a bound."""

    sums: Sequence[int]
    edges: Sequence[BoundedArc]

    def system(self) -> System:
        nodes: list[list[tuple[int, int]]] = [[] for _ in self.sums]
        bounds = []
        for j, (u, v, bound) in enumerate(self.edges):
            for node in {u, v}:
                nodes[node].append((j, 1 + (u == v)))
            most = min(self.sums[u], self.sums[v])
            bounds.append((0, most if bound is None else min(bound, most)))
        return System(bounds, zip(map(tuple, nodes), ((x, x) for x in self.sums), strict=True))

    def _binding(self) -> list[int]:
        """Return the numbers of the edges whose bounds matter."""
        return [
            j
            for j, (u, v, bound) in enumerate(self.edges)
            if bound is not None and bound < min(self.sums[u], self.sums[v]) // (1 + (u == v))
        ]

    def shape(self) -> tuple[int, int]:
        """Return the numbers of rows and of columns in :meth:`matrix`."""
        slacks = len(self._binding())
        return len(self.sums) + slacks, len(self.edges) + slacks

    def matrix(self) -> tuple[Configuration, IntVector | None]:
        """Return the incidence matrix, with a row and a last column for each bound, and a point."""
        require_few_entries(*self.shape())
        binding, units = self._binding(), unit_vectors(self.shape()[0])
        columns = [[*map(add, units[u], units[v])] for u, v, _ in self.edges]
        for row, j in enumerate(binding, len(self.sums)):
            columns[j][row] = 1
        vectors = [*map(tuple, columns), *units[len(self.sums) :]]
        coordinates = UserCoordinates(None, vectors, len(units))
        h = [*self.sums, *(self.edges[j][2] or 0 for j in binding)]
        return coordinates.configuration, coordinates.lattice_point(h)

    def samples(self, number: int) -> Iterable[Sequence[int]]:
        """Return how often each edge is taken, in so many uniform solutions."""
        size = len(self.edges)
        routes = [changed(bisection_route(self.matrix, self.shape(), number), lambda x: x[:size])]
        if size:
            seconds = 3 * SECONDS_PER_TERM * size
            routes += system_routes(partial(ready, self.system), seconds, number)
        return sampler_from(routes)(number)


def pairs(vertices: int, *, loops: bool) -> Iterable[tuple[int, int]]:
    require_memory_so_far(BYTES_PER_EDGE * comb(vertices, 2))
    return (combinations_with_replacement if loops else combinations)(range(vertices), 2)


def of_graph(degrees: Sequence[int], bound: int | None, *, loops: bool) -> Degrees:
    return Degrees(degrees, [(u, v, bound) for u, v in pairs(len(degrees), loops=loops)])


@stage("counting", preparing=True)
def graph_count(degrees: Sequence[int], bound: int | None, *, loops: bool) -> int:
    degrees = sorted(filter(None, degrees), reverse=True)
    own = Margins(None, degrees, bound, loops)
    if own.is_impossible():
        return 0
    graph, edges = partial(of_graph, degrees, bound, loops=loops), comb(len(degrees) + loops, 2)
    slacks = edges * (bound is not None and bound < max(degrees[1:], default=0))
    routes = [
        margins.route(own),
        frontier.system_route(lambda: graph().system(), 3 * edges),
        incidence_route(lambda: graph().matrix(), (len(degrees) + slacks) * (edges + slacks)),
    ]
    return int(choose(Question.GRAPH, routes, own)[0])
