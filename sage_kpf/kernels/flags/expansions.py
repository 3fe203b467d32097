"""Sums of flags written out as polynomials, in batches for a checkpoint or an executor."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from sage_kpf.kernels import BUILT, Rows
from sage_kpf.kernels.arithmetic.primes import lane_moduli, reconstruction
from sage_kpf.kernels.flags.driver import FlagSum
from sage_kpf.resources import options
from sage_kpf.runtime import checkpoints, scheduling
from sage_kpf.runtime.progress import stage, tick

if BUILT:
    from sage_kpf.kernels.flags import bridge

# For each orbit of torus points, its number and a polynomial for each phase. A term is its
# exponents followed by its numerator. At order 2 the second phase is left out: it is minus the
# first.
Expanded: TypeAlias = Iterable[tuple[int, Iterable[Iterable[Sequence[int]]]]]

# Batches that share a flag each solve it, so there should not be many.
_BATCHES = 32


def _expanded(
    terms: FlagSum, combinations: Rows, directions: Rows, denominator: int, bound: int
) -> Iterator[Expanded]:
    """Yield the waves of each combination lazily: one polynomial can fill much of the memory."""
    moduli = lane_moduli(bound, terms.native.order())
    combine, n = reconstruction(moduli.primes, denominator), len(directions)
    expansion = bridge.FlagExpansion(terms.native, combinations, directions, *moduli)

    def polynomial(number: int, orbit: int, phase: int) -> Iterator[list[int]]:
        for i, row in enumerate(expansion.terms(number, orbit, phase)):
            if i % 1024 == 1023:
                tick()
            yield [*row[:n], combine(row[n:], bound)]

    def wave(number: int, orbit: int) -> Iterator[Iterator[list[int]]]:
        phases = 1 if terms.orders[orbit] == 2 else terms.orders[orbit]
        return (polynomial(number, orbit, phase) for phase in range(phases))

    for number in range(len(combinations)):
        yield [(orbit, wave(number, orbit)) for orbit in expansion.orbits(number)]


def _listed(results: Iterable[Expanded]) -> list[Expanded]:
    return [[(orbit, [*map(list, phases)]) for orbit, phases in waves] for waves in results]


def _expand_anywhere(
    key: str,
    data: Sequence[Any],
    points: Rows,
    *arguments: Any,  # noqa: ANN401
) -> list[Expanded]:
    terms = scheduling.built_once(key, lambda: FlagSum(data, points))
    return _listed(_expanded(terms, *arguments))


def expand(
    terms: FlagSum,
    combinations: Rows,
    directions: Rows,
    denominator: int,
    bound: int,
    receive: Callable[[int, Expanded], None],
) -> None:
    """
    Pass the number and the waves of each combination to ``receive``, in any order.

    ``combinations`` and ``directions`` are as in ``flag_expansion.hpp``. The coefficients are
    multiplied by ``denominator``, and ``bound`` is a proven bound on the results.
    """
    common = directions, denominator, bound
    with stage("expanding", 2 * len(combinations)) as progress:

        def deliver(numbers: Iterable[int], results: Iterable[Expanded], weight: int) -> None:
            for number, waves in zip(numbers, results, strict=True):
                receive(number, waves)
                progress.advance(weight)

        if not checkpoints.in_use() and (options.executor is None or len(combinations) == 1):
            # The kernel takes the first half of the bar, and reading its results the second.
            progress.step = len(combinations)
            for number, waves in enumerate(_expanded(terms, combinations, *common)):
                progress.done, progress.step = len(combinations) + number, 0
                deliver([number], [waves], 1)
            return

        entry = checkpoints.Entry("expansion", terms.key, combinations, *common)
        records = entry.saved()
        deliver([number for number, _ in records], [waves for _, waves in records], 2)
        left = sorted(set(range(len(combinations))).difference(number for number, _ in records))
        size = len(combinations) // _BATCHES + 1
        batches = deque(left[first : first + size] for first in range(0, len(left), size))

        def here(batch: list[int]) -> list[Expanded]:
            progress.step = len(batch)
            return _listed(_expanded(terms, [combinations[i] for i in batch], *common))

        def away(batch: list[int]) -> Sequence[object]:
            chosen = [combinations[i] for i in batch]
            return _expand_anywhere, terms.key, terms.data, terms.points, chosen, *common

        def finish(batch: list[int], results: list[Expanded]) -> None:
            if checkpoints.in_use():
                records.extend(zip(batch, results, strict=True))
                entry.save(records.copy)
            deliver(batch, results, 2)

        scheduling.run(batches, here, away, finish, spread=len(batches) > 1)
