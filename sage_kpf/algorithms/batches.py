"""The routes of a batch whose points share no work."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage_kpf.algorithms.protocol import Problem
from sage_kpf.geometry.flow_problems import Table, sides, table_of
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import (
    Number,
)

_SECONDS_PER_CALL = 3e-4
_SECONDS_PER_TABLE = 1e-5


def one_by_one(name: str, routes: Sequence[Route]) -> Route:
    """Return the route of a batch whose points each have a route, and share no work."""

    def plan() -> Plan | None:
        plans = []
        for route in routes:
            if not isinstance(own := route.look(), Plan):
                return None
            plans.append(own)
        seconds = sum(own.seconds for own in plans) + _SECONDS_PER_CALL * (len(plans) - 1)

        def run() -> list[Number]:
            counts: list[Number] = []
            with stage("counting", sum(own.seconds for own in plans)) as progress:
                for own in plans:
                    progress.step = own.seconds
                    counts += own.run()
                    progress.advance(own.seconds)
            return counts

        return Plan(seconds, run, by_size=True)

    return Route(
        name,
        sum(route.seconds for route in routes) + _SECONDS_PER_CALL * max(len(routes) - 1, 0) / 3,
        plan,
    )


def tables_of(problem: Problem) -> list[Table | None] | None:
    """Return the table at each point, if the columns are the cells of a table."""
    network = problem.configuration.network
    if network is None or (found := sides(network.arcs)) is None:
        return None
    excesses = map(network.excess, problem.points)
    return [table_of([a[i] for i in found[0]], [-a[j] for j in found[1]]) for a in excesses]


def table_by_table(name: str, problem: Problem, route: Callable[[Table | None], Route]) -> Route:
    """Return the route of a batch of tables. Their margins are found only if it is looked into."""
    seconds = _SECONDS_PER_TABLE * len(problem.points)
    return Route(name, seconds, lambda: [one_by_one(name, [*map(route, tables_of(problem) or ())])])
