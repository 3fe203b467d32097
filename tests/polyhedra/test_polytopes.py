"""Any matrix and any rational polytope."""

from itertools import islice, product
from math import comb, factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, positive_roots, reference
from sage.all import (
    AA,
    QQ,
    RDF,
    SR,
    ZZ,
    DiGraph,
    Polyhedron,
    PolynomialRing,
    polytopes,
    prod,
    vector,
)
from strategies import disguises, systems

from sage_kpf import (
    KostantPartitionFunction,
    VectorPartitionFunction,
    count_lattice_points,
    ehrhart_quasipolynomial,
    kernels,
)

t = PolynomialRing(QQ, "t").gen()
half = QQ(1) / 2


def points_in(P):
    if P.is_empty():
        return 0
    box = [
        range(min(x).floor(), max(x).ceil() + 1)
        for x in zip(*P.change_ring(QQ).vertices_list(), strict=True)
    ]
    return sum(P.contains(point) for point in product(*box))


@st.composite
def rational_polytopes(draw):
    entry = st.builds(lambda a, b: QQ(a) / b, st.integers(-3, 3), st.sampled_from([1, 1, 2]))
    point = st.tuples(*[entry] * draw(st.integers(1, 3)))
    return Polyhedron(vertices=draw(st.lists(point, min_size=1, max_size=6)), base_ring=QQ)


@settings(max_examples=80)
@given(rational_polytopes())
def test_random_polytopes(P):
    q = ehrhart_quasipolynomial(P)
    assert count_lattice_points(P) == count_lattice_points(P, "brion") == q(1) == points_in(P)
    assert (q(0), q(2), q.degree()) == (1, points_in(2 * P), P.dimension())
    assert q == ehrhart_quasipolynomial(P, "brion") and q(10**9 + 1) == count_lattice_points(
        (10**9 + 1) * P
    )


def test_degenerate_polytopes():
    for P in (Polyhedron(), Polyhedron(ambient_dim=3), Polyhedron(ieqs=[(-1, 1), (0, -1)])):
        assert count_lattice_points(P) == ehrhart_quasipolynomial(P) == 0
    for P in (Polyhedron([(4, -5)]), Polyhedron([()]), Polyhedron(eqns=[(-3, 1, 1), (-1, 1, -1)])):
        assert count_lattice_points(P) == ehrhart_quasipolynomial(P) == 1
    fractional = Polyhedron(eqns=[(-2, 1, 1), (-1, 1, -1)])
    assert count_lattice_points(fractional) == 0
    assert [ehrhart_quasipolynomial(fractional)(n) for n in range(5)] == [1, 0, 1, 0, 1]
    off_lattice = Polyhedron([(half, 0, 0), (half, 9, 0), (half, 0, 9)])
    assert [ehrhart_quasipolynomial(off_lattice)(n) for n in (1, 2)] == [0, comb(20, 2)]
    # Integer slacks do not make a point of this square integral.
    assert ehrhart_quasipolynomial(polytopes.cross_polytope(2)) == 2 * t**2 + 2 * t + 1


@pytest.mark.parametrize("d", [3, 5])
def test_many_facets_at_each_vertex(d):
    expected = sum(
        2**k * comb(d, k) * prod(t - i for i in range(k)) / factorial(k) for k in range(d + 1)
    )
    assert ehrhart_quasipolynomial(polytopes.cross_polytope(d)) == expected


def test_named_polytopes():
    assert ehrhart_quasipolynomial(polytopes.hypercube(8)) == (2 * t + 1) ** 8
    assert count_lattice_points(polytopes.permutahedron(6)) == 2932  # Labelled forests on 6 nodes.
    assert ehrhart_quasipolynomial(polytopes.Birkhoff_polytope(4))(2) == 282
    assert count_lattice_points(2 * polytopes.twenty_four_cell()) == points_in(
        2 * polytopes.twenty_four_cell()
    )
    reeve = Polyhedron([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 10**20)])
    assert count_lattice_points(2 * reeve) == 10**20 + 9
    assert count_lattice_points(polytopes.cube().change_ring(AA)) == 27


def test_polyhedra_that_are_refused():
    for P, error, message in [
        (Polyhedron(rays=[(1, 1)]), ValueError, "unbounded"),
        (Polyhedron(eqns=[(1, 1, 1)]), ValueError, "unbounded"),
        (Polyhedron([(0.5,), (2.5,)], base_ring=RDF), ValueError, "inexact"),
        (Polyhedron([(0,), (AA(2).sqrt(),)]), ValueError, "not rational"),
        ([[0], [1]], TypeError, "Polyhedron"),
    ]:
        for function in (count_lattice_points, ehrhart_quasipolynomial):
            with pytest.raises(error, match=message):
                function(P)


