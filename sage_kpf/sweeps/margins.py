"""
The route ``margins``: tables with given sums, and graphs with given degrees.

Columns with the same remaining sum have the same future, so a state is a partition. The method is
that of J. W. Miller and M. T. Harrison, *Exact sampling and counting for fixed-margin matrices*,
2013; ``kernels/sweeps/margin_steps.hpp`` takes each row in many small steps.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from sage_kpf.algorithms.protocol import require_kernels
from sage_kpf.geometry.flow_problems import Margins, Table
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.routes import Plan, Route, finished, known
from sage_kpf.resources import options, over_memory_limit
from sage_kpf.runtime.progress import stage
from sage_kpf.sweeps.margin_costs import STATE_BITS, Cost, cost_of, fits_a_state

if BUILT:
    from sage_kpf.kernels.sweeps import bridge

NAME = "margins"
_SECONDS_PER_LINE, _SECONDS_PER_LEVEL, _SHORT_LEVELS = 1.5e-5, 2e-5, 40
_DOUBT_OF_MEMORY = 4  # The kernel holds to the limit itself, so only a clear excess is refused.


def _falling(sums: Sequence[int]) -> list[int]:
    """Return the numbers of the sums that are not 0, from the largest."""
    return sorted((i for i, own in enumerate(sums) if own), key=lambda i: -sums[i])


class Arrangement:
    """
    Margins that are not plainly impossible, in the form that is the cheapest to sweep.

    That may be the complement, or the transpose. ``rows`` and ``columns`` number the lines of the
    given margins that it keeps, before any transposing.
    """

    def __init__(self, given: Margins) -> None:
        require_kernels()
        self.is_complement = given.is_over_half_full()
        own = given.complement() if self.is_complement else given
        self.columns = _falling(own.columns)
        self.rows = self.columns if own.rows is None else _falling(own.rows)
        self.is_transposed, self.cost = False, Cost(0, 0, 0)
        self._sums = [own.rows[i] for i in self.rows] if own.rows else []
        self._levels = [own.columns[j] for j in self.columns]
        self._loops = own.loops
        most = min(self._levels[:1] + self._sums[:1], default=0)
        self._bound = own.bound if own.bound is not None and own.bound < most else 0
        if self.columns:
            self._choose_side()

    def _choose_side(self) -> None:
        sides = {False: (self._sums, self._levels)}
        if self._sums and self._sums != self._levels:
            sides[True] = self._levels, self._sums
        costs = {
            is_transposed: cost_of(sums, levels, self._bound)
            for is_transposed, (sums, levels) in sides.items()
            if fits_a_state(levels)
        }
        if not costs:
            raise NotApplicable("the margins are too large for a state of 1024 bits")
        self.is_transposed = min(costs, key=costs.__getitem__)
        self.cost = costs[self.is_transposed]
        self._sums, self._levels = sides[self.is_transposed]

    def require_room(self, *, keeps_layers: bool) -> None:
        size = self.cost.all_bytes if keeps_layers else self.cost.peak_bytes
        if size > _DOUBT_OF_MEMORY * options.memory_limit:
            raise over_memory_limit(size)

    @stage("sweeping")
    def swept(self, *, keeps_layers: bool) -> bridge.Sweep:
        """Return the finished sweep. There must be some columns."""
        loops = (self._bound or self._levels[0]) if self._loops else 0
        sweep = bridge.of_margins(self._sums, self._levels, self._bound, loops, keeps_layers)
        sweep.finish(inf)
        return sweep


def _seconds_to_arrange(margins: Margins) -> float:
    """An estimate of a side goes through all levels up to its largest sum, in long integers."""
    seconds = 1e-4
    for sums in filter(None, (margins.rows, margins.columns)):
        seconds += _SECONDS_PER_LINE * len(sums)
        if (levels := max(sums)) < STATE_BITS:
            seconds += _SECONDS_PER_LEVEL * max(levels, 0) * (1 + max(levels, 0) / _SHORT_LEVELS)
    return seconds


def route(margins: Margins) -> Route:
    def plan() -> Plan:
        if margins.is_impossible():
            return finished([0])
        own = Arrangement(margins)
        if not own.columns:
            return finished([1])
        own.require_room(keeps_layers=False)
        return Plan(
            own.cost.seconds, lambda: [own.swept(keeps_layers=False).finish(0)], by_size=True
        )

    return Route(NAME, _seconds_to_arrange(margins), plan)


def table_route(table: Table | None) -> Route:
    return known(NAME, 0) if table is None else route(Margins(*table))
