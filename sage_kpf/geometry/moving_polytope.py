"""A polytope whose facets move with some parameters: its vertices, their walls and their terms."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from random import Random
from typing import NamedTuple, TypeAlias

from sage_kpf import kernels
from sage_kpf.formulas.vertex_terms import Part, VertexTerm, cone_polynomial, floor_of, heights
from sage_kpf.geometry.vertex_cones import SimplicialCone, System
from sage_kpf.kernels.brion.driver import BrionSum, polytope_data
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.lattices import integer_matrix, integer_relations, plain_rows
from sage_kpf.support.linear_algebra import IntVector, combination, dot, primitive
from sage_kpf.support.sage_imports import QQ, ZZ, matrix, vector

if kernels.BUILT:
    from sage_kpf.kernels.brion import bridge

# The numbers of the inequalities that are tight at a vertex, in increasing order.
Cobasis: TypeAlias = tuple[int, ...]

_BYTES_PER_ENTRY = 100


class _Unimodular(NamedTuple):
    """The facets are in terms of those of the vertex, times its index."""

    sign: int
    facets: Sequence[Sequence[int]]
    rays: Sequence[Sequence[int]]


class _Vertex(NamedTuple):
    """The rows are all normals and then the coordinates, in the tight normals, times the index."""

    index_: int
    zeros: Sequence[int]
    rows: Sequence[Sequence[int]]
    parts: Sequence[_Unimodular]


class Power(NamedTuple):
    """
    The weight `f^e / e!` for the ``exponent`` `e` and `f = (c + normal) y + constant (1, x)`.

    Here `c` is some generic form, which all powers of one call share.
    """

    exponent: int
    normal: IntVector
    constant: IntVector


def _chunks(entries: Sequence[int], size: int) -> list[Sequence[int]]:
    return [entries[first : first + size] for first in range(0, len(entries), size)]


class MovingPolytope:
    """
    The integer points `y` with ``normals * y + constants * (1, x) / denominator >= 0``.

    It holds no line. Its vertices are those that it has when each inequality is relaxed a little,
    and so is simple.
    """

    def __init__(
        self,
        length: int,
        normals: Sequence[IntVector],
        constants: Sequence[IntVector],
        denominator: int,
    ) -> None:
        self.length, self.normals, self.constants = length, normals, constants
        self.denominator, self.dimension = denominator, len(normals[0]) if normals else 0

    @cached_property
    def _system(self) -> System:
        """The equations of the slacks, which stand in for the kernel."""
        relations = integer_matrix(integer_relations(self.normals), len(self.normals))
        return System(plain_rows(relations.columns()), relations.nrows())

    def _fan(self, slacks: Sequence[int]) -> bridge.BrionSum:
        return BrionSum(*polytope_data(self.normals, slacks)).native

    @cached_property
    def _native(self) -> bridge.BrionSum:
        """It serves to describe any cobasis. With these slacks it is empty, and quick to make."""
        return self._fan([-1] * len(self.normals))

    def cobases_with(self, slacks: Sequence[int]) -> frozenset[Cobasis]:
        """Return the vertices for these values of the constants, or a positive multiple."""
        if self.dimension == 0:
            return frozenset([()])
        if not kernels.BUILT:
            vertices = self._system.vertices(vector(ZZ, slacks))
            return frozenset(tuple(sorted(vertex.zeros)) for vertex in vertices)
        return frozenset(map(tuple, self._fan(slacks).cobases(False)))

    def cobases(self, point: Sequence[int]) -> frozenset[Cobasis]:
        """Return the vertices at a multiple of `(1, x)`."""
        return self.cobases_with([dot(row, point) for row in self.constants])

    def _vertex_in_sage(self, cobasis: Cobasis, split: bool) -> _Vertex:
        normals = matrix(QQ, self.normals)
        facets = normals.matrix_from_rows(cobasis)
        index, inverse = abs(facets.det()), facets.inverse()

        parts = [
            _Unimodular(sign, plain_rows(index * own * inverse), plain_rows(rays.columns()))
            for sign, own, rays in (
                SimplicialCone(1, facets, inverse).unimodular_parts() if split else ()
            )
        ]
        return _Vertex(
            int(index), cobasis, plain_rows(index * (normals * inverse).stack(inverse)), parts
        )

    def _vertex(self, cobasis: Cobasis, *, split: bool) -> _Vertex:
        size, d = len(self.normals), self.dimension
        if d == 0:
            return _Vertex(1, (), [], [_Unimodular(1, [], [])])
        if not kernels.BUILT:
            return self._vertex_in_sage(cobasis, split)
        try:
            entries = self._native.describe(cobasis, split)
        except NotApplicable:  # The minors are too large for its lattice reduction.
            return self._vertex_in_sage(cobasis, split)
        end, parts = 1 + d * (1 + size + d), []
        for part in _chunks(entries[end:], 1 + 2 * d * d):
            rays = [part[1 + d * d + i :: d] for i in range(d)]
            parts.append(_Unimodular(part[0], _chunks(part[1 : 1 + d * d], d), rays))
        return _Vertex(entries[0], entries[1 : 1 + d], _chunks(entries[1 + d : end], d), parts)

    def walls(self, cobasis: Cobasis) -> Iterator[IntVector]:
        """Yield the forms in `(1, x)` that are not negative where this is a vertex."""
        index, zeros, rows, _ = self._vertex(cobasis, split=False)
        tight = [self.constants[k] for k in zeros]
        for k, (constant, row) in enumerate(zip(self.constants, rows, strict=False)):
            if k not in cobasis:
                wall = combination([index, *(-a for a in row)], [constant, *tight])
                if any(wall):
                    yield primitive(wall)

    def cones(self, point: Sequence[int]) -> Iterator[tuple[int, IntVector, list[IntVector]]]:
        """Yield the sign, the apex and the rays of each cone of Brion's sum at a point `(1, x)`."""
        slacks = [dot(row, point) for row in self.constants]
        for cobasis in tracked(sorted(self.cobases_with(slacks)), "splitting cones"):
            vertex = self._vertex(cobasis, split=True)
            tight, divisor = [slacks[k] for k in vertex.zeros], vertex.index_ * self.denominator
            for sign, facets, rays in vertex.parts:
                steps = [-(dot(facet, tight) // divisor) for facet in facets]
                yield sign, combination(steps, rays), [*map(tuple, rays)]

    def wall_bound(self) -> int:
        """Bound the entries of all walls. They are minors, so Hadamard's inequality does."""
        norms = [
            math.isqrt(dot(normal, normal) + max(map(abs, constant)) ** 2) + 1
            for normal, constant in zip(self.normals, self.constants, strict=True)
        ]
        return math.prod(sorted(norms)[-self.dimension - 1 :])

    def _generic_form(self, rays: set[IntVector], powers: Sequence[Power]) -> IntVector:
        """A small one keeps the denominators of the terms small."""
        random, normals = Random(0), {power.normal for power in powers}
        barred = {ray: {-dot(normal, ray) for normal in normals} for ray in rays}
        radii = (2 + int(1.3**attempt) for attempt in count())
        forms = (tuple(random.randint(-r, r) for _ in range(self.dimension)) for r in radii)
        return next(c for c in forms if all(dot(c, ray) not in barred[ray] for ray in rays))

    def _edges(self, vertex: _Vertex) -> list[IntVector]:
        """Return the rays of a vertex, each times the index."""
        return [*zip(*vertex.rows[len(self.normals) :], strict=True)]

    def power_terms(
        self, cobases: Iterable[Cobasis], powers: Sequence[Power], *, volume: bool
    ) -> list[dict[Cobasis, VertexTerm]]:
        """
        Return the terms of some vertices in the sum, or the integral, of each power.

        Only terms from one call may be added.
        """
        vertices, entries, rays = {}, 0, set[IntVector]()
        for cobasis in tracked(sorted(cobases), "splitting cones"):
            vertices[cobasis] = vertex = self._vertex(cobasis, split=not volume)
            cones = [self._edges(vertex)] if volume else [part.rays for part in vertex.parts]
            rays.update(tuple(ray) for cone in cones for ray in cone)
            entries += (
                len(cones) * self.dimension * (self.dimension + len(powers) * (self.length + 4))
            )
            require_memory_so_far(_BYTES_PER_ENTRY * entries)
        generic, terms = self._generic_form(rays, powers), []
        term = self._volume_term if volume else self._vertex_term
        for power in tracked(powers, "adding up terms"):
            whole = power._replace(normal=combination((1, 1), (generic, power.normal)))
            terms.append({cobasis: term(vertex, whole) for cobasis, vertex in vertices.items()})
        return terms

    def vertex_terms(self, cobases: Iterable[Cobasis]) -> dict[Cobasis, VertexTerm]:
        """Do the same for the count."""
        one = Power(0, (0,) * self.dimension, (0,) * (self.length + 1))
        return self.power_terms(cobases, [one], volume=False)[0]

    def _vertex_term(self, vertex: _Vertex, power: Power) -> VertexTerm:
        tight, divisor = [self.constants[k] for k in vertex.zeros], vertex.index_ * self.denominator
        parts = []
        for sign, facets, rays in vertex.parts:
            tick()
            slopes = [dot(power.normal, ray) for ray in rays]
            # A unimodular cone is its own part.
            forms = tight if vertex.index_ == 1 else [combination(f, tight) for f in facets]
            floors, weights = [floor_of(form, divisor) for form in forms], [-s for s in slopes]
            if any(power.constant):
                floors, weights = [*floors, floor_of(power.constant, 1)], [*weights, 1]
            polynomial = cone_polynomial(sign, slopes, power.exponent)
            parts.append(Part(polynomial, tuple(weights), tuple(floors)))
        return VertexTerm(self.length, parts)

    def _volume_term(self, vertex: _Vertex, power: Power) -> VertexTerm:
        """Lawrence's term: a power of the height of the vertex, over the slopes of its edges."""
        tick()
        index, d = vertex.index_, self.dimension
        slopes, scale = (
            [dot(power.normal, ray) for ray in self._edges(vertex)],
            index * self.denominator,
        )
        tight = [self.constants[k] for k in vertex.zeros]
        height = combination([scale, *(-s for s in slopes)], [power.constant, *tight])
        degree = d + power.exponent
        bottom = math.factorial(degree) * scale**degree * index * math.prod(-s for s in slopes)
        polynomial = QQ((index**d, bottom)) * heights().gen() ** degree
        return VertexTerm(self.length, [Part(polynomial, (1,), (floor_of(height, 1),))])
