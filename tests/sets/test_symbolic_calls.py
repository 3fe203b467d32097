"""Each function with symbols among its arguments, against its own numbers on whole boxes."""

from itertools import product
from math import prod
from operator import mul
from random import Random

import numpy
import pytest
import sympy
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, SR, DiGraph, Partition, Polyhedron, floor, matrix, vector

import sage_kpf as kpf
from sage_kpf import KostantPartitionFunction, LatticePoints, VectorPartitionFunction, any_of
from sage_kpf.kernels.flags import expansions
from sage_kpf.sets import conic_sums

a, b, c, d, p, q, x, y = SR.var("a b c d p q x y")
LABELS = "fundamental_weights"
G = DiGraph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 0)])
HALF = QQ((1, 2))


def with_labels(function, *types):
    return lambda *weights, **more: function(*types, *weights, basis=LABELS, **more)


def weights(name):
    return with_labels(kpf.weight_multiplicity, name)


def products(name):
    return with_labels(kpf.tensor_multiplicity, name)


def branching(name, subtype, rule):
    return lambda *own, **more: kpf.branching_multiplicity(
        name, subtype, *own, rule, LABELS, **more
    )


# A function, and its arguments in terms of some symbols.
CALLS = {
    "a matrix": (VectorPartitionFunction([[1, 2, 1, 0], [1, 1, 0, 1]]), lambda a, b: [[a, b - 1]]),
    "dependent rows": (VectorPartitionFunction([[2, 4], [1, 2]]), lambda a, b: [vector([a, b])]),
    "roots": (KostantPartitionFunction("A2"), lambda a, b, c: [[a, b, c]]),
    "roots of G2": (KostantPartitionFunction("G2", LABELS), lambda a: [[a, 2]]),
    "volumes": (KostantPartitionFunction("B2").volume, lambda a, b: [[a + HALF, b]]),
    "flat volumes": (KostantPartitionFunction("A3").volume, lambda a: [[a, -a, 1, -1]]),
    "volumes of a product": (
        VectorPartitionFunction([[1, 1, 0], [0, 0, 2]]).volume,
        lambda a, b: [[a, b]],
    ),
    "the interior": (KostantPartitionFunction("C2").interior_count, lambda a, b: [[a + 3, b]]),
    "a network": (kpf.FlowPartitionFunction(G.subgraph([0, 1, 2])), lambda a: [{0: a, 2: -a}]),
    "margins": (kpf.TablePartitionFunction(2, 2), lambda a, b: [[[a, b], [3, a + b - 3]]]),
    "flows": (kpf.count_flows, lambda a, b: [G, {0: a, 3: -a}, b, None, None, {(1, 2): 1}]),
    "tables": (kpf.count_tables, lambda a, b: [[a, b, 2], [b, a + 1, 1]]),
    "bounded tables": (kpf.count_tables, lambda a, b: [[a, a], [a, a - 1, 1], None, None, b]),
    "bounds by cell": (
        kpf.count_tables,
        lambda a: [[3, 4], [5, 2], None, None, [[a, None], [4, 1]]],
    ),
    "weights of A2": (weights("A2"), lambda a, b, p, q: [[a, b], [p, q]]),
    "weights of GL(3)": (kpf.weight_multiplicity, lambda a, b: ["A2", [a, b, -1], [1, b, 0]]),
    "weights of A1xA2": (weights("A1xA2"), lambda a, b: [[a, b, b], [b, a - 2, 1]]),
    "weights of B2": (kpf.weight_multiplicity, lambda a, b: ["B2", [a / 2, b / 2], [HALF, -HALF]]),
    "halves in G2": (weights("G2"), lambda a, b: [[a / 2, 1], [1 - a / 2 - b, 2 - a - b]]),
    "halves in B2": (weights("B2"), lambda a, b: [[2 - a / 2 - b, a / 2 + b], [-1, -a / 2 - 1]]),
    "halves in a product": (products("B2"), lambda a, b: [[a / 2, 1], [1, 2], [b, a - b]]),
    "weights of C3": (weights("C3"), lambda a: [[a, 1, 0], [0, 1, 0]]),
    "weights of G2": (kpf.weight_multiplicity, lambda p, q: ["G2", [3, -1, -2], [p, q, 1]]),
    "weights of A1xB2": (weights("A1xB2"), lambda a: [[a, a, 2], [0, 1, 0]]),
    "products of A2": (products("A2"), lambda a, b, c: [[a, b], [c, 2], [b, a + 1]]),
    "products of A3": (products("A3"), lambda a, b: [[a, b, 0], [1, b, a], [a, b, 2]]),
    "products of B2": (products("B2"), lambda a, b: [[a, 0], [a, 0], [0, b]]),
    "products with 1": (products("G2"), lambda a, b: [[a, 0], [0, 0], [b, 0]]),
    "tableaux": (kpf.kostka_number, lambda a, b: [[a, b], [2, b, a - 2]]),
    "rational tableaux": (kpf.kostka_number, lambda a, b: [[a, 0, -b], [1, a - b, -1]]),
    "skew tableaux": (kpf.kostka_number, lambda a, b: [[[a, b, 1], [b]], [a - 1, 1, 1]]),
    "hives": (
        kpf.littlewood_richardson,
        lambda a, b: [[a + 1, b + 1, 1], [a, b], Partition([2, 1])],
    ),
    "a Levi subgroup": (branching("A2", "A1", "levi"), lambda a, b, c: [[a, b], [c]]),
    "fixed roots": (branching("A3", "A1", matrix([[1, 0, 0]])), lambda a, c: [[a, 1, 0], [c]]),
    "a principal subgroup": (branching("B2", "A1", matrix([[4, 3]])), lambda a, c: [[0, a], [c]]),
    "Kronecker": (
        kpf.kronecker_coefficient,
        lambda a, b: [[a + 2, b + 1, 1], [a + b, 4], [a + 3, b + 1]],
    ),
    "Kronecker with one row": (
        kpf.kronecker_coefficient,
        lambda a, b: [[a, 4 - a - b, b], [4], [a, 4 - a]],
    ),
    "Kronecker with many rows": (
        kpf.kronecker_coefficient,
        lambda a: [[2, 2, 1, 1, a], [3 + a, 3], [4 + a, 2]],
    ),
    "plethysm": (kpf.plethysm_coefficient, lambda a, b: [[3 * a - b - 1, b, 1], [2, 1], a]),
    "discrete series": (
        with_labels(kpf.blattner_multiplicity, "B2", [1]),
        lambda a, b: [[3, a], [b + 3, 2]],
    ),
}


