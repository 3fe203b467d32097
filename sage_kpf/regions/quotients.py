"""The quotient of two piecewise functions: its pieces, and its limit in one parameter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from sage_kpf.formulas.coefficients import leading_part, residue_classes
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.line_breaks import in_lines
from sage_kpf.formulas.typesetting import Phrase
from sage_kpf.formulas.waves import degree_of, trivial
from sage_kpf.formulas.weights import ONE, whole_if_possible
from sage_kpf.regions.display import split_rows
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import overlay
from sage_kpf.regions.values import Value, with_names, with_symbols
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import QQ, SR, ZZ, Element, Expression, Infinity, latex

_LISTED_CLASSES = 24


class Quotient(NamedTuple):
    """What a quotient is on one piece. Polynomials are shown in lowest terms."""

    top: Value
    bottom: Value

    @property
    def size(self) -> int:
        return self.top.size + self.bottom.size

    def _fraction(self) -> Element | None:
        for content in self.top.rational, self.bottom.rational:
            if not isinstance(content, dict) or any(order > 1 for order, _ in content):
                return None
        return self.on_class((0,) * len(self.top.names))

    def on_class(self, point: IntVector) -> Element | None:
        """Return the rational function on the coset of a point, or ``None`` if it is undefined."""
        top, bottom = (value.constituent(point) for value in self)
        if isinstance(top, Expression) or isinstance(bottom, Expression):
            top, bottom = (SR(with_symbols(p, self.top.names)) for p in (top, bottom))
            return None if equals(bottom, 0) else top / bottom
        if not bottom:
            return None
        common = top.gcd(bottom)
        top, bottom = top // common, bottom // common
        scale = lcm(*(int(c.denominator()) for p in (top, bottom) for c in p.coefficients()))
        content = gcd(*(int(c * scale) for p in (top, bottom) for c in p.coefficients()))
        factor = QQ((scale, content)) * bottom.lc().sign()
        top, bottom = (SR(with_symbols(factor * p, self.top.names)) for p in (top, bottom))
        return top / bottom

    def text(self) -> str:
        if (fraction := self._fraction()) is not None:
            return str(fraction)
        top, bottom = (text if text.isalnum() else f"({text})" for text in (x.text() for x in self))
        return f"{top}/{bottom}" if self.top.parts else "0"

    def typeset(self) -> str:
        if (fraction := self._fraction()) is not None:
            top, bottom = (str(latex(side)) for side in fraction.numerator_denominator(False))
        else:
            top, bottom = self.top.typeset(), self.bottom.typeset()
        return (
            top
            if top == "0" or bottom == "1"
            else rf"\dfrac{{{in_lines(top)}}}{{{in_lines(bottom)}}}"
        )

    def expression(self) -> Expression:
        return self.top.expression() / self.bottom.expression()

    def classes(self) -> list[tuple[IntVector, Phrase]]:
        contents = [*self.top.parts.values(), *self.bottom.parts.values()]
        return residue_classes(contents, self.top.ring, 1)


@between_calls()
def quotient_pieces(
    top: Function, bottom: Function
) -> list[tuple[tuple[IntVector, ...], Quotient]]:
    """Return the pieces where the ``bottom`` has any. Both have the same parameters."""
    zero = Value(top.names, [])
    found = (
        (region.rows, Quotient(above or zero, below))
        for region, below, above in overlay(bottom.pieces, top.pieces)
        if region.point is not None
    )
    return sorted(found, key=lambda piece: split_rows(piece[0]))


# A degree and the coefficient there. For 0 it is -1 and 0.
_Lead: TypeAlias = tuple[int, Element]


def _constant_lead(value: Value) -> _Lead | None:
    """Return the leading term, if it is rational and the same on all residue classes."""
    if (content := value.rational) is None:
        return None
    if not (part := leading_part(content, value.ring)):
        return -1, QQ.zero()
    if part.keys() != {trivial(1)}:
        return None
    degree = content.degree() if isinstance(content, FloorForm) else degree_of(content)
    return degree, part[trivial(1)][0].constant_coefficient()


def _lead_on_class(value: Value, point: IntVector) -> _Lead:
    coefficients: dict[int, Element] = defaultdict(QQ.zero)
    for constant, terms in value.terms_on_class(point).items():
        for (degree,), c in terms.items():
            coefficients[degree] += c if constant is ONE else constant * c
    live = ((degree, c) for degree, c in coefficients.items() if not equals(c, 0))
    return max(live, key=lambda term: term[0], default=(-1, QQ.zero()))


def _limit(top: _Lead, bottom: _Lead) -> Element | None:
    if bottom[0] < 0:
        return None
    if top[0] < bottom[0]:
        return ZZ.zero()
    ratio = top[1] / bottom[1]
    if top[0] == bottom[0]:
        return whole_if_possible(ratio)
    if isinstance(ratio, Expression) and ratio.variables():
        raise ValueError(f"the limit is infinite, with the sign of {ratio}")
    return Infinity if ratio > 0 else -Infinity


def _limits(quotient: Quotient) -> Iterator[tuple[Phrase | None, Element | None]]:
    """Yield the limit on each residue class, or the one limit if no class matters."""
    top, bottom = map(_constant_lead, quotient)
    if top is not None and bottom is not None:
        yield None, _limit(top, bottom)
        return
    for point, condition in quotient.classes():
        yield condition, _limit(*(_lead_on_class(value, point) for value in quotient))


def _are_same(first: Element, second: Element) -> bool:
    if Infinity.parent() in (first.parent(), second.parent()):
        return first.parent() is second.parent() and bool(first == second)
    return equals(first - second, 0)


def limit_of(top: Function, bottom: Function) -> Element:
    """Return the limit at infinity over the values at which the quotient is defined."""
    every = [*_limits(Quotient(top.at_infinity(), bottom.at_infinity()))]
    limits = [limit for _, limit in every if limit is not None]
    if not limits:
        raise ValueError(f"there is no limit: the denominator is 0 for all large {top.names[0]}")
    if all(_are_same(limits[0], other) for other in limits[1:]):
        return limits[0]
    lines = [
        f"{'undefined' if limit is None else limit} for {condition}"
        for condition, limit in every[:_LISTED_CLASSES]
    ]
    more = "; and so on, as cases() shows" * (len(every) > _LISTED_CLASSES)
    text = with_names("; ".join(lines), top.names)
    raise ValueError(f"the limit depends on the residue class: {text}{more}")
