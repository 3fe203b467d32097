r"""
Lattice points of rational polytopes.

The slacks of a polytope's inequalities satisfy linear equations, and its lattice points are their
nonnegative integer solutions. So every rational polytope is a partition polytope ([BBCV]_,
Remark 2.3).
"""

from __future__ import annotations

import builtins
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.piecewise import ParametricFormula
from sage_kpf.polyhedra.input import (
    Description,
    of_object,
    of_relations,
    of_rows,
    with_values,
)
from sage_kpf.polyhedra.moments import polytope_moment
from sage_kpf.polyhedra.parameter_lattice import Family, family_of
from sage_kpf.polyhedra.parametric import pieces_of
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.polyhedra.polytope import Polytope, bounded_shadow, from_constraints
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import require_memory
from sage_kpf.runtime.checkpoints import PathLike, checkpoint_file
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import in_parentheses, quoted, read_list
from sage_kpf.support.inputs import VectorLike, read_number, read_vector, ring_name, sage_vector
from sage_kpf.support.linear_algebra import IntVector, dot
from sage_kpf.support.polynomial_input import read_polynomial
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    FiniteEnumeratedSets,
    FreeModuleElement,
    Integer,
    Parent,
    Polynomial,
    Rational,
)
from sage_kpf.support.storage import FORMAT, LATEST_FORMAT, State, check_format

__all__ = ["LatticePoints", "count_lattice_points", "ehrhart_quasipolynomial"]

PolytopeLike: TypeAlias = Any

_BYTES_PER_POINT, _BYTES_PER_ENTRY = 150, 50
_SHORT_STEP = 1000  # Between the points of a slice, for which walking beats counting.


def _read(
    P: PolytopeLike, variables: VectorLike, parameters: VectorLike, rows: dict[str, Any]
) -> Description:
    if unknown := sorted(set(rows) - {"ieqs", "eqns"}):
        raise TypeError(f"unknown argument {unknown[0]!r}: rows go in as ieqs or eqns")
    if rows and (P is not None or variables is not None):
        raise TypeError("pass either ieqs and eqns, or a polytope, or relations and variables")
    if parameters is not None and variables is None:
        raise TypeError("parameters go with symbolic relations and their variables")
    if rows:
        return of_rows(rows.get("ieqs"), rows.get("eqns"))
    if variables is not None:
        return of_relations(P, variables, parameters)
    if isinstance(P, Description):
        return P
    if isinstance(P, list | tuple):
        raise TypeError(
            "a list could be relations, rows or vertices: pass the variables with relations, "
            "ieqs= for rows, or a Polyhedron"
        )
    return of_object(P)


