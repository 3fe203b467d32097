"""What a formula is on one piece: a sum of constants times quasi-polynomials."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial, reduce
from math import inf, prod
from random import Random

from sage_kpf.formulas import forms, writing
from sage_kpf.formulas.arithmetic import (
    Content,
    constituent_at,
    have_same_terms,
    plus,
    scaled,
    times,
    value_at,
)
from sage_kpf.formulas.coefficients import by_monomial
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.forms import Key
from sage_kpf.formulas.packed import Packed
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.substitution import AffineMap
from sage_kpf.formulas.vertex_terms import Part, VertexTerm, floor_of, heights
from sage_kpf.formulas.waves import from_polynomial
from sage_kpf.formulas.weights import (
    ONE,
    Coefficients,
    constants_of,
    expression_weight,
    whole_if_possible,
    with_constants,
)
from sage_kpf.support.exact_comparison import equals
from sage_kpf.support.inputs import ring_name
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import QQ, SR, Element, Expression, Polynomial, Ring, latex

_SHORT_ORDER = 6  # Up to which a floor that a user writes becomes a table.


class Value:
    """
    The sum of some ``parts``, each a constant and a quasi-polynomial in the parameters ``names``.

    The constants are as in :mod:`~sage_kpf.formulas.weights`, and involve no parameter.
    """

    def __init__(self, names: tuple[str, ...], parts: Iterable[tuple[Expression, Content]]) -> None:
        self.names = names
        total: dict[Expression, Content] = {}
        for constant, content in parts:
            own = ONE if constant.is_trivially_equal(ONE) else constant
            total[own] = plus(total.get(own, {}), content)
        self.parts = {constant: content for constant, content in total.items() if content}

    @cached_property
    def ring(self) -> Ring:
        return polynomials_in(self.names)

    @property
    def has_terms(self) -> bool:
        return bool(self.parts)

    @property
    def rational(self) -> Content | None:
        """The quasi-polynomial, if there is no other constant than 1."""
        return self.parts.get(ONE, {}) if all(c is ONE for c in self.parts) else None

    def __add__(self, other: Value) -> Value:
        return Value(self.names, [*self.parts.items(), *other.parts.items()])

    def __neg__(self) -> Value:
        return self.scaled(-1)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __mul__(self, other: Value) -> Value:
        products = []
        for a, left in self.parts.items():
            for b, right in other.parts.items():
                content = times(left, right, self.ring, 1)
                factors = {b: 1} if a is ONE else constants_of(a * b)
                products += [(c, scaled(content, QQ(factor))) for c, factor in factors.items()]
        return Value(self.names, products)

    def scaled(self, factor: int) -> Value:
        return self if factor == 1 else self._mapped(self.names, partial(scaled, factor=QQ(factor)))

    def _mapped(self, names: tuple[str, ...], change: Callable[[Content], Content]) -> Value:
        return Value(names, ((c, change(content)) for c, content in self.parts.items()))

    def pulled_back(
        self, names: tuple[str, ...], origin: IntVector, steps: Sequence[IntVector]
    ) -> Value:
        """Return it at the ``origin`` plus each of the new parameters ``names`` times its step."""
        return self._mapped(
            names, AffineMap([origin, *steps], 1, polynomials_in(names), 1).pulled_back
        )

    def with_constants_read(self, images: Mapping[str, Expression]) -> Value:
        """Put in for some symbols of the constants, and take any parameter out of them."""
        if self.rational is not None:
            return self
        total, change = Value(self.names, []), {SR.var(x): image for x, image in images.items()}
        for constant, content in self.parts.items():
            factor = value_of_expression(constant.subs(change), self.names)
            total += factor * Value(self.names, [(ONE, content)])
        return total

    def has_terms_of(self, other: Value) -> bool:
        return self.parts.keys() == other.parts.keys() and all(
            have_same_terms(own, other.parts[constant]) for constant, own in self.parts.items()
        )

    def symbols(self) -> set[str]:
        """Return the symbols of the constants."""
        return {str(x) for constant in self.parts for x in constant.variables()}

    def numbers_at(self, point: IntVector) -> dict[Expression, Element]:
        """Return the factor of each constant at a point, unless that is 0."""
        numbers = {constant: value_at(own, point, 1) for constant, own in self.parts.items()}
        return {constant: number for constant, number in numbers.items() if number}

    def at(self, point: IntVector) -> Element:
        return whole_if_possible(with_constants(self.numbers_at(point), QQ))

    @cached_property
    def fingerprint(self) -> dict[Expression, Element]:
        """Its numbers at one irregular point."""
        random = Random(0)
        return self.numbers_at(tuple(random.randrange(10**6) for _ in self.names))

    def is_zero(self, most_work: float = inf) -> bool:
        r"""
        Return whether it is 0 at all points. ``most_work`` is as for a floor form.

        Constants may satisfy relations, as `\sqrt{2} \sqrt{3} = \sqrt{6}`. Those are found only if
        the work is unlimited.
        """
        live = {
            constant: content
            for constant, content in self.parts.items()
            if not (isinstance(content, FloorForm) and content.is_zero(most_work))
        }
        if not live or self.rational is not None or most_work < inf:
            return not live
        sums: dict[object, Expression] = {}
        for constant, content in live.items():
            for exponents, waves in by_monomial(content).items():
                for character, table in waves.items():
                    for phase, p in enumerate(table):
                        place = exponents, character, phase
                        sums[place] = sums.get(place, 0) + constant * p.constant_coefficient()
        return all(equals(total, 0) for total in sums.values())

    @cached_property
    def size(self) -> int:
        """About the number of its terms, as it is printed."""
        return sum(map(writing.size, self.parts.values()))

    def constituent(self, point: IntVector) -> Polynomial | Expression:
        """Return the polynomial on the coset of a point. It is symbolic if a constant is."""
        own = {c: constituent_at(content, point, self.ring) for c, content in self.parts.items()}
        if self.rational is not None:
            return own.get(ONE, self.ring.zero())
        return sum((c * SR(with_symbols(p, self.names)) for c, p in own.items()), SR.zero())

    def terms_on_class(self, point: IntVector) -> dict[Expression, Coefficients]:
        """Return the terms that each constant has on the coset of a point."""
        found = {c: constituent_at(own, point, self.ring).dict() for c, own in self.parts.items()}
        return {c: {tuple(map(int, e)): a for e, a in own.items()} for c, own in found.items()}

    def expression(self) -> Expression:
        terms = (c * writing.expression(content, 1) for c, content in self.parts.items())
        return with_symbols(sum(terms, SR.zero()), self.names)

    def _written(
        self,
        write: Callable[[Content], str],
        constant: Callable[[Expression], str],
        sign: str,
        brackets: str,
    ) -> str:
        parts = sorted(self.parts.items(), key=lambda part: (part[0] is not ONE, str(part[0])))
        terms = []
        for own, content in parts:
            if own is ONE:
                terms.append(write(content))
            else:
                text = write(content)
                group = text if text.isalnum() else brackets.format(text)
                terms.append(constant(own) + (sign + group) * (text != "1"))
        return " + ".join(terms) or "0"

    def text(self) -> str:
        def write(content: Content) -> str:
            return writing.summary(content, self.names) or writing.text(content, 1)

        return with_names(self._written(write, str, "*", "({})"), self.names)

    def typeset(self) -> str:
        def write(content: Content) -> str:
            if summary := writing.summary(content, self.names):
                return rf"\text{{{summary}}}"
            if all(ring_name(x) == x for x in self.names):
                return writing.typeset(content, 1)
            return str(latex(with_symbols(writing.expression(content, 1), self.names)))

        return self._written(write, lambda c: str(latex(c)), " ", r"\left({}\right)")


class _PackedValue(Value):
    """It is written in Sage's polynomials when it is first looked at."""

    def __init__(self, names: tuple[str, ...], packed: Packed) -> None:
        self.names, self._packed = names, packed

    @cached_property
    def parts(self) -> dict[Expression, Content]:  # type: ignore[override]
        return {ONE: self._packed.waves()}

    @property
    def has_terms(self) -> bool:
        return True


