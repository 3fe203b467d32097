"""Counts of flows and tables that start from the graph, and build a matrix only where they must."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial

from sage_kpf.algorithms import frontier, pieri, roots_of_unity
from sage_kpf.algorithms.protocol import Plan, Route
from sage_kpf.counting.counts import solve
from sage_kpf.flows.reduction import reduced
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import FlowProblem, Table, cells_as_arcs, table_of
from sage_kpf.geometry.incidence import Arc, incidence_columns
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.chooser import Slower, cheapest, cheapest_if_any, explained
from sage_kpf.resources import (
    ResourceLimitError,
    require_few_entries,
    require_memory,
    require_memory_so_far,
)
from sage_kpf.runtime.checkpoints import checkpointed
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import combination, dot
from sage_kpf.support.sage_imports import ZZ

TABLE_ALGORITHMS = {"pieri": pieri.table_route, "roots_of_unity": roots_of_unity.table_route}

# A matrix is worth building for a count that takes three times as long as that.
_SECONDS_TO_START = 0.01
_SECONDS_PER_ENTRY = 3e-5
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

    return Route(0, plan)


def _table_routes(table: Table) -> Iterator[Route]:
    for route in TABLE_ALGORITHMS.values():
        with suppress(NotApplicable):
            yield route(table)


@lru_cache(maxsize=8)
def _configuration(arcs: tuple[Arc, ...], nodes: int) -> Configuration:
    require_few_entries(nodes, len(arcs))
    columns = incidence_columns(arcs, nodes)
    return Configuration(columns, nodes, positive_forms(columns, nodes))


def _count_by_matrix(excess: Sequence[int], arcs: Sequence[Arc], within: float) -> int:
    configuration = _configuration(tuple(arcs), len(excess))
    return int(
        solve(configuration, [configuration.lattice.coordinates(excess)], None, within=within)[0]
    )


def _plan_of(block: FlowProblem) -> Plan | None:
    routes = [frontier.flow_route(block)]
    if len(block.excess) == 2:
        routes.append(_parallel_route(block))
    elif (table := block.as_table()) is not None:
        routes += _table_routes(table)
    return cheapest_if_any(routes)


def _plan_without_matrix(block: FlowProblem) -> Plan | None:
    factor, parts = reduced(block)
    plans = [plan for plan in map(_plan_of, parts) if plan is not None]
    if len(plans) < len(parts):
        return None
    seconds = sum(plan.seconds for plan in plans)
    return Plan(seconds, lambda: [factor * math.prod(plan.run()[0] for plan in plans)])


def _count_by_exclusion(block: FlowProblem) -> int:
    """The flows that overflow an arc are those of another excess. The network has no cycle."""
    matrix = _configuration(tuple(arc[:2] for arc in block.arcs), len(block.excess))
    point = matrix.lattice.coordinates(block.excess)
    signs = Counter([] if point is None else [tuple(map(int, point))])
    for column, (_, _, capacity) in zip(matrix.columns, block.arcs, strict=True):
        if capacity is not None:
            for rest, sign in list(signs.items()):
                signs[combination((1, -capacity - 1), (rest, column))] -= sign
    return int(dot([*signs.values()], solve(matrix, [*signs], None)))


def _count_block(block: FlowProblem) -> int:
    own = _plan_without_matrix(block)
    excess, arcs = block.without_capacities()
    if own is None:
        try:
            return _count_by_matrix(excess, arcs, math.inf)
        except ResourceLimitError:
            capacities = len(excess) - len(block.excess)
            if not (0 < capacities <= _FEW_CAPACITIES and block.is_acyclic()):
                raise
        return _count_by_exclusion(block)
    if own.seconds > _SECONDS_TO_START + _SECONDS_PER_ENTRY * len(excess) * len(arcs):
        with suppress(Slower, ResourceLimitError):
            return _count_by_matrix(excess, arcs, own.seconds)
    return int(own.run()[0])


@stage("counting", preparing=True)
def flow_count(problem: FlowProblem) -> int:
    count, blocks = reduced(problem, for_matrix=True)
    for block in tracked(blocks, "counting"):
        if count:
            count *= checkpointed(partial(_count_block, block), "flows", block)
    return count


@stage("counting", preparing=True)
def table_count(
    rows: Sequence[int], columns: Sequence[int], bound: int | None, algorithm: str | None = None
) -> int:
    """Count by one of ``TABLE_ALGORITHMS``, or in the cheapest way of all."""
    table = table_of(rows, columns, bound)
    if algorithm is not None:
        with explained(algorithm):
            run = cheapest([TABLE_ALGORITHMS[algorithm](table)]).run
            return checkpointed(lambda: int(run()[0]), "table", table, algorithm)
    if table is None:
        return 0
    cells, own = len(table.rows) * len(table.columns), cheapest_if_any(_table_routes(table))
    if own is None or own.seconds > _SECONDS_PER_CELL * cells:
        try:
            require_memory_so_far(_BYTES_PER_CELL * cells)
            bounds = [[table.bound] * len(table.columns)] * len(table.rows)
            excess = [*table.rows, *(-c for c in table.columns)]
            return flow_count(FlowProblem(excess, cells_as_arcs(bounds)))
        except ResourceLimitError:
            if own is None:
                raise
    return checkpointed(lambda: int(own.run()[0]), "table", table, None)
