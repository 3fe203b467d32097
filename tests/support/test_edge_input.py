"""Input that has an answer though it looks as if it had none, and arguments that must be heeded."""

import inspect
import sys
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    RDF,
    SR,
    ZZ,
    DiGraph,
    MixedIntegerLinearProgram,
    Polyhedron,
    PolynomialRing,
    latex,
    polytopes,
    random,
    set_random_seed,
)

import sage_kpf
from sage_kpf import (
    KostantPartitionFunction,
    LatticePoints,
    QuasiPolynomialRing,
    ResourceLimitError,
    VectorPartitionFunction,
    branching_multiplicity,
    count_lattice_points,
    options,
    plethysm_coefficient,
)
from sage_kpf.restriction.alternating import AlternatingSum

x, y, z, n = SR.var("x, y, z, n")
LABELS = "fundamental_weights"

# Each is answered without any work.
TRIVIAL = {
    "blattner_multiplicity": ("A1", [1], [2], [3], LABELS),
    "branching_multiplicity": ("A3", "C2", [0] * 4, [1, 0]),
    "count_flows": (DiGraph([(0, 1)]), [1, 1]),
    "count_lattice_points": (Polyhedron(ambient_dim=2),),
    "count_tables": ([1], [2]),
    "dominant_character": ("A1", [0, 0]),
    "ehrhart_quasipolynomial": (Polyhedron(ambient_dim=2),),
    "invariant_series": ("A1", {}),
    "kostka_number": ([2, 1], [1]),
    "littlewood_richardson": ([3, 2, 1], [2], [2]),
    "plethysm_coefficient": ([3], [2], 2),
    "q_weight_multiplicity": ("G2", [0] * 3, [1, 1, 1]),
    "stretched_branching_multiplicity": ("A3", "C2", [0] * 4, [1, 0]),
    "stretched_tensor_multiplicity": ("A1", [0, 0], [0, 0], [2, 0]),
    "stretched_weight_multiplicity": ("G2", [0] * 3, [1, 1, 1]),
    "tensor_decomposition": ("A1", [0, 0], [0, 0]),
    "tensor_multiplicity": ("A1", [0, 0], [0, 0], [2, 0]),
    "weight_multiplicity": ("G2", [0] * 3, [1, 1, 1]),
}


def test_no_early_return_skips_an_argument():
    for name in sage_kpf.__all__:
        function = getattr(sage_kpf, name)
        names = inspect.signature(function).parameters if inspect.isfunction(function) else ()
        for keyword in {"checkpoint", "algorithm"} & set(names):
            with pytest.raises((TypeError, ValueError), match=keyword):
                function(*TRIVIAL[name], **{keyword: [2] if keyword == "checkpoint" else "fast"})


def test_a_basis_in_the_place_of_a_rule():
    with pytest.raises(ValueError, match="is a basis, but stands in the place of rule"):
        branching_multiplicity("A3", "C2", [1, 0, 0], [1, 0], LABELS)


def test_nothing_but_a_sample_uses_the_random_state():
    P = Polyhedron([(0, 0, 9, 0), (17, 3, -1, 2), (-5, 23, 4, 1), (7, 11, 31, 3)]) / ZZ(2)
    f = VectorPartitionFunction([[2, 4, 6, 9, 1], [3, 1, 8, 2, 7]])
    set_random_seed(5)
    expected = random(), ZZ.random_element(10**20)
    set_random_seed(5)
    for L in LatticePoints(P), LatticePoints(ieqs=P.inequalities_list(), eqns=P.equations_list()):
        L.cardinality(), L.sum(1), L.list(), L.volume(), L.ehrhart_series()
    count_lattice_points(polytopes.cross_polytope(2), "nested_sets")
    f([300, 200], "brion"), f.quasipolynomial([3, 2]), list(f.solutions([40, 30]))
    LatticePoints([x >= 0, y >= 0, 2 * x + 3 * y == n], [x, y]).sum(x)
    sage_kpf.stretched_kronecker_coefficient([2, 1], [2, 1], [2, 1])
    assert (random(), ZZ.random_element(10**20)) == expected


