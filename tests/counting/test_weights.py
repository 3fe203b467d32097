"""Weighted counts, sums, integrals and q-analogs, against lists of the solutions."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    GF,
    QQ,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    PolynomialRing,
    QQbar,
    factorial,
    matrix,
    prod,
    vector,
)
from strategies import systems

from sage_kpf import (
    KostantPartitionFunction,
    ResourceLimitError,
    TablePartitionFunction,
    VectorPartitionFunction,
)

ALGORITHMS = [None, "brion", "lasserre_zeron"]
HALF = QQ(1) / 2


def listed(A, h):
    """All solutions for a matrix without negative entries."""
    if A.ncols() == 0 or min(h) < 0:
        return [] if any(h) else [()]
    a = A.column(0)
    most = min(y // x for x, y in zip(a, h, strict=True) if x)
    return [(n, *x) for n in range(most + 1) for x in listed(A[:, 1:], h - n * a)]


def small(system):
    return sum(system[1]) <= 14


@settings(max_examples=80)
@given(systems().filter(small), st.tuples(*[st.sampled_from([1, 1, -1, 0, 2, HALF, 4])] * 6))
def test_rational_weights_at_poles_and_zeros(system, z):
    A, h = system
    z = [*map(QQ, z[: A.ncols()])]
    expected = sum(prod(map(pow, z, x)) for x in listed(A, h))
    for algorithm in ALGORITHMS:
        assert VectorPartitionFunction(A).weighted_count(h, z, algorithm) == expected


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:])
@pytest.mark.parametrize(
    "x",
    [CyclotomicField(3).gen(), QQbar(2).sqrt(), QQbar(-1).sqrt(), QQ["q"].gen(), SR.var("y")],
    ids=str,
)
def test_algebraic_and_symbolic_weights(x, algorithm):
    K, h = KostantPartitionFunction("B2", "simple_roots"), vector([5, 7])
    for z in [x, x, x**2, 1], [x, 1, 1, 1], [x, 1 / x, 3, x]:
        expected = sum(prod(map(pow, z, s)) for s in listed(K.matrix().change_ring(ZZ), h))
        difference = K.weighted_count(h, z, algorithm) - expected
        assert (difference.normalize() if x.parent() is SR else difference).is_zero()


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_unbounded_polyhedra(algorithm):
    f, a, b = VectorPartitionFunction([[2, -3]]), HALF, QQ(5) / 2
    assert f.weighted_count([100001], [1, HALF], algorithm) == HALF / (1 - HALF**2)
    assert f.weighted_count([-1], [a, b], algorithm) == a * b / (1 - a**3 * b**2)
    assert f.weighted_count([4], [3, 0], algorithm) == 9
    for z in [1, 1], [-1, 1], [HALF, 3]:
        with pytest.raises(ValueError, match="diverges"):
            f.weighted_count([1], z, algorithm)
    assert VectorPartitionFunction([[2, -4]]).weighted_count([1], [2, 2], algorithm) == 0
    g = VectorPartitionFunction([[1, -1, 0, 0], [0, 0, 2, 3]])
    assert g.weighted_count([0, 1], [2, 2, 1, 1], algorithm) == 0
    assert g.weighted_count([0, 6], [HALF, HALF, 1, 1], algorithm) == 2 / (1 - HALF**2)


def test_a_huge_power_in_one_solution_is_refused_or_never_formed():
    with pytest.raises(ResourceLimitError):
        VectorPartitionFunction([[1]]).weighted_count([10**15], [2])
    assert VectorPartitionFunction([[1, 0], [0, 1]]).weighted_count([10**15, 1], [2, 0]) == 0


def test_large_weighted_counts():
    K, h = KostantPartitionFunction("C3", "simple_roots"), [412345, 598763, 371234]
    assert K.weighted_count(h, [1] * 9, "brion") == K(h)
    signs = [(-1) ** a[0] for a in K.matrix().columns()]
    assert K.weighted_count(h, signs) == -K(h)
    with pytest.raises(ResourceLimitError):
        VectorPartitionFunction([[1, 1]]).weighted_count([10**15], [2, 3])


@pytest.mark.parametrize("z", [[1], [0.3, 1], [RR(0.3), 1], [GF(5)(2), 1], "12", ["1", 1]])
def test_bad_weights(z):
    with pytest.raises((TypeError, ValueError)):
        VectorPartitionFunction([[1, 1]]).weighted_count([3], z)


@settings(max_examples=60)
@given(systems().filter(small), st.data())
def test_sums_and_q_analogs(system, data):
    A, h = system
    ring = PolynomialRing(QQ, A.ncols(), "y")
    factors = st.lists(st.sampled_from([*ring.gens(), ring(-HALF)]), max_size=3)
    p = ring(sum(map(prod, data.draw(st.lists(factors, max_size=3)))))
    f, solutions = VectorPartitionFunction(A), listed(A, h)
    assert f.sum(p, h) == sum(p(*x) for x in solutions)
    assert f.q_analog(h) == sum(ZZ["q"].gen() ** sum(x) for x in solutions)


def test_integrals_over_a_simplex():
    f, x = VectorPartitionFunction([[1, 1, 1]]), PolynomialRing(QQ, 3, "y").gens()
    for powers in product(range(3), repeat=3):
        n = sum(powers) + 2
        expected = prod(map(factorial, powers)) * (7 * HALF) ** n / factorial(n)
        assert f.integral(prod(map(pow, x, powers)), [7 * HALF]) == expected


@pytest.mark.parametrize("h", [[2, 4], [4, 2], [2, 2], [2, 0], [0, 0]])
def test_the_integral_is_the_leading_term_of_the_sum(h):
    K = KostantPartitionFunction("B2", "simple_roots")
    x = PolynomialRing(QQ, 4, "y").gens()
    p = x[0] * x[3] + 3 * x[1] ** 2
    sums = [(t, K.sum(p, 2 * t * vector(h))) for t in range(5)]
    assert K.integral(p, 2 * vector(h)) == QQ["t"].lagrange_polynomial(sums)[4]


def test_the_equations_as_polynomials():
    """A row of the matrix is constant on the polytope, so its square sums to a known number."""
    K, h = KostantPartitionFunction("B4"), [412345, 298763, 71234, -50001]
    row = K.matrix()[3] * vector(PolynomialRing(QQ, 16, "y").gens())
    assert K.sum(row**2, h) == h[3] ** 2 * K(h)
    assert K.integral(row, h) == h[3] * K.volume(h)


def test_named_coordinates():
    f, margins = TablePartitionFunction(2, 2), [3, 4, 2, 5]
    x1, x4 = SR.var("x1, x4")
    solutions = listed(matrix(ZZ, f.matrix()), vector(margins))
    assert f.sum(x1 * x4 + 1, margins) == sum(x[0] * x[3] + 1 for x in solutions)
    assert f.sum(3, margins) == 3 * len(solutions)
    for bad in SR.var("x5"), SR.var("y"), 1 / x1, RR["x1"].gen(), "x1":
        with pytest.raises((TypeError, ValueError)):
            f.sum(bad, margins)
