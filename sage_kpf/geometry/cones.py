"""Cones: their rays, their facets, and whether they contain a line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from math import comb
from typing import Any, TypeAlias

from sage_kpf.geometry.incidence import find_network
from sage_kpf.kernels import BUILT
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import tick
from sage_kpf.support.collections import quoted
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    echelon,
    primitive,
    products,
    unit_vectors,
)
from sage_kpf.support.sage_imports import ppl

if BUILT:
    from sage_kpf.kernels.brion import bridge

_Constraints: TypeAlias = Sequence[tuple[Sequence[int], int]]

# The facets are the best forms, but beyond this many subsets of the columns they may be too many.
_FEW_FACETS = 10**4
_SMALL_ENTRY, _TALL = 2**12, 3


def positive_forms(vectors: Sequence[IntVector], length: int) -> list[IntVector]:
    """
    Return linear forms that are nonnegative on the vectors and separate the points of their span.

    Raise ``ValueError`` if there are none, which is when a count can be infinite.
    """
    units = unit_vectors(length)
    if all(any(a) and min(a) >= 0 for a in vectors):
        return units
    rank, network = len(echelon(vectors).pivots), find_network(units, vectors)
    nodes = units if network is None else network.forms
    sums = list(accumulate(nodes, lambda total, form: combination((1, 1), (total, form))))
    guesses = [tuple(sign * x for x in form) for form in [*sums, *units] for sign in (1, -1)]
    pairs = zip(guesses, products(guesses, vectors), strict=True)
    positive = [(form, values) for form, values in pairs if min(values) >= 0]
    independent = echelon(values for _, values in positive).pivots
    if all(map(any, vectors)) and len(independent) == rank:
        return [positive[i][0] for i in independent]

    inner = some_solution([(a, 1) for a in vectors], [], length)
    if inner is None:
        balance = [(row, 0) for row in zip(*vectors, strict=True)]
        signs = [(unit, 0) for unit in unit_vectors(len(vectors))]
        relation = some_solution(signs, [*balance, ((1,) * len(vectors), 1)], len(vectors))
        raise ValueError(
            f"the count can be infinite: x = {quoted(relation)} is nonnegative and has A*x = 0, so "
            "its "
            "multiples can be added to any solution; add a row that bounds those coordinates"
        )
    if comb(len(vectors), rank - 1) <= _FEW_FACETS:
        return isolated_if_large(len(vectors) * length, partial(facet_normals, vectors, length))
    steep = max(abs(x) for a in vectors for x in a)
    return [inner, *(combination((steep, 1), (inner, unit)) for unit in units)]


def in_cone(vectors: Sequence[IntVector], point: Sequence[int]) -> bool:
    signs = [(unit, 0) for unit in unit_vectors(len(vectors))]
    balance = list(zip(zip(*vectors, strict=True), point, strict=True))
    return some_solution(signs, balance, len(vectors)) is not None


def some_solution(
    inequalities: _Constraints, equations: _Constraints, length: int
) -> IntVector | None:
    """Return a positive multiple of some `x` with `ax \\geq b` and `ax = b`, if there is one."""
    size = (len(inequalities) + len(equations)) * length
    return isolated_if_large(size, partial(_solve_here, inequalities, equations, length))


def _suits_the_kernel(normals: Sequence[Sequence[int]]) -> bool:
    """Its simplex method is far quicker than PPL's, except for long entries in few rows."""
    if not BUILT or not normals:
        return False
    is_tall = len(normals) >= _TALL * len(normals[0])
    return is_tall or all(abs(x) <= _SMALL_ENTRY for a in normals for x in a)


def any_solution(inequalities: _Constraints, length: int) -> IntVector | None:
    """Do the same without equations, for a caller to whom it does not matter which `x` that is."""
    if not _suits_the_kernel([a for a, _ in inequalities]):
        return some_solution(inequalities, [], length)
    found = bridge.some_point([(-b, *a) for a, b in inequalities])
    return tuple(found[1:]) if found else None


def _program(inequalities: _Constraints, equations: _Constraints, length: int) -> Any:  # noqa: ANN401
    program = ppl.MIP_Problem(length)
    for a, b in inequalities:
        program.add_constraint(ppl.Linear_Expression(list(a), -b) >= 0)
    for a, b in equations:
        program.add_constraint(ppl.Linear_Expression(list(a), -b) == 0)
    return program


@between_calls()
def _solve_here(
    inequalities: _Constraints, equations: _Constraints, length: int
) -> IntVector | None:
    program = _program(inequalities, equations, length)
    return _padded(program.optimizing_point(), length) if program.is_satisfiable() else None


