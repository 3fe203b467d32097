"""Whole restrictions, charges and Levi rules, against Sage's characters and lists of weights."""

from collections import Counter
from itertools import combinations
from random import Random

import pytest
from branching_rules import RULES, labels_of
from by_name import only
from sage.all import (
    CartanMatrix,
    WeylCharacterRing,
    branching_rule,
    branching_rule_from_plethysm,
    identity_matrix,
    matrix,
    var,
    vector,
)

from sage_kpf import (
    ResourceLimitError,
    branching_decomposition,
    branching_multiplicity,
    kernels,
    module_dimension,
    options,
    stretched_branching_multiplicity,
    tensor_decomposition,
    tensor_product,
    verify,
    weight_multiplicity,
)

D = "dynkin"
HYPERCHARGE = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [2, 4, 6, 3]]


def ring(name):
    return WeylCharacterRing(name, style="coroots")


def by_labels(character):
    return {labels_of(weight, character.parent()): n for weight, n in character}


def all_weights(name, highest):
    found = ring(name)(*highest).weight_multiplicities().items()
    return Counter({labels_of(weight, ring(name)): n for weight, n in found})


def small_labels(name, seed):
    rank = ring(name).rank()
    nodes = {"E": [0], "F": [3]}.get(name[0]) or Random(seed).choices(range(rank), k=2)
    return [nodes.count(i) for i in range(rank)]


@pytest.mark.parametrize(("group", "subgroup", "rule"), RULES)
def test_each_route_against_sage(group, subgroup, rule):
    rule, highest = rule() if callable(rule) else rule, small_labels(group, subgroup)
    module = ring(group)(*highest) + 2
    expected = by_labels(module.branch(ring(subgroup), rule=rule))
    for route in "freudenthal", "all_weights", "weight_by_weight":
        with only(route):
            assert branching_decomposition(group, subgroup, module, rule, D) == expected


@pytest.mark.parametrize(("group", "subgroup", "rule"), RULES[:9] + RULES[14:16])
def test_ambient_coordinates_are_those_of_sage(group, subgroup, rule):
    G, H = WeylCharacterRing(group), WeylCharacterRing(subgroup)
    weights = G.fundamental_weights()
    module = G(weights[1] + weights[2]) + G(weights[1])
    expected = {tuple(w.to_vector()): n for w, n in module.branch(H, rule=rule)}
    assert branching_decomposition(group, subgroup, module, rule) == expected


def test_ambient_coordinates_with_charges_and_matrices():
    found = branching_decomposition("A2xT1", "A1xT1", [1, 0, -1, 7], branching_rule("A2", "A1"))
    assert found == {(1, 0, 7): 1, (1, -1, 7): 1, (0, 0, 7): 1, (0, -1, 7): 1}
    assert branching_decomposition("A2", "A1", [3, 1, 1], [[2, 2]]) == {(2, -2): 1, (0, 0): 1}
    adjoint = branching_decomposition("A2", "A1xT1", [2, 1, 0], ("levi", 2))
    assert tensor_product("A1xT1", [adjoint] * 2)[0, 0, 0] == 4
    assert branching_decomposition("A1xT1", "A1", [3, 7], basis=D) == {(3,): 1}


@pytest.mark.parametrize(
    ("group", "subgroup", "rule", "modules"),
    [
        ("A5", "A1xA2", "tensor", [[2, 1, 0, 0, 0], [1, 0, 0, 1, 1], [2, 0, 0, 0, 2]]),
        ("A4", "A1xA2xT1", "levi", [[1, 0, 0, 1], [1, 1, 1, 1]]),
        ("B3", "G2", "miscellaneous", [[2, 1, 0], [1, 0, 2], [0, 2, 4]]),
        ("C3", "A1", "symmetric_power", [[1, 1, 1], [0, 0, 3], [0, 0, 0]]),
        ("D4", "B1xB2", "orthogonal_sum", [[2, 2, 0, 0], [1, 0, 2, 2]]),
        ("C2xT1", "A1xT2", "levi", [[2, 1, -3]]),
    ],
)
def test_schur_functors_against_all_weights(group, subgroup, rule, modules):
    for highest in modules:
        with only("all_weights"):
            expected = branching_decomposition(group, subgroup, highest, rule, D)
        with only("schur_functors"):
            assert branching_decomposition(group, subgroup, highest, rule, D) == expected
            weight = max(expected, key=expected.get)
            found = branching_multiplicity(group, subgroup, highest, weight, rule, D)
            assert found == expected[weight]


@pytest.mark.parametrize("highest", [[0, 0, 0, 1], [0, 0, 0, 2], [1, 0, 3, 1]])
def test_spinors_and_halves_are_no_schur_functors(highest):
    with only("schur_functors"), pytest.raises(ValueError, match="does not apply"):
        branching_decomposition("D4", "B3", highest, basis=D)


