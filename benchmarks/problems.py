"""Seeded random problems for the sweep, each with the default, its rivals and its peers."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from random import Random
from typing import Any, NamedTuple

from sage.all import QQ, DiGraph, Partitions, Polyhedron, RootSystem, SymmetricFunctions, vector

import sage_kpf as kpf
from benchmarks import peers, shapes
from sage_kpf.algorithms import NAMES
from sage_kpf.lie import routes
from sage_kpf.lie.algebras import read_algebra
from sage_kpf.lie.attempts import values
from sage_kpf.lie.questions import in_module, in_product
from sage_kpf.restriction import kronecker
from sage_kpf.restriction.rules import read_embedding

LABELS = "fundamental_weights"
TYPES = ["A2", "A3", "A4", "A5", "A7", "A9", "A11", "B2", "B3", "B4", "B6", "C3", "C5", "D4", "D6"]
TYPES += ["G2", "F4", "E6"]
RULES = [
    ("A4", "B2", "symmetric"),
    ("A5", "C3", "symmetric"),
    ("A5", "A1xA2", "tensor"),
    ("B3", "G2", "miscellaneous"),
    ("B5", "D5", "extended"),
    ("C4", "A3", "levi"),
    ("D5", "B1xB3", "orthogonal_sum"),
    ("F4", "B4", "extended"),
    ("E6", "F4", "symmetric"),
]


class Problem(NamedTuple):
    """``rivals`` are our own methods. ``peers`` take a cap in seconds, and time themselves."""

    text: str
    default: Callable[[], Any]
    rivals: dict[str, Callable[[], Any]]
    peers: dict[str, Callable[[float], peers.Run]]


def _named(
    text: str,
    call: Callable[[str | None], Any],
    names: Sequence[str] = NAMES,
    **others: Callable[[float], peers.Run],
) -> Problem:
    return Problem(text, partial(call, None), {x: partial(call, x) for x in names}, others)


def _size(random: Random) -> int:
    return random.choice([1, 2, 3, 6, 15, 50, 1000, 10**6, 10**20])


def _system(random: Random, most_rank: int) -> tuple[list[list[int]], list[int]]:
    rank, density = random.randint(1, most_rank), random.uniform(0.3, 1)
    largest, size, columns = random.choice([1, 1, 2, 5, 30, 1000]), _size(random), []
    for _ in range(rank + random.randint(1, 9)):
        column = [random.randint(1, largest) * (random.random() < density) for _ in range(rank)]
        column[random.randrange(rank)] = random.randint(1, largest)
        columns.append(column)
    x = [random.randint(0, size) for _ in columns]
    rows = [*map(list, zip(*columns, strict=True))]
    return rows, [sum(a * b for a, b in zip(row, x, strict=True)) for row in rows]


def matrix_count(random: Random) -> Problem:
    A, h = _system(random, 7)
    f = partial(kpf.VectorPartitionFunction, A)
    others = {"barvinok": partial(peers.barvinok, A, h)}
    return _named(f"VectorPartitionFunction({A})({h})", lambda name: f()(h, name), **others)


def matrix_volume(random: Random) -> Problem:
    A, h = _system(random, 6)
    f = partial(kpf.VectorPartitionFunction, A)
    return _named(f"VectorPartitionFunction({A}).volume({h})", lambda name: f().volume(h, name))


def matrix_ehrhart(random: Random) -> Problem:
    A, h = _system(random, 3)

    def call(name: str | None) -> list[Any]:
        return [*map(kpf.VectorPartitionFunction(A).ehrhart_quasipolynomial(h, name), (1, 7))]

    text = f"VectorPartitionFunction({A}).ehrhart_quasipolynomial({h})"
    return _named(text, call, ["nested_sets", "brion", "normaliz"])


def kostant(random: Random) -> Problem:
    name, size = random.choice([*TYPES, "A14", "B8", "D8"]), _size(random)
    h = [random.randint(size // 2, 2 * size) for _ in range(int(name[1:]))]
    text = f"KostantPartitionFunction({name!r}, 'simple_roots')({h})"
    return _named(text, lambda x: kpf.KostantPartitionFunction(name, "simple_roots")(h, x))


def flows(random: Random) -> Problem:
    nodes, density, size = random.randint(3, 14), random.uniform(0.15, 0.8), _size(random)
    arcs = [
        (i, j) for i, j in combinations(range(nodes), 2) if j == i + 1 or random.random() < density
    ]
    excess = [0] * nodes
    for i, j in arcs:
        excess[i] += (amount := random.randint(0, size))
        excess[j] -= amount
    text = f"count_flows(DiGraph({arcs}), {excess})"
    problem = _named(text, lambda name: kpf.FlowPartitionFunction(DiGraph(arcs))(excess, name))
    return problem._replace(default=lambda: kpf.count_flows(DiGraph(arcs), excess))


def tables(random: Random) -> Problem:
    m, size = random.randint(2, 7), _size(random)
    cells = [[random.randint(0, size) for _ in range(m)] for _ in range(random.randint(2, 9))]
    rows, columns = [*map(sum, cells)], [*map(sum, zip(*cells, strict=True))]
    f = partial(kpf.TablePartitionFunction, len(rows), m)
    problem = _named(f"count_tables({rows}, {columns})", lambda name: f()(rows + columns, name))
    return problem._replace(default=partial(kpf.count_tables, rows, columns))


def polytope(random: Random) -> Problem:
    d = random.randint(2, 7)
    radius, denominator = random.choice([1, 3, 10, 1000 if d < 5 else 5]), random.choice([1, 1, 3])
    rays = shapes.random_hull(random, d, d + random.randint(1, 7), radius, denominator)
    vertices = [[QQ(x) / ray[0] for x in ray[1:]] for ray in rays]
    P, method = Polyhedron(vertices), random.choice(["cardinality", "volume", "ehrhart_series"])
    text = f"LatticePoints(Polyhedron({vertices})).{method}()"
    return _named(text, lambda x: getattr(kpf.LatticePoints(P), method)(x), ["brion", "normaliz"])


def _labels(random: Random, name: str, size: int) -> list[int]:
    density = random.uniform(0.3, 1)
    return [random.randint(1, size) * (random.random() < density) for _ in range(int(name[1:]))]


def _lowered(random: Random, name: str, top: list[int]) -> list[int]:
    """Return a dominant weight below another."""
    roots, weight = RootSystem(name).cartan_matrix().columns(), vector(top)
    for _ in range(random.randint(1, 20 * len(top))):
        i = random.randrange(len(top))
        weight -= random.randint(0, int(weight[i]) // 2) * roots[i]
    return [*map(int, weight)]


def multiplicity(random: Random) -> Problem:
    name, size, factors = random.choice(TYPES), _size(random), random.randint(1, 2)
    tops = [_labels(random, name, size) for _ in range(factors)]
    weights = [*tops, _lowered(random, name, [*map(sum, zip(*tops, strict=True))])]
    function = kpf.weight_multiplicity if factors == 1 else kpf.tensor_multiplicity

    def by(route: Callable[..., Any]) -> int:
        parts, total = (
            (in_module if factors == 1 else in_product)(read_algebra(name), *map(tuple, weights)),
            1,
        )
        for part in parts or ():
            total *= values(route(part))[0]
        return total if parts is not None else 0

    kinds = (
        routes.recursion_routes,
        routes.tableaux_routes,
        routes.folded_routes,
        routes.weyl_sum_routes,
    )
    arguments = ",".join([*map(str, weights), name])
    expression = f"{'dom_char' if factors == 1 else 'tensor'}({arguments})"
    return Problem(
        f"{function.__name__}({name!r}, *{weights}, {LABELS!r})",
        partial(function, name, *weights, LABELS),
        {route.__name__: partial(by, route) for route in kinds},
        {"LiE": partial(peers.lie, expression)} if size < 100 else {},
    )


def _partition(random: Random, size: int, rows: int) -> list[int]:
    cuts = sorted(random.randint(0, size) for _ in range(rows - 1))
    parts = (b - a for a, b in zip([0, *cuts], [*cuts, size], strict=True))
    return sorted(filter(None, parts), reverse=True)


def kostka(random: Random) -> Problem:
    size, rows = random.choice([10, 30, 100, 1000]), random.randint(2, 6)
    shape, content = (_partition(random, size, n) for n in (rows, rows + random.randint(1, 8)))
    call = partial(kpf.kostka_number, shape, content)
    return _named(
        f"kostka_number({shape}, {content})",
        lambda x: call(algorithm=x),
        ["pieri", "roots_of_unity"],
    )


def branching(random: Random) -> Problem:
    (group, subgroup, rule), size = random.choice(RULES), _size(random)
    embedding = read_embedding(read_algebra(group), read_algebra(subgroup), rule, None)
    highest = tuple(_labels(random, group, size))
    weight = embedding.restricted(highest)
    for i in random.choices(range(len(weight)), k=6):
        weight = embedding.subgroup.lowered(
            weight, [random.randint(0, weight[i] // 2) * (j == i) for j in range(len(weight))]
        )
    attempts = embedding.routes([(highest, weight)])
    arguments = group, subgroup, highest, weight, rule, LABELS
    return Problem(
        f"branching_multiplicity{arguments}",
        partial(kpf.branching_multiplicity, *arguments),
        {
            f"route {i}": partial(lambda one: values([one])[0], one)
            for i, one in enumerate(attempts)
        },
        {},
    )


def kronecker_problem(random: Random) -> Problem:
    size = random.choice([8, 16, 30, 60, 1000, 10**6])
    most = (9, 9, 9) if size <= 30 else (5, 3, 3)
    partitions = [_partition(random, size, random.randint(2, rows)) for rows in most]
    kept = sorted(map(tuple, partitions), key=lambda parts: -len(parts))

    def by_sage() -> Any:  # noqa: ANN401
        s = SymmetricFunctions(QQ).s()
        return s(partitions[0]).kronecker_product(s(partitions[1]))[Partitions()(partitions[2])]

    rivals: dict[str, Callable[[], Any]] = {"Sage": by_sage} if size <= 16 else {}
    if len(kept[2]) > 1 and len(kept[0]) <= len(kept[1]) * len(kept[2]):
        for i, one in enumerate(kronecker.routes(kept, [1])):
            rivals[f"route {i}"] = partial(lambda one: values([one])[0], one)
    text = f"kronecker_coefficient(*{partitions})"
    return Problem(text, partial(kpf.kronecker_coefficient, *partitions), rivals, {})


KINDS = {
    "count": matrix_count,
    "volume": matrix_volume,
    "ehrhart": matrix_ehrhart,
    "kostant": kostant,
    "flows": flows,
    "tables": tables,
    "polytope": polytope,
    "multiplicity": multiplicity,
    "kostka": kostka,
    "branching": branching,
    "kronecker": kronecker_problem,
}
