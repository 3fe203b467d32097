"""Polytopes for the benchmarks and the sweep. A row (b, a) stands for b + a x >= 0."""

from itertools import combinations, permutations, product
from random import Random

Rows = list[list[int]]


def unit(n: int, i: int, value: int = 1) -> list[int]:
    return [value * (j == i) for j in range(n)]


def random_hull(random: Random, d: int, points: int, radius: int, denominator: int = 1) -> Rows:
    """Return points as multiples of (1, v)."""
    scales = (random.randint(1, denominator) for _ in range(points))
    return [[q, *(random.randint(-radius * q, radius * q) for _ in range(d))] for q in scales]


def cross_polytope(d: int, radius: int = 1) -> Rows:
    return [[1, *unit(d, i, sign * radius)] for i in range(d) for sign in (1, -1)]


def hypersimplex(n: int, k: int) -> Rows:
    """Return the facets of its projection, which has full dimension."""
    sides = [[int(sign < 0), *unit(n - 1, i, sign)] for i in range(n - 1) for sign in (1, -1)]
    return [*sides, [k, *[-1] * (n - 1)], [1 - k, *[1] * (n - 1)]]


def order_polytope(random: Random, n: int, density: float) -> Rows:
    below = {pair for pair in combinations(range(n), 2) if random.random() < density}
    for j, i, k in product(range(n), repeat=3):
        if (i, j) in below and (j, k) in below:
            below.add((i, k))
    covers = [
        (i, k) for i, k in sorted(below) if not any({(i, j), (j, k)} <= below for j in range(n))
    ]
    rows = [[0, *((j == k) - (j == i) for j in range(n))] for i, k in covers]
    rows += [[0, *unit(n, k)] for k in range(n) if all(pair[1] != k for pair in covers)]
    return rows + [[1, *unit(n, i, -1)] for i in range(n) if all(pair[0] != i for pair in covers)]


def _signs(n: int) -> Rows:
    return [[0, *unit(n, i)] for i in range(n)]


def magic_squares(n: int) -> dict[str, Rows]:
    cells = [*product(range(n), repeat=2)]
    lines = [[int(cell[axis] == k) for cell in cells] for axis in (0, 1) for k in range(n)]
    lines += [[int(i == j) for i, j in cells], [int(i + j == n - 1) for i, j in cells]]
    return {"ieqs": _signs(n * n), "eqns": [[-1, *line] for line in lines]}


def election(
    majorities: list[tuple[int, int]], pluralities: list[tuple[int, int]]
) -> dict[str, Rows]:
    """
    Shares of the rankings of four candidates, in which the first of each pair beats the second.
    """
    rankings = [*permutations(range(4))]
    rows = [[0, *(1 if r.index(a) < r.index(b) else -1 for r in rankings)] for a, b in majorities]
    rows += [[0, *((r[0] == a) - (r[0] == b) for r in rankings)] for a, b in pluralities]
    return {"ieqs": _signs(24) + rows, "eqns": [[-1] + [1] * 24]}


def strict_borda() -> dict[str, Rows]:
    return election([*combinations(range(4), 2)], [(3, 2), (2, 1), (1, 0)])


def condorcet_efficiency() -> dict[str, Rows]:
    wins = [(0, other) for other in (1, 2, 3)]
    return election(wins, wins)
