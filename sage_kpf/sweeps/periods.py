"""
Periods of the Ehrhart function of a polytope: multiples of the denominators of its vertices.

If the forms are totally unimodular, whole constants give whole vertices. The tests for that are in
A. Schrijver, *Theory of linear and integer programming*, chapter 19, except that of two laminar
families, which is from J. Edmonds, *Submodular functions, matroids, and certain polyhedra*, 1970.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import gcd, lcm

from sage_kpf.geometry.cones import vertices_of
from sage_kpf.geometry.incidence import two_sides
from sage_kpf.geometry.linear_systems import opposite
from sage_kpf.planning.routes import Work
from sage_kpf.runtime.progress import time_limit, tracked
from sage_kpf.sweeps.sources import Dilates
from sage_kpf.sweeps.systems import Form, primitive_form

_FIRST_BUDGET, _GROWTH = 0.05, 4


def _are_arcs(forms: Iterable[Form], nodes: int) -> bool:
    """Return whether some variables can change their signs so that each form is a difference."""
    links = []
    for form in forms:
        if len(form) > 2:
            return False
        if len(form) == 2:
            (i, a), (j, b) = form
            links.append((i, j, a == b))
    return two_sides(nodes, links) is not None


def _transposed(forms: Sequence[Form]) -> list[Form]:
    columns = defaultdict(list)
    for i, form in enumerate(forms):
        for j, a in form:
            columns[j].append((i, a))
    return [*map(tuple, columns.values())]


def _are_two_laminar_families(forms: Sequence[Form]) -> bool:
    """Return whether the sets fall into two classes, each nested or disjoint in pairs."""
    sets = [sum(1 << j for j, _ in form) for form in forms]
    crossings = []
    for i in tracked(range(len(sets)), "preparing"):
        own = sets[i]
        crossings += [(i, k, True) for k in range(i) if own & sets[k] not in (0, own, sets[k])]
    return two_sides(len(sets), crossings) is not None


def _is_totally_unimodular(forms: Sequence[Form], length: int) -> bool:
    """Return whether a quick test shows this of forms whose coefficients are 1 and -1."""
    if _are_arcs(forms, length) or _are_arcs(_transposed(forms), len(forms)):
        return True
    if any(a < 0 for form in forms for _, a in form):
        return False
    are_intervals = all(form[-1][0] - form[0][0] == len(form) - 1 for form in forms)
    return are_intervals or _are_two_laminar_families(forms)


def _by_unimodularity(dilates: Dilates) -> int | None:
    period = 1
    for constant, form in dilates.sparse_rows:
        if form:
            shortest, factor = primitive_form(form)
            if any(abs(a) > 1 for _, a in shortest):
                return None
            period = lcm(period, abs(factor) // gcd(factor, constant))
    # Nothing is rounded in this dilate, so the system has just its real points.
    system = dilates.rows_at(period)
    if not _is_totally_unimodular([*system.rows], dilates.length):
        system.remove_slacks()
        if not _is_totally_unimodular([*system.rows], dilates.length):
            return None
    return period


def _by_vertices(dilates: Dilates) -> int:
    rows = [*dilates.equations, *map(opposite, dilates.equations), *dilates.inequalities]
    return lcm(*(vertex[0] for vertex in vertices_of(rows, dilates.length + 1)))


def period_of(dilates: Dilates) -> Work[int]:
    """Return a dilate whose vertices are whole."""
    if (period := _by_unimodularity(dilates)) is not None:
        return period
    budget = _FIRST_BUDGET
    while True:
        yield _GROWTH * budget  # The sweeps are still to come.
        with time_limit(budget):
            return _by_vertices(dilates)
        budget *= _GROWTH
