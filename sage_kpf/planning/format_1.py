"""
All that is special about resuming a checkpoint of format 1.

Such a file does not say which route did its work. So the chooser starts each plan that it finds,
just far enough to see whether the file holds its first sum, and takes the one for which it does.
Costs may therefore change freely. A route whose look alone would outlast the best plan is still
passed over, since starting again is then quicker than resuming.

Two releases wrote this format. The second added a mark to its files, and cut some work in other
ways. A file keeps its format when it is written again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning.catalog import KERNELS, family
from sage_kpf.resources import ResourceLimitError
from sage_kpf.runtime import checkpoints

_MARK = checkpoints.digest("plans")
_KERNELS_IN_BATCHES = "flags", "Schur basis", "vertex cones", "necklaces"
# What a file is for, if a polytope went through the matrix of its slacks.
_OF_SLACKS = "counts", "volumes", "an Ehrhart function"


class Conventions(NamedTuple):
    """How work is cut into sums. The defaults are those of today."""

    # A Galois orbit of torus points is one term of the flag kernel.
    whole_orbits: bool = True
    # Close points share a chamber, and the values of a signed formula share a plan.
    shared_chambers: bool = True
    # An Ehrhart function takes one pass over the vertices, and not a sum for each value.
    series_in_one_pass: bool = True
    # The values of a stretched multiplicity share their work, and use reciprocity.
    shared_multiples: bool = True
    # A network is reduced on its graph before any matrix is built.
    reduced_networks: bool = True
    # The routes that do not take part.
    withheld: frozenset[str] = frozenset()
    # The finished results include some from Normaliz's machine words, which can overflow unseen.
    unproven_results: bool = False


_TODAY = Conventions()
_SECOND_RELEASE = Conventions(
    withheld=frozenset(["chamber_series", "dilates", "fixed_polytope"]), unproven_results=True
)
_FIRST_RELEASE = Conventions(False, False, False, False, False, frozenset(["folded_sum"]))


def is_open() -> bool:
    return checkpoints.open_format() == 1


def conventions() -> Conventions:
    """Return those of the release that began the open checkpoint, or today's if there is none."""
    if checkpoints.open_format() != 1:
        return _TODAY
    return _SECOND_RELEASE if checkpoints.holds(_MARK) else _FIRST_RELEASE


def went_through_slacks(path: checkpoints.PathLike | None) -> bool:
    """Return whether a polytope's checkpoint is that of the partition function of its slacks."""
    return checkpoints.subject_of(path) in _OF_SLACKS


def may_leave_work(name: str) -> bool:
    """Return whether a route can leave unfinished sums in a file, itself or through its counts."""
    return name != "pieri" and KERNELS.get(family(name), "flags") in _KERNELS_IN_BATCHES


def holds_work_of(name: str, run: Callable[[], object]) -> bool:
    """Return whether the open file has work of a route's plan. None of that work is done here."""
    if not may_leave_work(name):
        return False
    try:
        with checkpoints.probing():
            run()
    except checkpoints.Probed as probe:
        return probe.is_found
    except (NotApplicable, ResourceLimitError):
        pass
    return False


def before_run(name: str) -> None:
    """
    End a probe that has come to a route which would run to its end without looking in the file.
    """
    if checkpoints.is_probing() and not may_leave_work(name):
        raise checkpoints.Probed(is_found=False)
