"""
The one place where a route is chosen.

Routes are looked into from the quickest to judge, while that can still pay, and the cheapest plan
runs. The chooser obeys the policy, keeps the trace, races a rival, and resumes a checkpoint by the
route that began it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from time import monotonic
from typing import NamedTuple, TypeVar

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning import format_1, rivals
from sage_kpf.planning.catalog import Question, family
from sage_kpf.planning.policy import (
    DEFAULT,
    Standing,
    admission,
    current_policy,
    does_not_apply,
)
from sage_kpf.planning.routes import Plan, Restated, Results, Route, Slower, trials
from sage_kpf.planning.trace import Record, current_record, is_inside_route
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import stage

_T = TypeVar("_T")

_FIRST_TRIAL = 0.3  # Seconds, for a plan without an estimate. It mostly starts with a fork.
_ERROR_OF_ESTIMATES = 10
_OTHER_ROUTE = "passed over: the checkpoint has another route"
_STOPPED = "stopped"  # The fate of a plan while it runs, which an interrupt leaves in the trace.


def choose(
    question: Question,
    routes: Iterable[Route],
    subject: object = None,
    within: float = math.inf,
    extra: float = 0,
) -> Results:
    """
    Return the results of the cheapest route to a question.

    ``subject`` is plain data that tell this choice from the others of a call, for a checkpoint.
    Each look takes ``extra`` seconds more than its route says.

    :class:`Slower` is raised if no plan is done ``within`` so many seconds. If all routes refuse,
    so does this: with ``ResourceLimitError``, or else with ``NotApplicable`` for an enclosing
    choice and with ``ValueError`` for a user.
    """
    choice = _Choice(question, routes, subject, within, extra)
    try:
        return choice.make()
    except NotApplicable as reason:
        if is_inside_route():
            raise
        raise does_not_apply(choice.names or sorted(current_policy().given()), reason) from None
    finally:
        choice.report()


def plan_of(
    question: Question, routes: Iterable[Route], subject: object = None, within: float = math.inf
) -> Plan:
    """Make the same choice for a part of a route's own plan, and leave the run for later."""
    choice = _Choice(question, routes, subject, within, 0)
    plan = choice.best_plan()

    def run() -> Results:
        try:
            return choice.run()
        finally:
            choice.report()

    return plan._replace(run=run)


def is_begun(question: Question, subject: object) -> bool:
    """Return whether the open checkpoint may have work of the choice with these arguments."""
    return format_1.is_open() or bool(_entry_of(question, subject).note())


def _entry_of(question: Question, subject: object) -> checkpoints.Entry:
    return checkpoints.Entry("route", question.name, subject)


def is_watched() -> bool:
    """Return whether anything could tell that a result came without a choice."""
    is_traced = current_record.get() is not None
    return is_traced or current_policy() is not DEFAULT or checkpoints.in_use()


def best_refusal(failures: Sequence[Exception]) -> Exception:
    """Return the refusal with the smallest estimate of memory, or else the first reason."""
    refusals = [failure for failure in failures if isinstance(failure, ResourceLimitError)]
    if refusals:
        return min(refusals, key=lambda refusal: refusal.estimate or math.inf)
    return failures[0] if failures else NotApplicable("no allowed route serves this input")


class _Offer(NamedTuple):
    """
    A route to a ``question``, with its ``record`` in that of its ``owner``, and the passage to it.
    """

    route: Route
    question: Question
    owner: Record
    record: Record
    passage: _Offer | None
    is_spare: bool  # A passage to the named routes, for input that they do not take directly.

    def path(self) -> list[str]:
        return [*(self.passage.path() if self.passage else ()), self.route.name]


_turn = attrgetter("route.waits", "route.seconds")


