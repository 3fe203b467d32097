"""Pieri states, roots of unity and frontiers, against brute force and against the residues."""

from collections import Counter
from functools import cache
from itertools import pairwise, product
from math import comb, factorial

import pytest
from by_name import only
from graphs import digraph, excess_of, grid
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, positive_roots, reference
from sage.all import QQ, DiGraph, Infinity, Partitions, SkewPartition, SymmetricFunctions, matrix

from sage_kpf import (
    FlowPartitionFunction,
    KostantPartitionFunction,
    TablePartitionFunction,
    count_flows,
    count_tables,
    kostka_number,
    options,
    weight_multiplicity,
)

K, BOTH = KostantPartitionFunction, ["pieri", "roots_of_unity"]


def published(what):
    return {
        x["input"]: x["value"] for x in reference("small_entries_published") if what in x["what"]
    }


@pytest.mark.parametrize(
    "name", ["A1", "A2", "A4", "B1", "B2", "B3", "C2", "C3", "D3", "D4", "A2xC2"]
)
def test_pieri_on_whole_boxes(name):
    roots = positive_roots(name)
    box = list(product(range(-1, {1: 6, 2: 8, 3: 5, 4: 4}[len(roots[0])]), repeat=len(roots[0])))
    assert K(name, "simple_roots").values(box, "pieri") == [brute_force(roots, h) for h in box]


@pytest.mark.parametrize("name", ["A6", "A9", "B5", "B7", "C5", "C6", "D5", "D7"])
@settings(max_examples=10)
@given(data=st.data())
def test_pieri_against_the_residues(name, data):
    rank, f = int(name[1:]), K(name, "simple_roots")
    h = data.draw(st.lists(st.integers(0, 24), min_size=rank, max_size=rank))
    other = "special_permutations" if name[0] == "A" else "signed_permutations"
    assert f(h, "pieri") == f(h, other) == f(h)


def tables_by_rows(rows, columns, bounds):
    @cache
    def count(i, left):
        if i == len(rows):
            return int(not any(left))
        entries = product(*(range(min(x, b) + 1) for x, b in zip(left, bounds[i], strict=True)))
        return sum(
            count(i + 1, tuple(x - y for x, y in zip(left, row, strict=True)))
            for row in entries
            if sum(row) == rows[i]
        )

    return count(0, tuple(columns))


@st.composite
def margins(draw, most, largest):
    """Those of a table, at times moved so that there is none."""
    m, n = draw(st.integers(1, most)), draw(st.integers(1, most))
    cells = matrix(m, n, draw(st.lists(st.integers(0, largest), min_size=m * n, max_size=m * n)))
    rows, columns = ([int(sum(line)) for line in lines] for lines in (cells, cells.T))
    moved = draw(st.sampled_from([0, 0, 0, 0, 1, 3]))
    rows[0] -= moved
    rows[-1] += moved * draw(st.sampled_from([1, 1, 1, 0]))
    return rows, columns


@settings(max_examples=80)
@given(margins(4, 2), st.sampled_from([None, None, 0, 1, 1, 2, 3]))
def test_small_tables_with_one_bound(instruction_set, sums, bound):
    rows, columns = sums
    expected = tables_by_rows(
        rows, columns, [[99 if bound is None else bound] * len(columns)] * len(rows)
    )
    for algorithm in [None, "roots_of_unity", "brion"] + ["pieri"] * (bound in (None, 1)):
        assert count_tables(rows, columns, algorithm, bound=bound) == expected, algorithm
    for algorithm in BOTH if bound is None else ():
        assert (
            TablePartitionFunction(len(rows), len(columns))(rows + columns, algorithm) == expected
        )


@settings(max_examples=60)
@given(margins(4, 2), st.data())
def test_a_bound_for_each_cell(sums, data):
    rows, columns = sums
    line = st.lists(st.sampled_from([0, 1, 2, 3, 99]), min_size=len(columns), max_size=len(columns))
    bounds = data.draw(st.lists(line, min_size=len(rows), max_size=len(rows)))
    open_ended = [[Infinity if b == 99 else b for b in row] for row in bounds]
    for given_bounds in matrix(bounds), open_ended:
        assert count_tables(rows, columns, bound=given_bounds) == tables_by_rows(
            rows, columns, bounds
        )


@settings(max_examples=25)
@given(margins(5, 9))
def test_larger_tables_against_the_residues(sums):
    expected = count_tables(*sums, "special_permutations")
    assert [count_tables(*sums, algorithm) for algorithm in [None, *BOTH]] == [expected] * 3


@settings(max_examples=25)
@given(margins(8, 1))
def test_larger_zero_one_matrices(sums):
    rows, columns = sums
    m, n = len(rows), len(columns)
    graph = DiGraph([(i, m + j) for i in range(m) for j in range(n)])
    counts = {count_tables(rows, columns, algorithm, bound=1) for algorithm in [None, *BOTH]}
    assert counts == {count_flows(graph, rows + [-c for c in columns], 1)}


