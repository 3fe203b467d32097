import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, RR, SR, ZZ, PolynomialRing, factorial, matrix, prod, vector

from sage_kpf import (
    KostantPartitionFunction,
    inverse_laplace_transform,
    iterated_residue,
    jeffrey_kirwan_residue,
    total_residue,
)

R = PolynomialRing(QQ, "x, y, z")
x, y, z = R.gens()
forms = st.tuples(*[st.integers(-2, 2)] * 3).filter(any)


def linear(a):
    return vector(a) * vector(R.gens())


def by_derivatives(f):
    """BBCV, equation (8), innermost variable first."""
    for variable in R.gens():
        order = min((e[R.gens().index(variable)] for e in f.denominator().exponents()), default=0)
        if order == 0 or f == 0:
            return 0
        f = (f * variable**order).derivative(variable, order - 1) / factorial(order - 1)
        f = R.fraction_field()(f.subs({variable: 0}))
    return f


@settings(max_examples=40)
@given(st.lists(forms, max_size=3), forms, forms)
def test_iterated_residue_against_derivatives(poles, top, unit):
    f = (1 + linear(top)) ** 3 / ((2 + linear(unit)) * x * y * z * prod(map(linear, poles)))
    assert iterated_residue(f) == by_derivatives(f)


@settings(max_examples=25)
@given(
    st.lists(forms, max_size=3), st.tuples(forms, forms, forms).filter(lambda b: matrix(b).det())
)
def test_iterated_residue_in_another_basis(poles, basis):
    f = (x - 2 * y + 3 * z) ** len(poles) / (x * y * z * prod(map(linear, poles)))
    images = [linear(a) for a in basis]
    assert (
        iterated_residue(f(*images), images)
        == iterated_residue(f(*images), basis)
        == iterated_residue(f)
    )


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(1, 3), st.integers(-3, 3), st.integers(-3, 3)), min_size=3, max_size=6
    ),
    st.data(),
)
def test_jeffrey_kirwan_residue_of_basic_fractions(arrangement, data):
    """BBCV, equation (2)."""
    v = vector(
        [data.draw(st.integers(0, 3)) * 10**6 + 1009, data.draw(st.integers(-3, 3)) * 10**6 + 31, 1]
    )
    basis = matrix(ZZ, arrangement[:3])
    inside = basis.det() != 0 and min(basis.solve_left(v)) > 0
    f = 1 / prod(map(linear, basis))
    expected = 1 / abs(basis.det()) if inside else 0
    assert jeffrey_kirwan_residue(f, v, arrangement) == jeffrey_kirwan_residue(f, v) == expected


@pytest.mark.parametrize("h", [(9, 4, 2), (5, -2, 7), (3, 3, 0), (0, 0, 1)])
def test_jeffrey_kirwan_residue_gives_volumes(h):
    K = KostantPartitionFunction("B3")
    f = linear(h) ** 6 / factorial(6) / prod(map(linear, K.matrix().columns()))
    assert jeffrey_kirwan_residue(f, h, K.matrix().columns()) == K.volume(h)


def test_other_kinds_of_function():
    t = PolynomialRing(QQ, "t").gen()
    assert (
        iterated_residue((1 + t) ** 5 / t**3)
        == jeffrey_kirwan_residue((1 + t) ** 5 / t**3, [1])
        == 10
    )
    a, b = SR.var("a, b")
    assert iterated_residue(1 / (a * (b - a))) == 1
    assert iterated_residue(1 / (a * (b - a)), [b, a]) == 0
    u, v = PolynomialRing(ZZ, "u, v").gens()
    assert iterated_residue(1 / (2 * u * v)) == QQ(1) / 2
    assert iterated_residue(x + 1) == jeffrey_kirwan_residue(R(0), [1, 2, 3]) == 0


def test_bad_input():
    with pytest.raises(ValueError, match="not a hyperplane"):
        iterated_residue(1 / (x + y + x * y))
    with pytest.raises(ValueError, match="independent linear forms"):
        iterated_residue(1 / (x * y * z), [x, y, x + y])
    with pytest.raises(ValueError, match="not a linear form"):
        iterated_residue(1 / (x * y * z), [x, y, z + 1])
    with pytest.raises(TypeError, match="rational function"):
        iterated_residue("1/x")
    with pytest.raises(ValueError, match="exact field"):
        iterated_residue(1 / PolynomialRing(RR, "t").gen())
    with pytest.raises(ValueError, match="missing from forms"):
        jeffrey_kirwan_residue(1 / (x * y * z), [1, 1, 1], [x, y])
    with pytest.raises(ValueError, match="half-space"):
        jeffrey_kirwan_residue(1 / (x * y * z), [1, 1, 1], [x, y, z, -x])


def test_total_residues_in_examples_3_and_7_of_bdv():
    x, y = PolynomialRing(QQ, "x, y").gens()
    assert total_residue(1 / (x * y), [x, y, x - y]) == 1 / (y * (x - y)) - 1 / (x * (x - y))
    a, b = PolynomialRing(QQ, "a, b").gens()
    x, y = PolynomialRing(a.parent(), "x, y").gens()
    residue = total_residue((a * x + b * y) ** 2 / (2 * (x - y) * x * y**2))
    assert residue == (a**2 / 2 + a * b) / ((x - y) * y) + b**2 / (2 * x * (x - y))


def test_the_total_residue_kills_derivatives_and_keeps_simple_fractions():
    x, y, z = PolynomialRing(QQ, "x, y, z").gens()
    simple = 3 / (x * (x + y) * (y + 2 * z)) - 1 / (y * z * (x + y + z))
    g = (x + 5 * z) / (x * (x + y) * (y + 2 * z)) + 1 / (y * z)
    assert total_residue(simple + g.derivative(x) - g.derivative(z) + 1 / x**4) == simple


@pytest.mark.parametrize("name", ["A3", "B2", "G2", "C3"])
def test_the_inverse_laplace_transform_of_the_roots_is_the_volume(name):
    K = KostantPartitionFunction(name, "simple_roots")
    z = vector(PolynomialRing(QQ, K.matrix().nrows(), "z").gens())
    F = inverse_laplace_transform(1 / prod(z * a for a in K.matrix().columns()))
    assert len(F) == len(K.chambers())
    for chamber in K.chambers():
        h = sum(chamber.rays())
        assert F(h) == K.volume(h) > 0 == F(-h)


def test_the_inverse_laplace_transform_with_numerators_and_jumps():
    x, y = PolynomialRing(QQ, "x, y").gens()
    F = inverse_laplace_transform((x + 6) / (x**3 * (2 * y) ** 2))
    assert F([5, 7]) == QQ(5 + 3 * 25) * 7 / 4
    G = inverse_laplace_transform(1 / (x * (x + 2 * y)) + 1 / (x * y))
    assert (G([3, 1]), G([1, 3])) == (QQ(3) / 2, 1)
    with pytest.raises(ValueError, match="different values"):
        G([1, 2])
    with pytest.raises(ValueError, match="does not pass through 0"):
        inverse_laplace_transform(1 / (x * (y + 1)))
    with pytest.raises(ValueError, match="do not span"):
        inverse_laplace_transform(1 / x**2)
