"""
What an algorithm offers to the dispatcher.

An algorithm is a module that ends with ``ALGORITHM = Algorithm(...)``. A route is a way of solving
a problem, with the cost of looking into it; looking gives a plan, with the cost of running it.
Costs are rough seconds on one core. They choose among exact methods and never affect a result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum, auto
from fractions import Fraction
from functools import partial
from math import factorial
from typing import Any, NamedTuple, Protocol

from sage_kpf import kernels
from sage_kpf.formulas.dilations import stretched
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, grid, interpolate
from sage_kpf.formulas.waves import Character, Waves, periodic, pull_back, trivial
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import Table, sides, table_of
from sage_kpf.kernels.arithmetic.primes import lane_count, lane_moduli, reconstruction
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.resources import require_memory
from sage_kpf.runtime.batched_sums import Moduli
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    combination,
    common_denominator,
    quotient,
)
from sage_kpf.support.sage_imports import Polynomial, Ring

PATIENCE = 3
_TRIAL_SECONDS = (0.002, 0.01, 0.05, 0.25, 1.25, 6.0)
_SECONDS_PER_CALL = 3e-4
_SECONDS_PER_TABLE = 1e-5


class Problem(NamedTuple):
    """Counts, or volumes, at some lattice points of one irreducible configuration."""

    configuration: Configuration
    points: Sequence[IntVector]
    volume: bool


class Plan(NamedTuple):
    """
    ``by_size`` marks a cost that grows with the entries themselves, and not with their digits.
    """

    seconds: float
    run: Callable[[], Sequence[Any]]
    by_size: bool = False


class Route(NamedTuple):
    """
    ``plan`` gives ``None`` if the route leads nowhere, or the routes to which it leads. It may
    raise ``ResourceLimitError``. The route is worth a look while the best plan so far would take
    ``patience`` times as long as the look.
    """

    seconds: float
    plan: Callable[[], Plan | list[Route] | None]
    patience: float = PATIENCE


class Span:
    """
    The points `y_1 w_1 + y_2 w_2 + ...` of a configuration's space, for some ``directions`` `w_i`.

    The variables `y_i` are those of ``polynomials``, and range over the multiples of ``1 / scale``.
    Characters read `x = scale * y`, which is the point ``columns * x / denominator``.
    """

    def __init__(self, directions: Sequence[RationalVector], polynomials: Ring, scale: int) -> None:
        self.directions, self.polynomials, self.scale = directions, polynomials, scale
        steps = [[Fraction(entry, scale) for entry in w] for w in directions]
        self.columns, self.denominator = common_denominator(steps)
        self._rows = list(zip(*self.columns, strict=True))

    def point(self, x: Sequence[int]) -> IntVector | None:
        """Return the point of `x`, or ``None`` if it is off the lattice."""
        image = combination(x, self.columns)
        if any(entry % self.denominator for entry in image):
            return None
        return tuple(entry // self.denominator for entry in image)

    def characters(self, given: Iterable[Character]) -> list[Character]:
        """Return characters of `x` that tell whether it is on the lattice, and the given phases."""
        found = [Character(self.denominator, row) for row in self._rows]
        found += [
            Character(c.order * self.denominator, combination(c.form, self._rows)) for c in given
        ]
        return list(dict.fromkeys(character.reduced() for character in found))

    def pull_back(self, waves: Waves) -> Waves:
        """Rewrite characters of the configuration's lattice as characters of `x`."""
        return pull_back(waves, self._rows, [0] * len(self._rows), self.denominator)


class Formula(Protocol):
    """
    The count, or the volume, on a chamber of an irreducible configuration.

    It is made by ``Formula(configuration, point, volume=...)``, for a chamber at the point.
    """

    def characters(self) -> list[Character]:
        """Return torus points that generate the same group as those whose waves are not zero."""

    def values(self, points: Sequence[IntVector]) -> Sequence[Number]:
        """Evaluate the formula at lattice points, inside the chamber or not."""

    def expand(self, span: Span) -> Waves:
        """Return the formula as a function of the variables of ``span``."""


class Preference(IntEnum):
    """The order in which the default tries the algorithms for a formula."""

    FIRST = auto()
    USUAL = auto()
    SECOND = auto()
    GENERAL = auto()
    LAST = auto()


