"""The routes to a count, a sum or an integral as a formula in the parameters of a family."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from math import comb, inf

from sage_kpf.formulas.arithmetic import Content, times
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, linear_form, polynomials_in, substitute
from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.formulas.weights import Coefficients, by_parts
from sage_kpf.geometry.linear_systems import tightened
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import is_usual
from sage_kpf.planning.routes import Route, direct
from sage_kpf.polyhedra import one_parameter
from sage_kpf.polyhedra.moments import polytope_moment
from sage_kpf.polyhedra.parameter_lattice import Family
from sage_kpf.polyhedra.parametric import MODERATE_ORDER, Chambers, Pieces
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.polytope import Polytope
from sage_kpf.resources import require_memory
from sage_kpf.runtime import checkpoints
from sage_kpf.support.linear_algebra import IntVector, combination, primitive
from sage_kpf.support.sage_imports import QQ, Element, Ring


def _by_parameters(family: Family, coefficients: Coefficients) -> dict[IntVector, Coefficients]:
    """Return the factor of each monomial in the parameters, in the polytope's coordinates."""
    d, length = family.polytope.dimension, family.polytope.length
    ring = polynomials_in([f"z{i}" for i in range(d + length)])
    images = [
        linear_form(ring, normal)
        + (linear_form(ring, [0] * d + [*constant[1:]]) + constant[0]) / family.polytope.denominator
        for normal, constant in family.variables
    ]
    most = max(image.number_of_terms() for image in images)
    require_memory(BYTES_PER_TERM * comb(max(map(sum, coefficients)) + most - 1, most - 1))
    given = polynomials_in([f"z{i}" for i in range(len(images) + length)])(dict(coefficients))
    groups: dict[IntVector, dict[IntVector, Element]] = defaultdict(dict)
    for exponents, c in substitute(given, [*images, *ring.gens()[d:]], ring).dict().items():
        plain = tuple(map(int, exponents))
        groups[plain[d:]][plain[:d]] = c
    return {**groups}


def _of_fixed_polytope(
    family: Family, ring: Ring, coefficients: Coefficients, *, volume: bool
) -> Pieces:
    """The facets do not move, so the parameters are only factors of ordinary sums."""
    polytope = family.polytope
    rows = [
        primitive((constant[0], *combination([polytope.denominator], [normal])))
        for normal, constant in zip(polytope.normals, polytope.constants, strict=True)
    ]
    points = PointSet(Polytope(polytope.dimension, rows, []))
    moment = partial(polytope_moment, points, volume=volume)
    with checkpoints.suspended():  # The counts inside a sum have no keys of their own.
        totals = by_parts(_by_parameters(family, coefficients), QQ, moment)
    total = ring(totals) if ring.ngens() else ring(totals.get((), 0))
    content: Content = from_polynomial(total)
    if factors := wholeness(family.congruences, polytope.denominator):
        whole = FloorForm(ring, 1, [factors], family.samples)
        is_short = polytope.denominator <= MODERATE_ORDER
        content = times(whole.waves if is_short else whole, content, ring, 1)
    return [([*map(tightened, family.context)], content)]


def pieces_of(
    family: Family, ring: Ring, coefficients: Coefficients, *, volume: bool, in_floors: bool
) -> Pieces:
    """
    Return the sum of a polynomial over the points of a family, or its integral.

    The exponents are those of the user's variables, and then of the parameters. The pieces hold
    only where the equations of the family do. With ``in_floors``, tables are not preferred even if
    they are short.
    """
    polytope = family.polytope

    def by_chambers() -> Pieces:
        return Chambers(family, ring, in_floors=in_floors).total(coefficients, volume=volume)

    general: Route = direct("moving_vertices", by_chambers, inf)
    if polytope.dimension and not any(any(row[1:]) for row in polytope.constants):
        fixed = partial(_of_fixed_polytope, family, ring, coefficients, volume=volume)
        return [*choose(Question.PARAMETERS, [direct("fixed_polytope", fixed), general])]
    is_count = [*coefficients.values()] == [1] and not any(next(iter(coefficients))) and not volume
    is_on_line = is_count and polytope.dimension and len(family.lattice) == 2
    if is_on_line and not (in_floors and is_usual(Question.ONE_PARAMETER)):
        return [*choose(Question.ONE_PARAMETER, one_parameter.routes(family, ring, general))]
    return [*choose(Question.PARAMETERS, [general])]
