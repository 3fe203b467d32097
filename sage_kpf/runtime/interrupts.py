"""
Interrupts that wait for a library to return.

Sage stops a library by jumping out of it. In PPL that can crash the process, or spoil a polyhedron
that is used again. So work that makes many short calls to it takes its interrupts between them.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn


@contextmanager
def handled_by(number: int, handler: Callable[..., Any], *, in_python: bool) -> Iterator[None]:
    """
    Give a signal another Python handler. Unless it is to be only ``in_python``, Sage still sees the
    signal first. This needs the main thread.
    """
    # Imported here, because its first import fails in any other thread.
    from cysignals.pysignals import getossignal, setsignal

    action = getossignal(number)
    earlier = signal.signal(number, handler) if in_python else setsignal(number, handler, action)
    try:
        yield
    finally:
        setsignal(number, earlier, action)


def _raise_alarm(*_: object) -> NoReturn:
    from cysignals.signals import AlarmInterrupt

    raise AlarmInterrupt


@contextmanager
def between_calls() -> Iterator[None]:
    """Raise Ctrl-C and Sage's alarm only from Python's own code. It also serves as a decorator."""
    is_sages = getattr(signal.getsignal(signal.SIGINT), "__name__", "") == "python_check_interrupt"
    if not is_sages or threading.current_thread() is not threading.main_thread():
        yield
        return
    with ExitStack() as stack:
        stack.enter_context(handled_by(signal.SIGINT, signal.default_int_handler, in_python=True))
        if signal.getsignal(signal.SIGALRM) is signal.SIG_DFL:
            stack.enter_context(handled_by(signal.SIGALRM, _raise_alarm, in_python=True))
        yield
