"""From the algorithms' formulas for irreducible factors to the user's quasi-polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, reduce
from math import comb, prod

from sage_kpf import _waves, kernels
from sage_kpf._chart import Owner
from sage_kpf._linear import (
    IntVector,
    RationalVector,
    clear_denominators,
    combination,
    common_denominator,
)
from sage_kpf._polynomials import BYTES_PER_TERM
from sage_kpf._sage import Polynomial
from sage_kpf._storage import State, Stored, restore_vectors, store_vectors
from sage_kpf._waves import Character, Waves
from sage_kpf.algorithms import check_formula_choice, explained, formula, nested_sets
from sage_kpf.algorithms.protocol import Formula
from sage_kpf.configuration import Configuration, Face
from sage_kpf.quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from sage_kpf.resources import require_memory

# A formula is expanded at once if it has at most this many monomials, and this many entries in the
# tables of its waves.
_SMALL_MONOMIALS = 20000
_SMALL_TABLES = 2000

_BYTES_PER_KEPT_TERM = 100


class _Factor:
    """An irreducible factor, and its share of the span on which the variables of ``ring`` range."""

    def __init__(
        self,
        configuration: Configuration,
        directions: Sequence[RationalVector],
        ring: QuasiPolynomialRing,
    ) -> None:
        self.configuration = configuration
        self.directions = directions
        self.polynomials = ring._polynomials
        steps = [[Fraction(entry, ring._scale) for entry in w] for w in directions]
        # The point x of the ring's lattice is rows * x / denominator in the factor's.
        self._columns, self.denominator = common_denominator(steps)
        self.rows = list(zip(*self._columns, strict=True))

    def point(self, x: IntVector) -> IntVector | None:
        image = combination(x, self._columns)
        if any(entry % self.denominator for entry in image):
            return None
        return tuple(entry // self.denominator for entry in image)

    def monomials(self) -> int:
        variables = min(self.configuration.rank, len(self.directions))
        return comb(self.configuration.dimension + variables, variables)

    def pull_back(self, waves: Waves) -> Waves:
        return _waves.pull_back(waves, self.rows, [0] * len(self.rows), self.denominator)


def _factors(
    face: Face, directions: Sequence[RationalVector], ring: QuasiPolynomialRing
) -> list[_Factor]:
    shares = zip(*(face.split(w) or () for w in directions), strict=True)
    return [
        _Factor(factor, share, ring) for factor, share in zip(face.factors, shares, strict=True)
    ]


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
    def factors(self) -> list[_Factor]:
        chart = self._owner._chart
        return _factors(self._owner._configuration.whole, chart.directions, chart.ring)

    def formulas(self, *, expanding: bool, volume: bool = False) -> list[Formula]:
        parts = _split(self._owner._configuration.whole, self._point)
        return [
            formula(factor.configuration, part, self._algorithm, expanding=expanding, volume=volume)
            for factor, part in zip(self.factors, parts, strict=True)
        ]

    @cached_property
    def _evaluators(self) -> list[Formula]:
        return self.formulas(expanding=False)

    def monomials(self) -> int:
        return prod(factor.monomials() for factor in self.factors)

    def degree(self) -> int:
        return self._owner._configuration.dimension

    def characters(self) -> list[Character]:
        found = []
        for factor, evaluator in zip(self.factors, self._evaluators, strict=True):
            found += [Character(factor.denominator, row) for row in factor.rows]
            found += [
                Character(c.order * factor.denominator, combination(c.form, factor.rows))
                for c in evaluator.characters()
            ]
        return [character.reduced() for character in found]

    def value(self, x: IntVector) -> int:
        points = [point for factor in self.factors if (point := factor.point(x)) is not None]
        if len(points) < len(self.factors):
            return 0
        return prod(f.values([point])[0] for f, point in zip(self._evaluators, points, strict=True))

    def waves(self) -> Waves:
        require_memory(BYTES_PER_TERM * self.monomials())
        with explained(self._algorithm):
            pairs = zip(self.factors, self.formulas(expanding=True), strict=True)
            waves = [
                factor.pull_back(f.expand(factor.directions, factor.polynomials))
                for factor, f in pairs
            ]
        return _product(waves, self._owner._chart.ring)


def store_point(owner: Owner, point: IntVector) -> object:
    """Return a point in the user's coordinates, which unlike the lattice's cannot change."""
    return store_vectors([owner._chart.vector(point)])[0]


def restore_point(owner: Owner, stored: Sequence[int | tuple[int, int]]) -> IntVector:
    return clear_denominators(owner._point(restore_vectors([tuple(stored)])[0]) or ())[0]


def chamber_quasipolynomial(
    owner: Owner, point: IntVector, algorithm: str | None
) -> QuasiPolynomial:
    check_formula_choice(owner._configuration, algorithm)
    source, ring = ChamberFormula(owner, point, algorithm), owner._chart.ring
    result = ring.element_class(ring, source, owner)
    tables = sum(character.order for character in source.characters())
    if source.monomials() <= _SMALL_MONOMIALS and tables <= _SMALL_TABLES:
        result.expand()
    return result


def chamber_volume(owner: Owner, point: IntVector, algorithm: str | None) -> Polynomial:
    check_formula_choice(owner._configuration, algorithm)
    source, ring = ChamberFormula(owner, point, algorithm), owner._chart.ring
    require_memory(BYTES_PER_TERM * source.monomials())
    volume = ring._polynomials.one()
    with explained(algorithm):
        for factor, f in zip(
            source.factors, source.formulas(expanding=True, volume=True), strict=True
        ):
            ((polynomial,),) = f.expand(factor.directions, factor.polynomials).values()
            volume *= polynomial
    return ring.polynomial_ring()(volume)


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
    for factor in _factors(face, [point], ring):
        part, _ = clear_denominators(factor.directions[0])
        regular = factor.configuration.regular_point(part)
        source = formula(factor.configuration, regular, algorithm, expanding=False, volume=False)
        with explained(algorithm):
            waves.append(factor.pull_back(source.expand(factor.directions, factor.polynomials)))
    return ring.element_class(ring, _product(waves, ring))


def require_room_for_formulas(owner: Owner, chambers: int) -> None:
    factors = _factors(owner._configuration.whole, owner._chart.directions, owner._chart.ring)
    terms = prod(factor.monomials() * factor.denominator for factor in factors)
    require_memory(_BYTES_PER_KEPT_TERM * terms * chambers)


def all_quasipolynomials(
    owner: Owner, points: Sequence[IntVector], parents: Sequence[int]
) -> list[QuasiPolynomial]:
    """Expand the formulas of many chambers. Each has an earlier neighbour as its parent, or -1."""
    whole, ring = owner._configuration.whole, owner._chart.ring
    factors = _factors(whole, owner._chart.directions, ring)
    if not kernels.BUILT:
        return [chamber_quasipolynomial(owner, point, None).expand() for point in points]

    sums: list[list[Waves]] = []
    for factor, parts in zip(
        factors, zip(*(_split(whole, p) for p in points), strict=True), strict=True
    ):
        with explained(None):
            jumps, numbers = nested_sets.jumps(
                factor.configuration, parts, parents, factor.directions, factor.polynomials
            )
        jumps = [factor.pull_back(jump) for jump in jumps]
        formulas: list[Waves] = []
        for parent, number in zip(parents, numbers, strict=True):
            formulas.append(_waves.add(formulas[parent] if parent >= 0 else {}, jumps[number]))
        sums.append(formulas)
    return [
        ring.element_class(ring, _product([formulas[i] for formulas in sums], ring), owner)
        for i in range(len(points))
    ]
