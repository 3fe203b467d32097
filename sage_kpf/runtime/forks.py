"""
Work on Sage's algebra, in a forked process.

Sage stops its libraries by jumping out of them, which can crash it or spoil its caches, and some
libraries cannot be stopped at all. A fork is simply killed, and the user's process stays sound.
"""

from __future__ import annotations

import ctypes
import gc
import math
import os
import resource
import signal
import sys
import threading
import traceback
import warnings
from _thread import interrupt_main
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe
from time import monotonic
from typing import Any, NoReturn, TypeVar

from sage_kpf.resources import ResourceLimitError, options
from sage_kpf.runtime import machine
from sage_kpf.runtime.interrupts import handled_by
from sage_kpf.runtime.progress import stage, tick

_T = TypeVar("_T")
_POLL_SECONDS = 0.1
_MANY_ENTRIES = 10**4
_SET_PARENT_DEATH_SIGNAL = 1
_ONLY_IN_FORKS = "Normaliz", "islpy"

# Whether this process needs the protection. One of the forks does not.
active = True


class ForkDied(ResourceLimitError):
    """A fork ended without a result, for any cause. As after a refusal, another route may serve."""


def _end_with(parent: int) -> None:
    """Only Linux can end a fork that is inside a library. Elsewhere it looks once a second."""

    def end_if_orphaned(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(1)

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    end_if_orphaned()
    signal.signal(signal.SIGALRM, end_if_orphaned)
    signal.setitimer(signal.ITIMER_REAL, 1, 1)


def _serve(compute: Callable[[], object], sender: Connection, parent: int) -> NoReturn:
    global active

    try:
        active = False
        gc.freeze()  # A collection would copy every page that the fork shares.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _end_with(parent)
        known = set(sys.modules)
        outcome: tuple[object, Exception | None, str]
        try:
            outcome = compute(), None, ""
        except Exception as error:
            outcome = None, error, traceback.format_exc()
            # Once Dask is loaded, pickle would take these along, and may fail on them.
            error.__traceback__ = error.__context__ = error.__cause__ = None
        except (
            BaseException
        ) as error:  # As Sage's SignalError, which is no interrupt of the user's.
            outcome = None, ForkDied(f"the process that ran this method died of {error!r}"), ""
        new = (name for name in sys.modules if name not in known)
        loaded = [name for name in new if not any(part in name for part in _ONLY_IN_FORKS)]
        sender.send((*outcome, loaded))
        os._exit(0)
    finally:
        os._exit(1)


@contextmanager
def _interrupts_delayed() -> Iterator[None]:
    """Python drops an exception in a fork's callbacks. Sage's alarm is raised as SIGINT is."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[bool] = []
    try:
        with handled_by(signal.SIGINT, lambda *_: received.append(True), in_python=False):
            yield
    finally:
        if received:
            interrupt_main()


class Fork:
    """A process that has begun to compute something. The thread that starts it must close it."""

    def __init__(self, compute: Callable[[], object]) -> None:
        self._receiver, sender = Pipe(duplex=False)
        parent, self._child = os.getpid(), 0
        self._earlier_kills = machine.kills_for_memory()
        self._inherited_bytes = machine.own_bytes().resident
        try:
            with _interrupts_delayed(), warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # Of idle threads, as NumPy's.
                self._child = os.fork()
                if self._child == 0:
                    _serve(compute, sender, parent)
        except BaseException:
            self.close()
            raise
        finally:
            sender.close()

    def run_for(self, seconds: float) -> bool:
        """Return whether it has ended within this time."""
        assert self._child, "the fork is closed"
        os.kill(self._child, signal.SIGCONT)
        end = monotonic() + seconds
        while not self._receiver.poll(max(min(end - monotonic(), _POLL_SECONDS), 0)):
            if monotonic() >= end:
                return False
            tick()
        return True

    def pause(self) -> None:
        """Let it sleep until the next ``run_for``."""
        assert self._child, "the fork is closed"
        os.kill(self._child, signal.SIGSTOP)

    def result(self) -> Any:  # noqa: ANN401
        """Return its result, or raise its exception."""
        try:
            result, error, origin, modules = self._receiver.recv()
        except EOFError:
            raise self._death() from None
        self.close()
        # Sage imports much of itself on first use, which each later fork would otherwise repeat.
        for name in modules:
            with suppress(ImportError):
                import_module(name)
        if error is not None:
            is_refusal = isinstance(error, ValueError | MemoryError)
            raise error from (None if is_refusal else RuntimeError(f"in the fork:\n{origin}"))
        return result

    def _death(self) -> ForkDied:
        """Return the error for a fork that has ended without a result."""
        child, self._child = self._child, 0
        try:
            _, status, usage = os.wait4(child, 0)
        except ChildProcessError:  # The program ignores SIGCHLD.
            return ForkDied("the process that ran this method died")
        code = os.waitstatus_to_exitcode(status)
        cause = (
            f"with the status {code}"
            if code >= 0
            else f"of signal {-code} ({signal.strsignal(-code)})"
        )
        if code == -signal.SIGKILL and machine.kills_for_memory() > self._earlier_kills:
            cause += ", as the system ran out of memory"
        elif machine.peak_bytes(usage) - self._inherited_bytes >= options.memory_limit:
            cause += ", after it had used the memory that options.memory_limit allows"
        return ForkDied(f"the process that ran this method died {cause}")

    def close(self) -> None:
        if child := self._child:
            self._child = 0
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        self._receiver.close()


def forked(compute: Callable[[], _T]) -> _T:
    """Return ``compute()``, or raise its exception. Whatever else it changes is lost."""
    with closing(Fork(compute)) as fork:
        fork.run_for(math.inf)
        return fork.result()


def isolated(compute: Callable[[], _T]) -> _T:
    """Do the same, unless this process needs no protection."""
    return forked(compute) if active else compute()


def confine(memory: int) -> None:
    """
    Prepare a fork for a library that never returns to Python, and may crash: let it die at once and
    in silence, and give it only so many more bytes.
    """
    for name in "SIGABRT", "SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL", "SIGHUP":
        signal.signal(getattr(signal, name), signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, 0)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in 1, 2:
        os.dup2(nowhere, stream)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        # A sleeping member makes the system hang up on a whole process group when its shell ends.
        os.setpgid(0, 0)
        with suppress(OSError, ValueError, OverflowError):
            limit = int(machine.own_bytes().mapped) + memory
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def isolated_if_large(entries: int, compute: Callable[[], _T]) -> _T:
    """Prepare a matrix in one of Sage's libraries, which would show no progress on a large one."""
    if entries < _MANY_ENTRIES:
        return compute()
    with stage("preparing", preparing=True):
        return isolated(compute)
