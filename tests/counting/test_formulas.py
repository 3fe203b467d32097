"""The formula on a chamber, against the papers and against counts."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, positive_roots, reference
from sage.all import QQ, PolynomialRing, RootSystem, prod, vector
from strategies import disguises, systems

from sage_kpf import KostantPartitionFunction, VectorPartitionFunction

h1, h2, h3, h4 = PolynomialRing(QQ, "h1, h2, h3, h4").gens()
t = PolynomialRing(QQ, "t").gen()
ALGORITHMS = [None, "nested_sets", "laurent", "brion"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_bbcv_example_3_4(algorithm):
    K = KostantPartitionFunction("B2")
    printed = {
        (1, 5): ("1/2*h1^2 + 3/2*h1 + 1", h1**2 / 2),
        (7, 3): (
            "1/4*h1^2 + 1/2*h1*h2 - 1/4*h2^2 + h1 + 1/2*h2 + 7/8 + 1/8*(-1)^(h1 + h2)",
            (h1 + h2) ** 2 / 4 - h2**2 / 2,
        ),
        (7, -3): (
            "1/4*h1^2 + 1/2*h1*h2 + 1/4*h2^2 + h1 + h2 + 7/8 + 1/8*(-1)^(h1 + h2)",
            (h1 + h2) ** 2 / 4,
        ),
    }
    for h, (formula, volume) in printed.items():
        assert str(K.quasipolynomial(h, algorithm)) == formula
        assert K.volume_polynomial(h, algorithm) == volume


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_de_loera_sturmfels_running_example(algorithm):
    f = VectorPartitionFunction([[1, 0, 0, 1, 1], [0, 1, 0, 1, 0], [0, 0, 1, 0, 1]])
    a, b, c = h1, h2, h3
    printed = {
        (9, 2, 3): b * c + b + c + 1,
        (1, 5, 7): a**2 / 2 + 3 * a / 2 + 1,
        (3, 1, 9): a * b - b**2 / 2 + b / 2 + a + 1,
        (3, 9, 1): a * c - c**2 / 2 + c / 2 + a + 1,
        (5, 3, 4): a * b + a * c - (a**2 + b**2 + c**2) / 2 + (a + b + c) / 2 + 1,
    }
    assert len(f.chambers()) == 5
    assert {h: f.quasipolynomial(h, algorithm).polynomial() for h in printed} == printed


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "special_permutations"])
def test_de_loera_sturmfels_k4(algorithm):
    third = 6 + 11 * h1 + 4 * h3 + 6 * h2 + 9 * h1 * h2 + 6 * h1**2 + h1**3 + 3 * h1**2 * h2
    third += -(h3**3) - 3 * h1 * h3**2 + 3 * h1 * h3 - 3 * h3**2
    printed = {
        (5, -2, 1): (h1 + h2 + 3) * (h1 + h2 + 2) * (h1 + h2 + 1) / 6,
        (1, 2, 3): (h1 + 1) * (h1 + 2) * (h1 + 3 * h2 + 3) / 6,
        (5, 7, -2): third / 6,
        (1, 9, -5): (h1 + 2)
        * (h1 + 1)
        * (2 * h1 + 3 * h2 + 3 + 3 * h3)
        / 6,  # The paper omits 1/6.
    }
    K = KostantPartitionFunction("A3")
    assert {h: K.quasipolynomial([*h, -sum(h)], algorithm).polynomial() for h in printed} == printed


def test_de_loera_sturmfels_a4():
    K = KostantPartitionFunction("A4")
    formulas = K.chambers().formulas()
    assert sum(len(q.polynomial().factor()) > 1 for q in formulas.values()) == 18

    def rising(x, n):
        return prod(x + k for k in range(1, n + 1))

    quadratic = h1**2 + 5 * h1 * h2 + 9 * h1 + 20 + 10 * h2**2 + 30 * h2
    printed = {  # Numbers 1, 2, 5, 10, 14 and 16 of their appendix.
        (1, 1, 1, 1): rising(h1, 3) * quadratic * (h2 + 3 + h1 + 3 * h3),
        (9, -1, -1, 1): rising(h1 + h2 + h3, 5) * (h2 + 3 + h1 - 2 * h3),
        (9, -1, 1, 1): rising(h1 + h2, 5) * (h2 + 3 + h1 + 3 * h3),
        (4, 4, -5, 1): -(h2 - 3 + h3 - 2 * h1) * rising(h1 + h2 + h3, 5),
        (3, -1, 9, -5): rising(h1 + h2, 5) * (2 * h2 + 2 * h1 + 3 * h4 + 3 + 3 * h3),
        (1, 1, 9, -5): rising(h1, 3) * quadratic * (2 * h2 + 2 * h1 + 3 * h4 + 3 + 3 * h3),
    }
    for h, polynomial in printed.items():
        assert 360 * formulas[K.chamber([*h, -sum(h)])].polynomial() == polynomial


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_beck_sections_4_and_5(algorithm):
    f = VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]])
    a, b = h1, h2
    for parity, constant in ((0, 1), (1, QQ(3) / 4)):
        assert (
            f.quasipolynomial([1, 5], algorithm).constituent([parity, 0]) == a**2 / 4 + a + constant
        )
        middle = a * b - a**2 / 4 - b**2 / 2 + (a + b) / 2 + constant
        assert f.quasipolynomial([5, 4], algorithm).constituent([parity, 1]) == middle
        quadrilateral = f.ehrhart_quasipolynomial([5, 4], algorithm)
        assert quadrilateral.constituent(parity) == 23 * t**2 / 4 + 9 * t / 2 + constant
    assert f.quasipolynomial([9, 1], algorithm).polynomial() == b**2 / 2 + 3 * b / 2 + 1


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "special_permutations"])
def test_bdv_ehrhart_polynomial(algorithm):
    last = 64921 * t**5 + 233897 * t**4 + 307649 * t**3 + 184639 * t**2 + 50574 * t + 5040
    printed = (6 * t + 1) * (t + 4) * (t + 3) * (t + 2) * (t + 1) * last / 120960
    assert (
        KostantPartitionFunction("A5").ehrhart_quasipolynomial([1, 2, 3, 4, 5, -15], algorithm)
        == printed
    )


@pytest.mark.parametrize("basis", ["ambient", "simple_roots", "fundamental_weights"])
@pytest.mark.parametrize("name", ["A1", "A3", "B3", "C3", "G2", "D2", "A2xC2"])
def test_every_formula_on_a_box(name, basis):
    """Each lattice point of the box gets the right value from every chamber that it touches."""
    K, roots = KostantPartitionFunction(name, basis), positive_roots(name)
    lattice = RootSystem(K.cartan_type()).root_lattice()
    box = list(product(range({1: 5, 2: 10, 3: 5, 4: 3}[len(roots[0])]), repeat=len(roots[0])))
    weights = {h: lattice.from_vector(vector(h)) for h in box}
    counts = {h: brute_force(roots, h) for h in box}
    seen = set()
    for chamber, q in K.chambers().formulas().items():
        assert q == chamber.quasipolynomial()
        inside = [h for h in box if weights[h] in chamber]
        assert [q(weights[h]) for h in inside] == [counts[h] for h in inside]
        seen.update(inside)
    assert len(seen) == len(box)


def top_part(q):
    constituent = q.constituent([0] * len(q._reader.function.matrix().rows()))
    return sum(c * m for c, m in constituent if m.degree() == q.degree())


@pytest.mark.parametrize("name", ["A4", "D4", "B3", "G2"])
def test_properties_of_all_formulas(name):
    K = KostantPartitionFunction(name)
    formulas, shift = K.chambers().formulas(), sum(K.matrix().columns())
    d = K.matrix().ncols() - K.matrix().rank()
    for i, (chamber, q) in enumerate(formulas.items()):
        rays = [12 * ray for ray in chamber.rays()]
        h = chamber.interior_point() + sum(
            (7 ** (i + k) % 1009) * ray for k, ray in enumerate(rays)
        )
        assert q(h) == K(h) and q(rays[0]) == K(rays[0]) and q.degree() == d
        assert top_part(q) == chamber.volume_polynomial()
        assert q(h) == (-1) ** d * q(-h - shift)  # Beck, Corollary 4.


@pytest.mark.parametrize("name", ["A3", "C3", "G2"])
def test_neighbours_agree_on_their_wall_as_formulas(name):
    K = KostantPartitionFunction(name)
    formulas, shift = K.chambers().formulas(), sum(K.matrix().columns())
    d = K.matrix().ncols() - K.matrix().rank()
    y = PolynomialRing(QQ, "y", 4).gens()
    for first, second, _ in K.chambers().graph().edges(sort=False):
        shared = set(first.rays()) & set(second.rays())
        wall = sum(y[k] * ray for k, ray in enumerate(shared))
        assert (
            formulas[first](wall) == formulas[second](wall) and formulas[first] != formulas[second]
        )
    generic = sum(y[k] * a for k, a in enumerate(K.matrix().columns()[: K.matrix().rank()]))
    for q in formulas.values():
        assert q(generic) == (-1) ** d * q(-generic - shift)


@settings(max_examples=50)
@given(systems(), st.data())
def test_formulas_of_matrices_in_disguise(system, data):
    A, h = system
    mix = data.draw(disguises(A.nrows()))
    f = VectorPartitionFunction(mix * A)
    stretch = data.draw(st.sampled_from([1, 1, 2, 3]))
    ehrhart = f.ehrhart_quasipolynomial(mix * h / stretch)
    for n in range(1, 2 * stretch + 1):
        expected = (
            brute_force(A.columns(), n * h / stretch) if (n * h / stretch).denominator() == 1 else 0
        )
        assert ehrhart(n) == expected
    if f.polytope(mix * h).is_empty():
        assert ehrhart == 0
        return
    q, chamber = f.quasipolynomial(mix * h), f.chamber(mix * h)
    assert q == f.quasipolynomial(mix * h, "laurent") == f.chambers().formulas()[chamber]
    assert (
        ehrhart
        == q(mix * h * t / stretch)
        == f.ehrhart_quasipolynomial(mix * h / stretch, "laurent")
    )
    assert (
        f.volume_polynomial(mix * h)
        == f.volume_polynomial(mix * h, "laurent")
        == f.volume_polynomial(mix * h, "brion")
    )
    assert ehrhart == f.ehrhart_quasipolynomial(mix * h / stretch, "brion")
    for step in product(range(3), repeat=A.nrows()):
        if mix * (h + vector(step)) in chamber:
            assert q(mix * (h + vector(step))) == brute_force(A.columns(), h + vector(step))


def test_half_integer_coordinates(instruction_set):
    K, half = KostantPartitionFunction("F4"), QQ(1) / 2
    q = K.quasipolynomial([20, 7, 3, 1])
    for h in ([20, 7, 3, 1], [200, 71, 33, 10], [200 + half, 70 + half, 30 + half, 10 + half]):
        assert h in K.chamber([20, 7, 3, 1]) and q(h) == K(h) > 0
    assert q([200 + half, 70, 30, 10]) == q([QQ(1) / 3, 0, 0, 0]) == 0
    assert "degree 20" in repr(q)


def test_a_formula_is_zero_off_the_lattice():
    q = KostantPartitionFunction("D3").quasipolynomial([9, 4, 1])
    assert q([9, 4, 2]) == q([QQ(1) / 2, 0, 0]) == q.constituent([9, 4, 2]) == 0 < q([9, 4, 1])
    assert (q.period(), q.is_polynomial()) == (2, False)
    assert KostantPartitionFunction("G2").quasipolynomial([1, -1, 0])([1, -1, 1]) == 0
    type_a = KostantPartitionFunction("A2").quasipolynomial([1, 1, -2])
    for h, message in (([2, 1, 0], "add up to 0"), ([1, 1], "length 3")):
        with pytest.raises(ValueError, match=message):
            type_a(h)


@pytest.mark.parametrize(
    ("name", "h", "period"),
    [
        ("A6", [9, -3, 8, 1, -7, 2, -10], 1),
        ("B5", [1585, 7818, -2542, -2803, 2715], 2),
        pytest.param("C5", [1051, -45, 26, -5, -131], 2, marks=pytest.mark.long),
    ],
)
def test_unexpanded_formulas_equal_their_expansions(name, h, period):
    K = KostantPartitionFunction(name)
    q, A = K.quasipolynomial(h), K.matrix()
    assert "not expanded" in repr(q) and "not expanded" in q._latex_()
    points = [
        h,
        *(A * vector([pow(5, n + j, 61) - 30 for j in range(A.ncols())]) * 10**n for n in range(4)),
    ]
    before = [q(point) for point in points], q.degree(), q.period()
    assert before == ([q.expand()(point) for point in points], q.degree(), q.period())
    assert before[0][0] == K(h) and q.period() == period and "not expanded" not in repr(q)


def test_long_formulas_evaluate_term_by_term_as_on_sage_9(monkeypatch):
    monkeypatch.setattr("sage_kpf.formulas.polynomials.IS_SAGE_9", True)
    K, h = KostantPartitionFunction("B4"), [1082, 947, 27, 42]
    assert K.quasipolynomial(h).expand()(h) == K(h)


def test_unexpanded_formulas_in_high_rank():
    for row in reference("kostant_timing_rows"):
        if row["type"] in ("A10", "B6"):
            K, h = KostantPartitionFunction(row["type"]), vector(row["h"])
            q, d = K.quasipolynomial(h), K.matrix().ncols() - K.matrix().rank()
            assert q(h) == int(row["count"]) == (-1) ** d * q(-h - sum(K.matrix().columns()))


def test_a_long_period_stays_unexpanded():
    f = VectorPartitionFunction([[1, 1009, 1013]])
    q = f.quasipolynomial([1])
    assert q.period() == 1009 * 1013 and "not expanded" in repr(q)
    assert q(10**7) == q.expand()(10**7) == f([10**7], "table")


@pytest.mark.parametrize(
    "row",
    [r for r in reference("kostant_timing_rows") if r["type"] not in ("A9", "A10")],
    ids=lambda r: r["type"],
)
def test_ehrhart_functions_of_the_timing_rows(row):
    K, h = KostantPartitionFunction(row["type"]), vector(row["h"])
    q = K.ehrhart_quasipolynomial(h)
    assert [q(0), q(1), q(10**6 + 1)] == [1, int(row["count"]), K((10**6 + 1) * h)]
    assert q.constituent(0).leading_coefficient() == K.volume(h)


def test_degenerate_formulas():
    K = KostantPartitionFunction("B3")
    assert K.ehrhart_quasipolynomial([0, 0, 0]) == 1 and K.ehrhart_quasipolynomial([-1, 0, 0]) == 0
    assert K.ehrhart_quasipolynomial([1, 0, -1]) == t + 1
    empty = KostantPartitionFunction("B2", roots=[])
    q = empty.quasipolynomial([0, 0])
    assert (q([0, 0]), q([1, 0]), empty.volume_polynomial([0, 0])) == (1, 0, 1)
    assert list(empty.chambers().formulas().values()) == [q]
    for algorithm, message in (
        ("table", "no formulas"),
        ("special_permutations", "type A"),
        ("x", "unknown"),
    ):
        for method in (K.quasipolynomial, K.volume_polynomial, K.ehrhart_quasipolynomial):
            with pytest.raises(ValueError, match=message):
                method([5, 2, 1], algorithm)
