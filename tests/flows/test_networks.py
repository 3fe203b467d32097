"""Flows and contingency tables."""

from collections import defaultdict
from itertools import islice, permutations, product
from math import comb, factorial
from random import Random

import networkx
import pytest
from by_name import only
from graphs import digraph, excess_of, grid
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import brute_force, lattice_volume, reference
from sage.all import QQ, DiGraph, Family, Graph, Infinity, binomial, matrix, vector

from sage_kpf import (
    FlowPartitionFunction,
    KostantPartitionFunction,
    TablePartitionFunction,
    VectorPartitionFunction,
    count_flows,
    count_tables,
)

ALGORITHMS = [None, "special_permutations", "nested_sets", "brion", "table"]


@st.composite
def networks(draw, most_nodes=7, most_arcs=11, largest=2):
    """An acyclic multigraph in any numbering, its excess, and its count by brute force."""
    n = draw(st.integers(2, most_nodes))
    pair = st.lists(st.integers(0, n - 1), min_size=2, max_size=2, unique=True).map(sorted)
    arcs = draw(st.lists(pair, min_size=n - 1, max_size=most_arcs))
    flow = draw(st.tuples(*[st.integers(0, largest)] * len(arcs)))
    excess = excess_of(n, [*arcs, draw(pair)[::-1]], [*flow, draw(st.sampled_from([0, 0, 0, 1]))])
    columns = [[int(i <= k < j) for k in range(n)] for i, j in arcs]
    count = brute_force(columns, [sum(excess[: k + 1]) for k in range(n)]) if largest < 9 else None
    names = draw(st.permutations(range(n)))
    graph = digraph(n, [(names[i], names[j]) for i, j in arcs])
    return graph, {names[i]: a for i, a in enumerate(excess)}, count


@settings(max_examples=250)
@given(networks())
def test_random_networks(network):
    graph, excess, count = network
    f = FlowPartitionFunction(graph)
    assert [f(excess, algorithm) for algorithm in ALGORITHMS] == [count] * len(ALGORITHMS)
    flows = list(islice(f.solutions(excess), 3000))
    h = vector([excess[v] for v in sorted(excess)])
    assert len(set(flows)) == len(flows) == min(count, 3000)
    assert all(min(x) >= 0 and f.matrix() * x == h for x in flows[:50])
    if count < 3000:
        assert f.interior_count(h) == sum(min(x) > 0 for x in flows)


@settings(max_examples=60)
@given(networks(most_nodes=10, most_arcs=20, largest=10**9))
def test_large_networks_against_brion(instruction_set, network):
    graph, excess, _ = network
    f = FlowPartitionFunction(graph)
    assert f(excess, "special_permutations") == f(excess, "brion")


@settings(max_examples=40)
@given(networks(most_nodes=5, most_arcs=8))
def test_volumes_chambers_and_formulas_of_networks(network):
    graph, excess, count = network
    f = FlowPartitionFunction(graph)
    assert f.volume(excess) == f.volume(excess, "special_permutations") == lattice_volume(f, excess)
    if count:
        q = f.quasipolynomial(excess)
        assert (
            q
            == f.quasipolynomial(excess, "special_permutations")
            == f.chambers().formulas()[f.chamber(excess)]
        )
        assert q(excess) == f.ehrhart_quasipolynomial(excess)(1) == count
        assert f.special_permutations(excess) != []


@settings(max_examples=150)
@given(st.data())
def test_capacities_and_cycles(data):
    n = data.draw(st.integers(1, 4))
    node = st.integers(0, n - 1)
    edges = data.draw(
        st.lists(st.tuples(node, node, st.sampled_from([0, 1, 2, 3, None, Infinity])), max_size=5)
    )
    # Unbounded arcs go up, so every cycle has a capacity.
    edges = [(u, v, c) for u, v, c in edges if u < v or c in (0, 1, 2, 3)]
    capacities = [c if c in (0, 1, 2, 3) else None for _, _, c in edges]
    excess = excess_of(n, edges, [data.draw(st.integers(0, 1)) for _ in edges])
    most = sum(a for a in excess if a > 0) + sum(filter(None, capacities))
    ranges = [range(1 + (most if c is None else c)) for c in capacities]
    expected = sum(excess_of(n, edges, flow) == excess for flow in product(*ranges))
    graph = digraph(n, edges)
    assert (
        count_flows(graph, excess, "labels")
        == count_flows(graph, excess, lambda edge: edge[2])
        == expected
    )


