"""The progress bar: when it shows, and what."""

import io
import os
import pty
import re
import subprocess
import sys
import threading

import pytest
from by_name import only
from long_jobs import JOBS
from nbformat import v4
from oracles import ROOT, run_python
from sage.all import QQ, polytopes
from test_notebooks import executed

from sage_kpf import KostantPartitionFunction, LatticePoints, options, stretched_weight_multiplicity
from sage_kpf.runtime import progress

# It is interrupted after 2.6 seconds, however fast the machine is.
SCRIPT = """
from cysignals.alarm import AlarmInterrupt, alarm
from sage_kpf import KostantPartitionFunction as K
print(K("B2")([7, 3]), flush=True)
try:
    alarm(2.6)
    K("D6").chamber_count()
except AlarmInterrupt:
    print("stopped")
"""


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def shown(monkeypatch):
    """What a job draws on a terminal, if there is no delay."""
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "_INTERVAL", 0)

    def run(job):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", Terminal())
            patch.setattr(sys, "stderr", screen := Terminal())
            job()
        return screen.getvalue()

    return run


def test_a_real_terminal_shows_long_work_and_not_short_work():
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", SCRIPT], stdout=theirs, stderr=theirs, cwd=ROOT):
        os.close(theirs)
        screen = b""
        while b"stopped" not in screen:
            screen += os.read(ours, 4096)
    os.close(ours)
    assert screen.startswith(b"30\r\n") and re.search(rb"counting chambers: [0-9,]{3}", screen)


def test_a_pipe_shows_nothing():
    assert run_python("import sys; sys.stderr = sys.stdout\n" + SCRIPT) == "30\nstopped\n"


@pytest.mark.parametrize("kept", [False, True], ids=["whole", "in batches"])
@pytest.mark.parametrize("name", ["flags", "primes", "signed", "formulas"])
def test_the_share_rises(name, kept, shown, tmp_path):
    options.threads, threads = 1, threading.active_count()
    screen = shown(lambda: JOBS[name](checkpoint=tmp_path / "job" if kept else None))
    shares = [*map(int, re.findall(r"(?:residues|expanding): +(\d+)%", screen))]
    assert shares == sorted(shares) and shares[0] < shares[-1] <= 100
    assert screen.endswith("\r") and threading.active_count() == threads


def test_many_counts_make_one_bar(shown):
    with only("value_by_value"):
        screen = shown(lambda: stretched_weight_multiplicity("B3", [30, 20, 10], [0, 0, 0]))
    labels = re.findall(r"\r([a-z][a-z ]*)", screen)
    assert set(labels[labels.index("stretching") :]) == {"stretching"}


@pytest.mark.forks
def test_a_fork_shows_the_time(shown):
    K = KostantPartitionFunction("B4")
    assert "counting [00:0" in shown(lambda: K([1082, 947, 27, 42], "laurent"))


def test_a_polynomial_of_high_degree_shows_a_bar(shown):
    x, y, z = QQ["x, y, z"].gens()
    box, p = LatticePoints(1000 * polytopes.hypercube(3)), (x + y + z) ** 200

    def stop_at_a_share():
        if re.search(r"\d%", sys.stderr.getvalue()):
            raise KeyboardInterrupt

    def job():
        with pytest.raises(KeyboardInterrupt), progress.on_tick(stop_at_a_share):
            box.sum(p)

    assert "preparing:" in shown(job)


def test_output_may_go_to_any_writer(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", object())
        count = JOBS["number of chambers"]()
    assert count == 15883


def test_the_option_turns_it_off(shown):
    options.progress = False
    assert shown(JOBS["number of chambers"]) == ""


def test_a_notebook_shows_it():
    notebook = executed(v4.new_notebook(cells=[v4.new_code_cell(SCRIPT)]), "sagemath")
    assert "counting chambers: " in "".join(output.text for output in notebook.cells[0].outputs)
