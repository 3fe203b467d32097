"""A piecewise function of named parameters, as plain pieces. The public formulas wrap one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.formulas.symbolic_input import read_images
from sage_kpf.formulas.weights import ONE
from sage_kpf.regions.display import split_rows
from sage_kpf.regions.pieces import Case, Piece, added, as_cases, as_pieces, is_zero, multiplied
from sage_kpf.regions.simplification import simplified
from sage_kpf.regions.values import Value
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.inputs import exact_expression, from_sympy
from sage_kpf.support.linear_algebra import IntVector, dot
from sage_kpf.support.sage_imports import SR, ZZ, Element, Expression


class Function:
    """It is 0 outside its ``cases``, which are in the order of their inequalities."""

    def __init__(self, names: Sequence[str], cases: Iterable[Case]) -> None:
        self.names = tuple(names)
        live = ((tuple(rows), value) for rows, value in cases if value.has_terms)
        self.cases = sorted(live, key=lambda case: split_rows(case[0]))

    @cached_property
    @between_calls()
    def pieces(self) -> list[Piece]:
        return as_pieces(tracked(self.cases, "preparing"))

    def symbols(self) -> set[str]:
        """Return the symbols of the coefficients."""
        return set().union(*(value.symbols() for _, value in self.cases))

    def value_at(self, point: IntVector) -> Value | None:
        form = (1, *point)
        for rows, value in self.cases:
            if all(dot(row, form) >= 0 for row in rows):
                return value
        return None

    def at(self, point: IntVector) -> Element:
        value = self.value_at(point)
        return ZZ.zero() if value is None else value.at(point)

    def at_infinity(self) -> Value:
        """Return the formula for all large values of its one parameter."""
        unbounded = (value for rows, value in self.cases if all(row[1] >= 0 for row in rows))
        return next(unbounded, Value(self.names, []))

    def _changed(
        self, names: tuple[str, ...], images: Mapping[Key, Form], others: Mapping[str, Expression]
    ) -> list[Case]:
        """Put the ``images`` for the parameters, and ``others`` for symbols of the coefficients."""
        matrix = [forms.as_row(images[name], names) for name in self.names]
        origin, *steps = (tuple(row[j] for row in matrix) for j in range(len(names) + 1))
        return [
            (
                tuple((b + dot(a, origin), *(dot(a, step) for step in steps)) for b, *a in rows),
                value.pulled_back(names, origin, steps).with_constants_read(others),
            )
            for rows, value in tracked(self.cases, "substituting")
        ]

    def in_parameters(self, names: tuple[str, ...]) -> Function:
        """Return the same function of more parameters, or of its own in another order."""
        if names == self.names:
            return self
        return Function(names, self._changed(names, {x: forms.of_key(x) for x in self.names}, {}))

    def substituted(self, pairs: Sequence[tuple[str, Any]], symbols: set[str]) -> Function:
        """Read images for parameters and for some ``symbols`` of coefficients, and put them in."""
        others = {x: exact_expression(SR(from_sympy(image))) for x, image in pairs if x in symbols}
        images, names = read_images(self.names, [pair for pair in pairs if pair[0] not in symbols])
        with between_calls(), stage("substituting"):
            return _simplified(names, as_pieces(self._changed(names, images, others)))

    def _everywhere(self) -> Value | None:
        """Return its value, if it has only one formula on all points."""
        return self.cases[0][1] if len(self.cases) == 1 and not self.cases[0][0] else None

    def as_constant(self) -> Expression | None:
        """Return the number that it is everywhere, if it is written as one."""
        if (value := self._everywhere()) is None:
            return None
        number = value.expression()
        return number if {*map(str, number.variables())}.isdisjoint(self.names) else None

    def rational_at_origin(self) -> Element:
        value = self.value_at(origin := (0,) * len(self.names))
        return 0 if value is None else value.numbers_at(origin).get(ONE, 0)

    def aligned(self, other: Function) -> tuple[Function, Function]:
        names = tuple(dict.fromkeys([*self.names, *other.names]))
        return self.in_parameters(names), other.in_parameters(names)

    def __neg__(self) -> Function:
        return Function(self.names, ((rows, -value) for rows, value in self.cases))

    @between_calls()
    @stage("adding formulas")
    def __add__(self, other: Function) -> Function:
        left, right = self.aligned(other)
        if not left.cases or not right.cases:
            return left if left.cases else right
        return _simplified(left.names, added(left.pieces, right.pieces))

    @between_calls()
    @stage("multiplying formulas")
    def __mul__(self, other: Function) -> Function:
        left, right = self.aligned(other)
        for own, rest in (left, right), (right, left):
            if (factor := own._everywhere()) is not None:  # The pieces stay, in their order.
                return Function(left.names, ((rows, factor * x) for rows, x in rest.cases))
        return _simplified(left.names, multiplied(left.pieces, right.pieces))

    @between_calls()
    @stage("comparing formulas")
    def equals(self, other: Function) -> bool:
        left, right = self.aligned(other)
        if left.is_written_as(right):
            return True
        return is_zero(added(left.pieces, (-right).pieces))

    def is_written_as(self, other: Function) -> bool:
        """Return whether both are written alike, which needs no geometry."""
        return (self.names, len(self.cases)) == (other.names, len(other.cases)) and all(
            rows == other_rows and value.has_terms_of(other_value)
            for (rows, value), (other_rows, other_value) in zip(
                self.cases, other.cases, strict=True
            )
        )


def _simplified(names: Sequence[str], pieces: Sequence[Piece]) -> Function:
    return Function(names, as_cases(simplified(pieces)))
