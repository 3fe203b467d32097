r"""
Blattner's formula for the K-types of a discrete series (Hecht and Schmid, 1975).

With `Q` the partition function of the noncompact positive roots and `\Lambda` the lowest K-type,
the multiplicity of `\mu` is `\sum_{w \in W_K} \epsilon(w) Q(w(\mu + \rho_K) - \Lambda - \rho_K)`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from sage_kpf.lie.algebras import Algebra
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import direct
from sage_kpf.restriction.alternating import AlternatingSum, Orbit
from sage_kpf.support.collections import in_parentheses, read_list
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    clear_denominators,
    combination,
    unit_vectors,
)


class RealForm:
    """A root is noncompact if it has an odd number of the ``noncompact`` simple roots."""

    def __init__(self, algebra: Algebra, noncompact: object) -> None:
        nodes, labels = (
            read_list(noncompact, "noncompact as a list of nodes"),
            algebra.data.diagram.labels,
        )
        if any(node not in labels for node in nodes) or len(set(nodes)) < len(nodes):
            raise ValueError(f"noncompact must list different nodes among {labels}, not {nodes}")
        self.places, self.levi = sorted(map(labels.index, nodes)), algebra.whole
        roots = self.levi.roots
        self.noncompact = [a for a in roots if sum(a[i] for i in self.places) % 2]
        self._compact = {a: x for a, x in roots.items() if not sum(a[i] for i in self.places) % 2}
        self._simple: list[IntVector] = []
        for a in self._compact:  # They come by height.
            if not any(combination((1, -1), (a, b)) in self._compact for b in self._simple):
                self._simple.append(a)

    def compact_labels(self, weight: Sequence[Number]) -> RationalVector:
        (whole, scale), pairing = clear_denominators(weight), self.levi.pairing
        return tuple(
            Fraction(2 * pairing(a, whole), scale * pairing(a, self._compact[a]))
            for a in self._simple
        )

    def require_k_type(self, weight: RationalVector | None, name: str) -> RationalVector:
        if weight is None:
            raise ValueError(f"{name} is outside the span of the roots")
        labels = self.compact_labels(weight)
        if any(x < 0 or x.denominator > 1 for x in labels):
            raise ValueError(
                f"{name} is not dominant and integral for K: on the compact simple roots "
                f"{', '.join(map(in_parentheses, self._simple))} its labels are "
                f"{in_parentheses(labels)}"
            )
        return weight

    def parameter(self, lowest: Sequence[Number]) -> RationalVector:
        r"""
        Return the Harish-Chandra parameter `\Lambda + \rho_K - \rho_n`, or `\Lambda + \rho - 2
        \rho_n`.
        """
        roots = [self.levi.roots[a] for a in self.noncompact]
        return combination([1, *[-1] * len(roots)], [[x + 1 for x in lowest], *roots])

    def require_discrete_series(self, lowest: RationalVector) -> None:
        if min(parameter := self.parameter(lowest)) <= 0:
            raise ValueError(
                "no discrete series has this lowest K-type with these noncompact simple roots: its "
                "Harish-Chandra parameter would have the Dynkin labels "
                f"{in_parentheses(parameter)}, and "
                "they must all be positive"
            )

    @property
    def orbit(self) -> Orbit:
        cartan = [tuple(map(int, self.compact_labels(self._compact[a]))) for a in self._simple]
        return Orbit(cartan, self._simple, unit_vectors(self.levi.rank))

    def multiplicity(self, lowest: RationalVector, k_type: RationalVector) -> int:
        depth = self.levi.as_drop(combination((1, -1), (k_type, lowest)))
        if any(c.denominator > 1 for c in depth):
            return 0
        shifted = [int(x) + 1 for x in self.compact_labels(k_type)]

        def run() -> list[int]:
            terms = self.orbit.terms(shifted, tuple(map(int, depth)), (), inf)
            return AlternatingSum(self.noncompact, len(depth)).sums([terms], inf)

        return int(choose(Question.BLATTNER, [direct("cosets", run)])[0])
