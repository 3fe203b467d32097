"""Tables and graphs by their margins, however they are given."""

from functools import cache
from itertools import combinations, product
from math import comb, factorial, perm, prod

import pytest
from by_name import only
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import reference
from sage.all import ZZ, Infinity, block_matrix, identity_matrix, matrix, var
from sparse_systems import complete_graph

from sage_kpf import (
    LatticePoints,
    ResourceLimitError,
    VectorPartitionFunction,
    count_graphs,
    count_tables,
    explain,
    options,
    using,
    verify,
)

PUBLISHED = {table["name"]: table for table in reference("margins_published")["tables"]}
LONG = "prisoners", "ragusa", "100x100-binary"
BOUNDS = st.sampled_from([0, 1, 1, 2, 3, None])


def ways_to_take(total, sums, bound):
    """Yield what is left of the sums, for each way to take so much from them."""
    for taken in product(*(range(min(x, total, x if bound is None else bound) + 1) for x in sums)):
        if sum(taken) == total:
            yield tuple(sorted(x - y for x, y in zip(sums, taken, strict=True)))


@cache
def tables(rows, columns, bound):
    if not rows:
        return int(not any(columns))
    return sum(tables(rows[1:], rest, bound) for rest in ways_to_take(rows[0], columns, bound))


@cache
def graphs(degrees, bound, loops):
    if not degrees:
        return 1
    first, *others = degrees
    most = min(first // 2, first if bound is None else bound) if loops else 0
    rests = (rest for k in range(most + 1) for rest in ways_to_take(first - 2 * k, others, bound))
    return sum(graphs(rest, bound, loops) for rest in rests)


@settings(max_examples=400)
@given(st.integers(1, 5), st.integers(1, 5), BOUNDS, BOUNDS, st.data())
def test_tables_against_a_recursion(m, n, most, bound, data):
    entry = st.integers(0, 2 if most is None else most)
    cells = [[data.draw(entry) for _ in range(n)] for _ in range(m)]
    rows, columns = tuple(map(sum, cells)), tuple(map(sum, zip(*cells, strict=True)))
    with only("margins"):
        assert count_tables(rows, columns, bound=bound) == tables(rows, columns, bound)


@settings(max_examples=400)
@given(st.lists(st.integers(0, 5), max_size=6), BOUNDS, st.booleans())
def test_graphs_against_a_recursion(degrees, bound, loops):
    expected = graphs(tuple(degrees), bound, loops)
    for name in "margins", "frontier":
        with only(name):
            assert count_graphs(degrees, bound, loops) == expected


@settings(max_examples=40)
@given(st.lists(st.integers(0, 4), max_size=4), BOUNDS, st.booleans())
def test_graphs_as_a_matrix(degrees, bound, loops):
    with only("lifting"):
        assert count_graphs(degrees, bound, loops) == graphs(tuple(degrees), bound, loops)


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.long] * (x in LONG)) for x in PUBLISHED]
)
def test_published_tables(name):
    table = PUBLISHED[name]
    count = count_tables(table["rows"], table["columns"], bound=table["bound"])
    assert count == int(table["count"])


@cache
def simple_graphs(needing):
    """So many vertices still need 1, 2, ... edges. One that needs the most picks its neighbours."""
    if not needing or not needing[-1]:
        return simple_graphs(needing[:-1]) if needing else 1
    others, total = (*needing[:-1], needing[-1] - 1), 0
    for taken in product(*(range(min(n, len(needing)) + 1) for n in others)):
        if sum(taken) == len(needing):
            left = (
                n - k + above for n, k, above in zip(others, taken, (*taken[1:], 0), strict=True)
            )
            total += prod(map(comb, others, taken)) * simple_graphs(tuple(left))
    return total


@pytest.mark.parametrize("needing", [(0, 0, 20), (0, 0, 40), (0, 0, 0, 15), (5, 3, 7, 4)])
def test_large_graphs_against_a_recursion_on_their_degrees(needing):
    degrees = [degree for degree, n in enumerate(needing, 1) for _ in range(n)]
    assert count_graphs(degrees) == simple_graphs(needing) > 0


