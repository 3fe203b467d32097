"""Weights with symbols and floors, volumes with parameters, and the routes for one parameter."""

from itertools import permutations, product

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, Polyhedron, QuadraticField, ceil, floor, oo, pi, sin, sqrt

from sage_kpf import LatticePoints, VectorPartitionFunction, explain, kernels, verify

x, y, z, w, k, n, m = SR.var("x y z w k n m")


@st.composite
def polytopes_with(draw, parameters, constants=(-3, 5)):
    """Relations that bound some variables."""
    variables = [x, y, z][: draw(st.integers(1, 3))]
    slopes = st.sampled_from([0, 1, -1, 1, -1, 2, -3])

    def form(symbols):
        return SR(draw(st.integers(*constants))) + sum(draw(slopes) * v for v in symbols)

    relations = [v >= form(parameters) * draw(st.sampled_from([0, 0, 1])) for v in variables]
    total = sum(draw(st.integers(1, 3)) * v for v in variables) - parameters[0]
    total -= draw(st.integers(*constants))
    relations.append(draw(st.sampled_from([total <= 0, total == 0, total < 0])))
    for _ in range(draw(st.integers(0, 3))):
        own = form(variables + parameters)
        relations.append(draw(st.sampled_from([own >= 0, own > 0])))
    return LatticePoints(relations, variables, parameters), variables


@settings(max_examples=40)
@given(polytopes_with([n]))
def test_each_chamber_on_a_line(pair):
    L, _ = pair
    with only("moving_vertices"):
        wanted = L.formula()
    try:
        with only("chamber_series"):
            F = L.formula()
    except ValueError as refusal:  # The line has no end.
        assert "does not apply" in str(refusal) and wanted(10**6) and wanted(-(10**6))
    else:
        assert wanted == F and all(F(a) == len(L.subs(n=a).list()) for a in range(-4, 12))


@settings(max_examples=30)
@given(polytopes_with([n], constants=(0, 0)), st.integers(-3, 3), st.sampled_from([1, -1, 2]))
def test_cones_with_open_facets(pair, shift, step):
    L = pair[0].subs(n=step * n + shift)
    wanted = [len(L.subs(n=a).list()) for a in range(-9, 10)]
    for route in "dilates", "chamber_series":
        try:
            with only(route):
                F = L.formula()
        except ValueError as refusal:  # The apex is not whole, or the line has no end.
            assert "does not apply" in str(refusal)
        else:
            assert [F(a) for a in range(-9, 10)] == wanted


def election(total, margin=0):
    rankings = [*permutations(range(3))]
    voters = [SR.var(f"v{i}") for i in range(6)]
    pairs = [*zip(voters, rankings, strict=True)]
    wins = [sum(v if r.index(0) < r.index(b) else -v for v, r in pairs) > margin for b in (1, 2)]
    return LatticePoints([v >= 0 for v in voters] + [sum(voters) == total, *wins], voters)


@pytest.mark.parametrize("margin", [0, 7, 2**31, 2**63 - 1, 10**30])
def test_elections_against_single_counts(margin):
    result = explain(election(n, margin).formula)
    assert "chamber_series" in result.routes
    for total in {
        0,
        1,
        2,
        9,
        10**40 + 1,
        *(a * margin + b for a in (1, 2, 3, 5) for b in (0, 1, 2)),
    }:
        assert result.value(total) == election(total, margin).cardinality()


def test_a_second_opinion_on_a_formula(monkeypatch):
    result = verify(election(n).formula)
    assert result.verified and result.routes[0] == "chamber_series"
    monkeypatch.setattr(kernels, "BUILT", False)
    assert election(n).formula() == result.value


@settings(max_examples=25)
@given(polytopes_with([n, m]))
def test_volumes_and_integrals_with_parameters(pair):
    L, variables = pair
    weight = x * variables[-1] - n * x + m
    V, F = L.volume(), L.integral(weight)
    assert all(q.is_polynomial() for _, q in V)
    for a, b in product([-2, 0, 1, 4, 10**9 + 1], [-1, 0, 3]):
        own = L.subs(n=a, m=b)
        is_full = own.dimension() == L.dimension()
        assert V(a, b) == own.volume() * is_full
        assert F(a, b) == own.integral(weight.subs(n=a, m=b)) * is_full


@settings(max_examples=12)
@given(polytopes_with([n]).filter(lambda pair: len(pair[1]) < 3))
def test_weights_with_symbols_and_floors(pair):
    L, variables = pair
    weight = k * floor((x + n) / 2) ** 2 + sqrt(3) * (-1) ** variables[-1] + ceil(n / 3) * x / m
    F = L.sum(weight)
    for a in range(-2, 7):
        own = L.subs(n=a)
        values = (weight.subs(dict(zip([n, *variables], [a, *p], strict=True))) for p in own)
        wanted = sum(values, SR.zero())
        assert (F(a) - wanted).expand().is_trivial_zero()
        assert (own.sum(weight.subs(n=a)) - wanted).expand().is_trivial_zero()


