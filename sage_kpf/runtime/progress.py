"""
The progress bar.

Work is a stack of stages. The bar shows the outermost one that can measure itself, and the stages
inside it fill in its current step. No thread draws it, because the garbage collector could then
free Sage's objects outside the main thread: long loops and the kernels call :func:`tick` instead.
"""

from __future__ import annotations

import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from time import monotonic
from typing import Any, TypeVar

from sage_kpf.resources import options

DELAY = 2.0
_INTERVAL = 0.2
_MEASURED = "{desc}: {percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"
_PREPARING = "{desc}: {percentage:3.0f}%|{bar}| [{elapsed}, at least {remaining} more]"
_SEARCHING = "{desc} [{elapsed}, expect at least {elapsed} more]"
_COUNTED = "{desc}: {n:,} [{elapsed}, {rate_noinv_fmt}]"
_UNMEASURED = "{desc} [{elapsed}]"

_FEW_ITEMS = 32
_LARGEST_TOTAL = 1e300  # A count of points may be past any float.

_T = TypeVar("_T")
_process = os.getpid()


class Stage:
    """
    Some work, of which ``done`` is finished and ``step`` more is under way.

    Without a ``total``, a stage that is ``counted`` shows ``done`` as a number. One that is
    ``preparing`` has more work after it, so its time is only a lower bound. If it has no total
    either, it is a search, and summing over what it has found takes longer than finding it did.
    """

    def __init__(self, label: str, total: float | None, *, counted: bool, preparing: bool) -> None:
        self.label, self.total, self.counted, self.preparing = label, total, counted, preparing
        self.done: float = 0
        self.step: float = 1

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        tick()


class _Display:
    def __init__(self) -> None:
        self.stages: list[Stage] = []
        self.next_time = monotonic() + DELAY
        self._bar: Any = None
        self._shown: tuple[Stage, str] | None = None

    def draw(self, share: float | None) -> None:
        shown, layout, amount = self.stages[-1], _MEASURED, share
        if share is None:
            layout = _SEARCHING if shown.preparing else _UNMEASURED
        for stage in reversed(self.stages):
            if stage.total:
                total = min(stage.total, _LARGEST_TOTAL)
                inner = min(amount or 0, 1) if layout == _MEASURED else 0
                shown, layout = stage, _PREPARING if stage.preparing else _MEASURED
                amount = min((stage.done + stage.step * inner) / total, 1)
            elif stage.counted:
                shown, layout, amount = stage, _COUNTED, int(stage.done)
        if self._shown != (shown, layout):
            self.close()
            self._bar = _bar_class()(
                desc=shown.label,
                total=1 if layout in (_MEASURED, _PREPARING) else None,
                initial=amount or 0,
                bar_format=layout,
                unit="",
                unit_scale=True,
                leave=False,
                # tqdm draws nothing on a terminal that does not know its size.
                ncols=min(shutil.get_terminal_size().columns or 80, 100) - 1,
                nrows=20,
                file=sys.stderr,
            )
            self._shown = shown, layout
        self._bar.n = max(self._bar.n, min(amount or 0, self._bar.total or float("inf")))
        self._bar.refresh()

    def close(self) -> None:
        bar, self._bar, self._shown = self._bar, None, None
        if bar is not None:
            bar.close()


_display: ContextVar[_Display | None] = ContextVar("display", default=None)
_listeners: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("listeners", default=())
os.register_at_fork(after_in_child=lambda: _listeners.set(()))


@cache
def _bar_class() -> Any:  # noqa: ANN401
    """Return tqdm without its helper thread, or ``None`` in a bare checkout that lacks it."""
    try:
        from tqdm import tqdm
    except ImportError:
        return None
    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar


def _is_watched() -> bool:
    """Whether output goes to a terminal or a notebook, from the user's own process and thread."""
    if os.getpid() != _process or threading.current_thread() is not threading.main_thread():
        return False
    with suppress(AttributeError, ValueError):  # A stream may be closed, or be any writer at all.
        streams = sys.stdout, sys.stderr
        return all(type(s).__module__.startswith("ipykernel") or s.isatty() for s in streams)
    return False


def tick(share: float | None = None) -> None:
    """Redraw the bar if that is due. ``share`` of the innermost step is done, if that is known."""
    for listener in _listeners.get():
        listener()
    display = _display.get()
    if display is not None and (now := monotonic()) >= display.next_time:
        display.next_time = now + _INTERVAL
        if options.progress and _is_watched() and _bar_class() is not None:
            display.draw(share)


@contextmanager
def on_tick(listener: Callable[[], None] | None) -> Iterator[None]:
    """
    Let each tick inside call this too, or with ``None`` call no listener at all.

    A listener may raise an exception, as an interrupt would.
    """
    token = _listeners.set(() if listener is None else (*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


class time_limit:
    """Leave the work inside at its first tick after so many seconds, and go on after the block."""

    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds
        # It passes through the work as an interrupt does.
        self._signal = BaseException("out of time")

    def _check(self) -> None:
        if monotonic() > self._end:
            raise self._signal

    def __enter__(self) -> None:
        self._token = _listeners.set((*_listeners.get(), self._check))

    def __exit__(self, kind: object, error: object, trace: object) -> bool:
        _listeners.reset(self._token)
        return error is self._signal


@contextmanager
def stage(
    label: str, total: float | None = None, *, counted: bool = False, preparing: bool = False
) -> Iterator[Stage]:
    """Mark some work. It also serves as a decorator."""
    display = _display.get() or _Display()
    depth, token = len(display.stages), _display.set(display)
    try:
        display.stages.append(Stage(label, total, counted=counted, preparing=preparing))
        yield display.stages[-1]
    finally:
        _display.reset(token)
        del display.stages[depth:]
        if not depth:
            display.close()


def tracked(items: Sequence[_T], label: str) -> Iterable[_T]:
    """Return the items of a loop that prepares other work. A long loop becomes a stage."""
    display = _display.get()
    return items if display is None or len(items) < _FEW_ITEMS else _track(display, items, label)


def _track(display: _Display, items: Sequence[_T], label: str) -> Iterator[_T]:
    depth, own = len(display.stages), Stage(label, len(items), counted=False, preparing=True)
    display.stages.append(own)
    try:
        for item in items:
            yield item
            own.advance()
    finally:
        if display.stages[depth : depth + 1] == [own]:
            del display.stages[depth:]