def numeric(function, arguments):
    """Where the numbers make no sense, the formula is 0."""
    try:
        return function(*arguments)
    except ValueError:
        return 0


@pytest.mark.parametrize("name", CALLS)
def test_formulas_and_single_pieces(name):
    function, arguments = CALLS[name]
    code, random = arguments.__code__, Random(0)
    symbols = [*map(SR.var, code.co_varnames[: code.co_argcount])]
    F = function(*arguments(*symbols))
    assert F.parameters() == tuple(symbols)
    box = [*product(range(-2, {1: 12, 2: 7}.get(len(symbols), 4)), repeat=len(symbols))]
    large = [[6 * random.randrange(10**6) + 1 for _ in symbols] for _ in range(3)]
    values = {tuple(own): numeric(function, arguments(*map(QQ, own))) for own in box + large}
    assert {point: F(point) for point in values} == values
    assert any(values.values()) == (name != "flat volumes")
    for point in [max(box, key=values.get), *random.sample(box, 2)]:
        region, piece = function(*arguments(*symbols), near=dict(zip(symbols, point, strict=True)))
        assert point in region
        for other in [*random.sample(box, min(len(box), 60)), point]:
            assert other not in region or piece(other) == values[other]


@pytest.mark.parametrize("name", ["A2", "A3", "B2", "C3", "G2"])
@settings(max_examples=6)
@given(st.data())
def test_random_lines_and_planes_by_each_route(name, data):
    """Small labels put the family on walls, and often on the edge of the support."""
    rank, small = int(name[1]), st.sampled_from([0, 0, 1, 1, 2])
    symbols = [a, b][: data.draw(st.integers(1, 4 - rank))]
    function, size = data.draw(
        st.sampled_from([(weights(name), 2), (products(name), 3)][: 4 - rank])
    )
    rows = st.lists(st.tuples(small, small, small), min_size=rank, max_size=rank)
    given = [data.draw(rows) for _ in range(size)]

    def arguments(*values):
        own = [[row[0] + sum(map(mul, row[1:], values)) for row in weight] for weight in given]
        own[0][0] += sum(values)
        return own

    box = [*product(range(-1, 5), repeat=len(symbols)), [10**6 + 1, 10**5][: len(symbols)]]
    wanted = [numeric(function, arguments(*point)) for point in box]
    assert [*map(function(*arguments(*symbols)), box)] == wanted
    try:
        with only("conic_sum"):
            F = function(*arguments(*symbols))
    except ValueError as refusal:
        assert "has no piece" in str(refusal)
    else:
        assert [*map(F, box)] == wanted


