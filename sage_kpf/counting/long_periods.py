"""The floor forms of formulas whose tables would be too long."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage_kpf.algorithms.protocol import Span
from sage_kpf.formulas.floors import FloorForm, wholeness
from sage_kpf.formulas.waves import Waves
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.moving_polytope import MovingPolytope
from sage_kpf.geometry.vertex_cones import own_system
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.policy import admits
from sage_kpf.planning.routes import direct
from sage_kpf.resources import LongPeriod
from sage_kpf.support.lattices import plain_rows
from sage_kpf.support.linear_algebra import IntVector
from sage_kpf.support.sage_imports import Ring


def has_floors(question: Question) -> bool:
    """
    Return whether floors may serve a question. They are a sum over vertex cones, as Brion's is.
    """
    return admits(question, "brion")


def tables_or_floors(
    question: Question, tables: Callable[[], Waves], floors: Callable[[], FloorForm]
) -> Waves | FloorForm:
    """Return the tables of the formula for a question, or its floor form if they are too long."""
    route = direct("tables", lambda: [tables()])
    if has_floors(question):
        route = route.or_else(direct("floors", lambda: [floors()]), LongPeriod)
    return choose(Question.WRITING, [route])[0]


def sum_over_vertices(
    polytope: MovingPolytope, slacks: Sequence[int], ring: Ring, scale: int
) -> FloorForm:
    vertex_terms = polytope.vertex_terms(polytope.cobases_with(slacks))
    return FloorForm(ring, scale, ([vertex_term] for vertex_term in vertex_terms.values()))


def _of_factor(configuration: Configuration, point: IntVector, span: Span) -> FloorForm:
    system, length = configuration.cached(own_system), len(span.columns)
    normals = plain_rows(system.relations.columns())
    solutions = (map(int, system.solution(column)) for column in span.columns)
    constants = [(0, *row) for row in zip(*solutions, strict=True)]
    polytope = MovingPolytope(length, normals, constants, span.denominator)
    total = sum_over_vertices(
        polytope, [*map(int, system.solution(point))], span.polynomials, span.scale
    )
    forms = [(0, *row) for row in zip(*span.columns, strict=True)]
    return FloorForm(span.polynomials, span.scale, [[*wholeness(forms, span.denominator), total]])


def on_chamber(
    factors: Sequence[Configuration], points: Sequence[IntVector], spans: Sequence[Span]
) -> FloorForm:
    """Return the product of the formulas at a point of each factor. There is at least one."""
    parts = [*map(_of_factor, factors, points, spans)]
    return FloorForm(spans[0].polynomials, spans[0].scale, [parts])
