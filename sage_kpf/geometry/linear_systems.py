"""
What linear programs tell about a system of inequalities and equations.

A *row* `(b, a)` stands for the form `b + ay`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from math import gcd
from operator import sub

from sage_kpf.geometry.cones import any_solution, some_solution
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.runtime.progress import tracked
from sage_kpf.support.collections import in_parentheses
from sage_kpf.support.lattices import rational_kernel
from sage_kpf.support.linear_algebra import (
    IntVector,
    combination,
    dot,
    primitive,
    products,
    unit_vectors,
)


class Unbounded(ValueError):
    """A set goes on without end in some ``direction``. The ``text`` says so, up to that."""

    def __init__(self, text: str, direction: IntVector) -> None:
        super().__init__(text, direction)
        self.text, self.direction = text, direction

    def __str__(self) -> str:
        return f"{self.text} in the direction {in_parentheses(self.direction)}"


def _at_least(rows: Iterable[IntVector], least: int) -> list[tuple[IntVector, int]]:
    return [(row, least) for row in rows]


def tightened(row: Sequence[int]) -> IntVector:
    """Return the strongest inequality that has the same integer points."""
    divisor = gcd(*row[1:]) or 1
    return tuple(a // divisor for a in row)


def opposite(row: Sequence[int]) -> IntVector:
    return tuple(-a for a in row)


def less_one(row: Sequence[int]) -> IntVector:
    """Return the weak inequality that has the integer points of a strict one."""
    return (row[0] - 1, *row[1:])


def has_real_point(inequalities: Sequence[IntVector], equations: Sequence[IntVector]) -> bool:
    if not any(row[0] < 0 for row in inequalities) and not any(row[0] for row in equations):
        return True
    weak, level = ([(row[1:], -row[0]) for row in rows] for rows in (inequalities, equations))
    return some_solution(weak, level, len([*inequalities, *equations][0]) - 1) is not None


def kernel_basis(equations: Sequence[IntVector], length: int) -> list[IntVector]:
    """Return a basis of the rational solutions. Linear programs are far quicker in it."""
    return isolated_if_large(len(equations) * length, partial(rational_kernel, equations, length))


def unbounded_direction(
    normals: Sequence[IntVector], level: Sequence[IntVector], length: int
) -> IntVector | None:
    """Return a vector on which no normal is negative, and on which the ``level`` forms vanish."""
    if lines := kernel_basis([*normals, *level], length):
        return lines[0]
    if not (basis := kernel_basis(level, length)):
        return None
    forms = products(normals, basis)
    total = combination([1] * len(forms), forms)
    ray = any_solution([*_at_least(forms, 0), (total, 1)], len(basis))
    return None if ray is None else primitive(combination(ray, basis))


def tight_rows(
    rows: Sequence[IntVector], equations: Sequence[IntVector], length: int
) -> list[IntVector] | None:
    """Return the inequalities that vanish on the whole polyhedron, or ``None`` if it is empty."""
    if not (basis := kernel_basis(equations, length + 1)):
        return None
    height, forms = tuple(b[0] for b in basis), products(rows, basis)

    def point(conditions: list[tuple[IntVector, int]]) -> IntVector | None:
        return any_solution([*conditions, (height, 1)], len(basis))

    live = [form for form in forms if any(form)]
    found = point(_at_least(live, 1)) or point(_at_least(live, 0))
    if found is None:
        return None
    tight = live
    while found is not None and (tight := [form for form in tight if not dot(form, found)]):
        found = point([*_at_least(live, 0), (combination([1] * len(tight), tight), 1)])
    return [row for row, form in zip(rows, forms, strict=True) if form in tight or not any(form)]


def irredundant(normals: Iterable[IntVector], point: IntVector) -> list[IntVector]:
    """Return those normals of a cone that no others imply. The ``point`` lies in it."""

    def is_implied(normal: IntVector, others: Iterable[IntVector]) -> bool:
        beyond = [*_at_least(others, 0), (opposite(normal), 1)]
        return any_solution(beyond, len(normal)) is None

    heights = {normal: dot(normal, point) for normal in normals if any(normal)}

    def is_sum(normal: IntVector) -> bool:
        """Whether it is the sum of two lower ones. No chain of such reasons is a circle."""
        lower = (own for own in kept if 0 < heights[own] < heights[normal])
        return any(tuple(map(sub, normal, own)) in heights for own in lower)

    # The closest ones are the likely facets, so the programs stay small.
    ordered = sorted(heights, key=lambda a: (Fraction(heights[a], sum(map(abs, a))), a))
    kept: list[IntVector] = []
    for normal in tracked(ordered, "finding facets"):
        if not is_sum(normal) and not is_implied(normal, kept):
            kept.append(normal)
    for normal in kept[::-1]:
        if is_implied(normal, others := [own for own in kept if own != normal]):
            kept = others
    return kept


def separating_row(rows: Sequence[IntVector], point: IntVector) -> IntVector | None:
    """
    Return a form in `(1, p)` that is negative at the ``point``, and nowhere where a system holds.

    The ``rows`` are forms in `(1, p, x)`. There is such a form exactly if no real `x` satisfies
    them at the point, by Farkas' lemma. Otherwise the result is ``None``.
    """
    width, size = len(point), len(rows)
    balance = [(column, 0) for column in [*zip(*rows, strict=True)][width:]]
    values = tuple(-dot(row[:width], point) for row in rows)
    factors = some_solution([*_at_least(unit_vectors(size), 0), (values, 1)], balance, size)
    return None if factors is None else combination(factors, rows)[:width]
