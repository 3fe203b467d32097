"""LatticePoints and sampling, against a search through a box and against Sage's polyhedra."""

from collections import Counter
from itertools import islice, product
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import (
    QQ,
    SR,
    ZZ,
    Infinity,
    LatticePolytope,
    MixedIntegerLinearProgram,
    Polyhedron,
    PolynomialRing,
    dumps,
    load,
    loads,
    matrix,
    polytopes,
    set_random_seed,
    sin,
    sqrt,
    vector,
)
from strategies import systems

from sage_kpf import (
    LatticePoints,
    TablePartitionFunction,
    VectorPartitionFunction,
    count_lattice_points,
    ehrhart_quasipolynomial,
    kernels,
)
from sage_kpf.counting.sampling import numbered_solutions
from sage_kpf.polyhedra import numbered_points

x, y, z = SR.var("x y z")
RADIUS = 2


def value(row, point, t=1):
    return row[0] * t + sum(a * b for a, b in zip(row[1:], point, strict=True))


def in_box(ieqs, eqns, t=1):
    box = product(range(-RADIUS * t, RADIUS * t + 1), repeat=len(ieqs[0]) - 1)
    return [
        p
        for p in box
        if all(value(r, p, t) >= 0 for r in ieqs) and not any(value(r, p, t) for r in eqns)
    ]


@st.composite
def constraints(draw):
    """Rows inside a box. Some are redundant, opposite, or have no variable."""
    n = draw(st.integers(1, 3))
    rows = st.tuples(st.integers(-1, 4), *[st.integers(-2, 2)] * n)
    ieqs = draw(st.lists(rows, max_size=3))
    if ieqs and draw(st.integers(0, 3)) == 0:
        ieqs.append(tuple(-a for a in ieqs[0]))
    box = [(RADIUS, *(sign * (i == j) for j in range(n))) for i in range(n) for sign in (1, -1)]
    return ieqs + box, draw(st.lists(rows, max_size=1))


@settings(max_examples=40)
@given(constraints())
def test_rows_against_a_box(rows):
    ieqs, eqns = rows
    L, expected, n = LatticePoints(ieqs=ieqs, eqns=eqns), in_box(ieqs, eqns), len(ieqs[0]) - 1
    assert sorted(map(tuple, L)) == expected and L.cardinality() == len(expected)
    assert [p for p in product(range(-3, 4), repeat=n) if p in L] == expected
    assert not expected or tuple(L.random_element()) in expected
    ring = PolynomialRing(QQ, n, "u")
    p = (ring.gen(0) - 1) * (ring.gen(n - 1) + QQ(1) / 2)
    assert L.sum(p) == sum(p(*point) for point in expected)


@settings(max_examples=20)
@given(constraints())
def test_dilates_and_volumes(rows):
    ieqs, eqns = rows
    L, P = LatticePoints(ieqs=ieqs, eqns=eqns), Polyhedron(ieqs=ieqs, eqns=eqns, base_ring=QQ)
    q, series = L.ehrhart_quasipolynomial(), L.ehrhart_series()
    counts = [len(in_box(ieqs, eqns, t)) * (not P.is_empty()) for t in range(4)]
    assert [*map(q, range(4))] == counts == QQ[["t"]](series).padded_list(4)
    assert q == ehrhart_quasipolynomial(P, "brion")
    assert L.volume() == q.constituent(0).leading_coefficient() == L.integral(1)
    if P.is_full_dimensional():
        first = PolynomialRing(QQ, P.dim(), "u").gen(0)
        assert L.volume() == P.volume(engine="internal")
        assert L.integral(first) == L.volume() * P.centroid(engine="internal")[0]


@settings(max_examples=15)
@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), min_size=1, max_size=6), st.integers(1, 2))
def test_hulls_by_each_way_of_listing(vertices, denominator):
    P = Polyhedron(vertices, base_ring=QQ) / ZZ(denominator)
    expected = sorted(map(tuple, P.integral_points()))
    for patience in 0, 2e-7, 1:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(numbered_points, "_PATIENCE", patience)
            for L in (
                LatticePoints(P),
                LatticePoints(ieqs=P.inequalities_list(), eqns=P.equations_list()),
            ):
                assert L.cardinality() == len(expected)
                assert len(expected) > 12 or sorted(map(tuple, L)) == expected


