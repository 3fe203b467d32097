"""
Restriction, against Sage's characters and symmetric functions, and against known decompositions.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from math import factorial
from random import Random

import pytest
from branching_rules import RULES, labels_of
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, positive_roots, reference
from sage.all import (
    QQ,
    SR,
    CartanMatrix,
    Partition,
    Partitions,
    SymmetricFunctions,
    WeylCharacterRing,
    branching_rule,
    matrix,
    var,
    vector,
)

from sage_kpf import (
    VectorPartitionFunction,
    blattner_multiplicity,
    branching_multiplicity,
    kernels,
    kronecker_coefficient,
    plethysm_coefficient,
    reduced_kronecker_coefficient,
    stretched_branching_multiplicity,
    stretched_kronecker_coefficient,
    tensor_multiplicity,
)
from sage_kpf.counting.counts import solve
from sage_kpf.counting.factor_formulas import evaluator
from sage_kpf.geometry.regular_points import shared_regular_points
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.reductive.groups import Group
from sage_kpf.restriction import kronecker
from sage_kpf.restriction.routes import multiplicities
from sage_kpf.restriction.rules import read_rule
from sage_kpf.restriction.symmetric_groups import character_products

LABELS = "fundamental_weights"
stretched = cache(stretched_kronecker_coefficient)
s = SymmetricFunctions(QQ).s()


@pytest.mark.parametrize(("group", "subgroup", "rule"), RULES)
def test_each_route_against_sages_branch(group, subgroup, rule):
    G, H = (WeylCharacterRing(name, style="coroots") for name in (group, subgroup))
    rule, rank, random = rule() if callable(rule) else rule, G.rank(), Random(group + subgroup)
    highest = [0] * rank
    for i in (
        [0] if group[0] == "E" else [-1] if group[0] == "F" else random.choices(range(rank), k=3)
    ):
        highest[i] += 1
    module = G(*highest)
    expected = {labels_of(w, H): n for w, n in module.branch(H, rule=rule)}
    weights = sorted({*expected, *product(range(2), repeat=H.rank())})
    pairs, counts = [(tuple(highest), w) for w in weights], [expected.get(w, 0) for w in weights]
    embedding = read_rule(Group(group), Group(subgroup), rule).embedding
    for name in "cosets", "freudenthal":
        with only(name):
            assert multiplicities(embedding, pairs) == counts
    last = max(expected)
    assert (
        branching_multiplicity(
            G,
            H,
            module,
            H(H.space().sum(n * w for n, w in zip(last, H.fundamental_weights(), strict=True))),
            rule,
        )
        == expected[last]
    )


@pytest.mark.filterwarnings("ignore:the compiled kernels")
def test_roots_that_restrict_to_zero_at_large_weights(monkeypatch):
    """Restricting in two steps, where the first is without multiplicities."""
    rule, n = branching_rule("A3", "A2", "levi") * branching_rule("A2", "A1", "levi"), 9
    top, middle = [3 * n, 2 * n, n, 0], product(*(range(i * n, i * n + n + 1) for i in (2, 1, 0)))
    expected = sum(len([p for p in range(b, a + 1) if c <= p - 7 <= b]) for a, b, c in middle)
    assert branching_multiplicity("A3", "A1", [n] * 3, [7], rule, LABELS) == expected
    with pytest.warns(UserWarning, match="read as weights of SL"):
        assert branching_multiplicity("A3", "A1", top, [7, 0], rule) == expected
    monkeypatch.setattr(kernels, "BUILT", False)
    assert branching_multiplicity("A3", "A1", [n] * 3, [7], rule, LABELS) == expected


@pytest.mark.parametrize("size", [10**3, 10**30])
def test_the_diagonal_gives_tensor_products(size):
    lam, mu, nu = [size, 2 * size], [size + 1, size], [size + 3, size]
    expected = tensor_multiplicity("B2", lam, mu, nu, LABELS)
    for rule in "diagonal", [[1, 0, 1, 0], [0, 1, 0, 1]], matrix([[1, 0, 1, 0], [0, 1, 0, 1]]).T:
        assert branching_multiplicity("B2xB2", "B2", lam + mu, nu, rule, LABELS) == expected > 0


def test_a_small_module_of_a_large_group():
    adjoint = [0] * 7 + [1]
    assert branching_multiplicity("E8", "D8", adjoint, [0, 1] + [0] * 6, "extended", LABELS) == 1
    assert branching_multiplicity("E8", "E7", adjoint, [0] * 7, "levi", LABELS) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("A2", "A1", [1, 1], [0], [[1, 3]]), "no embedding of A1 in A2"),
        (("A2", "A1", [1, 1], [0], [[3, 0]]), "no embedding"),
        (("A2", "A1", [1, 1], [0], [[Fraction(1, 2), 1]]), "not integral"),
        (("G2", "A2", [1, 1], [0, 0], [[1, 0], [2, 1]]), "no embedding"),
        (("B3", "D3", [1, 1, 1], [0, 0, 0], [[1, 0, 0], [0, 1, 1], [0, 0, 1]]), "transpose"),
        (("A2", "A1", [1, 1], [0], [[1, 1, 1]]), "1 rows of length 2"),
        (("A2", "G2", [1, 1], [0, 0], "default"), "no rule 'default' from A2 to G2"),
        (("A2", "A1", [1, 1], [0], "plethysm"), "branching_rule_from_plethysm"),
        (("A2", "A1", [1, 1], [0], branching_rule("A3", "A2", "levi")), "does not go from"),
        (("A2", "A1", [1, 1], [-1], "levi"), "not dominant"),
        (("A2", "A1", [1, 1], [1], 5), "rule must be"),
    ],
)
def test_rules_that_are_refused(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        branching_multiplicity(*arguments, LABELS)


@pytest.mark.parametrize(
    "arguments",
    [
        ("A2", "A1", [1, 2], [1], [[2, 2]]),
        ("A3", "A1", [1, 0, 1], [1], [[1, 1, 1]]),
        ("A4", "B2", [1, 0, 1, 0], [1, 1], "symmetric"),
        ("G2", "A1", [1, 1], [3], "i"),
        ("B3", "G2", [1, 1, 1], [1, 1], "miscellaneous"),
        ("B2", "B2", [1, 1], [1, 1], "identity"),
        ("A3", "C2", [1, 0, 0], [3, 0], "symmetric"),
    ],
)
def test_stretched_branching(arguments):
    group, subgroup, highest, weight, rule = arguments
    q = stretched_branching_multiplicity(*arguments, LABELS)
    for t in 1, 2, 3, 10**6 + 1, 10**9 + 8, 720720:
        pair = t * vector(highest), t * vector(weight)
        assert q(t) == branching_multiplicity(group, subgroup, *pair, rule, LABELS)


def partitions_of(n, **bounds):
    return st.sampled_from([tuple(map(int, p)) for p in Partitions(n, **bounds)])


@settings(max_examples=60)
@given(st.integers(0, 9).flatmap(lambda n: st.lists(partitions_of(n), min_size=3, max_size=4)))
def test_kronecker_coefficients_against_sage(partitions):
    total = s(list(partitions[1]))
    for parts in partitions[2:]:
        total = total.kronecker_product(s(list(parts)))
    assert kronecker_coefficient(*partitions) == total.scalar(s(list(partitions[0])))


@settings(max_examples=15)
@given(
    st.integers(4, 14).flatmap(
        lambda n: st.tuples(
            *(partitions_of(n, min_length=2, max_length=rows) for rows in (4, 3, 2))
        )
    )
)
def test_the_three_kronecker_routes(partitions):
    kept = kronecker._essential(partitions)
    results = [choose(Question.KRONECKER, [route]) for route in kronecker.routes(kept, [1, 2])]
    assert results == [results[0]] * 3


@pytest.mark.parametrize(
    "partitions",
    [
        [(500, 300, 200), (700, 300), (600, 400)],
        [(4 * 10**20, 3 * 10**20, 10**20, 2), (5 * 10**20 + 2, 3 * 10**20), (4 * 10**20 + 1,) * 2],
        [(50000, 30000, 10001), (40001, 30000, 20000), (50001, 40000)],
        [(6000, 4000), (7001, 2999), (5000, 5000), (5500, 4500)],
        [(400000, 200000, 100000), (500000, 100000, 100000), (300000, 200000, 200000)],
    ],
)
def test_the_two_routes_at_large_sizes(partitions):
    with only("cosets"):
        expected = kronecker_coefficient(*partitions)
    with only("plane_sums"):
        assert kronecker_coefficient(*partitions) == expected


def published(row):
    slow = row["what"].startswith("stretched") and len(row["input"]["partitions"][0]) > 3
    slow = slow and len(row["input"]["partitions"][1]) > 2
    return pytest.param(row, marks=[pytest.mark.long] * slow, id=str(row["input"])[:70])


@pytest.mark.parametrize("row", [*map(published, reference("kronecker_published"))])
def test_published_values(row):
    given = row["input"]
    if row["what"].startswith("plethysm"):
        assert plethysm_coefficient(given["lambda"], [4], given["k"]) == int(row["value"])
    elif row["what"].startswith("Kronecker"):
        assert kronecker_coefficient(*given) == int(row["value"])
    else:
        q, expected = stretched(*map(tuple, given["partitions"])), SR(row["value"])
        first, step = (given["coset_of_k"], q.period()) if "coset_of_k" in given else (1, 1)
        for t in range(first or step, first + 13 * step, step):
            assert q(t) == expected.subs(k=t)


@pytest.mark.parametrize(
    ("size", "k"), [(0, 2), (1, 3), (2, 0), (3, 1), (2, 5), (3, 3), (4, 2), (5, 2), (6, 2)]
)
def test_plethysm_against_sage(size, k):
    pairs = [*product(Partitions(size), Partitions(size * k, max_length=size + 1))]
    for mu, lam in Random(k).sample(pairs, min(len(pairs), 14)):
        assert plethysm_coefficient(lam, mu, k) == s(mu)(s[k] if k else s.one()).scalar(s(lam))
    assert plethysm_coefficient([size * k + 1], [size], k) == 0


@pytest.mark.parametrize(("size", "k"), [(2, 9), (3, 5), (4, 3), (5, 2), (5, 4)])
def test_both_routes_to_a_plethysm_agree(size, k):
    pairs = [*product(Partitions(size), Partitions(size * k, max_length=min(size, 4)))]
    for mu, lam in Random(k).sample(pairs, 6):
        with only("ribbons"):
            expected = plethysm_coefficient(lam, mu, k)
        with only("cycle_types"):
            assert plethysm_coefficient(lam, mu, k) == expected


@pytest.mark.parametrize("nu", [[1, 1], [2, 1], [1, 1, 1], [2, 2], [3, 1], [2, 1, 1]])
@pytest.mark.parametrize("mu", [[], [1], [2], [1, 1], [2, 1], [1, 1, 1]])
def test_any_inner_shape_by_each_route(mu, nu):
    whole = s(mu)(s(nu))
    for lam in Partitions(sum(mu) * sum(nu)):
        assert plethysm_coefficient(lam, mu, nu) == whole[lam]
    few_rows = sorted((lam for lam in whole.support() if len(lam) <= 4), key=whole.__getitem__)
    for route, lam in product(("ribbons", "cycle_types", "monomials"), few_rows[-2:]):
        with only(route):
            assert plethysm_coefficient(lam, mu, Partition(nu)) == whole[lam]


def test_a_large_inner_shape_and_one_with_symbols():
    """For three variables, the shapes (k, k) are dual to the rows."""
    k = 10**6
    a, b, c = 2 * k, 7 * k // 10, 3 * k // 10
    found = plethysm_coefficient([3 * k - c, 3 * k - b, 3 * k - a], [2, 1], [k, k])
    assert found == plethysm_coefficient([a, b, c], [2, 1], k) > 1
    n = var("n")
    formula = plethysm_coefficient([n + 1, n, 1], [2], [n, 1])
    assert [*map(formula, range(1, 6))] == [
        s[2](s[m, 1])[Partition([m + 1, m, 1])] for m in range(1, 6)
    ]


@pytest.mark.parametrize("factors", [3, 4])
def test_the_stable_range_against_sums_of_characters(factors):
    """By character polynomials, no coefficient changes once the size is that of all the tails."""
    tails = [tuple(parts) for n in range(8 - factors) for parts in Partitions(n)]
    for chosen in combinations_with_replacement(tails, factors):
        first = kronecker.stable_size(chosen)
        for n in {first, first + 1, max(sum(map(sum, chosen)), first + 1)} - {0}:
            whole = kronecker.with_first_rows(chosen, n)
            total = sum(x for _, x in character_products(whole))
            assert total == factorial(n) * reduced_kronecker_coefficient(*chosen)


def test_one_long_first_row():
    random, shapes = Random(5), Partitions(14, max_length=5).list()
    for _ in range(60):
        tail, first = (
            random.choice([[1], [2], [1, 1], [2, 1], [2, 2, 1], [4, 3]]),
            random.choice(shapes),
        )
        partitions = [14 - sum(tail), *tail], first, random.choice([first, *shapes[:9]])
        with only("characters"):
            expected = kronecker_coefficient(*partitions)
        with only("character_polynomial"):
            assert kronecker_coefficient(*partitions) == expected
    for n in 5, 10**5, 10**30:
        shape = [4 * n + 2, 3 * n + 1, 2 * n, n]
        assert kronecker_coefficient([10 * n, 2, 1], shape, shape) == 60


def test_long_first_rows_and_columns():
    for m in 11, 20, 10**6, 10**30:
        assert kronecker_coefficient(*[[m, 4, 3, 2, 1]] * 3) == 196449
    tall = Partition([300, 2, 1]).conjugate()
    assert kronecker_coefficient(tall, [300, 2, 1], tall) == 9
    assert reduced_kronecker_coefficient([3, 2, 1], [2, 1], [2, 1]) == 2  # Littlewood's case.
    assert reduced_kronecker_coefficient([10**9] * 5, [2, 1], [2, 1]) == 0


def test_symmetric_powers_of_quadrics_have_the_even_shapes():
    for lam in Partitions(20, min_length=7):
        assert plethysm_coefficient(lam, [10], [2]) == all(x % 2 == 0 for x in lam)


def test_hermite_reciprocity_at_a_large_degree():
    """Sym^3 Sym^k has as many vectors of a weight as a k by 3 box has partitions of that size."""
    k, r = 10**12, 10**11 + 3
    nearest = [((n + 3) ** 2 + 6) // 12 for n in (r, r - 1)]
    assert plethysm_coefficient([3 * k - r, r], [3], k) == nearest[0] - nearest[1]


@settings(max_examples=10)
@given(st.lists(st.integers(0, 9), min_size=6, max_size=6), st.integers(0, 2))
def test_close_points_share_a_chamber_even_on_walls(amounts, scale):
    f = VectorPartitionFunction([[1, 0, 0, 1, 2, 1], [0, 1, 0, 1, 1, 3], [0, 0, 1, 1, 0, 1]])
    centre = f.matrix() * vector(amounts) * scale
    points = [centre + vector(step) for step in product(range(-2, 3), repeat=3)]
    configuration = f._coordinates.configuration
    inside = [h for h in map(f._coordinates.lattice_point, points) if configuration.contains(h)]
    chambers = shared_regular_points(configuration, inside)
    formulas = {regular: evaluator(configuration, regular) for regular in set(chambers)}
    found = [formulas[regular].values([h])[0] for h, regular in zip(inside, chambers, strict=True)]
    assert found == solve(configuration, inside, "table")


def test_schmids_decomposition_of_the_holomorphic_series():
    """The polynomials on matrices have each partition once; on symmetric ones each even one."""
    for parts in product(range(-1, 4), repeat=3):
        if parts == tuple(sorted(parts, reverse=True)):
            k_type = [5 + x for x in parts]
            expected = min(parts) >= 0 and not any(x % 2 for x in parts)
            assert blattner_multiplicity("C3", [3], [5, 5, 5], k_type) == expected
    for a, b, c in product(range(4), repeat=3):
        if a >= b and c >= a + b - c >= 0:
            k_type = [6 + 10**6 * a, 6 + 10**6 * b, 0, 10**6 * (c - a - b), -(10**6) * c]
            assert blattner_multiplicity("A4", [2], [6, 6, 0, 0, 0], k_type) == (a == c)


def blattner_by_brute_force(name, noncompact, lowest, k_type):
    """All in the basis of simple roots, with the whole orbit of the compact Weyl group."""
    cartan, roots = CartanMatrix(name), [*map(vector, positive_roots(name))]
    form = matrix.diagonal(list(cartan.symmetrizer())) * cartan
    odd = [a for a in roots if sum(a[i - 1] for i in noncompact) % 2]
    compact = [a for a in roots if a not in odd]
    rho = sum(compact, 0 * roots[0]) / 2
    orbit = {tuple(k_type + rho): 1}
    for point in (pending := [k_type + rho]):
        for a in compact:
            if tuple(image := point - 2 * (point * form * a) / (a * form * a) * a) not in orbit:
                orbit[tuple(image)] = -orbit[tuple(point)]
                pending.append(image)
    return sum(sign * brute_force(odd, vector(x) - lowest - rho) for x, sign in orbit.items())


@pytest.mark.parametrize(
    ("name", "noncompact", "rank_one"),
    [
        ("A3", [1, 2], True),
        ("A2", [2], True),
        ("B3", [3], True),
        ("B2", [2], True),
        ("A3", [1, 2, 3], False),
        ("C2", [1, 2], False),
        ("G2", [1], False),
        ("G2", [2], False),
        ("C3", [1], False),
        ("F4", [1], False),
        ("A2", [], True),
    ],
)
def test_blattner_against_a_brute_force_sum(name, noncompact, rank_one):
    roots, random, found = [*map(vector, positive_roots(name))], Random(name), []
    odd = [a for a in roots if sum(a[i - 1] for i in noncompact) % 2]
    lowest = sum(odd, 0 * roots[0]) + sum(roots)
    for size in range(4 if name == "F4" else 16):
        k_type = lowest + sum(random.choices(odd or roots, k=size % 5))
        try:
            found.append(blattner_multiplicity(name, noncompact, lowest, k_type, "simple_roots"))
        except ValueError as error:
            assert "not dominant and integral for K" in str(error)
        else:
            assert found[-1] == blattner_by_brute_force(name, noncompact, lowest, k_type)
    assert found[0] == 1 and (max(found) == 1 or not rank_one)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kronecker_coefficient([2], [1, 1]), "three or more"),
        (lambda: kronecker_coefficient([2], [1, 1], [3]), r"one size.*\[2, 2, 3\]"),
        (lambda: kronecker_coefficient([1, 2], [3], [3]), "argument 1 .* decreasing"),
        (lambda: kronecker_coefficient([4, -1], [3], [3]), "negative part"),
        (lambda: kronecker_coefficient([1], [1], [1], algorithm="x"), "unknown argument"),
        (lambda: plethysm_coefficient([2], [2], -1), "natural number"),
        (lambda: plethysm_coefficient([2, 2], [2], [1, 2]), "k must .* decreasing"),
        (lambda: reduced_kronecker_coefficient([1], [1]), "three or more"),
        (lambda: blattner_multiplicity("C2", [2], [2, 2], [2, 2]), "no discrete series"),
        (lambda: blattner_multiplicity("C2", [3], [3, 3], [3, 3]), "different nodes"),
        (lambda: blattner_multiplicity("C2", [2], [3, 3], [3, 4]), "not dominant"),
    ],
)
def test_other_input_that_is_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_checkpoints(tmp_path):
    n = 10**6
    jobs = [
        lambda **kept: branching_multiplicity("A4", "B2", [n] * 4, [n] * 2, basis=LABELS, **kept),
        lambda **kept: kronecker_coefficient(
            [3 * n, 2 * n, n], [4 * n, 2 * n], [3 * n] * 2, **kept
        ),
        lambda **kept: stretched_kronecker_coefficient([3, 2, 1], [4, 2], [3, 3], **kept),
        lambda **kept: plethysm_coefficient([2 * n, n, n], [2, 2], n, **kept),
        lambda **kept: blattner_multiplicity("C2", [1, 2], [9, 2], [n + 9, n // 2], **kept),
    ]
    for number, job in enumerate(jobs):
        path = tmp_path / str(number)
        assert job(checkpoint=path) == job() == job(checkpoint=path)
        with pytest.raises(ValueError, match="another problem"):
            jobs[number - 1](checkpoint=path)
