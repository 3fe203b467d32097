r"""
Lattice points of rational polytopes.

The slacks of a polytope's inequalities satisfy linear equations, and its lattice points are their
nonnegative integer solutions. So every rational polytope is a partition polytope ([BBCV]_,
Remark 2.3).
"""

from __future__ import annotations

import builtins
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, TypeAlias

from sage_kpf.files import formats
from sage_kpf.formulas.weights import Weight, read_point_weight, whole_if_possible
from sage_kpf.geometry.linear_systems import Unbounded
from sage_kpf.piecewise import ParametricFormula, formula_of, piece_of
from sage_kpf.polyhedra.input import Description, of_object, of_rows
from sage_kpf.polyhedra.point_sets import PointSet
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import Case
from sage_kpf.resources import require_memory
from sage_kpf.runtime.checkpoints import PathLike, require_path
from sage_kpf.runtime.progress import stage
from sage_kpf.sets import conditions, totals
from sage_kpf.sets.descriptions import condition_of, joined, with_values
from sage_kpf.sets.dilates import Dilates
from sage_kpf.sets.generating_functions import generating_function
from sage_kpf.sets.hilbert_series import hilbert_series, read_gradings
from sage_kpf.sets.one_piece import count_near, read_point
from sage_kpf.sets.ordered import OrderedUnion
from sage_kpf.sets.pictures import picture_of_points
from sage_kpf.sets.relations import Alternatives, of_relations, with_extras
from sage_kpf.sets.terms import SetWithLogic
from sage_kpf.support.collections import in_parentheses, quoted
from sage_kpf.support.inputs import VectorLike, read_number, read_vector, sage_vector
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    Element,
    Expression,
    FiniteEnumeratedSets,
    FreeModuleElement,
    Graphics,
    Integer,
    Parent,
    Polyhedron,
    Polyhedron_base,
    Polynomial,
    Rational,
    Sets,
)
from sage_kpf.support.storage import FORMAT, FORMAT_WITH_FLOORS, LATEST_FORMAT, State, check_format

__all__ = ["LatticePoints", "any_of", "count_lattice_points", "ehrhart_quasipolynomial"]

PolytopeLike: TypeAlias = Any

_BYTES_PER_POINT, _BYTES_PER_ENTRY = 150, 50
_SHORT_STEP = 1000  # Between the points of a slice, for which walking beats counting.


def _read(P: PolytopeLike, rows: dict[str, Any]) -> Description:
    """Read a set that is not given by relations."""
    if rows:
        return of_rows(rows.get("ieqs"), rows.get("eqns"))
    if isinstance(P, Description):
        return P
    if isinstance(P, list | tuple | Alternatives):
        raise TypeError(
            "a list could be relations, rows or vertices: pass the variables with relations, "
            "ieqs= for rows, or a Polyhedron"
        )
    if isinstance(P, str | os.PathLike):
        raise TypeError(f"expected a polytope, not {quoted(P)}: for a file, use LatticePoints.read")
    return formats.of_foreign_object(P) or of_object(P)


def any_of(*relations: Element) -> Alternatives:
    r"""
    Return the relation that at least one of these holds, for :class:`LatticePoints`.

    Each is a relation, another ``any_of``, or a list of those that must all hold. Python's own
    ``or`` cannot say this: it keeps one side, and silently drops the other.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints, any_of
        sage: x = var("x")
        sage: sorted(LatticePoints([x >= 0, any_of(x <= 1, [x >= 7, x <= 8])], [x]))
        [(0), (1), (7), (8)]
    """
    if len(relations) == 1 and isinstance(relations[0], list | tuple | Iterator):
        raise TypeError(
            "a single list could be the alternatives, or one alternative whose relations all "
            "hold: write any_of(*relations) for the first"
        )
    return Alternatives(relations)


