r"""
A semisimple subgroup, by the restriction of weights, and the routes to a branching multiplicity.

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

from sage_kpf import kernels
from sage_kpf.geometry.cones import facet_normals
from sage_kpf.lie.modules import DominantWeightSearch
from sage_kpf.lie.plain_modules import PlainModule
from sage_kpf.lie.weyl_groups import Levi
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Attempt, Plan, in_turns
from sage_kpf.restriction.alternating import FIRST_SECONDS, AlternatingSum, Orbit, Terms, attempt
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination, dot

_FIRST_SECONDS = 1e-3
_SMALL_ENTRY = 2**20  # Sums of products of such entries fit a word.


class NoEmbedding(ValueError):
    """A map on weights that comes from no subgroup."""


class Embedding:
    """
    ``weights`` are the restrictions of the fundamental weights, as labels of the ``subgroup``.

    They are moved by the Weyl group, until positive roots restrict to positive vectors or to 0.
    """

    def __init__(self, group: Levi, subgroup: Levi, weights: Sequence[IntVector]) -> None:
        self.group, self.subgroup = group, subgroup
        self.weights, self.simple_roots = self._made_dominant(weights)

    def _is_negative(self, vector: IntVector) -> bool:
        return (self.subgroup.height(vector), *vector) < (0,) * (len(vector) + 1)

    def _made_dominant(self, given: Sequence[IntVector]) -> tuple[list[IntVector], list[IntVector]]:
        weights, rows = list(given), self.group.rows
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
        return Counter(combination(root, self.simple_roots) for root in self.group.roots)

    def require_subgroup(self) -> None:
        """Check what the weights can show: the reflections, and the adjoint module."""
        subgroup, roots = self.subgroup, self._restricted_roots
        if missing := [a for a in subgroup.roots.values() if a not in roots]:
            raise NoEmbedding(f"no root restricts to the subgroup's root with labels {missing[0]}")
        for i, row in enumerate(subgroup.rows):
            mirrored = [combination((1, -weight[i]), (weight, row)) for weight in self.weights]
            if self._made_dominant(mirrored)[0] != self.weights:
                raise NoEmbedding("restricted characters would not have the subgroup's symmetry")
        modules = Counter({(1,) * subgroup.rank: self.group.rank})
        for root, times in roots.items():
            for side in 1, -1:
                highest, _, sign = subgroup.straightened([side * x + 1 for x in root])
                modules[highest] += sign * times
        if min(modules.values()) < 0:
            raise NoEmbedding("the adjoint module would restrict to no module")

    def restricted(self, labels: Sequence[int]) -> IntVector:
        return combination(labels, self.weights)

    @cached_property
    def columns(self) -> AlternatingSum:
        others = self._restricted_roots - Counter(self.subgroup.roots.values())
        return AlternatingSum([a for a in others.elements() if any(a)], self.subgroup.rank)

    @cached_property
    def fixed_coroots(self) -> list[IntVector]:
        """Multiples of the coroots of the positive roots that restrict to 0, as forms on labels."""
        norms = self.group.norms
        fixed = (a for a in self.group.roots if not any(combination(a, self.simple_roots)))
        return [tuple(c * n for c, n in zip(root, norms, strict=True)) for root in fixed]

    @cached_property
    def orbit(self) -> Orbit:
        rows, cone = (
            self.group.rows,
            facet_normals(filter(any, self.simple_roots), self.subgroup.rank),
        )
        factors = [tuple(dot(form, row) for row in rows) for form in self.fixed_coroots]
        return Orbit(rows, self.simple_roots, cone, factors)

    def _terms(self, highest: IntVector, weight: IntVector, seconds: float) -> Terms:
        shifted = [x + 1 for x in highest]
        point = combination((1, -1), (self.restricted(highest), weight))
        factors = [dot(form, shifted) for form in self.fixed_coroots]
        return self.orbit.terms(shifted, point, factors, seconds)

    def degree_bound(self, highest: IntVector, weight: IntVector) -> int:
        """Along a ray, a multiplicity is at most the ratio of the two dimensions."""
        moved = [
            sum(levi.pairing(root, labels) > 0 for root in levi.roots)
            for levi, labels in ((self.group, highest), (self.subgroup, weight))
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

    def multiplicities(self, pairs: Sequence[tuple[IntVector, IntVector]]) -> list[int]:
        """Return the multiplicity for each pair of highest weights, by the cheapest route."""
        routes = [in_turns("cosets", self.over_cosets(pairs), FIRST_SECONDS)]
        entries = (x for pair in [*pairs, self.weights] for labels in pair for x in labels)
        if kernels.BUILT and max(map(abs, entries)) * self.group.rank < _SMALL_ENTRY:
            routes.append(in_turns("freudenthal", self._by_characters(pairs), _FIRST_SECONDS))
        return [*map(int, choose(Question.BRANCHING, routes, pairs))]

    def _by_characters(self, pairs: Sequence[tuple[IntVector, IntVector]]) -> Attempt:
        """
        Go through all weights of the module. Freudenthal's recursion gives their multiplicities.
        """
        group, subgroup = self.group, self.subgroup
        forms, heights = [*zip(*self.weights, strict=True)], [*map(subgroup.height, self.weights)]
        listings = [DominantWeightSearch(group, highest, None) for highest, _ in pairs]

        def plan(seconds: float) -> Plan:
            modules, total = [], 0.0
            for listing, (_, weight) in zip(listings[::-1], pairs[::-1], strict=True):
                module, needed = listing.finish(seconds)
                assert not isinstance(module, PlainModule)
                least = subgroup.height(weight)
                module.find_restricted(
                    subgroup.native, forms, weight, heights, least, seconds / len(pairs)
                )
                modules.append(module)
                total += needed
            return Plan(total, lambda: [module.sum_terms() for module in modules[::-1]])

        return plan
