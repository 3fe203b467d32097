"""Alternating sums of a partition function: the walk that finds their terms, and their values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple, TypeAlias

from sage_kpf import kernels
from sage_kpf.counting.counts import solve
from sage_kpf.geometry.cones import positive_forms
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.weyl_groups import BYTES_PER_TERM
from sage_kpf.planning.routes import Attempt, Plan, finished
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, dot

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

# The signed weight of each argument of the partition function.
Terms: TypeAlias = dict[IntVector, int]

# Rough costs on one core.
FIRST_SECONDS = 5e-3
SECONDS_PER_TERM = 5e-5
_PATIENCE = 6
_SECONDS_PER_PLAIN_STEP = 2e-5


class Orbit(NamedTuple):
    """
    The images of a weight under a Weyl group, as ``kernels/characters/coset_sum.hpp`` describes.

    ``images`` has the point of each simple root, and ``cone`` forms that are natural on those. Each
    of the ``factors`` is a form on the simple roots. The nodes whose point is 0 generate the
    subgroup whose cosets are walked.
    """

    cartan: Sequence[IntVector]
    images: Sequence[IntVector]
    cone: Sequence[IntVector]
    factors: Sequence[IntVector] = ()

    def terms(
        self, labels: Sequence[int], point: IntVector, factors: Sequence[int], seconds: float
    ) -> Terms:
        """Walk from a weight with positive ``labels``, which has this point and these factors."""
        start = (*(dot(form, point) for form in self.cone), *point, *factors)
        bounds, size = len(self.cone), len(point)
        if min(start[:bounds], default=0) < 0:
            return {}
        rows = [
            (int(any(a)), *(dot(f, a) for f in self.cone), *a, *(f[i] for f in self.factors))
            for i, a in enumerate(self.images)
        ]
        with stage("walking the Weyl group", preparing=True):
            if not kernels.BUILT:
                return self._plain_terms(labels, rows, start, size, seconds)
            costs = seconds, SECONDS_PER_TERM, BYTES_PER_TERM
            found = bridge.coset_sum(self.cartan, labels, rows, start, bounds, size, *costs)
        return {tuple(found[k - size : k]): found[k] for k in range(size, len(found), size + 1)}

    def _plain_terms(
        self,
        labels: Sequence[int],
        images: list[IntVector],
        start: IntVector,
        size: int,
        seconds: float,
    ) -> Terms:
        bounds, terms, pending = len(self.cone), Counter[IntVector](), [(1, start, images)]
        while pending:
            sign, values, images = pending.pop()
            terms[values[bounds : bounds + size]] += sign * prod(values[bounds + size :])
            if (seconds := seconds - _SECONDS_PER_PLAIN_STEP * len(images)) < 0:
                raise OutOfSteps
            require_memory_so_far(BYTES_PER_TERM * len(terms))
            tick()
            for i, root in enumerate(images):
                lower = combination((1, -labels[i]), (values, root[1:]))
                if root[0] > 0 and min(lower[:bounds], default=0) >= 0:
                    pairs = zip(self.cartan, images, strict=True)
                    moved = [combination((1, -row[i]), (image, root)) for row, image in pairs]
                    if all(image[0] >= 0 for image in moved[:i]):
                        pending.append((-sign, lower, moved))
        return {point: weight for point, weight in terms.items() if weight}


class AlternatingSum:
    """A partition function, of some vectors in an open half-space."""

    def __init__(self, vectors: Sequence[IntVector], length: int) -> None:
        self.vectors, self._length = vectors, length

    @cached_property
    def _configuration(self) -> Configuration:
        forms = positive_forms(self.vectors, self._length)
        return Configuration(self.vectors, self._length, forms)

    @property
    def dimension(self) -> int:
        return self._configuration.dimension if self.vectors else 0

    def sums(self, batch: Sequence[Terms], within: float) -> list[int]:
        """Count at the points of several sums together."""
        if not self.vectors:
            return [terms.get((0,) * self._length, 0) for terms in batch]
        points = sorted({point for terms in batch for point in terms})
        configuration = self._configuration
        own = [configuration.lattice.coordinates(h) for h in tracked(points, "preparing")]
        counts = dict(zip(points, solve(configuration, own, None, within=within), strict=True))
        return [sum(weight * int(counts[h]) for h, weight in terms.items()) for terms in batch]


def attempt(
    columns: Callable[[], AlternatingSum],
    walk: Callable[[float], list[Terms]],
    divisor: int = 1,
) -> Attempt:
    """
    Return the attempt at some sums, each over a ``divisor``. ``walk`` lists their terms within some
    seconds. The counts may take some times as long.
    """
    found: list[tuple[AlternatingSum, list[Terms]]] = []

    def plan(seconds: float) -> Plan:
        if not found:
            batch = walk(seconds)
            found.append((columns(), batch))
        function, batch = found[0]
        if 2 * SECONDS_PER_TERM * sum(map(len, batch)) > seconds:
            raise OutOfSteps  # Each try would prepare them all again.
        sums = function.sums(batch, _PATIENCE * seconds)
        if any(total % divisor for total in sums):
            raise ArithmeticError("a sum over cosets is not whole; please report the input")
        return finished([total // divisor for total in sums])

    return plan
