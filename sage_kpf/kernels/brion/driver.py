"""Brion's sums, whose units are the simplicial cones at the vertices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.runtime.batched_sums import BatchedSum, Moduli, Residues, Unlucky

if BUILT:
    from sage_kpf.kernels.brion import bridge


# The three ways to give the cones. Checkpoints hold digests of their fields, in this order.


class MatrixFan(NamedTuple):
    """
    The vertices of `Ax = h`, from one basic solution: its rays times their index, and its zeros.
    """

    rays: Rows
    scale: int
    zeros: Sequence[int]

    def cones(self, point: Sequence[int], budget: float) -> bridge.BrionSum:
        return bridge.BrionSum.dual(self.rays, self.scale, self.zeros, 0, point, budget)

    def dimension(self) -> int:
        return len(self.zeros)


class FacetFan(NamedTuple):
    """The same for inequalities. The last rows are the coordinates, which are ``free`` in sign."""

    rays: Rows
    scale: int
    zeros: Sequence[int]
    free: int

    def cones(self, point: Sequence[int], budget: float) -> bridge.BrionSum:
        return bridge.BrionSum.dual(self.rays, self.scale, self.zeros, self.free, point, budget)

    def dimension(self) -> int:
        return len(self.zeros)


class EdgeFan(NamedTuple):
    """
    The edges at each vertex, and its denominator. The numerators of all vertices are the point.
    """

    edges: Sequence[Rows]
    denominators: Sequence[int]

    def cones(self, point: Sequence[int], budget: float) -> bridge.BrionSum:
        return bridge.BrionSum.primal(self.edges, self.denominators, budget)

    def dimension(self) -> int:
        return len(self.edges[0][0])


def polytope_data(normals: Rows, constants: Sequence[int]) -> tuple[FacetFan, Rows]:
    """Return the fan and the points of the polytope ``normals * y + constants >= 0``."""
    size, d = len(normals), len(normals[0])
    units = [tuple(int(i == j) for j in range(d)) for i in range(d)]
    return FacetFan([*normals, *units], 1, [*range(size, size + d)], d), [[*constants, *[0] * d]]


class BrionSum(BatchedSum):
    """The count. Its data are one of the three fans, and there is one point."""

    name = "vertices"
    goal: ClassVar[int] = 0

    def __init__(
        self,
        data: Any,  # noqa: ANN401
        points: Rows,
        budget: float = math.inf,
        native: bridge.BrionSum | None = None,
    ) -> None:
        super().__init__(data, points)
        self._fan = data
        self.native = native or data.cones(points[0], budget)

    @cached_property
    def denominators(self) -> dict[int, int]:
        """The number of cones whose apex has each denominator."""
        found = self.native.denominators(self.points[0])
        return dict(zip(found[::2], found[1::2], strict=True))

    def scaled_cone(self, cobasis: Sequence[int]) -> tuple[int, list[int], list[tuple[int, ...]]]:
        """In the dual: the index of any cobasis, its zeros, and their rays times the index."""
        index, *rest = self.native.describe(cobasis, False)
        d = len(cobasis)
        return index, rest[:d], [tuple(rest[d + i :: d]) for i in range(d)]

    @cached_property
    def _seconds(self) -> tuple[float, float]:
        return self.native.seconds(self.goal, self.points[0])

    def seconds(self, primes: int, vectors: int = 1) -> float:
        fixed, each = self._seconds
        return fixed + each * primes / LANES * (1 + (vectors - 1) / 8)

    def costs(self, vectors: int) -> list[float]:
        vertices = self.native.vertices()
        return [self.seconds(LANES, vectors) / max(vertices, 1)] * vertices

    def periods(self) -> list[int]:
        return []

    @property
    def dimension(self) -> int:
        return self._fan.dimension()

    def moments(self) -> Rows:
        return [[0] * (self.dimension + 2)]

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        primes, vertices = moduli.primes, self.native.vertices()
        seconds = self.seconds(len(primes), len(vectors)) * min((end - first) / (vertices or 1), 1)
        residues = self.native.evaluate(
            self.goal, vectors, self.periods(), self.moments(), primes, seed, first, end, seconds
        )
        if vectors and not residues:
            raise Unlucky
        return residues


class LawrenceSum(BrionSum):
    """The volume, times the factorial of the dimension."""

    name = "volume by vertices"
    goal = 1


class SeriesSum(BrionSum):
    """The counts of all dilates of the point: by denominator, then remainder, then exponent."""

    name = "series by vertices"
    goal = 2

    def periods(self) -> list[int]:
        return sorted(self.denominators)

    def rows(self, vectors: int) -> int:
        return sum(self.denominators) * (self.dimension + 1)


class LineSum(SeriesSum):
    """
    The same for the vectors ``shift + n * point``, by the cones of any one vector.

    The data are a fan of facets, that vector and the shift.
    """

    name = "series on a line by vertices"

    def __init__(
        self, data: Sequence[Any], points: Rows, native: bridge.BrionSum | None = None
    ) -> None:
        super().__init__(data, points, native=native or data[0].cones(data[1], math.inf))

    @property
    def dimension(self) -> int:
        return self.data[0].dimension()

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        return super().evaluate([*vectors, self.data[2]], moduli, first, end, seed)


class MomentSum(BrionSum):
    """
    The sums of powers of some affine forms, as in ``brion_sum.hpp``.

    The data are a fan and the moments.
    """

    name = "moments by vertices"

    def __init__(
        self, data: Sequence[Any], points: Rows, native: bridge.BrionSum | None = None
    ) -> None:
        super().__init__(data, points, native=native or data[0].cones(points[0], math.inf))

    @property
    def dimension(self) -> int:
        return len(self.moments()[0]) - 2

    def moments(self) -> Rows:
        return self.data[1]

    def rows(self, vectors: int) -> int:
        return len(self.moments())

    def seconds(self, primes: int, vectors: int = 1) -> float:
        d, (fixed, each) = self.dimension, self._seconds
        work = sum(1 + moment[0] / d * (1 + moment[0] / 40) for moment in self.moments())
        return fixed + (each + 1e-6 * d) * work * primes / LANES


class IntegralSum(MomentSum):
    name = "integrals by vertices"
    goal = 1
