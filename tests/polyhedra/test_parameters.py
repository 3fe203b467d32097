"""Counts and sums with parameters, and floor forms, against a search through a box."""

from itertools import product
from math import comb, lcm

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import QQ, SR, dumps, latex, load, loads, sin

from sage_kpf import (
    KostantPartitionFunction,
    LatticePoints,
    PiecewiseFormula,
    QuasiPolynomialRing,
    ResourceLimitError,
    VectorPartitionFunction,
    count_tables,
    kernels,
    kostka_number,
)
from sage_kpf.formulas import waves
from sage_kpf.polyhedra import jumps, slice_chambers

x, y, z, n, m = SR.var("x y z n m")
HOLDS = {">=": lambda a: a >= 0, ">": lambda a: a > 0, "==": lambda a: a == 0}
RADIUS, VALUES = 3, range(-4, 6)


def value(row, point):
    return row[0] + sum(a * b for a, b in zip(row[1:], point, strict=True))


@st.composite
def families(draw):
    """Rows in (1, variables, parameters). The variables also lie in a box."""
    d, k = draw(st.integers(0, 3)), draw(st.integers(1, 2))
    entries = st.sampled_from([0, 0, 1, -1, 1, -1, 2, -2, 3])
    row = st.tuples(st.integers(-3, 5), *[entries] * (d + k)).filter(lambda row: any(row[1:]))
    kinds = st.sampled_from([">=", ">=", ">=", ">", "=="])
    rows = draw(st.lists(st.tuples(kinds, row), min_size=1, max_size=4))
    if draw(st.integers(0, 4)) == 0:
        rows.append((">=", tuple(-a for a in rows[0][1])))
    return d, k, rows


def lattice_points(d, k, rows):
    variables, parameters = [x, y, z][:d], [n, m][:k]
    box = [side for v in variables for side in (v >= -RADIUS, v <= RADIUS)]
    relations = [HOLDS[kind](SR(value(row, variables + parameters))) for kind, row in rows]
    return LatticePoints(relations + box, variables, parameters)


def search(d, rows, p):
    box = product(range(-RADIUS, RADIUS + 1), repeat=d)
    return [v for v in box if all(HOLDS[kind](value(row, v + p)) for kind, row in rows)]


@pytest.fixture(params=["tables", "floors"])
def form(request):
    with only(*["floors"] * (request.param == "floors")):
        yield


@settings(max_examples=40)
@given(families())
def test_counts_on_a_whole_box(form, family):
    d, k, rows = family
    L = lattice_points(*family)
    F = L.formula()
    pieces = [(region.inequalities_list(), region.equations_list(), q) for region, q in F]
    for p in product(VALUES, repeat=k):
        count = len(search(d, rows, p))
        assert F(p) == count
        for ieqs, eqns, q in pieces:
            if all(value(r, p) >= 0 for r in ieqs) and not any(value(r, p) for r in eqns):
                assert q(p) == count
    assert L.subs(dict(zip(L.parameters(), p, strict=True))).cardinality() == count


@settings(max_examples=12)
@given(families().filter(lambda family: 0 < family[0] < 3))
def test_sums_on_a_whole_box(form, family):
    d, k, rows = family
    F = lattice_points(*family).sum(x * [x, y][d - 1] - n * x / 2 + 1)
    for p in product(VALUES, repeat=k):
        assert F(p) == sum(v[0] * v[-1] - QQ(p[0] * v[0]) / 2 + 1 for v in search(d, rows, p))


@settings(max_examples=6)
@given(families().filter(lambda family: family[0] < 3))
def test_without_kernels(family):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "BUILT", False)
        F = lattice_points(*family).formula()
    d, k, rows = family
    assert all(F(p) == len(search(d, rows, p)) for p in product(VALUES, repeat=k))


def quadrilateral():
    return LatticePoints([x >= 0, y >= 0, x + 2 * y <= n, x + y <= m], [x, y], [n, m])


def knapsack():
    return LatticePoints([x >= 0, y >= -m, 10007 * x + 30011 * y <= n, y <= m], [x, y], [n, m])


def test_large_values_against_single_counts():
    for L in quadrilateral(), knapsack():
        F = L.formula()
        for p in (10**30 + 1, 7 * 10**29), (30011 * 10**9, 10**9), (-(10**12), 10**11), (5, 10**9):
            assert F(p) == L.subs(n=p[0], m=p[1]).cardinality()


def test_tables_and_patterns():
    a, b, c, d, e = SR.var("a b c d e")
    cells = [SR.var(f"u{i}") for i in range(9)]
    sums = [sum(cells[3 * i : 3 * i + 3]) == r for i, r in enumerate([a, b, c])]
    sums += [sum(cells[j::3]) == s for j, s in enumerate([d, e])]
    F = LatticePoints([u >= 0 for u in cells] + sums, cells).formula()
    for p in product([0, 1, 3, 4], repeat=5):
        last = sum(p[:3]) - sum(p[3:])
        assert F(p) == (count_tables(p[:3], [*p[3:], last]) if last >= 0 else 0)
    pattern = [a >= x, x >= b, b >= y, y >= 0, x >= c, c >= y, x + y == c + d]
    K = LatticePoints(pattern, [x, y], [a, b, c, d]).formula()
    for p in product(range(4), repeat=4):
        if p[0] >= p[1] and (rest := sum(p[:2]) - sum(p[2:])) >= 0:
            assert K(p) == kostka_number(p[:2], [*p[2:], rest])


