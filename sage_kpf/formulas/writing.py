"""A formula in either of its forms as text, as LaTeX, or as a symbolic expression."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd, lcm

from sage_kpf.formulas import typesetting
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.waves import Waves, degree_of
from sage_kpf.support.sage_imports import Expression, latex

_PRINTED_TERMS = 5000


def size(content: Waves | FloorForm) -> int:
    """Return about the number of its terms, as it is printed."""
    if isinstance(content, FloorForm):
        return content.size
    return sum(p.number_of_terms() for table in content.values() for p in table)


def shape(degree: int, period: int, names: Sequence[str]) -> str:
    return f"Quasi-polynomial of degree {degree} and period {period} in {', '.join(names)}"


def summary(content: Waves | FloorForm, names: Sequence[str], scale: int = 1) -> str | None:
    """Return a description, if the formula is too long to print."""
    if size(content) <= _PRINTED_TERMS:
        return None
    if isinstance(content, FloorForm):
        return f"Polynomial in floors of {', '.join(names)} (too long to print)"
    period = lcm(*(order // gcd(order, scale) for order, _ in content))
    return f"{shape(degree_of(content), period, names)} (too long to print)"


def text(content: Waves | FloorForm, scale: int) -> str:
    if isinstance(content, FloorForm):
        return str(content.expression())
    return typesetting.as_text(content, scale)


def typeset(content: Waves | FloorForm, scale: int) -> str:
    if isinstance(content, FloorForm):
        return str(latex(content.expression()))
    return typesetting.as_latex(content, scale)


def expression(content: Waves | FloorForm, scale: int) -> Expression:
    if isinstance(content, FloorForm):
        return content.expression()
    return typesetting.as_expression(content, scale)


def with_floors(content: Waves | FloorForm, scale: int) -> Expression:
    """Return an expression that has floors in place of any roots of unity."""
    if isinstance(content, FloorForm):
        return content.expression()
    return typesetting.with_floors(content, scale)
