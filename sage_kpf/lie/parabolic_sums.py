r"""
Weyl's formula on the quotient by a parabolic subgroup, for a highest weight with zero labels.

Localization on `G/P` gives one term for each image `v` of the highest weight `\lambda`:

.. MATH::

    m_\lambda(\mu) = \sum_v (-1)^{|N_v|} K_v\Big(v - \mu - \sum_{\alpha \in N_v} \alpha\Big).

Here `K_v` is the partition function of the positive roots that are not orthogonal to `v`, and `N_v`
holds those at an obtuse angle with it. So there are fewer terms than in Kostant's formula, and
fewer columns. A multiplicity in a product is a signed sum of these, by Brauer and Klimyk.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from time import monotonic

from sage_kpf.counting.counts import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.weyl_groups import BYTES_PER_TERM, Levi, within
from sage_kpf.planning.routes import PATIENCE, Plan, Route, finished, in_turns
from sage_kpf.resources import require_memory_so_far
from sage_kpf.support.linear_algebra import IntVector, combination, dot, unit_vectors

# Rough costs on one core.
_FIRST_SECONDS = 0.01
_SECONDS_PER_IMAGE = 5e-3
_SECONDS_PER_TERM = 1e-4
_ROOTS_OF_E7 = 63  # In E8 a term has at least 57 columns, whose flags are mostly out of reach.


class _ParabolicSum:
    """The sums for some multiples of a question, as an attempt. Each try keeps what it finishes."""

    def __init__(self, question: Multiplicity, factors: Sequence[int]) -> None:
        self._levi: Levi = question.levi
        self._question, self._factors = question, factors
        self._highest, *self._others = sorted(question.highest_weights, key=lambda x: -x.count(0))
        self._pending: list[tuple[IntVector, IntVector]] | None = None
        self._signs: list[dict[IntVector, int]] = []
        self._totals = [0] * len(factors)

    def _walk(self, seconds: float) -> list[tuple[IntVector, IntVector]]:
        """Return the images that are high enough, with their drops, and find the other's terms."""
        levi, depth, images = self._levi, self._question.depth, list[tuple[IntVector, IntVector]]()
        for level in levi.orbit(self._highest, lambda drop: within(drop, depth)):
            images += level.items()
            require_memory_so_far(BYTES_PER_TERM * len(images))
            if _SECONDS_PER_IMAGE * len(images) > PATIENCE * seconds:
                raise OutOfSteps
        self._signs = [{(0,) * levi.rank: 1}] * len(self._factors)
        for other in self._others:
            most = PATIENCE * seconds / (_SECONDS_PER_TERM * len(self._factors))
            multiples = ([combination([t], [x]) for x in (other, depth)] for t in self._factors)
            self._signs = [levi.alternation(top, own, most) for top, own in multiples]
        return images[::-1]

    def _term(self, drop: IntVector, image: IntVector, seconds: float) -> list[int]:
        levi = self._levi
        pairings = {root: levi.pairing(root, image) for root in levi.roots}
        obtuse = [root for root, x in pairings.items() if x < 0]
        batch = []
        for t, signs in zip(self._factors, self._signs, strict=True):
            room = combination([t, -t, *[-1] * len(obtuse)], [self._question.depth, drop, *obtuse])
            lower = (own for own in signs if within(own, room))
            batch.append({combination((1, -1), (room, own)): signs[own] for own in lower})
        points = [h for terms in batch for h in terms]
        if not points:
            return [0] * len(batch)
        columns = [root for root, x in pairings.items() if x]
        function = Configuration(columns, levi.rank, unit_vectors(levi.rank), range(len(columns)))
        own_points = [*map(function.lattice.coordinates, points)]
        counts = map(int, solve(function, own_points, None, within=seconds))
        sign = (-1) ** len(obtuse)
        return [sign * dot([*terms.values()], [next(counts) for _ in terms]) for terms in batch]

    def __call__(self, seconds: float) -> Plan:
        end = monotonic() + PATIENCE * seconds
        if self._pending is None:
            self._pending = self._walk(seconds)
        while self._pending:
            if monotonic() > end:
                raise OutOfSteps
            term = self._term(*self._pending[-1], PATIENCE * seconds)
            self._totals = [*combination((1, 1), (self._totals, term))]
            self._pending.pop()
        return finished(self._totals)


def parabolic_routes(question: Multiplicity, factors: Sequence[int] = (1,)) -> Iterator[Route]:
    """Yield the route to the multiplicities of some multiples of a question."""

    def refuse() -> None:
        raise NotApplicable(
            "on each connected set of nodes below the top, it needs a highest weight with a zero "
            "label, and none that is 0"
        )

    tops = question.highest_weights
    if any(0 in top for top in tops) and all(map(any, tops)):
        levi = question.levi
        handicap = 10 if levi.classical else 30 if len(levi.roots) > _ROOTS_OF_E7 else 1
        yield in_turns("parabolic_sum", _ParabolicSum(question, factors), _FIRST_SECONDS, handicap)
    else:
        yield Route("parabolic_sum", 0, refuse, on_request=True)
