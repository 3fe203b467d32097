"""The estimated against the measured time of each route, from which its costs can be tuned."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import quantiles
from typing import NamedTuple

from sage_kpf.planning.trace import Record

# A shorter run tells nothing about an estimate.
_SHORTEST = 0.005


class Timing(NamedTuple):
    route: str
    estimate: float
    seconds: float


def timings(record: Record) -> Iterator[Timing]:
    """Yield one for each route inside a record that ran a plan with an estimate."""
    for (question, name), inner in record.inner.items():
        if (
            question is not None
            and inner.running
            and max(inner.running, inner.estimate) > _SHORTEST
        ):
            yield Timing(f"{question.value}: {name}", inner.estimate, inner.running)
        yield from timings(inner)


def report(found: Iterable[Timing]) -> str:
    """Return a table with the total times of each route, and the spread of their ratio."""
    by_route = defaultdict(list)
    for timing in found:
        by_route[timing.route].append(timing)
    lines = [f"{'Route':<56}{'Runs':>6}{'Estimated':>11}{'Measured':>10}  Ratio at 10%, 50%, 90%"]
    for route, own in sorted(by_route.items()):
        ratios = [x.seconds / x.estimate for x in own]
        deciles = quantiles(ratios * 2, n=10, method="inclusive")  # It wants two values.
        estimated, measured = sum(x.estimate for x in own), sum(x.seconds for x in own)
        spread = ", ".join(f"{x:.2g}" for x in deciles[::4])
        lines.append(f"{route:<56}{len(own):>6}{estimated:>9.2f} s{measured:>8.2f} s  {spread}")
    return "\n".join(lines)
