"""Checkpoints: resuming after an interrupt or a kill, and refusing the wrong file."""

import json
import shutil
import subprocess
import sys
import time
from functools import cache, partial

import pytest
from earlier_calls import CALLS
from long_jobs import JOBS
from oracles import DATA, ROOT
from sage.all import DiGraph, polytopes

import sage_kpf
from sage_kpf import KostantPartitionFunction, VectorPartitionFunction, explain, options, using
from sage_kpf.kernels.brion.driver import BrionSum
from sage_kpf.runtime import batched_sums, checkpoints
from sage_kpf.support.sage_imports import IS_SAGE_9


@cache
def expected(name):
    return JOBS[name]()


class Watch:
    """Counts the steps that a checkpoint is told of, and interrupts at one of them."""

    def __init__(self, monkeypatch):
        self.steps, self.stop = 0, None

        save = checkpoints.Entry.save

        def counted(entry, records):
            save(entry, records)
            self.steps += checkpoints.in_use()
            if self.steps == self.stop:
                raise KeyboardInterrupt

        monkeypatch.setattr(checkpoints.Entry, "save", counted)
        monkeypatch.setattr(batched_sums, "SHORTEST_BATCH", 0.001)

    def run(self, job, path, stop=None):
        self.steps, self.stop = 0, stop
        return job(checkpoint=path)


@pytest.fixture
def watch(monkeypatch):
    return Watch(monkeypatch)


