"""Formulas as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage_kpf.formulas.polynomials import linear_form
from sage_kpf.formulas.vertex_terms import VertexTerm
from sage_kpf.formulas.waves import Character, PhaseTable, Waves
from sage_kpf.runtime.progress import tick
from sage_kpf.support.sage_imports import SR, Expression, Polynomial, Ring, SageObject, floor, latex


class Phrase(SageObject):
    """Some words, as text and in LaTeX, for a cell of a table."""

    def __init__(self, text: str, typeset: str) -> None:
        self._text, self._typeset = text, typeset

    def _repr_(self) -> str:
        return self._text

    def _latex_(self) -> str:
        return self._typeset


def index_form(character: Character, ring: Ring, scale: int) -> Polynomial:
    """Return the linear form that numbers a table, with coefficients of least absolute value."""
    order = character.order
    return linear_form(ring, [(a - order if 2 * a > order else a) * scale for a in character.form])


def _ordered(waves: Waves) -> list[tuple[Character, PhaseTable]]:
    def key(character: Character) -> tuple[int, ...]:
        return (character.order, sum(map(bool, character.form)), *(-a for a in character.form))

    return [(character, waves[character]) for character in sorted(waves, key=key)]


def _written(
    waves: Waves, scale: int, write: Callable[[Polynomial], str], templates: dict[str, str]
) -> str:
    parts = []
    for character, table in _ordered(waves):
        index, first = index_form(character, table[0].parent(), scale), table[0]
        form = write(index)
        if index not in index.parent().gens():
            form = templates["index"].format(form)
        if character.order == 1:
            parts.append(write(first))
        elif character.order == 2:
            factor = (
                write(first)
                if len(first.monomials()) == 1
                else templates["group"].format(write(first))
            )
            factor = {"1": "", "-1": "-"}.get(factor, factor + templates["times"])
            parts.append(factor + templates["sign"].format(form))
        else:
            parts.append(templates["table"].format(", ".join(map(write, table)), form, len(table)))
    later = (f" - {part[1:]}" if part.startswith("-") else f" + {part}" for part in parts[1:])
    return "".join([*parts[:1], *later]) or "0"


def as_text(waves: Waves, scale: int) -> str:
    templates = {
        "index": "({})",
        "group": "({})",
        "times": "*",
        "sign": "(-1)^{}",
        "table": "[{}][{} % {}]",
    }
    return _written(waves, scale, str, templates)


def as_latex(waves: Waves, scale: int) -> str:
    templates = {
        "index": "{}",
        "group": r"\left({}\right)",
        "times": " ",
        "sign": "(-1)^{{{}}}",
        "table": r"\left[{}\right]_{{{} \bmod {}}}",
    }
    return _written(waves, scale, lambda p: str(latex(p)), templates)


def _table_by_floors(table: PhaseTable, index: Expression) -> Expression:
    """At lattice points each floor is halfway between two jumps, so rounding cannot move it."""
    total, order = SR(table[-1]), len(table)
    for k in range(order if order > 1 else 0):
        total += SR(table[k] - table[k - 1]) * floor((2 * (index - k) + 1) / (2 * order))
    return total


def as_expression(waves: Waves, scale: int) -> Expression:
    """Longer tables become sums of floors, which unlike cosines evaluate to rational numbers."""
    total = SR.zero()
    for character, table in _ordered(waves):
        index = SR(index_form(character, table[0].parent(), scale))
        is_short = character.order <= 2
        total += SR(table[0]) * (-1) ** index if is_short else _table_by_floors(table, index)
    return total


def with_floors(waves: Waves, scale: int) -> Expression:
    """Return a polynomial in the variables and in floors."""
    total = SR.zero()
    for character, table in _ordered(waves):
        index = SR(index_form(character, table[0].parent(), scale))
        if character.order == 2:
            total += SR(table[0]) * (1 - 2 * index + 4 * floor(index / 2))
        else:
            total += _table_by_floors(table, index)
    return total


def vertex_term_as_expression(
    variables: Sequence[Expression], vertex_term: VertexTerm
) -> Expression:
    total = SR.zero()
    for polynomial, weights, floors in vertex_term.parts:
        tick()
        height = SR.zero()
        for weight, (constant, slopes, divisor) in zip(weights, floors, strict=True):
            form = sum((a * x for a, x in zip(slopes, variables, strict=True)), SR(constant))
            height += weight * (floor(form / divisor, hold=True) if divisor > 1 else form)
        total += polynomial[0] + sum(c * height**n for n, c in enumerate(polynomial.list()) if n)
    return total


def relation(
    row: Sequence[int], ring: Ring, write: Callable[[Polynomial], str], signs: Sequence[str]
) -> str:
    """
    Write `b + ax >= 0` with few minus signs. ``signs`` are that relation, and its mirror image.
    """
    left = linear_form(ring, (max(a, 0) for a in row[1:]))
    right = linear_form(ring, (max(-a, 0) for a in row[1:]))
    if left and not right:
        return f"{write(left)} {signs[0]} {write(right - row[0])}"
    return f"{write(right)} {signs[1]} {write(left + row[0])}"
