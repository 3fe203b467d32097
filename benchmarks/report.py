"""The unit U, the targets, and the tables that the benchmarks print."""

import json
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import Measurement, measure

TIMING_ROWS: list[dict[str, Any]] = json.loads(
    (Path(__file__).parents[1] / "tests/data/kostant_timing_rows.json").read_text()
)
UNIT_ROW = ("D6", [8127, 601, -2870, -2908, 10823, 3639])
LONG_CAP = 300


def independent_rows(kpf: ModuleType, names: list[str]) -> dict[str, list[list[int]]]:
    """Return each type's matrix for the peers. In type A the last row is redundant."""
    matrices = {name: kpf.KostantPartitionFunction(name).matrix() for name in names}
    return {name: [list(map(int, row)) for row in A[: A.rank()]] for name, A in matrices.items()}


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def table_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table_head(*cells: str) -> None:
    print()
    table_row(*cells)
    table_row(*["---"] * len(cells))


class Report:
    def __init__(self, cap: float, *, long: bool) -> None:
        self.cap, self.long = cap, long
        self._targets: list[tuple[str, str, str, str]] = []
        self._mismatches: list[str] = []

    @cached_property
    def matrices(self) -> dict[str, list[list[int]]]:
        return measure(independent_rows, sorted({row["type"] for row in TIMING_ROWS})).result

    @cached_property
    def unit(self) -> peers.Run:
        """U: barvinok's run on one row of type D6."""
        return peers.barvinok(self.matrices[UNIT_ROW[0]], UNIT_ROW[1], LONG_CAP)

    def compare(self, case: str, *counts: object) -> None:
        """Record a mismatch unless all the counts that there are agree."""
        if len({str(count) for count in counts if count is not None}) != 1:
            self._mismatches.append(f"{case}: {counts}")

    def race(
        self,
        case: str,
        cells: list[str],
        rows: peers.Rows,
        h: list[int],
        ours: Measurement,
        cap: float,
    ) -> tuple[float, float]:
        """Run both peers, print a row, and return our speed-up over the faster one and its time."""
        first = self.unit if h == UNIT_ROW[1] else peers.barvinok(rows, h, cap)
        # Only the faster peer matters, so LattE need not outlast barvinok by much.
        second = peers.latte(rows, h, min(cap, 1 + 1.5 * first.seconds))
        self.compare(case, ours.result, first.count, second.count)
        faster = min(first, second, key=lambda run: run.seconds)
        ratio = faster.seconds / ours.seconds
        shown = f"{'> ' if faster.count is None else ''}{ratio:.{int(ratio < 10)}f}"
        table_row(*cells, first, second, duration(ours.seconds), shown)
        return ratio, faster.seconds

    def target(self, case: str, goal: str, measured: str, *, met: bool) -> None:
        self._targets.append((case, goal, measured, "met" if met else "MISSED"))

    def within(
        self, case: str, run: Measurement, units: float, megabytes: float | None = None
    ) -> None:
        """Record a target of ``units`` times U, and perhaps one of memory."""
        ratio = run.seconds / self.unit.seconds
        goal, measured = f"{units:.2g} U", f"{ratio:.2g} U ({duration(run.seconds)})"
        if megabytes is not None:
            goal, measured = f"{goal}, {megabytes} MB", f"{measured}, {run.megabytes:.0f} MB"
        met = ratio <= units and (megabytes is None or run.megabytes < megabytes)
        self.target(case, goal, measured, met=met)

    def finish(self) -> int:
        print(f"\nU = {self.unit}")
        table_head("Case", "Target", "Measured", "Result")
        for target in self._targets:
            table_row(*target)
        print()
        print("\n".join(f"COUNTS DIFFER, {x}" for x in self._mismatches) or "All counts agree.")
        return int(bool(self._mismatches))
