"""A count, or a sum or an integral of a polynomial, as a formula on each chamber of parameters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from math import prod
from typing import Any, TypeAlias

from sage_kpf.formulas.arithmetic import Content
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.moments import difference_terms, differences
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.formulas.vertex_terms import Expander, VertexTerm
from sage_kpf.formulas.waves import (
    Waves,
    add_waves,
    from_plain,
    from_polynomial,
    map_waves,
    multiply_waves,
    to_plain,
)
from sage_kpf.formulas.weights import Coefficients
from sage_kpf.geometry.linear_systems import tight_rows, tightened
from sage_kpf.geometry.moving_polytope import Cobasis, Power
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Results, direct
from sage_kpf.polyhedra.parameter_lattice import Family
from sage_kpf.polyhedra.slice_chambers import (
    SliceChamber,
    chamber_near,
    convex_groups,
    neighbours,
    outline,
    slice_chambers,
)
from sage_kpf.regions.simplification import WORK_TO_COMPARE
from sage_kpf.resources import LongPeriod, require_memory, require_memory_so_far
from sage_kpf.runtime.checkpoints import in_use
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import Polynomial, Ring

# The inequalities and the formula of each piece.
Pieces: TypeAlias = list[tuple[list[IntVector], Content]]

# Tables are written if they are short, or else if they are few and of moderate length.
SHORT_ORDER = 6
MODERATE_ORDER = 60
_LITTLE_WORK = 600


class _Summand:
    """A polynomial in the parameters, times the sum of the terms of each chamber's ``vertices``."""

    def __init__(
        self,
        weight: Polynomial,
        vertex_terms: dict[Cobasis, VertexTerm],
        vertices: list[frozenset[Cobasis]],
    ) -> None:
        self.weight, self.vertex_terms, self.vertices = weight, vertex_terms, vertices

    def waves(self, parents: Sequence[int], whole: Waves | None) -> list[Waves]:
        """
        Return the summand on each chamber, as waves. ``parents`` has an earlier neighbour of each,
        or -1. Any waves that tell where the parameters are ``whole`` are one more factor.

        A formula is that of the parent plus a jump. Neighbours differ in few vertices, and many
        pairs of them in the same ones.
        """
        ring, formulas, terms = self.weight.parent(), list[Waves](), 0
        expander, jumps = Expander(ring, 1), dict[object, Waves]()

        def plain_jump(new: frozenset[Cobasis], old: frozenset[Cobasis]) -> Waves:
            signed = [(1 if c in new else -1, self.vertex_terms[c]) for c in sorted(new | old)]
            if not in_use():
                return expander.waves(signed)
            key = (
                "jump",
                [sign for sign, _ in signed],
                [vertex_term.plain() for _, vertex_term in signed],
            )
            return from_plain(checkpointed(lambda: to_plain(expander.waves(signed)), *key), ring)

        def jump(new: frozenset[Cobasis], old: frozenset[Cobasis]) -> Waves:
            own = plain_jump(new, old)
            own = own if self.weight == 1 else map_waves(lambda p: self.weight * p, own)
            return own if whole is None else multiply_waves(whole, own)

        with stage("finding formulas", len(parents)) as progress:
            for own, parent in zip(self.vertices, parents, strict=True):
                before = self.vertices[parent] if parent >= 0 else frozenset()
                new, old = own - before, before - own
                if (new, old) not in jumps:
                    back = jumps.get((old, new))
                    jumps[new, old] = (
                        jump(new, old) if back is None else map_waves(lambda p: -p, back)
                    )
                formulas.append(add_waves(formulas[parent] if parent >= 0 else {}, jumps[new, old]))
                terms += sum(len(t) * t[0].number_of_terms() for t in formulas[-1].values())
                require_memory_so_far(BYTES_PER_TERM * terms / 4)
                progress.advance()
        return formulas

    def floors(self, cobases: frozenset[Cobasis], sign: int = 1) -> list[Content]:
        """
        Return the factors of ``sign`` times the weight times the sum of the terms of these
        vertices.
        """
        ring = self.weight.parent()
        total = FloorForm(ring, 1, ([self.vertex_terms[cobasis]] for cobasis in sorted(cobases)))
        return [total] if sign * self.weight == 1 else [from_polynomial(sign * self.weight), total]


def _is_worth_tables(vertex_terms: Sequence[VertexTerm]) -> bool:
    order = max(vertex_term.order for vertex_term in vertex_terms)
    work = sum(vertex_term.work_to_expand for vertex_term in vertex_terms)
    return order <= SHORT_ORDER or (order <= MODERATE_ORDER and work <= _LITTLE_WORK)


