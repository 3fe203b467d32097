"""The routes to the sum, or the integral, of a polynomial over one polytope."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import comb, prod

from sage_kpf import kernels
from sage_kpf.counting.polynomial_sums import (
    combined,
    listed_sum,
    listing_seconds,
    moment,
    moment_routes,
)
from sage_kpf.formulas.moments import Monomials, Variable, difference_seconds
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Plan, Restated, Route, delayed
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.routes import cone_routes, seconds_for_slacks
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import IntVector, RationalVector, dot
from sage_kpf.support.sage_imports import Element, PolynomialRing, Ring

_SECONDS_PER_TERM = 1e-5
_SECONDS_TO_LIST = 0.01


def _in_slacks(
    points: PointSet, coefficients: Mapping[IntVector, Element], base: Ring
) -> tuple[Configuration, RationalVector | None, dict[IntVector, Element]]:
    """Return the matrix of the slacks, their vector, and the polynomial in them."""
    polytope, coordinates = points.polytope, points.slacks
    size = polytope.coordinates.ncols()
    ring = PolynomialRing(base, size, [f"slack{j}" for j in range(size)])
    slacks = [*ring.gens()[:-1], 1 / polytope.hull[0, 0]]  # The last one is constant.
    images = [ring(dot(list(row), slacks)) for row in polytope.coordinates[1:]]
    expanded: dict[IntVector, Element] = defaultdict(base.zero)
    for exponents, c in tracked([*coefficients.items()], "preparing"):
        powers = zip(images, exponents, strict=True)
        terms = prod(comb(n + max(image.number_of_terms() - 1, 0), n) for image, n in powers)
        require_memory_so_far((BYTES_PER_TERM + sum(exponents)) * (terms + len(expanded)))
        for monomial, value in prod(map(pow, images, exponents), start=ring(c)).dict().items():
            expanded[tuple(map(int, monomial))] += value
    expanded = {monomial: value for monomial, value in expanded.items() if value}
    return coordinates.configuration, coordinates.point(polytope.slacks.h), expanded


def _monomials(points: PointSet, full: FullPolytope, exponents: Sequence[IntVector]) -> Monomials:
    """
    Return the monomials with these exponents in the user's coordinates.

    Each of those variables is given as a form in the coordinates of ``full``.
    """
    variables = []
    for j, row in enumerate(zip(*points.basis(full), strict=True)):
        bound = full.bound(row) if any(m[j] for m in exponents) else 0
        variables.append(Variable(row, 1, bound))
    return Monomials(variables, exponents)


@stage("adding up terms", preparing=True)
def polytope_moment(
    points: PointSet, coefficients: Mapping[IntVector, Element], base: Ring, *, volume: bool
) -> Element:
    if not coefficients or (points.step > 1 and not volume):
        return base.zero()
    if not kernels.BUILT or (full := points.full) is None:
        return moment(*_in_slacks(points, coefficients, base), volume=volume)
    d, exponents = full.dimension, [*coefficients]
    monomials = _monomials(points, full, exponents)

    def by_slacks() -> Restated | None:
        configuration, point, expanded = _in_slacks(points, coefficients, base)
        if point is None:
            return None
        routes = moment_routes(configuration, point, expanded, volume=volume)
        return Restated(Question.MOMENT, [*routes])

    def by_listing() -> Plan | None:
        if (count := points.quick_count()) is None:
            return None
        seconds = listing_seconds(count, points.polytope.length, len(exponents))
        return Plan(seconds, lambda: [listed_sum(points, count, coefficients)])

    cones = cone_routes(full, lambda cones: cones.moments_plan(monomials, volume=volume))
    searches = delayed(cones, difference_seconds(exponents))
    routes = [combined(route, coefficients, points.step, d) for route in searches]
    terms = min(comb(max(map(sum, exponents)) + d, d), 10**100)
    routes.append(Route("slacks", seconds_for_slacks(full) + _SECONDS_PER_TERM * terms, by_slacks))
    if not volume:
        routes.append(Route("listing", _SECONDS_TO_LIST, by_listing))
    return choose(Question.POLYTOPE_MOMENT, routes)[0]
