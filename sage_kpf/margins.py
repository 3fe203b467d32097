r"""
Graphs with given degrees, and random tables and graphs.

For small sums, the method is that of [MH]_.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress

from sage_kpf.counting.sampling import read_sample_size
from sage_kpf.flows import symbolic
from sage_kpf.flows.degrees import BYTES_PER_EDGE, Degrees, graph_count, of_graph
from sage_kpf.flows.input import read_bound, read_cell_bounds, read_sums
from sage_kpf.geometry.flow_problems import cells_as_arcs
from sage_kpf.resources import require_memory, require_memory_so_far
from sage_kpf.runtime.progress import stage
from sage_kpf.sets.symbolic_calls import Symbolic, SymbolicCall
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import VectorLike, has_symbols
from sage_kpf.support.linear_algebra import Number
from sage_kpf.support.sage_imports import ZZ, Graph, Integer, Matrix, MatrixSpace

__all__ = ["count_graphs", "random_graphs", "random_tables"]

_BYTES_PER_GRAPH, _BYTES_PER_DEGREE = 3000, 200
_KEPT_INTEGERS = 1024


def _read_loops(loops: object) -> bool:
    if loops not in (True, False):
        raise TypeError(f"loops must be True or False, not {quoted(loops)}")
    return bool(loops)


def _read_one_bound(bound: object) -> int | None:
    if isinstance(bound, Matrix | list | tuple):
        raise TypeError("a graph takes one number as its bound, and not one for each pair")
    return read_bound(bound)


def _natural(sums: Sequence[Number], what: str) -> list[int]:
    for x in sums:
        if x < 0 or x.denominator > 1:
            raise ValueError(f"there is no solution to choose from: {what} is {x}")
    return [*map(int, sums)]


def count_graphs(degrees: VectorLike, bound: object = 1, loops: bool = False) -> Integer | Symbolic:
    r"""
    Return the number of labelled graphs with these degrees.

    ``bound`` is the most edges between two vertices, and ``None`` allows any number. With
    ``loops``, a vertex may have as many loops, each of which adds 2 to its degree. With symbols in
    the degrees or the bound, the result is a formula in those.

    EXAMPLES:

    Cubic graphs, without and with multiple edges::

        sage: from sage_kpf import count_graphs
        sage: count_graphs([3] * 10), count_graphs([3] * 10, bound=None)
        (11180820, 103050570)
        sage: count_graphs([2, 2]), count_graphs([2, 2], bound=2, loops=True)
        (0, 2)

    With symbols::

        sage: n = var("n")
        sage: count_graphs([n] * 4, bound=None)
        n |-->
          1/2*n^2 + 3/2*n + 1  if n >= 0
          0  otherwise
    """
    loops = _read_loops(loops)
    if has_symbols(degrees, bound):
        call = SymbolicCall(None)
        return call.formula([symbolic.graphs(call, degrees, bound, loops=loops)], None)
    sums, most = read_sums(degrees, "a list of degrees"), _read_one_bound(bound)
    if any(x.denominator > 1 for x in sums):
        return ZZ.zero()
    return ZZ(graph_count([*map(int, sums)], most, loops=loops))


def random_graphs(
    degrees: VectorLike, n: int, bound: object = 1, loops: bool = False
) -> list[Graph]:
    r"""
    Return ``n`` independent, exactly uniform graphs among those that :func:`count_graphs` counts.

    Vertex `i`, counted from 0, has the degree at place `i`. They obey ``set_random_seed``.
    ``ValueError`` is raised if there is no such graph.

    EXAMPLES::

        sage: from sage_kpf import random_graphs
        sage: graphs = random_graphs([3, 3, 2, 2, 1, 1], 1000)
        sage: graphs[0].degree(range(6))
        [3, 3, 2, 2, 1, 1]
        sage: len({G.copy(immutable=True) for G in graphs})
        17
    """
    sums = _natural(read_sums(degrees, "a list of degrees"), "a degree")
    most, loops = _read_one_bound(bound), _read_loops(loops)
    problem = of_graph(sums, most, loops=loops)
    number = read_sample_size(n, len(problem.edges) // 6)
    require_memory(number * (_BYTES_PER_GRAPH + _BYTES_PER_DEGREE * (sum(sums) + len(sums))))
    pairs, graphs = [edge[:2] for edge in problem.edges], []
    with stage("sampling", number) as progress:
        for amounts in problem.samples(number):
            taken = compress(zip(pairs, amounts, strict=True), amounts)
            graph = Graph(len(sums), loops=loops, multiedges=most is None or most > 1)
            graph.add_edges([pair for pair, amount in taken for _ in range(amount)])
            graphs.append(graph)
            progress.advance()
    return graphs


def random_tables(
    rows: VectorLike, columns: VectorLike, n: int, bound: object = None
) -> list[Matrix]:
    r"""
    Return ``n`` independent, exactly uniform matrices among those that ``count_tables`` counts.

    ``bound`` is the largest entry allowed, or a matrix of those, in which 0 is a structural zero.
    They obey ``set_random_seed``. ``ValueError`` is raised if there is no such table.

    EXAMPLES::

        sage: from sage_kpf import random_tables
        sage: (table,) = random_tables([220, 215, 93, 64], [108, 286, 71, 127], 1)
        sage: sum(table.columns()), sum(table.rows())
        ((220, 215, 93, 64), (108, 286, 71, 127))

    Digraphs without loops in which every vertex has two arcs in and two out::

        sage: tables = random_tables([2] * 4, [2] * 4, 1000, bound=ones_matrix(4) - 1)
        sage: len({tuple(table.list()) for table in tables})
        9
    """
    sums = _natural(read_sums(rows), "a row sum"), _natural(read_sums(columns), "a column sum")
    height, width = map(len, sums)
    bounds = read_cell_bounds(bound, height, width)
    number = read_sample_size(n, height * width)
    if len(totals := [*dict.fromkeys(map(sum, sums))]) > 1:
        raise ValueError(
            f"there is no solution to choose from: the rows add up to {totals[0]}, and the columns "
            f"to {totals[1]}"
        )
    require_memory_so_far(BYTES_PER_EDGE * height * width)
    cells = cells_as_arcs(bounds if isinstance(bounds, list) else [[bounds] * width] * height)
    space, tables = MatrixSpace(ZZ, height, width), []
    integer = lru_cache(_KEPT_INTEGERS)(ZZ)  # A matrix is slow to make from Python's integers.
    with stage("sampling", number) as progress:
        for entries in Degrees([*sums[0], *sums[1]], cells).samples(number):
            tables.append(space([*map(integer, entries)]))
            progress.advance()
    return tables
