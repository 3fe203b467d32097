"""Random problems for partition functions: of matrices, roots, networks and tables."""

from collections import Counter
from functools import partial
from itertools import combinations
from math import prod
from operator import itemgetter
from random import Random
from typing import Any

from sage.all import QQ, ZZ, DiGraph, PolynomialRing

import sage_kpf as kpf
from benchmarks import peers, shapes
from benchmarks.sweep.modules import TYPES
from benchmarks.sweep.problems import GENERAL, Problem, by_name, forced, size
from sage_kpf.planning.catalog import Question

Rows = list[list[int]]

_WITH_FORMULAS = "nested_sets", "special_permutations", "signed_permutations", "brion", "laurent"


def _image(rows: Rows, x: list[int]) -> list[int]:
    return [sum(a * b for a, b in zip(row, x, strict=True)) for row in rows]


def _system(
    random: Random, rank: int, dimension: int, entry: int = 1000, most: float = 10**20
) -> tuple[Rows, list[int]]:
    """Each argument is an upper bound, the last on the entries of one solution."""
    rank, density, columns = random.randint(1, rank), random.uniform(0.3, 1), []
    largest = random.choice([x for x in (1, 1, 2, 5, 30, 1000) if x <= entry])
    if largest**rank > 10**6:  # Nothing handles such minors in a high dimension.
        dimension = min(dimension, 4)
    for _ in range(rank + random.randint(1, dimension)):
        column = [random.randint(1, largest) * (random.random() < density) for _ in range(rank)]
        column[random.randrange(rank)] = random.randint(1, largest)
        columns.append(column)
    rows, bound = [*map(list, zip(*columns, strict=True))], size(random, most)
    return rows, _image(rows, [random.randint(0, bound) for _ in columns])


def _method(A: Rows, method: str, *arguments: object) -> tuple[str, Any]:
    def call(*more: object) -> Any:  # noqa: ANN401
        return getattr(kpf.VectorPartitionFunction(A), method)(*arguments, *more)

    return f"VectorPartitionFunction({A}).{method}(*{arguments})", call


def _count_of(A: Rows, h: list[int]) -> Problem:
    others = {"barvinok": partial(peers.barvinok, A, h), "LattE": partial(peers.latte, A, h)}
    return by_name(*_method(A, "__call__", h))._replace(peers=others)


def count(random: Random) -> Problem:
    return _count_of(*_system(random, 7, 9))


