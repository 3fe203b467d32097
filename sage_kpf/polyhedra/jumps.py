"""
The formulas of a moving polytope on all its chambers, as tables.

Each is that of a neighbour plus a *jump*. Neighbours differ in few vertices, and many pairs of them
in the same ones.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from math import comb, prod
from typing import Any, TypeAlias

from sage_kpf import kernels
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.packed import (
    FromLattice,
    Packed,
    Packing,
    WholeWaves,
    whole_waves,
)
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.formulas.vertex_terms import Expander, VertexTerm
from sage_kpf.formulas.waves import (
    Character,
    Waves,
    add_waves,
    from_plain,
    map_waves,
    multiply_waves,
    to_plain,
)
from sage_kpf.geometry.moving_polytope import Power
from sage_kpf.kernels import restored_terms, stored_terms
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.results import checkpointed
from sage_kpf.polyhedra.parameter_lattice import Family
from sage_kpf.polyhedra.slice_chambers import SliceChambers
from sage_kpf.resources import options, require_memory_so_far
from sage_kpf.runtime.checkpoints import in_use
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import dot
from sage_kpf.support.sage_imports import QQ, ZZ, Polynomial, Ring

if kernels.BUILT:
    from sage_kpf.kernels.pieces import bridge

# The numbers of the vertices that come, and of those that go.
_Jump: TypeAlias = tuple[frozenset[int], frozenset[int]]

# The kernel holds all monomials in the parameters of a jump, and Sage only those that occur.
_MOST_MONOMIALS = 10**6
_COEFFICIENTS_PER_BATCH = 10**6


@cache
def _cumulants(degree: int) -> tuple[int, list[int]]:
    """
    Return those of `t / (e^t - 1)`, as ``vertex_waves.hpp`` takes them.

    From `k = 2` on they are `-B_k / k`. A prime in that denominator is at most `k + 1`, and occurs
    at most `k` times (von Staudt and Clausen).
    """
    unit, bernoulli = prod(p for p in range(2, degree + 2) if ZZ(p).is_prime()), [QQ.one()]
    for n in range(1, degree + 1):
        bernoulli.append(-sum(comb(n + 1, k) * b for k, b in enumerate(bernoulli)) / (n + 1))
    higher = (ZZ(-bernoulli[k] * unit**k / k) for k in range(2, degree + 1))
    return unit, [0, -unit // 2, *map(int, higher)]


def _sums_along_tree(parents: Sequence[int], jumps: Iterable[int]) -> list[int]:
    """Return for each node its own jump plus the sum at its earlier parent, if that is not -1."""
    sums: list[int] = []
    for parent, jump in zip(tracked(parents, "finding formulas"), jumps, strict=True):
        before = sums[parent] if parent >= 0 else 0
        sums.append(before + jump if jump else before)  # Equal neighbours share one integer.
    return sums


def _weighted(weights: Sequence[Polynomial], each: Sequence[Waves]) -> Waves:
    pairs = zip(weights, each, strict=True)
    return add_waves(*(own if w == 1 else map_waves(w.__mul__, own) for w, own in pairs))


class Jumps:
    """Those between some ``chambers`` of a family, for a sum or for an integral."""

    def __init__(
        self, family: Family, ring: Ring, chambers: SliceChambers, *, volume: bool
    ) -> None:
        self._family, self._ring, self._chambers, self._volume = family, ring, chambers, volume

    @cached_property
    def _tree(self) -> tuple[list[int], list[tuple[int, int]], list[_Jump]]:
        """For each chamber its parent, and the sign and the number of its jump; and the jumps."""
        parents, vertices = self._chambers.parents(), self._chambers.vertices_of
        steps, numbers = [], dict[_Jump, int]()
        for own, parent in zip(tracked(vertices, "preparing"), parents, strict=True):
            before = vertices[parent] if parent >= 0 else ()
            new, old = frozenset(own).difference(before), frozenset(before).difference(own)
            if (old, new) in numbers:
                steps.append((-1, numbers[old, new]))
            else:
                steps.append((1, numbers.setdefault((new, old), len(numbers))))
        return parents, steps, [*numbers]

    def _formulas(
        self, jumps: Sequence[WholeWaves], lattice: FromLattice | None = None
    ) -> list[Packed | Waves]:
        parents, steps, _ = self._tree
        most, kept = max(_sums_along_tree(parents, [1] * len(parents))), len(parents)
        packing = Packing(self._ring, jumps, most=most, kept=kept, lattice=lattice)
        sums = _sums_along_tree(parents, (sign * packing.numbers[i] for sign, i in steps))
        return [Packed(packing, number) if number else {} for number in sums]

    def by_terms(
        self,
        weights: Sequence[Polynomial],
        terms: Sequence[Sequence[VertexTerm]],
        whole: Sequence[VertexTerm],
    ) -> list[Packed | Waves]:
        """
        Return the formulas from the ``terms`` of all vertices for each weight, in Sage's algebra.

        The product of those in ``whole`` tells where the parameters are on their lattice.
        """
        ring, expander, found, size = self._ring, Expander(self._ring, 1), [], 0
        factor = FloorForm(ring, 1, [whole]).waves if whole else None
        cobases = self._chambers.cobases

        def expanded(own: Sequence[VertexTerm], jump: _Jump) -> Waves:
            numbers = sorted(jump[0] | jump[1], key=cobases.__getitem__)
            signs = [1 if i in jump[0] else -1 for i in numbers]
            signed = [*zip(signs, map(own.__getitem__, numbers), strict=True)]
            if not in_use():
                return expander.waves(signed)
            key = "jump", signs, [term.plain() for _, term in signed]
            return from_plain(checkpointed(lambda: to_plain(expander.waves(signed)), *key), ring)

        with stage("finding formulas", len(self._tree[2])) as progress:
            for jump in self._tree[2]:
                waves = _weighted(weights, [expanded(own, jump) for own in terms])
                found.append(whole_waves(multiply_waves(factor, waves) if factor else waves))
                size += found[-1].size()
                require_memory_so_far(BYTES_PER_TERM * size / 4)
                progress.advance()
        return self._formulas(found)

    @cached_property
    def _native(self) -> bridge.Vertices:
        polytope, heads = self._family.polytope, self._family.lattice
        if not (kernels.BUILT and polytope.dimension and polytope.length):
            raise NotApplicable("the kernel is not built, or has nothing to do")
        on_lattice = [
            [0] if self._volume else [dot(row, head) // polytope.denominator for head in heads]
            for row in polytope.constants
        ]
        given = polytope.normals, polytope.constants, polytope.denominator, on_lattice
        return bridge.Vertices(*given, self._chambers.cobases)

    def longest_period(self) -> int:
        """Return that of any vertex, or raise ``NotApplicable`` if the kernel cannot tell."""
        return 1 if self._volume else self._native.period()

    def _of_power(
        self, sums: bridge.VertexSums, power: Power, powers: Sequence[Power]
    ) -> Iterator[WholeWaves]:
        """Yield the jumps for one of the ``powers``, all of which determine the generic form."""
        polytope, jumps = self._family.polytope, self._tree[2]
        degree = polytope.dimension + power.exponent
        monomials = comb(polytope.length + degree, degree)
        if monomials > min(_MOST_MONOMIALS, options.memory_limit / BYTES_PER_TERM):
            raise NotApplicable("the polynomials have too many monomials")
        sums.take(*power, *_cumulants(degree))
        shape = polytope.normals, polytope.constants, self._chambers.cobases, self._volume
        key = *shape, self._family.lattice, powers, power
        step, size = _COEFFICIENTS_PER_BATCH // monomials + 1, 0
        for first in tracked(range(0, len(jumps), step), "finding formulas"):
            combinations = [
                [x for own, sign in ((new, 1), (old, -1)) for i in sorted(own) for x in (i, sign)]
                for new, old in jumps[first : first + step]
            ]
            for denominator, waves in _kept(sums, combinations, key):
                own = WholeWaves(denominator, {Character(n, form): t for n, form, t in waves})
                size += own.size()
                require_memory_so_far(BYTES_PER_TERM * size / 4)
                yield own

    @stage("finding formulas")
    def in_kernel(self, powers: Mapping[Power, Polynomial]) -> list[Packed | Waves]:
        """Return the formulas for a sum of ``powers`` times weights, or raise ``NotApplicable``."""
        family, weights = self._family, [*powers.values()]
        sums = bridge.VertexSums(self._native, [power.normal for power in powers], self._volume)
        each = [
            [*self._of_power(sums, power, [*powers])]
            for power in tracked([*powers], "adding up terms")
        ]
        jumps = each[0]
        if weights != [1]:
            jumps = [
                whole_waves(_weighted(weights, [own.waves(self._ring) for own in row]))
                for row in zip(*each, strict=True)
            ]
        polytope = family.polytope
        return self._formulas(
            jumps, FromLattice(polytope.length, family.congruences[1:], polytope.denominator)
        )


def _kept(sums: bridge.VertexSums, combinations: kernels.Rows, key: object) -> list[Any]:
    """Expand some combinations, unless a checkpoint has them."""
    if not in_use():
        return sums.expand(combinations)

    def changed(results: Sequence[Any], change: Any) -> list[Any]:  # noqa: ANN401
        return [
            (denominator, [(n, tuple(form), [*map(change, table)]) for n, form, table in waves])
            for denominator, waves in results
        ]

    saved = checkpointed(
        lambda: changed(sums.expand(combinations), stored_terms), "jumps", key, combinations
    )
    return changed(saved, restored_terms)
