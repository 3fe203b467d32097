"""Rational series, written as combinatorialists and invariant theorists write them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import prod
from typing import Any

from sage_kpf.formulas.cyclotomic import exponents_of, natural_degrees, pole_orders, small_degrees
from sage_kpf.formulas.dilations import require_room_for_degree
from sage_kpf.formulas.line_breaks import in_lines
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import quoted, read_list
from sage_kpf.support.inputs import VectorLike, read_number, read_vector
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    LaurentPolynomialRing,
    PolynomialRing,
    Ring,
    latex,
)
from sage_kpf.support.storage import LATEST_FORMAT, State, Stored

__all__ = ["ProductForm", "product_form"]


def _ring_in(names: Sequence[str]) -> Ring:
    """One name gives Sage's univariate polynomials."""
    return PolynomialRing(QQ, names[0] if len(names) == 1 else [*names])


def _monomial(ring: Ring, exponents: IntVector) -> Element:
    return prod((t**n for t, n in zip(ring.gens(), exponents, strict=True)), start=ring.one())


def _by_degree(exponents: IntVector) -> tuple[int, bool, IntVector]:
    return sum(exponents), any(exponents), combination([-1], [exponents])


def _read_series(series: Any) -> Element:  # noqa: ANN401
    if isinstance(series, ProductForm):
        return series.series()
    with suppress(TypeError, ValueError, AttributeError):
        if isinstance(series, Expression) and series.is_exact():
            ring = _ring_in([*map(str, series.variables())] or ["t"])
            top, bottom = (ring(part.expand()) for part in series.numerator_denominator())
            return top / bottom
        if not hasattr(series, "parent") or series.parent() in (ZZ, QQ):
            return PolynomialRing(QQ, "t").fraction_field()(
                QQ(read_number(series).as_integer_ratio())
            )
        if series.base_ring() in (ZZ, QQ) and series.parent().is_exact():
            return _ring_in(series.parent().variable_names()).fraction_field()(series)
    raise TypeError(
        f"expected a rational function with rational coefficients, not {quoted(series)}"
    )


def _read_degrees(degrees: VectorLike, length: int) -> list[IntVector]:
    found = []
    for given in read_list(degrees, "degrees as a list"):
        own = (read_number(given),) if length == 1 else read_vector(given, length, "a degree")
        if any(x.denominator > 1 for x in own) or not any(own) or (length == 1 and own[0] < 0):
            kind = "a positive integer" if length == 1 else "a nonzero integer vector"
            raise ValueError(f"a degree must be {kind}, not {quoted(given)}")
        found.append(tuple(map(int, own)))
    return found


def _numerator(series: Element, degrees: Sequence[IntVector]) -> Element:
    """Return the series times the binomials, or raise ``ValueError`` if a pole is left."""
    ring, field = series.parent().ring(), series.parent()
    if ring.ngens() == 1:
        require_room_for_degree(sum(d for (d,) in degrees))
    top = series * prod((1 - _monomial(field, d) for d in degrees), start=field.one())
    if len(bottom := exponents_of(top.denominator())) > 1:
        raise ValueError(
            "these degrees do not clear the poles: the denominator "
            f"{quoted(top.denominator().factor())} is left"
        )
    ((shift, unit),) = bottom.items()
    if not any(shift):
        return ring(top.numerator() / unit)
    laurent = LaurentPolynomialRing(QQ, ring.variable_names())
    return laurent(top.numerator() / unit) * _monomial(laurent, combination([-1], [shift]))


def _oriented(series: Element, degrees: Sequence[IntVector]) -> list[IntVector]:
    """
    Turn some degrees around, so that the numerator has few negative terms, and has a constant one.

    Each candidate is positive in one variable, so it belongs to an expansion of the series.
    """
    terms = exponents_of(_numerator(series, degrees))
    zero = (0,) * series.parent().ngens()

    def flaws(variable: int) -> tuple[int, bool]:
        turned = [d for d in degrees if d[variable] < 0]  # Each multiplies the top by -t^-d.
        negative = sum(c * (-1) ** len(turned) < 0 for c in terms.values())
        return negative, combination([1] * (len(turned) + 1), [zero, *turned]) not in terms

    best = min(range(len(zero)), key=flaws)
    return [combination([-1], [d]) if d[best] < 0 else d for d in degrees]