@settings(max_examples=25)
@given(st.data())
def test_capacities_by_inclusion_and_exclusion(data):
    arcs = [(i, j) for j in range(5) for i in range(j)]
    limits = data.draw(st.tuples(*[st.sampled_from([None, None, 1, 2, 4])] * len(arcs)))
    capacities, graph = dict(zip(arcs, limits, strict=True)), digraph(5, arcs)
    excess = excess_of(5, arcs, [data.draw(st.integers(0, 2)) for _ in arcs])
    expected = count_flows(graph, excess, capacities)
    with only("exclusion"):
        assert count_flows(graph, excess, capacities) == expected


def test_parallel_arcs_of_which_some_have_a_capacity():
    graph = DiGraph([("a", "b", 10**9), ("a", "b", None), ("a", "b", 5)], multiedges=True)
    assert count_flows(graph, {"a": 10**12, "b": -(10**12)}, "labels") == 6 * (10**9 + 1)
    assert count_flows(graph, {"a": 10**12, "b": -(10**12)}) == comb(10**12 + 2, 2)
    assert count_flows(graph, [7, -7], lambda edge: QQ(5) / 2 if edge[2] else float("inf")) == 9


@settings(max_examples=80)
@given(st.data())
def test_lower_bounds_in_every_form(data):
    n = data.draw(st.integers(1, 4))
    node, bounds = st.integers(0, n - 1), st.tuples(st.integers(-1, 2), st.integers(0, 3))
    labels = data.draw(st.dictionaries(st.tuples(node, node), bounds, max_size=5))
    arcs = list(labels)
    excess = excess_of(n, arcs, [data.draw(st.integers(0, 2)) for _ in arcs])
    flows = product(*(range(a, b + 1) for a, b in labels.values()))
    expected = sum(excess_of(n, arcs, flow) == excess for flow in flows)
    graph = digraph(n, [(*arc, label) for arc, label in labels.items()])
    lower, upper = ({arc: label[i] for arc, label in labels.items()} for i in (0, 1))
    other = networkx.MultiDiGraph()
    other.add_nodes_from(reversed(range(n)))
    other.add_edges_from((*arc, {"lower": a, "capacity": b}) for arc, (a, b) in labels.items())
    for G in graph, other, networkx.DiGraph(other):
        assert count_flows(G, excess, "labels", lower="labels") == expected
        assert count_flows(G, excess, upper, lower) == expected
    assert count_flows(graph, excess, Family(upper), lower=lambda edge: edge[2][0]) == expected


