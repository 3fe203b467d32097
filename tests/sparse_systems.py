"""Classic sparse systems, as the arguments of ``LatticePoints`` or as matrices."""

from collections.abc import Iterable
from itertools import combinations, product

Rows = list[list[int]]


def row(length: int, constant: int, terms: Iterable[tuple[int, int]]) -> list[int]:
    entries = [constant] + [0] * length
    for j, a in terms:
        entries[j + 1] += a
    return entries


def plane_partitions(a: int, b: int, c: int) -> dict[str, Rows]:
    n = a * b
    pairs = [(j - 1, j) for j in range(n) if j % b] + [(j - b, j) for j in range(b, n)]
    falling = [row(n, 0, [(i, 1), (j, -1)]) for i, j in pairs]
    return {"ieqs": [row(n, c, [(0, -1)]), row(n, 0, [(n - 1, 1)]), *falling]}


def bent_sequences(n: int) -> dict[str, Rows]:
    """Natural numbers with 0 at both ends, whose second differences are at least -2."""
    bends = [[(i, -2), *((j, 1) for j in (i - 1, i + 1) if 0 <= j < n)] for i in range(n)]
    return {"ieqs": [*(row(n, 0, [(i, 1)]) for i in range(n)), *(row(n, 2, x) for x in bends)]}


def alternating_signs(n: int, dilate: int = 1) -> dict[str, Rows]:
    """Each partial sum of a line lies from 0 to the sum of the line."""
    size, inequalities, equations = n * n, [], []
    for line in [range(i * n, i * n + n) for i in range(n)] + [range(i, size, n) for i in range(n)]:
        for k in range(1, n):
            inequalities.append(row(size, 0, ((j, 1) for j in line[:k])))
            inequalities.append(row(size, dilate, ((j, -1) for j in line[:k])))
        equations.append(row(size, -dilate, ((j, 1) for j in line)))
    return {"ieqs": inequalities, "eqns": equations}


def latin_squares(n: int) -> Rows:
    """The matrix whose solutions they are, with 1 on every row."""
    cells, pairs = [*product(range(n), repeat=3)], [*product(range(n), repeat=2)]
    return [
        [int((cell[i], cell[j]) == pair) for cell in cells]
        for i, j in combinations(range(3), 2)
        for pair in pairs
    ]


def complete_graph(n: int) -> Rows:
    """Its incidence matrix."""
    return [[int(v in edge) for edge in combinations(range(n), 2)] for v in range(n)]
