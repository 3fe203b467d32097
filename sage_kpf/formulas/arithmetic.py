"""Sums, products and values of a formula in either of its forms."""

from __future__ import annotations

from contextlib import suppress
from typing import TypeAlias

from sage_kpf.formulas.floors import FloorForm, combined
from sage_kpf.formulas.waves import (
    Waves,
    add_waves,
    constituent_of,
    from_polynomial,
    map_waves,
    multiply_waves,
    value_of,
)
from sage_kpf.resources import LongPeriod
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import Polynomial, Rational, Ring

Content: TypeAlias = Waves | FloorForm


def plus(left: Content, right: Content) -> Content:
    if not left or not right:
        return left or right
    for own in left, right:
        if isinstance(own, FloorForm):
            return combined(own.ring, own.scale, [[left], [right]])
    assert isinstance(left, dict) and isinstance(right, dict)
    return add_waves(left, right)


def times(left: Content, right: Content, ring: Ring, scale: int) -> Content:
    """Return the product. It has floors if a factor has, or if its tables would be too long."""
    if not left or not right:
        return {}
    if isinstance(left, dict) and isinstance(right, dict):
        with suppress(LongPeriod):
            return multiply_waves(left, right)
    return combined(ring, scale, [[left, right]])


def scaled(content: Content, factor: Rational) -> Content:
    if factor == 1:
        return content
    if isinstance(content, FloorForm):
        return times(content, from_polynomial(content.ring(factor)), content.ring, content.scale)
    return map_waves(lambda p: factor * p, content)


def value_at(content: Content, x: IntVector, scale: int) -> Rational:
    """Return the value where the variables are ``x`` over the ``scale``."""
    return content.value(x) if isinstance(content, FloorForm) else value_of(content, x, scale)


def constituent_at(content: Content, x: IntVector, ring: Ring) -> Polynomial:
    """Return the polynomial that holds on the coset of ``x``."""
    if isinstance(content, FloorForm):
        return ring(content.constituent(x))
    return ring(constituent_of(content, x))


def as_waves(content: Content) -> Waves:
    """``LongPeriod`` is raised if the tables of a floor form would be too long."""
    return content.waves if isinstance(content, FloorForm) else content


def have_same_terms(left: object, right: object) -> bool:
    """Return whether two formulas are written alike. Floor forms may be equal without that."""
    if isinstance(left, FloorForm) and isinstance(right, FloorForm):
        return left is right or left.plain() == right.plain()
    return left == right
