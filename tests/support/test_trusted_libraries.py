"""The places where a library's answer needs care: lrcalc, the symbolic ring and floating point."""

import pytest
import sympy
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import (
    QQ,
    RDF,
    SR,
    ZZ,
    I,
    Partitions,
    cos,
    exp,
    fast_callable,
    function,
    latex,
    log,
    pi,
    sin,
    sqrt,
    vector,
)
from sage.combinat.sf.kfpoly import KostkaFoulkesPolynomial

from sage_kpf import (
    KostantPartitionFunction,
    QuasiPolynomialRing,
    VectorPartitionFunction,
    kernels,
    q_weight_multiplicity,
    tensor_multiplicity,
)

K, V, LABELS = KostantPartitionFunction, VectorPartitionFunction, "fundamental_weights"
x, q = SR.var("x"), ZZ["q"].gen()


@pytest.mark.parametrize("built", [True, False], ids=["kernel", "lrcalc"])
def test_large_labels_overflow_no_list_of_tableaux(built, monkeypatch):
    monkeypatch.setattr(kernels, "BUILT", built)
    lam = [10**6] * 70
    assert tensor_multiplicity("A70", lam, [1] + [0] * 68 + [1], lam, LABELS) == 70
    for n in 10**6, 2**31, 10**30:
        nu = [2 * n - 20, 2 * n, 2 * n, 2 * n - 20]
        assert tensor_multiplicity("A4", [n] * 4, [n] * 4, nu, LABELS) == 407330
    monkeypatch.undo()
    assert K("A4", "simple_roots")([20] * 4) == 407330


@settings(max_examples=60)
@given(
    *[st.lists(st.sampled_from([0, 1, 2, 3, 5, 9, 10**12]), min_size=3, max_size=3)] * 2, st.data()
)
def test_capped_labels_against_the_weyl_sum(lam, mu, data):
    a, b, c = data.draw(st.tuples(*[st.integers(0, 4)] * 3))
    nu = vector(lam) + vector(mu) - vector([2 * a - b, 2 * b - a - c, 2 * c - b])
    nu = [abs(n) for n in nu]
    count = tensor_multiplicity("A3", lam, mu, nu, LABELS)
    with only("weyl_sum"):
        assert count == tensor_multiplicity("A3", lam, mu, nu, LABELS)


def test_a_q_analog_near_the_top_of_a_large_module():
    for n in 2, 10**9:
        weight = [n - 1, n, n, n, n, n - 1]
        assert q_weight_multiplicity("A6", [n] * 6, weight, LABELS) == q * (q + 1) ** 5


@settings(max_examples=60)
@given(st.integers(7, 10), st.data())
def test_charge_against_riggings_and_the_recursion(size, data):
    shape = data.draw(st.sampled_from(Partitions(size, max_length=7).list()))
    content = data.draw(st.sampled_from(Partitions(size, min_length=7, max_length=8).list()))
    polynomial = q_weight_multiplicity("A7", shape, content)
    assert polynomial == KostkaFoulkesPolynomial(shape, content, q)
    for name in "charge", "graded_recursion":
        with only(name):
            assert polynomial == q_weight_multiplicity("A7", shape, content)


