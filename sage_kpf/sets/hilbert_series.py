"""
The sum of a weight times `t` to some gradings, over the points of a set.

It is the series of a formula whose parameters are the levels of the gradings, in a basis of the
lattice that they span. For a closed cone with one grading and no weight, that is the Ehrhart series
of a section.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

from sage_kpf.formulas import forms
from sage_kpf.formulas.cyclotomic import exponents_of
from sage_kpf.formulas.forms import CONSTANT, Form, Key
from sage_kpf.formulas.symbolic_input import read_form
from sage_kpf.formulas.weights import ONE, Weight
from sage_kpf.geometry.linear_systems import Unbounded, opposite, unbounded_direction
from sage_kpf.polyhedra.input import Description
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.polytope import from_constraints
from sage_kpf.regions.functions import Function
from sage_kpf.regions.series import as_fraction, as_one_series, series_parts, series_ring
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.sets import totals
from sage_kpf.sets.conditions import comparison, grouped
from sage_kpf.sets.descriptions import condition_of, described
from sage_kpf.sets.terms import SetWithLogic
from sage_kpf.support.collections import in_parentheses, read_list
from sage_kpf.support.inputs import is_symbolic, read_number, read_vector
from sage_kpf.support.lattices import hermite_basis
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    RationalVector,
    combination,
    common_denominator,
)
from sage_kpf.support.sage_imports import QQ, Element, Expression, Matrix


def _is_number(given: object) -> bool:
    return isinstance(given, (Real, Expression)) and not is_symbolic(given)


def _read_grading(grading: object, given: Description) -> Form:
    if _is_number(grading):
        return forms.constant(read_number(grading))
    if not is_symbolic(grading):
        row = read_vector(grading, given.length, "a grading, with one entry for each coordinate")
        return forms.of_row((0, *row), range(given.length))
    names = given.names or [f"x{j + 1}" for j in range(given.length)]
    keys: dict[str, Key] = {name: j for j, name in enumerate(names)}
    form = read_form(grading, keys)
    if others := sorted(x for x in forms.unknowns_in(form) if isinstance(x, str)):
        raise ValueError(f"the grading has {others[0]}, but the variables are {', '.join(names)}")
    return form


def read_gradings(gradings: Any, given: Description) -> list[Form]:  # noqa: ANN401
    """Read a form, a vector of coefficients, or a list or a matrix of those."""
    if is_symbolic(gradings) or _is_number(gradings):
        return [_read_grading(gradings, given)]
    expected = "a grading: an affine form, a vector of coefficients, or a list of those"
    entries = gradings.rows() if isinstance(gradings, Matrix) else read_list(gradings, expected)
    if any(is_symbolic(x) or (hasattr(x, "__len__") and not _is_number(x)) for x in entries):
        return [_read_grading(x, given) for x in entries]
    return [_read_grading(entries, given)]


def _of_closed_cone(given: Description, grading: Form, path: PathLike | None) -> Element | None:
    """Return ``None`` unless the set is such a cone, on which a linear grading is positive."""
    if given.condition is not None or given.strict or forms.floors_in([grading]):
        return None
    row = forms.as_row(grading, range(given.length))
    if any(own[0] for own in [row, *given.inequalities, *given.equations]):
        return None
    normals = [own[1:] for own in [opposite(row), *given.inequalities]]
    if unbounded_direction(normals, [own[1:] for own in given.equations], given.length):
        return None
    section = from_constraints(given.length, given.inequalities, [*given.equations, (-1, *row[1:])])
    return None if section is None else PointSet(section).ehrhart_series(None, path)


def series_by_levels(
    given: Description, gradings: Sequence[Form], weight: Weight, path: PathLike | None
) -> dict[Expression, Element]:
    """Return the series of each constant of the weight. The gradings have whole coefficients."""
    names = [f"level{i}" for i in range(len(gradings))]
    equations = [
        comparison("==", forms.difference(grading, forms.of_key(name)))
        for grading, name in zip(gradings, names, strict=True)
    ]
    condition = grouped("all", [condition_of(given), *equations])
    levels = SetWithLogic(described(given.length, given.names, names, condition))
    try:
        levels.require_finite()
    except Unbounded as error:
        raise ValueError(
            "the grading has a level with infinitely many points, in the direction "
            f"{in_parentheses(error.direction)}"
        ) from None
    with totals.progress_file(levels, path, "a Hilbert series"):
        cases = totals.sum_formula(levels, weight)
    return series_parts(Function(names, cases))


def _in_lattice_basis(gradings: Sequence[Form]) -> tuple[list[Form], list[RationalVector]]:
    """
    Return forms with whole coefficients, and the degrees that are added by a step in each of them.

    The forms map onto all integer vectors, so the levels have no congruences that the set lacks.
    The constant terms of the gradings come as the first of those degrees.
    """
    keys = [*dict.fromkeys(key for grading in gradings for key, _ in grading if key != CONSTANT)]
    rows = [forms.as_row(grading, keys) for grading in gradings]
    constants = tuple(row[0] for row in rows)
    if not keys:
        return [forms.constant(0)], [constants, (Fraction(0),) * len(gradings)]
    columns, scale = common_denominator([*zip(*rows, strict=True)][1:])
    basis = Basis(hermite_basis(columns, len(rows)), len(rows))
    coordinates = [basis.coordinates(column) or () for column in columns]
    levels = [forms.of_row((0, *map(int, own)), keys) for own in zip(*coordinates, strict=True)]
    return levels, [constants, *(tuple(Fraction(x, scale) for x in step) for step in basis.vectors)]


def _in_degrees(series: Element, degrees: Sequence[RationalVector]) -> Element:
    """Put a monomial for each variable, and multiply by that of the first of the degrees."""
    ring = series_ring(len(degrees[0]))
    lowest = min(exponents_of(series.denominator()))

    def substituted(polynomial: Element, shifts: int) -> Element:
        terms: dict[IntVector, Element] = defaultdict(QQ.zero)
        for exponents, c in exponents_of(polynomial).items():
            degree = combination((shifts, *combination((1, -1), (exponents, lowest))), degrees)
            if any(x.denominator > 1 for x in degree):
                raise ValueError("the grading is not whole on all points: multiply it by a number")
            terms[tuple(map(int, degree))] += c
        return as_fraction(ring, terms)

    return substituted(series.numerator(), 1) / substituted(series.denominator(), 0)


def hilbert_series(
    given: Description, gradings: Sequence[Form], weight: Weight, path: PathLike | None
) -> Element:
    if weight.base is not QQ:
        raise ValueError("a weight over another ring than QQ must be given as an expression")
    whole, degrees = _in_lattice_basis(gradings)
    is_count = weight.in_keys([*weight.keys]) == {ONE: {(0,) * len(weight.keys): 1}}
    series = _of_closed_cone(given, whole[0], path) if is_count and len(whole) == 1 else None
    if series is None:
        parts = series_by_levels(given, whole, totals.UNIT_WEIGHT if is_count else weight, path)
    else:
        parts = {ONE: series_ring(1).fraction_field()(series)}
    return as_one_series({c: _in_degrees(own, degrees) for c, own in parts.items()}, len(gradings))
