"""From a kernel's residues to exact counts and volumes, by proven bounds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial

from sage_kpf.algorithms.protocol import Problem
from sage_kpf.geometry.bounds import count_bounds, formula_bound, volume_bound
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.arithmetic.primes import lane_count, lane_moduli, reconstruction
from sage_kpf.planning.routes import Plan
from sage_kpf.runtime.batched_sums import Moduli
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    quotient,
)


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
        bounds = [stretch * volume_bound(configuration, point) for point in problem.points]
    else:
        denominator = 1
        bounds = count_bounds(configuration, problem.points)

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
    return [formula_bound(configuration, sum(map(abs, point))) for point in points]