def test_a_large_group_through_the_adjoint():
    rule = branching_rule_from_plethysm(ring("G2")(0, 1), "D7")
    checked = verify(branching_decomposition, "D7", "G2", [0, 2, 0, 0, 0, 0, 0], rule, D)
    assert checked.verified and checked.value[0, 0] == 1


@pytest.mark.parametrize("name", ["A4", "B3", "C4", "D4", "G2", "F4", "A1xB2"])
def test_every_levi_subgroup_has_the_weights_of_the_group(name):
    cartan, highest = CartanMatrix(name), small_labels(name, 1)
    rank = cartan.nrows()
    for removed in (x for n in (1, 2) for x in combinations(range(rank), n)):
        kept = [i for i in range(rank) if i not in removed]
        rest = [CartanMatrix(cartan[kept, kept])] if kept else []
        subtype, nodes = [*rest, f"T{len(removed)}"], [i + 1 for i in removed]
        charges = [row * row.denominator() for row in map(cartan.inverse().row, removed)]
        rows = matrix([*map(identity_matrix(rank).row, kept), *charges])
        found = branching_decomposition(name, subtype, highest, ("levi", nodes), D)
        weights = branching_decomposition(subtype, f"T{rank}", found, identity_matrix(rank), D)
        assert weights == {
            tuple(rows * vector(w)): n for w, n in all_weights(name, highest).items()
        }
        for route in "cosets", "freudenthal":
            with only(route):
                for weight in min(found), max(found, key=found.get):
                    assert (
                        branching_multiplicity(name, subtype, highest, weight, rows, D)
                        == found[weight]
                    )


@pytest.mark.parametrize(
    ("group", "subgroup", "node"),
    [
        ("A4", "A3", 4),
        ("A4", "A2xA1", 3),
        ("B3", "B2", 1),
        ("C3", "A2", 3),
        ("D5", "A4", 5),
        ("G2", "A1", 2),
        ("F4", "C3", 1),
        ("E6", "D5", 1),
        ("E6", "A5", 2),
        ("E7", "A6", 2),
        ("E7", "E6", 7),
    ],
)
def test_sages_levi_rules_get_the_charge_of_a_node(group, subgroup, node):
    highest = [0] * 6 + [1] if group == "E7" else small_labels(group, 2)
    found, named = (
        branching_decomposition(group, f"{subgroup}xT1", highest, rule, D)
        for rule in ("levi", ("levi", node))
    )
    forgotten = Counter()
    for weight, n in found.items():
        forgotten[weight[:-1]] += n
    assert forgotten == branching_decomposition(group, subgroup, highest, "levi", D)

    def sizes(module):
        return sorted((w[-1], n, module_dimension(subgroup, w[:-1], D)) for w, n in module.items())

    assert sizes(found) == sizes(named)


def test_the_charges_of_grand_unification():
    found = branching_decomposition("E6", "D5xT1", [1, 0, 0, 0, 0, 0], basis=D)
    assert {w[-1]: module_dimension("D5", w[:-1], D) for w in found} == {4: 1, 1: 16, -2: 10}
    for rule in HYPERCHARGE, "levi", ("levi", [3]), "default":
        for weight, n in (
            ([0, 0, 0, 0], 1),
            ([1, 0, 1, 5], 1),
            ([0, 1, 1, -5], 1),
            ([1, 0, 1, -5], 0),
        ):
            assert branching_multiplicity("A4", "A2xA1xT1", [1, 0, 0, 1], weight, rule, D) == n
    found = branching_decomposition("E8", "A4xA2xA1xT1", [0] * 7 + [1], "levi", D)
    assert {w[-1] for w in found} == {*range(-6, 7)}


@pytest.mark.parametrize("big", [3, 2**24, 2**31, 2**63, 10**30])
def test_large_charges(big):
    found = branching_decomposition("A1xT1", "T1", [1, 5], [[big, 1]], D)
    assert found == {(5 + big,): 1, (5 - big,): 1}
    assert branching_decomposition("A1xT1", "T2", [1, big], basis=D) == {(1, big): 1, (-1, big): 1}
    for weight, n in ([1, big], 1), ([1, big + 1], 0), ([0, big], 0):
        assert branching_multiplicity("A1xT1", "T2", [1, big], weight, basis=D) == n
    assert branching_multiplicity("T2", "T1", [big, 1], [big + 2], [[1, 2]], D) == 1
    assert branching_decomposition("T2", "T1", [big, 1], [[1, 2]], D) == {(big + 2,): 1}


