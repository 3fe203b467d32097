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
from typing import Any, NamedTuple, Protocol

from sage_kpf import kernels
from sage_kpf.formulas.waves import Character, Waves, pull_back
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    combination,
    common_denominator,
)
from sage_kpf.support.sage_imports import Ring

PATIENCE = 3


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


def finished(result: Sequence[Any]) -> Plan:
    return Plan(0, lambda: result)


def known_route(count: int) -> Route:
    return Route(0, lambda: finished([count]))


def chamber_route(problem: Problem, formula: Callable[..., Formula]) -> Iterator[Route]:
    """Return the one route of a method that is never the default: a formula at each point."""

    def run() -> list[Number]:
        configuration, points, volume = problem
        return [formula(configuration, h, volume=volume).values([h])[0] for h in points]

    return iter([Route(0, lambda: Plan(math.inf, run))])


def require_counts(*, volume: bool) -> None:
    if volume:
        raise NotApplicable("it counts points, and gives no volumes")


def require_kernels() -> None:
    if not kernels.BUILT:
        raise NotApplicable("the compiled kernels are not built; reinstall with a C++17 compiler")
