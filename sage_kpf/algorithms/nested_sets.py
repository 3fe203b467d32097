r"""
``algorithm="nested_sets"``: the flag kernel, for any matrix with small minors.

.. MATH::

    N(h) = \sum_g \sum_{M \in \mathcal{P}(h, I(g))} \frac{1}{\operatorname{vol}(M)}
        \operatorname{Ires}_{\theta(M)} \frac{g(h) e^h}{\prod_a (1 - g(a)^{-1} e^{-a})}

Here `g` runs over the torus points whose columns `I(g) = \{a : g(a) = 1\}` span. These are Theorems
3.3 and 4.12 of [BBCV]_. The search is in ``kernels/flags/flag_search.hpp``, and the residue in
``kernels/flags/flag_program.hpp``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache, partial
from math import comb, inf, lcm, prod

from sage_kpf.algorithms.flag_waves import FlagWaves
from sage_kpf.algorithms.modular_plans import exact_values, formula_bounds, modular_plan
from sage_kpf.algorithms.protocol import Algorithm, Preference, Problem, Span, require_kernels
from sage_kpf.formulas.waves import Character, Waves, is_short_period, require_short_period
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.geometry.regular_points import regular_point, shared_regular_points
from sage_kpf.kernels import BUILT
from sage_kpf.kernels.arithmetic.primes import LANES
from sage_kpf.kernels.flags.driver import FlagSum, fits_flats
from sage_kpf.planning import format_1
from sage_kpf.planning.routes import LONG_SEARCH, Plan, Route, delayed, search
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import stage
from sage_kpf.support.linear_algebra import IntVector

_BYTES_PER_FLAG = 200
_SECONDS_PER_FLAG = 3e-7
_SECONDS_PER_FLAT = 3e-6
_SECONDS_PER_SEARCH = 1e-4
_WALLS_PER_FLAT = 1000  # Looking at so many walls takes as long as finding a flat.
_SECONDS_PER_COEFFICIENT = 4e-5
_SLOW_SEARCH = 5  # seconds
_WORTH_SHARING = 0.05
_QUICK_VALUE = 0.05  # Where tables are too long, a slower formula leaves its place to floors.
_HIGHEST_RANK = 16


def routes(problem: Problem) -> Iterator[Route]:
    require_kernels()
    searches = len(problem.points)
    if searches > 1:
        searches = 1 + searches // 4
    points = cache(partial(_regular_points, problem))
    own = flag_search(lambda budget: _plan(problem, points(), budget), problem.configuration)
    yield from delayed([own], _SECONDS_PER_SEARCH * searches)


def flag_search(plan: Callable[[float], Plan], configuration: Configuration) -> Route:
    """
    Return the route of a ``plan`` that searches for flags within a budget of seconds.

    Tables and repeated columns have far fewer flats than their size allows, so only a try can tell.
    """
    seconds = search_seconds(configuration)
    if configuration.of_roots:
        return Route("nested_sets", seconds, partial(plan, inf))
    least = _SECONDS_PER_FLAT * 2 ** min(configuration.rank, _HIGHEST_RANK)
    return search("nested_sets", plan, 1, seconds, least)


def search_seconds(configuration: Configuration) -> float:
    """Estimate the most time to find the flags. Roots have far fewer flats, and smaller minors."""
    size, rank = len(configuration.columns), configuration.rank
    if configuration.of_roots:
        return _SECONDS_PER_FLAG * min(configuration.nested_set_estimate(), 10**30)
    flats = sum(comb(size, k) for k in range(rank))
    largest = max(abs(x) for a in configuration.columns for x in a)
    bases = comb(size, rank) * (largest.bit_length() - 1)
    return _SECONDS_PER_FLAT * min(flats + bases + bases * flats // _WALLS_PER_FLAT, 10**30)


def flag_sum(
    configuration: Configuration,
    points: Sequence[IntVector],
    *,
    volume: bool,
    budget: float = inf,
    differences: Sequence[IntVector] = (),
) -> FlagSum:
    """Return the terms for the chambers of the regular ``points``, as ``FlagSum`` describes."""
    require_kernels()
    if budget > LONG_SEARCH:
        require_memory(_BYTES_PER_FLAG * configuration.nested_set_estimate())
    data = [*configuration.plain, volume, format_1.conventions().whole_orbits, *differences]
    table = (
        configuration.native_flats(budget) if fits_flats(configuration.columns) else nullcontext()
    )
    with stage("finding flags", preparing=True), table as flats:
        return FlagSum(data, points, flats, budget)


def _determinant(terms: FlagSum) -> int:
    """Return a multiple of the determinants of the bases whose cones hold the chambers."""
    return prod(lcm(*leads) for leads in terms.native.leads())


def _regular_points(problem: Problem) -> list[IntVector]:
    """Where a search takes long, close points share one."""
    configuration, points, volume = problem
    is_slow = len(points) > 1 and search_seconds(configuration) > _WORTH_SHARING + 2e-4 * len(
        points
    )
    if is_slow and not volume and format_1.conventions().shared_chambers:
        return shared_regular_points(configuration, points)
    return [*map(partial(regular_point, configuration), points)]


def _plan(problem: Problem, points: Sequence[IntVector], budget: float) -> Plan:
    terms = flag_sum(problem.configuration, points, volume=problem.volume, budget=budget)
    return modular_plan(
        problem,
        terms.native.seconds,
        partial(terms.residues, problem.points),
        order=terms.native.order(),
        determinant=_determinant(terms),
    )


class Formula:
    """The formula of one chamber, as a list of flags."""

    def __init__(
        self, configuration: Configuration, point: IntVector, *, volume: bool, budget: float = inf
    ) -> None:
        self._configuration = configuration
        self._volume = volume
        self._terms = flag_sum(
            configuration, [regular_point(configuration, point)], volume=volume, budget=budget
        )
        longest = max(self._terms.orders, default=1)
        if not is_short_period(longest) and self._terms.native.seconds(LANES) > _QUICK_VALUE:
            require_short_period(longest)

    def characters(self) -> list[Character]:
        return [Character(*orbit) for orbit in self._terms.native.orbits(self._configuration.rank)]

    def seconds_along_ray(self) -> float:
        """Estimate the time to expand it in one variable."""
        orders, d = self._terms.orders, self._configuration.dimension
        require_short_period(max(orders, default=1))
        fields = 1 + (d + 1) * (2 * self._terms.period.bit_length() + 20) // (47 * LANES)
        coefficients = sum(orders) + d * len(orders)
        reading = coefficients * (_SECONDS_PER_COEFFICIENT + 2e-6 * fields * (1 + fields / 20))
        return 2 * self._terms.native.seconds(LANES * fields) + reading

    def values(self, points: Sequence[IntVector]) -> list[int]:
        bounds = formula_bounds(self._configuration, points)
        return exact_values(
            partial(self._terms.residues, points), bounds, self._terms.native.order()
        )

    def expand(self, span: Span) -> Waves:
        (numbers,) = self._terms.native.terms_by_point()
        period = _determinant(self._terms) if self._volume else self._terms.period
        return FlagWaves(self._configuration, self._terms, period).on_span([(numbers, ())], span)[0]


def jumps(
    configuration: Configuration,
    points: Sequence[IntVector],
    parents: Sequence[int],
    span: Span,
) -> tuple[list[Waves], list[int]]:
    """
    Expand the formula of each point's chamber less that of its parent, which is 0 for parent -1.

    Neighbouring chambers differ by the flags through one wall, and many pairs differ by the same
    ones. So return the distinct differences, and for each point the number of its own.
    """
    terms = flag_sum(configuration, points, volume=False)
    sums = [*map(frozenset, terms.native.terms_by_point()), frozenset[int]()]
    distinct: dict[tuple[frozenset[int], frozenset[int]], int] = {}
    numbers = [
        distinct.setdefault((sums[i] - sums[parent], sums[parent] - sums[i]), len(distinct))
        for i, parent in enumerate(parents)
    ]
    return FlagWaves(configuration, terms, terms.period).on_span([*distinct], span), numbers


def suits_roots(configuration: Configuration) -> bool:
    """Whether these are roots in a rank that residues handle: they have many vertices to a flag."""
    return configuration.of_roots and configuration.rank <= _HIGHEST_RANK


def preference(configuration: Configuration) -> Preference:
    """Flags write long periods down best, unless they take too long to find."""
    quick = suits_roots(configuration) or search_seconds(configuration) <= _SLOW_SEARCH
    return Preference.USUAL if quick else Preference.LAST


ALGORITHM = Algorithm(
    routes,
    by_default=lambda _: True,
    formula=Formula,
    preference=lambda configuration, _: preference(configuration) if BUILT else None,
)
