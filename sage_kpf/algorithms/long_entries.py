"""
A route of the default for entries of many thousand digits: expand the formula, and put them in.

A kernel's work with primes grows like the square of the digits. One multiplication of long integers
grows only about linearly, and a formula of low rank needs few.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import comb, inf, log2

from sage_kpf.algorithms.protocol import Problem, Span
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import Waves
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.policy import is_usual
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.runtime.progress import Stage, stage
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import IntVector, Number, unit_vectors
from sage_kpf.support.sage_imports import ZZ, Integer, Polynomial

_FEWEST_BITS = 20000
_MOST_MONOMIALS = 10**5
_SECONDS_TO_EXPAND = 0.1
_SECONDS_PER_MONOMIAL = 5e-5
_SECONDS_PER_BIT = 2e-10  # Of a product, times the logarithm of its length.


def routes(problem: Problem, expansion: Callable[..., Waves]) -> Iterator[Route]:
    """``expansion`` gives the formula on a chamber at a point, in the variables of a span."""
    configuration = problem.configuration
    bits = max((abs(x).bit_length() for point in problem.points for x in point), default=0)
    is_short = bits * configuration.dimension < _FEWEST_BITS
    if is_short and is_usual(Question.COUNT):
        return
    monomials = comb(len(configuration.columns), configuration.rank)
    if monomials <= _MOST_MONOMIALS:
        seconds = len(problem.points) * (_SECONDS_TO_EXPAND + _SECONDS_PER_MONOMIAL * monomials)
        look = partial(_plan, problem, expansion, bits)
        yield Route("long_entries", inf if is_short else seconds, look)


def _plan(problem: Problem, expansion: Callable[..., Waves], bits: int) -> Plan:
    configuration = problem.configuration
    ring = polynomials_in([f"h{i}" for i in range(configuration.rank)])
    span, polynomials = Span(unit_vectors(configuration.rank), ring, 1), []
    for point in problem.points:
        waves = expansion(configuration, point, span, volume=problem.volume)
        polynomials.append(sum((table[c.phase(point)] for c, table in waves.items()), ring.zero()))
    terms = sum(p.number_of_terms() for p in polynomials)
    each = (
        _SECONDS_PER_BIT
        * bits
        * log2(bits + 1)
        * (1 + configuration.dimension / configuration.rank)
    )

    def run() -> list[Number]:
        with stage("evaluating", terms) as progress:
            return [
                _value(*pair, progress) for pair in zip(polynomials, problem.points, strict=True)
            ]

    return Plan(terms * each, run)


def _value(polynomial: Polynomial, point: IntVector, progress: Stage) -> Number:
    denominator = ZZ(polynomial.denominator())
    terms = [(tuple(e), ZZ(denominator * c)) for e, c in polynomial.dict().items()]
    return read_number(_horner(terms, [*map(ZZ, point)], progress) / denominator)


def _horner(
    terms: Sequence[tuple[IntVector, Integer]], point: Sequence[Integer], progress: Stage
) -> Integer:
    if not point:
        progress.advance(len(terms))
        return sum((c for _, c in terms), ZZ.zero())
    by_power = defaultdict(list)
    for exponents, c in terms:
        by_power[exponents[0]].append((exponents[1:], c))
    value = ZZ.zero()
    for n in range(max(by_power, default=0), -1, -1):
        value = value * point[0] + _horner(by_power[n], point[1:], progress)
    return value
