"""Calls in a loop over many small cases, beside the quickest way that Sage has."""

from collections.abc import Callable, Sequence
from random import Random
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks.ours import measure
from benchmarks.report import Report, table_head, table_row

CASES, ROUNDS = 2000, 3
FAMILIES = "order", "reflexive", "0/1"
Race = tuple[bool, float, float]  # Whether the two agree, and the seconds of each for a call.


def _race(ours: Callable[..., Any], peer: Callable[..., Any], cases: Sequence[Any]) -> Race:
    """Each gets its best round. So caches are warm, as they are after the start of a long loop."""
    results, seconds = {}, {ours: [], peer: []}
    for function in [ours, peer] * ROUNDS:
        start = perf_counter()
        results[function] = [function(*case) for case in cases]
        seconds[function].append((perf_counter() - start) / len(cases))
    return results[ours] == results[peer], min(seconds[ours]), min(seconds[peer])


def _partitions(*sizes: int) -> list[Any]:
    from sage.all import Partitions

    random = Random(0)
    return [
        *zip(*(random.choices([*map(list, Partitions(n))], k=CASES) for n in sizes), strict=True)
    ]


def littlewood_richardson(kpf: ModuleType) -> Race:
    from sage.libs.lrcalc.lrcalc import lrcoef

    return _race(kpf.littlewood_richardson, lrcoef, _partitions(14, 7, 7))


def kostka(kpf: ModuleType) -> Race:
    from sage.libs.symmetrica.all import kostka_number

    return _race(kpf.kostka_number, kostka_number, _partitions(12, 12))


def kronecker(kpf: ModuleType) -> Race:
    from sage.all import Partitions, factorial
    from sage.libs.symmetrica.all import chartafel

    shapes, order = Partitions(20).list(), int(factorial(20))
    table = {tuple(x): [*map(int, row)] for x, row in zip(shapes, chartafel(20), strict=True)}
    sizes = [order // int(x.centralizer_size()) for x in shapes]

    def by_table(*triple: list[int]) -> int:
        columns = zip(sizes, *(table[tuple(x)] for x in triple), strict=True)
        return sum(size * a * b * c for size, a, b, c in columns) // order

    return _race(kpf.kronecker_coefficient, by_table, _partitions(20, 20, 20))


def h_star(kpf: ModuleType, family: str) -> Race:
    from PyNormaliz import Cone
    from sage.all import Polyhedron, Poset, polytopes

    random, found = Random(0), []
    for d in [3, 4, 5, 6] * 5:
        if family == "order":
            pairs = [(i, j) for j in range(d) for i in range(j) if random.random() < 0.4]
            found.append(Poset([range(d), pairs]).order_polytope())
        elif family == "reflexive":
            k = random.randint(1, d - 1)
            found.append(polytopes.cross_polytope(k).direct_sum(polytopes.hypercube(d - k)))
        else:
            found.append(Polyhedron([random.choices((0, 1), k=d) for _ in range(2 * d + 2)]))
    cases = [(P, [[*map(int, v)] for v in P.vertices()]) for P in found]
    return _race(
        lambda P, _: kpf.LatticePoints(P).h_star_vector(),
        lambda _, vertices: Cone(polytope=vertices).EhrhartSeries()[0],
        cases,
    )


def run(report: Report) -> None:
    table_head("A call in a loop", "sage_kpf", "Peer")
    for name, factor, *job in [
        ("Littlewood-Richardson, 14 boxes, beside lrcalc", 1, littlewood_richardson),
        ("Kostka, 12 boxes, beside Symmetrica", 1, kostka),
        ("Kronecker, 20 boxes, beside a character table", 1, kronecker),
        *((f"h* of {x} polytopes, beside Normaliz", 1.5, h_star, x) for x in FAMILIES),
    ]:
        agree, ours, peer = measure(*job).result
        report.compare(name, agree, True)
        table_row(name, f"{1e6 * ours:.1f} µs", f"{1e6 * peer:.1f} µs")
        report.target(
            name, f"{factor} times", f"{ours / peer:.2g} times", met=ours <= factor * peer
        )
