"""
A rational polytope by its constraints, and the equations that its slacks satisfy.

A *row* `(b, a)` stands for the form `b t + a y`. The polytope is at `t = 1`, and its dilates fill a
cone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

from sage_kpf.geometry.cones import greatest_values, vertices_of
from sage_kpf.geometry.linear_systems import (
    Unbounded,
    kernel_basis,
    tight_rows,
    unbounded_direction,
)
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.resources import require_few_entries
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.support.lattices import (
    generates_lattice,
    integer_kernel,
    integer_matrix,
    integer_relations,
    plain_rows,
)
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    echelon,
    unit_vectors,
)
from sage_kpf.support.sage_imports import (
    ZZ,
    FreeModuleElement,
    Matrix,
    identity_matrix,
    vector,
)
from sage_kpf.sweeps.sources import Dilates


class Slacks(NamedTuple):
    """
    The equations that the slacks `x` of a polytope satisfy.

    The lattice points of the dilate `t` are the natural solutions of ``relations * x = t * h``.
    ``forms`` gives `x` from the coordinates in the hull.
    """

    relations: Matrix
    h: FreeModuleElement
    forms: Matrix


class Polytope:
    """
    A polytope with a point, in a space of some ``length``. No inequality is tight on all of it.

    ``rays`` are multiples of `(1, v)` for its vertices, if those are known.
    """

    def __init__(
        self,
        length: int,
        inequalities: Sequence[IntVector],
        equations: Sequence[IntVector],
        rays: Sequence[IntVector] | None = None,
    ) -> None:
        self.length, self.rays = length, rays
        self.inequalities, self.equations = inequalities, equations

    @property
    def has_vertices(self) -> bool:
        return self.rays is not None

    @cached_property
    def dilates(self) -> Dilates:
        return Dilates(self.length, self.inequalities, self.equations)

    def _matrix(self, rows: Sequence[IntVector]) -> Matrix:
        return integer_matrix(rows, self.length + 1)

    @cached_property
    def hull(self) -> Matrix:
        """
        A basis of the integer points `(t, y)` with `y` in the affine hull of the dilate `t`.

        The first has the least `t > 0`, and the others are a basis of the directions.
        """
        compute = partial(integer_kernel, self.equations, self.length + 1)
        return self._matrix(isolated_if_large(len(self.equations) * self.length, compute))

    @property
    def dimension(self) -> int:
        return int(self.hull.nrows()) - 1

    @cached_property
    def forms(self) -> Matrix:
        """The inequalities, in the coordinates of the hull."""
        return self._matrix(self.inequalities) * self.hull.transpose()

    @cached_property
    def vertices(self) -> list[IntVector]:
        """A multiple of each vertex, in the coordinates of the hull."""
        if self.rays is not None:
            if not self.equations:
                return list(self.rays)
            hull = Basis(plain_rows(self.hull), self.length + 1)
            return [tuple(map(int, hull.coordinates(ray) or ())) for ray in self.rays]
        return vertices_of(plain_rows(self.forms), self.dimension + 1)

    def full(self) -> FullPolytope:
        """
        Return the least dilate whose affine hull has a lattice point, as a full polytope in that
        lattice.
        """
        rows = [row for row in plain_rows(self.forms) if any(row[1:])]
        return FullPolytope(rows, None if self.rays is None else self.vertices)

    def vertices_in_a_cell(self) -> int | None:
        """
        Return the number of vertices if they are known to be corners of one unit cube, or else
        ``None``.

        Such vertices are all the lattice points.
        """
        if self.rays is None or any(ray[0] > 1 for ray in self.rays):
            return None
        is_small = all(max(axis) - min(axis) <= 1 for axis in zip(*self.rays, strict=True))
        return len(self.rays) if is_small else None

    def denominator(self) -> int:
        """Return the least dilate whose vertices are integral."""
        return int(self.hull[0, 0]) * math.lcm(*(vertex[0] for vertex in self.vertices))

    def _least_floors(self) -> list[int]:
        """
        Return the floor of the least value of each coordinate along the directions of the hull.

        It is taken on the least dilate whose affine hull has a lattice point.
        """
        if self.rays is not None:
            return [min(x[i] // x[0] for x in self.vertices) for i in range(1, self.dimension + 1)]
        opposites = [tuple(-x for x in unit) for unit in unit_vectors(self.dimension + 1)[1:]]
        return [math.floor(-x) for x in greatest_values(opposites, plain_rows(self.forms))]

    def _slacks(self) -> Slacks:
        forms, d = self.forms, self.dimension
        if not generates_lattice(plain_rows(forms[:, 1:]), d):
            # Integer slacks would not force an integer point, so its coordinates join them, shifted
            # to stay positive.
            shifts = vector(ZZ, [1 - floor for floor in self._least_floors()])
            forms = forms.stack(shifts.column().augment(identity_matrix(d)))
        # One more slack is the first coordinate, which is whole only if the hull has a lattice.
        forms = forms.stack(identity_matrix(d + 1)[0])
        relations = integer_matrix(integer_relations(plain_rows(forms[:, 1:])), forms.nrows()).LLL()
        return Slacks(relations, relations * forms.column(0) / self.hull[0, 0], forms)

    @cached_property
    def slacks(self) -> Slacks:
        facets = len(self.inequalities)
        require_few_entries(facets - self.dimension, facets)
        return isolated_if_large(facets**2, self._slacks)

    @cached_property
    def coordinates(self) -> Matrix:
        """
        The matrix that takes the slacks of a point to `(t, y)`.

        It uses the last slack, and of the others those of the shortest inequalities.
        """
        forms, last = self.slacks.forms, self.slacks.forms.nrows() - 1
        terms = [len(row) - row.count(0) for row in self.inequalities]
        order = [last, *sorted(range(len(terms)), key=terms.__getitem__)]
        chosen = [order[i] for i in echelon(plain_rows(forms.matrix_from_rows(order))).pivots]
        selection = identity_matrix(last + 1).matrix_from_rows(chosen)
        return self.hull.transpose() * forms.matrix_from_rows(chosen).inverse() * selection


def from_constraints(
    length: int, inequalities: Sequence[IntVector], equations: Sequence[IntVector]
) -> Polytope | None:
    """
    Return the polytope with these constraints, or ``None`` if they have no real solution.

    Raise ``ValueError`` if it is unbounded. Only linear programs are solved.
    """
    rows = list(dict.fromkeys(row for row in inequalities if any(row[1:]) or row[0] < 0))
    if (tight := tight_rows(rows, equations, length)) is None:
        return None
    normals, level = ([row[1:] for row in each] for each in (rows, equations))
    if (direction := unbounded_direction(normals, level, length)) is not None:
        raise Unbounded("the polyhedron is unbounded,", direction)
    return Polytope(length, [row for row in rows if row not in tight], [*equations, *tight])


def bounded_shadow(
    length: int, inequalities: Sequence[IntVector], equations: Sequence[IntVector]
) -> Polytope | None:
    """
    Return a polytope that has an integer point exactly if a polyhedron has, or ``None`` for none.

    It is the projection along the span of the unbounded directions. Over an integer point of that,
    going far enough into those directions meets every inequality that does not vanish on them all.
    """
    normals, level = ([(0, *row[1:]) for row in each] for each in (inequalities, equations))
    tight = tight_rows(normals, level, length) or []
    kept = [row for row, normal in zip(inequalities, normals, strict=True) if normal in tight]
    directions = kernel_basis([row[1:] for row in [*kept, *equations]], length)
    forms = integer_kernel(directions, length)
    coordinates = Basis(forms, length).coordinates

    def projected(row: IntVector) -> IntVector:
        return (row[0], *map(int, coordinates(row[1:]) or ()))

    return from_constraints(len(forms), [*map(projected, kept)], [*map(projected, equations)])