def test_integrals_of_floors():
    def triangle(size):
        return [x >= 0, y >= 0, x + y <= size]

    F = LatticePoints(triangle(n), [x, y]).integral(k * y * floor(x / 2) + floor(n / 2))
    for a in range(-1, 8):
        slabs = (
            LatticePoints([*triangle(a), x >= 2 * i, x <= 2 * i + 2], [x, y]) for i in range(4)
        )
        wanted = sum(i * own.integral(y) for i, own in enumerate(slabs) if own.dimension() == 2)
        assert F(a) == k * wanted + a // 2 * QQ(max(a, 0) ** 2) / 2
    for unit in LatticePoints(triangle(1), [x, y]), LatticePoints(triangle(n), [x, y]):
        for weight in (-1) ** x, (-1) ** (2 * x):
            with pytest.raises(ValueError, match="no real number"):
                unit.integral(weight)
    assert LatticePoints([x >= 0, x <= n], [x]).integral((-1) ** (floor(x) + n))(3) == -1
    segment = LatticePoints([x >= 0, y >= 0, x + y == 5], [x, y])
    assert segment.integral(floor((x + y) / 5)) == 5 and segment.integral(floor(x) * floor(y)) == 10
    assert LatticePoints([x >= 0, x <= 10**9], [x]).integral(floor(floor(x) / 2)) == (
        5 * 10**8 * (5 * 10**8 - 1)
    )


def test_a_parameter_only_in_the_weight():
    triangles = [x >= 0, y >= 0, 2 * x + y <= 8, z >= 0, w >= 0, z + 2 * w <= 8]
    weight, plain = (x * y * z * w) ** 2, LatticePoints(triangles, [x, y, z, w])
    total = sum((a * b * c * d) ** 2 for a, b, c, d in plain)
    assert plain.sum(n * weight) == n * total
    L = LatticePoints([*triangles, n >= 1], [x, y, z, w])
    result = explain(L.sum, n * weight + n**2 * x)
    assert "fixed_polytope" in result.routes
    assert [result.value(a) for a in (0, 3)] == [0, 3 * total + 9 * plain.sum(x)]
    moved = LatticePoints([x >= 0, x <= 5, 3 * y == x * 3 + n], [x, y])
    for route in "fixed_polytope", "moving_vertices":
        with only(route):
            assert [moved.sum(y)(a) for a in (-3, 0, 1, 6)] == [9, 15, 0, 27]
            assert moved.integral(y)(1) == QQ(25) / 2 + QQ(5) / 3


def test_coefficients_in_a_number_field():
    """Sage needs Maxima to write such a number in radicals, and sagelite has none."""
    pytest.importorskip("sage.interfaces.maxima_lib", exc_type=ImportError)
    line, root = LatticePoints([x >= 1, x <= n], [x]), QuadraticField(2).gen()
    assert line.sum(root * root.parent()["x"].gen())(3) == 6 * sqrt(2)


def test_coefficients_in_other_rings_and_functions():
    line = LatticePoints([x >= 1, x <= n], [x])
    assert line.sum(QQ["k"]["x"]("k*x"))(3) == 6 * k == line.subs(n=3).sum(QQ["k, x"]("k*x"))
    assert line.subs(n=3).sum(pi) == 3 * pi and line.subs(n=0).sum(k * x) == 0
    x1, x2 = SR.var("x1 x2")
    f = VectorPartitionFunction([[1, 1]])
    assert f.sum(k * x1 + x2, [3]) == 6 * k + 6 and f.integral(sqrt(3) * x1, [2]) == 2 * sqrt(3)
    square = LatticePoints(Polyhedron([(0, 0), (0, 2), (2, 0), (2, 2)]))
    assert square.sum(k * x1, [x1, x2]) == 9 * k
    with pytest.warns(UserWarning, match="k in k\\*x1 is taken for a coordinate"):
        assert square.sum(k * x1) == 9


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (x / n, "1/n is not a polynomial"),
        (sin(x), "not a polynomial"),
        (2**x, "not a polynomial"),
        ((-1) ** (x / 2), "not a polynomial"),
        (floor(x * n), "not an affine form"),
        (floor(x + k), "make it a parameter"),
        (0.5 * x, "exact rational or symbolic"),
        (SR(oo), "not a number"),
    ],
)
def test_weights_that_are_refused(weight, message):
    with pytest.raises(ValueError, match=message):
        LatticePoints([x >= 1, x <= n], [x]).sum(weight)
