"""The terms of the highest degree of a piecewise function, on the cones where it is large."""

from __future__ import annotations

from sage_kpf.formulas.arithmetic import constituent_at
from sage_kpf.formulas.coefficients import as_tables
from sage_kpf.formulas.waves import cosets_of, degree_of, from_polynomial, map_waves
from sage_kpf.regions.functions import Function
from sage_kpf.regions.pieces import as_cases, as_pieces, disjoint
from sage_kpf.regions.region import envelope
from sage_kpf.regions.simplification import simplified
from sage_kpf.regions.values import Value
from sage_kpf.runtime.interrupts import between_calls
from sage_kpf.runtime.progress import stage, tracked
from sage_kpf.support.sage_imports import Polynomial


def _highest_terms(value: Value) -> tuple[int, list[Value]]:
    """Return the degree, and the different parts of that degree that residue classes have."""
    tables = {constant: as_tables(content) for constant, content in value.parts.items()}
    degree, ring = max(map(degree_of, tables.values())), value.ring

    def homogeneous(p: Polynomial) -> Polynomial:
        return ring({exponents: c for exponents, c in p.dict().items() if sum(exponents) == degree})

    highest = {constant: map_waves(homogeneous, waves) for constant, waves in tables.items()}
    found: list[Value] = []
    for x in cosets_of([*{c for waves in highest.values() for c in waves}], len(value.names)):
        parts = (
            (c, from_polynomial(constituent_at(waves, x, ring))) for c, waves in highest.items()
        )
        top = Value(value.names, parts)
        if top.parts and not any(map(top.has_terms_of, found)):
            found.append(top)
    return degree, found


@between_calls()
@stage("finding leading terms")
def leading_terms(function: Function) -> Function:
    reach = max((piece.region.reach for piece in function.pieces), default=0)
    if reach == 0 and function.cases:
        raise ValueError("the formula is 0 outside a bounded set, so it has no leading terms")
    large = [piece for piece in function.pieces if piece.region.reach == reach]
    regions = [piece.region for piece in large] if reach < len(function.names) else []
    if regions and not all(region.is_wide for region in [*regions, envelope(regions)]):
        raise ValueError(
            "the formula is 0 outside a strip, across which it has no leading terms: fix the "
            "bounded direction with subs()"
        )
    highest = [_highest_terms(piece.value) for piece in tracked(large, "finding leading terms")]
    most, cases = max((degree for degree, _ in highest), default=-1), []
    for (region, _), (degree, parts) in zip(large, highest, strict=True):
        if degree == most and len(parts) > 1:
            raise ValueError("the leading terms depend on the residue class: see cases()")
        if degree == most and parts:
            cases.append((tuple((0, *row[1:]) for row in region.rows), parts[0]))
    if any(row[0] for region, _ in large for row in region.rows):
        # The cones may now meet where their formulas differ.
        cases = as_cases(simplified([*disjoint(as_pieces(cases))]))
    return Function(function.names, cases)
