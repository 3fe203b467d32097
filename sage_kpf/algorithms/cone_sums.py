"""The count, volume, moments and Ehrhart function of one polytope, from its cones."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from math import comb, factorial, gcd, lcm, prod
from typing import Any

from sage_kpf.algorithms.modular_plans import exact_values
from sage_kpf.formulas.dilations import Tables, from_pure_tables, pure_tables, series_of
from sage_kpf.formulas.moments import Monomials, difference_seconds
from sage_kpf.formulas.polynomials import BYTES_PER_TERM
from sage_kpf.formulas.waves import require_short_period
from sage_kpf.kernels.arithmetic.primes import centred, lane_count, lane_moduli, reconstruction
from sage_kpf.kernels.brion.driver import BrionSum, IntegralSum, LawrenceSum, MomentSum, SeriesSum
from sage_kpf.planning.rivals import expect_of_rival
from sage_kpf.planning.routes import LONG_SEARCH, Plan, Route, search
from sage_kpf.resources import options, require_memory
from sage_kpf.support.linear_algebra import Number, quotient
from sage_kpf.support.sage_imports import QQ, PolynomialRing

_SECONDS_PER_COEFFICIENT = 2e-5
_SECONDS_PER_POINT_IN_NORMALIZ = 3e-8
_LONG_SERIES = 0.1  # seconds


def most_vertices(facets: int, d: int) -> int:
    """
    Return the most vertices that a polytope of dimension `d` with so many facets can have.

    This is McMullen's upper bound theorem.
    """
    return comb(facets - (d + 1) // 2, d // 2) + (
        comb(facets - d // 2 - 1, (d - 1) // 2) if d else 0
    )


def _seconds_per_pivot(facets: int, d: int) -> float:
    return 1.5e-6 + 4e-9 * facets * d + 1.5e-7 * d


def require_room_for_vertices(facets: int, d: int, budget: float = math.inf) -> None:
    """
    Refuse if the most vertices for so many facets in dimension `d` would not fit in memory.

    A short ``budget`` of pivots is tried anyway.
    """
    if budget * _seconds_per_pivot(facets, d) > LONG_SEARCH:
        require_memory((160 + 6 * d) * most_vertices(facets, d))


def vertex_search(plan: Callable[[float], Plan], facets: int, d: int, slowness: float = 1) -> Route:
    """Return the route of a ``plan`` that finds the vertices within a budget of pivots."""
    most = float(min(most_vertices(facets, d), 10**100))
    # A polytope has more vertices than dimensions, so a smaller budget cannot succeed.
    return search("brion.facets", plan, slowness * _seconds_per_pivot(facets, d), most, least=d)


class Cones:
    """
    The plans for the count, volume, moments and Ehrhart function of a polytope, from its cones.

    The polytope is that of the kernel's own point. ``count_bound`` bounds the count of each dilate,
    and ``volume_bound`` the volume times the factorial of the dimension.
    """

    def __init__(
        self,
        kernel: BrionSum,
        dimension: int,
        count_bound: Callable[[int], int],
        volume_bound: int,
    ) -> None:
        self._kernel, self._dimension = kernel, dimension
        self._count_bound, self._volume_bound = count_bound, volume_bound

    def _for(self, kind: type[BrionSum]) -> BrionSum:
        if isinstance(self._kernel, kind):
            return self._kernel
        other = kind(self._kernel.data, self._kernel.points, native=self._kernel.native)
        other.denominators = self._kernel.denominators
        return other

    def count_plan(self) -> Plan:
        kernel, bound = self._kernel, self._count_bound(1)
        run = partial(exact_values, partial(kernel.residues, kernel.points), [bound])
        return Plan(kernel.seconds(lane_count(bound)), run)

    def _volume_scale(self) -> int:
        """
        Return a multiple of the denominator of the normalized volume.

        A simplex on the vertices has a volume that their denominators make whole.
        """
        d, denominators = self._dimension, self._kernel.denominators
        each = prod(q ** min(count, d) for q, count in denominators.items())
        return gcd(lcm(*denominators) ** d, each)

    def volume_plan(self) -> Plan:
        kernel, d, scale = self._for(LawrenceSum), self._dimension, self._volume_scale()
        bound = scale * self._volume_bound

        def run() -> list[Number]:
            (value,) = exact_values(partial(kernel.residues, kernel.points), [bound], 1, scale)
            return [quotient(value, scale * factorial(d))]

        return Plan(kernel.seconds(lane_count(bound)), run)

    def moments_plan(self, monomials: Monomials, *, volume: bool) -> Plan:
        """
        Plan the sum, or the integral, of each monomial.

        On a simplex, a monomial of degree `e` has for its integral the normalized volume, times a
        form of degree `e` in the vertices with integer coefficients, over `(d + e)!`.
        """
        d, own, moments = self._dimension, self._kernel, monomials.moments()
        kernel = (IntegralSum if volume else MomentSum)([own.data, moments], own.points, own.native)
        scales, bounds = (
            [1] * len(monomials.exponents),
            [*map(monomials.bound, monomials.exponents)],
        )
        if volume:
            scale, period = self._volume_scale(), lcm(*own.denominators)
            scales = [scale * period ** sum(m) for m in monomials.exponents]
            sizes = (factorial(d + sum(m)) // factorial(d) for m in monomials.exponents)
            bounds = [self._volume_bound * prod(x) for x in zip(scales, sizes, bounds, strict=True)]
        else:
            bounds = [self._count_bound(1) * bound for bound in bounds]

        def run() -> list[Number]:
            moduli, values = lane_moduli(max(bounds)), []
            rows = monomials.from_moments(kernel.residues(kernel.points, moduli))
            combine = cache(partial(reconstruction, moduli.primes))
            for m, row, scale, bound in zip(monomials.exponents, rows, scales, bounds, strict=True):
                divisor = monomials.denominator(m) * (factorial(d + sum(m)) if volume else 1)
                values.append(quotient(combine(scale)(row, bound), scale * divisor))
            return values

        primes = lane_count(max(bounds))
        return Plan(
            kernel.seconds(primes) + difference_seconds(monomials.exponents) * (1 + primes / 16),
            run,
        )

    def series_plan(self, *, as_fraction: bool = False) -> Plan:
        """
        Plan the waves, or the rational function, whose period may be of any length.

        On a coset of the period, Newton's interpolation from the first counts bounds the size and
        the denominators of the coefficients. A wave is a combination of these polynomials, with
        weights that are multiples of the period's inverse. Each prime of its order doubles their
        size.
        """
        kernel, d = self._for(SeriesSum), self._dimension
        if not as_fraction:
            require_short_period(max(kernel.denominators, default=1))
        require_memory(2 * BYTES_PER_TERM * kernel.rows(1))
        period = lcm(*kernel.denominators)
        denominator = factorial(d) * period**d
        size = self._count_bound(period * (d + 1)) * 2 ** (d + 1) * (d + 1)
        spread = 2 ** (max(kernel.denominators, default=1).bit_length())
        bound = denominator * period * size * spread
        primes = lane_count(bound)
        seconds = kernel.seconds(primes) + _SECONDS_PER_COEFFICIENT * kernel.rows(1) * primes / 8
        if seconds > _LONG_SERIES * options.threads:
            expect_of_rival(self._seconds_by_triangulation)

        def run() -> list[Any]:
            tables, scale = self._tables(kernel, denominator, bound)
            if as_fraction:
                return [series_of(tables, scale, PolynomialRing(QQ, "t"))]
            return [from_pure_tables(tables, scale)]

        return Plan(seconds, run)

    def _seconds_by_triangulation(self) -> float:
        """
        Return an estimate of the seconds that Normaliz takes for the Ehrhart series.

        It goes by the points in the parallelepipeds of a triangulation of the whole cone.
        """
        (volume,), counts, d = self.volume_plan().run(), self._kernel.denominators, self._dimension
        mean = sum(n * math.log(q) for q, n in counts.items()) / sum(counts.values())
        size = math.log(volume.numerator * factorial(d) or 1) - math.log(volume.denominator)
        return _SECONDS_PER_POINT_IN_NORMALIZ * math.exp(min(size + (d + 1) * mean, 100))

    def _tables(self, kernel: BrionSum, denominator: int, bound: int) -> tuple[Tables, int]:
        """
        Return the integer tables of the Ehrhart function's waves by period, and their common
        denominator.

        The tables of the vertices' denominators depend on the generic form. Only the waves are
        small, so residues become integers only after the split into waves.
        """
        moduli = lane_moduli(bound)
        combine, modulus = reconstruction(moduli.primes, denominator), prod(moduli.primes)
        values = (combine(row, modulus) for row in kernel.residues(kernel.points, moduli))
        tables = {
            period: [[*islice(values, self._dimension + 1)] for _ in range(period)]
            for period in kernel.periods()
        }
        pure, scale = pure_tables(tables)
        for table in pure.values():
            table[:] = [[centred(x % modulus, modulus, bound) for x in row] for row in table]
        return pure, denominator * scale
