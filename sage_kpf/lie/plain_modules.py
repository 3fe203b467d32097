"""
The kernel of characters in plain Python, for an install without a compiler.

``kernels/characters/bridge.pyi`` says what each method means.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.weyl_groups import Levi, within
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination

# Some vectors, as one list for each coordinate, and a positive number for each.
Listed = tuple[list[list[int]], list[int]]

_BYTES_PER_WEIGHT = 600
_SECONDS_PER_ROOT = 3e-6
_SECONDS_PER_IMAGE = 3e-5


def listed(numbers: dict[IntVector, int]) -> Listed:
    found = {vector: n for vector, n in numbers.items() if n}
    return [[*column] for column in zip(*found, strict=True)], [*found.values()]


def as_counter(found: Listed) -> Counter[IntVector]:
    columns, numbers = found
    return Counter(dict(zip(zip(*columns, strict=True), numbers, strict=True)))


class PlainModule:
    def __init__(self, levi: Levi, highest: IntVector, depth: IntVector) -> None:
        self._levi, self._highest, self._depth = levi, highest, depth
        self._drops = {highest: (0,) * levi.rank}
        self._pending = [highest]
        self._classes: dict[tuple[bool, ...], Counter[IntVector]] = {}
        self._terms: Counter[IntVector] = Counter()

    def list(self, seconds: float, bytes_each: float) -> float:
        roots, drops = self._levi.roots, self._drops
        each = _SECONDS_PER_ROOT * (len(roots) + 20)
        while self._pending:
            if (seconds := seconds - each / 4) < 0:
                raise OutOfSteps
            require_memory_so_far((_BYTES_PER_WEIGHT + bytes_each) * len(drops))
            tick()
            weight = self._pending.pop()
            for root, labels in roots.items():
                if within(labels, weight):
                    lower = combination((1, -1), (weight, labels))
                    drop = combination((1, 1), (drops[weight], root))
                    if lower not in drops and within(drop, self._depth):
                        drops[lower] = drop
                        self._pending.append(lower)
        return each * len(drops)

    def drops(self) -> Sequence[IntVector]:
        """Return those of the dominant weights that :meth:`list` has found."""
        return [*self._drops.values()]

    def _root_classes(self, weight: IntVector) -> Counter[IntVector]:
        """Return the size of each orbit of the stabilizer on the roots, by its highest root."""
        key = tuple(x == 0 for x in weight)
        if key not in self._classes:
            leaders: dict[IntVector, IntVector] = {}
            for root, labels in reversed(self._levi.roots.items()):
                i = next((i for i, x in enumerate(labels) if x < 0 and key[i]), None)
                higher = None if i is None else (*root[:i], root[i] - labels[i], *root[i + 1 :])
                leaders[root] = root if higher is None else leaders[higher]
            self._classes[key] = Counter(leaders.values())
        return self._classes[key]

    def _multiplicities(self) -> dict[IntVector, int]:
        levi, drops = self._levi, self._drops
        known = {self._highest: 1}
        tails: dict[tuple[IntVector, IntVector], int] = {}

        def tail(weight: IntVector, root: IntVector) -> int:
            """Sum the multiplicities times the pairings along the string above ``weight``."""
            total, start = 0, weight
            while (weight, root) not in tails:
                weight = combination((1, 1), (weight, levi.roots[root]))
                if not (multiplicity := known.get(levi.raised(weight)[0], 0)):
                    break
                total += multiplicity * levi.pairing(root, weight)
            else:
                total += tails[weight, root]
            tails[start, root] = total
            return total

        by_height = sorted(drops, key=lambda weight: sum(drops[weight]))
        for weight in tracked(by_height[1:], "Freudenthal's recursion"):
            total = sum(n * tail(weight, root) for root, n in self._root_classes(weight).items())
            tick()
            both = [x + y + 2 for x, y in zip(self._highest, weight, strict=True)]
            known[weight] = 2 * total // levi.pairing(drops[weight], both)
        return known

    def character(self) -> Listed:
        return listed({self._drops[weight]: n for weight, n in self._multiplicities().items()})

    def multiplicity(self) -> int:
        return self._multiplicities()[self._levi.lowered(self._highest, self._depth)]

    def find_terms(self, other: Sequence[int], depth: Sequence[int], seconds: float) -> None:
        levi, first = self._levi, self._levi.lowered(self._highest, depth)

        def term(drop: IntVector) -> IntVector:
            return levi.raised(levi.lowered(first, drop))[0]

        nu, limit = combination((1, 1), (first, other)), seconds / _SECONDS_PER_IMAGE
        signs = levi.alternation_while(nu, lambda drop: term(drop) in self._drops, limit)
        for drop, sign in signs.items():
            self._terms[term(drop)] += sign

    def sum_terms(self) -> int:
        known = self._multiplicities()
        return sum(times * known[weight] for weight, times in self._terms.items())

    def _orbit(self, weight: IntVector) -> Iterator[tuple[IntVector, IntVector]]:
        """Yield the images of a dominant weight, each with its drop."""
        for level in self._levi.orbit(weight):
            for drop, image in level.items():
                yield image, combination((1, 1), (self._drops[weight], drop))

    def product_seconds(self) -> float:
        zeros = Counter(tuple(i for i, x in enumerate(weight) if not x) for weight in self._drops)
        images = sum(
            n * self._levi.order() // self._levi.order(nodes) for nodes, n in zeros.items()
        )
        return _SECONDS_PER_IMAGE * min(images, 10**100)

    def product(self, other: Sequence[int], bytes_each: float) -> Listed:
        levi, found = self._levi, Counter[IntVector]()
        for weight, n in tracked([*self._multiplicities().items()], "multiplying"):
            for image, drop in self._orbit(weight):
                shifted = [x + y + 1 for x, y in zip(image, other, strict=True)]
                _, gain, sign = levi.straightened(shifted)
                if sign:
                    found[combination((1, -1), (drop, gain))] += sign * n
            require_memory_so_far((_BYTES_PER_WEIGHT + bytes_each) * len(found))
        return listed(found)
