"""Counts of flows and tables that start from the graph, and build a matrix only where they must."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial

from sage_kpf.algorithms import pieri, roots_of_unity
from sage_kpf.counting.counts import as_count, count_routes, solve
from sage_kpf.flows.reduction import reduced
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import FlowProblem, Table, cells_as_arcs, table_of
from sage_kpf.geometry.incidence import Arc, incidence_columns
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import named
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import (
    Found,
    Plan,
    Restated,
    Route,
    deferred,
    direct,
    finished,
    mapped,
    when_reached,
    within_time,
)
from sage_kpf.resources import (
    require_few_entries,
    require_memory,
    require_memory_so_far,
)
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import RationalVector, combination, dot
from sage_kpf.support.sage_imports import ZZ
from sage_kpf.sweeps import frontier, margins
from sage_kpf.sweeps.margin_costs import fits_a_state

TABLE_ALGORITHMS = {"pieri": pieri.table_route, "roots_of_unity": roots_of_unity.table_route}

# The time to build a matrix.
_SECONDS_TO_START = 5e-3
_SECONDS_PER_ENTRY = 1e-5
_SECONDS_TO_REDUCE = 6e-4
_SECONDS_PER_CELL = 2e-5
_SECONDS_PER_TERM = 3e-6
_FEW_CAPACITIES = 12  # Each doubles the time of inclusion and exclusion, but adds no memory.
_BYTES_PER_TERM = 300
_BYTES_PER_CELL = 1000


def _parallel_route(problem: FlowProblem) -> Route:
    """Count the flows between two nodes, by inclusion and exclusion on the arcs that overflow."""
    free = [tail for tail, _, capacity in problem.arcs if capacity is None]
    source = free[0] if free else 0
    # An arc the other way has a capacity, and its slack flows this way.
    total = problem.excess[source] + sum(c or 0 for tail, _, c in problem.arcs if tail != source)
    capacities = Counter(c for _, _, c in problem.arcs if c is not None)
    if not free:
        total = min(total, sum(capacities.elements()) - total)
    bars = len(problem.arcs) - 1

    def run() -> list[int]:
        signs = Counter({total: 1} if total >= 0 else {})
        for capacity, copies in tracked([*capacities.items()], "counting"):
            for rest, sign in list(signs.items()):
                for k in range(1, min(copies, rest // (capacity + 1)) + 1):
                    sign = -sign * (copies - k + 1) // k
                    signs[rest - k * (capacity + 1)] += sign
        pairs = tracked([*signs.items()], "counting")
        return [int(sum(sign * ZZ(rest + bars).binomial(bars) for rest, sign in pairs if sign))]

    def plan() -> Plan:
        choices = (min(copies, total // (c + 1)) + 1 for c, copies in capacities.items())
        terms = min(math.prod(choices), total + 1) if total >= 0 else 0
        require_memory(_BYTES_PER_TERM * terms)
        return Plan(terms * _SECONDS_PER_TERM * (1 + bars / 10), run)

    return Route("parallel_arcs", 0, plan)


def _table_routes(table: Table | None) -> Iterator[Route]:
    def routes_by(name: str) -> list[Route]:
        return [TABLE_ALGORITHMS[name](table)]

    yield from (deferred(name, partial(routes_by, name)) for name in TABLE_ALGORITHMS)
    yield margins.table_route(table)


@lru_cache(maxsize=8)
def _configuration(arcs: tuple[Arc, ...], nodes: int) -> Configuration:
    require_few_entries(nodes, len(arcs))
    columns = incidence_columns(arcs, nodes)
    return Configuration(columns, nodes, positive_forms(columns, nodes))


def incidence_route(
    matrix: Callable[[], tuple[Configuration, RationalVector | None]], entries: int
) -> Route:
    """
    Return the passage from a graph to its ``matrix``, with so many entries, at a point.

    The caller sweeps the graph itself.
    """
    name, routes = "incidence_matrix", partial(count_routes, with_sweeps=False)
    seconds = _SECONDS_TO_START + _SECONDS_PER_ENTRY * entries
    return Route(name, seconds, lambda: as_count(name, *matrix(), routes), patience=1)


def _matrix_route(block: FlowProblem) -> Route:
    excess, arcs = block.without_capacities()

    def matrix() -> tuple[Configuration, RationalVector | None]:
        configuration = _configuration(tuple(arcs), len(excess))
        return configuration, configuration.lattice.coordinates(excess)

    return incidence_route(matrix, len(excess) * len(arcs))


def _block_routes(block: FlowProblem) -> list[Route]:
    routes = [frontier.flow_route(block)]
    if len(block.excess) == 2:
        routes.append(_parallel_route(block))
    elif (table := block.as_table()) is not None:
        # The states of the margins are those of the frontier, up to the order of the columns.
        is_outdone = any(map(fits_a_state, filter(None, table[:2])))
        routes = [routes[0]._replace(on_request=is_outdone), *_table_routes(table)]
    return routes


def _without_matrix(block: FlowProblem) -> Found:
    """If one part is left, its routes join the choice. Several are tried together."""
    factor, parts = reduced(block)
    if not parts:
        return finished([factor])
    if len(parts) == 1:
        routes = (mapped(own, lambda counts: [factor * counts[0]]) for own in _block_routes(*parts))
        return Restated(Question.BLOCK, routes)

    def product(within: float) -> list[int]:
        counts = (choose(Question.BLOCK, _block_routes(own), own, within)[0] for own in parts)
        return [factor * math.prod(counts)]

    return [within_time("blocks", product, _SECONDS_TO_REDUCE * len(parts))]


def _count_by_exclusion(block: FlowProblem) -> int:
    """Count the flows of a network without cycles. Those that overflow have another excess."""
    matrix = _configuration(tuple(arc[:2] for arc in block.arcs), len(block.excess))
    point = matrix.lattice.coordinates(block.excess)
    signs = Counter([] if point is None else [tuple(map(int, point))])
    for column, (_, _, capacity) in zip(matrix.columns, block.arcs, strict=True):
        if capacity is not None:
            for rest, sign in list(signs.items()):
                signs[combination((1, -capacity - 1), (rest, column))] -= sign
    return int(dot([*signs.values()], solve(matrix, [*signs], None)))


def _count_block(block: FlowProblem) -> int:
    routes = [Route("blocks", 0, partial(_without_matrix, block)), _matrix_route(block)]
    capacities = sum(capacity is not None for _, _, capacity in block.arcs)
    if capacities <= _FEW_CAPACITIES and block.is_acyclic():
        exclusion = direct("exclusion", lambda: [_count_by_exclusion(block)], math.inf)
        routes.append(exclusion._replace(on_request=not capacities))
    return int(choose(Question.NETWORK, routes, block)[0])


@stage("counting", preparing=True)
def flow_count(problem: FlowProblem) -> int:
    count, blocks = reduced(problem, for_matrix=True)
    for block in tracked(blocks, "counting"):
        if count:
            count *= checkpointed(partial(_count_block, block), "flows", block)
    return count


def _as_network(table: Table) -> list[int]:
    require_memory_so_far(_BYTES_PER_CELL * len(table.rows) * len(table.columns))
    bounds = [[table.bound] * len(table.columns)] * len(table.rows)
    excess = [*table.rows, *(-c for c in table.columns)]
    return [flow_count(FlowProblem(excess, cells_as_arcs(bounds)))]


@stage("counting", preparing=True)
def table_count(
    rows: Sequence[int], columns: Sequence[int], bound: int | None, algorithm: str | None = None
) -> int:
    """Count by one of ``TABLE_ALGORITHMS``, or in the cheapest way of all."""
    table = table_of(rows, columns, bound)
    routes = [*_table_routes(table)]
    if algorithm is None:
        if table is None:
            return 0
        seconds = _SECONDS_TO_REDUCE + _SECONDS_PER_CELL * len(table.rows) * len(table.columns)
        routes.append(when_reached("as_network", seconds, partial(_as_network, table)))
    with named(algorithm):
        count = partial(choose, Question.TABLE, routes, table)
        return checkpointed(lambda: int(count()[0]), "table", table, algorithm)
