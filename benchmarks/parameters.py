"""Counts with parameters, against barvinok. Both formulas are compared at large values."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from statistics import geometric_mean
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import measure
from benchmarks.report import LONG_CAP, Report, duration, table_head, table_row

_RELATION = re.compile("(.*?)(>=|<=|!=|=)(.*)")

_WARM_UP = "x1 >= 0; x2 >= 0; 5*x1 + x2 <= n; x2 <= m"

# Relations in isl's syntax. The variables are the symbols that start with x.
SMALL = {
    "A quadrilateral": "x1 >= 0; x2 >= 0; x1 + 2*x2 <= n; x1 + x2 <= m",
    "Three nested loops": "x1 >= 1; x1 <= n; x2 >= x1; x2 <= m; x3 >= x1 + x2; x3 <= n + m",
    "Four loops with strides": "x1 >= 0; 2*x1 <= n; x2 >= x1; 3*x2 <= n + x1; x3 >= 0;"
    "x3 <= m - x2; x4 >= x3; x4 <= k",
    "A tiled triangle": "x1 >= 0; x2 >= 32*x1; x2 <= 32*x1 + 31; x2 <= n; x3 >= x2; x3 <= m",
    "Three coins": "x1 >= 0; x2 >= 0; x3 >= 0; 7*x1 + 11*x2 + 13*x3 <= n",
    "Four coins": "x1 >= 0; x2 >= 0; x3 >= 0; x4 >= 0; 17*x1 + 29*x2 + 41*x3 + 53*x4 = n",
    "Five-digit coins": "x1 >= 0; x2 >= 0; x3 >= 0; 12223*x1 + 12224*x2 + 36672*x3 = n",
    "Two knapsacks": "x1 >= 0; x2 >= 0; x3 >= 0; x4 >= 0; 2*x1 + 3*x2 + 5*x3 + x4 <= n;"
    "3*x1 + x2 + 2*x3 + 4*x4 <= m",
    "A bounded knapsack": "x1 >= 0; x2 >= 0; x3 >= 0; x1 <= m; x2 <= m; x3 <= k;"
    "3*x1 + 4*x2 + 5*x3 <= n",
}


def _total(terms: Sequence[str]) -> str:
    return " + ".join(terms) or "0"


def table(rows: Sequence[str], columns: Sequence[str], bound: str | None = None) -> str:
    """The last column takes the rest."""
    cells = [[f"x{i}_{j}" for j in range(len(columns) + 1)] for i in range(len(rows))]
    relations = [f"{x} >= 0" for line in cells for x in line]
    relations += [f"{x} <= {bound}" for line in cells for x in line if bound]
    lines = [*zip(cells, rows, strict=True), *zip(zip(*cells, strict=True), columns, strict=False)]
    return ";".join(relations + [f"{_total(line)} = {total}" for line, total in lines])


def flows(arcs: Sequence[tuple[int, int]], excesses: Sequence[str]) -> str:
    """The last node takes the rest."""
    relations = [f"x{i}_{j} >= 0" for i, j in arcs]
    for node, excess in enumerate(excesses):
        leaving, entering = ([f"x{a[0]}_{a[1]}" for a in arcs if a[end] == node] for end in (0, 1))
        relations.append(f"{_total(leaving)} = {_total([excess, *entering])}")
    return ";".join(relations)


def patterns(top: Sequence[str], content: Sequence[str]) -> str:
    """Gelfand-Tsetlin patterns. The content gives the sums of the shortest rows."""
    rows = [[f"x{k}_{i}" for i in range(k)] for k in range(1, len(top))] + [list(top)]
    relations = [f"{_total(rows[k])} = {_total(content[: k + 1])}" for k in range(len(content))]
    for k, row in enumerate(rows[:-1]):
        for i, x in enumerate(row):
            relations += [f"{rows[k + 1][i]} >= {x}", f"{x} >= {rows[k + 1][i + 1]}"]
    return ";".join(relations)


def hives(first: Sequence[str], second: Sequence[str], outer: Sequence[str]) -> str:
    """The last part of the outer shape takes the rest."""
    n = len(first)

    def entry(i: int, j: int) -> str:
        if j == 0 or i + j == n:
            return _total([*first[: i + j], *second[:j]] if j == 0 else [*first, *second[: n - i]])
        return _total(outer[:j]) if i == 0 else f"x{i}_{j}"

    relations = []
    for i in range(n + 1):
        for j in range(n + 1 - i):
            for a, b in ((1, 0), (0, 1)), ((-1, 1), (-1, 0)), ((0, -1), (1, -1)):
                corners = [(i + a[0], j + a[1]), (i + b[0], j + b[1]), (i, j)]
                corners.append((i + a[0] + b[0], j + a[1] + b[1]))
                if all(min(p) >= 0 and sum(p) <= n for p in corners):
                    terms = [entry(*p) for p in corners]
                    relations.append(f"{_total(terms[:2])} >= {_total(terms[2:])}")
    return ";".join(relations)


def large() -> Iterator[tuple[str, str]]:
    complete = {n: [*combinations(range(n), 2)] for n in (5, 6)}
    yield "Patterns of GL(4), all parameters", patterns("abcd", "klm")
    yield "Patterns of GL(5), no content", patterns("abcdf", "")
    yield "Patterns of GL(5), 4 parameters", patterns(["a", "b", "c", "0", "0"], "kkkk")
    yield "Patterns of GL(5), 5 parameters", patterns(["a", "b", "0", "0", "0"], "klmm")
    yield (
        "Hives of GL(4), 4 parameters",
        hives(["a", "b", "b", "0"], ["c", "c", "0", "0"], ["a + d", "b + c", "b"]),
    )
    yield (
        "Hives of GL(4), 5 parameters",
        hives(["a", "b", "c", "0"], ["a", "b", "c", "0"], ["a + d", "b + f", "b + c"]),
    )
    yield "3x3 tables, bounded", table("aab", "kk", "m")
    yield "3x4 tables, 4 parameters", table("abc", "kkk")
    yield "4x4 tables, 3 parameters", table("aabb", "kkk")
    yield "2x7 tables, 3 parameters", table("aa", "kkklll")
    yield "Flows on K5", flows(complete[5], "abcd")
    yield "Flows on K6, 3 parameters", flows(complete[6], "abbcc")
    yield (
        "Flows on a band of 7 nodes",
        flows([a for a in combinations(range(7), 2) if a[1] - a[0] < 3], "abcdff"),
    )


def _symbols(text: str) -> tuple[list[str], list[str]]:
    names = sorted(set(re.findall(r"[a-z]\w*", text)))
    return [x for x in names if x[0] == "x"], [x for x in names if x[0] != "x"]


def read_relation(text: str) -> object:
    from sage.all import SR

    left, sign, right = _RELATION.findall(text)[0]
    form = SR(left) - SR(right)
    return {">=": form >= 0, "<=": form <= 0, "!=": form != 0, "=": form == 0}[sign]


def formula(kpf: ModuleType, text: str) -> dict[str, Any]:
    """Return its seconds, its pieces, and its values at large points in some of those."""
    relations, (variables, parameters) = [*map(read_relation, text.split(";"))], _symbols(text)
    start = perf_counter()
    F = kpf.LatticePoints(relations, variables, parameters).formula()
    seconds, random, points = perf_counter() - start, Random(17), []
    for number in random.choices(range(len(F)), k=12):
        centre = F[number][0].representative_point()
        points.append([int(10**6 * x) + random.randint(-99, 99) for x in centre])
    start = perf_counter()
    counts = [int(F(point)) for point in points]
    each = (perf_counter() - start) / len(points)
    return {"seconds": seconds, "pieces": len(F), "points": points, "counts": counts, "each": each}


def _race(report: Report, name: str, text: str) -> tuple[dict[str, Any], peers.Run]:
    ours = measure(formula, text, repeat=3, warm_up=[_WARM_UP]).result
    variables, parameters = _symbols(text)
    cap = LONG_CAP if report.long else max(report.cap, 100 * ours["seconds"])
    head = f"[{', '.join(parameters)}] -> {{ [{', '.join(variables)}] : "
    peer = peers.barvinok_formula(head + text.replace(";", " and ") + " }", ours["points"], cap)
    report.compare(name, ours["counts"], peer.count)
    table_row(name, ours["pieces"], peer, duration(ours["seconds"]), duration(ours["each"]))
    return ours, peer


def run(report: Report) -> None:
    table_head("System", "Pieces", "barvinok", "sage_kpf", "One value")
    small = [_race(report, name, text) for name, text in SMALL.items()]
    each = small[0][0]["each"]
    report.target("A value of a small formula", "under 1 ms", duration(each), met=each < 1e-3)
    races = [_race(report, name, text) for name, text in large()]
    excesses = [ours["seconds"] - peer.seconds for ours, peer in small + races]
    late = sum(excess > 0.01 for excess in excesses)
    measured = f"{late} of {len(excesses)} are over, by at most plus {duration(max(excesses))}"
    report.target("Every system", "barvinok plus 10 ms", measured, met=not late)
    ratios = [peer.seconds / ours["seconds"] for ours, peer in races if peer.seconds >= 1]
    mean = geometric_mean(ratios)
    report.target(
        f"{len(ratios)} systems that take barvinok 1 s or more",
        "50 times faster in the geometric mean",
        f"at least {min(ratios):.1f} times, {mean:.1f} in the mean",
        met=mean >= 50,
    )