class Algorithm(NamedTuple):
    """
    All that the dispatcher knows of an algorithm.

    - ``routes`` gives its ways to solve a problem, with their costs. It raises ``NotApplicable`` at
      once if the matrix is out of scope, whatever the points.
    - ``by_default`` tells whether the default should look into those routes.
    - ``formula`` makes a :class:`Formula`, if the algorithm gives any.
    - ``preference`` tells when the default should try that formula, or ``None`` for never. Its
      second argument is whether the formula is to be expanded in all variables, or only evaluated.
    - ``along_ray`` gives the count at the multiples of a point, if it can without a formula.
    - ``forks`` marks work inside Sage's libraries, where an interrupt is not safe.
    """

    routes: Callable[[Problem], Iterable[Route]]
    by_default: Callable[[Configuration], bool] = lambda _: False
    formula: Callable[..., Formula] | None = None
    preference: Callable[[Configuration, bool], Preference | None] = lambda *_: None
    along_ray: Callable[[Configuration, IntVector], Waves] | None = None
    forks: bool = False


def chamber_route(problem: Problem, formula: Callable[..., Formula]) -> Iterator[Route]:
    """Return the one route of a method that is never the default: a formula at each point."""

    def run() -> list[Number]:
        configuration, points, volume = problem
        return [formula(configuration, h, volume=volume).values([h])[0] for h in points]

    return iter([Route(0, lambda: Plan(math.inf, run))])


def expand_by_cosets(
    formula: Formula, degree: int, span: Span, characters: Sequence[Character] | None = None
) -> Waves:
    """
    Expand a formula from its values, by interpolating on each coset of its periods.

    The caller may know fewer ``characters`` of the span that are enough.
    """
    ring, characters = span.polynomials, characters or span.characters(formula.characters())
    period = math.lcm(*(character.order for character in characters))
    steps = grid(ring.ngens(), degree)

    def constituents(cosets: Sequence[IntVector]) -> list[Polynomial]:
        live = [x for x in cosets if span.point(x) is not None]
        require_memory(BYTES_PER_TERM * len(live) * len(steps))
        points = [span.point(combination((1, period), (x, y))) or () for x in live for y in steps]
        values = map(int, formula.values(points))
        polynomials = {}
        for x in live:
            places = [
                (h * span.scale - entry) / period for h, entry in zip(ring.gens(), x, strict=True)
            ]
            polynomials[x] = interpolate([next(values) for _ in steps], degree, places)
        return [polynomials.get(x, ring.zero()) for x in cosets]

    return periodic(characters, constituents)


def expand_polynomial(
    formula: Formula, degree: int, span: Span, *, period: int, volume: bool
) -> Waves:
    """Expand the polynomial of the count on ``period`` times the lattice, or its leading part."""
    ring = span.polynomials
    steps = ([period * entry for entry in y] for y in grid(ring.ngens(), degree))
    values = [*map(int, formula.values([combination(y, span.columns) for y in steps]))]
    places = [x * span.scale / (period * span.denominator) for x in ring.gens()]
    polynomial = interpolate(values, degree, places)
    if volume:
        polynomial = polynomial.homogeneous_components().get(degree, ring.zero())
    return span.pull_back({trivial(len(span.columns[0])): (polynomial,)})


def one_by_one(routes: Sequence[Route]) -> Route:
    """Return the route of a batch whose points each have a route, and share no work."""

    def plan() -> Plan | None:
        plans = []
        for route in routes:
            if not isinstance(own := route.plan(), Plan):
                return None
            plans.append(own)
        seconds = sum(own.seconds for own in plans) + _SECONDS_PER_CALL * (len(plans) - 1)

        def run() -> list[Number]:
            counts: list[Number] = []
            with stage("counting", sum(own.seconds for own in plans)) as progress:
                for own in plans:
                    progress.step = own.seconds
                    counts += own.run()
                    progress.advance(own.seconds)
            return counts

        return Plan(seconds, run, by_size=True)

    return Route(
        sum(route.seconds for route in routes) + _SECONDS_PER_CALL * max(len(routes) - 1, 0) / 3,
        plan,
    )


def delayed(routes: Iterable[Route], seconds: float) -> Iterator[Route]:
    """Return routes whose look takes so much longer."""
    return (route._replace(seconds=route.seconds + seconds) for route in routes)


