r"""
Integer flows on networks, and contingency tables.

A flow with given excesses is a partition into the columns `e_u - e_v` of the arcs `u \to v`. A
table is a flow on a complete bipartite graph, from its rows to its columns ([BDV]_, section 1).
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

from sage_kpf.chambers import Chamber
from sage_kpf.flows import symbolic
from sage_kpf.flows.coordinates import FlowCoordinates, TableCoordinates, refuse_cycles
from sage_kpf.flows.counts import TABLE_ALGORITHMS, flow_count, table_count
from sage_kpf.flows.input import (
    GraphLike,
    bounds_by_edge,
    read_bounds,
    read_cell_bounds,
    read_excess,
    read_graph,
    read_sums,
)
from sage_kpf.geometry.chamber_walk import list_chambers
from sage_kpf.geometry.flow_problems import BoundedArc, FlowProblem, cells_as_arcs
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.sets.symbolic_calls import Near, Symbolic, SymbolicCall
from sage_kpf.support.inputs import VectorLike, has_symbols, read_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    clear_denominators,
    combination,
    dot,
    unit_vectors,
)
from sage_kpf.support.sage_imports import ZZ, DiGraph, Integer
from sage_kpf.support.storage import State

__all__ = ["FlowPartitionFunction", "TablePartitionFunction", "count_flows", "count_tables"]


class FlowPartitionFunction(VectorPartitionFunction):
    r"""
    The number of nonnegative integer flows on a digraph, as a function of the excesses.

    The argument gives the outflow minus the inflow of each vertex: a dictionary or a Sage
    ``Family``, in which vertices may be left out, or a list in the order of
    ``G.vertices(sort=True)``. The columns of :meth:`matrix` are the arcs, in the order of
    ``G.edges(sort=True)``. Names that Sage cannot sort are sorted as strings. ``G`` may also be a
    digraph of networkx. For capacities, see :func:`count_flows`.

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

    _coordinates: FlowCoordinates

    def __init__(self, G: GraphLike) -> None:
        vertices, edges = read_graph(G)
        self._restore({"vertices": vertices, "arcs": tuple(edge.arc for edge in edges)})

    def _state(self) -> State:
        return {"vertices": self._vertices, "arcs": self._arcs}

    def _restore(self, state: State) -> None:
        self._vertices, self._arcs = state["vertices"], state["arcs"]
        self._coordinates = FlowCoordinates(self, self._vertices, self._arcs)

    def _repr_(self) -> str:
        size = f"{len(self._vertices)} nodes and {len(self._arcs)} arcs"
        return f"Flow partition function of a network with {size}"


