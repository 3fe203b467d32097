"""Each sampler gives solutions, all about equally often, and the same ones for the same seed."""

from collections import Counter
from math import sqrt

import pytest
import sparse_systems
from by_name import only
from oracles import reference
from sage.all import Polyhedron, matrix, ones_matrix, set_random_seed, var, vector

from sage_kpf import (
    LatticePoints,
    ResourceLimitError,
    VectorPartitionFunction,
    count_graphs,
    count_tables,
    explain,
    options,
    random_graphs,
    random_tables,
    using,
    verify,
)

ROUTES = "margins", "frontier", "rejection", "bisection"
EACH = 40


def assert_uniform(samples, total):
    """Pearson's statistic is within five standard deviations of its mean."""
    counts, mean = Counter(samples), len(samples) / total
    assert len(counts) == total
    statistic = sum((n - mean) ** 2 for n in counts.values()) / mean
    assert abs(statistic - (total - 1)) <= 5 * sqrt(2 * (total - 1))


def assert_table(table, rows, columns, bound):
    assert ([*map(sum, table.rows())], [*map(sum, table.columns())]) == (rows, columns)
    most = sum(rows) if bound is None else bound
    assert all(0 <= x for x in table.list())
    limits = matrix(most) if isinstance(most, list) else most * ones_matrix(*table.dimensions())
    assert min((limits - table).list()) >= 0


TABLES = [
    ([2, 1, 3, 0, 2], [1, 3, 2, 2], 1),
    ([3, 3, 2, 4], [3, 2, 3, 4], 1),
    ([4, 2, 3], [3, 0, 2, 4], None),
    ([2, 7], [1, 2, 3, 1, 2], None),
    ([3, 4, 2], [3, 2, 4], 2),
    ([5, 4, 4], [5, 4, 4], 2),
    ([2, 1, 2, 2], [2, 2, 1, 2], [[int(i != j) for j in range(4)] for i in range(4)]),
    ([3, 4, 3], [4, 3, 3], [[2, 0, 3], [1, 2, 9], [3, 3, 1]]),
]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("rows", "columns", "bound"), TABLES)
def test_tables_are_uniform(route, rows, columns, bound):
    set_random_seed(1)
    total = count_tables(rows, columns, bound=bound)
    with using(route):
        tables = random_tables(rows, columns, total * (15 if route == "bisection" else EACH), bound)
    for table in {tuple(own.list()): own for own in tables}.values():
        assert_table(table, rows, columns, bound)
    assert_uniform([tuple(table.list()) for table in tables], total)


GRAPHS = [
    ([1, 3, 0, 2, 2, 1, 1], 1, False),
    ([3] * 6, 1, False),
    ([3, 2, 4, 3], None, False),
    ([3, 4, 3, 2, 2], 2, False),
    ([2, 3, 1, 4], 1, True),
    ([4, 3, 5, 4], 1, True),
    ([4, 2, 3, 1], None, True),
]


@pytest.mark.parametrize("route", ROUTES[:3])
@pytest.mark.parametrize(("degrees", "bound", "loops"), GRAPHS)
def test_graphs_are_uniform(route, degrees, bound, loops):
    set_random_seed(2)
    total = count_graphs(degrees, bound, loops)
    with using(route):
        graphs = random_graphs(degrees, EACH * total, bound, loops)
    edges = [tuple(sorted(G.edges(labels=False, sort=False))) for G in graphs]
    for own in set(edges):
        assert [sum(own, ()).count(v) for v in range(len(degrees))] == degrees
        assert max(Counter(own).values()) <= (bound or 99)
        assert loops or all(u != v for u, v in own)
    assert_uniform(edges, total)


@pytest.mark.parametrize("route", ROUTES[1:])
def test_solutions_are_uniform(route):
    set_random_seed(3)
    for A, h in ([[2, 3, 5, 1], [1, -1, 2, 0]], [31, 6]), ([[2, 4, 6, 9]], [45]):
        f = VectorPartitionFunction(A)
        with using(route):
            samples = f.random_solutions(h, EACH * f(h))
        assert set(samples) == set(f.solutions(h))
        assert_uniform(samples, f(h))