def test_many_small_or_few_long_lines():
    for algorithm in None, *BOTH:
        assert count_tables([1] * 20, [1] * 20, algorithm) == factorial(20)
        assert count_tables([2] * 16, [1] * 32, algorithm) == factorial(32) // 2**16
        assert count_tables([1000, 2000], [100] * 30, algorithm) == sum(
            (-1) ** k * comb(30, k) * comb(1029 - 101 * k, 29) for k in range(10)
        )
    assert count_tables([1] * 300, [1] * 300) == factorial(300)
    assert len({count_tables([3] * 12, [3] * 12, algorithm) for algorithm in BOTH}) == 1


def test_nearly_full_tables():
    assert count_tables([29] * 30, [29] * 30, bound=1) == factorial(30)
    assert count_tables([59] * 30, [59] * 30, bound=2) == factorial(30)
    assert count_tables([30] * 500 + [1] * 30, [501] * 30, bound=1) == factorial(30)
    assert count_tables(range(1200), range(1, 1200), bound=1) == 1


def test_an_algorithm_in_the_place_of_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="write algorithm='pieri'"):
        assert kostka_number([2, 1], [1, 1, 1], "pieri") == 2


def test_bad_bounds_and_algorithms():
    assert count_tables([2, 2], [2, 2], bound=QQ(3) / 2) == 1
    assert count_tables([QQ(1) / 2] * 2, [1], bound=1) == 0
    for call, error, message in [
        (lambda: count_tables([2], [2], bound=-1), ValueError, "negative"),
        (lambda: count_tables([2], [1, 1], bound=[[1], [1]]), ValueError, "1 x 2 matrix"),
        (lambda: count_tables([2], [1, 1], bound=[1, 1]), TypeError, "a row of bounds"),
        (lambda: count_tables([3] * 3, [3] * 3, "pieri", bound=2), ValueError, "the bound 1"),
        (lambda: count_tables([3] * 3, [3] * 3, "fast", bound=2), ValueError, "unknown algorithm"),
        (lambda: count_tables([99] * 20, [99] * 20, "roots_of_unity"), ValueError, "10\\^14"),
        (lambda: count_tables([2**31] * 2, [2**31] * 2, "pieri"), ValueError, "2\\^30 boxes"),
        (lambda: count_tables([99] * 20, [99] * 20, "pieri"), MemoryError, "needs an estimated"),
        (lambda: K("G2")([1, 0, -1], "pieri"), ValueError, "from A to D"),
        (lambda: K("A3")([1, 0, 0, -1], "roots_of_unity"), ValueError, "needs a table"),
        (lambda: K("A3").volume([1, 0, 0, -1], "pieri"), ValueError, "no volumes"),
        (lambda: K("A3").quasipolynomial([1, 0, 0, -1], "pieri"), ValueError, "no formulas"),
        (lambda: kostka_number([[2], [3]], [1]), ValueError, "does not lie inside"),
        (lambda: kostka_number([2], [1, 1], algorithm="brion"), ValueError, "unknown algorithm"),
    ]:
        with pytest.raises(error, match=message):
            call()


@settings(max_examples=80)
@given(st.integers(0, 10), st.data())
def test_skew_kostka_numbers(size, data):
    outer = data.draw(st.sampled_from(Partitions(size).list()))
    inner = data.draw(st.sampled_from([p for n in range(5) for p in Partitions(n, outer=outer)]))
    content = data.draw(st.sampled_from(Partitions(size - inner.size()).list()))
    functions = SymmetricFunctions(QQ)
    expected = functions.s()(outer).scalar(functions.s()(inner) * functions.h()(content))
    shape, shuffled = SkewPartition([outer, inner]), data.draw(st.permutations([*content, 0]))
    for algorithm in None, *BOTH:
        assert kostka_number(shape, shuffled, algorithm=algorithm) == expected, algorithm
        assert kostka_number(shape, [*content, 1], algorithm=algorithm) == 0
    with only("as_multiplicity"):
        assert kostka_number(shape, content) == expected


def test_larger_kostka_numbers(instruction_set):
    shape = Partitions(60)([20, 15, 10, 8, 7])
    for algorithm in None, *BOTH:
        assert kostka_number(shape, [1] * 60, algorithm=algorithm) == shape.dimension()
    for shape, content in (
        ([100, 60, 40], [10] * 20),
        ([[90, 70, 40, 9], [30, 11]], [50, 50, 40, 28]),
    ):
        assert len({kostka_number(shape, content, algorithm=each) for each in [None, *BOTH]}) == 1
    assert weight_multiplicity("A29", [15, 15] + [0] * 28, [1] * 30) == comb(30, 15) // 16
    n = 10**9
    assert kostka_number([[3 * n, 2 * n], [n]], [2 * n, 2 * n]) == n + 1


