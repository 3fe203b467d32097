r"""
``algorithm="nested_sets"``: the flag kernel, for any matrix with small minors.

.. MATH::

    N(h) = \sum_g \sum_{M \in \mathcal{P}(h, I(g))} \frac{1}{\operatorname{vol}(M)}
        \operatorname{Ires}_{\theta(M)} \frac{g(h) e^h}{\prod_a (1 - g(a)^{-1} e^{-a})}

Here `g` runs over the torus points whose columns `I(g) = \{a : g(a) = 1\}` span. These are Theorems
3.3 and 4.12 of [BBCV]_. The search is in ``kernels/cpp/flag_search.hpp``, and the residue in
``kernels/cpp/flag_program.hpp``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import lcm, prod

from sage_kpf import kernels
from sage_kpf._linear import IntVector
from sage_kpf.algorithms.protocol import Plan, Problem, Route, modular_plan, require_kernels
from sage_kpf.configuration import Configuration
from sage_kpf.resources import options, require_memory

_BYTES_PER_FLAG = 200
_SECONDS_PER_FLAG = 3e-7
_SECONDS_PER_SEARCH = 1e-4


def routes(problem: Problem) -> Iterator[Route]:
    require_kernels()
    flags = min(_flag_estimate(problem.configuration), 10**30)
    seconds = _SECONDS_PER_FLAG * flags + _SECONDS_PER_SEARCH * len(problem.points)
    yield Route(seconds, lambda: _plan(problem))


def _flag_estimate(configuration: Configuration) -> int:
    """
    Estimate the number of all maximal proper nested sets, without listing anything.

    For a root system it is the product of the exponents. The first is 1 and they add up to the
    number of roots, so this is an upper bound, and a close one.
    """
    columns, others = len(configuration.columns) - 1, configuration.rank - 1
    return columns**others // others**others


def _idle_flats(_: Configuration) -> list[kernels.native.Flats]:
    """A search borrows its flats from this list, so one that fails or overlaps spoils nothing."""
    return []


def flag_sum(
    configuration: Configuration, points: Sequence[IntVector], *, volume: bool
) -> kernels.native.FlagSum:
    """Return the terms for the chambers of the regular ``points``."""
    require_memory(_BYTES_PER_FLAG * _flag_estimate(configuration))
    idle = configuration.remember(_idle_flats)
    columns = [configuration.columns[j] for j in configuration.ascending]
    flats = idle.pop() if idle else kernels.native.Flats(columns)
    terms = kernels.native.FlagSum(flats, points, volume=volume)
    if flats.size() < options.memory_limit / 8:
        idle[:] = [flats]
    return terms


def _plan(problem: Problem) -> Plan:
    regular = [problem.configuration.regular_point(point) for point in problem.points]
    terms = flag_sum(problem.configuration, regular, volume=problem.volume)
    return modular_plan(
        problem,
        terms.seconds,
        lambda moduli: terms.evaluate(problem.points, *moduli),
        order=terms.order(),
        determinant=prod(lcm(*leads) for leads in terms.leads()),
    )
