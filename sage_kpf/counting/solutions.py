"""The solutions of a system, one at a time, without dead ends."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from time import monotonic

from sage_kpf import kernels
from sage_kpf.algorithms import project_and_lift
from sage_kpf.counting.counts import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.incidence import Network
from sage_kpf.planning.routes import ready
from sage_kpf.support.inputs import sage_vector
from sage_kpf.support.linear_algebra import IntVector, combination, unit_vectors
from sage_kpf.support.sage_imports import FreeModuleElement
from sage_kpf.sweeps import sources
from sage_kpf.sweeps.listing import WholeArray, hastened

_PATIENCE = 0.5  # Seconds of lifting without a solution.
_SECONDS_PER_RUN = 5e-5


def solutions(configuration: Configuration, point: IntVector) -> Iterator[FreeModuleElement]:
    if not configuration.columns:
        return iter([sage_vector(())])
    slow: Iterator[FreeModuleElement]
    order = [*range(len(configuration.columns))]  # Of the coordinates by which they are sorted.
    if configuration.is_orthant:
        units = [*map(configuration.columns.index, unit_vectors(len(point)))]
        order = [j for j in order if j not in units]
        slow = map(sage_vector, _around_units(configuration.columns, point, units, order))
    elif configuration.network is not None:
        slow = map(sage_vector, _Flows(configuration.network, point).all())
    elif kernels.BUILT and configuration.dimension:
        slow = _by_lifting(configuration, point)
    else:
        slow = map(sage_vector, _by_counting(configuration, point, None))

    def forms() -> list[IntVector]:
        return [*map(unit_vectors(len(configuration.columns)).__getitem__, order)]

    system = ready(partial(sources.of_matrix, configuration, point))
    return hastened(slow, WholeArray(system, forms))


def _by_lifting(configuration: Configuration, point: IntVector) -> Iterator[FreeModuleElement]:
    """
    Yield the solutions for ``point`` in lexicographic order, by project-and-lift.

    An echelon basis gives that order, but there can be many dead ends. The time that they cost is
    also given to a search for the whole list. After a long gap, counts take over.
    """
    last: FreeModuleElement = None
    basis, whole = (
        project_and_lift.echelon_basis(configuration, point),
        cache(project_and_lift.WholeList),
    )
    lines, found, wasted, since = project_and_lift.Lines(basis), None, 0.0, monotonic()
    try:
        for start, length in project_and_lift.runs([*zip(*basis, strict=True)], _PATIENCE):
            wasted += monotonic() - since - _SECONDS_PER_RUN
            if wasted > _PATIENCE / 10:
                if (found := whole(configuration, point).after(wasted)) is not None:
                    break
                wasted = 0
            for last in lines.points(start, length):
                yield last
            since = monotonic()
        else:
            return
    except project_and_lift.EnumerationStalled:
        found = whole(configuration, point).after(4 * _PATIENCE)
    if found is None:
        after = None if last is None else tuple(map(int, last))
        yield from map(sage_vector, _by_counting(configuration, point, after))
    else:
        yield from found if last is None else found[bisect_right(found, last) :]


def _odometer(levels: int, choices: Callable[[int], Iterator[None]]) -> Iterator[None]:
    """
    Yield once for each setting of all ``levels`` of some nested loops, however many.

    ``choices(level)`` yields after each setting of one level.
    """
    loops: list[Iterator[None]] = [iter([None])]
    while loops:
        if next(loops[-1], True):
            loops.pop()
        elif len(loops) > levels:
            yield
        else:
            loops.append(choices(len(loops) - 1))


def _around_units(
    columns: Sequence[IntVector], point: IntVector, units: Sequence[int], others: Sequence[int]
) -> Iterator[IntVector]:
    """
    Yield the solutions for ``point``, given ``columns`` in the orthant: ``units`` and ``others``.

    The unit vectors, such as the simple roots, make up any remainder that is not negative.
    """
    x, rest = [0] * len(columns), list(point)

    def choices(level: int) -> Iterator[None]:
        j, before = others[level], rest[:]
        x[j] = 0
        while min(rest) >= 0:
            yield None
            x[j] += 1
            rest[:] = combination((1, -1), (rest, columns[j]))
        rest[:] = before

    for _ in _odometer(len(others), choices) if min(point) >= 0 else ():
        for j, amount in zip(units, rest, strict=True):
            x[j] = amount
        yield tuple(x)


class _Flows:
    """
    An enumeration of the integer flows on a network, with the excess that ``point`` gives.

    It keeps one flow, changed along cycles. The values that an arc can take form an interval.
    """

    def __init__(self, network: Network, point: IntVector) -> None:
        self._arcs, self._excess = network.arcs, network.excess(point)
        self._flow = [0] * len(self._arcs)
        self._ends: list[list[tuple[int, int, int]]] = [[] for _ in self._excess]
        for j, (tail, head) in enumerate(self._arcs):
            self._ends[tail].append((j, 1, head))
            self._ends[head].append((j, -1, tail))

    def _send(self, source: int, room: dict[int, int], most: int, first: int) -> tuple[int, int]:
        """
        Send up to ``most`` along a shortest path to a node with ``room``, on arcs from ``first``
        on.

        Return that node and the amount, which is 0 if there is no path.
        """
        paths: dict[int, list[tuple[int, int]]] = {source: []}
        pending = [source]
        for node in pending:
            if room.get(node, 0) > 0:
                amount = min(
                    most, room[node], *(self._flow[j] for j, way in paths[node] if way < 0)
                )
                for j, way in paths[node]:
                    self._flow[j] += way * amount
                return node, amount
            for j, way, other in self._ends[node]:
                if j >= first and other not in paths and (way > 0 or self._flow[j] > 0):
                    paths[other] = [*paths[node], (j, way)]
                    pending.append(other)
        return source, 0

    def _choices(self, j: int) -> Iterator[None]:
        tail, head = self._arcs[j]
        while (most := self._flow[j]) and (
            amount := self._send(tail, {head: most}, most, j + 1)[1]
        ):
            self._flow[j] -= amount
        yield None
        while self._send(head, {tail: 1}, 1, j + 1)[1]:
            self._flow[j] += 1
            yield None

    def all(self) -> Iterator[IntVector]:
        demand = {node: -a for node, a in enumerate(self._excess) if a < 0}
        for source, supply in enumerate(self._excess):
            while supply > 0:
                sink, amount = self._send(source, demand, supply, 0)
                if amount == 0:
                    return
                supply, demand[sink] = supply - amount, demand[sink] - amount
        for _ in _odometer(len(self._arcs), self._choices):
            yield tuple(self._flow)


def _by_counting(
    configuration: Configuration, point: IntVector, after: IntVector | None
) -> Iterator[IntVector]:
    """
    Yield the solutions for ``point`` in lexicographic order, only those past ``after`` if given.

    The next value of each coordinate is found by bisection, on counts with the later columns.
    """
    columns, rank = configuration.columns, configuration.rank
    suffix = cache(lambda j: Configuration(columns[j:], rank, configuration.forms))
    x, rests = [0] * len(columns), [point] * (len(columns) + 1)

    def choices(j: int) -> Iterator[None]:
        @cache
        def at_least(n: int) -> object:
            rest = suffix(j).lattice.coordinates(combination((1, -n), (rests[j], columns[j])))
            return solve(suffix(j), [rest], None)[0]

        n = after[j] if after is not None and tuple(x[:j]) == after[:j] else 0
        while total := at_least(n):
            step = 1
            while at_least(n + step) == total:
                step *= 2
            while step := step // 2:
                n += step if at_least(n + step) == total else 0
            x[j], rests[j + 1] = n, combination((1, -n), (rests[j], columns[j]))
            yield None
            n += 1

    for _ in _odometer(len(columns), choices):
        if tuple(x) != after:
            yield tuple(x)
