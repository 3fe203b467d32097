r"""
Reading a weight: a polynomial in variables, parameters and floors, with any exact coefficients.

A coefficient that is not rational is expanded into *constants*, such as `k`, `\sqrt{3}` or
`\pi k^2`. A weight is then one rational polynomial for each constant.
"""

from __future__ import annotations

import operator
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import prod
from typing import Any, NamedTuple, TypeAlias, TypeVar

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.formulas.symbolic_input import PRODUCT, SUM, function_name, read_form
from sage_kpf.support.inputs import exact_expression, from_sympy, ring_name, sage_rational
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.polynomial_input import read_polynomial, read_variables
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    Integer,
    PolynomialRing,
    Rational,
    Ring,
)

Coefficients: TypeAlias = Mapping[IntVector, Element]
_T = TypeVar("_T")

ONE, _NOT_A_NUMBER = SR.one(), SR("NaN")


class Weight(NamedTuple):
    """
    The sum of each constant times its polynomial in ``parts``.

    The exponents are those of the ``keys``. The coefficients lie in the ring ``base``. It is not
    the rational field only if ``ONE`` is the only constant. One that has `(-1)^x` for a variable
    `x` is right ``only_on_integers``.
    """

    keys: tuple[Key, ...]
    parts: dict[Expression, Coefficients]
    base: Ring = QQ
    only_on_integers: bool = False

    def require_real_points(self) -> None:
        if self.only_on_integers:
            raise ValueError("(-1)^x is no real number between the integers: write (-1)^floor(x)")

    @property
    def floors(self) -> list[Key]:
        return forms.floors_in(map(forms.of_key, self.keys))

    def in_keys(self, keys: Sequence[Key]) -> dict[Expression, Coefficients]:
        """Return the parts with the exponents of other keys, among which are its own."""

        def moved(exponents: IntVector) -> IntVector:
            by_key = dict(zip(self.keys, exponents, strict=True))
            return tuple(by_key.get(key, 0) for key in keys)

        return {
            constant: {moved(exponents): c for exponents, c in coefficients.items()}
            for constant, coefficients in self.parts.items()
        }


def _is_rational(expression: Expression) -> bool:
    return expression.is_numeric() and isinstance(expression.pyobject(), Integer | Rational | int)


def constants_of(coefficient: Expression) -> dict[Expression, Rational]:
    """Return the rational factor of each constant in a coefficient."""
    expanded = coefficient.expand()
    found: dict[Expression, Rational] = defaultdict(QQ.zero)
    for summand in expanded.operands() if expanded.operator() is SUM else [expanded]:
        factors = summand.operands() if summand.operator() is PRODUCT else [summand]
        constant = prod((x for x in factors if not _is_rational(x)), start=ONE)
        found[constant] += prod(QQ(x) for x in factors if _is_rational(x))
    return {constant: factor for constant, factor in found.items() if factor}


class _Symbols:
    """It turns an expression into a rational polynomial, with new symbols for the other parts."""

    def __init__(self, keys: Mapping[str, Key]) -> None:
        self._keys = keys
        self.of_keys = {key: SR.var(f"key{i}") for i, key in enumerate(keys.values())}
        self.of_constants: dict[Expression, Expression] = {}
        self.needs_integers = False

    def _of_form(self, form: Form) -> Expression:
        total = SR(sage_rational(forms.constant_term(form)))
        for key, coefficient in form:
            if key != forms.CONSTANT:
                symbol = self.of_keys.setdefault(key, SR.var(f"key{len(self.of_keys)}"))
                total += sage_rational(coefficient) * symbol
        return total

    def _floor(self, expression: Expression, whole: Expression) -> Expression:
        if others := {*map(str, expression.variables())} - self._keys.keys():
            raise ValueError(f"{whole} is not a polynomial in {min(others)}: make it a parameter")
        return self._of_form(forms.floor_of_form(read_form(expression, self._keys)))

    def _constant(self, expression: Expression) -> Expression:
        if _is_rational(expression):
            return expression
        if expression.is_infinity() or expression.has(_NOT_A_NUMBER) or expression.is_relational():
            raise ValueError(f"{expression} is not a number, so it can be no coefficient")
        return self.of_constants.setdefault(expression, SR.var(f"c{len(self.of_constants)}"))

    def polynomial(self, expression: Expression) -> Expression:
        if self._keys.keys().isdisjoint(map(str, expression.variables())):
            return self._constant(expression)
        if expression.is_symbol():
            return self.of_keys[self._keys[str(expression)]]
        function, operands = expression.operator(), expression.operands()
        if function is SUM or function is PRODUCT:
            return function(*map(self.polynomial, operands))
        if (name := function_name(expression)) in ("floor", "ceil"):
            sign = 1 if name == "floor" else -1
            return sign * self._floor(sign * operands[0], expression)
        if function is operator.pow:
            base, exponent = operands
            if exponent.is_numeric() and exponent.is_integer() and ZZ(exponent) >= 0:
                return self.polynomial(base) ** exponent
            if (base + 1).is_trivial_zero() and self._is_whole(exponent):
                keys = (key for key, _ in read_form(exponent, self._keys))
                self.needs_integers |= any(isinstance(key, int) for key in keys)
                half = self._floor(exponent / 2, expression)
                return 1 - 2 * self.polynomial(exponent) + 4 * half
        raise ValueError(
            f"{expression} is not a polynomial in the variables, the parameters and floors of "
            "affine forms"
        )

    def _is_whole(self, expression: Expression) -> bool:
        return all(c.denominator == 1 for _, c in read_form(expression, self._keys))