def test_a_piece_outside_the_support_does_not_claim_its_edge():
    """Off the lattice of highest weights the terms do not cancel there."""
    arguments = [2 - a / 2 - b, a / 2 + b], [-1, -a / 2 - 1]
    F = weights("B2")(*arguments)
    assert F(0, 1) == 1 == weights("B2")([1, 1], [-1, -1])
    box = [*product(range(-4, 5), range(-1, 4))]
    for point in box:
        region, piece = weights("B2")(*arguments, near=dict(zip((a, b), point, strict=True)))
        assert all(piece(other) == F(other) for other in box if other in region)


def test_a_second_opinion_on_one_piece():
    assert kpf.verify(weights("A2"), [a, b], [0, 0], near={a: 3, b: 1}).verified
    region, piece = weights("A2")([a, b], [0, 0], near={a: 3, b: 1})
    errors = iter([0, 1])

    def faulty():
        weights("A2")([a, b], [0, 0], near={a: 3, b: 1})
        return region, piece + next(errors)

    with pytest.raises(kpf.VerificationError):
        kpf.verify(faulty)


def test_pieces_that_do_not_meet_confirm_nothing():
    points = iter([2, 20])

    def moving():
        _, piece = weights("A2")([a, a], [0, 0], near={a: 3})
        return Polyhedron([[next(points)]]), piece

    with pytest.warns(RuntimeWarning, match="not verified"):
        assert not kpf.verify(moving).verified


@pytest.mark.parametrize("name", ["B2", "G2"])
def test_all_weights_in_rank_2(name):
    run = kpf.verify if name == "B2" else kpf.explain
    checked = run(kpf.weight_multiplicity, name, [a, b], [p, q], LABELS)
    assert checked.verified == (name == "B2") and checked.routes[0] == "conic_sum"
    assert all(region.vertices_list() == [[0] * 4] for region, _ in checked.value)
    for highest in product(range(4), repeat=2):
        for weight in product(range(-4, 6), repeat=2):
            assert checked.value(*highest, *weight) == weights(name)(highest, weight)


def test_leading_terms_and_their_regions():
    for name, function, own_weights in (
        ("B2", weights, [[a, b], [p, q]]),
        ("A2", products, [[a, b], [p, q], [a, q]]),
    ):
        density = function(name)(*own_weights).leading_terms()
        stretched = getattr(
            kpf, f"stretched_{'weight' if len(own_weights) == 2 else 'tensor'}_multiplicity"
        )
        for point in (4, 2, 1, 2), (9, 6, 3, 6), (6, 6, 6, 6), (1, 2, 30, 0):
            values = dict(zip((a, b, p, q), point, strict=True))
            along = stretched(name, *([x.subs(values) for x in own] for own in own_weights), LABELS)
            assert density(point) == along.constituent(0)[2 if name == "B2" else 1]
    K = KostantPartitionFunction("B2")
    assert K([a + 3, b - 1]).leading_terms() == K.volume([a, b])
    with pytest.raises(ValueError, match="residue class"):
        ((2 + (-1) ** a) * K([a, 0])).leading_terms()
    with pytest.raises(ValueError, match="bounded set"):
        weights("A1")([5], [a]).leading_terms()
    for fixed in [1, 1], [1, 0]:
        with pytest.raises(ValueError, match="outside a strip"):
            products("A2")([a, b], fixed, [p, q]).leading_terms()
    picture = kpf.weight_regions("A2", [7, 3], LABELS)
    areas = (
        abs(
            sum(map(mul, x.xdata, x.ydata[1:] + x.ydata[:1]))
            - sum(map(mul, x.ydata, x.xdata[1:] + x.xdata[:1]))
        )
        / 2
        for x in picture
    )
    assert sum(areas) == pytest.approx((7**2 + 4 * 7 * 3 + 3**2) * 3**0.5 / 4)


