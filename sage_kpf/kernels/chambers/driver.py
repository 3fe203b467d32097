"""The listing and the counting of chambers, in steps that a checkpoint can keep."""

from __future__ import annotations

import sys
from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count as numbers
from typing import Any, TypeAlias

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.resources import options
from sage_kpf.runtime import checkpoints, scheduling
from sage_kpf.runtime.progress import stage

if BUILT:
    from sage_kpf.kernels.chambers import bridge
    from sage_kpf.kernels.flats.bridge import Flats

# The columns, and their walls or an empty list.
Plain: TypeAlias = tuple[Rows, Rows]

# Of the arrays among the lists.
TYPE_CODES = "qiiqi"
_ENTRIES_PER_RECORD = 2**18

# A batch counts a small share of the chambers found so far, within these limits for each thread.
_SMALLEST_BUDGET, _LARGEST_BUDGET = 200, 200_000
_SHARE = 50


def _little_endian(entries: array[int]) -> array[int]:
    if sys.byteorder == "big":
        entries.byteswap()
    return entries


def _records(walker: bridge.ChamberWalk) -> Iterator[tuple[int, object]]:
    """Yield the number of a field of the lists, and a piece of it."""
    normals, rays, *fields = walker.lists()
    yield from enumerate((normals, rays))
    for number, entries in enumerate(fields, 2):
        for first in range(0, len(entries), _ENTRIES_PER_RECORD):
            yield number, _little_endian(entries[first : first + _ENTRIES_PER_RECORD]).tobytes()


def _from_records(records: Sequence[tuple[int, Any]]) -> Any:  # noqa: ANN401
    fields = [array(code) for code in TYPE_CODES]
    for number, piece in records[2:]:
        fields[number - 2].frombytes(piece)
    return records[0][1], records[1][1], *map(_little_endian, fields)


def walk(flats: Flats, plain: Plain, start: Sequence[int], domain: Rows) -> bridge.Lists:
    """Return the lists of ``chamber_walk.hpp``. The ``flats`` are those of ``plain``."""
    with stage("listing chambers", counted=True) as progress:
        walker = bridge.ChamberWalk(flats, start, domain)
        # The lists refer to the walls by number.
        entry = checkpoints.Entry("chambers", plain[0], walker.lists()[0], start, domain)
        if saved := entry.saved():
            walker.resume(_from_records(saved))
        del saved
        more = True
        while more:
            before, more = walker.described(), walker.advance()
            if walker.described() > before:
                entry.save(lambda: _records(walker))
            progress.advance(walker.described() - progress.done)
        return walker.lists()


def _counter(plain: Plain, start: Sequence[int]) -> bridge.ChamberCount:
    return bridge.ChamberCount(Flats(*plain), start)


def _count_anywhere(
    key: str, plain: Plain, start: Sequence[int], subtrees: Rows, budget: int
) -> tuple[int, Rows]:
    return scheduling.built_once(key, lambda: _counter(plain, start)).advance(subtrees, budget)


def count(plain: Plain, start: Sequence[int]) -> int:
    """
    Return the number of chambers, by the search of ``chamber_count.hpp`` towards ``start``.

    A batch is some subtrees. What it leaves of them becomes two batches if there is an executor.
    """
    # The tree depends on the order of the walls.
    plain = plain[0], sorted(map(sorted, plain[1]))
    key = checkpoints.digest("reverse search", plain, start)
    entry, labels = checkpoints.Entry(key), numbers()
    with stage("counting chambers", counted=True) as progress:
        counter = _counter(plain, start)
        counted, left = (entry.saved() or [(0, [[counter.root()]])])[0]
        # The number counted, and the batches that are not. It is replaced whole.
        state: tuple[int, dict[int, Rows]] = counted, dict(zip(labels, left, strict=False))
        pending, progress.done = deque(state[1]), counted

        def arguments(label: int) -> tuple[Rows, int]:
            budget = min(max(state[0] // _SHARE, _SMALLEST_BUDGET), _LARGEST_BUDGET)
            return state[1][label], budget

        def finish(label: int, result: tuple[int, Rows]) -> None:
            nonlocal state
            parts = 1 if options.executor is None else 2
            fresh = {next(labels): rest for i in range(parts) if (rest := result[1][i::parts])}
            others = {other: rest for other, rest in state[1].items() if other != label}
            state = state[0] + result[0], others | fresh
            pending.extend(fresh)
            entry.save(lambda: [(state[0], [*state[1].values()])])
            progress.advance(result[0])

        def here(label: int) -> tuple[int, Rows]:
            return counter.advance(*arguments(label))

        def away(label: int) -> Sequence[object]:
            return _count_anywhere, key, plain, start, *arguments(label)

        if not counted:  # A small count ends with its first batch.
            finish(pending[0], here(pending.popleft()))
        scheduling.run(pending, here, away, finish)
    return state[0]
