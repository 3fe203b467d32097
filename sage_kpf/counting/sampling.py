"""
Exactly uniform solutions: the choice of a sampler, and the route ``bisection`` for any matrix.

In lexicographic order, the solution with a given number is found one coordinate after another, by a
search on counts with the later columns. The counts of all samples go to the kernels together.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias, cast

from sage_kpf.counting.counts import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import current_policy
from sage_kpf.planning.routes import Route, Work, mapped, ready, when_reached
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage
from sage_kpf.support.inputs import read_whole
from sage_kpf.support.linear_algebra import Basis, IntVector, combination, dot, echelon
from sage_kpf.support.sage_imports import ZZ
from sage_kpf.sweeps import sources
from sage_kpf.sweeps.systems import System

# It returns so many independent and uniform solutions, from Sage's random state.
Sampler: TypeAlias = Callable[[int], Iterable[Sequence[int]]]

_BYTES_PER_SAMPLE, _BYTES_PER_ENTRY, _BYTES_PER_SEARCH = 300, 50, 200
_SECONDS_PER_COORDINATE, _SAMPLES_TO_START = 3e-4, 10


def _forced_amounts(columns: Sequence[IntVector], rests: Sequence[IntVector]) -> list[int] | None:
    """Return the coefficient of the first column in each rest, if the others do not span it."""
    backwards = columns[::-1]
    pivots = echelon(backwards).pivots
    if pivots[-1] < len(columns) - 1:
        return None
    basis = Basis([backwards[j] for j in pivots], len(columns[0]))
    return [int((basis.coordinates(rest) or ())[-1]) for rest in rests]


class AmountSearch:
    """
    A search for the amount of a column in the solution with some ``number``, counted from the one
    with the most of it.

    The number is below the count with at least ``low``, and not below that with at least ``high``.
    """

    def __init__(self, number: int, total: int, high: int) -> None:
        self.number, self.low, self.high = number, 0, high
        self.at_low, self.at_high, self._poor_guesses = total, 0, 0
        self._recent = [(high, 0), (0, total)]

    def guess(self) -> int:
        """
        Return the next amount to count at, strictly between ``low`` and ``high``.

        It follows the secant through the last two counts as long as that makes progress, and
        otherwise bisects.
        """
        (a, at_a), (b, at_b) = self._recent
        if at_a != at_b and self._poor_guesses < 4:
            guess = b + (a - b) * (self.number - at_b) // (at_a - at_b)
            if self.low <= guess <= self.high:
                return min(max(guess, self.low + 1), self.high - 1)
        return (self.low + self.high) // 2

    def learn(self, amount: int, count: int) -> None:
        width, self._recent = self.high - self.low, [self._recent[1], (amount, count)]
        if self.number < count:
            self.low, self.at_low = amount, count
        else:
            self.high, self.at_high = amount, count
        self._poor_guesses = self._poor_guesses + 1 if 2 * (self.high - self.low) > width + 1 else 0


def _amounts(
    configuration: Configuration,
    first: int,
    rests: Sequence[IntVector],
    places: list[tuple[int, int]],
) -> list[int]:
    """
    Return the amount of column ``first`` in one solution for each of the vectors ``rests``.

    The solutions use the columns from ``first`` on. Each is given by its place: its number, and the
    count of all solutions. ``places`` is updated to those among the solutions with that amount.
    """
    column = configuration.columns[first]
    later = configuration.of_columns(range(first, len(configuration.columns)))
    forms = [(form, step) for form in configuration.forms if (step := dot(form, column))]
    searches = [
        AmountSearch(*place, min(dot(form, rest) // step for form, step in forms) + 1)
        for place, rest in zip(places, rests, strict=True)
    ]
    while guesses := {
        i: search.guess() for i, search in enumerate(searches) if search.high > search.low + 1
    }:
        points = [
            later.lattice.coordinates(combination((1, -n), (rests[i], column)))
            for i, n in guesses.items()
        ]
        for (i, n), count in zip(guesses.items(), solve(later, points, None), strict=True):
            searches[i].learn(n, int(count))
    places[:] = [(s.number - s.at_high, s.at_low - s.at_high) for s in searches]
    return [search.low for search in searches]


def numbered_solutions(
    configuration: Configuration, point: IntVector, numbers: Sequence[int], total: int
) -> list[IntVector]:
    """Return the solutions with these numbers, counted from 0 in falling lexicographic order."""
    require_memory(_BYTES_PER_SEARCH * len(numbers) * (len(configuration.columns) + 5))
    columns, rests = configuration.columns, [point] * len(numbers)
    places = [(number, total) for number in numbers]
    found: list[list[int]] = [[] for _ in numbers]
    with stage("sampling", len(columns)) as progress:
        for j, column in enumerate(columns if numbers else ()):
            amounts = _forced_amounts(columns[j:], rests) or _amounts(
                configuration, j, rests, places
            )
            rests = [
                combination((1, -n), (rest, column)) for n, rest in zip(amounts, rests, strict=True)
            ]
            for solution, n in zip(found, amounts, strict=True):
                solution.append(n)
            progress.advance()
    return [*map(tuple, found)]


def bisection_route(
    problem: Callable[[], tuple[Configuration, IntVector | None]],
    shape: tuple[int, int],
    number: int,
) -> Route:
    """Return the route to a sampler for a matrix of about this ``shape``."""

    def run() -> list[Sampler | None]:
        configuration, point = problem()
        total = int(solve(configuration, [point], None)[0])
        if point is None or not total:
            return [None]

        def sampler(count: int) -> list[IntVector]:
            numbers = [int(ZZ.random_element(total)) for _ in range(count)]
            return numbered_solutions(configuration, point, numbers, total)

        return [sampler]

    # Nothing tells the time of the counts, so this guess is on the high side.
    rank, dimension = shape[0], max(shape[1] - shape[0], 1)
    each = _SECONDS_PER_COORDINATE * dimension * 2 ** min(dimension / 3, 2 * rank / 3, 60)
    return when_reached("bisection", each * (number + _SAMPLES_TO_START), run)


def changed(route: Route, change: Callable[[Sequence[int]], Sequence[int]]) -> Route:
    """Return the route whose sampler gives the solutions of another, after a ``change``."""

    def changed_sampler(samplers: Sequence[Sampler | None]) -> list[Sampler | None]:
        (sampler,) = samplers
        return [None if sampler is None else lambda number: map(change, sampler(number))]

    return mapped(route, changed_sampler)


def system_routes(system: Callable[[], Work[System]], seconds: float, number: int) -> list[Route]:
    """Return the routes that need no counts, for a ``system`` that takes so long to make."""
    from sage_kpf.sweeps import samples

    return samples.routes(system, seconds, number)


def sampler_from(routes: Iterable[Route]) -> Sampler:
    """
    Return the sampler of the cheapest route, or raise ``ValueError`` if there is no solution.

    Two routes draw different samples. So a second opinion is one on the counts of ``bisection``.
    """
    if current_policy().is_compared:
        routes = [route for route in routes if route.name == "bisection"]
    (sampler,) = choose(Question.SAMPLE, routes)
    if sampler is None:
        raise ValueError("there is no solution to choose from")
    return cast("Sampler", sampler)


def read_sample_size(n: object, entries: int) -> int:
    """Read a number of samples, and refuse it if they would not fit with so many entries each."""
    number = read_whole(n, "the number of samples", 0)
    require_memory(number * (_BYTES_PER_SAMPLE + _BYTES_PER_ENTRY * entries))
    return number


def matrix_sampler(configuration: Configuration, point: IntVector | None, number: int) -> Sampler:
    """Return a sampler for about so many solutions."""
    shape = configuration.rank, len(configuration.columns)
    routes = [bisection_route(lambda: (configuration, point), shape, number)]
    if point is not None and configuration.columns:
        system = partial(ready, partial(sources.of_matrix, configuration, point))
        routes += system_routes(system, sources.seconds_for_matrix(configuration), number)
    return sampler_from(routes)
