"""The sum of `F(p) t^p` over all integer points, for a function in pieces."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import gcd, lcm, prod

from sage_kpf.formulas.arithmetic import Content, as_waves, value_at
from sage_kpf.formulas.dilations import as_series, require_room_for_degree
from sage_kpf.formulas.floors import FloorForm
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, forward_differences, grid, polynomials_in
from sage_kpf.formulas.substitution import AffineMap
from sage_kpf.formulas.waves import degree_of
from sage_kpf.formulas.weights import ONE, with_constants
from sage_kpf.geometry.cones import some_solution
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import disjoint
from sage_kpf.regions.region import Region
from sage_kpf.resources import LongPeriod, require_memory_so_far
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tick, tracked
from sage_kpf.support.linear_algebra import IntVector, combination, dot
from sage_kpf.support.sage_imports import QQ, SR, Element, Expression, PolynomialRing, Ring

_SHORT_INTERVAL = _SHORT_TABLES = 100


def series_ring(length: int) -> Ring:
    """Return the polynomials in ``t``, or in ``t1``, ``t2``, ..."""
    if length == 1:
        return PolynomialRing(QQ, "t")
    return PolynomialRing(QQ, length, [f"t{i + 1}" for i in range(length)])


def require_one_side(rays: Sequence[IntVector], what: str) -> None:
    """Raise ``ValueError`` unless some form is positive on all directions of a sum."""
    if rays and some_solution([(ray, 1) for ray in rays], [], len(rays[0])) is None:
        raise ValueError(f"the series converges nowhere: {what} in opposite directions")


def as_fraction(ring: Ring, terms: dict[IntVector, Element]) -> Element:
    """Return a polynomial whose exponents may be negative, in the field of fractions."""
    low = [min(0, *own) for own in zip(*terms, strict=True)]
    moved = {combination((1, -1), (e, low)): c for e, c in terms.items() if c}
    if ring.ngens() == 1 and moved:
        require_room_for_degree(max(*max(moved), -low[0]))
        return ring({e: c for (e,), c in moved.items()}) / ring.gen() ** -low[0]
    bottom = prod((t**-n for t, n in zip(ring.gens(), low, strict=False)), start=ring.one())
    return (ring(moved) if moved else ring.zero()) / bottom


def _on_half_line(content: Content, start: int, step: int, ring: Ring) -> Element:
    moved = AffineMap([(start,), (step,)], 1, polynomials_in(["t"]), 1).pulled_back(content)
    series = as_series(as_waves(moved), 1, ring)
    return as_fraction(ring, {(start,): 1}) * (series if step > 0 else series(1 / ring.gen()))


def _on_interval(content: Content, region: Region, ring: Ring) -> Element:
    low = max((-b for b, a in region.rows if a > 0), default=None)
    high = min((b for b, a in region.rows if a < 0), default=None)
    if low is None:
        assert high is not None
        return _on_half_line(content, high, -1, ring)
    if high is None:
        return _on_half_line(content, low, 1, ring)
    require_room_for_degree(high - low)
    if high - low > _SHORT_INTERVAL and not isinstance(content, FloorForm):
        return _on_half_line(content, low, 1, ring) - _on_half_line(content, high + 1, 1, ring)
    points = tracked(range(low, high + 1), "adding up terms")
    return as_fraction(ring, {(n,): value_at(content, (n,), 1) for n in points})


def _period_along(content: Content, ray: IntVector) -> int:
    """Return a multiple of the ray by which a step keeps each constituent."""
    if isinstance(content, FloorForm):
        return lcm(*content.orders)
    return lcm(*(c.order // gcd(c.order, c.phase(ray)) for c in content))


def _towers(region: Region, content: Content) -> Iterator[tuple[IntVector, tuple[IntVector, ...]]]:
    """
    Yield points with steps, whose natural combinations reach each integer point of a region once.

    A region is the disjoint union of the translates, by multiples of a ray, of the points from
    which no step leads back. Those lie in strips along its facets, which have fewer rays.
    """
    tick()
    if region.point is None:
        return
    if not region.rays:
        yield from ((point, ()) for point in region.points())
        return
    steps = (combination([_period_along(content, ray)], [ray]) for ray in region.rays)
    step = min(steps, key=lambda own: (sum(map(abs, own)), own))
    beyond = region.cut((b - dot(a, step), *a) for b, *a in region.rows)
    assert beyond is not None
    for strip in region.minus(beyond):
        yield from ((point, (*others, step)) for point, others in _towers(strip, content))


def _in_towers(content: Content, region: Region, ring: Ring) -> Iterator[Element]:
    r"""
    Yield fractions that add up to the series on a region.

    On a tower the function is a polynomial in the numbers `n` of steps. Newton writes it in the
    `\binom{n}{k}`, and each of those has the series `x^k / (1 - x)^{k + 1}`.
    """
    if isinstance(content, FloorForm) and (
        len(region.rays) > 1 or max(content.orders, default=1) <= _SHORT_TABLES
    ):
        with suppress(LongPeriod):  # Tables show shorter steps, and are quicker to evaluate.
            content = content.waves
    if not content:
        return
    degree = content.degree() if isinstance(content, FloorForm) else degree_of(content)
    degree = max(degree, 0)
    tops: dict[tuple[tuple[IntVector, int], ...], dict[IntVector, Element]] = defaultdict(dict)
    size = 0
    for base, steps in _towers(region, content):
        points = {k: combination((1, *k), (base, *steps)) for k in grid(len(steps), degree)}
        values = {k: value_at(content, point, 1) for k, point in points.items()}
        for k, difference in forward_differences(values).items():
            if difference:
                top = tops[tuple(zip(steps, k, strict=True))]
                top[points[k]] = top.get(points[k], 0) + difference
        require_memory_so_far(BYTES_PER_TERM * (size := size + len(points)))
    for factors, top in tops.items():
        bottom = prod((1 - as_fraction(ring, {step: 1})) ** (k + 1) for step, k in factors)
        yield as_fraction(ring, top) / bottom


def _balanced_sum(fractions: list[Element]) -> Element:
    """Neighbours have similar denominators, so they are added first."""
    while len(fractions) > 1:
        firsts = tracked(range(0, len(fractions), 2), "adding fractions")
        fractions = [sum(fractions[i : i + 2]) for i in firsts]
    return fractions[0]


@stage("finding a series")
def series_parts(function: Function) -> dict[Expression, Element]:
    """Return the series of each constant's factor, as a fraction over :func:`series_ring`."""
    ring, fractions = series_ring(len(function.names)), defaultdict(list)
    with between_calls():
        rays = {ray for piece in function.pieces for ray in piece.region.rays}
        require_one_side(sorted(rays), "its terms go on")
        for region, value in disjoint(function.pieces):
            for constant, content in value.parts.items():
                if ring.ngens() == 1:
                    fractions[constant].append(_on_interval(content, region, ring))
                else:
                    fractions[constant] += _in_towers(content, region, ring)
    field = ring.fraction_field()
    return {constant: field(_balanced_sum(own)) for constant, own in fractions.items() if own}


def as_one_series(parts: dict[Expression, Element], length: int) -> Element:
    """It is symbolic only if a constant is."""
    field = series_ring(length).fraction_field()
    if all(constant is ONE for constant in parts):
        return field(sum(parts.values()))
    symbols = {str(x) for constant in parts for x in constant.variables()}
    if taken := sorted(symbols.intersection(field.variable_names())):
        raise ValueError(f"{taken[0]} is a variable of the series: rename it in the coefficients")
    return with_constants({constant: SR(own) for constant, own in parts.items()}, field)