@pytest.mark.parametrize("solver", [None, "GLPK", "PPL"])
@pytest.mark.parametrize("least", [None, 0])
def test_a_bound_that_the_solver_drops(solver, least):
    program = MixedIntegerLinearProgram(solver=solver)
    v = program.new_variable(integer=True, nonnegative=True)[0]
    program.add_constraint(v <= 2 * 10**15)
    assert count_lattice_points(program) == 2 * 10**15 + 1
    program.add_constraint(10**6 * v, min=least, max=10**21)
    if solver == "PPL":
        assert count_lattice_points(program) == 10**15 + 1
    else:
        with pytest.raises(ValueError, match="solver='PPL'"):
            count_lattice_points(program)


def test_unbounded_sets_without_a_point():
    for relations in (
        [3 * x - 3 * y >= 1, 3 * x - 3 * y <= 2],
        [x - y > 0, x - y < 1, z >= 0],
        [2 * x + 4 * y == 1],
        [
            3 * (x - z) + y >= 1,
            x - z + 3 * y <= 2,
            2 * (x - z) <= 1,
            2 * y <= 3 * (x - z) + 1,
            z >= 0,
        ],
    ):
        L = LatticePoints(relations, [x, y, z])
        assert L.cardinality() == L.sum(x) == 0 and L.list() == [] and (0, 0, 0) not in L
        assert LatticePoints([*relations, y <= n], [x, y, z]).formula()(5) == 0
    strip = Polyhedron(ieqs=[[-1, 3, -3], [2, -3, 3]])
    assert count_lattice_points(strip) == 0
    for call in LatticePoints(strip).volume, LatticePoints(strip).ehrhart_series:
        with pytest.raises(ValueError, match="unbounded"):
            call()


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(-3, 3), *[st.integers(-4, 4)] * 2), min_size=1, max_size=4))
def test_a_cylinder_is_refused_exactly_if_it_has_a_point(rows):
    """Its coordinates are x - 2z and y + z, and z runs over a half-line."""
    cylinder = [(b, p, q, q - 2 * p) for b, p, q in rows] + [(0, 0, 0, 1)]
    points = product(range(-60, 61), repeat=2)
    if any(all(b + p * s + q * t >= 0 for b, p, q in rows) for s, t in points):
        with pytest.raises(ValueError, match="unbounded"):
            LatticePoints(ieqs=cylinder).cardinality()
    else:
        assert LatticePoints(ieqs=cylinder).cardinality() == 0


def test_whole_floats():
    L = LatticePoints([x >= QQ(1) / 3, 2.0 * x <= RDF(7), y == 3.0 * x + 1.0], [x, y])
    assert sorted(map(tuple, L)) == [(1, 4), (2, 7), (3, 10)] and L.sum(2.0 * x) == 12
    assert LatticePoints([x >= 0, x <= n], [x]).subs(n=3.0).cardinality() == 4
    for description, count in (
        ({"vertices": [(0, 0), (7, 0), (0, 3)]}, 17),
        ({"ieqs": [(0, 1, 0), (0, 0, 1), (10, -3, -7)]}, 6),
        ({"vertices": [(0, 0, 1), (4, 2, 1)]}, 3),
    ):
        assert count_lattice_points(Polyhedron(**description, base_ring=RDF)) == count
    for inexact in (
        lambda: LatticePoints([x >= 0, x <= 3.5], [x]),
        lambda: LatticePoints([x >= 0, x <= 1e17], [x]),
        lambda: LatticePoints(Polyhedron([(0.1, 0.3), (2.7, 0.2), (0.9, 1.7)], base_ring=RDF)),
        lambda: LatticePoints(Polyhedron(ieqs=[(0, 1), (299999, -100000)], base_ring=RDF)),
    ):
        with pytest.raises(ValueError, match="exact"):
            inexact()


@pytest.mark.parametrize("name", ["values", "self", "_a", "images", "h", "named", "height", "z0"])
def test_any_name_for_a_parameter_or_a_variable(name):
    a = SR.var(name)
    L = LatticePoints([x >= 0, 2 * x <= a], [x])
    F = L.formula()
    assert F(**{name: 7}) == F({a: 7}) == L.subs(**{name: 7}).cardinality() == 4
    assert L.subs(values={a: 7}) == L.subs({a: 7}) and L.sum(a * x)(7) == 42
    assert F.parameters() == SR(F).variables() == (a,) and SR(F).subs({a: 7}) == 4
    assert f"if {name} >= 0" in str(F) and "under" not in str(F) + latex(F)
    assert F[0][1](**{name: 7}) == F[0][1].subs(images={a: 7}) == 4
    assert LatticePoints([a >= 0, a <= 4], [a]).sum(a**2) == 30


