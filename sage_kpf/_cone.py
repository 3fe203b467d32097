"""Cones: their rays, their facets, and whether they contain a line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

from sage_kpf._inputs import read_number
from sage_kpf._linear import IntVector, clear_denominators, dot, echelon, primitive, unit_vectors
from sage_kpf._sage import MixedIntegerLinearProgram, ppl


def positive_forms(vectors: Sequence[IntVector], length: int) -> list[IntVector]:
    """
    Return linear forms that are nonnegative on the vectors and separate the points of their span.

    Raise ``ValueError`` if there are none, which is when a count can be infinite.
    """
    units = unit_vectors(length)
    partial_sums = [tuple(accumulate(unit[::-1]))[::-1] for unit in units]
    guesses = [
        tuple(sign * x for x in form) for form in [*units, *partial_sums] for sign in (1, -1)
    ]
    forms = [form for form in guesses if all(dot(form, a) >= 0 for a in vectors)]
    values = [[dot(form, a) for a in vectors] for form in forms]
    independent = echelon(values).pivots
    if all(map(any, vectors)) and len(independent) == len(echelon(vectors).pivots):
        # A partial sum that depends on earlier forms would add little.
        return [form for i, form in enumerate(forms) if i in independent or form in units]

    relation = _nonnegative_relation(vectors, length)
    if relation is not None:
        raise ValueError(
            f"the count can be infinite: x = {relation} is nonnegative and has A*x = 0, so its "
            "multiples can be added to any solution; add a row that bounds those coordinates"
        )
    return facet_normals(vectors, length)


def _padded(item: Any, length: int) -> IntVector:  # noqa: ANN401
    entries = tuple(map(int, item.coefficients()))
    return primitive(entries + (0,) * (length - len(entries)))


def facet_normals(rays: Iterable[Sequence[int]], length: int) -> list[IntVector]:
    """Return the inward normals of the facets of a cone, which need not span the space."""
    cone = ppl.C_Polyhedron(length, "empty")
    cone.add_generator(ppl.point())
    for ray in rays:
        cone.add_generator(ppl.ray(ppl.Linear_Expression(list(ray), 0)))
    normals = (_padded(c, length) for c in cone.minimized_constraints() if c.is_inequality())
    return [normal for normal in normals if any(normal)]


def extreme_rays(normals: Iterable[Sequence[int]], length: int) -> list[IntVector]:
    """Return the rays of the cone on which the ``normals`` are nonnegative; it has no line."""
    cone = ppl.C_Polyhedron(length, "universe")
    for normal in normals:
        cone.add_constraint(ppl.Linear_Expression(list(normal), 0) >= 0)
    return [_padded(g, length) for g in cone.minimized_generators() if g.is_ray()]


def _nonnegative_relation(vectors: Sequence[IntVector], length: int) -> IntVector | None:
    """Return a nonzero nonnegative vector in the kernel, if there is one."""
    program = MixedIntegerLinearProgram(solver="PPL")
    x = program.new_variable(nonnegative=True)
    total = program.sum(x[j] for j in range(len(vectors)))
    program.set_objective(total)
    program.add_constraint(total <= 1)
    for i in range(length):
        if any(a[i] for a in vectors):
            program.add_constraint(program.sum(a[i] * x[j] for j, a in enumerate(vectors)) == 0)
    if program.solve() == 0:
        return None
    solution = [read_number(program.get_values(x[j])) for j in range(len(vectors))]
    return primitive(clear_denominators(solution)[0])
