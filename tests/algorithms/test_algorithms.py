"""Every algorithm against brute force. Small vectors lie mostly on walls and on the boundary."""

from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, lattice_volume, positive_roots
from sage.all import ZZ, factorial, matrix, vector
from strategies import disguises, systems

from sage_kpf import KostantPartitionFunction, VectorPartitionFunction

# Each type with the largest coordinate to try.
SMALL = {"A1": 9, "A2": 9, "A3": 7, "A4": 4, "B2": 9, "B3": 6, "C2": 9, "C3": 6, "D3": 6, "G2": 14}
SMALL |= {"B1": 5, "C1": 5, "D2": 5, "D4": 4, "A2xB2": 5, "A1xG2xA2": 4}
LARGE = {"A6": 3, "B4": 5, "B5": 3, "C4": 5, "C5": 3, "D5": 3, "F4": 6, "E6": 3}
TYPE_A = {"A1", "A2", "A3", "A4", "A6", "B1", "C1", "D2", "D3"}


def weights(name, largest, least=0):
    return st.tuples(*[st.integers(least, largest)] * len(positive_roots(name)[0]))


def compiled(name):
    classical = not set(name) & set("EFG")
    return (
        [None, "table", "nested_sets"]
        + ["special_permutations"] * (name in TYPE_A)
        + ["signed_permutations"] * classical
    )


@pytest.mark.parametrize("name", SMALL | LARGE)
@settings(max_examples=25)
@given(data=st.data())
def test_root_systems(name, data):
    h = data.draw(weights(name, (SMALL | LARGE)[name], least=data.draw(st.integers(0, 1))))
    K = KostantPartitionFunction(name, "simple_roots")
    expected = brute_force(positive_roots(name), h)
    for algorithm in compiled(name) + ["laurent", "brion"] * (name in SMALL):
        assert K(h, algorithm) == expected, algorithm


@pytest.mark.parametrize("name", ["A3", "A4", "B3", "C3", "D4", "G2", "F4", "A2xB2"])
def test_whole_boxes_in_one_batch(name, instruction_set):
    roots = positive_roots(name)
    rank = len(roots[0])
    box = list(product(range(-1, {2: 13, 3: 6, 4: 4}[rank]), repeat=rank))
    expected = [brute_force(roots, h) for h in box]
    K = KostantPartitionFunction(name, "simple_roots")
    for algorithm in compiled(name):
        assert K.values(box, algorithm) == expected, algorithm


@pytest.mark.parametrize("name", ["E7", "E8"])
@settings(max_examples=10)
@given(data=st.data())
def test_small_weights_in_e7_and_e8(name, data):
    h = data.draw(weights(name, 2))
    K = KostantPartitionFunction(name, "simple_roots")
    assert K(h) == K(h, "table") == brute_force(positive_roots(name), h)


def test_highest_root_of_e8():
    h = max(positive_roots("E8"), key=sum)
    assert KostantPartitionFunction("E8", "simple_roots")(h) == brute_force(positive_roots("E8"), h)


def test_large_weights_on_a_face_of_e8():
    K = KostantPartitionFunction("E8", "simple_roots")
    d4 = KostantPartitionFunction("D4", "simple_roots")([700, 1500, 900, 800])
    assert K([0, 700, 900, 1500, 800, 0, 10**20, 10**30]) == d4 * (10**20 + 1)


@cache
def by_table(name, *h):
    return KostantPartitionFunction(name, "simple_roots")(h, "table")


@pytest.mark.parametrize(
    ("name", "h"),
    [
        ("F4", [21, 40, 55, 31]),
        ("E6", [8, 11, 15, 21, 16, 9]),
        ("B6", [6, 11, 14, 15, 17, 18]),
        ("C6", [7, 11, 14, 15, 17, 9]),
        ("D6", [7, 11, 14, 17, 10, 9]),
        ("A7", [5, 8, 6, 9, 7, 9, 6]),
        pytest.param("A8", [5, 8, 6, 9, 7, 9, 6, 4], marks=pytest.mark.long),
        ("B4", [40, 55, 61, 70]),
    ],
)
def test_medium_weights_against_the_table(name, h, instruction_set):
    K = KostantPartitionFunction(name, "simple_roots")
    expected = by_table(name, *h)
    assert K(h, "nested_sets") == expected == K(h)
    assert name[0] > "D" or K(h, "signed_permutations") == expected


def test_table_beyond_floating_point():
    f = VectorPartitionFunction([[1] * 300])
    assert f([5000], "table") == ZZ(5299).binomial(299) > 2**1024


