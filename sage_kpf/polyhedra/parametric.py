"""A count, or a sum or an integral of a polynomial, as a formula on each chamber of parameters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from math import gcd, prod
from typing import NamedTuple, TypeAlias

from sage_kpf.formulas.arithmetic import Content
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.moments import difference_terms, differences
from sage_kpf.formulas.packed import Packed
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.formulas.vertex_terms import VertexTerm
from sage_kpf.formulas.waves import (
    Waves,
    from_polynomial,
)
from sage_kpf.formulas.weights import Coefficients
from sage_kpf.geometry.linear_systems import tight_rows, tightened
from sage_kpf.geometry.moving_polytope import Power
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Results, direct
from sage_kpf.polyhedra.jumps import Jumps
from sage_kpf.polyhedra.parameter_lattice import Family
from sage_kpf.polyhedra.slice_chambers import (
    chamber_near,
    convex_groups,
    slice_chambers,
)
from sage_kpf.regions.simplification import WORK_TO_COMPARE
from sage_kpf.resources import LongPeriod, require_memory
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import Polynomial, Ring

# The inequalities and the formula of each piece.
Pieces: TypeAlias = list[tuple[list[IntVector], Content | Packed]]

# Tables are written if they are short, or else if they are few and of moderate length.
SHORT_ORDER = 6
MODERATE_ORDER = 60
_LITTLE_WORK = 600
MANY_VERTICES = 300  # From here on, floors in Python are far slower than tables in a kernel.


class _Summand(NamedTuple):
    """A polynomial in the parameters, and the term of each vertex that it multiplies."""

    weight: Polynomial
    vertex_terms: list[VertexTerm]

    def floors(self, vertices: Iterable[int], sign: int = 1) -> list[Content]:
        """Return the factors of ``sign`` times the weight times the sum of these terms."""
        ring = self.weight.parent()
        total = FloorForm(ring, 1, ([self.vertex_terms[i]] for i in vertices))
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
        polytope = family.polytope
        if near is None:
            self._chambers = slice_chambers(polytope, family.context)
        else:
            self._chambers = chamber_near(polytope, family.context, near)
        self._whole = wholeness(family.congruences, polytope.denominator)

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
        powers = self._powers(coefficients)
        return self._pieces(*self._formulas(powers, volume=volume)) if powers else []

    def _summands(self, powers: dict[Power, Polynomial], *, volume: bool) -> list[_Summand]:
        cobases = self._chambers.cobases
        terms = self._family.polytope.power_terms(cobases, [*powers], volume=volume)
        pairs = zip(powers.values(), terms, strict=True)
        return [_Summand(weight, [own[cobasis] for cobasis in cobases]) for weight, own in pairs]

    def _vertices(self, i: int | None, without: int | None = None) -> list[int]:
        """Return those of one chamber that another lacks, in the order of their cobases."""
        own, other = (() if k is None else self._chambers.vertices_of[k] for k in (i, without))
        return sorted({*own}.difference(other), key=self._chambers.cobases.__getitem__)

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
        new, old = self._vertices(i, j), self._vertices(j, i)
        for summand in summands:
            terms += [summand.floors(new), summand.floors(old, -1)]
            work += sum(summand.vertex_terms[k].work_to_expand for k in new + old)
        with suppress(LongPeriod):
            return work <= WORK_TO_COMPARE and self._as_floors(terms).is_zero()
        return False

    def _is_short(self, period: int) -> bool:
        """With many vertices floors are slow, so only the period within the lattice counts."""
        if len(self._chambers.cobases) >= MANY_VERTICES and period <= MODERATE_ORDER:
            period //= gcd(period, self._family.polytope.denominator)
        return period <= SHORT_ORDER

    def _formulas(
        self, powers: dict[Power, Polynomial], *, volume: bool
    ) -> tuple[Sequence[Content | Packed], list[tuple[int, int]]]:
        """Return the formula on each chamber, and the neighbours that have the same."""
        chambers, summands = self._chambers, cache(partial(self._summands, powers, volume=volume))
        jumps, period = Jumps(self._family, self._ring, chambers, volume=volume), None
        with suppress(NotApplicable):
            period = max([jumps.longest_period(), *(term.order for term in self._whole)])

        def are_tables_better() -> bool:
            if period is not None and self._is_short(period):
                return True
            terms = [term for summand in summands() for term in summand.vertex_terms]
            return _is_worth_tables([*terms, *self._whole])

        def tables() -> list[Packed | Waves]:
            if period is not None and period <= MODERATE_ORDER:
                with suppress(NotApplicable):
                    return jumps.in_kernel(powers)
            terms = [summand.vertex_terms for summand in summands()]
            return jumps.by_terms([*powers.values()], terms, self._whole)

        def as_tables() -> Results:
            formulas = tables()
            return formulas, [(i, j) for i, j in chambers.pairs() if formulas[i] == formulas[j]]

        def floors_on(i: int) -> Content:
            if self._floors_agree(summands(), i, None):
                return {}
            return self._as_floors([summand.floors(self._vertices(i)) for summand in summands()])

        def as_floors() -> Results:
            numbers = tracked(range(len(chambers.vertices_of)), "finding formulas")
            formulas = [*map(floors_on, numbers)]
            return formulas, [x for x in chambers.pairs() if self._floors_agree(summands(), *x)]

        in_tables, in_floors = direct("tables", as_tables), direct("floors", as_floors)
        if not self._in_floors and are_tables_better():
            routes = [in_tables.or_else(in_floors, LongPeriod)]
        else:
            routes = [in_floors, in_tables._replace(on_request=True)]
        formulas, alike = choose(Question.WRITING, routes)
        return formulas, alike

    def rows_of(self, group: Collection[int]) -> list[IntVector]:
        """Return the inequalities of the union of some chambers, which is convex."""
        normals = map(self._chambers.normals.__getitem__, self._chambers.outline(group))
        return sorted(normal for normal in normals if any(normal[1:]))

    def _pieces(
        self, formulas: Sequence[Content | Packed], alike: Sequence[tuple[int, int]]
    ) -> Pieces:
        pieces, length, tight = [], self._ring.ngens(), cache(tightened)
        for group in tracked(convex_groups(self._chambers, alike), "joining pieces"):
            normals = {*self.rows_of(group)}
            rows = {*map(tight, normals)}
            is_empty = not rows <= normals and tight_rows([*rows], [], length) is None
            if formulas[min(group)] and not is_empty:
                pieces.append((sorted(rows), formulas[min(group)]))
        return pieces
