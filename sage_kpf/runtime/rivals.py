"""
A race between our own work and a rival method, whose time nothing tells in advance.

The rival runs in a fork, and the two take turns: whenever our work calls ``tick``, the fork is
woken for the time that it is owed. So the race uses no more cores than either side would alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import ContextVar
from time import monotonic
from typing import Any, TypeVar

from sage_kpf.resources import LongPeriod, ResourceLimitError
from sage_kpf.runtime.forks import Fork
from sage_kpf.runtime.progress import on_tick

_T = TypeVar("_T")
_SHORTEST_TURN = 0.02
_LONGEST_DELAY = 30

# The races that a rival has won, for the benchmarks.
victories = 0


class _Beaten(BaseException):
    """It passes through our work as an interrupt does."""


class _Rival:
    def __init__(self, compute: Callable[[], Any], share: float, delay: float) -> None:
        self._compute, self._share, self.delay = compute, share, delay
        self._start, self._used, self._has_failed = monotonic(), 0.0, False
        self._fork: Fork | None = None
        self.result: Any = None

    def take_turn(self) -> None:
        ours = monotonic() - self._start - self._used
        owed = self._share * ours - self._used
        if ours >= self.delay and owed >= _SHORTEST_TURN and self.run(owed):
            raise _Beaten

    def run(self, seconds: float) -> bool:
        """Return whether the rival has finished. One that fails is out of the race."""
        if self._has_failed:
            return False
        start = monotonic()
        try:
            with on_tick(None):
                if self._fork is None:
                    self._fork = Fork(self._compute)
                if not self._fork.run_for(seconds):
                    return False
                self.result = self._fork.result()
                return True
        except Exception:
            self._has_failed = True
            self.close()
            return False
        finally:
            self._used += monotonic() - start

    def close(self) -> None:
        if self._fork is not None:
            self._fork.close()


_current: ContextVar[_Rival | None] = ContextVar("rival", default=None)


def raced(
    ours: Callable[[], _T], theirs: Callable[[], _T] | None, share: float, delay: float
) -> _T:
    """
    Return the first of two results. Once we have had ``delay`` seconds, the rival gets ``share``
    times our time. If we refuse the problem, it goes on alone, unless it is thought to be too slow.

    A race inside another has no rival.
    """
    global victories
    if theirs is None or _current.get() is not None:
        return ours()
    rival = _Rival(theirs, share, delay)
    token = _current.set(rival)
    try:
        with on_tick(rival.take_turn):
            return ours()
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


def expect_of_rival(seconds: float) -> None:
    """Let the rival wait until we have had a part of the time that it is thought to need."""
    if (rival := _current.get()) is not None:
        rival.delay = max(seconds / 20, _SHORTEST_TURN)
