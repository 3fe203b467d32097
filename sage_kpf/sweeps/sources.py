"""The sparse systems of flows, of matrices, and of the dilates of a polytope."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, inf

from sage_kpf.geometry.cones import value_ranges
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import FlowProblem
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.planning.routes import Work
from sage_kpf.support.linear_algebra import IntVector, dot, products, unit_vectors
from sage_kpf.sweeps.systems import EVERYTHING, Form, System, meet, sparse

SECONDS_PER_TERM = 1.5e-5  # To make a system, and its steps in one order.


def of_flows(problem: FlowProblem) -> System:
    """Return the system with a variable for each arc. None is a loop."""
    most = problem.most_flow()
    nodes: list[list[tuple[int, int]]] = [[] for _ in problem.excess]
    for j, (tail, head, _) in enumerate(problem.arcs):
        nodes[tail].append((j, 1))
        nodes[head].append((j, -1))
    bounds = [
        (0, most if capacity is None else min(capacity, most)) for *_, capacity in problem.arcs
    ]
    rows = [(tuple(own), (a, a)) for own, a in zip(nodes, problem.excess, strict=True)]
    return System(bounds, rows, most)


def _sparse_rows(configuration: Configuration) -> list[Form]:
    return [*map(sparse, products(configuration.rows, configuration.columns))]


def _sparse_forms(configuration: Configuration) -> list[Form]:
    return [*map(sparse, products(configuration.forms, configuration.columns))]


def seconds_for_matrix(configuration: Configuration) -> float:
    """Estimate the time for one of its systems."""
    return 1e-4 + len(configuration.columns) * (3 * SECONDS_PER_TERM + 3e-7 * configuration.rank)


def of_matrix(configuration: Configuration, point: IntVector) -> System:
    """Return the system with a variable for each column, and the rows that the user wrote."""
    if (network := configuration.network) is not None:
        return of_flows(FlowProblem(network.excess(point), [(*arc, None) for arc in network.arcs]))
    most: list[float] = [inf] * len(configuration.columns)
    for form, terms in zip(configuration.forms, configuration.cached(_sparse_forms), strict=True):
        value = dot(form, point)
        for j, a in terms:
            most[j] = min(most[j], value // a)
    values = (dot(row, point) for row in configuration.rows)
    rows = zip(configuration.cached(_sparse_rows), ((h, h) for h in values), strict=True)
    return System([(0, high) for high in most], rows)


class Dilates:
    """
    The dilates of a polytope that is not empty, in a space of some ``length``.

    It has rows `(b, a)` for `b t + a y >= 0` and `b t + a y = 0`.
    """

    def __init__(
        self, length: int, inequalities: Sequence[IntVector], equations: Sequence[IntVector]
    ) -> None:
        self.length, self.inequalities, self.equations = length, inequalities, equations
        self._box: list[tuple[Fraction, Fraction]] = []

    def seconds(self) -> float:
        """Estimate the time for one system."""
        rows = len(self.inequalities) + len(self.equations)
        return 1e-4 + rows * (3 * SECONDS_PER_TERM + 5e-8 * self.length)

    def is_dense(self) -> bool:
        """Return whether so many rows are long that a sweep would only go through the points."""
        most_zeros = min(self.length // 2, self.length - 3)
        long_rows = sum(row.count(0) <= most_zeros for row in self.inequalities)
        return long_rows > 2 * self.length or 0 < long_rows == len(self.inequalities)

    @cached_property
    def sparse_rows(self) -> list[tuple[int, Form]]:
        """The constant and the form of each row, with the equations last."""
        return [(row[0], sparse(row[1:])) for row in (*self.inequalities, *self.equations)]

    def rows_at(self, t: int) -> System:
        """Return the dilate `t`, or for a negative `t` the points of `-t` that are on no facet."""
        gap, count = int(t < 0), len(self.inequalities)
        rows = [(form, (gap - b * abs(t), inf)) for b, form in self.sparse_rows[:count]]
        rows += [(form, (-b * abs(t),) * 2) for b, form in self.sparse_rows[count:]]
        return System([EVERYTHING] * self.length, rows)

    def bounded_at(self, t: int) -> Work[System]:
        """Return the same with finite bounds. If the rows give none, linear programs do."""
        system = self.rows_at(t)
        if system.open_ends() and not self._box:
            system.narrow()
            if system.is_empty or not system.open_ends():
                return system
            rows = [*self.inequalities, *self.equations, *map(opposite, self.equations)]
            yield 1e-3 + 2e-7 * len(rows) ** 2 * self.length**1.5
            self._box = value_ranges(unit_vectors(self.length + 1)[1:], rows)
        if not self._box:
            return system
        box = ((ceil(abs(t) * low), floor(abs(t) * high)) for low, high in self._box)
        return System(map(meet, system.bounds, box), system.rows.items())
