r"""
Integer flows on networks, and contingency tables.

A flow with given excesses is a partition into the columns `e_u - e_v` of the arcs `u \to v`. A
table is a flow on a complete bipartite graph, from its rows to its columns ([BDV]_, section 1).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sage_kpf.chambers import Chamber
from sage_kpf.geometry.chamber_walk import list_chambers
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.incidence import Arc
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.queries.setting import Setting
from sage_kpf.resources import require_memory
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.support.inputs import VectorLike, read_list, read_number, read_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    dot,
    unit_vectors,
)
from sage_kpf.support.sage_imports import DiGraph, Infinity, Integer
from sage_kpf.support.storage import State

__all__ = ["FlowPartitionFunction", "TablePartitionFunction", "count_flows", "count_tables"]

_BYTES_PER_ENTRY = 100


def _incidence(arcs: Sequence[Arc], nodes: int) -> list[RationalVector]:
    require_memory(_BYTES_PER_ENTRY * len(arcs) * nodes)
    return [tuple((i == tail) - (i == head) for i in range(nodes)) for tail, head in arcs]


def _read_graph(G: DiGraph) -> tuple[tuple[Hashable, ...], list[tuple[Arc, Any]]]:
    """Return the vertices in order, and each arc's ends with its edge."""
    if not isinstance(G, DiGraph):
        raise TypeError(f"expected a DiGraph, not {G!r}; a flow needs a direction on each edge")
    try:
        vertices = G.vertices(sort=True)
    except TypeError:
        vertices = sorted(G, key=str)
    places = {vertex: i for i, vertex in enumerate(vertices)}
    try:
        edges = list(G.edges(sort=True))
    except TypeError:
        edges = sorted(G.edges(sort=False), key=lambda edge: (places[edge[0]], places[edge[1]]))
    return tuple(vertices), [((places[edge[0]], places[edge[1]]), edge) for edge in edges]


def _read_excess(excess: VectorLike, vertices: Sequence[Hashable]) -> RationalVector:
    if not isinstance(excess, Mapping):
        return read_vector(excess, len(vertices), "outflow minus inflow at each vertex")
    for vertex in excess.keys() - set(vertices):
        raise ValueError(f"the excess names {vertex!r}, which is not a vertex of the graph")
    return tuple(read_number(excess.get(vertex, 0)) for vertex in vertices)


def _refuse_cycles(arcs: Sequence[Arc], vertices: Sequence[Hashable]) -> None:
    cycle = next(([tail] for tail, head in arcs if tail == head), None)
    if cycle is None:
        graph = DiGraph([range(len(vertices)), set(arcs)], format="vertices_and_edges")
        acyclic, cycle = graph.is_directed_acyclic(certificate=True)
        if acyclic:
            return
    shown = " -> ".join(repr(vertices[i]) for i in [*cycle, cycle[0]])
    raise ValueError(
        f"the count can be infinite: any amount can flow around the cycle {shown}; give one of its "
        "arcs a capacity in count_flows"
    )


class _FlowSetting(Setting):
    def __init__(
        self, function: FlowPartitionFunction, vertices: Sequence[Hashable], arcs: Sequence[Arc]
    ) -> None:
        super().__init__(function, _incidence(arcs, len(vertices)), len(vertices))
        self._vertices, self._arcs = vertices, arcs

    @cached_property
    def configuration(self) -> Configuration:
        _refuse_cycles(self._arcs, self._vertices)
        return super().configuration

    def shown(self, h: VectorLike) -> RationalVector:
        return _read_excess(h, self._vertices)

    def column_label(self, j: int) -> str:
        return "\N{RIGHTWARDS ARROW}".join(str(self._vertices[i]) for i in self._arcs[j])


class FlowPartitionFunction(VectorPartitionFunction):
    r"""
    The number of nonnegative integer flows on a digraph, as a function of the excesses.

    The argument gives the outflow minus the inflow of each vertex: a dictionary, in which vertices
    may be left out, or a list in the order of ``G.vertices(sort=True)``. The columns of
    :meth:`matrix` are the arcs, in the order of ``G.edges(sort=True)``. Names that Sage cannot sort
    are sorted as strings. For capacities, see :func:`count_flows`.

    EXAMPLES::

        sage: from sage_kpf import FlowPartitionFunction
        sage: G = DiGraph([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")])
        sage: f = FlowPartitionFunction(G); f
        Flow partition function of a network with 4 nodes and 5 arcs
        sage: f({"s": 1000, "t": -1000})
        501501
        sage: f.ehrhart_quasipolynomial({"s": 1, "t": -1})
        1/2*t^2 + 3/2*t + 1
    """

    def __init__(self, G: DiGraph) -> None:
        vertices, edges = _read_graph(G)
        self._restore({"vertices": vertices, "arcs": tuple(arc for arc, _ in edges)})

    def _state(self) -> State:
        return {"vertices": self._vertices, "arcs": self._arcs}

    def _restore(self, state: State) -> None:
        self._vertices, self._arcs = state["vertices"], state["arcs"]
        self._setting = _FlowSetting(self, self._vertices, self._arcs)

    def _repr_(self) -> str:
        size = f"{len(self._vertices)} nodes and {len(self._arcs)} arcs"
        return f"Flow partition function of a network with {size}"


