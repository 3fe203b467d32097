"""The search for the cheapest plan, among routes whose cost only a look, or a try, can tell."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, NamedTuple

from sage_kpf.algorithms.protocol import PATIENCE, Plan, Route
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage

_LONGEST_BUDGET = 1e5


class Slower(OutOfSteps):
    """The caller knows a quicker way."""


def cheapest(routes: Iterable[Route], best: Plan | None = None, extra: float = 0) -> Plan:
    """
    Look into the routes, the quickest to judge first, while that can still pay.

    Each look takes ``extra`` seconds more than its route says.
    """
    failures: list[Exception] = []
    pending = list(routes)
    with stage("planning", preparing=True):
        while pending:
            pending.sort(key=attrgetter("seconds"))
            route = pending.pop(0)
            if best is not None and best.seconds < route.patience * (route.seconds + extra):
                continue
            try:
                found = route.plan()
            except (NotApplicable, ResourceLimitError) as failure:
                failures.append(failure.with_traceback(None))  # Its frames hold the search.
                continue
            if isinstance(found, list):
                pending += found
            elif found is not None and (best is None or found.seconds < best.seconds):
                best = found
    if best is None:
        raise best_excuse(failures)
    return best


def cheapest_if_any(routes: Iterable[Route]) -> Plan | None:
    try:
        return cheapest(routes)
    except (NotApplicable, ResourceLimitError):
        return None


def best_excuse(failures: Sequence[Exception]) -> Exception:
    """Return the refusal with the smallest estimate, or else the first reason."""
    refusals = [failure for failure in failures if isinstance(failure, ResourceLimitError)]
    return min(
        refusals,
        key=lambda refusal: refusal.estimate,
        default=[*failures, NotApplicable("no way was found")][0],
    )


@contextmanager
def explained(algorithm: str | None) -> Iterator[None]:
    try:
        yield
    except NotApplicable as reason:
        subject = "no algorithm applies" if algorithm is None else f"{algorithm!r} does not apply"
        raise ValueError(f"{subject} here: {reason}") from None


def finished(result: Sequence[Any]) -> Plan:
    return Plan(0, lambda: result)


def retried(
    plan: Callable[[float], Plan | None], seconds: float, growth: float, patience: float = PATIENCE
) -> Route:
    """Return a route whose ``plan`` is given more seconds each time it raises ``OutOfSteps``."""

    def look() -> Plan | list[Route] | None:
        try:
            return plan(seconds if seconds < _LONGEST_BUDGET else math.inf)
        except OutOfSteps:
            return [retried(plan, growth * seconds, growth, patience)]

    return Route(seconds, look, patience)


def within_time(compute: Callable[[float], Sequence[Any]], seconds: float) -> Route:
    """Return the route of work that raises :class:`Slower` unless it is done within some time."""
    return retried(lambda own: finished(compute(PATIENCE * own)), seconds, 4)


class Attempt(NamedTuple):
    """
    A route to a multiplicity, with a ``plan`` as for :func:`retried` and its first ``budget``.

    The one with the least budget times ``handicap`` has the next turn.
    """

    plan: Callable[[float], Plan | None]
    budget: float
    handicap: float = 1

    def route(self) -> Route:
        def plan(seconds: float) -> Plan | None:
            return self.plan(seconds / self.handicap)

        return retried(plan, self.budget * self.handicap, 2.5, max(6 / self.handicap, 1))


# For a count that is known to vanish.
ZERO = Attempt(lambda _: finished([0]), 0)


def race(attempts: Iterable[Attempt]) -> Plan:
    return cheapest(attempt.route() for attempt in attempts)


def values(attempts: Iterable[Attempt]) -> list[int]:
    """Run the winner."""
    with explained(None):
        return [*map(int, race(attempts).run())]
