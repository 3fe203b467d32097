r"""
``algorithm="brion"``: the sum over the vertex cones, for any matrix.

.. MATH::

    \sum_{x \geq 0,\, Ax = h} z^x = \sum_K \pm \frac{z^{v_K}}{\prod_{u \in K} (1 - z^u)}

Here `K` runs over unimodular cones, with apex `v_K` and rays `u`, into which Barvinok's method
splits the cone of each vertex. Their number grows only like a power of the logarithm of the minors.
The count is the constant term at `z = e^{ct}` for a generic `c`. This is the BBKLP method,
Algorithms 2 and 3 of [DS]_. The kernel is ``kernels/brion/brion_sum.hpp``. Without it, the same sum
is taken on Sage's matrices.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from math import factorial, prod

from sage_kpf import kernels
from sage_kpf.algorithms import nested_sets
from sage_kpf.algorithms.cone_sums import (
    Cones,
    require_room_for_vertices,
    vertex_search,
)
from sage_kpf.algorithms.interpolation import along, expand_by_cosets
from sage_kpf.algorithms.modular_plans import exact_values, formula_bounds, seconds_for_primes
from sage_kpf.algorithms.protocol import Algorithm, Preference, Problem, Span, require_kernels
from sage_kpf.formulas.moments import Monomials, Variable, difference_seconds
from sage_kpf.formulas.polynomials import linear_form, polynomials_in
from sage_kpf.formulas.short_sums import count_modulo, generic_forms
from sage_kpf.formulas.waves import Character, Waves, from_polynomial
from sage_kpf.geometry.bounds import count_bound, count_bounds, volume_bound
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.vertex_cones import Vertex, cone_terms, own_system, unimodular_cones
from sage_kpf.kernels.arithmetic.primes import lane_count, word_primes
from sage_kpf.kernels.brion.driver import BrionSum, MatrixFan
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning import format_1
from sage_kpf.planning.routes import Plan, Results, Route, delayed
from sage_kpf.runtime.progress import tick
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import IntVector, Number, dot
from sage_kpf.support.sage_imports import QQ, Element

_SECONDS_TO_START = 0.02  # Sage's matrices are slow on first use.
_SECONDS_PER_ENTRY = 3e-6
_SECONDS_PER_CHAMBER = 8e-4
_SECONDS_IN_SAGE = 30  # Nothing tells in advance, so this route comes late.


def _require_room(configuration: Configuration, budget: float = math.inf) -> None:
    require_room_for_vertices(len(configuration.columns), configuration.dimension, budget)


def _in_sage(run: Callable[[], Results]) -> Route:
    """Return the route of a sum on Sage's matrices, which have no limit on the size of minors."""
    seconds = _SECONDS_TO_START if kernels.BUILT else _SECONDS_IN_SAGE
    return Route("brion.sage", seconds, lambda: Plan(_SECONDS_IN_SAGE, run))


def routes(problem: Problem) -> Iterator[Route]:
    configuration, points, volume = problem

    def in_sage() -> list[Number]:
        formulas = (Formula(configuration, h, volume=volume, in_kernel=False) for h in points)
        return [formula.own_value() for formula in formulas]

    search = _search(partial(_plan, problem), configuration, len(points))
    yield search.or_else(_in_sage(in_sage), NotApplicable)


def _search(plan: Callable[[float], Plan], configuration: Configuration, copies: int) -> Route:
    size, d = len(configuration.columns), configuration.dimension
    setup = (
        _SECONDS_TO_START + _SECONDS_PER_ENTRY * size * d + _SECONDS_PER_CHAMBER * (copies - 1) / 2
    )
    return next(delayed([vertex_search(plan, size, d, copies)], setup))


def ray_route_in_sage(configuration: Configuration, point: IntVector) -> Route:
    def run() -> list[Waves]:
        formula = Formula(configuration, point, volume=False, in_kernel=False)
        return [formula.expand(Span([point], polynomials_in(["t"]), 1))]

    return _in_sage(run)


def ray_route(configuration: Configuration, point: IntVector) -> Route:
    """Return the route to the waves of the count at the multiples of a point of the cone."""

    def plan(budget: float) -> Plan:
        return Formula(configuration, point, volume=False, budget=budget).ray_plan()

    search = _search(plan, configuration, 1)
    return search.or_else(ray_route_in_sage(configuration, point), NotApplicable)


