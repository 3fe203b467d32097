"""The search for the cheapest plan, among routes whose cost only a look, or a try, can tell."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import attrgetter
from typing import Any, NamedTuple

from sage_kpf.algorithms.protocol import PATIENCE, Plan, Route, finished
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage

_FIRST_TRY, _LONGEST_BUDGET = 0.002, 1e5
# A search that may take so many seconds is refused beforehand, if its bound is past the memory.
LONG_SEARCH = 10


class Slower(OutOfSteps):
    """The caller knows a quicker way."""


def cheapest(routes: Iterable[Route], within: float = math.inf, extra: float = 0) -> Plan:
    """
    Look into the routes, the quickest to judge first, while that can still pay.

    Each look takes ``extra`` seconds more than its route says. :class:`Slower` is raised if no plan
    turns up that is done ``within`` so many seconds, unless all routes refuse the problem.
    """
    best: Plan | None = None
    failures: list[Exception] = []
    pending, is_cut_short = list(routes), False
    with stage("planning", preparing=True):
        while pending:
            pending.sort(key=attrgetter("seconds"))
            route = pending.pop(0)
            to_beat = within if best is None else min(within, best.seconds)
            if to_beat < route.patience * (route.seconds + extra):
                is_cut_short = True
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
    if best is None and not is_cut_short:
        raise best_refusal(failures)
    if best is None or best.seconds > within:
        raise Slower
    return best


def cheapest_if_any(routes: Iterable[Route]) -> Plan | None:
    try:
        return cheapest(routes)
    except (NotApplicable, ResourceLimitError):
        return None


def best_refusal(failures: Sequence[Exception]) -> Exception:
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


def delayed(routes: Iterable[Route], seconds: float) -> Iterator[Route]:
    """Return routes whose look takes so much longer."""
    return (route._replace(seconds=route.seconds + seconds) for route in routes)


def with_fallback(plan: Plan, other: Callable[[], Sequence[Any]]) -> Plan:
    """A kernel may meet one of its limits only on the way."""

    def run() -> Sequence[Any]:
        try:
            return plan.run()
        except NotApplicable:
            return other()

    return plan._replace(run=run)


def retried(
    plan: Callable[[float], Plan | None],
    seconds: float,
    growth: float,
    patience: float = PATIENCE,
    last: float = _LONGEST_BUDGET,
) -> Route:
    """
    Return a route whose ``plan`` is given more seconds each time it raises ``OutOfSteps``.

    In place of the ``last`` budget it gets one without end.
    """

    def look() -> Plan | list[Route] | None:
        try:
            return plan(seconds if seconds < last else math.inf)
        except OutOfSteps:
            return [retried(plan, min(growth * seconds, last), growth, patience, last)]

    return Route(seconds, look, patience)


def search_route(
    plan: Callable[[float], Plan], seconds: float, most: float, least: float = 0
) -> Route:
    """
    Return the route of a search of ``least`` to ``most`` steps of ``seconds`` each.

    ``plan`` takes a number of steps. The bound is often far too high.
    """
    last = min(seconds * most, _LONGEST_BUDGET)
    first = min(max(seconds * least, _FIRST_TRY), last)
    return retried(lambda own: plan(own / seconds), first, 5, last=last)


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
