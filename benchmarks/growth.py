"""Time against size beside the peers, and its figure for docs/performance.md."""

from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType

from benchmarks import counts, matrices, peers
from benchmarks.ours import measure
from benchmarks.report import Report, duration, independent_rows, table_head, table_row

FIGURE = Path(__file__).parents[1] / "docs/images/growth.png"
WEIGHT = [*counts.B5, 17, 5, 12, -9]
COLORS = {"sage_kpf": "#1f5fa8", "barvinok": "#c8661b", "LattE": "#4d8a52"}

Times = dict[str, dict[int, float]]
Case = tuple[int, peers.Rows, list[int], Callable[..., object], list[object]]


def _roots() -> Iterable[Case]:
    ranks = range(2, len(WEIGHT) + 1)
    rows = measure(independent_rows, [f"B{n}" for n in ranks]).result
    for n in ranks:
        yield n, rows[f"B{n}"], WEIGHT[:n], counts.count, [f"B{n}", WEIGHT[:n]]


def square_table(kpf: ModuleType, rows: list[int], columns: list[int]) -> object:
    return kpf.count_tables(rows, columns)


def _tables() -> Iterable[Case]:
    for n in range(2, 8):
        rows, columns = matrices.ROWS[:n], matrices.COLUMNS[7][1:n]
        yield (
            n,
            matrices.margins(n),
            rows + columns,
            square_table,
            [
                rows,
                [*columns, sum(rows) - sum(columns)],
            ],
        )


def _race(report: Report, title: str, cases: Iterable[Case]) -> Times:
    """A peer that passes the cap is not run on the larger sizes."""
    times: Times = {name: {} for name in COLORS}
    running = {"barvinok": peers.barvinok, "LattE": peers.latte}
    table_head(title, *COLORS)
    for size, rows, h, job, arguments in cases:
        ours = measure(job, *arguments)
        times["sage_kpf"][size] = ours.seconds
        runs = {name: peer(rows, h, 6 * report.cap) for name, peer in running.items()}
        report.compare(f"{title} {size}", ours.result, *(run.count for run in runs.values()))
        for name, run in runs.items():
            if run.count is None:
                del running[name]
            else:
                times[name][size] = run.seconds
        table_row(size, duration(ours.seconds), *(runs.get(x, "") for x in ("barvinok", "LattE")))
    return times


def _draw(panels: dict[str, Times]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True)
    for axes, (title, times) in zip(all_axes, panels.items(), strict=True):
        for name, series in times.items():
            axes.semilogy(list(series), list(series.values()), "o-", color=COLORS[name], label=name)
        axes.set(title=title, xlabel="n", xticks=list(times["sage_kpf"]))
        axes.grid(axis="y", alpha=0.3)
    all_axes[0].set_ylabel("seconds")
    all_axes[0].legend()
    figure.savefig(FIGURE, dpi=100)


def run(report: Report) -> None:
    families = {"Kostant's function of Bn": _roots, "n x n tables, five-digit margins": _tables}
    _draw({title: _race(report, title, cases()) for title, cases in families.items()})
