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
    "Weights of F4 in two symbols": ("F4", ["a b b a", "a 0 0 b"], 3),
    "Products of A4 in two symbols": ("A4", ["a b b a", "a b b a", "b a a b"], 3),
    "Products of C3 in two symbols": ("C3", ["a b a", "b a b", "a a+b b"], 3),
    "B3 to G2, with all 5 symbols": ("B3 > G2", ["a b c", "p q"], 3),
    "All products of A3": ("A3", ["a b c", "d f g", "p q r"], 6),
}
# The same with the values of the symbols, in alphabetical order.
PIECES = {
    "One piece of the products of A4": (
        "A4",
        ["a b c d", "f g h j", "p q r s"],
        [101, 203, 157, 99, 88, 171, 130, 211, 140, 150, 160, 153],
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


class Call:
    """A function by its ``name``, at weights that are ``words`` of affine forms."""

    def __init__(self, kpf: ModuleType, name: str, words: list[str]) -> None:
        from sage.all import SR

        self._function = _function(kpf, name, len(words))
        self._weights = [[*map(SR, text.split())] for text in words]
        symbols = {x for own in self._weights for entry in own for x in entry.variables()}
        self.symbols = sorted(symbols, key=str)

    def formula(self, near: list[int] | None = None, **more: object) -> Any:  # noqa: ANN401
        values = near and dict(zip(self.symbols, near, strict=True))
        return self._function(*self._weights, near=values, **more)

    def number(self, point: list[int]) -> int:
        values = dict(zip(self.symbols, point, strict=True))
        return int(self._function(*([x.subs(values) for x in own] for own in self._weights)))


def point_in(piece: tuple[Any, Any], random: Random) -> list[int]:
    """Return a large point of a conic piece at which its formula is not 0."""
    region, own = piece
    centre = 10**4 * region.representative_point()
    while True:
        point = [int(x) + random.randint(-99, 99) for x in centre]
        if point in region and own(point):
            return point


def formula(
    kpf: ModuleType, name: str, words: list[str], near: list[int] | None
) -> tuple[float, float, int, list[int], list[int]]:
    """Return its seconds, those to get one piece, its pieces, and its values beside the numbers."""
    call, random, start = Call(kpf, name, words), Random(0), perf_counter()
    F = call.formula(near)
    seconds = perf_counter() - start
    if near:
        return seconds, 0, 1, [int(F[1](near))], [call.number(near)]
    F[0]  # Sage loads its polyhedra.
    numbers, start = random.sample(range(len(F)), min(len(F), 12)), perf_counter()
    pieces = [F[number] for number in numbers]
    each = (perf_counter() - start) / len(pieces)
    points = [point_in(piece, random) for piece in pieces if piece[0].is_full_dimensional()]
    points += [[random.randrange(10**4) for _ in call.symbols] for _ in range(6)]
    return seconds, each, len(F), [int(F(x)) for x in points], [*map(call.number, points)]


def run(report: Report) -> None:
    table_head("Case", "Pieces", "sage_kpf", "Writing out one piece")
    cases = [(case, name, words, None, units) for case, (name, words, units) in CASES.items()]
    cases += [(case, *given, 1) for case, given in PIECES.items()]
    for case, name, words, near, units in cases:
        seconds, each, pieces, values, numbers = measure(formula, name, words, near).result
        report.compare(case, values, numbers)
        table_row(case, pieces, duration(seconds), duration(each))
        report.within(case, Measurement(None, seconds, 0), units)
