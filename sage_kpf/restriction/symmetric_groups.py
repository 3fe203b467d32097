"""Characters of the symmetric group, by the rule of Murnaghan and Nakayama."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from math import exp, factorial, pi, prod, sqrt

from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.shapes import as_shape, without_strips

# A combination of shapes. The bits of a shape are its parts, each plus the number of later rows.
Shapes = dict[int, int]

_MANY_SHAPES, _BYTES_PER_PLACING = 10**4, 300


def cycle_type_estimate(n: int) -> float:
    """Hardy and Ramanujan's estimate of their number."""
    return exp(min(pi * sqrt(2 * n / 3), 200)) / (7 * n)


def without_ribbons(shape: int, length: int, count: int) -> Shapes:
    """
    Apply the adjoint of `p_r[h_k]`, for the ``length`` `r` and the ``count`` `k`.

    By the plethystic form of the rule, bits move down by `k` steps of `r` in all, and none reaches
    the old place of another.
    """
    bits, rooms = [i for i in range(shape.bit_length()) if shape >> i & 1], []
    last: dict[int, int] = {}  # The bit below, by remainder.
    for i in bits:
        rooms.append((i - last.get(i % length, -1) - 1) // length)
        last[i % length] = i
    partial, later = [(0, count, 1)], sum(rooms)
    for i, room in zip(bits, rooms, strict=True):
        tick()
        later -= room
        longer: list[tuple[int, int, int]] = []
        for placed, left, sign in partial:
            if len(longer) > _MANY_SHAPES:
                require_memory_so_far(_BYTES_PER_PLACING * len(longer))
                tick()
            for steps in range(max(left - later, 0), min(left, room) + 1):
                place = i - length * steps
                is_odd = (placed >> place).bit_count() & 1
                longer.append((placed | 1 << place, left - steps, -sign if is_odd else sign))
        partial = longer
    return {placed: sign for placed, _, sign in partial}


@lru_cache(maxsize=2**16)
def _dimension(shape: int) -> int:
    while shape & 1:
        shape >>= 1
    bits = [i for i in range(shape.bit_length()) if shape >> i & 1]
    size = sum(bits) - len(bits) * (len(bits) - 1) // 2
    gaps = prod(b - a for a, b in combinations(bits, 2))
    return factorial(size) * gaps // prod(map(factorial, bits))


def character_products(partitions: Sequence[Sequence[int]]) -> Iterator[tuple[IntVector, int]]:
    """
    Yield each cycle type, with the size of its class times the product of some characters on it.

    Most of those where this is 0 are left out.
    """
    powers, n = Counter(map(tuple, partitions)), sum(partitions[0])
    first = [{as_shape(parts): 1} for parts in powers]
    pending: list[tuple[IntVector, int, list[Shapes]]] = [((), 1, first)]
    while pending:
        tick()
        cycles, centralizer, states = pending.pop()
        rest = n - sum(cycles)
        values = (sum(times * _dimension(shape) for shape, times in s.items()) for s in states)
        size = factorial(n) // (centralizer * factorial(rest))
        yield cycles + (1,) * rest, size * prod(map(pow, values, powers.values()))
        for length in range(2, min([rest, *cycles[-1:]]) + 1):
            smaller = []
            for shapes in states:
                if not (shapes := without_strips(shapes, length)):
                    break
                smaller.append(shapes)
            else:
                longer = (*cycles, length)
                pending.append((longer, centralizer * length * longer.count(length), smaller))
