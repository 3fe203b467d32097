"""A formula written out from its values, for the kernels that give nothing else."""

from __future__ import annotations

import math
from collections.abc import Sequence

from sage_kpf.algorithms.protocol import Formula, Span
from sage_kpf.formulas.dilations import stretched
from sage_kpf.formulas.polynomials import BYTES_PER_TERM, grid, interpolate
from sage_kpf.formulas.waves import Character, Waves, periodic, trivial
from sage_kpf.resources import require_memory
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
)
from sage_kpf.support.sage_imports import Polynomial


def expand_by_cosets(
    formula: Formula, degree: int, span: Span, characters: Sequence[Character] | None = None
) -> Waves:
    """
    Expand a formula from its values, by interpolating on each coset of its periods.

    The caller may know fewer ``characters`` of the span that are enough.
    """
    ring, characters = span.polynomials, characters or span.characters(formula.characters())
    period = math.lcm(*(character.order for character in characters))
    steps = grid(ring.ngens(), degree)

    def constituents(cosets: Sequence[IntVector]) -> list[Polynomial]:
        live = [x for x in cosets if span.point(x) is not None]
        require_memory(BYTES_PER_TERM * len(live) * len(steps))
        points = [span.point(combination((1, period), (x, y))) or () for x in live for y in steps]
        values = map(int, formula.values(points))
        polynomials = {}
        for x in live:
            places = [
                (h * span.scale - entry) / period for h, entry in zip(ring.gens(), x, strict=True)
            ]
            polynomials[x] = interpolate([next(values) for _ in steps], degree, places)
        return [polynomials.get(x, ring.zero()) for x in cosets]

    return periodic(characters, constituents)


def expand_polynomial(
    formula: Formula, degree: int, span: Span, *, period: int, volume: bool
) -> Waves:
    """Expand the polynomial of the count on ``period`` times the lattice, or its leading part."""
    ring = span.polynomials
    steps = ([period * entry for entry in y] for y in grid(ring.ngens(), degree))
    values = [*map(int, formula.values([combination(y, span.columns) for y in steps]))]
    places = [x * span.scale / (period * span.denominator) for x in ring.gens()]
    polynomial = interpolate(values, degree, places)
    if volume:
        polynomial = polynomial.homogeneous_components().get(degree, ring.zero())
    return span.pull_back({trivial(len(span.columns[0])): (polynomial,)})


def along(waves: Waves, span: Span) -> Waves:
    """Write the count at the multiples of the one column of a span in its variable."""
    return stretched(waves, span.denominator, span.polynomials.gen() * span.scale)