class _Choice:
    """The state of one choice: the routes that are left, and the plans that have been found."""

    def __init__(
        self,
        question: Question,
        routes: Iterable[Route],
        subject: object,
        within: float,
        extra: float,
    ) -> None:
        self._question, self._within, self._extra = question, within, extra
        self._root, (self._standings, self.names) = Record(), admission(question)
        self._pending: list[_Offer] = []
        self._passed: list[_Offer] = []  # They come back if the winner refuses after all.
        self._plans: list[tuple[Plan, _Offer]] = []  # The cheapest first.
        self._failures: list[Exception] = []
        self._rival: _Offer | None = None
        self._entry = _entry_of(question, subject) if checkpoints.in_use() else None
        self._recorded: list[str] = [*(self._entry.note() or ())] if self._entry else []
        self._is_unrecorded = self._entry is not None and not self._recorded and format_1.is_open()
        self._offer(routes, question, self._root, None)

    def _offer(
        self, routes: Iterable[Route], question: Question, owner: Record, passage: _Offer | None
    ) -> None:
        """Take in the routes that the policy admits. In place of any other comes its substitute."""
        standings = self._standings if question is self._question else admission(question).standings
        for route in routes:
            standing = standings.get(route.name)
            if standing is None or (route.on_request and standing is Standing.USUAL):
                if standing is None and route.substitute is not None:
                    self._offer([route.substitute.route], question, owner, passage)
                continue
            is_spare = standing is Standing.LAST_RESORT
            if is_spare:
                route = route._replace(seconds=math.inf, waits=True)
            offer = _Offer(
                route, question, owner, owner.of(question, route.name), passage, is_spare
            )
            if route.rival is not None and standing is Standing.USUAL:
                self._rival = offer
            else:
                self._pending.append(offer)

    def _is_resumed_by(self, offer: _Offer) -> bool:
        """Return whether an offer is on the way to the route that the checkpoint has recorded."""
        pairs = zip(offer.path(), self._recorded, strict=False)
        return all(own in (name, family(name)) for own, name in pairs)

    def _resume(self) -> _Offer | None:
        """
        Return the next offer towards the recorded route. Once that has a plan, no other counts.
        """
        if self._plans and self._is_resumed_by(self._plans[0][1]):
            for offer in self._pending:
                offer.record.fate = _OTHER_ROUTE
            self._pending, self._passed = [], self._passed + self._pending
        for place, offer in enumerate(self._pending):
            if self._is_resumed_by(offer) and offer.route.seconds <= self._within:
                return self._pending.pop(place)
        return None

    def _next_offer(self) -> _Offer | None:
        """Return the next route that is worth a look."""
        self._pending.sort(key=_turn)
        if self._recorded and (offer := self._resume()) is not None:
            return offer
        to_beat = min(self._within, self._plans[0][0].seconds) if self._plans else self._within
        while self._pending:
            offer = self._pending.pop(0)
            route = offer.route
            patience = min(route.patience, 1) if self._is_unrecorded else route.patience
            is_due = route.seconds < math.inf or not self._plans
            if is_due and to_beat >= patience * (route.seconds + self._extra):
                return offer
            self._passed.append(offer)
        return None

    def _timed(self, offer: _Offer, work: Callable[[], _T]) -> _T:
        """Do some work of a route. The choices that it makes go into its record."""
        start, token = monotonic(), current_record.set(offer.record)
        try:
            return work()
        finally:
            current_record.reset(token)
            offer.record.seconds += monotonic() - start

    def _refuse(self, offer: _Offer, failure: Exception) -> bool:
        """Note a refusal, and return whether it has brought in a substitute."""
        self._failures.append(failure.with_traceback(None))  # Its frames hold the search.
        if offer.record.fate == _STOPPED or isinstance(failure, ResourceLimitError):
            # The same method would only meet the same limit through a passage.
            self._pending = [other for other in self._pending if not other.is_spare]
            self._passed = [other for other in self._passed if not other.is_spare]
        offer.record.fate = f"refused: {failure}"
        substitute = offer.route.substitute
        if substitute is None or not isinstance(failure, substitute.cause):
            return False
        self._offer([substitute.route], offer.question, offer.owner, offer.passage)
        return True

    def _look(self, offer: _Offer) -> None:
        route, record = offer.route, offer.record
        try:
            found = self._timed(offer, route.look)
        except (NotApplicable, ResourceLimitError) as failure:
            self._refuse(offer, failure)
            return
        if isinstance(found, Plan):
            self._consider(offer, found)
        elif isinstance(found, Restated):
            self._offer(found.routes, found.question, record, offer)
        elif found:
            if route.substitute is not None:
                found = [later._replace(substitute=route.substitute) for later in found]
            if all(later.name != route.name for later in found):  # It only stood for its variants.
                offer.owner.inner.pop((offer.question, route.name), None)
            self._offer(found, offer.question, offer.owner, offer.passage)
        else:
            record.fate = "does not serve this input"

    def _has_alternative(self) -> bool:
        return bool(self._plans) or any(offer.route.seconds < math.inf for offer in self._pending)

    def _consider(self, offer: _Offer, plan: Plan) -> None:
        """Rank a plan. One without an estimate gets trials instead, unless it is the only one."""
        name, is_estimated = offer.route.name, plan.seconds < math.inf
        if not is_estimated and self._has_alternative() and not self._recorded:
            self._pending.append(offer._replace(route=trials(name, plan.run, _FIRST_TRIAL)))
            return
        offer.record.estimate, offer.record.fate = plan.seconds if is_estimated else 0, "slower"
        if is_estimated and plan.seconds > _ERROR_OF_ESTIMATES * (
            current_policy().deadline - monotonic()
        ):
            self._refuse(offer, NotApplicable("it would take too long"))
            return
        if self._is_unrecorded and plan.seconds and format_1.holds_work_of(name, plan.run):
            self._recorded, self._plans = offer.path(), []
        place = sum(other.seconds <= plan.seconds for other, _ in self._plans)
        self._plans.insert(place, (plan, offer))

    def best_plan(self) -> Plan:
        """Look into the routes that are left, and return the cheapest plan so far."""
        with stage("planning", preparing=True):
            while (offer := self._next_offer()) is not None:
                self._look(offer)
        if not self._plans and not self._passed:
            # The default first meets the methods that are out of scope, whose reasons tell least.
            raise best_refusal(self._failures if self.names else self._failures[::-1])
        if not self._plans or self._plans[0][0].seconds > self._within:
            raise Slower
        return self._plans[0][0]

    def run(self) -> Results:
        """Run the cheapest plan. If it meets a limit on the way, the choice goes on without it."""
        while True:
            plan, offer = self._plans.pop(0)
            format_1.before_run(offer.route.name)
            if self._entry is not None and not checkpoints.is_probing():
                self._entry.write_note(offer.path())
            offer.record.fate, before = _STOPPED, offer.record.seconds
            try:
                results = self._timed(offer, plan.run)
            except (NotApplicable, ResourceLimitError) as failure:
                if self._entry is not None:
                    self._entry.write_note(None)
                has_way_on = self._refuse(offer, failure) or offer.route.waits
                if isinstance(failure, ResourceLimitError) and not has_way_on:
                    raise
                self._pending, self._passed, self._recorded = self._pending + self._passed, [], []
                self.best_plan()
            else:
                if offer.record.estimate:
                    offer.record.running = offer.record.seconds - before
                self._crown(offer)
                return results

    def _crown(self, winner: _Offer | None) -> None:
        while winner is not None:
            winner.record.wins, winner.record.fate = 1, ""
            winner = winner.passage
        # What a loser has counted on the way has no part in the result.
        for record in self._root.inner.values():
            if record.inner and not record.wins:
                record.inner = {key: x for key, x in record.inner.items() if not x.wins}

    def make(self) -> Results:
        offer = self._rival
        if offer is None or offer.route.rival is None or self._recorded or checkpoints.is_probing():
            if offer is not None:
                offer.record.fate = _OTHER_ROUTE
            self.best_plan()
            return self.run()
        offer.record.fate = "lost the race"
        outcome = rivals.raced(lambda: self.best_plan()._replace(run=self.run), offer.route.rival)
        offer.record.seconds = outcome.rival_seconds
        if outcome.is_rivals:
            for record in self._root.inner.values():
                if not record.fate.startswith("refused"):
                    record.fate = "lost the race"
            self._crown(offer)
        elif not outcome.rival_seconds:
            offer.record.fate = "not started"
        return outcome.results

    def report(self) -> None:
        """Add the records of this choice to the enclosing trace."""
        if (outer := current_record.get()) is not None:
            outer.absorb(self._root)
