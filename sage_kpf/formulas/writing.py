"""A formula in either of its forms as text, as LaTeX, or as a symbolic expression."""

from __future__ import annotations

from sage_kpf.formulas import typesetting
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.waves import Waves
from sage_kpf.support.sage_imports import Expression, latex

_PRINTED_TERMS = 5000


def is_printable(content: Waves | FloorForm) -> bool:
    if isinstance(content, FloorForm):
        return content.size <= _PRINTED_TERMS
    return sum(p.number_of_terms() for table in content.values() for p in table) <= _PRINTED_TERMS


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
