"""
Estimates for a sweep over margins, from the number of partitions that can be its states.

A partition is held as its conjugate: for each level, the number of columns that have at least so
much left. ``bound`` is 0 for none, and a graph has no ``rows``. All sums are positive and falling.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import ceil, comb, lgamma, log
from typing import NamedTuple

from sage_kpf.runtime.progress import tick
from sage_kpf.support.shapes import conjugate

STATE_BITS, _MOST_COLUMNS = 1024, 65535
_FINEST = 40  # More columns are counted in groups.
_FEW_SAMPLES, _SAMPLES = 4, 16
_WORTH_MORE_SAMPLES = 0.1, 1e5  # Seconds.
_HOPELESS = 1e13
_SECONDS_PER_STEP, _SECONDS_PER_STATE, _SECONDS_PER_WORD = 1e-6, 1.6e-8, 3e-9
# Within a row, for each state before it and each unit of its sum.
_STATES_PER_UNIT, _MOST_UNITS = 0.3, 15
_GRAPH_PRUNING = 10  # By parity, and since the next vertex is always one of the highest.


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float
    all_bytes: float  # With every layer kept.


def _words(columns: Sequence[int]) -> int:
    return ceil((sum(n.bit_length() for n in conjugate(columns)) + 1) / 60)


def fits_a_state(columns: Sequence[int]) -> bool:
    is_small = len(columns) <= _MOST_COLUMNS and columns[0] < STATE_BITS
    return is_small and 64 * _words(columns) <= STATE_BITS


def _partitions(
    parts: Sequence[tuple[int, int]], sums: Sequence[tuple[int, int]], columns: int
) -> float:
    """
    Count the falling sequences in which each part, and each sum so far, lies in its range.

    For each last part there is a polynomial in the sum, packed into one integer.
    """
    unit = -(-columns // _FINEST)
    top = columns // unit + 1
    width = comb(top + len(parts), top).bit_length()
    above = [1] * top  # For each value, the polynomial of the last parts that are no smaller.
    for (low, high), (least, most) in zip(parts, sums, strict=True):
        tick()
        least, most = max(least // unit, 0), -(-most // unit)
        window = (1 << width * max(most + 1, least)) - (1 << width * least)
        total = 0
        for part in range(min(high // unit, top - 1), -1, -1):
            if part >= low // unit:
                total += (above[part] << width * part) & window
            above[part] = total
        top = min(high // unit + 1, top)
    count = above[0] % (2**width - 1)  # The sum of the coefficients.
    free = sum(high - low >= unit for low, high in parts)
    return float(min(count * unit ** max(free - 1, 0), 10**100)) + 1


def _states_of_table(rows: Sequence[int], columns: Sequence[int], bound: int, done: int) -> float:
    """Count the partitions that the first rows may leave, and that the others may fill."""
    upper, rest = conjugate(columns), [0, *accumulate(rows[done:])]
    each = bound or columns[0]
    lower = [*upper[done * each :], *[0] * len(upper)]
    taken = [sum(min(r, k * each) for r in rows[:done]) for k in range(1, min(len(columns), 200))]
    largest = [*accumulate(columns)]
    sums = []
    for level in range(1, len(upper) + 1):
        # The condition of Gale and Ryser, for the later rows and for the earlier ones.
        need = rest[min(level // bound, len(rest) - 1)] if bound else 0
        excess = max([0, *(largest[k] - (k + 1) * level - own for k, own in enumerate(taken))])
        sums.append((need, rest[-1] - excess))
    sums[-1] = rest[-1], rest[-1]
    return _partitions([*zip(lower, upper, strict=False)], sums, len(columns))


def _states_of_graph(degrees: Sequence[int], bound: int, done: int) -> float:
    upper, total = conjugate(degrees[done:]), sum(degrees[done:])
    lower = [*upper[done * (bound or degrees[0]) :], *[0] * len(upper)]
    sums = [(0, total)] * (len(upper) - 1) + [(total - sum(degrees[:done]), total)]
    return (
        _partitions([*zip(lower, upper, strict=False)], sums, len(degrees) - done) / _GRAPH_PRUNING
    )


def _cost(rows: Sequence[int], columns: Sequence[int], bound: int, samples: int) -> Cost:
    """Estimate the sweep from the states after so many of its rows."""
    count, total, words = len(rows or columns), sum(columns), _words(columns)
    steps = [0, *accumulate(min(level, bound or 1) for level in range(1, columns[0] + 1))]
    seconds, peak, kept = _SECONDS_PER_STEP * count * steps[-1], 0.0, 0.0
    spent = [*accumulate(rows or columns)]
    # The logarithm of the count is near that of the pairings of the units.
    pairings = lgamma(total + 1) - sum(lgamma(x + 1) for x in (*rows, *columns))
    samples = min(samples, count - 1)
    for place in sorted(range(samples), key=lambda place: abs(2 * place + 1 - samples)):
        done = 1 + (2 * place + 1) * (count - 1) // (2 * samples)
        if rows:
            states = _states_of_table(rows, columns, bound, done)
        else:
            states = _states_of_graph(columns, bound, done)
        top = min(columns[0], (count - done) * (bound or columns[0]))
        states *= 1 + min((rows or columns)[done], _MOST_UNITS) * _STATES_PER_UNIT
        limbs = 1 + max(pairings / log(2) / (1 if rows else 2), 0) * spent[done - 1] / total / 64
        moves = 2 * states * steps[top] * count / samples
        seconds += moves * (_SECONDS_PER_STATE + _SECONDS_PER_WORD * (words + limbs))
        peak = max(peak, states * (16 * (words + limbs) + 10 * words + 20))
        kept += moves / 2 * (8 * (words + limbs) + 32)
        if states > _HOPELESS:
            break
    return Cost(seconds, peak, kept)


def cost_of(rows: Sequence[int], columns: Sequence[int], bound: int) -> Cost:
    rough, (least, most) = _cost(rows, columns, bound, _FEW_SAMPLES), _WORTH_MORE_SAMPLES
    return _cost(rows, columns, bound, _SAMPLES) if least < rough.seconds < most else rough