def coins(random: Random) -> Problem:
    """Many parts, perhaps with their number given."""
    rank, largest = random.choice([1, 1, 2]), random.choice([10, 40, 200, 3000])
    parts = [random.randint(1, largest) for _ in range(random.randint(3, 150 // rank**2))]
    A, bound = [parts, [1] * len(parts)][:rank], size(random)
    return _count_of(A, _image(A, [random.randint(0, bound) for _ in parts]))


def batch(random: Random) -> Problem:
    (A, h), spread = _system(random, 4, 7, 30), size(random)
    steps = ([random.randint(0, spread) for _ in A[0]] for _ in range(random.choice([3, 30, 300])))
    hs = [[a + b for a, b in zip(h, _image(A, x), strict=True)] for x in steps]
    return by_name(f"{len(hs)} values of {A} from {h} to {hs[-1]}", _method(A, "values", hs)[1])


def volume(random: Random) -> Problem:
    A, h = _system(random, 6, 9)
    return by_name(*_method(A, random.choice(["volume", "volume", "interior_count"]), h))


def formula(random: Random) -> Problem:
    A, h = _system(random, 4, 6, 30)
    method = random.choice(["quasipolynomial", "volume_polynomial", "ehrhart_quasipolynomial"])
    text, call = _method(A, method, h)
    if method == "volume_polynomial":
        return by_name(text, call, _WITH_FORMULAS)
    along_ray = method == "ehrhart_quasipolynomial"
    names = [*_WITH_FORMULAS, *["normaliz"] * along_ray]
    problem = by_name(text, lambda name: call(name)(1 if along_ray else h), names)
    return problem._replace(check=_method(A, "__call__", h)[1])


def _sum_by_table(A: Rows, h: list[int], weights: list[Any]) -> Any:  # noqa: ANN401
    """What a user would write: the sum of the weights' powers, over the remainders that occur."""
    sums = {tuple(h): 1}
    columns = sorted(zip(zip(*A, strict=True), weights, strict=True), key=itemgetter(0))
    for column, weight in reversed(columns):
        first = next(i for i, a in enumerate(column) if a)
        sums = {rest: value for rest, value in sums.items() if not any(rest[:first])}
        longer: Counter[tuple[int, ...]] = Counter()
        for rest, value in sums.items():
            while min(rest) >= 0:
                longer[rest] += value
                rest = tuple(x - a for x, a in zip(rest, column, strict=True))
                value *= weight
        sums = longer
    return sums.get((0,) * len(h), 0)


def weighted(random: Random) -> Problem:
    A, h = _system(random, 3, 6, 5, 50)
    if random.random() < 0.5:
        text, call = _method(A, "q_analog", h)
        weights = [PolynomialRing(ZZ, "q").gen()] * len(A[0])
        rivals = forced(call, Question.Q_ANALOG, more=GENERAL)
    else:
        weights = [QQ((random.randint(-2, 3), random.randint(1, 2))) for _ in A[0]]
        text, call = _method(A, "weighted_count", h, weights)
        rivals = {name: partial(call, name) for name in ("brion", "lasserre_zeron")}
    return Problem(text, call, {**rivals, "Sage": partial(_sum_by_table, A, h, weights)})


def moment(random: Random) -> Problem:
    A, h = _system(random, 4, 6, 30)
    if random.random() < 0.3:
        A = [
            [*map(int, row)]
            for row in kpf.TablePartitionFunction(
                random.randint(2, 6), random.randint(2, 5)
            ).matrix()
        ]
        bound = size(random, 1000)
        h = _image(A, [random.randint(0, bound) for _ in A[0]])
    x = PolynomialRing(QQ, [f"x{j + 1}" for j in range(len(A[0]))]).gens()
    degree, terms = random.randint(1, 4), random.choice([1, 3, 10])
    p = sum(random.randint(1, 9) * prod(random.choices(x, k=degree)) for _ in range(terms))
    method = random.choice(["sum", "integral"])
    text, call = _method(A, method, p, h)
    rivals = forced(call, Question.MOMENT, more=GENERAL)
    if method == "integral":
        return Problem(text, call, rivals)
    rivals["a loop"] = lambda: sum(p(*y) for y in kpf.VectorPartitionFunction(A).solutions(h))
    signs = [[0, *shapes.unit(len(x), j)] for j in range(len(x))]
    equations = [[-b, *row] for b, row in zip(h, A, strict=True)]
    return Problem(
        text, call, rivals, {"barvinok": partial(peers.barvinok_sum, p, signs, equations)}
    )


def chambers(random: Random) -> Problem:
    A, _ = _system(random, 4, 5, 30)
    listing = _method(A, "chambers")[1]
    return Problem(*_method(A, "chamber_count"), {"chambers()": lambda: listing().cardinality()})


def kostant(random: Random) -> Problem:
    name, bound = random.choice([*TYPES, "A14", "B8", "D8"]), size(random)
    h = [random.randint(bound // 2, 2 * bound) for _ in range(int(name[1:]))]
    method = random.choice(["__call__"] * 3 + ["volume"] + ["q_analog"] * (bound < 20))
    text = f"KostantPartitionFunction({name!r}, 'simple_roots').{method}({h})"

    def call(*algorithm: str | None) -> Any:  # noqa: ANN401
        return getattr(kpf.KostantPartitionFunction(name, "simple_roots"), method)(h, *algorithm)

    if method == "q_analog":
        A = [
            [*map(int, row)] for row in kpf.KostantPartitionFunction(name, "simple_roots").matrix()
        ]
        plain = partial(_sum_by_table, A, h, [PolynomialRing(ZZ, "q").gen()] * len(A[0]))
        return Problem(text, call, {**forced(call, Question.Q_ANALOG, more=GENERAL), "Sage": plain})
    return by_name(text, call)


def flows(random: Random) -> Problem:
    nodes, density, bound = random.randint(3, 14), random.uniform(0.15, 0.8), size(random)
    pairs = combinations(range(nodes), 2)
    arcs = [(i, j) for i, j in pairs if j == i + 1 or random.random() < density]
    excess, capacities, share = [0] * nodes, {}, random.choice([0, 0, 2, 8]) / len(arcs)
    for i, j in arcs:
        excess[i] += (amount := random.randint(0, bound))
        excess[j] -= amount
        if random.random() < share:
            capacities[i, j] = amount + random.randint(0, bound)
    text = f"count_flows(DiGraph({arcs}), {excess}, {capacities})"
    return by_name(text, partial(kpf.count_flows, DiGraph(arcs), excess, capacities))


def tables(random: Random) -> Problem:
    width, largest = random.randint(2, 7), size(random)
    cells = [
        [random.randint(0, largest) for _ in range(width)] for _ in range(random.randint(2, 9))
    ]
    rows, columns = [*map(sum, cells)], [*map(sum, zip(*cells, strict=True))]
    bound = largest if largest <= 6 and random.random() < 0.4 else None
    text = f"count_tables({rows}, {columns}, bound={bound})"
    return by_name(text, partial(kpf.count_tables, rows, columns, bound=bound))


_KINDS = count, coins, batch, volume, formula, weighted, moment, chambers, kostant, flows, tables
KINDS = {kind.__name__: kind for kind in _KINDS}
