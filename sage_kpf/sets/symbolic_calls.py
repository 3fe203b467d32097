"""
A call with symbols among its arguments, as a signed sum of counts of polyhedra that move with them.

The entries of the arguments are forms of :mod:`~sage_kpf.formulas.forms`. A caller says on which of
their values the call makes sense, lists its *summands*, and gets the formula.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from math import comb, inf, lcm, prod
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, mapped_linearly
from sage_kpf.formulas.polynomials import linear_form, polynomials_in
from sage_kpf.formulas.substitution import AffineMap
from sage_kpf.formulas.symbolic_input import read_form
from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.formulas.weights import ONE
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.linear_systems import has_real_point, less_one, opposite
from sage_kpf.geometry.regular_points import perturb
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.piecewise import ParametricFormula, formula_of, piece_of
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.routes import Route, direct
from sage_kpf.polyhedra.parametric import MODERATE_ORDER
from sage_kpf.quasipolynomial import QuasiPolynomial, content_of
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import Case
from sage_kpf.regions.region import region_of
from sage_kpf.regions.values import Value, value_of
from sage_kpf.resources import LongPeriod, ResourceLimitError, require_memory_so_far
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets import totals
from sage_kpf.sets.conditions import Condition, comparison, divisibility, grouped
from sage_kpf.sets.conic_sums import ConicSum, ConicTerm
from sage_kpf.sets.descriptions import described
from sage_kpf.sets.one_piece import case_near, common_case, read_point, violated
from sage_kpf.sets.terms import SetWithLogic, Term
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import (
    from_sympy,
    has_symbols,
    is_array_of_objects,
    is_symbolic,
    read_number,
    sage_rational,
)
from sage_kpf.support.linear_algebra import IntVector, Number, RationalVector, quotient
from sage_kpf.support.sage_imports import (
    Element,
    FreeModuleElement,
    Polyhedron_base,
)

# The values of the symbols at which one piece is wanted, or ``None`` for the whole formula.
Near: TypeAlias = Mapping[Any, Element] | None
Symbolic: TypeAlias = ParametricFormula | tuple[Polyhedron_base, QuasiPolynomial]

SHIFT, PUSH = "the shift", "the push"  # Keys that no symbol can have.

_RADIX = 1009
_BYTES_PER_CONDITION, _BYTES_PER_MONOMIAL = 1000, 8


class Summand(NamedTuple):
    """
    The number of points with so many coordinates that satisfy some ``conditions``.

    It is multiplied by a ``factor``, and by some forms in the symbols.
    """

    length: int
    conditions: Sequence[Condition]
    factor: Number = 1
    multipliers: Sequence[Form] = ()


def partitions_of(
    columns: Sequence[Sequence[Number]],
    argument: Sequence[Form],
    factor: Number = 1,
    multipliers: Sequence[Form] = (),
) -> Summand:
    """Return the summand that is the partition function of some columns at an ``argument``."""
    conditions = [comparison(">=", forms.of_key(j)) for j in range(len(columns))]
    for i, entry in enumerate(argument):
        row = [(j, column[i]) for j, column in enumerate(columns)]
        conditions.append(comparison("==", forms.combined((1, row), (-1, entry))))
    return Summand(len(columns), conditions, factor, multipliers)


class Conic(NamedTuple):
    """
    A sum of one partition function, as :mod:`~sage_kpf.sets.conic_sums` describes.

    ``arguments`` lists the sign and the argument of each term. The key ``SHIFT`` marks the part of
    an argument that chooses no chamber, and ``PUSH`` the direction into the support. If the
    summands have the ``same_terms``, they are not tried after the memory has run out.
    """

    configuration: Callable[[], Configuration]
    arguments: Callable[[], Iterable[tuple[int, Sequence[Form]]]]
    is_best: bool
    same_terms: bool = True


def pushed(vector: Sequence[Form], inward: Sequence[int]) -> list[Form]:
    """Add a multiple of ``PUSH`` that is close to an ``inward`` direction, and generic."""
    direction = perturb(inward, [0] * len(inward), _RADIX)
    return [
        forms.combined((1, form), (x, forms.of_key(PUSH)))
        for form, x in zip(vector, direction, strict=True)
    ]


class SymbolicCall:
    """Read all the arguments first. The parameters are their symbols, in alphabetical order."""

    def __init__(self, near: Near, algorithm: str | None = None) -> None:
        if algorithm is not None:
            raise ValueError(f"{algorithm!r} does not apply here: the arguments have symbols")
        self._near, self._symbols = near, set[str]()
        self._conditions: list[Condition] = []
        self._barriers: list[IntVector] = []  # Where the summands that were left out are 0.
        self._stretched: tuple[int, Callable[[], QuasiPolynomial]] | None = None

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(sorted(self._symbols))

    @cached_property
    def _point(self) -> IntVector:
        """`(1, p)` for the values in ``near``."""
        return read_point(self._near, self._names)

    def form(self, entry: Any) -> Form:  # noqa: ANN401
        if not is_symbolic(entry):
            return forms.constant(read_number(entry))
        form = read_form(entry, {})
        if forms.floors_in([form]):
            raise ValueError(f"{entry} is not an affine form: put its floor in a set's relations")
        self._symbols |= {*map(str, from_sympy(entry).variables())}
        return form

    def vector(self, entries: object, expected: str) -> list[Form]:
        return [*map(self.form, read_list(entries, expected))]

    def read_by(self, reader: Callable[[Any], Sequence[Number]], given: Any) -> list[Form]:  # noqa: ANN401
        """Read an argument of any shape by a ``reader`` of numbers that is a linear map."""
        if not has_symbols(given):
            return [*map(forms.constant, reader(given))]
        entries: list[Form] = []

        def rebuilt(value: Any, numbers: Callable[[Any], Any]) -> Any:  # noqa: ANN401
            if isinstance(value, dict):
                return {key: rebuilt(own, numbers) for key, own in value.items()}
            if isinstance(value, list | tuple | FreeModuleElement) or is_array_of_objects(value):
                return [rebuilt(own, numbers) for own in value]
            return numbers(value)

        def of_numbers(numbers: RationalVector) -> Sequence[Number]:
            remaining = iter(numbers)
            return reader(rebuilt(given, lambda _: sage_rational(next(remaining))))

        rebuilt(given, lambda entry: entries.append(self.form(entry)))
        return mapped_linearly(of_numbers, entries)

    def require(self, kind: str, given: Iterable[Form]) -> None:
        """Let the result be 0 unless each form compares with 0 in this way."""
        self._conditions += (comparison(kind, form) for form in given)

    def require_whole(self, given: Iterable[Form]) -> None:
        for form in given:
            if any(c.denominator > 1 for _, c in form):
                self._conditions.append(divisibility(form, 1))

    def offer_stretched(
        self, function: Callable[..., QuasiPolynomial], *weights: Sequence[Form]
    ) -> None:
        r"""
        Name the function that gives this multiplicity at `t \geq 1` times some numeric weights.

        It serves if the ``weights`` are multiples of one symbol, and make sense for one of its
        signs. Long periods suit the other routes better.
        """
        rows = [[forms.as_row(form, self._names) for form in weight] for weight in weights]
        if len(self._names) != 1 or any(row[0] for own in rows for row in own):
            return
        sides, whole = self._sense()
        signs = {1 if slope > 0 else -1 for _, slope in sides if slope}
        slopes = [row[1] for own in rows for row in own]
        if len(signs) == 1 and lcm(*(x.denominator for x in slopes)) <= MODERATE_ORDER:
            step = signs.pop() * lcm(*(slope.denominator for _, slope in whole))
            numbers = ([sage_rational(step * row[1]) for row in own] for own in rows)
            self._stretched = step, partial(function, *numbers)

    def _by_stretching(self) -> list[Case]:
        """The symbol is `t` times a step. At 0 all the modules are trivial."""
        assert self._stretched is not None
        (step, function), ring = self._stretched, polynomials_in(self._names)
        in_symbol = AffineMap([(0,), (quotient(1, step),)], 1, ring, 1)
        value = value_of(self._names, in_symbol.pulled_back(content_of(function())))
        sign = 1 if step > 0 else -1
        if value.at((0,)) == 1:
            return [(((0, sign),), value)]
        one = value_of(self._names, from_polynomial(ring.one()))
        return [(((0, -1), (0, 1)), one), (((-1, sign),), value)]

    def may_be_natural(self, given: Sequence[Form]) -> bool:
        """
        Return whether no form need be negative. If not, the caller leaves out the summands that
        are 0 wherever one is.
        """
        rows = [forms.as_row(forms.whole(form), self._names) for form in given]
        if self._near is not None:
            barrier = violated(rows, self._point)
            self._barriers += barrier
            return not barrier
        known = [(kind, own) for kind, own in self._conditions if kind != "divisible"]
        level = [forms.as_row(form, self._names) for kind, form in known if kind == "=="]
        rows += [forms.as_row(form, self._names) for kind, form in known if kind != "=="]
        return has_real_point(rows, level)

    def _factor(self, summand: Summand) -> Value:
        ring = polynomials_in(self._names)
        rows = (
            [*map(sage_rational, forms.as_row(form, self._names))] for form in summand.multipliers
        )
        first = ring(sage_rational(summand.factor))
        product = prod((row[0] + linear_form(ring, row[1:]) for row in rows), start=first)
        return Value(self._names, [(ONE, from_polynomial(product))])

    def _terms(self, summand: Summand, dimension: int | None) -> list[Term]:
        condition = grouped("all", [*summand.conditions, *self._conditions])
        points = SetWithLogic(described(summand.length, None, self._names, condition))
        points.require_finite()
        if dimension is None:
            return points.terms(only_sizes=True)
        own, terms = points.real_terms()
        return terms if own == dimension else []

    def _functions(self, summand: Summand, dimension: int | None) -> Iterator[list[Case]]:
        factor, volume = self._factor(summand), dimension is not None
        for term, scope in totals.each_term(self._terms(summand, dimension)):
            with scope:
                if self._near is None:
                    own = [*totals.cases_of(term, totals.UNIT_WEIGHT, volume=volume)]
                else:
                    own = [[case_near(term, self._point, volume=volume)]]
            if summand.factor != 1 or summand.multipliers:
                own = [[(rows, factor * value) for rows, value in cases] for cases in own]
            yield from own

    def _by_polyhedra(self, summands: Sequence[Summand], dimension: int | None) -> list[Case]:
        functions: list[list[Case]] = []
        for summand in tracked(summands, "adding up terms"):
            with checkpoints.scope(summand):
                functions += self._functions(summand, dimension)
        if self._near is None:
            return totals.added_up(functions)
        return [self._one_piece([case for (case,) in functions])]

    def _one_piece(self, cases: Sequence[Case]) -> Case:
        barriers = tuple(self._barriers), Value(self._names, [])
        return common_case(self._names, [barriers, *cases], self._point)

    def _conic_term(
        self, configuration: Configuration, sign: int, argument: Sequence[Form]
    ) -> ConicTerm:
        keys = SHIFT, PUSH, forms.CONSTANT, *self._names
        vectors = ([dict(form).get(key, 0) for form in argument] for key in keys)
        shift, push, *columns = (configuration.lattice.coordinates(x) or () for x in vectors)
        return ConicTerm(sign, [*zip(*columns, strict=True)], shift, push)

    def _by_cones(self, given: Conic) -> list[Case]:
        configuration, arguments = given.configuration(), given.arguments()
        if not configuration.is_orthant or configuration.whole.lattice is not None:
            raise NotApplicable("it takes all the positive roots of one simple type")
        cases, (rows, whole) = list[Case](), self._sense()
        terms, monomials, d = [], 0, configuration.dimension
        for sign, argument in arguments:
            terms.append(self._conic_term(configuration, sign, argument))
            symbols = self._symbols.intersection(key for form in argument for key, _ in form)
            monomials += comb(len(symbols) + d, d)
            require_memory_so_far(_BYTES_PER_MONOMIAL * monomials)
        conic_sum = partial(ConicSum, configuration, terms, self._names, whole=whole)
        if terms and self._near is None:
            with between_calls():
                context = region_of(len(self._names), rows)
                cases = [] if context is None else conic_sum(context.equations).cases(context)
        elif terms and not violated(rows, self._point):
            sides, value = conic_sum([]).near(self._point)
            cases = [self._one_piece([((*rows, *sides), value)])]
        if not any(value.has_terms for _, value in cases):
            raise NotApplicable("the support has no piece here, but may have points")
        return cases

    def _sense(self) -> tuple[list[IntVector], list[RationalVector]]:
        """Return the rows within which the call makes sense, and the forms that must be whole."""
        rows, whole = list[IntVector](), list[RationalVector]()
        for kind, content in self._conditions:
            if kind == "divisible":
                row = forms.as_row(content[0], self._names)
                whole.append(tuple(quotient(x, content[1]) for x in row))
            else:
                row = forms.as_row(content, self._names)
                rows += {">=": [row], ">": [less_one(row)], "==": [row, opposite(row)]}[kind]
        return rows, whole

    def _routes(self, by_polyhedra: Route, conic: Conic | None) -> list[Route]:
        """Return the usual route, with its substitutes, and then those that wait for a request."""
        routes = [by_polyhedra]
        if conic is not None:
            too_large = LongPeriod if conic.same_terms else ResourceLimitError
            by_cones = direct("conic_sum", partial(self._by_cones, conic))
            by_cones = by_cones.or_else(by_polyhedra, (NotApplicable, too_large))
            routes.insert(0 if conic.is_best else 1, by_cones)
        if self._stretched is not None and self._near is None:
            stretching = direct("stretching", self._by_stretching)
            routes.insert(0, stretching.or_else(routes[0], (NotApplicable, ResourceLimitError)))
        return [routes[0], *(route._replace(on_request=True) for route in routes[1:])]

    def formula(
        self,
        summands: Iterable[Summand],
        checkpoint: checkpoints.PathLike | None,
        dimension: int | None = None,
        conic: Conic | None = None,
    ) -> Symbolic:
        """
        Return the sum of the counts, or with a ``dimension`` that of the volumes in it.

        ``conic`` is the same sum in the terms of another route.
        """
        if not self._symbols:
            raise ValueError("near gives values of symbols, but the arguments have none")
        point = None if self._near is None else self._point

        @cache
        def listed() -> list[Summand]:
            found: list[Summand] = []
            for summand in summands:
                found.append(summand)
                require_memory_so_far(_BYTES_PER_CONDITION * len(found) * len(summand.conditions))
            return found

        def problem() -> object:
            own = listed()
            return self._conditions, own, point, dimension

        by_polyhedra = direct("polyhedra", lambda: self._by_polyhedra(listed(), dimension), inf)
        routes = self._routes(by_polyhedra, conic)
        with (
            checkpoints.checkpoint_file(checkpoint, "a formula in symbols", problem),
            stage("finding a formula"),
        ):
            try:
                cases = choose(Question.SYMBOLS, routes)
            except ResourceLimitError as error:
                if len(self._names) > 1:
                    remedy = "fewer symbols" + ", or near= for one piece" * (point is None)
                    error.args = (f"{error}; try {remedy}",)
                raise
        if point is None:
            return formula_of(Function(self._names, cases))
        return piece_of(self._names, cases[0])
