"""Series of invariants, Hilbert series against Normaliz, and generating functions against both."""

from collections.abc import Iterator
from itertools import product
from random import Random
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks import peers
from benchmarks.ours import Measurement, measure
from benchmarks.report import Report, duration, table_head, table_row

Rows = list[list[int]]
_TERMS = 40

# A type, the highest weights of a module, and the target in U.
INVARIANTS: dict[str, tuple[str, Rows, float]] = {
    "Binary forms of degree 12": ("A1", [[12]], 0.05),
    "Binary forms of degree 24": ("A1", [[24]], 0.25),
    "Binary forms of degree 30": ("A1", [[30]], 0.5),
    "Ternary quartics": ("A2", [[4, 0]], 0.5),
    "Ternary quintics": ("A2", [[5, 0]], 0.5),
    "Ternary sextics": ("A2", [[6, 0]], 0.5),
    "Cubic surfaces": ("A3", [[3, 0, 0]], 0.5),
    "Quaternary quartics": ("A3", [[4, 0, 0]], 5),
    "Cubic threefolds": ("A4", [[3, 0, 0, 0]], 5),
    "Five qubits": ("A1xA1xA1xA1xA1", [[1] * 5], 1),
    "Four qubits under SU(2)^4": ("A1xA1xA1xA1", [[1] * 4] * 2, 30),
    "Four qubits under U(2)^4": ("A1xA1xA1xA1xT1", [[1] * 5, [1, 1, 1, 1, -1]], 30),
    "SU(3) with four flavours": ("A2", [[1, 0], [0, 1]] * 4, 0.1),
}


def invariants(kpf: ModuleType, name: str, highest_weights: Rows) -> int:
    """Return the degree of the denominator."""
    module = {tuple(own): highest_weights.count(own) for own in highest_weights}
    return int(kpf.invariant_series(name, module, basis="dynkin").denominator().degree())


def _form(size: int, entries: dict[int, int]) -> list[int]:
    return [entries.get(j, 0) for j in range(size)]


def lecture_hall(n: int) -> Rows:
    return [_form(n, {0: 1}), *(_form(n, {i - 1: -i - 1, i: i}) for i in range(1, n))]


def diamonds(n: int) -> Rows:
    size, steps = 3 * n + 1, [(0, 1), (0, 2), (1, 3), (2, 3)]
    rows = [_form(size, {3 * i + a: 1, 3 * i + b: -1}) for i in range(n) for a, b in steps]
    return [*rows, _form(size, {size - 1: 1})]


def random_cone(size: int, cuts: int, seed: int) -> Rows:
    """The orthant, cut by forms that are positive on its diagonal."""
    random, rows = Random(seed), [_form(size, {j: 1}) for j in range(size)]
    while len(rows) < size + cuts:
        if sum(row := [random.randint(-2, 2) for _ in range(size)]) > 0 > min(row):
            rows.append(row)
    return rows


def cones() -> Iterator[tuple[str, Rows]]:
    """Yield the normals of some cones, which are graded by the sum of the coordinates."""
    yield from ((f"Lecture hall, n = {n}", lecture_hall(n)) for n in (5, 7, 9, 11))
    yield from ((f"{n} diamonds", diamonds(n)) for n in (2, 4, 6))
    for (size, cuts), seed in product([(4, 3), (6, 3), (8, 2), (10, 2)], range(2)):
        yield f"{cuts} random cuts in dimension {size}", random_cone(size, cuts, seed)


def _first_terms(top: list[int], steps: list[int]) -> list[int]:
    terms = [*top, *[0] * _TERMS][:_TERMS]
    for step, n in product(steps, range(_TERMS)):
        terms[n] += terms[n - step] if n >= step else 0
    return terms


def hilbert_series(kpf: ModuleType, rows: Rows) -> tuple[float, list[int]]:
    from sage.all import QQ, PowerSeriesRing

    start = perf_counter()
    series = kpf.LatticePoints(ieqs=[[0, *row] for row in rows]).hilbert_series([1] * len(rows[0]))
    seconds, ring = perf_counter() - start, PowerSeriesRing(QQ, "t", default_prec=_TERMS)
    expansion = ring(series.numerator()) / ring(series.denominator())
    return seconds, [*map(int, expansion.padded_list(_TERMS))]


def _against_normaliz(report: Report) -> None:
    table_head("Hilbert series", "Normaliz", "sage_kpf")
    late = []
    for name, rows in cones():
        seconds, terms = measure(hilbert_series, rows, repeat=3).result
        # Its grading is a first coordinate.
        size = len(rows[0])
        given = {"inequalities": [[0, *row] for row in rows], "equations": [[-1, *[1] * size]]}
        peer = peers.normaliz(given, "HilbertSeries", report.cap)
        answer: Any = peer.count
        report.compare(name, terms, answer and _first_terms(*answer[:2]))
        table_row(name, peer, duration(seconds))
        late += [name] * (seconds > 2 * peer.seconds + 0.1)
    measured = f"over: {'; '.join(late) or 'none'}"
    report.target("Hilbert series", "twice Normaliz plus 0.1 s", measured, met=not late)


def polyhedra() -> Iterator[tuple[str, Rows]]:
    yield "Lecture hall cone, n = 7", [[0, *row] for row in lecture_hall(7)]
    yield "Cone of 3 diamonds", [[0, *row] for row in diamonds(3)]
    simplex = [[0, *_form(4, {j: 1})] for j in range(4)]
    yield "A knapsack with 4 parts", [*simplex, [10**4, -17, -29, -41, -53]]
    yield (
        "A random polytope in dimension 5",
        [*([0, *x] for x in random_cone(5, 3, 0)), [50, *[-1] * 5]],
    )
    yield "The cross-polytope in dimension 4", [[9, *x] for x in product((1, -1), repeat=4)]


def generating_function(kpf: ModuleType, rows: Rows) -> None:
    kpf.LatticePoints(ieqs=rows).generating_function()


def _against_latte(report: Report) -> None:
    table_head("Generating function", "LattE", "Sage", "sage_kpf")
    late = []
    for name, rows in polyhedra():
        ours: Measurement = measure(generating_function, rows, repeat=3, warm_up=[[[0, 1]]])
        latte = peers.latte_on_facets(rows, report.cap, "--multivariate-generating-function")
        sage = peers.sage_generating_function(rows, report.cap)
        table_row(name, latte, sage, duration(ours.seconds))
        late += [name] * (ours.seconds > min(latte.seconds, sage.seconds))
    measured = f"over: {'; '.join(late) or 'none'}"
    report.target("Generating functions", "no slower than either", measured, met=not late)


def run(report: Report) -> None:
    for case, (name, highest_weights, units) in INVARIANTS.items():
        report.within(case, measure(invariants, name, highest_weights), units)
    _against_normaliz(report)
    _against_latte(report)
