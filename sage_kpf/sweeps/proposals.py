"""
Ways to draw uniformly from a set that holds all solutions of a system.

The draws that are solutions are then uniform among those. Each way is a :class:`Proposal`.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from heapq import heapify, heappop, heappush
from math import inf, lgamma, log
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import echelon
from sage_kpf.sweeps.arrays import WORD, Array, size_of, values_of
from sage_kpf.sweeps.margins import Arrangement
from sage_kpf.sweeps.recognition import Recognized
from sage_kpf.sweeps.systems import Form, System, sparse

Random: TypeAlias = Any  # A generator of NumPy.
Sweep: TypeAlias = Any

_SECONDS_PER_ENTRY, _SLOWNESS_OF_LONG_INTEGERS = 1e-8, 40
_SECONDS_PER_STEP = 6e-8


class Proposal(NamedTuple):
    """
    ``solutions`` makes some draws of so many ``entries`` and ``seconds`` each.

    It returns those that are solutions, without the slacks. If it ``is_exact``, all are.
    """

    solutions: Callable[[Random, int], Array]
    entries: int
    seconds: float
    is_exact: bool = False


def _paths(sweep: Sweep, source: Random, number: int) -> Array:
    entries = np.empty((number, sweep.length()), np.int64)
    with stage("sampling"):
        sweep.draw(source.integers(2**32, size=8).tolist(), number, entries)
    return entries


def _sifted(system: System, points: Array) -> Array:
    """Return the points that satisfy a system. Its forms must not overflow on them."""
    lows, highs = (np.array(ends, dtype=points.dtype) for ends in zip(*system.bounds, strict=True))
    points = points[((lows <= points) & (points <= highs)).all(axis=1)]
    for form, (low, high) in system.rows.items():
        tick()
        values, size = values_of(form, points), size_of(form, system.bounds) + 1
        low, high = (min(max(end, -size), size) for end in (low, high))
        points = points[(low <= values) & (values <= high)]
    return points


def by_sweep(sweep: Sweep) -> Proposal:
    """Walk back through the layers of the system's own sweep."""
    seconds = _SECONDS_PER_STEP * (sweep.length() + 1)
    return Proposal(lambda source, n: _paths(sweep, source, n), sweep.length(), seconds, True)


def by_margins(system: System, found: Recognized, own: Arrangement, sweep: Sweep) -> Proposal:
    """Draw tables or graphs that have the margins. ``sweep`` is ``None`` if all are used up."""
    rows, columns = ({i: place for place, i in enumerate(x)} for x in (own.rows, own.columns))
    down, across = (1, len(rows)) if own.is_transposed else (len(columns), 1)
    cells = [(v, i, j) for v, (i, j) in found.cells.items() if i in rows and j in columns]
    variables = np.array([v for v, _, _ in cells], dtype=np.intp)
    places = np.array([down * rows[i] + across * columns[j] for _, i, j in cells], dtype=np.intp)
    start = [low for low, _ in system.bounds]
    for variable in found.cells if own.is_complement else ():
        start[variable] += found.margins.bound
    is_short = sum(abs(end) for ends in system.bounds for end in ends) < WORD // 8
    is_short &= sum(found.margins.columns) < WORD // 8
    origin = np.array(start, dtype=np.int64 if is_short else object)

    def solutions(source: Random, number: int) -> Array:
        points = np.tile(origin, (number, 1))
        if sweep is not None:
            entries = _paths(sweep, source, number)[:, places].astype(origin.dtype, copy=False)
            points[:, variables] += -entries if own.is_complement else entries
        return points if found.is_exact else _sifted(system, points)

    entries = len(start) + len(rows) * len(columns)
    seconds = _SECONDS_PER_ENTRY * entries + _SECONDS_PER_STEP * (sweep.steps() if sweep else 1)
    return Proposal(solutions, entries, seconds, found.is_exact)


class _Solved(NamedTuple):
    """The ``variable`` times the ``divisor`` is the ``constant`` plus a form in free variables."""

    variable: int
    divisor: int
    constant: int
    form: Form


