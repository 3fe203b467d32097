r"""
The objects behind the papers' other methods, for those who want to see how a number arises.

Each is returned by a method of a partition function, and is saved as that function and a vector.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any

from sage_kpf.algorithms import lasserre_zeron, partial_fractions, todd
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.formulas import whole_span
from sage_kpf.counting.weighted_sums import read_weights, short_sum_value
from sage_kpf.formulas.short_sums import Term, as_expression, power, symbols
from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.geometry.cones import extreme_rays, facet_normals
from sage_kpf.geometry.vertex_cones import System, system_of
from sage_kpf.piecewise import PiecewiseFormula
from sage_kpf.planning.policy import explained
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.support.collections import quoted
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.inputs import VectorLike, sage_rational, sage_vector
from sage_kpf.support.linear_algebra import (
    IntVector,
    clear_denominators,
    combination,
    dot,
    echelon,
)
from sage_kpf.support.sage_imports import SR, ZZ, Element, Expression, Rational
from sage_kpf.support.storage import State, Stored, coordinates_of, restore_vectors, store_vectors

__all__ = ["BasisExpansion", "Cohomology", "ConeTable", "PartialFractions"]


class _View(Stored):
    """Something computed from a function, and perhaps from a vector in its cone."""

    def __init__(self, coordinates: UserCoordinates, h: VectorLike = None) -> None:
        self._coordinates = coordinates
        self._h = None if h is None else coordinates.shown(h)
        self._prepare()

    def _prepare(self) -> None:
        raise NotImplementedError

    def _vector(self) -> Element:
        return sage_vector(self._h or ())

    def _state(self) -> State:
        kind = type(self).__name__
        return {
            "kind": kind,
            "function": self._coordinates.function,
            "h": self._h and store_vectors([self._h])[0],
        }

    def _restore(self, state: State) -> None:
        _View.__init__(
            self, coordinates_of(state["function"]), state["h"] and restore_vectors([state["h"]])[0]
        )


class Cohomology(_View):
    r"""
    The cohomology ring of the toric variety of a chamber of a unimodular matrix ([DS]_, section 2).

    The variables ``x1``, ``x2``, ... stand for the columns.

    EXAMPLES:

    The running example of [DS]_, where the polytope is a pentagon::

        sage: from sage_kpf import VectorPartitionFunction
        sage: f = VectorPartitionFunction([[1, 0, 0, 1, 1], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1]])
        sage: H = f.cohomology([3, 2, 2]); H
        Cohomology of the 2-dimensional toric variety at (3, 2, 2)
        sage: D = sum(H.ring().gens())
        sage: H.integral(H.todd_class() * (1 + D + D^2 / 2)), f([3, 2, 2])
        (8, 8)
    """

    def _prepare(self) -> None:
        point, _ = clear_denominators(self._coordinates.point(self._h) or ())
        with explained(["todd"]):
            self._formula = todd.Formula(self._coordinates.configuration, point, volume=False)

    def _repr_(self) -> str:
        dimension = self._coordinates.configuration.dimension
        return f"Cohomology of the {dimension}-dimensional toric variety at {self._vector()}"

    def initial_ideal(self) -> Element:
        r"""
        Return the initial ideal `M` of the chamber, which is the Stanley-Reisner ideal of the fan.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A2").cohomology([2, -1, -1]).initial_ideal().gens()
            [x1, x2*x3]
        """
        return self._formula.initial_ideal

    def linear_ideal(self) -> Element:
        r"""
        Return the ideal `L` of the linear relations among the columns.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A2").cohomology([2, -1, -1]).linear_ideal().gens()
            [-x1 - x2 + x3]
        """
        return self._formula.linear_ideal

    def ring(self) -> Element:
        r"""
        Return the quotient by `M + L`. Its dimension is the number of vertices.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: H = KostantPartitionFunction("A3").cohomology([6, 8, -5, -9])
            sage: H.ring().defining_ideal().vector_space_dimension()
            8
        """
        return self._formula.polynomials.quotient(
            self._formula.ideal, self._formula.polynomials.variable_names()
        )

    def todd_class(self) -> Element:
        r"""
        Return the Todd class, as an element of :meth:`ring`.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("A2").cohomology([2, -1, -1]).todd_class()
            x3 + 1
        """
        return self.ring()(self._formula.todd_class)

    def integral(self, p: Element) -> Rational:
        r"""
        Return the integral of an element of :meth:`ring`, or of a polynomial in its variables.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: H = KostantPartitionFunction("A3").cohomology([6, 8, -5, -9])
            sage: H.integral(H.todd_class())
            1
        """
        if isinstance(p, str):
            raise TypeError("expected an element of the ring, not a string")
        return self._formula.integral(self._formula.reduce(self.ring()(p).lift()))


def _solution(
    coordinates: UserCoordinates, h: VectorLike, *, whole: bool = True
) -> tuple[System, IntVector | None]:
    vectors, length = coordinates.vectors
    given = coordinates.read(h)
    system, point = system_of(vectors, given or (0,) * length, whole=whole)
    return system, None if given is None else point


class ConeTable(_View):
    r"""
    The finitely many cones that give every generating function of one chamber ([LZ]_, Theorem 4).

    The polyhedra may be unbounded.

    EXAMPLES::

        sage: from sage_kpf import VectorPartitionFunction
        sage: f = VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]])
        sage: table = f.cone_table([5, 4]); table
        Table of 5 cones for the 4 bases at (5, 4)
        sage: [table([5 * t, 4 * t]) for t in (1, 2, 10^6)]
        [11, 33, 5750004500001]
        sage: table([1, 9])
        Traceback (most recent call last):
        ...
        ValueError: [1, 9] is outside the chamber of this table
    """

    def _prepare(self) -> None:
        self._system, point = _solution(self._coordinates, self._h, whole=False)
        with explained(["lasserre_zeron"]):
            self._tables = (
                [] if point is None else lasserre_zeron.chamber_tables(self._system, point)
            )
        if not self._tables:
            raise ValueError(
                f"{self._vector()} is outside the cone of the columns, so it has no chamber"
            )

    def _repr_(self) -> str:
        cones = sum(len(table.steps) for table in self._tables)
        return f"Table of {cones} cones for the {len(self._tables)} bases at {self._vector()}"

    def bases(self) -> dict[tuple[int, ...], int]:
        r"""
        Return the bases of the chamber, each with the order of its group.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").cone_table([7, 3]).bases()
            {(0, 1): 1, (0, 3): 2, (1, 2): 1, (2, 3): 1}
        """
        columns = range(self._system.size)
        return dict(
            sorted(
                (tuple(j for j in columns if j not in t.vertex.zeros), len(t.steps))
                for t in self._tables
            )
        )

    def _terms(self, h: VectorLike) -> list[Term]:
        _, point = _solution(self._coordinates, h)
        if point is None:
            return []
        solution = self._system.solution(point)
        if any(x < 0 for table in self._tables for x in table.vertex.point(solution)):
            raise ValueError(f"{quoted(h)} is outside the chamber of this table")
        return [table.term(solution) for table in self._tables]

    def generating_function(self, h: VectorLike) -> Expression:
        r"""
        Return the sum of `z^x` over the solutions, for a vector of the closed chamber.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[2, -3]]).cone_table([1]).generating_function([1001])
            -z1^502*z2/(z1^3*z2^2 - 1)
        """
        return as_expression(self._terms(h), symbols("z", self._system.size))

    def __call__(self, h: VectorLike, z: VectorLike = None) -> Element:
        r"""
        Return the weighted count at a vector of the closed chamber; by default `z = (1, ..., 1)`.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, -1]]).cone_table([1])([3], [1/2, 1/2])
            1/6
        """
        weights, ring = read_weights([1] * self._system.size if z is None else z, self._system.size)
        terms, (vectors, _), given = (
            self._terms(h),
            self._coordinates.vectors,
            self._coordinates.read(h),
        )
        if given is None:
            return ring.zero()
        # A zero weight removes its column, and with it this chamber.
        expand = lasserre_zeron.terms if any(equals(x, 0) for x in weights) else lambda *_: terms
        with explained(["lasserre_zeron"]):
            value = short_sum_value(vectors, given, weights, ring, expand)
        return ZZ(value) if z is None else value


class BasisExpansion(_View):
    r"""
    The expansion of `\prod_k 1 / (1 - z_k s^{A_k})` into one simple fraction for each basis.

    These are Theorems 5 and 6 of [LZ]_. It needs no chamber, and the polyhedra may be unbounded.

    EXAMPLES::

        sage: from sage_kpf import VectorPartitionFunction
        sage: VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]]).basis_expansion()
        Expansion into the fractions of 6 bases
    """

    def _prepare(self) -> None:
        vectors, length = self._coordinates.vectors
        self._system, _ = system_of(vectors, (0,) * length)
        with explained(["lasserre_zeron"]):
            self._fractions = lasserre_zeron.basis_fractions(self._system)

    def _repr_(self) -> str:
        return f"Expansion into the fractions of {len(self._fractions)} bases"

    def fractions(self) -> dict[tuple[int, ...], Expression]:
        r"""
        Return the fraction of each basis, in the variables ``z1``, ... and ``s1``, ... (Theorem 5).

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: fractions = VectorPartitionFunction([[2, 3]]).basis_expansion().fractions()
            sage: sum(fractions.values()).factor()
            1/((s1^3*z2 - 1)*(s1^2*z1 - 1))
        """
        columns, one = self._coordinates.columns, SR.one()
        z = symbols("z", len(columns))
        w = [
            x * power(symbols("s", len(a)), map(sage_rational, a), one)
            for x, a in zip(z, columns, strict=True)
        ]
        return {
            tuple(f.basis): sum(power(w, eta, one) for eta in f.exponents)
            / prod(1 - w[j] for j in f.basis)
            / prod(1 - power(z, u, one) for u in f.table.rays)
            for f in self._fractions
        }

    def coefficient(self, h: VectorLike) -> Expression:
        r"""
        Return the coefficient of `s^h`: the sum of `z^x` over the solutions (Theorem 6).

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: expansion = VectorPartitionFunction([[2, 3]]).basis_expansion()
            sage: expansion.coefficient([12]).normalize()
            z1^6 + z1^3*z2^2 + z2^4
        """
        _, point = _solution(self._coordinates, h)
        solutions = [] if point is None else [self._system.solution(point)]
        terms = (f.table.term(x) for x in solutions for f in self._fractions if f.reaches(x))
        return as_expression(terms, symbols("z", self._system.size))


class PartialFractions(_View):
    r"""
    The partition function as the partial-fractions method finds it, for a formal `h` ([Beck]_).

    EXAMPLES:

    The multiplicities of `\mathfrak{sl}_2`, in section 7 of [Beck]_::

        sage: from sage_kpf import VectorPartitionFunction
        sage: F = VectorPartitionFunction([[1, 1, 0], [0, 1, 1], [1, 0, 1]]).partial_fractions()
        sage: F.pieces()
        1/2 + 1/2*(-1)^(h1 + h2 + h3) on the cone of [(0, 1, 1), (1, 0, 1), (1, 1, 0)]
        sage: F([3, 4, 5]), F([3, 4, 9])
        (1, 0)
    """

    def _prepare(self) -> None:
        coordinates, ring = self._coordinates, self._coordinates.chart.ring
        found = (
            {(): from_polynomial(coordinates.chart.polynomials.one())}
            if coordinates.configuration.rank == 0
            else None
        )
        with explained(["partial_fractions"]):
            terms = found or partial_fractions.PoleTree(coordinates.configuration, None).terms(
                whole_span(coordinates)
            )
        self._terms: dict[Any, QuasiPolynomial] = {
            key: ring.element_class(ring, waves, coordinates) for key, waves in terms.items()
        }

    def _repr_(self) -> str:
        return (
            f"Partial fractions with {len(self._terms)} terms of the {self._coordinates.function}"
        )

    def terms(self) -> list[tuple[list[Expression], QuasiPolynomial]]:
        r"""
        Return pairs of some inequalities and a quasi-polynomial, which counts where they all hold.

        There is one inequality for each variable eliminated.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 1, 0], [0, 1, 1]]).partial_fractions().terms()
            [([h1 >= 0, h2 >= 0], h2 + 1), ([h1 >= 0, -h1 + h2 >= 0], h1 - h2)]
        """
        h = symbols("h", self._coordinates.chart.length)

        def written(condition: partial_fractions.Inequality) -> Expression:
            value = sum(
                c * x for c, x in zip(self._coordinates.chart.form(condition.form), h, strict=True)
            )
            return value > 0 if condition.strict else value >= 0

        return [([*map(written, conditions)], q) for conditions, q in self._terms.items()]

    def _sum_at(self, point: Sequence[Any]) -> list[QuasiPolynomial]:
        return [
            q for conditions, q in self._terms.items() if all(c.holds(point) for c in conditions)
        ]

    def __call__(self, h: VectorLike) -> Element:
        r"""
        Return the count: the sum of the terms whose inequalities hold.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").partial_fractions()([7, 3])
            30
        """
        point = self._coordinates.point(h)
        return ZZ(0 if point is None else sum(q(h) for q in self._sum_at(point)))

    @cached_property
    def _cells(self) -> list[list[IntVector]]:
        """Cut the cone by the inequalities, each only where the earlier ones of its term hold."""
        rank = self._coordinates.configuration.rank
        cells, pending = (
            [],
            [extreme_rays(facet_normals(self._coordinates.configuration.columns, rank), rank)],
        )
        while pending:
            rays = pending.pop()
            undecided = (
                next(
                    (c.form for c in conditions if any(dot(c.form, ray) < 0 for ray in rays)), None
                )
                for conditions in self._terms
            )
            cut = next((u for u in undecided if u and any(dot(u, ray) > 0 for ray in rays)), None)
            if cut is None:
                cells.append(rays)
            else:
                facets = facet_normals(rays, rank)
                pending += [
                    extreme_rays([*facets, combination([sign], [cut])], rank) for sign in (1, -1)
                ]
        return cells

    def pieces(self) -> PiecewiseFormula:
        r"""
        Return the regions that the inequalities cut out, with the sum of the terms on each.

        Regions with the same sum are joined if their union is convex, which recovers the chambers.

        EXAMPLES:

        Section 4 of [Beck]_::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]]).partial_fractions().pieces()
            1/4*h1^2 + h1 + 7/8 + 1/8*(-1)^h1 on the cone of [(0, 1), (1, 1)]
            1/2*h2^2 + 3/2*h2 + 1 on the cone of [(1, 0), (2, 1)]
            -1/4*h1^2 + h1*h2 - 1/2*h2^2 + 1/2*h1 + 1/2*h2 + 7/8 + 1/8*(-1)^h1 on the cone of [(1,
            1), (2, 1)]
        """
        chart, rank = self._coordinates.chart, self._coordinates.configuration.rank
        groups: dict[QuasiPolynomial, list[list[IntVector]]] = {}
        for rays in self._cells:
            terms = self._sum_at(combination([1] * len(rays), rays))
            groups.setdefault(sum(terms, chart.ring.zero()), []).append(rays)
        pieces = []
        for q, cells in groups.items():
            hull = facet_normals([ray for rays in cells for ray in rays], rank)
            overlaps = (
                extreme_rays([*hull, *facet_normals(rays, rank)], rank)
                for rays in self._cells
                if rays not in cells
            )
            convex = all(len(echelon(rays).pivots) < rank for rays in overlaps)
            pieces += [
                ([*map(chart.ray, rays)], q)
                for rays in ([extreme_rays(hull, rank)] if convex else cells)
            ]
        return PiecewiseFormula(chart.length, pieces)
