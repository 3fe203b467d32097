"""Sums and integrals of polynomials, by each route."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, Polyhedron, PolynomialRing, factorial, matrix, prod, vector
from strategies import systems

from sage_kpf import (
    LatticePoints,
    TablePartitionFunction,
    VectorPartitionFunction,
    count_tables,
    options,
)
from sage_kpf.runtime import batched_sums


def polynomials(n):
    exponents = st.lists(st.integers(0, n - 1), max_size=4)
    terms = st.lists(st.tuples(st.integers(-3, 3).filter(bool), exponents), min_size=1, max_size=3)
    x = PolynomialRing(QQ, n, [f"x{j + 1}" for j in range(n)]).gens()
    return terms.map(
        lambda drawn: sum(prod((x[j] for j in m), x[0] ** 0) * c / 2 for c, m in drawn)
    )


@st.composite
def hulls(draw):
    """Some have less than full dimension, and an affine hull without a lattice point."""
    d, scale = draw(st.integers(1, 3)), draw(st.integers(1, 3))
    point = st.tuples(*[st.integers(-6, 6)] * d)
    points = draw(st.lists(point, min_size=2, max_size=d + 3, unique=True))
    return Polyhedron([vector(v) / scale for v in points])


def over_simplex(p, vertices):
    """Dirichlet's formula, in the measure in which the simplex has volume 1 / d!."""
    ring = PolynomialRing(QQ, len(vertices), "b")
    pulled = ring(
        p(
            *(
                sum(b * x for b, x in zip(ring.gens(), axis, strict=True))
                for axis in zip(*vertices, strict=True)
            )
        )
    )
    d = len(vertices) - 1
    return sum(
        c * prod(map(factorial, m)) / factorial(sum(m) + d) for m, c in pulled.dict().items()
    )


def by_triangulation(p, P):
    vertices = [v.vector() for v in P.vertices()]
    lattice = (QQ ** P.ambient_dim()).span(v - vertices[0] for v in vertices)
    basis = lattice.intersection(QQ.ring_of_integers() ** P.ambient_dim()).basis_matrix()

    def simplices(face):
        if face.dimension() == 0:
            return [[face.vertices()[0].vector()]]
        apex, facets = face.vertices()[0].vector(), [f.as_polyhedron() for f in face.facets()]
        return [[apex, *s] for facet in facets if apex not in facet for s in simplices(facet)]

    def size(simplex):
        return abs(basis.solve_left(matrix([v - simplex[0] for v in simplex[1:]])).det())

    return sum(size(simplex) * over_simplex(p, simplex) for simplex in simplices(P))


@pytest.mark.parametrize("name", ["brion.facets", "brion.edges", "slacks"])
@settings(max_examples=15)
@given(P=hulls(), data=st.data())
def test_each_route_on_a_polytope(name, P, data):
    p = data.draw(polynomials(P.ambient_dim()))
    with only(name):
        points = LatticePoints(P)
        assert points.sum(p) == sum(p(*x) for x in P.integral_points())
        assert points.integral(p) == by_triangulation(p, P)


@settings(max_examples=40)
@given(systems(largest=5), st.data())
def test_vertices_agree_with_a_list_and_with_repeated_columns(system, data):
    A, h = system
    f, p = VectorPartitionFunction(A), data.draw(polynomials(A.ncols()))
    assert f.sum(p, h) == sum(p(*x) for x in f.solutions(h))
    if not (A.right_nullity() and f(h)):
        return
    for method in f.sum, f.integral:
        with only("repeated_columns"):
            expected = method(p, h)
        with only("brion.facets"):
            assert method(p, h) == expected


@settings(max_examples=25)
@given(systems(), st.data())
def test_each_route_of_a_matrix_gives_the_sum(system, data):
    A, h = system
    f, p = VectorPartitionFunction(A), data.draw(polynomials(A.ncols()).filter(bool))
    expected = sum(p(*x) for x in f.solutions(h))
    for name in "repeated_columns", "listing", "lower_counts":
        with only(name):
            assert f.sum(p, h) == expected


def test_a_moment_of_large_tables_with_small_margins():
    f, x = TablePartitionFunction(9, 9), PolynomialRing(QQ, 81, "t").gen()
    assert 9 * f.sum(x, [3] * 18) == 3 * f([3] * 18)
    assert f.sum(x * (x - 1) * (x - 2), [3] * 18) == 6 * count_tables([3] * 8, [3] * 8)


def test_high_powers_on_each_instruction_set(instruction_set):
    x, y = PolynomialRing(QQ, "x1, x2").gens()
    P = Polyhedron([[-30, 7], [41, -19], [13, 53]]) * QQ((1, 2))
    p = x**25 * y**4 - y**17
    assert LatticePoints(P).integral(p) == by_triangulation(p, P)
    assert LatticePoints(9 * P).sum(p) == sum(p(*point) for point in (9 * P).integral_points())


def test_coefficients_in_another_ring():
    a = PolynomialRing(QQ, "a").gen()
    x, y = PolynomialRing(a.parent(), "x1, x2").gens()
    points = LatticePoints(Polyhedron([[0, 0], [10**6, 0], [0, 10**6]]))
    assert points.integral(a * x + y**2) == a * 10**18 / 6 + QQ(10**24) / 12
    assert points.sum(a * x - a * y + 1) == points.cardinality()


def test_moments_go_out_to_an_executor(monkeypatch):
    x = PolynomialRing(QQ, "x1, x2, x3").gens()
    P = Polyhedron(
        [[650, 801, 61], [-197, -395, -450], [729, -802, -740], [155, -486, 755], [9, 1, 999]]
    )
    p, points = (x[0] - 2 * x[1] + x[2]) ** 4, LatticePoints(P)
    expected = points.sum(p), by_triangulation(p, P)
    monkeypatch.setattr(batched_sums, "SHORTEST_BATCH", 1e-5)
    monkeypatch.setattr(batched_sums, "_SECONDS_PER_VECTOR", 0)
    with ThreadPoolExecutor(2) as options.executor:
        assert (points.sum(p), points.integral(p)) == expected
