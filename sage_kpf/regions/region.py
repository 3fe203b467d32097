r"""
A polyhedron of parameters, which stands for its integer points.

Over the integers, the complement of `f \geq 0` is `f \leq -1`. So all regions are closed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from math import gcd, inf
from typing import Any, NamedTuple, TypeVar

from sage_kpf.geometry.linear_systems import less_one, opposite, tightened
from sage_kpf.runtime.progress import tick
from sage_kpf.support.lattices import integer_kernel
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    combination,
    dot,
    echelon,
    primitive,
    quotient,
    unit_vectors,
)
from sage_kpf.support.sage_imports import ppl

_T = TypeVar("_T")


class Lattice(NamedTuple):
    """The integer points of an affine space: the ``origin`` plus combinations of the ``steps``."""

    origin: IntVector
    steps: list[IntVector]

    def point(self, coefficients: Sequence[int]) -> IntVector:
        return combination((1, *coefficients), (self.origin, *self.steps))


class Layers(NamedTuple):
    """The ``values`` that a linear ``form`` can take at the integer points of a region."""

    form: IntVector
    values: range

    @property
    def number(self) -> int:
        return max(0, -((self.values.start - self.values.stop) // self.values.step))

    def from_the_middle(self) -> Iterator[int]:
        middle = self.number // 2
        for i in range(self.number):
            yield self.values[middle - (i + 1) // 2 if i % 2 else middle + i // 2]


@lru_cache(maxsize=2**14)
def _constraint(row: IntVector) -> Any:  # noqa: ANN401
    return ppl.Linear_Expression(list(row[1:]), row[0]) >= 0


@lru_cache(maxsize=2**10)
def _lattice_of(equations: tuple[IntVector, ...]) -> Lattice | None:
    first, *others = integer_kernel(equations, len(equations[0]))
    return Lattice(first[1:], [row[1:] for row in others]) if first[0] == 1 else None


class Region:
    """A polyhedron that has a real point, in a space of some ``length``. Rows are as `b + ax`."""

    def __init__(self, length: int, shape: Any) -> None:  # noqa: ANN401
        self.length, self._shape = length, shape

    def cut(self, rows: Iterable[IntVector]) -> Region | None:
        """Return the part on which no row is negative, or ``None`` if it has no real point."""
        shape = ppl.C_Polyhedron(self._shape)
        for row in rows:
            shape.add_constraint(_constraint(tightened(row)))
        return None if shape.is_empty() else Region(self.length, shape)

    def meet(self, other: Region) -> Region | None:
        shape = ppl.C_Polyhedron(self._shape)
        shape.intersection_assign(other._shape)
        return None if shape.is_empty() else Region(self.length, shape)

    def misses(self, other: Region) -> bool:
        return self._shape.is_disjoint_from(other._shape)

    @cached_property
    def _box(self) -> list[tuple[float, float]]:
        """For each axis, integers or infinities between which its points lie."""
        (vertices, rays), box = self._generators, list[tuple[float, float]]()
        for j in range(1, self.length + 1):
            low = -inf if any(x[j] < 0 for x in rays) else min(x[j] // x[0] for x in vertices)
            high = inf if any(x[j] > 0 for x in rays) else max(-(-x[j] // x[0]) for x in vertices)
            box.append((low, high))
        return box

    def among(self, others: Iterable[tuple[_T, Region]]) -> list[_T]:
        """Return the labels of the regions that it meets. Their boxes rule out most at once."""
        found = []
        for label, other in others:
            for (low, high), (other_low, other_high) in zip(self._box, other._box, strict=True):
                if high < other_low or other_high < low:
                    break
            else:
                if not self.misses(other):
                    found.append(label)
        return found

    def contains(self, other: Region) -> bool:
        return self._shape.contains(other._shape)

    @cached_property
    def _constraints(self) -> tuple[list[IntVector], list[IntVector]]:
        inequalities: list[IntVector] = []
        equations: list[IntVector] = []
        for constraint in self._shape.minimized_constraints():
            slopes = [*map(int, constraint.coefficients())]
            row = (
                int(constraint.inhomogeneous_term()),
                *slopes,
                *[0] * (self.length - len(slopes)),
            )
            if constraint.is_equality():
                equations.append(row)
            elif any(slopes):
                inequalities.append(row)
        return inequalities, equations

    @property
    def equations(self) -> list[IntVector]:
        return self._constraints[1]

    @property
    def facets(self) -> list[IntVector]:
        """Inequalities that have the same real points, within its affine hull."""
        return self._constraints[0]

    @cached_property
    def rows(self) -> tuple[IntVector, ...]:
        """Inequalities that have the same integer points. An equation is two of them."""
        inequalities, equations = self._constraints
        return tuple(sorted([*map(tightened, inequalities), *equations, *map(opposite, equations)]))

    @cached_property
    def _generators(self) -> tuple[list[IntVector], list[IntVector]]:
        """A multiple of `(1, v)` for each vertex, and `(0, r)` for each ray. A line is two rays."""
        vertices, rays = [], []
        for generator in self._shape.minimized_generators():
            entries = [*map(int, generator.coefficients())]
            entries += [0] * (self.length - len(entries))
            if generator.is_point():
                vertices.append((int(generator.divisor()), *entries))
            else:
                rays.append((0, *entries))
                if generator.is_line():
                    rays.append(opposite(rays[-1]))
        return vertices, rays

    def vertices(self) -> list[RationalVector]:
        return [tuple(quotient(a, x[0]) for a in x[1:]) for x in self._generators[0]]

    @cached_property
    def rays(self) -> list[IntVector]:
        """Its unbounded directions, as primitive vectors. A line is two of them."""
        return [primitive(ray[1:]) for ray in self._generators[1]]

    def satisfies(self, row: IntVector) -> bool:
        vertices, rays = self._generators
        return all(dot(row, x) >= 0 for x in rays) and all(dot(row, x) >= 0 for x in vertices)

    @cached_property
    def dimension(self) -> int:
        return int(self._shape.affine_dimension())

    @cached_property
    def reach(self) -> int:
        """The dimension of the cone of its unbounded directions."""
        rays = self._generators[1]
        return len(echelon(rays).pivots) if len(rays) > 1 else len(rays)

    @property
    def is_wide(self) -> bool:
        """Whether it holds balls of any size, so that only 0 vanishes on it as a formula."""
        return self.reach == self.dimension

    @cached_property
    def lattice(self) -> Lattice | None:
        """The integer points of its affine hull, if there are any."""
        if self.dimension == self.length:
            return Lattice((0,) * self.length, unit_vectors(self.length))
        if self.dimension == 0:
            ((height, *point),) = self._generators[0]
            return Lattice(tuple(point), []) if height == 1 else None
        return _lattice_of(tuple(self.equations))

    @cached_property
    def layers(self) -> Layers:
        """The fewest among those along its facets and the axes. It must not be wide."""
        assert self.lattice is not None
        (vertices, rays), options = self._generators, []
        for form in [*unit_vectors(self.length), *(row[1:] for row in self.rows)]:
            if any(dot(form, ray[1:]) for ray in rays):
                continue
            if step := gcd(*(dot(form, x) for x in self.lattice.steps)):
                ends = [(dot(form, vertex[1:]), vertex[0]) for vertex in vertices]
                low, high = min(-(-a // b) for a, b in ends), max(a // b for a, b in ends)
                first = low + (dot(form, self.lattice.origin) - low) % step
                options.append(Layers(form, range(first, high + 1, step)))
        return min(options, key=lambda layers: layers.number)

    def layer(self, value: int) -> Region | None:
        row = (-value, *self.layers.form)
        return self.cut([row, opposite(row)])

    def points_on_segment(self) -> Iterator[IntVector]:
        """Yield the integer points of a bounded region of dimension 1, from the middle outwards."""
        assert self.lattice is not None
        (origin, (step,)), form = self.lattice, self.layers.form
        for value in self.layers.from_the_middle():
            yield self.lattice.point([(value - dot(form, origin)) // dot(form, step)])

    def points(self) -> Iterator[IntVector]:
        """Yield the integer points of a bounded region."""
        if self.lattice is None:
            return
        if self.dimension <= 1:
            yield from self.points_on_segment() if self.dimension else [self.lattice.origin]
            return
        for value in self.layers.values:
            tick()
            if (layer := self.layer(value)) is not None:
                yield from layer.points()

    def _point_far_out(self, lattice: Lattice) -> IntVector:
        """Walk from the origin of the lattice into a wide region, along the sum of its rays."""
        rays = self._generators[1]
        if not rays:
            return lattice.origin
        ray, start = combination(range(2, len(rays) + 2), rays), (1, *lattice.origin)
        rows = [*map(tightened, self.facets)]
        steps = max([0, *(-(dot(row, start) // dot(row, ray)) for row in rows)])
        return combination((1, steps + 1), (start, ray))[1:]

    def _point_near_centre(self) -> IntVector | None:
        vertices, rays = self._generators
        height, *total = combination([1] * len(vertices) + [4] * len(rays), [*vertices, *rays])
        guess = tuple((2 * a + height) // (2 * height) for a in total)
        return guess if self.holds(guess) else None

    def holds(self, point: IntVector) -> bool:
        form = (1, *point)
        return all(dot(row, form) >= 0 for row in self.rows)

    @cached_property
    def point(self) -> IntVector | None:
        """Some integer point, away from the boundary if possible, or ``None`` if there is none."""
        if self.lattice is None:
            return None
        if self.is_wide:
            return self._point_far_out(self.lattice)
        if (guess := self._point_near_centre()) is not None:
            return guess
        if self.dimension == 1:
            return next(self.points_on_segment(), None)
        for value in self.layers.from_the_middle():
            tick()
            if (layer := self.layer(value)) is not None and layer.point is not None:
                return layer.point
        return None

    def minus(self, other: Region) -> Iterator[Region]:
        """Yield disjoint regions that have the integer points which the other lacks."""
        rest: Region | None = self
        for row in other.rows:
            if rest is not None and not rest.satisfies(row):
                if (outside := rest.cut([less_one(opposite(row))])) is not None:
                    yield outside
                rest = rest.cut([row])

    def uncovered(self, others: Sequence[Region]) -> Iterator[Region]:
        """Do the same for several others. Each region that comes has an integer point."""
        pending = [(self, others)]
        while pending:
            tick()
            part, candidates = pending.pop()
            near = [other for other in candidates if not part.misses(other)]
            if not near and part.point is not None:
                yield part
            elif near and not any(other.contains(part) for other in near):
                pending += [(rest, near[1:]) for rest in part.minus(near[0])]

    def is_covered(self, others: Sequence[Region]) -> bool:
        return next(self.uncovered(others), None) is None


def region_of(length: int, rows: Iterable[IntVector]) -> Region | None:
    """Return the region on which no row is negative, or ``None`` if it has no real point."""
    return Region(length, ppl.C_Polyhedron(length, "universe")).cut(rows)


def envelope(regions: Sequence[Region]) -> Region:
    """Return the region that those of their rows bound which hold on all. Each has a point."""
    rows = dict.fromkeys(row for region in regions for row in region.rows)
    valid = [row for row in rows if all(row in x.rows or x.satisfies(row) for x in regions)]
    whole = region_of(regions[0].length, valid)
    assert whole is not None
    return whole
