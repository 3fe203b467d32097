"""
Large input is never met with silence: an answer, a refusal or a bar with an estimate comes soon,
and Ctrl-C then works. Each job runs in a process with a cap on its memory and time.
"""

import io
import multiprocessing
import os
import re
import resource
import signal
import sys
import time
from itertools import pairwise

import numpy as np
import pytest
from sage.all import ZZ, DiGraph, polytopes

from sage_kpf import (
    KostantPartitionFunction,
    VectorPartitionFunction,
    count_flows,
    count_lattice_points,
    count_tables,
    kostka_number,
    options,
    weight_multiplicity,
)
from sage_kpf.runtime import progress

pytestmark = [pytest.mark.skipif(sys.platform != "linux", reason="reads /proc"), pytest.mark.forks]

K, V = KostantPartitionFunction, VectorPartitionFunction
SILENCE, TO_STOP, BYTES = 10, 1, 4 * 10**9
ESTIMATE = re.compile(r"(<|at least )[0-9]+:[0-9]+")


def matrix_at_its_sum(rows, columns):
    A = np.random.default_rng(0).integers(0, 3, (rows, columns))
    return V(A)(A.sum(axis=1))


def path(nodes):
    return count_flows(DiGraph(list(pairwise(range(nodes)))), {0: 1, nodes - 1: -1})


def digits(name, n):
    scale = ZZ(10) ** n
    return K(name)([x * scale + 1 for x in (17, 13, 7, 5, 3, 2)[: int(name[1:])]]).nbits()


JOBS = {
    "a 2000x4000 matrix": lambda: matrix_at_its_sum(2000, 4000),
    "B200": lambda: K("B200")([1] * 200),
    "tables with margins 1": lambda: count_tables([1] * 100, [1] * 100),
    "a million digits in B2": lambda: digits("B2", 10**6),
    "a cross-polytope": lambda: count_lattice_points(polytopes.cross_polytope(9)),
    "a path": lambda: path(300),
    "tables with two rows": lambda: count_tables([1000, 2000], [100] * 30),
}
NEIGHBOURS = {
    "a 1000x2000 matrix": lambda: matrix_at_its_sum(1000, 2000),
    "a 40x200 matrix": lambda: matrix_at_its_sum(40, 200),
    "a 2x3000 matrix": lambda: V([[1] * 3000, range(3000)])([10**6, 10**9]),
    "B100": lambda: K("B100")([1] * 100),
    "A150": lambda: K("A150")([1] * 150 + [-150]),
    "a weight of B200": lambda: weight_multiplicity("B200", [2, 1, 1] + [0] * 197, [0] * 200),
    "a Kostka number": lambda: kostka_number([100, 100], [1] * 200),
    "tables with margins 100": lambda: count_tables([100] * 100, [100] * 100),
    "40x40 tables": lambda: count_tables([40] * 40, [40] * 40),
    "a million digits in B4": lambda: digits("B4", 10**6),
    "a million digits in B6": lambda: digits("B6", 10**6),
    "a million digits in a knapsack": lambda: V([[10007, 10009, 10037]])(ZZ(10) ** 10**6).nbits(),
    "a dilated cross-polytope": lambda: count_lattice_points(99 * polytopes.cross_polytope(8)),
    "a long path": lambda: path(1500),
    "a grid": lambda: count_flows(
        DiGraph([((i, j), (i + a, j + 1 - a)) for i in range(9) for j in range(9) for a in (0, 1)]),
        {(0, 0): 1000, (8, 8): -1000},
        capacities=600,
    ),
}


def watched(job, patience):
    """
    Interrupt a job that has shown an estimate and has run so many seconds.

    Return its outcome, its longest time without an estimate, and how long it took to stop.
    """
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if ESTIMATE.search(text):
                sender.send(None)

    def work():
        with open("/proc/self/statm") as file:
            used = int(file.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2 * BYTES,) * 2)
        options.memory_limit, progress._process = BYTES, os.getpid()
        sys.stdout = sys.stderr = Terminal()
        try:
            sender.send(str(job()))
        except (ValueError, MemoryError, KeyboardInterrupt) as error:
            sender.send(f"{type(error).__name__}: {error}")

    process = context.Process(target=work)
    process.start()
    sender.close()
    start = last = time.monotonic()
    silence, interrupted = 0, None
    try:
        while receiver.poll(3 * SILENCE):
            outcome, now = receiver.recv(), time.monotonic()
            silence, last = max(silence, now - last), now
            if outcome is not None:
                return outcome, silence, now - (interrupted or now)
            if interrupted is None and now - start >= patience:
                interrupted = now
                os.kill(process.pid, signal.SIGINT)
        return "nothing", 3 * SILENCE, 0
    finally:
        process.kill()
        process.join()


@pytest.mark.parametrize("name", JOBS)
def test_there_is_no_silence(name):
    outcome, silence, stopping = watched(JOBS[name], patience=0)
    assert re.match("[0-9]|KeyboardInterrupt|ResourceLimitError", outcome)
    assert silence < SILENCE and stopping < TO_STOP


@pytest.mark.long
@pytest.mark.parametrize("name", JOBS | NEIGHBOURS)
def test_there_is_no_silence_later(name):
    outcome, silence, stopping = watched((JOBS | NEIGHBOURS)[name], patience=25)
    print(f"{outcome[:100]}; silent for {silence:.1f} s; stopped in {stopping:.2f} s")
    assert re.match("[0-9]|KeyboardInterrupt|ResourceLimitError", outcome)
    assert silence < SILENCE and stopping < TO_STOP


@pytest.mark.parametrize("name", ["B2", "G2", "A3", pytest.param("C3", marks=pytest.mark.long)])
def test_long_entries_agree_with_the_kernels(name):
    f, scale = K(name, "simple_roots"), ZZ(10) ** 7000
    for h in [5 * scale + 1, 3 * scale + 2, 4 * scale], [scale] * 3:
        h = h[: int(name[1])]
        assert f(h) == f(h, "nested_sets") and f.volume(h) == f.volume(h, "nested_sets")
