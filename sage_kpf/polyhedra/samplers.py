"""The routes to a sampler for the lattice points of a polytope."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from sage_kpf.counting.sampling import bisection_route, changed, system_routes
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.planning.routes import Route, ready
from sage_kpf.polyhedra.full_polytope import FullPolytope
from sage_kpf.polyhedra.polytope import Polytope
from sage_kpf.support.linear_algebra import IntVector, combination
from sage_kpf.sweeps.systems import System, range_of, sparse

_LIKELY_SAMPLES = 100  # They come one by one, from a sampler that is kept.


def slack_route(
    polytope: Polytope, problem: Callable[[], tuple[Configuration, IntVector | None]]
) -> Route:
    """Return the route to samples of the slacks, whose matrix and point are the ``problem``."""
    facets = len(polytope.inequalities)
    return bisection_route(problem, (facets - polytope.dimension, facets), _LIKELY_SAMPLES)


def _in_box_of_vertices(full: FullPolytope) -> System:
    box, rows = [(side.start, side.stop - 1) for side in full.box], []
    for constant, *normal in full.rows:
        form = sparse(normal)
        rows.append((form, (-constant, range_of(form, box)[1])))
    return System(box, rows)


def routes(polytope: Polytope, full: FullPolytope, basis: Sequence[IntVector]) -> Iterator[Route]:
    """
    Yield the routes in the user's coordinates, and one in those of ``full`` if they suit its shape.

    ``basis`` has the origin and the directions of those.
    """
    from sage_kpf.sweeps.samples import rejection_route

    seconds = polytope.dilates.seconds()
    yield from system_routes(partial(polytope.dilates.bounded_at, 1), seconds, _LIKELY_SAMPLES)
    if full.has_vertices:
        route = rejection_route(ready(partial(_in_box_of_vertices, full)), seconds, _LIKELY_SAMPLES)
        yield changed(route, lambda point: combination((1, *point), basis))
