"""Each route to a multiplicity, a q-analog or a stretched multiplicity, against the others."""

from collections import Counter
from functools import cache
from math import prod

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import positive_roots
from sage.all import ZZ, CartanMatrix, CartanType, RootSystem, vector
from sage.libs.lrcalc.lrcalc import lrcoef

from sage_kpf import (
    kernels,
    littlewood_richardson,
    q_weight_multiplicity,
    stretched_tensor_multiplicity,
    stretched_weight_multiplicity,
    tensor_multiplicity,
    weight_multiplicity,
)
from sage_kpf.lie import questions, stretching
from sage_kpf.lie.algebras import read_algebra
from sage_kpf.lie.folded_sums import folded_routes
from sage_kpf.lie.routes import answer
from sage_kpf.lie.weyl_sums import weyl_sum_routes
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose

LABELS = "fundamental_weights"
CLASSICAL = ["A1", "A2", "A3", "A4", "A5", "B2", "B3", "B4", "C2", "C3", "C4", "D4"]


def by(name, parts):
    with only(name):
        return prod(map(answer, parts))


def multiples(routes):
    return choose(Question.STRETCHING, routes)


@st.composite
def problems(draw, name, sizes, highest_weights=(1, 2)):
    """Some highest weights, and a dominant weight below their sum. Many of these lie on walls."""
    algebra = read_algebra(name)
    weights = st.tuples(*[st.sampled_from(sizes)] * algebra.data.rank)
    highest = [draw(weights) for _ in range(draw(st.sampled_from(highest_weights)))]
    # A weight of the first module, which is moved by the second.
    weight = list(highest[0])
    for i, share in draw(
        st.lists(
            st.tuples(st.integers(0, len(weight) - 1), st.integers(1, 3)),
            min_size=2 * len(weight),
            max_size=4 * len(weight),
        )
    ):
        steps = max(weight[i], 0) * share // 3
        weight = [x - steps * y for x, y in zip(weight, algebra.whole.rows[i], strict=True)]
    bottom = algebra.whole.raised([*map(sum, zip(weight, *highest[1:], strict=True))])[0]
    return questions.split(algebra, highest, bottom)


@pytest.mark.parametrize("name", [*CLASSICAL, "G2"])
@settings(max_examples=12)
@given(data=st.data())
def test_all_routes_agree_at_small_weights(name, data):
    parts = data.draw(problems(name, [0, 1, 2, 3]))
    expected = by("freudenthal", parts)
    assert by("weyl_sum", parts) == expected
    if all(part.levi.classical for part in parts):
        assert by("folded_sum", parts) == expected
    if name[0] == "A":
        assert (
            by("tableaux" if parts and parts[0].highest_weights[1:] else "pieri", parts) == expected
        )


@pytest.mark.parametrize("name", ["A3", "A4", "B2", "B3", "C3", "D4"])
@settings(max_examples=6)
@given(data=st.data())
def test_folded_against_unfolded_at_large_weights(name, data):
    """Sums of the longest labels tie in their leading digits."""
    size = data.draw(st.sampled_from([10**3, 2**31, 2**63, 10**40]))
    parts = data.draw(problems(name, [0, 1, size, size + 1, 3 * size]))
    assert by("folded_sum", parts) == by("weyl_sum", parts)


@pytest.mark.parametrize("name", ["A6", "B5", "C5", "D5"])
def test_folding_on_each_instruction_set(name, instruction_set):
    algebra, rank = read_algebra(name), int(name[1])
    first, second = (2, 0, 1, 1, 3, 1)[:rank], (1, 2, 0, 2, 0, 2)[:rank]
    for highest_weights, depth in (
        ([first], (3, 5, 6, 5, 5, 3)),
        ([first, second], (2, 4, 6, 5, 4, 3)),
    ):
        bottom = algebra.whole.lowered(
            [*map(sum, zip(*highest_weights, strict=True))], depth[:rank]
        )
        parts = questions.split(algebra, highest_weights, algebra.whole.raised(bottom)[0])
        assert by("folded_sum", parts) == by("freudenthal", parts) > 1