def value_of(
    names: tuple[str, ...], content: Content | Packed, constant: Expression = ONE
) -> Value:
    if not isinstance(content, Packed):
        return Value(names, [(constant, content)])
    if constant is ONE:
        return _PackedValue(names, content)
    return Value(names, [(constant, content.waves())])


def with_symbols(formula: Element, names: Sequence[str]) -> Element:
    """Put each parameter in place of a variable of its ring that has another name."""
    others = {SR.var(ring_name(x)): SR.var(x) for x in names if ring_name(x) != x}
    return SR(formula).subs(others) if others else formula


def with_names(text: str, names: Sequence[str]) -> str:
    """Do the same in a text."""
    for name in names:
        if ring_name(name) != name:
            text = re.sub(rf"\b{ring_name(name)}\b", name, text)
    return text


def _of_floor(key: Key, names: tuple[str, ...]) -> Content:
    assert isinstance(key, tuple)
    form, divisor = key
    if forms.floors_in([form]):
        raise ValueError("a formula cannot hold a floor inside a floor: use it as a weight")
    part = Part(heights().gen(), (1,), (floor_of(forms.as_row(form, names), divisor),))
    content = FloorForm(polynomials_in(names), 1, [[VertexTerm(len(names), [part])]])
    return content.waves if divisor <= _SHORT_ORDER else content


def value_of_expression(expression: Expression, names: tuple[str, ...]) -> Value:
    """Read a polynomial in the parameters and in floors. Other symbols belong to its constants."""
    weight, ring = expression_weight(expression, {x: x for x in names}), polynomials_in(names)
    floors, parts = [_of_floor(key, names) for key in weight.keys[len(names) :]], []
    for constant, coefficients in weight.parts.items():
        for exponents, c in coefficients.items():
            monomial = prod(map(pow, ring.gens(), exponents), start=ring(c))
            pairs = zip(floors, exponents[len(names) :], strict=True)
            factors = [floor for floor, power in pairs for _ in range(power)]
            product = partial(times, ring=ring, scale=1)
            first: Content = from_polynomial(monomial)
            parts.append((constant, reduce(product, factors, first)))
    return Value(names, parts)
