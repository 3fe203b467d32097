"""
Exact linear algebra on tuples.

The first Sage matrix of a process takes longer to make than most counts take, so the few small
systems on the way to a kernel are solved here.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import NamedTuple, TypeAlias, TypeVar, cast

from sage_kpf.runtime.progress import tick, tracked

Number: TypeAlias = int | Fraction
IntVector: TypeAlias = tuple[int, ...]
RationalVector: TypeAlias = tuple[Number, ...]

_N = TypeVar("_N", int, Number)
_SHORT = 16


def dot(form: Sequence[_N], vector: Sequence[_N]) -> _N:
    return sum(map(mul, form, vector))


def products(
    forms: Sequence[Sequence[_N]], vectors: Sequence[Sequence[_N]]
) -> list[tuple[_N, ...]]:
    """Return the values of each form on all the vectors. Large matrices are mostly zeros."""
    if not vectors or len(vectors[0]) < _SHORT:
        return [tuple(dot(form, a) for a in vectors) for form in forms]

    def work(sparse: Sequence[Sequence[_N]], dense: Sequence[Sequence[_N]]) -> int:
        return sum(len(x) - x.count(0) for x in sparse) * len(dense)

    if work(forms, vectors) <= work(vectors, forms):
        rows = [*zip(*vectors, strict=True)]
        return [combination(form, rows) for form in tracked(forms, "preparing")]
    columns: list[tuple[_N, ...]] = [*zip(*forms, strict=True)]
    return [*zip(*(combination(a, columns) for a in tracked(vectors, "preparing")), strict=True)]


def quotient(numerator: Number, denominator: int) -> Number:
    """Divide exactly; a whole result is an ``int``."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def combination(coefficients: Sequence[_N], vectors: Sequence[Sequence[_N]]) -> tuple[_N, ...]:
    """Return the linear combination of one or more vectors."""
    total: list[_N] = [0] * len(vectors[0]) if vectors else []
    for coefficient, vector in zip(coefficients, vectors, strict=True):
        if coefficient:
            total = [x + coefficient * y for x, y in zip(total, vector, strict=True)]
    return tuple(total)


def unit_vectors(length: int) -> list[IntVector]:
    return [(0,) * i + (1,) + (0,) * (length - 1 - i) for i in range(length)]


def clear_denominators(vector: Sequence[Number]) -> tuple[IntVector, int]:
    """Return the least positive multiple of ``vector`` that is integral, and the multiplier."""
    if set(map(type, vector)) == {int}:
        return cast(IntVector, tuple(vector)), 1
    scale = lcm(*(entry.denominator for entry in vector))
    return tuple(entry.numerator * (scale // entry.denominator) for entry in vector), scale


def common_denominator(vectors: Sequence[Sequence[Number]]) -> tuple[list[IntVector], int]:
    """Return the least multiple of all the vectors that is integral, and the multiplier."""
    scale = lcm(*(entry.denominator for vector in vectors for entry in vector))
    return [tuple(int(entry * scale) for entry in vector) for vector in vectors], scale


def primitive(vector: Sequence[int]) -> IntVector:
    """Divide an integer vector by the greatest common divisor of its entries."""
    divisor = gcd(*vector)
    return tuple(entry // divisor for entry in vector) if divisor > 1 else tuple(vector)


def primitive_multiple(vector: Sequence[Number]) -> IntVector:
    """Return the shortest integer vector in the same direction."""
    return primitive(clear_denominators(vector)[0])


def linked_groups(rows: Sequence[IntVector]) -> list[list[int]]:
    """Return the finest groups of the places that the rows use, such that no row meets two."""
    parts: list[set[int]] = []
    for row in tracked(rows, "preparing"):
        if support := {j for j, entry in enumerate(row) if entry}:
            met = [part for part in parts if not part.isdisjoint(support)]
            parts = [*(part for part in parts if part.isdisjoint(support)), support.union(*met)]
    return sorted(sorted(part) for part in parts)


class Echelon(NamedTuple):
    """
    Some vectors in terms of the first basis among them.

    The vectors numbered ``pivots`` are that basis, and coordinate ``k`` of vector ``j`` is
    ``rows[k][j] / rows[k][pivots[k]]``. The divisor is positive.
    """

    pivots: list[int]
    rows: list[IntVector]

    def components(self) -> list[list[int]]:
        """Split the numbers of the vectors, none of them zero, into irreducible components."""
        return linked_groups(self.rows)


def echelon(vectors: Iterable[Sequence[Number]]) -> Echelon:
    """Bring the matrix with these columns to reduced echelon form, without fractions."""
    pending = [primitive_multiple(row) for row in zip(*vectors, strict=True)]
    pivots: list[int] = []
    rows: list[IntVector] = []
    columns = iter(range(len(pending[0]) if pending else 0))
    for _ in tracked(range(len(pending)), "preparing"):
        j, place = next(
            ((j, i) for j in columns for i, row in enumerate(pending) if row[j]), (None, 0)
        )
        if j is None:
            break
        lead = pending.pop(place)
        if lead[j] < 0:
            lead = tuple(-entry for entry in lead)
        for group in (rows, pending):
            for i, row in enumerate(group):
                if row[j]:
                    tick()
                    a, b = lead[j], row[j]
                    group[i] = primitive([a * x - b * y for x, y in zip(row, lead, strict=True)])
        pivots.append(j)
        rows.append(lead)
    return Echelon(pivots, rows)


class Basis:
    """Independent vectors of a given length, the equations of their span, and coordinates in it."""

    def __init__(self, vectors: Sequence[Sequence[Number]], length: int) -> None:
        self.vectors = vectors
        rank = len(vectors)
        rows = echelon([*vectors, *unit_vectors(length)]).rows
        self._forms = [(row[rank:], row[k]) for k, row in enumerate(rows[:rank])]
        self.equations = [row[rank:] for row in rows[rank:]]

    def forms(self) -> list[IntVector]:
        """Return a form for each coordinate that is a positive multiple of it on the span."""
        return [form for form, _ in self._forms]

    def coordinates(self, vector: Sequence[Number]) -> RationalVector | None:
        """Return the coordinates of ``vector``, or ``None`` if it is outside the span."""
        whole, scale = clear_denominators(vector)
        if any(dot(equation, whole) for equation in self.equations):
            return None
        return tuple(quotient(dot(form, whole), lead * scale) for form, lead in self._forms)
