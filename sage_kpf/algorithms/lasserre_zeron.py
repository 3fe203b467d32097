r"""
``algorithm="lasserre_zeron"``: an explicit formula for each vertex cone, without roots of unity.

.. MATH::

    \sum_{x \geq 0,\, Ax = h} z^x = \sum_\sigma \frac{\sum_u z^{v_\sigma + R_\sigma u}}
        {\prod_k (1 - z^{\nu_k R_\sigma e_k})}

Here `\sigma` runs over the bases of the chamber, `v_\sigma` is the vertex, and the columns of
`R_\sigma` are its edges. `\nu_k` is the order of column `k` in the group `\ZZ^r / \ZZ\sigma`, and
`u` runs over the vectors with `0 \leq u_k < \nu_k` that make the exponent whole. These are Theorem
2 and Corollary 3 of [LZ]_. The polyhedron may be unbounded.

REFERENCES:

- [LZ] J. B. Lasserre and E. S. Zeron, *Simple explicit formula for counting lattice points of
  polyhedra* (2007), sections 3 and 4
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb, prod

from sage_kpf.algorithms.interpolation import expand_by_cosets
from sage_kpf.algorithms.protocol import Algorithm, Problem, Span, chamber_route, require_counts
from sage_kpf.formulas.short_sums import Term, value_at
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.vertex_cones import System, Vertex, own_system
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Route
from sage_kpf.support.collections import quoted
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import IntVector, Number
from sage_kpf.support.sage_imports import QQ, ZZ, FreeModuleElement, vector

MOST_SUBSETS = 20000
MOST_POINTS = 10**5


def routes(problem: Problem) -> Iterator[Route]:
    _require_few_bases(len(problem.configuration.columns), problem.configuration.rank)
    require_counts(volume=problem.volume)
    return chamber_route("lasserre_zeron", problem, Formula)


def _require_few_bases(size: int, rank: int) -> None:
    if comb(size, rank) > MOST_SUBSETS:
        raise NotApplicable(
            f"it takes at most {MOST_SUBSETS} subsets of columns of the rank's size"
        )


class BasisTable:
    """The steps `R u` of one basis, sorted by their class in its group (Theorem 4)."""

    def __init__(self, vertex: Vertex) -> None:
        self.vertex = vertex
        edges = vertex.cone.rays
        orders = _orders(vertex)
        self.rays = [
            (nu * edge).change_ring(ZZ) for nu, edge in zip(orders, edges.columns(), strict=True)
        ]
        self.steps: dict[tuple[object, ...], list[FreeModuleElement]] = defaultdict(list)
        space = QQ ** len(orders)
        for u in product(*map(range, orders)):
            step = edges * space(u)
            self.steps[_fractional_parts(-step)].append(step)

    def term(self, solution: FreeModuleElement) -> Term:
        vertex = self.vertex.point(solution)
        steps = self.steps[_fractional_parts(vertex)]
        return Term(1, [(vertex + step).change_ring(ZZ) for step in steps], self.rays)


def _orders(vertex: Vertex) -> list[int]:
    return [int(edge.denominator()) for edge in vertex.cone.rays.columns()]


def _fractional_parts(x: FreeModuleElement) -> tuple[object, ...]:
    return tuple(entry - entry.floor() for entry in x)


def _tables(vertices: Sequence[Vertex]) -> list[BasisTable]:
    points = sum(prod(_orders(vertex)) for vertex in vertices)
    if points > MOST_POINTS:
        raise NotApplicable(
            f"its tables would have {quoted(points)} entries, and the limit is {MOST_POINTS}"
        )
    return [BasisTable(vertex) for vertex in vertices]


def chamber_tables(system: System, point: Sequence[int]) -> list[BasisTable]:
    """Return the table of each basis of a chamber at ``point``."""
    _require_few_bases(system.size, system.matrix.nrows())
    return _tables(system.vertices(system.solution(point)))


def terms(system: System, point: Sequence[int]) -> list[Term]:
    return [table.term(system.solution(point)) for table in chamber_tables(system, point)]


class BasisFraction:
    r"""
    The summand of a basis `\sigma` in Theorem 5.

    It is `\sum_\eta z^\eta s^{A \eta}` over `\prod_{j \in \sigma} (1 - z_j s^{A_j})` and the
    denominator of the vertex cone. Each `\eta` is a step, moved along `\sigma` until `A \eta` lies
    in a half-open parallelepiped. A side is closed if the regular vector `\sum e^k A_k` is beyond
    it.
    """

    def __init__(self, system: System, table: BasisTable) -> None:
        self.table = table
        self.basis = [j for j in range(system.size) if j not in table.vertex.zeros]
        slide = system.basis_matrix(table.vertex.zeros).solve_right(system.matrix)
        self._closed = {
            j: next(filter(None, row)) > 0 for j, row in zip(self.basis, slide, strict=True)
        }
        self.exponents = [
            vector(
                ZZ,
                [
                    x.ceil() if self._closed.get(j, True) else x.floor() + 1
                    for j, x in enumerate(step)
                ],
            )
            for steps in table.steps.values()
            for step in steps
        ]

    def reaches(self, solution: FreeModuleElement) -> bool:
        """Whether this summand has a term at the right-hand side of ``solution`` (Theorem 6)."""
        vertex = self.table.vertex.point(solution)
        return all(
            vertex[j] > 0 or (vertex[j] == 0 and closed) for j, closed in self._closed.items()
        )


def basis_fractions(system: System) -> list[BasisFraction]:
    rank = system.matrix.nrows()
    _require_few_bases(system.size, rank)
    subsets = combinations(range(system.size), system.size - rank)
    vertices = [system.vertex(zeros) for zeros in subsets if system.basis_matrix(zeros).det()]
    return [BasisFraction(system, table) for table in _tables(vertices)]


class Formula:
    """The tables of one chamber, which serve every right-hand side."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        require_counts(volume=volume)
        self._dimension = configuration.dimension
        self._system = configuration.cached(own_system)
        self._tables = chamber_tables(self._system, point)

    def characters(self) -> list[Character]:
        return self._system.characters(table.vertex.zeros for table in self._tables)

    def values(self, points: Sequence[IntVector]) -> list[Number]:
        ones = [QQ.one()] * self._system.size
        sums = (
            [table.term(x) for table in self._tables] for x in map(self._system.solution, points)
        )
        return [read_number(value_at(each, ones, QQ)) for each in sums]

    def expand(self, span: Span) -> Waves:
        return expand_by_cosets(self, self._dimension, span)


ALGORITHM = Algorithm(routes, formula=Formula, forks=True)
