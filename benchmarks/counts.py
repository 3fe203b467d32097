"""Single values of Kostant's partition function."""

from types import ModuleType

from benchmarks.ours import measure
from benchmarks.report import (
    LONG_CAP,
    TIMING_ROWS,
    Report,
    duration,
    table_head,
)

B5 = [1047, 974, 20, 44, -35]
A10 = [46398, 36794, 92409, -16156, 29524, -68385, 93335, 50738, 75167, -54015]
A13 = [*A10, 31234, -42311, 27777]
E6 = [10007, 15013, 20021, 30047, 21001, 11003]
SLOW_PEER = 2


def count(kpf: ModuleType, name: str, h: list[int], basis: str = "ambient") -> object:
    return kpf.KostantPartitionFunction(name, basis)(h)


def all_rows(kpf: ModuleType) -> list[object]:
    return [count(kpf, row["type"], row["h"]) for row in TIMING_ROWS]


def _balanced(name: str, h: list[int]) -> list[int]:
    return [*h, -sum(h)] if name[0] == "A" else h


def _against_peers(report: Report) -> None:
    table_head("Type", "Weight", "barvinok", "LattE", "sage_kpf", "Times faster")
    ratios, firsts = [], []
    for row in TIMING_ROWS:
        name, h = row["type"], row["h"]
        rows = report.matrices[name]
        ours = measure(count, name, h, repeat=3 if h == B5 else 1)
        report.compare(f"{name} {h}", ours.result, row["count"])
        cells, cap = [name, f"({h[0]}, {h[1]}, ...)"], LONG_CAP if h == B5 else report.cap
        ratio, seconds = report.race(f"{name} {h}", cells, rows, h[: len(rows)], ours, cap)
        if seconds >= SLOW_PEER:
            ratios.append((ratio, f"at least {ratio:.0f} times ({name})"))
        firsts.append(ours.seconds)
        if h == B5:
            report.target(
                f"B5 {tuple(B5)}", "1000 times faster", f"{ratio:.0f} times", met=ratio >= 1000
            )
    report.target("The quickest first call", "2 ms", duration(min(firsts)), met=min(firsts) <= 2e-3)
    least, shown = min(ratios, default=(0, "no such row"))
    case = f"Worst of the {len(ratios)} rows where both peers need {SLOW_PEER} s"
    report.target(case, "100 times faster", shown, met=least >= 100)


def _digits(report: Report, name: str, h: list[int], digits: int) -> None:
    """Pad the entries of ``h`` to some number of digits, and to ten times as many."""
    runs = []
    for length in (digits, 10 * digits):
        scale = 10 ** (length - len(str(h[0])))
        padded = [x * scale + pow(7, 99 * digits + i, scale) for i, x in enumerate(h)]
        runs.append(measure(count, name, _balanced(name, padded), repeat=3))
    ratio = runs[1].seconds / runs[0].seconds
    measured = f"{ratio:.1f} times ({duration(runs[0].seconds)}, {duration(runs[1].seconds)})"
    case = f"{name}, entries of {10 * digits} digits against {digits}"
    report.target(case, "12 times the time", measured, met=ratio <= 12)


def run(report: Report) -> None:
    _against_peers(report)
    together = measure(all_rows)
    report.compare("all rows", together.result, [row["count"] for row in TIMING_ROWS])
    report.within(f"All {len(TIMING_ROWS)} rows together", together, 1 / 3, 500)
    report.within("A13, mixed signs, five digits", measure(count, "A13", _balanced("A13", A13)), 1)
    report.within(f"E6 {tuple(E6)}", measure(count, "E6", E6, "simple_roots"), 1)
    report.within(f"B7 {(*B5, 17, 5)}", measure(count, "B7", [*B5, 17, 5]), 1 / 2)
    for name, h in (("B5", B5), ("A10", A10)):
        for digits in (10, 100):
            _digits(report, name, h, digits)