class LatticePoints(Parent):
    r"""
    The integer points of a rational polyhedron, or of a set with logic.

    INPUT, in one of three forms:

    - ``LatticePoints(P)`` -- a ``Polyhedron`` or a face of one, a ``Cone``, a ``LatticePolytope``,
      or a ``MixedIntegerLinearProgram`` whose variables are all integers. Its coordinates come in
      the order of their first use. Only ``solver="PPL"`` keeps its numbers exact. It may also
      be a cone of PyNormaliz or a set of islpy; see :meth:`read`.
    - ``LatticePoints(ieqs=..., eqns=...)`` -- rows `(b, a)` for `b + ax \geq 0` and `b + ax = 0`
    - ``LatticePoints(relations, variables, parameters=None)`` -- linear relations of Sage or SymPy,
      each with one of ``==``, ``!=``, ``<=``, ``<``, ``>=`` and ``>``, or an :func:`any_of`. Their
      terms may have ``abs``, ``floor``, ``ceil``, ``max_symbolic`` and ``min_symbolic``.

    Python's own ``0 <= x <= 5``, ``or``, ``and``, ``max`` and ``min`` silently drop one side.
    Sage's assumptions play no part. More conditions are optional, and a form is symbolic or a row:

    - ``congruences`` -- pairs of a form and a modulus that divides it
    - ``distinct`` -- forms of which no two are equal
    - ``exists`` -- further symbols of the relations. A point counts once if some integers satisfy
      them. This needs ``islpy``.

    Any other symbol is an integer parameter. Their order is that of ``parameters``, or else
    alphabetical. Such a set has :meth:`formula`, :meth:`sum`, :meth:`volume`, :meth:`integral` and
    :meth:`subs`.

    A finite set is enumerated. An infinite one has ``in``, :meth:`generating_function` and
    :meth:`hilbert_series`, and its count raises an error that shows a direction.

    Sets in the same variables have ``L | M``, ``L & M`` and ``L - M``. The points are vectors. A
    tuple may be tested with ``in``, but is another thing in a ``Set``. Two of these sets are equal
    if they were given in the same way.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints
        sage: x, y = var("x, y")
        sage: L = LatticePoints([x >= 0, y >= 0, x + 2*y < 4], [x, y]); L
        Lattice points of a polytope in dimension 2
        sage: sorted(L)
        [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (3, 0)]
        sage: (1, 1) in L, (2, 1) in L
        (True, False)
        sage: LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [5, -1, 1]]).cardinality()
        Traceback (most recent call last):
        ...
        ValueError: the polyhedron is unbounded, in the direction (...)

    Sets with logic::

        sage: sorted(L - LatticePoints([abs(x) + abs(y) <= 1], [x, y]))
        [(1, 1), (2, 0), (3, 0)]
        sage: square = [x >= 1, x <= 1000, y >= 1, y <= 1000]
        sage: LatticePoints(square, [x, y], congruences=[(x + y, 7)], distinct=[x, y]).cardinality()
        142716
        sage: sorted(LatticePoints([x == 3*y + 1, x >= 0, x <= 9], [x], exists=[y]))
        [(1), (4), (7)]
    """

    def __init__(
        self,
        P: PolytopeLike = None,
        variables: VectorLike = None,
        parameters: VectorLike = None,
        congruences: VectorLike = None,
        distinct: VectorLike = None,
        exists: VectorLike = None,
        **rows: VectorLike,
    ) -> None:
        if unknown := sorted(set(rows) - {"ieqs", "eqns"}):
            raise TypeError(
                f"unknown argument {unknown[0]!r}: rows go in as ieqs or eqns, and vertices as a "
                "Polyhedron"
            )
        if rows and (P is not None or variables is not None):
            raise TypeError("pass either ieqs and eqns, or a polytope, or relations and variables")
        if variables is not None:
            given = of_relations(P, variables, parameters, congruences, distinct, exists)
        elif parameters is not None or exists is not None:
            raise TypeError("parameters and exists go with symbolic relations and their variables")
        else:
            given = with_extras(_read(P, rows), congruences, distinct)
        self._given, self._whole_set = given, SetWithLogic(given)
        self._listed: tuple[FreeModuleElement, ...] | None = None
        self._why_infinite: str | None = None
        try:
            self._whole_set.require_finite()
        except Unbounded as error:
            hint = "; note that Python drops half of 0 <= x <= 3" * (given.names is not None)
            self._why_infinite = f"{error}{hint}"
        category = Sets().Infinite() if self._why_infinite else FiniteEnumeratedSets()
        Parent.__init__(self, facade=ZZ**given.length, category=category)

    @classmethod
    def read(cls, path: PathLike, format: str | None = None) -> LatticePoints:
        r"""
        Return the set in a file of Normaliz, LattE, cdd or isl, of at most 20 MB.

        ``format`` is ``"normaliz"``, ``"latte"``, ``"latte_vertices"``, ``"cdd"`` or ``"isl"``. By
        default the content and the suffix tell it. Normaliz and isl read their own files, so those
        need ``pynormaliz`` or ``islpy``. A cone of Normaliz with a grading stands for its points of
        degree 1. An option that could change the set, and is not supported, raises ``ValueError``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: path = tmp_filename(ext=".latte")
            sage: with open(path, "w") as file:
            ....:     print("1 4\n100 -2 -3 -5\nlinearity 1 1\nnonnegative 3 1 2 3", file=file)
            sage: LatticePoints.read(path).cardinality()
            184
        """
        return cls(formats.read(path, format))

    def write(self, path: PathLike, format: str | None = None) -> None:
        r"""
        Write the set to a file that :meth:`read` and the other program can read.

        By default the suffix tells the ``format``: ``.in``, ``.latte``, ``.ine`` or ``.isl``, or
        for the vertices ``.vrep`` or ``.ext``. Only isl has parameters and all logic, and Normaliz
        has congruences. In the others, `x < 3` is written as `x \leq 2`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y = var("x, y")
            sage: path = tmp_filename(ext=".ine")
            sage: LatticePoints([x >= 0, y >= 0, 2 * x + 3 * y == 12], [x, y]).write(path)
            sage: with open(path) as file:
            ....:     print(file.read())
            H-representation
            linearity 1 1
            begin
            3 3 rational
            -12 2 3
            0 1 0
            0 0 1
            end
        """
        formats.write(self._given, path, format)

    @property
    def _set(self) -> SetWithLogic:
        """The set, for all that needs it to be finite."""
        if self._why_infinite:
            raise ValueError(self._why_infinite)
        return self._whole_set

    def _require_no_parameters(self) -> None:
        if names := ", ".join(self._given.parameters):
            raise ValueError(
                f"this set depends on {names}: use formula() or sum(), or give values with subs()"
            )

    @cached_property
    def _points(self) -> PointSet | OrderedUnion | None:
        self._require_no_parameters()
        convex = self._set.convex
        return convex.points if self._given.condition is None else OrderedUnion(self._given)

    def __reduce__(self) -> tuple[object, ...]:
        state = {"format": LATEST_FORMAT, **self._given._asdict()}
        for key, earlier in ("condition", FORMAT_WITH_FLOORS), ("parameters", FORMAT):
            if state[key]:
                break
            del state[key]
            state["format"] = earlier
        return _restore, (state,)

    def _joined(self, operation: str, other: PolytopeLike) -> LatticePoints:
        if not isinstance(other, LatticePoints):
            return NotImplemented
        return LatticePoints(joined(operation, self._given, other._given))

    def __or__(self, other: LatticePoints) -> LatticePoints:
        return self._joined("|", other)

    def __and__(self, other: LatticePoints) -> LatticePoints:
        return self._joined("&", other)

    def __sub__(self, other: LatticePoints) -> LatticePoints:
        return self._joined("-", other)

    def __eq__(self, other: object) -> bool:
        """Compare the descriptions, which can differ for the same points."""
        return isinstance(other, LatticePoints) and self._given == other._given

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._given)

    def _repr_(self) -> str:
        kind = "polyhedron" if self._why_infinite else "polytope"
        kind = kind if self._given.condition is None else "set with logic"
        text = f"Lattice points of a {kind} in dimension {self._given.length}"
        names = ", ".join(self._given.parameters)
        return f"{text} that depends on {names}" if names else text

    def __iter__(self) -> Iterator[FreeModuleElement]:
        return iter((self._points or ()) if self._listed is None else self._listed)

    def __contains__(self, value: object) -> bool:
        self._require_no_parameters()
        try:
            point = read_vector(value, self._given.length, "one entry for each coordinate")
        except (TypeError, ValueError):
            return False
        is_whole = all(x.denominator == 1 for x in point)
        return is_whole and conditions.holds(self._condition, [*map(int, point)])

    @cached_property
    def _condition(self) -> conditions.Condition:
        return condition_of(self._given)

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

    def array(self) -> Any:  # noqa: ANN401
        r"""
        Return all points as the rows of a NumPy array, in the order of the iteration.

        This is several times quicker than :meth:`list`, and smaller. The entries are ``int64`` if
        all fit, and else Python's integers. ``ResourceLimitError`` is raised if there are too many.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y = var("x, y")
            sage: points = LatticePoints([0 <= x, x <= y, y <= 999], [x, y]).array()
            sage: points.shape, int((points[:, 1] % 7 == 0).sum())
            ((500500, 2), 71214)
        """
        from sage_kpf.sweeps import arrays

        arrays.require_room(self._total(), self._given.length)
        with stage("listing points"):
            if isinstance(self._points, PointSet):
                return self._points.array()
            return arrays.from_points(iter(self), self._given.length)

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
        self._require_no_parameters()
        return totals.count(self._set, algorithm, checkpoint)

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

    def _formula(self, cases: Iterable[Case]) -> ParametricFormula:
        return formula_of(Function(self._given.parameters, cases))

    def formula(
        self, checkpoint: PathLike | None = None, near: Mapping[Any, Element] | None = None
    ) -> ParametricFormula | tuple[Polyhedron_base, QuasiPolynomial]:
        r"""
        Return the number of points as a function of the parameters.

        It is right at every integer point, and is 0 where the set is empty. ``checkpoint`` is a
        path at which to keep the chambers, and the formulas so far.

        With ``near``, a dictionary of values of the parameters, only one piece that holds that
        point is found. It need not be the largest on which its formula holds.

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
            sage: L.formula(near={n: 9, m: 2})[1]
            1/2*m^2 + 3/2*m + 1
        """
        if near is not None:
            require_path(checkpoint)
            names = self._given.parameters
            return piece_of(names, count_near(self._set, read_point(near, names)))
        with totals.progress_file(self._set, checkpoint, "a formula in parameters"):
            return self._formula(totals.sum_formula(self._set, totals.UNIT_WEIGHT))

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

        The arguments are as for a partition function. A strict inequality must have no constant
        term, and the count then holds from `t = 1` on. The dilates of any other could be read in
        two ways, and so could those of ``floor``, ``exists`` and a congruence with a constant term.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(ieqs=[[0, 1], [1, -2]]).ehrhart_quasipolynomial()
            1/2*t + 3/4 + 1/4*(-1)^t
            sage: x, y = var("x, y")
            sage: LatticePoints([y >= 0, x > y, x <= 1], [x, y]).ehrhart_quasipolynomial()
            1/2*t^2 + 1/2*t
        """
        self._require_no_parameters()
        return Dilates(self._set).quasipolynomial(algorithm, checkpoint)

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
        self._require_no_parameters()
        return Dilates(self._set).series(algorithm, checkpoint)

    def generating_function(self) -> Expression:
        r"""
        Return the sum of `z^x` over the points, as a short sum of rational functions.

        It is a symbolic expression in ``z1``, ``z2``, ..., one for each coordinate. The set may be
        infinite, but not in two opposite directions.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(Cone([(1, 0), (1, 2)])).generating_function().factor()
            (z1*z2 + 1)/((z1*z2^2 - 1)*(z1 - 1))
            sage: x = var("x")
            sage: LatticePoints([x >= 0, x <= 4, x != 2], [x]).generating_function().normalize()
            z1^4 + z1^3 + z1 + 1
        """
        self._require_no_parameters()
        return generating_function(self._whole_set)

    def hilbert_series(
        self, grading: VectorLike, weight: Polynomial = 1, checkpoint: PathLike | None = None
    ) -> Element:
        r"""
        Return the sum of ``weight(x) * t^grading(x)`` over the points, as a rational function.

        INPUT:

        - ``grading`` -- an affine form that is whole on the set, or a vector of coefficients. A
          list of those gives a series in ``t1``, ``t2``, ... Each level must be finite.
        - ``weight`` -- a polynomial, as for :meth:`sum`
        - ``checkpoint`` -- a path at which to keep the progress

        EXAMPLES:

        Lecture hall partitions with three parts::

            sage: from sage_kpf import LatticePoints, product_form
            sage: x, y, z = var("x, y, z")
            sage: L = LatticePoints([x >= 0, x <= y/2, y/2 <= z/3], [x, y, z])
            sage: product_form(L.hilbert_series(x + y + z))
            1/((1 - t)*(1 - t^3)*(1 - t^5))
            sage: product_form(L.hilbert_series([x + z, y]))
            1/((1 - t1)*(1 - t1^2*t2)*(1 - t1^3*t2^2))
            sage: L.hilbert_series(x)
            Traceback (most recent call last):
            ...
            ValueError: the grading has a level with infinitely many points, in the direction ...
        """
        self._require_no_parameters()
        require_path(checkpoint)
        gradings = read_gradings(grading, self._given)
        return hilbert_series(self._given, gradings, self._weight(weight, None), checkpoint)

    def h_star_vector(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> builtins.list[Integer]:
        r"""
        Return the numerator of the Ehrhart series of a lattice polytope, over `(1 - t)^{d + 1}`.

        It has no trailing zeros, and starts with 1 unless an inequality is strict.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: simplex = Polyhedron([(0, 0, 0), (101, 0, 0), (0, 103, 0), (0, 0, 107)])
            sage: LatticePoints(simplex).h_star_vector()
            [1, 193680, 741874, 177566]
        """
        if (closure := self._closure("an h*-vector")) is None:
            raise ValueError("the polytope is empty, so it has no h*-vector")
        polytope = closure.polytope
        if (denominator := polytope.denominator()) > 1:
            raise ValueError(
                "only a lattice polytope has an h*-vector, and these vertices have the "
                f"denominator {quoted(denominator)}: use ehrhart_series"
            )
        series = self.ehrhart_series(algorithm, checkpoint)
        numerator = series * (1 - series.parent().gen()) ** (polytope.dimension + 1)
        return [*map(ZZ, series.parent().ring()(numerator))]

    def _closure(self, what: str) -> PointSet | None:
        self._require_no_parameters()
        if self._given.condition is not None:
            raise ValueError(f"only a polytope has {what}, and this set has logic")
        return self._set.convex.closure

    def polyhedron(self) -> Polyhedron_base:
        r"""
        Return the closure of the real points. The set must have no logic and no parameters.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x = var("x")
            sage: LatticePoints([x > 0, 2*x <= 5], [x]).polyhedron().vertices_list()
            [[5/2], [0]]
        """
        given = self._given
        is_open_ended = self._why_infinite and given.condition is None and not given.parameters
        if not is_open_ended and self._closure("one polyhedron") is None:
            return Polyhedron(ambient_dim=given.length, base_ring=QQ)
        rows = [(1, *[0] * given.length), *given.inequalities, *given.strict]
        return Polyhedron(ieqs=rows, eqns=given.equations, base_ring=QQ)

    def dimension(self) -> Integer:
        r"""
        Return the dimension of the real points, or -1 if there are none.

        With parameters, it is that in which :meth:`volume` measures.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(polytopes.simplex(3)).dimension()
            3
        """
        self._whole_set.require_real_meaning("the dimension")
        if self._why_infinite and self._given.condition is None and not self._given.parameters:
            return ZZ(self.polyhedron().dimension())
        return ZZ(self._set.real_terms()[0])

    def plot(self, **options: object) -> Graphics:
        r"""
        Draw at most 10^5 points in up to three dimensions. The ``options`` are those of ``show``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y = var("x, y")
            sage: LatticePoints([abs(x) + abs(y) <= 5, x != y], [x, y]).plot()
            Graphics object consisting of 1 graphics primitive
        """
        return picture_of_points(self, self._given.length, self._given.names, options)

    def volume(
        self, algorithm: str | None = None, checkpoint: PathLike | None = None
    ) -> Rational | ParametricFormula:
        r"""
        Return the volume in the affine hull, in which a cell of the lattice has volume 1.

        There is no factorial. The arguments are as for a partition function. With parameters it is
        a formula, which is 0 where the set drops in dimension. Of a union, only the parts of the
        highest dimension count. A set with congruences, ``floor`` or ``exists`` has no volume.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: LatticePoints(polytopes.simplex(3)).volume()
            1/6
            sage: x, y, n = var("x, y, n")
            sage: LatticePoints([x >= 0, y >= 0, x <= 2, x + y <= n], [x, y]).volume()
            n |-->
              2*n - 2  if n >= 2
              1/2*n^2  if n >= 0 and n <= 2
              0  otherwise
        """
        if not self._given.parameters:
            return totals.volume(self._set, algorithm, checkpoint)
        if algorithm is not None:
            raise ValueError(f"{algorithm!r} does not apply here: the set has parameters")
        with totals.progress_file(self._set, checkpoint, "a volume in parameters"):
            return self._formula(totals.integral_formula(self._set, totals.UNIT_WEIGHT))

    def _weight(self, p: Polynomial, variables: VectorLike) -> Weight:
        given = self._given
        names = given.names if variables is None else variables
        return read_point_weight(p, given.length, names, given.parameters)

    def sum(self, p: Polynomial, variables: VectorLike = None) -> Element:
        r"""
        Return the sum of a polynomial over the points.

        ``variables`` lists the symbol of each coordinate. For relations it is their variables.
        Otherwise it may be left out if the symbols are ``x1``, ``x2``, ..., or if ``p`` lies in a
        ring with one for each, in order.

        ``p`` may also involve the parameters, floors of affine forms, and `(-1)^f` for an integer
        form `f`. Any other symbol, and any exact constant, is a coefficient. With parameters the
        result is as for :meth:`formula`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y, k, n = var("x, y, k, n")
            sage: L = LatticePoints([x >= 1, y >= x, y <= 100], [x, y])
            sage: L.sum(x * y), L.sum(k*x + floor(y/3))
            (12920425, 171700*k + 111111)
            sage: LatticePoints([x >= 1, x <= n], [x]).sum(x^2)
            n |-->
              1/3*n^3 + 1/2*n^2 + 1/6*n  if n >= 1
              0  otherwise
        """
        weight = self._weight(p, variables)
        if self._given.parameters:
            return self._formula(totals.sum_formula(self._set, weight))
        return whole_if_possible(totals.sum_number(self._set, weight))

    def integral(self, p: Polynomial, variables: VectorLike = None) -> Element:
        r"""
        Return the integral of a polynomial, in the measure of :meth:`volume`.

        The arguments, and the result with parameters, are as for :meth:`sum`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: R.<a, b> = QQ[]
            sage: LatticePoints(polytopes.hypercube(2)).integral(a^2 + b^2)
            8/3
            sage: x, n = var("x, n")
            sage: LatticePoints([x >= 0, x <= n], [x]).integral(sqrt(3)*x)(4)
            8*sqrt(3)
        """
        weight = self._weight(p, variables)
        if self._given.parameters:
            return self._formula(totals.integral_formula(self._set, weight))
        return totals.integral_number(self._set, weight)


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
