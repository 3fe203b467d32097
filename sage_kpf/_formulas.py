"""From the algorithms' formulas for irreducible factors to the user's quasi-polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, reduce
from math import comb, prod

from sage_kpf import _waves, kernels
from sage_kpf._chart import Owner
from sage_kpf._linear import (
    IntVector,
    RationalVector,
    clear_denominators,
)
from sage_kpf._polynomials import BYTES_PER_TERM
from sage_kpf._sage import QQ, Polynomial
from sage_kpf._storage import State, Stored, restore_vectors, store_vectors
from sage_kpf._waves import Character, Waves
from sage_kpf.algorithms import check_formula_choice, explained, formula, nested_sets
from sage_kpf.algorithms.protocol import Formula, Span
from sage_kpf.configuration import Configuration, Face
from sage_kpf.kernels.checkpoints import remembered
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.progress import stage, tick
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import require_memory

# A formula is expanded at once if it has at most this many monomials, and this many entries in the
# tables of its waves.
_SMALL_MONOMIALS = 20000
_SMALL_TABLES = 2000

_BYTES_PER_KEPT_TERM = 100


def _spans(
    face: Face, directions: Sequence[RationalVector], ring: QuasiPolynomialRing
) -> list[Span]:
    """Return each factor's share of the span on which the variables of ``ring`` range."""
    shares = zip(*(face.split(w) or () for w in directions), strict=True)
    return [Span(share, ring._polynomials, ring._scale) for share in shares]


def _whole_spans(owner: Owner) -> list[Span]:
    return _spans(owner._configuration.whole, owner._chart.directions, owner._chart.ring)


def whole_span(owner: Owner) -> Span:
    return Span(owner._chart.directions, owner._chart.ring._polynomials, owner._chart.ring._scale)


def _monomials(owner: Owner) -> int:
    return prod(comb(len(f.columns), f.rank) for f in owner._configuration.whole.factors)


def _split(face: Face, point: Sequence[int]) -> list[IntVector]:
    return [clear_denominators(part)[0] for part in face.split(point) or ()]


def _product(factors: Sequence[Waves], ring: QuasiPolynomialRing) -> Waves:
    return (
        reduce(_waves.multiply, factors)
        if factors
        else _waves.from_polynomial(ring._polynomials.one())
    )


class ChamberFormula(Stored):
    """The count on the chamber of a regular ``point``, unexpanded. Saved files name this class."""

    def __init__(self, owner: Owner, point: IntVector, algorithm: str | None) -> None:
        self._owner, self._point, self._algorithm = owner, point, algorithm

    def _state(self) -> State:
        return {
            "function": self._owner,
            "point": store_point(self._owner, self._point),
            "algorithm": self._algorithm,
        }

    def _restore(self, state: State) -> None:
        owner = state["function"]
        ChamberFormula.__init__(
            self, owner, restore_point(owner, state["point"]), state["algorithm"]
        )

    @cached_property
    def _spans(self) -> list[Span]:
        return _whole_spans(self._owner)

    def formulas(self, *, expanding: bool, volume: bool = False) -> list[Formula]:
        whole = self._owner._configuration.whole
        return [
            formula(factor, part, self._algorithm, expanding=expanding, volume=volume)
            for factor, part in zip(whole.factors, _split(whole, self._point), strict=True)
        ]

    @cached_property
    def _evaluators(self) -> list[Formula]:
        return self.formulas(expanding=False)

    def degree(self) -> int:
        return self._owner._configuration.dimension

    def characters(self) -> list[Character]:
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
    def waves(self) -> Waves:
        require_memory(BYTES_PER_TERM * _monomials(self._owner))
        with explained(self._algorithm):
            pairs = zip(self.formulas(expanding=True), self._spans, strict=True)
            return _product([f.expand(span) for f, span in pairs], self._owner._chart.ring)


def store_point(owner: Owner, point: IntVector) -> object:
    """Return a point in the user's coordinates, which unlike the lattice's cannot change."""
    return store_vectors([owner._chart.vector(point)])[0]


def restore_point(owner: Owner, stored: Sequence[int | tuple[int, int]]) -> IntVector:
    return clear_denominators(owner._point(restore_vectors([tuple(stored)])[0]) or ())[0]


