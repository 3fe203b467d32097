"""Compute an entry of docs/records.md, and then again by a second route."""

import argparse
import resource
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any

import sage_kpf
from benchmarks import symbols
from sage_kpf import (
    KostantPartitionFunction,
    LatticePoints,
    TablePartitionFunction,
    count_tables,
    invariant_series,
    options,
    plethysm_coefficient,
    product_form,
    using,
)
from tests import sparse_systems

# The highest ranks at which residues are quick enough to serve as the second route.
RESIDUES = {"A": 12, "B": 9, "C": 9, "D": 9, "Tesler": 16}
LISTED = {"A": 7, "B": 5, "C": 5, "D": 5}
# OEIS A034997. They only tell the second route when it has seen all regions.
RESONANCE_REGIONS = {"A3": 32, "A4": 370, "A5": 11292, "A6": 1066044, "A7": 347326352}
SMALL_DILATES = range(1, 8)
CHECKED_PIECES, CHECKED_DEGREES = 1000, 30

Routes = dict[str, Callable[[], Any]]


def twice_rho(name: str, checkpoint: str | None) -> Routes:
    letter, rank = name[0], int(name[1:])
    K = KostantPartitionFunction(name, "simple_roots")
    h = sum(K.matrix().columns())

    def reflection() -> int:
        """Without a simple root the count is invariant under its reflection."""
        root = K.matrix().column(rank // 2)
        a, b, c = (K(h - k * root, "pieri") for k in (1, 2, 3))
        return a + b - c

    kernel = "special_permutations" if letter == "A" else "signed_permutations"
    second = (
        {kernel: lambda: K(h, kernel)} if rank <= RESIDUES[letter] else {"reflection": reflection}
    )
    return {"pieri": lambda: K(h, "pieri", checkpoint)} | second


def tesler(size: str, checkpoint: str | None) -> Routes:
    n = int(size)
    K, h = KostantPartitionFunction(["A", n]), [1] * n + [-n]
    second = {"reversed arcs": lambda: K([n] + [-1] * n, "pieri")}
    if n <= RESIDUES["Tesler"]:
        second = {"special_permutations": lambda: K(h, "special_permutations")}
    return {"pieri": lambda: K(h, "pieri", checkpoint)} | second


def birkhoff(size: str, checkpoint: str | None) -> Routes:
    n, found = int(size), []

    def polynomial() -> object:
        tables = TablePartitionFunction(n, n)
        found.append(tables.ehrhart_quasipolynomial([1] * 2 * n, None, checkpoint).polynomial())
        return found[0]

    def other_values() -> object:
        """Return the polynomial if it has the small values, and the first one that it never saw."""
        unused = (n - 1) * (n - 2) // 2 + 1
        counts = {t: count_tables([t] * n, [t] * n, "pieri") for t in SMALL_DILATES}
        margins = [unused] * n
        counts[unused] = count_tables(margins, margins, None, checkpoint and checkpoint + "2")
        return found[0] if all(found[0](t) == count for t, count in counts.items()) else counts

    return {"values and reciprocity": polynomial, "other values": other_values}


def alternating_signs(size: str, checkpoint: str | None) -> Routes:
    n, found = int(size), []

    def polynomial() -> object:
        points = LatticePoints(**sparse_systems.alternating_signs(n))
        found.append(points.ehrhart_quasipolynomial(None, checkpoint).polynomial())
        return found[0]

    def spare_value() -> object:
        """Return the polynomial if it has the value at a dilate that was not among its values."""
        # Inner points are the cheaper, so most of the (n - 1)^2 other values are at negative t.
        t = (n - 1) ** 2 // 2 + 2
        count = LatticePoints(**sparse_systems.alternating_signs(n, t)).cardinality()
        return found[0] if found[0](t) == count else count

    return {"values and reciprocity": polynomial, "a spare value": spare_value}


def chambers(name: str, checkpoint: str | None) -> Routes:
    K = KostantPartitionFunction(name)
    reordered = KostantPartitionFunction(name, roots=K.matrix().columns()[::-1])
    second = {
        "another order": lambda: reordered.chamber_count(checkpoint=checkpoint and checkpoint + "2")
    }
    return {"reverse search": lambda: K.chamber_count(checkpoint=checkpoint)} | (
        {"listing": lambda: len(K.chambers())} if int(name[1:]) <= LISTED[name[0]] else second
    )


def resonance(name: str, checkpoint: str | None) -> Routes:
    """The chambers of type A, and again by a program that shares no code with the package."""
    if name not in RESONANCE_REGIONS:
        sys.exit(f"the types are {', '.join(RESONANCE_REGIONS)}")
    nodes, regions = int(name[1:]) + 1, RESONANCE_REGIONS[name]

    def by_regions() -> int | None:
        with TemporaryDirectory() as folder:
            program, source = Path(folder, "resonance"), Path(__file__).with_name("resonance.cpp")
            subprocess.run(["c++", "-std=c++17", "-O2", "-o", program, source], check=True)
            output = subprocess.check_output([program, str(nodes), str(regions)])
        in_cone, count = map(int, output.split())
        return count if in_cone * nodes == regions else None  # By the cycle lemma.

    search = partial(KostantPartitionFunction(name).chamber_count, checkpoint=checkpoint)
    return {"reverse search": search, "resonance regions": by_regions}


def multiplicities(size: int, name: str, checkpoint: str | None) -> Routes:
    """The formula for all weights, if there are two, or all products, if there are three."""
    words = [" ".join(f"{x}{i}" for i in range(int(name[1:]))) for x in "abc"[:size]]
    call, found = symbols.Call(sage_kpf, name, words), []

    def pieces() -> int:
        found.append(call.formula(checkpoint=checkpoint))
        return len(found[0])

    def counts() -> object:
        """Return the number of pieces, if the formula gives the numbers in some and at random."""
        F, random = found[0], Random(0)
        for number in random.choices(range(len(F)), k=CHECKED_PIECES):
            point = symbols.point_in(piece := F[number], random)
            if piece[1](point) != call.number(point):
                return point
        points = [[random.randrange(n) for _ in call.symbols] for n in (3, 9, 10**4) * 20]
        return next((x for x in points if F(x) != call.number(x)), len(F))

    return {"formula": pieces, "counts": counts}


def forms(case: str, checkpoint: str | None) -> Routes:
    """The invariants of forms. A case such as 4,3 is their number of variables and their degree."""
    size, degree = map(int, case.split(","))

    def by(route: str, path: str | None) -> Any:  # noqa: ANN401
        with using(route):
            return invariant_series(["A", size - 1], [degree] + [0] * (size - 1), checkpoint=path)

    def by_terms() -> object:
        """Return the series, if tables of monomials give its first coefficients."""
        from sage.all import QQ, PowerSeriesRing

        series = by("weyl_terms", checkpoint and checkpoint + "2")
        expansion = PowerSeriesRing(QQ, "t", default_prec=CHECKED_DEGREES + 1)(series)
        for n in range(1, CHECKED_DEGREES + 1):
            with using("monomials", "table"):
                shape, rest = divmod(n * degree, size)
                if not rest and plethysm_coefficient([shape] * size, [n], degree) != expansion[n]:
                    return n
        return product_form(series)

    def by_differences() -> object:
        return product_form(by("weyl_denominator", checkpoint))

    return {"weyl_denominator": by_differences, "weyl_terms and table": by_terms}


RECORDS = {
    "2rho": twice_rho,
    "tesler": tesler,
    "signs": alternating_signs,
    "birkhoff": birkhoff,
    "chambers": chambers,
    "resonance": resonance,
    "forms": forms,
    "weights": partial(multiplicities, 2),
    "products": partial(multiplicities, 3),
}


def _line(case: str, routes: Routes) -> str | None:
    """Return a line of a data file, or ``None`` if the routes differ."""
    results, cells = [], [case]
    for route, compute in routes.items():
        start, cpu = perf_counter(), process_time()
        results.append(compute())
        cells += [route, f"{process_time() - cpu:.1f}"]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        times = f"{perf_counter() - start:.2f} s, {cells[-1]} s of CPU, peak so far {peak:.1f} GB"
        print(f"{case}, {route}: {results[-1]} ({times})", flush=True)
    return "\t".join([*cells, str(results[0])]) if results[0] == results[1] else None


def main() -> int:
    parser = argparse.ArgumentParser(prog='make records ARGS="..."', description=__doc__)
    parser.add_argument("what", choices=RECORDS)
    parser.add_argument("cases", nargs="+", help="types such as B9, or sizes")
    parser.add_argument("--checkpoint", help="the start of the names of the checkpoint files")
    parser.add_argument("--append", type=Path, help="a data file that gets a line for each case")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--memory-limit", type=float)
    arguments = parser.parse_args()
    options.threads, options.memory_limit = arguments.threads, arguments.memory_limit

    for case in arguments.cases:
        checkpoint = arguments.checkpoint and f"{arguments.checkpoint}-{arguments.what}-{case}"
        line = _line(case, RECORDS[arguments.what](case, checkpoint))
        if line is None:
            print("THE ROUTES DIFFER")
            return 1
        if arguments.append:
            with arguments.append.open("a") as file:
                print(line, file=file)
    return 0


if __name__ == "__main__":
    sys.exit(main())
