r"""
A reductive subgroup, by the restriction of weights, and its alternating sum.

Restrict Weyl's formula, and let `L` be the subgroup of the roots that restrict to 0. Then the
multiplicity of `\nu` in `V(\lambda)` is (Kostant's branching theorem)

.. MATH::

    \sum_{w \in W_L \backslash W} \epsilon(w) \dim V_L(w \cdot \lambda) \,
    P(w \cdot \lambda|_H - \nu),

where `P` is the partition function of the other restricted positive roots, less those of the
subgroup.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import prod

from sage_kpf.geometry.cones import facet_normals
from sage_kpf.planning.routes import Attempt
from sage_kpf.reductive.groups import Group
from sage_kpf.restriction.alternating import AlternatingSum, Orbit, Terms, attempt
from sage_kpf.runtime.progress import tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, dot


class NoEmbedding(ValueError):
    """A map on weights that comes from no subgroup."""


class Embedding:
    """
    ``weights`` are the restrictions of the fundamental weights, and then of the unit charges.

    They are the ``given`` ones, moved by the Weyl group until positive roots restrict to positive
    vectors or to 0.
    """

    def __init__(self, group: Group, subgroup: Group, weights: Sequence[IntVector]) -> None:
        self.group, self.subgroup, self.given = group, subgroup, weights
        self.weights, self.simple_roots = self._made_dominant(weights)

    def _is_negative(self, vector: IntVector) -> bool:
        return (self.subgroup.levi.height(vector), *vector) < (0,) * (len(vector) + 1)

    def _made_dominant(self, given: Sequence[IntVector]) -> tuple[list[IntVector], list[IntVector]]:
        weights, rows = list(given), self.group.simple_roots
        roots = [combination(row, weights) for row in rows]
        pending = list(range(len(rows)))
        while pending:
            if self._is_negative(root := roots[i := pending.pop()]):
                tick()
                weights[i] = combination((1, -1), (weights[i], root))
                for j, row in enumerate(rows):
                    if row[i]:
                        roots[j] = combination((1, -row[i]), (roots[j], root))
                        pending.append(j)
        return weights, roots

    @cached_property
    def _restricted_roots(self) -> Counter[IntVector]:
        return Counter(self._images)

    @cached_property
    def _images(self) -> list[IntVector]:
        """Those of the positive roots, in their order."""
        forms = [*zip(*self.simple_roots, strict=True)]
        return [
            tuple(dot(form, root) for form in forms)
            for root in tracked([*self.group.levi.roots], "preparing")
        ]

    def require_subgroup(self) -> None:
        """Check what the weights can show: the reflections, and the adjoint module."""
        subgroup, roots = self.subgroup, self._restricted_roots
        if any(any(weight[: subgroup.rank]) for weight in self.weights[self.group.rank :]):
            raise NoEmbedding("a charge would restrict to a weight with labels that are not 0")
        if missing := [a for a in subgroup.positive_roots if a not in roots]:
            raise NoEmbedding(f"no root restricts to the subgroup's root {missing[0]}")
        for i, row in enumerate(subgroup.simple_roots):
            mirrored = [combination((1, -weight[i]), (weight, row)) for weight in self.weights]
            if self._made_dominant(mirrored)[0] != self.weights:
                raise NoEmbedding("restricted characters would not have the subgroup's symmetry")
        adjoint = Counter({combination([-1], [root]): times for root, times in roots.items()})
        adjoint += roots + Counter({subgroup.zero: self.group.length})
        if min(subgroup.decomposed(adjoint).values()) < 0:
            raise NoEmbedding("the adjoint module would restrict to no module")

    def checked(self, restriction: Counter[IntVector]) -> Counter[IntVector]:
        """Return a restriction of a module, unless it shows that there is no such subgroup."""
        if min(restriction.values(), default=0) < 0:
            raise NoEmbedding(
                f"the rule is no embedding of {self.subgroup.name} in {self.group.name}: a module "
                "would restrict to one with a negative multiplicity"
            )
        return restriction

    def restricted(self, labels: Sequence[int]) -> IntVector:
        return combination(labels, self.weights)

    @cached_property
    def columns(self) -> AlternatingSum:
        others = self._restricted_roots - Counter(self.subgroup.positive_roots)
        return AlternatingSum([a for a in others.elements() if any(a)], self.subgroup.length)

    @cached_property
    def fixed_coroots(self) -> list[IntVector]:
        """Multiples of the coroots of the positive roots that restrict to 0, as forms on labels."""
        norms, pairs = self.group.levi.norms, zip(self.group.levi.roots, self._images, strict=True)
        fixed = (root for root, image in pairs if not any(image))
        return [tuple(c * n for c, n in zip(root, norms, strict=True)) for root in fixed]

    @cached_property
    def orbit(self) -> Orbit:
        rows = self.group.levi.rows
        cone = facet_normals(filter(any, self.simple_roots), self.subgroup.length)
        factors = [tuple(dot(form, row) for row in rows) for form in self.fixed_coroots]
        return Orbit(rows, self.simple_roots, cone, factors)

    def _terms(self, highest: IntVector, weight: IntVector, seconds: float) -> Terms:
        shifted = [x + 1 for x in highest[: self.group.rank]]
        point = combination((1, -1), (self.restricted(highest), weight))
        factors = [dot(form, shifted) for form in self.fixed_coroots]
        return self.orbit.terms(shifted, point, factors, seconds)

    def degree_bound(self, highest: IntVector, weight: IntVector) -> int:
        """Along a ray, a multiplicity is at most the ratio of the two dimensions."""
        moved = [
            sum(levi.pairing(root, own[: levi.rank]) > 0 for root in levi.roots)
            for levi, own in ((self.group.levi, highest), (self.subgroup.levi, weight))
        ]
        terms = self.columns.dimension + len(self.fixed_coroots)
        return max(min(moved[0] - moved[1], terms), 0)

    def over_cosets(self, pairs: Sequence[tuple[IntVector, IntVector]]) -> Attempt:
        """
        Return the attempt at the multiplicity for each pair of highest weights, by the sum above.
        """

        def walk(seconds: float) -> list[Terms]:
            return [self._terms(*pair, seconds / len(pairs)) for pair in pairs]

        return attempt(lambda: self.columns, walk, divisor=prod(map(sum, self.fixed_coroots)))
