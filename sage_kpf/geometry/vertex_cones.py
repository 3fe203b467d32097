r"""
The vertex cones of `\{x \geq 0 : Ax = h\}`, split into unimodular cones, on Sage's matrices.

This serves generating functions, and an install without kernels. ``kernels/brion/brion_sum.hpp``
takes the same steps far more quickly.

REFERENCES:

- [DS] J. A. De Loera and B. Sturmfels, *Algebraic unimodular counting*, Mathematical Programming
  B 96 (2003), section 3
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from sage_kpf.formulas.short_sums import Term
from sage_kpf.formulas.waves import Character
from sage_kpf.geometry.configuration import Configuration, own_lattice
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.lattices import hermite_change, integer_matrix, integer_relations
from sage_kpf.support.linear_algebra import IntVector, RationalVector, clear_denominators, echelon
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    FreeModuleElement,
    Matrix,
    identity_matrix,
    matrix,
    vector,
)

_BYTES_PER_ENTRY = 50


class SimplicialCone(NamedTuple):
    r"""
    The cone on which the rows of ``facets``, as forms in `x`, are at least their values at a
    vertex.

    Column `i` of ``rays`` raises form `i` by 1, and keeps `Ax` and the other forms. The forms take
    integer values on integer solutions, so the cone is unimodular if the rays are integral.
    """

    sign: int
    facets: Matrix
    rays: Matrix

    def exchanged(self, i: int, form: FreeModuleElement) -> SimplicialCone:
        """Return the cone in which ``form`` replaces facet ``i``."""
        slopes = form * self.rays
        facets, ray = self.facets.__copy__(), self.rays.column(i) / slopes[i]
        facets[i] = form
        rays = self.rays - ray.outer_product(slopes)
        rays.set_column(i, ray)
        return SimplicialCone(self.sign if slopes[i] > 0 else -self.sign, facets, rays)

    def unimodular_parts(self) -> Iterator[SimplicialCone]:
        """
        Yield Barvinok's signed decomposition, up to cones that contain a line.

        A new facet with coefficients of size at most 1/2 in the old ones at least halves the index,
        and a short one does far better. Lattice reduction finds it among all integer forms.
        """
        tick()
        scale = self.rays.denominator()
        if scale == 1:
            yield self
            return
        forms = (
            (scale * self.rays).change_ring(ZZ).stack(scale * identity_matrix(self.rays.ncols()))
        )
        space = QQ ** self.rays.ncols()  # On sagelite, each call of vector() retries an import.
        candidates = (space([x - x.round() for x in row / scale]) for row in forms.LLL())
        short = min(filter(None, candidates), key=lambda slopes: slopes.norm(1))
        if max(short) <= 0:
            short = -short
        for i in short.support():
            yield from self.exchanged(i, short * self.facets).unimodular_parts()


class Vertex(NamedTuple):
    """A basic solution, by the coordinates that vanish there and their cone."""

    zeros: tuple[int, ...]
    cone: SimplicialCone

    def point(self, solution: FreeModuleElement) -> FreeModuleElement:
        """Return the vertex for the right-hand side that has this ``solution``."""
        return solution - self.cone.rays * (self.cone.facets * solution)

    def apex(self, part: SimplicialCone, solution: FreeModuleElement) -> FreeModuleElement:
        """Return the first lattice point of a unimodular part; ``solution`` is an integer one."""
        steps = part.facets * (solution - self.point(solution))
        floors = (ZZ ** len(steps))([x.floor() for x in steps])
        return (solution - part.rays * floors).change_ring(ZZ)

    def pivot(self, i: int, k: int) -> Vertex:
        unit = vector(QQ, self.cone.rays.nrows(), {k: 1}).dense_vector()
        cone = self.cone.exchanged(i, unit)._replace(sign=1)
        return Vertex((*self.zeros[:i], k, *self.zeros[i + 1 :]), cone)


class System:
    """The equations of some columns that generate `\\ZZ^rank`. Their cone may contain lines."""

    def __init__(self, columns: Sequence[IntVector], rank: int) -> None:
        self.matrix = matrix(ZZ, len(columns), rank, columns).transpose()
        self.size, self._columns = len(columns), columns
        self._basis = echelon(columns).pivots

    @cached_property
    def _right_inverse(self) -> Matrix:
        def compute() -> Matrix:
            return hermite_change(self.matrix.transpose())[: self.matrix.nrows()].transpose()

        return isolated_if_large(self.size**2, compute)

    @cached_property
    def relations(self) -> Matrix:
        """A basis of the integer solutions for 0, in echelon form."""
        rows = isolated_if_large(self.size**2, partial(integer_relations, self._columns))
        return integer_matrix(rows, self.size)

    def solution(self, point: Sequence[int]) -> FreeModuleElement:
        """Return an integer solution, whatever its signs."""
        return self._right_inverse * (ZZ ** len(point))([*point])  # vector() would load NumPy.

    def basis_matrix(self, zeros: Sequence[int]) -> Matrix:
        return self.matrix.delete_columns(list(zeros))

    @cached_property
    def start(self) -> Vertex:
        """Some basic solution."""
        return self.vertex(tuple(j for j in range(self.size) if j not in self._basis))

    @cached_property
    def plain_start(self) -> tuple[list[list[int]], int, tuple[int, ...]]:
        """The rays of ``start`` times its index, that index, and its zeros, for the kernel."""

        def compute() -> tuple[list[list[int]], int, tuple[int, ...]]:
            zeros, cone = self.start
            index = abs(self.basis_matrix(zeros).det())
            return [[int(index * x) for x in row] for row in cone.rays], int(index), zeros

        return isolated_if_large(self.size**2, compute)

    def vertex(self, zeros: tuple[int, ...]) -> Vertex:
        facets = identity_matrix(QQ, self.size).matrix_from_rows(zeros)
        rays = facets.transpose()
        inner = self.basis_matrix(zeros).solve_right(-self.matrix.matrix_from_columns(zeros))
        for k, row in zip((j for j in range(self.size) if j not in zeros), inner, strict=True):
            rays[k] = row
        return Vertex(zeros, SimplicialCone(1, facets, rays))

    def characters(self, vertices: Iterable[Sequence[int]]) -> list[Character]:
        """Return the rows of the inverse bases, which are integral where the vertices are."""
        rows = (row for zeros in vertices for row in self.basis_matrix(zeros).inverse())
        pairs = ((int(row.denominator()), row) for row in rows)
        return list({Character(n, tuple(map(int, n * row))).reduced() for n, row in pairs})

    def vertices(self, solution: FreeModuleElement) -> list[Vertex]:
        """
        Return the vertices, found by pivoting.

        Each `x_k \\geq 0` is relaxed by `e^{k+1}`. That makes the polyhedron simple, and its cones
        still serve the one that we started from.
        """
        first = self.first_vertex(solution)
        found = [] if first is None else [first]
        seen = {frozenset(vertex.zeros) for vertex in found}
        for vertex in found:
            require_memory_so_far(_BYTES_PER_ENTRY * 2 * self.size * len(vertex.zeros) * len(found))
            tick()
            values = self._relaxed(vertex, solution)
            for i, ray in enumerate(vertex.cone.rays.columns()):
                limits = [(values[k] / -slope, k) for k, slope in enumerate(ray) if slope < 0]
                if limits:
                    k = min(limits)[1]
                    if (key := frozenset(vertex.zeros) ^ {vertex.zeros[i], k}) not in seen:
                        seen.add(key)
                        found.append(vertex.pivot(i, k))
        return found

    def _relaxed(self, vertex: Vertex, solution: FreeModuleElement) -> list[FreeModuleElement]:
        """Return each coordinate of a vertex by its coefficients of `1, e, e^2, ...`."""
        slide = identity_matrix(QQ, self.size) - vertex.cone.rays * vertex.cone.facets
        return (slide * solution).column().augment(slide).rows()

    def first_vertex(self, solution: FreeModuleElement) -> Vertex | None:
        """Bland's rule: raise the first negative coordinate along the first ray that does so."""
        vertex = self.start
        while True:
            values = self._relaxed(vertex, solution)
            k = next((k for k, value in enumerate(values) if value < 0 * value), None)
            if k is None:
                return vertex
            rising = [i for i, slope in enumerate(vertex.cone.rays[k]) if slope > 0]
            if not rising:
                return None
            vertex = vertex.pivot(min(rising, key=vertex.zeros.__getitem__), k)

    @stage("splitting cones", preparing=True)
    def terms(self, point: Sequence[int]) -> list[Term]:
        """Return the generating function of the solutions."""
        solution = self.solution(point)
        return cone_terms(unimodular_cones(self.vertices(solution)), solution)


