"""Normaliz's machine words: where they overflow, and what earlier checkpoints kept of that."""

import os
import shutil
import signal
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import DATA
from sage.all import Polyhedron, polytopes

from sage_kpf import LatticePoints, VectorPartitionFunction, count_lattice_points, options
from sage_kpf.algorithms import normaliz
from sage_kpf.runtime.forks import forked

pytestmark = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")

TALL = Polyhedron([(i % 3, i**2 % 5, i**3 % 7, i**2 % 7, (i**5 % 101) * 10**16) for i in range(16)])
STRIP = Polyhedron([*product([0, 3], [0, 2**62])])
TRIANGLE = Polyhedron([(2, 0), (2**35, -(2**36)), (2**35 + 1, 2)])


def by_lines(P):
    """Count along the last axis, over a box of the others."""
    total, rows = 0, P.inequalities_list()
    for x in product(
        *(range(low, high + 1) for low, high in [*zip(*P.bounding_box(), strict=True)][:-1])
    ):
        rests = [(b + sum(map(int.__mul__, x, map(int, a[:-1]))), a[-1]) for b, *a in rows]
        if all(rest >= 0 for rest, slope in rests if not slope):
            low = max(-(rest // slope) for rest, slope in rests if slope > 0)
            total += max(min(rest // -slope for rest, slope in rests if slope < 0) - low + 1, 0)
    return total


@pytest.mark.races
@pytest.mark.parametrize("threads", [1, 2, 3])
def test_the_default_takes_no_count_that_has_wrapped(threads):
    options.threads = threads
    assert count_lattice_points(TALL) == by_lines(TALL) == 25461920481768049994
    assert LatticePoints(ieqs=TALL.inequalities_list()).cardinality() == by_lines(TALL)


def test_a_count_that_may_pass_a_word_is_refused_by_name():
    for call in (
        lambda: count_lattice_points(STRIP, "normaliz"),
        lambda: LatticePoints(ieqs=STRIP.inequalities_list()).cardinality("normaliz"),
        lambda: count_lattice_points(TALL, "normaliz"),
        lambda: VectorPartitionFunction([[1, 1]])([2**63 - 1], "normaliz"),
    ):
        with pytest.raises(ValueError, match=r"may reach 2\^63|Normaliz failed"):
            call()


def test_short_lines_prove_a_count_whose_box_is_huge():
    assert count_lattice_points(polytopes.simplex(45).dilation(2), "normaliz") == 47 * 46 // 2


def test_a_volume_whose_products_wrap_to_a_small_number():
    assert 2 * LatticePoints(TRIANGLE).volume("normaliz") == 2361183241434822606844


@settings(max_examples=25)
@given(st.integers(2, 3), st.integers(20, 39), st.data())
def test_vertices_near_powers_of_two(d, bits, data):
    entries = st.sampled_from([0, 1, -1, 2, 2**bits, -(2**bits), 2**33, 2**33 + 1])
    P = Polyhedron(data.draw(st.lists(st.tuples(*[entries] * d), min_size=d + 1, max_size=d + 2)))
    assume(P.is_full_dimensional())
    assert LatticePoints(P).volume("normaliz") == P.volume(engine="internal")


@pytest.mark.parametrize(
    ("name", "job"),
    [
        ("count", lambda **kept: count_lattice_points(TALL, **kept)),
        ("volume", lambda **kept: LatticePoints(TRIANGLE).volume("normaliz", **kept)),
        (
            "values",
            lambda **kept: VectorPartitionFunction([[1, 1, 1]]).volume([5], "normaliz", **kept),
        ),
    ],
)
def test_a_released_checkpoint_gives_the_right_number(name, job, tmp_path):
    path = tmp_path / "job"
    shutil.copy(DATA / "saved" / f"normaliz_{name}_format_1.checkpoint", path)
    lines = path.read_text().splitlines()
    assert job(checkpoint=path) == job()
    assert lines[-2] not in (mended := path.read_text()).splitlines()
    assert job(checkpoint=path) == job() and path.read_text() == mended


def test_a_series_without_the_flag_of_later_versions(monkeypatch):
    """Normaliz runs in a fork, which is where its module is patched."""
    load = normaliz.import_module

    class Earlier:
        def __getattr__(self, name):
            return getattr(load("PyNormaliz_cpp"), name)

        def NmzListConeProperties(self):
            return [], ["BigInt", "NoGradingDenom"]

        def NmzCompute(self, cone, properties):
            assert "NoQuasiPolynomial" not in properties
            return load("PyNormaliz_cpp").NmzCompute(cone, properties)

    monkeypatch.setattr(normaliz, "import_module", lambda _: Earlier())
    assert LatticePoints(polytopes.cross_polytope(3)).h_star_vector("normaliz") == [1, 3, 3, 1]


def test_a_dead_fork_is_blamed_on_memory_only_if_that_is_known():
    def greedy():
        held = bytearray(b"x") * (3 * options.memory_limit)
        os._exit(len(held) and 1)

    for die, cause in (
        (lambda: os._exit(3), "with the status 3$"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), r"of signal 9 \(Killed\)$"),
    ):
        with pytest.raises(MemoryError, match=cause):
            forked(die)
    options.memory_limit = 10**8
    with pytest.raises(MemoryError, match="after it had used the memory"):
        forked(greedy)
