"""One job of each kind that goes in batches. Each takes a second or so, and gives plain data."""

import hashlib

from sage_kpf import (
    KostantPartitionFunction,
    VectorPartitionFunction,
    count_tables,
    plethysm_coefficient,
    weight_multiplicity,
)

K = KostantPartitionFunction
KNAPSACK = [
    [11, 2, 7, 13, 5, 3, 17, 19, 1],
    [3, 14, 9, 2, 18, 7, 5, 11, 13],
    [7, 9, 1, 12, 4, 16, 10, 2, 15],
]


def fingerprint(value):
    return hashlib.sha256(str(value).encode()).hexdigest()


def listing(**kept):
    chambers = K("D5").chambers(**kept)
    return fingerprint([chambers._lists, chambers[-1].rays()])


def formulas(**kept):
    return fingerprint([*K("D4").chambers().formulas(**kept).items()])


JOBS = {
    "flags": lambda **kept: K("B6")([10**9 + 47, 974, 20, 44, -35, 17], "nested_sets", **kept),
    "whole orbits": lambda **kept: VectorPartitionFunction([[*range(1, 71)]])([10**30], **kept),
    "restriction": lambda **kept: plethysm_coefficient(
        [10**60 + 5, 10**60, 10**60 - 1, 10**60 - 2, 10**60 - 2], [3, 2], 10**60, **kept
    ),
    "primes": lambda **kept: K("A10")(
        [x * 10**60 + 1 for x in (5, 3, 9, -2, 3, -7, 9, 5, 7, -5)] + [-27 * 10**60 - 10], **kept
    ),
    "signed": lambda **kept: K("C7")([x * 10**20 for x in (13, 11, 9, 7, 5, 3, 2)], **kept),
    "vertices": lambda **kept: VectorPartitionFunction(KNAPSACK)(
        [10**900 + i for i in range(3)], "brion", **kept
    ),
    "vectors": lambda **kept: K("A9").values(
        [[90 + i, -i, 31, -40, 7, 3 * i, -20, 11, -50, -29 - 3 * i] for i in range(60)], **kept
    ),
    "volume": lambda **kept: K("D7").volume([x * 10**20 for x in (13, 11, 9, 7, 5, 3, 2)], **kept),
    "table": lambda **kept: count_tables(*[[10**9 + 7 * i for i in range(6)]] * 2, **kept),
    "necklaces": lambda **kept: count_tables([25] * 9, [25] * 9, **kept),
    "Weyl terms": lambda **kept: weight_multiplicity(
        "F4", [10**6] * 4, [0] * 4, "fundamental_weights", **kept
    ),
    "folded": lambda **kept: weight_multiplicity(
        "B5", [10**20] * 5, [0] * 5, "fundamental_weights", **kept
    ),
    "listing": listing,
    "number of chambers": lambda **kept: K("D5").chamber_count(**kept),
    "formulas": formulas,
}
