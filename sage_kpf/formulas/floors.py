"""
The floor form of a quasi-polynomial: sums of products of vertex terms and waves, of any period.

It is no normal form. Questions such as its degree are settled by a few exact constituents that meet
an upper bound, and else by its waves.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial, reduce
from math import inf, lcm, prod
from random import Random
from typing import Any, TypeAlias

from sage_kpf.formulas.remainders import Remainders, unknowns_of
from sage_kpf.formulas.typesetting import vertex_term_as_expression, with_floors
from sage_kpf.formulas.vertex_terms import (
    Expander,
    VertexTerm,
    divisibility,
    vertex_term_from_plain,
)
from sage_kpf.formulas.waves import (
    Waves,
    add_waves,
    constituent_of,
    degree_of,
    from_plain,
    from_polynomial,
    multiply_waves,
    to_plain,
    value_of,
)
from sage_kpf.resources import LongPeriod
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors
from sage_kpf.support.pari import prime_divisors
from sage_kpf.support.sage_imports import (
    QQ,
    SR,
    Element,
    Expression,
    Polynomial,
    Rational,
    Ring,
)

_SAMPLES = 6
_MOST_UNKNOWNS = 300
_FEW_TERMS = 100

Factor: TypeAlias = "VertexTerm | Waves | FloorForm"


class FloorForm:
    """
    Each of the ``terms`` is a product. Floors and characters read ``scale`` times the variables.

    ``samples`` are some points that its factors do not rule out by a congruence.
    """

    def __init__(
        self,
        ring: Ring,
        scale: int,
        terms: Iterable[Sequence[Factor]],
        samples: Sequence[IntVector] = (),
    ) -> None:
        self.ring, self.scale, self.terms, self.samples = ring, scale, list(terms), samples

    def _fold(
        self,
        of_vertex_term: Callable[[VertexTerm], Element],
        of_waves: Callable[[Waves], Element],
        add: Callable[[Iterable[Element]], Element],
        multiply: Callable[[Iterable[Element]], Element],
    ) -> Element:
        def of_factor(factor: Factor) -> Element:
            if isinstance(factor, FloorForm):
                return factor._fold(of_vertex_term, of_waves, add, multiply)
            return of_vertex_term(factor) if isinstance(factor, VertexTerm) else of_waves(factor)

        return add(multiply(map(of_factor, term)) for term in self.terms)

    def _leaves(self) -> Iterator[VertexTerm | Waves]:
        for factor in (factor for term in self.terms for factor in term):
            yield from factor._leaves() if isinstance(factor, FloorForm) else [factor]

    @stage("evaluating")
    def value(self, x: IntVector) -> Rational:
        of_waves = partial(value_of, x=x, scale=self.scale)
        return QQ(self._fold(lambda vertex_term: vertex_term.value(x), of_waves, sum, prod))

    @cached_property
    def _expander(self) -> Expander:
        return Expander(self.ring, self.scale)

    @stage("finding a constituent")
    def constituent(self, x: IntVector) -> Polynomial:
        def of_vertex_term(vertex_term: VertexTerm) -> Polynomial:
            return self._expander.polynomial([(vertex_term.slope, vertex_term.on_coset(x))])

        return self.ring(self._fold(of_vertex_term, partial(constituent_of, x=x), sum, prod))

    def expression(self) -> Expression:
        variables = [self.scale * SR(x) for x in self.ring.gens()]
        of_waves = partial(with_floors, scale=self.scale)
        total = SR(self._fold(partial(vertex_term_as_expression, variables), of_waves, sum, prod))
        return total.expand() if self.size <= _FEW_TERMS else total

    @property
    def size(self) -> int:
        """About the number of its floors and terms, as it is printed."""
        return sum(
            len(leaf.parts) * leaf.degree**2
            if isinstance(leaf, VertexTerm)
            else sum(p.number_of_terms() for table in leaf.values() for p in table)
            for leaf in self._leaves()
        )

    @cached_property
    def orders(self) -> set[int]:
        """Their least common multiple is a period."""
        groups = (
            leaf.characters if isinstance(leaf, VertexTerm) else leaf for leaf in self._leaves()
        )
        return {character.order for group in groups for character in group}

    @cached_property
    def waves(self) -> Waves:
        """``LongPeriod`` is raised if a table in several variables would be too long."""

        def of_factor(factor: Factor) -> Waves:
            if isinstance(factor, FloorForm):
                return factor.waves
            return self._expander.waves([(1, factor)]) if isinstance(factor, VertexTerm) else factor

        vertex_terms, products = [], []
        with stage("expanding"):
            for term in self.terms:
                if len(term) == 1 and isinstance(term[0], VertexTerm):
                    vertex_terms.append((1, term[0]))
                else:
                    one = from_polynomial(self.ring.one())
                    products.append(reduce(multiply_waves, map(of_factor, term), one))
            return add_waves(self._expander.waves(vertex_terms), *products)

    def _points(self) -> Iterator[IntVector]:
        random, reach = Random(0), 1000 * lcm(*self.orders)
        yield from self.samples
        yield (0,) * self.ring.ngens()
        for _ in range(_SAMPLES):
            yield tuple(random.randrange(reach) for _ in range(self.ring.ngens()))

    def _bounds(self) -> Iterator[tuple[int, set[int]]]:
        """Yield ever better bounds: on the degree, and numbers whose multiple is a period."""
        most = self._fold(
            lambda vertex_term: vertex_term.degree, degree_of, partial(max, default=-1), sum
        )
        yield most, self.orders
        periods = unknowns_of([*self._leaves()])
        if len(periods) <= _MOST_UNKNOWNS:
            formal = Remainders(self.ring.ngens(), self.scale, periods)
            yield formal.bounds(self._fold(formal.of_vertex_term, formal.of_waves, sum, prod))

    def is_zero(self, most_work: float = inf) -> bool:
        """``LongPeriod`` is raised if only tables can tell, and they take over ``most_work``."""
        if any(map(self.value, self._points())):
            return False
        if any(most < 0 for most, _ in self._bounds()):
            return True
        work = sum(leaf.work_to_expand for leaf in self._leaves() if isinstance(leaf, VertexTerm))
        if work > most_work:
            raise LongPeriod("the period of this formula is too large to compare it quickly")
        return not self.waves

    def degree(self) -> int:
        for most, _ in self._bounds():
            if any(self.constituent(x).degree() == most for x in self._points()):
                return most
        return degree_of(self.waves)

    def _changes_after(self, shift: int) -> bool:
        return any(
            self.constituent(x) != self.constituent(combination((1, shift), (x, unit)))
            for x in self._points()
            for unit in unit_vectors(len(x))
        )

    def is_polynomial(self) -> bool:
        return not self._changes_after(1) and self.period == 1

    @cached_property
    def period(self) -> int:
        """The least one in `x`."""
        for _, orders in self._bounds():
            primes = {p for order in orders for p in prime_divisors(order)}
            if all(self._changes_after(lcm(*orders) // p) for p in primes):
                return lcm(*orders)
        return lcm(*(character.order for character in self.waves))

    def mapped(self, ring: Ring, scale: int, of_leaf: Callable[[Any], Factor]) -> FloorForm:
        terms = (
            [
                f.mapped(ring, scale, of_leaf) if isinstance(f, FloorForm) else of_leaf(f)
                for f in term
            ]
            for term in self.terms
        )
        return FloorForm(ring, scale, terms)

    def plain(self) -> dict[str, Any]:
        def of_factor(factor: Factor) -> tuple[str, object]:
            if isinstance(factor, FloorForm):
                return "sum", factor.plain()
            if isinstance(factor, VertexTerm):
                return "corner", factor.plain()
            return "waves", to_plain(factor)

        terms = [[*map(of_factor, term)] for term in self.terms]
        return {"terms": terms, "samples": list(self.samples)}


def floors_from_plain(plain: dict[str, Any], ring: Ring, scale: int) -> FloorForm:
    def of_factor(kind: str, data: Any) -> Factor:  # noqa: ANN401
        if kind == "sum":
            return floors_from_plain(data, ring, scale)
        return (
            vertex_term_from_plain(ring.ngens(), data)
            if kind == "corner"
            else from_plain(data, ring)
        )

    terms = ([of_factor(*factor) for factor in term] for term in plain["terms"])
    return FloorForm(ring, scale, terms, plain["samples"])


def combined(ring: Ring, scale: int, terms: Sequence[Sequence[Factor]]) -> FloorForm:
    """Return a sum of products, which keeps some samples of its factors."""
    samples = [x for term in terms for f in term if isinstance(f, FloorForm) for x in f.samples]
    return FloorForm(ring, scale, terms, samples[: 2 * _SAMPLES])


def wholeness(forms: Iterable[Sequence[int]], divisor: int) -> list[VertexTerm]:
    """Return the factors that are 0 unless the divisor divides all these affine forms."""
    distinct = dict.fromkeys(tuple(a % divisor for a in form) for form in forms)
    return [divisibility(form, divisor) for form in distinct if any(form)]
