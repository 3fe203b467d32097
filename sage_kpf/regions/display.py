"""The pieces of a function as text, as LaTeX, as a table and as a symbolic expression."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from sage_kpf.formulas.line_breaks import in_lines
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.typesetting import Phrase, relation
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.regions.region import region_of
from sage_kpf.regions.values import with_names, with_symbols
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import IntVector, dot
from sage_kpf.support.sage_imports import (
    SR,
    Expression,
    Polynomial,
    cases,
    latex,
    min_symbolic,
    table,
)

_PRINTED_PIECES = 200
_WIDTH_OF_CONDITIONS = 40


_opposite = lru_cache(maxsize=2**12)(opposite)  # Many pieces share few rows.


def split_rows(rows: Sequence[IntVector]) -> tuple[list[IntVector], list[IntVector]]:
    """Return the inequalities, and the equations that pairs of opposite rows make."""
    paired = set(rows).intersection(map(_opposite, rows))
    equations = sorted((row for row in paired if row > opposite(row)), reverse=True)
    return [row for row in rows if row not in paired], equations


def _relations(
    names: Sequence[str],
    rows: Sequence[IntVector],
    write: Callable[[Polynomial], str],
    signs: Sequence[str],
) -> Iterator[str]:
    ring, (inequalities, equations) = polynomials_in(names), split_rows(rows)
    yield from (relation(row, ring, write, [signs[2]] * 2) for row in equations)
    yield from (relation(row, ring, write, signs) for row in inequalities)


def region_text(names: Sequence[str], rows: Sequence[IntVector]) -> str:
    return with_names(" and ".join(_relations(names, rows, str, (">=", "<=", "=="))), names)


def region_latex(names: Sequence[str], rows: Sequence[IntVector]) -> str:
    def write(side: Polynomial) -> str:
        return str(latex(with_symbols(side, names)))

    typeset = r",\ ".join(_relations(names, rows, write, (r"\geq", r"\leq", "=")))
    return in_lines(typeset, _WIDTH_OF_CONDITIONS, at_signs=False)


class Writable(Protocol):
    @property
    def size(self) -> int: ...
    def text(self) -> str: ...
    def typeset(self) -> str: ...
    def expression(self) -> Expression: ...


class Display(NamedTuple):
    """A function of the parameters ``names`` that is undefined outside its pieces, or else 0."""

    names: Sequence[str]
    pieces: Sequence[tuple[Sequence[IntVector], Writable]]
    is_partial: bool = False

    def _summary(self) -> str | None:
        if len(self.pieces) <= _PRINTED_PIECES:
            return None
        return f"Formula in {', '.join(self.names)} with {len(self.pieces)} pieces"

    @between_calls()
    def _rest(self) -> tuple[str, str] | None:
        """Return the value and the condition of a last line, if there is to be one."""
        if self.is_partial:
            return "undefined", "where the denominator is 0"
        size = len(self.names)
        everything, *regions = (
            region_of(size, rows) for rows in [(), *(x for x, _ in self.pieces)]
        )
        assert everything is not None
        return None if everything.is_covered([*filter(None, regions)]) else ("0", "otherwise")

    def text(self) -> str:
        if summary := self._summary():
            return summary
        names = ", ".join(self.names)
        head = f"{names} |-->" if len(self.names) == 1 else f"({names}) |-->"
        if not self.pieces:
            return f"{head} {'undefined' if self.is_partial else 0}"
        if not self.pieces[0][0] and not self.is_partial:
            return f"{head} {self.pieces[0][1].text()}"
        lines = [
            value.text() + f"  if {region_text(self.names, rows)}" * bool(rows)
            for rows, value in self.pieces
        ]
        if rest := self._rest():
            lines.append("  ".join(rest))
        return "\n  ".join([head, *lines])

    def typeset(self) -> str:
        if summary := self._summary():
            return rf"\text{{{summary}}}"
        if not self.pieces:
            return r"\text{undefined}" if self.is_partial else "0"
        if not self.pieces[0][0]:
            return in_lines(self.pieces[0][1].typeset())
        lines = [
            rf"{in_lines(value.typeset())} & \text{{if }} {region_latex(self.names, rows)}"
            for rows, value in self.pieces
        ]
        if rest := self._rest():
            first = rf"\text{{{rest[0]}}}" if self.is_partial else rest[0]
            lines.append(rf"{first} & \text{{{rest[1]}}}")
        return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"

    def expression(self) -> Expression:
        """One relation stands for each piece: that the least of its forms is not negative."""
        symbols, pairs = [SR.one(), *map(SR.var, self.names)], []
        for rows, value in self.pieces:
            if not (forms := [dot(row, symbols) for row in rows]):
                return value.expression()
            least = min_symbolic(*forms) if len(forms) > 1 else forms[0]
            pairs.append((least >= 0, value.expression()))
        return cases([*pairs, (True, 0)]) if pairs else SR.zero()


def piece_table(display: Display, rows_of: Callable[[Any], list[list[Any]]]) -> table:
    """Return a table by pieces. Each has some rows, of a formula and any further conditions."""
    lines = []
    for number, (rows, value) in enumerate(tracked(display.pieces, "writing a table")):
        region = Phrase(region_text(display.names, rows), region_latex(display.names, rows))
        lines += [[f"[{number}]", formula, region, *more] for formula, *more in rows_of(value)]
    return table(lines or [["undefined" if display.is_partial else 0]])
