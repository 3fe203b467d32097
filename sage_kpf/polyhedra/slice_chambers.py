"""
The chambers of a moving polytope: the regions of its parameters in which it keeps its vertices.

They are cones over the points `(1, x)`, and meet face to face. The walk crosses each facet that has
a chamber on only one side so far, so it never leaves the slice of the whole chamber complex.
``kernels/pieces/slice_walk.cpp`` takes the same steps far more quickly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import comb
from typing import Any, NamedTuple

from sage_kpf import kernels
from sage_kpf.geometry.cones import PointedCones, some_solution
from sage_kpf.geometry.linear_systems import irredundant
from sage_kpf.geometry.moving_polytope import Cobasis, MovingPolytope
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.results import checkpointed
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.checkpoints import Entry, in_use
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    echelon,
    primitive,
    unit_vectors,
)

if kernels.BUILT:
    from sage_kpf.kernels.pieces import bridge

_BYTES_PER_ENTRY, _BYTES_PER_COEFFICIENT = 60, 4
_MOST_COEFFICIENTS = 10**6


class SliceChambers(NamedTuple):
    """All chambers, with numbers for their parts, as in ``kernels/pieces/slice_walk.hpp``."""

    cobases: list[Cobasis]
    normals: list[IntVector]
    rays: list[IntVector]
    vertices_of: list[IntVector]
    facets_of: list[IntVector]
    rays_of: list[IntVector]
    neighbours_of: list[IntVector]

    def parents(self) -> list[int]:
        """Return an earlier neighbour of each chamber, and -1 for the first."""
        return [-1, *(min(j for j in own if j >= 0) for own in self.neighbours_of[1:])]

    def pairs(self) -> Iterator[tuple[int, int]]:
        """Yield the neighbours."""
        return ((i, j) for i, own in enumerate(self.neighbours_of) for j in own if i < j)

    def outline(self, group: Collection[int]) -> set[int]:
        """Return the normals of the facets that only one of some chambers has."""
        inside = set(group)
        return {
            normal
            for i in group
            for normal, beyond in zip(self.facets_of[i], self.neighbours_of[i], strict=True)
            if beyond not in inside
        }


class _Chamber(NamedTuple):
    """
    A chamber of a moving polytope, with an inner ``point`` and the ``cobases`` of its vertices.

    ``facets`` has the inward normal at an inner point of each facet. Rays are modulo the lines that
    all chambers share. The ``parent`` is an earlier neighbour, or -1.
    """

    point: IntVector
    parent: int
    cobases: frozenset[Cobasis]
    facets: dict[IntVector, IntVector]
    rays: list[IntVector]


class _Walk:
    def __init__(self, polytope: MovingPolytope, context: Sequence[IntVector]) -> None:
        self._polytope, self._size = polytope, polytope.length + 1
        self._context = {unit_vectors(self._size)[0], *map(primitive, context)}
        self._bound = max(polytope.wall_bound(), *(max(map(abs, row)) for row in self._context))
        self._walls: dict[Cobasis, frozenset[IntVector]] = {}
        self._known: dict[Cobasis, Cobasis] = {}

    def _walls_of(self, cobases: frozenset[Cobasis]) -> set[IntVector]:
        for cobasis in cobases.difference(self._walls):
            tick()
            self._walls[cobasis] = frozenset(self._polytope.walls(cobasis))
        return self._context.union(*map(self._walls.__getitem__, cobases))

    def _first_point(self) -> IntVector:
        """
        Return a positive multiple of a point `(1, x)` in the interior of some chamber.

        An inner point is moved off all walls, by ever smaller steps along the axes.
        """
        polytope, zeros = self._polytope, (0,) * self._polytope.dimension
        rows = [(*b, *a) for b, a in zip(polytope.constants, polytope.normals, strict=True)]
        rows += [(*row, *zeros) for row in self._context]
        inner = some_solution([(row, 1) for row in rows], [], len(rows[0]))
        assert inner is not None
        point = inner[: self._size]
        for unit in unit_vectors(self._size):
            point = combination((2 * self._bound + 2, 1), (point, unit))
        return point

    def _cobases(self, point: IntVector) -> frozenset[Cobasis]:
        """Return the cobases of the vertices at ``point``. Chambers share the tuples."""
        return frozenset(self._known.setdefault(c, c) for c in self._polytope.cobases(point))

    def chamber_near(self, point: IntVector) -> _Chamber:
        """
        Return a chamber whose closure has a point `(1, x)` at which the polytope is not empty.
        """
        inner = self._first_point()
        moved = combination((self._bound * sum(map(abs, inner)) + 1, 1), (point, inner))
        cobases = self._cobases(moved)
        normals = irredundant(self._walls_of(cobases), moved)
        return _Chamber(moved, -1, cobases, {normal: normal for normal in normals}, [])

    def in_kernel(self) -> SliceChambers:
        """
        It refuses as soon as the memory cannot hold a formula like the first for each chamber.
        """
        polytope, first = self._polytope, self._first_point()
        cobases = polytope.cobases(first)
        facets = [polytope.constants[k][1:] for k in set[int]().union(*cobases)]
        monomials = comb(
            sum(map(any, zip(*facets, strict=True))) + polytope.dimension, polytope.dimension
        )
        bytes_per_chamber = _BYTES_PER_COEFFICIENT * min(monomials, _MOST_COEFFICIENTS)
        walls = self._walls_of(frozenset([min(cobases)]))
        axes = echelon(zip(*walls, strict=True)).pivots
        given = polytope.normals, polytope.constants, sorted(self._context), axes, self._bound
        with stage("chambers"):
            return SliceChambers(*bridge.chambers(*given, first, bytes_per_chamber))

    def chambers(self) -> list[_Chamber]:
        first = self._first_point()
        cones = PointedCones(self._walls_of(self._cobases(first)))
        found: list[_Chamber] = []
        boundary, open_facets, entries = set(self._context), set[IntVector](), 0

        def add(point: IntVector, parent: int, cobases: frozenset[Cobasis]) -> None:
            nonlocal entries
            # With the likely facets first, the double description method meets few other rays.
            walls = self._walls_of(cobases)
            likely = [w for w in found[parent].facets.values() if w in walls] if found else []
            others = sorted(walls.difference(likely), key=lambda wall: -wall.count(0))
            normals, rays = cones.facets_and_rays(likely + others)
            facets = {_inner_point(normal, rays): normal for normal in normals}
            open_facets.symmetric_difference_update(facets)
            found.append(_Chamber(point, parent, cobases, facets, rays))
            entries += len(cobases) + self._size * (len(rays) + len(facets))
            require_memory_so_far(_BYTES_PER_ENTRY * entries)

        add(first, -1, self._cobases(first))
        with stage("chambers", counted=True) as progress:
            for number, chamber in enumerate(found):
                for inner, normal in chamber.facets.items():
                    if normal in boundary or inner not in open_facets:
                        continue
                    # No other wall lies within so short a step.
                    stretch = self._bound * sum(map(abs, normal)) + 1
                    point = combination((stretch, -1), (inner, normal))
                    if cobases := self._cobases(point):
                        add(point, number, cobases)
                    else:
                        boundary.add(normal)
                progress.advance()
        return found


def _inner_point(normal: IntVector, rays: Sequence[IntVector]) -> IntVector:
    tight = [ray for ray in rays if not dot(normal, ray)]
    return tuple(map(sum, zip(*tight, strict=True))) or (0,) * len(normal)


def _numbered(chambers: Sequence[_Chamber]) -> SliceChambers:
    def numbers(groups: Iterable[Iterable[IntVector]]) -> tuple[list[IntVector], list[IntVector]]:
        known: dict[IntVector, int] = {}
        rows = [tuple(known.setdefault(x, len(known)) for x in group) for group in groups]
        return [*known], rows

    cobases, vertices_of = numbers(sorted(chamber.cobases) for chamber in chambers)
    normals, facets_of = numbers(chamber.facets.values() for chamber in chambers)
    rays, rays_of = numbers(chamber.rays for chamber in chambers)
    sides = defaultdict(list)
    for i, chamber in enumerate(chambers):
        for inner in chamber.facets:
            sides[inner].append(i)
    neighbours_of = [
        tuple(next((j for j in sides[inner] if j != i), -1) for inner in chamber.facets)
        for i, chamber in enumerate(chambers)
    ]
    return SliceChambers(cobases, normals, rays, vertices_of, facets_of, rays_of, neighbours_of)


def _restored(plain: Sequence[Any]) -> _Chamber:
    point, parent, cobases, facets, rays = plain
    sides = {tuple(inner): tuple(normal) for inner, normal in facets}
    return _Chamber(
        tuple(point), parent, frozenset(map(tuple, cobases)), sides, [*map(tuple, rays)]
    )


@between_calls()
def _walked(polytope: MovingPolytope, context: Sequence[IntVector]) -> SliceChambers:
    walk = _Walk(polytope, context)
    if kernels.BUILT and polytope.dimension:
        with suppress(NotApplicable):  # A chamber has too many facets.
            return walk.in_kernel()
    return _numbered(walk.chambers())


def slice_chambers(polytope: MovingPolytope, context: Sequence[IntVector]) -> SliceChambers:
    """
    Return the chambers in which the forms of the ``context`` are not negative.

    The polytope and the context together must have a point at which no inequality is tight.
    """
    walk = partial(_walked, polytope, context)
    if not in_use():
        return walk()
    key = polytope.normals, polytope.constants

    def plain() -> list[Any]:
        earlier = Entry("chambers", *key).finished()  # As an earlier release kept them.
        return [*(_numbered([*map(_restored, earlier[0])]) if earlier else walk())]

    lists = checkpointed(plain, "numbered chambers", *key, context)
    return SliceChambers(*([*map(tuple, own)] for own in lists))


def chamber_near(
    polytope: MovingPolytope, context: Sequence[IntVector], point: IntVector
) -> SliceChambers:
    """Return one of those chambers, without its rays, whose closure has a point `(1, x)`."""
    return _numbered([_Walk(polytope, context).chamber_near(point)])


def convex_groups(chambers: SliceChambers, pairs: Sequence[tuple[int, int]]) -> list[list[int]]:
    """
    Return a partition of the chambers' numbers into groups with convex unions.

    Chambers are joined along the ``pairs``: each connected set if it is convex, or else pair by
    pair.
    """
    allowed: dict[int, set[int]] = defaultdict(set)  # For a normal, rays that are known to obey it.

    def is_convex(group: Sequence[int]) -> bool:
        tick()
        rays = set[int]().union(*(chambers.rays_of[i] for i in group))
        for normal in chambers.outline(group):
            if unknown := rays - allowed[normal]:
                if any(dot(chambers.normals[normal], chambers.rays[k]) < 0 for k in unknown):
                    return False
                allowed[normal] |= unknown
        return True

    def joined(
        groups: list[list[int]], links: Sequence[tuple[int, int]], *, convex: bool
    ) -> list[list[int]]:
        group_of = {number: group for group in groups for number in group}
        for i, j in tracked(links, "joining pieces"):
            if group_of[i] is not group_of[j]:
                small, large = sorted([group_of[i], group_of[j]], key=len)
                if not convex or is_convex(small + large):
                    large += small
                    group_of.update(dict.fromkeys(small, large))
        return [group for number, group in group_of.items() if number == group[0]]

    done, loose = [], set[int]()
    for group in joined([[i] for i in range(len(chambers.facets_of))], pairs, convex=False):
        if len(group) == 1 or is_convex(group):
            done.append(group)
        else:
            loose.update(group)
    groups, links = [[i] for i in sorted(loose)], [pair for pair in pairs if pair[0] in loose]
    while len(fewer := joined(groups, links, convex=True)) < len(groups):
        groups = fewer
    return done + fewer
