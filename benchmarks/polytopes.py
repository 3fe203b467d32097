"""Polytopes as users have them, against Normaliz and LattE. A star marks an answer by Normaliz."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from math import factorial
from random import Random
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers, shapes
from benchmarks.ours import measure
from benchmarks.report import LONG_CAP, Report, duration, table_head, table_row
from benchmarks.shapes import Rows

_TERMS = 12
_PROPERTIES = {"count": "NumberLatticePoints", "series": "HilbertSeries", "volume": "Multiplicity"}


def answer(kpf: ModuleType, given: dict[str, Rows], goal: str) -> list[Any]:
    """Return the result, the seconds, whether Normaliz found it, and the facets of a hull."""
    from sage.all import QQ, Polyhedron

    facets = given.get("ieqs")
    if "rays" in given:
        P = Polyhedron([[QQ(x) / ray[0] for x in ray[1:]] for ray in given["rays"]])
        facets = [[*map(int, row)] for row in P.inequalities_list()]
    start = perf_counter()
    L = kpf.LatticePoints(P) if "rays" in given else kpf.LatticePoints(**given)
    methods = {"count": L.cardinality, "series": L.ehrhart_series, "volume": L.volume}
    found = kpf.explain(methods[goal])
    result, seconds = found.value, perf_counter() - start
    if goal == "series":
        result = QQ[["t"]](result).padded_list(_TERMS)
    return [str(result), seconds, "normaliz" in found.routes, facets]


def answers(kpf: ModuleType, questions: list[tuple[dict[str, Rows], str]]) -> list[list[Any]]:
    return [answer(kpf, *question) for question in questions]


def by_normaliz(given: dict[str, Rows], goal: str, cap: float) -> peers.Run:
    """Its result is written as ours is, but a volume keeps its factorial."""
    names = {"rays": "cone", "ieqs": "inequalities", "eqns": "equations"}
    run = peers.normaliz({names[key]: rows for key, rows in given.items()}, _PROPERTIES[goal], cap)
    if run.count is None or goal == "count":
        return run
    if goal == "volume":
        return run._replace(count=Fraction(*run.count))
    terms = (run.count[0] + [0] * _TERMS)[:_TERMS]
    for step in run.count[1]:
        for i in range(step, _TERMS):
            terms[i] += terms[i - step]
    return run._replace(count=terms)


def _families() -> Iterator[tuple[str, dict[str, Rows]]]:
    random = Random(16)
    for d, points, radius, denominator in (
        (3, 30, 1000, 1),
        (3, 12, 20, 7),
        (4, 20, 100, 1),
        (4, 10, 10, 4),
        (5, 12, 5, 1),
        (5, 9, 30, 2),
        (6, 14, 4, 1),
        (6, 10, 3, 3),
        (7, 12, 3, 1),
        (7, 10, 2, 2),
        (8, 16, 2, 1),
        (8, 11, 1, 3),
    ):
        name = f"Hull of {points} points of [-{radius}, {radius}]^{d}"
        rays = shapes.random_hull(random, d, points, radius, denominator)
        yield name + f", denominators to {denominator}" * (denominator > 1), {"rays": rays}
    for d, radius in (6, 100), (8, 1), (10, 3):
        yield (
            f"Cross-polytope of dimension {d}, radius {radius}",
            {"rays": shapes.cross_polytope(d, radius)},
        )
    for n, k in (8, 4), (11, 5), (16, 3):
        yield f"Hypersimplex ({n}, {k})", {"ieqs": shapes.hypersimplex(n, k)}
    for n, density in (8, 0.3), (12, 0.3), (16, 0.35), (20, 0.5):
        yield f"Order polytope of {n} elements", {"ieqs": shapes.order_polytope(random, n, density)}


def _shown(seconds: float, is_by_normaliz: bool) -> str:
    return duration(seconds) + " *" * is_by_normaliz


def _run_families(report: Report) -> None:
    cases = [(name, given, goal) for name, given in _families() for goal in ("count", "series")]
    ours = measure(answers, [case[1:] for case in cases]).result
    table_head("Polytope", "Goal", "Normaliz", "LattE", "sage_kpf")
    over = 0
    for (name, given, goal), (result, seconds, starred, facets) in zip(cases, ours, strict=True):
        first = by_normaliz(given, goal, min(report.cap, 1 + 3 * seconds))
        flags = ["--ehrhart-series"] * (goal == "series")
        second = peers.latte_on_facets(facets, min(first.seconds, seconds) + 0.1, *flags)
        report.compare(name, result, first.count, second.count if goal == "count" else None)
        over += seconds > 2 * min(first.seconds, second.seconds) + 0.2
        table_row(name, goal, first, second, _shown(seconds, starred))
    case, goal = f"{len(cases)} hulls and families", "none over twice the better peer plus 0.2 s"
    report.target(case, goal, f"{over} over", met=not over)


def _run_simplices(report: Report) -> None:
    random = Random(5)
    for d, digits in (3, 5), (3, 7), (4, 3), (5, 2):
        given = {"rays": shapes.random_hull(random, d, d + 1, 10**digits - 1)}
        result, seconds, starred, facets = measure(answer, given, "count").result
        peer = peers.latte_on_facets(facets, report.cap)
        case, ratio = f"A simplex of dimension {d} with {digits} digits", peer.seconds / seconds
        report.compare(case, result, peer.count)
        measured = f"{ratio:.0f} times ({_shown(seconds, starred)} against {peer})"
        report.target(case, "5 times faster than LattE", measured, met=ratio >= 5)


def moment(kpf: ModuleType, rays: Rows, method: str) -> list[Any]:
    """Return a sum or an integral of a quartic, its seconds, and the quartic and the facets."""
    from sage.all import QQ, Polyhedron, PolynomialRing

    P, x = Polyhedron([ray[1:] for ray in rays]), PolynomialRing(QQ, "x1, x2, x3").gens()
    p, start = (x[0] - 2 * x[1] + 3 * x[2]) ** 4, perf_counter()
    result = P.integrate(p) if method == "LattE" else getattr(kpf.LatticePoints(P), method)(p)
    return [str(result), perf_counter() - start, str(p), [[*map(int, x)] for x in P.inequalities()]]


def _run_moments(report: Report) -> None:
    rays = shapes.random_hull(Random(19), 3, 10, 1000)
    total, integral, latte = (
        measure(moment, rays, method, warm_up=[rays[:4], method]).result
        for method in ("sum", "integral", "LattE")
    )
    table_head("A quartic on a hull of 10 points of [-1000, 1000]^3", "Peer", "sage_kpf")
    for case, ours, peer in (
        ("Sum, against barvinok", total, peers.barvinok_sum(total[2], total[3], [], report.cap)),
        ("Integral, against LattE", integral, peers.Run(*latte[:2])),
    ):
        report.compare(case, ours[0], peer.count)
        table_row(case, peer, duration(ours[1]))


def listing(kpf: ModuleType, rows: Rows, h: list[int], count: int) -> object:
    return len([*islice(kpf.VectorPartitionFunction(rows).solutions(h), count)])


def sampling(kpf: ModuleType, margins: list[int], count: int) -> object:
    return len(set(kpf.TablePartitionFunction(4, 4).random_solutions(margins, count)))


def _sparse_system() -> tuple[Rows, list[int]]:
    random = Random(3)
    supports = [random.sample(range(30), 3) for _ in range(48)]
    rows = [[int(i in support) for support in supports] for i in range(30)]
    x = [random.randint(1, 3) for _ in supports]
    return rows, [sum(a * b for a, b in zip(row, x, strict=True)) for row in rows]


def run(report: Report) -> None:
    _run_families(report)
    _run_simplices(report)
    _run_moments(report)
    magic = shapes.magic_squares(5)
    for case, given, d in (
        ("strict Borda paradox", shapes.strict_borda(), 23),
        ("5x5 magic squares", magic, 14),
    ):
        result, seconds, starred, _ = measure(answer, given, "volume").result
        peer = by_normaliz(given, "volume", LONG_CAP if report.long else 2 * seconds + 2)
        report.compare(case, Fraction(result) * factorial(d), peer.count)
        measured = f"{_shown(seconds, starred)} against {peer}"
        report.target(
            f"Volume of the {case}",
            "no slower than Normaliz",
            measured,
            met=seconds <= peer.seconds,
        )
    report.within("Series of the 5x5 magic squares", measure(answer, magic, "series"), 3)
    plurality = measure(answer, shapes.condorcet_efficiency(), "series")
    report.within("Series of the Condorcet efficiency of plurality", plurality, 20)
    parts = [[0, *shapes.unit(30, i)] for i in range(30)] + [
        [5, *shapes.unit(30, i, -1)] for i in range(30)
    ]
    compositions = measure(answer, {"ieqs": parts, "eqns": [[-100] + [1] * 30]}, "count")
    report.within("Compositions of 100 into 30 parts of at most 5", compositions, 1 / 20)
    listed = measure(listing, *_sparse_system(), 10**5)
    report.compare("Listing", listed.result, 10**5)
    report.within("Listing 10^5 solutions of a sparse 30x48 system", listed, 1)
    margins = [220, 215, 193, 164, 208, 286, 171, 127]
    report.within("1000 uniform 4x4 tables", measure(sampling, margins, 1000), 3)
