"""Interrupts, memory limits, and life without the extension or without Sage."""

import gc
import os
import platform
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy  # noqa: F401  Sage would import it later, and it starts threads.
import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from oracles import run_python
from sage.all import GF, SR, is_prime, parallel, prod, vector
from sparse_systems import alternating_signs

from sage_kpf import (
    KostantPartitionFunction,
    LatticePoints,
    ResourceLimitError,
    VectorPartitionFunction,
    count_tables,
    littlewood_richardson,
    options,
    tensor_multiplicity,
)
from sage_kpf.kernels.arithmetic import primes as modular
from sage_kpf.runtime.forks import isolated

pytestmark = pytest.mark.forks

# Each takes minutes or more.
ENDLESS = [
    ("B7", [(i + 3) * 10**300 for i in range(7)], "nested_sets"),
    (
        "E7",
        [34 * 10**9, 49 * 10**9, 66 * 10**9, 96 * 10**9, 75 * 10**9, 52 * 10**9, 27 * 10**9],
        None,
    ),
    ("A14", [10**200 * x for x in (5, 9, 7, 12, 10, 15, 13, 16, 12, 15, 11, 13, 8, 9)], None),
    ("D9", [(i + 3) * 10**90 for i in range(7)] + [10**91 // 2] * 2, "signed_permutations"),
    ("B6", [1047, 2021, 2041, 2085, 2050, 2067], "brion"),
    ("F4", [90, 120, 150, 110], "table"),
    ("B5", [10**9 + i for i in range(5)], "laurent"),
]


@pytest.fixture(autouse=True)
def no_finalizers():
    """Python drops an interrupt that lands in a finalizer or callback of the garbage collector."""
    gc.disable()
    yield
    gc.enable()


# This comes first. Sage 9.5 frees what the last interrupt held during the next one, and slowly.
def test_control_c():
    name, h, algorithm = ENDLESS[0]
    K = KostantPartitionFunction(name, "simple_roots")
    timer = threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT))
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        K(h, algorithm)
    assert time.monotonic() - start < 2.5
    h = [1, 2, 2, 3, 2, 2, 3]
    assert K(h, "nested_sets") == K(h, "table")


@pytest.mark.parametrize("delay", [0.05, 0.9])
@pytest.mark.parametrize(("name", "h", "algorithm"), ENDLESS, ids=[case[0] for case in ENDLESS])
def test_alarm_stops_the_work_and_the_object_survives(name, h, algorithm, delay):
    K = KostantPartitionFunction(name, "simple_roots")
    threads, start = (
        len(os.listdir("/proc/self/task")) if sys.platform == "linux" else 0,
        time.monotonic(),
    )
    try:
        with pytest.raises(AlarmInterrupt):
            alarm(delay)
            K(h, algorithm)
    finally:
        cancel_alarm()
    assert time.monotonic() - start < delay + 1
    assert sys.platform != "linux" or len(os.listdir("/proc/self/task")) <= threads
    small = [1, 2, 1, 1] + [0] * (len(h) - 4)
    assert K(small, algorithm) == KostantPartitionFunction(name, "simple_roots")(small, "table")


def all_products(name):
    weights = (SR.var([f"{letter}{i}" for i in range(int(name[1]))]) for letter in "abc")
    return tensor_multiplicity(name, *weights, "fundamental_weights")


@pytest.mark.parametrize(
    "job",
    [
        lambda: KostantPartitionFunction("A7").chambers(),
        lambda: KostantPartitionFunction("D6").chamber_count(),
        lambda: (
            KostantPartitionFunction("B6").quasipolynomial([1047, 974, 20, 44, -35, 17]).expand()
        ),
        lambda: all_products("A3"),
        lambda: all_products("C3"),
        lambda: count_tables([3, 4, 5] * 30, [3, 4, 5] * 30, bound=1),
        lambda: LatticePoints(**alternating_signs(7, 9)).cardinality(),
    ],
    ids=["chambers", "their number", "expansion", "walk", "overlay", "margins", "frontier"],
)
def test_alarm_stops_chambers_and_formulas(job):
    start = time.monotonic()
    try:
        with pytest.raises(AlarmInterrupt):
            alarm(0.9)
            job()
    finally:
        cancel_alarm()
    assert time.monotonic() - start < 1.9


