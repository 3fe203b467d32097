"""
Vertex terms and waves as polynomials in the variables and in remainders, which are treated as
unknowns.

Remainders satisfy relations that this ignores. So a polynomial that is 0 proves that a formula is,
and any other bounds its degree and its period.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from sage_kpf.formulas.polynomials import linear_form, polynomials_in, substitute
from sage_kpf.formulas.vertex_terms import Floor, VertexTerm
from sage_kpf.formulas.waves import Waves
from sage_kpf.runtime.progress import tick
from sage_kpf.support.sage_imports import Polynomial


def _normalized(floor: Floor) -> tuple[Floor, bool]:
    """Return a floor with the same remainder, or with the divisor less 1 less that."""
    constant, slopes, divisor = floor
    same = Floor(constant % divisor, tuple(a % divisor for a in slopes), divisor)
    mirrored = Floor((-constant - 1) % divisor, tuple(-a % divisor for a in slopes), divisor)
    return min((same, False), (mirrored, True))


def unknowns_of(leaves: Sequence[VertexTerm | Waves]) -> dict[Hashable, int]:
    """Return the period of each remainder, and of each place in a table."""
    found: dict[Hashable, int] = {}
    for leaf in leaves:
        if isinstance(leaf, VertexTerm):
            floors = (f for part in leaf.parts for f in part.floors if f.divisor > 1)
            found |= {_normalized(floor)[0]: floor.divisor for floor in floors}
        else:
            found |= {(c, place): c.order for c in leaf if c.order > 1 for place in range(c.order)}
    return found


class Remainders:
    """The ring has the ``length`` variables first. Floors read ``scale`` times those."""

    def __init__(self, length: int, scale: int, periods: dict[Hashable, int]) -> None:
        self._length, self._scale, self._periods = length, scale, list(periods.values())
        self.ring = polynomials_in([f"z{i}" for i in range(length + len(periods))])
        self._unknowns = dict(zip(periods, self.ring.gens()[length:], strict=True))

    def _of_floor(self, floor: Floor) -> Polynomial:
        form = self._scale * linear_form(self.ring, floor.slopes) + floor.constant
        if floor.divisor == 1:
            return form
        key, is_mirrored = _normalized(floor)
        remainder = floor.divisor - 1 - self._unknowns[key] if is_mirrored else self._unknowns[key]
        return (form - remainder) / floor.divisor

    def of_vertex_term(self, vertex_term: VertexTerm) -> Polynomial:
        total = self.ring.zero()
        for polynomial, weights, floors in vertex_term.parts:
            tick()
            pairs = zip(weights, floors, strict=True)
            total += polynomial(sum((w * self._of_floor(f) for w, f in pairs), self.ring.zero()))
        return total

    def of_waves(self, waves: Waves) -> Polynomial:
        variables = self.ring.gens()[: self._length]
        return sum(
            substitute(p, variables, self.ring) * self._unknowns.get((character, place), 1)
            for character, table in waves.items()
            for place, p in enumerate(table)
        )

    def bounds(self, polynomial: Polynomial) -> tuple[int, set[int]]:
        """Return its degree in the variables, and the periods of its unknowns."""
        exponents = [[*map(int, e)] for e in self.ring(polynomial).exponents()]
        degree = max((sum(e[: self._length]) for e in exponents), default=-1)
        pairs = (
            pair for e in exponents for pair in zip(e[self._length :], self._periods, strict=True)
        )
        return degree, {period for power, period in pairs if power}
