"""
A race between our own work and a rival method, whose time nothing tells in advance.

The rival runs in a fork. Our planning has one thread, so with threads to spare the rival runs
beside it. Otherwise the two take turns: whenever our work calls ``tick``, the fork is woken for the
time that it is owed. Once our plan has an estimate, the rival gets as much time as keeps the total
below twice its own, and then sleeps.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import ContextVar
from time import monotonic
from typing import Any, NamedTuple, Protocol

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.resources import LongPeriod, ResourceLimitError, options
from sage_kpf.runtime.forks import Fork
from sage_kpf.runtime.progress import on_tick

_SHORTEST_TURN = 0.02
_SECONDS_TO_FORK = 0.08
_BETWEEN_LOOKS = 0.002
_LONGEST_DELAY = 30

# Whether races are held. Tests turn them off, so that no path depends on who wins.
active = True


class Rival(NamedTuple):
    """
    Work for a fork, and how to ``read`` its plain result here.

    It starts once we have had ``delay`` seconds. In turns it gets ``share`` times our time.
    """

    compute: Callable[[], Any]
    read: Callable[[Any], Any]
    share: float
    delay: float


class Outcome(NamedTuple):
    results: Any
    is_rivals: bool
    rival_seconds: float


class _Plan(Protocol):
    @property
    def seconds(self) -> float: ...
    @property
    def run(self) -> Callable[[], Any]: ...


class _Beaten(BaseException):
    """It passes through our work as an interrupt does."""


class _Runner:
    def __init__(self, compute: Callable[[], Any], share: float, delay: float) -> None:
        self._compute, self._share, self.delay = compute, share, delay
        self._start = self._last_look = monotonic()
        self._waited = self._used = 0.0  # By us for it, and by it in all.
        self.seconds = 0.0  # That it has really run.
        self._has_failed, self._is_beside = False, options.threads > 1
        self._fork: Fork | None = None
        self.result: Any = None

    def _our_seconds(self) -> float:
        return monotonic() - self._start - self._waited

    def take_turn(self) -> None:
        if monotonic() < self._last_look + _BETWEEN_LOOKS or self._our_seconds() < self.delay:
            return
        owed = 0.0 if self._is_beside else self._share * self._our_seconds() - self._used
        if (self._is_beside or owed >= _SHORTEST_TURN) and self.run(owed):
            raise _Beaten

    def last_chance(self, seconds: float) -> None:
        """Our plan is about to run for so long. If it takes far longer, the turns go on."""
        total, was_beside = monotonic() - self._start + seconds, self._is_beside
        if was_beside and self._fork is not None and self.run(0):
            raise _Beaten
        self._is_beside = False
        owed = total - 2 * self._used if total > self.delay else 0
        is_worth_it = self._fork is not None or min(owed, seconds) > _SECONDS_TO_FORK
        if is_worth_it and self.run(min(max(owed, 0), seconds)):
            raise _Beaten
        self.delay = max(self.delay, self._our_seconds() + 3 * seconds + _SECONDS_TO_FORK)
        self._share, self._used = 1, max(self._used, self.delay)  # It is owed nothing for the past.

    def run(self, seconds: float) -> bool:
        """Return whether the rival has finished. One that fails is out of the race."""
        if self._has_failed:
            return False
        start = monotonic()
        if self._is_beside and self._fork is not None:
            self._used += start - self._last_look
            self.seconds += start - self._last_look
        try:
            with on_tick(None):
                if self._fork is None:
                    self._fork = Fork(self._compute)
                if self._fork.run_for(seconds):
                    self.result = self._fork.result()
                    return True
                if not self._is_beside:
                    self._fork.pause()
                return False
        except Exception:
            self._has_failed = True
            self.close()
            return False
        finally:
            self._last_look = monotonic()
            self._waited += self._last_look - start
            self._used += self._last_look - start
            self.seconds += self._last_look - start

    def close(self) -> None:
        if self._fork is not None:
            self._fork.close()


_current: ContextVar[_Runner | None] = ContextVar("rival", default=None)


def raced(plan: Callable[[], _Plan], rival: Rival) -> Outcome:
    """
    Return the results of our plan, or the rival's if those come first.

    If we refuse the problem, the rival goes on alone, unless it is thought to be too slow. A race
    inside another has no rival.
    """
    if not active or _current.get() is not None:
        return Outcome(plan().run(), False, 0)
    runner = _Runner(rival.compute, rival.share, rival.delay)
    token = _current.set(runner)
    try:
        with on_tick(runner.take_turn):
            ours = plan()
            runner.last_chance(ours.seconds / options.threads)
            return Outcome(ours.run(), False, runner.seconds)
    except _Beaten:
        pass
    except (ResourceLimitError, NotApplicable) as refusal:
        is_hopeless = isinstance(refusal, LongPeriod) or runner.delay > _LONGEST_DELAY
        if is_hopeless or not runner.run(math.inf):
            raise
    finally:
        _current.reset(token)
        runner.close()
    return Outcome(rival.read(runner.result), True, runner.seconds)


def expect_of_rival(seconds: Callable[[], float]) -> None:
    """Let the rival wait until we have had a part of the time that it is thought to need."""
    if (rival := _current.get()) is not None:
        rival.delay = max(seconds() / 20, _SHORTEST_TURN)