@pytest.mark.parametrize("algorithm", [None, "nested_sets", "laurent", "table", "brion"])
@pytest.mark.parametrize("name", ["E8", "A30", "B13"])
def test_hopeless_problems_are_refused(name, algorithm):
    options.memory_limit = 16 * 10**9
    K = KostantPartitionFunction(name, "fundamental_weights")
    with pytest.raises(
        ResourceLimitError, match=r"estimated .*(B|bytes) of memory.* 16 GB"
    ) as error:
        K([10**6] * K.cartan_type().rank(), algorithm)
    assert error.value.estimate > options.memory_limit
    assert K([0] * K.cartan_type().rank(), algorithm) == 1


def test_hopeless_listings_and_types_are_refused():
    options.memory_limit = 10**9
    for name in ("A9", "E8", "A30"):
        with pytest.raises(ResourceLimitError):
            KostantPartitionFunction(name).chambers()
    with pytest.raises(ResourceLimitError):
        KostantPartitionFunction("A6").chambers().formulas()
    with pytest.raises(ResourceLimitError):
        KostantPartitionFunction("A9").quasipolynomial([1] * 9 + [-9]).polynomial()
    with pytest.raises(ResourceLimitError):
        KostantPartitionFunction("A30").nested_sets([1] * 30 + [-30])
    with pytest.raises(ResourceLimitError):
        KostantPartitionFunction("A100000")
    with pytest.raises(ResourceLimitError):
        KostantPartitionFunction("A13").special_permutations([100] * 7 + [-100] * 7)


@pytest.mark.parametrize(
    ("name", "h"),
    [
        ("B6", [1015, 1082, -37, -21, -28, 14]),
        ("A10", [1052, -46, -52, 25, -21, 69, -26, 25, -43, 24, -1007]),
    ],
)
def test_a_low_limit_refuses_and_loses_nothing(name, h):
    K = KostantPartitionFunction(name)
    expected = K(h)
    options.memory_limit = 10**4
    with pytest.raises(ResourceLimitError, match="10 kB"):
        K(h)
    options.memory_limit = 10**7
    assert K(h) == expected


def test_a_batch_may_mix_algorithms():
    K = KostantPartitionFunction("E8", "simple_roots")
    hs = [[1 + 29 * (i == j) for j in range(8)] for i in range(8)] + [[10**9, 0, 10**9] + [0] * 5]
    assert K.values(hs) == [K(h) for h in hs]


def test_large_minors_never_overflow():
    for A in (
        [[2**70, 2**70 + 1, 3]],
        [[2**40, 1, 3], [1, 2**40, 5]],
        [[2**26 + 1, 12224, 36673, 61119, 85569]],
    ):
        f = VectorPartitionFunction(A)
        h = f.matrix() * vector([2] * len(A[0]))
        with pytest.raises(ValueError, match="too large"):
            f(h, "nested_sets")
        assert f(h) == f(h, "brion") > 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_running_out_of_memory_does_not_kill_sage():
    output = run_python("""
        import resource
        from sage_kpf import *
        table = KostantPartitionFunction("A3", "simple_roots")
        steps = KostantPartitionFunction("A22")
        flags = KostantPartitionFunction("B8")
        options.memory_limit = 10**15
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 10**8, resource.RLIM_INFINITY))
        for job in (
            lambda: table([900] * 3, "table"),
            lambda: steps([1000] * 22 + [-22000]),
            lambda: flags([1047, 974, 20, 44, -35, 17, 5, 12], "nested_sets"),
            lambda: KostantPartitionFunction("B10", "fundamental_weights")([2] * 10),
        ):
            try:
                job()
            except ResourceLimitError as error:
                print(error)
        print(table([6, 14, 9]))
    """)
    assert output.count("ran out of memory") == 4 and output.endswith("223\n")


@pytest.mark.parametrize("name", ["threads", "memory_limit"])
def test_bad_options(name):
    before = getattr(options, name)
    for value in (0, -1, 1.5, float("inf"), "2", True):
        with pytest.raises((ValueError, TypeError), match="positive integer"):
            setattr(options, name, value)
    assert getattr(options, name) == before
    with pytest.raises(AttributeError):
        options.thread = 2


def test_other_bad_options():
    for name, value in ("progress", "no"), ("executor", 4), ("executor", ThreadPoolExecutor):
        with pytest.raises(TypeError, match=f"options.{name} must be"):
            setattr(options, name, value)
    assert (options.progress, options.executor) == (True, None)


