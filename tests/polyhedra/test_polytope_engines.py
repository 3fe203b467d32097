"""Each engine for polytopes on its own, against Sage's lists of points and against the others."""

import os
from itertools import islice, product
from math import comb, factorial
from operator import mul
from random import Random

import pytest
from by_name import only
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import brute_force
from sage.all import QQ, ZZ, Polyhedron, polytopes, vector
from strategies import systems

from sage_kpf import (
    LatticePoints,
    ResourceLimitError,
    VectorPartitionFunction,
    options,
)
from sage_kpf.algorithms import normaliz, project_and_lift
from sage_kpf.counting import solutions
from sage_kpf.polyhedra.bounded_slacks import BoundedSlacks, slabs

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")
FANS = "brion.facets", "brion.edges"


def by(name, P, method):
    with only(name):
        return getattr(LatticePoints(P), method)()


@st.composite
def hulls(draw):
    """Small coordinates make many points lie on one facet."""
    d = draw(st.integers(1, 4))
    entries = st.builds(lambda a, b: QQ((a, b)), st.integers(-3, 3), st.sampled_from([1, 1, 2, 3]))
    P = Polyhedron(draw(st.lists(st.tuples(*[entries] * d), min_size=d + 1, max_size=d + 3)))
    assume(P.is_full_dimensional())
    return P


@settings(max_examples=30)
@given(hulls())
def test_both_fans_and_lifting_against_sage(P):
    counts = [1, *(len((t * P).integral_points()) for t in (1, 2))]
    for name in "lifting.reduced", "lifting.rounded", "lifting.shadows":
        assert by(name, P, "cardinality") == counts[1]
    formulas = [by(fan, P, "ehrhart_quasipolynomial") for fan in FANS]
    assert formulas[0] == formulas[1] and [*map(formulas[0], range(3))] == counts
    for fan in FANS:
        assert by(fan, P, "cardinality") == counts[1]
        assert by(fan, P, "volume") == P.volume(engine="internal")


@pytest.mark.parametrize("digits", [2, 9, 14, 19, 40])
def test_triangles_past_machine_words_against_pick(digits, instruction_set):
    n = 10**digits
    a, b = vector([3 * n + 7, n + 1]), vector([-n + 9, 2 * n + 3])
    area = abs(a[0] * b[1] - a[1] * b[0]) / 2
    boundary = sum(ZZ(u).gcd(v) for u, v in (a, b, a - b))
    P = Polyhedron([(0, 0), a, b])
    for fan in FANS:
        assert by(fan, P, "cardinality") == area + boundary / 2 + 1
        assert by(fan, P, "ehrhart_quasipolynomial").polynomial().list() == [1, boundary / 2, area]


@pytest.mark.parametrize("bits", [1, 20, 30, 31, 44, 45, 61, 62, 63, 64, 130])
@pytest.mark.parametrize("sign", [1, -1])
def test_shadows_with_slopes_and_slacks_past_machine_words(bits, sign):
    """Each vertex is moved a little, which makes the rows long, and then all are moved far away."""
    random, big = Random(bits), 2**bits
    corners = [(0, 0, 0), (5, 1, 0), (1, 6, -1), (-1, 2, 4), (4, 4, 4)]
    near = Polyhedron([[x + QQ((random.randint(-1, 1), big + 1)) for x in v] for v in corners])
    expected = sum(map(near.contains, product(range(-2, 8), repeat=3)))
    for P in near, near + sign * vector([big, 1 - big, big - 2]):
        assert by("lifting.shadows", P, "cardinality") == expected
        with only("lifting.shadows"):
            assert LatticePoints(ieqs=P.inequalities_list()).cardinality() == expected


def test_few_vertices_are_found_behind_many_facets():
    """The bound for 64 facets in dimension 6 is far above the 12 vertices of this octahedron."""
    points = LatticePoints(ieqs=[[3, *signs] for signs in product((1, -1), repeat=6)])
    with only("brion.edges"):
        formula = points.ehrhart_quasipolynomial()
    for t in range(8):
        assert formula(t) == sum(2**k * comb(6, k) * comb(3 * t, k) for k in range(7))