@pytest.fixture
def few_digits():
    """Python's own limit, which ``sage.all`` lifts."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(4300)
    yield
    sys.set_int_max_str_digits(before)


def test_numbers_that_python_will_not_write(few_digits):
    big = 10**5000
    F = LatticePoints([x >= 0, (big + 1) * x <= n], [x]).formula()
    assert F(7 * big + 7) == 8 and F(7 * big + 6) == 7 and "floor" in str(F)
    assert VectorPartitionFunction([[1, big]]).quasipolynomial([1])(3 * big) == 4
    assert LatticePoints(ieqs=[[0, 1], [1, -big]]).ehrhart_quasipolynomial()(3 * big) == 4
    assert LatticePoints([x >= 0, x <= 1, y == big * x], [x, y]).cardinality() == 2
    assert sage_kpf.blattner_multiplicity("A1", [1], [2], [big], LABELS) == 1
    triangle = LatticePoints(Polyhedron([(0, 0), (big, 0), (1, 3)]))
    assert triangle.volume() == 3 * big // 2 and triangle.last() in triangle
    if sage_kpf.algorithms.normaliz.is_installed():
        assert triangle.volume("normaliz") == 3 * big // 2
    for call, message in (
        (lambda: KostantPartitionFunction("B2").chamber([-big, 0]), "outside the cone"),
        (lambda: sage_kpf.weight_multiplicity("A1", [-big], [0], LABELS), "not dominant"),
        (lambda: sage_kpf.kostka_number([1, big], [1]), "decreasing"),
        (lambda: sage_kpf.kronecker_coefficient([big], [1], [1]), "one size"),
        (lambda: VectorPartitionFunction([[big, -1]])([1]), "infinite"),
        (lambda: LatticePoints(ieqs=[[0, 1, 0]], eqns=[[0, big, -1]]).cardinality(), "unbounded"),
    ):
        with pytest.raises(ValueError, match=message):
            call()


def test_minors_past_the_kernel():
    big = 10**2500 + 1
    L = LatticePoints([x >= 0, y >= 0, big * x + y <= n], [x, y])
    assert L.formula()(2 * big + 3) == L.subs(n=2 * big + 3).cardinality() == 3 * big + 12
    assert L.sum(x)(2 * big + 3) == L.subs(n=2 * big + 3).sum(x) == big + 12
    triangle = LatticePoints(Polyhedron([(0, 0), (big, 1), (1, big + 1)]))
    assert (
        triangle.ehrhart_quasipolynomial()(1) == triangle.cardinality() == big * (big + 1) // 2 + 2
    )


def test_an_exponent_that_singular_would_cut():
    ring, t = QuasiPolynomialRing([f"t{i}" for i in range(40)]), PolynomialRing(QQ, 1, "t0").gen()
    with pytest.raises(OverflowError):
        ring(t ** (2**16 + 1))
    with pytest.raises(ResourceLimitError, match="degree"):
        LatticePoints([x >= 0, x <= 1], [x]).sum(x ** (2**32 + 1))


def test_large_problems_keep_to_the_memory():
    options.memory_limit = 2 * 10**7
    box = LatticePoints(1000 * polytopes.hypercube(3, intervals="zero_one"))
    for call in (
        lambda: plethysm_coefficient([10**12, 10**12], [10**9], 2000),
        lambda: box.sum((x + y + z) ** 10**5, [x, y, z]),
        lambda: LatticePoints([x >= 0, y >= 0, x + y <= n], [x, y]).sum((x + y) ** 400),
    ):
        with pytest.raises(ResourceLimitError):
            call()


def test_a_plethysm_starts_without_a_list_of_its_cycle_types(monkeypatch):
    def first_count(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(AlternatingSum, "sums", first_count)
    with pytest.raises(KeyboardInterrupt):
        plethysm_coefficient([4000, 3000, 2000, 1000], [100], 100)
