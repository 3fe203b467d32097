"""Characters of the symmetric group, by the rule of Murnaghan and Nakayama."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from math import factorial, prod

from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector

# A combination of shapes. The bits of a shape are its parts, each plus the number of later rows.
_Shapes = dict[int, int]


def conjugate(parts: Sequence[int]) -> IntVector:
    return tuple(sum(x > i for x in parts) for i in range(parts[0] if parts else 0))


def _without_strips(shapes: _Shapes, length: int) -> _Shapes:
    """Removing a border strip moves one bit down, with a sign for each that it passes."""
    found: _Shapes = {}
    window = (1 << length) - 1
    for shape, times in shapes.items():
        free = shape >> length & ~shape
        while free:
            target = free & -free
            free ^= target
            smaller = shape ^ target ^ target << length
            is_odd = (shape & window * target).bit_count() & 1
            found[smaller] = found.get(smaller, 0) + (-times if is_odd else times)
    return {shape: times for shape, times in found.items() if times}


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
    first = [{sum(1 << (x + i) for i, x in enumerate(parts[::-1])): 1} for parts in powers]
    pending: list[tuple[IntVector, int, list[_Shapes]]] = [((), 1, first)]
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
                if not (shapes := _without_strips(shapes, length)):
                    break
                smaller.append(shapes)
            else:
                longer = (*cycles, length)
                pending.append((longer, centralizer * length * longer.count(length), smaller))