def test_the_products_of_sl2_and_of_sl3():
    F = products("A1")([a], [b], [c])
    even = LatticePoints([abs(a - b) <= c, c <= a + b, 2 * x == a + b + c], [x]).formula()
    assert F == even and len(F) == 1
    assert len(products("A2")([a, b], [c, d], [p, q])) == 18


def test_a_published_piece_of_a_kronecker_coefficient():
    """Baldoni, Vergne and Walter, for the chamber of (132, 38, 19, 11), (110, 90), (120, 80)."""
    l1, l2, l3, l4, m1, n1 = symbols = SR.var("l1 l2 l3 l4 m1 n1")
    size, near = (
        l1 + l2 + l3 + l4,
        dict(zip(symbols, (1320, 380, 190, 110, 1100, 1200), strict=True)),
    )
    _, piece = kpf.kronecker_coefficient(symbols[:4], [m1, size - m1], [n1, size - n1], near=near)
    signs = (-1) ** (l2 + l3 + m1 + n1) + (-1) ** (l2 + l4 + m1 + n1)
    linear = 2 * (l3 - l4 + 1) * (l2 + m1 - n1) + 2 * l3 - 4 * l4
    wanted = signs / 8 + (3 + l4**2 - l3**2 + linear) / 4
    assert kpf.ParametricFormula([*map(str, symbols)], (), [((), piece)]) == wanted


@settings(max_examples=25)
@given(st.integers(-4, 9), st.integers(-4, 9))
def test_one_piece_of_a_set(first, second):
    relations = [x >= 0, y >= 0, x + 2 * y <= a, any_of(x + y <= b, x >= 5), x != y + 1]
    L = LatticePoints(relations, [x, y], congruences=[(x + a, 2)])
    region, piece = L.formula(near={a: first, b: second})
    assert (first, second) in region
    for point in product(range(first - 1, first + 2), range(second - 1, second + 2)):
        assert point not in region or piece(point) == len(L.subs(a=point[0], b=point[1]).list())


def test_the_published_piece_with_six_three_and_two_rows():
    """Baldoni, Vergne and Walter, near (288, 192, 174, 120, 30, 6), (343, 270, 197), (654, 156)."""
    *parts, m1, m2, n1 = symbols = SR.var("l1 l2 l3 l4 l5 l6 m1 m2 n1")
    (l1, l2, l3, l4, l5, _), size = parts, sum(parts)
    near = dict(zip(symbols, (288, 192, 174, 120, 30, 6, 343, 270, 654), strict=True))
    _, piece = kpf.kronecker_coefficient(
        parts, [m1, m2, size - m1 - m2], [n1, size - n1], near=near
    )
    wanted = (
        prod(l1 + l2 + l3 - n1 + i for i in range(1, 8)) * (l1 + l2 + l4 + l5 - m1 - m2 + 1) / 5040
    )
    assert kpf.ParametricFormula([*map(str, symbols)], (), [((), piece)]) == wanted


def test_other_kinds_of_symbols():
    t, s = QQ["t"].gen(), sympy.Symbol("t")
    wanted = kpf.count_tables([SR.var("t")] * 2, [SR.var("t")] * 2)
    assert kpf.count_tables([t, t], [t, t]) == kpf.count_tables([s, s], (s, s)) == wanted
    assert kpf.count_tables([SR(3), SR(3)], [3, 3]) == 4