def test_charges_with_large_labels_rays_and_symbols():
    n, torus = 10**9, identity_matrix(2)
    found = branching_multiplicity("G2", "T2", [n, n], [-3, 7], torus, D)
    assert found == weight_multiplicity("G2", [n, n], [-3, 7], D) > n
    for arguments in (
        ("B2", "A1xT1", [1, 1], [1, 0], ("levi", 2)),
        ("A2", "T1", [1, 1], [1], [[1, 0]]),
        ("A2xT1", "A1xT2", [1, 1, 2], [0, 0, 2], "levi"),
        ("A2xT1", "A1xT2", [1, 1, 2], [0, 0, 3], "levi"),
        ("A1xT1", "T1", [2, 3], [3], [[0, 1]]),
        ("T1", "T1", [1], [2], [[2]]),
    ):
        group, subgroup, highest, weight, rule = arguments
        ray = stretched_branching_multiplicity(*arguments, D)
        for t in range(1, 8):
            whole = branching_decomposition(group, subgroup, t * vector(highest), rule, D)
            assert ray(t) == whole.get(tuple(t * vector(weight)), 0)
    a, c = var("a, c")
    formula = branching_multiplicity("B2xT1", "A1xT2", [a, 2, a], [1, c, 3], ("levi", 2), D)
    whole = branching_decomposition("B2xT1", "A1xT2", [3, 2, 3], ("levi", 2), D)
    assert [formula(3, x) for x in range(-9, 10)] == [
        whole.get((1, x, 3), 0) for x in range(-9, 10)
    ]
    assert formula(2, 1) == 0 < formula(3, 1)


@pytest.mark.parametrize("threads", [1, 2])
def test_large_modules(threads, monkeypatch):
    monkeypatch.setattr(options, "threads", threads)
    found = branching_decomposition("E6", "F4", [2, 1, 1, 1, 1, 2], "symmetric", D)
    assert module_dimension("F4", found, D) == module_dimension("E6", [2, 1, 1, 1, 1, 2], D)
    found = branching_decomposition("G2xG2", "G2", [7, 5, 6, 4], "diagonal", D)
    assert found == tensor_decomposition("G2", [7, 5], [6, 4], D)
    found = branching_decomposition("F4", "T1", [7] * 4, [[0, 0, 0, 1]], D)
    assert sum(found.values()) == 8**24 and max(found.values()) > 2**64
    assert branching_decomposition("A1", "A1", [40000], "identity", D) == {(40000,): 1}


def test_one_multiplicity_of_a_large_product_group():
    with only("freudenthal"):
        found = branching_multiplicity("A2xA2", "A2", [40] * 4, [30, 30], "diagonal", D)
    assert found == tensor_decomposition("A2", [40, 40], [40, 40], D)[30, 30]


def test_without_kernels_and_without_a_module(monkeypatch):
    expected = branching_decomposition("B3", "A2xT1", [1, 0, 1], basis=D)
    monkeypatch.setattr(kernels, "BUILT", False)
    assert branching_decomposition("B3", "A2xT1", [1, 0, 1], basis=D) == expected
    assert branching_decomposition("A2", "A1", {}, "levi") == {}


@pytest.mark.parametrize(
    ("group", "subgroup", "rule", "message"),
    [
        ("A3", "A1xT2", "levi", r"several ways.*\('levi', \[1, 2\]\)"),
        ("A3", "A2xT1", ("levi", 2), "is not that of A2xT1"),
        ("A3", "A2xT1", ("levi", 0), "different nodes among"),
        ("A3", "A1xT2", ("levi", [1, 1]), "different nodes among"),
        ("A3", "A1xT1", ("levi", 1, 2), "all of them or none"),
        ("A3", "B2xT1", "levi", "no Levi subgroup"),
        ("A3", "C2xT1", "symmetric", "no centre"),
        ("A2xT1", "A1xT1", ("levi", 1), "all of them or none"),
        ("A2xT1", "A1xT1", "levi", "all of them or none"),
        ("A2xT1", "A1xT1", [[1, 0, 1], [1, 2, 0]], "a charge would restrict"),
        ("A2xT1", "A1xT1", [[1, 0, 0], [1, 1, 0]], "no embedding"),
        ("A2xT1", "A1xT1", [[1, 0], [1, 2]], "labels and charges"),
        ("A3", "A1", [2, 2, 2], "a list of rows"),
        ("A3", "A2", "dynkin", "is a basis"),
    ],
)
def test_rules_that_are_refused(group, subgroup, rule, message):
    with pytest.raises(ValueError, match=message):
        branching_decomposition(group, subgroup, [1, 0, 0], rule, D)


def test_other_refusals():
    with pytest.raises(ValueError, match="torus factor, which only"):
        weight_multiplicity("A1xT1", [1, 0], [1, 0], D)
    with pytest.raises(ResourceLimitError):
        branching_decomposition("A2", "A1xT1", [10**5] * 2, ("levi", 2), D)
    with pytest.raises(ValueError, match="then 1 for the charges"):
        branching_multiplicity("A2", "A1xT1", [1, 0], [1], basis=D)
    with pytest.raises(ResourceLimitError):
        branching_decomposition("E8", "A1xT7", [1] * 8, ("levi", range(1, 8)), D)
