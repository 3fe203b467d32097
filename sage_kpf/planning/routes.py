"""
What a method offers to the chooser.

A route is a way to a result, with the cost of looking into it. Looking gives a plan, with the cost
of running it. Costs are rough seconds on one core: they choose among exact methods, and never
affect a result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from time import monotonic
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.rivals import Rival
from sage_kpf.runtime.progress import time_limit

PATIENCE = 3
# A search that may take so many seconds is refused beforehand, if its bound is past the memory.
LONG_SEARCH = 10
LEAD = 4
_FIRST_TRY, _LONGEST_BUDGET = 0.002, 1e5

_T = TypeVar("_T")
Results: TypeAlias = Sequence[Any]
# Work that pauses now and then, to yield the seconds that it expects to need still.
Work: TypeAlias = Generator[float, None, _T]


class Slower(OutOfSteps):
    """No route is done within the time that the caller has allowed."""


class Plan(NamedTuple):
    """
    Work that is ready to run. Its ``seconds`` are infinite if nothing tells them.

    ``by_size`` marks a cost that grows with the entries themselves, and not with their digits.
    """

    seconds: float
    run: Callable[[], Results]
    by_size: bool = False


class Restated(NamedTuple):
    """What a passage leads to: the routes to another question, which has the same results."""

    question: Question
    routes: Iterable[Route]


class Substitute(NamedTuple):
    """A route that joins the choice once another has refused with this ``cause``."""

    route: Route
    cause: type[Exception] | tuple[type[Exception], ...]


Found: TypeAlias = "Plan | list[Route] | Restated | None"
# Work that takes a budget in seconds, and raises ``OutOfSteps`` if that is not enough.
Attempt: TypeAlias = Callable[[float], Found]


class Route(NamedTuple):
    """
    A way to a result, under a ``name`` from the catalog.

    - ``look`` takes about so many ``seconds``. It returns a plan, the routes to which it leads, or
      ``None``. It may refuse with ``NotApplicable`` or ``ResourceLimitError``.
    - It is worth a look while the best plan so far would take ``patience`` times as long as that.
    - One that ``waits`` is looked into after all others. With infinite seconds it is a last resort.
    - One that is ``on_request`` takes part only by name, or for a second opinion.
    - One that has a ``rival`` runs beside the default's own work, and is not looked into.
    """

    name: str
    seconds: float
    look: Callable[[], Found]
    patience: float = PATIENCE
    waits: bool = False
    on_request: bool = False
    substitute: Substitute | None = None
    rival: Rival | None = None

    def or_else(self, other: Route, cause: type[Exception] | tuple[type[Exception], ...]) -> Route:
        """Return this route with a substitute, which also takes its place if it is not admitted."""
        return self._replace(substitute=Substitute(other, cause))


def finished(results: Results) -> Plan:
    return Plan(0, lambda: results)


def known(name: str, count: int) -> Route:
    """Return the route of a method that needs no work for this count."""
    return Route(name, 0, lambda: finished([count]))


def direct(name: str, run: Callable[[], Results], seconds: float = 0) -> Route:
    """
    Return a route that is taken, without an estimate, once the chooser comes to it.

    Its ``seconds`` give it a place among the looks. If they are infinite, it is a last resort.
    """
    return Route(name, seconds, lambda: Plan(0, run))


def deferred(name: str, routes: Callable[[], Iterable[Route]], seconds: float = 0) -> Route:
    """Return a route that stands for some ``routes`` of its family. Making those may refuse."""
    return Route(name, seconds, lambda: [*routes()])


def untimed(name: str, run: Callable[[], Results]) -> Route:
    """Return a route whose time nothing tells. Beside other routes it is tried for ever longer."""
    return Route(name, 0, lambda: Plan(math.inf, run))


def when_reached(name: str, seconds: float, run: Callable[[], Results]) -> Route:
    """
    Return a route that is taken unless another has a plan within ``seconds``. It may refuse late.
    """
    return direct(name, run, seconds)._replace(patience=1, waits=True)


def delayed(routes: Iterable[Route], seconds: float) -> Iterator[Route]:
    """Return routes whose look takes so much longer."""
    return (route._replace(seconds=route.seconds + seconds) for route in routes)


def mapped(route: Route, change: Callable[[Results], Results]) -> Route:
    """Return the route whose results are those of another, after a ``change``."""

    def look() -> Found:
        found = route.look()
        if isinstance(found, Plan):
            run = found.run
            return found._replace(run=lambda: change(run()))
        if isinstance(found, Restated):
            return found._replace(routes=[mapped(later, change) for later in found.routes])
        return found and [mapped(later, change) for later in found]

    substitute = route.substitute
    if substitute is not None:
        substitute = substitute._replace(route=mapped(substitute.route, change))
    return route._replace(look=look, substitute=substitute)


def growing(
    name: str,
    attempt: Attempt,
    seconds: float,
    growth: float,
    patience: float = PATIENCE,
    last: float = _LONGEST_BUDGET,
) -> Route:
    """
    Return the route of work whose length only a try can tell.

    ``attempt`` takes a budget in seconds, and gets ``growth`` times as much each time that it
    raises ``OutOfSteps``. In place of the ``last`` budget it gets one without end. The functions
    below are uses of this one.
    """

    def look() -> Found:
        try:
            return attempt(seconds if seconds < last else math.inf)
        except OutOfSteps:
            return [growing(name, attempt, min(growth * seconds, last), growth, patience, last)]

    return Route(name, seconds, look, patience)


def search(
    name: str, plan: Callable[[float], Plan], seconds: float, most: float, least: float = 0
) -> Route:
    """
    Return the route of a search of ``least`` to ``most`` steps, of so many ``seconds`` each.

    ``plan`` takes a number of steps. The bound is often far too high.
    """
    last = min(seconds * most, _LONGEST_BUDGET)
    first = min(max(seconds * least, _FIRST_TRY), last)
    return growing(name, lambda budget: plan(budget / seconds), first, 5, last=last)


def within_time(name: str, compute: Callable[[float], Results], seconds: float) -> Route:
    """Return the route of work that raises :class:`Slower` unless it is done within some time."""
    return growing(name, lambda budget: finished(compute(PATIENCE * budget)), seconds, 4)


def in_turns(name: str, attempt: Attempt, seconds: float, handicap: float = 1) -> Route:
    """
    Return a route that takes short turns with others, starting with so many ``seconds``.

    The one with the least budget times its ``handicap`` has the next turn.
    """
    patience = max(6 / handicap, 1)
    return growing(name, lambda own: attempt(own / handicap), seconds * handicap, 2.5, patience)


def trials(name: str, run: Callable[[], Results], seconds: float) -> Route:
    """Return the route of work that is tried for so many ``seconds``, and then anew for longer."""

    def trial(budget: float) -> Plan:
        with time_limit(budget):
            return finished(run())
        raise OutOfSteps

    return growing(name, trial, seconds, 4)


def stepwise(name: str, work: Work[Found], seconds: float, lead: float = 1) -> Route:
    """
    Return the route of work that goes on from each pause while no other route is quicker.

    It then expects to finish, and a search only asks for another try. So it gets a ``lead``.
    """

    def look() -> Found:
        try:
            return [stepwise(name, work, next(work), LEAD)]
        except StopIteration as end:
            return cast("Found", end.value)

    return Route(name, seconds / lead, look, PATIENCE * lead)


def ready(make: Callable[[], _T]) -> Work[_T]:
    """Return work without a pause."""
    yield from ()
    return make()


def followed_by(work: Work[_T], seconds: Callable[[float], float]) -> Work[_T]:
    """Do some work, but at each pause expect the ``seconds`` of what it expects."""
    while True:
        try:
            own = next(work)
        except StopIteration as end:
            return cast("_T", end.value)
        yield seconds(own)


class SumOfSteps:
    """A sum in Python, as an attempt. Each try goes on where the last one stopped."""

    def __init__(self, terms: Iterator[int]) -> None:
        self._terms, self._total = terms, 0

    def __call__(self, seconds: float) -> Plan:
        end = monotonic() + PATIENCE * seconds
        for term in self._terms:
            self._total += term
            if monotonic() > end:
                raise OutOfSteps
        return finished([self._total])
