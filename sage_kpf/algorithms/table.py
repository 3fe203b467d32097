r"""
``algorithm="table"``: dynamic programming, for small vectors.

.. MATH::

    N_{A \cup \{a\}}(h) = N_A(h) + N_{A \cup \{a\}}(h - a)

Linear forms that are nonnegative on the columns confine the recurrence to a box. The kernel in
``kernels/table/table.hpp`` fills all of it. In high rank most of the box is out of reach, so a
second route keeps only the remainders that occur.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sage_kpf import kernels
from sage_kpf.algorithms.protocol import Algorithm, Problem, require_counts
from sage_kpf.geometry.bounds import count_bound, count_bounds, volume_bound
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.arithmetic.primes import reconstruction, word_primes
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.planning.routes import PATIENCE, Plan, Route, finished, growing
from sage_kpf.resources import options, over_memory_limit, require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, dot, echelon, products

if kernels.BUILT:
    from sage_kpf.kernels.table import bridge

_SECONDS_PER_CALL = 2e-5
_SECONDS_PER_NEW_ENTRY = 1e-8  # The system has to map its memory.
_SECONDS_PER_ENTRY = 1e-9
_SECONDS_PER_REMAINDER = 3e-7
_WORTH_A_LOOK_AT_PRIMES = 3e-3  # seconds
_BYTES_PER_ENTRY = 8
_BYTES_PER_REMAINDER = 150

# Nothing tells in advance how many remainders occur, so the route has three trials. The last is cut
# to this budget, as it outgrows the processor's caches and so takes about four times as long.
_FIRST_TRIAL, _GROWTH, _LONGEST_TRIAL = 0.003, 36, 1.0
_MANY_STEPS = 5000
_TRIAL_HEIGHT = 100
_LONGEST_SIDE = 10**100


class _Box(NamedTuple):
    """A problem in coordinates in which nothing is negative."""

    columns: list[IntVector]
    targets: list[IntVector]

    def corner(self) -> IntVector:
        return tuple(map(max, zip(*self.targets, strict=True)))

    def size(self) -> int:
        return math.prod(side + 1 for side in self.corner())

    def steps(self) -> float:
        """Estimate the additions. A column's sweep shrinks once its first axis is done with."""
        sides = sorted(enumerate(self.corner()), key=lambda axis: axis[1])
        spreads = [x - min(t[i] for t in self.targets) + 1 for i, x in sides]
        size, steps, left = min(self.size(), 10**100), 0, self.columns
        for (i, side), spread in zip(sides, spreads, strict=True):
            steps += size * sum(1 for a in left if a[i])
            left = [a for a in left if not a[i]]
            size = size * spread // (side + 1)
        return float(steps)


def routes(problem: Problem) -> Iterator[Route]:
    require_counts(volume=problem.volume)
    seconds = _SECONDS_PER_CALL * len(problem.points)
    yield Route("table.box", seconds, partial(_plan_whole_box, problem))
    yield growing("table.remainders", partial(_try_remainders, problem), _FIRST_TRIAL, _GROWTH)


def _box(problem: Problem) -> _Box:
    forms = problem.configuration.forms
    if len(forms) > problem.configuration.rank:
        lowest = sorted(forms, key=lambda form: max(dot(form, point) for point in problem.points))
        chosen = {lowest[i] for i in echelon(lowest).pivots}
        forms = [form for form in forms if form in chosen]
    columns = problem.configuration.cached(_heights)
    places = [problem.configuration.forms.index(form) for form in forms]
    return _Box(
        [tuple(map(column.__getitem__, places)) for column in columns],
        [tuple(dot(form, point) for form in forms) for point in problem.points],
    )


def _heights(configuration: Configuration) -> list[IntVector]:
    """Return the value of every form on each column."""
    return [*zip(*products(configuration.forms, configuration.columns), strict=True)]


def _prime_estimate(problem: Problem) -> int:
    """Each prime fills the box once more. A count is about as large as the volume."""
    configuration, point = problem.configuration, max(problem.points, key=sum)
    volume = volume_bound(configuration, point) // math.factorial(configuration.dimension)
    return (volume.bit_length() + 8) // 62