def expression_weight(expression: Expression, keys: Mapping[str, Key]) -> Weight:
    """Return the weight that an expression is, when some symbols stand for these ``keys``."""
    try:
        expression = exact_expression(expression)
    except ValueError:
        raise ValueError(
            f"{expression} is not a polynomial with exact rational or symbolic coefficients"
        ) from None
    symbols = _Symbols(keys)
    polynomial, size = symbols.polynomial(expression), len(symbols.of_keys)
    names = [*symbols.of_keys.values(), *symbols.of_constants.values()]
    coefficients, _ = read_polynomial(polynomial, len(names), names)
    expansions: dict[IntVector, dict[Expression, Rational]] = {}
    parts: dict[Expression, dict[IntVector, Rational]] = defaultdict(lambda: defaultdict(QQ.zero))
    for exponents, coefficient in coefficients.items():
        own, powers = exponents[:size], exponents[size:]
        if powers not in expansions:
            product = prod(map(pow, symbols.of_constants, powers), start=ONE)
            expansions[powers] = constants_of(product)
        for constant, factor in expansions[powers].items():
            parts[constant][own] += factor * coefficient
    kept = {constant: {e: c for e, c in own.items() if c} for constant, own in parts.items()}
    live: dict[Expression, Coefficients] = {constant: own for constant, own in kept.items() if own}
    return Weight(tuple(symbols.of_keys), live, QQ, symbols.needs_integers)


def _coordinate_names(p: Element, length: int, variables: object) -> list[str] | None:
    """Return the symbol of each coordinate, if the ``variables`` or numbered symbols tell it."""
    if variables is not None:
        return read_variables(variables, length)
    if isinstance(p, Expression) and p.is_callable():
        return read_variables(p.arguments(), length)
    if not isinstance(p, Expression):
        return None
    numbered, symbols = [f"x{j + 1}" for j in range(length)], {*map(str, p.variables())}
    like_numbered = {name for name in symbols if re.fullmatch(r"x\d+", name)}
    if symbols and not (like_numbered and like_numbered <= {*numbered}):
        return None
    if len(symbols) == length and (others := symbols - like_numbered):
        with suppress(ValueError):
            read_polynomial(p, length)  # A symmetric polynomial needs no order of its symbols.
            warnings.warn(
                f"{min(others)} in {p} is taken for a coordinate: pass variables= to make it a "
                "coefficient",
                stacklevel=4,
            )
            return None
    return numbered


def read_point_weight(
    p: Any,  # noqa: ANN401
    length: int,
    variables: object,
    parameters: Sequence[str] = (),
) -> Weight:
    """Read a weight on points with so many coordinates, whose symbols are the ``variables``."""
    p = from_sympy(p)
    names = _coordinate_names(p, length, variables)
    if names is not None and (both := sorted({*names} & {*parameters})):
        raise ValueError(f"{both[0]} is listed both as a variable and as a parameter")
    keys: dict[str, Key] = {name: j for j, name in enumerate(names or ())}
    keys |= {name: name for name in parameters}
    if hasattr(p, "constant_coefficient") and names is not None:
        has_others = not {*map(ring_name, keys)}.issuperset(map(str, p.variables()))
        if p.parent().is_exact() and p.parent().characteristic() == 0:
            p = SR(p) if has_others or (parameters and p.base_ring() not in (ZZ, QQ)) else p
    if isinstance(p, Expression) and names is not None:
        return expression_weight(SR(p), keys)
    coefficients, base = read_polynomial(p, len(keys) if keys else length, [*keys] or None)
    own = (*keys.values(),) if keys else (*range(length),)
    return Weight(own, {ONE: coefficients} if coefficients else {}, base)


def by_parts(
    parts: Mapping[_T, Coefficients], base: Ring, total: Callable[[Coefficients, Ring], Element]
) -> dict[_T, Element]:
    """
    Return the ``total``, which is a linear map, of each of some polynomials over a ``base``.

    It is called once, so that they share their work.
    """
    if len(parts) <= 1:
        return {name: base(total(coefficients, base)) for name, coefficients in parts.items()}
    ring = PolynomialRing(base, len(parts), [f"part{i}" for i in range(len(parts))])
    marked: dict[IntVector, Element] = defaultdict(ring.zero)
    for marker, coefficients in zip(ring.gens(), parts.values(), strict=True):
        for exponents, coefficient in coefficients.items():
            marked[exponents] += coefficient * marker
    result = ring(total(dict(marked), ring))
    return dict(zip(parts, map(result.monomial_coefficient, ring.gens()), strict=True))


def with_constants(totals: Mapping[Expression, Element], base: Ring) -> Element:
    """Return the sum of each constant times its total. It is symbolic only if a constant is."""
    if all(constant.is_trivially_equal(ONE) for constant in totals):
        return base(sum(totals.values()))
    return sum((constant * total for constant, total in totals.items()), SR.zero())


def weighted_total(
    weight: Weight, length: int, total: Callable[[Coefficients, Ring], Element]
) -> Element:
    """Return the ``total``, which is a linear map, of a weight in so many variables."""
    if weight.floors:
        raise ValueError("only the weights of LatticePoints may have floors or powers of -1")
    parts = weight.in_keys(range(length))
    return with_constants(by_parts(parts, weight.base, total), weight.base)


def whole_if_possible(total: Element) -> Element:
    return ZZ(total) if total.parent() is QQ and total.is_integer() else total
