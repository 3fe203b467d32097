r"""
Polytopes with parallel facets, such as bounds on single variables.

Two parallel facets bound one slack. It stays one column `a` of the matrix, and its width `w` puts
`1 - z^{(w + 1) a}` into the numerator of the generating function. So the count is a signed sum of
values of a partition function, whose rank the upper bounds have not raised.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from math import comb, gcd, lcm, prod

from sage_kpf.counting.counts import solve
from sage_kpf.formulas.dilations import from_values
from sage_kpf.formulas.waves import Waves
from sage_kpf.geometry.cones import positive_forms, some_solution
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.resources import require_memory
from sage_kpf.runtime.progress import tick
from sage_kpf.support.lattices import generates_lattice, integer_matrix, integer_relations
from sage_kpf.support.linear_algebra import IntVector, Number, combination, dot, quotient
from sage_kpf.support.pari import reducing_change
from sage_kpf.support.sage_imports import ZZ, matrix

_SECONDS_PER_TERM = 3e-5
_BYTES_PER_TERM = 1000
_MOST_MINORS = 2000

# The least value of a form, and the greatest if there is one.
Interval = tuple[Fraction, Fraction | None]


def slabs(rows: Iterable[IntVector]) -> dict[IntVector, Interval]:
    """Return the bounds on each primitive form, in the direction in which it first comes."""
    found: dict[IntVector, Interval] = {}
    for constant, *slopes in rows:
        if not (divisor := gcd(*slopes)):
            continue
        form, bound = tuple(a // divisor for a in slopes), Fraction(constant, divisor)
        if (opposite := tuple(-a for a in form)) in found:
            low, high = found[opposite]
            found[opposite] = low, bound if high is None else min(high, bound)
        else:
            low, high = found.get(form, (-bound, None))
            found[form] = max(low, -bound), high
    return found


def _positive_side(columns: Sequence[IntVector], is_bounded: Sequence[bool]) -> IntVector:
    """
    Return a form that is positive on the columns that must stay as they are, and zero on none.
    """
    rank, live = len(columns[0]), [a for a in columns if any(a)]
    kept = [a for a, bounded in zip(columns, is_bounded, strict=True) if not bounded]
    form = some_solution([(a, 1) for a in live], [], rank)
    form = form or some_solution([(a, 1) for a in kept], [], rank) or (0,) * rank
    radix = 2 * max(abs(x) for a in live for x in a) + 1
    return tuple(x * radix**rank + radix**i for i, x in enumerate(form))


class BoundedSlacks:
    """
    The polytope with some ``intervals`` for its linear forms, as a signed sum of partition
    functions.

    The variables are the slacks of the lower bounds. They must determine the lattice, or else
    ``NotApplicable`` is raised.
    """

    def __init__(self, intervals: dict[IntVector, Interval]) -> None:
        normals = list(intervals)
        if not generates_lattice(normals, len(normals[0])):
            raise NotApplicable("integer slacks do not force an integer point")
        relations = integer_matrix(integer_relations(normals), len(normals))
        relations = reducing_change(relations) * relations
        ends = (x for bound in intervals.values() for x in bound if x is not None)
        self._denominator = lcm(*(x.denominator for x in ends))
        self._dimension, rank = len(normals[0]), relations.nrows()
        columns = [tuple(map(int, a)) for a in relations.columns()]
        bounds = list(intervals.values())
        side = _positive_side(columns, [high is not None for _, high in bounds]) if rank else ()
        self._loose = [bound for a, bound in zip(columns, bounds, strict=True) if not any(a)]
        self._columns, self._bounds = [], []
        for a, (low, high) in zip(columns, bounds, strict=True):
            if high is not None and dot(side, a) < 0:
                a, low, high = tuple(-x for x in a), -high, -low
            if any(a):
                self._columns.append(a)
                self._bounds.append((low, high))
        self._configuration = Configuration(
            self._columns, rank, positive_forms(self._columns, rank)
        )

    def _origin(self, lows: Sequence[Number]) -> tuple[Number, ...]:
        point = combination([-low for low in lows], self._configuration.columns)
        return point or (0,) * self._configuration.rank

    def _steps(
        self, t: int | None
    ) -> tuple[tuple[Number, ...], Counter[tuple[Number, ...]], Number]:
        """Return the vector, the exponents in the numerator, and the factor of the loose slacks."""
        scale = self._denominator  # A volume is taken on the dilate whose bounds are whole.

        def ends(low: Fraction, high: Fraction | None) -> tuple[Number, Number | None]:
            if t is None:
                return int(low * scale), None if high is None else int((high - low) * scale)
            first = math.ceil(t * low)
            return first, None if high is None else max(math.floor(t * high) + 1 - first, 0)

        pairs = [ends(*bound) for bound in self._bounds]
        steps = Counter(
            tuple(width * x for x in a)
            for a, (_, width) in zip(self._configuration.columns, pairs, strict=True)
            if width is not None
        )
        factor = prod(ends(*bound)[1] or 0 for bound in self._loose)
        return self._origin([low for low, _ in pairs]), steps, factor

    def seconds(self, t: int | None = 1) -> float:
        """Estimate the time to multiply the numerator out."""
        point, steps, _ = self._steps(t)
        terms = prod(n + 1 for n in steps.values())
        if t is not None:
            sides = sorted(int(max(dot(f, point), 0)) + 1 for f in self._configuration.forms)
            terms = min(terms, prod(sides[: self._configuration.rank]))
        return _SECONDS_PER_TERM * min(terms, 10**100) * (1 + len(steps) / 20)

    def _terms(self, t: int | None) -> dict[tuple[Number, ...], Number]:
        point, steps, factor = self._steps(t)
        forms, terms = self._configuration.forms, {point: factor}
        for step, power in steps.items():
            longer: dict[tuple[Number, ...], Number] = {}
            for rest, weight in terms.items():
                tick()
                for n in range(power + 1):
                    if any(dot(form, rest) < 0 for form in forms):
                        break
                    longer[rest] = longer.get(rest, 0) + weight * (-1) ** n * comb(power, n)
                    rest = tuple(x - y for x, y in zip(rest, step, strict=True))
            terms = {rest: weight for rest, weight in longer.items() if weight}
            require_memory(_BYTES_PER_TERM * len(terms))
        return terms

    def values(self, dilates: Sequence[int | None], within: float) -> list[Number]:
        """Return the counts of some dilates, or for ``[None]`` the volume."""
        sums = [*map(self._terms, dilates)]
        points = list({point for terms in sums for point in terms})
        found = solve(self._configuration, points, None, volume=None in dilates, within=within)
        values = dict(zip(points, found, strict=True))
        scale = self._denominator**self._dimension if None in dilates else 1
        totals = (sum(weight * values[point] for point, weight in terms.items()) for terms in sums)
        return [quotient(total, scale) for total in totals]

    def _minors(self) -> Iterator[int]:
        columns, rank = set(self._configuration.columns), self._configuration.rank
        if rank and self._configuration.network is None:
            if comb(len(columns), rank) > _MOST_MINORS:
                raise NotApplicable("the period is not known")
            yield from (int(matrix(ZZ, basis).det()) or 1 for basis in combinations(columns, rank))

    @cached_property
    def period(self) -> int:
        """A multiple of the denominators of the vertices."""
        return self._denominator * lcm(*self._minors())

    @property
    def dilates(self) -> range:
        """The dilates whose counts determine the Ehrhart function."""
        return range(self.period * (self._dimension + 1))

    def waves(self, within: float) -> Waves:
        return from_values([ZZ(int(x)) for x in self.values(self.dilates, within)], self.period)
