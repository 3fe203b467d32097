"""A quasi-polynomial taken apart: by its monomials, or by its residue classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import lcm

from sage_kpf.formulas.arithmetic import Content, as_waves, plus
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.typesetting import Phrase, index_form
from sage_kpf.formulas.waves import (
    Character,
    Waves,
    cosets_of,
    from_polynomial,
    map_waves,
    require_short_period,
)
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import Polynomial, Ring, latex


def as_tables(content: Content) -> Waves:
    """Return the waves, or raise ``LongPeriod`` at once if their tables would be too long."""
    if isinstance(content, FloorForm):
        require_short_period(max(content.orders, default=1))
    return as_waves(content)


def _part(waves: Waves, monomial: Polynomial) -> Waves:
    return map_waves(lambda p: monomial.parent()(p.monomial_coefficient(monomial)), waves)


def _monomials(waves: Waves) -> set[Polynomial]:
    return {monomial for table in waves.values() for p in table for monomial in p.monomials()}


def by_monomial(content: Content) -> dict[IntVector, Waves]:
    """Return the periodic coefficient of each monomial that occurs, by its exponents."""
    waves = as_tables(content)
    return {tuple(map(int, m.exponents()[0])): _part(waves, m) for m in _monomials(waves)}


def leading_part(content: Content, ring: Ring) -> Waves:
    """Return the coefficient of the greatest monomial. A constant one needs no tables."""
    if isinstance(content, FloorForm) and ring.ngens() == 1:
        first = content.constituent((0,))
        rest = plus(content, from_polynomial(-first.lt()))
        if first and isinstance(rest, FloorForm) and rest.degree() < first.degree():
            return from_polynomial(ring(first.lc()))
    waves = as_tables(content)
    return _part(waves, max(_monomials(waves))) if waves else {}


def _generators(contents: Iterable[Content], length: int) -> list[Character]:
    """Return few characters whose phases determine those of all the waves."""
    orders: dict[IntVector, int] = defaultdict(lambda: 1)
    for content in contents:
        for order, form in as_tables(content):
            orders[form] = lcm(orders[form], order)
    characters = [Character(order, form) for form, order in orders.items() if order > 1]
    characters.sort(key=lambda c: (sum(map(bool, c.form)), -c.order, [-a for a in c.form]))
    size = len(cosets_of(characters, length))
    for character in characters[::-1]:
        others = [other for other in characters if other != character]
        if len(cosets_of(others, length)) == size:
            characters = others
    return characters


def residue_classes(
    contents: Iterable[Content], ring: Ring, scale: int
) -> list[tuple[IntVector, Phrase]]:
    """
    Return a point of each class on which some formulas are polynomials, with its congruences.

    ``LongPeriod`` is raised if the classes are too many to list.
    """
    characters, classes = _generators(contents, ring.ngens()), []
    forms = [index_form(character, ring, scale) for character in characters]
    points = cosets_of(characters, ring.ngens())
    for x in sorted(points, key=lambda x: [character.phase(x) for character in characters]):
        parts = [(form, c.phase(x), c.order) for form, c in zip(forms, characters, strict=True)]
        text = " and ".join(f"{form} == {r} mod {m}" for form, r, m in parts)
        typeset = (rf"{latex(form)} \equiv {r} \pmod{{{m}}}" for form, r, m in parts)
        classes.append((x, Phrase(text, r",\ ".join(typeset))))
    return classes
