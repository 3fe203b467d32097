"""Functions that are given by one formula on each of some cones, or polyhedra."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from sage_kpf.formulas.arithmetic import Content
from sage_kpf.formulas.coefficients import residue_classes
from sage_kpf.formulas.line_breaks import in_lines
from sage_kpf.formulas.substitution import names_in
from sage_kpf.formulas.typesetting import Phrase
from sage_kpf.formulas.weights import ONE
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing, content_of, scale_of
from sage_kpf.regions.display import Display, piece_table, split_rows
from sage_kpf.regions.fractions import FunctionQuotient, fraction_of
from sage_kpf.regions.functions import Function
from sage_kpf.regions.leading_terms import leading_terms
from sage_kpf.regions.pictures import Drawn, picture
from sage_kpf.regions.pieces import Case
from sage_kpf.regions.quotients import Quotient, limit_of, quotient_pieces
from sage_kpf.regions.series import as_one_series, series_parts
from sage_kpf.regions.values import Value
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import (
    VectorLike,
    named_values,
    read_number,
    read_values,
    read_vector,
    ring_name,
    sage_vector,
)
from sage_kpf.support.linear_algebra import IntVector, RationalVector
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    Element,
    Expression,
    Graphics,
    Polyhedron,
    Polyhedron_base,
    latex,
    table,
)
from sage_kpf.support.storage import (
    FORMAT_WITH_FLOORS,
    LATEST_FORMAT,
    State,
    Stored,
    restore_vectors,
    store_vectors,
)

__all__ = ["FormulaRatio", "ParametricFormula", "PiecewiseFormula"]


class PiecewiseFormula(Stored):
    r"""
    A sequence of pairs of a closed cone and a formula. It is 0 outside the cones.

    EXAMPLES::

        sage: from sage_kpf import inverse_laplace_transform
        sage: R.<x, y> = QQ[]
        sage: F = inverse_laplace_transform(1 / (x * y * (x + y))); F
        h1 on the cone of [(0, 1), (1, 1)]
        h2 on the cone of [(1, 0), (1, 1)]
        sage: F([7, 3]), F([-1, 1])
        (3, 0)
        sage: [formula for cone, formula in F if [7, 3] in cone]
        [h2]
    """

    def __init__(
        self, length: int, pieces: Iterable[tuple[Sequence[RationalVector], Element]]
    ) -> None:
        self._length = length
        self._pieces = sorted(
            ((sorted(rays), formula) for rays, formula in pieces), key=lambda piece: piece[0]
        )

    def _state(self) -> State:
        return {
            "length": self._length,
            "pieces": tuple((store_vectors(rays), f) for rays, f in self._pieces),
        }

    def _restore(self, state: State) -> None:
        pieces = ((restore_vectors(rays), formula) for rays, formula in state["pieces"])
        PiecewiseFormula.__init__(self, state["length"], pieces)

    def _repr_(self) -> str:
        lines = (
            f"{formula} on the cone of {[*map(sage_vector, rays)]}"
            for rays, formula in self._pieces
        )
        return "\n".join(lines) or "0"

    def _latex_(self) -> str:
        cases = (
            rf"{latex(f)} & \text{{on the cone of }} {latex([*map(sage_vector, rays)])}"
            for rays, f in self._pieces
        )
        return r"\begin{cases} " + r" \\ ".join(cases) + r" \end{cases}"

    def __len__(self) -> int:
        return len(self._pieces)

    def __iter__(self) -> Iterator[tuple[Polyhedron_base, Element]]:
        for rays, formula in self._pieces:
            yield Polyhedron([[0] * self._length], [*map(sage_vector, rays)], base_ring=QQ), formula

    def __call__(self, h: VectorLike) -> Any:  # noqa: ANN401
        r"""
        Return the value at ``h``, or raise ``ValueError`` on a wall where the function jumps.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: f = VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]])
            sage: f.partial_fractions().pieces()([5, 4])
            11
        """
        point = sage_vector(read_vector(h, self._length, "a point of the cones' space"))
        values = [
            f(point) if isinstance(f, QuasiPolynomial) else f(*point)
            for cone, f in self
            if point in cone
        ]
        if any(value != values[0] for value in values):
            raise ValueError(
                f"the pieces that meet at {point} have different values there: {values}"
            )
        return values[0] if values else QQ.zero()


class _Arithmetic:
    """
    The operators of formulas and of their ratios. Each is a fraction of two functions, and a
    formula has no denominator.
    """

    def _fraction(self) -> FunctionQuotient:
        raise NotImplementedError

    def _display(self) -> Display:
        raise NotImplementedError

    def _repr_(self) -> str:
        return self._display().text()

    def _latex_(self) -> str:
        return self._display().typeset()

    def _combined(
        self,
        operation: Callable[[FunctionQuotient, FunctionQuotient], FunctionQuotient],
        other: object,
    ) -> Any:  # noqa: ANN401
        own = self._fraction()
        if (given := _read_operand(other, own.top.names)) is None:
            return NotImplemented
        return _wrapped(operation(own, given))

    def __add__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(operator.add, other)

    def __sub__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(lambda a, b: a + -b, other)

    def __rsub__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(lambda a, b: -a + b, other)

    def __mul__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(operator.mul, other)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(operator.truediv, other)

    def __rtruediv__(self, other: object) -> Any:  # noqa: ANN401
        return self._combined(lambda a, b: b / a, other)

    def __neg__(self) -> Any:  # noqa: ANN401
        return self * -1

    def __pos__(self) -> Any:  # noqa: ANN401
        return self

    def __pow__(self, exponent: object) -> Any:  # noqa: ANN401
        if (power := read_number(exponent)).denominator != 1:
            raise ValueError(f"the exponent of a formula must be an integer, not {exponent}")
        if power < 0:
            return 1 / self**-power
        if power <= 1:
            return self if power else self * 0 + 1
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __eq__(self, other: object) -> bool:
        own = self._fraction()
        try:
            given = _read_operand(other, own.top.names)
        except ValueError:
            return False
        return NotImplemented if given is None else own.equals(given)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        """Equal formulas have the same rational part at 0. Ratios have no such invariant."""
        own = self._fraction()
        return 0 if own.bottom is not None else hash(own.top.rational_at_origin())

    def parameters(self) -> tuple[Expression, ...]:
        r"""
        Return the parameters, in order.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: LatticePoints([x >= n, x <= m], [x], [n, m]).formula().parameters()
            (n, m)
        """
        return tuple(map(SR.var, self._fraction().top.names))

    def subs(self, values: Mapping[Any, Element] | None = None, /, **named: Element) -> Any:  # noqa: ANN401
        r"""
        Put in numbers, or affine forms with integer coefficients, for some parameters.

        They come in a dictionary or as keywords, and new symbols become the last parameters. With
        no parameter left the result is a number. A symbol among the coefficients takes any value.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m, k = var("x, n, m, k")
            sage: F = LatticePoints([x >= 0, 2*x <= n, x <= m], [x]).formula()
            sage: F.subs(n=2*k + 1, m=3)
            k |-->
              4  if k >= 3
              k + 1  if k >= 0 and k <= 2
              0  otherwise
            sage: F.subs({n: 5, m: 3})
            3
        """
        own = self._fraction().substituted(named_values(values, named, "values"))
        return _wrapped(own) if own.top.names else own.at(())

    substitute = subs

    def __call__(self, /, *h: VectorLike, **named: Element) -> Any:  # noqa: ANN401
        r"""
        Return the value at integer parameters: in order, in a dictionary, or as keywords.

        Affine forms among them, or values for symbols of the coefficients, are as for :meth:`subs`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: F = LatticePoints([x >= n, x <= m], [x], [n, m]).formula()
            sage: F([2, 10]), F(2, 10), F(m=10, n=2), F({n: 10, m: 2})
            (9, 9, 9, 0)
        """
        own = self._fraction()
        names = own.top.names
        values = _read_arguments(names, h, named)
        extra = values.keys() - {*names}
        if not values.keys() >= {*names} or (extra and not extra <= own.symbols()):
            given = ", ".join(values) or "nothing"
            raise ValueError(f"expected values of {', '.join(names)}, not of {given}")
        if extra or any(getattr(x, "variables", tuple)() for x in values.values()):
            return self.subs(values)
        whole = read_values(values, {})
        return own.at(tuple(whole[name] for name in names))

    def limit(self) -> Element:
        r"""
        Return the limit as its one parameter goes to infinity, through the values where it is
        defined.

        If that depends on the residue class, a ``ValueError`` lists the limits.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, y, n = var("x, y, n")
            sage: halves = LatticePoints([x >= 0, y >= 0, 2*x + 2*y == n], [x, y]).formula()
            sage: (halves / n).limit()
            Traceback (most recent call last):
            ...
            ValueError: the limit depends on the residue class: 1/2 for n == 0 mod 2; 0 for ...
            sage: (halves / n).subs(n=2*n).limit()
            1/2
        """
        own = self._fraction()
        if len(names := own.top.names) != 1:
            raise ValueError(
                f"a limit needs one parameter, not {len(names)}: put in a line with subs()"
            )
        return limit_of(own.top, own.below)

    def plot(
        self,
        xrange: VectorLike = None,
        yrange: VectorLike = None,
        labels: bool = True,
        **options: object,
    ) -> Graphics:
        r"""
        Draw the pieces of a formula in two parameters, or the values of one in a single parameter.

        Each range is a pair of numbers. With ``labels``, a piece shows its formula if that fits,
        and else its number in ``cases()`` if that does. Only zeros are white. The ``options`` are
        those of ``show``.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: F = LatticePoints([x >= 0, x <= n, x <= m], [x]).formula()
            sage: F.plot((0, 9), (0, 9))
            Graphics object consisting of 4 graphics primitives
            sage: F.subs(m=5).plot(labels=False)
            Graphics object consisting of 3 graphics primitives
        """
        return picture(Drawn(self._display(), self._fraction()), (xrange, yrange), labels, options)


class ParametricFormula(_Arithmetic, PiecewiseFormula):
    r"""
    A function of integer parameters, as pairs of a polyhedron and a quasi-polynomial.

    It is 0 outside the polyhedra. They are closed, and where two meet their formulas agree at all
    integer points. :meth:`LatticePoints.formula <sage_kpf.polytopes.LatticePoints.formula>` makes
    it. A piece whose coefficients are not all rational comes as a symbolic expression.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints
        sage: x, n, m = var("x, n, m")
        sage: F = LatticePoints([x >= 0, x <= n, 2*x <= m], [x], [n, m]).formula(); F
        (n, m) |-->
          n + 1  if 2*n <= m and n >= 0
          1/2*m + 3/4 + 1/4*(-1)^m  if m >= 0 and m <= 2*n
          0  otherwise
        sage: [q for region, q in F if (1, 9) in region]
        [n + 1]
        sage: SR(F).subs(n=10, m=7)
        4

    Formulas add, multiply and compare as functions, with their parameters matched by name. Numbers,
    polynomials and quasi-polynomials take part too, and ``F / G`` is a :class:`FormulaRatio`::

        sage: G = LatticePoints([x >= 1, x <= n], [x]).formula()
        sage: G - G.subs(n=n - 3)
        n |-->
          3  if n >= 4
          n  if n >= 1 and n <= 3
          0  otherwise
        sage: G * (G + 1) == 2 * LatticePoints([x >= 1, x <= n], [x]).sum(x)
        True
    """

    def __init__(
        self,
        names: Sequence[str],
        equations: Iterable[IntVector],
        pieces: Iterable[tuple[Sequence[IntVector], QuasiPolynomial]],
    ) -> None:
        self._set(names, equations, ((rows, [(ONE, q)]) for rows, q in pieces))

    def _set(
        self, names: Sequence[str], equations: Iterable[IntVector], pieces: Iterable[Any]
    ) -> None:
        """Each piece is its rows, and pairs of a constant and a quasi-polynomial."""
        level = [side for row in equations for side in (row, opposite(row))]
        cases = (
            ((*level, *rows), Value(tuple(names), ((c, content_of(q)) for c, q in parts)))
            for rows, parts in pieces
        )
        self._function = Function(names, cases)

    def _fraction(self) -> FunctionQuotient:
        return FunctionQuotient(self._function)

    def _quasipolynomial(self, content: Content) -> QuasiPolynomial:
        ring = QuasiPolynomialRing([*map(ring_name, self._function.names)])
        return ring.element_class(ring, content)

    def _formula(self, value: Value) -> QuasiPolynomial | Expression:
        content = value.rational
        return value.expression() if content is None else self._quasipolynomial(content)

    def __getstate__(self) -> State:
        cases, state = self._function.cases, {"names": self._function.names, "equations": ()}
        if all(value.rational is not None for _, value in cases):
            pieces = tuple((rows, self._formula(value)) for rows, value in cases)
            return {"format": FORMAT_WITH_FLOORS, **state, "pieces": pieces}
        with_constants = tuple(
            (rows, tuple((c, self._quasipolynomial(own)) for c, own in value.parts.items()))
            for rows, value in cases
        )
        return {"format": LATEST_FORMAT, **state, "pieces": with_constants}

    def _restore(self, state: State) -> None:
        build = (
            ParametricFormula._set
            if state["format"] > FORMAT_WITH_FLOORS
            else ParametricFormula.__init__
        )
        build(self, state["names"], state["equations"], state["pieces"])

    def _display(self) -> Display:
        return Display(self._function.names, self._function.cases)

    def _symbolic_(self, ring: object) -> Expression:
        return self._display().expression()

    def __len__(self) -> int:
        return len(self._function.cases)

    def _piece(self, case: Case) -> tuple[Polyhedron_base, QuasiPolynomial | Expression]:
        inequalities, equations = split_rows(case[0])
        everything = (1,) + (0,) * len(self._function.names)
        region = Polyhedron(ieqs=[everything, *inequalities], eqns=equations, base_ring=QQ)
        return region, self._formula(case[1])

    def __iter__(self) -> Iterator[tuple[Polyhedron_base, Element]]:
        return map(self._piece, self._function.cases)

    def __getitem__(self, number: int) -> tuple[Polyhedron_base, QuasiPolynomial | Expression]:
        return self._piece(self._function.cases[number])

    def leading_terms(self) -> ParametricFormula:
        r"""
        Return the terms of the highest degree, as polynomials on the cones far from the origin.

        Residue classes on which those vanish are ignored, and the others must agree. For weight
        multiplicities this is the density of Duistermaat and Heckman, in which a cell of the root
        lattice has volume 1. For tensor multiplicities it is the volume in Horn's problem.

        EXAMPLES::

            sage: from sage_kpf import weight_multiplicity
            sage: a, b = var("a, b")
            sage: weight_multiplicity("B2", [a, b], [0, 0], "fundamental_weights").leading_terms()
            (a, b) |-->
              1/2*a*b  if b >= 0 and a >= 0
              0  otherwise
        """
        return formula_of(leading_terms(self._function))

    def series(self) -> Element:
        r"""
        Return the sum of `F(n) t^n` over all integers `n`, as a rational function.

        Several parameters give ``t1``, ``t2``, ... in their order. If the function is not 0 far out
        in two opposite directions, the sum converges nowhere, and ``ValueError`` is raised.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints, product_form
            sage: x, n, m = var("x, n, m")
            sage: product_form(LatticePoints([x >= 1, 2*x <= n], [x]).formula().series())
            t^2/((1 - t)*(1 - t^2))
            sage: product_form(LatticePoints([x >= 0, x <= n, x <= m], [x]).formula().series())
            1/((1 - t1)*(1 - t2)*(1 - t1*t2))
        """
        if not self._function.names:
            raise ValueError("a series needs a parameter, and this formula has none")
        return as_one_series(series_parts(self._function), len(self._function.names))

    def table(self) -> table:
        r"""
        Return a table of all pieces, each with its number `i` in ``F[i]`` and in :meth:`plot`.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n, m = var("x, n, m")
            sage: LatticePoints([x >= 0, x <= n, x <= m], [x]).formula().table()
              [0]   m + 1   m <= n and m >= 0
              [1]   n + 1   n >= 0 and n <= m
        """
        return piece_table(
            self._display(), lambda value: [[Phrase(value.text(), in_lines(value.typeset()))]]
        )

    def cases(self) -> Any:  # noqa: ANN401
        r"""
        Return that table with a row for each residue class of a piece, which has a polynomial.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n = var("x, n")
            sage: LatticePoints([x >= 0, 2*x <= n], [x]).formula().cases()
              [0]   1/2*n + 1     n >= 0   n == 0 mod 2
              [0]   1/2*n + 1/2   n >= 0   n == 1 mod 2
        """

        def by_class(value: Value) -> list[list[Any]]:
            classes = residue_classes(value.parts.values(), value.ring, 1)
            return [[value.constituent(x), condition] for x, condition in classes]

        return piece_table(self._display(), by_class)


class FormulaRatio(_Arithmetic, Stored):
    r"""
    The quotient ``F / G`` of two formulas, such as a probability or a mean.

    It has the arithmetic of a formula. Where ``G`` is 0 it is undefined, and a call there raises
    ``ZeroDivisionError``. Two are equal if they agree wherever both are defined.

    EXAMPLES::

        sage: from sage_kpf import LatticePoints
        sage: x, y, n = var("x, y, n")
        sage: square = [x >= 1, x <= n, y >= 1, y <= n]
        sage: chance = (LatticePoints(square + [x < y], [x, y]).formula()
        ....:           / LatticePoints(square, [x, y]).formula())
        sage: chance(6), chance.limit()
        (5/12, 1/2)
        sage: 1 - 2*chance
        n |-->
          1/n  if n >= 1
          undefined  where the denominator is 0
    """

    def __init__(self, numerator: ParametricFormula, denominator: ParametricFormula) -> None:
        self._own = FunctionQuotient(numerator._function, denominator._function)

    def _fraction(self) -> FunctionQuotient:
        return self._own

    def __getstate__(self) -> State:
        top, bottom = self.numerator(), self.denominator()
        return {"format": LATEST_FORMAT, "numerator": top, "denominator": bottom}

    def _restore(self, state: State) -> None:
        FormulaRatio.__init__(self, state["numerator"], state["denominator"])

    def numerator(self) -> ParametricFormula:
        r"""
        Return the formula that is divided. Nothing has been cancelled.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n = var("x, n")
            sage: L = LatticePoints([x >= 1, x <= n], [x])
            sage: (L.sum(x) / L.formula()).numerator()(4)
            10
        """
        return formula_of(self._own.top)

    def denominator(self) -> ParametricFormula:
        r"""
        Return the formula by which it is divided.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n = var("x, n")
            sage: L = LatticePoints([x >= 1, x <= n], [x])
            sage: (L.sum(x) / L.formula()).denominator()(4)
            4
        """
        return formula_of(self._own.below)

    def _display(self) -> Display:
        top, bottom = self._own.top, self._own.below
        return Display(top.names, quotient_pieces(top, bottom), is_partial=True)

    def _symbolic_(self, ring: object) -> Expression:
        return SR(self.numerator()) / SR(self.denominator())

    def cases(self) -> table:
        r"""
        Return a table with one rational function for each residue class of each piece.

        EXAMPLES::

            sage: from sage_kpf import LatticePoints
            sage: x, n = var("x, n")
            sage: (LatticePoints([x >= 1, 2*x <= n], [x]).formula() / n).cases()
              [0]   1/2             n >= 2   n == 0 mod 2
              [0]   1/2*(n - 1)/n   n >= 2   n == 1 mod 2
              [1]   0               n <= 1
        """

        def by_class(quotient: Quotient) -> list[list[Any]]:
            pairs = ((quotient.on_class(x), condition) for x, condition in quotient.classes())
            return [["undefined" if own is None else own, condition] for own, condition in pairs]

        return piece_table(self._display(), by_class)


def formula_of(function: Function) -> ParametricFormula:
    formula = ParametricFormula(function.names, (), ())
    formula._function = function
    return formula


def piece_of(names: Sequence[str], case: Case) -> tuple[Polyhedron_base, QuasiPolynomial]:
    """Return one piece as a formula's own are given."""
    return ParametricFormula(names, (), ())._piece(case)


