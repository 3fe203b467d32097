"""Sums of the flag kernel's terms, written out along a span or an affine map."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from sage_kpf.algorithms.protocol import Span
from sage_kpf.formulas.packed import WholeWaves
from sage_kpf.formulas.waves import Character, Waves, require_short_period
from sage_kpf.geometry.bounds import coefficient_bounds
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels import Terms
from sage_kpf.kernels.flags import expansions
from sage_kpf.kernels.flags.driver import FlagSum
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import (
    RationalVector,
    clear_denominators,
    combination,
    common_denominator,
)

# The numbers of some terms, and of others to subtract. It is the difference of two formulas.
Difference: TypeAlias = tuple[Iterable[int], Iterable[int]]


class FlagWaves:
    """``period`` is one of the formulas, or for volumes a multiple of the bases' determinants."""

    def __init__(self, configuration: Configuration, terms: FlagSum, period: int) -> None:
        self._configuration, self._terms, self._period = configuration, terms, period
        self._characters = [Character(*orbit) for orbit in terms.native.orbits(configuration.rank)]
        require_short_period(max(character.order for character in self._characters))

    def expand(
        self,
        differences: Sequence[Difference],
        directions: Sequence[RationalVector],
        origin: RationalVector = (),
    ) -> list[WholeWaves]:
        """
        Return the waves of each difference.

        The polynomials are at the ``origin`` plus each variable times its direction. The characters
        are those of the configuration's lattice.
        """
        (whole, scale), d = common_denominator(directions), self._configuration.dimension
        start, divisor = clear_denominators(origin)
        # The origin counts as one more direction, whose variable is 1 over the divisor. Each of the
        # kernel's differences moves it, and doubles the number of formulas.
        moves = [start, *(combination([divisor], [b]) for b in self._terms.differences)]
        denominator, bound = coefficient_bounds(
            self._configuration, self._period, [*whole, *filter(any, moves)]
        )
        denominator, bound = denominator * divisor**d, 2 ** len(moves) * bound * divisor**d
        factors = [scale ** (d - k) for k in range(d + 1)]

        def rescaled(terms: Terms) -> Terms:
            return terms if scale == 1 else {e: c * factors[sum(e)] for e, c in terms.items()}

        results = [WholeWaves(denominator * scale**d, {}) for _ in differences]

        def receive(number: int, waves: expansions.Expanded) -> None:
            for orbit, phases in waves:
                character, table = self._characters[orbit], [*map(rescaled, phases)]
                if character.order == 2:
                    table.append({e: -c for e, c in table[0].items()})
                results[number].tables[character] = table

        combinations = [
            [x for own, sign in ((plus, 1), (minus, -1)) for n in sorted(own) for x in (n, sign)]
            for plus, minus in differences
        ]
        expansions.expand(self._terms, combinations, whole, denominator, bound, receive, origin)
        return results

    def on_span(self, differences: Sequence[Difference], span: Span) -> list[Waves]:
        """Do the same in Sage's polynomials, as functions of the variables of a span."""
        found = self.expand(differences, span.directions)
        return [
            span.pull_back(own.waves(span.polynomials))
            for own in tracked(found, "writing polynomials")
        ]
