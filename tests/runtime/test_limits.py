"""Each limit of docs/limits.md, from both sides, in a process with a cap on its memory and time."""

import multiprocessing
import resource
import sys
from itertools import pairwise
from math import comb

import pytest
from sage.all import DiGraph, matrix

from sage_kpf import (
    FlowPartitionFunction,
    KostantPartitionFunction,
    TablePartitionFunction,
    VectorPartitionFunction,
    alternation_set,
    dominant_character,
    options,
    tensor_decomposition,
    weight_multiplicity,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

SECONDS, BYTES = 60, 10**9
K, V = KostantPartitionFunction, VectorPartitionFunction


def capped(job):
    """The result or the error of a job, as text."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work():
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        # Threads reserve address space that they never fill.
        options.threads, options.memory_limit = 1, BYTES
        resource.setrlimit(resource.RLIMIT_AS, (used + 2 * BYTES,) * 2)
        try:
            sender.send(str(job()))
        except (ValueError, MemoryError) as error:
            sender.send(f"{type(error).__name__}: {error}")

    process = context.Process(target=work)
    process.start()
    sender.close()
    try:
        assert receiver.poll(SECONDS)
        return receiver.recv()
    finally:
        process.kill()
        process.join()


def slopes(columns):
    return V([[1] * columns, [*range(columns)]])([2, 4], "nested_sets")


def ones(columns, algorithm):
    return V([[1] * columns])([5], algorithm)


def ring(nodes, algorithm):
    """A path and an arc beside it."""
    graph = DiGraph([*pairwise(range(nodes)), (0, nodes - 1)])
    return FlowPartitionFunction(graph)({0: 1000, nodes - 1: -1000}, algorithm)


def coins(a, algorithm):
    return V([[1, a]])([10 * a], algorithm)


def large(name):
    return K(name, "fundamental_weights")([10**6] * int(name[1:]))


WITHIN = {
    "128 directions of flags": (lambda: slopes(128), 3),
    "entries of a matrix": (
        lambda: V([[1] * 2000] * 2000),
        "Vector partition function of a 2000 x 2000 matrix",
    ),
    "128 nodes": (lambda: ring(128, "special_permutations"), 1001),
    "minors past 2^45": (lambda: coins(2**46, "brion"), 11),
    "21 columns of the Todd class": (lambda: ones(21, "todd"), comb(25, 5)),
    "16 columns of partial fractions": (lambda: ones(16, "partial_fractions"), comb(20, 5)),
    "a minor of 1000 on Laurent series": (lambda: coins(1000, "laurent"), 11),
    "a table of 99000 entries": (lambda: coins(99000, "lasserre_zeron"), 11),
    "a period of 9999": (lambda: V([[1, 9999]]).quasipolynomial([1])([10**6]), 101),
    "a period in floors": (lambda: V([[1, 10**30]]).quasipolynomial([1])([10**32]), 101),
}

PAST = {
    "129 directions of flags": (lambda: slopes(129), "at most 128 columns in different"),
    "10001 columns of flags": (lambda: ones(10001, "nested_sets"), "at most 10000 columns"),
    "rank 17 of flags": (lambda: ring(18, "nested_sets"), "rank 16"),
    "minors of flags": (lambda: coins(2**46, "nested_sets"), "too large"),
    "129 nodes": (lambda: ring(129, "special_permutations"), "at most 128 nodes"),
    "rank 16 of signed permutations": (
        lambda: K("B16")([1] * 16, "signed_permutations"),
        "below 16",
    ),
    "a table": (lambda: K("A3")([10**4, 0, 0, -(10**4)], "table"), "needs an estimated"),
    "minors of Laurent series": (lambda: coins(1001, "laurent"), "minors up to 1000"),
    "22 columns of the Todd class": (lambda: ones(22, "todd"), "at most 21 columns"),
    "subsets": (lambda: K("B5")([9, 7, 5, 3, 1], "lasserre_zeron"), "at most 20000 subsets"),
    "table entries": (lambda: coins(100001, "lasserre_zeron"), "limit is 100000"),
    "17 columns of partial fractions": (lambda: ones(17, "partial_fractions"), "at most 16"),
    "roots of unity": (lambda: coins(2521, "partial_fractions"), "2520"),
    "a period": (lambda: V([[1, 10**4]]).quasipolynomial([1], "nested_sets"), "the limit is 9999"),
    "entries of a matrix": (lambda: V(matrix(2000, 2001)), "the limit is 4000000 entries"),
    "entries of tables": (
        lambda: TablePartitionFunction(126, 126).matrix(),
        "the limit is 4000000 entries",
    ),
    "a lower bound": (lambda: large("A30"), "of memory at least"),
    "chambers of A8": (lambda: K("A8").chambers(), "needs an estimated"),
    "formulas of D5": (lambda: K("D5").chambers().formulas(), "needs an estimated"),
    "a character of E8": (
        lambda: dominant_character("E8", [6] * 8, "fundamental_weights"),
        "needs an estimated",
    ),
    "a character of A100": (
        lambda: dominant_character("A100", [100] + [0] * 100),
        "needs an estimated",
    ),
    "a product": (
        lambda: tensor_decomposition("A2", [10**6, 0, -(10**6)], [10**6, 0, -(10**6)]),
        "needs an estimated",
    ),
    "an alternation set": (
        lambda: alternation_set("E8", [100] * 8, [0] * 8, "fundamental_weights"),
        "needs an estimated",
    ),
    "a multiplicity in E8": (
        lambda: weight_multiplicity("E8", [10**6] * 8, [0] * 8, "fundamental_weights"),
        "needs an estimated",
    ),
}
PAST |= {
    name: (lambda name=name: large(name), "needs an estimated") for name in ("E8", "A30", "B12")
}


@pytest.mark.parametrize("case", WITHIN)
def test_within_the_limit(case):
    job, result = WITHIN[case]
    assert capped(job) == str(result)


@pytest.mark.parametrize("case", PAST)
def test_past_the_limit(case):
    job, message = PAST[case]
    assert message in capped(job)
