r"""
Lattice points of rational polytopes.

The slacks of a polytope's inequalities satisfy linear equations, and its lattice points are their
nonnegative integer solutions. So every rational polytope is a partition polytope ([BBCV]_,
Remark 2.3).
"""

from __future__ import annotations

from functools import partial

from sage_kpf.partition_function import VectorPartitionFunction
from sage_kpf.quasipolynomial import QuasiPolynomial
from sage_kpf.runtime.checkpoints import PathLike
from sage_kpf.runtime.forks import isolated_if_large
from sage_kpf.support.matrices import require_few_entries
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    FreeModuleElement,
    Integer,
    Matrix,
    Polyhedron_base,
    identity_matrix,
    matrix,
    vector,
)

__all__ = ["count_lattice_points", "ehrhart_quasipolynomial"]


def _rows(P: Polyhedron_base, entries: list[list[object]]) -> Matrix:
    """Return constraints `b + a y` as integer rows `(b, a)`."""
    rows = []
    for entry in entries:
        lead = next(abs(x) for x in vector(P.base_ring(), entry) if x)
        try:
            row = vector(QQ, [QQ(x / lead) for x in entry])
        except (TypeError, ValueError):
            raise ValueError(
                f"the polytope is not rational: it has the constraint {entry}"
            ) from None
        rows.append(row * row.denominator())
    return matrix(ZZ, len(rows), P.ambient_dim() + 1, rows)


def _as_partition(P: Polyhedron_base) -> tuple[VectorPartitionFunction, FreeModuleElement]:
    """Return `f` and `h` such that `f(th)` counts the lattice points of `tP`."""
    if not isinstance(P, Polyhedron_base):
        raise TypeError(f"expected a Sage Polyhedron, not {P!r}")
    if not P.base_ring().is_exact():
        raise ValueError(
            f"the polyhedron is inexact, over {P.base_ring()}: build it with base_ring=QQ"
        )
    if not P.is_compact():
        direction = [*P.rays(), *P.lines()][0].vector()
        raise ValueError(f"the polyhedron is unbounded, in the direction {direction}")
    if P.is_empty():
        return VectorPartitionFunction([[1]]), vector([-1])
    facets = P.n_inequalities()
    require_few_entries(facets - P.dimension(), facets)
    relations, h = isolated_if_large(facets**2, partial(_relations, P))
    return VectorPartitionFunction(relations), h


def _relations(P: Polyhedron_base) -> tuple[Matrix, FreeModuleElement]:
    """Return the equations of the slacks."""
    # The integer points (t, y) with y in the affine hull of tP. In Hermite form the first has the
    # least t > 0, and the others are a basis of the directions.
    hull = _rows(P, P.equations_list()).right_kernel_matrix().hermite_form()
    slacks = _rows(P, P.inequalities_list()) * hull.transpose()
    d = hull.nrows() - 1
    if d > 0 and slacks[:, 1:].elementary_divisors()[d - 1] > 1:
        # Integer slacks would not force an integer point, so its coordinates join them, shifted to
        # stay positive.
        corners = [hull.solve_left(hull[0, 0] * vector(QQ, [1, *v])) for v in P.vertices()]
        shifts = [1 - min(corner[i] for corner in corners).floor() for i in range(1, d + 1)]
        slacks = slacks.stack(vector(ZZ, shifts).column().augment(identity_matrix(d)))
    # One more slack is the first coordinate, which is whole only if tP has a lattice in its hull.
    slacks = slacks.stack(identity_matrix(d + 1)[0])
    relations = slacks[:, 1:].left_kernel().basis_matrix().LLL()
    return relations, relations * slacks.column(0) / hull[0, 0]


def count_lattice_points(
    P: Polyhedron_base, algorithm: str | None = None, checkpoint: PathLike | None = None
) -> Integer:
    r"""
    Return the number of integer points in a bounded rational polyhedron.

    ``algorithm`` and ``checkpoint`` are as for a partition function.

    EXAMPLES::

        sage: from sage_kpf import count_lattice_points
        sage: count_lattice_points(10^6 * polytopes.cross_polytope(4))
        666668000003333336000001
        sage: count_lattice_points(Polyhedron(vertices=[(0, 1/2), (7, 4)]))
        4
        sage: count_lattice_points(Polyhedron(rays=[(1, 0)]))
        Traceback (most recent call last):
        ...
        ValueError: the polyhedron is unbounded, in the direction (1, 0)
    """
    f, h = _as_partition(P)
    return f(h, algorithm, checkpoint=checkpoint)


def ehrhart_quasipolynomial(
    P: Polyhedron_base, algorithm: str | None = None, checkpoint: PathLike | None = None
) -> QuasiPolynomial:
    r"""
    Return the quasi-polynomial in `t` that counts the integer points of `tP`.

    ``algorithm`` and ``checkpoint`` are as for a partition function.

    EXAMPLES:

    The quadrilateral in section 5 of M. Beck, *The partial-fractions method for counting solutions
    to integral linear systems* (2004)::

        sage: from sage_kpf import ehrhart_quasipolynomial
        sage: ehrhart_quasipolynomial(Polyhedron(vertices=[(0, 0), (4, 0), (3, 1), (0, 5/2)]))
        23/4*t^2 + 9/2*t + 7/8 + 1/8*(-1)^t
    """
    f, h = _as_partition(P)
    return f.ehrhart_quasipolynomial(h, algorithm, checkpoint)
