"""Real tables, graphs, sparse systems, samples and long lists."""

import json
from pathlib import Path
from types import ModuleType

from benchmarks.ours import measure
from benchmarks.report import Report
from tests import sparse_systems

_DATA = json.loads((Path(__file__).parents[1] / "tests/data/margins_published.json").read_text())
TABLES = {table["name"]: table for table in _DATA["tables"]}
TABLE_UNITS = {"finches": 1 / 200, "lizards": 1 / 8, "mammals": 1 / 2, "prisoners": 4}
LONG_TABLE_UNITS = {"ragusa": 30, "100x100-binary": 30}
SYSTEMS = [
    ("plane_partitions", [5, 5, 5]),
    ("plane_partitions", [6, 6, 6]),
    ("plane_partitions", [4, 7, 9]),
    ("bent_sequences", [15]),
]
SAMPLES = [
    ("finches", TABLES["finches"]["rows"], TABLES["finches"]["columns"], 1, 1 / 4),
    ("6x6 with margins 6", [6] * 6, [6] * 6, None, 1 / 4),
    ("4x4 with three digits", [220, 215, 93, 64], [108, 286, 71, 127], None, 1),
    ("4x4 with margins 999", [999] * 4, [999] * 4, None, 1),
]
LISTED = "plane_partitions", [4, 4, 5]


def table(kpf: ModuleType, name: str) -> int:
    given = TABLES[name]
    return int(kpf.count_tables(given["rows"], given["columns"], bound=given["bound"]))


def cubic_graphs(kpf: ModuleType, bound: int | None) -> int:
    return int(kpf.count_graphs([3] * 20, bound))


def of_matrix(kpf: ModuleType, family: str, n: int, entry: int) -> int:
    rows = getattr(sparse_systems, family)(n)
    return int(kpf.VectorPartitionFunction(rows)([entry] * len(rows)))


def points(kpf: ModuleType, family: str, sizes: list[int], method: str) -> str:
    found = getattr(kpf.LatticePoints(**getattr(sparse_systems, family)(*sizes)), method)()
    return str(len(found) if method in ("list", "array") else found)


def samples(kpf: ModuleType, rows: list[int], columns: list[int], bound: int | None) -> int:
    return len(kpf.random_tables(rows, columns, 10**4, bound))


def run(report: Report) -> None:
    for name, units in (TABLE_UNITS | (LONG_TABLE_UNITS if report.long else {})).items():
        ours = measure(table, name, repeat=3 if units < 1 else 1)
        report.compare(name, ours.result, TABLES[name]["count"])
        report.within(name, ours, units)
    simple, multiple = (measure(cubic_graphs, bound, repeat=3) for bound in (1, None))
    as_matrix = measure(of_matrix, "complete_graph", 20, 3, repeat=3)
    report.compare("cubic multigraphs", multiple.result, as_matrix.result)
    report.within("cubic graphs on 20 vertices", simple, 1 / 50)
    report.within("cubic multigraphs on 20 vertices", multiple, 1 / 50)
    report.within("the same as a matrix", as_matrix, 1 / 50)
    for family, sizes in SYSTEMS:
        ours = measure(points, family, sizes, "cardinality", repeat=3)
        report.within(f"{family} {sizes}", ours, 1 / 20)
    ours = measure(of_matrix, "latin_squares", 5, 1, repeat=3)
    report.within("Latin squares of order 5", ours, 1 / 10)
    for n, units in (5, 1 / 20), (6, 5):
        arguments = "alternating_signs", [n], "ehrhart_quasipolynomial"
        ours = measure(points, *arguments, repeat=3 if units < 1 else 1)
        report.within(f"Ehrhart polynomial of alternating signs, n = {n}", ours, units)
    for name, rows, columns, bound, units in SAMPLES:
        report.within(
            f"10^4 tables, {name}", measure(samples, rows, columns, bound, repeat=3), units
        )
    for method, units in ("list", 2), ("array", 1 / 4):
        ours = measure(points, *LISTED, method)
        millions = int(ours.result) / 10**6
        each = ours._replace(seconds=ours.seconds / millions)
        report.within(f"{method} of {millions:.1f} million points, for each million", each, units)
