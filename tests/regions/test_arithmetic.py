"""
Arithmetic, equality, substitution and limits of formulas, against their values on whole boxes.
"""

import operator
from itertools import product

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import run_python
from sage.all import QQ, SR, Infinity, dumps, floor, latex, loads, pi, sin, sqrt

from sage_kpf import (
    FormulaRatio,
    KostantPartitionFunction,
    LatticePoints,
    QuasiPolynomial,
    QuasiPolynomialRing,
    ResourceLimitError,
    VectorPartitionFunction,
)
from sage_kpf.formulas.line_breaks import width
from sage_kpf.regions import pieces

x, y, z, w, k, n, m = SR.var("x y z w k n m")
POINTS = [{"n": a, "m": b} for a, b in product(range(-6, 7), repeat=2)]
POINTS += [{"n": a, "m": b} for a, b in product([-(10**20), 3, 10**20 + 1, 3 * 10**20], repeat=2)]


def up_to(end, start=1):
    return LatticePoints([x >= start, x <= end], [x])


def at(F, point):
    return F({name: point[str(name)] for name in F.parameters()})


@st.composite
def counts(draw):
    """The formula of a segment, and its value by plain division."""
    names = draw(st.sampled_from([[n], [n, m], [m, n]]))
    small = st.integers(-2, 2)
    rows = st.tuples(st.integers(-3, 3), small, small)
    bounds = draw(st.lists(st.tuples(st.sampled_from([1, 1, -1, 2, -3, 0]), rows), max_size=2))
    bounds += [(1, draw(rows)), (-draw(st.integers(1, 2)), draw(rows))]
    bounds += [(-a, tuple(-c for c in row)) for a, row in bounds[: draw(st.integers(0, 4)) // 4]]

    def form(row, point):
        return row[0] + sum(c * point[str(v)] for c, v in zip(row[1:], names, strict=False))

    def count(point):
        values = [(a, form(row, point)) for a, row in bounds]
        low = max(-(b // a) for a, b in values if a > 0)
        high = min(b // -a for a, b in values if a < 0)
        return max(high - low + 1, 0) * all(b >= 0 for a, b in values if a == 0)

    relations = [a * x + form(row, {"n": n, "m": m}) >= 0 for a, row in bounds]
    with only(*draw(st.sampled_from([(), (), (), ("floors",)]))):
        return LatticePoints(relations, [x], names).formula(), count


def expressions():
    def combined(operation, left, right):
        return operation(left[0], right[0]), lambda p: operation(left[1](p), right[1](p))

    def shifted(pair):
        F, f = pair
        return 2 * F.subs(
            n=m - n + 1
        ) - n, lambda p: 2 * f({**p, "n": p["m"] - p["n"] + 1}) - p["n"]

    operations = st.sampled_from([operator.add, operator.sub, operator.mul])
    return st.recursive(
        counts(),
        lambda own: st.one_of(st.builds(combined, operations, own, own), own.map(shifted)),
        max_leaves=3,
    )


@settings(max_examples=50)
@given(expressions())
def test_values_of_random_expressions(pair):
    F, f = pair
    for point in POINTS:
        assert at(F, point) == f(point)
    for region, q in F:
        ieqs, eqns = region.inequalities_list(), region.equations_list()
        for point in POINTS[::3]:
            own = [1, *(point[str(name)] for name in F.parameters())]
            slacks = [sum(map(operator.mul, row, own)) for row in ieqs + eqns]
            if min(slacks, default=0) >= 0 and not any(slacks[len(ieqs) :]):
                assert q(own[1:]) == f(point)


@settings(max_examples=25)
@given(counts(), counts(), counts(), st.sampled_from(POINTS))
def test_equality_of_functions(first, second, third, point):
    F, G, H = first[0], second[0], third[0]
    assert (F + G) * H == H * G + F * H and hash(F + G - G) == hash(F) and F + G - G == F
    assert F - F == 0 and len(F - F) == 0
    spike = LatticePoints([x == 0, n == point["n"], m == point["m"]], [x]).formula()
    assert F + spike != F and (F * spike == 0) == (first[1](point) == 0)


def test_pieces_that_a_neighbour_gives_are_dropped():
    bounds = [x >= 0, y >= 0, z >= 0, w >= 0, y <= 2, w <= 1]
    for route in "moving_vertices", "chamber_series":
        with only(route):
            F = LatticePoints([*bounds, 2 * x + y + 3 * z + w == n], [x, y, z, w]).formula()
        assert str(F) == "n |-->\n  n + 1  if n >= 0\n  0  otherwise"
    G = LatticePoints([*bounds, 2 * x + y + 3 * z + w == n - m, m >= 0], [x, y, z, w]).formula()
    assert len(G) == 1 and G == up_to(n - m, 0).formula() * LatticePoints([m >= 0], []).formula()
    steps = up_to(n).formula() - up_to(n - 1).formula()
    assert str(steps) == "n |-->\n  1  if n >= 1\n  0  otherwise"
    assert str(steps - steps.subs(n=n - 1)) == "n |-->\n  1  if n == 1\n  0  otherwise"
    assert str(up_to(n).formula() - up_to(-n).formula()) == "n |--> n"


def test_what_takes_part_in_arithmetic():
    F, t = up_to(n).formula(), QQ["n"].gen()
    half = QuasiPolynomialRing("n")([t / 2, (t - 1) / 2])
    results = [
        (2 * F, 14),
        (F * QQ((1, 2)), QQ((7, 2))),
        (F / 7, 1),
        (1 - F, -6),
        (n * F - F**2, 0),
        (t**2 + F, 56),
        (half * F, 21),
        (floor(n / 2) * F, 21),
        (floor(n / 10007) + F, 7),
        ((-1) ** n * F, -7),
        (sum([F, -F, +F]), 7),
        (sqrt(2) * F * sqrt(2), 14),
        (F / sqrt(7), sqrt(7)),
        (k * F, 7 * k),
        (F**0, 1),
        (F**-2, QQ((1, 49))),
        (F * (1 / n), 1),
    ]
    for result, wanted in results:
        assert result(7) == wanted
    assert k * F * up_to(k).formula() == up_to(k).sum(k) * F
    assert sqrt(2) * (sqrt(3) * F) == sqrt(6) * F != pi * F
    assert F != n and F != "n" and sin(n) is not F != sin(n) and F * (F - n) == 0
    assert len({F, F + 0, 2 * F - F}) == 1


def test_substitution():
    F = LatticePoints([x >= 0, y >= 0, x + 2 * y <= n, x + y <= m], [x, y], [n, m]).formula()
    odd = F.subs(n=2 * k + 1)
    assert odd.parameters() == (m, k) and all(q.is_polynomial() for _, q in odd)
    assert F.subs({n: m, m: n})(n=4, m=5) == F(5, 4) == F.subs(n=5, m=4) == 11
    assert F.subs(n=5, m=4).parent() is F(5, 4).parent() and F(2 * k + 1, 3) == odd.subs(m=3)
    assert F.subs(n=-1) == 0 and F.subs(m=n)(6) == 16
    G = up_to(n).sum(k * x + 1 / m)
    assert G(n=3, k=QQ((1, 2)), m=3) == 4 and G.subs(k=n, m=1) == up_to(n).sum(n * x + 1)
    assert G.subs(n=k)(k=2, m=1) == 8 and G[0][1].subs(n=1) == k + 1 / m


def test_ratios_and_their_limits():
    F, halves = up_to(n).formula(), up_to(n / 2).formula()
    ratio = halves / F
    assert isinstance(ratio, FormulaRatio) and ratio(7) == QQ((3, 7)) == ratio.subs(n=7)
    assert SR(ratio).subs(n=7) == ratio(7) and loads(dumps(ratio)) == ratio
    assert ratio.limit() == QQ((1, 2)) == (1 - ratio).limit() and (ratio * ratio).limit() == QQ(
        (1, 4)
    )
    assert ratio.subs(n=2 * k) == QQ((1, 2)) and ratio + ratio == 2 * ratio != ratio
    assert (ratio / F).limit() == 0 and (F**2 / -halves).limit() == -Infinity
    assert (up_to(n).sum(k * x) / F**2).limit() == k / 2
    assert (up_to(n / 10**12).formula() / F).limit() == QQ((1, 10**12))
    evens = LatticePoints([x >= 0, y >= 0, 2 * x + 2 * y == n], [x, y]).formula()
    assert (F / evens).limit() == 2 and "undefined" in str((F / evens).cases())
    with pytest.raises(ValueError, match="1/2 for n == 0 mod 2; 0 for n == 1 mod 2"):
        (evens / F).limit()
    assert (
        str(up_to(n).sum(x) / F)
        == "n |-->\n  1/2*n + 1/2  if n >= 1\n  undefined  where the denominator is 0"
    )
    assert r"\dfrac" in latex(ratio) and len(ratio.plot(labels=False)) == 3
    assert F / F != F.subs(n == -n) / F.subs(n=-n) and (F - F.subs(n=n - 3)).limit() == 3
    assert "otherwise" not in str(F + 3)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda F: (1 / F)(0), ZeroDivisionError, r"denominator is 0 at \(0\)"),
        (lambda F: F / 0, ZeroDivisionError, "divided by 0"),
        (lambda F: (F / F.subs(n=m)).limit(), ValueError, "one parameter, not 2"),
        (lambda F: (F / F.subs(n=-n)).limit(), ValueError, "0 for all large n"),
        (lambda F: F * 0.5, ValueError, "inexact"),
        (lambda F: F + sin(n), ValueError, "not a polynomial"),
        (lambda F: F + "n", TypeError, "unsupported operand"),
        (lambda F: F**n, TypeError, "exact integers"),
        (lambda F: F.subs(n=k / 2), ValueError, "integer coefficients"),
        (lambda F: F.subs(m=1), ValueError, "not among the parameters"),
        (lambda F: (F / k).subs(n=k), ValueError, "1/k is not a polynomial"),
        (lambda F: (k * F).plot(), ValueError, "give k a value"),
        (lambda F: F.plot((3, 3)), ValueError, "lower to a higher"),
        (lambda F: (F + F.subs(n=m) + F.subs(n=k)).plot(), ValueError, "not 3"),
    ],
)
def test_what_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call(up_to(n).formula())


def test_a_comparison_past_its_limit_is_refused():
    F = LatticePoints([x >= 1, 10**12 * x <= n, n <= 10**12 + 10**11], [x]).formula()
    G = LatticePoints([x == 1, n >= 10**12, n <= 10**12 + 10**11], [x]).formula()
    with pytest.raises(ResourceLimitError, match="layers of a bounded piece"):
        all(pieces.ZeroTest(100)(value, region) for region, value in (F - G)._function.pieces)
    assert F != G + G


def test_coefficients_and_cases():
    f = VectorPartitionFunction([[2, 4, 3]])
    q = f.ehrhart_quasipolynomial([1])
    low, middle, high = q.coefficients()
    assert high == QQ((1, 48)) == q.leading_coefficient() and high.parent() is QQ
    assert isinstance(middle, QuasiPolynomial) and (middle.degree(), middle.period()) == (0, 2)
    assert all(low(t) + middle(t) * t + high * t**2 == f([t]) for t in range(30))
    assert [row[0] for row in q.cases()._rows] == q.constituents()
    assert (0 * q).coefficients() == [] and (0 * q).leading_coefficient() == 0
    K = KostantPartitionFunction("B2").quasipolynomial([7, 3])
    assert [str(row[1]) for row in K.cases()._rows] == [f"h1 + h2 == {r} mod 2" for r in (0, 1)]
    assert (
        sum(
            c * K.variables()[0] ** a * K.variables()[1] ** b
            for (a, b), c in K.coefficients().items()
        )
        == K
    )
    assert r"n \equiv 1 \pmod{2}" in latex(up_to(n / 2).formula().cases())
    with pytest.raises(ResourceLimitError, match="period"):
        up_to(n / 10**6).formula().cases()


def test_long_latex_breaks_into_lines():
    q = KostantPartitionFunction("G2", "simple_roots").quasipolynomial([7, 4])
    coins = VectorPartitionFunction([[2, 4, 6, 31]]).quasipolynomial([1])
    for typeset in latex(q), latex(coins), latex(up_to(n).sum(x**40)):
        lines = typeset.replace("aligned", "").replace("cases", "").split(r"\\")
        assert len(lines) > 1 and max(map(width, lines)) <= 90
        for line in lines:
            assert line.count(r"\left") == line.count(r"\right")
            assert line.count("{") == line.count("}")


def test_pieces_keep_their_order_and_labels_fit():
    F = sum(up_to(n - i * m + i, 0).formula() for i in range(12))
    regions = [region for region, _ in F]
    for same in 3 * F, -F, loads(dumps(F)):
        assert [region for region, _ in same] == regions
    assert [row[0] for row in F.table()._rows] == [f"[{i}]" for i in range(len(F))]

    def labels(picture):
        return [item for item in picture if type(item).__name__ == "Text"]

    picture = F.plot((-20, 20), (-20, 20))
    assert 0 < len(labels(picture)) < len(F) and not labels(F.plot(labels=False))
    for label in labels(picture):
        if label.string.startswith("["):
            assert (QQ(label.x), QQ(label.y)) in regions[int(label.string[1:-1])]


def test_interrupts_leave_the_formulas_sound():
    """Sage's own way to stop PPL crashes within a few tries."""
    script = """
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.all import SR
from sage_kpf import LatticePoints

x, n, m = SR.var("x n m")
counts = [LatticePoints([x >= i * i, x <= n - i * m], [x], [n, m]).formula() for i in range(14)]
F, G, stopped = sum(counts[:7]), sum(counts[7:]), 0
for i in range(150):
    try:
        alarm(0.002 + i / 10**4)
        F + G
        cancel_alarm()
    except AlarmInterrupt:
        stopped += 1
print(stopped > 50, (F + G)(500, 7) == sum(count(500, 7) for count in counts))
"""
    assert run_python(script).split() == ["True", "True"]