EQUAL = [
    (log(6), log(2) + log(3)),
    (sqrt(2) * sqrt(3), sqrt(6)),
    (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
    (sin(x) ** 2 + cos(x) ** 2, SR(1)),
    ((x**2 - 1) / (x - 1), x + 1),
    ((x + 1) ** 2, x**2 + 2 * x + 1),
    (sin(2 * x), 2 * sin(x) * cos(x)),
    (cos(1) + I * sin(1), exp(I)),
]


@pytest.mark.parametrize(("a", "b"), EQUAL, ids=str)
def test_weights_that_are_equal_in_disguise(a, b):
    f = V([[1, 1]])
    assert abs((f.weighted_count([3], [a, b]) - 4 * b**3).subs(x=2).n()) < 1e-9
    assert abs((f.weighted_count([3], [a - b, b]) - b**3).subs(x=2).n()) < 1e-9
    for call, n in [
        (lambda: f.weighted_count([2000], [a, b]), 2000),
        (lambda: f.weighted_count([3], [a, b], "lasserre_zeron"), 3),
        (lambda: f.cone_table([1])([3], [a, b]), 3),
    ]:
        try:
            assert abs((call() / b**n).subs(x=2).n(200) - (n + 1)) < 1e-9
        except ValueError as error:
            assert "neither proved nor refuted" in str(error)
    with pytest.raises(ValueError, match=r"diverges|neither proved nor refuted"):
        V([[1, -1]]).weighted_count([3], [a, 1 / b])


def test_weights_that_differ():
    f, a = V([[1, 1]]), function("a")
    for u, v in (pi, exp(1)), (1 + pi / 10**100, SR(1)), (x, sin(x)), (a(1), a(2)), (exp(x), x):
        value = f.weighted_count([10**6], [u, v])
        assert not value.is_trivial_zero()
        small = f.weighted_count([2], [u, v], "brion") - (u**2 + u * v + v**2)
        assert abs(small.subs({a(1): 2, a(2): 3, x: 5}).n(2000)) < 1e-200
    assert V([[1, -1]]).weighted_count([0], [1 / pi, 1]) == 1 / (1 - 1 / pi)
    assert V([[1, -1]]).weighted_count([0], [x**2, 1]) == 1 / (1 - x**2)
    with pytest.raises(ValueError, match="diverges"):
        V([[1, -1]]).weighted_count([0], [pi, 1])


@pytest.mark.parametrize(
    ("f", "h"), [(V([[3, 5, 7]]), [100]), (V([[1, 49]]), [98]), (K("G2", "simple_roots"), [70, 40])]
)
def test_formulas_in_floating_point(f, h):
    formula = f.quasipolynomial(h)
    names = [str(v) for v in formula.variables()]
    evaluators = [sympy.lambdify(names, sympy.sympify(formula), "math")]
    try:
        evaluators.append(fast_callable(SR(formula), vars=names, domain=RDF))
    except ImportError as error:  # Sage asks Maxima about the exponent of a sign.
        if "Maxima" not in str(error):
            raise
    for n in range(-110, 110):
        point = [h[0] + n, *h[1:]]
        for evaluate in evaluators:
            assert abs(evaluate(*map(float, point)) - formula(point)) < 1e-3
    assert sympy.sympify(formula).subs(dict(zip(names, h, strict=True))) == f(h)


def test_conversions():
    formula = V([[3, 5, 7]]).quasipolynomial([100])
    constituents = formula.constituents()
    assert len(constituents) == 105 and formula.parent()(constituents) == formula
    assert constituents[100](100) == 55
    with pytest.raises((TypeError, ValueError), match="not a polynomial"):
        QQ["h1"](formula)
    t = QQ["t"].gen()
    assert (
        QQ["t"](K("A3").ehrhart_quasipolynomial([1, 1, 1, -3]))
        == (t + 1) * (t + 2) * (4 * t + 3) / 6
    )
    ring = QQ["h2, h1"]
    assert ring(K("A2").quasipolynomial([2, 1, -3])) == ring.gen(1) + 1
    with pytest.raises(TypeError, match="h1 is not in"):
        QQ["h2, h3"](K("A2").quasipolynomial([2, 1, -3]))
    assert fast_callable(formula, vars=["h1"], domain=RDF)(100).round() == 55
    formula = K("B2").quasipolynomial([7, 3])
    assert formula.constituents()[1, 1](7, 3) == 30 and len(formula.constituents()) == 4
    halves = QuasiPolynomialRing("t", 2)([1, 5])
    assert halves.constituents() == {(0,): 1, (QQ(1) / 2,): 5}


@pytest.mark.parametrize("name", ["B2", "A3"])
def test_the_table_of_a_complex(name):
    chambers = K(name).chambers()
    table = chambers.table()
    assert "Inequalities" in str(table) and r"\geq" in latex(table)
    rows = table._rows
    for i, chamber in enumerate(chambers):
        h = chamber.interior_point()
        values = {f"h{k + 1}": entry for k, entry in enumerate(h)}
        holding = [
            j for j in range(len(chambers)) if all(bool(c.subs(**values)) for c in rows[j + 1][0])
        ]
        assert holding == [i] and rows[i + 1][1](h) == K(name)(h)
