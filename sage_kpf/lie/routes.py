"""
The choice of a route to a multiplicity: a recursion, tableaux, or one of the Weyl sums.

:mod:`sage_kpf.multiplicities` states the formulas.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from sage_kpf.lie.folded_sums import folded_routes
from sage_kpf.lie.modules import DominantWeightSearch
from sage_kpf.lie.parabolic_sums import parabolic_routes
from sage_kpf.lie.questions import Multiplicity
from sage_kpf.lie.tableaux import tableaux_routes
from sage_kpf.lie.weyl_sums import weyl_sum_routes
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.results import checkpointed
from sage_kpf.planning.routes import Plan, Route, in_turns, known
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import combination

_FIRST_SECONDS = 2e-4


def recursion_routes(question: Multiplicity) -> Iterator[Route]:
    """Yield Freudenthal's recursion, with for a product the sum of Brauer and Klimyk."""
    levi, depth = question.levi, question.depth
    small, *others = sorted(question.capped().highest_weights, key=levi.size)
    # No term of that sum is lower than the first.
    reach = combination((1, -1), (depth, levi.raised(levi.lowered(small, depth))[1]))
    if min(reach) < 0:
        yield known("freudenthal", 0)
        return
    search = DominantWeightSearch(levi, small, reach)

    def plan(seconds: float) -> Plan:
        module, needed = search.finish(seconds)
        if not others:
            return Plan(needed, lambda: [module.multiplicity()])
        levi.require_listable(small, *others, depth)
        module.find_terms(others[0], depth, seconds)
        return Plan(needed, lambda: [module.sum_terms()])

    # In type A, tableaux seldom lose to this for a product.
    yield in_turns("freudenthal", plan, _FIRST_SECONDS, handicap=30 if others and levi.path else 2)


def routes(question: Multiplicity) -> Iterator[Route]:
    yield from recursion_routes(question)
    yield from tableaux_routes(question)
    yield from folded_routes(question)
    yield from weyl_sum_routes(question)
    yield from parabolic_routes(question)


def answer(question: Multiplicity) -> int:
    """Return one part of a multiplicity, by the cheapest route."""

    def compute() -> int:
        return int(choose(Question.MULTIPLICITY, routes(question), question.key())[0])

    return checkpointed(compute, *question.key())


@stage("finding a multiplicity", preparing=True)
def multiplicity(parts: Sequence[Multiplicity] | None) -> int:
    return 0 if parts is None else prod(map(answer, parts))