def test_a_wide_tetrahedron_by_both_fans():
    P = Polyhedron([(0, 0, 0), (91237, -5, 40111), (-77, 63311, 12), (15013, 88887, -70001)])
    first, second = (by(fan, P, "ehrhart_quasipolynomial") for fan in FANS)
    assert first == second and first.polynomial()[3] == P.volume(engine="internal")
    assert LatticePoints(P).cardinality() == first(1)


def test_a_series_has_any_period():
    series = LatticePoints(Polyhedron([[0], [QQ((3, 10007))]])).ehrhart_series()
    values = QQ[["t"]](series.numerator()) / QQ[["t"]](series.denominator(), prec=10010)
    assert values.padded_list(10010) == [3 * t // 10007 + 1 for t in range(10010)]


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(-2, 1), st.integers(1, 4)), min_size=2, max_size=3),
    st.lists(st.tuples(st.integers(0, 6), *[st.integers(-2, 2)] * 3), max_size=2),
)
def test_bounded_slacks_against_a_box(bounds, more):
    n, rows = len(bounds), []
    for i, (low, width) in enumerate(bounds):
        unit = [2 * (i == j) for j in range(n)]
        rows += [(-2 * low, *unit), (2 * low + width, *(-x for x in unit))]
    rows += [row[: n + 1] for row in more if any(row[1 : n + 1])]
    P = Polyhedron(ieqs=rows, base_ring=QQ)
    assume(P.is_full_dimensional())
    slacks = BoundedSlacks(slabs(rows))
    counts = [1, *(len((t * P).integral_points()) for t in (1, 2, 3))]
    assert slacks.values(range(4), float("inf")) == counts
    assert QQ(slacks.values([None], float("inf"))[0]) == P.volume(engine="internal")


def test_compositions_with_bounded_parts():
    signs = [[0, *(i == j for j in range(30))] for i in range(30)]
    rows = [[*map(int, row)] for row in signs] + [[5, *(-x for x in row[1:])] for row in signs]
    L, x = LatticePoints(ieqs=rows, eqns=[[-100] + [1] * 30]), ZZ["x"].gen()
    assert L.cardinality() == (sum(x**k for k in range(6)) ** 30)[100]


def test_hypersimplices_have_eulerian_volumes():
    for n, k in (5, 2), (9, 4):
        eulerian = sum((-1) ** j * comb(n, j) * (k - j) ** (n - 1) for j in range(k))
        L = LatticePoints(polytopes.hypersimplex(n, k))
        assert L.cardinality() == comb(n, k) == L.cardinality("brion")
        assert sum(L.h_star_vector()) == eulerian == L.volume() * factorial(n - 1)
    assert LatticePoints(polytopes.cross_polytope(8)).h_star_vector() == [
        comb(8, k) for k in range(9)
    ]


