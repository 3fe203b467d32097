"""Flows, tables and graphs whose excesses, margins, degrees or bounds have symbols."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import compress, product

from sage_kpf.flows.coordinates import refuse_cycles
from sage_kpf.flows.degrees import pairs
from sage_kpf.flows.input import Edge, cell_bounds, is_unbounded, read_excess
from sage_kpf.formulas import forms
from sage_kpf.formulas.forms import Form, difference
from sage_kpf.sets.conditions import comparison
from sage_kpf.sets.symbolic_calls import Summand, SymbolicCall


def _flows(
    call: SymbolicCall,
    amounts: Sequence[Form],
    arcs: Sequence[tuple[int, int]],
    lower: Sequence[object],
    capacities: Sequence[object],
    at_head: int = -1,
) -> Summand:
    """An arc counts 1 at its tail, and ``at_head`` at its head."""
    conditions, outflows = [], [[*forms.negative(amount)] for amount in amounts]
    for j, ((tail, head), least, most) in enumerate(zip(arcs, lower, capacities, strict=True)):
        flow = forms.of_key(j)
        outflows[tail].append((j, 1))
        outflows[head].append((j, at_head))
        conditions.append(
            comparison(">=", difference(flow, call.form(0 if least is None else least)))
        )
        if not is_unbounded(most):
            conditions.append(comparison(">=", difference(call.form(most), flow)))
    conditions += (comparison("==", forms.combined((1, own))) for own in outflows)
    return Summand(len(arcs), conditions)


def flows(
    call: SymbolicCall,
    vertices: Sequence[Hashable],
    edges: Sequence[Edge],
    excess: object,
    bounds: tuple[Sequence[object], Sequence[object]],
) -> Summand:
    """``bounds`` has the lower bounds and the capacities of the edges, as the user gave them."""
    amounts = call.read_by(partial(read_excess, vertices=vertices), excess)
    arcs = [edge.arc for edge in edges]
    refuse_cycles([*compress(arcs, map(is_unbounded, bounds[1]))], vertices)
    return _flows(call, amounts, arcs, *bounds)


def tables(call: SymbolicCall, rows: object, columns: object, bound: object) -> Summand:
    supplies, demands = (call.vector(own, "a list of sums") for own in (rows, columns))
    m, n = len(supplies), len(demands)
    given = cell_bounds(bound, m, n)
    capacities = [x for row in given for x in row] if isinstance(given, list) else [given] * (m * n)
    arcs = [*product(range(m), range(m, m + n))]
    amounts = [*supplies, *map(forms.negative, demands)]
    return _flows(call, amounts, arcs, [None] * len(arcs), capacities)


def graphs(call: SymbolicCall, degrees: object, bound: object, *, loops: bool) -> Summand:
    amounts = call.vector(degrees, "a list of degrees")
    edges = [*pairs(len(amounts), loops=loops)]
    return _flows(call, amounts, edges, [None] * len(edges), [bound] * len(edges), at_head=1)
