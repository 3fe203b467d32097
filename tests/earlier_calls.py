"""Calls of which tests/data holds a checkpoint that some release left half done."""

from itertools import combinations

from sage.all import DiGraph, Polyhedron

import sage_kpf as kpf

_MATRIX = [[1, 2, 0, 1, 2, 1, 0, 1, 1], [0, 1, 1, 2, 0, 1, 2, 1, 0], [1, 0, 2, 1, 1, 0, 1, 1, 2]]
_HUGE = 10**60
_EXCESS = [x * _HUGE + 1 for x in (5, 3, 9, -2, 3, -7, 9, 5, -5)] + [-20 * _HUGE - 9]
_HULL = [
    (0, 0, 0, 0),
    (917, 3, 1, -70),
    (-5, 823, 4, 11),
    (7, 11, 731, 2),
    (9, -8, 12, 677),
    (401, 399, -250, 305),
]

CALLS = {
    "ehrhart_of_matrix": lambda **kept: kpf.VectorPartitionFunction(
        _MATRIX
    ).ehrhart_quasipolynomial([720720 * k * _HUGE**4 for k in (23, 19, 21)], **kept),
    "ehrhart_by_vertices": lambda **kept: kpf.VectorPartitionFunction(
        _MATRIX
    ).ehrhart_quasipolynomial([720720 * k * _HUGE**4 for k in (23, 19, 21)], "brion", **kept),
    "ehrhart_of_table": lambda **kept: kpf.TablePartitionFunction(5, 5).ehrhart_quasipolynomial(
        [_HUGE + 7 * i for i in range(5)] * 2, **kept
    ),
    "stretching": lambda **kept: kpf.stretched_weight_multiplicity(
        "B4", [10**6] * 4, [0] * 4, "fundamental_weights", **kept
    ),
    "network": lambda **kept: kpf.count_flows(
        DiGraph([*combinations(range(10), 2)]), _EXCESS, **kept
    ),
    "polytope": lambda **kept: kpf.count_lattice_points(_HUGE**5 * Polyhedron(_HULL), **kept),
}