def _wrapped(own: FunctionQuotient) -> ParametricFormula | FormulaRatio:
    top = formula_of(own.top)
    return top if own.bottom is None else FormulaRatio(top, formula_of(own.bottom))


def _read_operand(other: Any, names: tuple[str, ...]) -> FunctionQuotient | None:  # noqa: ANN401
    """Read what a formula in these parameters is combined with, or return ``None``."""
    if isinstance(other, _Arithmetic):
        return other._fraction()
    if isinstance(other, QuasiPolynomial):
        if scale_of(other) != 1:
            raise ValueError(f"the variables of the {other.parent()} are not integer parameters")
        own = other.parent().variable_names()
        return FunctionQuotient(Function(own, [((), Value(own, [(ONE, content_of(other))]))]))
    return fraction_of(other, names)


def _read_arguments(
    names: Sequence[str], h: Sequence[VectorLike], named: Mapping[str, Element]
) -> dict[str, Any]:
    """Return what a call gives for each symbol."""
    if h and named:
        raise TypeError("pass either a vector or keywords, not both")
    if named or (len(h) == 1 and isinstance(h[0], dict)):
        return dict(named_values(h[0] if h else None, named))
    what = f"one entry for each of {', '.join(names)}"
    is_single = len(h) == 1 and not (
        isinstance(h[0], numbers.Number) or names_in(h[0]) or isinstance(h[0], Expression)
    )
    entries = (
        read_list(h[0], f"a list, tuple or vector of {len(names)} numbers") if is_single else h
    )
    if len(entries) != len(names):
        raise ValueError(f"expected a vector of length {len(names)} ({what}), not {len(entries)}")
    return dict(zip(names, entries, strict=True))
