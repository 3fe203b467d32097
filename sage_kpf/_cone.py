"""Whether some vectors lie in an open half-space, with a certificate either way."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from sage_kpf._inputs import read_number
from sage_kpf._linear import IntVector, clear_denominators, dot, echelon, primitive, unit_vectors
from sage_kpf._sage import QQ, MixedIntegerLinearProgram, Polyhedron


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
    facets = Polyhedron(rays=vectors, base_ring=QQ, backend="ppl").inequalities()
    return [clear_denominators([read_number(x) for x in facet.A()])[0] for facet in facets]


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
