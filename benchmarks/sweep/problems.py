"""A problem of the sweep, and the ways to make the rivals of its default."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks import peers
from sage_kpf.algorithms import NAMES
from sage_kpf.algorithms.protocol import Plan, Route
from sage_kpf.counting import counts as choice
from sage_kpf.kernels.errors import NotApplicable
from sage_kpf.planning import chooser as races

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


def forced_algorithms(job: Job) -> dict[str, Job]:
    """For a function that does not: all of its counts go to one algorithm."""
    run = choice._run

    def forced(name: str) -> Any:  # noqa: ANN401
        with patch.object(choice, "_run", lambda problem, _, within: run(problem, name, within)):
            return job()

    return {name: partial(forced, name) for name in GENERAL}


def forced_routes(job: Job, count: int) -> dict[str, Job]:
    """Let only one route take part in the first race."""
    cheapest = races.cheapest

    def forced(number: int) -> Any:  # noqa: ANN401
        def one_route(routes: Iterable[Route]) -> Plan:
            races.cheapest = cheapest  # type: ignore[assignment]
            if not (chosen := [*routes][number : number + 1]):
                raise NotApplicable("there are fewer routes")
            return cheapest(chosen)

        with patch.object(races, "cheapest", one_route):
            return job()

    return {f"route {number}": partial(forced, number) for number in range(count)}


def size(random: Random, most: float = 10**20) -> int:
    return random.choice([x for x in (1, 2, 3, 6, 15, 50, 1000, 10**6, 10**20) if x <= most])


def partition(random: Random, boxes: int, rows: int) -> list[int]:
    cuts = sorted(random.randint(0, boxes) for _ in range(rows - 1))
    parts = (b - a for a, b in zip([0, *cuts], [*cuts, boxes], strict=True))
    return sorted(filter(None, parts), reverse=True)
