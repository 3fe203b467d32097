"""
Reading symbolic expressions as affine forms, with floors, maxima and minima.

Sums, multiples and floors all pass through a maximum. So a *term* is a form, or the maximum or the
minimum of some terms.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, Key
from sage_kpf.resources import ResourceLimitError
from sage_kpf.support.inputs import (
    exact_expression,
    from_sympy,
    read_number,
    read_values,
)
from sage_kpf.support.linear_algebra import Number
from sage_kpf.support.sage_imports import SR, Expression

SUM, PRODUCT = (SR.symbol() + 1).operator(), (2 * SR.symbol()).operator()
_MOST_FORMS = 2**12


class Extremum(NamedTuple):
    """The maximum of some terms if the ``sign`` is 1, and their minimum if it is -1."""

    sign: int
    terms: tuple[Term, ...]


Term: TypeAlias = "Form | Extremum"


class NotAffine(Exception):
    """An expression has a ``part`` that is no term."""

    def __init__(self, part: Expression) -> None:
        self.part = part


def _mapped(term: Term, change: Callable[[Form], Term], sign: int = 1) -> Term:
    """Apply a ``change`` that keeps the order of numbers, or for the ``sign`` -1 reverses it."""
    if not isinstance(term, Extremum):
        return change(term)
    return Extremum(sign * term.sign, tuple(_mapped(own, change, sign) for own in term.terms))


def _size(term: Term) -> int:
    return sum(map(_size, term.terms)) if isinstance(term, Extremum) else 1


def multiple(term: Term, factor: Number) -> Term:
    return _mapped(term, lambda form: forms.combined((factor, form)), -1 if factor < 0 else 1)


def _sum(left: Term, right: Term) -> Term:
    if _size(left) * _size(right) > _MOST_FORMS:
        raise ResourceLimitError(
            f"the absolute values, maxima and minima of one relation make over {_MOST_FORMS} cases"
        )
    return _mapped(left, lambda a: _mapped(right, lambda b: forms.combined((1, a), (1, b))))


def _floor(term: Term) -> Term:
    return _mapped(term, forms.floor_of_form)


_FUNCTIONS: dict[str, Callable[..., Term]] = {
    "floor": _floor,
    "ceil": lambda term: multiple(_floor(multiple(term, -1)), -1),
    "abs": lambda term: Extremum(1, (term, multiple(term, -1))),
    "max": lambda *terms: Extremum(1, terms),
    "min": lambda *terms: Extremum(-1, terms),
}


def function_name(expression: Expression) -> str | None:
    """Return the name of the outermost function, unless that is one of the user's own."""
    function = expression.operator()
    is_known = type(function).__module__.startswith("sage.functions.")
    return function.name() if is_known else None


def _product(expression: Expression, read: Callable[[Expression], Term]) -> Term:
    factors = expression.operands()
    varying = [factor for factor in factors if factor.variables()]
    if len(varying) != 1:
        raise NotAffine(expression)
    try:
        term = read(varying[0])
    except NotAffine:
        raise NotAffine(expression) from None
    numbers = (read_number(factor) for factor in factors if not factor.variables())
    return multiple(term, reduce(operator.mul, numbers, 1))


def _term(expression: Expression, keys: Mapping[str, Key]) -> Term:
    if expression.is_symbol():
        return forms.of_key(keys.get(str(expression), str(expression)))
    if not expression.variables():
        return forms.constant(read_number(expression))
    if expression.operator() is SUM:
        terms = [_term(summand, keys) for summand in expression.operands()]
        plain: Term = forms.combined(
            *((1, term) for term in terms if not isinstance(term, Extremum))
        )
        return reduce(_sum, (term for term in terms if isinstance(term, Extremum)), plain)
    if expression.operator() is PRODUCT:
        return _product(expression, partial(_term, keys=keys))
    if (function := _FUNCTIONS.get(function_name(expression) or "")) is None:
        raise NotAffine(expression)
    return function(*(_term(argument, keys) for argument in expression.operands()))


def read_term(expression: Expression, keys: Mapping[str, Key]) -> Term:
    """
    Return an expression as a term. A symbol that has none of the ``keys`` is a parameter.

    :class:`NotAffine` is raised for any other expression, and ``TypeError`` or ``ValueError`` for a
    coefficient that is not rational.
    """
    expression = exact_expression(expression)
    try:
        return _term(expression, keys)
    except NotAffine:  # Its products may cancel.
        return _term(expression.expand(), keys)


def read_form(value: Any, keys: Mapping[str, Key]) -> Form:  # noqa: ANN401
    """Return an affine form with floors, or raise ``ValueError``."""
    try:
        term = read_term(SR(from_sympy(value)), keys)
    except (NotAffine, TypeError, ValueError):
        term = Extremum(1, ())
    if isinstance(term, Extremum):
        raise ValueError(f"{value} is not an affine form with exact rational coefficients")
    return term


def _read_image(symbol: str, value: Any) -> Form:  # noqa: ANN401
    value = from_sympy(value)
    if not getattr(value, "variables", tuple)():
        return forms.constant(read_values(None, {symbol: value})[symbol])
    try:
        form = read_form(value, {})
        if all(c.denominator == 1 and not forms.is_floor(key) for key, c in form):
            return form
    except ValueError:
        pass
    raise ValueError(
        f"parameters are integers, so {symbol} needs an affine form with integer coefficients, "
        f"not {value}"
    )


def read_images(
    parameters: Sequence[str], values: Iterable[tuple[str, object]]
) -> tuple[dict[Key, Form], tuple[str, ...]]:
    """
    Read numbers or integer affine forms for some ``parameters``.

    Return the image of each parameter, and the parameters that are left, with new ones last.
    """
    images: dict[Key, Form] = {}
    for symbol, value in values:
        if symbol not in parameters:
            known = ", ".join(parameters) or "none"
            raise ValueError(f"{symbol} is not among the parameters, which are: {known}")
        if images.setdefault(symbol, image := _read_image(symbol, value)) != image:
            raise ValueError(f"{symbol} is given two values")
    kept = [name for name in parameters if name not in images]
    images = {name: images.get(name, forms.of_key(name)) for name in parameters}
    new = (str(key) for form in images.values() for key, _ in form if key != forms.CONSTANT)
    return images, tuple(dict.fromkeys([*kept, *new]))
