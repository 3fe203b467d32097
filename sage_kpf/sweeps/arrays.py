"""Many solutions of a system, as the rows of a NumPy array."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.inputs import sage_vector
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import FreeModuleElement
from sage_kpf.sweeps.systems import Form, Range, System

# Its entries are machine words, or Python's integers.
Array: TypeAlias = Any

WORD = 2**62
_ENTRIES_AT_ONCE = 2**17
_KEPT_STEPS = 2**14


def size_of(form: Form, bounds: Sequence[Range]) -> int:
    """Bound the size of each coefficient of a form, and that of any sum of its terms."""
    return sum(abs(a) * max(-bounds[j][0], bounds[j][1], 1) for j, a in form)


def values_of(form: Form, points: Array) -> Array:
    variables, coefficients = [j for j, _ in form], [a for _, a in form]
    return points[:, variables] @ np.array(coefficients, dtype=points.dtype)


def with_slacks(system: System, points: Array) -> Array:
    """Put in the values of the variables that have left a system, in long integers if need be."""
    if any(abs(own.constant) + size_of(own.form, system.bounds) >= WORD for own in system.slacks):
        points = points.astype(object)
    for variable, constant, form in reversed(system.slacks):
        tick()
        points[:, variable] = values_of(form, points) + constant
    return points


def in_batches(points: Array) -> Iterator[Array]:
    step = _ENTRIES_AT_ONCE // (points.shape[1] + 1) + 1
    for start in range(0, len(points), step):
        tick()
        yield points[start : start + step]


def as_lists(points: Array) -> Iterator[list[int]]:
    for batch in in_batches(points):
        yield from batch.tolist()


def as_vectors(points: Array) -> Iterator[FreeModuleElement]:
    """
    Yield the points as Sage's vectors, which take far longer to make from entries than to add.

    Points in order have few different steps from one to the next.
    """

    @lru_cache(maxsize=_KEPT_STEPS)
    def step_of(entries: bytes) -> FreeModuleElement:
        return sage_vector(np.frombuffer(entries, np.int64).tolist())

    for batch in in_batches(points):
        yield (point := sage_vector(batch[0].tolist()))
        steps = np.diff(batch, axis=0).view(f"V{8 * points.shape[1]}").ravel().tolist()
        for step in map(step_of, steps):
            point = point + step
            point.set_immutable()
            yield point


def _packed(forms: Sequence[IntVector], bounds: Sequence[Range]) -> list[list[int]]:
    """Join runs of forms into single ones that order the points alike, and fit a word."""
    joined: list[list[int]] = []
    span = WORD
    for form in forms:
        own = 1 + sum(abs(a) * (high - low) for a, (low, high) in zip(form, bounds, strict=True))
        if own >= WORD:
            raise NotApplicable("its coordinates have over 62 bits")
        if span * own >= WORD:
            joined.append([0] * len(form))
            span = 1
        joined[-1], span = [own * x + a for x, a in zip(joined[-1], form, strict=True)], span * own
    return joined


def in_order(points: Array, forms: Sequence[IntVector]) -> Array:
    """Return the points by the values of the first form, then those of the second, and so on."""
    if len(points) < 2:
        return points
    lows = np.min([batch.min(axis=0) for batch in in_batches(points)], axis=0).tolist()
    highs = np.max([batch.max(axis=0) for batch in in_batches(points)], axis=0).tolist()
    keys = []
    for form in _packed(forms, [*zip(lows, highs, strict=True)]):
        # Unsigned words wrap around, and the differences of the true values fit.
        wrapped = np.array([a % 2**64 for a in form], dtype=np.uint64)
        key = np.concatenate([own.view(np.uint64) @ wrapped for own in in_batches(points)])
        keys.append((key - key[0]).view(np.int64))
    return points.take(np.lexsort(keys[::-1]) if keys[1:] else np.argsort(keys[0]), axis=0)


def require_room(points: int, length: int) -> None:
    """Refuse an array that would not fit twice, as it must while it is sorted or put together."""
    require_memory(points * (16 * length + 32))


def listed(system: System, sweep: Any, forms: Sequence[IntVector]) -> Array:  # noqa: ANN401
    """Return all solutions of a finished ``sweep`` that has some, in the order of some forms."""
    count = sweep.finish(0)
    require_room(count, len(system.bounds))
    with stage("listing points"):
        sweep.list(points := np.empty((count, sweep.length()), np.int64))
        points = with_slacks(system, points)
        if points.dtype == object:
            raise NotApplicable("its entries have over 62 bits")
        return in_order(points, forms)


def _of_integers(rows: Sequence[Sequence[int]]) -> Array:
    try:
        return np.array(rows, dtype=np.int64)
    except OverflowError:
        return np.array(rows, dtype=object)


def from_runs(runs: Iterator[tuple[Sequence[int], int]], basis: Sequence[IntVector]) -> Array:
    """
    Return the points of some runs along the last vector of a ``basis``, whose first is the origin.

    A run is the coordinates of its first point, and its length. There is at least one.
    """
    parts, size = [], max(abs(x) for vector in basis for x in vector) * len(basis)
    while batch := [*islice(runs, _ENTRIES_AT_ONCE // len(basis) + 1)]:
        tick()
        starts = _of_integers([(1, *start) for start, _ in batch])
        lengths = np.array([length for _, length in batch])
        reach = max(int(starts.max()), -int(starts.min())) + int(lengths.max())
        vectors = np.array(basis, dtype=np.int64 if size * reach < WORD else object)
        steps = np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths)
        firsts = np.repeat(starts.astype(vectors.dtype) @ vectors, lengths, axis=0)
        parts.append(firsts + np.outer(steps.astype(vectors.dtype), vectors[-1]))
    return _shortened(np.concatenate(parts))


def _shortened(points: Array) -> Array:
    try:
        return points.astype(np.int64, copy=False)
    except OverflowError:
        return points


def from_points(points: Iterator[Iterable[int]], length: int) -> Array:
    parts = [np.empty((0, length), dtype=np.int64)]
    while batch := [
        [*map(int, own)] for own in islice(points, _ENTRIES_AT_ONCE // (length + 1) + 1)
    ]:
        tick()
        parts.append(_of_integers(batch))
    return np.concatenate(parts)