@stage("finding a formula")
def chamber_quasipolynomial(
    owner: Owner, point: IntVector, algorithm: str | None
) -> QuasiPolynomial:
    check_formula_choice(owner._configuration, algorithm)
    source, ring = ChamberFormula(owner, point, algorithm), owner._chart.ring
    result = ring.element_class(ring, source, owner)
    orders = [character.order for character in source.characters()]
    _waves.require_short_period(max(orders, default=1))
    if _monomials(owner) <= _SMALL_MONOMIALS and sum(orders) <= _SMALL_TABLES:
        result.expand()
    return result


@stage("finding a formula")
def chamber_volume(owner: Owner, point: IntVector, algorithm: str | None) -> Polynomial:
    check_formula_choice(owner._configuration, algorithm)
    require_memory(BYTES_PER_TERM * _monomials(owner))
    formulas = ChamberFormula(owner, point, algorithm).formulas(expanding=True, volume=True)
    volume = owner._chart.ring._polynomials.one()
    with explained(algorithm):
        for f, span in zip(formulas, _whole_spans(owner), strict=True):
            # The volume is homogeneous and knows no lattice, so whole directions serve.
            ((polynomial,),) = f.expand(Span(span.columns, span.polynomials, 1)).values()
            volume *= polynomial * QQ((span.scale, span.denominator)) ** polynomial.degree()
    return owner._chart.ring.polynomial_ring()(volume)


@stage("finding a formula")
def ehrhart_quasipolynomial(
    configuration: Configuration, point: RationalVector | None, algorithm: str | None
) -> QuasiPolynomial:
    """Return the count at `t` times ``point``. Only the columns of its face take part."""
    check_formula_choice(configuration, algorithm)
    ring = QuasiPolynomialRing("t")
    face = None if point is None else configuration.face(point)
    if (
        point is None
        or face is None
        or face.split(point) is None
        or not configuration.contains(point)
    ):
        return ring.zero()
    waves = []
    for factor, span in zip(face.factors, _spans(face, [point], ring), strict=True):
        source = formula(factor, span.columns[0], algorithm, expanding=False, volume=False)
        with explained(algorithm):
            waves.append(source.expand(span))
    return ring.element_class(ring, _product(waves, ring))


def require_room_for_formulas(owner: Owner, chambers: int) -> None:
    terms = _monomials(owner) * prod(span.denominator for span in _whole_spans(owner))
    require_memory(_BYTES_PER_KEPT_TERM * terms * chambers)


@stage("finding formulas")
def all_quasipolynomials(
    owner: Owner, points: Sequence[IntVector], parents: Sequence[int]
) -> list[QuasiPolynomial]:
    """Expand the formulas of many chambers. Each has an earlier neighbour as its parent, or -1."""
    if kernels.BUILT:
        with suppress(NotApplicable):
            return _by_jumps(owner, points, parents)
    formulas = []
    with stage("finding formulas", len(points)) as progress:
        for point in points:
            formulas.append(_on_its_own(owner, point))
            progress.advance()
    return formulas


def _on_its_own(owner: Owner, point: IntVector) -> QuasiPolynomial:
    def compute() -> _waves.PlainWaves:
        check_formula_choice(owner._configuration, None)
        return _waves.to_plain(ChamberFormula(owner, point, None).waves())

    ring = owner._chart.ring
    plain = remembered(compute, "formula", store_point(owner, point))
    return ring.element_class(ring, _waves.from_plain(plain, ring._polynomials), owner)


def _by_jumps(
    owner: Owner, points: Sequence[IntVector], parents: Sequence[int]
) -> list[QuasiPolynomial]:
    whole, ring = owner._configuration.whole, owner._chart.ring
    parts = zip(*(_split(whole, point) for point in points), strict=True)
    sums: list[list[Waves]] = []
    for factor, span, part in zip(whole.factors, _whole_spans(owner), parts, strict=True):
        jumps, numbers = nested_sets.jumps(factor, part, parents, span)
        formulas: list[Waves] = []
        for parent, number in zip(parents, numbers, strict=True):
            formulas.append(_waves.add(formulas[parent] if parent >= 0 else {}, jumps[number]))
            tick()
        sums.append(formulas)
    return [
        ring.element_class(ring, _product([formulas[i] for formulas in sums], ring), owner)
        for i in range(len(points))
    ]
