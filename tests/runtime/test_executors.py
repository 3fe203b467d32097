"""Work that goes out to threads, to processes, and to a Dask cluster on this machine."""

import multiprocessing
import os
import signal
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from dask.distributed import Client, LocalCluster
from long_jobs import JOBS
from oracles import run_python
from test_checkpoints import expected

import sage_kpf
from sage_kpf import KostantPartitionFunction, ResourceLimitError, options
from sage_kpf.kernels.brion.driver import EdgeFan, FacetFan, MatrixFan
from sage_kpf.kernels.table.bridge import table_estimates
from sage_kpf.runtime import batched_sums, checkpoints, scheduling


def is_plain(value):
    return (
        all(map(is_plain, value))
        if type(value) in (list, tuple, MatrixFan, FacetFan, EdgeFan)
        else type(value) in (int, bool, str)
    )


class Inspector(ThreadPoolExecutor):
    """Checks that only plain data travel, and the names of our own code."""

    batches = 0

    def submit(self, work, version, memory_limit, function, *arguments):
        for part in function, *arguments:
            if callable(part):
                assert part.__module__.startswith(("sage_kpf.kernels.", "sage_kpf.runtime."))
            else:
                assert is_plain(part)
        self.batches += 1
        return super().submit(work, version, memory_limit, function, *arguments)


@pytest.mark.parametrize("name", [x for x in JOBS if x != "listing"])
def test_each_kind_of_job_goes_out_in_plain_batches(name, monkeypatch):
    result = expected(name)
    monkeypatch.setattr(batched_sums, "SHORTEST_BATCH", 0.004)
    with Inspector(3) as options.executor:
        assert JOBS[name]() == result
    assert options.executor.batches > 1


def test_small_work_stays_here():
    with Inspector(1) as options.executor:
        assert KostantPartitionFunction("B3")([1388, 4024, 3826]) == 1263008000460819260
        assert KostantPartitionFunction("B3").chamber_count() == 23
    assert options.executor.batches == 0


def test_an_executor_that_was_shut_down_is_named():
    with Inspector(1) as options.executor:
        pass
    with pytest.raises(RuntimeError, match=r"options\.executor takes no work"):
        JOBS["number of chambers"]()


def test_a_worker_does_not_depend_on_what_this_process_has_seen():
    """The flats that earlier calls leave behind change the order in which flags are found."""
    K, h = KostantPartitionFunction("B6"), [1015, 1082, -37, -21, -28, 14]
    K.values([[5, 90, -40, 70, -100, 3], [80, -70, 60, 1, 9, -50]], "nested_sets")
    with Inspector(2) as options.executor:
        count = K(h, "nested_sets")
    assert options.executor.batches > 1
    options.executor = None
    assert count == K(h, "signed_permutations")


def test_a_worker_refuses_another_version_and_keeps_the_memory_limit():
    with pytest.raises(RuntimeError, match="same version"):
        scheduling._work("0.0", 10**9, int)
    with pytest.raises(ResourceLimitError, match="1 kB"):
        scheduling._work(sage_kpf.__version__, 1000, table_estimates, [[1]], [[10**6]])


def after_some_batches(monkeypatch, action):
    save, steps = checkpoints.Entry.save, iter([None, None, action])

    def acting(entry, records):
        save(entry, records)
        (next(steps, None) or bool)()

    monkeypatch.setattr(checkpoints.Entry, "save", acting)


def test_a_broken_pool_leaves_a_checkpoint(monkeypatch, tmp_path):
    result = expected("flags")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as options.executor:
        worker = options.executor.submit(os.getpid).result()
        after_some_batches(monkeypatch, lambda: os.kill(worker, signal.SIGKILL))
        with pytest.raises(BrokenExecutor):
            JOBS["flags"](checkpoint=tmp_path / "job")
    options.executor = None
    assert (tmp_path / "job").exists() and JOBS["flags"](checkpoint=tmp_path / "job") == result


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        LocalCluster(
            n_workers=2,
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            **settings,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.mark.parametrize(
    "name", ["primes", "Weyl terms", "folded", "number of chambers", "formulas"]
)
def test_dask_workers_need_no_sage(name, client):
    result = expected(name)
    options.executor = client
    assert JOBS[name]() == result
    modules = client.run(lambda: [*__import__("sys").modules]).values()
    assert any("sage_kpf.kernels.arithmetic.bridge" in names for names in modules)
    assert not any("sage" in names for names in modules)


@pytest.mark.parametrize("name", ["flags", "number of chambers"])
def test_a_dask_worker_is_killed_mid_run(name, client, monkeypatch):
    client.wait_for_workers(2)
    result, workers = expected(name), set(client.run(os.getpid).values())
    victim = min(workers)
    after_some_batches(monkeypatch, lambda: os.kill(victim, signal.SIGKILL))
    options.executor = client
    assert JOBS[name]() == result
    assert victim not in client.run(os.getpid, on_error="ignore").values()


def test_forks_inherit_neither_the_executor_nor_the_checkpoint(tmp_path):
    output = run_python(f"""
        from concurrent.futures import ProcessPoolExecutor
        from sage.all import parallel
        from sage_kpf import *
        from sage_kpf.runtime.checkpoints import in_use

        def count(name, path=None):
            return KostantPartitionFunction(name).chamber_count(checkpoint=path)

        with ProcessPoolExecutor(2) as options.executor:
            print(count("D5", {str(tmp_path / "job")!r}))
            submit = options.executor.submit
            print(submit(in_use).result(), submit(count, "B4").result())
            print([value for _, value in parallel(count)(["B4"])])
    """)
    assert output == "15883\nFalse 695\n[695]\n"
