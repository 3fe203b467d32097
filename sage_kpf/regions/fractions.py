"""A piecewise function, perhaps over another one: the arithmetic behind formulas and ratios."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

from sage_kpf.formulas.weights import ONE, whole_if_possible
from sage_kpf.regions.functions import Function
from sage_kpf.regions.values import value_of_expression
from sage_kpf.support.collections import classes_of, in_parentheses
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.inputs import from_sympy, read_number, sage_rational
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import SR, Element, Expression


def _everywhere(expression: Expression, names: tuple[str, ...]) -> Function:
    return Function(names, [((), value_of_expression(expression, names))])


def _times(left: Function, right: Function | None) -> Function:
    return left if right is None else left * right


class FunctionQuotient:
    """The function ``top`` over ``bottom``. For a formula that is no ratio, that is ``None``."""

    def __init__(self, top: Function, bottom: Function | None = None) -> None:
        self.top, self.bottom = top, bottom
        if bottom is not None:
            self.top, self.bottom = top.aligned(bottom)

    @property
    def below(self) -> Function:
        return _everywhere(ONE, self.top.names) if self.bottom is None else self.bottom

    def symbols(self) -> set[str]:
        return self.top.symbols() | self.below.symbols()

    def _has_bottom_of(self, other: FunctionQuotient) -> bool:
        if self.bottom is None or other.bottom is None:
            return self.bottom is other.bottom
        return self.bottom.is_written_as(other.bottom)

    def _both_bottoms(self, other: FunctionQuotient) -> Function | None:
        return other.bottom if self.bottom is None else _times(self.bottom, other.bottom)

    def __neg__(self) -> FunctionQuotient:
        return FunctionQuotient(-self.top, self.bottom)

    def __add__(self, other: FunctionQuotient) -> FunctionQuotient:
        if self._has_bottom_of(other):
            return FunctionQuotient(self.top + other.top, self.bottom)
        top = _times(self.top, other.bottom) + _times(other.top, self.bottom)
        return FunctionQuotient(top, self._both_bottoms(other))

    def __mul__(self, other: FunctionQuotient) -> FunctionQuotient:
        return FunctionQuotient(self.top * other.top, self._both_bottoms(other))

    def __truediv__(self, other: FunctionQuotient) -> FunctionQuotient:
        if not other.top.cases:
            raise ZeroDivisionError("a formula cannot be divided by 0")
        if other.bottom is None and (number := other.top.as_constant()) is not None:
            return self * FunctionQuotient(_everywhere(1 / number, other.top.names))
        if self.bottom is not None and self._has_bottom_of(other):
            return FunctionQuotient(self.top, other.top)
        return FunctionQuotient(_times(self.top, other.bottom), _times(other.top, self.bottom))

    def equals(self, other: FunctionQuotient) -> bool:
        """Return whether both are defined somewhere, and agree wherever they are."""
        if not _times(self.top, other.bottom).equals(_times(other.top, self.bottom)):
            return False
        zero = Function(self.top.names, [])
        return self._has_bottom_of(other) or not (self.below * other.below).equals(zero)

    def substituted(self, values: Sequence[tuple[str, Any]]) -> FunctionQuotient:
        symbols = self.symbols()
        top = self.top.substituted(values, symbols)
        return FunctionQuotient(top, self.bottom and self.bottom.substituted(values, symbols))

    def at(self, point: IntVector) -> Element:
        if self.bottom is None:
            return self.top.at(point)
        if equals(below := self.bottom.at(point), 0):
            raise ZeroDivisionError(
                "the denominator is 0" + f" at {in_parentheses(point)}" * bool(point)
            )
        return whole_if_possible(self.top.at(point) / below)


def _as_expression(value: Any) -> Expression | None:  # noqa: ANN401
    value = from_sympy(value)
    if isinstance(value, Expression):
        return SR(value)
    if isinstance(value, numbers.Real):
        return SR(sage_rational(read_number(value)))
    if ("sage", "CommutativeRingElement") not in classes_of(value):
        return None
    if not value.parent().is_exact() or value.parent().characteristic():
        raise ValueError(f"a formula needs exact coefficients, but {value} is in {value.parent()}")
    return SR(value)


def fraction_of(value: object, names: tuple[str, ...]) -> FunctionQuotient | None:
    """Read a number or a rational function of some parameters, or else return ``None``."""
    if (expression := _as_expression(value)) is None:
        return None
    try:
        return FunctionQuotient(_everywhere(expression, names))
    except ValueError:
        if expression.is_relational():
            raise
        sides = expression.numerator_denominator()
    return FunctionQuotient(*(_everywhere(side, names) for side in sides))
