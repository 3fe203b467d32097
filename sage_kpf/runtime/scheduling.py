"""
Batches of work, run here or handed to ``options.executor``.

A batch goes out as a function of this package and plain integers, so a worker needs no Sage.
Placing batches, and running them again when a worker dies, is the executor's business.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from importlib import import_module
from time import sleep
from typing import Any, TypeVar

import sage_kpf
from sage_kpf.resources import as_worker, options
from sage_kpf.runtime.progress import tick

_MOST_IN_FLIGHT = 1000
_POLL_SECONDS = 0.005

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
    if not import_module("sage_kpf.kernels").BUILT:
        raise RuntimeError(
            "a worker has sage_kpf without its kernels: install a C++17 compiler first"
        )
    with as_worker(memory_limit):
        return function(*arguments)


def _submit(executor: Executor, call: Sequence[Any], keywords: dict[str, Any]) -> Future[Any]:
    arguments: list[Any] = [sage_kpf.__version__, options.memory_limit, *call]
    try:
        return executor.submit(_work, *arguments, **keywords)
    except BrokenExecutor:
        raise
    except Exception as error:
        raise RuntimeError(
            f"options.executor takes no work ({error}): set it to a running executor, or to None"
        ) from None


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

    # Dask's futures do not work with concurrent.futures.wait, and its adapter for them can fail
    # when a worker dies. Both kinds can be polled.
    keywords = {"pure": False} if hasattr(executor, "get_executor") else {}
    running: dict[Future[Any], _Batch] = {}
    try:
        while pending or running:
            while pending and len(running) < _MOST_IN_FLIGHT:
                batch = pending.popleft()
                running[_submit(executor, away(batch), keywords)] = batch
            done, failures = [future for future in running if future.done()], []
            for future in done:
                try:
                    result = future.result()
                except Exception as failure:  # The other results still go into the checkpoint.
                    failures.append(failure)
                else:
                    finish(running.pop(future), result)
            if failures:
                raise failures[0]
            if not done:
                sleep(_POLL_SECONDS)
            tick()
    finally:
        _built.clear()  # The workers may be threads of this process.
        for future in running:
            with suppress(Exception):  # The executor may be gone.
                future.cancel()
