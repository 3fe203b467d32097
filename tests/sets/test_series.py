"""Generating functions, Hilbert series and product forms, against the points themselves."""

from collections import Counter
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import QQ, SR, Cone, Polyhedron, dumps, floor, latex, load, loads, matrix, prod, sqrt

from sage_kpf import (
    LatticePoints,
    ResourceLimitError,
    any_of,
    kernels,
    product_form,
    tensor_multiplicity,
)

x, y, z, a, m, n = SR.var("x y z a m n")
t = QQ["t"].gen()
t1, t2 = QQ["t1, t2"].gens()
LOW, HIGH = -3, 7
OCTANT = [x >= -1, y >= -1, z >= -1]


def first_terms(fraction, below=HIGH):
    """Return the coefficients of total degree below a bound. The rays lie in the orthant."""
    ring = QQ[",".join(fraction.parent().variable_names()) + ",spare"]
    top, bottom = ring(fraction.numerator()), ring(fraction.denominator())
    shift = [*map(min, zip(*bottom.exponents(), strict=True))]
    bottom //= ring.monomial(*shift)
    found, below = {}, below + sum(shift)
    while live := [e for e in top.exponents() if sum(e) < below]:
        lowest = min(live, key=sum)
        c = top[lowest] / bottom.constant_coefficient()
        found[tuple(e - s for e, s in zip(lowest, shift, strict=True))[:-1]] = c
        top -= c * ring.monomial(*lowest) * bottom
    return found


def by_search(L, gradings, weight=lambda *_: 1):
    found = Counter()
    for point in product(range(-1, HIGH + 3), repeat=3):
        levels = tuple(grading(*point) for grading in gradings)
        if sum(levels) < HIGH and point in L:
            found[levels] += weight(*point)
    return {levels: total for levels, total in found.items() if total}


@st.composite
def sets(draw):
    """Parts of a shifted octant, with every kind of condition."""
    entries = st.sampled_from([0, 1, -1, 1, -1, 2])
    form = st.tuples(entries, entries, entries, st.sampled_from([0, 0, 0, 1, -2])).filter(
        lambda r: any(r[:3])
    )
    f, g = (r[0] * x + r[1] * y + r[2] * z + r[3] for r in (draw(form), draw(form)))
    conditions = [
        [f >= 0],
        [f > 0, g >= 0],
        [f == 0],
        [f != 0],
        [any_of(f >= 1, g >= 0)],
        [floor(f / 2) >= g],
    ]
    congruences = draw(st.sampled_from([[], [], [(g, 2)], [(x + y + 1, 3)]]))
    octant = draw(st.sampled_from([OCTANT, [x >= 0, y >= 0, z >= 0]]))
    return LatticePoints(
        octant + draw(st.sampled_from(conditions)), [x, y, z], congruences=congruences
    )


@settings(max_examples=25)
@given(sets(), st.booleans())
def test_one_grading(L, is_weighted):
    def weight(x, y, _):
        return x * y + 1 if is_weighted else 1

    def grading(x, y, z):
        return x + y + z

    series = L.hilbert_series(grading(x, y, z), weight(x, y, z))
    assert first_terms(series) == by_search(L, [grading], weight)


@settings(max_examples=8)
@given(sets())
def test_two_gradings(L):
    series = L.hilbert_series([x + z + 1, [0, 1, 0]])
    assert first_terms(series) == by_search(L, [lambda x, _, z: x + z + 1, lambda _, y, __: y])


@settings(max_examples=20)
@given(sets())
def test_generating_functions(L):
    field = QQ["z1, z2, z3"].fraction_field()
    top, bottom = L.generating_function().numerator_denominator()
    series = field(top.expand()) / field(bottom.expand())
    assert first_terms(series) == by_search(L, [lambda *p, i=i: p[i] for i in range(3)])


@pytest.mark.parametrize("built", [True, False])
@pytest.mark.parametrize("big", [0, 2**63])
def test_the_generating_function_of_a_rational_polygon(big, built, monkeypatch):
    monkeypatch.setattr(kernels, "BUILT", built)
    P = Polyhedron([(0, 0), (QQ((17, 2)), 1), (3, QQ((23, 3)))])
    moved = LatticePoints(P.translation([big, 0])).generating_function()
    z1, z2 = SR.var("z1 z2")
    back = sum(term / z1**big for term in moved.operands())
    assert back.subs({z1: 2, z2: 5}) == sum(2**i * 5**j for i, j in P.integral_points())


