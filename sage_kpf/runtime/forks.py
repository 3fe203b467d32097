"""
Work on Sage's algebra, in a forked process.

Sage stops its libraries by jumping out of them, which can crash it or spoil its caches, and some
libraries cannot be stopped at all. A fork is simply killed, and the user's process stays sound.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import threading
import traceback
import warnings
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn, TypeVar

from cysignals.pysignals import getossignal, setsignal

from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import stage, tick

_T = TypeVar("_T")
_POLL_SECONDS = 0.1
_MANY_ENTRIES = 10**4

# Whether this process needs the protection. One of the forks does not.
active = True


def _serve(compute: Callable[[], object], sender: Connection, parent: int) -> NoReturn:
    global active

    def end_if_orphaned(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    try:
        active = False
        gc.freeze()  # A collection would copy every page that the fork shares.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGALRM, end_if_orphaned)
        signal.setitimer(signal.ITIMER_REAL, 1, 1)
        known = set(sys.modules)
        outcome: tuple[object, Exception | None, str]
        try:
            outcome = compute(), None, ""
        except Exception as error:
            outcome = None, error, traceback.format_exc()
        sender.send((*outcome, [name for name in sys.modules if name not in known]))
    finally:
        os._exit(0)


@contextmanager
def _interrupts_delayed() -> Iterator[None]:
    """Python drops an exception in a fork's callbacks. Sage's alarm is raised as SIGINT is."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received, action = [], getossignal(signal.SIGINT)
    handler = setsignal(signal.SIGINT, lambda *_: received.append(True), action)
    try:
        yield
    finally:
        setsignal(signal.SIGINT, handler, action)
        if received:
            interrupt_main()


def isolated(compute: Callable[[], _T]) -> _T:
    """Return ``compute()``, or raise its exception. Whatever else it changes is lost."""
    if not active:
        return compute()
    receiver, sender = Pipe(duplex=False)
    parent, child = os.getpid(), None
    try:
        with _interrupts_delayed(), warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of idle threads, such as NumPy's.
            child = os.fork()
            if child == 0:
                _serve(compute, sender, parent)
        sender.close()
        while not receiver.poll(_POLL_SECONDS):
            tick()
        result, error, origin, modules = receiver.recv()
    except EOFError:
        raise ResourceLimitError(
            "the process that ran this method died, most likely for lack of memory"
        ) from None
    finally:
        if child:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        receiver.close()
        sender.close()
    # Sage imports much of itself on first use, which each later fork would otherwise repeat.
    for name in modules:
        with suppress(ImportError):
            import_module(name)
    if error is not None:
        is_refusal = isinstance(error, ValueError | MemoryError)
        raise error from (None if is_refusal else RuntimeError(f"in the fork:\n{origin}"))
    return result


def isolated_if_large(entries: int, compute: Callable[[], _T]) -> _T:
    """Prepare a matrix in one of Sage's libraries, which would show no progress on a large one."""
    if entries < _MANY_ENTRIES:
        return compute()
    with stage("preparing", preparing=True):
        return isolated(compute)
