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
from typing import Any, Protocol

from sage_kpf.resources import LongPeriod, ResourceLimitError, options
from sage_kpf.runtime.forks import Fork
from sage_kpf.runtime.progress import on_tick

_SHORTEST_TURN = 0.02
_SECONDS_TO_FORK = 0.08
_BETWEEN_LOOKS = 0.002
_LONGEST_DELAY = 30

# The races that a rival has won, for the benchmarks.
victories = 0


class _Plan(Protocol):
    @property
    def seconds(self) -> float: ...
    @property
    def run(self) -> Callable[[], Any]: ...


class _Beaten(BaseException):
    """It passes through our work as an interrupt does."""


class _Rival:
    def __init__(self, compute: Callable[[], Any], share: float, delay: float) -> None:
        self._compute, self._share, self.delay = compute, share, delay
        self._start = self._last_look = monotonic()
        self._waited = self._used = 0.0  # By us for it, and by it in all.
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

    def close(self) -> None:
        if self._fork is not None:
            self._fork.close()


_current: ContextVar[_Rival | None] = ContextVar("rival", default=None)


def raced(
    plan: Callable[[], _Plan], theirs: Callable[[], Any] | None, share: float, delay: float
) -> Any:  # noqa: ANN401
    """
    Return the result of our plan, or the rival's if that comes first.

    The rival starts once we have had ``delay`` seconds. In turns it gets ``share`` times our time.
    If we refuse the problem, it goes on alone, unless it is thought to be too slow. A race inside
    another has no rival.
    """
    global victories
    if theirs is None or _current.get() is not None:
        return plan().run()
    rival = _Rival(theirs, share, delay)
    token = _current.set(rival)
    try:
        with on_tick(rival.take_turn):
            ours = plan()
            rival.last_chance(ours.seconds / options.threads)
            return ours.run()
    except _Beaten:
        pass
    except ResourceLimitError as refusal:
        is_hopeless = isinstance(refusal, LongPeriod) or rival.delay > _LONGEST_DELAY
        if is_hopeless or not rival.run(math.inf):
            raise
    finally:
        _current.reset(token)
        rival.close()
    victories += 1
    return rival.result


def expect_of_rival(seconds: Callable[[], float]) -> None:
    """Let the rival wait until we have had a part of the time that it is thought to need."""
    if (rival := _current.get()) is not None:
        rival.delay = max(seconds() / 20, _SHORTEST_TURN)
