"""
The chambers of a moving polytope: the regions of its parameters in which it keeps its vertices.

They are cones over the points `(1, x)`, and meet face to face. The walk crosses each facet that has
a chamber on only one side so far, so it never leaves the slice of the whole chamber complex.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sage_kpf.geometry.cones import PointedCones, some_solution
from sage_kpf.geometry.linear_systems import irredundant
from sage_kpf.geometry.moving_polytope import Cobasis, MovingPolytope
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    primitive,
    unit_vectors,
)

_BYTES_PER_ENTRY = 60


class SliceChamber(NamedTuple):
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

    def chamber_near(self, point: IntVector) -> SliceChamber:
        """
        Return a chamber whose closure has a point `(1, x)` at which the polytope is not empty.
        """
        inner = self._first_point()
        moved = combination((self._bound * sum(map(abs, inner)) + 1, 1), (point, inner))
        cobases = self._cobases(moved)
        normals = irredundant(self._walls_of(cobases), moved)
        return SliceChamber(moved, -1, cobases, {normal: normal for normal in normals}, [])

    def chambers(self) -> list[SliceChamber]:
        first = self._first_point()
        cones = PointedCones(self._walls_of(self._cobases(first)))
        found: list[SliceChamber] = []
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
            found.append(SliceChamber(point, parent, cobases, facets, rays))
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


@between_calls()
def slice_chambers(polytope: MovingPolytope, context: Sequence[IntVector]) -> list[SliceChamber]:
    """
    Return the chambers in which the forms of the ``context`` are not negative.

    The polytope and the context together must have a point at which no inequality is tight.
    """
    return _Walk(polytope, context).chambers()


def chamber_near(
    polytope: MovingPolytope, context: Sequence[IntVector], point: IntVector
) -> SliceChamber:
    """Return one of those chambers, without its rays, whose closure has a point `(1, x)`."""
    return _Walk(polytope, context).chamber_near(point)


def neighbours(chambers: Sequence[SliceChamber]) -> list[tuple[int, int]]:
    sides = defaultdict(list)
    for number, chamber in enumerate(chambers):
        for inner in chamber.facets:
            sides[inner].append(number)
    return [(pair[0], pair[1]) for pair in sides.values() if len(pair) == 2]


def outline(chambers: Iterable[SliceChamber]) -> set[IntVector]:
    """Return the normals of the facets that only one of the chambers has."""
    outer: dict[IntVector, IntVector] = {}
    for chamber in chambers:
        for inner, normal in chamber.facets.items():
            if outer.pop(inner, None) is None:
                outer[inner] = normal
    return set(outer.values())


def _is_convex(chambers: Sequence[SliceChamber]) -> bool:
    tick()
    rays = {ray for chamber in chambers for ray in chamber.rays}
    return all(dot(normal, ray) >= 0 for normal in outline(chambers) for ray in rays)


def convex_groups(
    chambers: Sequence[SliceChamber], pairs: Sequence[tuple[int, int]]
) -> list[list[int]]:
    """
    Return a partition of the chambers' numbers into groups with convex unions.

    Chambers are joined along the ``pairs``: each connected set if it is convex, or else pair by
    pair.
    """

    def joined(groups: list[list[int]], *, convex: bool) -> list[list[int]]:
        group_of = {number: group for group in groups for number in group}
        for i, j in pairs:
            if group_of[i] is not group_of[j]:
                union = group_of[i] + group_of[j]
                if not convex or _is_convex([chambers[k] for k in union]):
                    group_of.update(dict.fromkeys(union, union))
        return [group for number, group in sorted(group_of.items()) if number == min(group)]

    groups = []
    for group in joined([[number] for number in range(len(chambers))], convex=False):
        is_whole = len(group) == 1 or _is_convex([chambers[k] for k in group])
        groups += [group] if is_whole else [[number] for number in group]
    while len(fewer := joined(groups, convex=True)) < len(groups):
        groups = fewer
    return fewer
