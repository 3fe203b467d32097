r"""
``algorithm="partial_fractions"``: constant terms, one variable at a time.

.. MATH::

    N(h) = \operatorname{const} \frac{z^{-h}}{\prod_a (1 - z^a)}

Expand into partial fractions in the first variable, which is the smallest. If its exponent in
`z^{-h}` is positive, the constant term is 0. Otherwise the pole at 0 is the only one that does not
contribute, and the others each leave a function of the same kind in one variable fewer. The signs
of those exponents are the inequalities of the pieces. This is section 3 of [Beck]_.

A multiple pole brings derivatives. With `T = 1 / (1 - z^a)` the logarithmic derivative of `T` is a
multiple of `T^2 - T`, so every function met is a power of `z` times a polynomial in the `T`.

REFERENCES:

- [Beck] M. Beck, *The partial-fractions method for counting solutions to integral linear systems*,
  Discrete and Computational Geometry 32 (2004)
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm, prod
from operator import mul
from typing import NamedTuple

from sage_kpf.algorithms.protocol import Algorithm, Problem, Span, chamber_route, require_counts
from sage_kpf.formulas.waves import Character, Waves, add_waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.geometry.vertex_cones import own_system
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Route
from sage_kpf.support.inputs import read_number, sage_vector
from sage_kpf.support.lattices import hermite_basis, hermite_change, plain_rows
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    Number,
    clear_denominators,
    combination,
    dot,
    primitive,
    unit_vectors,
)
from sage_kpf.support.pari import cyclotomic_field
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Element,
    Polynomial,
    PolynomialRing,
    PowerSeriesRing,
    Ring,
    matrix,
)

MOST_COLUMNS = 16
MOST_POLES = 20000
LARGEST_ORDER = 2520


def routes(problem: Problem) -> Iterator[Route]:
    _require_scope(problem.configuration, volume=problem.volume)
    return chamber_route("partial_fractions", problem, Formula)


def _require_scope(configuration: Configuration, *, volume: bool) -> None:
    require_counts(volume=volume)
    if len(configuration.columns) > MOST_COLUMNS:
        raise NotApplicable(f"it takes at most {MOST_COLUMNS} columns")


class Inequality(NamedTuple):
    """The condition `form(h) > 0` if ``strict``, and otherwise `form(h) >= 0`."""

    form: IntVector
    strict: bool

    def holds(self, point: Sequence[Number]) -> bool:
        return dot(point, self.form) > 0 if self.strict else dot(point, self.form) >= 0


class _Stage(NamedTuple):
    r"""
    The exponents that are left, as forms in the original ones, and the roots of unity picked up.

    The monomial `z^v` has become `\exp(2 \pi i \, phase(v))` times the new `z^{rows \cdot v}`.
    """

    rows: list[IntVector]
    phase: tuple[Fraction, ...]
    order: int  # Every root of unity met so far has an order that divides this.

    def field(self) -> Ring:
        return cyclotomic_field(self.order)

    def widened(self, function: Polynomial, before: _Stage) -> Polynomial:
        """Move to this field by hand: Sage's coercion compares roots of unity numerically."""
        if self.order == before.order:
            return function
        ring = function.parent().change_ring(self.field())
        root = self.root_of_unity(Fraction(1, before.order))
        return ring(
            {
                exponents: c.polynomial()(root) if before.order > 2 else c
                for exponents, c in function.dict().items()
            }
        )

    def root_of_unity(self, angle: Fraction) -> Element:
        return (self.field().gen() if self.order > 2 else QQ(-1)) ** int(angle * self.order)

    def rational_part(self, value: Element, angle: Fraction) -> Element:
        """Average over the conjugates. All terms together are rational, so their sum is kept."""
        value = self.field()(value * self.root_of_unity(angle))
        return value.trace() / self.field().degree() if self.order > 2 else value

    def exponent(self, v: Sequence[int]) -> IntVector:
        return tuple(dot(row, v) for row in self.rows)

    def angle(self, v: Sequence[int]) -> Fraction:
        return sum(map(mul, self.phase, v), Fraction(0)) % 1


