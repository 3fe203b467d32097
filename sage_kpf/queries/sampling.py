"""
Exactly uniform solutions.

In lexicographic order, the solution with a given number is found one coordinate after another, by
bisection on counts with the later columns. The counts of all samples go to the kernels together.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_kpf.algorithms.choice import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import Basis, IntVector, combination, dot, echelon
from sage_kpf.support.sage_imports import ZZ

_BYTES_PER_ENTRY = 200


def _forced_amounts(columns: Sequence[IntVector], rests: Sequence[IntVector]) -> list[int] | None:
    """Return the coefficient of the first column in each rest, if the others do not span it."""
    backwards = columns[::-1]
    pivots = echelon(backwards).pivots
    if pivots[-1] < len(columns) - 1:
        return None
    basis = Basis([backwards[j] for j in pivots], len(columns[0]))
    return [int((basis.coordinates(rest) or ())[-1]) for rest in rests]


def _amounts(
    configuration: Configuration, first: int, rests: Sequence[IntVector], numbers: list[int]
) -> list[int]:
    """
    Return the amount of a column in the solutions that have these ``numbers``, counted from the one
    with the most of it. The numbers become those among the solutions with that amount.
    """
    column = configuration.columns[first]
    later = configuration.of_columns(range(first, len(configuration.columns)))
    forms = [(form, step) for form in configuration.forms if (step := dot(form, column))]
    # The number is below the count with at least `lows`, and not below that with at least `highs`.
    lows, above = [0] * len(rests), [0] * len(rests)
    highs = [min(dot(form, rest) // step for form, step in forms) + 1 for rest in rests]
    while middles := {
        i: (low + high) // 2
        for i, (low, high) in enumerate(zip(lows, highs, strict=True))
        if high > low + 1
    }:
        points = [
            later.lattice.coordinates(combination((1, -n), (rests[i], column)))
            for i, n in middles.items()
        ]
        for (i, n), count in zip(middles.items(), solve(later, points, None), strict=True):
            if numbers[i] < count:
                lows[i] = n
            else:
                highs[i], above[i] = n, int(count)
    numbers[:] = combination((1, -1), (numbers, above))
    return lows


def numbered_solutions(
    configuration: Configuration, point: IntVector, numbers: Sequence[int]
) -> list[IntVector]:
    """Return the solutions with these numbers, counted from 0 in falling lexicographic order."""
    columns, left, rests = configuration.columns, list(numbers), [point] * len(numbers)
    found: list[list[int]] = [[] for _ in numbers]
    with stage("sampling", len(columns)) as progress:
        for j, column in enumerate(columns if numbers else ()):
            amounts = _forced_amounts(columns[j:], rests) or _amounts(configuration, j, rests, left)
            rests = [
                combination((1, -n), (rest, column)) for n, rest in zip(amounts, rests, strict=True)
            ]
            for solution, n in zip(found, amounts, strict=True):
                solution.append(n)
            progress.advance()
    return [*map(tuple, found)]


def random_solutions(
    configuration: Configuration, point: IntVector | None, count: int
) -> list[IntVector]:
    require_memory(_BYTES_PER_ENTRY * count * (len(configuration.columns) + 5))
    (total,) = solve(configuration, [point], None)
    if point is None or not total:
        raise ValueError("there is no solution to choose from")
    numbers = [int(ZZ.random_element(total)) for _ in range(count)]
    return numbered_solutions(configuration, point, numbers)
