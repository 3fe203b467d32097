"""The sum over the images of a highest weight with zero labels, against Freudenthal's recursion."""

from random import Random

import pytest

from sage_kpf import (
    dominant_character,
    explain,
    stretched_tensor_multiplicity,
    stretched_weight_multiplicity,
    tensor_decomposition,
    tensor_multiplicity,
    using,
    weight_multiplicity,
)

D = "dynkin"
pytestmark = pytest.mark.filterwarnings("ignore:nothing in this block")


def by_the_sum(function, *arguments):
    """Return ``None`` if some part of the multiplicity has no zero label."""
    try:
        with using("parabolic_sum"):
            return function(*arguments, D)
    except ValueError as refusal:
        assert "does not apply" in str(refusal)
        return None


@pytest.mark.parametrize("name", ["A3", "A5", "B3", "C4", "D4", "G2", "F4", "E6", "B2xG2"])
def test_weights_and_products(name):
    random, rank = Random(name), sum(int(factor[1:]) for factor in name.split("x"))
    found = []
    for _ in range(3):
        lam, mu = [0] * rank, [0] * rank
        lam[random.randrange(rank)] = random.randint(2, 3 if rank > 5 else 6)
        mu[random.choice([0, -1])] = 2
        for one, whole, tops in (
            (weight_multiplicity, dominant_character, [lam]),
            (tensor_multiplicity, tensor_decomposition, [lam, mu]),
        ):
            items = [*whole(name, *tops, D).items()]
            for weight, n in [*random.choices(items, k=2), items[-1]]:
                found.append((by_the_sum(one, name, *tops, weight), n))
    assert all(value in (None, n) for value, n in found)
    assert sum(value is not None for value, _ in found) > 8


def test_large_weights_and_rays():
    n = 10**20
    for function, arguments in (
        (weight_multiplicity, ("F4", [0, 0, n, 0], [0, 1, 0, 5])),
        (tensor_multiplicity, ("B3", [0, n, 0], [n, 7, n], [n, 7, n])),
        (stretched_weight_multiplicity, ("C3", [0, 2, 0], [0, 1, 0])),
        (stretched_tensor_multiplicity, ("B3", [0, 2, 0], [1, 1, 1], [1, 1, 1])),
    ):
        with using("weyl_sum"):
            expected = function(*arguments, D)
        assert by_the_sum(function, *arguments) == expected != 0


def test_the_default_takes_it():
    found = explain(weight_multiplicity, "E7", [0] * 6 + [10**6], [0] * 7, D)
    assert "parabolic_sum" in found.routes
