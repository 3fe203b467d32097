"""Products and powers of modules, against Sage's characters and symmetric functions."""

from collections import Counter
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import QQ, Partition, SymmetricFunctions, WeylCharacterRing, prod

from sage_kpf import (
    ResourceLimitError,
    exterior_power,
    invariant_series,
    kernels,
    module_dimension,
    options,
    schur_power,
    symmetric_power,
    tensor_power,
    tensor_product,
    using,
    verify,
)

s, p = SymmetricFunctions(QQ).s(), SymmetricFunctions(QQ).p()
ROUTES = "highest_weights", "all_weights"
SHAPES = [[], [1], [2], [1, 1], [3], [2, 1], [1, 1, 1], [2, 2], [3, 1], [2, 1, 1]]


def ambient(character):
    return {tuple(weight.to_vector()): n for weight, n in character}


def by_power_sums(character, shape):
    ring, weights, total = character.parent(), character.weight_multiplicities(), Counter()

    def adams(k):
        return ring.char_from_weights({k * weight: n for weight, n in weights.items()})

    for cycles, c in p(s(shape)):
        term = prod(map(adams, cycles), ring.one())
        for weight, n in ambient(term).items():
            total[weight] += c * n
    return +total


@pytest.mark.parametrize("name", ["A1", "A2", "A3", "B2", "B3", "C3", "G2", "A1xA2"])
@settings(max_examples=5)
@given(data=st.data())
def test_random_modules_by_each_route(name, data):
    ring = WeylCharacterRing(name)
    small = [ring.one(), *map(ring, ring.fundamental_weights())]
    small = [own for own in small if own.degree() <= 10]
    module = sum(data.draw(st.lists(st.sampled_from(small), min_size=1, max_size=2)))
    shape = data.draw(st.sampled_from(SHAPES))
    for route in ROUTES:
        with using(route):
            assert tensor_power(name, module, 2) == ambient(module**2)
            assert schur_power(name, module, shape) == by_power_sums(module, shape)
    assert tensor_product(name, [module, small[-1], module]) == ambient(module**2 * small[-1])


@pytest.mark.parametrize(("name", "node"), [("D4", 3), ("F4", 4), ("E6", 1)])
def test_larger_types(name, node):
    ring = WeylCharacterRing(name)
    module = ring(ring.fundamental_weights()[node])
    assert symmetric_power(name, module, 2) == ambient(module.symmetric_square())
    assert exterior_power(name, module, 2) == ambient(module.exterior_square())


def test_plethysms_keep_the_sum_of_coordinates():
    wanted = s[2, 1].plethysm(s[2, 1] + s[1])
    wanted = {(*lam, *[0] * (4 - len(lam))): n for lam, n in wanted if len(lam) <= 4}
    assert schur_power("A3", {(2, 1, 0, 0): 1, (1, 0, 0, 0): 1}, Partition([2, 1])) == wanted
    half = QQ((1, 2))
    assert tensor_power("A1xT1", [3 * half, half, 5], 2) == {(3, 1, 10): 1, (2, 2, 10): 1}
    assert tensor_power("A1", [half], 2, "simple_roots") == {(1,): 1, (0,): 1}


@pytest.mark.parametrize("threads", [1, 2])
def test_dimensions_add_up(threads, monkeypatch):
    monkeypatch.setattr(options, "threads", threads)
    adjoint = [0] * 7 + [1]
    for power, dimension in (symmetric_power, comb(255, 8)), (exterior_power, comb(248, 8)):
        assert module_dimension("E8", power("E8", adjoint, 8, "dynkin"), "dynkin") == dimension
    found = symmetric_power("B3", [1, 1, 0], 10, "dynkin")
    assert module_dimension("B3", found, "dynkin") == comb(114, 10)


