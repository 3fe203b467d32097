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

from collections.abc import Iterator
from itertools import pairwise

from sage_kpf import kernels
from sage_kpf._linear import IntVector
from sage_kpf._permutations import regular_excess
from sage_kpf.algorithms.protocol import Plan, Problem, Route, modular_plan, require_kernels
from sage_kpf.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable

_SECONDS_PER_SUBSET = 1e-7
_SECONDS_PER_POINT = 3e-5


def routes(problem: Problem) -> Iterator[Route]:
    require_kernels()
    path = problem.configuration.remember(_dynkin_path)
    if path is None:
        raise NotApplicable("it needs all the positive roots of type A, or of a product of those")
    each = _SECONDS_PER_POINT + _SECONDS_PER_SUBSET * 2 ** min(len(path), 24)
    yield Route(each * len(problem.points), lambda: _plan(problem, path))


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


def _excess(point: IntVector, path: list[int]) -> IntVector:
    """
    Return the excess of all nodes but the last, reversing the arcs if that leaves fewer sinks.

    Reversal keeps the count, and with no sink among these nodes there is just one permutation.
    """
    excess = [y - x for x, y in pairwise([0, *(point[i] for i in path), 0])]
    if sum(a < 0 for a in excess[:-1]) > sum(a > 0 for a in excess[1:]):
        excess = [-a for a in reversed(excess)]
    return tuple(excess[:-1])


def _plan(problem: Problem, path: list[int]) -> Plan:
    rank = len(path)
    excesses = [_excess(point, path) for point in problem.points]
    push = range(rank, -rank, -2)
    regular = [regular_excess(excess, push) for excess in excesses]
    steps = kernels.native.SchurSum(rank, regular, volume=problem.volume)
    return modular_plan(
        problem, steps.seconds, lambda moduli: steps.evaluate(excesses, moduli.primes)
    )