class LatticePoints(Parent):
    r"""
    The integer points of a rational polytope, as a finite enumerated set of vectors.

    INPUT, in one of three forms:

    - ``LatticePoints(P)`` -- a ``Polyhedron`` or a face of one, a ``LatticePolytope``, or a
      ``MixedIntegerLinearProgram`` whose variables are all integers. Its coordinates come in
      the order of their first use. Only ``solver="PPL"`` keeps its numbers exact.
    - ``LatticePoints(ieqs=..., eqns=...)`` -- rows `(b, a)` for `b + ax \geq 0` and `b + ax = 0`
    - ``LatticePoints(relations, variables, parameters=None)`` -- symbolic linear relations, each
      with one of ``==``, ``<=``, ``<``, ``>=`` and ``>``. Python cannot chain them, as in
      ``0 <= x <= 5``: it would drop one half. Sage's assumptions play no part.

    Any symbol that is not among the variables is an integer parameter. Their order is that of
    ``parameters``, or else alphabetical. Such a set has :meth:`formula`, :meth:`sum` and
    :meth:`subs`.

    The points are vectors. A tuple may be tested with ``in``, but is another thing in a ``Set``.
    Two of these sets are equal if they were given in the same way.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints
        sage: x, y = var("x, y")
        sage: L = LatticePoints([x >= 0, y >= 0, x + 2*y < 4], [x, y]); L
        Lattice points of a polytope in dimension 2
        sage: sorted(L)
        [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (3, 0)]
        sage: (1, 1) in L, (2, 1) in L
        (True, False)
        sage: LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [5, -1, 1]])
        Traceback (most recent call last):
        ...
        ValueError: the polyhedron is unbounded, in the direction (...)
    """

    def __init__(
        self,
        P: PolytopeLike = None,
        variables: VectorLike = None,
        parameters: VectorLike = None,
        **rows: VectorLike,
    ) -> None:
        self._given = given = _read(P, variables, parameters, rows)
        self._listed: tuple[FreeModuleElement, ...] | None = None
        Parent.__init__(self, facade=ZZ**given.length, category=FiniteEnumeratedSets())
        try:
            _ = self._family if given.parameters else self._closure
        except ValueError as error:  # An infinite set is refused now.
            if not self._has_integer_point():
                setattr(self, "_family" if given.parameters else "_points", None)
                return
            if given.names is None:
                raise
            raise ValueError(f"{error}; note that Python drops half of 0 <= x <= 3") from None

    def _has_integer_point(self) -> bool:
        """Decide this for a set that is unbounded. Any parameters count as coordinates."""
        length = self._given.length + len(self._given.parameters)
        shadow = bounded_shadow(length, self._weak_rows, self._given.equations)
        return shadow is not None and next(iter(PointSet(shadow)), None) is not None

    def _require_no_parameters(self) -> None:
        if names := ", ".join(self._given.parameters):
            raise ValueError(
                f"this set depends on {names}: use formula() or sum(), or give values with subs()"
            )

    @cached_property
    def _closure(self) -> PointSet | None:
        self._require_no_parameters()
        given = self._given
        closure = self._set_of([*given.inequalities, *given.strict])
        if closure is None or not given.strict:
            return closure
        hull = closure.polytope.hull.rows()
        can_hold = (
            any(dot(row, b) for b in hull) and (any(row[1:]) or row[0] > 0) for row in given.strict
        )
        return closure if all(can_hold) else None

    @property
    def _weak_rows(self) -> builtins.list[IntVector]:
        """On integer points, a strict inequality has a slack of at least 1."""
        return [*self._given.inequalities, *((row[0] - 1, *row[1:]) for row in self._given.strict)]

    @cached_property
    def _family(self) -> Family | None:
        given, end = self._given, self._given.length + 1
        rows, equations = (
            [(row[0], *row[end:], *row[1:end]) for row in each]
            for each in (self._weak_rows, given.equations)
        )
        return family_of(len(given.parameters), given.length, rows, equations)

    def _set_of(self, inequalities: builtins.list[IntVector]) -> PointSet | None:
        length, equations, rays = self._given.length, self._given.equations, self._given.rays
        if rays is None:
            polytope = from_constraints(length, inequalities, equations)
        else:
            polytope = Polytope(length, inequalities, equations, rays)
        return None if polytope is None else PointSet(polytope)

    @cached_property
    def _points(self) -> PointSet | None:
        if self._closure is None or not self._given.strict:
            return self._closure
        return self._set_of(self._weak_rows)

    def __reduce__(self) -> tuple[object, ...]:
        state = {"format": LATEST_FORMAT, **self._given._asdict()}
        if not state["parameters"]:
            del state["parameters"]
            state["format"] = FORMAT
        return _restore, (state,)

    def __eq__(self, other: object) -> bool:
        """Compare the descriptions, which can differ for the same points."""
        return isinstance(other, LatticePoints) and self._given == other._given

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._given)

    def _repr_(self) -> str:
        text, names = (
            f"Lattice points of a polytope in dimension {self._given.length}",
            self._given.parameters,
        )
        return f"{text} that depends on {', '.join(names)}" if names else text

    def __iter__(self) -> Iterator[FreeModuleElement]:
        return iter((self._points or ()) if self._listed is None else self._listed)

    def __contains__(self, value: object) -> bool:
        self._require_no_parameters()
        given = self._given
        try:
            point = (1, *read_vector(value, given.length, "one entry for each coordinate"))
        except (TypeError, ValueError):
            return False
        return (
            all(x.denominator == 1 for x in point)
            and all(dot(row, point) >= 0 for row in given.inequalities)
            and all(dot(row, point) > 0 for row in given.strict)
            and not any(dot(row, point) for row in given.equations)
        )

    def _element_constructor_(self, value: VectorLike) -> FreeModuleElement:
        point = sage_vector(read_vector(value, self._given.length, "one entry for each coordinate"))
        if point not in self:
            raise ValueError(f"{point} is not one of the lattice points")
        return point

    def _total(self) -> int:
        return 0 if self._points is None else self._points.total

    def _require_room(self, points: int) -> None:
        given = self._given
        digits = max((abs(x).bit_length() for row in given.inequalities for x in row), default=0)
        require_memory(
            points * (_BYTES_PER_POINT + given.length * (_BYTES_PER_ENTRY + digits // 8))
        )

    def __getitem__(
        self, place: int | slice
    ) -> FreeModuleElement | builtins.list[FreeModuleElement]:
        if isinstance(place, slice):
            return self.unrank_range(place.start, place.stop, place.step)
        if place < 0 and place + self._total() < 0:
            raise IndexError("index out of range")
        return self.unrank(place)

    def list(self) -> builtins.list[FreeModuleElement]:
        r"""
        Return all points, or raise ``ResourceLimitError`` if they would not fit in memory.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(polytopes.hypercube(1)).list()
            [(-1), (0), (1)]
        """
        if self._listed is None:
            self._listed = tuple(self.unrank_range())
        return [*self._listed]

    def unrank(self, r: int) -> FreeModuleElement:
        r"""
        Return the point at a place in the iteration, counted from 0. This is also ``L[r]``.

        A distant one is found by counting, and not by going through those before it.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: box = LatticePoints(1000 * polytopes.hypercube(3, intervals="zero_one"))
            sage: box.unrank(10^8)
            (99, 801, 100)
        """
        if (number := read_number(r)).denominator > 1:
            raise ValueError(f"the rank must be an integer, not {r}")
        place = int(number) + (self._total() if number < 0 else 0)
        if self._listed is not None and 0 <= place < len(self._listed):
            return self._listed[place]
        if self._points is not None and place >= 0:
            for point in self._points.starting_at(place):
                return point
        raise ValueError(f"the rank must be in the range from 0 to {ZZ(self._total() - 1)}")

    def _places(self, start: int | None, stop: int | None, step: int | None) -> range:
        return range(self._total())[start:stop:step]

    def iterator_range(
        self, start: int | None = None, stop: int | None = None, step: int | None = None
    ) -> Iterator[FreeModuleElement]:
        r"""
        Return an iterator over the points of the slice ``L[start:stop:step]``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: next(LatticePoints(10^9 * polytopes.hypercube(1)).iterator_range(10^9 + 5))
            (5)
        """
        places = self._places(start, stop, step)
        if self._listed is not None or self._points is None or not 0 < places.step <= _SHORT_STEP:
            return map(self.unrank, places)
        points = islice(self._points.starting_at(places.start), 0, None, places.step)
        return (point for _, point in zip(places, points, strict=False))

    def unrank_range(
        self, start: int | None = None, stop: int | None = None, step: int | None = None
    ) -> builtins.list[FreeModuleElement]:
        r"""
        Return the list ``L[start:stop:step]``, without listing the other points.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(10^9 * polytopes.hypercube(1)).unrank_range(-2)
            [(999999999), (1000000000)]
        """
        places, points = self._places(start, stop, step), []
        size = (places[-1] - places[0]) // places.step + 1 if places else 0
        self._require_room(size)
        with stage("listing points", size) as progress:
            remaining = self.iterator_range(start, stop, step)
            while batch := [*islice(remaining, 1000)]:
                points += batch
                progress.advance(len(batch))
        return points

    def rank(self, point: VectorLike) -> Integer:
        r"""
        Return the place of a point in the iteration.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: L = LatticePoints(10^6 * polytopes.hypercube(2))
            sage: L.unrank(L.rank((1, 0)))
            (1, 0)
        """
        wanted = tuple(map(int, self._element_constructor_(point)))
        assert self._points is not None
        return ZZ(self._points.number_of(wanted))

    def next(self, point: VectorLike) -> FreeModuleElement:
        r"""
        Return the point that follows one in the iteration.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: L = LatticePoints(polytopes.hypercube(2))
            sage: L.next(tuple(L.first())) == L.unrank(1)
            True
        """
        given = tuple(map(int, self._element_constructor_(point)))
        assert self._points is not None
        if (following := self._points.after(given)) is None:
            raise ValueError(f"{in_parentheses(given)} is the last point")
        return sage_vector(following)

    def last(self) -> FreeModuleElement:
        r"""
        Return the last point of the iteration, without going through the others.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(10^9 * polytopes.hypercube(2)).last()
            (1000000000, 1000000000)
        """
        if self._points is None or (point := self._points.last()) is None:
            raise ValueError("the set is empty, so it has no last point")
        return sage_vector(point)

    def cardinality(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> Integer:
        r"""
        Return the number of points. The arguments are as for a partition function.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: program = MixedIntegerLinearProgram(solver="PPL")
            sage: coins = program.new_variable(integer=True, nonnegative=True)
            sage: program.add_constraint(coins[0] + 5*coins[1] + 10*coins[2] == 10^6)
            sage: LatticePoints(program).cardinality()
            10000200001
        """
        if self._points is None:
            return _NOTHING([-1], algorithm, checkpoint)
        return self._points.count(algorithm, checkpoint)

    def parameters(self) -> tuple[Expression, ...]:
        r"""
        Return the symbols on which the set depends, in the order in which its formulas take them.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: LatticePoints([x >= n, x <= m], [x]).parameters()
            (m, n)
        """
        return tuple(map(SR.var, self._given.parameters))

    def subs(
        self, values: Mapping[Any, Element] | None = None, /, **named: Element
    ) -> LatticePoints:
        r"""
        Return the set with numbers for some parameters, given in a dictionary or as keywords.

        An image may also be an affine form with integer coefficients. New symbols become the last
        parameters.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: L = LatticePoints([x >= n, x <= m], [x])
            sage: L.subs(n=2)
            Lattice points of a polytope in dimension 1 that depends on m
            sage: list(L.subs({n: 2, m: 4}))
            [(2), (3), (4)]
            sage: L.subs(m=3*n + 1).formula()
            n |-->
              2*n + 2  if n >= 0
              0  otherwise
        """
        return LatticePoints(with_values(self._given, values, named))

    def _formula(
        self, terms: Mapping[IntVector, Element] | None, checkpoint: PathLike | None
    ) -> ParametricFormula:
        given, family = self._given, self._family
        ring, pieces = QuasiPolynomialRing([*map(ring_name, given.parameters)]), []

        def problem() -> object:
            return given.length, sorted(self._weak_rows), sorted(given.equations)

        with (
            checkpoint_file(checkpoint, "a formula in parameters", problem),
            stage("finding a formula"),
        ):
            if family is not None:
                pieces = [*pieces_of(family, polynomials_in(given.parameters), terms)]
        return ParametricFormula(
            given.parameters,
            () if family is None else family.equations,
            [(rows, ring.element_class(ring, content)) for rows, content in pieces],
        )

    def formula(self, checkpoint: PathLike | None = None) -> ParametricFormula:
        r"""
        Return the number of points as a function of the parameters.

        It is right at every integer point, and is 0 where the set is empty. ``checkpoint`` is a
        path at which to keep the chambers, and the formulas so far.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y, n, m = var("x, y, n, m")
            sage: L = LatticePoints([x >= 0, y >= 0, x + 2*y <= n, x + y <= m], [x, y], [n, m])
            sage: F = L.formula(); F
            (n, m) |-->
              1/4*n^2 + n + 7/8 + 1/8*(-1)^n  if n <= m and n >= 0
              -1/4*n^2 + n*m - 1/2*m^2 + 1/2*n + 1/2*m + 7/8 + 1/8*(-1)^n  if n <= 2*m and m <= n
              1/2*m^2 + 3/2*m + 1  if m >= 0 and 2*m <= n
              0  otherwise
            sage: F([5, 4]), F(n=-1, m=3)
            (11, 0)
        """
        return self._formula(None, checkpoint)

    def random_element(self) -> FreeModuleElement:
        r"""
        Return a point, exactly uniformly. It obeys ``set_random_seed``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: L = LatticePoints(10^9 * polytopes.simplex(3))
            sage: L.random_element() in L
            True
        """
        if self._points is None:
            raise ValueError("there is no solution to choose from")
        return sage_vector(self._points.random_point())

    def ehrhart_quasipolynomial(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> QuasiPolynomial:
        r"""
        Return the quasi-polynomial in `t` that counts the integer points of the dilate `t`.

        The arguments are as for a partition function. Strict inequalities are refused, here and in
        the series, because their dilates could be read in two ways.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(ieqs=[[0, 1], [1, -2]]).ehrhart_quasipolynomial()
            1/2*t + 3/4 + 1/4*(-1)^t
        """
        if (points := self._dilatable()) is None:
            return _NOTHING.ehrhart_quasipolynomial([-1], algorithm, checkpoint)
        return points.ehrhart_quasipolynomial(algorithm, checkpoint)

    def _dilatable(self) -> PointSet | None:
        self._require_no_parameters()
        if self._given.strict:
            raise ValueError(
                "the dilates of a strict inequality such as x < 3 could be x < 3*t or x <= 2*t: "
                "write the relations with <= and >="
            )
        return self._closure

    def ehrhart_series(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> Element:
        r"""
        Return the rational function whose coefficient of `t^n` counts the points of the dilate `n`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(polytopes.cross_polytope(3)).ehrhart_series()
            (t^3 + 3*t^2 + 3*t + 1)/(t^4 - 4*t^3 + 6*t^2 - 4*t + 1)
        """
        if (points := self._dilatable()) is None:
            return self.ehrhart_quasipolynomial(algorithm, checkpoint).series()
        return points.ehrhart_series(algorithm, checkpoint)

    def h_star_vector(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> builtins.list[Integer]:
        r"""
        Return the numerator of the Ehrhart series of a lattice polytope, over `(1 - t)^{d + 1}`.

        It starts with 1, and has no trailing zeros.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: simplex = Polyhedron([(0, 0, 0), (101, 0, 0), (0, 103, 0), (0, 0, 107)])
            sage: LatticePoints(simplex).h_star_vector()
            [1, 193680, 741874, 177566]
        """
        if self._closure is None:
            raise ValueError("the polytope is empty, so it has no h*-vector")
        polytope = self._closure.polytope
        if (denominator := polytope.denominator()) > 1:
            raise ValueError(
                "only a lattice polytope has an h*-vector, and these vertices have the "
                f"denominator {quoted(denominator)}: use ehrhart_series"
            )
        series = self.ehrhart_series(algorithm, checkpoint)
        numerator = series * (1 - series.parent().gen()) ** (polytope.dimension + 1)
        return [*map(ZZ, series.parent().ring()(numerator))]

    def volume(self, algorithm: str | None = None, checkpoint: PathLike | None = None) -> Rational:
        r"""
        Return the volume in the affine hull, in which a cell of the lattice has volume 1.

        There is no factorial. The arguments are as for a partition function.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(polytopes.simplex(3)).volume()
            1/6
        """
        if (closure := self._closure) is None:
            return _NOTHING.volume([-1], algorithm, checkpoint)
        return closure.volume(algorithm, checkpoint)

    def _moment(
        self, points: PointSet | None, p: Polynomial, variables: VectorLike, *, volume: bool
    ) -> Element:
        names = self._given.names if variables is None else variables
        coefficients, base = read_polynomial(p, self._given.length, names)
        if points is None:
            return base.zero()
        total = base(polytope_moment(points, coefficients, base, volume=volume))
        return ZZ(total) if not volume and base is QQ and total in ZZ else total

    def sum(self, p: Polynomial, variables: VectorLike = None) -> Element:
        r"""
        Return the sum of a polynomial over the points.

        ``variables`` lists the symbol of each coordinate. For relations it is their variables.
        Otherwise it may be left out if the symbols are ``x1``, ``x2``, ..., or if ``p`` lies in a
        ring with one for each, in order.

        With parameters the result is as for :meth:`formula`, and ``p`` may involve them too.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y = var("x, y")
            sage: LatticePoints([x >= 1, y >= x, y <= 100], [x, y]).sum(x * y)
            12920425
            sage: n = var("n")
            sage: LatticePoints([x >= 1, x <= n], [x]).sum(x^2)
            n |-->
              1/3*n^3 + 1/2*n^2 + 1/6*n  if n >= 1
              0  otherwise
        """
        if parameters := self._given.parameters:
            names = self._given.names if variables is None else read_list(variables, "variables")
            size = self._given.length + len(parameters)
            terms, base = read_polynomial(p, size, [*(names or ()), *parameters])
            if base is not QQ:
                raise ValueError(
                    f"with parameters the coefficients must be rational, not in {base}"
                )
            return self._formula(terms, None)
        return self._moment(self._points, p, variables, volume=False)

    def integral(self, p: Polynomial, variables: VectorLike = None) -> Element:
        r"""
        Return the integral of a polynomial, in the measure of :meth:`volume`.

        The arguments are as for :meth:`sum`. The set must have no parameters.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: R.<a, b> = QQ[]
            sage: LatticePoints(polytopes.hypercube(2)).integral(a^2 + b^2)
            8/3
        """
        return self._moment(self._closure, p, variables, volume=True)


# An empty polytope goes through this at -1, so that its arguments are checked like any others.
_NOTHING = VectorPartitionFunction([[1]])


def _restore(state: State) -> LatticePoints:
    check_format(state)
    return LatticePoints(
        Description(**{key: value for key, value in state.items() if key != "format"})
    )


def _as_points(P: PolytopeLike) -> LatticePoints:
    return P if isinstance(P, LatticePoints) else LatticePoints(P)


def count_lattice_points(
    P: PolytopeLike, algorithm: str | None = None, checkpoint: PathLike | None = None
) -> Integer:
    r"""
    Return the number of integer points in a bounded rational polyhedron.

    ``P`` is a :class:`LatticePoints`, or one argument that makes one. ``algorithm`` and
    ``checkpoint`` are as for a partition function.

    EXAMPLES::

        sage: from sage_kpf import count_lattice_points
        sage: count_lattice_points(10^6 * polytopes.cross_polytope(4))
        666668000003333336000001
        sage: count_lattice_points(Polyhedron(vertices=[(0, 1/2), (7, 4)]))
        4
        sage: count_lattice_points(Polyhedron(rays=[(1, 0)]))
        Traceback (most recent call last):
        ...
        ValueError: the polyhedron is unbounded, in the direction (1, 0)
    """
    return _as_points(P).cardinality(algorithm, checkpoint)


def ehrhart_quasipolynomial(
    P: PolytopeLike, algorithm: str | None = None, checkpoint: PathLike | None = None
) -> QuasiPolynomial:
    r"""
    Return the quasi-polynomial in `t` that counts the integer points of `tP`.

    ``P`` is a :class:`LatticePoints`, or one argument that makes one. ``algorithm`` and
    ``checkpoint`` are as for a partition function.

    EXAMPLES:

    The quadrilateral in section 5 of M. Beck, *The partial-fractions method for counting solutions
    to integral linear systems* (2004)::

        sage: from sage_kpf import ehrhart_quasipolynomial
        sage: ehrhart_quasipolynomial(Polyhedron(vertices=[(0, 0), (4, 0), (3, 1), (0, 5/2)]))
        23/4*t^2 + 9/2*t + 7/8 + 1/8*(-1)^t
    """
    return _as_points(P).ehrhart_quasipolynomial(algorithm, checkpoint)
