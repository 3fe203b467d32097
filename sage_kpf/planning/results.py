"""Finished results in a checkpoint, each with the routes that produced it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from sage_kpf.planning import format_1
from sage_kpf.planning.policy import current_policy
from sage_kpf.planning.trace import current_record, recording
from sage_kpf.runtime import checkpoints

_T = TypeVar("_T")


def checkpointed(compute: Callable[[], _T], *key: object, with_normaliz: bool = False) -> _T:
    """
    Return the plain result of ``compute``, from the open checkpoint if that has it under this key.

    A new result replaces the entries that led to it. ``with_normaliz`` marks one in which Normaliz
    may have a part. Under ``using``, only a result that was found under the same names serves.
    """
    if not checkpoints.in_use():
        return compute()
    policy, outdated = current_policy(), None
    if with_normaliz and format_1.conventions().unproven_results:
        key, outdated = (*key, "proven"), key
    entry, names = checkpoints.Entry(*key), [sorted(policy.names)] if policy.names else []
    saved = entry.finished()
    if len(saved) > policy.is_compared and (not names or saved[2:] == names):
        _note(saved[1] if saved[1:] else [])
        return saved[0]
    if outdated is not None:
        checkpoints.Entry(*outdated)  # As an entry that led to the result, it is dropped.
    with recording() as record:
        result = compute()
    entry.finish([result, record.routes(), *names])
    return result


def _note(routes: list[str]) -> None:
    """Put the routes of a saved result into the trace."""
    if (record := current_record.get()) is not None:
        for name in routes:
            record.of(None, name).wins += 1
