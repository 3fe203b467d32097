"""
Polytopes that are products, because their variables fall into groups that no row links.

Counts, volumes and Ehrhart functions multiply, while the work for a product would grow as the
product of that for its factors.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from math import lcm, prod
from typing import Any

from sage_kpf.counting.formulas import product_of
from sage_kpf.formulas.dilations import as_series
from sage_kpf.formulas.polynomials import polynomials_in
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.polyhedra.polytope import Polytope
from sage_kpf.polyhedra.routes import Goal
from sage_kpf.runtime import checkpoints
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.linear_algebra import IntVector, linked_groups, primitive
from sage_kpf.support.sage_imports import QQ, PolynomialRing

# Below this dimension the whole takes about as long as setting up its factors.
LEAST_DIMENSION = 7


def _restricted(rows: Sequence[IntVector], group: Sequence[int]) -> tuple[IntVector, ...]:
    """Return the rows that have a variable of the ``group``, in only those variables."""
    own = ((row[0], *(row[j + 1] for j in group)) for row in rows)
    return tuple(row for row in own if any(row[1:]))


def factors_of(polytope: Polytope) -> list[tuple[Polytope, int]]:
    """
    Return the different factors that are no points, from the smallest, with their copies.

    The list is empty unless there are several such factors. The affine hull of the polytope must
    have a lattice point, so that those of the factors have one too.
    """
    rows = *polytope.inequalities, *polytope.equations
    if any(all(row[1:]) for row in rows):
        return []
    groups = linked_groups([row[1:] for row in rows])
    if len(groups) == 1:
        return []
    found: dict[object, Polytope] = {}
    copies = Counter[object]()
    for group in tracked(groups, "preparing"):
        key = _restricted(polytope.inequalities, group), _restricted(polytope.equations, group)
        if key not in found:
            rays = polytope.rays and sorted(
                {primitive((ray[0], *(ray[j + 1] for j in group))) for ray in polytope.rays}
            )
            found[key] = Polytope(len(group), *key, rays)
        copies[key] += 1
    factors = [(factor, copies[key]) for key, factor in found.items() if factor.dimension]
    factors.sort(key=lambda pair: pair[0].dimension)
    return factors if sum(n for _, n in factors) > 1 else []


def product_over(
    factors: Sequence[tuple[Polytope, int]], goal: Goal, answer: Callable[[Polytope, Goal], Any]
) -> Any:  # noqa: ANN401
    """Return the ``answer`` for a product. ``LongPeriod`` is raised if its waves are too long."""
    values = []
    for factor, copies in tracked(factors, "counting"):
        with checkpoints.scope(factor.inequalities, factor.equations):
            values += [answer(factor, Goal.FORMULA if goal.gives_waves else goal)] * copies
        if values[-1] == 0:
            return 0
    if not goal.gives_waves:
        return prod(values)
    require_short_period(lcm(*(character.order for waves in values for character in waves)))
    waves = product_of(values, polynomials_in(["t"]))
    return as_series(waves, 1, PolynomialRing(QQ, "t")) if goal is Goal.SERIES else waves
