"""The choice of a route to a `q`-analog: a recursion, tableaux, or a Weyl sum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import chain
from math import comb, prod

from sage_kpf.counting.q_analogs import q_sum
from sage_kpf.kernels.errors import NotApplicable, OutOfSteps
from sage_kpf.lie import weyl_sums
from sage_kpf.lie.charge import kostka_foulkes
from sage_kpf.lie.modules import DominantWeightSearch
from sage_kpf.lie.plain_modules import PlainModule
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.routes import answer
from sage_kpf.lie.tableaux import shape_and_content
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Plan, Route, finished, in_turns
from sage_kpf.resources import require_memory_so_far
from sage_kpf.runtime.progress import stage
from sage_kpf.support.sage_imports import ZZ, Polynomial, PolynomialRing

_FIRST_SECONDS = 3e-4
_SLOWNESS = 3  # The kernel counts its steps as if they all hit the cache.
_BYTES_PER_COEFFICIENT = 100
_SECONDS_PER_BOX = 6e-6
_MOST_BOXES = 10**9  # In all the tableaux together.


def listing_routes(question: Multiplicity) -> Iterator[Route]:
    """Yield the recursion and the tableaux. The plain multiplicity bounds the work of both."""
    question = question.capped()
    levi, is_dominant = question.levi, min(question.bottom()) >= 0
    search = DominantWeightSearch(levi, question.highest_weights[0], question.depth)
    plain = cache(partial(answer, question))

    def bound() -> int:
        """No higher weight has a larger multiplicity. Otherwise each term has a bound."""
        if is_dominant:
            return plain()
        size = len(levi.roots)
        return levi.order() * comb(sum(question.depth) + size, size)

    def by_recursion(seconds: float) -> Plan:
        module, needed = search.finish(seconds)
        if isinstance(module, PlainModule):
            raise NotApplicable("the compiled kernels are not built")
        if needed > seconds:
            raise OutOfSteps
        coefficients = module.q_analog(bound().bit_length(), seconds / _SLOWNESS)
        return finished(coefficients)

    def by_charge(path: Sequence[int], _: float) -> Plan | None:
        shape, content = shape_and_content(question, path)
        boxes = plain() * (sum(shape) + sum(shape) ** 2 // 10**4 + len(shape) ** 2 // 4)
        if boxes > _MOST_BOXES:
            return None
        return Plan(_SECONDS_PER_BOX * boxes, partial(kostka_foulkes, shape, content))

    yield in_turns("graded_recursion", by_recursion, _FIRST_SECONDS)
    if levi.path is not None and is_dominant:
        yield in_turns("charge", partial(by_charge, levi.path), 2 * _FIRST_SECONDS)


def graded_sum_routes(question: Multiplicity) -> Iterator[Route]:
    least = cache(partial(weyl_sums.least_terms, question))

    def plan(seconds: float) -> Plan:
        if weyl_sums.counting_seconds(question, least(), graded=True) > 10 * seconds:
            raise OutOfSteps
        signs = weyl_sums.drops(question, seconds)

        def run() -> list[int]:
            terms = question.algebra.terms(question.levi, question.depth, signs)
            return [*map(int, q_sum(*terms).list())]

        return Plan(weyl_sums.counting_seconds(question, len(signs), graded=True), run)

    yield in_turns("weyl_sum", plan, weyl_sums.FIRST_SECONDS, handicap=10)


def _coefficients(question: Multiplicity) -> list[int]:
    require_memory_so_far(_BYTES_PER_COEFFICIENT * sum(question.depth))  # That is the degree.
    routes = chain(listing_routes(question), graded_sum_routes(question))
    return [*map(int, choose(Question.Q_MULTIPLICITY, routes, question.key()))]


@stage("finding a multiplicity", preparing=True)
def q_analog(parts: Sequence[Multiplicity] | None) -> Polynomial:
    ring = PolynomialRing(ZZ, "q")
    if parts is None:
        return ring.zero()
    factors = (
        checkpointed(partial(_coefficients, part), "q-analog", *part.key()) for part in parts
    )
    return prod(map(ring, factors), start=ring.one())
