"""The sum of `z^x` over the points of a set, as Brion's short sum of rational functions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from sage_kpf.formulas.short_sums import Term, as_expression, symbols, value_at
from sage_kpf.geometry.cones import extreme_rays
from sage_kpf.geometry.linear_systems import kernel_basis, opposite
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.parameter_lattice import family_of
from sage_kpf.regions.series import require_one_side
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets.terms import SetWithLogic
from sage_kpf.support.collections import in_parentheses
from sage_kpf.support.linear_algebra import IntVector, combination, dot
from sage_kpf.support.sage_imports import QQ, SR, ZZ, Expression, PolynomialRing

_BYTES_PER_ENTRY = 200


def _normals(convex: ConvexSet) -> list[IntVector]:
    """Return those of the cone of its unbounded directions."""
    level = [side for row in convex.given.equations for side in (row, opposite(row))]
    return [row[1:] for row in [*convex.weak_rows, *level]]


def _require_convergence(parts: Sequence[ConvexSet], length: int) -> None:
    """Each part has a point. Only their first so many coordinates are the user's."""
    rays: list[IntVector] = []
    for convex in parts:
        if lines := kernel_basis(_normals(convex), convex.given.length):
            raise ValueError(
                "the series converges nowhere: the set holds a line in the direction "
                f"{in_parentheses(lines[0][:length])}"
            )
        if len(parts) > 1:
            rays += (ray[:length] for ray in extreme_rays(_normals(convex), convex.given.length))
    require_one_side(rays, "the set goes on")


def _cones(convex: ConvexSet, factor: int) -> Iterator[Term]:
    given = convex.given
    family = family_of(0, given.length, convex.weak_rows, given.equations, bounded=False)
    if family is None:
        return
    origin = [constant[0] for _, constant in family.variables]
    lifted = cache(lambda y: tuple(dot(normal, y) for normal, _ in family.variables))
    for number, (sign, apex, rays) in enumerate(family.polytope.cones((1,))):
        require_memory_so_far(_BYTES_PER_ENTRY * number * given.length * len(rays))
        point = combination((1, 1), (origin, lifted(apex)))
        yield Term(factor * sign, [point], [*map(lifted, rays)])


def _projected(terms: Sequence[Term], z: Sequence[Expression]) -> Expression:
    """Put 1 for the coordinates past the ``z``, which are floors. That is a pole of some terms."""
    size, regular, singular = len(z), [], []
    for sign, apexes, rays in terms:
        if all(any(u[:size]) for u in rays):
            regular.append(Term(sign, [apexes[0][:size]], [u[:size] for u in rays]))
        else:
            space = ZZ ** len(apexes[0])
            singular.append(Term(sign, [space(apexes[0])], [*map(space, rays)]))
    total = as_expression(regular, z)
    if singular:
        field = PolynomialRing(QQ, size, [*map(str, z)]).fraction_field()
        ones = [field.one()] * (len(singular[0].apexes[0]) - size)
        total += SR(value_at(singular, [*field.gens(), *ones], field))
    return total


@stage("finding a generating function")
def generating_function(points: SetWithLogic) -> Expression:
    z, terms = symbols("z", points.given.length), points.terms(finite=False)
    live = [term for term in terms if term.convex.is_bounded() or term.convex.has_integer_point()]
    _require_convergence([term.convex for term in live], len(z))
    sums = [
        _projected([*_cones(term.convex, term.factor)], z)
        for term in tracked(live, "adding up polyhedra")
    ]
    return SR.zero().add(*sums)
