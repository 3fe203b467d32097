"""Small entries in high rank: Pieri states, roots of unity and thin networks."""

from itertools import pairwise
from random import Random
from types import ModuleType

from benchmarks.counts import count
from benchmarks.ours import measure
from benchmarks.report import Report, duration, table_head, table_row


def tables(kpf: ModuleType, rows: list[int], columns: list[int], bound: object = None) -> object:
    return kpf.count_tables(rows, columns, bound=bound)


def kostka(kpf: ModuleType, shape: list[object], content: list[int]) -> object:
    return kpf.kostka_number(shape, content)


def flows(kpf: ModuleType, arcs: list[list[int]], excess: list[list[int]]) -> object:
    """An arc is its tail, its head and its capacity. The time includes making Sage's graph."""
    from sage.all import DiGraph

    graph = DiGraph([*map(tuple, arcs)], multiedges=True)
    return kpf.count_flows(graph, dict(excess), "labels")


def birkhoff(kpf: ModuleType, n: int) -> object:
    return kpf.TablePartitionFunction(n, n).ehrhart_quasipolynomial([1] * 2 * n)(1)


def _grid(width: int, length: int) -> list[tuple[int, int]]:
    nodes = range(width * length)
    down = [(i, i + 1) for i in nodes if (i + 1) % width]
    return down + [(i, i + width) for i in nodes[:-width]]


def _balanced(h: list[int]) -> list[int]:
    return [*h, -sum(h)]


def _twice_rho(name: str) -> list[object]:
    return [count, name, [2] * int(name[1:]), "fundamental_weights"]


def _targets() -> list[tuple[str, list[object], float]]:
    cells = [(i, 8 + j, 1) for i in range(8) for j in range(8)]
    path = [(*arc, None) for arc in pairwise(range(10**4))]
    return [
        ("A31 at (1, ..., 1, -31)", [count, "A31", _balanced([1] * 31)], 1 / 50),
        ("A60 at (1, ..., 1, -60)", [count, "A60", _balanced([1] * 60)], 2),
        ("A18 at 2 rho", _twice_rho("A18"), 10),
        ("20x20 tables, margins 1", [tables, [1] * 20, [1] * 20], 1 / 20),
        ("12x12 tables, margins 3", [tables, [3] * 12, [3] * 12], 1 / 20),
        ("13x13 tables, margins 13", [tables, [13] * 13, [13] * 13], 1 / 5),
        ("Rows (1000, 2000), 30 columns of 100", [tables, [1000, 2000], [100] * 30], 1 / 50),
        ("Three rows, columns 100 to 129", [tables, [1000, 1100, 1335], [*range(100, 130)]], 1 / 5),
        ("8x8 0/1 matrices, line sums 4", [tables, [4] * 8, [4] * 8, 1], 1 / 50),
        ("The same as a flow", [flows, cells, [*enumerate([4] * 8 + [-4] * 8)]], 1 / 50),
        ("Kostka (20, 15, 10, 8, 7), 30 twos", [kostka, [20, 15, 10, 8, 7], [2] * 30], 1 / 50),
        ("Kostka (1000, 600, 400), 20 hundreds", [kostka, [1000, 600, 400], [100] * 20], 1 / 10),
        ("A path of 10^4 nodes", [flows, path, [(0, 1), (10**4 - 1, -1)]], 1 / 2),
        (
            "Five units across a 3x10 grid, capacity 3",
            [flows, [(*arc, 3) for arc in _grid(3, 10)], [(0, 5), (29, -5)]],
            1 / 50,
        ),
        ("The Birkhoff polynomial, n = 9", [birkhoff, 9], 1),
        ("The Birkhoff polynomial, n = 10", [birkhoff, 10], 15),
    ]


def _neighbours() -> list[tuple[str, list[object]]]:
    random = Random(14)

    def draw(n: int, low: int, high: int) -> list[int]:
        return [random.randint(low, high) for _ in range(n)]

    def margins(m: int, n: int, low: int, high: int) -> list[list[int]]:
        rows = draw(m, low, high)
        columns = [sum(rows) // n + (j < sum(rows) % n) for j in range(n)]
        for _ in range(n):
            i, j = draw(2, 0, n - 1)
            moved = min(columns[i], (high - low) // 3 + 1)
            columns[i], columns[j] = columns[i] - moved * (i != j), columns[j] + moved * (i != j)
        return [rows, columns]

    def grid(width: int, length: int, units: int) -> list[object]:
        arcs = [(*arc, random.randint(units // 2 + 1, units)) for arc in _grid(width, length)]
        return [flows, arcs, [(0, units), (width * length - 1, -units)]]

    return [
        ("A31, entries 0 to 2", [count, "A31", _balanced(draw(31, 0, 2))]),
        ("A25, entries -2 to 4", [count, "A25", _balanced([4, *draw(24, -2, 4)])]),
        ("B10 at 2 rho", _twice_rho("B10")),
        ("B20 at (1, ..., 1)", [count, "B20", [1] * 20]),
        ("D16, entries 0 to 3", [count, "D16", [*draw(15, 0, 3), 0]]),
        ("12x12 tables, margins 1 to 6", [tables, *margins(12, 12, 1, 6)]),
        ("20x25 tables, margins 1 to 3", [tables, *margins(20, 25, 1, 3)]),
        ("13x13 tables, margins 12 to 14", [tables, [12, 14] * 3 + [13] * 7, [12, 14] + [13] * 11]),
        ("10x10 tables, margins 7 to 13", [tables, *margins(10, 10, 7, 13)]),
        ("100x100 tables, margins 3", [tables, [3] * 100, [3] * 100]),
        ("4x20 tables, rows near 200", [tables, *margins(4, 20, 150, 250)]),
        ("12x12 0/1 matrices, line sums 3 to 9", [tables, *margins(12, 12, 3, 9), 1]),
        ("8x8 tables, entries to 3, margins 8", [tables, [8] * 8, [8] * 8, 3]),
        (
            "8x8 tables, a 0/1 bound for each cell",
            [tables, [3] * 8, [3] * 8, [[int(x > 0) for x in draw(8, 0, 5)] for _ in range(8)]],
        ),
        ("Kostka, skew, 8 rows", [kostka, [[20, 17, 15, 12, 9, 7, 4, 2], [9, 6, 4, 1]], [3] * 22]),
        ("Kostka (500, 300, 150, 50), 25 letters", [kostka, [500, 300, 150, 50], [*range(28, 53)]]),
        ("Ten units across a 5x30 grid", grid(5, 30, 10)),
        ("200 units across a 3x10 grid", grid(3, 10, 200)),
    ]


def run(report: Report) -> None:
    report.within("A14 at 2 rho", measure(*_twice_rho("A14")), 1 / 4, 500)
    for case, job, units in _targets():
        report.within(case, measure(*job), units)
    table_head("Neighbours", "Time", "Digits")
    for case, job in _neighbours():
        ours = measure(*job)
        table_row(case, duration(ours.seconds), len(str(ours.result)))