def unimodular_cones(vertices: Iterable[Vertex]) -> list[tuple[Vertex, SimplicialCone]]:
    return [(vertex, part) for vertex in vertices for part in vertex.cone.unimodular_parts()]


def cone_terms(
    cones: Iterable[tuple[Vertex, SimplicialCone]], solution: FreeModuleElement
) -> list[Term]:
    return [
        Term(part.sign, [vertex.apex(part, solution)], part.rays.change_ring(ZZ).columns())
        for vertex, part in cones
    ]


def own_system(configuration: Configuration) -> System:
    """The equations of a configuration; ``configuration.cached`` keeps them."""
    return System(configuration.columns, configuration.rank)


def system_of(
    vectors: Sequence[IntVector], h: RationalVector, *, whole: bool = True
) -> tuple[System, IntVector | None]:
    """
    Return the equations of any integer vectors, and ``h`` in their lattice if it lies there.

    Unless it has to be ``whole``, a vector of the span is replaced by a multiple in the lattice.
    """
    lattice, columns, basis = own_lattice(vectors, len(h), range(len(vectors)))
    coordinates = lattice.coordinates(h)
    point, scale = clear_denominators(coordinates or ())
    reached = coordinates is not None and (scale == 1 or not whole)
    return System(columns, len(basis)), point if reached else None
