"""From what users pass as a matrix to its columns."""

from __future__ import annotations

from typing import Any, TypeAlias

from sage_kpf.resources import require_few_entries
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.collections import read_list
from sage_kpf.support.inputs import read_vector
from sage_kpf.support.linear_algebra import RationalVector
from sage_kpf.support.sage_imports import (
    ConvexRationalPolyhedralCone,
    Matrix,
    Parent,
    PointCollection,
    Polyhedron_base,
    ToricLatticeElement,
    Vrepresentation,
    matrix,
)

MatrixLike: TypeAlias = Any


class Rays(list[Any]):
    """The rays of one of our cones. As those of Sage's ``Cone``, they are columns."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def _read_rows(value: MatrixLike) -> tuple[list[Any], int]:
    if isinstance(value, Polyhedron_base):
        if value.lines() or value.vertices_list() != [[0] * value.ambient_dim()]:
            raise ValueError(
                "only a pointed cone at the origin stands for a matrix; for the points of a "
                "polytope, use count_lattice_points"
            )
        value = matrix(value.n_rays(), value.ambient_dim(), value.rays_list()).transpose()
    if isinstance(value, Rays):
        value = matrix(value).transpose()
    if isinstance(value, ConvexRationalPolyhedralCone):
        value = value.rays()
    if isinstance(value, PointCollection):
        value = value.column_matrix()
    if isinstance(value, Matrix):
        require_few_entries(*value.dimensions())
        return value.rows(), value.ncols()
    value = value.A if hasattr(value, "getA") else value  # The rows of numpy.matrix are 2-D.
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and len(shape) == 2 and hasattr(value, "tolist"):
        require_few_entries(*shape)
        is_integral = getattr(getattr(value, "dtype", None), "kind", "i") in "iu"
        return value.tolist() if is_integral else list(value), shape[1]
    if isinstance(value, Parent) and hasattr(value, "keys"):
        value = list(value)  # A family, such as the simple roots, lists its members by their keys.
    given = read_list(value, "a Sage matrix, a list of rows or a NumPy array")
    if any(isinstance(row, ToricLatticeElement | Vrepresentation) for row in given):
        raise TypeError(
            "the rays or points in this list could be meant as rows or as columns: pass "
            "column_matrix([*map(vector, rays)]) for columns, or its transpose for rows"
        )
    expected = "each row of the matrix as a list of numbers, as in [[1, 2, 5]]"
    rows = [read_list(row, expected) for row in given]
    width = len(rows[0]) if rows else 0
    require_few_entries(len(rows), width)
    return rows, width


@stage("reading the matrix", preparing=True)
def read_columns(value: MatrixLike) -> tuple[list[RationalVector], int]:
    """Return the columns of a matrix, or the rays of a cone, and their length."""
    rows, width = _read_rows(value)
    entries = [
        read_vector(row, width, "a row of the matrix")
        for row in tracked(rows, "reading the matrix")
    ]
    return list(zip(*entries, strict=True)) if entries else [()] * width, len(entries)
