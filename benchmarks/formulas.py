"""Chambers, their formulas, and Ehrhart functions."""

from types import ModuleType

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.report import LONG_CAP, TIMING_ROWS, Report, duration


def all_formulas(kpf: ModuleType, name: str) -> int:
    return len(kpf.KostantPartitionFunction(name).chambers().formulas())


def chambers(kpf: ModuleType, name: str) -> int:
    return len(kpf.KostantPartitionFunction(name).chambers())


def ehrhart(kpf: ModuleType, name: str, h: list[int]) -> object:
    return kpf.KostantPartitionFunction(name).ehrhart_quasipolynomial(h)(1)


def _is_small(name: str) -> bool:
    return int(name[1:]) <= (8 if name[0] == "A" else 5)


def run(report: Report) -> None:
    peer = peers.barvinok(report.matrices["D4"], ["h1", "h2", "h3", "h4"], LONG_CAP)
    ours = measure(all_formulas, "D4", repeat=3)
    ratio = peer.seconds / ours.seconds
    measured = f"{ratio:.0f} times ({duration(ours.seconds)} against {peer})"
    report.target(f"All {ours.result} formulas of D4", "20 times faster", measured, met=ratio >= 20)

    for name, units in (("A5", 3), ("B4", 15)):
        ours = measure(all_formulas, name)
        report.within(f"All {ours.result} formulas of {name}", ours, units)
    ours = measure(chambers, "A6")
    report.within(f"The {ours.result} chambers of A6", ours, 3, 500)

    runs = [(measure(ehrhart, row["type"], row["h"]), row) for row in TIMING_ROWS]
    for ours, row in runs:
        report.compare(f"Ehrhart function of {row['type']} {row['h']}", ours.result, row["count"])
    for small, scope, units in ((True, "up to A8 and rank 5", 1 / 2), (False, "of the rest", 3)):
        chosen = [(ours, row["type"]) for ours, row in runs if _is_small(row["type"]) == small]
        slowest, name = max(chosen, key=lambda pair: pair[0].seconds)
        report.within(f"Slowest Ehrhart function {scope} ({name})", slowest, units)
