"""One piece of a formula, which holds a given point, without the work for the others."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add

from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.geometry.linear_systems import (
    irredundant,
    less_one,
    opposite,
    separating_row,
    tightened,
)
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import direct
from sage_kpf.polyhedra.parametric import Chambers
from sage_kpf.regions.pieces import Case
from sage_kpf.regions.values import Value, value_of
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets.terms import SetWithLogic, Term
from sage_kpf.support.inputs import read_values
from sage_kpf.support.linear_algebra import IntVector, dot, unit_vectors
from sage_kpf.support.sage_imports import QQ


def read_point(near: object, names: Sequence[str]) -> IntVector:
    """Return `(1, p)` for a dictionary of values of all parameters."""
    values = read_values(near, {})
    if values.keys() != {*names}:
        given = ", ".join(sorted(values)) or "nothing"
        raise ValueError(f"near needs values of {', '.join(names) or 'nothing'}, not of {given}")
    return (1, *(values[name] for name in names))


def violated(rows: Iterable[IntVector], point: IntVector) -> list[IntVector]:
    """Return the complement of the first row that fails at a point, if any does."""
    return [less_one(opposite(row)) for row in rows if dot(row, point) < 0][:1]


def case_near(term: Term, point: IntVector, *, volume: bool) -> Case:
    """Return a region that holds a point `(1, p)`, and the count or the volume of a term on it."""
    convex, names = term.convex, term.convex.given.parameters
    zero = Value(names, [])
    if (family := convex.real_family if volume else convex.family) is None:
        return (), zero
    context, polytope = convex.context(real=volume), family.polytope
    if outside := violated([*context, *family.context], point):
        return tuple(outside), zero
    facets = [(*b, *a) for b, a in zip(polytope.constants, polytope.normals, strict=True)]
    if facets and (barrier := separating_row(facets, point)) is not None:
        return tuple(violated([barrier], point)), zero
    one = {(0,) * (len(term.keys) + len(names)): QQ.one()}
    chambers = Chambers(family, polynomials_in(names), point)
    route = direct("moving_vertices", lambda: chambers.total(one, volume=volume))
    for rows, content in choose(Question.PARAMETERS, [route]):
        return (*context, *rows), value_of(names, content).scaled(term.factor)
    return (*context, *chambers.rows_of([0])), zero


def common_case(names: tuple[str, ...], cases: Sequence[Case], point: IntVector) -> Case:
    """Return the sum of some pieces, where all of them hold. All have the ``point``."""
    rows = {tightened(row) for own, _ in cases for row in own}
    kept = irredundant([*rows, unit_vectors(len(names) + 1)[0]], point)
    total = reduce(add, (value for _, value in cases), Value(names, []))
    return tuple(row for row in kept if any(row[1:])), total


@stage("finding a formula")
def count_near(points: SetWithLogic, point: IntVector) -> Case:
    terms = tracked(points.terms(only_sizes=True), "adding up polyhedra")
    cases = [case_near(term, point, volume=False) for term in terms]
    return common_case(points.given.parameters, cases, point)
