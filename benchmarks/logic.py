"""Formulas in one parameter, sets with logic, and the arithmetic of formulas."""

import re
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import permutations
from operator import or_
from random import Random
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import Measurement, measure
from benchmarks.parameters import read_relation
from benchmarks.report import LONG_CAP, Report, duration, table_head, table_row

# Relations and their variables.
System = tuple[list[Any], list[Any]]

_LARGE = 10**6 + 3

# Each set is a union of some, in isl's syntax. Variables start with x, and those of exists with k.
SMALL_SETS = {
    "Two triangles": [
        "x1 >= 0; x2 >= 0; x1 + 2*x2 <= n",
        "x1 >= 3; x2 >= 1; 2*x1 + x2 <= n + 4",
    ],
    "Three boxes": [
        "x1 >= 0; x1 <= n; x2 >= 0; x2 <= m",
        "x1 >= 0; x1 <= m; x2 >= 0; x2 <= n",
        "x1 >= 2; x1 <= n + 2; x2 >= 2; x2 <= m + 2",
    ],
    "A simplex with two congruences": [
        "x1 >= 0; x2 >= 0; x3 >= 0; x1 + x2 + x3 <= n; (x1 + 2*x2) mod 3 = 0; (x2 + x3 + 1) mod 2 "
        "= 0"
    ],
    "Multiples of 2, 3 or 5": [f"x1 >= 1; x1 <= n; (x1) mod {p} = 0" for p in (2, 3, 5)],
    "A square without its diagonals": [
        "x1 >= 1; x1 <= n; x2 >= 1; x2 <= n; x1 != x2; x1 + x2 != n + 1"
    ],
    "Floors in a triangle": ["x1 >= 0; x2 >= 0; x1 + x2 <= n; floor(x1/3) <= floor(x2/2)"],
    "A numerical semigroup": ["x1 = 5*k1 + 7*k2; k1 >= 0; k2 >= 0; x1 <= n"],
    "The image of a box": ["x1 = 4*k1 + 10*k2; k1 >= 1; k1 <= m; k2 >= 1; k2 <= n"],
    "The shadow of a simplex": [
        "x1 = k1 + 2*k3; x2 = k2 + k3; k1 >= 0; k2 >= 0; k3 >= 0; k1 + 2*k2 + k3 <= n"
    ],
}


def _symbols(prefix: str, size: int) -> list[Any]:
    from sage.all import SR

    return [SR.var(f"{prefix}{i}") for i in range(size)]


def _election(total: object, forms: Callable[..., list[Any]], *, strict: bool) -> System:
    rankings, voters = [*permutations(range(4))], _symbols("x", 24)
    pairs = [*zip(voters, rankings, strict=True)]

    def beats(a: int, b: int) -> Any:  # noqa: ANN401
        return sum(x if r.index(a) < r.index(b) else -x for x, r in pairs)

    firsts = [sum(x for x, r in pairs if r[0] == a) for a in range(4)]
    relations = [form > 0 if strict else form >= 0 for form in forms(beats, firsts)]
    return [x >= 0 for x in voters] + [sum(voters) == total, *relations], voters


def condorcet(total: object, *, strict: bool) -> System:
    return _election(total, lambda beats, _: [beats(0, b) for b in (1, 2, 3)], strict=strict)


def runoff(total: object, *, strict: bool) -> System:
    """The first of the first round loses the second."""

    def forms(beats: Callable[[int, int], Any], firsts: Sequence[Any]) -> list[Any]:
        return [firsts[0] - firsts[1], firsts[1] - firsts[2], firsts[1] - firsts[3], beats(1, 0)]

    return _election(total, forms, strict=strict)


def diamonds(total: object, *, strict: bool) -> System:
    """Five plane partition diamonds, which have no strict inequality."""
    parts = _symbols("x", 16)
    arrows = [(i + a, i + b) for i in range(0, 15, 3) for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))]
    return [parts[-1] >= 0, sum(parts) == total, *(parts[a] >= parts[b] for a, b in arrows)], parts


ONE_PARAMETER = {
    "A Condorcet winner among 4 candidates": condorcet,
    "Plurality runoff": runoff,
    "5 plane partition diamonds": diamonds,
}


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = perf_counter()
    return work(), perf_counter() - start


def one_parameter(kpf: ModuleType, name: str, as_formula: bool) -> tuple[float, list[int]]:
    """Time the formula, or the Ehrhart function of the closed polytope."""
    system, (n,) = ONE_PARAMETER[name], _symbols("n", 1)
    given = system(n if as_formula else 1, strict=as_formula)
    method = "formula" if as_formula else "ehrhart_quasipolynomial"
    result, seconds = _timed(lambda: getattr(kpf.LatticePoints(*given), method)())
    single = kpf.LatticePoints(*system(_LARGE, strict=as_formula)).cardinality()
    return seconds, [int(result(_LARGE)), int(single)]


def weighted(kpf: ModuleType, with_parameter: bool) -> tuple[float, int]:
    (x, y, z, w), (n,) = _symbols("x", 4), _symbols("n", 1)
    relations = [x >= 0, y >= 0, 2 * x + y <= 8, z >= 0, w >= 0, z + 2 * w <= 8]
    points = kpf.LatticePoints(relations, [x, y, z, w], [n] * with_parameter)
    total, seconds = _timed(lambda: points.sum(n**with_parameter * (x * y * z * w) ** 2))
    return seconds, int(total(1) if with_parameter else total)


