r"""
The series of the multiplicities of one highest weight `\mu` in the symmetric powers of a module.

The multiplicity of a weight `\sigma` in the power `n` is the partition function `N(n, \sigma)` of
the columns `(1, w)`, for the weights `w` of the module. By Molien and Weyl, that of the highest
weight is `\sum_w \epsilon(w) N(n, \mu + \rho - w\rho)`. Each term is a quasi-polynomial along a
line, found as such. So the denominator of the series is computed, and not fitted to values.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from sage_kpf.algorithms.flag_waves import FlagWaves
from sage_kpf.algorithms.nested_sets import flag_sum
from sage_kpf.algorithms.protocol import require_kernels
from sage_kpf.counting.counts import solve
from sage_kpf.formulas import forms
from sage_kpf.formulas.dilations import require_room_for_degree, series_of
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.linear_systems import has_real_point, less_one, opposite
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.kernels import Terms
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import direct
from sage_kpf.polyhedra.input import Description
from sage_kpf.reductive.groups import Group
from sage_kpf.regions.series import series_ring
from sage_kpf.resources import ResourceLimitError, require_memory
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets.hilbert_series import series_by_levels
from sage_kpf.sets.totals import UNIT_WEIGHT
from sage_kpf.support.linear_algebra import (
    IntVector,
    clear_denominators,
    combination,
    dot,
    primitive_multiple,
    unit_vectors,
)
from sage_kpf.support.sage_imports import Element

_MOST_WEIGHTS, _LARGEST_DIMENSION = 128, 2000
_BYTES_PER_TERM = 500


class _Place(NamedTuple):
    r"""A point `(n, \sigma)` in the lattice's coordinates, and the factor of its term."""

    sign: int
    degree: int
    point: IntVector


def _sums_to(weights: Sequence[IntVector], target: IntVector) -> list[IntVector]:
    """Return the equations on the coefficients of a combination."""
    return [(-x, *row) for x, row in zip(target, zip(*weights, strict=True), strict=True)]


def _require_one_chamber(weights: Counter[IntVector], farthest: IntVector) -> None:
    r"""
    Raise ``NotApplicable`` unless one chamber's formula gives all terms, from `n = 0` on.

    It holds on the chamber less the zonotope of the columns (Szenes and Vergne). Let `Z` be the
    zonotope of the weights, with the centre `\zeta`, and let 0 lie inside it. If `Z` holds
    `-\mu - 2\rho`, which is minus the ``farthest`` weight, it holds each `-\sigma`, by convexity
    and symmetry. It then also has each `\zeta + w\rho` inside, and so each `-\sigma` moved a little
    along `\zeta + \mu + \rho`. So the chamber that lies in this direction from the ray serves.
    """
    units = unit_vectors(len(weights) + 1)[1:]
    caps = [(most, *opposite(unit[1:])) for most, unit in zip(weights.values(), units, strict=True)]
    balance = _sums_to([*weights], (0,) * len(farthest))
    if not has_real_point([*map(less_one, units)], balance):
        raise NotApplicable("the weights do not surround 0")
    if not has_real_point([*units, *caps], _sums_to([*weights], opposite(farthest))):
        raise NotApplicable("the module is too small for one chamber to serve all terms")


