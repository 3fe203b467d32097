r"""
The term of one vertex in Brion's sum, as a function of the point `x` on which the polytope depends.

The apex of a unimodular cone is a sum of its rays times floors of affine forms in `x`. The cone
adds a polynomial in the height of that apex, under a generic linear form. So the size of a term
does not depend on its period (Verdoolaege, Seghir, Beyls, Loechner and Bruynooghe, 2007).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from math import comb, factorial, gcd, lcm, prod
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.formulas.dilations import from_tables
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, linear_form
from sage_kpf.formulas.waves import Character, Waves, collect, periodic, trivial
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.linear_algebra import IntVector, combination, dot
from sage_kpf.support.sage_imports import QQ, ZZ, Polynomial, PolynomialRing, Rational, Ring

# From here on, one variable has a quicker way to its waves.
_LONG_TABLE = 100

# The whole slopes of a linear form, and their denominator.
_Slope: TypeAlias = tuple[IntVector, int]


@cache
def heights() -> Ring:
    return PolynomialRing(QQ, "height")


class Floor(NamedTuple):
    """The floor of ``(constant + slopes * x) / divisor``."""

    constant: int
    slopes: IntVector
    divisor: int

    def at(self, x: Sequence[int]) -> int:
        return (self.constant + dot(self.slopes, x)) // self.divisor


def floor_of(form: Sequence[int], divisor: int) -> Floor:
    """
    Return the floor of an affine ``form`` over ``divisor``, in lowest terms.

    The form has its constant first.
    """
    common = gcd(divisor, *form[1:])
    return Floor(form[0] // common, tuple(a // common for a in form[1:]), divisor // common)


class Part(NamedTuple):
    """A polynomial, taken at a weighted sum of floors."""

    polynomial: Polynomial
    weights: IntVector
    floors: tuple[Floor, ...]

    def height(self, x: Sequence[int]) -> int:
        return dot(self.weights, [floor.at(x) for floor in self.floors])


@cache
def _todd_series(degree: int) -> Polynomial:
    """Return the power series of `t / (e^t - 1)`, up to and including this degree."""
    series = heights()([QQ((1, factorial(n + 1))) for n in range(degree + 1)])
    return series.inverse_series_trunc(degree + 1)


def cone_polynomial(sign: int, slopes: Sequence[int], exponent: int = 0) -> Polynomial:
    r"""
    Return the coefficient of `t^{exponent}` in `\pm e^{ht} / \prod (1 - e^{st})`, in terms of `h`.
    """
    degree, ring = len(slopes) + exponent, heights()
    todd, t, series = _todd_series(degree), ring.gen(), ring.one()
    for slope in slopes:
        series = series.multiplication_trunc(todd(ZZ(slope) * t), degree + 1)
    terms = ring([series[degree - n] / factorial(n) for n in range(degree + 1)])
    return terms / ZZ(sign * prod(-slope for slope in slopes))


class VertexTerm:
    """
    A sum of parts, as a function on the integer vectors of some ``length``.

    Without the floors, all their heights would be one linear form. The floors of any part determine
    the period.
    """

    def __init__(self, length: int, parts: Sequence[Part]) -> None:
        self.length, self.parts = length, parts

    @cached_property
    def slope(self) -> _Slope:
        _, weights, floors = self.parts[0]
        scale = lcm(*(floor.divisor for floor in floors))
        weighted = [w * scale // floor.divisor for w, floor in zip(weights, floors, strict=True)]
        slopes = combination(weighted, [floor.slopes for floor in floors]) or (0,) * self.length
        common = gcd(scale, *slopes)
        return tuple(a // common for a in slopes), scale // common

    @cached_property
    def characters(self) -> list[Character]:
        found = {
            Character(f.divisor, f.slopes).reduced() for f in self.parts[0].floors if f.divisor > 1
        }
        return sorted(character for character in found if character.order > 1)

    @cached_property
    def order(self) -> int:
        return lcm(*(character.order for character in self.characters))

    @property
    def work_to_expand(self) -> int:
        """An upper bound on the number of cosets, times the number of parts."""
        cosets = min(prod(c.order for c in self.characters), self.order**self.length)
        return cosets * len(self.parts)

    @property
    def degree(self) -> int:
        return max(int(part.polynomial.degree()) for part in self.parts)

    def value(self, x: Sequence[int]) -> Rational:
        return sum((part.polynomial(ZZ(part.height(x))) for part in self.parts), QQ.zero())

    def on_coset(self, x: Sequence[int]) -> Polynomial:
        """
        Return the constituent on the coset of ``x``, as a polynomial in the linear form ``slope``.
        """
        tick()
        ring, (slopes, scale) = heights(), self.slope
        linear, total = dot(slopes, x), ring.zero()
        for part in self.parts:
            shift = QQ((part.height(x) * scale - linear, scale))
            total += part.polynomial(ring.gen() + shift) if shift else part.polynomial
        return total

    @cached_property
    def waves(self) -> Waves:
        """The term as waves, whose polynomials are in the linear form ``slope``."""
        order, ring = self.order, heights()
        if order == 1:
            return {trivial(self.length): (self.on_coset((0,) * self.length),)}
        if self.length > 1 or order < _LONG_TABLE:
            return periodic(self.characters, lambda cosets: [*map(self.on_coset, cosets)])
        require_memory(4 * BYTES_PER_TERM * order * (self.degree + 1))
        waves = from_tables({order: [self.on_coset((r,)).list() for r in range(order)]})
        return {
            character: tuple(ring({n: c for (n,), c in p.dict().items()}) for p in table)
            for character, table in waves.items()
        }

    def pulled_back(
        self, offsets: IntVector, columns: Sequence[IntVector], scale: int
    ) -> VertexTerm:
        """Return the term at `x = (offsets + columns * y) / scale`, as a function of `y`."""

        def moved(floor: Floor) -> Floor:
            form = [floor.constant * scale + dot(floor.slopes, offsets)]
            return floor_of(form + [dot(floor.slopes, a) for a in columns], floor.divisor * scale)

        parts = [part._replace(floors=tuple(map(moved, part.floors))) for part in self.parts]
        return VertexTerm(len(columns), parts)

    def plain(self) -> tuple[Any, ...]:
        """
        Return the parts as nested tuples of integers, which :func:`vertex_term_from_plain` reads.

        Each part is the numerators and denominator of its polynomial, its weights and floors.
        """
        return tuple(
            (
                tuple(map(int, polynomial.numerator())),
                int(polynomial.denominator()),
                weights,
                tuple(map(tuple, floors)),
            )
            for polynomial, weights, floors in self.parts
        )


def vertex_term_from_plain(length: int, plain: Iterable[Any]) -> VertexTerm:
    parts = [
        Part(heights()([*map(ZZ, top)]) / ZZ(bottom), weights, tuple(Floor(*f) for f in floors))
        for top, bottom, weights, floors in plain
    ]
    return VertexTerm(length, parts)


def divisibility(form: Sequence[int], divisor: int) -> VertexTerm:
    """Return the function that is 1 where the divisor divides an affine form, and else 0."""
    constant, *slopes = (a % divisor for a in form)
    floors = floor_of((constant, *slopes), divisor), floor_of((constant - 1, *slopes), divisor)
    return VertexTerm(len(slopes), [Part(heights().gen(), (1, -1), floors)])


class Expander:
    """
    Writes sums of vertex terms as waves in the variables of a ring, of which `x` is ``scale``
    times.

    It keeps the powers of their linear forms, and adds with whole coefficients.
    """

    def __init__(self, ring: Ring, scale: int) -> None:
        self._ring, self._scale, self._terms = ring, scale, 0
        self._powers: dict[IntVector, list[Polynomial]] = {}

    def _power(self, slopes: IntVector, n: int) -> Polynomial:
        if slopes not in self._powers:
            self._powers[slopes] = [self._ring.one(), linear_form(self._ring, slopes)]
        powers = self._powers[slopes]
        while len(powers) <= n:
            self._terms += comb(len(slopes) - slopes.count(0) + len(powers), len(powers))
            require_memory(BYTES_PER_TERM * self._terms / 4)
            powers.append(powers[-1] * powers[1])
        return powers[n]

    def polynomial(self, summands: Iterable[tuple[_Slope, Polynomial]]) -> Polynomial:
        """Return the sum of polynomials, each in its own linear form, as an element of the ring."""
        by_degree: dict[int, list[tuple[IntVector, Rational]]] = defaultdict(list)
        for (slopes, divisor), polynomial in summands:
            unit = Fraction(self._scale, divisor)
            if unit != 1:
                polynomial = polynomial(QQ(unit.as_integer_ratio()) * heights().gen())
            for n, coefficient in enumerate(polynomial.list()):
                if coefficient:
                    by_degree[n].append((slopes, coefficient))
        total = self._ring.zero()
        for n, terms in by_degree.items():
            tick()
            scale, part = ZZ(lcm(*(c.denominator() for _, c in terms))), self._ring.zero()
            for slopes, coefficient in terms:
                part += (coefficient * scale) * self._power(slopes, n)
            total += part * (QQ.one() / scale)
        return total

    def waves(self, vertex_terms: Iterable[tuple[int, VertexTerm]]) -> Waves:
        """Return the waves of the sum of vertex terms, given as pairs of a sign and a term."""
        groups: dict[_Slope, list[tuple[Character, tuple[Polynomial, ...]]]] = defaultdict(list)
        for sign, vertex_term in vertex_terms:
            for character, table in vertex_term.waves.items():
                groups[vertex_term.slope].append(
                    (character, table if sign > 0 else tuple(-p for p in table))
                )
        tables: dict[Character, list[list[tuple[_Slope, Polynomial]]]] = defaultdict(list)
        for slope, group in groups.items():
            for character, table in collect(group).items():
                tables[character].append([(slope, p) for p in table])
        return collect(
            (character, tuple(map(self.polynomial, zip(*rows, strict=True))))
            for character, rows in tables.items()
        )