@pytest.mark.parametrize(("patience", "most"), [(0, 0), (3e-7, 0), (3e-6, 10**6), (1, 0)])
def test_listing_changes_its_method_without_a_gap(patience, most, monkeypatch):
    monkeypatch.setattr(project_and_lift, "_MOST_ENTRIES", most)
    monkeypatch.setattr(solutions, "_PATIENCE", patience)
    coins, total = [6, 10, 15, 37], 150
    box = product(*(range(total // a + 1) for a in coins))
    expected = [x for x in box if sum(map(mul, coins, x)) == total]
    assert [*map(tuple, VectorPartitionFunction([coins]).solutions([total]))] == expected


def test_listing_starts_at_once_at_a_huge_vector():
    f, h = VectorPartitionFunction([[2, 3, 5, 7], [1, 4, 2, 3]]), vector([10**30, 10**30 + 1])
    first = {*islice(f.solutions(h), 50)}
    assert len(first) == 50 and all(f.matrix() * x == h and min(x) >= 0 for x in first)


@needs_normaliz
@settings(max_examples=4)
@given(hulls())
def test_normaliz_on_polytopes(P):
    for L in LatticePoints(P), LatticePoints(ieqs=P.inequalities_list()):
        assert L.cardinality("normaliz") == len(P.integral_points())
        assert L.volume("normaliz") == P.volume(engine="internal")
    assume(P.dim() < 4)
    assert L.ehrhart_series("normaliz") == L.ehrhart_series("brion")


@needs_normaliz
@settings(max_examples=6)
@given(systems())
def test_normaliz_on_matrices(system):
    A, h = system
    f = VectorPartitionFunction(A)
    assert f(h, "normaliz") == f(h, "table") and f.volume(h, "normaliz") == f.volume(h, "brion")
    assert f.ehrhart_quasipolynomial(h, "normaliz") == f.ehrhart_quasipolynomial(h, "nested_sets")


def test_without_normaliz(monkeypatch):
    monkeypatch.setattr(normaliz, "is_installed", lambda: False)
    f, L = VectorPartitionFunction([[2, 3, 5]]), LatticePoints(polytopes.cross_polytope(5))
    assert f([30]) == brute_force([[2], [3], [5]], [30])
    assert L.h_star_vector() == [1, 5, 10, 10, 5, 1]
    for call in lambda: f([30], "normaliz"), lambda: L.volume("normaliz"):
        with pytest.raises(ValueError, match=r"not installed.*\[normaliz\]"):
            call()


@needs_normaliz
@pytest.mark.races
def test_normaliz_may_abort(monkeypatch):
    monkeypatch.setattr(normaliz, "_computed", lambda *_: os.abort())
    monkeypatch.setattr(normaliz, "DELAY", 0)
    L = LatticePoints(polytopes.cross_polytope(6))
    assert L.h_star_vector() == [comb(6, k) for k in range(7)]
    with pytest.raises(ResourceLimitError, match="died"):
        L.volume("normaliz")
    with pytest.raises(ValueError, match="no formulas on a chamber"):
        VectorPartitionFunction([[2, 3]]).quasipolynomial([5], "normaliz")


@pytest.mark.parametrize("method", ["cardinality", "volume", "ehrhart_series"])
def test_threads_and_checkpoints_give_the_same(method, tmp_path):
    P = Polyhedron([(0, 0, 0), (17, 3, QQ(1) / 2), (-5, 23, 4), (7, 11, 31), (9, -8, 12)])
    options.threads = 1
    expected = getattr(LatticePoints(P), method)("brion")
    options.threads = 3
    for _ in range(2):
        assert getattr(LatticePoints(P), method)("brion", tmp_path / "job") == expected
    with pytest.raises(ValueError, match="another problem"):
        getattr(LatticePoints(2 * P), method)("brion", tmp_path / "job")


def test_sums_and_integrals_with_many_facets():
    P, (a, b) = Polyhedron([[i, i * i] for i in range(-20, 40)]), QQ["a, b"].gens()
    L, columns = LatticePoints(P), ((i, range(i * i, 19 * i + 781)) for i in range(-20, 40))
    assert L.sum(a * b - 3) == sum(i * sum(column) - 3 * len(column) for i, column in columns)
    assert L.integral(b) == P.volume(engine="internal") * P.centroid(engine="internal")[1]


def test_long_periods_of_a_segment():
    t = QQ["t"].gen()
    assert LatticePoints(ieqs=[[0, 1], [1, -(10**5)]]).ehrhart_series() == 1 / (1 - t) / (
        1 - t**10**5
    )
    q = LatticePoints(ieqs=[[-1, 10007], [10**6, -10009]]).ehrhart_quasipolynomial()
    assert q(12345) == 12345 * 10**6 // 10009 - 1 and q.period() == 10007 * 10009
    with pytest.raises(ResourceLimitError):
        LatticePoints(ieqs=[[0, 1], [1, -(10**12)]]).ehrhart_series()