def test_a_hull_with_many_facets_and_few_points():
    set_random_seed(1)
    P = Polyhedron([[ZZ.random_element(-5, 6) for _ in range(5)] for _ in range(12)])
    L = LatticePoints(P)
    assert sorted(L) == sorted(P.integral_points()) and count_lattice_points(P) == len(L) > 500


def test_iteration_is_lazy_and_passes_long_gaps(monkeypatch):
    monkeypatch.setattr(numbered_points, "_PATIENCE", 0.01)
    assert len({*islice(LatticePoints(10**30 * polytopes.cube()), 5)}) == 5
    assert len({*islice(LatticePoints(10**6 * polytopes.simplex(8)), 5)}) == 5
    needle = Polyhedron([(0, 0), (10**9 + 1, 10**9), (QQ(1) / 10**10, 0)])
    assert sorted(LatticePoints(needle)) == [vector([0, 0]), vector([10**9 + 1, 10**9])]


@pytest.mark.parametrize("built", [True, False])
def test_periods_come_from_the_vertices(built, monkeypatch):
    monkeypatch.setattr(kernels, "BUILT", built)
    simplex = Polyhedron([(0, 0, 0), (101, 0, 0), (0, 103, 0), (0, 0, 107)])
    q = ehrhart_quasipolynomial(simplex / ZZ(2), None if built else "brion")
    h_star = [1, 193680, 741874, 177566]
    assert q.period() == 2
    assert [q(2 * t) for t in range(4)] == [
        sum(h * comb(t + 3 - i, 3) for i, h in enumerate(h_star)) for t in range(4)
    ]
    assert q(1) == sum(
        max((101 * 103 * 107 - 2 * 107 * (103 * a + 101 * b)) // (2 * 101 * 103) + 1, 0)
        for a in range(51)
        for b in range(52)
    )


def test_h_star_vectors():
    assert LatticePoints(polytopes.cross_polytope(4)).h_star_vector() == [1, 4, 6, 4, 1]
    assert (
        LatticePoints(polytopes.simplex(3)).h_star_vector()
        == LatticePoints(Polyhedron([(1, 2)])).h_star_vector()
        == [1]
    )
    square = LatticePoints([x >= 0, y >= 0, x <= 1, y <= 1, z == x + y], [x, y, z])
    assert square.h_star_vector() == [1, 1]
    # Its Ehrhart function is a polynomial, but it is no lattice polytope.
    collapsed = Polyhedron([(0, 0), (1, QQ(1) / 2), (2, 0)])
    for L in (
        LatticePoints(collapsed),
        LatticePoints(ieqs=collapsed.inequalities_list()),
        LatticePoints([2 * x == 1], [x]),
    ):
        with pytest.raises(ValueError, match="denominator 2"):
            L.h_star_vector()


def test_sages_objects():
    cube = polytopes.cube()
    assert {count_lattice_points(face) for face in cube.faces(2)} == {9}
    assert ehrhart_quasipolynomial(LatticePolytope([(0, 0), (2, 0), (0, 2)]))(1) == 6
    for solver in "PPL", "GLPK":
        program = MixedIntegerLinearProgram(solver=solver)
        a, b = program.new_variable(integer=True), program.new_variable(binary=True)
        program.add_constraint(-3 <= a[0] + 2 * b[0] <= 4)
        program.add_constraint(a[0] - a[1] == 1)
        program.set_min(a[1], -2)
        expected = [(i, j, i - 1) for i in range(-1, 5) for j in (0, 1) if i + 2 * j <= 4]
        assert sorted(map(tuple, LatticePoints(program))) == expected
    program.add_constraint(0.1 * a[0] <= 1)
    with pytest.raises(ValueError, match=r"inexact.*PPL"):
        LatticePoints(program)
    program.add_constraint(program.new_variable()[0] <= 1)
    with pytest.raises(ValueError, match="is real"):
        LatticePoints(program)


def test_relations():
    L = LatticePoints([x > 0, y / 2 > x / 3 - 1, x + y < 7, z == (x + 1) ** 2 - x**2], [z, y, x])
    expected = [
        (2 * a + 1, b, a)
        for a in range(1, 9)
        for b in range(-3, 7)
        if 3 * b > 2 * a - 6 and a + b < 7
    ]
    assert sorted(map(tuple, L)) == sorted(expected) and L.cardinality() == len(expected)
    assert L.sum(x * z) == sum(a * c for c, _, a in expected)
    interval = LatticePoints([x > 0, x < 1], x)
    assert (interval.cardinality(), interval.volume(), interval.integral(x)) == (0, 1, QQ(1) / 2)
    with pytest.raises(ValueError, match="could be"):
        interval.ehrhart_series()
    for empty in [x >= 0, x < 0], [x >= 0, x <= 1, x > x], [x >= 1, x <= 0]:
        L = LatticePoints(empty, [x])
        assert (L.cardinality(), L.volume(), L.sum(x), list(L)) == (0, 0, 0, [])
        with pytest.raises(ValueError, match="no solution"):
            L.random_element()


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (([x * y <= 1], [x, y]), {}, "not linear"),
        (([sin(x) <= 1], [x]), {}, "not linear"),
        (([x <= sqrt(2)], [x]), {}, "exact rational"),
        (([0.5 * x <= 1], [x]), {}, "exact rational"),
        (([x <= y], [x]), {}, "infinite for some parameters"),
        (([x < SR(Infinity)], [x]), {}, "infinite side"),
        ((), {"ieqs": polytopes.simplex(2).Hrepresentation()}, "pass that in eqns"),
        (([x + 1], [x]), {}, "symbolic relation"),
        (([True], [x]), {}, "symbolic relation"),
        (([x >= 0], [x, x]), {}, "different symbols"),
        (([x >= 0, x <= 1], [x, y]), {}, r"unbounded, in the direction \(0, -?1\)"),
        (([x >= 0, y >= 0, x == 2 * y], [x, y]), {}, r"unbounded, in the direction \(2, 1\)"),
        (([x >= 0],), {}, "pass the variables"),
        ((), {"ieqs": [[1, 2], [1]]}, "one length"),
        ((), {"ieqs": [[0.5, 1]]}, "inexact"),
        ((), {"vertices": [[0]]}, "unknown argument"),
        ((polytopes.cube(),), {"ieqs": []}, "either"),
    ],
)
def test_input_that_is_refused(arguments, keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        L = LatticePoints(*arguments, **keywords)
        L.formula() if L.parameters() else L.cardinality()


def saved_sets():
    return [LatticePoints(polytopes.cube()), LatticePoints([x > 0, y >= x, 2 * y <= 9], [x, y])]


def test_saving():
    for sets in (
        load(str(DATA / "saved" / "lattice_points_format_1.sobj")),
        loads(dumps(saved_sets())),
    ):
        assert sets == saved_sets() and len({*sets, *saved_sets()}) == 2
        assert (sets[0].cardinality(), sets[1].sum(y)) == (27, 30)


@settings(max_examples=30)
@given(systems())
def test_each_number_gives_its_own_solution(system):
    """So a uniform number gives a uniform solution."""
    A, h = system
    f = VectorPartitionFunction(A)
    if 0 < (count := f(h)) <= 200:
        point = tuple(map(int, f._coordinates.point(h)))
        found = numbered_solutions(f._coordinates.configuration, point, range(count), int(count))
        assert found == sorted(set(found), reverse=True) and len(found) == count
        assert all(min(solution) >= 0 and A * vector(solution) == h for solution in found)


def test_samples_are_uniform_and_obey_the_seed():
    tables, margins = TablePartitionFunction(3, 3), [2, 2, 2, 2, 2, 2]
    octagon = LatticePoints(
        Polyhedron([(a, b) for a in range(-3, 4) for b in range(-3, 4) if a * a + b * b <= 10])
        * Polyhedron([(0,), (1,)])
        & Polyhedron(ieqs=[[4, 1, 0, -2]])
    )
    for draw, size in (
        (lambda: tables.random_solutions(margins, 2100), 21),
        (lambda: [octagon.random_element() for _ in range(2100)], len(octagon)),
    ):
        set_random_seed(5)
        samples = draw()
        set_random_seed(5)
        assert samples == draw()
        counts, mean = Counter(samples).values(), 2100 / size
        assert len(counts) == size and sum((n - mean) ** 2 / mean for n in counts) < 2 * size


def test_large_samples_and_bad_ones():
    f, h = TablePartitionFunction(4, 4), [220, 215, 93, 64, 108, 286, 71, 127]
    for table in (matrix(4, 4, solution) for solution in f.random_solutions(h, 5)):
        assert [*sum(table.columns()), *sum(table.rows())] == h and min(table.list()) >= 0
    assert f.random_solutions(h, 0) == []
    with pytest.raises(ValueError, match="natural number"):
        f.random_solutions(h, -1)
    with pytest.raises(ValueError, match="no solution"):
        VectorPartitionFunction([[2, 4]]).random_solution([5])
