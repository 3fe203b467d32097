"""The formulas of Kostant and Steinberg term by term, as one batch of counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from math import prod

from sage_kpf.counting.counts import solve
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.weyl_groups import BYTES_PER_TERM, within
from sage_kpf.planning.routes import Plan, Route, in_turns
from sage_kpf.resources import options, require_memory_so_far
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination, dot

# Rough costs on one core.
FIRST_SECONDS = 2e-3
_SECONDS_PER_STEP = 2e-6
_SECONDS_PER_TERM = 1e-4
_SECONDS_PER_FLAG = 3e-6
_SECONDS_PER_ENTRY = 1e-9

_MANY_TERMS = 10**5


def least_terms(question: Multiplicity) -> int:
    """Return a lower bound, or refuse if that many do not fit in memory."""
    least = max(question.levi.least_terms(top, question.depth) for top in question.highest_weights)
    require_memory_so_far(BYTES_PER_TERM * least)
    return least


def drops(question: Multiplicity, seconds: float) -> dict[IntVector, int]:
    """Return the signed number of ways to drop by each amount, with a walk from each top."""
    levi, depth, steps = question.levi, question.depth, seconds / _SECONDS_PER_STEP
    first, *others = (
        levi.alternation(top, depth, steps)
        for top in sorted(question.highest_weights, key=levi.size)
    )
    if not others:
        return first
    second = sorted(others[0].items())
    pairs: Counter[IntVector] = Counter()
    for drop, sign in first.items():
        room = combination((1, -1), (depth, drop))
        for other, other_sign in second:
            if other[0] > room[0]:
                break
            steps -= 0.5
            if within(other, room):
                steps -= 2
                pairs[tuple(x + y for x, y in zip(drop, other, strict=True))] += sign * other_sign
        if steps < 0:
            raise OutOfSteps
        require_memory_so_far(BYTES_PER_TERM * len(pairs))
        tick()
    return {drop: sign for drop, sign in pairs.items() if sign}


def counting_seconds(question: Multiplicity, terms: int, *, graded: bool = False) -> float:
    """Estimate the time of some counts, by residues or from one table."""
    levi, height = question.levi, min(sum(question.depth), 10**30) if graded else 1
    size, others = len(levi.roots), max(levi.rank - 1 + graded, 1)
    is_network = levi.path is not None and not graded
    each = (
        2.5 ** min(levi.rank, 100) / 10
        if is_network
        else max((size - 1) / others, 1) ** min(others, 50)
    )
    counts = terms * height
    if not is_network:  # The terms share their flags, and a flag's value costs little.
        counts = min(counts, 8 + counts // 20)
    seconds = counts * each * _SECONDS_PER_FLAG
    box = height * prod(c + 1 for c in question.depth)
    if 8 * box <= options.memory_limit:
        seconds = min(seconds, _SECONDS_PER_ENTRY * size * box)
    return 3 * FIRST_SECONDS + terms * height * _SECONDS_PER_TERM + seconds


def _sums(questions: Sequence[Multiplicity], signs: Sequence[dict[IntVector, int]]) -> list[int]:
    terms = [q.algebra.terms(q.levi, q.depth, own) for q, own in zip(questions, signs, strict=True)]
    counts = map(int, solve(terms[0][0], [h for _, points in terms for h in points], None))
    return [dot([*points.values()], [next(counts) for _ in points]) for _, points in terms]


def weyl_sum_routes(question: Multiplicity, factors: Sequence[int] = (1,)) -> Iterator[Route]:
    """Yield the routes to the multiplicities of some multiples of a question."""
    largest = question.times(max(factors))

    @cache
    def least() -> int:
        return least_terms(largest)

    @cache
    def count_one_term() -> None:
        """Refuse what is hopeless before a long walk."""
        _sums([largest], [{(0,) * largest.levi.rank: 1}])

    def plan(seconds: float) -> Plan:
        if counting_seconds(largest, least()) > 10 * seconds:
            raise OutOfSteps
        if least() > _MANY_TERMS:
            count_one_term()
        questions = [question.times(factor) for factor in factors]
        signs = [drops(each, seconds / len(factors)) for each in questions]
        require_memory_so_far(BYTES_PER_TERM * sum(map(len, signs)))
        return Plan(
            counting_seconds(largest, sum(map(len, signs))), lambda: _sums(questions, signs)
        )

    # Where the sum can be folded, this is seldom better.
    yield in_turns("weyl_sum", plan, FIRST_SECONDS, 20 if question.levi.classical else 2)
