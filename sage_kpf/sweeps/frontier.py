"""
The route ``frontier``: a sweep through any sparse system with small entries.

Nothing tells the number of states well beforehand. So a sweep goes on in growing budgets, and each
pause gives a better forecast.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from math import log2

from sage_kpf.algorithms.protocol import require_kernels
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.flow_problems import FlowProblem
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.planning.policy import current_policy
from sage_kpf.planning.routes import LEAD, Found, Plan, Route, Work, followed_by, stepwise
from sage_kpf.resources import options, over_memory_limit
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.sweeps import sources
from sage_kpf.sweeps.orders import other_orders
from sage_kpf.sweeps.sources import SECONDS_PER_TERM, Dilates
from sage_kpf.sweeps.steps import NoSolution, Steps, steps_of
from sage_kpf.sweeps.systems import System

if BUILT:
    from sage_kpf.kernels.sweeps import bridge

NAME = "frontier"
SECONDS_PER_STATE, BYTES_PER_STATE = 4e-8, 70
_FIRST_BUDGET, _SHORT_START, _SET_UP_OF_OTHERS = 1e-3, 0.03, 0.1
_PILOT, _OTHER_ORDERS = 3, 3  # Their seconds, for each that a system takes to prepare.
_ENTRANTS, _NEAR, _SHARE_OF_OTHERS, _LONGEST_RACE = 3, 1.3, 1 / 8, 2
# A forecast is made this much lower before it ranks a sweep, or gives it up for lack of memory.
_DOUBT_OF_TIME, _DOUBT_OF_MEMORY = 30, 300
_MOST_BITS = 200


def give_up_on(states: float) -> None:
    """Refuse a sweep whose forecast is far past the memory, unless the user has named it."""
    size = BYTES_PER_STATE * states
    if size > _DOUBT_OF_MEMORY * options.memory_limit and NAME not in current_policy().given():
        raise over_memory_limit(size)


def _states(bits: Sequence[float], share: float = 1) -> list[float]:
    return [2 ** min(share * own, _MOST_BITS) for own in bits]


class _Entrant:
    """The sweep in one ``order``."""

    def __init__(self, order: Sequence[int], steps: Steps, *, keeps_layers: bool) -> None:
        self.order, self._bits = order, steps.bits
        self.most_bits = log2(sum(_states(steps.bits)))  # Of all its states.
        self.sweep = bridge.of_system(steps.rows, steps.origin, steps.words, keeps_layers)

    def is_done_within(self, seconds: float) -> bool:
        with suppress(OutOfSteps), stage("sweeping"):
            self.sweep.finish(seconds)
            return True
        return False

    def is_soon_done(self, seconds: float) -> bool:
        """Go on for so long, or only for a start if the end is clearly far away."""
        if self.is_done_within(min(seconds, _SHORT_START)):
            return True
        return self.sweep.ahead() < seconds > _SHORT_START and self.is_done_within(seconds)

    def forecast(self) -> list[float]:
        """Return the states of the later layers, if each is the same power of its bound as this."""
        done = self.sweep.steps()
        power = log2(self.sweep.states() + 1) / (self._bits[done] + 1)
        return _states(self._bits[done + 1 :], power)


class Sweeper:
    """
    Sweeps systems that have the same rows.

    It tries the given order first. If that is not soon done, the orders with the best bounds run
    a race, in which the one with the best forecast gets most of the time. The winner is kept.
    """

    def __init__(self, *, keeps_layers: bool = False) -> None:
        self._keeps_layers = keeps_layers
        self._order: Sequence[int] | None = None
        self._reason = NotApplicable()

    def _entrants(self, system: System, orders: Iterable[Sequence[int]]) -> list[_Entrant]:
        """Return the sweeps of the orders that suit the kernel, and note why any other does not."""
        found = []
        for order in orders:
            try:
                steps = steps_of(system, order)
            except NotApplicable as reason:
                self._reason = reason
                continue
            found.append(_Entrant(order, steps, keeps_layers=self._keeps_layers))
        return found

    def _race(self, entrants: Sequence[_Entrant]) -> Work[_Entrant]:
        budget, leader = _FIRST_BUDGET, entrants[0]
        while True:
            for own in sorted(entrants, key=lambda own: own is not leader):
                if own.is_done_within(budget if own is leader else budget * _SHARE_OF_OTHERS):
                    return own
            budget, leader = 2 * budget, min(entrants, key=lambda own: sum(own.forecast()))
            states = leader.forecast()
            give_up_on(sum(states) if self._keeps_layers else max(states))
            if budget > _LONGEST_RACE:
                entrants = [leader]
            seconds = SECONDS_PER_STATE * sum(states) / _DOUBT_OF_TIME
            # A short budget promises no end, so it has no lead over the set-up of other routes.
            blind = min(LEAD * budget, budget + _SET_UP_OF_OTHERS)
            yield max(blind, leader.sweep.ahead(), seconds)

    def _swept(self, system: System) -> Work[bridge.Sweep]:
        seconds = SECONDS_PER_TERM * system.size()
        entrants = self._entrants(system, [self._order or range(len(system.bounds))])
        if self._order is None or not entrants:
            if entrants and entrants[0].is_soon_done(_PILOT * seconds):
                return entrants[0].sweep
            yield _OTHER_ORDERS * seconds
            entrants += self._entrants(system, other_orders(system))
        if not entrants:
            raise self._reason
        # Equal bounds mostly come from a symmetry.
        by_bound = {round(own.most_bits, 6): own for own in reversed(entrants)}
        best = sorted(bits for bits in by_bound if bits <= _NEAR * min(by_bound))[:_ENTRANTS]
        entrants, by_bound = [by_bound[bits] for bits in best], {}
        winner = yield from self._race(entrants)
        self._order = winner.order
        return winner.sweep

    def swept(self, system: System) -> Work[bridge.Sweep | None]:
        """Return the finished sweep of a bounded system, or ``None`` if it is plainly empty."""
        require_kernels()
        system.require_short()
        system.remove_slacks()
        system.narrow()
        try:
            return (yield from self._swept(system))
        except NoSolution:
            return None


def count_of(sweep: bridge.Sweep | None) -> int:
    return 0 if sweep is None else sweep.finish(0)


def _done(counts: Sequence[int]) -> Plan:
    return Plan(0, lambda: counts, by_size=True)


def system_route(system: Callable[[], System], size: int) -> Route:
    """Return the route to the count of a bounded ``system`` with about so many terms."""

    def work() -> Work[Found]:
        return _done([count_of((yield from Sweeper().swept(system())))])

    return stepwise(NAME, work(), SECONDS_PER_TERM * size)


def flow_route(problem: FlowProblem) -> Route:
    """Return the route to the flows of a network without loops."""
    return system_route(lambda: sources.of_flows(problem), 3 * len(problem.arcs))


def polytope_route(dilates: Dilates) -> Route:
    def work() -> Work[Found]:
        system = yield from dilates.bounded_at(1)
        return _done([count_of((yield from Sweeper().swept(system)))])

    return stepwise(NAME, work(), dilates.seconds())


def suits(configuration: Configuration) -> bool:
    """Return whether the default should sweep. Roots outside type A have better ways."""
    return BUILT and (not configuration.of_roots or configuration.network is not None)


def count_route(configuration: Configuration, points: Sequence[IntVector]) -> Route:
    seconds = sources.seconds_for_matrix(configuration)

    def work() -> Work[Found]:
        sweeper, counts, spent = Sweeper(), list[int](), 0.0

        def with_the_rest(own: float) -> float:
            each = (own + spent) / (len(counts) + 1) + seconds
            return own + each * (len(points) - len(counts) - 1)

        for point in points:
            if counts:
                yield with_the_rest(spent / len(counts))
            system = sources.of_matrix(configuration, point)
            sweep = yield from followed_by(sweeper.swept(system), with_the_rest)
            counts.append(count_of(sweep))
            spent += 0 if sweep is None else sweep.spent()
        return _done(counts)

    return stepwise(NAME, work(), seconds * len(points))