class _Pole(NamedTuple):
    """A pole `w = w_0` for a primitive monomial `w`, and what remains to be done beyond it."""

    power: IntVector  # The exponent of w in z^v, as a form.
    stage: _Stage
    onward: _Expansion | None


class _Expansion(NamedTuple):
    """The partial fractions in one variable. They contribute if ``condition`` holds."""

    condition: Inequality
    poles: list[_Pole]


def _completion(form: IntVector) -> list[IntVector]:
    """Return a basis of the integer forms that starts with a primitive ``form``."""
    return plain_rows(hermite_change(matrix(ZZ, [form]).transpose()).inverse().transpose())


class PoleTree:
    """All the poles that the eliminations meet, or only those that matter at ``point``."""

    def __init__(self, configuration: Configuration, point: IntVector | None) -> None:
        _require_scope(configuration, volume=False)
        self._columns, self._point = configuration.columns, point
        self._count = 0
        rank = configuration.rank
        # The series must expand in the powers of each z^a, so these must be small monomials.
        rows = unit_vectors(rank)
        if any(a < (0,) * rank for a in self._columns):
            rows = _completion(primitive(configuration.height))
        self._root = self._expansion(_Stage(rows, (Fraction(0),) * rank, 1))

    def _expansion(self, stage: _Stage) -> _Expansion | None:
        if not stage.rows:
            return None
        exponents = [stage.exponent(a) for a in self._columns]
        # At exponent 0 the partial fractions are right unless the function is nonzero at infinity.
        condition = Inequality(stage.rows[0], all(a[0] <= 0 for a in exponents))
        if self._point is not None and not condition.holds(self._point):
            return _Expansion(condition, [])
        places = set()
        for column, a in zip(self._columns, exponents, strict=True):
            if a[0]:
                times = gcd(*a) if a[0] > 0 else -gcd(*a)
                self._count += abs(times)
                if self._count > MOST_POLES:
                    raise NotApplicable(f"it takes at most {MOST_POLES} poles")
                monomial = tuple(x // times for x in a)
                places |= {
                    (monomial, (k - stage.angle(column)) / times % 1) for k in range(abs(times))
                }
        return _Expansion(condition, [self._pole(stage, *place) for place in sorted(places)])

    def _pole(self, stage: _Stage, monomial: IntVector, angle: Fraction) -> _Pole:
        """Solve for the first variable. The Hermite basis keeps the order of the others."""
        order = lcm(stage.order, angle.denominator)
        if order > LARGEST_ORDER:
            raise NotApplicable(f"it takes roots of unity of order up to {LARGEST_ORDER}")
        units = unit_vectors(len(monomial))
        images = [combination((monomial[0], -e[0]), (e, monomial))[1:] for e in units]
        basis = Basis(hermite_basis(images, len(units) - 1), len(units) - 1)
        quotient = zip(*(map(int, basis.coordinates(image) or ()) for image in images), strict=True)
        bezout = hermite_change(matrix(ZZ, [monomial]).transpose())
        power = combination([*map(int, bezout[0])], stage.rows)
        phase = tuple(x + angle * y for x, y in zip(stage.phase, power, strict=True))
        onward = _Stage([combination(row, stage.rows) for row in quotient], phase, order)
        return _Pole(power, onward, self._expansion(onward))

    def leaves(
        self, directions: Sequence[Sequence[Number]], formal: bool
    ) -> Iterator[tuple[tuple[Inequality, ...], _Stage, Polynomial]]:
        """Yield each term, at the one direction or at a ``formal`` combination of them."""
        size, variables = len(self._columns), len(directions) * formal
        ring = PolynomialRing(QQ, size + variables, "T")
        y = ring.gens()[size:] if formal else [1]
        h = sum((x * sage_vector(w) for x, w in zip(y, directions, strict=True)), 0)

        def descend(
            expansion: _Expansion | None,
            stage: _Stage,
            function: Polynomial,
            conditions: tuple[Inequality, ...],
        ) -> Iterator[tuple[tuple[Inequality, ...], _Stage, Polynomial]]:
            if expansion is None:
                yield conditions, stage, function
                return
            for pole in expansion.poles:
                wider = pole.stage.widened(function, stage)
                height = wider.parent()(sage_vector(pole.power) * h)
                residue = self._residue(wider, stage, pole, height)
                yield from descend(
                    pole.onward, pole.stage, -residue, (*conditions, expansion.condition)
                )

        start = _Stage(unit_vectors(len(directions[0])), (Fraction(0),) * len(directions[0]), 1)
        return descend(self._root, start, prod(ring.gens()[:size], start=ring.one()), ())

    def _residue(
        self, function: Polynomial, before: _Stage, pole: _Pole, height: Polynomial
    ) -> Polynomial:
        """Put `w = w_0 e^t`, divide by `e^t` to the ``height``, and return the residue at 0."""
        ring = function.parent()
        live = [j for j, a in enumerate(self._columns) if any(before.exponent(a))]
        slopes = {j: dot(pole.power, self._columns[j]) for j in live}
        angles = {
            j: pole.stage.angle(self._columns[j])
            for j in live
            if not any(pole.stage.exponent(self._columns[j]))
        }
        singular = [j for j, angle in angles.items() if angle == 0]
        groups: dict[IntVector, Polynomial] = defaultdict(ring.zero)
        for coefficient, monomial in function:
            powers = tuple(monomial.degree(ring.gen(j)) for j in singular)
            groups[powers] += (
                coefficient
                * monomial
                // prod(ring.gen(j) ** n for j, n in zip(singular, powers, strict=True))
            )

        t, total = PowerSeriesRing(QQ, "t").gen(), ring.zero()
        for powers, rest in groups.items():
            order = sum(powers)
            factors = (
                ((1 - (slopes[j] * t).exp(order + 1)).shift(-1)) ** -n
                for j, n in zip(singular, powers, strict=True)
            )
            series = prod(factors, start=t**0)
            for n in range(order):
                total += series[order - 1 - n] * rest
                moving = ((j, ring.gen(j)) for j in live if j not in singular and slopes[j])
                rest = (
                    sum(slopes[j] * (T * T - T) * rest.derivative(T) for j, T in moving)
                    - height * rest
                ) / (n + 1)
        for j in set(angles).difference(singular):
            total = ring(total.subs({ring.gen(j): 1 / (1 - pole.stage.root_of_unity(angles[j]))}))
        return total

    def terms(self, span: Span) -> dict[tuple[Inequality, ...], Waves]:
        """Return the quasi-polynomial that each chain of inequalities adds where it holds."""
        size = len(self._columns)
        found: dict[tuple[Inequality, ...], Waves] = defaultdict(dict)
        for conditions, stage, function in self.leaves(span.directions, True):
            form, order = clear_denominators([-x for x in stage.phase])
            coefficients = function.dict().items()
            table = tuple(
                span.polynomials(
                    {
                        tuple(e)[size:]: stage.rational_part(c, Fraction(k, order))
                        for e, c in coefficients
                    }
                )
                for k in range(order)
            )
            found[conditions] = add_waves(
                found[conditions], span.pull_back({Character(order, form): table})
            )
        return {conditions: waves for conditions, waves in found.items() if waves}


class Formula:
    """The poles that matter in one chamber."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        _require_scope(configuration, volume=volume)
        self._configuration = configuration
        self._point = regular_point(configuration, point)
        self._tree = PoleTree(configuration, self._point)

    def characters(self) -> list[Character]:
        system = self._configuration.cached(own_system)
        return system.characters(
            vertex.zeros for vertex in system.vertices(system.solution(self._point))
        )

    def values(self, points: Sequence[IntVector]) -> list[Number]:
        tree = self._tree
        return [
            read_number(
                sum(
                    (
                        stage.rational_part(f.constant_coefficient(), -stage.angle(h) % 1)
                        for _, stage, f in tree.leaves([h], False)
                    ),
                    QQ.zero(),
                )
            )
            for h in points
        ]

    def expand(self, span: Span) -> Waves:
        return add_waves(*self._tree.terms(span).values())


ALGORITHM = Algorithm(routes, formula=Formula, forks=True)
