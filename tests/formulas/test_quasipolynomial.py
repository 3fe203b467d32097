"""The algebra of quasi-polynomials, against plain functions of integers."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, PolynomialRing, PowerSeriesRing, divisors, latex, sage_eval
from sage.misc import sage_unittest

from sage_kpf import KostantPartitionFunction, QuasiPolynomialRing

T, XY = QuasiPolynomialRing("t"), QuasiPolynomialRing("x, y")
t, (x, y) = T.polynomial_ring().gen(), XY.polynomial_ring().gens()
small = st.integers(-3, 3)
tables = st.lists(
    st.builds(lambda a, b: a * t + b, st.integers(-1, 1), small), min_size=1, max_size=6
)
GRID = list(product(range(-3, 5), repeat=2))


@st.composite
def functions(draw):
    """A quasi-polynomial in x and y, and the same as a Python function."""
    table, a, b, c = draw(tables), draw(small), draw(small), draw(small)

    def function(u, v):
        n = a * u + b * v + c
        return table[n % len(table)](n)

    return T(table)(a * x + b * y + c), function


@settings(max_examples=40)
@given(functions(), functions())
def test_arithmetic(first, second):
    (p, f), (q, g) = first, second
    combined = p * q - 3 * p + q / 2 + x
    assert all(combined(h) == f(*h) * g(*h) - 3 * f(*h) + QQ(g(*h)) / 2 + h[0] for h in GRID)
    assert all(combined.constituent(h)(*h) == combined(h) for h in GRID[:9])
    assert (p + q) * (p - q) == p**2 - q**2 and hash(p * q) == hash(q * p)
    assert bool(p - q) == (p != q) and not p - p


@given(tables, st.integers(1, 3))
def test_the_period_is_the_least_one(table, repeats):
    q, n = T(table * repeats), len(table)
    assert q == T(table)
    assert q.period() == min(p for p in divisors(n) if table == table[:p] * (n // p))
    assert q.is_polynomial() == (q.period() == 1) and q.degree() == max(p.degree() for p in table)
    assert [q.constituent(k) for k in range(-n, 0)] == table


@settings(max_examples=40)
@given(functions(), st.tuples(*[small] * 6))
def test_substitution(first, c):
    p, f = first
    q = p.subs(x=c[0] * x + c[1] * y + c[2], y=c[3] * x + c[4] * y + c[5])
    assert all(
        q(u, v) == f(c[0] * u + c[1] * v + c[2], c[3] * u + c[4] * v + c[5]) for u, v in GRID
    )
    line = p((c[0] or 1) * SR.var("s") + 1, c[1])
    assert [line(n) for n in range(9)] == [f((c[0] or 1) * n + 1, c[1]) for n in range(9)]
    assert p(y=2)(5, 9) == p.subs({y: 2})(5, 0) == f(5, 2)


@settings(max_examples=30)
@given(functions(), functions())
def test_printed_and_symbolic_forms_mean_the_same(first, second):
    q = first[0] + second[0]
    for u, v in GRID[::7]:
        assert sage_eval(str(q), locals={"x": QQ(u).numerator(), "y": QQ(v).numerator()}) == q(u, v)
        assert SR(q).subs(x=u, y=v) == q(u, v)
    assert str(latex(q)).count("{") == str(latex(q)).count("}")


@given(tables)
def test_series(table):
    q = T(table) * t
    expansion = PowerSeriesRing(QQ, "t", default_prec=30)(q.series())
    assert expansion.padded_list(30) == [q(n) for n in range(30)]


def test_printing():
    sign = T([1, -1])
    assert [str(q) for q in (T(0), sign, -sign, t - t * sign, (t + 1) * sign)] == [
        "0",
        "(-1)^t",
        "-(-1)^t",
        "t - t*(-1)^t",
        "(t + 1)*(-1)^t",
    ]
    assert str(T([1, 0, -1])(x - y)) == "[1, 0, -1][(x - y) % 3]"
    assert latex((t + 1) * sign) == r"\left(t + 1\right) (-1)^{t}"


def test_sage_conventions():
    sage_unittest.TestSuite(XY).run(elements=[XY(1), XY(x), T([t, 1, 0])(x + y)])
    assert T(t**2) == t**2 and T(3) == 3 and hash(T(3)) == hash(3)
    assert T(t).polynomial().parent() is PolynomialRing(QQ, "t")


def test_bad_use():
    q = T([t, 1])
    for call, error, message in [
        (q.polynomial, ValueError, "not a polynomial"),
        (lambda: q(QQ(1) / 2), ValueError, "lattice points"),
        (lambda: q(t / 2), ValueError, "lattice points"),
        (lambda: q(0.5), ValueError, "inexact"),
        (lambda: q(t**2), ValueError, "not an affine form"),
        (lambda: q(1, 2), ValueError, "length 1"),
        (lambda: q.subs(s=1), ValueError, "not a variable"),
        (lambda: q / q, TypeError, "divided only by a number"),
        (lambda: q < q, TypeError, "not supported"),
        (lambda: T("1+1"), TypeError, "exact integers"),
        (lambda: XY([1, 2]), ValueError, "one variable"),
        (XY(x).series, ValueError, "single variable"),
        (
            lambda: KostantPartitionFunction("G2").quasipolynomial([0, 0, 0])([t, 0, 0]),
            ValueError,
            "span",
        ),
    ]:
        with pytest.raises(error, match=message):
            call()
