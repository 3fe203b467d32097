"""A set as a signed sum of convex ones, for its integer points or for its real ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage_kpf.formulas.forms import Key
from sage_kpf.geometry.linear_systems import Unbounded, has_real_point, opposite
from sage_kpf.polyhedra.convex_sets import ConvexSet
from sage_kpf.polyhedra.flats import by_shape, flats
from sage_kpf.polyhedra.input import Description
from sage_kpf.regions.region import region_of
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import tracked
from sage_kpf.sets import conditions
from sage_kpf.sets.cells import Lifted, disjoint_cells, lifted, signed_cells
from sage_kpf.sets.descriptions import condition_of
from sage_kpf.support.linear_algebra import IntVector


class Term(NamedTuple):
    """A ``factor`` times a convex set, whose coordinates are the ``keys``."""

    factor: int
    keys: Sequence[Key]
    convex: ConvexSet


def sides(cell: Lifted) -> Iterator[Lifted]:
    """
    Yield the parts of a cell on the two sides of its first hyperplane, if they may have points.
    """
    first, *others = cell.hyperplanes
    for row in opposite(first), first:
        side = cell.polyhedron._replace(strict=(*cell.polyhedron.strict, row))
        if has_real_point(ConvexSet(side).weak_rows, side.equations):
            yield Lifted(cell.keys, side, others)


def finite_parts(cell: Lifted) -> Iterator[tuple[Lifted, ConvexSet]]:
    """
    Yield the cell with the set of its polyhedron, or raise ``Unbounded`` if the cell is infinite.

    A polyhedron may have infinitely many points that all lie on the hyperplanes. It is split then.
    """
    convex = ConvexSet(cell.polyhedron)
    try:
        convex.require_finite()
    except Unbounded:
        if not cell.hyperplanes:
            raise
    else:
        yield cell, convex
        return
    for side in sides(cell):
        yield from finite_parts(side)


def section(convex: ConvexSet, equations: Sequence[IntVector]) -> ConvexSet:
    given = convex.given
    return (
        ConvexSet(given._replace(equations=(*given.equations, *equations))) if equations else convex
    )


def _without_idle_floors(term: Term, needed: int) -> Term:
    """
    Drop each coordinate past the first ``needed`` that occurs only in the bounds of its floor.
    """
    keys, given = [*term.keys], term.convex.given
    for j in range(len(keys), needed, -1):
        groups = given.inequalities, given.equations, given.strict
        if sum(bool(row[j]) for rows in groups for row in rows) == 2:
            weak, level, strict = (
                tuple(row[:j] + row[j + 1 :] for row in rows if not row[j]) for rows in groups
            )
            given = Description(given.length - 1, weak, level, strict, parameters=given.parameters)
            del keys[j - 1]
    return term if given is term.convex.given else Term(term.factor, keys, ConvexSet(given))


class SetWithLogic:
    """The set of any description. ``convex`` is that of its rows alone."""

    def __init__(self, given: Description) -> None:
        self.given, self.convex = given, ConvexSet(given._replace(condition=None))

    def require_finite(self) -> None:
        """Raise ``Unbounded`` if it has infinitely many points for some parameters."""
        if self.given.condition is None:
            self.convex.require_finite()
            return
        if self.convex.is_bounded():
            return
        try:
            for _, cell in tracked(signed_cells(self.given), "preparing"):
                [*finite_parts(lifted(cell, self.given))]
        except Unbounded as error:
            raise Unbounded(error.text, error.direction[: self.given.length]) from None

    def _is_convex(self, floors: Sequence[Key]) -> bool:
        return self.given.condition is None and not floors

    def terms(
        self, floors: Sequence[Key] = (), *, only_sizes: bool = False, finite: bool = True
    ) -> list[Term]:
        """
        Return terms that add up to the integer points. Their keys include some ``floors``.

        With ``only_sizes``, just their numbers of points add up. Unless they are to be ``finite``,
        the set need not be.
        """
        if self._is_convex(floors):
            return [Term(1, range(self.given.length), self.convex)]
        terms, needed = [], self.given.length + len(floors)
        for factor, whole in tracked(signed_cells(self.given), "preparing"):
            own = lifted(whole, self.given, floors)
            for cell, convex in finite_parts(own) if finite else [(own, ConvexSet(own.polyhedron))]:
                equations, size = cell.polyhedron.equations, len(cell.keys)
                sections = flats(convex.weak_rows, equations, cell.hyperplanes, size)
                for n, rows, _ in by_shape(sections) if only_sizes else sections:
                    term = Term(factor * n, cell.keys, section(convex, rows))
                    terms.append(_without_idle_floors(term, needed))
        return terms

    def require_real_meaning(self, what: str) -> None:
        if conditions.is_arithmetic(condition_of(self.given)):
            raise ValueError(
                f"{what} of a set with congruences, floor or exists could be that of its real "
                "points or follow the density of its integer ones: leave those conditions out, or "
                "take the leading term of its formula()"
            )

    def real_terms(self) -> tuple[int, list[Term]]:
        """
        Return the largest dimension of the real points for any parameters, and terms of it.

        Up to sets of a lower dimension, they add up to the real points.
        """
        keys = range(self.given.length)
        if self.given.condition is None:
            top = real_dimension(self.convex)
            return top, [Term(1, keys, self.convex)] if top >= 0 else []
        cells = [lifted(cell, self.given) for cell in disjoint_cells(self.given, real=True)]
        sized = [self._off_hyperplanes(cell) for cell in tracked(cells, "preparing")]
        top = max((dimension for dimension, sections in sized if sections), default=-1)
        chosen = (sections for dimension, sections in sized if dimension == top)
        return top, [Term(n, keys, convex) for sections in chosen for n, convex in sections]

    def _off_hyperplanes(self, cell: Lifted) -> tuple[int, list[tuple[int, ConvexSet]]]:
        """Only a hyperplane that holds the whole cell, for some parameters, takes anything away."""
        convex, own = ConvexSet(cell.polyhedron), cell.polyhedron
        if (dimension := real_dimension(convex)) < 0:
            return dimension, []

        def is_whole(equations: Sequence[IntVector]) -> bool:
            return real_dimension(section(convex, equations)) == dimension

        holding = [row for row in cell.hyperplanes if is_whole([row])]
        sections = flats([*own.inequalities, *own.strict], own.equations, holding)
        return dimension, [(n, section(convex, rows)) for n, rows, _ in sections if is_whole(rows)]


def real_dimension(convex: ConvexSet) -> int:
    """Return that for general parameters, or -1 if there is no real point."""
    if not convex.given.parameters:
        return -1 if convex.closure is None else convex.closure.polytope.dimension
    if convex.real_family is None:
        return -1
    family = convex.real_family
    rows = [*family.context, *convex.context(real=True)]
    with between_calls():
        region = region_of(family.polytope.length, rows)
        return -1 if region is None or region.point is None else family.polytope.dimension
