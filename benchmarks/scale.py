"""The largest cases, and what a second thread gains."""

from types import ModuleType

from benchmarks import counts, formulas, matrices
from benchmarks.ours import measure
from benchmarks.report import Report, duration

RANK_8 = [*counts.B5, 17, 5, 12]
KNAPSACK = [[404271, 918372, 273913, 682934, 152275, 834716, 520217, 749238, 361099]]

JOBS = {
    "B9, signed permutations": lambda kpf: counts.count(kpf, "B9", [*RANK_8, -9]),
    "B7, flags": lambda kpf: kpf.KostantPartitionFunction("B7")(RANK_8[:7], "nested_sets"),
    "A13, many subsets": lambda kpf: counts.count(kpf, "A13", [*counts.A13, -sum(counts.A13)]),
    "A18, one permutation": lambda kpf: counts.count(kpf, "A18", [1000] * 18 + [-18000]),
    "A 7x7 table": lambda kpf: matrices.tables(kpf, 7),
    "A knapsack with 9 parts": lambda kpf: matrices.count(kpf, KNAPSACK, [10**11]),
    "Counting the chambers of B5": lambda kpf: kpf.KostantPartitionFunction("B5").chamber_count(),
    "Listing the chambers of B5": lambda kpf: formulas.chambers(kpf, "B5"),
    "All formulas of B4": lambda kpf: formulas.all_formulas(kpf, "B4"),
}


def on_threads(kpf: ModuleType, job: str, threads: int) -> object:
    kpf.options.threads = threads
    return JOBS[job](kpf)


def run(report: Report) -> None:
    for name in "B8", "C8", "D8":
        report.within(f"{name} {tuple(RANK_8)}", measure(counts.count, name, RANK_8), 15, 8000)
    ours = measure(formulas.chambers, "B5")
    report.within(f"The {ours.result} chambers of B5", ours, 15)
    for x in (1, 1000) if report.long else ():
        ours = measure(counts.count, "A20", [x] * 20 + [-20 * x])
        report.within(f"A20 ({x}, ..., {x}, {-20 * x})", ours, 15)

    for job in JOBS:
        # The speed of a shared machine drifts, so the runs alternate and the best of each counts.
        pairs = [[measure(on_threads, job, threads) for threads in (1, 2)] for _ in range(3)]
        one, two = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
        report.compare(job, one.result, two.result)
        ratio = one.seconds / two.seconds
        measured = f"{ratio:.2f} times ({duration(one.seconds)}, {duration(two.seconds)})"
        least = 1.6 if job == "All formulas of B4" else 1.7
        report.target(
            f"Two threads against one: {job}", f"{least} times", measured, met=ratio >= least
        )
