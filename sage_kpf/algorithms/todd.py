r"""
``algorithm="todd"``: Riemann-Roch on a toric variety, for unimodular matrices.

.. MATH::

    N(Aw) = \int_X \exp(w_1 x_1 + \dots + w_n x_n) \prod_j \frac{x_j}{1 - e^{-x_j}}

The variety `X` belongs to the polytopes of a chamber. Its cohomology is `\QQ[x] / (M + L)`, where
`M` is the initial ideal of the chamber and `L` holds the linear relations among the columns. This
is section 2 of [DS]_.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import factorial, prod

from sage_kpf.algorithms.protocol import Algorithm, Problem, Span, chamber_route
from sage_kpf.formulas.polynomials import linear_form
from sage_kpf.formulas.waves import Character, Waves, trivial
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.geometry.vertex_cones import own_system
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Route
from sage_kpf.support.inputs import read_number, sage_rational
from sage_kpf.support.linear_algebra import Basis, IntVector, Number, dot, echelon, primitive
from sage_kpf.support.sage_imports import (
    QQ,
    Element,
    GroebnerStrategy,
    Polynomial,
    PolynomialRing,
    bernoulli,
)

MOST_COLUMNS = 21


def routes(problem: Problem) -> Iterator[Route]:
    problem.configuration.cached(_cocircuits)
    return chamber_route("todd", problem, Formula)


def _cocircuits(configuration: Configuration) -> list[IntVector]:
    """Return the walls' normals. The matrix is unimodular if they take only the values 0, 1, -1."""
    columns = configuration.columns
    if len(columns) > MOST_COLUMNS:
        raise NotApplicable(f"it takes at most {MOST_COLUMNS} columns")
    normals = []
    for wall in configuration.walls if columns else ():
        inside = [columns[j] for j in wall]
        normals.append(
            primitive(
                Basis([inside[j] for j in echelon(inside).pivots], configuration.rank).equations[0]
            )
        )
        if any(abs(dot(normals[-1], a)) > 1 for a in columns):
            raise NotApplicable(
                "it needs a unimodular matrix, such as type A, a network or a table"
            )
    return normals


class Formula:
    """The cohomology ring of one chamber."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        self._normals = configuration.cached(_cocircuits)
        self._configuration, self._volume = configuration, volume
        self._point = regular_point(configuration, point)
        self._system = configuration.cached(own_system)
        size = len(configuration.columns)
        self.polynomials = PolynomialRing(QQ, size, [f"x{j + 1}" for j in range(size)])

    @cached_property
    def initial_ideal(self) -> Element:
        """
        The walls give binomials that are a universal Gröbner basis of the ideal `J_A`.

        The leading monomial of each is the product of the columns on the chamber's side.
        """
        columns, x = self._configuration.columns, self.polynomials.gens()
        sides = {
            frozenset(
                j for j, a in enumerate(columns) if dot(normal, a) * dot(normal, self._point) > 0
            )
            for normal in self._normals
        }
        minimal = sorted(sorted(side) for side in sides if not any(other < side for other in sides))
        return self.polynomials.ideal([prod(x[j] for j in side) for side in minimal])

    @cached_property
    def linear_ideal(self) -> Element:
        relations = self._system.start.cone.rays.columns()
        return self.polynomials.ideal([linear_form(self.polynomials, u) for u in relations])

    @cached_property
    def ideal(self) -> Element:
        linear = [x for x in self.linear_ideal.groebner_basis() if x]
        monomials = [m.reduce(linear) for m in self.initial_ideal.gens()]
        return self.polynomials.ideal(self.polynomials.ideal(linear + monomials).groebner_basis())

    @cached_property
    def _reducer(self) -> Element:
        return GroebnerStrategy(self.ideal)

    def reduce(self, p: Polynomial) -> Polynomial:
        return self._reducer.normal_form(p)

    def _times_series(
        self, p: Polynomial, form: Polynomial, weights: Sequence[Element]
    ) -> Polynomial:
        """Multiply by the power series in ``form`` with these coefficients, by Horner's rule."""
        form, total = self.reduce(form), self.polynomials.zero()
        for weight in reversed(weights):
            total = self.reduce(total * form) + weight * p
        return total

    @cached_property
    def todd_class(self) -> Polynomial:
        weights = [
            (-1) ** n * bernoulli(n) / factorial(n)
            for n in range(self._configuration.dimension + 1)
        ]
        total = self.polynomials.one()
        for x in () if self._volume else self.polynomials.gens():
            total = self._times_series(total, x, weights)
        return total

    @cached_property
    def _point_class(self) -> Polynomial:
        """The product of the facets at a vertex: a multiple of the one standard monomial on top."""
        vertex = self._system.first_vertex(self._system.solution(self._point))
        total = self.polynomials.one()
        for j in vertex.zeros if vertex else ():
            total = self.reduce(total * self.polynomials.gen(j))
        return total

    def integral(self, normal_form: Polynomial) -> Element:
        """Algorithm 1."""
        return normal_form.monomial_coefficient(self._point_class.lm()) / self._point_class.lc()

    def _divisor(self, point: Sequence[int]) -> Polynomial:
        return self.reduce(linear_form(self.polynomials, self._system.solution(point)))

    def characters(self) -> list[Character]:
        return [trivial(self._configuration.rank)]

    def values(self, points: Sequence[IntVector]) -> list[Number]:
        weights = [QQ((1, factorial(n))) for n in range(self._configuration.dimension + 1)]
        classes = (self._times_series(self.todd_class, self._divisor(h), weights) for h in points)
        return [read_number(self.integral(p)) for p in classes]

    def expand(self, span: Span) -> Waves:
        """The coefficient of `y^m` is the integral of the Todd class times `D^m / m!`."""
        step = sage_rational(span.scale) / span.denominator
        divisors = [step * self._divisor(column) for column in span.columns]
        coefficients = {}

        def descend(p: Polynomial, exponents: IntVector) -> None:
            if len(exponents) == len(divisors):
                coefficients[exponents] = self.integral(p)
                return
            for n in range(self._configuration.dimension + 1 - sum(exponents)):
                descend(p, (*exponents, n))
                p = self.reduce(p * divisors[len(exponents)]) / (n + 1)

        descend(self.todd_class, ())
        return span.pull_back({self.characters()[0]: (span.polynomials(coefficients),)})


ALGORITHM = Algorithm(routes, formula=Formula, forks=True)
