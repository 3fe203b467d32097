r"""
``algorithm="brion"``: the sum over the vertex cones, for any matrix.

.. MATH::

    \sum_{x \geq 0,\, Ax = h} z^x = \sum_K \pm \frac{z^{v_K}}{\prod_{u \in K} (1 - z^u)}

Here `K` runs over unimodular cones, with apex `v_K` and rays `u`, into which Barvinok's method
splits the cone of each vertex. Their number grows only like a power of the logarithm of the minors.
The count is the constant term at `z = e^{ct}` for a generic `c`. This is the BBKLP method,
Algorithms 2 and 3 of [DS]_. The kernel is ``kernels/brion/brion_sum.hpp``; where a minor does not
fit its words, the same sum is taken on Sage's matrices.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from math import comb, factorial, prod

from sage_kpf import kernels
from sage_kpf.algorithms import nested_sets
from sage_kpf.algorithms.protocol import (
    Algorithm,
    Plan,
    Preference,
    Problem,
    Route,
    Span,
    exact_values,
    expand_by_cosets,
    formula_bounds,
    search_routes,
    seconds_for_primes,
)
from sage_kpf.formulas.polynomials import linear_form
from sage_kpf.formulas.short_sums import generic_forms, value_at
from sage_kpf.formulas.waves import Character, Waves, from_polynomial
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.vertex_cones import Vertex, cone_terms, own_system, unimodular_cones
from sage_kpf.kernels.arithmetic.primes import lane_count, word_primes
from sage_kpf.kernels.brion.driver import BrionSum
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.resources import require_memory
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import IntVector, Number
from sage_kpf.support.sage_imports import (
    QQ,
    Element,
    FreeModuleElement,
    Zmod,
)

_SECONDS_TO_START = 0.02  # Sage's matrices are slow on first use.
_SECONDS_PER_ENTRY = 3e-6
_SECONDS_IN_SAGE = 30  # Nothing tells in advance, so this route comes late.


def _most_vertices(configuration: Configuration) -> int:
    """McMullen's upper bound theorem."""
    size, d = len(configuration.columns), configuration.dimension
    return comb(size - (d + 1) // 2, d // 2) + (comb(size - d // 2 - 1, (d - 1) // 2) if d else 0)


def _require_room(configuration: Configuration) -> None:
    require_memory((160 + 4 * configuration.dimension) * _most_vertices(configuration))


def routes(problem: Problem) -> Iterator[Route]:
    configuration = problem.configuration
    if problem.volume or not kernels.BUILT:
        return iter([Route(_SECONDS_IN_SAGE, partial(_plan, problem, math.inf))])
    size, d = len(configuration.columns), configuration.dimension
    seconds = (2e-6 + 8e-9 * size * d * (1 + d / 4)) * len(problem.points)
    setup = _SECONDS_TO_START + _SECONDS_PER_ENTRY * size * d
    most = float(min(_most_vertices(configuration), 10**100))
    # A polytope has more vertices than dimensions, so a smaller budget cannot succeed.
    trials = search_routes(partial(_plan, problem), seconds, most, least=d)
    return (route._replace(seconds=route.seconds + setup) for route in trials)


def _plan(problem: Problem, budget: float) -> Plan:
    configuration = problem.configuration
    formulas = [
        Formula(configuration, point, volume=problem.volume, budget=budget)
        for point in problem.points
    ]
    pairs = list(zip(formulas, problem.points, strict=True))
    if problem.volume:
        return Plan(_SECONDS_IN_SAGE, lambda: [f.volume(point) for f, point in pairs])
    bounds = [configuration.count_bound(point) for point in problem.points]
    return Plan(
        sum(f.seconds(bound) for f, bound in zip(formulas, bounds, strict=True))
        + sum(map(seconds_for_primes, problem.points, bounds)),
        lambda: [
            f.values([point], [bound])[0] for (f, point), bound in zip(pairs, bounds, strict=True)
        ],
    )


class Formula:
    """The cones of one chamber, which serve every right-hand side."""

    def __init__(
        self,
        configuration: Configuration,
        point: IntVector,
        *,
        volume: bool,
        budget: float = math.inf,
    ) -> None:
        if budget == math.inf:
            _require_room(configuration)
        self._configuration = configuration
        self._volume = volume
        self._system = system = configuration.remember(own_system)
        self._solution = system.solution(point)
        self._kernel = None
        if kernels.BUILT and not volume:
            with suppress(NotApplicable):
                solution = list(map(int, self._solution))
                self._kernel = BrionSum(system.plain_start, [solution], budget)

    @cached_property
    def _vertices(self) -> list[Vertex]:
        _require_room(self._configuration)
        return self._system.vertices(self._solution)

    def seconds(self, bound: int) -> float:
        return self._kernel.native.seconds(lane_count(bound)) if self._kernel else _SECONDS_IN_SAGE

    def values(
        self, points: Sequence[IntVector], bounds: Sequence[int] | None = None
    ) -> Sequence[int]:
        bounds = bounds or formula_bounds(self._configuration, points)
        solutions = [self._system.solution(point) for point in points]
        if (kernel := self._kernel) is not None:
            plain = [list(map(int, solution)) for solution in solutions]
            with suppress(NotApplicable):
                return exact_values(partial(kernel.residues, plain), bounds)
        ring, cones = Zmod(prod(word_primes(max(bounds)))), unimodular_cones(self._vertices)
        ones = [ring.one()] * self._system.size
        return [int(value_at(cone_terms(cones, x), ones, ring).lift_centered()) for x in solutions]

    def _lawrence(
        self, solutions: Sequence[FreeModuleElement]
    ) -> Iterator[tuple[Element, list[Element]]]:
        """Yield each vertex's weight and heights: the volume is the sum of weight * height^d."""
        d, vertices = self._configuration.dimension, self._vertices
        forms = generic_forms(self._system.size)
        c = next(c for c in forms if all(all(c * vertex.cone.rays) for vertex in vertices))
        for vertex in vertices:
            index = abs(self._system.basis_matrix(vertex.zeros).det())
            weight = 1 / (index * factorial(d) * prod(-c * vertex.cone.rays, start=QQ.one()))
            yield weight, [c * vertex.point(solution) for solution in solutions]

    def volume(self, point: IntVector) -> Number:
        terms = self._lawrence([self._system.solution(point)])
        return read_number(sum(weight * x**self._configuration.dimension for weight, (x,) in terms))

    def characters(self) -> list[Character]:
        kernel = self._kernel
        return self._system.characters(
            kernel.native.singular_vertices() if kernel else (v.zeros for v in self._vertices)
        )

    def denominator(self, point: IntVector) -> int:
        """Return that of all the vertices. The formula has this period along ``point``."""
        solution = self._system.solution(point)
        if self._kernel is not None:
            return math.lcm(*self._kernel.native.denominators([*map(int, solution)]))
        return math.lcm(*(int(vertex.point(solution).denominator()) for vertex in self._vertices))

    def expand(self, span: Span) -> Waves:
        d, ring = self._configuration.dimension, span.polynomials
        if self._volume:
            solutions = [self._system.solution(column) for column in span.columns]
            terms = (
                weight * linear_form(ring, heights) ** d
                for weight, heights in self._lawrence(solutions)
            )
            return from_polynomial(
                sum(terms, ring.zero()) * QQ((span.scale, span.denominator)) ** d
            )
        if len(span.columns) > 1:
            return expand_by_cosets(self, d, span)
        period = Character(self.denominator(span.columns[0]) * span.denominator, (1,))
        return expand_by_cosets(self, d, span, [*span.characters([]), period.reduced()])


def _by_default(configuration: Configuration) -> bool:
    return not nested_sets.suits_roots(configuration)


ALGORITHM = Algorithm(
    routes,
    by_default=_by_default,
    formula=Formula,
    preference=lambda configuration, _: Preference.GENERAL if _by_default(configuration) else None,
)