def test_neighbours_with_one_formula_are_merged(form):
    F = LatticePoints(
        [x >= 0, x <= n, y >= x + m, y <= x + m + n, y >= m, 2 * y <= 2 * m + 4 * n + 1], [x, y]
    ).formula()
    assert len(F) == 1 and F(n=4, m=-7) == 25
    # The last inequality cuts off a corner without integer points, or nothing.
    F = LatticePoints(
        [x >= 0, x <= n, y >= 0, 2 * y <= 1 + x - x, 2 * x + 2 * y <= m, m >= 2 * n], [x, y]
    ).formula()
    assert len(F) == 1 and F(n=3, m=6) == 4
    F = LatticePoints(
        [
            x >= 0,
            x <= n,
            2 * y >= 2 * z,
            3 * y <= 2 * z + 1,
            z >= 0,
            2 * y + z <= m,
            z <= y,
            m >= 3,
        ],
        [x, y, z],
    ).formula()
    assert len(F) == 1 and F(n=2, m=3) == 6


def test_printing_and_conversions():
    F = quadrilateral().formula()
    assert isinstance(F, PiecewiseFormula) and len(F) == 3
    assert "if m >= 0 and 2*m <= n" in str(F) and str(F).endswith("0  otherwise")
    assert latex(F).startswith(r"\begin{cases}") and r"2 m \leq n" in latex(F)
    lines = LatticePoints([x >= 0, 2 * x == n, 3 * n == m + 1], [x], [n, m]).formula()
    assert "3*n == m + 1" in str(lines)
    for G in F, lines, knapsack().formula():
        symbolic = SR(G)
        for p in (5, 4), (2, 5), (3, 8), (-1, 0), (10**6, 3), (0, 0):
            assert symbolic.subs(n=p[0], m=p[1]) == G(p)
        assert len(G.plot(labels=False)) >= len(G)
    assert str(LatticePoints([x >= n, x <= n + 2], [x]).formula()) == "n |--> 3"
    assert str(LatticePoints([x > n, x < n + 1], [x]).formula()) == "n |--> 0"
    assert LatticePoints([x >= 0, x <= 3], [x]).formula()([]) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: LatticePoints([x >= 0, y >= 0, x - 2 * y == n], [x, y]).formula(),
            r"direction \(2, 1\)",
        ),
        (lambda: LatticePoints([x >= 0, 3 * n * x + y <= 5], [x, y]), r"term 3\*n\*x, a product"),
        (lambda: LatticePoints([x >= 0, x <= n**2 + 1], [x]), r"term -n\^2$"),
        (lambda: LatticePoints([x >= 0, x <= sin(n)], [x]), r"term -sin\(n\)"),
        (lambda: LatticePoints([x >= m, x <= n], [x], [n]), "m, which is no variable"),
        (lambda: LatticePoints([x >= 0], [x], [x]), "both"),
        (lambda: LatticePoints(ieqs=[[0, 1]], parameters=[n]), "symbolic relations"),
        (lambda: quadrilateral().cardinality(), "depends on n, m"),
        (lambda: list(quadrilateral()), "depends on n, m"),
        (lambda: (0, 0) in quadrilateral(), "depends on n, m"),
        (lambda: quadrilateral().ehrhart_series(), "depends on n, m"),
        (lambda: quadrilateral().volume("brion"), "has parameters"),
        (lambda: quadrilateral().subs(x=1), "not among the parameters"),
        (lambda: quadrilateral().subs(n=QQ(1) / 2), "integers"),
        (lambda: quadrilateral().formula()([1]), "each of n, m"),
        (lambda: quadrilateral().formula()(n=1), "values of n, m"),
        (lambda: quadrilateral().formula()([QQ(1) / 2, 1]), "integers"),
    ],
)
def test_input_that_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def coins():
    return VectorPartitionFunction([[12223, 12224, 36672]])


def saved_objects():
    return [
        quadrilateral(),
        quadrilateral().formula(),
        knapsack().formula(),
        coins().quasipolynomial([5]),
    ]


def test_saving():
    objects = saved_objects()
    assert loads(dumps(objects)) == objects
    L, F, G, q = load(str(DATA / "saved" / "parameters_format_2.sobj"))
    assert objects[:2] == [L, F] and q([10**12]) == coins()([10**12])
    assert G([10**9, 77]) == knapsack().subs(n=10**9, m=77).cardinality()


