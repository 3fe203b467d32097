"""Counts that keep track of the number of parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from sage_kpf.algorithms.choice import solve
from sage_kpf.geometry.configuration import Configuration
from sage_kpf.resources import require_memory_so_far
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    unit_vectors,
)
from sage_kpf.support.sage_imports import (
    ZZ,
    Polynomial,
    PolynomialRing,
)


def _with_number_of_parts(configuration: Configuration) -> Configuration:
    rank = configuration.rank
    forms = [*((*form, 0) for form in configuration.forms), unit_vectors(rank + 1)[-1]]
    return Configuration([(*a, 1) for a in configuration.columns], rank + 1, forms)


def q_sum(configuration: Configuration, signs: Mapping[IntVector, int]) -> Polynomial:
    """Add up the `q`-analogs at some points. The number of parts is one more equation."""
    ring = PolynomialRing(ZZ, "q")
    graded = configuration.remember(_with_number_of_parts)
    height = combination([1] * len(configuration.forms), configuration.forms)
    steps = [dot(height, a) for a in configuration.columns] or [1]
    ranges = {
        h: range(max(-(-dot(height, h) // max(steps)), 0), dot(height, h) // min(steps) + 1)
        for h in signs
    }
    require_memory_so_far(2000 * sum(r.stop - r.start for r in ranges.values()))
    points = [(*h, parts) for h, numbers in ranges.items() for parts in numbers]
    counts = solve(graded, [graded.lattice.coordinates(point) for point in points], None)
    coefficients: Counter[int] = Counter()
    for point, count in zip(points, counts, strict=True):
        coefficients[point[-1]] += signs[point[:-1]] * int(count)
    return ring(dict(coefficients))