def _solved(system: System) -> list[_Solved] | None:
    """Solve the equations for the variables with the most values. ``None`` is no solution."""
    bounds, equations = system.bounds, system.equations()
    order = sorted(range(len(bounds)), key=lambda j: bounds[j][0] - bounds[j][1])
    rows = [dict(form) for form, _ in equations]
    columns = [[row.get(j, 0) for row in rows] for j in tracked(order, "preparing")]
    reduced = echelon([*columns, [value for _, value in equations]])
    if len(order) in reduced.pivots:
        return None
    found = []
    for pivot, row in zip(*reduced, strict=True):
        form = tuple((order[k], -a) for k, a in sparse(row[:-1]) if k != pivot)
        found.append(_Solved(order[pivot], row[pivot], row[-1], form))
    return found


class _Simplex(NamedTuple):
    """Each variable lies some way from one of its bounds. The ways add up to at most ``room``."""

    signs: Form  # The way is up from the lower bound for 1, and down from the upper for -1.
    room: int


def _simplices(system: System, free: set[int]) -> list[_Simplex]:
    """Cover the free variables by simplices from the rows, greedily, and the rest by segments."""
    bounds, free, candidates = system.bounds, set(free), []
    for form, (low, high) in system.rows.items():
        for way, limit in (1, high), (-1, -low):
            if limit < inf:
                room = limit - sum(way * a * bounds[j][way * a < 0] for j, a in form)
                signs = tuple((j, 1 if way * a > 0 else -1) for j, a in form)
                candidates.append(_Simplex(signs, max(room, 0)))

    def loss(own: _Simplex) -> float:
        """Return the logarithm of its draws over those of its box, for each variable."""
        widths = [bounds[j][1] - bounds[j][0] + 1 for j, _ in own.signs if j in free]
        size = len(widths)
        draws = size * log(own.room + size + (not size)) - lgamma(size + 1)
        return (draws - sum(map(log, widths))) / (size or 1)

    pending = [(loss(own), own) for own in candidates]
    heapify(pending)
    chosen = []
    while pending:
        tick()
        before, own = heappop(pending)
        if (now := loss(own)) != before:
            heappush(pending, (now, own))
        elif now < 0:
            chosen.append(own._replace(signs=tuple(x for x in own.signs if x[0] in free)))
            free.difference_update(j for j, _ in own.signs)
    return chosen + [_Simplex(((j, 1),), bounds[j][1] - bounds[j][0]) for j in sorted(free)]


def _below(source: Random, bound: int, shape: tuple[int, int], kind: type) -> Array:
    if bound < WORD:
        return source.integers(bound, size=shape).astype(kind, copy=False)
    long_source = random.Random(source.bytes(32))
    numbers = [long_source.randrange(bound) for _ in range(shape[0] * shape[1])]
    return np.array(numbers, dtype=object).reshape(shape)


def by_simplices(system: System) -> Proposal | None:
    """
    Draw the free variables of a bounded system from simplices, and solve for the others.

    The gaps between `k` different numbers below ``room + k`` are a uniform point of a simplex.
    ``None`` means that there is no solution.
    """
    bounds = system.bounds
    if system.is_empty or (solved := _solved(system)) is None:
        return None
    simplices = _simplices(system, {*range(len(bounds))} - {own.variable for own in solved})
    sizes = [size_of(form, bounds) for form in (*system.rows, tuple(enumerate([1] * len(bounds))))]
    sizes += [abs(own.constant) + own.divisor + size_of(own.form, bounds) for own in solved]
    sizes += [own.room for own in simplices]
    kind: type = np.int64 if max(sizes) < WORD // 2 else object

    def solutions(source: Random, number: int) -> Array:
        points, is_kept = np.zeros((number, len(bounds)), kind, order="F"), np.ones(number, bool)
        for signs, room in simplices:
            tick()
            marks = np.sort(_below(source, room + len(signs), (number, len(signs)), kind))
            for (j, sign), way in zip(signs, np.diff(marks, prepend=-1).T - 1, strict=True):
                is_kept &= (way >= 0) & (way <= bounds[j][1] - bounds[j][0])
                points[:, j] = bounds[j][sign < 0] + sign * way
        points = points[is_kept]
        for j, divisor, constant, form in solved:
            tick()
            multiple = values_of(form, points) + constant
            points[:, j] = value = multiple // divisor
            is_kept = (multiple % divisor == 0) & (bounds[j][0] <= value) & (value <= bounds[j][1])
            points = points[is_kept]
        return _sifted(system, points)

    seconds = 4 * _SECONDS_PER_ENTRY * (len(bounds) + 1)
    slowness = _SLOWNESS_OF_LONG_INTEGERS if kind is object else 1
    return Proposal(solutions, len(bounds), seconds * slowness)