class Chambers:
    """
    The chambers of a family, whose parameters are the variables of a ``ring``.

    If they are to be ``near`` a point `(1, p)` with a real solution, there is only one that holds
    it.
    """

    def __init__(
        self, family: Family, ring: Ring, near: IntVector | None = None, *, in_floors: bool = False
    ) -> None:
        self._family, self._ring, self._in_floors = family, ring, in_floors
        if near is None:
            self._chambers = self._listed()
        else:
            self._chambers = [chamber_near(family.polytope, family.context, near)]
        self._whole = wholeness(family.congruences, family.polytope.denominator)

    def _listed(self) -> list[SliceChamber]:
        walk = partial(slice_chambers, self._family.polytope, self._family.context)
        if not in_use():
            return walk()

        def plain() -> list[Any]:
            return [(*c[:2], sorted(c.cobases), [*c.facets.items()], c.rays) for c in walk()]

        polytope, found = self._family.polytope, []
        for point, parent, cobases, facets, rays in checkpointed(
            plain, "chambers", polytope.normals, polytope.constants
        ):
            sides = {tuple(inner): tuple(normal) for inner, normal in facets}
            vertices = frozenset(map(tuple, cobases))
            found.append(SliceChamber(tuple(point), parent, vertices, sides, [*map(tuple, rays)]))
        return found

    def _powers(self, coefficients: Coefficients) -> dict[Power, Polynomial]:
        """
        Return a polynomial as a sum of powers of forms, each times one in the parameters.

        The forms are combinations of the variables times the denominator, as in
        :mod:`~sage_kpf.formulas.moments`.
        """
        polytope, size = self._family.polytope, len(self._family.variables)
        steps = difference_terms([exponents[:size] for exponents in coefficients])
        require_memory(BYTES_PER_TERM * steps)
        factors: dict[IntVector, Polynomial] = defaultdict(self._ring.zero)
        for exponents, c in coefficients.items():
            own, outer = exponents[:size], exponents[size:]
            monomial = prod(map(pow, self._ring.gens(), outer), start=self._ring(c))
            monomial /= polytope.denominator ** sum(own)
            for step, factor in differences(own):
                factors[step] += factor * monomial
        powers: dict[Power, Polynomial] = defaultdict(self._ring.zero)
        for (exponent, *k), factor in factors.items():
            normal, constant = self._family.split((0,) * (polytope.length + 1) + tuple(k))
            powers[Power(exponent, combination([polytope.denominator], [normal]), constant)] += (
                factor
            )
        return {power: factor for power, factor in powers.items() if factor}

    def total(self, coefficients: Coefficients, *, volume: bool) -> Pieces:
        """
        Return the sum of a polynomial over the points, or its integral.

        The exponents are those of the user's variables, and then of the parameters.
        """
        vertices, powers = (
            [chamber.cobases for chamber in self._chambers],
            self._powers(coefficients),
        )
        if not powers:
            return []
        cobases = frozenset[Cobasis]().union(*vertices)
        terms = self._family.polytope.power_terms(cobases, [*powers], volume=volume)
        pairs = zip(powers.values(), terms, strict=True)
        return self._pieces([_Summand(weight, own, vertices) for weight, own in pairs])

    def _as_waves(self, summands: Sequence[_Summand]) -> list[Waves]:
        parents = [chamber.parent for chamber in self._chambers]
        whole = FloorForm(self._ring, 1, [self._whole]).waves if self._whole else None
        each = [summand.waves(parents, whole) for summand in tracked(summands, "adding up terms")]
        return each[0] if len(each) == 1 else [add_waves(*row) for row in zip(*each, strict=True)]

    def _as_floors(self, terms: Sequence[Sequence[Content]]) -> FloorForm:
        total = FloorForm(self._ring, 1, terms)
        return FloorForm(self._ring, 1, [[*self._whole, total]], self._family.samples)

    def _floors_agree(self, summands: Sequence[_Summand], i: int, j: int | None) -> bool:
        """
        Return whether the formulas on the chambers ``i`` and ``j`` are shown to be equal.

        A ``j`` of ``None`` is the empty set, whose formula is 0. Long periods make this return
        ``False`` rather than take long.
        """
        terms, work = [], sum(vertex_term.work_to_expand for vertex_term in self._whole)
        for summand in summands:
            own, other = summand.vertices[i], frozenset() if j is None else summand.vertices[j]
            terms += [summand.floors(own - other), summand.floors(other - own, -1)]
            work += sum(summand.vertex_terms[cobasis].work_to_expand for cobasis in own ^ other)
        with suppress(LongPeriod):
            return work <= WORK_TO_COMPARE and self._as_floors(terms).is_zero()
        return False

    def _formulas(
        self, summands: Sequence[_Summand]
    ) -> tuple[Sequence[Content], list[tuple[int, int]]]:
        """Return the formula on each chamber, and the neighbours that have the same."""
        pairs = neighbours(self._chambers)
        vertex_terms = [
            vertex_term for summand in summands for vertex_term in summand.vertex_terms.values()
        ]

        def as_tables() -> Results:
            formulas = self._as_waves(summands)
            return formulas, [(i, j) for i, j in pairs if formulas[i] == formulas[j]]

        def as_floors() -> Results:
            formulas: list[Content] = [
                {}
                if self._floors_agree(summands, i, None)
                else self._as_floors([summand.floors(summand.vertices[i]) for summand in summands])
                for i in tracked(range(len(self._chambers)), "finding formulas")
            ]
            return formulas, [pair for pair in pairs if self._floors_agree(summands, *pair)]

        tables, floors = direct("tables", as_tables), direct("floors", as_floors)
        if not self._in_floors and _is_worth_tables([*vertex_terms, *self._whole]):
            routes = [tables.or_else(floors, LongPeriod)]
        else:
            routes = [floors, tables._replace(on_request=True)]
        formulas, alike = choose(Question.WRITING, routes)
        return formulas, alike

    def rows_of(self, group: Iterable[int]) -> list[IntVector]:
        """Return the inequalities of the union of some chambers, which is convex."""
        normals = outline(self._chambers[number] for number in group)
        return sorted({normal for normal in normals if any(normal[1:])})

    def _pieces(self, summands: Sequence[_Summand]) -> Pieces:
        formulas, alike = self._formulas(summands)
        pieces, length = [], self._ring.ngens()
        for group in convex_groups(self._chambers, alike):
            normals = {*self.rows_of(group)}
            rows = {*map(tightened, normals)}
            is_empty = not rows <= normals and tight_rows([*rows], [], length) is None
            if formulas[group[0]] and not is_empty:
                pieces.append((sorted(rows), formulas[group[0]]))
        return pieces
