r"""
Counts with one free parameter, by the kernels for Ehrhart functions.

The set is `\{y : Ay + bs + c \geq 0\}` for an integer `s`. If it is a cone with an integer apex,
its count is an Ehrhart function, and any `c_k = -1` only opens a facet. Otherwise the line of `s`
falls into chambers. On each of those, one pass over the vertex cones gives the quasi-polynomial.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import ceil, comb, floor

from sage_kpf import kernels
from sage_kpf.algorithms.cone_sums import Cones
from sage_kpf.formulas.arithmetic import Content, plus, scaled
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.substitution import AffineMap
from sage_kpf.formulas.waves import Waves, from_polynomial
from sage_kpf.geometry.cones import greatest_values
from sage_kpf.geometry.linear_systems import has_real_point, kernel_basis, opposite, tightened
from sage_kpf.kernels.brion.driver import LineSum, polytope_data
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.policy import admits, is_usual
from sage_kpf.planning.routes import Route, direct
from sage_kpf.polyhedra.flats import flats
from sage_kpf.polyhedra.parameter_lattice import Family
from sage_kpf.polyhedra.parametric import MANY_VERTICES, MODERATE_ORDER, Pieces
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.polytope import from_constraints
from sage_kpf.quasipolynomial import content_of
from sage_kpf.resources import LongPeriod
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, dot, echelon, unit_vectors
from sage_kpf.support.sage_imports import QQ, Ring

_HIGH_DIMENSION = 6  # From here on, a choice among the routes to an Ehrhart function pays.
_FINE = 2**12  # An open facet is moved in by one over this, which keeps its integer points.


def _greatest(form: IntVector, rows: list[IntVector]) -> Fraction | None:
    with suppress(ValueError):
        return greatest_values([form], rows)[0]
    return None


class _Line:
    """
    A family as ``rows`` `(c, b, a)`, for the parameters ``origin`` plus `s` times ``step``.

    It has points only from ``first`` to ``last``, either of which may be ``None``. A cone opens
    towards positive `s`, and has any integer apex at 0.
    """

    def __init__(self, family: Family, ring: Ring) -> None:
        self._family, self._ring = family, ring
        self.dimension = family.polytope.dimension
        self._place(*family.lattice)
        height = unit_vectors(self.dimension + 2)[1]
        low, high = (_greatest(form, self.rows) for form in (opposite(height), height))
        if low is None:
            self._place(self.origin, opposite(self.step))
            low, high = high, low
        self.is_cone = low is not None and high is None
        lows, highs = [-low] if low is not None else [], [high] if high is not None else []
        for c, b in ((dot(row, self.origin), dot(row, self.step)) for row in family.context):
            if b:
                (lows if b > 0 else highs).append(Fraction(-c, b))
        self.first = ceil(max(lows)) if lows else None
        self.last = floor(min(highs)) if highs else None
        if self.is_cone:
            self._move_to_apex()

    def _place(self, origin: IntVector, step: IntVector) -> None:
        polytope, self.origin, self.step = self._family.polytope, origin, step
        self.rows = [
            tightened(
                (*(dot(constant, x) // polytope.denominator for x in (origin, step)), *normal)
            )
            for normal, constant in zip(polytope.normals, polytope.constants, strict=True)
        ]

    def _move_to_apex(self) -> None:
        apexes = kernel_basis(self.rows, self.dimension + 2)
        if not apexes or apexes[0][0] != 1:
            self.is_cone = all(row[0] in (0, -1) for row in self.rows)
            return
        height = apexes[0][1]
        self.origin = combination((1, height), (self.origin, self.step))
        self.rows = [(0, *row[1:]) for row in self.rows]
        self.first, self.last = (s if s is None else s - height for s in (self.first, self.last))

    @cached_property
    def _axis(self) -> int:
        """The place of the parameter that is free."""
        return next(j for j, entry in enumerate(self.step) if entry)

    def piece(self, low: int, high: int | None, zero: int, content: Content) -> Pieces:
        """Return the piece from `s = low` to ``high`` of a formula in `t = s - zero`."""
        j, size = self._axis, len(self.step)
        unit, sign = unit_vectors(size)[j], 1 if self.step[j] > 0 else -1

        def from_on(s: int) -> IntVector:
            return (-self.origin[j] - s * self.step[j], *unit[1:])

        rows = [combination([sign], [from_on(low)])]
        rows += [] if high is None else [combination([-sign], [from_on(high)])]
        parts = [(Fraction(a, self.step[j]),) for a in from_on(zero)]
        return [(rows, AffineMap(parts, 1, self._ring, 1).pulled_back(content))]

    def at(self, s: int) -> list[IntVector]:
        return [(c + b * s, *normal) for c, b, *normal in self.rows]

    @property
    def stride(self) -> int:
        return abs(self.step[self._axis])


def _by_dilates(line: _Line) -> Pieces:
    """Add up the Ehrhart functions of a polytope and of its open faces, with signs."""
    assert line.first is not None
    rows = [row[1:] for row in line.rows]
    open_facets = [row[1:] for row in line.rows if row[0]]
    total: Content = {}
    for sign, equations, _ in tracked(flats(rows, [], open_facets), "adding faces"):
        if (face := from_constraints(line.dimension, rows, equations)) is not None:
            with checkpoints.scope(equations):
                own = content_of(PointSet(face).ehrhart_quasipolynomial(None, None))
            total = plus(total, scaled(own, QQ(sign)))
    return line.piece(line.first, line.last, 0, total)


def _last_true(holds: Callable[[int], bool], low: int, high: int | None) -> int:
    """Return the end of the interval from ``low`` on in which something holds, up to ``high``."""
    jump = 1
    while (high is None or low + jump <= high) and holds(low + jump):
        low, jump = low + jump, 2 * jump
    while jump := jump // 2:
        if (high is None or low + jump <= high) and holds(low + jump):
            low += jump
    return low


class _Chamber:
    """The vertex cones that the polytope has at one value of `s`."""

    def __init__(self, line: _Line, s: int) -> None:
        self._line, self._s = line, s
        self._fan, (self._point,) = polytope_data(
            [row[2:] for row in line.rows], self._constants(s)
        )
        self._native = self._fan.cones(self._point, float("inf"))
        self._slopes = self._padded([row[1] for row in line.rows])

    def _padded(self, constants: list[int]) -> list[int]:
        return [*constants, *[0] * self._line.dimension]

    def _constants(self, s: int) -> list[int]:
        """The walls that the open facets of a cone make then all lie close to its apex."""
        scale = _FINE if self._line.is_cone and any(row[0] for row in self._line.rows) else 1
        return [c + scale * b * s for c, b, *_ in self._line.rows]

    def holds(self, s: int) -> bool:
        tick()
        return s == self._s or self._native.is_feasible(self._padded(self._constants(s)))

    @cached_property
    def end(self) -> int | None:
        """The last `s` that it holds, or ``None`` if there is no last."""
        if self._native.is_feasible(self._slopes):
            return self._line.last
        return _last_true(self.holds, self._s, self._line.last)

    def _size_bound(self, start: int) -> Callable[[int], int]:
        """
        Return a bound on the formula at each ``start + t``. The chamber holds `t = 0` and `t = 1`.

        Some independent slacks determine a point. At each vertex they are affine in `t`, and within
        `[0, G]` at those two values. Inside the chamber the formula counts points. Beyond it,
        Lawrence's sum weighs a point in the hull of the vertices by at most their number.
        """
        line, d, most = self._line, self._line.dimension, 0
        order = sorted(range(len(line.rows)), key=lambda k: sum(map(abs, line.rows[k][2:])))
        chosen = [order[i] for i in echelon(line.rows[k][2:] for k in order).pivots]
        for s in start, start + 1:
            relaxed = [(c + 1, *normal) for c, *normal in line.at(s)]
            total = combination([1] * d, [relaxed[k] for k in chosen])
            most = max(most, ceil(greatest_values([total], relaxed)[0]))
        if self.end is None:
            return lambda t: comb((t + 1) * most + d, d)
        return lambda t: self._native.vertices() * ((2 * t + 1) * most + 1) ** d

    def waves(self, start: int) -> Waves:
        """Return its formula in `s - start`."""
        line, shift = self._line, self._padded([row[0] for row in self._line.at(start)])
        kernel = LineSum([self._fan, self._point, shift], [self._slopes], self._native)
        is_long = line.stride * max(kernel.denominators) > MODERATE_ORDER
        if is_long and self._native.vertices() < MANY_VERTICES and is_usual(Question.ONE_PARAMETER):
            raise LongPeriod("floors are shorter than its tables")
        cones = Cones(kernel, line.dimension, self._size_bound(start), 0)
        return cones.series_plan().run()[0]


def _at_one_value(line: _Line, s: int) -> Pieces:
    polytope = from_constraints(line.dimension, line.at(s), [])
    with checkpoints.scope(s):
        count = 0 if polytope is None else PointSet(polytope).count(None, None)
    return line.piece(s, s, s, from_polynomial(polynomials_in(["t"])(count)))


def _by_chambers(line: _Line) -> Pieces:
    """Walk along the line. A value that shares no chamber with the next is a plain count."""
    assert line.first is not None
    pieces, s = Pieces(), line.first
    with stage("chambers", counted=True) as progress:
        while line.last is None or s <= line.last:
            chamber = None if s == line.last else _Chamber(line, s + 1)
            if chamber is None or not chamber.holds(s):
                pieces += _at_one_value(line, s)
                s += 1
                continue
            pieces += line.piece(s, chamber.end, s, chamber.waves(s))
            if chamber.end is None:
                break
            s = chamber.end + 1
            progress.advance()
    return pieces


def routes(family: Family, ring: Ring, general: Route) -> Iterator[Route]:
    """
    Yield the routes to the count of a family with one free parameter, and the ``general`` one.
    """
    yield general
    line = _Line(family, ring)
    if line.first is None or not has_real_point(line.rows, []):
        return
    if line.is_cone and (line.last is None or line.first <= line.last):
        is_closed = not any(row[0] for row in line.rows)
        is_best = is_closed and line.dimension >= _HIGH_DIMENSION and kernels.BUILT
        dilates = direct("dilates", lambda: _by_dilates(line)).or_else(general, LongPeriod)
        yield dilates._replace(on_request=not is_best)
    if kernels.BUILT and admits(Question.WRITING, "tables"):
        series = direct("chamber_series", lambda: _by_chambers(line), 1e-3)
        yield series.or_else(general, LongPeriod)