class _Terms:
    r"""The terms of the sum, for a module with these ``weights`` and a ``highest`` weight `\mu`."""

    def __init__(self, group: Group, weights: Counter[IntVector], highest: IntVector) -> None:
        self._group, self._weights, self._highest = group, weights, highest
        columns, self._zero = [(1, *weight) for weight in weights.elements()], (0,) * len(highest)
        length = len(highest) + 1
        self._configuration = Configuration(columns, length, positive_forms(columns, length))

    def _point(self, degree: int, weight: IntVector) -> IntVector | None:
        r"""Return the coordinates of `(n, \sigma)`, if it is in the lattice of the columns."""
        own = self._configuration.lattice.coordinates((degree, *weight))
        return None if own is None or any(x.denominator > 1 for x in own) else tuple(map(int, own))

    @cached_property
    def _ray(self) -> tuple[IntVector, int]:
        """The first point `(n, 0)` of the lattice, and its `n`."""
        if (own := self._configuration.lattice.coordinates((1, *self._zero))) is None:
            raise NotApplicable("each weight occurs in only one degree")
        ray, step = clear_denominators(own)
        require_room_for_degree(step)
        return ray, step

    def _start(self, weight: IntVector) -> tuple[int, IntVector] | None:
        """Return the first degree in which a weight is in the lattice, and its point."""
        points = ((n, self._point(n, weight)) for n in tracked(range(self._ray[1]), "preparing"))
        return next(((n, point) for n, point in points if point is not None), None)

    def _series(
        self, waves: FlagWaves, flags: Sequence[int], first: int, origin: IntVector
    ) -> Element:
        """Return that of a chamber's formula, from an ``origin`` of the degree ``first`` on."""
        (ray, step), t = self._ray, series_ring(1).gen()
        (found,) = waves.expand([(flags, ())], [ray], origin)
        denominator, tables = found.pulled_back([*zip(origin, ray, strict=True)])
        rows = {c.order: [*map(_coefficients, table)] for c, table in tables.items()}
        series = series_of(rows, denominator, series_ring(1))
        require_room_for_degree(first + step * int(series.denominator().degree()))
        return t**first * series.numerator()(t**step) / series.denominator()(t**step)

    def by_differences(self) -> Element:
        """The flag kernel takes Weyl's denominator as one difference for each positive root."""
        weights, highest, configuration = self._weights, self._highest, self._configuration
        # A simple factor that moves no weight takes no part. Other roots lie in the lattice.
        moving = [any(own) for own in zip(*weights, strict=True)]
        roots = [root for root in self._group.positive_roots if any(compress(root, moving))]
        _require_one_chamber(weights, combination([1] * (len(roots) + 1), [highest, *roots]))
        if (start := self._start(highest)) is None:
            return 0
        inward = combination([2, *[1] * len(roots), *weights.values()], [highest, *roots, *weights])
        push = primitive_multiple(configuration.lattice.coordinates((0, *inward)) or ())
        differences = [self._point(0, opposite(root)) or () for root in roots]
        point = regular_point(configuration, self._ray[0], push)
        flags = flag_sum(configuration, [point], volume=False, differences=differences)
        waves = FlagWaves(configuration, flags, flags.period)
        return self._series(waves, flags.native.terms_by_point()[0], *start)

    @cached_property
    def _signs(self) -> list[tuple[IntVector, int]]:
        r"""The factor of each dominant `\sigma`. Conjugate weights have one multiplicity."""
        group, signs = self._group, Counter[IntVector]()
        require_memory(_BYTES_PER_TERM * group.order)
        rho = group.rho
        for sign, image in group.orbit(rho):
            signs[group.dominant(combination((1, 1, -1), (self._highest, rho, image)))] += sign
        return [(weight, sign) for weight, sign in signs.items() if sign]

    @cached_property
    def _walls(self) -> list[tuple[Sequence[int], int]]:
        """The normals of those that the ray crosses, each with its slope along the ray."""
        require_kernels()
        with self._configuration.native_flats() as flats:
            pairs = ((normal, dot(normal, self._ray[0])) for normal in flats.normals())
            return [(normal, slope) for normal, slope in pairs if slope]

    def _twice_moved(self, point: IntVector) -> IntVector:
        return combination((2, 1), (point, self._configuration.column_sum))

    def _line(self, sign: int, first: int, origin: IntVector) -> list[_Place]:
        """Return the places of a term, up to the first whose moved point is past all walls."""
        (ray, step), moved = self._ray, self._twice_moved(origin)
        crossings = (-(dot(normal, moved) // (2 * slope)) for normal, slope in self._walls)
        count = max([0, *crossings]) + 1
        require_memory(_BYTES_PER_TERM * count * len(self._signs))
        return [
            _Place(sign, first + s * step, combination((1, s), (origin, ray))) for s in range(count)
        ]

    def _counted(self, places: Sequence[_Place]) -> Element:
        counts = solve(self._configuration, [place.point for place in places], None)
        coefficients = Counter[int]()
        for place, count in zip(places, counts, strict=True):
            coefficients[place.degree] += place.sign * int(count)
        return series_ring(1)(dict(coefficients))

    def by_chambers(self) -> Element:
        """
        Each term has the chamber in which its line ends, when moved by the centre of the zonotope.

        That formula holds once the moved line is past all walls. The places before are counted.
        """
        configuration, ray = self._configuration, self._ray[0]
        starts = ((sign, self._start(weight)) for weight, sign in tracked(self._signs, "preparing"))
        lines = [self._line(sign, *start) for sign, start in starts if start is not None]
        total = self._counted([place for line in lines for place in line[:-1]])
        points = [regular_point(configuration, ray, self._twice_moved(x[0].point)) for x in lines]
        if not lines or not (flags := flag_sum(configuration, points, volume=False)).orders:
            return total
        waves = FlagWaves(configuration, flags, flags.period)
        pairs = [*zip(lines, flags.native.terms_by_point(), strict=True)]
        for (*_, last), own in tracked(pairs, "adding up terms"):
            total += last.sign * self._series(waves, own, last.degree, last.point)
        return total

    def by_polyhedra(self) -> Element:
        """Each term is the Hilbert series of a polyhedron."""
        columns, total = [*self._weights.elements()], 0
        units = tuple(unit_vectors(len(columns) + 1)[1:])
        degree = forms.of_row((0, *[1] * len(columns)), range(len(columns)))
        for weight, sign in tracked(self._signs, "adding up terms"):
            monomials = Description(len(columns), units, tuple(_sums_to(columns, weight)))
            with checkpoints.scope(weight):
                parts = series_by_levels(monomials, [degree], UNIT_WEIGHT, None)
            total += sign * sum(parts.values())
        return total


def _coefficients(terms: Terms) -> list[int]:
    return [terms.get((k,), 0) for k in range(max(terms, default=(0,))[0] + 1)]


def _weights(group: Group, module: Counter[IntVector]) -> Counter[IntVector]:
    dimension = group.module_dimension(module)
    if dimension > _LARGEST_DIMENSION or len(weights := group.weights(module)) > _MOST_WEIGHTS:
        raise ResourceLimitError(
            f"a series of invariants takes a module of dimension up to {_LARGEST_DIMENSION}, with "
            f"at most {_MOST_WEIGHTS} different weights, but this one has dimension {dimension}"
        )
    return weights


@stage("finding a series")
def covariant_series(group: Group, module: Counter[IntVector], highest: IntVector) -> Element:
    ring, weights, zero = series_ring(1), _weights(group, module), (0,) * len(highest)
    if not weights:
        return ring.fraction_field()(int(highest == zero))
    # All zero weights but one only add a factor. That one keeps the roots in the lattice.
    spare = max(weights[zero] - 1, 0)
    weights -= Counter({zero: spare})
    terms = _Terms(group, weights, highest)
    last = direct("polyhedra", lambda: [terms.by_polyhedra()])
    second = direct("weyl_terms", lambda: [terms.by_chambers()]).or_else(last, NotApplicable)
    first = direct("weyl_denominator", lambda: [terms.by_differences()])
    (series,) = choose(Question.INVARIANTS, [first.or_else(second, NotApplicable)])
    return ring.fraction_field()(series) / (1 - ring.gen()) ** spare
