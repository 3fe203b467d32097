"""Multiplicities as formulas in symbols. Each is compared with the numbers at large points."""

from collections.abc import Callable
from functools import partial
from random import Random
from time import perf_counter
from types import ModuleType
from typing import Any

from benchmarks.ours import Measurement, measure
from benchmarks.report import Report, duration, table_head, table_row

_LABELS = "fundamental_weights"

# A function, its weights as words of affine forms, and the target in U.
CASES = {
    "All weights of A3": ("A3", ["a b c", "p q r"], 0.1),
    "All weights of G2": ("G2", ["a b", "p q"], 0.5),
    "All products of B2": ("B2", ["a b", "c d", "p q"], 0.1),
    "Tesler's polytope on 9 nodes": ("K(A8)", ["a b b b b b b b -a-7*b"], 1),
    "Weights of A5 in two symbols": ("A5", ["a b b b a", "0 0 0 0 0"], 3),
    "Weights of B4 in two symbols": ("B4", ["a b a b", "b 0 0 2*a+b"], 3),
    "Products of A4 in two symbols": ("A4", ["a b b a", "a b b a", "b a a b"], 3),
    "Products of C3 in two symbols": ("C3", ["a b a", "b a b", "a a+b b"], 3),
    "B3 to G2, with all 5 symbols": ("B3 > G2", ["a b c", "p q"], 3),
}
LONG_CASES = {"All products of A3": ("A3", ["a b c", "d f g", "p q r"], 6)}
# The same with the values of the symbols, in alphabetical order.
PIECES = {
    "One piece of the products of A4": (
        "A4",
        ["a b c d", "f g h j", "p q r s"],
        [101, 203, 157, 99, 88, 171, 130, 211, 140, 150, 160, 151],
    ),
    "One piece of Kronecker's, with 4, 2 and 2 rows": (
        "Kronecker",
        ["a b c d", "p a+b+c+d-p", "q a+b+c+d-q"],
        [132, 38, 19, 11, 110, 120],
    ),
    "One piece of Kronecker's, with 6, 3 and 2 rows": (
        "Kronecker",
        ["a b c d f g", "p q a+b+c+d+f+g-p-q", "r a+b+c+d+f+g-r"],
        [288, 192, 174, 120, 30, 6, 343, 270, 654],
    ),
}


def _function(kpf: ModuleType, name: str, size: int) -> Callable[..., Any]:
    if name == "Kronecker":
        return kpf.kronecker_coefficient
    if name.startswith("K("):
        return kpf.KostantPartitionFunction(name[2:-1])
    if ">" in name:
        types = name.split(" > ")
        return partial(kpf.branching_multiplicity, *types, rule="miscellaneous", basis=_LABELS)
    function = kpf.weight_multiplicity if size == 2 else kpf.tensor_multiplicity
    return partial(function, name, basis=_LABELS)


def formula(
    kpf: ModuleType, name: str, words: list[str], near: list[int] | None
) -> tuple[float, int, list[int], list[int]]:
    """Return its seconds, its pieces, and its values beside the numeric ones."""
    from sage.all import SR

    weights = [[*map(SR, text.split())] for text in words]
    symbols = sorted({x for own in weights for entry in own for x in entry.variables()}, key=str)
    function, start = _function(kpf, name, len(words)), perf_counter()
    F = function(*weights, near=near and dict(zip(symbols, near, strict=True)))
    seconds, random = perf_counter() - start, Random(0)
    points = [near] if near else [[random.randrange(10**4) for _ in symbols] for _ in range(12)]
    numbers = []
    for point in points:
        values = dict(zip(symbols, point, strict=True))
        numbers.append(int(function(*([entry.subs(values) for entry in own] for own in weights))))
    own = F[1] if near else F
    return seconds, 1 if near else len(F), [int(own(point)) for point in points], numbers


def run(report: Report) -> None:
    table_head("Case", "Pieces", "sage_kpf")
    whole = {**CASES, **(LONG_CASES if report.long else {})}
    cases = [(case, name, words, None, units) for case, (name, words, units) in whole.items()]
    cases += [(case, *given, 1) for case, given in PIECES.items()]
    for case, name, words, near, units in cases:
        seconds, pieces, values, numbers = measure(formula, name, words, near).result
        report.compare(case, values, numbers)
        table_row(case, pieces, duration(seconds))
        report.within(case, Measurement(None, seconds, 0), units)