def _read_capacity(value: object, edge: object) -> int | None:
    if value is None or value is Infinity or (isinstance(value, float) and value == math.inf):
        return None
    try:
        capacity = read_number(value)
    except (TypeError, ValueError) as error:
        raise type(error)(f"the capacity of the edge {edge} is not usable: {error}") from None
    if capacity < 0:
        raise ValueError(f"the capacity of the edge {edge} is negative")
    return math.floor(capacity)


def count_flows(
    G: DiGraph,
    excess: VectorLike,
    capacities: str | Callable[[Any], object] | None = None,
    algorithm: str | None = None,
    checkpoint: PathLike | None = None,
) -> Integer:
    r"""
    Return the number of integer flows on ``G`` with the given outflow minus inflow.

    INPUT:

    - ``G``, ``excess`` -- as for :class:`FlowPartitionFunction`
    - ``capacities`` -- ``"labels"``, or a function of the edge ``(u, v, label)``. A capacity of
      ``None`` or ``Infinity`` is unbounded. Every cycle needs a capacity on some arc.
    - ``algorithm``, ``checkpoint`` -- as for a partition function

    EXAMPLES::

        sage: from sage_kpf import count_flows
        sage: G = DiGraph([(0, 1, 3), (0, 1, None), (1, 2, None), (2, 0, 10)], multiedges=True)
        sage: count_flows(G, [5, 0, -5], capacities="labels")
        44
        sage: count_flows(G, [5, 0, -5])
        Traceback (most recent call last):
        ...
        ValueError: the count can be infinite: any amount can flow around the cycle ...
    """
    vertices, edges = _read_graph(G)
    if not (capacities is None or callable(capacities) or capacities == "labels"):
        raise ValueError(
            f'capacities must be "labels" or a function of the edge, not {capacities!r}'
        )
    amounts: list[Number] = list(_read_excess(excess, vertices))
    # Without cycles, no arc carries more than the whole supply.
    ample = sum(a for a in amounts if a > 0) if G.is_directed_acyclic() else math.inf

    arcs = []
    for (tail, head), edge in edges:
        given = capacities(edge) if callable(capacities) else edge[2] if capacities else None
        capacity = _read_capacity(given, edge)
        if capacity is None or capacity >= ample:
            arcs.append((tail, head))
        else:
            # BDV, Lemma 1: a new sink takes the flow from the tail, and the slack from the head.
            arcs += [(tail, len(amounts)), (head, len(amounts))]
            amounts[head] += capacity
            amounts.append(-capacity)
    _refuse_cycles(arcs, [*vertices, *range(len(vertices), len(amounts))])
    graph = DiGraph([range(len(amounts)), arcs], format="vertices_and_edges", multiedges=True)
    return FlowPartitionFunction(graph)(amounts, algorithm, checkpoint=checkpoint)


class _TableSetting(Setting):
    def __init__(self, function: TablePartitionFunction, m: int, n: int) -> None:
        require_memory(_BYTES_PER_ENTRY * m * n * (m + n))
        cells = [row + column for row in unit_vectors(m) for column in unit_vectors(n)]
        super().__init__(function, cells, m + n)
        self._m, self._n = m, n

    def shown(self, h: VectorLike) -> RationalVector:
        entries = read_list(h, "the row sums followed by the column sums")
        if len(entries) == 2 and all(hasattr(part, "__len__") for part in entries):
            return read_vector(entries[0], self._m, "row sums") + read_vector(
                entries[1], self._n, "column sums"
            )
        return read_vector(entries, self.length, "row sums, then column sums")

    def network(self, h: VectorLike) -> tuple[Sequence[RationalVector], RationalVector]:
        def signed(v: RationalVector) -> RationalVector:
            return (*v[: self._m], *(-x for x in v[self._m :]))

        return [*map(signed, self.columns)], signed(self.shown(h))

    def column_label(self, j: int) -> str:
        return f"({j // self._n + 1}, {j % self._n + 1})"


