r"""
The geometry of chambers, in a configuration's own coordinates.

:mod:`sage_kpf.chambers` explains the method. ``kernels/chambers/chamber_walk.cpp`` takes the same
steps in machine integers.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from math import prod
from typing import NamedTuple, TypeVar

from sage_kpf import kernels
from sage_kpf.geometry.cones import extreme_rays, facet_normals
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import lexicographic_point, regular_point
from sage_kpf.kernels.chambers import driver
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import direct
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.checkpoints import Entry
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import Basis, IntVector, combination, dot, echelon, primitive

_T = TypeVar("_T")

_BYTES_PER_CHAMBER = 200
_BYTES_PER_LISTED_CHAMBER = 2000


class Shape(NamedTuple):
    """The inward normals of a chamber's facets, and its rays; both primitive and sorted."""

    facets: tuple[IntVector, ...]
    rays: tuple[IntVector, ...]

    def centre(self) -> IntVector:
        return combination([1] * len(self.rays), self.rays)


class ChamberLists(NamedTuple):
    """All chambers, packed as in ``kernels/chambers/chamber_walk.hpp``."""

    normals: list[IntVector]
    rays: list[IntVector]
    facet_starts: array[int]
    facets: array[int]
    neighbors: array[int]
    ray_starts: array[int]
    ray_numbers: array[int]

    def size(self) -> int:
        return len(self.facet_starts) - 1

    def rays_of(self, i: int) -> Sequence[int]:
        return self.ray_numbers[self.ray_starts[i] : self.ray_starts[i + 1]]

    def neighbors_of(self, i: int) -> list[int]:
        return [
            j for j in self.neighbors[self.facet_starts[i] : self.facet_starts[i + 1]] if j >= 0
        ]

    def shape(self, i: int) -> Shape:
        sides = self.facets[self.facet_starts[i] : self.facet_starts[i + 1]]
        facets = (_opposite(self.normals[s // 2]) if s % 2 else self.normals[s // 2] for s in sides)
        return Shape(tuple(sorted(facets)), tuple(sorted(self.rays[k] for k in self.rays_of(i))))


def _opposite(vector: IntVector) -> IntVector:
    return tuple(-entry for entry in vector)


class _Wall:
    def __init__(self, configuration: Configuration, inside: Sequence[IntVector]) -> None:
        basis = [inside[j] for j in echelon(inside).pivots]
        self.normal = primitive(Basis(basis, configuration.rank).equations[0])
        self._facets = facet_normals(inside, configuration.rank)
        # For each column outside, its height over the wall and the facets' values.
        self._apexes = [
            (height, [dot(facet, a) for facet in self._facets])
            for a in configuration.columns
            if (height := dot(self.normal, a))
        ]

    def needed_side(self, point: IntVector) -> IntVector | None:
        """Return the wall's inequality if a regular ``point`` lies in a pyramid over it."""
        level, values = dot(self.normal, point), [dot(facet, point) for facet in self._facets]
        for height, slopes in self._apexes:
            # Moving against the apex, the point meets the wall after level / height steps.
            meeting = (
                height * (height * x - level * y) for x, y in zip(values, slopes, strict=True)
            )
            if height * level > 0 and all(value > 0 for value in meeting):
                return self.normal if level > 0 else _opposite(self.normal)
        return None


def _walls(configuration: Configuration) -> list[_Wall]:
    walls = configuration.walls if configuration.rank else []
    return [_Wall(configuration, [configuration.columns[j] for j in wall]) for wall in walls]


def sides_at(configuration: Configuration, point: IntVector) -> set[IntVector]:
    """Return inward normals that bound the chamber of a regular point. Not all are facets."""
    return {*filter(None, (wall.needed_side(point) for wall in configuration.cached(_walls)))}


def wall_normals(configuration: Configuration) -> list[IntVector]:
    return [wall.normal for wall in configuration.cached(_walls)]


def shape_at(
    configuration: Configuration, point: IntVector, domain: Sequence[IntVector] = ()
) -> Shape:
    """Return the chamber of a regular point of the cone, cut down to any ``domain``."""
    sides = sides_at(configuration, point)
    rays = extreme_rays([*sides, *domain], configuration.rank)
    facets = (facet for facet in facet_normals(rays, configuration.rank) if facet in sides)
    return Shape(tuple(sorted(facets)), tuple(sorted(rays)))


def beyond(configuration: Configuration, shape: Shape) -> Iterator[IntVector | None]:
    """Yield a regular point just across each facet, or ``None`` where the cone ends."""
    for facet in shape.facets:
        if all(dot(facet, a) >= 0 for a in configuration.columns):
            yield None
        else:
            middle = combination([int(dot(facet, ray) == 0) for ray in shape.rays], shape.rays)
            yield regular_point(configuration, middle, _opposite(facet))


def list_chambers(
    configuration: Configuration, start: IntVector, domain: Sequence[IntVector] = ()
) -> ChamberLists:
    """
    Return the chambers, in the order in which a breadth-first walk from ``start`` meets them.

    Only their parts on which the forms ``domain`` are nonnegative are visited and listed.
    """
    # In root systems the number of chambers grows at least like this power of that of nested sets.
    estimate = min(configuration.nested_set_estimate(), 10**100) ** 1.7
    require_memory_so_far(_BYTES_PER_CHAMBER * estimate)

    def in_kernel() -> ChamberLists:
        with configuration.native_flats() as flats:
            return ChamberLists(*driver.walk(flats, configuration.plain, start, domain))

    return _walked(configuration, in_kernel, lambda: walk_in_python(configuration, start, domain))


def _walked(
    configuration: Configuration, in_kernel: Callable[[], _T], plain: Callable[[], _T]
) -> _T:
    """Return the result of the kernel's walk, or of Python's where machine words do not serve."""
    route = direct("plain_walk", lambda: [plain()])
    if kernels.BUILT and configuration.rank:
        route = direct("chamber_walk", lambda: [in_kernel()]).or_else(route, NotApplicable)
    return choose(Question.CHAMBERS, [route], configuration.columns)[0]


def count_chambers(configuration: Configuration) -> int:
    """Return the number of chambers. Those of a direct sum are products."""
    return prod(
        checkpointed(partial(_count_in_factor, factor), "number of chambers", factor.columns)
        for factor in configuration.whole.factors
    )


def _count_in_factor(configuration: Configuration) -> int:
    start = lexicographic_point(configuration)
    return _walked(
        configuration,
        lambda: driver.count(configuration.plain, start),
        lambda: walk_in_python(configuration, start).size(),
    )


def walk_in_python(
    configuration: Configuration, start: IntVector, domain: Sequence[IntVector] = ()
) -> ChamberLists:
    """List the chambers of a matrix with entries of any size."""
    entry = Entry("chambers in Python", configuration.columns, start, domain)
    shapes = [shape_at(configuration, start, domain)]
    # For each chamber that is done: its neighbours' numbers, and the shapes of the new ones.
    done: list[tuple[list[int], list[Shape]]] = entry.saved()
    shapes += [Shape(*(tuple(map(tuple, part)) for part in s)) for _, new in done for s in new]
    numbers = {shape: i for i, shape in enumerate(shapes)}
    with stage("listing chambers", counted=True) as progress:
        while len(done) < len(shapes):
            require_memory_so_far(_BYTES_PER_LISTED_CHAMBER * len(shapes))
            known, across = len(shapes), []
            for point in beyond(configuration, shapes[len(done)]):
                other = None if point is None else shape_at(configuration, point, domain)
                if other is not None and numbers.setdefault(other, len(shapes)) == len(shapes):
                    shapes.append(other)
                across.append(-1 if other is None else numbers[other])
            done.append((across, shapes[known:]))
            entry.save(done.copy)
            progress.advance(len(done) - progress.done)

    normals = wall_normals(configuration)
    sides = {side: i for i, side in enumerate(s for n in normals for s in (n, _opposite(n)))}
    rays = {ray: i for i, ray in enumerate(dict.fromkeys(r for s in shapes for r in s.rays))}
    return ChamberLists(
        normals,
        list(rays),
        array("q", accumulate((len(s.facets) for s in shapes), initial=0)),
        array("i", (sides[facet] for s in shapes for facet in s.facets)),
        array("i", (number for across, _ in done for number in across)),
        array("q", accumulate((len(s.rays) for s in shapes), initial=0)),
        array("i", (rays[ray] for s in shapes for ray in s.rays)),
    )