def frobenius_number(parts):
    """By shortest paths through the residues of the first part."""

    graph = DiGraph(
        [(r, (r + a) % parts[0], a) for r in range(parts[0]) for a in parts[:0:-1] if a % parts[0]],
        weighted=True,
    )
    return int(max(graph.shortest_path_lengths(0, by_weight=True).values())) - parts[0]


@pytest.mark.parametrize(
    "parts", [[12223, 12224, 36674, 61119, 85569], [10007, 25013, 41011, 77003]]
)
def test_knapsacks_near_their_frobenius_number(parts):
    f, last_gap = VectorPartitionFunction([parts]), frobenius_number(parts)
    counts = f.values([[last_gap + k] for k in range(-3, 20)], "brion")
    assert counts[3] == f(last_gap) == 0 < min(counts[4:])
    assert counts[:6] == f.values([[last_gap + k] for k in range(-3, 3)], "table")
    for q in f.quasipolynomial([1]), f.ehrhart_quasipolynomial([1]):
        assert [q(last_gap + k) for k in range(-3, 3)] == counts[:6]


@pytest.mark.parametrize("row", reference("peer_counts"), ids=lambda row: row["name"])
def test_counts_of_the_peers(row, instruction_set):
    assert VectorPartitionFunction(row["rows"])(row["h"], "brion") == int(row["count"])


@pytest.mark.parametrize("largest", [12, pytest.param(60, marks=pytest.mark.long)])
@settings(max_examples=60)
@given(data=st.data(), stretch=st.integers(1, 10**12))
def test_brion_in_sage_and_in_the_kernel(largest, data, stretch):
    A, h = data.draw(systems(largest=largest, rows=2))
    compiled = VectorPartitionFunction(A).values([h, stretch * h], "brion")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "BUILT", False)
        assert VectorPartitionFunction(A).values([h, stretch * h], "brion") == compiled
    assert compiled[0] == VectorPartitionFunction(A)(h, "table")


def test_huge_entries():
    a, b = 10**40 + 1, 10**40 + 3
    n = 10**100 + 12345
    # Popoviciu's formula.
    expected = QQ(n) / (a * b) - QQ(n * pow(b, -1, a) % a) / a - QQ(n * pow(a, -1, b) % b) / b + 1
    f = VectorPartitionFunction([[a, b]])
    assert (f(n), f(a * b - a - b), f.volume(n)) == (expected, 0, QQ(n) / (a * b))
    assert VectorPartitionFunction([[a, b, 1, 0], [1, 1, 0, 1]])([3 * a + 2, 10]) == 8


@settings(max_examples=60)
@given(systems(), st.data())
def test_solutions_interior_and_generating_function(system, data):
    A, h = system
    mix = data.draw(disguises(A.nrows()))
    f = VectorPartitionFunction(mix * A)
    found = list(islice(f.solutions(mix * h), 150))
    assert len(set(found)) == len(found) == min(150, brute_force(A.columns(), h))
    assert all(min(x) >= 0 and A * x == h for x in found)
    if len(found) < 150:
        assert f.interior_count(mix * h) == sum(min(x) > 0 for x in found)
        z = [ZZ(p) for p in (2, 3, 5, 7, 11, 13)][: A.ncols()]
        value = f.generating_function(mix * h).subs(
            {SR.symbol(f"z{j + 1}"): p for j, p in enumerate(z)}
        )
        assert value == sum(prod(p**n for p, n in zip(z, x, strict=True)) for x in found)


@pytest.mark.parametrize("name", ["A3", "C3", "G2", "E8"])
def test_solutions_in_root_systems(name):
    K = KostantPartitionFunction(name, "simple_roots")
    rank = K.cartan_type().rank()
    h = ([3, 4, 2, 1] + [0] * 4)[:rank]
    assert len(set(K.solutions(h))) == brute_force(positive_roots(name), h)
    large = vector([10**30] * rank)
    assert all(K.matrix() * x == large for x in islice(K.solutions(large), 20))
    assert list(K.solutions([-1] * rank)) == list(K.solutions([half] * rank)) == []


def test_sparse_solutions_are_found_by_bisection():
    f = VectorPartitionFunction([[10**9 + 7, 10**9 + 9]])
    x = vector([10**9, 5 * 10**8])
    assert list(f.solutions(f.matrix() * x)) == [x]


def test_generating_functions_of_infinite_sets():
    z1, z2, z3 = SR.var("z1, z2, z3")
    for A, h, expected in [
        ([[2, -3]], [1], z1**2 * z2 / (1 - z1**3 * z2**2)),
        ([[1, 0]], [4], z1**4 / (1 - z2)),
        ([[1, 1, -1]], [0], 1 / ((1 - z1 * z3) * (1 - z2 * z3))),
        ([[2, -2]], [1], 0),
        ([[1, 0]], [-1], 0),
    ]:
        assert (VectorPartitionFunction(A).generating_function(h) - expected).normalize() == 0
