"""From the algorithms' formulas for irreducible factors to the user's quasi-polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial, reduce
from math import comb, prod

from sage_kpf.algorithms import nested_sets
from sage_kpf.algorithms.protocol import Formula, Span
from sage_kpf.counting.coordinates import UserCoordinates
from sage_kpf.counting.factor_formulas import evaluator, expansion
from sage_kpf.counting.long_periods import has_floors, on_chamber, tables_or_floors
from sage_kpf.counting.registry import check_formula_choice
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.formulas.waves import (
    Character,
    PlainWaves,
    Waves,
    add_waves,
    from_plain,
    from_polynomial,
    is_short_period,
    multiply_waves,
    require_short_period,
    to_plain,
)
from sage_kpf.geometry.configuration import Configuration, Face
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import named
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import direct
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.resources import LongPeriod, require_memory
from sage_kpf.runtime.progress import stage, tick
from sage_kpf.support.linear_algebra import (
    IntVector,
    RationalVector,
    clear_denominators,
)
from sage_kpf.support.sage_imports import QQ, Polynomial, Ring
from sage_kpf.support.storage import State, Stored, coordinates_of, restore_vectors, store_vectors

# A formula is expanded at once if it has at most this many monomials, and this many entries in the
# tables of its waves.
_SMALL_MONOMIALS = 20000
_SMALL_TABLES = 2000
_FEW_FLOORS = 4  # The same for the degree of a floor form.

_BYTES_PER_KEPT_TERM = 100


def spans_of(
    face: Face, directions: Sequence[RationalVector], polynomials: Ring, scale: int
) -> list[Span]:
    """Return each factor's share of the span on which the variables range."""
    shares = zip(*(face.split(w) or () for w in directions), strict=True)
    return [Span(share, polynomials, scale) for share in shares]


def _whole_spans(coordinates: UserCoordinates) -> list[Span]:
    chart = coordinates.chart
    return spans_of(
        coordinates.configuration.whole, chart.directions, chart.polynomials, chart.scale
    )


def whole_span(coordinates: UserCoordinates) -> Span:
    return Span(
        coordinates.chart.directions, coordinates.chart.polynomials, coordinates.chart.scale
    )


def _monomials(coordinates: UserCoordinates) -> int:
    return prod(comb(len(f.columns), f.rank) for f in coordinates.configuration.whole.factors)


def _split(face: Face, point: Sequence[int]) -> list[IntVector]:
    return [clear_denominators(part)[0] for part in face.split(point) or ()]


def product_of(factors: Sequence[Waves], polynomials: Ring) -> Waves:
    return reduce(multiply_waves, factors) if factors else from_polynomial(polynomials.one())


class ChamberFormula(Stored):
    """The count on the chamber of a regular ``point``, unexpanded."""

    __module__ = "sage_kpf._formulas"  # The name that saved files use.

    def __init__(
        self, coordinates: UserCoordinates, point: IntVector, algorithm: str | None
    ) -> None:
        self._coordinates, self._point, self._algorithm = coordinates, point, algorithm

    def _state(self) -> State:
        return {
            "function": self._coordinates.function,
            "point": store_point(self._coordinates, self._point),
            "algorithm": self._algorithm,
        }

    def _restore(self, state: State) -> None:
        coordinates = coordinates_of(state["function"])
        ChamberFormula.__init__(
            self, coordinates, restore_point(coordinates, state["point"]), state["algorithm"]
        )

    @cached_property
    def _spans(self) -> list[Span]:
        return _whole_spans(self._coordinates)

    @cached_property
    def _parts(self) -> list[tuple[Configuration, IntVector]]:
        whole = self._coordinates.configuration.whole
        return [*zip(whole.factors, _split(whole, self._point), strict=True)]

    @cached_property
    def _evaluators(self) -> list[Formula]:
        with named(self._algorithm):
            return [evaluator(*part) for part in self._parts]

    def expansions(self, spans: Sequence[Span], *, volume: bool) -> list[Waves]:
        """Return the formula of each irreducible factor, in the variables of its span."""
        with named(self._algorithm):
            pairs = zip(self._parts, spans, strict=True)
            return [expansion(*part, span, volume=volume) for part, span in pairs]

    def degree(self) -> int:
        return self._coordinates.configuration.dimension

    def characters(self) -> list[Character]:
        return self._characters

    @cached_property
    def _characters(self) -> list[Character]:
        pairs = zip(self._spans, self._evaluators, strict=True)
        return [character for span, f in pairs for character in span.characters(f.characters())]

    @stage("evaluating")
    def value(self, x: IntVector) -> int:
        points = [point for span in self._spans if (point := span.point(x)) is not None]
        if len(points) < len(self._spans):
            return 0
        return prod(
            int(f.values([point])[0]) for f, point in zip(self._evaluators, points, strict=True)
        )

    @stage("expanding")
    def written(self) -> Waves | FloorForm:
        whole = self._coordinates.configuration.whole
        floors = partial(on_chamber, whole.factors, _split(whole, self._point), self._spans)
        with named(self._algorithm):
            return tables_or_floors(Question.FORMULA, self.waves, floors)

    def waves(self) -> Waves:
        require_short_period(max((character.order for character in self.characters()), default=1))
        require_memory(BYTES_PER_TERM * _monomials(self._coordinates))
        factors = self.expansions(self._spans, volume=False)
        return product_of(factors, self._coordinates.chart.polynomials)


