"""From linear relations among variables and parameters to a moving polytope of full dimension."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from sage_kpf.geometry.linear_systems import (
    Unbounded,
    kernel_basis,
    tight_rows,
    tightened,
    unbounded_direction,
)
from sage_kpf.geometry.moving_polytope import MovingPolytope
from sage_kpf.support.lattices import integer_kernel, integer_matrix, plain_rows
from sage_kpf.support.linear_algebra import (
    Basis,
    IntVector,
    combination,
    common_denominator,
    dot,
    unit_vectors,
)
from sage_kpf.support.pari import reducing_change


class Family(NamedTuple):
    """
    A set with parameters `p`, as a moving polytope of full dimension and conditions on `p`.

    Forms are in `(1, p)`, and involve only the parameters that the ``equations`` leave free.

    There are points only where the ``context`` is not negative, and the polytope's denominator
    divides the ``congruences``. The latter holds at the ``samples``. Each of the user's variables
    is a form in the polytope's coordinates, plus one in `(1, p)` over the denominator.

    The ``lattice`` has `(1, p)` for one point at which the equations can be solved in integers, and
    then `(0, p)` for a basis of the steps to the others.
    """

    polytope: MovingPolytope
    equations: list[IntVector]
    context: list[IntVector]
    congruences: list[IntVector]
    samples: list[IntVector]
    variables: list[tuple[IntVector, IntVector]]
    lattice: list[IntVector]

    def split(self, row: IntVector) -> tuple[IntVector, IntVector]:
        """Return a form in `(1, p, x)` in the way of the ``variables``."""
        width = self.polytope.length + 1
        own = (
            (0,) * self.polytope.dimension,
            combination([self.polytope.denominator], [row[:width]]),
        )
        normals, constants = zip(own, *self.variables, strict=True)
        factors = (1, *row[width:])
        return combination(factors, normals), combination(factors, constants)


def _lattice(equations: Sequence[IntVector], size: int, width: int) -> list[IntVector]:
    """
    Return a basis of the integer solutions. It is in echelon form in the first ``width`` entries.
    """
    if not equations:
        return unit_vectors(size)
    basis = integer_kernel(equations, size)
    moving = [row for row in basis if any(row[:width])]
    fixed = integer_matrix(basis[len(moving) :], size)
    return moving + plain_rows(reducing_change(fixed) * fixed)


def pivots_of(basis: Sequence[IntVector]) -> list[int]:
    return [next(j for j, entry in enumerate(vector) if entry) for vector in basis]


def coordinate_forms(basis: Sequence[IntVector]) -> tuple[list[IntVector], int]:
    """
    Return the forms that give the coordinates in a basis in echelon form, and their denominator.

    They involve only the pivots.
    """
    pivots, width = pivots_of(basis), len(basis[0])
    square = Basis([[vector[j] for j in pivots] for vector in basis], len(basis))
    columns = [square.coordinates([int(j == i) for j in pivots]) or () for i in range(width)]
    return common_denominator([*zip(*columns, strict=True)])


def family_of(
    parameters: int,
    variables: int,
    inequalities: Sequence[IntVector],
    equations: Sequence[IntVector],
    *,
    real: bool = False,
    bounded: bool = True,
) -> Family | None:
    """
    Return the family of the integer solutions, or ``None`` if it is clear that there is no point.

    The rows are forms in `(1, p, x)`, for so many ``parameters`` `p` and ``variables`` `x`. Raise
    ``ValueError`` if the variables are to be ``bounded`` and are not. A ``real`` family has all
    real solutions, and no congruences.
    """
    width, length = parameters + 1, parameters + variables
    rows = [*dict.fromkeys(inequalities if real else map(tightened, inequalities))]
    if (tight := tight_rows(rows, equations, length)) is None:
        return None
    rows, equations = [row for row in rows if row not in tight], [*equations, *tight]
    lattice = _lattice(equations, length + 1, width)
    if lattice[0][0] != 1 and not real:
        return None
    normals, level = ([row[width:] for row in each] for each in (rows, equations))
    if bounded and (direction := unbounded_direction(normals, level, variables)) is not None:
        text = "the set is infinite for some parameters: its variables are unbounded"
        raise Unbounded(text, direction)
    moving, fixed = ([b for b in lattice if any(b[:width]) == kind] for kind in (True, False))
    heads = [b[:width] for b in moving]
    coefficients, denominator = coordinate_forms(heads)

    def split(row: IntVector) -> tuple[IntVector, IntVector]:
        constant = combination([dot(row, b) for b in moving], coefficients)
        return tuple(dot(row, b) for b in fixed), constant

    pairs, random = [*map(split, rows)], Random(0)
    kept = [pair for pair in pairs if any(pair[0])]
    steps = ([1, *(random.randrange(10**9) for _ in heads[1:])] for _ in range(4))
    return Family(
        MovingPolytope(parameters, [a for a, _ in kept], [b for _, b in kept], denominator),
        kernel_basis(heads, width) if len(heads) < width else [],
        [constant for normal, constant in pairs if not any(normal) and any(constant)],
        [] if real else coefficients,
        [combination(step, heads)[1:] for step in steps],
        [*map(split, unit_vectors(length + 1)[width:])],
        heads,
    )
