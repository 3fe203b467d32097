"""
All algorithms against each other, for minutes, on input too large for brute force.

Set SAGE_KPF_SEED to another number for another run. A failure names its input.
"""

import multiprocessing
import os
from itertools import combinations
from random import Random

import pytest
from sage.all import ZZ, DiGraph, matrix, vector

from sage_kpf import (
    FlowPartitionFunction,
    KostantPartitionFunction,
    ResourceLimitError,
    TablePartitionFunction,
    VectorPartitionFunction,
)
from sage_kpf.counting.counts import ALGORITHMS

SEED = int(os.environ.get("SAGE_KPF_SEED", "0"))
ROUNDS = 60
SECONDS_FOR_EACH = 0.7


def any_matrix(random):
    rank, largest = random.randint(1, 4), random.choice([1, 1, 2, 3, 9])
    columns = [
        [random.randint(1, largest), *(random.randint(-largest, largest) for _ in range(rank - 1))]
        for _ in range(rank + random.randint(0, 4))
    ]
    return VectorPartitionFunction(matrix(ZZ, columns).T)


def some_roots(random):
    name = random.choice(["A3", "A5", "B3", "B4", "C3", "C4", "D4", "G2", "F4", "A2xB2"])
    roots = KostantPartitionFunction(name, "simple_roots").matrix().columns()
    kept = random.sample(roots, min(len(roots), random.randint(3, 14)))
    return KostantPartitionFunction(name, "simple_roots", kept)


def all_roots(random):
    return KostantPartitionFunction([random.choice("BCD"), random.randint(2, 5)])


def any_network(random):
    pairs = [*combinations(range(random.randint(2, 7)), 2)]
    arcs = random.choices(pairs, k=random.randint(1, 13))
    return FlowPartitionFunction(DiGraph(arcs, format="list_of_edges", multiedges=True))


def any_table(random):
    return TablePartitionFunction(random.randint(1, 3), random.randint(1, 5))


def opinion(compute, *arguments):
    """The result, or None if the method refuses or is slow. It runs in a fork."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work():
        try:
            sender.send(int(ZZ(compute(*arguments))))
        except ResourceLimitError:
            sender.send(None)
        except ValueError as error:
            sender.send(None if "does not apply" in str(error) else repr(error))

    process = context.Process(target=work)
    process.start()
    sender.close()  # So a crash raises EOFError below.
    try:
        result = receiver.recv() if receiver.poll(SECONDS_FOR_EACH) else None
    finally:
        process.kill()
        process.join()
    assert not isinstance(result, str), result
    return result


@pytest.mark.long
@pytest.mark.parametrize("draw", [any_matrix, some_roots, all_roots, any_network, any_table])
def test_all_algorithms_agree(draw):
    for name in ALGORITHMS:  # The forks inherit Sage's imports.
        if name == "roots_of_unity":
            assert TablePartitionFunction(2, 2)([2, 2, 2, 2], name) == 3
        else:
            assert KostantPartitionFunction("A2")([2, 0, -2], name) == 3
    random, compared = Random(SEED), 0
    for _ in range(ROUNDS):
        f = draw(random)
        A, size = f.matrix(), random.choice([2, 5, 10**3, 10**9, 10**30])
        # Zeros put the vector on walls, and equal amounts on further ones.
        amounts = [0, 0, size, random.randint(0, size), random.randint(0, size)]
        h = A * vector(random.choices(amounts, k=A.ncols()))
        counts = {name: opinion(f, h, name) for name in [None, *ALGORITHMS]}
        counts["formula"] = opinion(lambda f, h: f.quasipolynomial(h)(h), f, h)
        counts["Ehrhart"] = opinion(lambda f, h: f.ehrhart_quasipolynomial(h)(1), f, h)
        found = [count for count in counts.values() if count is not None]
        assert len(set(found)) <= 1 and 0 not in found, (A.rows(), h, counts)
        compared += len(found) > 2
    assert compared > ROUNDS // 2
