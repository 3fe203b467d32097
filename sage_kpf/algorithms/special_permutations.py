r"""
``algorithm="special_permutations"``: the subset kernel, for type A, networks and tables.

.. MATH::

    N(a) = \sum_{w \in \operatorname{Sp}(a)} (-1)^{\operatorname{des}(w)} \operatorname{Ires}^w
        \frac{\prod_i (1 + z_i)^{a_i + \operatorname{outdegree}(i) - 1}}{\prod_{i \to j} (z_i -
        z_j)}

with `z = 0` at the last node. This is Theorem 16 of [BDV]_. The kernel merges the permutations into
moves between subsets (``kernels/subsets/subset_search.hpp``), and holds the partial residues as
products of Schur polynomials in the interchangeable nodes (``kernels/subsets/subset_plan.hpp``).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from sage_kpf.algorithms.interpolation import expand_polynomial
from sage_kpf.algorithms.modular_plans import exact_values, formula_bounds, modular_plan
from sage_kpf.algorithms.protocol import Algorithm, Preference, Problem, Span, require_kernels
from sage_kpf.formulas.waves import Character, Waves, trivial
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.elimination_orders import regular_excess
from sage_kpf.geometry.incidence import Network
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.subsets.driver import SubsetSum
from sage_kpf.planning.routes import Plan, Route, search
from sage_kpf.runtime.batched_sums import Moduli
from sage_kpf.support.linear_algebra import IntVector, combination

_SECONDS_PER_NODE = 1.2e-6  # At each position of the search.


class _Layout:
    """A network in one of its two directions, with what the kernel needs to know about it."""

    def __init__(self, network: Network) -> None:
        self.network = network.renumbered(network.narrow_order() or ())
        arcs, nodes = self.network.arcs, range(len(network.forms))
        heads = [tuple(sorted(j for i, j in arcs if i == node)) for node in nodes]
        tails = [tuple(sorted(i for i, j in arcs if j == node)) for node in nodes]
        twins = defaultdict(list)
        for node in nodes:
            twins[heads[node], tails[node]].append(node)
        self._twins = [group for group in twins.values() if len(group) > 1]
        self._every_arc = [len(heads[node]) - len(tails[node]) for node in nodes]
        # One unit from each node to a sink. Unlike one unit on each arc, it makes no new sinks, and
        # a network whose only sink is the last node has a single permutation.
        self._downhill = [0] * len(nodes)
        for node in nodes:
            sink = node
            while heads[sink]:
                sink = heads[sink][-1]
            self._downhill[node] += 1
            self._downhill[sink] -= 1

    def arranged(self, point: IntVector) -> Network:
        """Sort interchangeable nodes by falling excess, which leaves the fewest permutations."""
        excess, order = self.network.excess(point), list(range(len(self.network.forms)))
        for group in self._twins:
            for place, node in zip(group, sorted(group, key=lambda i: -excess[i]), strict=True):
                order[place] = node
        return self.network._replace(forms=[self.network.forms[i] for i in order])

    def regular(self, excess: Sequence[int]) -> IntVector:
        pushed = combination((len(excess) + 1, 1), (excess, self._downhill))
        return regular_excess(pushed[:-1], self._every_arc[:-1])


def _layouts(configuration: Configuration) -> list[_Layout]:
    require_kernels()
    network = configuration.network
    if network is None:
        raise NotApplicable("it needs roots of type A, a network or a contingency table")
    return [_Layout(network), _Layout(network.reversed())]


def _arrange(configuration: Configuration, point: IntVector) -> tuple[_Layout, Network]:
    """Choose the direction of the arcs that has the fewest sinks."""
    layouts = configuration.cached(_layouts)
    layout = min(layouts, key=lambda each: sum(a < 0 for a in each.network.excess(point)))
    return layout, layout.arranged(point)


def routes(problem: Problem) -> Iterator[Route]:
    problem.configuration.cached(_layouts)
    rank = min(problem.configuration.rank, 100)
    seconds = _SECONDS_PER_NODE * min(rank, 20) * len(problem.points)
    yield search("special_permutations", partial(_plan, problem), seconds, 2.0**rank)


def _plan(problem: Problem, budget: float) -> Plan:
    excesses: dict[_Layout, dict[int, list[int]]] = defaultdict(dict)
    for i, point in enumerate(problem.points):
        layout, network = _arrange(problem.configuration, point)
        excesses[layout][i] = network.excess(point)
    sums = {
        layout: SubsetSum(
            [layout.network.arcs, problem.volume], [*map(layout.regular, batch.values())], budget
        )
        for layout, batch in excesses.items()
    }

    def evaluate(moduli: Moduli) -> list[list[int]]:
        residues: dict[int, list[int]] = {}
        for layout, batch in excesses.items():
            vectors = [excess[:-1] for excess in batch.values()]
            residues.update(zip(batch, sums[layout].residues(vectors, moduli), strict=True))
        return [residues[i] for i in sorted(residues)]

    return modular_plan(
        problem, lambda primes: sum(s.native.seconds(primes) for s in sums.values()), evaluate
    )


class Formula:
    """The polynomial of one chamber. The kernel gives its values, and it is interpolated."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        self._configuration = configuration
        self._volume = volume
        layout, self._network = _arrange(configuration, point)
        regular = layout.regular(self._network.excess(point))
        self._sum = SubsetSum([self._network.arcs, False], [regular])
        self._sum.native.seconds(LANES)  # A chamber that is out of reach is refused here.

    def characters(self) -> list[Character]:
        return [trivial(self._configuration.rank)]

    def values(self, points: Sequence[IntVector], bounds: Sequence[int] | None = None) -> list[int]:
        excesses = [self._network.excess(point)[:-1] for point in points]
        bounds = bounds or formula_bounds(self._configuration, points)
        return exact_values(partial(self._sum.residues, excesses), bounds)

    def expand(self, span: Span) -> Waves:
        degree = self._configuration.dimension
        return expand_polynomial(self, degree, span, period=1, volume=self._volume)


def _preference(configuration: Configuration, expanding: bool) -> Preference | None:
    """The kernel is the quickest to evaluate, but expanding needs a value for each monomial."""
    if not BUILT or configuration.network is None:
        return None
    return Preference.SECOND if expanding else Preference.FIRST


ALGORITHM = Algorithm(routes, by_default=lambda _: True, formula=Formula, preference=_preference)
