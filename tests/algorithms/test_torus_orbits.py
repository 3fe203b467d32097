"""The flag kernel on many different minors, where a term stands for a whole Galois orbit."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force
from sage.all import number_of_partitions, previous_prime, q_binomial
from strategies import systems

from sage_kpf import KostantPartitionFunction
from sage_kpf import VectorPartitionFunction as V
from sage_kpf.algorithms import nested_sets
from sage_kpf.geometry.regular_points import regular_point
from sage_kpf.kernels.arithmetic.primes import lane_moduli
from sage_kpf.kernels.errors import OutOfSteps
from sage_kpf.kernels.flags.driver import FlagSum
from sage_kpf.planning import format_1
from sage_kpf.planning.format_1 import Conventions


def partitions_up_to(n, parts):
    ways = [1] + [0] * n
    for part in parts:
        for total in range(part, n + 1):
            ways[total] += ways[total - part]
    return ways


@settings(max_examples=60)
@given(systems(largest=11), st.integers(0, 10**12))
def test_orbits_agree_with_brute_force_and_with_vertices(system, stretch):
    A, h = system
    f = V(A)
    assert f(h, "nested_sets") == brute_force(A.columns(), h)
    far = stretch * h + sum(A.columns()[1:], 0 * h)
    assert f(far, "nested_sets") == f(far, "brion")


@settings(max_examples=20)
@given(systems(largest=9, rows=2))
def test_whole_orbits_expand_as_their_points_do(system):
    A, h = system
    h = h + sum(A.columns()) if V(A)(h) else sum(A.columns())
    whole = V(A).quasipolynomial(h, "nested_sets").expand()
    assert whole(h) == brute_force(A.columns(), h)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(format_1, "conventions", lambda: Conventions(whole_orbits=False))
        assert V(A).quasipolynomial(h, "nested_sets").expand() == whole


def test_each_instruction_set_sums_orbits(instruction_set):
    parts = [7, 14, 21, 22, 26, 49, 98, 143, 286, 1]
    assert (
        V([parts]).values([[n] for n in range(900, 1000)], "nested_sets")
        == partitions_up_to(999, parts)[900:]
    )


@pytest.mark.parametrize("largest", [30, 43])
def test_parts_whose_common_multiple_has_few_primes_or_none(largest):
    f, ways = V([[*range(1, largest + 1)]]), partitions_up_to(5000, range(1, largest + 1))
    assert f([5000], "nested_sets") == ways[5000]
    formula = f.quasipolynomial([1]).expand()
    assert [formula([n]) for n in range(4990, 5001)] == ways[4990:]
    assert f([10**30]) == formula([10**30])


def test_more_parallel_columns_than_a_mask_or_a_byte_holds():
    assert V([[*range(1, 141)]])([140], "nested_sets") == number_of_partitions(140)
    parts = [1] * 270 + [2, 7]
    assert V([parts]).quasipolynomial([1]).expand()([50]) == partitions_up_to(50, parts)[50]
    columns = [(1, 0)] * 260 + [(0, 1), (0, 7), (1, 1), (2, 2), (1, 2)]
    assert V([*zip(*columns, strict=True)])([5, 9], "nested_sets") == brute_force(columns, (5, 9))


def test_gaussian_binomials():
    f = V([[1] * 34, [*range(34)]])
    coefficients = q_binomial(33 + 9, 9).list()
    assert f.values([[9, n] for n in range(0, 298, 11)], "nested_sets") == coefficients[::11]


def test_only_whole_orbits_change_the_name_of_a_sum():
    """Checkpoints of the first release hold the others."""

    def key(part, whole):
        return FlagSum([[(1,), (part,)], [], False, whole], [(1,)]).key

    assert key(6, True) == key(6, False) and key(7, True) != key(7, False)


def test_a_search_out_of_budget_spoils_nothing():
    A = [[1, 0, 0, 0, 1, 1, 2, 1, 3], [0, 1, 0, 0, 1, 2, 1, 0, 1], [0, 0, 1, 0, 2, 1, 0, 1, 1]]
    f, h = V([*A, [0, 0, 0, 1, 1, 0, 1, 2, 1]]), [9, 7, 8, 6]
    configuration, failures = f._coordinates.configuration, 0
    points = [regular_point(configuration, f._coordinates.point(h))]
    for step in range(12):
        try:
            nested_sets.flag_sum(configuration, points, volume=False, budget=1e-6 * 2**step)
        except OutOfSteps:
            failures += 1
    assert failures > 3 and f(h, "nested_sets") == brute_force(f.matrix().columns(), h)


def test_the_listed_primes_are_the_largest_that_fit_a_lane():
    expected = [2**47]
    for _ in range(16):
        expected.append(previous_prime(expected[-1]))
    for order in 1, 2:
        primes, roots = lane_moduli(2**500, order)
        assert primes == expected[1:] and roots == [pow(-1, order - 1, p) for p in primes]


def test_one_signed_plan_serves_many_values():
    K, h = KostantPartitionFunction("C4"), [90, 41, 19, 8]
    formula = K.ehrhart_quasipolynomial(h, "signed_permutations")
    assert formula == K.ehrhart_quasipolynomial(h, "nested_sets")