def test_one_bound_for_all_arcs_and_bad_bounds():
    graph, excess = DiGraph([("a", "b"), ("b", "c"), ("a", "c")]), {"a": 3, "c": -3}
    assert count_flows(graph, excess, 2) == count_flows(graph, excess, lower=1) == 2
    assert count_flows(graph, excess, 2, "brion") == count_flows(graph, excess, None, 1) == 2
    assert count_flows(graph, excess, {("a", "c", None): 1}, lower=QQ(1) / 2) == 1
    assert count_flows(graph, excess, 0) == count_flows(graph, excess, 1, lower=2) == 0
    assert count_flows(graph, excess, defaultdict(lambda: 2)) == 2
    assert count_flows(graph, excess, {("a", "b"): 1}.get) == 2
    pairs, mixed = (DiGraph([("a", "b", (0, 2)), ("b", "c", x)]) for x in ((1, 3), 3))
    weighted = networkx.DiGraph([("a", "c", {"weight": 2})])
    for call, error, message in [
        (lambda: count_flows(graph, excess, {("c", "a"): 1}), ValueError, "not an arc"),
        (lambda: count_flows(graph, excess, [1, 2, 3]), ValueError, "a dictionary by arc"),
        (lambda: count_flows(graph, excess, lower=-Infinity), TypeError, "lower bound of the edge"),
        (lambda: count_flows(graph, excess, True), ValueError, "a dictionary by arc"),
        (lambda: count_flows(pairs, excess, "labels"), ValueError, "lower bounds too"),
        (lambda: count_flows(mixed, excess, "labels", "labels"), ValueError, "could be either"),
        (lambda: count_flows(weighted, excess, "labels"), ValueError, "attribute 'capacity'"),
        (lambda: count_flows(networkx.path_graph(2), [0, 0]), TypeError, "direction"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_a_family_of_excesses_goes_by_its_keys():
    graph = DiGraph([("a", "b"), ("b", "c"), ("a", "c")])
    amounts = {"c": -3, "b": 0, "a": 3}
    families = Family(amounts), Family(list(amounts), amounts.get), Family([3, 0, -3])
    for excess in *families, Family(list(amounts), amounts.get, lazy=True):
        assert count_flows(graph, excess) == FlowPartitionFunction(graph)(excess) == 4


def test_names_components_and_bad_input():
    graph = DiGraph(
        [(1, "x"), (1, "x"), ((0, 0), frozenset()), ((0, 0), frozenset())], multiedges=True
    )
    graph.add_vertex("alone")
    f = FlowPartitionFunction(graph)
    assert f({1: 3, "x": -3, (0, 0): 4, frozenset(): -4}) == 20
    assert f({1: 3, frozenset(): -3}) == f({"alone": 1}) == 0 < f({})
    assert count_flows(DiGraph(), []) == 1
    cyclic = DiGraph([("p", "q", None), ("q", "r", None), ("r", "p", None), ("r", "s", -1)])
    for call, error, message in [
        (lambda: f({"y": 1}), ValueError, "'y', which is not a vertex"),
        (lambda: f([1, -1]), ValueError, "length 5"),
        (lambda: FlowPartitionFunction(Graph([(0, 1)])), TypeError, "DiGraph"),
        (lambda: FlowPartitionFunction(cyclic)({}), ValueError, "cycle '.' -> '.' -> '.' -> '.'"),
        (
            lambda: count_flows(cyclic, {}, lambda e: None if e[1] != "s" else 1),
            ValueError,
            "cycle '",
        ),
        (lambda: count_flows(digraph(1, [(0, 0)]), [0]), ValueError, "cycle 0 -> 0"),
        (lambda: count_flows(cyclic, {}, "labels"), ValueError, "negative"),
        (lambda: count_flows(cyclic, {}, lambda e: "wide"), TypeError, "capacity of the edge"),
        (lambda: count_flows(cyclic, {}, "weights"), ValueError, "labels"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_pitman_stanley_on_40_nodes():
    graph = digraph(40, [(i, i + 1) for i in range(39)] + [(i, 39) for i in range(39)])
    random = Random(1)
    for low in (0, -(10**5) // 2):
        a = [10**6] + [random.randrange(low, 10**5) for _ in range(38)]
        # Rising sequences below these limits, by Kreweras's determinant.
        limits = [min(sum(a[: j + 1]) for j in range(i, 39)) for i in range(39)]
        expected = matrix(
            [[binomial(limits[i] + 1, j - i + 1) for j in range(39)] for i in range(39)]
        ).det()
        assert count_flows(graph, [*a, -sum(a)]) == expected


def test_a_thin_grid():
    graph, random = grid(10), Random(2)
    f = FlowPartitionFunction(graph)
    # Paths that do not cross are plane partitions in a 2 x 9 x n box (MacMahon).
    n = 10**6
    boxed = QQ.prod(QQ(n + i + j - 1) / (i + j - 1) for i in (1, 2) for j in range(1, 10))
    assert f({(0, 0): n, (2, 9): -n}) == boxed
    small = f.matrix() * vector(random.randrange(4) for _ in range(graph.size()))
    assert f(small, "special_permutations") == f(small, "table")
    assert min(next(f.solutions(10**20 * small))) >= 0
    shorter = FlowPartitionFunction(grid(6))
    h = shorter.matrix() * vector(random.randrange(10**5) for _ in range(27))
    assert shorter(h, "special_permutations") == shorter(h, "brion")


def test_network_matrices_are_recognized():
    graph = digraph(5, [(3, 1), (3, 0), (1, 0), (1, 4), (0, 4), (0, 2), (4, 2), (3, 2), (3, 2)])
    A = FlowPartitionFunction(graph).matrix()
    h = A * vector(range(100, 109))
    expected = FlowPartitionFunction(graph)(h, "brion")
    sums = matrix([[int(j in (3, 1, 0, 4)[: k + 1]) for j in range(5)] for k in range(4)])
    for mix in (
        matrix.identity(5),
        matrix.identity(5)[1:],
        matrix.diagonal([1, -1, 2, -1, 1]),
        sums,
    ):
        assert VectorPartitionFunction(mix * A)(mix * h, "special_permutations") == expected
    roots = KostantPartitionFunction("A4").matrix().columns()[1:-1]
    K = KostantPartitionFunction("A4", roots=roots)
    assert (
        K([90, 40, -20, -50, -60], "special_permutations")
        == K([90, 40, -20, -50, -60], "brion")
        > 0
    )


@pytest.mark.parametrize("row", reference("tables_published"), ids=lambda row: str(row["rows"][0]))
def test_published_tables(row, instruction_set):
    rows, columns = row["rows"], row["columns"]
    assert count_tables(rows, columns) == count_tables(columns[::-1], rows) == int(row["count"])
    assert TablePartitionFunction(len(rows), len(columns))([rows, columns], "brion") == int(
        row["count"]
    )


@settings(max_examples=100)
@given(st.lists(st.integers(0, 5), min_size=1, max_size=4), st.integers(1, 4), st.data())
def test_small_tables(rows, n, data):
    cuts = sorted(data.draw(st.integers(0, sum(rows))) for _ in range(n - 1))
    columns = [b - a for a, b in zip([0, *cuts], [*cuts, sum(rows)], strict=True)]
    f = TablePartitionFunction(len(rows), n)
    expected = brute_force(f.matrix().columns(), rows + columns)
    assert [f(rows + columns, algorithm) for algorithm in ALGORITHMS] == [expected] * len(
        ALGORITHMS
    )
    assert count_tables(rows, columns) == expected
    assert count_tables(rows, [*columns, 1]) == count_tables([*rows, -1], [*columns, -1]) == 0


def test_empty_and_bad_tables():
    assert count_tables([], []) == count_tables([0, 0], [0]) == 1 > count_tables([], [1])
    for size in (-1, QQ(1) / 2):
        with pytest.raises(ValueError, match="natural numbers"):
            TablePartitionFunction(size, 2)
    with pytest.raises(ValueError, match="row sums"):
        TablePartitionFunction(2, 3)([[1, 1, 1], [1, 2]])


@pytest.mark.parametrize(("n", "volume"), [(3, 3), (4, 352), (5, 4718075), (6, 14666561365176)])
def test_birkhoff_volumes(n, volume):  # OEIS A037302
    assert factorial((n - 1) ** 2) * TablePartitionFunction(n, n).volume([1] * 2 * n) == volume


def test_a_chamber_polynomial_of_4x4_tables():
    row = reference("tables_published")[0]
    f, h = TablePartitionFunction(4, 4), row["rows"] + row["columns"]
    q = f.quasipolynomial(h)
    assert q(h) == int(row["count"]) and q.polynomial().degree() == 9 and q.parent().ngens() == 7
    assert q(10**9 * vector(h) + vector([1, 0, 0, 0] * 2)) == f(
        10**9 * vector(h) + vector([1, 0, 0, 0] * 2)
    )


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 3), (2, 2), (2, 4), (3, 3)])
def test_chambers_up_to_symmetry_against_all_chambers(m, n):
    f = TablePartitionFunction(m, n)

    def orbit(chamber, transpose):
        h = list(chamber.interior_point())
        images = {a + b for a in permutations(h[:m]) for b in permutations(h[m:])}
        return frozenset(images | {x[m:] + x[:m] for x in images if transpose and m == n})

    for transpose in (False, True):
        found = [orbit(c, transpose) for c in f.chambers_up_to_symmetry(transpose=transpose)]
        assert len(set(found)) == len(found) and set(found) == {
            orbit(c, transpose) for c in f.chambers()
        }


def test_the_chambers_of_4x4_tables():
    f = TablePartitionFunction(4, 4)
    assert [len(f.chambers_up_to_symmetry(transpose=t)) for t in (True, False)] == [3694, 7388]