def with_fallback(plan: Plan, other: Callable[[], Sequence[Any]]) -> Plan:
    """A kernel may meet one of its limits only on the way."""

    def run() -> Sequence[Any]:
        try:
            return plan.run()
        except NotApplicable:
            return other()

    return plan._replace(run=run)


def along(waves: Waves, span: Span) -> Waves:
    """Write the count at the multiples of the one column of a span in its variable."""
    return stretched(waves, span.denominator, span.polynomials.gen() * span.scale)


def known_route(count: int) -> Route:
    return Route(0, lambda: Plan(0, lambda: [count]))


def tables_of(problem: Problem) -> list[Table | None] | None:
    """Return the table at each point, if the columns are the cells of a table."""
    network = problem.configuration.network
    if network is None or (found := sides(network.arcs)) is None:
        return None
    excesses = map(network.excess, problem.points)
    return [table_of([a[i] for i in found[0]], [-a[j] for j in found[1]]) for a in excesses]


def table_by_table(problem: Problem, route: Callable[[Table | None], Route]) -> Route:
    """Return the route of a batch of tables. Their margins are found only if it is looked into."""
    seconds = _SECONDS_PER_TABLE * len(problem.points)
    return Route(seconds, lambda: [one_by_one([*map(route, tables_of(problem) or ())])])


def require_counts(*, volume: bool) -> None:
    if volume:
        raise NotApplicable("it counts points, and gives no volumes")


def search_routes(
    plan: Callable[[float], Plan], seconds: float, most: float, least: float = 0
) -> Iterator[Route]:
    """
    Yield attempts with growing budgets at a search of ``least`` to ``most`` steps of ``seconds``
    each.

    The bound is often far too high, so nothing but trying tells what the search will cost.
    """
    done = False

    def attempt(budget: float) -> Plan | None:
        nonlocal done
        if done:
            return None
        done = True
        try:
            return plan(budget)
        except OutOfSteps:
            done = False
            return None

    for trial in _TRIAL_SECONDS:
        if seconds * least < trial < seconds * most:
            yield Route(trial, partial(attempt, trial / seconds))
    yield Route(min(seconds * most, 5 * _TRIAL_SECONDS[-1]), partial(attempt, math.inf))


def require_kernels() -> None:
    if not kernels.BUILT:
        raise NotApplicable("the compiled kernels are not built; reinstall with a C++17 compiler")


def modular_plan(
    problem: Problem,
    seconds: Callable[[int], float],
    evaluate: Callable[[Moduli], list[list[int]]],
    *,
    order: int = 1,
    determinant: int = 1,
) -> Plan:
    """
    Return the plan of a kernel that works modulo primes with roots of unity of this ``order``.

    ``determinant`` is a multiple of the denominators of the polytopes' vertices. The volume of a
    lattice polytope of dimension `d` is an integer over `d!`, which gives a common denominator.
    """
    configuration = problem.configuration
    if problem.volume:
        stretch = determinant**configuration.dimension
        denominator = stretch * factorial(configuration.dimension)
        bounds = [stretch * configuration.volume_bound(point) for point in problem.points]
    else:
        denominator = 1
        bounds = configuration.count_bounds(problem.points)

    def run() -> list[Number]:
        values = exact_values(evaluate, bounds, order, denominator)
        return [quotient(value, denominator) for value in values]

    overhead = sum(map(seconds_for_primes, problem.points, bounds))
    return Plan(seconds(lane_count(max(bounds))) + overhead, run)


def seconds_for_primes(point: IntVector, bound: int) -> float:
    """
    Estimate the part of reducing a point and rebuilding its count that is quadratic in digits.
    """
    bits = sum(abs(x).bit_length() for x in point)
    return bound.bit_length() / 47 * (5e-10 * bits + 1e-10 * bound.bit_length())


def exact_values(
    evaluate: Callable[[Moduli], list[list[int]]],
    bounds: Sequence[int],
    order: int = 1,
    scale: int = 1,
) -> list[int]:
    """Run a kernel, and return ``scale`` times its results, given ``bounds`` on those integers."""
    moduli = lane_moduli(max(bounds), order)
    combine = reconstruction(moduli.primes, scale)
    return [combine(*result) for result in zip(evaluate(moduli), bounds, strict=True)]


def formula_bounds(configuration: Configuration, points: Sequence[IntVector]) -> list[int]:
    return [configuration.formula_bound(sum(map(abs, point))) for point in points]
