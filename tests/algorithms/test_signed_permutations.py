"""The kernel for types B, C and D. test_algorithms.py compares it with brute force in low rank."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import matrix, vector

from sage_kpf import KostantPartitionFunction, VectorPartitionFunction, options

SIGNED = "signed_permutations"


@pytest.mark.parametrize("name", ["B2", "C3", "B4", "D4", "B5", "C5", "D5", "D6"])
@settings(max_examples=12)
@given(data=st.data())
def test_large_weights_on_walls_against_flags(name, data):
    """Entries of few sizes make many signed sums vanish, or miss by one."""
    size = data.draw(st.sampled_from([7, 10**5, 10**30]))
    entry = st.builds(lambda a, b: a * size + b, st.integers(-2, 3), st.sampled_from([0, 0, 1, -1]))
    h = [data.draw(st.integers(1, 4)) * size, *data.draw(st.tuples(*[entry] * (int(name[1]) - 1)))]
    K = KostantPartitionFunction(name)
    assert K(h, SIGNED) == K(h, "nested_sets")
    if K.volume(h, "nested_sets"):
        assert K.volume(h, SIGNED) == K.volume(h, "nested_sets")


@pytest.mark.parametrize(
    ("name", "h"),
    [
        ("B7", [3, 5, 7, 8, 9, 10, 11]),
        ("C7", [4, 5, 7, 8, 10, 11, 6]),
        ("D8", [3, 4, 6, 7, 9, 10, 5, 6]),
        ("B8", [2, 4, 5, 6, 6, 7, 8, 8]),
        ("C9", [2, 3, 3, 4, 5, 5, 6, 6, 4]),
    ],
)
def test_high_ranks_against_the_table(name, h):
    K = KostantPartitionFunction(name, "simple_roots")
    assert K(h, SIGNED) == K(h, "table")


def test_the_symmetry_of_type_d_in_high_rank():
    K, h = KostantPartitionFunction("D8"), [1047, 974, 20, 44, -35, 17, 5]
    assert K([*h, 12]) == K([*h, -12]) > 10**100


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_on_any_number_of_threads(threads):
    options.threads = threads
    K = KostantPartitionFunction("B5")
    hs = [[900 + i, 37 * i - 700, 300 - 11 * i, i * i - 400, 5 * i] for i in range(40)]
    assert K.values(hs, SIGNED) == K.values(hs, "nested_sets")


@pytest.mark.parametrize("name", ["B1", "B2", "C2", "B3", "C3", "D3"])
def test_formulas(name):
    for chamber in KostantPartitionFunction(name).chambers()[:: 1 if name[1] < "3" else 4]:
        assert chamber.quasipolynomial(SIGNED) == chamber.quasipolynomial("nested_sets")
        assert chamber.volume_polynomial(SIGNED) == chamber.volume_polynomial("nested_sets")


@pytest.mark.parametrize("name", ["B6", "C6", "D6"])
@settings(max_examples=5)
@given(st.tuples(*[st.integers(1, 40)] * 6))
def test_periods_of_formulas_that_are_not_expanded(name, h):
    K = KostantPartitionFunction(name, "simple_roots")
    ours, theirs = (K.quasipolynomial(h, algorithm) for algorithm in (SIGNED, "nested_sets"))
    assert ours.period() == theirs.period()
    assert ours([3, -1, 4, 1, -5, 9]) == theirs([3, -1, 4, 1, -5, 9])


@pytest.mark.parametrize("name", ["B4", "C4", "D5"])
def test_roots_are_recognized_in_any_matrix(name):
    K = KostantPartitionFunction(name)
    n, size = K.matrix().dimensions()
    mix = matrix(n, n, lambda i, j: (i + 2 * j) % 3 if i < j else (i == j) * (i + 1))
    f = VectorPartitionFunction(mix * K.matrix()[:, [7 * j % size for j in range(size)]])
    h = vector([500, -120, 77, 31, -42][:n])
    assert f(mix * h, SIGNED) == K(h, "nested_sets") > 0


def test_other_matrices_are_refused():
    square = VectorPartitionFunction([[1, 0, 1, 1], [0, 1, 1, 3]])  # As many columns as B2.
    for f, h in (square, [9, 9]), (KostantPartitionFunction("G2", "simple_roots"), [9, 9]):
        with pytest.raises(ValueError, match="all the positive roots"):
            f(h, SIGNED)
    with pytest.raises(ValueError, match="ranks below 16"):
        KostantPartitionFunction("B16")([1] * 16, SIGNED)
    with pytest.raises(ValueError, match="no volumes in type A"):
        KostantPartitionFunction("A4").volume([1, 1, 1, 1, -4], SIGNED)