def test_lecture_hall_partitions():
    """By Bousquet-Melou and Eriksson they are as many as those into odd parts."""
    parts = SR.var("p1 p2 p3 p4 p5 p6")
    L = LatticePoints(
        [parts[0] >= 0, *(parts[i - 1] / i <= parts[i] / (i + 1) for i in range(1, 6))], parts
    )
    form = product_form(L.hilbert_series(sum(parts)))
    assert (form.numerator, form.degrees) == (1, [1, 3, 5, 7, 9, 11])


def test_an_infinite_set():
    L = LatticePoints(Cone([(1, 0), (1, 2)]))
    assert (5, 10) in L and (5, 11) not in L and not L.is_finite() and loads(dumps(L)) == L
    assert L.dimension() == 2 and L.polyhedron().n_rays() == 2 and "polyhedron" in str(L)
    assert L.hilbert_series([1, 0]) == L.hilbert_series(SR.var("x1")) == (1 + t) / (1 - t) ** 2
    assert L.hilbert_series(matrix([[1, 0], [0, 1]])) == (1 + t1 * t2) / (1 - t1) / (1 - t1 * t2**2)
    for name in (
        "cardinality",
        "list",
        "volume",
        "ehrhart_series",
        "random_element",
        "__iter__",
        "plot",
    ):
        with pytest.raises(ValueError, match="in the direction"):
            getattr(L, name)()
    assert (L & LatticePoints(ieqs=[[2, -1, 0]])).cardinality() == 9