@pytest.mark.parametrize("name", JOBS)
def test_an_interrupted_job_resumes_where_it_stopped(name, watch, tmp_path):
    job, path, result = JOBS[name], tmp_path / "job", expected(name)
    options.threads = 1
    assert watch.run(job, tmp_path / "whole") == result
    steps = watch.steps
    assert steps >= 3
    with pytest.raises(KeyboardInterrupt):
        watch.run(job, path, stop=steps // 2)
    with pytest.raises(KeyboardInterrupt):
        options.threads = 3  # The batches are then cut in other places.
        watch.run(job, path, stop=1)
    options.threads = 1
    assert watch.run(job, path) == result and watch.steps < steps
    finished = path.read_bytes()
    assert watch.run(job, path) == result and watch.steps == 0
    assert path.read_bytes() == finished
    assert {each.name for each in tmp_path.iterdir()} == {"job", "whole"}


KILLED = {
    "count": 'K("B7")([1047, 974, 20, 44, -35, 17, 5], "nested_sets", checkpoint=path)',
    "listing": 'len(K("B5").chambers(checkpoint=path))',
    "formulas": 'K("B4").chambers().formulas(checkpoint=path)',
}


@pytest.mark.parametrize("name", KILLED)
def test_a_killed_process_resumes(name, watch, tmp_path):
    """A quick machine could end the job before the first write that is usual."""
    path = tmp_path / "job"
    script = (
        "import sys; from sage_kpf import options, KostantPartitionFunction as K\n"
        "from sage_kpf.runtime import checkpoints; checkpoints.INTERVAL = 0.05\n"
        f"options.threads, path = 1, sys.argv[1]; {KILLED[name]}"
    )
    with subprocess.Popen([sys.executable, "-c", script, path], cwd=ROOT) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -9
    K = KostantPartitionFunction
    if name == "count":
        h = [1047, 974, 20, 44, -35, 17, 5]
        assert K("B7")(h, "nested_sets", checkpoint=path) == K("B7")(h, "signed_permutations")
    elif name == "listing":
        assert len(K("B5").chambers(checkpoint=path)) == 138061
    else:
        formulas = K("B4").chambers().formulas(checkpoint=path)
        points = [chamber.interior_point() for chamber in formulas]
        assert [q(h) for q, h in zip(formulas.values(), points, strict=True)] == K("B4").values(
            points
        )
    assert watch.steps > 0  # The kill came before the end.


@pytest.mark.parametrize(
    "name", ["flags", "signed", "vertices", "vectors", "number of chambers", "whole orbits"]
)
def test_checkpoints_of_format_1_resume(name, tmp_path):
    """The samples were interrupted halfway. Their work is found, and replaced by the result."""
    path = shutil.copy(DATA / "saved" / f"{name.replace(' ', '_')}_format_1.checkpoint", tmp_path)
    assert JOBS[name](checkpoint=path) == expected(name)
    with open(path) as file:  # The result and its routes, and in one file the mark of its release.
        assert len(file.readlines()) == 4 + (name == "whole orbits")


@pytest.fixture
def work_found(monkeypatch):
    """The records of unfinished work that a call has read."""
    saved, found = checkpoints.Entry.saved, []

    def noted(entry):
        found.extend(records := saved(entry))
        return records

    monkeypatch.setattr(checkpoints.Entry, "saved", noted)
    return found


@pytest.mark.parametrize(
    "sample",
    [x.name for name in CALLS for x in sorted((DATA / "saved").glob(f"{name}_*.checkpoint"))],
)
def test_the_work_of_each_release_is_taken_up(sample, work_found, tmp_path):
    (call,) = (call for name, call in CALLS.items() if sample.startswith(name))
    path = shutil.copy(DATA / "saved" / sample, tmp_path)
    assert call(checkpoint=path) == call()
    # Sage 9 gives a polytope other coordinates, so there its sum is another one.
    assert work_found or (IS_SAGE_9 and sample.startswith("polytope"))


@pytest.mark.parametrize("name", ["nested_sets", "brion"])
def test_a_checkpoint_goes_on_by_the_route_that_began_it(name, watch, work_found, tmp_path):
    job, path = CALLS["ehrhart_of_matrix"], tmp_path / "job"
    with pytest.raises(KeyboardInterrupt), using(name):
        watch.run(job, path, stop=1)
    resumed = explain(watch.run, job, path)
    assert resumed.routes == [name] and work_found and resumed.value == job()


def test_a_result_serves_the_default_and_its_own_names(tmp_path):
    call = partial(explain, KostantPartitionFunction("B2"), [7, 3], checkpoint=tmp_path / "job")
    for name in "brion", "laurent":
        with using(name):
            assert "from the checkpoint" not in repr(call()) and "from the checkpoint" in repr(
                call()
            )
        assert call().routes == [name]


def test_a_finished_checkpoint_tells_its_routes(tmp_path):
    K, h = KostantPartitionFunction("B3"), [1388, 4024, 3826]
    first, again = (explain(K, h, checkpoint=tmp_path / "job") for _ in range(2))
    assert again.routes == first.routes != [] and "from the checkpoint" in repr(again)


def test_a_weyl_sum_of_format_1_goes_on_term_by_term(watch, work_found, tmp_path):
    def job(**kept):
        return sage_kpf.weight_multiplicity(
            "B5", [1000] * 5, [0] * 5, "fundamental_weights", **kept
        )

    path = shutil.copy(DATA / "saved" / "weyl_terms_format_1.checkpoint", tmp_path)
    assert job(checkpoint=path) == job()
    assert work_found[0][0] == [[0, 78]]  # The cells that were done.


def test_listings_and_formulas_of_format_1_resume(watch, tmp_path):
    K = KostantPartitionFunction("B3")
    for name, job in (
        ("listing", lambda **kept: list(K.chambers(**kept))),
        ("formulas", K.chambers().formulas),
    ):
        path = shutil.copy(DATA / "saved" / f"{name}_format_1.checkpoint", tmp_path)
        result, steps = watch.run(job, tmp_path / name), watch.steps
        assert watch.run(job, path) == result and 0 < watch.steps < steps


def test_large_entries_resume_without_the_kernels(watch, tmp_path):
    big = 10**30
    A = [[1, big, big + 1, 0, 3], [0, big + 1, big + 2, 1, 1]]
    with pytest.raises(KeyboardInterrupt):
        watch.run(VectorPartitionFunction(A).chambers, tmp_path / "job", stop=3)
    resumed = watch.run(VectorPartitionFunction(A).chambers, tmp_path / "job")
    assert watch.steps == 1 and resumed._lists == VectorPartitionFunction(A).chambers()._lists


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("count_flows", (DiGraph([(0, 1), (1, 2), (0, 2)]), [10**5000, 0, -(10**5000)])),
        ("count_lattice_points", (7 * polytopes.cross_polytope(3),)),
        ("tensor_multiplicity", ("B2", [9, 4], [7, 3], [8, 5])),
        ("tensor_decomposition", ("A1xB2", [1, 0, 9, 4], [3, 1, 7, 3])),
        ("dominant_character", ("B2", [9, 4])),
        ("q_weight_multiplicity", ("B2", [9, 4], [3, 1])),
        ("kostka_number", ([30, 20, 10], [20, 20, 10, 10])),
        ("littlewood_richardson", ([300, 200, 100], [200, 100], [200, 100])),
        ("stretched_weight_multiplicity", ("B2", [2, 1], [0, 0])),
        ("stretched_tensor_multiplicity", ("B2", [2, 1], [2, 1], [2, 1])),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_functions_take_a_checkpoint(name, arguments, tmp_path):
    function, path = getattr(sage_kpf, name), str(tmp_path / "job")
    for _ in range(2):
        assert function(*arguments, checkpoint=path) == function(*arguments) != 0
    with pytest.raises(ValueError, match="another problem"):
        KostantPartitionFunction("A1")([1, -1], checkpoint=path)


def test_wrong_files_are_refused_and_left_alone(tmp_path):
    K, h, path = KostantPartitionFunction("B3"), [1388, 4024, 3826], tmp_path / "job"
    K(h, checkpoint=path)
    good = path.read_bytes()
    assert all(json.loads(line) for line in good.splitlines())
    for job in (
        lambda: K([1388, 4024, 3828], checkpoint=path),
        lambda: KostantPartitionFunction("C3")(h, checkpoint=path),
        lambda: K.volume(h, checkpoint=path),
        lambda: K.interior_count(h, checkpoint=path),
        lambda: K.chambers(checkpoint=path),
        lambda: K.chambers().formulas(checkpoint=path),
    ):
        with pytest.raises(ValueError, match="another problem"):
            job()
        assert path.read_bytes() == good

    cut = [good[:n] for n in range(1, len(good) - 1, 7)] + [good[:-2]]
    flipped = [good[:n] + bytes([good[n] ^ 1]) + good[n + 1 :] for n in range(len(good))]
    for bad in [*cut, *flipped, good + good, b"\x80\x04N.", b"[" * 5000, b"my thesis\n"]:
        path.write_bytes(bad)
        with pytest.raises(ValueError, match="has format 3" if b'": 3,' in bad else "damaged"):
            K(h, checkpoint=path)
        assert path.read_bytes() == bad

    path.write_bytes(good.replace(b'"format": 2', b'"format": 3'))
    with pytest.raises(ValueError, match="upgrade sage_kpf"):
        K(h, checkpoint=path)


def test_formulas_resume_one_by_one(watch, tmp_path):
    chambers = KostantPartitionFunction("B2").chambers()
    formulas = chambers.formulas()
    with using("chamber_by_chamber"):
        with pytest.raises(KeyboardInterrupt):
            watch.run(chambers.formulas, tmp_path / "job", stop=2)
        assert watch.run(chambers.formulas, tmp_path / "job") == formulas and watch.steps == 1


def test_an_unlucky_form_starts_the_whole_sum_again(watch, tmp_path, monkeypatch):
    """The parts of Brion's sum depend on its generic form, so two forms must not be mixed."""
    result, evaluate, seeds = expected("vertices"), BrionSum.evaluate, []

    def failing_once(kernel, *arguments):
        seeds.append(arguments[-1])
        if len(seeds) == 3:
            raise batched_sums.Unlucky
        return evaluate(kernel, *arguments)

    monkeypatch.setattr(BrionSum, "evaluate", failing_once)
    assert watch.run(JOBS["vertices"], tmp_path / "job") == result and set(seeds) == {0, 1}


@pytest.mark.parametrize(
    "copy",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n") + b"\r\n",
        lambda data: data + b"\n",
        lambda data: data.replace(b"\n", b" \n\n"),
        lambda data: data[:-1],
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_a_copy_made_as_text_resumes(copy, watch, tmp_path):
    original = (DATA / "saved" / "listing_format_1.checkpoint").read_bytes()
    steps = []
    for data in b"", original, copy(original):
        (tmp_path / "job").write_bytes(data)
        assert len(watch.run(KostantPartitionFunction("B3").chambers, tmp_path / "job")) == 23
        steps.append(watch.steps)
    assert steps[0] > steps[1] == steps[2]


def test_an_empty_file_is_a_new_checkpoint(tmp_path):
    (path := tmp_path / "job").touch()
    assert KostantPartitionFunction("B2")([7, 3], checkpoint=path) == 30
    assert path.stat().st_size > 0


def test_bad_paths_and_bad_calls_leave_nothing(tmp_path):
    K, h = KostantPartitionFunction("B2"), [7, 3]
    with pytest.raises(ValueError, match="cannot be written"):
        K(h, checkpoint=tmp_path / "missing" / "job")
    with pytest.raises(ValueError, match="not a file"):
        K(h, checkpoint=tmp_path)
    with pytest.raises(TypeError, match="path of a file"):
        K(h, checkpoint=True)
    with pytest.raises(ValueError, match="unknown algorithm"):
        K(h, "fast", checkpoint=tmp_path / "job")
    assert not list(tmp_path.iterdir())


def test_a_named_algorithm_does_not_take_the_result_of_another(tmp_path):
    K, h = KostantPartitionFunction("B2"), [7, 3]
    assert K(h, checkpoint=tmp_path / "job") == K(h, "brion", checkpoint=tmp_path / "job") == 30
    assert len((tmp_path / "job").read_text().splitlines()) == 6  # Each result has its routes.


def test_a_full_disk_keeps_the_last_good_file(watch, tmp_path, monkeypatch):
    job, path = JOBS["number of chambers"], tmp_path / "job"
    with pytest.raises(KeyboardInterrupt):
        watch.run(job, path, stop=3)
    good = path.read_bytes()

    def fail(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="No space") as caught:
        patch.setattr(checkpoints.os, "fsync", fail)
        assert watch.run(job, path) == 15883
        assert KostantPartitionFunction("B2")([7, 3], checkpoint=tmp_path / "quick") == 30
    assert len(caught) == 2
    assert path.read_bytes() == good and list(tmp_path.iterdir()) == [path]
    assert watch.run(job, path) == 15883