def test_a_checkpoint_keeps_chambers_and_formulas(tmp_path, monkeypatch):
    F = quadrilateral().formula(tmp_path / "job")
    monkeypatch.setattr(slice_chambers, "_walked", lambda *_: 1 / 0)
    monkeypatch.setattr(jumps, "stored_terms", None)
    monkeypatch.setattr(jumps.Expander, "waves", None)
    assert quadrilateral().formula(tmp_path / "job") == F
    with pytest.raises(ValueError, match="another problem"):
        knapsack().formula(tmp_path / "job")


def test_a_long_period():
    f, period = coins(), lcm(12223, 12224, 36672)
    q, points = f.quasipolynomial([5]), [0, 5, 12223, 149413952, 10**20 + 7]
    expression = q.floor_form()
    for h in points:
        assert q(h) == f([h]) == expression.subs(h1=h) == q.constituent(h + period)(QQ(h))
    assert (q.degree(), q.period(), q.is_polynomial()) == (2, period, False)
    assert "floor" in str(q) and "floor" in latex(q) and q.expand() == q != q + 1
    (h1,) = q.variables()
    mixed = (2 * q - q.subs(h1=3 * h1 + 1)) * h1 / 5
    assert [*map(mixed, points)] == [(2 * f([h]) - f([3 * h + 1])) * h / QQ(5) for h in points]
    along = f.ehrhart_quasipolynomial([QQ(3) / 2])
    assert [along(t) for t in (24448, 24449, 10**9)] == [f([36672]), 0, f([15 * 10**8])]
    with pytest.raises(ResourceLimitError, match="period"):
        f.quasipolynomial([5], "nested_sets")


def test_floors_that_cancel_need_no_tables():
    q = VectorPartitionFunction([[1, 10**9 + 7, 10**12]]).quasipolynomial([1])
    (h1,) = q.variables()
    assert q.subs(h1=h1 + 1).subs(h1=h1 - 1) == q and (q + h1 - q).polynomial() == h1.polynomial()
    step = q.subs(h1=h1 + 10**12) - q
    assert step.degree() == 1


def test_long_periods_of_polytopes_chambers_and_products():
    q = LatticePoints(ieqs=[[0, 1, 0], [0, 0, 1], [1, -10007, -20011]]).ehrhart_quasipolynomial()
    assert q(10**6) == sum((10**6 - 20011 * b) // 10007 + 1 for b in range(50))
    f = VectorPartitionFunction([[1, 0, 10007], [0, 1, 3]])
    for chamber, formula in f.chambers().formulas().items():
        h = 10**7 * chamber.interior_point()
        assert formula(h) == f(h)
    ring = QuasiPolynomialRing("t")
    both = ring([1] + [0] * 100) * ring([1] + [0] * 102)
    assert [both(t) for t in (0, 101, 101 * 103)] == [1, 0, 1] and both.period() == 101 * 103


@pytest.mark.parametrize("name", ["B2", "C3", "G2", "A1xB2"])
def test_floor_forms_equal_tables(name, monkeypatch):
    K = KostantPartitionFunction(name)
    h = sum(K.matrix().columns())
    q, along = K.quasipolynomial(h), K.ehrhart_quasipolynomial(h / 2)
    with monkeypatch.context() as patch:
        patch.setattr(waves, "_LONGEST_TABLE", 1)
        floors, floors_along = K.quasipolynomial(h).expand(), K.ehrhart_quasipolynomial(h / 2)
    assert (floors.degree(), floors.period()) == (q.degree(), q.period())
    assert floors == q and floors_along == along and floors_along.series() == along.series()
    assert floors.constituent(h) == q.constituent(h) and str(floors.expand()) == str(q)
    assert [along.floor_form().subs(t=t) for t in range(7)] == [*map(along, range(7))]


def test_nested_loops_have_binomial_counts():
    F = LatticePoints([x >= 1, y > x, z > y, z <= n], [x, y, z]).formula()
    assert [F(k) for k in range(-2, 9)] == [comb(max(k, 0), 3) for k in range(-2, 9)]


def test_affine_forms_for_parameters():
    x, y, n, m, k = SR.var("x, y, n, m, k")
    points = LatticePoints([x >= 0, y > -1, 2 * x + 3 * y < n, x + y <= m], [x, y], [n, m])
    F = points.formula()
    odd, swapped = points.subs(n=2 * k + 1), points.subs({n: m, m: n - 2})
    assert odd.parameters() == (m, k) and swapped.parameters() == (m, n)
    odd, swapped = odd.formula(), swapped.formula()
    for a, b in product(range(-2, 14, 3), repeat=2):
        assert odd(m=a, k=b) == F(2 * b + 1, a) and swapped(n=a, m=b) == F(b, a - 2)
    for image, cause in (
        (k / 2, "integer coeff"),
        (k**2, "affine"),
        (x + 1, "a variable of the set"),
    ):
        with pytest.raises(ValueError, match=cause):
            points.subs(n=image)
    assert F(2 * k + 1, 3) == odd.subs(m=3)


def test_hints_at_relations_that_python_cannot_hold():
    x, y = SR.var("x, y")
    with pytest.raises(ValueError, match="Python drops half"):
        LatticePoints([0 <= x <= 3, 0 <= y <= 3], [x, y]).cardinality()