def test_gradings_of_all_kinds():
    L = LatticePoints([x >= 0, y >= 0], [x, y], congruences=[(x + y, 2)])
    assert L.hilbert_series((x + y) / 2) == (1 + t) / (1 - t) ** 2
    assert L.hilbert_series(-(x + y) / 2 - 3) == (1 + 1 / t) / (1 - 1 / t) ** 2 / t**3
    quadrant = LatticePoints([x >= 0, y >= 0], [x, y])
    assert quadrant.hilbert_series(x + floor(y / 2)) == 2 / (1 - t) ** 2
    assert quadrant.hilbert_series(x + y, (-1) ** x) == 1 / (1 - t**2)
    mixed = quadrant.hilbert_series(x + y, a * x + sqrt(2))
    assert (mixed - (a * SR(t / (1 - t) ** 3) + sqrt(2) * SR(1 / (1 - t) ** 2))).normalize() == 0
    assert LatticePoints([x >= 0, x <= 500], [x]).hilbert_series(x) == (1 - t**501) / (1 - t)
    assert LatticePoints([x >= 0, x <= -1], [x]).hilbert_series(x) == 0
    assert LatticePoints([x == 0], [x]).hilbert_series(x) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda L: L.hilbert_series(x), r"infinitely many points, in the direction \(0, 1\)"),
        (lambda L: L.hilbert_series(x - y), r"in the direction \(1, 1\)"),
        (lambda L: L.hilbert_series(x / 2 + y), "not whole"),
        (lambda L: L.hilbert_series(x + a), "has a, but the variables"),
        (lambda L: L.hilbert_series(x * y), "not an affine form"),
        (lambda L: L.hilbert_series([1, 1, 1]), "length 2"),
        (lambda _: LatticePoints([y == 0], [x, y]).hilbert_series(x), "converges nowhere"),
        (lambda _: LatticePoints([y >= 0], [x, y]).generating_function(), "holds a line"),
        (lambda _: LatticePoints([abs(x) >= 1], [x]).generating_function(), "opposite"),
        (lambda _: LatticePoints([x >= n], [x]).generating_function(), "depends on n"),
        (lambda _: LatticePoints([x >= n], [x]).formula(), "infinite for some parameters"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call(LatticePoints([x >= 0, y >= 0], [x, y]))


@settings(max_examples=25)
@given(st.lists(st.integers(1, 40), min_size=4, max_size=4), st.integers(-3, 3))
def test_gradings_that_span_a_sublattice(entries, shift):
    p, q, r, s = entries
    quadrant = LatticePoints([x >= 0, y >= 0], [x, y])
    found = quadrant.hilbert_series([p * x + q * y + shift, r * x + s * y])
    assert found == t1**shift / ((1 - t1**p * t2**r) * (1 - t1**q * t2**s))


def test_gradings_that_depend_on_each_other():
    quadrant = LatticePoints([x >= 0, y >= 0], [x, y])
    assert quadrant.hilbert_series([x + y, 1]) == t2 / (1 - t1) ** 2
    assert quadrant.hilbert_series([SR(0), x + y]) == 1 / (1 - t2) ** 2
    assert quadrant.hilbert_series([[-2, -2], [3, 3]]) == 1 / (1 - t2**3 / t1**2) ** 2
    assert LatticePoints([x >= 0, x <= 4], [x]).hilbert_series(-2) == 5 / t**2
    odd = LatticePoints([x >= -3], [x], congruences=[(x + 1, 2)])
    assert odd.hilbert_series((x + 1) / 2) == 1 / (t * (1 - t))


def test_a_product_form_keeps_degrees_of_mixed_signs():
    quadrant = LatticePoints([x >= 0, y >= 0], [x, y])
    for gradings, degrees in ([x - y, y], {(1, 0), (-1, 1)}), ([x + y, x - y], {(1, 1), (1, -1)}):
        form = product_form(quadrant.hilbert_series(gradings))
        assert (form.numerator, set(form.degrees)) == (1, degrees)


def test_a_coefficient_cannot_be_named_as_the_variable():
    with pytest.raises(ValueError, match="t is a variable of the series"):
        LatticePoints([x >= 0], [x]).hilbert_series(x, weight=SR(t) * x)


def test_a_series_that_is_too_long():
    with pytest.raises(ResourceLimitError):
        LatticePoints([x >= 10**30], [x]).hilbert_series(x)


def test_series_of_formulas():
    F = LatticePoints([x >= 0, y >= 0, x + 2 * y <= n + 1, 3 * x + y <= m], [x, y]).formula()
    box = [p for p in product(range(-2, 14), repeat=2) if sum(p) < 11]
    assert first_terms(F.series(), 11) == {p: F(p) for p in box if F(p)}
    coins = LatticePoints([x >= 0, y >= 0, 101 * x + 7 * y == n], [x, y]).formula()
    assert coins.series() == 1 / (1 - t**101) / (1 - t**7)
    triangle = tensor_multiplicity("A1", [a], [m], [n], "dynkin").series()
    assert product_form(triangle).degrees == [(1, 1, 0), (1, 0, 1), (0, 1, 1)]
    with pytest.raises(ValueError, match="converges nowhere"):
        LatticePoints([x >= n, x <= n + 1], [x]).formula().series()


@given(
    st.lists(st.integers(1, 12), max_size=5),
    st.lists(st.integers(-2, 2), max_size=6),
    st.integers(-2, 2),
)
def test_product_forms_have_the_same_value(degrees, top, shift):
    series = t.parent()(top) * t**shift / prod((1 - t**d for d in degrees), t**0)
    found, named = product_form(series), product_form(series, degrees)
    assert len(found.degrees) <= len(degrees) and named.degrees == sorted(degrees)
    for form in found, named:
        assert (SR(str(form)) - SR(series)).normalize() == 0 == (SR(form) - SR(series)).normalize()
        assert loads(dumps(form)) == form and form.series() == series and latex(form)


def test_what_a_product_form_reads():
    q = SR.var("q")
    assert str(product_form(1 / (1 + q))) == "(1 - q)/(1 - q^2)"
    assert [str(product_form(own)) for own in (0, 3, t + 1)] == ["0", "3", "1 + t"]
    assert str(product_form(1 / (1 + t1 / t2))) == "(1 - t1*t2^-1)/(1 - t1^2*t2^-2)"
    assert load(str(DATA / "saved" / "product_form_format_3.sobj")) == product_form(t / (1 + t))
    for arguments, message in (
        ((1 / (1 - 2 * t),), "other roots"),
        ((1 / (1 - t1 - t2),), "other roots"),
        ((1 / (1 - t**6), [2, 3]), "do not clear the poles"),
        ((1 / (1 - t), [0]), "positive integer"),
        ((sqrt(q),), "rational function"),
        ((q + 0.5,), "rational function"),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            product_form(*arguments)