def store_point(coordinates: UserCoordinates, point: IntVector) -> object:
    """Return a point in the user's coordinates, which unlike the lattice's cannot change."""
    return store_vectors([coordinates.chart.vector(point)])[0]


def restore_point(
    coordinates: UserCoordinates, stored: Sequence[int | tuple[int, int]]
) -> IntVector:
    return clear_denominators(coordinates.point(restore_vectors([tuple(stored)])[0]) or ())[0]


@stage("finding a formula", preparing=True)
def chamber_quasipolynomial(
    coordinates: UserCoordinates, point: IntVector, algorithm: str | None
) -> QuasiPolynomial:
    check_formula_choice(coordinates.configuration, algorithm)
    source, ring = ChamberFormula(coordinates, point, algorithm), coordinates.chart.ring
    result = ring.element_class(ring, source, coordinates)
    orders = [character.order for character in source.characters()]
    with named(algorithm):
        if not has_floors(Question.FORMULA):
            require_short_period(max(orders, default=1))
    is_short = is_short_period(max(orders, default=1))
    is_small = sum(orders) <= _SMALL_TABLES if is_short else source.degree() <= _FEW_FLOORS
    if _monomials(coordinates) <= _SMALL_MONOMIALS and is_small:
        result.expand()
    return result


@stage("finding a formula", preparing=True)
def chamber_volume(
    coordinates: UserCoordinates, point: IntVector, algorithm: str | None
) -> Polynomial:
    check_formula_choice(coordinates.configuration, algorithm)
    require_memory(BYTES_PER_TERM * _monomials(coordinates))
    spans, volume = _whole_spans(coordinates), coordinates.chart.polynomials.one()
    # The volume is homogeneous and knows no lattice, so whole directions serve.
    whole = [Span(span.columns, span.polynomials, 1) for span in spans]
    factors = ChamberFormula(coordinates, point, algorithm).expansions(whole, volume=True)
    for waves, span in zip(factors, spans, strict=True):
        ((polynomial,),) = waves.values()
        volume *= polynomial * QQ((span.scale, span.denominator)) ** polynomial.degree()
    return coordinates.chart.ring.polynomial_ring()(volume)


def require_room_for_formulas(coordinates: UserCoordinates, chambers: int) -> None:
    terms = _monomials(coordinates) * prod(span.denominator for span in _whole_spans(coordinates))
    require_memory(_BYTES_PER_KEPT_TERM * terms * chambers)


@stage("finding formulas")
def all_quasipolynomials(
    coordinates: UserCoordinates, points: Sequence[IntVector], parents: Sequence[int]
) -> list[QuasiPolynomial]:
    """
    Return the expanded quasi-polynomial on the chamber of each of the ``points``.

    ``parents`` has the number of an earlier neighbour of each chamber, or -1.
    """
    by_jumps = direct("nested_sets", partial(_by_jumps, coordinates, points, parents))
    one_by_one = direct("chamber_by_chamber", partial(_one_by_one, coordinates, points))
    route = by_jumps.or_else(one_by_one, (NotApplicable, LongPeriod))
    return [*choose(Question.ALL_FORMULAS, [route])]


def _one_by_one(coordinates: UserCoordinates, points: Sequence[IntVector]) -> list[QuasiPolynomial]:
    formulas = []
    with stage("finding formulas", len(points)) as progress:
        for point in points:
            formulas.append(_on_its_own(coordinates, point))
            progress.advance()
    return formulas


def _on_its_own(coordinates: UserCoordinates, point: IntVector) -> QuasiPolynomial:
    def compute() -> PlainWaves:
        check_formula_choice(coordinates.configuration, None)
        return to_plain(ChamberFormula(coordinates, point, None).waves())

    ring = coordinates.chart.ring
    try:
        plain = checkpointed(compute, "formula", store_point(coordinates, point))
    except LongPeriod:
        return chamber_quasipolynomial(coordinates, point, None).expand()
    return ring.element_class(ring, from_plain(plain, coordinates.chart.polynomials), coordinates)


def _by_jumps(
    coordinates: UserCoordinates, points: Sequence[IntVector], parents: Sequence[int]
) -> list[QuasiPolynomial]:
    whole, ring = coordinates.configuration.whole, coordinates.chart.ring
    parts = zip(*(_split(whole, point) for point in points), strict=True)
    sums: list[list[Waves]] = []
    for factor, span, part in zip(whole.factors, _whole_spans(coordinates), parts, strict=True):
        jumps, numbers = nested_sets.jumps(factor, part, parents, span)
        formulas: list[Waves] = []
        for parent, number in zip(parents, numbers, strict=True):
            formulas.append(add_waves(formulas[parent] if parent >= 0 else {}, jumps[number]))
            tick()
        sums.append(formulas)
    return [
        ring.element_class(
            ring,
            product_of([formulas[i] for formulas in sums], coordinates.chart.polynomials),
            coordinates,
        )
        for i in range(len(points))
    ]
