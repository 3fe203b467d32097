r"""
``algorithm="special_permutations"``: the subset kernel, for all positive roots of type A.

.. MATH::

    N(a) = \sum_{w \in \operatorname{Sp}(a)} (-1)^{\operatorname{des}(w)} \operatorname{Ires}^w
        \frac{\prod_i (1 + z_i)^{a_i + r - i}}{\prod_i z_i \prod_{i < j} (z_i - z_j)}

This is Corollary 18 of [BDV]_. The kernel merges the permutations into steps between subsets
(``kernels/cpp/subset_steps.hpp``) and holds the partial residues in the Schur basis
(``kernels/cpp/schur_sum.hpp``).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from sage_kpf import kernels
from sage_kpf._linear import IntVector, RationalVector, combination, common_denominator
from sage_kpf._permutations import regular_excess
from sage_kpf._polynomials import interpolate
from sage_kpf._sage import Ring
from sage_kpf._waves import Character, Waves, trivial
from sage_kpf.algorithms.protocol import (
    Plan,
    Problem,
    Route,
    exact_values,
    formula_bounds,
    modular_plan,
    require_kernels,
)
from sage_kpf.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.kernels.modular import LANES

_SECONDS_PER_SUBSET = 1e-7
_SECONDS_PER_POINT = 3e-5


def routes(problem: Problem) -> Iterator[Route]:
    path = _require_type_a(problem.configuration)
    each = _SECONDS_PER_POINT + _SECONDS_PER_SUBSET * 2 ** min(len(path), 24)
    yield Route(each * len(problem.points), lambda: _plan(problem, path))


def applies(configuration: Configuration) -> bool:
    return kernels.BUILT and configuration.remember(_dynkin_path) is not None


def _require_type_a(configuration: Configuration) -> list[int]:
    require_kernels()
    path = configuration.remember(_dynkin_path)
    if path is None:
        raise NotApplicable("it needs all the positive roots of type A, or of a product of those")
    return path


def _dynkin_path(configuration: Configuration) -> list[int] | None:
    """
    Return the coordinates in the order of the Dynkin diagram, if the columns are of type A.

    The lowest basis of positive roots is the simple roots, so those are the coordinates.
    """
    rank, columns = configuration.rank, configuration.columns
    if len(columns) != rank * (rank + 1) // 2:
        return None
    supports = ([i for i, x in enumerate(a) if x] for a in columns)
    edges = [support for support in supports if len(support) == 2]
    neighbours = [{j for edge in edges if i in edge for j in edge} - {i} for i in range(rank)]
    path = [min(range(rank), key=lambda i: len(neighbours[i]))]
    while len(onward := neighbours[path[-1]].difference(path)) == 1:
        path += onward
    if len(path) < rank:
        return None
    intervals = {
        (0,) * i + (1,) * (j - i) + (0,) * (rank - j) for j in range(rank + 1) for i in range(j)
    }
    return path if {tuple(a[i] for i in path) for a in columns} == intervals else None


def _excess(point: IntVector, path: Sequence[int]) -> IntVector:
    """Return the excess of all nodes but the last."""
    return tuple(y - x for x, y in pairwise([0, *(point[i] for i in path)]))


def _orient(point: IntVector, path: list[int]) -> list[int]:
    """
    Return the path or its reverse, whichever has fewer sinks before the last node.

    Reversing the arcs keeps the count, and without such sinks there is just one permutation.
    """
    return min(path, path[::-1], key=lambda order: sum(a < 0 for a in _excess(point, order)))


def _plan(problem: Problem, path: list[int]) -> Plan:
    rank = len(path)
    excesses = [_excess(point, _orient(point, path)) for point in problem.points]
    push = range(rank, -rank, -2)
    regular = [regular_excess(excess, push) for excess in excesses]
    steps = kernels.native.SchurSum(rank, regular, volume=problem.volume)
    return modular_plan(
        problem, steps.seconds, lambda moduli: steps.evaluate(excesses, moduli.primes)
    )


class Formula:
    """The polynomial of one chamber. The kernel gives its values, and it is interpolated."""

    def __init__(self, configuration: Configuration, point: IntVector, *, volume: bool) -> None:
        self._configuration = configuration
        self._volume = volume
        self._path = _orient(point, _require_type_a(configuration))
        excess = _excess(point, self._path)
        self._steps = kernels.native.SchurSum(configuration.rank, [excess], volume=False)
        self._steps.seconds(LANES)  # A chamber that is out of reach is refused here.

    def characters(self) -> list[Character]:
        return [trivial(self._configuration.rank)]

    def values(self, points: Sequence[IntVector]) -> list[int]:
        excesses = [_excess(point, self._path) for point in points]
        bounds = formula_bounds(self._configuration, points)
        return exact_values(lambda moduli: self._steps.evaluate(excesses, moduli.primes), bounds)

    def expand(self, directions: Sequence[RationalVector], ring: Ring) -> Waves:
        whole, scale = common_denominator(directions)
        degree = self._configuration.dimension
        polynomial = interpolate(
            lambda grid: self.values([combination(y, whole) for y in grid]), degree, scale, ring
        )
        if self._volume:
            polynomial = polynomial.homogeneous_components().get(degree, ring.zero())
        return {self.characters()[0]: (polynomial,)}
