r"""
``algorithm="laurent"``: the residue formula on Sage's own series, to be read beside the paper.

.. MATH::

    N(h) = \sum_g \operatorname{JK} F(g, h), \qquad
    F(g, h)(u) = \frac{g(h) e^{\langle h, u \rangle}}
        {\prod_a (1 - g(a)^{-1} e^{-\langle a, u \rangle})}
    = g(h) \frac{e^{\langle h, u \rangle} \psi^g(u)}{\prod_{a \in I(g)} \langle a, u \rangle}

This is Theorem 3.3 of [BBCV]_, with equations (3) and (4). The volume is the term of `g = 1`
with `\psi = 1`. Nothing here is shared with the compiled kernels, so each checks the other.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from math import comb, gcd

from sage_kpf.algorithms import nested_sets
from sage_kpf.algorithms.protocol import Algorithm, Problem, Span
from sage_kpf.formulas.polynomials import linear_form
from sage_kpf.formulas.waves import Character, Waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.mpns import Family, adapted_families
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.residues import sum_over_bases
from sage_kpf.resources import require_memory
from sage_kpf.runtime.forks import isolated
from sage_kpf.support.inputs import read_number, sage_vector
from sage_kpf.support.lattices import hermite_basis
from sage_kpf.support.linear_algebra import IntVector, Number, echelon
from sage_kpf.support.pari import cyclotomic_field
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Element,
    FreeModuleElement,
    Polynomial,
    PolynomialRing,
    PowerSeriesRing,
    matrix,
    vector,
)

_LARGEST_INDEX = 1000
_BYTES_PER_COEFFICIENT = 2000
_SECONDS_PER_COEFFICIENT = 1e-3


def routes(problem: Problem) -> Iterator[Route]:
    yield Route(
        "laurent",
        _SECONDS_PER_COEFFICIENT * len(problem.configuration.columns) ** 2 / 4,
        lambda: _plan(problem),
    )


def _plan(problem: Problem) -> Plan:
    configuration = problem.configuration
    coefficients = _require_room(configuration, 0)

    def run() -> list[Number]:
        terms: dict[FreeModuleElement, _Term] = {}
        formula = partial(Formula, configuration, volume=problem.volume, terms=terms)
        return [formula(h).value(h) for h in problem.points]

    seconds = _SECONDS_PER_COEFFICIENT * (coefficients + 20) * len(problem.points)
    return Plan(seconds, partial(isolated, run))


def _require_room(configuration: Configuration, parameters: int) -> int:
    """Return the size of the series, whose coefficients may be polynomials in some parameters."""
    d = configuration.dimension
    coefficients = comb(d + configuration.rank + parameters, d)
    require_memory(_BYTES_PER_COEFFICIENT * coefficients)
    return coefficients


class Formula:
    """The sum over the torus points for the chamber of ``point``. Chambers may share ``terms``."""

    def __init__(
        self,
        configuration: Configuration,
        point: IntVector,
        *,
        volume: bool,
        terms: dict[FreeModuleElement, _Term] | None = None,
    ) -> None:
        _require_room(configuration, 0)
        self._configuration = configuration
        point = regular_point(configuration, point)
        terms = {} if terms is None else terms
        self._residues: list[tuple[_Term, list[list[IntVector]]]] = []
        identity = _modulo_one(vector(QQ, configuration.rank))
        for G in [identity] if volume else _torus_points(configuration, point):
            if G not in terms:
                terms[G] = _Term(configuration, G, volume=volume)
            families = adapted_families(configuration, point, frozenset(terms[G].fixed))
            bases = [[configuration.columns[max(flat)] for flat in family] for family in families]
            if bases:
                self._residues.append((terms[G], bases))

    def characters(self) -> list[Character]:
        return [term.character for term, _ in self._residues]

    def value(self, h: IntVector) -> Number:
        total = QQ.zero()
        for term, bases in self._residues:
            residue = term.residue(linear_form(term.ring, h), bases)
            total += term.trace(term.g(h) * residue.constant_coefficient())
        return read_number(total)

    def values(self, points: Sequence[IntVector]) -> list[int]:
        return [int(self.value(h)) for h in points]

    def expand(self, span: Span) -> Waves:
        """Take the residues with a formal `h` ([BBCV]_, section 7.5)."""
        rank, directions, ring = self._configuration.rank, span.directions, span.polynomials
        _require_room(self._configuration, len(directions))
        waves = {}
        for term, bases in self._residues:
            names = [*term.ring.variable_names(), *(f"y{i}" for i in range(len(directions)))]
            joint = PolynomialRing(term.field, names)
            pairs = zip(joint.gens()[rank:], directions, strict=True)
            exponent = sum(y * linear_form(joint, sage_vector(w)) for y, w in pairs)
            terms = term.residue(exponent, bases).dict().items()
            waves[term.character] = tuple(
                ring({tuple(e)[rank:]: term.trace(term.root**phase * c) for e, c in terms})
                for phase in range(term.order)
            )
        return span.pull_back(waves)


class _Term:
    """The function `F(g, h)` for a torus point `g = exp(2 pi i G)`, apart from `h`."""

    def __init__(self, configuration: Configuration, G: FreeModuleElement, *, volume: bool) -> None:
        self.configuration = configuration
        self.order = int(G.denominator())
        self.character = Character(self.order, tuple(map(int, self.order * G)))
        self.field = cyclotomic_field(self.order)
        self.root = self.field.gen() if self.order > 2 else QQ(-1)
        self.ring = PolynomialRing(self.field, configuration.rank, "u")
        self.fixed = [j for j, a in enumerate(configuration.columns) if self.g(a) == 1]
        # The numerator's part of this degree is the one that has a residue.
        self.degree = len(self.fixed) - configuration.rank
        self._volume = volume

    def g(self, v: Sequence[int]) -> Element:
        return self.root ** self.character.phase(v)

    def trace(self, value: Element) -> Element:
        """Return the sum of a value over the Galois conjugates of `g`."""
        return self.field(value).trace() if self.order > 2 else value

    @cached_property
    def psi(self) -> list[Polynomial]:
        r"""
        Return the homogeneous parts `\psi^g_0, \psi^g_1, \dots`.

        Each factor is a series in one linear form. Adding their logarithms and exponentiating costs
        one product of series instead of one for each column.
        """
        if self._volume:
            return [self.ring.one()]
        precision = self.degree + 1
        x = PowerSeriesRing(self.field, "x").gen()
        decay = (-x).exp(precision + 1)
        constant, logarithm = self.field.one(), [self.ring.zero()] * precision
        for a in self.configuration.columns:
            bottom = (1 - decay).shift(-1) if self.g(a) == 1 else 1 - decay / self.g(a)
            constant /= bottom[0]
            coefficients = (bottom / bottom[0]).log(precision + 1)
            form = linear_form(self.ring, a)
            for n in range(1, precision):
                if coefficients[n]:
                    logarithm[n] -= coefficients[n] * form**n
        # The derivative of psi is psi times the derivative of its logarithm.
        psi = [self.ring(constant)]
        for n in range(1, precision):
            psi.append(sum(k * logarithm[k] * psi[n - k] for k in range(1, n + 1)) / n)
        return psi

    def residue(self, exponent: Polynomial, bases: Sequence[Sequence[IntVector]]) -> Polynomial:
        r"""Return equation (6) without `g(h)`, given the ``exponent`` `\langle h, u \rangle`."""
        ring = exponent.parent()
        # Horner's rule for the sum of psi_k <h, u>^(degree - k) / (degree - k)!.
        numerator = ring(self.psi[0])
        for k in range(1, self.degree + 1):
            numerator = numerator * exponent / (self.degree - k + 1)
            numerator += ring(self.psi[k]) if k < len(self.psi) else 0
        return sum_over_bases(numerator, [self.configuration.columns[j] for j in self.fixed], bases)


def _torus_points(configuration: Configuration, v: IntVector) -> list[FreeModuleElement]:
    r"""
    Return one `G` from each Galois orbit of the torus points that can contribute at ``v``.

    A torus point has a residue along a nested set only if it is 1 on some basis with one column
    from each step of its flag (Lemma 4.3 and Remark 8.8).
    """
    families = adapted_families(configuration, v)
    lattices = {L for family in families for L in _compatible_lattices(configuration, family)}
    points = set()
    for lattice in lattices:
        if lattice.det() > _LARGEST_INDEX:
            raise NotApplicable(f"it takes minors up to {_LARGEST_INDEX}, not {lattice.det()}")
        group = {_modulo_one(vector(QQ, configuration.rank))}
        for generator in (~lattice).columns():
            multiples = range(generator.denominator())
            group = {_modulo_one(G + n * generator) for G in group for n in multiples}
        points |= group

    representatives = []
    while points:
        G = min(points)
        order = G.denominator()
        points -= {_modulo_one(n * G) for n in range(1, order + 1) if gcd(n, order) == 1}
        representatives.append(G)
    return representatives


def _compatible_lattices(configuration: Configuration, family: Family) -> set[Element]:
    """Return the Hermite forms of the bases with one column from each step of the flag."""
    columns, rank = configuration.columns, configuration.rank
    coordinates = echelon([*(columns[max(flat)] for flat in family), *columns]).rows
    steps = [max(k for k in range(rank) if coordinates[k][rank + j]) for j in range(len(columns))]
    lattices: set[tuple[IntVector, ...]] = {()}
    for k in range(rank):
        lattices = {
            tuple(hermite_basis([*lattice, a], rank))
            for lattice in lattices
            for a, step in zip(columns, steps, strict=True)
            if step == k
        }
    return {matrix(ZZ, lattice, immutable=True) for lattice in lattices}


def _modulo_one(G: FreeModuleElement) -> FreeModuleElement:
    return vector(QQ, [x - x.floor() for x in G], immutable=True)


# It stands in for kernels that are not built. Where they give up, so would it, only much later.
ALGORITHM = Algorithm(
    routes,
    by_default=lambda _: not BUILT,
    formula=Formula,
    preference=lambda configuration, _: None if BUILT else nested_sets.preference(configuration),
    forks=True,
)
