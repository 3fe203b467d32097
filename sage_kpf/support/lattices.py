"""
Normal forms of integer matrices, all by FLINT.

Sage's defaults for them may call PARI, draw from the user's random state, or skip a proof if the
user has turned proofs off. FLINT does none of that, and is far quicker for kernels.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage_kpf.support.linear_algebra import IntVector, unit_vectors
from sage_kpf.support.sage_imports import QQ, ZZ, Matrix, matrix


def plain_rows(rows: Iterable[Iterable[Any]]) -> list[IntVector]:
    """Return Sage's integer vectors, or the rows of its matrix, in Python's integers."""
    if isinstance(rows, Matrix) and (width := rows.ncols()):  # Its rows are slow to make.
        entries = [*map(int, rows.list())]
        return [tuple(entries[i : i + width]) for i in range(0, len(entries), width)]
    return [tuple(map(int, row)) for row in rows]


def integer_matrix(rows: Sequence[Sequence[int]], length: int) -> Matrix:
    return matrix(ZZ, len(rows), length, [x for row in rows for x in row])


def hermite_basis(rows: Sequence[Sequence[int]], length: int) -> list[IntVector]:
    """Return the basis in Hermite form of the lattice that some rows of this length generate."""
    if not rows or not length:
        return []
    form = integer_matrix(rows, length).hermite_form(algorithm="flint")
    return [row for row in plain_rows(form) if any(row)]


def hermite_change(rows: Matrix) -> Matrix:
    """Return a unimodular matrix whose product with ``rows`` is in Hermite form."""
    if 0 in rows.dimensions():
        return integer_matrix(unit_vectors(rows.nrows()), rows.nrows())
    return rows.hermite_form(algorithm="flint", transformation=True)[1]


def rational_kernel(forms: Sequence[Sequence[int]], length: int) -> list[IntVector]:
    """
    Return a basis of the rational vectors on which some forms vanish.

    It is the one in reduced echelon form, with each vector scaled to be primitive.
    """
    if not forms or not length:
        return unit_vectors(length)
    # With the columns in reverse, the free ones come out as the pivots of the kernel.
    backwards = integer_matrix([form[::-1] for form in forms], length).change_ring(QQ)
    reduced = backwards.echelon_form(algorithm="flint")
    pivots, basis = reduced.pivots(), []
    for free in sorted(set(range(length)).difference(pivots), reverse=True):
        column = reduced.column(free)
        scale, vector = column.denominator(), [0] * length
        vector[free] = int(scale)
        for pivot, entry in zip(pivots, -scale * column, strict=False):
            vector[pivot] = int(entry)
        basis.append(tuple(vector[::-1]))
    return basis


def integer_kernel(forms: Sequence[Sequence[int]], length: int) -> list[IntVector]:
    """Return the basis in Hermite form of the integer vectors on which some forms vanish."""
    rational = rational_kernel(forms, length)
    if all(next(filter(None, vector)) == 1 for vector in rational):
        return rational
    pairs, size = zip(zip(*forms, strict=True), unit_vectors(length), strict=True), len(forms)
    marked = hermite_basis([column + unit for column, unit in pairs], size + length)
    return [row[size:] for row in marked if not any(row[:size])]


def integer_relations(vectors: Sequence[Sequence[int]]) -> list[IntVector]:
    """Return the same for the coefficients of the combinations of some vectors that are 0."""
    return integer_kernel([*zip(*vectors, strict=True)], len(vectors))


def generates_lattice(vectors: Sequence[Sequence[int]], length: int) -> bool:
    """Return whether every integer vector of this length is an integer combination of some."""
    return hermite_basis(vectors, length) == unit_vectors(length)