def test_a_checkpoint_keeps_the_terms_apart(tmp_path):
    wanted = weights("B2")([a, b], [0, 0])
    for _ in range(2):
        assert weights("B2")([a, b], [0, 0], checkpoint=tmp_path / "job") == wanted
    with pytest.raises(ValueError, match="another problem"):
        weights("B2")([a, b], [1, 0], checkpoint=tmp_path / "job")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kpf.count_tables([a * b], [a]), "not an affine form"),
        (lambda: kpf.count_tables([floor(a / 2)], [a]), "not an affine form"),
        (lambda: kpf.count_tables([a], [a], "brion"), "have symbols"),
        (lambda: kpf.count_tables([1], [1], near={a: 1}), "have none"),
        (lambda: kpf.count_tables([a], [b], near={a: 1}), "values of a, b, not of a"),
        (lambda: kpf.count_tables([a], [a], near={a: HALF}), "integers"),
        (lambda: kpf.count_flows(G, [a, 0, 0, -a]), "around the cycle"),
        (lambda: kpf.weight_regions("G2", [0, 0], LABELS), "no regions"),
        (lambda: weights("A2")([a], [0, 0]), "length 2"),
        (lambda: weights("A2")([-1, 0], [a, 0]), "not dominant"),
        (lambda: kpf.plethysm_coefficient([2 * a], [a], 2), "mu must have numbers"),
        (lambda: kpf.blattner_multiplicity("A1", [1], [1], [a], LABELS), "no discrete series"),
        (lambda: kpf.blattner_multiplicity("A2", [1], [a, b], [0, -1], LABELS), "not dominant"),
        (lambda: kpf.kronecker_coefficient([a], [a]), "three or more"),
        (lambda: VectorPartitionFunction([[1, -1]])([a]), "infinite"),
    ],
)
def test_input_that_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize(("name", "order"), [("E8", 696729600), ("B9", 185794560)])
def test_too_many_terms_are_refused_at_once(name, order):
    rank = int(name[1:])
    top, weight = ([SR.var(f"{letter}{i}") for i in range(rank)] for letter in "ap")
    with pytest.raises(kpf.ResourceLimitError, match="fewer symbols, or near=") as refusal:
        weights(name)(top, weight)
    assert refusal.value.estimate % order == 0


def test_a_large_group_with_few_terms_is_not_refused():
    highest = [a, 0, 0, 0, 0, 0, 0, 0]
    formula = weights("E8")(highest, highest)
    assert [formula(value) for value in (-1, 0, 1, 50)] == [0, 1, 1, 1]


@pytest.mark.parametrize(("name", "size"), [("E6", 3), ("F4", 2), ("D5", 2)])
def test_polynomials_that_cannot_fit_are_refused_early(name, size):
    kpf.options.memory_limit = 10**9
    given = [SR.var([f"{letter}{i}" for i in range(int(name[1]))]) for letter in "abc"[:size]]
    with pytest.raises(kpf.ResourceLimitError, match="fewer symbols, or near="):
        (weights if size == 2 else products)(name)(*given)


def test_arrays_of_symbols():
    F = weights("B2")(numpy.array([a, b]), numpy.array([0, 0]))
    assert weights("B2")([a, b], [0, 0]) == F and F(2, 2) == weights("B2")([2, 2], [0, 0])
    assert kpf.count_tables(numpy.array([a, a]), numpy.array([a, a]))(4) == 5


RAYS = [
    (weights("G2"), [[1, 1], [-1, 2]]),
    (weights("B2"), [[0, 1], [HALF, 0]]),
    (weights("A2"), [[1, 0], [3, 0]]),
    (weights("A1xB2"), [[2, 1, 1], [0, 0, 1]]),
    (products("B3"), [[1, 0, 1], [0, 1, 1], [1, 1, 1]]),
    (with_labels(kpf.branching_multiplicity, "A3", "C2"), [[1, 1, 0], [0, 1]]),
    (kpf.kronecker_coefficient, [[2, 1], [2, 1], [1, 1, 1]]),
    (kpf.kronecker_coefficient, [[1, 1], [1, 1], [2]]),
]


@pytest.mark.parametrize(("function", "given"), RAYS)
@pytest.mark.parametrize("factor", [1, -HALF])
def test_multiples_of_one_symbol_are_stretched(function, given, factor):
    def times(t):
        return [[factor * t * entry for entry in own] for own in given]

    with only("stretching"):
        F = function(*times(a))
    assert [*map(F, range(-7, 8))] == [numeric(function, times(t)) for t in range(-7, 8)]


def test_partitions_of_different_sizes_meet_only_at_0():
    F = kpf.kronecker_coefficient([2 * a, a], [2 * a, a], [2 * a])
    assert [*map(F, range(-1, 3))] == [0, 1, 0, 0]