def moment_routes(
    configuration: Configuration, point: IntVector, exponents: Sequence[IntVector], *, volume: bool
) -> Iterator[Route]:
    """Return the routes to the sums, or the integrals, of some monomials in the solution."""

    def plan(budget: float) -> Plan:
        return Formula(configuration, point, volume=volume, budget=budget).moments_plan(exponents)

    return delayed([_search(plan, configuration, 1)], difference_seconds(exponents))


def _plan(problem: Problem, budget: float) -> Plan:
    """Plan a batch in the kernel. A point in the closure of the last chamber shares its cones."""
    configuration, volume = problem.configuration, problem.volume
    groups: list[tuple[Formula, list[IntVector]]] = []
    for point in problem.points:
        if not (groups and not volume and groups[-1][0].serves(point)):
            groups.append((Formula(configuration, point, volume=volume, budget=budget), []))
        groups[-1][1].append(point)
    plans = [formula.plan(points) for formula, points in groups]
    seconds = sum(plan.seconds for plan in plans) + _SECONDS_PER_CHAMBER * (len(plans) - 1)
    return Plan(seconds, lambda: [x for p in plans for x in p.run()])


class Formula:
    """
    The cones of one chamber, which serve every right-hand side.

    The plans need the kernel. The other methods take Sage's matrices where the kernel declines.
    """

    def __init__(
        self,
        configuration: Configuration,
        point: IntVector,
        *,
        volume: bool,
        budget: float = math.inf,
        in_kernel: bool = True,
    ) -> None:
        _require_room(configuration, budget)
        self._configuration, self._point, self._volume = configuration, point, volume
        self._system = system = configuration.cached(own_system)
        self._solution = system.solution(point)
        self._kernel = None
        if kernels.BUILT and in_kernel:
            with suppress(NotApplicable):
                solution = list(map(int, self._solution))
                self._kernel = BrionSum(MatrixFan(*system.plain_start), [solution], budget)

    def serves(self, point: IntVector) -> bool:
        """Return whether the point is known to lie in the closure of the chamber."""
        if self._kernel is None or not self._kernel.native.vertices():
            return False
        return self._kernel.native.is_feasible([*map(int, self._system.solution(point))])

    def _required_kernel(self) -> BrionSum:
        require_kernels()
        if self._kernel is None:
            raise NotApplicable("the minors are too long for the kernel")
        return self._kernel

    def _cones(self) -> Cones:
        configuration, point = self._configuration, self._point
        return Cones(
            self._required_kernel(),
            configuration.dimension,
            lambda t: count_bound(configuration, [t * x for x in point]),
            volume_bound(configuration, point),
        )

    def plan(self, points: Sequence[IntVector]) -> Plan:
        """Plan the counts at points that it serves, or the volume at its own."""
        if self._volume:
            return self._cones().volume_plan()
        bounds = count_bounds(self._configuration, points)
        seconds = self._required_kernel().seconds(lane_count(max(bounds)), len(points))
        seconds += sum(map(seconds_for_primes, points, bounds))
        return Plan(seconds, partial(self._kernel_values, points, bounds))

    def moments_plan(self, exponents: Sequence[IntVector]) -> Plan:
        """The kernel's coordinates are the zeros of the first basic solution."""
        if self._kernel is None or not self._kernel.native.vertices():
            raise NotApplicable("the kernel has no cones here")
        rows, index, zeros = self._system.plain_start
        configuration, solution = self._configuration, [*map(int, self._solution)]
        start, variables = [solution[k] for k in zeros], []
        height = configuration.height
        for x, row, column in zip(solution, rows, configuration.columns, strict=True):
            bound = dot(height, self._point) // dot(height, column) + 1
            variables.append(Variable((index * x - dot(row, start), *row), index, bound))
        monomials = Monomials(variables, exponents)
        return self._cones().moments_plan(monomials, volume=self._volume)

    @cached_property
    def _vertices(self) -> list[Vertex]:
        _require_room(self._configuration)
        return self._system.vertices(self._solution)

    def _kernel_values(self, points: Sequence[IntVector], bounds: Sequence[int]) -> list[int]:
        kernel = self._required_kernel()
        solutions = [[*map(int, self._system.solution(point))] for point in points]
        return exact_values(partial(kernel.residues, solutions), bounds)

    def values(
        self, points: Sequence[IntVector], bounds: Sequence[int] | None = None
    ) -> Sequence[int]:
        bounds = bounds or formula_bounds(self._configuration, points)
        with suppress(NotApplicable):
            return self._kernel_values(points, bounds)
        solutions = map(self._system.solution, points)
        modulus, cones = prod(word_primes(max(bounds))), unimodular_cones(self._vertices)
        return [count_modulo(cone_terms(cones, x), modulus) for x in solutions]

    def _scaled_cones(self) -> list[tuple[int, Sequence[int], list[IntVector]]]:
        """Return the index of each vertex, its zeros, and its rays times the index."""
        if self._kernel is not None:
            return [self._kernel.scaled_cone(zeros) for zeros in self._kernel.native.cobases(False)]
        found: list[tuple[int, Sequence[int], list[IntVector]]] = []
        for zeros, cone in self._vertices:
            index = abs(self._system.basis_matrix(zeros).det())
            rays = [tuple(map(int, index * ray)) for ray in cone.rays.columns()]
            found.append((int(index), zeros, rays))
        return found

    def _lawrence(self, points: Sequence[IntVector]) -> Iterator[tuple[Element, list[int]]]:
        """Yield each vertex's weight and heights: the volume is the sum of weight * height^d."""
        d, cones = self._configuration.dimension, self._scaled_cones()
        solutions = [[*map(int, self._system.solution(point))] for point in points]
        forms = ([*map(int, c)] for c in generic_forms(self._system.size))
        c = next(c for c in forms if all(dot(c, ray) for *_, rays in cones for ray in rays))
        for index, zeros, rays in cones:
            tick()
            descents = [-dot(c, ray) for ray in rays]
            heights = [index * dot(c, x) + dot(descents, [x[k] for k in zeros]) for x in solutions]
            yield QQ((1, index * factorial(d) * prod(descents))), heights

    def own_value(self) -> Number:
        """Return the count, or the volume, at its own point."""
        if not self._volume:
            return self.values([self._point], count_bounds(self._configuration, [self._point]))[0]
        terms = self._lawrence([self._point])
        return read_number(sum(weight * x**self._configuration.dimension for weight, (x,) in terms))

    def characters(self) -> list[Character]:
        kernel = self._kernel
        return self._system.characters(
            kernel.native.cobases(True) if kernel else (v.zeros for v in self._vertices)
        )

    def denominator(self, point: IntVector) -> int:
        """Return that of all the vertices. The formula has this period along ``point``."""
        solution = self._system.solution(point)
        if self._kernel is not None:
            return math.lcm(*self._kernel.native.denominators([*map(int, solution)])[::2])
        return math.lcm(*(int(vertex.point(solution).denominator()) for vertex in self._vertices))

    def expand(self, span: Span) -> Waves:
        d, ring = self._configuration.dimension, span.polynomials
        if self._volume:
            terms = (
                weight * linear_form(ring, heights) ** d
                for weight, heights in self._lawrence(span.columns)
            )
            return from_polynomial(
                sum(terms, ring.zero()) * QQ((span.scale, span.denominator)) ** d
            )
        if len(span.columns) > 1:
            return expand_by_cosets(self, d, span)
        if span.columns[0] == self._point and format_1.conventions().series_in_one_pass:
            with suppress(NotApplicable):
                return along(self.ray_plan().run()[0], span)
        return self._by_values(span)

    def _by_values(self, span: Span) -> Waves:
        period = Character(self.denominator(span.columns[0]) * span.denominator, (1,))
        characters = [*span.characters([]), period.reduced()]
        return expand_by_cosets(self, self._configuration.dimension, span, characters)

    def ray_plan(self) -> Plan:
        """Plan the waves at the multiples of its own point."""
        return self._cones().series_plan()


def _by_default(configuration: Configuration) -> bool:
    return not nested_sets.suits_roots(configuration)


ALGORITHM = Algorithm(
    routes,
    by_default=_by_default,
    formula=Formula,
    preference=lambda configuration, _: Preference.GENERAL if _by_default(configuration) else None,
)
