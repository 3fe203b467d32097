"""A problem of the sweep, and the ways to make the rivals of its default."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple

from benchmarks import peers
from sage_kpf import using
from sage_kpf.algorithms import NAMES
from sage_kpf.planning.catalog import PASSAGES, ROUTES, Question

Job = Callable[[], Any]
Peer = Callable[[float], peers.Run]

LABELS = "fundamental_weights"
GENERAL = "nested_sets", "special_permutations", "signed_permutations", "brion", "table"


class Problem(NamedTuple):
    """
    ``rivals`` run in a fork, as the default does. ``peers`` take a cap, and time themselves.

    ``check`` finds the result in a way whose time is no fair comparison.
    """

    text: str
    default: Job
    rivals: Mapping[str, Job]
    peers: Mapping[str, Peer] = {}
    check: Job | None = None


def by_name(text: str, call: Callable[[str | None], Any], names: Sequence[str] = NAMES) -> Problem:
    """For a function that takes ``algorithm``."""
    return Problem(text, partial(call, None), {name: partial(call, name) for name in names})


def forced(job: Job, *questions: Question, more: Sequence[str] = ()) -> dict[str, Job]:
    """
    Return the job under ``using``, for each route and passage to some questions, and for ``more``.
    """

    def run(name: str) -> Any:  # noqa: ANN401
        warnings.filterwarnings("ignore", "nothing in this block")  # This runs in a fork.
        with using(name):
            return job()

    own = (name for question in questions for name in (*ROUTES[question], *PASSAGES[question]))
    return {name: partial(run, name) for name in (*own, *more)}


def size(random: Random, most: float = 10**20) -> int:
    return random.choice([x for x in (1, 2, 3, 6, 15, 50, 1000, 10**6, 10**20) if x <= most])


def partition(random: Random, boxes: int, rows: int) -> list[int]:
    cuts = sorted(random.randint(0, boxes) for _ in range(rows - 1))
    parts = (b - a for a, b in zip([0, *cuts], [*cuts, boxes], strict=True))
    return sorted(filter(None, parts), reverse=True)