def test_invariants_in_tensor_powers_of_e8():
    """OEIS A179663. Each module of E8 is its own dual."""
    powers = [tensor_power("E8", [0] * 7 + [1], n, "dynkin") for n in range(13)]
    found = [
        sum(times * powers[n - n // 2].get(top, 0) for top, times in powers[n // 2].items())
        for n in range(24)
    ]
    assert found[:11] == [1, 0, 1, 1, 5, 16, 79, 421, 2674, 19244, 156612]
    assert found[22:] == [11517512836906556032, 251487262264563372960]
    assert tensor_power("E8", [0] * 7 + [1], 23, "dynkin")[(0,) * 8] == found[23]


@pytest.mark.parametrize("n", [57, 58, 64, 70, 130, 200])
def test_multiplicities_across_words(n):
    wanted = {(n - 2 * k,): comb(n, k) - (k and comb(n, k - 1)) for k in range(n // 2 + 1)}
    assert tensor_power("A1", [1], n, "dynkin") == wanted


@pytest.mark.parametrize("big", [2**24, 2**31, 2**63 - 1, 2**63, 10**30])
def test_large_charges_and_multiplicities(big):
    found = symmetric_power("A1xT1", {(1, big): 1, (0, -big): 1}, 2, "dynkin")
    assert found == {(2, 2 * big): 1, (1, 0): 1, (0, -2 * big): 1}
    found = symmetric_power("A1", {(1,): big}, 2, "dynkin")
    assert found == {(2,): comb(big + 1, 2), (0,): comb(big, 2)}
    assert tensor_product("A1", [[1], [big]], "dynkin") == {(big + 1,): 1, (big - 1,): 1}


def test_high_exterior_powers():
    module = {(2, 0, 0, 3): 1, (1, 1, 0, -1): 1}
    for n in range(11):
        assert exterior_power("A2xT1", module, n) == schur_power("A2xT1", module, [1] * n)
    adjoint = (0, 1, 0, 0, 0, 0)
    assert exterior_power("E6", adjoint, 77, "dynkin") == {adjoint: 1}


def test_keys_come_from_the_top_down():
    found = tensor_product("G2", [[1, 1], [0, 1]], "dynkin")
    heights = [3 * a + 5 * b for a, b in found]
    assert heights == sorted(heights, reverse=True)


def test_degenerate_input():
    assert tensor_product("A2", []) == symmetric_power("A2", {}, 0) == {(0, 0, 0): 1}
    assert symmetric_power("A2", {}, 2) == tensor_product("A2", [{}, [1, 0, 0]]) == {}
    assert exterior_power("A2", [1, 0, 0], 3) == {(1, 1, 1): 1}
    assert exterior_power("A2", [1, 0, 0], 10**30) == schur_power("A1", [1, 0], [2, 1, 1]) == {}
    assert exterior_power("T1", {(1,): 2, (-3,): 1}, 2) == {(2,): 1, (-2,): 2}
    assert module_dimension("A2", {}) == 0


def test_a_second_opinion_and_no_kernels(monkeypatch):
    checked = verify(schur_power, "G2", [1, 0], [2, 2], "dynkin")
    assert checked.verified
    monkeypatch.setattr(kernels, "BUILT", False)
    assert schur_power("G2", [1, 0], [2, 2], "dynkin") == checked.value


@pytest.mark.parametrize("style", ["lattice", "coroots"])
@pytest.mark.parametrize("name", ["A2", "A3"])
def test_sage_has_no_charges(name, style):
    ring = WeylCharacterRing(name, style=style)
    weight = ring.fundamental_weights()[1]
    for module in weight, ring(weight), {weight: 1}:
        for function in module_dimension, invariant_series:
            with pytest.raises(TypeError, match="have no charges"):
                function("A2xT1", module)


def test_a_dict_that_could_mean_two_things():
    with pytest.raises(ValueError, match="by its node, or a multiplicity"):
        module_dimension("A1", {1: 2}, "dynkin")
    assert module_dimension("A1", {(1,): 2}, "dynkin") == 4


def test_refusals(monkeypatch):
    with pytest.raises(ValueError, match="the degree must be a natural number"):
        symmetric_power("A1", [1, 0], -1)
    with pytest.raises(ResourceLimitError):
        symmetric_power("A1", [1, 0], 10**12)
    for power in symmetric_power, tensor_power:
        with pytest.raises(ResourceLimitError):
            power("E8", [0] * 7 + [1], 500, "dynkin")
        with pytest.raises(ResourceLimitError):
            power("E8", [1] * 8, 2, "dynkin")
    monkeypatch.setattr(options, "memory_limit", 10**6)
    with pytest.raises(ResourceLimitError):
        symmetric_power("B3", [1, 1, 0], 30, "dynkin")
