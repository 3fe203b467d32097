"""
Batches of work, run here or handed to ``options.executor``.

A batch goes out as a function of this package and plain integers, so a worker needs no Sage.
Placing batches, and running them again when a worker dies, is the executor's business.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

import sage_kpf
from sage_kpf import kernels
from sage_kpf.kernels.progress import tick
from sage_kpf.resources import as_worker, options

_MOST_IN_FLIGHT = 1000
_POLL_SECONDS = 0.05

_Batch = TypeVar("_Batch")
_T = TypeVar("_T")

_built: dict[str, Any] = {}
_building = threading.Lock()


def built_once(key: str, build: Callable[[], _T]) -> _T:
    """Keep what a worker has built for the latest job, since its other batches need it too."""
    with _building:
        if (built := _built.get(key)) is None:
            _built.clear()
            built = _built[key] = build()
        return built


def _work(version: str, memory_limit: int, function: Callable[..., _T], *arguments: object) -> _T:
    if version != sage_kpf.__version__:
        raise RuntimeError(
            f"a worker has sage_kpf {sage_kpf.__version__}, but the work comes from {version}: "
            "install the same version on all machines"
        )
    if not kernels.BUILT:
        raise RuntimeError(
            "a worker has sage_kpf without its kernels: install a C++17 compiler first"
        )
    with as_worker(memory_limit):
        return function(*arguments)


def run(
    pending: deque[_Batch],
    here: Callable[[_Batch], _T],
    away: Callable[[_Batch], Sequence[object]],
    finish: Callable[[_Batch, _T], None],
    *,
    spread: bool = True,
) -> None:
    """
    Do the ``pending`` batches, and pass each with its result to ``finish``, which may add more.

    ``here`` does a batch in this process. ``away`` gives the function and the arguments that do it
    anywhere; it is used if there is an executor, unless ``spread`` is false.
    """
    executor = options.executor
    if executor is None or not spread:
        while pending:
            batch = pending.popleft()
            finish(batch, here(batch))
        return

    if hasattr(executor, "get_executor"):  # A Dask Client; its own futures are of another kind.
        executor = executor.get_executor(pure=False)
    running: dict[Future[_T], _Batch] = {}
    try:
        while pending or running:
            while pending and len(running) < _MOST_IN_FLIGHT:
                batch = pending.popleft()
                limits = sage_kpf.__version__, options.memory_limit
                running[executor.submit(_work, *limits, *away(batch))] = batch
            done, _ = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            # A batch that its executor cancels on shutdown never wakes `wait`.
            done.update(future for future in running if future.cancelled())
            for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):
                finish(running.pop(future), future.result())
            tick()
    finally:
        for future in running:
            future.cancel()
        _built.clear()  # The workers may be threads of this process.
