"""
The kernels' sums modulo primes, cut into batches for a checkpoint or an executor.

A sum has *units*: its flags, its vertices, or the vectors at which it is taken. A *cell* is one
unit modulo eight primes, and cell number ``unit * fields + field``. A batch is a range of cells:
some whole units, or a part of one.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Any, ClassVar, NamedTuple, TypeAlias

from sage_kpf.resources import options
from sage_kpf.runtime import checkpoints, scheduling
from sage_kpf.runtime.progress import stage

Rows: TypeAlias = Sequence[Sequence[int]]
Residues: TypeAlias = list[list[int]]

# A kernel works modulo so many primes at once.
PRIMES_PER_CELL = 8

# Batches are of about equal estimated time on one core, within these limits.
SHORTEST_BATCH = 0.02
_LONGEST_BATCH = 30
_BATCHES_HERE, _BATCHES_AWAY = 100, 1000
# Each batch pays for reading its vectors, and should last ten times as long.
_SECONDS_PER_VECTOR = 1e-4

_ALL = 2**62


class Moduli(NamedTuple):
    """Primes, and modulo each a primitive root of unity of one common order."""

    primes: list[int]
    roots: list[int]


class Unlucky(Exception):
    """A generic choice that the kernel made from its seed was not generic."""


class _Batch(NamedTuple):
    first: int
    end: int
    seconds: float


class BatchedSum:
    """
    A kernel that is set up for the chambers of some regular ``points``, and can be set up again
    anywhere from those and its plain ``data``.
    """

    # Checkpoints hold this name. If the meaning or order of the units changes, so must the name.
    name: ClassVar[str]
    # Whether the units are the vectors. If not, each unit adds to every vector.
    by_vector: ClassVar[bool] = False

    def __init__(self, data: Sequence[Any], points: Rows) -> None:
        self.data, self.points = data, points

    def identity(self) -> object:
        return self.name, self.data, self.points

    @cached_property
    def key(self) -> str:
        return checkpoints.digest(self.identity())

    def costs(self, vectors: int) -> list[float]:
        """Estimate the seconds of a cell of each unit."""
        raise NotImplementedError

    def evaluate(self, vectors: Rows, moduli: Moduli, first: int, end: int, seed: int) -> Residues:
        """Return the sum of some units. If those are vectors, it is given only them."""
        raise NotImplementedError

    def rows(self, vectors: int) -> int:
        """Return the number of results."""
        return vectors

    def overhead(self, vectors: int) -> float:
        """Estimate the least seconds that a batch should take, for each eight primes."""
        return 0 if self.by_vector else _SECONDS_PER_VECTOR * self.rows(vectors)

    def residues(self, vectors: Rows, moduli: Moduli) -> Residues:
        """
        Return each chamber's formula at its vector, modulo each prime.

        There is one vector for each point, or else there is one point.
        """
        for seed in count():
            try:
                if options.executor is None and not checkpoints.in_use():
                    with stage("summing residues"):
                        return self.evaluate(vectors, moduli, 0, _ALL, seed)
                return _Job(self, vectors, moduli, seed).run()
            except Unlucky:
                continue
        raise AssertionError


def _with_range(ranges: Rows, first: int, end: int) -> Residues:
    """Add a range to some sorted ones that it does not overlap."""
    merged: Residues = []
    for start, stop in sorted([*map(tuple, ranges), (first, end)]):
        if merged and merged[-1][1] == start:
            merged[-1][1] = stop
        else:
            merged.append([start, stop])
    return merged


def _evaluate_anywhere(
    kind: type[BatchedSum],
    key: str,
    data: Sequence[Any],
    points: Rows,
    vectors: Rows,
    moduli: Rows,
    first: int,
    end: int,
    seed: int,
) -> Residues:
    """
    Do a batch on a worker, which has nothing but these arguments.

    This is no class method, because Sage 9.5 breaks the pickling of those.
    """
    kernel = scheduling.built_once(key, lambda: kind(data, points))
    return kernel.evaluate(vectors, Moduli(*map(list, moduli)), first, end, seed)


class _Job:
    """One sum in batches. Its state is the ranges of cells that are done, and their sum."""

    def __init__(self, kernel: BatchedSum, vectors: Rows, moduli: Moduli, seed: int) -> None:
        self._kernel, self._vectors, self._moduli, self._seed = kernel, vectors, moduli, seed
        self._fields = len(moduli.primes) // PRIMES_PER_CELL
        self._costs = kernel.costs(len(vectors))
        self._entry = checkpoints.Entry(kernel.key, len(self._costs), vectors, moduli, seed)
        rows = kernel.rows(len(vectors))
        nothing: tuple[Rows, Residues] = [], [[0] * len(moduli.primes)] * rows
        self._state: tuple[Rows, Residues] = (self._entry.saved() or [nothing])[0]

    def _batches(self, seconds: float) -> Iterator[_Batch]:
        """Cut the cells that are left into batches of about so many seconds."""
        fields, position = self._fields, 0
        for stop, next_start in [*self._state[0], (len(self._costs) * fields, 0)]:
            while position < stop:
                unit, field = divmod(position, fields)
                cost = self._costs[unit]
                if field or cost * fields > seconds or position + fields > stop:
                    cells = min(max(int(seconds / cost), 1), fields - field, stop - position)
                    end, spent = position + cells, cells * cost
                else:
                    end, spent = position, 0.0
                    while end + fields <= stop and (
                        spent + (cost := self._costs[end // fields] * fields) <= seconds
                    ):
                        end, spent = end + fields, spent + cost
                yield _Batch(position, end, spent)
                position = end
            position = next_start

    def _parts(self, batch: _Batch) -> tuple[slice, slice, slice]:
        """Return the units of a batch, the vectors that it adds to, and its primes."""
        (unit, field), (last, last_field) = (
            divmod(i, self._fields) for i in (batch.first, batch.end - 1)
        )
        units = slice(unit, last + 1)
        rows = units if self._kernel.by_vector else slice(None)
        return units, rows, slice(PRIMES_PER_CELL * field, PRIMES_PER_CELL * (last_field + 1))

    def _request(self, batch: _Batch) -> tuple[Rows, tuple[Rows, Moduli, int, int, int]]:
        """Return the points that a batch needs, and the arguments of ``evaluate``."""
        units, rows, primes = self._parts(batch)
        points = self._kernel.points if len(self._kernel.points) == 1 else self._kernel.points[rows]
        moduli = Moduli(self._moduli.primes[primes], self._moduli.roots[primes])
        return points, (self._vectors[rows], moduli, units.start, units.stop, self._seed)

    def _away(self, batch: _Batch) -> Sequence[object]:
        kernel, (points, (vectors, moduli, *rest)) = self._kernel, self._request(batch)
        key = kernel.key
        if len(points) < len(kernel.points):
            key += str(self._parts(batch)[0])
        problem = type(kernel), key, kernel.data, points
        return _evaluate_anywhere, *problem, vectors, [*moduli], *rest

    def run(self) -> Residues:
        total = sum(self._costs) * self._fields
        if options.executor is None:
            seconds = max(total / _BATCHES_HERE, 4 * SHORTEST_BATCH * options.threads)
        else:
            seconds = max(total / _BATCHES_AWAY, SHORTEST_BATCH)
        overhead = self._kernel.overhead(len(self._vectors)) * self._fields
        batches = deque(
            self._batches(max(min(seconds, _LONGEST_BATCH * options.threads), overhead))
        )

        with stage("summing residues", total) as progress:
            progress.done, progress.step = total - sum(batch.seconds for batch in batches), 0

            def here(batch: _Batch) -> Residues:
                kernel, (points, arguments) = self._kernel, self._request(batch)
                if len(points) < len(kernel.points):
                    kernel = type(kernel)(kernel.data, points)
                progress.step = batch.seconds
                return kernel.evaluate(*arguments)

            def finish(batch: _Batch, residues: Residues) -> None:
                self._add(batch, residues)
                progress.advance(batch.seconds)

            scheduling.run(batches, here, self._away, finish, spread=len(batches) > 1)
        return self._state[1]

    def _add(self, batch: _Batch, residues: Residues) -> None:
        """Build the next state apart and then switch, so that no interrupt finds half of it."""
        _, rows, primes = self._parts(batch)
        sums, moduli = list(self._state[1]), self._moduli.primes[primes]
        for i, part in zip(range(len(sums))[rows], residues, strict=True):
            sums[i] = list(sums[i])
            triples = zip(sums[i][primes], part, moduli, strict=True)
            sums[i][primes] = [(x + y) % p for x, y, p in triples]
        self._state = _with_range(self._state[0], batch.first, batch.end), sums
        self._entry.save(lambda: [self._state])
