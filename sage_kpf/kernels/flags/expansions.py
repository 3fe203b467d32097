"""Sums of flags written out as polynomials, in batches for a checkpoint or an executor."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import Any, TypeAlias

from sage_kpf.kernels import BUILT, Rows, Terms, restored_terms, stored_terms
from sage_kpf.kernels.arithmetic.primes import lane_moduli
from sage_kpf.kernels.flags.driver import FlagSum
from sage_kpf.resources import options
from sage_kpf.runtime import checkpoints, scheduling
from sage_kpf.runtime.progress import stage

if BUILT:
    from sage_kpf.kernels.flags import bridge

# For each orbit of torus points, its number and a polynomial for each phase. At order 2 the second
# phase is left out: it is minus the first.
Expanded: TypeAlias = list[tuple[int, list[Terms]]]
_Stored: TypeAlias = list[tuple[int, list[Rows]]]

# Batches that share a flag each solve it, so there should not be many.
_BATCHES = 32


def _expanded(
    terms: FlagSum,
    combinations: Rows,
    directions: Rows,
    denominator: int,
    bound: int,
    origin: Sequence[int] = (),
    divisor: int = 1,
) -> Iterator[Expanded]:
    """Yield the waves of each combination lazily: one can fill much of the memory."""
    moduli = lane_moduli(bound, terms.native.order())
    inverse = 1 if divisor == 1 else pow(divisor, -1, prod(moduli.primes))
    vectors = [*directions, [inverse * x for x in origin] or [0] * len(directions[0])]
    expansion = bridge.FlagExpansion(
        terms.native, combinations, vectors, *moduli, denominator, bound
    )

    def wave(number: int, orbit: int) -> list[Terms]:
        phases = 1 if terms.orders[orbit] == 2 else terms.orders[orbit]
        return [expansion.terms(number, orbit, phase) for phase in range(phases)]

    for number in range(len(combinations)):
        yield [(orbit, wave(number, orbit)) for orbit in expansion.orbits(number)]


def _listed(results: Iterable[Expanded]) -> list[_Stored]:
    return [[(orbit, [*map(stored_terms, own)]) for orbit, own in waves] for waves in results]


def _restored(waves: _Stored) -> Expanded:
    return [(orbit, [*map(restored_terms, own)]) for orbit, own in waves]


def _expand_anywhere(
    key: str,
    data: Sequence[Any],
    points: Rows,
    *arguments: Any,  # noqa: ANN401
) -> list[_Stored]:
    terms = scheduling.built_once(key, lambda: FlagSum(data, points))
    return _listed(_expanded(terms, *arguments))


def expand(
    terms: FlagSum,
    combinations: Rows,
    directions: Rows,
    denominator: int,
    bound: int,
    receive: Callable[[int, Expanded], None],
    origin: Sequence[Fraction | int] = (),
) -> None:
    """
    Pass the number and the waves of each combination to ``receive``, in any order.

    ``combinations``, ``directions`` and ``origin`` are as in ``flag_expansion.hpp``. The
    coefficients are multiplied by ``denominator``, and ``bound`` is a proven bound on the results.
    """
    common: list[Any] = [directions, denominator, bound]
    if any(origin):
        divisor = lcm(*(x.denominator for x in origin))
        common += [[int(divisor * x) for x in origin], divisor]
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
        deliver([number for number, _ in records], (_restored(own) for _, own in records), 2)
        left = sorted(set(range(len(combinations))).difference(number for number, _ in records))
        size = len(combinations) // _BATCHES + 1
        batches = deque(left[first : first + size] for first in range(0, len(left), size))

        def here(batch: list[int]) -> list[_Stored]:
            progress.step = len(batch)
            return _listed(_expanded(terms, [combinations[i] for i in batch], *common))

        def away(batch: list[int]) -> Sequence[object]:
            chosen = [combinations[i] for i in batch]
            return _expand_anywhere, terms.key, terms.data, terms.points, chosen, *common

        def finish(batch: list[int], results: list[_Stored]) -> None:
            if checkpoints.in_use():
                records.extend(zip(batch, results, strict=True))
                entry.save(records.copy)
            deliver(batch, map(_restored, results), 2)

        scheduling.run(batches, here, away, finish, spread=len(batches) > 1)
