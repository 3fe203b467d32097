"""
The routes to exactly uniform solutions of a system.

The result of each is a *sampler*: a function that returns so many solutions, and depends only on
Sage's random state. The choice among the routes depends on neither that state nor the clock. So the
same seed gives the same samples, whether or not a sampler is kept between calls.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import PATIENCE, Found, Plan, Route, Work, finished, stepwise
from sage_kpf.runtime.progress import stage
from sage_kpf.support.sage_imports import ZZ
from sage_kpf.sweeps import frontier, margins, proposals
from sage_kpf.sweeps.arrays import as_lists, with_slacks
from sage_kpf.sweeps.proposals import Proposal
from sage_kpf.sweeps.recognition import recognized
from sage_kpf.sweeps.systems import System

_ENTRIES_AT_ONCE = 2**19
_FIRST_DRAWS, _ENOUGH_HITS = 32, 4
_LONGEST_PILOT = 5  # Seconds without a solution.
_DOUBT = 10  # Until there is one, that many times the draws so far may be needed for it.
_SECONDS_PER_BATCH = 3e-6  # For each variable and term.


def _draw(
    system: System, proposal: Proposal, draws_each: float, number: int
) -> Iterator[list[int]]:
    source = np.random.default_rng(int(ZZ.random_element(2**128)))
    batches, most = [], _ENTRIES_AT_ONCE // (proposal.entries + 1) + 1
    with stage("sampling", number) as progress:
        while (left := number - int(progress.done)) > 0:
            draws = left if proposal.is_exact else int(draws_each * (left + 2))
            progress.step = 0
            batches.append(with_slacks(system, proposal.solutions(source, min(draws, most))[:left]))
            progress.advance(len(batches[-1]))
    return (point for batch in batches for point in as_lists(batch))


def _plan(system: System, proposal: Proposal, number: int) -> Work[Plan]:
    """Find out from a pilot how many draws a solution takes."""
    source, most = np.random.default_rng(0), _ENTRIES_AT_ONCE // (proposal.entries + 1) + 1
    draws, hits = (_ENOUGH_HITS,) * 2 if proposal.is_exact else (0, 0)
    while hits < _ENOUGH_HITS:
        if draws:
            each = proposal.seconds * draws / (hits or 1 / _DOUBT)
            yield _SECONDS_PER_BATCH * system.size() + each * (number + _ENOUGH_HITS)
        if not hits and proposal.seconds * draws > _LONGEST_PILOT:
            raise NotApplicable(f"none of {draws} draws was a solution")
        batch = min(3 * draws + _FIRST_DRAWS, most)
        with stage("sampling", preparing=True):
            draws, hits = draws + batch, hits + len(proposal.solutions(source, batch))
    sampler = partial(_draw, system, proposal, draws / hits)
    return Plan(number * proposal.seconds * draws / hits, lambda: [sampler])


def _by_margins(work: Work[System], number: int) -> Work[Found]:
    system = yield from work
    if (found := recognized(system)) is None:
        raise NotApplicable("it takes a table or a graph")
    narrowed = System(system.bounds, () if found.is_exact else system.rows.items())
    narrowed.narrow()
    if narrowed.is_empty or found.margins.is_impossible():
        return finished([None])
    own, sweep = margins.Arrangement(found.margins), None
    if own.columns:
        own.require_room(keeps_layers=True)
        yield own.cost.seconds / PATIENCE
        if not (sweep := own.swept(keeps_layers=True)).finish(0):
            return finished([None])
    return (yield from _plan(system, proposals.by_margins(system, found, own, sweep), number))


def _by_frontier(work: Work[System], number: int) -> Work[Found]:
    system = yield from work
    sweep = yield from frontier.Sweeper(keeps_layers=True).swept(system)
    if not frontier.count_of(sweep):
        return finished([None])
    return (yield from _plan(system, proposals.by_sweep(sweep), number))


def _by_rejection(work: Work[System], number: int) -> Work[Found]:
    system = yield from work
    system.narrow()
    yield 1e-7 * len(system.equations()) ** 2 * len(system.bounds)
    if (proposal := proposals.by_simplices(system)) is None:
        return finished([None])
    return (yield from _plan(system, proposal, number))


def rejection_route(system: Work[System], seconds: float, number: int) -> Route:
    return stepwise("rejection", _by_rejection(system, number), 2 * seconds)


def routes(system: Callable[[], Work[System]], seconds: float, number: int) -> list[Route]:
    """
    Return the routes to a sampler for about so many samples, or to ``None`` for no solution.

    ``system`` makes a bounded system anew, in so many ``seconds``.
    """
    return [
        stepwise(margins.NAME, _by_margins(system(), number), seconds / 2),
        stepwise(frontier.NAME, _by_frontier(system(), number), seconds),
        rejection_route(system(), seconds, number),
    ]