def tables_with_two_ones(n):
    """They are unions of even cycles, and the one through the first row has k rows."""
    counts = [1]
    for m in range(1, n + 1):
        cycles = (perm(m - 1, k - 1) * perm(m, k) // 2 * counts[m - k] for k in range(2, m + 1))
        counts.append(sum(cycles))
    return counts[n]


def test_long_counts_and_many_lines():
    with using("margins"):
        for n in 20, 21, 34, 35, 3000:  # Past one word, and past two.
            assert count_tables([1] * n, [1] * n) == factorial(n)
            assert count_graphs([1] * (2 * n)) == ZZ(2 * n - 1).multifactorial(2)
        assert count_tables([150, 150], [1] * 300, bound=1) == ZZ(300).binomial(150)
        dense = count_tables([58] * 60, [58] * 60, bound=1)
    assert dense == tables_with_two_ones(60)
    with using("margins"):  # These states take several words.
        found = count_tables([90, 70, 80], [100, 60, 80]), count_graphs([70, 60, 50, 40], None)
    assert found == (count_tables([90, 70, 80], [100, 60, 80], "special_permutations"), 861)


def test_a_table_needs_no_matrix():
    assert explain(count_tables, [2] * 400, [4] * 200, bound=1).routes == ["margins"]
    with pytest.raises(ResourceLimitError, match="memory"):
        count_tables([20] * 100, [20] * 100, bound=1)


def test_matrices_and_sets_are_recognized():
    A, n = matrix(complete_graph(12)), 66
    simple = block_matrix([[A, matrix(12, n)], [identity_matrix(n)] * 2])
    box = [[1, *row] for row in -identity_matrix(n)] + [[0, *row] for row in identity_matrix(n)]
    with_loops = A.augment(2 * identity_matrix(12))
    for call, expected in [
        (lambda: VectorPartitionFunction(A)([3] * 12), count_graphs([3] * 12, None)),
        (lambda: VectorPartitionFunction(simple)([4] * 12 + [1] * n), count_graphs([4] * 12)),
        (lambda: VectorPartitionFunction(with_loops)([3] * 12), count_graphs([3] * 12, None, True)),
        (
            LatticePoints(ieqs=box, eqns=[[-5, *row] for row in A]).cardinality,
            count_graphs([5] * 12),
        ),
    ]:
        found = explain(call)
        assert (found.value, found.routes) == (expected, ["margins"])


@settings(max_examples=150)
@given(st.data())
def test_nothing_else_is_taken_for_a_graph(data):
    """An edge may be missing or doubled, or have bounds of its own."""
    pairs = data.draw(st.sampled_from([[*combinations(range(4), 2)], [*product((0, 1), (2, 3))]]))
    extra = data.draw(st.sampled_from([[], [], [(0, 2)], [(1, 1)], [(v, v) for v in range(4)]]))
    edges = pairs[data.draw(st.integers(0, 1)) :] + extra
    usual = data.draw(st.sampled_from([(0, 1), (0, 2), (-1, 0)]))
    bounds = [data.draw(st.sampled_from([usual] * 9 + [(1, 2), (0, 0)])) for _ in edges]
    point = [data.draw(st.integers(*own)) for own in bounds]
    rows = matrix([[edge.count(v) for edge in edges] for v in range(4)])
    equations = [[-sum(a * x for a, x in zip(row, point, strict=True)), *row] for row in rows]
    box = [[-a, *unit] for unit, (a, _) in zip(identity_matrix(len(edges)), bounds, strict=True)]
    box += [[b, *-unit] for unit, (_, b) in zip(identity_matrix(len(edges)), bounds, strict=True)]
    points = LatticePoints(ieqs=box, eqns=equations)
    try:
        with only("margins"):
            count = points.cardinality()
    except ValueError as refusal:
        assert "does not apply" in str(refusal)
    else:
        assert count == len(points.list())


def test_large_degrees_symbols_and_second_opinions():
    n = var("n")
    formula = count_graphs([n, n, n, n, 2], bound=None)
    assert formula(10**9) == count_graphs([10**9] * 4 + [2], bound=None) > 0
    assert [*map(formula, range(5))] == [graphs((k, k, k, k, 2), None, False) for k in range(5)]
    bounded = count_graphs([4, 4, 2], n, loops=True)
    assert [*map(bounded, range(4))] == [graphs((4, 4, 2), k, True) for k in range(4)]
    assert verify(count_graphs, [3, 3, 2, 2, 2]).verified
    assert verify(count_tables, [3, 2, 2, 1] * 2, [4, 4, 3, 3, 1, 1], bound=1).verified


def test_bad_degrees():
    assert [count_graphs(x) for x in ([], [0], [1], [-1, 1], [ZZ(1) / 2] * 4)] == [1, 1, 0, 0, 0]
    assert count_graphs([2, 2], Infinity) == 1
    with pytest.raises(ValueError, match="negative"):
        count_graphs([1, 1], -1)
    with pytest.raises(TypeError, match="True or False"):
        count_graphs([1, 1], loops="no")
    with pytest.raises(TypeError, match="list of degrees"):
        count_graphs(3)


def test_the_memory_limit_holds():
    table, options.memory_limit = PUBLISHED["mammals"], 10**7
    with only("margins"), pytest.raises(ResourceLimitError, match="memory"):
        count_tables(table["rows"], table["columns"], bound=1)
