"""Polytopes as users have them: Sage's objects, or rows of numbers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from math import lcm
from typing import Any, NamedTuple

from sage_kpf.geometry.cones import greatest_values
from sage_kpf.support.collections import classes_of, quoted, read_list
from sage_kpf.support.inputs import read_number
from sage_kpf.support.linear_algebra import (
    IntVector,
    Number,
    RationalVector,
    primitive,
    primitive_multiple,
    unit_vectors,
)
from sage_kpf.support.pari import require_safe_ring
from sage_kpf.support.sage_imports import (
    QQ,
    ZZ,
    Matrix,
    Polyhedron,
    Polyhedron_base,
    vector,
)

_FLOAT_ERROR = 1e-8  # Of a polyhedron over floats, which keeps ten digits.
_SOLVER_INFINITY = 10**20  # HiGHS and others drop a bound from this size on, in silence.
_KEEP_ALL_BOUNDS = {
    ("sage", "PPLBackend"),
    ("sage", "InteractiveLPBackend"),
    ("sage", "GLPKBackend"),
}
_EXPECTED = (
    "a Sage Polyhedron or a face of one, a Cone, a LatticePolytope, a MixedIntegerLinearProgram, "
    "a cone of PyNormaliz or a set of islpy"
)


class Description(NamedTuple):
    """
    The constraints of a polyhedron as a user gave it, and any names of the coordinates.

    Rows are as in :mod:`~sage_kpf.polyhedra.polytope`, and go on with the coefficients of any
    ``parameters``. ``rays`` are given with constraints that are known to be the facets and the
    affine hull. A set with logic also has a ``condition``, as in :mod:`sage_kpf.sets.conditions`.
    """

    length: int
    inequalities: tuple[IntVector, ...]
    equations: tuple[IntVector, ...]
    strict: tuple[IntVector, ...] = ()
    names: tuple[str, ...] | None = None
    rays: tuple[IntVector, ...] | None = None
    parameters: tuple[str, ...] = ()
    condition: tuple[str, Any] | None = None


def _rational_row(P: Polyhedron_base, row: Sequence[Any]) -> IntVector:
    """
    Return the primitive integer row that is a positive multiple of a constraint of ``P``.

    A row over a number field may be a multiple of a rational one. If not, raise ``ValueError``.
    """
    if P.base_ring() in (ZZ, QQ):
        scale = lcm(*(int(x.denominator()) for x in row))
        return primitive([int(x * scale) for x in row] if scale > 1 else [*map(int, row)])
    entries = vector(P.base_ring(), row)
    lead = next(abs(x) for x in entries if x)
    try:
        return primitive_multiple(tuple(read_number(QQ(x / lead)) for x in entries))
    except (TypeError, ValueError):
        raise ValueError(f"the polytope is not rational: it has the constraint {row}") from None


def _is_close(floats: Polyhedron_base, exact: Polyhedron_base) -> bool:
    """Return whether each satisfies the other's constraints, to the digits that Sage keeps."""
    for outer, inner in (floats, exact), (exact, floats):
        for row, generator in product(outer.Hrepresentation(), inner.Vrepresentation()):
            entries = [generator.is_vertex(), *generator]
            terms = [float(a) * float(x) for a, x in zip(row, entries, strict=True)]
            error = abs(sum(terms)) if row.is_equation() else -sum(terms)
            if error > _FLOAT_ERROR * sum(map(abs, terms)):
                return False
    return True


def _made_exact(P: Polyhedron_base) -> Polyhedron_base:
    """
    Return a polyhedron over floats as a rational one, if its vertices or its constraints are whole.

    Sage does not keep which of the two were given, and has rounded the others. So they must agree.
    """
    generators = {"vertices": P.vertices_list(), "rays": P.rays_list(), "lines": P.lines_list()}
    readings = []
    for given in generators, {"ieqs": P.inequalities_list(), "eqns": P.equations_list()}:
        with suppress(ValueError):
            whole = {key: [[*map(read_number, x)] for x in rows] for key, rows in given.items()}
            readings.append(Polyhedron(**whole, ambient_dim=P.ambient_dim(), base_ring=QQ))
    if not readings or readings[0] != readings[-1] or not _is_close(P, readings[0]):
        raise ValueError(
            f"the polyhedron is inexact, over {P.base_ring()}: build it with base_ring=QQ"
        )
    return readings[0]