@pytest.mark.parametrize("name", ["B4", "C4", "D4", "A5"])
def test_folding_with_the_nodes_in_another_order(name):
    rank = int(name[1])
    order = [2, 0, 3, 1, 4][:rank]
    rows = CartanMatrix(CartanMatrix(name)[order, order])
    lam = [2400, 3600, 1200, 6000, 7200][:rank]
    expected = weight_multiplicity(name, lam, [0] * rank, LABELS)
    assert weight_multiplicity(rows, [lam[i] for i in order], [0] * rank, LABELS) == expected > 1


@pytest.mark.parametrize("name", ["A6", "B4", "C4", "D4"])
def test_the_symmetries_of_a_folded_coefficient(name):
    """The routes are given each of the three weights as the lowest."""
    algebra, rank = read_algebra(name), int(name[1])
    triple = [tuple(28 * (40 + (7 * i + 3 * k) ** 2 % 23) for i in range(rank)) for k in range(3)]
    ways = questions.same_invariants(algebra.whole, *triple)
    (count,) = {by("folded_sum", questions.split(algebra, [b, a], c)) for a, b, c in ways}
    assert count == tensor_multiplicity(name, *triple, LABELS) > 10**20


def test_tableaux_without_letters():
    (part,) = questions.split(read_algebra("A1"), [(2,), (0,)], (0,))
    assert by("tableaux", [part]) == 0


def test_a_coefficient_with_seven_rows():
    """This is LattE's HivePolytopeImpossible. The value is from a separate prototype."""
    inner = [54, 48, 45, 26, 18, 6, 5], [100, 98, 87, 26, 14, 10, 6]
    assert littlewood_richardson([142, 125, 106, 52, 42, 41, 35], *inner) == 1337858609


@settings(max_examples=40)
@given(
    *[st.lists(st.integers(1, 5), min_size=3, max_size=8)] * 2, st.randoms(use_true_random=False)
)
def test_many_rows_against_lrcalc(first, second, rng):
    lam, mu = (sorted(parts, reverse=True) for parts in (first, second))
    rows = max(len(lam), len(mu)) + 3
    added = rng.sample([*mu, *[0] * (rows - len(mu))], rows)
    nu = sorted((x + y for x, y in zip([*lam, *[0] * rows], added, strict=False)), reverse=True)
    assert littlewood_richardson(nu, lam, mu) == lrcoef(nu, lam, mu) > 0


def lusztig(name, highest, weight):
    """The definition, with Sage's Weyl group and a count of partitions by their parts."""
    roots, q = positive_roots(name), ZZ["q"].gen()

    @cache
    def partitions(first, rest):
        if first == len(roots):
            return q.parent()(not any(rest))
        less = tuple(x - y for x, y in zip(rest, roots[first], strict=True))
        return partitions(first + 1, rest) + (q * partitions(first, less) if min(less) >= 0 else 0)

    lattice, inverse = RootSystem(name).weight_lattice(), ~CartanType(name).cartan_matrix()
    total, level, sign = 0, {lattice.from_vector(vector(highest)) + lattice.rho()}, 1
    while level:
        depths = {x: inverse * ((x - lattice.rho()).to_vector() - vector(weight)) for x in level}
        inside = [x for x in level if min(depths[x]) >= 0]
        total += sign * sum(partitions(0, tuple(map(int, depths[x]))) for x in inside)
        level, sign = (
            {x.simple_reflection(i) for x in inside for i in x.descents(positive=True)},
            -sign,
        )
    return total


