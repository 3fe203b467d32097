"""Affine substitutions in a formula, in either of its forms."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

from sage_kpf.formulas.floors import Factor, FloorForm, wholeness
from sage_kpf.formulas.polynomials import converted, linear_form, renamed, substitute
from sage_kpf.formulas.vertex_terms import VertexTerm
from sage_kpf.formulas.waves import Waves, map_waves, pull_back, trivial
from sage_kpf.support.inputs import read_number, sage_rational
from sage_kpf.support.linear_algebra import RationalVector, common_denominator
from sage_kpf.support.sage_imports import Element, Expression, Polynomial, Ring


def names_in(entry: object) -> tuple[str, ...]:
    """Return the variables of an expression, or of a polynomial's ring. A number has none."""
    if isinstance(entry, Expression):
        return tuple(map(str, entry.variables()))
    if hasattr(entry, "constant_coefficient"):
        return entry.parent().variable_names()  # type: ignore[attr-defined]
    return ()


def _affine_form(entry: Element, ring: Ring) -> Polynomial:
    given = entry if names_in(entry) else sage_rational(read_number(entry))
    with suppress(TypeError, ValueError):
        if (form := converted(ring, given)).degree() <= 1:
            return form
    raise ValueError(f"{entry} is not an affine form with rational coefficients")


def affine_parts(entries: Sequence[Element], ring: Ring) -> list[RationalVector]:
    """
    Return the constants of some affine forms, and then their slopes in each variable of a ring.
    """
    forms = [_affine_form(entry, ring) for entry in entries]
    monomials = [ring.one(), *ring.gens()]
    return [tuple(read_number(f.monomial_coefficient(m)) for f in forms) for m in monomials]


class AffineMap:
    """
    The map with these :func:`affine_parts` from the variables of a ``ring`` to those of a formula.

    The formula's range over the multiples of ``1 / scale``, and the ring's over those of
    ``1 / ring_scale``. The map keeps to these lattices exactly if its ``denominator`` is 1.
    """

    def __init__(
        self, parts: Sequence[RationalVector], scale: int, ring: Ring, ring_scale: int
    ) -> None:
        self._ring, self._ring_scale = ring, ring_scale
        constants, *slopes = parts
        images = [
            sage_rational(constant) + linear_form(ring, map(sage_rational, row))
            for constant, *row in zip(*parts, strict=True)
        ]
        places = {ring.one(): None, **{x: i for i, x in enumerate(ring.gens())}}
        self._substituted = partial(substitute, images=images, ring=ring)
        if all(image in places for image in images):  # That is far quicker.
            own = [places[image] for image in images]
            self._substituted = partial(renamed, places=own, ring=ring)
        steps = [[Fraction(scale * a, ring_scale) for a in slope] for slope in slopes]
        (self._offsets, *self._columns), self.denominator = common_denominator(
            [[scale * a for a in constants], *steps]
        )

    def _moved(self, leaf: VertexTerm | Waves) -> Any:  # noqa: ANN401
        if isinstance(leaf, VertexTerm):
            return leaf.pulled_back(self._offsets, self._columns, self.denominator)
        substituted = partial(map_waves, self._substituted)
        if not self._offsets:
            return {trivial(self._ring.ngens()): table for table in substituted(leaf).values()}
        rows = [tuple(column[i] for column in self._columns) for i in range(len(self._offsets))]
        if self.denominator == 1:  # The tables can only get fewer and shorter.
            return substituted(pull_back(leaf, rows, self._offsets, 1))
        return pull_back(substituted(leaf), rows, self._offsets, self.denominator)

    def pulled_back(self, content: Waves | FloorForm) -> Waves | FloorForm:
        """Return the formula in the ring's variables. It is 0 where the map leaves the lattice."""
        if not isinstance(content, FloorForm):
            return self._moved(content)
        whole = wholeness(zip(self._offsets, *self._columns, strict=True), self.denominator)
        moved = content.mapped(self._ring, self._ring_scale, self._moved)
        terms: list[list[Factor]] = [[*whole, moved]]
        return FloorForm(self._ring, self._ring_scale, terms)