def count_flows(
    G: GraphLike,
    excess: VectorLike,
    capacities: object = None,
    algorithm: str | None = None,
    checkpoint: PathLike | None = None,
    lower: object = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the number of integer flows on ``G`` with the given outflow minus inflow.

    INPUT:

    - ``G``, ``excess`` -- as for :class:`FlowPartitionFunction`
    - ``capacities`` -- the most flow on each arc: ``"labels"``, one number for all, a dictionary by
      arc ``(u, v)`` or ``(u, v, label)``, or a function of the edge ``(u, v, label)``. An arc that
      is left out, or has ``None`` or ``Infinity``, is unbounded. Every cycle needs a capacity.
    - ``lower`` -- the least flow on each arc, given in the same ways; by default 0. It may also
      follow ``capacities`` by position.
    - ``algorithm``, ``checkpoint`` -- as for a partition function

    A label may be a pair ``(lower, capacity)``. In networkx they are the attributes ``"lower"`` and
    ``"capacity"``.

    With symbols in the excess or the bounds, the result is a formula in those. ``near``, a
    dictionary of their values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import count_flows
        sage: G = DiGraph([(0, 1, 3), (0, 1, None), (1, 2, None), (2, 0, 10)], multiedges=True)
        sage: count_flows(G, [5, 0, -5], capacities="labels")
        44
        sage: count_flows(G, {0: 5, 2: -5}, capacities=6, lower={(2, 0): 1})
        7
        sage: count_flows(G, [5, 0, -5])
        Traceback (most recent call last):
        ...
        ValueError: the count can be infinite: any amount can flow around the cycle ...

    With symbols::

        sage: n, c = var("n, c")
        sage: count_flows(G, [n, 0, -n], capacities=c)(n=5, c=6)
        13
    """
    if lower is None and (not isinstance(algorithm, str) or algorithm == "labels"):
        algorithm, lower = None, algorithm
    vertices, edges = read_graph(G)
    given = bounds_by_edge(edges, capacities, lower)
    if near is not None or has_symbols(excess, given):
        call = SymbolicCall(near, algorithm)
        return call.formula([symbolic.flows(call, vertices, edges, excess, given)], checkpoint)
    amounts: list[Number] = list(read_excess(excess, vertices))
    bounds = read_bounds(edges, *given)
    for edge, (least, _) in zip(edges, bounds, strict=True):
        amounts[edge.arc[0]] -= least
        amounts[edge.arc[1]] += least
    arcs = [
        (*edge.arc, None if b is None else b - a)
        for edge, (a, b) in zip(edges, bounds, strict=True)
    ]
    return _count_bounded(vertices, amounts, arcs, algorithm, checkpoint)


def _count_bounded(
    vertices: Sequence[Hashable],
    amounts: Sequence[Number],
    arcs: Sequence[BoundedArc],
    algorithm: str | None,
    checkpoint: PathLike | None,
) -> Integer:
    """Named algorithms and checkpoints see a network in which each capacity has become a node."""
    whole = [*map(math.floor, amounts)]
    if FlowProblem(whole, arcs).is_acyclic():  # Then no arc carries more than the whole supply.
        supply = sum(a for a in amounts if a > 0)
        arcs = [(i, j, None if c is None or c >= supply else c) for i, j, c in arcs]
    problem = FlowProblem(whole, arcs)
    shifted, plain = problem.without_capacities()
    refuse_cycles(plain, [*vertices, *range(len(vertices), len(shifted))])
    excess: list[Number] = list(shifted)
    for i, amount in enumerate(amounts):
        excess[i] += amount - whole[i]
    graph = DiGraph([range(len(excess)), plain], format="vertices_and_edges", multiedges=True)
    function = FlowPartitionFunction(graph)
    if algorithm is not None:
        return function(excess, algorithm, checkpoint)
    return ZZ(
        function._coordinates.counts_by(lambda _: flow_count(problem), [tuple(excess)], checkpoint)[
            0
        ]
    )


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
        self._coordinates = TableCoordinates(self, self._m, self._n)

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
        m, n, configuration = self._m, self._n, self._coordinates.configuration
        if configuration.rank == 0:
            return list(self.chambers())

        def lattice_point(margins: Sequence[Number]) -> IntVector:
            return clear_denominators(self._coordinates.point(margins) or ())[0]

        # A mirror that cuts a chamber fixes it, so just one of each orbit meets the sorted margins.
        units = unit_vectors(m + n)
        rises = [combination((-1, 1), units[i : i + 2]) for i in range(m + n - 1) if i != m - 1]
        start = [n * (n + 1) * i for i in range(1, m + 1)] + [
            m * (m + 1) * j for j in range(1, n + 1)
        ]
        lists = list_chambers(
            configuration,
            regular_point(configuration, lattice_point(start)),
            [*map(self._coordinates.chart.normal, rises)],
        )
        points = [
            regular_point(configuration, lists.shape(i).centre()) for i in range(lists.size())
        ]

        def sides(point: IntVector) -> list[bool]:
            return [dot(normal, point) > 0 for normal in lists.normals]

        if transpose and m == n:
            margins = map(self._coordinates.chart.vector, points)
            mirrored = [lattice_point(h[m:] + h[:m]) for h in margins]
            points = [p for p, q in zip(points, mirrored, strict=True) if sides(p) <= sides(q)]
        return [Chamber(self._coordinates, point) for point in points]


def count_tables(
    rows: VectorLike,
    columns: VectorLike,
    algorithm: str | None = None,
    checkpoint: PathLike | None = None,
    bound: object = None,
    near: Near = None,
) -> Integer | Symbolic:
    r"""
    Return the number of tables of nonnegative integers with these row sums and column sums.

    ``bound`` is the largest entry allowed: one number, or a matrix with one for each cell, in which
    ``None`` or ``Infinity`` is no bound. ``algorithm`` and ``checkpoint`` are as for a partition
    function.

    With symbols in the sums or the bounds, the result is a formula in those. ``near``, a dictionary
    of their values, asks for only one piece of it.

    EXAMPLES::

        sage: from sage_kpf import count_tables
        sage: count_tables([220, 215, 93, 64], [108, 286, 71, 127])
        1225914276768514
        sage: count_tables([3, 0, 4], [2, 5]), count_tables([3, 4], [2, 6])
        (3, 0)

    The 0/1 matrices with line sums 4, and the derangements of 5::

        sage: count_tables([4] * 8, [4] * 8, bound=1)
        116963796250
        sage: count_tables([1] * 5, [1] * 5, bound=ones_matrix(5) - 1)
        44

    With symbols::

        sage: n = var("n")
        sage: count_tables([n] * 3, [n] * 3)
        n |-->
          1/8*n^4 + 3/4*n^3 + 15/8*n^2 + 9/4*n + 1  if n >= 0
          0  otherwise
    """
    if near is not None or has_symbols(rows, columns, bound):
        call = SymbolicCall(near, algorithm)
        return call.formula([symbolic.tables(call, rows, columns, bound)], checkpoint)
    sums = [read_sums(rows), read_sums(columns)]
    bounds = read_cell_bounds(bound, *map(len, sums))
    is_whole = all(x.denominator == 1 for margins in sums for x in margins)
    is_named = isinstance(algorithm, str) and algorithm in TABLE_ALGORITHMS
    if not isinstance(bounds, list):
        rows, columns = ([x for x in margins if x] for margins in sums)
        if is_whole and (is_named or (bounds is not None and algorithm is None)):
            what = "tables with a bound or a named algorithm"
            with checkpoint_file(checkpoint, what, lambda: (rows, columns, bounds)):
                return ZZ(table_count(rows, columns, bounds, algorithm))
        if bounds is None:
            function = TablePartitionFunction(len(rows), len(columns))
            return function(rows + columns, algorithm, checkpoint)
        bounds = [[bounds for _ in sums[1]] for _ in sums[0]]
    amounts = [*sums[0], *(-c for c in sums[1])]
    return _count_bounded(
        range(len(amounts)), amounts, cells_as_arcs(bounds), algorithm, checkpoint
    )
