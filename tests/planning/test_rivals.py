"""The race with a rival. Each side is certain to win or to lose."""

import os
import time
from pathlib import Path

import pytest

from sage_kpf import explain, options
from sage_kpf.planning import rivals
from sage_kpf.planning.catalog import Question
from sage_kpf.planning.chooser import choose
from sage_kpf.planning.rivals import Rival
from sage_kpf.planning.routes import Plan, Route
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime.progress import tick

pytestmark = pytest.mark.races


def busy(seconds, result):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(0.002)
        tick()
    return result


def refuse():
    raise ResourceLimitError("too large")


def children():
    listed = Path(f"/proc/self/task/{os.getpid()}/children")
    return set(listed.read_text().split() if listed.exists() else ())


def plan(planning, estimate, running):
    return lambda: busy(planning, Plan(estimate, lambda: busy(running, "ours")))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("ours", "theirs", "winner"),
    [
        (plan(60, 0, 0), lambda: "theirs", "theirs"),
        (plan(0, 60, 60), lambda: "theirs", "theirs"),
        (plan(0, 0, 60), lambda: "theirs", "theirs"),
        (plan(0.05, 0.1, 0.05), lambda: busy(60, "theirs"), "ours"),
        (plan(0.1, 0, 0), refuse, "ours"),
        (refuse, lambda: "theirs", "theirs"),
    ],
)
def test_a_race_leaves_no_process(ours, theirs, winner, threads):
    options.threads, before = threads, children()
    assert rivals.raced(ours, Rival(theirs, str, 1, 0)).results == winner and children() <= before


def test_a_race_that_both_refuse():
    with pytest.raises(ResourceLimitError, match="too large"):
        rivals.raced(refuse, Rival(lambda: os._exit(1), str, 1, 0))


def test_the_trace_names_the_winner_of_a_race():
    ours = Route("brion.facets", 0, plan(60, 0, 0))
    theirs = Route("normaliz", 0, refuse, rival=Rival(lambda: 7, lambda own: [own], 1, 0))
    found = explain(choose, Question.COUNT, [ours, theirs])
    assert (found.value, found.routes) == ([7], ["normaliz"]) and "lost the race" in repr(found)
