"""Random graphs, 0/1 tables and sparse systems."""

from functools import partial
from random import Random

import sage_kpf as kpf
from benchmarks.sweep.polytopes import of_polytope
from benchmarks.sweep.problems import GENERAL, Problem, forced, size
from sage_kpf.planning.catalog import Question
from tests.sparse_systems import row


def graphs(random: Random) -> Problem:
    largest = size(random, 10**6)
    vertices = random.randint(3, 22 if largest <= 3 else 9 if largest <= 15 else 6)
    degrees = [random.randint(0, 2 * largest) for _ in range(vertices)]
    degrees[0] += sum(degrees) % 2
    arguments = (
        degrees,
        random.choice([1, 2, None] if largest <= 6 else [None]),
        random.random() < 0.3,
    )
    job = partial(kpf.count_graphs, *arguments)
    return Problem(f"count_graphs{arguments}", job, forced(job, Question.GRAPH, more=GENERAL))


def binary_tables(random: Random) -> Problem:
    weights = [[random.random() for _ in range(random.randint(3, 20))] for _ in range(2)]
    cells = [[int(random.random() < 2 * u * v) for v in weights[1]] for u in weights[0]]
    rows, columns = [*map(sum, cells)], [*map(sum, zip(*cells, strict=True))]
    job = partial(kpf.count_tables, rows, columns, bound=1)
    rivals = forced(job, Question.TABLE, more=["frontier"])
    return Problem(f"count_tables({rows}, {columns}, bound=1)", job, rivals)


def sparse_system(random: Random) -> Problem:
    """A box, and short rows on variables that lie near each other."""
    d, most, reach = random.randint(6, 24), size(random, 50), random.randint(2, 6)
    rows = [row(d, 0, [(j, 1)]) for j in range(d)] + [row(d, most, [(j, -1)]) for j in range(d)]
    shapes = random.choice([[(1, -1)], [(-1, -1)], [(1, -1), (-1, -1), (-1, -1, -1), (1, -2, 1)]])
    for _ in range(random.randint(d // 2, 2 * d)):
        shape, first = random.choice(shapes), random.randrange(d - 3)
        places = sorted(random.sample(range(first, min(first + reach + 1, d)), len(shape)))
        rows.append(row(d, 0 if shape == (1, -1) else most, zip(places, shape, strict=True)))
    points = partial(kpf.LatticePoints, ieqs=rows)
    return of_polytope(random, f"LatticePoints(ieqs={rows})", points, rows)


KINDS = {kind.__name__: kind for kind in (graphs, binary_tables, sparse_system)}