@pytest.mark.parametrize("algorithm", ["laurent", "todd", "lasserre_zeron", "partial_fractions"])
def test_methods_on_sages_algebra_survive_many_interrupts(algorithm):
    K, h, results = KostantPartitionFunction("A3"), [600, 800, -500, -900], []
    for job in lambda: K(h, algorithm), lambda: K.quasipolynomial(h, algorithm)(h):
        for delay in (0.001, 0.002, 0.005, 0.01, 0.02, 0.04, 0.08):
            with suppress(AlarmInterrupt):
                try:
                    alarm(delay)
                    results.append(job())
                finally:
                    cancel_alarm()
    assert {*results, K(h, algorithm)} == {K(h)}
    assert K.quasipolynomial(h, algorithm) == K.quasipolynomial(h)


def test_a_fork_reports_its_errors_and_its_death():
    with pytest.raises(ZeroDivisionError):
        isolated(lambda: 1 // 0)
    with pytest.raises(ResourceLimitError, match="died"):
        isolated(lambda: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(ValueError, match="minors up to 1000"):
        VectorPartitionFunction([[1009, 1013]])([10**7], "laurent")


def test_alarm_stops_a_littlewood_richardson_coefficient():
    staircase = list(range(20, 0, -1))
    outer = [2 * x - 4 * (x > 10) + 4 * (x <= 10) for x in staircase]
    start = time.monotonic()
    try:
        with pytest.raises(AlarmInterrupt):
            alarm(0.5)
            littlewood_richardson(sorted(outer, reverse=True), staircase, staircase)
    finally:
        cancel_alarm()
    assert time.monotonic() - start < 1.5


def test_forking_after_threads():
    K, h = KostantPartitionFunction("B5"), [1047, 974, 20, 44, -35]
    expected = K(h)
    assert [n for _, n in parallel(ncpus=2)(lambda _: K(h))([1, 2])] == [expected] * 2


def test_fallback_without_the_extension():
    output = run_python("""
        import sys, warnings
        sys.modules["sage_kpf.kernels.arithmetic.bridge"] = None
        from sage_kpf import *
        K = KostantPartitionFunction("B3")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            print(K([1388, 4024, 3826]), K([1070, 1006, -37]), K([1, 1, 0], "table"))
            print(KostantPartitionFunction("B2").volume([7, 3]))
            print(KostantPartitionFunction("E8", "simple_roots")([2, 3, 4, 6, 5, 4, 3, 2]))
            print(len(K.chambers()), K.quasipolynomial([1070, 1006, -37])([1070, 1006, -37]))
        print([(w.filename, "laurent" in str(w.message)) for w in caught])
        try:
            K([1, 1, 0], "nested_sets")
        except ValueError as error:
            print("not built" in str(error))
    """)
    e8 = KostantPartitionFunction("E8", "simple_roots")([2, 3, 4, 6, 5, 4, 3, 2])
    assert output.splitlines() == [
        "1263008000460819260 14249481657599299 11",
        "41/2",
        str(e8),
        "23 14249481657599299",
        "[('<string>', True)]",
        "True",
    ]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the number of the mode")
def test_another_rounding_mode():
    output = run_python("""
        import ctypes
        from sage_kpf import *
        print(float("1.2"))
        K, h = KostantPartitionFunction("B4"), [1082, 947, 27, 42]
        counts = {K(h)}
        ctypes.CDLL(None).fesetround(0x800)
        counts |= {K(h, name) for name in ("nested_sets", "signed_permutations")}
        print(len(counts), float("1.2") > 1.2)
    """)
    assert output == "1.2\n1 True\n"


def test_kernels_work_without_sage():
    output = run_python("""
        import sys
        sys.modules["sage"] = None
        from sage_kpf.kernels.table import bridge
        from sage_kpf.kernels.arithmetic import primes
        print(bridge.table_estimates([[1], [5], [10], [25], [50]], [[100]]))
        try:
            from sage_kpf import KostantPartitionFunction
        except ImportError as error:
            print("pip install" in str(error))
    """)
    assert output == "[292.0]\nTrue\n"


@pytest.mark.parametrize("order", [1, 2, 12, 2**10 * 3**5 * 1009])
def test_primes_and_roots_of_unity(order):
    bound = 10**300
    primes, roots = modular.lane_moduli(bound, order)
    assert len(set(primes)) == len(primes) and len(primes) % modular.LANES == 0
    assert prod(primes[:-1]) > bound and all(map(is_prime, primes + modular.word_primes(bound)))
    assert {int(GF(p)(z).multiplicative_order()) for p, z in zip(primes, roots, strict=True)} == {
        order
    }

    combine, residues = modular.reconstruction(primes), [bound % p for p in primes]
    assert combine(residues, bound) == bound
    with pytest.raises(ArithmeticError, match="spare prime"):
        combine([residues[0] + 1, *residues[1:]], bound)