@pytest.mark.parametrize("name", ["A3", "B2", "B3", "C3", "D4", "G2", "F4", "E6"])
@settings(max_examples=5)
@given(data=st.data())
def test_q_analogs_against_their_definition(name, data):
    """The weight need not be dominant."""
    algebra, rank = read_algebra(name), int(name[1])
    highest = data.draw(st.tuples(*[st.integers(0, 3)] * rank))
    depth = data.draw(st.tuples(*[st.integers(1, max(12 // rank, 2))] * rank))
    weight = algebra.whole.lowered(highest, depth)
    expected = lusztig(name, highest, weight)
    assert q_weight_multiplicity(name, highest, weight, LABELS) == expected
    for route in ["graded_recursion", "weyl_sum"][: 2 - (rank > 3)]:
        with only(route):
            assert q_weight_multiplicity(name, highest, weight, LABELS) == expected


def test_the_q_analog_of_rho_in_e6():
    polynomial = q_weight_multiplicity("E6", [1] * 6, [0] * 6, LABELS)
    assert polynomial(1) == weight_multiplicity("E6", [1] * 6, [0] * 6, LABELS)
    assert polynomial.is_monic() and polynomial.degree() == sum(map(sum, positive_roots("E6"))) // 2
    assert min(polynomial) >= 0


@pytest.mark.parametrize("name", ["A2", "A3", "A4", "B3", "C3", "D4"])
@settings(max_examples=5)
@given(data=st.data())
def test_the_ways_to_share_work_between_multiples(name, data):
    for part in data.draw(problems(name, [0, 1, 2, 3] if name[0] != "A" else [1, 2, 3, 4])):
        degree = stretching._degree(part)
        factors = range(1, degree + 3)
        expected = [answer(part.times(factor)) for factor in factors]
        assert multiples(folded_routes(part, factors)) == expected
        assert multiples(weyl_sum_routes(part, factors[:3])) == expected[:3]
        assert stretching._one_by_one(part, factors, degree) == expected


@pytest.mark.parametrize("highest_weights", [[(2, 1, 3, 1, 2)], [(1, 2, 1, 1, 2), (2, 1, 1, 2, 1)]])
def test_reciprocity_halves_the_largest_multiple(highest_weights, monkeypatch):
    algebra, asked = read_algebra("A5"), Counter()
    (part,) = questions.split(
        algebra, highest_weights, (0, 0, 1, 0, 0) if len(highest_weights) == 1 else (1, 1, 2, 1, 1)
    )
    monkeypatch.setattr(
        stretching, "answer", lambda own: asked.update([sum(own.depth)]) or answer(own)
    )
    factors = range(1, 12)
    assert stretching._one_by_one(part, factors, 10) == multiples(folded_routes(part, factors))
    assert max(asked) <= 5 * sum(part.depth)


def test_stretching_in_a6():
    lam, nu = [5, 4, 3, 2, 1, 0, 0], [8, 6, 5, 4, 3, 2, 2]
    polynomial = stretched_tensor_multiplicity("A6", lam, lam, nu)
    for t in 1, 2, 3:
        assert polynomial(t) == lrcoef(*([t * x for x in shape] for shape in (nu, lam, lam)))
    assert polynomial(101) == littlewood_richardson(*(101 * vector(x) for x in (nu, lam, lam)))


def test_stretching_with_parts_of_different_periods():
    lam, mu = [1, 0, 1, 1, 2, 0], [0, 0, 0, 1, 0, 1]
    polynomial = stretched_weight_multiplicity("G2xB2xA2", lam, mu, LABELS)
    for t in [*range(1, 14), 1001]:
        assert polynomial(t) == weight_multiplicity(
            "G2xB2xA2", t * vector(lam), t * vector(mu), LABELS
        )


@pytest.mark.parametrize("name", ["A3", "B3", "C4", "D5", "G2", "F4"])
@settings(max_examples=4)
@given(data=st.data())
def test_the_recursions_without_the_kernels(name, data):
    parts = data.draw(problems(name, [0, 0, 1, 2] if int(name[1]) < 4 else [0, 0, 1]))
    expected = by("freudenthal", parts)
    walks = [
        part.levi.reduced_words(part.highest_weights[0], part.depth, 10**6, 0) for part in parts
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "BUILT", False)
        assert by("freudenthal", parts) == expected
        for part, walk in zip(parts, walks, strict=True):
            assert sorted(
                part.levi.reduced_words(part.highest_weights[0], part.depth, 10**6, 0)
            ) == sorted(walk)