class ProductForm(Stored):
    r"""
    A series as a ``numerator`` over the product of `1 - t^d` for some ``degrees``.

    :func:`product_form` makes it. With several variables, each degree is a tuple of exponents.

    EXAMPLES::

        sage: from sage_kpf import product_form
        sage: t = polygen(QQ, "t")
        sage: form = product_form((1 + t^3) / ((1 - t) * (1 - t^2)^2), [1, 2, 2]); form
        (1 + t^3)/((1 - t)*(1 - t^2)^2)
        sage: form.numerator, form.degrees
        (t^3 + 1, [1, 2, 2])
        sage: latex(form)
        \frac{1 + t^{3}}{(1 - t) (1 - t^{2})^{2}}
    """

    def __init__(self, series: Element, degrees: Sequence[IntVector]) -> None:
        self._series = series
        self._degrees = sorted(degrees, key=_by_degree)
        self.numerator = _numerator(series, self._degrees)
        self.degrees = [ZZ(d[0]) if len(d) == 1 else tuple(map(ZZ, d)) for d in self._degrees]

    def __getstate__(self) -> State:
        def terms(polynomial: Element) -> list[tuple[IntVector, int, int]]:
            items = exponents_of(polynomial).items()
            return [(e, int(c.numerator()), int(c.denominator())) for e, c in items]

        return {
            "format": LATEST_FORMAT,
            "names": self._series.parent().variable_names(),
            "fraction": (terms(self._series.numerator()), terms(self._series.denominator())),
            "degrees": self._degrees,
        }

    def _restore(self, state: State) -> None:
        ring = _ring_in(state["names"])
        top, bottom = (
            ring({e if len(e) > 1 else e[0]: QQ((a, b)) for e, a, b in terms})
            for terms in state["fraction"]
        )
        ProductForm.__init__(self, top / bottom, state["degrees"])

    def series(self) -> Element:
        r"""
        Return the rational function, in lowest terms.

        EXAMPLES::

            sage: from sage_kpf import product_form
            sage: t = polygen(QQ, "t")
            sage: product_form(1 / (1 + t)).series()
            1/(t + 1)
        """
        return self._series

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, ProductForm)
            and self._series.parent() is other._series.parent()
            and (self._series, self._degrees) == (other._series, other._degrees)
        )

    def __hash__(self) -> int:
        return hash((*self._degrees,))

    def _written(
        self, write: Callable[[Element], str], times: str, power: str
    ) -> tuple[str, list[str]]:
        """Return the numerator from its lowest term on, and the factors below it."""
        names = [write(t) for t in self._series.parent().gens()]

        def monomial(exponents: IntVector) -> list[str]:
            pairs = zip(names, exponents, strict=True)
            return [t if n == 1 else power.format(t, n) for t, n in pairs if n]

        text, terms = "", exponents_of(self.numerator)
        for e in sorted(terms, key=_by_degree):
            factors = [write(abs(terms[e]))] * (abs(terms[e]) != 1 or not any(e)) + monomial(e)
            signs = (" + ", " - ") if text else ("", "-")
            text += signs[terms[e] < 0] + times.join(factors)
        below = []
        for degree, n in Counter(self._degrees).items():
            binomial = f"(1 - {times.join(monomial(degree))})"
            below.append(binomial if n == 1 else power.format(binomial, n))
        return text or "0", below

    def _repr_(self) -> str:
        top, below = self._written(str, "*", "{}^{}")
        if not below:
            return top
        bottom = below[0] if len(below) == 1 else f"({'*'.join(below)})"
        return f"({top})/{bottom}" if " " in top else f"{top}/{bottom}"

    def _latex_(self) -> str:
        top, below = self._written(lambda x: str(latex(x)), " ", "{}^{{{}}}")
        return rf"\frac{{{in_lines(top)}}}{{{' '.join(below)}}}" if below else in_lines(top)

    def _symbolic_(self, ring: Ring) -> Expression:
        field = self._series.parent()
        return SR(self.numerator) / prod(1 - SR(_monomial(field, d)) for d in self._degrees)


@stage("finding a denominator")
def product_form(series: Element, degrees: VectorLike = None) -> ProductForm:
    r"""
    Return a rational function as a polynomial over a product of binomials `1 - t^d`.

    INPUT:

    - ``series`` -- in one or several variables, with rational coefficients
    - ``degrees`` -- the `d` to use. If they do not clear the poles, ``ValueError`` shows what is
      left.

    By default there are as few binomials as the poles allow, with small degrees. A few larger ones
    are tried if the numerator has negative coefficients. They need not be the degrees of a system
    of parameters of any ring.

    EXAMPLES::

        sage: from sage_kpf import invariant_series, product_form
        sage: octavics = invariant_series("A1", [8], basis="dynkin")
        sage: product_form(octavics)
        (1 + t^8 + t^9 + t^10 + t^18)/((1 - t^2)*(1 - t^3)*(1 - t^4)*(1 - t^5)*(1 - t^6)*(1 - t^7))
        sage: product_form(octavics, [2, 3, 4, 5, 6])
        Traceback (most recent call last):
        ...
        ValueError: these degrees do not clear the poles: the denominator ... is left
    """
    fraction = _read_series(series)
    length = fraction.parent().ngens()
    if degrees is not None:
        return ProductForm(fraction, _read_degrees(degrees, length))
    poles = pole_orders(fraction.denominator())
    found = [combination([d], [u]) for u, orders in poles.items() for d in small_degrees(orders)]
    if length == 1:
        top = _numerator(fraction, found)
        plain = fraction.parent().ring()([*top])
        found = [(d,) for d in natural_degrees(plain, [d for (d,) in found])]
        return ProductForm(fraction, found)
    return ProductForm(fraction, _oriented(fraction, found))