@pytest.mark.parametrize("name", ["A4", "B3", "C3", "D4", "G2", "F4", "E6", "E8"])
@settings(max_examples=20)
@given(data=st.data())
def test_subsets_of_the_roots(name, data):
    roots = data.draw(st.lists(st.sampled_from(positive_roots(name)), max_size=9, unique=True))
    amounts = data.draw(st.tuples(*[st.integers(0, 1 if name[0] == "E" else 2)] * len(roots)))
    rank = len(positive_roots(name)[0])
    h = [sum(n * a[i] for n, a in zip(amounts, roots, strict=True)) for i in range(rank)]
    h[data.draw(st.integers(0, rank - 1))] += data.draw(st.sampled_from([0, 0, 0, 1]))
    K = KostantPartitionFunction(name, "simple_roots", roots=roots)
    assert K.matrix().columns() == [vector(a) for a in roots]
    for algorithm in [None, "nested_sets", "laurent", "brion"] + ["table"] * (name != "E8"):
        assert K(h, algorithm) == brute_force(roots, h), algorithm


@settings(max_examples=150)
@given(systems(), st.data())
def test_matrices_in_disguise(system, data):
    A, h = system
    mix = data.draw(disguises(A.nrows()))
    f = VectorPartitionFunction(mix * A)
    for algorithm in (None, "nested_sets", "laurent", "table", "brion"):
        assert f(mix * h, algorithm) == brute_force(A.columns(), h), algorithm


@settings(max_examples=40)
@given(systems(largest=9, rows=2))
def test_roots_of_unity_of_high_order(instruction_set, system):
    A, h = system
    assert VectorPartitionFunction(A)(h, "nested_sets") == brute_force(A.columns(), h)


def test_many_repeated_columns(instruction_set):
    f = VectorPartitionFunction([[1] * 110 + [2] * 9 + [120] * 2])
    assert f([1234], "nested_sets") == f([1234], "table")


def test_matrices_without_columns_or_rows():
    f = VectorPartitionFunction(matrix(ZZ, 2, 0))
    assert f.values([[0, 0], [0, 1]]) == [1, 0]
    assert (f.volume([0, 0]), f.volume([1, 0])) == (1, 0)
    assert (f.polytope([0, 0]).n_vertices(), f.polytope([1, 0]).is_empty()) == (1, True)
    assert VectorPartitionFunction([])([]) == KostantPartitionFunction("A0")([0]) == 1
    assert f.values([]) == []


def test_type_a_is_recognized_in_any_matrix():
    A = KostantPartitionFunction("A4").matrix()
    f = VectorPartitionFunction(A[::-1, [3, 9, 0, 5, 1, 8, 2, 7, 6, 4]])
    assert f([-67, -33, -75, 50, 125], "special_permutations") == 6950747024


@settings(max_examples=80)
@given(systems(), st.integers(1, 3))
def test_volumes_of_matrices(system, denominator):
    A, h = system
    f, h = VectorPartitionFunction(A), h / denominator
    assert f.volume(h) == f.volume(h, "laurent") == f.volume(h, "brion") == lattice_volume(f, h)


@pytest.mark.parametrize("name", ["A3", "B2", "G2", "C3", "A2xB2"])
@settings(max_examples=8)
@given(data=st.data())
def test_volumes_of_root_systems(name, instruction_set, data):
    K = KostantPartitionFunction(name, "simple_roots")
    h = data.draw(weights(name, 4))
    expected = lattice_volume(K, h)
    for algorithm in {*compiled(name), "laurent"} - {"table", "signed_permutations"}:
        assert K.volume(h, algorithm) == expected


@pytest.mark.parametrize(
    ("name", "h", "period"),
    [
        ("A6", [5, 8, 6, 9, 7, 3], 1),
        ("B4", [3, 5, 6, 8], 2),
        ("D5", [3, 5, 7, 4, 3], 2),
        ("F4", [2, 3, 5, 3], 12),
    ],
)
def test_volume_is_the_leading_ehrhart_coefficient(name, h, period):
    K = KostantPartitionFunction(name, "simple_roots")
    d = K.matrix().ncols() - len(h)
    counts = K.values(t * period * vector(h) for t in range(d + 1))
    difference = sum((-1) ** (d - t) * ZZ(d).binomial(t) * n for t, n in enumerate(counts))
    assert K.volume(h) == difference / (factorial(d) * period**d)