@pytest.mark.parametrize("top", [[a, -a], [0, 0], [a + 1, a]])
def test_other_lines_are_not(top):
    F = weights("B2")(top, [a, 0])
    for t in range(-4, 6):
        assert F(t) == numeric(weights("B2"), [[QQ(SR(x).subs(a=t)) for x in top], [t, 0]])


@pytest.mark.parametrize("big", [2**31, 2**62, 2**63, 10**30])
def test_conic_sums_at_word_boundaries(big):
    with only("conic_sum"):
        F = weights("G2")([a + big, big * b], [b - big, 1])
    for s, t in product([-big - 1, -big, 2 - big, 0, big], [-1, 0, 1, 3]):
        assert F(s, t) == numeric(weights("G2"), [[s + big, big * t], [t - big, 1]])


def test_a_conic_sum_in_many_symbols():
    many, random = SR.var([f"s{i:02}" for i in range(40)]), Random(0)

    def arguments(values):
        return [sum(values[:20]), sum(values[18:])], [values[0] - values[39], 2 * values[7]]

    with only("conic_sum"):
        F = weights("B2")(*arguments(many))
    points = [[random.randint(-2, 4) for _ in many] for _ in range(20)]
    wanted = [numeric(weights("B2"), arguments(point)) for point in points]
    assert [*map(F, points)] == wanted and any(wanted)


def test_a_conic_sum_on_a_plane_of_its_symbols():
    """The weights have the same sum only there, and the plane has no point over some `(a, b)`."""
    arguments = [2 * a, b, 0], [3 * p, q + 1, b]
    with only("conic_sum"):
        F = KostantPartitionFunction("A2")([2 * a, b - 3 * p, 1 - 2 * q])
        G = kpf.weight_multiplicity("A2", *arguments)
    with only("polyhedra"):
        assert kpf.weight_multiplicity("A2", *arguments) == G != 0
    for s, t, u, v in product(range(-2, 4), repeat=4):
        h = [2 * s, t - 3 * u, 1 - 2 * v]
        assert F(s, t, u, v) == (0 if sum(h) else KostantPartitionFunction("A2")(h))


def test_both_routes_find_the_612_pieces_of_sl4():
    given, found = ([a, b, c], [p, q, x]), []
    for route in "conic_sum", "polyhedra":
        with only(route):
            found.append(weights("A3")(*given))
    assert len(found[0]) == 612 and found[0]._function.is_written_as(found[1]._function)


@pytest.mark.parametrize("name", ["A4", "B4", "C4", "D4", "F4"])
def test_planes_in_rank_4(name):
    def arguments(s, t):
        return [s, t, 0, s + t], [t, 0, 0, 2 * s]

    F, points = weights(name)(*arguments(a, b)), [*product(range(-1, 3), repeat=2)]
    points += [(10**4 + 4, 3 * 10**4), (6 * 10**5, 90)]
    assert [*map(F, points)] == [numeric(weights(name), arguments(*own)) for own in points]


def test_a_checkpoint_keeps_a_conic_sum(tmp_path, monkeypatch):
    F = products("B2")([a, b], [b, 1], [p, a], checkpoint=tmp_path / "job")
    monkeypatch.setattr(expansions, "_expanded", None)
    monkeypatch.setattr(conic_sums.bridge, "overlay", lambda *_: 1 / 0)
    assert products("B2")([a, b], [b, 1], [p, a], checkpoint=tmp_path / "job") == F
    assert F(3, 2, 4) == products("B2")([3, 2], [2, 1], [4, 3])


@pytest.mark.parametrize("divisor", [59, 10007])
def test_a_ray_with_a_long_period(divisor):
    F = weights("B2")([a, a], [a / divisor, 0])
    assert [F(2 * divisor), F(2)] == [weights("B2")([2 * divisor] * 2, [2, 0]), 0]


def test_patterns_stand_in_when_the_terms_of_type_a_do_not_fit(monkeypatch):
    monkeypatch.setattr(conic_sums, "BYTES_PER_TERM", 10**15)
    F = weights("A4")([a, b, a, 0], [0] * 4)
    assert F(5, 5) == weights("A4")([5, 5, 5, 0], [0] * 4) > 0
    with pytest.raises(kpf.ResourceLimitError):
        weights("B2")([a, b], [0, 0])
