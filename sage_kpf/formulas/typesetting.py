"""Waves as text, as LaTeX and as symbolic expressions."""

from __future__ import annotations

from collections.abc import Callable

from sage_kpf.formulas.polynomials import linear_form
from sage_kpf.formulas.waves import Character, Table, Waves
from sage_kpf.support.sage_imports import SR, Expression, Polynomial, floor, latex


def _index(character: Character, table: Table, scale: int) -> Polynomial:
    """Return the linear form that numbers the table, with coefficients of least absolute value."""
    order = character.order
    coefficients = [(a - order if 2 * a > order else a) * scale for a in character.form]
    return linear_form(table[0].parent(), coefficients)


def _ordered(waves: Waves) -> list[tuple[Character, Table]]:
    def key(character: Character) -> tuple[int, ...]:
        return (character.order, sum(map(bool, character.form)), *(-a for a in character.form))

    return [(character, waves[character]) for character in sorted(waves, key=key)]


def _written(
    waves: Waves, scale: int, write: Callable[[Polynomial], str], templates: dict[str, str]
) -> str:
    parts = []
    for character, table in _ordered(waves):
        index, first = _index(character, table, scale), table[0]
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


def as_expression(waves: Waves, scale: int) -> Expression:
    """
    Longer tables become sums of floors, which unlike cosines evaluate to rational numbers.

    At lattice points each floor is halfway between two jumps, so rounding cannot move it.
    """
    total = SR.zero()
    for character, table in _ordered(waves):
        index, order = SR(_index(character, table, scale)), character.order
        if order <= 2:
            total += SR(table[0]) * (-1) ** index
            continue
        total += SR(table[-1])
        for k in range(order):
            total += SR(table[k] - table[k - 1]) * floor((2 * (index - k) + 1) / (2 * order))
    return total