def squares(kpf: ModuleType, is_magic: bool) -> tuple[float, list[int]]:
    """Its values are checked by a list of all squares with one sum."""
    cells, (n,) = _symbols("x", 9), _symbols("n", 1)
    lines = [cells[i::3] for i in range(3)] + [cells[i : i + 3] for i in (0, 3, 6)]
    lines += [cells[::4], cells[2:7:2]] * is_magic
    relations = [x >= 1 for x in cells] + [sum(line) == n for line in lines]
    F, seconds = _timed(lambda: kpf.LatticePoints(relations, cells, distinct=cells).formula())
    listed = sum(len(set(x)) == 9 for x in kpf.LatticePoints(relations, cells).subs({n: 30}))
    return seconds, [int(F(30)), listed]


def _names(union: Sequence[str]) -> list[list[str]]:
    """Return the variables, those of exists, and the parameters."""
    names = sorted(set(re.findall(r"\b[xknm]\d*\b", " ".join(union))))
    return [[x for x in names if x[0] in letters] for letters in ("x", "k", "nm")]


def small_set(kpf: ModuleType, union: Sequence[str], points: peers.Rows) -> tuple[float, list[int]]:
    from sage.all import SR

    (variables, hidden, parameters), members = _names(union), []
    for text in union:
        matches = [(x, re.fullmatch(r" ?(.*) mod (\d+) = 0", x)) for x in text.split(";")]
        relations = [read_relation(x) for x, match in matches if not match]
        congruences = [(SR(match[1]), int(match[2])) for _, match in matches if match]
        members.append((relations, variables, parameters, congruences, None, hidden))
    F, seconds = _timed(lambda: reduce(or_, (kpf.LatticePoints(*x) for x in members)).formula())
    return seconds, [int(F(point)) for point in points]


def _in_isl(union: Sequence[str]) -> str:
    variables, hidden, parameters = _names(union)
    body = " or ".join(f"({text.replace(';', ' and')})" for text in union)
    body = f"exists ({', '.join(hidden)} : {body})" if hidden else body
    return f"[{', '.join(parameters)}] -> {{ [{', '.join(variables)}] : {body} }}"


def _many_pieces(kpf: ModuleType, size: int, random: Random) -> Any:  # noqa: ANN401
    """
    Return the formula of a random polygon in so many parameters, with about 100 pieces.

    With four parameters they are cones, and with fewer some are narrow or bounded.
    """
    (x, y), parameters = _symbols("x", 2), _symbols("p", size)
    normals = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)]
    normals += [(1, 2), (-2, -1), (-1, -2), (2, 1), (1, -2), (-2, 1)][: 6 if size == 2 else 1]
    while True:
        relations = []
        for a, b in normals:
            motion = sum(random.randint(-1, 2) * p for p in parameters)
            relations.append(a * x + b * y + motion + random.randint(40, 90) * (size < 4) >= 0)
        if 90 <= len(F := kpf.LatticePoints(relations, [x, y], parameters).formula()) <= 115:
            return F


def sum_of_formulas(kpf: ModuleType, size: int) -> tuple[float, list[int], list[list[int]]]:
    random = Random(size)
    F, G = (_many_pieces(kpf, size, random) for _ in range(2))
    total, seconds = _timed(lambda: F + G)
    points = [[random.randint(-r // 4, r) for _ in range(size)] for r in [10, 100, 10**9] * 100]
    values = [[int(total(p)) for p in points], [int(F(p) + G(p)) for p in points]]
    return seconds, [len(F), len(G), len(total)], values


def _in_units(report: Report, case: str, seconds: float, units: float) -> None:
    table_row(case, "", duration(seconds))
    report.within(case, Measurement(None, seconds, 0), units)


def _at_most(report: Report, case: str, seconds: float, peer: str, goal: str, most: float) -> None:
    table_row(case, peer, duration(seconds))
    report.target(case, f"{goal}: {duration(most)}", duration(seconds), met=seconds <= most)


def run(report: Report) -> None:
    table_head("Case", "Beside", "sage_kpf")
    for name in ONE_PARAMETER:
        (ehrhart, closed), (ours, values) = (
            measure(one_parameter, name, own, repeat=3).result for own in (False, True)
        )
        report.compare(name, *values)
        report.compare(name, *closed)
        peer = f"Ehrhart {duration(ehrhart)}"
        _at_most(report, name, ours, peer, "twice Ehrhart plus 0.2 s", 2 * ehrhart + 0.2)
    name = "A parameter only in the weight"
    (plain, total), (ours, value) = (
        measure(weighted, own, repeat=3).result for own in (False, True)
    )
    report.compare(name, total, value)
    _at_most(
        report, name, ours, f"without it {duration(plain)}", "twice that without it", 2 * plain
    )
    for name, is_magic, units in ("Magic", True, 0.25), ("Semimagic", False, 3):
        seconds, values = measure(squares, is_magic).result
        report.compare(name, *values)
        _in_units(report, f"{name} 3x3 squares with distinct entries", seconds, units)
    for name, union in SMALL_SETS.items():
        random, size = Random(0), len(_names(union)[2])
        points = [[random.randint(-2, r) for _ in range(size)] for r in [9, 99, 10**12] * 10]
        ours, values = measure(small_set, union, points, repeat=3).result
        peer = peers.barvinok_formula(_in_isl(union), points, LONG_CAP)
        report.compare(name, values, peer.count)
        _at_most(report, name, ours, f"barvinok {peer}", "barvinok plus 0.2 s", peer.seconds + 0.2)
    for size in 2, 3, 4:
        seconds, (first, second, pieces), values = measure(sum_of_formulas, size).result
        name = f"The sum of {first} and {second} pieces in {size} parameters, which has {pieces}"
        report.compare(name, *values)
        _in_units(report, name, seconds, 1)
