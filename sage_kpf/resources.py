"""What a computation may use, and the error for one that needs more. No Sage here."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, SupportsFloat, SupportsInt

from sage_kpf.runtime import machine

# Every algorithm starts with exact linear algebra on the dense matrix.
MOST_ENTRIES = 4 * 10**6

# While an executor's worker runs a batch: the memory limit of the user who sent it.
_batch_memory: ContextVar[int | None] = ContextVar("batch_memory", default=None)


class ResourceLimitError(MemoryError):
    r"""
    A problem needs more memory than ``options.memory_limit``, or than the system will give.

    Nothing is lost: the object that raised it works as before. The attribute ``estimate`` is the
    estimated need in bytes. It is a lower bound if the message says "at least", and 0 if an
    allocation failed or the input is past a fixed limit.

    EXAMPLES::

        sage: from sage_kpf import KostantPartitionFunction, ResourceLimitError
        sage: K = KostantPartitionFunction("A30")
        sage: try:
        ....:     K([10^6] * 30 + [-30 * 10^6])
        ....: except ResourceLimitError as error:
        ....:     print(error)
        this problem needs an estimated ... of memory at least, but options.memory_limit is ...
    """

    estimate: float = 0


class LongPeriod(ResourceLimitError):
    """A formula cannot be held as tables, whichever method finds it."""


def _positive_integer(value: object, name: str) -> int:
    message = f"options.{name} must be a positive integer, or None for the default, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, SupportsInt):
        raise TypeError(message)
    with suppress(OverflowError, ValueError):
        if int(value) == value and int(value) > 0:
            return int(value)
    raise ValueError(message)


class _Options:
    r"""
    Settings for all computations. Assign ``None`` to restore a default.

    - ``threads`` -- the most threads that a kernel uses; by default one for each core that the
      process may use
    - ``memory_limit`` -- in bytes; by default half of what the process may use
    - ``progress`` -- whether work that lasts over two seconds shows a bar in a terminal or a
      notebook; by default it does
    - ``executor`` -- a ``concurrent.futures.Executor`` or a Dask ``Client``, to which long work
      goes out in batches; by default there is none
    - ``verify_seconds`` -- the most time for the second opinion of ``verify``; by default 20 times
      that of the first, and at least 30 seconds

    EXAMPLES::

        sage: from sage_kpf import options
        sage: options.threads = 1
        sage: options.memory_limit = 2 * 10^9
        sage: options
        Options of sage_kpf: threads=1, memory_limit=2000000000 (2 GB), progress=True,
        executor=None
        sage: options.threads = options.memory_limit = None

    An executor changes where the work is done, and nothing else::

        sage: from concurrent.futures import ThreadPoolExecutor
        sage: from sage_kpf import KostantPartitionFunction
        sage: with ThreadPoolExecutor(2) as options.executor:
        ....:     KostantPartitionFunction("D5").chamber_count()
        15883
        sage: options.executor = None
    """

    __slots__ = (
        "_executor",
        "_memory_limit",
        "_process",
        "_progress",
        "_threads",
        "_verify_seconds",
    )

    def __init__(self) -> None:
        self.threads = None
        self.memory_limit = None
        self.progress = None
        self.executor = None
        self.verify_seconds = None

    @property
    def threads(self) -> int:
        return self._threads if _batch_memory.get() is None else 1

    @threads.setter
    def threads(self, value: SupportsInt | None) -> None:
        if value is None:
            value = machine.cores()
        self._threads = _positive_integer(value, "threads")

    @property
    def memory_limit(self) -> int:
        return _batch_memory.get() or self._memory_limit

    @memory_limit.setter
    def memory_limit(self, value: SupportsInt | None) -> None:
        if value is None:
            value = machine.memory() // 2
        self._memory_limit = _positive_integer(value, "memory_limit")

    @property
    def progress(self) -> bool:
        return self._progress

    @progress.setter
    def progress(self, value: bool | None) -> None:
        if value not in (None, True, False):
            raise TypeError(f"options.progress must be True or False, not {value!r}")
        self._progress = value is None or bool(value)

    @property
    def executor(self) -> Any:  # noqa: ANN401
        # A fork, as in Sage's @parallel, lacks the threads that serve an executor.
        return self._executor if os.getpid() == self._process else None

    @executor.setter
    def executor(self, value: object) -> None:
        if value is not None and (isinstance(value, type) or not hasattr(value, "submit")):
            raise TypeError(
                "options.executor must be a concurrent.futures.Executor, a Dask Client or None, "
                f"not {value!r}"
            )
        self._executor, self._process = value, os.getpid()

    @property
    def verify_seconds(self) -> float | None:
        return self._verify_seconds

    @verify_seconds.setter
    def verify_seconds(self, value: SupportsFloat | None) -> None:
        message = f"options.verify_seconds must be a positive number, or None, not {value!r}"
        if isinstance(value, bool) or not isinstance(value, SupportsFloat | None):
            raise TypeError(message)
        if value is not None and not float(value) > 0:
            raise ValueError(message)
        self._verify_seconds = None if value is None else float(value)

    def __repr__(self) -> str:
        return (
            f"Options of sage_kpf: threads={self.threads}, "
            f"memory_limit={self.memory_limit} ({_readable(self.memory_limit)}), "
            f"progress={self.progress}, executor={self.executor!r}"
            + (f", verify_seconds={self.verify_seconds}" if self.verify_seconds else "")
        )


options = _Options()


@contextmanager
def as_worker(memory_limit: int) -> Iterator[None]:
    """Work on one thread, because it is for the executor to fill the cores."""
    token = _batch_memory.set(memory_limit)
    try:
        yield
    finally:
        _batch_memory.reset(token)


def _readable(size: float) -> str:
    if size >= 10**18:
        return f"10^{math.floor(math.log10(size))} bytes"
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} PB"


def over_memory_limit(size: float, *, at_least: bool = False) -> ResourceLimitError:
    """Return the refusal of a problem whose estimate is ``size`` bytes."""
    error = ResourceLimitError(
        f"this problem needs an estimated {_readable(size)} of memory{' at least' * at_least}, "
        f"but options.memory_limit is {_readable(options.memory_limit)}"
    )
    error.estimate = size
    return error


def require_memory(size: float) -> None:
    """Refuse a step that is about to take ``size`` bytes, if that is past the limit."""
    if size > options.memory_limit:
        raise over_memory_limit(size)


def require_memory_so_far(size: float) -> None:
    """Do the same for a ``size`` that is only a part of the need, as in a search that goes on."""
    if size > options.memory_limit:
        raise over_memory_limit(size, at_least=True)


def require_few_entries(rows: int, columns: int) -> None:
    if rows * columns > MOST_ENTRIES:
        raise ResourceLimitError(
            f"this problem has a {rows} x {columns} matrix, and the limit is {MOST_ENTRIES} entries"
        )
