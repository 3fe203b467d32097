"""
What an algorithm offers to the dispatcher.

An algorithm is a module with a function ``routes(problem)``. A route is a way of solving the
problem, with the cost of looking into it; looking gives a plan, with the cost of running it. Costs
are rough seconds on one core. They choose among exact methods and never affect a result.

An algorithm that also gives the formula on a chamber has a class ``Formula``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import factorial
from typing import NamedTuple, Protocol

from sage_kpf import kernels
from sage_kpf._linear import IntVector, Number, RationalVector, quotient
from sage_kpf._sage import Ring
from sage_kpf._waves import Character, Waves
from sage_kpf.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.modular import Moduli, lane_count, lane_moduli, reconstruction


class Problem(NamedTuple):
    """Counts, or volumes, at some lattice points of one irreducible configuration."""

    configuration: Configuration
    points: Sequence[IntVector]
    volume: bool


class Plan(NamedTuple):
    seconds: float
    run: Callable[[], Sequence[Number]]


class Route(NamedTuple):
    """``plan`` gives ``None`` if the route leads nowhere, and may raise ``ResourceLimitError``."""

    seconds: float
    plan: Callable[[], Plan | None]


class Algorithm(Protocol):
    def routes(self, problem: Problem) -> Iterable[Route]:
        """Raise ``NotApplicable`` at once if the matrix is out of scope, whatever the points."""


class Formula(Protocol):
    """The count, or the volume, on a regular point's chamber in an irreducible configuration."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None: ...

    def characters(self) -> list[Character]:
        """Return one torus point from each Galois orbit whose wave is not zero."""

    def values(self, points: Sequence[IntVector]) -> list[int]:
        """Evaluate a count's formula at lattice points, inside the chamber or not."""

    def expand(self, directions: Sequence[RationalVector], ring: Ring) -> Waves:
        """
        Return the waves at `h = y_1 w_1 + y_2 w_2 + ...`, for the ``directions`` `w_i`.

        The polynomials are in the variables `y_i` of ``ring``; the characters stay functions of
        `h`.
        """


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
        bounds = [configuration.count_bound(point) for point in problem.points]

    def run() -> list[Number]:
        values = exact_values(evaluate, bounds, order, denominator)
        return [quotient(value, denominator) for value in values]

    return Plan(seconds(lane_count(max(bounds))), run)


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
