"""Contingency tables, knapsacks, magic squares and random matrices."""

from collections.abc import Iterator
from random import Random
from statistics import geometric_mean
from types import ModuleType

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.report import LONG_CAP, Report, duration, table_head

ROWS = [30201, 59791, 70017, 41731, 58270, 23459, 66103]
COLUMNS = {
    5: [81016, 68993, 47000, 43001, 20000],
    6: [81016, 68993, 47000, 43001, 27113, 16346],
    7: [81016, 68993, 47000, 43001, 27113, 37346, 45103],
}
SLOW_PEER = 0.5


def tables(kpf: ModuleType, n: int) -> object:
    return kpf.count_tables(ROWS[:n], COLUMNS[n])


def table_polynomial(kpf: ModuleType) -> object:
    margins = [220, 215, 93, 64, 108, 286, 71, 127]
    return kpf.TablePartitionFunction(4, 4).quasipolynomial(margins).expand()(margins)


def count(kpf: ModuleType, rows: list[list[int]], h: list[int]) -> object:
    return kpf.VectorPartitionFunction(rows)(h)


def margins(n: int) -> list[list[int]]:
    """The independent row and column sums of an n by n table."""
    rows = [[int(k // n == i) for k in range(n * n)] for i in range(n)]
    return rows + [[int(k % n == j) for k in range(n * n)] for j in range(n - 1)]


def _cases() -> Iterator[tuple[str, list[list[int]], list[int]]]:
    random = Random(2005)
    for n in (6, 6, 7, 7, 8):
        yield (
            f"Knapsack, {n} five-digit parts",
            [[random.randrange(10**4, 10**5) for _ in range(n)]],
            [10**10],
        )
    for n, diagonals in ((4, 2), (5, 1), (5, 2)):
        lines = [
            [int(k // n == k % n) for k in range(n * n)],
            [int(k // n + k % n == n - 1) for k in range(n * n)],
        ]
        rows = margins(n) + lines[:diagonals]
        yield f"Magic {n}x{n}, {diagonals} of the diagonals", rows, [10**6] * len(rows)
    for m, n, largest in (
        (2, 7, 100),
        (2, 8, 100),
        (3, 8, 30),
        (3, 9, 10),
        (4, 10, 5),
        (4, 11, 5),
        (5, 12, 3),
        (2, 6, 10**4),
    ):
        rows = [[random.randint(1, largest) for _ in range(n)] for _ in range(m)]
        x = [random.randrange(1000, 2000) for _ in range(n)]
        h = [sum(a * b for a, b in zip(row, x, strict=True)) for row in rows]
        yield f"Random {m}x{n}, entries to {largest}", rows, h


def run(report: Report) -> None:
    peer = peers.latte(margins(5), ROWS[:5] + COLUMNS[5][:4], LONG_CAP)
    ours = measure(tables, 5, repeat=3)
    report.compare("5x5 table", ours.result, peer.count)
    ratio = peer.seconds / ours.seconds
    measured = f"{ratio:.0f} times ({duration(ours.seconds)} against {peer})"
    report.target("The published 5x5 table", "300 times faster", measured, met=ratio >= 300)
    report.within("A 6x6 table", measure(tables, 6), 1 / 4)
    report.within("A 7x7 table", measure(tables, 7), 15, 4000)
    report.within("One chamber polynomial of 4x4 tables", measure(table_polynomial), 1 / 4)

    parts = measure(count, [[*range(1, 201)]], [10**30])
    report.within("Partitions of 10^30 into parts up to 200", parts, 2)
    box = measure(count, [[1] * 41, [*range(41)]], [10**30, 10**31])
    report.within("Partitions of 10^31 into at most 10^30 parts up to 40", box, 1 / 4)

    table_head("Case", "barvinok", "LattE", "sage_kpf", "Times faster")
    ratios = []
    for name, rows, h in _cases():
        ours = measure(count, rows, h)
        ratio, seconds = report.race(name, [name], rows, h, ours, report.cap)
        if seconds >= SLOW_PEER:
            ratios.append(ratio)
    case = f"The {len(ratios)} matrices where both peers need {SLOW_PEER} s"
    mean, least = geometric_mean(ratios), min(ratios)
    measured = f"at least {least:.0f} times, {mean:.0f} in the mean"
    report.target(
        case,
        "none slower, 5 times in the mean",
        measured,
        met=len(ratios) >= 10 and least >= 1 and mean >= 5,
    )
