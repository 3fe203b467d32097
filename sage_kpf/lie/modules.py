"""The dominant weights of a module: how many to expect, and a search that lists them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from sage_kpf import kernels
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.lie.plain_modules import PlainModule
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.resources import require_memory_so_far
from sage_kpf.support.linear_algebra import IntVector, Number, combination

if kernels.BUILT:
    from sage_kpf.kernels.characters import bridge

_UNLIMITED = 2**30
# Before a listing takes so long, it pays to look closely at its size.
_SECONDS_WORTH_AN_ESTIMATE = 0.05
_SHARES = 512


def capped(labels: Sequence[int], depth: Sequence[int]) -> IntVector:
    """
    Lower each label to at most twice the depth of its node, which keeps lower weights dominant.

    No multiplicity within that depth changes, nor any `q`-analog: a reflection in such a node
    already takes a term of the Weyl sum out of the cone.
    """
    return tuple(min(x, 2 * c) for x, c in zip(labels, depth, strict=True))


def _sums_of_fundamental_weights(levi: Levi, depth: Sequence[Number]) -> int:
    """
    Return a low estimate of the dominant weights that lie within ``depth`` above a given one.

    Each fundamental weight uses up a share of the depth, and a sum fits if its shares do. Of those
    sums, at least one in ``rank + 1`` is in the root lattice on average.
    """
    ways, scale = [1] + [0] * _SHARES, 1
    for weight in levi.fundamental_weights:
        most = min(Fraction(c) / x for c, x in zip(depth, weight, strict=True) if x)
        if most >= 1:
            share = math.ceil(_SHARES / most)
            scale *= max(int(most / _SHARES), 1)
            for used in range(share, _SHARES + 1):
                ways[used] += ways[used - share]
    return scale * sum(ways) // (levi.rank + 1)


class DominantWeightSearch:
    """The dominant weights down to a ``depth``, or all. Each result needs ``bytes_each``."""

    def __init__(
        self, levi: Levi, highest: IntVector, depth: IntVector | None, bytes_each: float = 0
    ) -> None:
        self._levi, self._highest, self._depth, self._bytes_each = levi, highest, depth, bytes_each
        self._module: bridge.Module | PlainModule | None = None
        # Subtracting a simple root up to half as often as its label keeps a weight dominant.
        steps = zip(highest, depth or highest, strict=True)
        self._fewest = math.prod(min(x // 2, c) + 1 for x, c in steps)
        self._is_estimated = False
        self._needed: float | None = None

    def _estimate(self) -> None:
        levi = self._levi
        room = combination(self._highest, levi.fundamental_weights)
        if self._depth is not None:
            room = tuple(map(min, room, self._depth))
        self._fewest = max(self._fewest, _sums_of_fundamental_weights(levi, room))
        self._is_estimated = True

    def _start(self) -> bridge.Module | PlainModule:
        levi, depth = self._levi, self._depth or (_UNLIMITED,) * self._levi.rank
        if not kernels.BUILT:
            return PlainModule(levi, self._highest, depth)
        levi.require_listable(self._highest, self._depth or ())
        return bridge.Module(levi.native, self._highest, depth)

    def finish(self, seconds: float) -> tuple[bridge.Module | PlainModule, float]:
        """
        Return the module, and the seconds of Freudenthal's recursion.

        This raises ``OutOfSteps`` after so many ``seconds``, and goes on at the next call.
        """
        if self._module is not None and self._needed is not None:
            return self._module, self._needed
        rank = self._levi.rank
        if seconds > _SECONDS_WORTH_AN_ESTIMATE and not self._is_estimated:
            self._estimate()
        require_memory_so_far(self._fewest * int(100 + 40 * rank + self._bytes_each))
        if self._fewest * 1e-7 * rank > seconds:
            raise OutOfSteps
        if self._module is None:
            self._module = self._start()
        self._needed = self._module.list(seconds, self._bytes_each)
        return self._module, self._needed

    def at_any_cost(self) -> bridge.Module | PlainModule:
        with suppress(OutOfSteps):  # A small listing needs no estimate of its size.
            self.finish(_SECONDS_WORTH_AN_ESTIMATE / 5)
        return self.finish(math.inf)[0]
