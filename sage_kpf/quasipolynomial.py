r"""
Quasi-polynomials: functions on a lattice that are polynomials on the cosets of a sublattice.

EXAMPLES::

    sage: from sage_kpf import KostantPartitionFunction
    sage: q = KostantPartitionFunction("B2").quasipolynomial([7, 3]); q
    1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 + h1 + 1/2*h2 + 7/8 + 1/8*(-1)^(h1 + h2)
    sage: q.parent()
    Ring of quasi-polynomials in h1, h2
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from math import gcd, lcm
from typing import Any, Protocol

from sage_kpf.formulas import writing
from sage_kpf.formulas.arithmetic import (
    Content,
    as_waves,
    constituent_at,
    have_same_terms,
    plus,
    scaled,
    times,
)
from sage_kpf.formulas.coefficients import by_monomial, leading_part, residue_classes
from sage_kpf.formulas.dilations import as_series
from sage_kpf.formulas.floors import FloorForm, floors_from_plain
from sage_kpf.formulas.line_breaks import in_lines
from sage_kpf.formulas.polynomials import (
    BYTES_PER_TERM,
    converted,
    polynomials_in,
    substitute,
)
from sage_kpf.formulas.substitution import AffineMap, affine_parts, names_in
from sage_kpf.formulas.waves import (
    Character,
    Waves,
    degree_of,
    from_plain,
    from_polynomial,
    is_short_period,
    periodic,
    to_plain,
    value_of,
)
from sage_kpf.resources import LongPeriod, require_memory
from sage_kpf.runtime.progress import stage
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import (
    VectorLike,
    named_values,
    read_number,
    read_vector,
    ring_name,
    sage_rational,
)
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
)
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    ZZ,
    CommutativeAlgebras,
    CommutativeRingElement,
    Element,
    Expression,
    FreeModuleElement,
    Integer,
    Parent,
    Polynomial,
    PolynomialRing,
    Rational,
    Ring,
    UniqueRepresentation,
    op_EQ,
    op_NE,
    table,
)
from sage_kpf.support.storage import (
    FORMAT,
    FORMAT_WITH_FLOORS,
    State,
    StoredFunction,
    check_format,
    coordinates_of,
)

__all__ = ["QuasiPolynomial", "QuasiPolynomialRing"]


class Reader(Protocol):
    """The partition function that a formula came from, and what a vector means for it."""

    function: StoredFunction

    def formula_arguments(self, h: VectorLike) -> RationalVector | None:
        """Return the values of the variables, or ``None`` if ``h`` is outside the span."""


class Unexpanded(Protocol):
    """A quasi-polynomial that is not written out. Its points are the variables times the scale."""

    def degree(self) -> int: ...
    def characters(self) -> list[Character]:
        """Return characters that generate the same group as those of the waves."""

    def value(self, x: IntVector) -> int: ...
    def written(self) -> Waves | FloorForm: ...


class QuasiPolynomial(CommutativeRingElement):
    r"""
    An element of a :class:`QuasiPolynomialRing`.

    It prints as a polynomial plus periodic terms. A term of period above 2 is a list, indexed by a
    remainder.

    EXAMPLES::

        sage: from sage_kpf import VectorPartitionFunction
        sage: q = VectorPartitionFunction([[1, 2, 3]]).quasipolynomial([1]); q
        1/12*h1^2 + 1/2*h1 + 47/72 + 1/8*(-1)^h1 + [2/9, -1/9, -1/9][h1 % 3]
        sage: q(10^9)
        83333333833333334
        sage: latex(q)
        \frac{1}{12} h_{1}^{2} + \frac{1}{2} h_{1} + \frac{47}{72} + \frac{1}{8} (-1)^{h_{1}}
        + \left[\frac{2}{9}, -\frac{1}{9}, -\frac{1}{9}\right]_{h_{1} \bmod 3}
        sage: SR(q).subs(h1=100), q(100)
        (884, 884)

    It converts to SymPy too, and to a polynomial ring if it is a polynomial::

        sage: import sympy
        sage: sympy.sympify(q).subs("h1", 100)
        884
        sage: QQ["t"](VectorPartitionFunction([[1, 1]]).ehrhart_quasipolynomial([3]))
        3*t + 1

    A formula whose tables would have 10000 entries or more stays a polynomial in floors::

        sage: q = VectorPartitionFunction([[12223, 12224, 36672]]).quasipolynomial([5])
        sage: "floor" in str(q), q(10^12), q.period()
        (True, 91258463785, 448241856)
        sage: q.constituent(0)
        1/10958616895488*h1^2 + 12227/896483712*h1 + 1

    A large formula is kept as a sum of residues. It evaluates as quickly as a count; arithmetic and
    the methods that need its coefficients expand it first::

        sage: from sage_kpf import KostantPartitionFunction
        sage: h = [8127, 601, -2870, -2908, 10823, 3639]
        sage: q = KostantPartitionFunction("D6").quasipolynomial(h); q
        Quasi-polynomial of degree 24 and period 2 in h1, h2, h3, h4, h5, h6 (not expanded)
        sage: q(h)
        79949838058995901234442044031468279083219188749139117550158276
    """

    def __init__(
        self,
        parent: QuasiPolynomialRing,
        content: Waves | FloorForm | Unexpanded,
        reader: Reader | None = None,
    ) -> None:
        CommutativeRingElement.__init__(self, parent)
        self._content = content
        self._reader = reader

    def _written(self) -> Waves | FloorForm:
        if not isinstance(self._content, dict | FloorForm):
            self._content = self._content.written()
        return self._content

    def _with(
        self, content: Waves | FloorForm, other: QuasiPolynomial | None = None
    ) -> QuasiPolynomial:
        reader = self._reader if other is None or self._reader is not None else other._reader
        return self.parent().element_class(self.parent(), content, reader)

    def _add_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._with(plus(self._written(), other._written()), other)

    def _sub_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        return self._with({}, other) if self._has_terms_of(other) else self + -other

    def _mul_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        ring = self.parent()
        content = times(self._written(), other._written(), ring._polynomials, ring._scale)
        return self._with(content, other)

    def _lmul_(self, scalar: Rational) -> QuasiPolynomial:
        return self._with(scaled(self._written(), scalar))

    def _neg_(self) -> QuasiPolynomial:
        return self._lmul_(-QQ.one())

    def _div_(self, other: QuasiPolynomial) -> QuasiPolynomial:
        if other.degree() > 0 or not other.is_polynomial():
            raise TypeError(f"a quasi-polynomial can be divided only by a number, not by {other}")
        return self._lmul_(~QQ(other.polynomial()))

    def _has_terms_of(self, other: QuasiPolynomial) -> bool:
        return have_same_terms(self._content, other._content)

    def _equals(self, other: QuasiPolynomial) -> bool:
        if self._has_terms_of(other):
            return True
        if not any(isinstance(q._content, FloorForm) for q in (self, other)) and (
            (self.degree(), self.period()) != (other.degree(), other.period())
        ):
            return False
        left, right = self._written(), other._written()
        if isinstance(left, dict) and isinstance(right, dict):
            return left == right
        return not self - other

    def _richcmp_(self, other: QuasiPolynomial, op: int) -> bool:
        return self._equals(other) == (op == op_EQ) if op in (op_EQ, op_NE) else NotImplemented

    def __bool__(self) -> bool:
        if isinstance(self._content, FloorForm):
            return not self._content.is_zero()
        return self.degree() >= 0

    def __hash__(self) -> int:
        # The value at 0 needs no expansion, and hashes constants as Sage's numbers do.
        return hash(self._value((0,) * self.parent().ngens()))

    def __reduce__(self) -> tuple[Any, ...]:
        ring, content = self.parent(), self._content
        state = {"format": FORMAT, "names": ring.variable_names(), "scale": ring._scale}
        if isinstance(content, FloorForm):
            state |= {"format": FORMAT_WITH_FLOORS, "content": content.plain()}
        else:
            state["content"] = to_plain(content) if isinstance(content, dict) else content
        return _restore, ({**state, "function": self._reader and self._reader.function},)

    def _summary(self) -> str | None:
        """Return a description, if the formula is too long to print."""
        names = self.parent().variable_names()
        if isinstance(self._content, dict | FloorForm):
            return writing.summary(self._content, names, self.parent()._scale)
        return f"{writing.shape(self.degree(), self.period(), names)} (not expanded)"

    def _repr_(self) -> str:
        return self._summary() or writing.text(self._written(), self.parent()._scale)

    def _latex_(self) -> str:
        if summary := self._summary():
            return rf"\text{{{summary}}}"
        return in_lines(writing.typeset(self._written(), self.parent()._scale))

    def _symbolic_(self, ring: Ring) -> Expression:
        return writing.expression(self._written(), self.parent()._scale)

    def floor_form(self) -> Expression:
        r"""
        Return it as a symbolic polynomial in the variables and in floors of affine forms.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 2]]).quasipolynomial([1]).floor_form()
            floor(1/2*h1) + 1
            sage: VectorPartitionFunction([[1, 10^6]]).quasipolynomial([1]).floor_form()
            floor(1/1000000*h1) + 1
        """
        return writing.with_floors(self._written(), self.parent()._scale)

    def _sympy_(self) -> Any:  # noqa: ANN401
        return SR(self)._sympy_()

    def _polynomial_(self, ring: Ring) -> Polynomial:
        polynomial, names = self.polynomial(), ring.variable_names()
        if self.parent().ngens() == len(names) == 1:
            return polynomial(ring.gen())
        # Sage would otherwise match the variables by their places.
        if missing := [x for x in map(str, polynomial.variables()) if x not in names]:
            raise TypeError(f"the variable {missing[0]} is not in the {ring}")
        own = self.parent().variable_names()
        return substitute(
            self.parent()._polynomials(polynomial),
            [ring.gen(names.index(x)) if x in names else ring.zero() for x in own],
            ring,
        )

    def _fast_callable_(self, builder: Any) -> Any:  # noqa: ANN401
        return builder(SR(self))

    def _arguments(self, h: VectorLike) -> RationalVector | None:
        if self._reader is not None:
            return self._reader.formula_arguments(h)
        return read_vector(h, self.parent().ngens(), "one entry for each variable")

    def _lattice_point(self, h: VectorLike) -> IntVector | None:
        """Return the variables times the scale, or ``None`` if ``h`` is off a formula's lattice."""
        arguments = self._arguments(h)
        if arguments is None:
            return None
        x, denominator = clear_denominators([self.parent()._scale * entry for entry in arguments])
        self._require_lattice(denominator)
        return x if denominator == 1 else None

    def _require_lattice(self, denominator: int) -> None:
        if denominator > 1 and self._reader is None:
            raise ValueError(
                "a quasi-polynomial is defined only at lattice points; for other points, take a "
                "constituent()"
            )

    def _value(self, x: IntVector) -> Rational:
        if not isinstance(self._content, dict):
            return QQ(self._content.value(x))
        return value_of(self._content, x, self.parent()._scale)

    def __call__(
        self, /, *h: VectorLike, **images: Element
    ) -> Integer | Rational | QuasiPolynomial:
        r"""
        Evaluate at a vector, or substitute affine forms for its entries.

        A partition function's formula takes the same vectors as the function, and gives 0 off the
        lattice of the columns. Keywords are as for :meth:`subs`.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("C2").quasipolynomial([7, 3])
            sage: q([7, 3]), q(7, 3), q([7, 2])
            (17, 17, 0)
            sage: t = polygen(QQ, "t")
            sage: q([7*t, 3*t])
            41/4*t^2 + 6*t + 7/8 + 1/8*(-1)^t
        """
        if images:
            if h:
                raise TypeError("pass either a vector or keywords, not both")
            return self.subs(images)
        vector = h[0] if len(h) == 1 and not _variable_names(h[0]) else h
        if isinstance(vector, list | tuple | FreeModuleElement) and any(
            map(_variable_names, vector)
        ):
            return self._at_affine_vector(read_list(vector, "a vector"))
        x = self._lattice_point(vector)
        value = QQ.zero() if x is None else self._value(x)
        return ZZ(value) if value.is_integer() else value

    def subs(
        self, images: Mapping[Any, Element] | None = None, /, **named: Element
    ) -> QuasiPolynomial:
        r"""
        Substitute affine forms for some variables, given in a dictionary or as keywords.

        Where the forms miss the lattice of a partition function's formula, the result is 0.

        EXAMPLES:

        The first difference of a formula::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("B2").quasipolynomial([7, 3])
            sage: h1, h2 = q.parent().gens()
            sage: q - q.subs(h1=h1 - 1)
            1/2*h1 + 1/2*h2 + 3/4 + 1/4*(-1)^(h1 + h2)
            sage: q.subs({h2: 0})
            1/4*h1^2 + h1 + 7/8 + 1/8*(-1)^h1
        """
        ring = self.parent()
        given = {ring_name(name): image for name, image in named_values(images, named, "images")}
        if unknown := given.keys() - set(ring.variable_names()):
            raise ValueError(f"{min(unknown)} is not a variable of the {ring}")
        entries = [given.get(str(x), ring._variable(i)) for i, x in enumerate(ring.gens())]
        return self._substitute(*self._affine_parts(entries))

    substitute = subs

    def _affine_parts(
        self, entries: Sequence[Element]
    ) -> tuple[QuasiPolynomialRing, list[RationalVector]]:
        """Return the ring of some affine forms, then their constants and each variable's slopes."""
        names = list(dict.fromkeys(name for entry in entries for name in _variable_names(entry)))
        own = set(names) <= set(self.parent().variable_names())
        target = self.parent() if own else QuasiPolynomialRing(names)
        return target, affine_parts([*map(_as_polynomial, entries)], target._polynomials)

    def _at_affine_vector(self, entries: Sequence[Element]) -> QuasiPolynomial:
        target, parts = self._affine_parts(entries)
        arguments = [x for x in map(self._arguments, parts) if x is not None]
        if len(arguments) < len(parts):
            raise ValueError(f"{entries} does not stay in the span of the columns")
        return self._substitute(target, arguments)

    def _substitute(
        self, target: QuasiPolynomialRing, parts: list[RationalVector]
    ) -> QuasiPolynomial:
        change = AffineMap(parts, self.parent()._scale, target._polynomials, target._scale)
        self._require_lattice(change.denominator)
        result = change.pulled_back(self._written())
        return target.element_class(
            target, result, self._reader if target is self.parent() else None
        )

    def expand(self) -> QuasiPolynomial:
        r"""
        Write out a formula that was too large to be expanded at once, and return it.

        A floor form becomes tables, unless its period is too long for them.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("A6").quasipolynomial([1, -1, 9, 9, 9, 9, -36]); q
            Quasi-polynomial of degree 15 and period 1 in h1, h2, h3, h4, h5, h6 (not expanded)
            sage: q.expand().polynomial().number_of_terms()
            3051
        """
        content = self._written()
        if isinstance(content, FloorForm) and is_short_period(max(content.orders, default=1)):
            with suppress(LongPeriod):
                self._content = content.waves
        return self

    def variables(self) -> tuple[QuasiPolynomial, ...]:
        r"""
        Return the variables of its ring, in order, even those on which it does not depend.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("A2").quasipolynomial([5, -2, -3])
            sage: h1, h2 = q.variables(); q - h1
            h2 + 1
        """
        return self.parent().gens()

    def degree(self) -> Integer:
        r"""
        Return the largest total degree of a constituent; -1 for zero.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("G2", "simple_roots").quasipolynomial([7, 4]).degree()
            4
        """
        if not isinstance(self._content, dict):
            return ZZ(self._content.degree())
        return ZZ(degree_of(self._content))

    def _orders(self) -> list[int]:
        content = self._content
        if isinstance(content, FloorForm):
            return [content.period]
        return [c.order for c in (content if isinstance(content, dict) else content.characters())]

    def period(self) -> Integer:
        r"""
        Return the least `p > 0` such that adding `p` to any variable keeps the constituent.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("G2", "simple_roots").quasipolynomial([7, 4]).period()
            6
        """
        scale = self.parent()._scale
        return ZZ(lcm(*(order // gcd(order, scale) for order in self._orders())))

    def is_polynomial(self) -> bool:
        r"""
        Return whether all the constituents are the same.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: K = KostantPartitionFunction("B2")
            sage: [K.quasipolynomial(h).is_polynomial() for h in ([1, 5], [7, 3])]
            [True, False]
        """
        if isinstance(self._content, FloorForm):
            return self._content.is_polynomial()
        return all(order == 1 for order in self._orders())

    def polynomial(self) -> Polynomial:
        r"""
        Return this as a Sage polynomial, or raise ``ValueError`` if it is not one.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("A3").quasipolynomial([1, 1, 1, -3])
            sage: q.polynomial().factor()
            (1/6) * (h1 + 1) * (h1 + 2) * (h1 + 3*h2 + 3)
        """
        if not self.is_polynomial():
            raise ValueError("this quasi-polynomial is not a polynomial; use constituent(h)")
        return self._constituent((0,) * self.parent().ngens())

    def constituent(self, *h: VectorLike) -> Polynomial:
        r"""
        Return the Sage polynomial that is valid on the coset of ``h``.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: q = KostantPartitionFunction("B2").quasipolynomial([7, 3])
            sage: q.constituent([7, 3])
            1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 + h1 + 1/2*h2 + 1
            sage: q.constituent([7, 2])
            1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 + h1 + 1/2*h2 + 3/4
        """
        return self._constituent(self._lattice_point(h[0] if len(h) == 1 else h))

    def constituents(self) -> list[Polynomial] | dict[tuple[Rational, ...], Polynomial]:
        r"""
        Return the polynomials on all the cosets of :meth:`period`.

        With one integer variable they are a list, by its remainder. Otherwise they are a
        dictionary, by the remainders of the variables.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction, VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 2]]).ehrhart_quasipolynomial([1]).constituents()
            [1/2*t + 1, 1/2*t + 1/2]
            sage: KostantPartitionFunction("D2").quasipolynomial([2, 0]).constituents()
            {(0, 0): 1, (0, 1): 0, (1, 0): 0, (1, 1): 1}
        """
        length, scale = self.parent().ngens(), self.parent()._scale
        steps = int(self.period()) * scale
        terms = len(self._constituent((0,) * length).monomials())
        require_memory(BYTES_PER_TERM * (terms + 1) * steps**length)
        cosets = product(range(steps), repeat=length)
        with stage("listing constituents", steps**length) as progress:
            found = {}
            for x in cosets:
                found[tuple(QQ((entry, scale)) for entry in x)] = self._constituent(x)
                progress.advance()
        return list(found.values()) if length == scale == 1 else found

    def _constituent(self, x: IntVector | None) -> Polynomial:
        ring = self.parent().polynomial_ring()
        if x is None:
            return ring.zero()
        return constituent_at(self._written(), x, ring)

    def _coefficient(self, content: Content) -> Rational | QuasiPolynomial:
        periodic_part = self._with(content)
        if not periodic_part.is_polynomial():
            return periodic_part
        return periodic_part._value((0,) * self.parent().ngens())

    def coefficients(self) -> list[Element] | dict[tuple[int, ...], Element]:
        r"""
        Return the coefficients. Each is a number, or if periodic a quasi-polynomial of degree 0.

        With one variable they are a list that has that of `t^k` at the place `k`, even if it is 0.
        Otherwise they are a dictionary, by the exponents of the monomials that occur.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction, ehrhart_quasipolynomial
            sage: ehrhart_quasipolynomial(Polyhedron([(0, 0), (1, 0), (0, 1/2)])).coefficients()
            [7/8 + 1/8*(-1)^t, 1, 1/4]
            sage: KostantPartitionFunction("A2").quasipolynomial([5, -2, -3]).coefficients()
            {(0, 0): 1, (0, 1): 1, (1, 0): 1}
        """
        found = by_monomial(self._written())
        if self.parent().ngens() != 1:
            return {exponents: self._coefficient(own) for exponents, own in sorted(found.items())}
        return [self._coefficient(found.get((k,), {})) for k in range(self.degree() + 1)]

    def leading_coefficient(self) -> Rational | QuasiPolynomial:
        r"""
        Return the coefficient of the greatest monomial, as in :meth:`coefficients`.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[2, 4]]).quasipolynomial([2]).leading_coefficient()
            1/8 + 1/8*(-1)^h1
            sage: VectorPartitionFunction([[1, 10^9]]).quasipolynomial([1]).leading_coefficient()
            1/1000000000
        """
        return self._coefficient(leading_part(self._written(), self.parent()._polynomials))

    def cases(self) -> table:
        r"""
        Return a table with one polynomial for each residue class.

        EXAMPLES::

            sage: from sage_kpf import VectorPartitionFunction
            sage: VectorPartitionFunction([[1, 3]]).ehrhart_quasipolynomial([1]).cases()
              1/3*t + 1     t == 0 mod 3
              1/3*t + 2/3   t == 1 mod 3
              1/3*t + 1/3   t == 2 mod 3
        """
        ring = self.parent()
        classes = residue_classes([self._written()], ring._polynomials, ring._scale)
        return table([[self._constituent(x), condition] for x, condition in classes])

    def series(self) -> Element:
        r"""
        Return `\sum_{n \geq 0} q(n) t^n` as a rational function; the variable keeps its name.

        EXAMPLES::

            sage: from sage_kpf import KostantPartitionFunction
            sage: KostantPartitionFunction("B2").ehrhart_quasipolynomial([1, 0]).series().factor()
            (-1) * (t - 1)^-3 * (t + 1)^-1
        """
        ring = self.parent()
        if ring.ngens() != 1:
            raise ValueError("series() needs a single variable; substitute a line first")
        return as_series(as_waves(self._written()), ring._scale, ring.polynomial_ring())


class QuasiPolynomialRing(UniqueRepresentation, Parent):
    r"""
    The quasi-polynomials with rational coefficients in some variables.

    INPUT:

    - ``names`` -- the names of the variables, as for a polynomial ring
    - ``scale`` -- the variables take values in ``ZZ / scale``; 2 for ambient weights of `F_4`

    Calling the ring on a list of polynomials gives the quasi-polynomial in one variable with those
    constituents.

    EXAMPLES::

        sage: from sage_kpf import QuasiPolynomialRing
        sage: R.<t> = QuasiPolynomialRing()
        sage: half = R([t/2, (t - 1)/2]); half
        1/2*t - 1/4 + 1/4*(-1)^t
        sage: [half(n) for n in range(6)]
        [0, 0, 1, 1, 2, 2]
        sage: half + half(t + 1) == t
        True
    """

    Element = QuasiPolynomial

    @staticmethod
    def __classcall__(cls: type, names: str | Sequence[str], scale: int = 1) -> QuasiPolynomialRing:
        if ZZ(scale) < 1:
            raise ValueError(f"scale must be a positive integer, not {scale}")
        names = PolynomialRing(QQ, names=names).variable_names() if len(names) else ()
        return UniqueRepresentation.__classcall__(cls, names, int(scale))

    def __init__(self, names: Sequence[str], scale: int = 1) -> None:
        self._scale = scale
        self._polynomials = polynomials_in(names)
        Parent.__init__(self, base=QQ, names=names, category=CommutativeAlgebras(QQ))

    def _repr_(self) -> str:
        domain = f", on the multiples of 1/{self._scale}" if self._scale > 1 else ""
        names = ", ".join(self.variable_names()) or "no variables"
        return f"Ring of quasi-polynomials in {names}{domain}"

    def _coerce_map_from_(self, other: Parent) -> bool:
        return self._polynomials.has_coerce_map_from(other)

    def _element_constructor_(self, value: Any) -> QuasiPolynomial:  # noqa: ANN401
        if isinstance(value, QuasiPolynomial):
            value = value.polynomial()
        if not isinstance(value, list | tuple):
            if isinstance(value, str) or not _variable_names(value):
                value = sage_rational(read_number(value))
            return self.element_class(self, from_polynomial(converted(self._polynomials, value)))
        if self.ngens() != 1 or not value:
            raise ValueError("a list of constituents needs one variable and at least one entry")
        table = [self._polynomials(self(entry).polynomial()) for entry in value]
        character = Character(len(table), (1,))
        return self.element_class(
            self, periodic([character], lambda xs: [table[character.phase(x)] for x in xs])
        )

    def _an_element_(self) -> QuasiPolynomial:
        return self(self._polynomials.an_element() if self.ngens() else 1)

    def _variable(self, i: int) -> Polynomial:
        """Return a variable in a polynomial ring of its own."""
        return PolynomialRing(QQ, self.variable_names()[i]).gen()

    def ngens(self) -> int:
        r"""
        Return the number of variables.

        EXAMPLES::

            sage: from sage_kpf import QuasiPolynomialRing
            sage: QuasiPolynomialRing("a, b").ngens()
            2
        """
        return self._polynomials.ngens()

    def gens(self) -> tuple[QuasiPolynomial, ...]:
        r"""
        Return the variables.

        EXAMPLES::

            sage: from sage_kpf import QuasiPolynomialRing
            sage: QuasiPolynomialRing("a, b").gens()
            (a, b)
        """
        return tuple(map(self, self._polynomials.gens()))

    def gen(self, i: int = 0) -> QuasiPolynomial:
        r"""
        Return a variable.

        EXAMPLES::

            sage: from sage_kpf import QuasiPolynomialRing
            sage: QuasiPolynomialRing("a, b").gen(1)
            b
        """
        return self(self._polynomials.gen(i))

    def polynomial_ring(self) -> Ring:
        r"""
        Return the ring of the constituents.

        EXAMPLES::

            sage: from sage_kpf import QuasiPolynomialRing
            sage: QuasiPolynomialRing("t").polynomial_ring()
            Univariate Polynomial Ring in t over Rational Field
        """
        return PolynomialRing(QQ, self.variable_names()) if self.ngens() == 1 else self._polynomials


def content_of(q: QuasiPolynomial) -> Content:
    """Return its terms, written out."""
    return q._written()


def scale_of(q: QuasiPolynomial) -> int:
    return q.parent()._scale


def _as_polynomial(entry: Element) -> Element:
    if not isinstance(entry, QuasiPolynomial):
        return entry
    if not entry.is_polynomial():
        raise ValueError(f"{entry} is not an affine form with rational coefficients")
    return entry.polynomial()


def _variable_names(entry: object) -> tuple[str, ...]:
    return (
        entry.parent().variable_names() if isinstance(entry, QuasiPolynomial) else names_in(entry)
    )


def _restore(state: State) -> QuasiPolynomial:
    """Saved files name this function, so it must stay here."""
    check_format(state)
    ring, content = QuasiPolynomialRing(state["names"], state["scale"]), state["content"]
    function = state["function"]
    if isinstance(content, list):
        content = from_plain(content, ring._polynomials)
    elif isinstance(content, dict):
        content = floors_from_plain(content, ring._polynomials, ring._scale)
    return ring.element_class(ring, content, None if function is None else coordinates_of(function))
