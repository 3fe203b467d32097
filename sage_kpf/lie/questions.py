"""A multiplicity as a product of parts, one for each connected set of nodes that it involves."""

from __future__ import annotations

from typing import NamedTuple

from sage_kpf.lie.algebras import Algebra
from sage_kpf.lie.modules import capped
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.support.linear_algebra import IntVector, RationalVector, combination


class Multiplicity(NamedTuple):
    """
    With one of the ``highest_weights``, the multiplicity of the weight at ``depth`` below it.
    With two, that of the module at ``depth`` below their sum.
    """

    algebra: Algebra
    levi: Levi
    highest_weights: tuple[IntVector, ...]
    depth: IntVector

    def key(self) -> tuple[object, ...]:
        """Checkpoints hold finished parts under this."""
        kind = "weight multiplicity" if len(self.highest_weights) == 1 else "tensor multiplicity"
        return kind, [*self.levi.nodes], *self.highest_weights, self.depth

    def bottom(self) -> IntVector:
        return self.levi.lowered(
            combination([1] * len(self.highest_weights), self.highest_weights), self.depth
        )

    def capped(self) -> Multiplicity:
        return self._replace(
            highest_weights=tuple(capped(top, self.depth) for top in self.highest_weights)
        )

    def times(self, factor: int) -> Multiplicity:
        *highest_weights, depth = (
            combination([factor], [x]) for x in (*self.highest_weights, self.depth)
        )
        return self._replace(highest_weights=tuple(highest_weights), depth=depth)


def split(
    algebra: Algebra, highest_weights: list[IntVector], bottom: RationalVector
) -> list[Multiplicity] | None:
    """Return ``None`` if ``bottom`` is not below the sum of the highest weights."""
    parts = algebra.parts(
        combination([*[1] * len(highest_weights), -1], [*highest_weights, bottom])
    )
    if parts is None:
        return None
    return [
        Multiplicity(algebra, levi, tuple(map(levi.restrict, highest_weights)), depth)
        for levi, depth in parts
    ]


def in_module(
    algebra: Algebra, highest: IntVector, weight: RationalVector
) -> list[Multiplicity] | None:
    return split(algebra, [highest], algebra.dominant(weight))


def same_invariants(
    levi: Levi, lam: IntVector, mu: IntVector, nu: IntVector
) -> list[tuple[IntVector, ...]]:
    """A multiplicity counts invariants of a triple product, so any of the three can be nu."""
    return [(lam, mu, nu), (lam, levi.dual(nu), levi.dual(mu)), (levi.dual(nu), mu, levi.dual(lam))]


def in_product(
    algebra: Algebra, lam: IntVector, mu: IntVector, nu: IntVector
) -> list[Multiplicity] | None:
    triples = same_invariants(algebra.whole, lam, mu, nu)
    lam, mu, nu = min(triples, key=lambda t: algebra.whole.height(combination((1, 1, -1), t)))
    return split(algebra, [lam, mu], nu)
