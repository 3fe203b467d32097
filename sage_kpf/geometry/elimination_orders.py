r"""
Special permutations: the combinatorics of type A and of networks.

Number the nodes so that every arc goes up, and let `a_i` be the outflow minus the inflow of node
`i`. A permutation `w` of all nodes but the last is *special* for a regular vector `a` if

.. MATH::

    w(i) < w(i + 1) \iff a_{w(1)} + \dots + a_{w(i)} > 0.

REFERENCES:

- [BDV] W. Baldoni-Silva, J. A. De Loera and M. Vergne, *Counting integer flows in networks*,
  Foundations of Computational Mathematics 4 (2004), section 3
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod

from sage_kpf.geometry.regular_points import perturb
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.support.linear_algebra import IntVector, Number, RationalVector, clear_denominators
from sage_kpf.support.sage_imports import DiGraph

_BYTES_PER_PERMUTATION = 600
_BYTES_PER_STATE = 250


def regular_excess(excess: Sequence[int], push: Sequence[int]) -> IntVector:
    """Return def(a) of [BDV]_, Lemma 17; ``push`` is the excess of one unit on every arc."""
    return perturb(excess, push, 2 * sum(map(abs, push)) + 3)


def special_permutations(
    columns: Sequence[RationalVector], excess: Sequence[Number]
) -> list[IntVector]:
    """
    Return the special permutations of the network with this incidence matrix, counted from 1.

    Each connected component loses its last node, and permutes a block of consecutive numbers.
    """
    graph = _network(columns, len(excess))
    order = _topological_order(graph)
    whole, _ = clear_denominators(excess)
    components = [set(nodes) for nodes in graph.connected_components(sort=True)]
    blocks = []
    for component in sorted(components, key=min):
        nodes = [i for i in order if i in component]
        if sum(whole[i] for i in nodes) != 0:
            return []
        push = [graph.out_degree(i) - graph.in_degree(i) for i in nodes[:-1]]
        blocks.append(_Block(regular_excess([whole[i] for i in nodes[:-1]], push)))
    count = prod(block.count() for block in blocks)
    require_memory(_BYTES_PER_PERMUTATION * count)
    if count == 0:
        return []

    choices, offset = [], 1
    for block in blocks:
        choices.append([tuple(offset + i for i in w) for w in block.permutations()])
        offset += len(block.excess)
    return sorted(sum(parts, ()) for parts in product(*choices))


def _network(columns: Sequence[RationalVector], nodes: int) -> DiGraph:
    graph = DiGraph(nodes, multiedges=True)
    for column in columns:
        if sorted(filter(None, column)) != [-1, 1]:
            raise ValueError(
                "special permutations exist only for type A and networks, where every column is "
                "e_i - e_j; use nested_sets instead"
            )
        graph.add_edge(column.index(1), column.index(-1))
    return graph


def _topological_order(graph: DiGraph) -> list[int]:
    """Return the lexicographically first order of an acyclic graph's nodes in which arcs go up."""
    order: list[int] = []
    left = graph.vertices(sort=True)
    while left:
        order.append(next(i for i in left if set(graph.neighbors_in(i)).isdisjoint(left)))
        left.remove(order[-1])
    return order


class _Block:
    """The special permutations of one regular excess, built from the end, counted from 0."""

    def __init__(self, excess: IntVector) -> None:
        self.excess = excess
        self._start = (frozenset(range(len(excess))), len(excess))
        self._completions = cache(self._count_completions)

    def _steps(self, left: frozenset[int], last: int) -> list[tuple[frozenset[int], int]]:
        ascent = sum(self.excess[i] for i in left) > 0
        return [(left - {j}, j) for j in left if (j < last) == ascent]

    def _count_completions(self, left: frozenset[int], last: int) -> int:
        require_memory_so_far(
            _BYTES_PER_STATE * len(self.excess) * self._completions.cache_info().currsize
        )
        return sum(self._completions(*step) for step in self._steps(left, last)) if left else 1

    def count(self) -> int:
        return self._completions(*self._start)

    def permutations(self) -> Iterator[IntVector]:
        pending: list[tuple[tuple[frozenset[int], int], IntVector]] = [(self._start, ())]
        while pending:
            state, tail = pending.pop()
            if not state[0]:
                yield tail
            pending += [(s, (s[1], *tail)) for s in self._steps(*state) if self._completions(*s)]
