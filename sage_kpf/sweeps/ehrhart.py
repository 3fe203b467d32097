r"""
Ehrhart functions and volumes, from sweeps through a run of dilates.

With a period `p`, any `p (d + 1)` consecutive values determine the function. That at `-t` is
`(-1)^d` times the number of points of the dilate `t` that lie on no facet, by the reciprocity of
Ehrhart and Macdonald. So the run grows from 0, each time at the end that has been the cheaper.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb, factorial, gcd, log
from typing import NamedTuple

from sage_kpf.algorithms.protocol import require_kernels
from sage_kpf.formulas.dilations import from_values
from sage_kpf.formulas.polynomials import interpolate, polynomials_in
from sage_kpf.formulas.waves import Waves, require_short_period
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.linear_systems import tight_rows
from sage_kpf.kernels import BUILT
from sage_kpf.planning.routes import LEAD, Found, Route, Work, finished, followed_by, stepwise
from sage_kpf.support.linear_algebra import IntVector, dot, echelon, products, unit_vectors
from sage_kpf.support.sage_imports import ZZ
from sage_kpf.sweeps.frontier import NAME, SECONDS_PER_STATE, Sweeper, count_of, give_up_on
from sage_kpf.sweeps.periods import period_of
from sage_kpf.sweeps.sources import Dilates, seconds_for_matrix

_MEASURABLE = 0.01  # Seconds of a sweep, from which on its growth tells something.
_DOUBT = 5


class Shape(NamedTuple):
    """
    What is known of a polytope, of which no inequality is tight everywhere.

    Only the multiples of ``step`` are of interest. A ``denominator`` has whole vertices.
    """

    dimension: int
    step: int = 1
    denominator: int | None = None


class _End:
    """One end of the run. It has reached ``t``, and its last sweep took so many ``seconds``."""

    def __init__(self, direction: int) -> None:
        self.direction, self.t, self.seconds, self._power = direction, 0, 0.0, 0.0

    def advance(self, seconds: float) -> None:
        self.t += self.direction
        if self.seconds > _MEASURABLE:
            self._power = max(log(max(seconds / self.seconds, 1)), 0) * (abs(self.t) - 0.5)
        self.seconds = seconds

    def forecast(self, more: float) -> float:
        """Return the seconds of the sweep so many further, if they grow as a power."""
        return self.seconds * float((1 + more / max(abs(self.t), 1)) ** min(self._power, 20))


def _values(dilates: Dilates, dimension: int, step: int, count: int) -> Work[tuple[int, list[int]]]:
    """Return a first `k`, and the counts at ``step`` times `k`, `k + 1`, and so on."""
    ends, values, sweeper = (_End(-1), _End(1)), {0: 1}, Sweeper()

    def with_the_rest(own: float) -> float:
        left = count - len(values)
        later = min(end.forecast(left / 2) for end in ends)
        give_up_on(later / SECONDS_PER_STATE / dilates.length)
        return own + left * max(min(end.seconds for end in ends), later / _DOUBT, dilates.seconds())

    while len(values) < count:
        yield with_the_rest(0)
        end = min(ends, key=lambda end: (end.forecast(1), abs(end.t)))
        t = step * (end.t + end.direction)
        system = yield from followed_by(dilates.bounded_at(t), with_the_rest)
        sweep = yield from followed_by(sweeper.swept(system), with_the_rest)
        end.advance(0 if sweep is None else sweep.spent())
        values[end.t] = count_of(sweep) * (-1 if t < 0 and dimension % 2 else 1)
    return ends[0].t, [values[k] for k in sorted(values)]


def _work(dilates: Dilates, shape: Shape, *, volume: bool) -> Work[Fraction | Waves]:
    """Find the waves or the volume of the dilate ``step``. That divides every denominator."""
    require_kernels()
    d, step = shape.dimension, shape.step
    denominator = shape.denominator or (yield from period_of(dilates))
    period = denominator // step
    if volume:
        _, values = yield from _values(dilates, d, denominator, d + 1)
        difference = sum((-1) ** (d - k) * comb(d, k) * x for k, x in enumerate(values))
        return Fraction(difference, factorial(d) * period**d)
    require_short_period(period)
    first, values = yield from _values(dilates, d, step, period * (d + 1))
    return from_values([*map(ZZ, values)], period, first)


def polytope_route(dilates: Dilates, shape: Shape, *, volume: bool) -> Route:
    def work() -> Work[Found]:
        return finished([(yield from _work(dilates, shape, volume=volume))])

    return stepwise(NAME, work(), dilates.seconds() * (shape.dimension + 1), LEAD)


def dilate_routes(dilates: Dilates, dimension: int) -> Iterator[Route]:
    """Yield the route to the count of a polytope that is a high multiple of a smaller one."""
    groups = dilates.inequalities, dilates.equations
    factor = gcd(*(row[0] for rows in groups for row in rows))

    def work() -> Work[Found]:
        require_kernels()
        smaller = Dilates(dilates.length, *([(b // factor, *a) for b, *a in x] for x in groups))
        period = yield from period_of(smaller)
        if factor % period or factor // period <= dimension:
            return None
        first, values = yield from _values(smaller, dimension, period, dimension + 1)
        place = polynomials_in(["t"])(factor // period - first)
        return finished([int(ZZ(interpolate(values, dimension, [place])))])

    if factor > dimension:
        yield stepwise(NAME, work(), dilates.seconds() * (dimension + 1))


def _of_matrix(configuration: Configuration, point: IntVector, *, volume: bool) -> Work[object]:
    size = len(configuration.columns)
    forms = products(configuration.rows, configuration.columns)
    values = (dot(row, point) for row in configuration.rows)
    equations = [(-h, *form) for h, form in zip(values, forms, strict=True)]
    signs = unit_vectors(size + 1)[1:]
    tight = tight_rows(signs, equations, size)
    if tight is None or (volume and tight and configuration.dimension):
        return 0
    equations += tight
    dimension = size - len(echelon(row[1:] for row in equations).pivots)
    dilates = Dilates(size, [row for row in signs if row not in tight], equations)
    return (yield from _work(dilates, Shape(dimension), volume=volume))


def suits(configuration: Configuration) -> bool:
    """Return whether the default should do this. Roots and networks have better ways."""
    return BUILT and not configuration.of_roots and configuration.network is None


def matrix_route(
    configuration: Configuration, points: Sequence[IntVector], *, volume: bool
) -> Route:
    """Return the route to the volumes at any points, or to the waves along rays in the cone."""

    def work() -> Work[Found]:
        results: list[object] = []
        for point in points:
            own = _of_matrix(configuration, point, volume=volume)
            results.append((yield from followed_by(own, lambda seconds: seconds * len(points))))
        return finished(results)

    seconds = seconds_for_matrix(configuration) * (configuration.dimension + 1)
    seconds += 0.01 + 3e-7 * len(configuration.columns) ** 3  # For the linear programs.
    return stepwise(NAME, work(), seconds * len(points))
