"""
A call with symbols among its arguments, as a signed sum of counts of polyhedra that move with them.

The entries of the arguments are forms of :mod:`~sage_kpf.formulas.forms`. A caller says on which of
their values the call makes sense, lists its *summands*, and gets the formula.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import lcm, prod
from typing import Any, NamedTuple, TypeAlias

from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form
from sage_kpf.formulas.polynomials import linear_form, polynomials_in
from sage_kpf.formulas.symbolic_input import read_form
from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.formulas.weights import ONE
from sage_kpf.geometry.linear_systems import has_real_point
from sage_kpf.piecewise import ParametricFormula, formula_of, piece_of
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import Case
from sage_kpf.regions.values import Value
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.sets import totals
from sage_kpf.sets.conditions import Condition, comparison, grouped
from sage_kpf.sets.descriptions import described
from sage_kpf.sets.one_piece import case_near, common_case, read_point, violated
from sage_kpf.sets.terms import SetWithLogic, Term
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import from_sympy, has_symbols, is_symbolic, read_number, sage_rational
from sage_kpf.support.linear_algebra import IntVector, Number, RationalVector
from sage_kpf.support.sage_imports import (
    Element,
    FreeModuleElement,
    Polyhedron_base,
)

# The values of the symbols at which one piece is wanted, or ``None`` for the whole formula.
Near: TypeAlias = Mapping[Any, Element] | None
Symbolic: TypeAlias = ParametricFormula | tuple[Polyhedron_base, QuasiPolynomial]

_BYTES_PER_CONDITION = 1000


def difference(left: Form, right: Form) -> Form:
    return forms.combined((1, left), (-1, right))


def total(summands: Iterable[Form]) -> Form:
    return forms.combined(*((1, form) for form in summands))


def partial_sums(summands: Sequence[Form]) -> list[Form]:
    """Return the sums of the first 0, 1, 2, ... forms."""
    return [total(summands[:end]) for end in range(len(summands) + 1)]


def mapped_linearly(
    change: Callable[[RationalVector], Sequence[Number]], vector: Sequence[Form]
) -> list[Form]:
    """Apply a linear map of numbers to a vector of forms."""
    keys = [*dict.fromkeys([forms.CONSTANT, *(key for form in vector for key, _ in form)])]
    images = [change(tuple(dict(form).get(key, 0) for form in vector)) for key in keys]
    return [forms.combined((1, zip(keys, row, strict=True))) for row in zip(*images, strict=True)]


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


class SymbolicCall:
    """Read all the arguments first. The parameters are their symbols, in alphabetical order."""

    def __init__(self, near: Near, algorithm: str | None = None) -> None:
        if algorithm is not None:
            raise ValueError(f"{algorithm!r} does not apply here: the arguments have symbols")
        self._near, self._symbols = near, set[str]()
        self._conditions: list[Condition] = []
        self._barriers: list[IntVector] = []  # Where the summands that were left out are 0.

    @property
    def _names(self) -> tuple[str, ...]:
        return tuple(sorted(self._symbols))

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
            if isinstance(value, list | tuple | FreeModuleElement):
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
            if (scale := lcm(*(c.denominator for _, c in form))) > 1:
                self._conditions.append(("divisible", (forms.combined((scale, form)), scale)))

    def may_be_natural(self, given: Sequence[Form]) -> bool:
        """
        Return whether no form need be negative. If not, the caller leaves out the summands that
        are 0 wherever one is.
        """
        rows = [forms.as_row(forms.whole(form), self._names) for form in given]
        if self._near is not None:
            barrier = violated(rows, read_point(self._near, self._names))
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
                    own = [[case_near(term, read_point(self._near, self._names), volume=volume)]]
            yield from ([(rows, factor * value) for rows, value in cases] for cases in own)

    def formula(
        self,
        summands: Iterable[Summand],
        checkpoint: checkpoints.PathLike | None,
        dimension: int | None = None,
    ) -> Symbolic:
        """Return the sum of the counts, or with a ``dimension`` that of the volumes in it."""
        if not self._symbols:
            raise ValueError("near gives values of symbols, but the arguments have none")
        point = None if self._near is None else read_point(self._near, self._names)
        with stage("listing terms", preparing=True):
            listed, functions = list[Summand](), list[list[Case]]()
            for summand in summands:
                listed.append(summand)
                require_memory_so_far(_BYTES_PER_CONDITION * len(listed) * len(summand.conditions))
        problem = self._conditions, listed, point, dimension
        with (
            checkpoints.checkpoint_file(checkpoint, "a formula in symbols", lambda: problem),
            stage("finding a formula"),
        ):
            for summand in tracked(listed, "adding up terms"):
                with checkpoints.scope(summand):
                    functions += self._functions(summand, dimension)
            if point is None:
                return formula_of(Function(self._names, totals.added_up(functions)))
            barriers = tuple(self._barriers), Value(self._names, [])
            cases = [barriers, *(case for (case,) in functions)]
            return piece_of(self._names, common_case(self._names, cases))
