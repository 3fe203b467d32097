"""
What an algorithm declares.

An algorithm is a module that ends with ``ALGORITHM = Algorithm(...)``. Its routes are those of
:mod:`sage_kpf.planning.routes`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum, auto
from fractions import Fraction
from functools import partial
from typing import NamedTuple, Protocol

from sage_kpf import kernels
from sage_kpf.formulas.waves import Character, Waves, pull_back
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Route, untimed
from sage_kpf.runtime.forks import isolated
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    combination,
    common_denominator,
)
from sage_kpf.support.sage_imports import Ring


class Problem(NamedTuple):
    """Counts, or volumes, at some lattice points of one irreducible configuration."""

    configuration: Configuration
    points: Sequence[IntVector]
    volume: bool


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
    """
    The order in which formulas are tried. Nothing estimates them, so the first one found wins.
    """

    FIRST = auto()
    USUAL = auto()
    SECOND = auto()
    GENERAL = auto()
    LAST = auto()
    ON_REQUEST = auto()

    @property
    def seconds(self) -> float:
        """Those of a look, which only give it its place."""
        return 1e-3 * self


class Algorithm(NamedTuple):
    """
    All that the rest of the package knows of an algorithm.

    - ``routes`` gives its ways to solve a problem, with their costs. It raises ``NotApplicable`` at
      once if the matrix is out of scope, whatever the points.
    - ``by_default`` tells whether the default should look into those routes.
    - ``formula`` makes a :class:`Formula`, if the algorithm gives any.
    - ``preference`` tells when the default should try that formula, or ``None`` for never. Its
      second argument is whether the formula is to be expanded in all variables, or only evaluated.
    - ``forks`` marks work inside Sage's libraries, where an interrupt is not safe.
    """

    routes: Callable[[Problem], Iterable[Route]]
    by_default: Callable[[Configuration], bool] = lambda _: False
    formula: Callable[..., Formula] | None = None
    preference: Callable[[Configuration, bool], Preference | None] = lambda *_: None
    forks: bool = False


def chamber_route(name: str, problem: Problem, formula: Callable[..., Formula]) -> Iterator[Route]:
    """Return the one route of a method on Sage's algebra: a formula at each point, in a fork."""

    def run() -> list[Number]:
        configuration, points, volume = problem
        return [formula(configuration, h, volume=volume).values([h])[0] for h in points]

    return iter([untimed(name, partial(isolated, run))])


def require_counts(*, volume: bool) -> None:
    if volume:
        raise NotApplicable("it counts points, and gives no volumes")


def require_kernels() -> None:
    if not kernels.BUILT:
        raise NotApplicable("the compiled kernels are not built; reinstall with a C++17 compiler")
