"""A race between routes whose cost only trying can tell."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from sage_kpf.algorithms.choice import best_excuse, explained
from sage_kpf.algorithms.protocol import Plan
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage

_GROWTH = 2.5
_LONGEST_BUDGET = 1e4
# A budget is worth spending while the best plan so far would take this many times as long.
_PATIENCE = 6


class Attempt(NamedTuple):
    """
    ``plan`` takes a budget of seconds, and raises ``OutOfSteps`` if that is too small. It is then
    tried again with more. The route with the least ``budget`` times ``handicap`` has the next turn.
    """

    plan: Callable[[float], Plan | None]
    budget: float
    handicap: float = 1


# For a count that is known to vanish.
ZERO = Attempt(lambda _: Plan(0, lambda: [0]), 0)


def race(attempts: Iterable[Attempt]) -> Plan:
    """Return the cheapest plan that turns up before further attempts cost too much."""
    pending, best = list(attempts), None
    failures: list[Exception] = []
    with stage("planning", preparing=True):
        while pending:
            pending.sort(key=lambda each: each.budget * each.handicap)
            attempt = pending.pop(0)
            if best is not None and best.seconds < attempt.budget * max(
                _PATIENCE, attempt.handicap
            ):
                continue
            try:
                plan = attempt.plan(attempt.budget)
            except OutOfSteps:
                budget = attempt.budget * _GROWTH
                pending.append(
                    attempt._replace(budget=budget if budget < _LONGEST_BUDGET else math.inf)
                )
            except (NotApplicable, ResourceLimitError) as failure:
                failures.append(failure.with_traceback(None))  # Its frames hold the search.
            else:
                if plan is not None and (best is None or plan.seconds < best.seconds):
                    best = plan
        if best is None:
            raise best_excuse(failures)
    return best


def values(attempts: Iterable[Attempt]) -> list[int]:
    """Run the winner."""
    with explained(None):
        return [*map(int, race(attempts).run())]