def _of_polyhedron(P: Polyhedron_base) -> Description:
    if not P.base_ring().is_exact():
        P = _made_exact(P)
    require_safe_ring(P.base_ring())
    length = int(P.ambient_dim())
    if P.is_empty():
        return Description(length, (), (unit_vectors(length + 1)[0],))
    equations, inequalities = (
        tuple(_rational_row(P, row) for row in rows)
        for rows in (
            [h.vector().list() for h in each] for each in (P.equations(), P.inequalities())
        )
    )
    if not P.is_compact():
        return Description(length, inequalities, equations)
    rays = tuple(primitive_multiple((1, *map(read_number, v))) for v in P.vertices_list())
    return Description(length, inequalities, equations, rays=rays)


def _solver_number(value: object) -> Number:
    try:
        return read_number(value)
    except ValueError:
        raise ValueError(
            f"the solver holds the inexact number {value}: make the program with solver='PPL', "
            "which keeps fractions and long integers"
        ) from None


def _require_no_dropped_bound(forms: Sequence[IntVector], rows: Sequence[IntVector]) -> None:
    """Refuse a program in which a form without a bound gets so large that it may have had one."""
    try:
        reach = max(greatest_values(forms, rows), default=0)
    except ValueError:  # It is empty, or is refused later as unbounded.
        return
    if reach >= _SOLVER_INFINITY // 2:
        raise ValueError(
            "the solver drops a bound of 10^20 or more, and a constraint of this program may have "
            "lost one: make the program with solver='PPL', which keeps long integers"
        )


def _of_program(program: Any) -> Description:  # noqa: ANN401
    """
    Return the description of a ``MixedIntegerLinearProgram`` whose variables are all integers.

    The coordinates are the solver's columns, as in ``program.polyhedron()``.
    """
    solver = program.get_backend()
    length = int(solver.ncols())
    constraints = list(program.constraints())
    for i in range(length):
        if not (solver.is_variable_integer(i) or solver.is_variable_binary(i)):
            raise ValueError(
                f"variable {i} of the linear program is real: make it with integer=True"
            )
        lower, upper = solver.col_bounds(i)
        constraints.append((lower, ([i], [1]), upper))
    inequalities, open_sides = [], []
    for lower, (places, coefficients), upper in constraints:
        form: list[Number] = [0] * length
        for i, coefficient in zip(places, coefficients, strict=True):
            form[i] += _solver_number(coefficient)
        sides = (lower, -1), (upper, 1)
        open_sides += [(0, *(sign * int(x) for x in form)) for end, sign in sides if end is None]
        if lower is not None:
            inequalities.append(primitive_multiple((-_solver_number(lower), *form)))
        if upper is not None:
            inequalities.append(primitive_multiple((_solver_number(upper), *(-x for x in form))))
    if _KEEP_ALL_BOUNDS.isdisjoint(classes_of(solver)):
        _require_no_dropped_bound(open_sides, inequalities)
    # Two opposite inequalities are an equation, which saves finding that out.
    given = set(inequalities)
    level = {row: other for row in inequalities if (other := tuple(-x for x in row)) in given}
    equations = tuple(row for row, other in level.items() if row > other)
    return Description(length, tuple(row for row in inequalities if row not in level), equations)


def of_object(value: Any) -> Description:  # noqa: ANN401
    classes = classes_of(value)
    if ("sage", "PolyhedronFace") in classes:
        value = value.as_polyhedron()
    elif {("sage", "LatticePolytopeClass"), ("sage", "ConvexRationalPolyhedralCone")} & classes:
        value = value.polyhedron()
    elif ("sage", "MixedIntegerLinearProgram") in classes:
        return _of_program(value)
    if not isinstance(value, Polyhedron_base):
        raise TypeError(f"expected {_EXPECTED}, not {quoted(value)}")
    return _of_polyhedron(value)


def _read_rows(rows: object, name: str) -> list[RationalVector]:
    if rows is None:
        return []
    listed = (
        rows.rows() if isinstance(rows, Matrix) else read_list(rows, f"{name} as a list of rows")
    )
    if name == "ieqs" and any(("sage", "Equation") in classes_of(row) for row in listed):
        raise ValueError("ieqs holds an equation of a polyhedron: pass that in eqns")
    return [tuple(map(read_number, read_list(row, f"a row of {name}"))) for row in listed]


def of_rows(ieqs: object, eqns: object) -> Description:
    inequalities, equations = _read_rows(ieqs, "ieqs"), _read_rows(eqns, "eqns")
    lengths = sorted({len(row) for row in inequalities + equations})
    if not lengths:
        raise ValueError("ieqs and eqns have no rows, so nothing tells the dimension")
    if len(lengths) != 1 or lengths == [0]:
        raise ValueError(
            "ieqs and eqns must have rows (b, a_1, ..., a_n) of one length, for b + a*x >= 0 and "
            f"b + a*x == 0, but the lengths are {lengths}"
        )
    weak, level = (tuple(map(primitive_multiple, rows)) for rows in (inequalities, equations))
    return Description(lengths[0] - 1, weak, level)