def _plan_whole_box(problem: Problem) -> Plan:
    box = _box(problem)
    if (
        side := max(box.corner(), default=0)
    ) > _LONGEST_SIDE:  # Its size would be slow to work out.
        raise over_memory_limit(_BYTES_PER_ENTRY * side, at_least=True)
    singles = [box._replace(targets=[target]) for target in box.targets]
    if not kernels.BUILT:
        require_memory(_BYTES_PER_REMAINDER * max(single.size() for single in singles))
        return Plan(
            _SECONDS_PER_REMAINDER * sum(single.steps() for single in singles),
            lambda: [_count_remainders(box.columns, t, math.inf)[0] for t in box.targets],
        )

    require_memory(_BYTES_PER_ENTRY * max(single.size() for single in singles))
    batches = [(single, [point]) for single, point in zip(singles, problem.points, strict=True)]
    sample = singles[:: len(singles) // 32 + 1]
    steps = sum(single.steps() for single in sample) * len(singles) // len(sample)
    seconds = _SECONDS_PER_CALL * len(singles) + _SECONDS_PER_ENTRY * steps
    if len(singles) > 1 and _BYTES_PER_ENTRY * box.size() <= options.memory_limit:
        together = _SECONDS_PER_ENTRY * box.steps() + _SECONDS_PER_NEW_ENTRY * box.size()
        if together < seconds:
            batches, seconds = [(box, list(problem.points))], together
    if seconds > _WORTH_A_LOOK_AT_PRIMES:
        seconds *= 1 + _prime_estimate(problem)
    return Plan(
        seconds,
        lambda: [
            n for part, points in batches for n in _fill(part, problem._replace(points=points))
        ],
        by_size=True,
    )


def _fill(box: _Box, problem: Problem) -> list[int]:
    """Fill the box in floating point, which gives small counts and bounds the others."""
    corner = box.corner()
    columns = [a for a in box.columns if all(x <= y for x, y in zip(a, corner, strict=True))]
    estimates = bridge.table_estimates(columns, box.targets)
    if max(estimates) < 2**53:
        return [int(estimate) for estimate in estimates]
    bounds = [
        2 * int(estimate) if math.isfinite(estimate) else count_bound(problem.configuration, point)
        for estimate, point in zip(estimates, problem.points, strict=True)
    ]
    primes = word_primes(max(bounds))
    residues = bridge.table_residues(columns, box.targets, primes)
    return list(map(reconstruction(primes), residues, bounds))


def _try_remainders(problem: Problem, seconds: float) -> Plan:
    forms = problem.configuration.forms
    if any(dot(form, point) > _TRIAL_HEIGHT for form in forms for point in problem.points):
        raise NotApplicable(f"it takes remainders of a height up to {_TRIAL_HEIGHT}")
    box, counts = _box(problem), []
    steps = min(seconds, _LONGEST_TRIAL) / _SECONDS_PER_REMAINDER
    budget = min(steps, options.memory_limit / _BYTES_PER_REMAINDER)
    for target in box.targets:
        try:
            count, budget = _count_remainders(box.columns, target, budget)
        except MemoryError:
            raise NotApplicable("the remainders do not fit in memory") from None
        if budget < 0:
            raise OutOfSteps if seconds < _LONGEST_TRIAL else NotApplicable("too many remainders")
        counts.append(count)
    return Plan(0, lambda: counts, by_size=True)


def graded_route(problem: Problem) -> Route:
    """Return the route to the counts by the number of parts, as a list for each point."""
    configuration = problem.configuration

    def plan(seconds: float) -> Plan:
        box, lists = _box(problem), []
        size = max(count_bounds(configuration, problem.points)).bit_length() // 8 + 1  # In bytes.
        length = size * max(map(sum, box.targets)) // min(map(sum, box.columns))
        most = options.memory_limit / (_BYTES_PER_REMAINDER + length)
        budget = allowed = min(seconds / (_SECONDS_PER_REMAINDER + 2e-10 * length), most)
        for target in box.targets:
            packed, budget = _count_remainders(box.columns, target, budget, 8 * size)
            if budget < 0:
                raise (
                    OutOfSteps
                    if allowed < most
                    else over_memory_limit(2 * options.memory_limit, at_least=True)
                )
            digits = packed.to_bytes(packed.bit_length() // 8 + 1, "little")
            starts = range(0, len(digits), size)
            lists.append([int.from_bytes(digits[i : i + size], "little") for i in starts])
        return finished(lists)

    return growing("table.remainders", lambda seconds: plan(PATIENCE * seconds), _FIRST_TRIAL, 4)


def _least_remainders(columns: Sequence[IntVector], target: IntVector) -> int:
    """The independent columns on the first axis leave a different one for each small sum."""
    if not (first := [a for a in columns if a[0]]):
        return 0
    largest = map(max, zip(*first, strict=True))
    parts = min(x // most for x, most in zip(target, largest, strict=True) if most)
    return math.comb(parts + len(echelon(first).pivots), parts)


def _count_remainders(
    columns: Sequence[IntVector], target: IntVector, budget: float, shift: int = 0
) -> tuple[int, float]:
    """
    Return the count and what is left of a budget of steps. If that is negative, so is the count.

    A remainder is packed into one integer, with a guard bit above each coordinate that a
    subtraction clears if the coordinate turns negative. A solution weighs ``2^shift`` to the power
    of its number of parts.
    """
    left = [a for a in columns if all(x <= y for x, y in zip(a, target, strict=True))]
    if budget > _MANY_STEPS and _least_remainders(left, target) > budget:
        return -1, -1
    width = max(target).bit_length() + 1

    def pack(vector: Sequence[int]) -> int:
        return sum(x << (width * i) for i, x in enumerate(vector))

    guards, field = pack([1 << (width - 1)] * len(target)), (1 << (width - 1)) - 1
    ways = {pack(target) | guards: 1}
    for axis in range(len(target)):
        for step in (pack(a) for a in left if a[axis]):
            tick()
            for remainder in sorted(ways, reverse=True):
                # A new remainder has no other source, so its whole chain can be written now.
                count = ways[remainder]
                while (remainder := remainder - step) & guards == guards:
                    budget, count = budget - 1, count << shift
                    if remainder in ways:
                        ways[remainder] += count
                        break
                    ways[remainder] = count
                budget -= 0.5
                if budget < 0:
                    return -1, budget
        left = [a for a in left if not a[axis]]
        ways = {r: count for r, count in ways.items() if not (r >> (width * axis)) & field}
    return ways.get(guards, 0), budget


ALGORITHM = Algorithm(routes, by_default=lambda _: True)