class TablePartitionFunction(VectorPartitionFunction):
    r"""
    The number of ``m`` by ``n`` tables of nonnegative integers with given margins.

    The argument is the row sums followed by the column sums, in one list or as a pair of lists. The
    columns of :meth:`matrix` are the cells, row by row.

    EXAMPLES::

        sage: from sage_kpf import TablePartitionFunction
        sage: f = TablePartitionFunction(3, 3); f
        Partition function of 3 x 3 contingency tables
        sage: f([2, 2, 2, 2, 2, 2])
        21
        sage: f.ehrhart_quasipolynomial([1] * 6)
        1/8*t^4 + 3/4*t^3 + 15/8*t^2 + 9/4*t + 1
    """

    def __init__(self, m: int, n: int) -> None:
        sizes = read_vector([m, n], 2, "the numbers of rows and columns")
        if any(size < 0 or size.denominator > 1 for size in sizes):
            raise ValueError(
                f"the numbers of rows and columns must be natural numbers, not {m} and {n}"
            )
        self._restore({"rows": int(sizes[0]), "columns": int(sizes[1])})

    def _state(self) -> State:
        return {"rows": self._m, "columns": self._n}

    def _restore(self, state: State) -> None:
        self._m, self._n = state["rows"], state["columns"]
        self._setting = _TableSetting(self, self._m, self._n)

    def _repr_(self) -> str:
        return f"Partition function of {self._m} x {self._n} contingency tables"

    def chambers_up_to_symmetry(self, transpose: bool = True) -> list[Chamber]:
        r"""
        Return one chamber from each orbit under permutations of the rows and of the columns.

        Square tables are also transposed, unless ``transpose`` is false. Each chamber holds margins
        that are in increasing order. The others are never listed.

        EXAMPLES::

            sage: from sage_kpf import TablePartitionFunction
            sage: f = TablePartitionFunction(3, 3)
            sage: len(f.chambers()), len(f.chambers_up_to_symmetry(transpose=False))
            (342, 26)
            sage: len(f.chambers_up_to_symmetry())
            13
        """
        m, n, configuration = self._m, self._n, self._setting.configuration
        if configuration.rank == 0:
            return list(self.chambers())

        def lattice_point(margins: Sequence[Number]) -> IntVector:
            return clear_denominators(self._setting.point(margins) or ())[0]

        # A mirror that cuts a chamber fixes it, so just one of each orbit meets the sorted margins.
        units = unit_vectors(m + n)
        rises = [combination((-1, 1), units[i : i + 2]) for i in range(m + n - 1) if i != m - 1]
        start = [n * (n + 1) * i for i in range(1, m + 1)] + [
            m * (m + 1) * j for j in range(1, n + 1)
        ]
        lists = list_chambers(
            configuration,
            configuration.regular_point(lattice_point(start)),
            [*map(self._setting.chart.normal, rises)],
        )
        points = [configuration.regular_point(lists.shape(i).centre()) for i in range(lists.size())]

        def sides(point: IntVector) -> list[bool]:
            return [dot(normal, point) > 0 for normal in lists.normals]

        if transpose and m == n:
            margins = map(self._setting.chart.vector, points)
            mirrored = [lattice_point(h[m:] + h[:m]) for h in margins]
            points = [p for p, q in zip(points, mirrored, strict=True) if sides(p) <= sides(q)]
        return [Chamber(self._setting, point) for point in points]


def count_tables(
    rows: VectorLike,
    columns: VectorLike,
    algorithm: str | None = None,
    checkpoint: PathLike | None = None,
) -> Integer:
    r"""
    Return the number of tables of nonnegative integers with these row sums and column sums.

    ``algorithm`` and ``checkpoint`` are as for a partition function.

    EXAMPLES::

        sage: from sage_kpf import count_tables
        sage: count_tables([220, 215, 93, 64], [108, 286, 71, 127])
        1225914276768514
        sage: count_tables([3, 0, 4], [2, 5]), count_tables([3, 4], [2, 6])
        (3, 0)
    """
    margins = [read_list(sums, "a list of sums") for sums in (rows, columns)]
    nonzero = [[x for x in map(read_number, sums) if x] for sums in margins]
    return TablePartitionFunction(*map(len, nonzero))(
        [*nonzero[0], *nonzero[1]], algorithm, checkpoint=checkpoint
    )