@st.composite
def bounded_networks(draw):
    """Unbounded arcs go up, so every cycle has a capacity."""
    n = draw(st.integers(2, 7))
    node = st.integers(0, n - 1)
    arcs = draw(st.lists(st.tuples(node, node, st.sampled_from([0, 1, 2, 2, None])), max_size=11))
    arcs = [(i, j, 1 if c is None and i >= j else c) for i, j, c in arcs]
    flow = [draw(st.integers(0, 2 if c is None else c)) for _, _, c in arcs]
    noise = draw(st.sampled_from([0, 0, 0, 1]))
    return excess_of(n, [*arcs, (draw(node), draw(node))], [*flow, noise]), arcs


@settings(max_examples=200)
@given(bounded_networks())
def test_reductions_and_frontiers_against_the_matrix(network):
    excess, arcs = network
    graph = digraph(len(excess), arcs)
    expected = count_flows(graph, excess, "labels", "special_permutations")
    assert count_flows(graph, excess, "labels") == expected
    with only("frontier"):
        assert count_flows(graph, excess, "labels") == expected


def test_long_thin_networks():
    n = 3000
    path = DiGraph(list(pairwise(range(n))))
    assert count_flows(path, {0: 10**30, n - 1: -(10**30)}) == 1
    assert FlowPartitionFunction(path).values([{0: 1, 5: -1}, {5: 1, 0: -1}]) == [1, 0]
    beads = digraph(n, [*pairwise(range(n))] * 3)
    assert count_flows(beads, {0: 4, n - 1: -4}, 2) == 6 ** (n - 1)
    # Paths that do not cross are plane partitions in a box (MacMahon).
    boxed = QQ.prod(QQ(5 + i + j - 1) / (i + j - 1) for i in (1, 2) for j in range(1, 200))
    assert count_flows(grid(200), {(0, 0): 5, (2, 199): -5}) == boxed
    excess = {(0, 0): 5, (2, 3): -5}
    assert count_flows(grid(4), excess, 3) == count_flows(
        grid(4), excess, 3, "special_permutations"
    )


def test_two_rows_with_large_margins():
    n, columns = 10**9, [10**9 + 7 * j for j in range(9)]
    rows = [4 * n + 1, sum(columns) - 4 * n - 1]
    assert count_tables(rows, columns) == count_tables(rows, columns, "special_permutations")


def test_a_table_between_a_source_and_a_sink():
    graph = DiGraph([(f"r{i}", f"c{j}", 1) for i in range(8) for j in range(8)])
    graph.add_edges(edge for i in range(8) for edge in (("s", f"r{i}", 4), (f"c{i}", "t", 4)))
    assert count_flows(graph, {"s": 32, "t": -32}, "labels") == int(published("0/1")[8])


def test_published_counts():
    for n, count in published("all margins n").items():
        assert count_tables([n] * n, [n] * n) == int(count)
    assert K("A31")([1] * 31 + [-31]) == int(published("A31")[31])
    for algorithm in BOTH:
        assert count_tables([4] * 8, [4] * 8, algorithm, bound=1) == int(published("0/1")[8])


@pytest.mark.parametrize("n", [7, 8, 9, pytest.param(10, marks=pytest.mark.long)])
def test_birkhoff_polynomials(n):
    H = TablePartitionFunction(n, n).ehrhart_quasipolynomial([1] * 2 * n).polynomial()
    assert H.leading_coefficient() * factorial((n - 1) ** 2) == int(published("volume")[n])
    assert n == 10 or H.list() == [*map(QQ, published("Ehrhart")[n])]


@settings(max_examples=40)
@given(st.lists(st.integers(-2, 3), min_size=5, max_size=5), margins(4, 1))
def test_ehrhart_polynomials_from_values(h, sums):
    sparse = DiGraph([(i, j) for i in range(6) for j in range(i + 1, 6) if (i + j) % 5])
    for f, vector in [
        (K("A5"), [*h, -sum(h)]),
        (FlowPartitionFunction(sparse), [*h, -sum(h)]),
        (TablePartitionFunction(*map(len, sums)), sums),
    ]:
        with only("interpolation"):
            from_values = f.ehrhart_quasipolynomial(vector)
        assert from_values == f.ehrhart_quasipolynomial(vector, "special_permutations")


def test_threads_change_nothing():
    counts = set()
    for options.threads in 1, 2, 5:
        tables = [count_tables([9] * 8, [8] * 9, algorithm) for algorithm in BOTH]
        counts.add((*tables, K("A13", "fundamental_weights")([2] * 13), K("C9")([2] * 9, "pieri")))
    ((first, second, *_),) = counts
    assert first == second


@pytest.mark.parametrize(
    ("name", "h"), [("A5", [2, 3, 4, 3, 1]), ("B5", [1, 2, 2, 3, 3]), ("D5", [0, 2, 3, 2, 2])]
)
def test_a_q_analog_from_one_table_of_remainders(name, h):
    K = KostantPartitionFunction(name, "simple_roots")
    with only("table.remainders"):
        graded = K.q_analog(h)
    assert graded.dict() == Counter(sum(x) for x in K.solutions(h)) == K.q_analog(h).dict()