def test_large_entries_have_the_right_means():
    """The mean of an entry is a ratio of exact sums. Its range bounds the standard deviation."""
    set_random_seed(4)
    x, y = var("x, y")
    for size in 500, 2**61, 2**64, 10**200:
        triangle = LatticePoints(Polyhedron([(0, 0), (size, 3 * size + 1), (size, 2 * size)]))
        samples = [triangle.random_element() for _ in range(20 if size > 2**99 else 400)]
        assert all(point in triangle for point in samples)
        mean = triangle.sum(x, [x, y]) / triangle.cardinality()
        assert abs(sum(samples)[0] / len(samples) - mean) / size < 1 / sqrt(len(samples))
    for size in 300, 2**62, 10**30:
        tables = random_tables([size] * 3, [size] * 3, 2000)
        assert all(sum(own.rows()) == sum(own.columns()) == vector([size] * 3) for own in tables)
        assert max(abs(3 * mean - size) for mean in (sum(tables) / 2000).list()) < size / 15


def test_elements_of_a_sparse_system():
    points = LatticePoints(**sparse_systems.plane_partitions(6, 6, 6))
    set_random_seed(5)
    samples = [points.random_element() for _ in range(1000)]
    assert all(point in points for point in samples[:20])
    # Turning the box over takes the corner x to 6 - x in the opposite corner.
    assert abs(sum(x[0] + x[35] - 6 for x in samples)) < 30
    set_random_seed(5)  # The sampler that is kept gives what a new one did.
    assert [points.random_element() for _ in range(5)] == samples[:5]


def test_real_tables_with_structural_zeros():
    (finches, *_) = reference("margins_published")["tables"]
    rows, columns = finches["rows"], finches["columns"]
    bound = [[int((i, j) not in [(5, 2), (7, 0), (0, 1)]) for j in range(17)] for i in range(13)]
    found = explain(random_tables, rows, columns, 50, bound)
    assert found.routes == ["margins"]
    for table in found.value:
        assert_table(table, rows, columns, bound)


def test_the_seed_decides_and_the_threads_do_not():
    def draw(seed, threads):
        set_random_seed(seed)
        options.threads = threads
        return random_tables([6] * 14, [7] * 12, 3, 1), random_graphs([3] * 12, 2)

    assert draw(1, 1) == draw(1, 4) != draw(2, 4)
    assert verify(random_tables, [5, 7, 4], [6, 5, 5], 3).verified


@pytest.mark.parametrize("names", [(), *((name,) for name in ROUTES if name != "rejection")])
def test_no_solution(names):
    for call in (
        lambda: random_tables([3, 1, 1, 3], [4, 4, 0, 0], 1, 1),
        lambda: random_tables([3, 3, 1, 1], [4, 2, 1, 1, 0], 0, bound=[[1, 1, 0, 0, 1]] * 4),
        lambda: random_graphs([3, 3, 1, 1], 1),
        lambda: random_graphs([1, 1, 1], 1),
    ):
        with only(*names), pytest.raises(ValueError, match=r"no solution|does not apply"):
            call()


def test_degenerate_and_bad_input():
    assert random_tables([], [], 2) == [matrix(0, 0)] * 2
    assert random_tables([0, 0], [], 1) == [matrix(2, 0)]
    assert random_tables([0, 0], [0, 0], 1) == [matrix(2, 2)]
    assert random_tables([3], [1, 2], 1) == [matrix([[1, 2]])]
    assert random_tables([2, 2], [2, 2], 1, 1) == [ones_matrix(2)]
    assert random_tables([1, 1], [1, 1], 0) == []
    assert [G.order() for x in ([], [0], [0, 0, 0]) for G in random_graphs(x, 1)] == [0, 1, 3]
    assert random_graphs([4], 1, None, True)[0].size() == 2
    for arguments, message in [
        (([1, 2], [2, 2], 1), "rows add up to 3, and the columns to 4"),
        (([-1, 2], [1], 1), "a row sum is -1"),
        (([1], [1], -1), "number of samples"),
        (([1], [1], 1, [[1, 1]]), "1 x 1 matrix"),
    ]:
        with pytest.raises(ValueError, match=message):
            random_tables(*arguments)
    with pytest.raises(ResourceLimitError):
        random_graphs([2] * 5, 10**12)
    with pytest.raises(ResourceLimitError):
        random_tables([2] * 5, [2] * 5, 10**12)