def greatest_values(forms: Sequence[IntVector], rows: Sequence[IntVector]) -> list[Fraction]:
    """
    Return the maximum of each form `b + ay`, on the polytope on which no row is negative.

    ``ValueError`` is raised if the polytope is empty, or a form is unbounded on it.
    """
    if forms and _suits_the_kernel([row[1:] for row in rows]):
        if not (found := bridge.greatest_values(forms, rows)):
            raise ValueError("the linear program has no solution, or is unbounded")
        return [*map(Fraction, found[::2], found[1::2])]

    @between_calls()
    def solve() -> list[Fraction]:
        program, maxima = _program([(row[1:], -row[0]) for row in rows], [], len(forms[0]) - 1), []
        for form in forms:
            tick()
            program.set_objective_function(ppl.Linear_Expression(list(form[1:]), form[0]))
            value = program.optimal_value()
            maxima.append(Fraction(int(value.numerator), int(value.denominator)))
        return maxima

    return isolated_if_large(len(rows) * len(forms[0]), solve) if forms else []


def value_ranges(
    forms: Sequence[IntVector], rows: Sequence[IntVector]
) -> list[tuple[Fraction, Fraction]]:
    """Return the minimum and the maximum of each form, in the same way."""
    maxima = greatest_values([*(tuple(-x for x in form) for form in forms), *forms], rows)
    return [(-low, high) for low, high in zip(maxima, maxima[len(forms) :], strict=False)]


def _padded(item: Any, length: int) -> IntVector:  # noqa: ANN401
    entries = tuple(map(int, item.coefficients()))
    return primitive(entries + (0,) * (length - len(entries)))


@between_calls()
def facet_normals(rays: Iterable[Sequence[int]], length: int) -> list[IntVector]:
    """Return the inward normals of the facets of a cone, which need not span the space."""
    cone = ppl.C_Polyhedron(length, "empty")
    cone.add_generator(ppl.point())
    for ray in rays:
        cone.add_generator(ppl.ray(ppl.Linear_Expression(list(ray), 0)))
    normals = (_padded(c, length) for c in cone.minimized_constraints() if c.is_inequality())
    return [normal for normal in normals if any(normal)]


@between_calls()
def extreme_rays(normals: Iterable[Sequence[int]], length: int) -> list[IntVector]:
    """Return the rays of the cone on which the ``normals`` are nonnegative; it has no line."""
    cone = ppl.C_Polyhedron(length, "universe")
    for normal in normals:
        cone.add_constraint(ppl.Linear_Expression(list(normal), 0) >= 0)
    return [_padded(g, length) for g in cone.minimized_generators() if g.is_ray()]


def vertices_of(rows: Sequence[IntVector], size: int) -> list[IntVector]:
    """Return a multiple of `(1, v)` for each vertex of a polytope with rows of this ``size``."""
    normals = [*rows, unit_vectors(size)[0]]
    return isolated_if_large(len(normals) * 2**size, partial(extreme_rays, normals, size))


def shadow_facets(vertices: Sequence[IntVector]) -> list[IntVector]:
    """
    Return the facets of the projections of a full polytope to its first 1, 2, ... coordinates.

    The ``vertices`` are multiples of `(1, v)`, and the rows have their length. The polytope's own
    facets are left out.
    """
    size = len(vertices[0])

    def project() -> list[IntVector]:
        rows: list[IntVector] = []
        for kept in range(2, size):
            tick()
            facets = facet_normals({primitive(vertex[:kept]) for vertex in vertices}, kept)
            rows += (row + (0,) * (size - kept) for row in facets if row[-1])
        return rows

    return isolated_if_large(len(vertices) * 2**size, project)


class PointedCones:
    """
    Cones of full dimension, modulo the lines on which some ``first`` normals vanish.

    All their normals must vanish there too. Their rays are 0 in the coordinates that are left out.
    """

    def __init__(self, first: Iterable[IntVector]) -> None:
        columns = [*zip(*first, strict=True)]
        self._length, self._kept = len(columns), echelon(columns).pivots
        self._constraints: dict[IntVector, Any] = {}
        self._normals: dict[IntVector, IntVector] = {}

    def _constraint(self, normal: IntVector) -> Any:  # noqa: ANN401
        if normal not in self._constraints:
            short = primitive([normal[j] for j in self._kept])
            self._normals[short] = normal
            self._constraints[normal] = ppl.Linear_Expression(list(short), 0) >= 0
        return self._constraints[normal]

    @between_calls()
    def facets_and_rays(
        self, normals: Iterable[IntVector]
    ) -> tuple[list[IntVector], list[IntVector]]:
        size, rays = len(self._kept), []
        cone = ppl.C_Polyhedron(size, "universe")
        for normal in normals:
            cone.add_constraint(self._constraint(normal))
        for generator in cone.minimized_generators():
            if generator.is_ray():
                entries = dict(zip(self._kept, _padded(generator, size), strict=True))
                rays.append(tuple(entries.get(j, 0) for j in range(self._length)))
        facets = (_padded(constraint, size) for constraint in cone.minimized_constraints())
        return sorted(self._normals[short] for short in facets if any(short)), rays
