"""The papers' other methods at their stated sizes, and sums over a polytope."""

from types import ModuleType

from benchmarks.ours import measure
from benchmarks.report import Report, duration, table_head, table_row

SIX_DIGITS = [412345, 598763, 771234, 350001]
MARGINS = [220, 215, 93, 64, 108, 286, 71, 127]
SIZES = {
    "A4": ["todd", "partial_fractions", "lasserre_zeron", "laurent", "brion", "nested_sets"],
    "B3": [
        "partial_fractions",
        "lasserre_zeron",
        "laurent",
        "brion",
        "nested_sets",
        "signed_permutations",
    ],
    "C3": ["partial_fractions", "lasserre_zeron"],
    "G2": ["partial_fractions", "lasserre_zeron"],
}


def count(kpf: ModuleType, name: str, algorithm: str | None) -> object:
    return kpf.KostantPartitionFunction(name, "simple_roots")(SIX_DIGITS[: int(name[1])], algorithm)


def table_polynomial(kpf: ModuleType, algorithm: str | None) -> object:
    return kpf.TablePartitionFunction(4, 4).quasipolynomial(MARGINS, algorithm).expand()


def tables(kpf: ModuleType, algorithm: str | None) -> object:
    margins = [*SIX_DIGITS[:3], 350001, 700000, 732341]
    return kpf.TablePartitionFunction(3, 3)(margins, algorithm)


def quadratic(kpf: ModuleType) -> object:
    """Sum a quadratic that has all of its 153 terms."""
    from sage.all import QQ, PolynomialRing

    x = PolynomialRing(QQ, 16, "y").gens()
    p = sum((j + 2) * y for j, y in enumerate(x)) ** 2 + 5 * sum(x) + 1
    return kpf.KostantPartitionFunction("B4", "simple_roots").sum(p, SIX_DIGITS)


def run(report: Report) -> None:
    table_head("Case", "Algorithm", "Time")
    cases = [(name, count, [name], algorithms) for name, algorithms in SIZES.items()]
    cases.append(("A 3x3 table", tables, [], ["partial_fractions"]))
    cases.append(("A chamber polynomial of 4x4 tables", table_polynomial, [], ["todd"]))
    for case, job, arguments, algorithms in cases:
        runs = {each: measure(job, *arguments, each) for each in [*algorithms, None]}
        report.compare(case, *(run.result for run in runs.values()))
        for algorithm, run in runs.items():
            table_row(case, algorithm or "default", duration(run.seconds))
    report.within("The sum of a full quadratic over a B4 polytope", measure(quadratic), 1)
